"""Adaptive piecewise polynomials, with their Fourier transform and a quadrature rule."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from ekpaper.checks import Array

Values = NDArray[Any]  # real or complex

NEGLIGIBLE = 1e-15
_TOLERANCE = 5e-14
_TERMS = 24
# The nodes include both ends, so a jump cannot hide between two panels.
_NODES = np.polynomial.chebyshev.chebpts2(_TERMS)
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_NODES, _TERMS - 1)).T
# 48 Gauss points integrate a panel's polynomial times exp(iωy) to rounding for |ω| ≤ 36.
_GAUSS, _GAUSS_WEIGHTS = legendre.leggauss(48)
_GAUSS_MOMENTS = legendre.legvander(_GAUSS, _TERMS - 1).T * _GAUSS_WEIGHTS
_GAUSS_RADIANS = 36


@dataclass(frozen=True)
class Piecewise:
    """A Legendre series on each of some panels, in ascending order, and zero elsewhere."""

    middle: Array
    radius: Array
    coefficients: Values
    errors: Array  # the estimated largest error on each panel

    def __getitem__(self, rows: Any) -> "Piecewise":
        return Piecewise(*(field[rows] for field in vars(self).values()))

    def __len__(self) -> int:
        return len(self.middle)

    def __call__(self, x: Array) -> Values:
        """The values at points that lie on the panels."""
        panel = np.maximum(np.searchsorted(self.middle - self.radius, x) - 1, 0)
        return _series((x - self.middle[panel]) / self.radius[panel], self.coefficients[panel])

    @property
    def ends(self) -> Array:
        """The ends of all the panels, ascending."""
        return np.union1d(self.middle - self.radius, self.middle + self.radius)

    @property
    def centre(self) -> float:
        points, sizes, _ = self.magnitudes()
        return float(np.average(points, weights=(sizes / sizes.max()) ** 2))

    @property
    def error_area(self) -> float:
        """The estimated L¹ error."""
        return float(2 * self.radius @ self.errors)

    def magnitudes(self) -> tuple[Array, Array, Array]:
        """Ascending points, the absolute values there, and each point's share of the L¹ norm."""
        points = self.middle[:, None] + self.radius[:, None] * _GAUSS
        shares = np.abs(self.coefficients @ _GAUSS_MOMENTS)
        areas = shares * self.radius[:, None]
        return points.ravel(), (shares / _GAUSS_WEIGHTS).ravel(), areas.ravel()

    def quadrature(self, wavenumber: float, low: float, high: float) -> tuple[Array, Array]:
        """Points and weights on [low, high] for this function times a wave of that wavenumber."""
        left = np.clip(self.middle - self.radius, low, high)
        radius = (np.clip(self.middle + self.radius, low, high) - left) / 2
        pieces = np.ceil(radius * wavenumber / _GAUSS_RADIANS).astype(int)
        panel = np.repeat(np.arange(len(self)), pieces)
        position = np.arange(panel.size) - (np.cumsum(pieces) - pieces)[panel]
        half = (radius[panel] / pieces[panel])[:, None]
        points = left[panel, None] + half * (2 * position[:, None] + 1 + _GAUSS)
        return points.ravel(), (half * _GAUSS_WEIGHTS).ravel()

    def wavenumbers(self, blur: float) -> Array:
        """0 and a geometric progression that surveys the spectrum, when blurred that widely."""
        low, high = 0.1 / (np.ptp(self.ends) + blur), 50 / self.radius.min()
        # A wave packet that fills P panels has a spectral peak about 10/P of its wavenumber wide.
        step = np.clip(4 / len(self), 0.02, 0.1)
        return np.append(0, np.exp(np.arange(np.log(low), np.log(high), step)))

    def fourier(self, k: Array, origin: float = 0.0) -> Values:
        """∫ p(x) exp(ik(x − origin)) dx for a flat array k, exact however large k is."""
        total = np.zeros(k.size, dtype=complex)
        for middle, radius, series in zip(self.middle, self.radius, self.coefficients, strict=True):
            total += radius * np.exp(1j * k * (middle - origin)) * _transform(series, k * radius)
        return total


def _series(y: Array, coefficients: Values) -> Values:
    """Each point's own Legendre series at that point."""
    return np.asarray(np.vecdot(legendre.legvander(y, _TERMS - 1), coefficients))


def _transform(series: Values, omega: Array) -> Values:
    """∫₋₁¹ Σ cₙ Pₙ(y) exp(iωy) dy = 2 Σ cₙ iⁿ jₙ(ω), with jₙ the spherical Bessel functions."""
    result = np.empty(omega.size, dtype=complex)
    slow = np.abs(omega) <= _GAUSS_RADIANS
    if slow.any():
        weighted, half = series @ _GAUSS_MOMENTS, _GAUSS.size // 2
        right, left = weighted[half:], weighted[half - 1 :: -1]
        phase = np.outer(omega[slow], _GAUSS[half:])
        result[slow] = np.cos(phase) @ (right + left) + 1j * (np.sin(phase) @ (right - left))
    if not slow.all():  # the upward recurrence is stable for ω > n, and far quicker than SciPy
        w = omega[~slow]
        bessel = [np.cos(w) / w, np.sin(w) / w]
        for n in range(_TERMS - 1):
            bessel.append((2 * n + 1) / w * bessel[-1] - bessel[-2])
        result[~slow] = 2 * (series * 1j ** (np.arange(_TERMS) % 4)) @ np.array(bessel[1:])
    return result


def fit(
    f: Callable[[Array], Values], points: Array, values: Values, budget: int, scale: float = 0.0
) -> Piecewise:
    """Approximate `f` by bisection wherever a survey, `values` at `points`, finds it.

    Errors count relative to the larger of `scale` and max |f|. A panel must match the survey as
    well as its own samples, so nothing that the survey saw is lost. At about `budget` panels
    the work stops, and `errors` tells how far it got.
    """
    scale = max(scale, float(np.abs(values).max()))
    seen = np.flatnonzero(np.abs(values) > NEGLIGIBLE * scale)
    if seen.size == 0:
        return Piecewise(np.empty(0), np.empty(0), np.empty((0, _TERMS)), np.empty(0))
    low, high = points[max(seen[0] - 1, 0)], points[min(seen[-1] + 1, points.size - 1)]
    radius = np.full(8, (high - low) / 16)
    middle = low + radius * np.arange(1, 16, 2)

    kept: list[Values] = []
    while True:
        new = _fit_panels(f, middle, radius, points, values)
        columns = [np.concatenate(pair) for pair in zip(kept, new, strict=True)] if kept else new
        middle, radius, coefficients, errors, sizes, noise = columns
        scale = max(scale, float(sizes.max()))
        curable = (errors > _TOLERANCE * scale + noise) & (radius > 1e-50)  # a pole never is
        harm = np.where(curable, errors * radius, 0)
        split = harm > max(harm.max() / 100, 1e-16 * (sizes @ radius))  # the worst go first
        if not split.any() or middle.size >= budget:
            break
        kept = [column[~split] for column in columns]
        middle = (middle[split, None] + radius[split, None] * [-0.5, 0.5]).ravel()
        radius = np.repeat(radius[split] / 2, 2)
        order = np.argsort(middle)
        middle, radius = middle[order], radius[order]

    order = np.argsort(middle)
    needed = np.maximum(sizes, errors)[order] > NEGLIGIBLE * scale
    return Piecewise(middle, radius, coefficients, errors)[order[needed]]


def _fit_panels(
    f: Callable[[Array], Values], middle: Array, radius: Array, points: Array, values: Values
) -> list[Values]:
    nodes = middle[:, None] + radius[:, None] * _NODES
    samples = f(nodes.ravel()).reshape(nodes.shape)
    coefficients = samples @ _TO_LEGENDRE
    errors = np.abs(coefficients[:, -3:]).sum(axis=1)
    sizes = np.abs(samples).max(axis=1)
    # Rounding a node moves its sample by about eps·x·f′, and no bisection cures that.
    noise = 2e-15 * np.abs(middle) / radius * np.abs(np.diff(samples)).sum(axis=1)

    first, last = np.searchsorted(points, [middle - radius, middle + radius])
    panel = np.repeat(np.arange(middle.size), last - first)
    inside = np.arange(panel.size) + (last - np.cumsum(last - first))[panel]
    fitted = _series((points[inside] - middle[panel]) / radius[panel], coefficients[panel])
    np.maximum.at(errors, panel, np.abs(fitted - values[inside]))
    return [middle, radius, coefficients, errors, sizes, noise]
