"""Piecewise polynomials: their values, integrals and quadrature rules."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import legendre

from ekpaper.checks import Array

# Gauss rules, with the ω up to which each integrates a panel's series times exp(iωy) to rounding.
_LONG_RULE, _STRAIGHT_RULE = (legendre.leggauss(48), 36), (legendre.leggauss(8), 1)
_THREE_POINTS = legendre.leggauss(3)


@dataclass(frozen=True, eq=False)
class Piecewise:
    """A Legendre series between each edge and the next, and constants beyond the outer ones.

    Leading axes of `coefficients` and `outside` hold a stack of functions on the same edges.
    """

    edges: Array  # (panels + 1,), ascending
    coefficients: Array  # (..., panels, terms)
    outside: Array  # (..., 2)

    def __len__(self) -> int:
        return self.edges.size - 1

    def __call__(self, x: Array) -> Array:
        """The values at a flat array of points."""
        panel = self.panel(x)
        low, high = self.edges[panel], self.edges[panel + 1]
        y = 2 * (np.clip(x, low, high) - low) / (high - low) - 1
        values = _series(y, self.coefficients, panel)
        values = np.where(x < self.edges[0], self.outside[..., :1], values)
        return np.where(x > self.edges[-1], self.outside[..., 1:], values)

    @property
    def radius(self) -> Array:
        return np.diff(self.edges) / 2

    @property
    def terms(self) -> int:
        return int(self.coefficients.shape[-1])

    @property
    def sizes(self) -> Array:
        """A bound on the absolute value in each panel."""
        return np.asarray(np.abs(self.coefficients).sum(axis=-1))

    def panel(self, x: Array) -> np.ndarray:
        """The panel that holds each point, or the nearest one."""
        return np.clip(np.searchsorted(self.edges, x, "right") - 1, 0, len(self) - 1)

    def points(self, per_panel: int, most: int) -> Array:
        """Ascending points spread over every panel, thinned to about `most`."""
        index = np.arange(0, per_panel * len(self), 1 + per_panel * len(self) // most)
        panel, share = index // per_panel, (index % per_panel + 0.5) / per_panel
        return np.asarray(self.edges[panel] + 2 * share * self.radius[panel])

    def mirrored(self) -> "Piecewise":
        """The function of −x."""
        flipped = self.coefficients[..., ::-1, :] * (-1.0) ** np.arange(self.terms)
        return Piecewise(-self.edges[::-1], flipped, self.outside[..., ::-1])

    def covering(self, low: float, high: float) -> "Piecewise":
        """The same function, with constant panels added until they span [low, high]."""
        before, after = int(low < self.edges[0]), int(high > self.edges[-1])
        if not (before or after):
            return self
        constants = self.outside[..., None] * (np.arange(self.terms) == 0)
        parts = [constants[..., :before, :], self.coefficients, constants[..., 1 : 1 + after, :]]
        edges = np.concatenate([[low] * before, self.edges, [high] * after])
        return replace(self, edges=edges, coefficients=np.concatenate(parts, axis=-2))

    def integral(self, low: float, high: float) -> Array:
        """The integral between two finite points."""
        whole = self.covering(low, high)
        left, right = (np.clip(ends, low, high) for ends in (whole.edges[:-1], whole.edges[1:]))
        means = whole.coefficients[..., 0].copy()
        nodes, weights = legendre.leggauss(self.terms // 2)
        for cut in np.unique(whole.panel(np.array([low, high]))):
            inside = left[cut] + (right[cut] - left[cut]) * (1 + nodes) / 2
            means[..., cut] = whole(inside) @ weights / 2
        return np.asarray(means @ (right - left))

    def moments(self, origin: float) -> Array:
        """∫ (x − origin)ᵏ p(x) dx over the panels, for k = 0, 1, 2 along the last axis."""
        nodes, weights = _THREE_POINTS  # the higher Legendre terms are orthogonal to x²
        low_terms = self.coefficients[..., :3]
        values = low_terms @ legendre.legvander(nodes, low_terms.shape[-1] - 1).T
        x = (self.edges[:-1] - origin)[:, None] + self.radius[:, None] * (1 + nodes)
        areas = values * weights * self.radius[:, None]
        return np.stack([np.sum(areas * x**k, axis=(-2, -1)) for k in range(3)], axis=-1)

    def quadrature(self, wavenumber: float, low: float, high: float) -> tuple[Array, Array]:
        """Points and weights on [low, high] for this function times a wave of that wavenumber."""
        edges = np.clip(self.edges, low, high)
        radius = np.diff(edges) / 2
        many_straight = self.terms == 2 and radius.sum() * wavenumber < 4 * len(self)
        (nodes, weights), radians = _STRAIGHT_RULE if many_straight else _LONG_RULE
        pieces = np.ceil(radius * wavenumber / radians).astype(int)
        panel = np.repeat(np.arange(len(self)), pieces)
        position = np.arange(panel.size) - (np.cumsum(pieces) - pieces)[panel]
        half = (radius[panel] / pieces[panel])[:, None]
        points = edges[panel, None] + half * (2 * position[:, None] + 1 + nodes)
        return points.ravel(), (half * weights).ravel()


def _series(y: Array, coefficients: Array, panel: np.ndarray) -> Array:
    """At each y in [−1, 1], the Legendre series of its own `panel`."""
    by_degree = np.moveaxis(coefficients, -1, 0)
    later, total = 0.0, by_degree[-1].take(panel, axis=-1)
    for n in range(len(by_degree) - 2, -1, -1):  # Clenshaw's recurrence
        step = by_degree[n].take(panel, axis=-1) - (n + 1) / (n + 2) * later
        later, total = total, step + (2 * n + 1) / (n + 1) * y * total
    return np.asarray(total)
