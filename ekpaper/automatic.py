"""Choose a Hermite basis for given data and times, and measure how well it does."""

import math
from collections.abc import Iterator

import numpy as np

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.exact import evolve_exactly
from ekpaper.hermite import Hermite
from ekpaper.initial import InitialData
from ekpaper.schemes.contour import ContourScheme
from ekpaper.special import m_wright_reach, mittag_leffler

_TARGET = 1e-10
_WORK = 4e8  # degree × quadrature points: a second or two


def choose_basis(
    data: InitialData,
    times: Array,
    alpha: float,
    beta: float,
    max_degree: int,
    progress: bool | None,
) -> tuple[Hermite, Array]:
    """Return a basis that holds the solution at all `times`, and u₀'s coefficients in it.

    Degree N and scale σ cover |x| < σ√(2N) and wavenumbers |ξ| < √(2N)/σ. The solution's extent
    in x and ξ gives a first guess. The degree then doubles until the Galerkin solution matches
    the exact one, or the work limit is reached.
    """
    if not len(data.pieces):
        return Hermite(0), np.zeros(1)
    ordered = np.unique(times)
    checked = ordered[np.unique(np.linspace(0, ordered.size - 1, 4).round().astype(int))]

    for center, radius, wavenumber in _extents(data, checked**alpha, beta):
        degree = int(radius * wavenumber / 2) + 10
        basis = Hermite(min(degree, max_degree), math.sqrt(radius / wavenumber), center)
        if degree <= max_degree and _affordable(basis, data):
            break

    features = data.pieces.magnitudes()[0]
    probes = np.append(
        features[:: 1 + features.size // 500], center + radius * np.linspace(-1.5, 1.5, 201)
    )
    expected, errors = zip(
        *(evolve_exactly(data, time**alpha, beta, probes) for time in checked), strict=True
    )
    while True:
        initial = basis.project(data, progress)
        evolved = ContourScheme().evolve(basis, initial, checked, alpha, beta)
        # The factor allows for a larger error between the probes.
        mismatch = 2 * np.abs(basis.evaluate(evolved, probes) - expected).max()
        larger = Hermite(min(2 * basis.degree, max_degree), basis.scale, center)
        good_enough = mismatch <= max(_TARGET / 4 * data.peak, *errors)
        if good_enough or larger == basis or not _affordable(larger, data):
            break
        basis = larger

    error = (mismatch + max(errors)) / data.peak
    if not error <= _TARGET:
        checks.warn(
            f"solve has an estimated error of {error:.0e} relative to the peak of u0, above "
            f"{_TARGET:.0e}, with degree {basis.degree:,}: the solution is too wide for its finest "
            "detail. Smooth jumps and kinks, cut off slow tails, solve for distant bumps or very "
            "different times one by one, or call exact_solution"
        )
    return basis, initial


def _affordable(basis: Hermite, data: InitialData) -> bool:
    return basis.degree * basis.quadrature(data)[0].size <= _WORK


def _extents(data: InitialData, clocks: Array, beta: float) -> Iterator[tuple[float, float, float]]:
    """Yield a centre, half-width and wavenumber that hold the solution, ever less accurately."""
    x, sizes, _ = data.pieces.magnitudes()
    xi = data.pieces.wavenumbers(math.sqrt(clocks[0]))
    spectrum = np.abs(data.pieces.fourier(xi)) * mittag_leffler(-(xi**2) * clocks[0], beta)
    energy = (spectrum[:-1] / spectrum.max()) ** 2 * np.diff(xi)
    beyond = np.sqrt(np.cumsum(energy[::-1])[::-1])  # the L² norm above each wavenumber
    for level in np.logspace(-12, -0.25, 48):
        low, high = x[sizes >= level * sizes.max()][[0, -1]]
        spread = math.sqrt(clocks[-1]) * m_wright_reach(beta / 2, -math.log(level))
        radius = max((high - low) / 2, data.pieces.radius.min()) + spread
        yield (low + high) / 2, radius, xi[1:][beyond > level * beyond[0]].max(initial=1 / radius)
