"""Piecewise polynomials: their values, integrals and quadrature rules."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import legendre

from ekpaper.checks import Array, Indices
from ekpaper.functions.chunks import chunks
from ekpaper.functions.quadrature import gauss

# Gauss rules, as (points, ω): each integrates a panel's series times exp(iωy) to rounding.
_LONG_RULE = (48, 36)
_STRAIGHT_RULE = (8, 1)  # for straight pieces
_FEW_RADIANS = 4  # on longer straight pieces, the long rule needs fewer points


def series_values(coefficients: Array, panel: Indices, y: Array) -> Array:
    """Return, at each y in [−1, 1], the Legendre series of its own `panel`."""
    by_degree = np.moveaxis(coefficients, -1, 0)
    values = np.empty(by_degree.shape[1:-1] + y.shape)
    for part in chunks(y.size, coefficients[..., :1, :].size):
        own = by_degree.take(panel[part], axis=-1)
        values[..., part] = legendre.legval(y[part], own, tensor=False)
    return values


@dataclass(frozen=True, eq=False)
class Piecewise:
    """A Legendre series between each edge and the next, and constants beyond the outer ones.

    The stretch between two edges is a panel. Leading axes of `coefficients` and `outside` hold a
    stack of functions on the same edges.
    """

    edges: Array  # (panels + 1,), ascending
    coefficients: Array  # (..., panels, terms)
    outside: Array  # (..., 2)

    def __len__(self) -> int:
        return self.edges.size - 1

    def __call__(self, x: Array) -> Array:
        """Return the values at a flat array of points."""
        panel = self.panel(x)
        low = self.edges[panel]
        high = self.edges[panel + 1]
        y = 2 * (np.clip(x, low, high) - low) / (high - low) - 1
        values = series_values(self.coefficients, panel, y)
        values = np.where(x < self.edges[0], self.outside[..., :1], values)
        return np.where(x > self.edges[-1], self.outside[..., 1:], values)

    @property
    def radius(self) -> Array:
        """Half the length of each panel."""
        return np.diff(self.edges) / 2

    @property
    def terms(self) -> int:
        """The number of terms in each series."""
        return self.coefficients.shape[-1]

    @property
    def sizes(self) -> Array:
        """A bound on the absolute value in each panel."""
        return np.abs(self.coefficients).sum(axis=-1)

    def select(self, rows: slice | int) -> "Piecewise":
        """Return some functions of a stack, or one. A single function stands for all rows."""
        if self.outside.ndim == 1:
            return self
        return Piecewise(self.edges, self.coefficients[rows], self.outside[rows])

    def combined(self, weights: Array) -> "Piecewise":
        """Return a stack of sums of this stack's functions, with one row of `weights` for each."""
        coefficients = np.tensordot(weights, self.coefficients, 1)
        return Piecewise(self.edges, coefficients, weights @ self.outside)

    def stacked(self) -> "Piecewise":
        """Return this one function, as a stack of one."""
        return Piecewise(self.edges, self.coefficients[None], self.outside[None])

    def panel(self, x: Array) -> Indices:
        """Return the panel that holds each point, or the nearest one."""
        return np.clip(np.searchsorted(self.edges, x, "right") - 1, 0, len(self) - 1)

    def points(self, per_panel: int, most: int) -> Array:
        """Return ascending points spread over every panel, thinned to about `most`."""
        count = per_panel * len(self)
        panel, place = np.divmod(np.arange(0, count, 1 + count // most), per_panel)
        return self.edges[panel] + 2 * ((place + 0.5) / per_panel) * self.radius[panel]

    def mirrored(self) -> "Piecewise":
        """Return the function of −x."""
        flipped = self.coefficients[..., ::-1, :] * (-1.0) ** np.arange(self.terms)
        return Piecewise(-self.edges[::-1], flipped, self.outside[..., ::-1])

    def covering(self, low: float, high: float) -> "Piecewise":
        """Return the same function, with constant panels added until they span [low, high]."""
        before = int(low < self.edges[0])
        after = int(high > self.edges[-1])
        constants = self.outside[..., None] * (np.arange(self.terms) == 0)
        parts = [constants[..., :before, :], self.coefficients, constants[..., 1 : 1 + after, :]]
        edges = np.concatenate([[low] * before, self.edges, [high] * after])
        return replace(self, edges=edges, coefficients=np.concatenate(parts, axis=-2))

    def partial_integrals(self, panel: Indices, low: Array, high: Array) -> Array:
        """Return the integral from each `low` to its `high`, which both lie in that `panel`."""
        nodes, weights = gauss((self.terms + 1) // 2)
        half = (high - low) / 2
        from_edge = (low - self.edges[panel])[:, None] + half[:, None] * (1 + nodes)
        length = self.edges[panel + 1] - self.edges[panel]
        places = 2 * from_edge.T / length - 1
        values = [series_values(self.coefficients, panel, y) for y in places]
        return np.tensordot(weights, values, 1) * half

    def integral(self, low: float, high: float) -> Array:
        """Return the integral between two finite points."""
        whole = self.covering(low, high)
        edges = np.clip(whole.edges, low, high)
        panel = np.flatnonzero(np.diff(edges))
        return whole.partial_integrals(panel, edges[panel], edges[panel + 1]).sum(axis=-1)

    def moments(self, origin: float) -> Array:
        """Return ∫ (x − origin)ᵏ p(x) dx over the panels, for k = 0, 1, 2 along the last axis."""
        nodes, weights = gauss(3)
        low_terms = self.coefficients[..., :3]  # the higher ones are orthogonal to x²
        values = low_terms @ legendre.legvander(nodes, low_terms.shape[-1] - 1).T
        x = (self.edges[:-1] - origin)[:, None] + self.radius[:, None] * (1 + nodes)
        areas = values * weights * self.radius[:, None]
        return np.stack([np.sum(areas * x**k, axis=(-2, -1)) for k in range(3)], axis=-1)

    def quadrature(self, wavenumber: float, low: float, high: float) -> tuple[Array, Array]:
        """Return points and weights on [low, high] for this function times such a wave."""
        edges = np.clip(self.edges, low, high)
        radius = np.diff(edges) / 2
        is_short_and_straight = self.terms == 2 and radius.mean() * wavenumber < _FEW_RADIANS
        points, radians = _STRAIGHT_RULE if is_short_and_straight else _LONG_RULE
        nodes, weights = gauss(points)
        cells = np.ceil(radius * wavenumber / radians).astype(int)  # in each panel
        panel = np.repeat(np.arange(len(self)), cells)
        place = np.arange(panel.size) - (np.cumsum(cells) - cells)[panel]
        half = (radius[panel] / cells[panel])[:, None]
        x = edges[panel, None] + half * (2 * place[:, None] + 1 + nodes)
        return x.ravel(), (half * weights).ravel()
