"""How a source varies in time, and the nodes for integrals of that over 0 < τ < t."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ekpaper.checks import TINY, Array, Indices
from ekpaper.functions.quadrature import gauss
from ekpaper.inputs.piecewise import Piecewise, series_values

# What is released at τ spreads for the time (t^η − τ^η)^β, where η = α/β. That is singular at
# τ = 0, and the Green function is at τ = t. So cells shrink toward both.
_RATIO = 3.0  # of one cell to the next
_NODES = 11  # with so many in such a cell, the Green function is integrated to 1e-12
_NEAREST_TO_END = 1e-24  # of the last stretch; a point source gets the root of that from nearer
_NEAREST_TO_START = 1e-13  # of the first stretch, where the integrand is bounded


class TimeNodes(NamedTuple):
    """Nodes τ in (0, t), and weights to multiply a rate's pieces there."""

    log_ratios: Array  # log(t/τ)
    weights: Array  # dτ for a `TableRate`, and d log τ for a `FittedRate`
    panel: Indices  # of the rate's pieces
    local: Array  # the place in that panel, from −1 to 1


@dataclass(frozen=True, eq=False)
class Rate(ABC):
    """A stack of functions of time.

    A `TableRate` holds them as `pieces` in τ, and a `FittedRate` holds τ·rate as pieces in log τ.
    Either way, rate·dτ is the pieces times the differential of their own variable.
    """

    pieces: Piecewise

    @property
    def count(self) -> int:
        """The number of functions."""
        return len(self.pieces.coefficients)

    @abstractmethod
    def total(self, times: Array) -> Array:
        """Return ∫₀ᵗ rate dτ, with a row for each time and a column for each function."""

    @abstractmethod
    def nodes(self, t: float) -> TimeNodes:
        """Return Gauss's nodes in cells that end at the rate's own edges, to miss no pulse."""

    def amounts(self, nodes: TimeNodes) -> Array:
        """Return what each node adds to the `total`, with a row for each node."""
        return (nodes.weights * series_values(self.pieces.coefficients, nodes.panel, nodes.local)).T

    @cached_property
    def sizes(self) -> Array:
        """A bound on the largest of the functions in each panel."""
        return self.pieces.sizes.max(axis=0)

    def _back_from_end(
        self, back: Array, cuts: Array, degree: int
    ) -> tuple[Array, Array, Indices, Array]:
        """Nodes between `cuts` that count back from the end, as the edges do in `back`.

        That keeps the digits of t − τ, or of log(t/τ). Return the nodes, also counted back, and
        then the other fields of `TimeNodes`.
        """
        panels = np.searchsorted(-back, -cuts[1:], "right") - 1
        low, offsets, weights, panel = self._cells(cuts, panels, degree)
        local = (back[panel] - low - offsets) / self.pieces.radius[panel] - 1
        return low + offsets, weights, panel, local

    def _cells(
        self, cuts: Array, panel: Indices, degree: int
    ) -> tuple[Array, Array, Array, Indices]:
        """Gauss's rule between the ascending `cuts`, leaving out panels where the rate is 0.

        Return, for each node, its cell's low end, its offset from that, its weight and its panel.
        Nodes as offsets keep their place in a cell that is only a few floats long.
        """
        cell = np.flatnonzero(self.sizes[panel])
        nodes, weights = gauss(_NODES + (degree + 1) // 2)
        half = np.diff(cuts)[cell, None] / 2
        each = np.repeat(cell, nodes.size)
        return cuts[each], (half * (1 + nodes)).ravel(), (half * weights).ravel(), panel[each]


class TableRate(Rate):
    """Declared pieces in τ itself, which span all times from 0."""

    def total(self, times: Array) -> Array:
        panel = self.pieces.panel(times)
        starts = np.maximum(self.pieces.edges[panel], 0)
        return (self._before[:, panel] + self.pieces.partial_integrals(panel, starts, times)).T

    def nodes(self, t: float) -> TimeNodes:
        halves = zip(self._first_half(t), self._second_half(t), strict=True)
        return TimeNodes._make(map(np.concatenate, halves))

    @cached_property
    def _before(self) -> Array:
        """The total up to the start of each panel."""
        edges = np.maximum(self.pieces.edges, 0)
        panel = np.arange(len(self.pieces))
        whole = self.pieces.partial_integrals(panel, edges[:-1], edges[1:])
        return np.pad(np.cumsum(whole[:, :-1], axis=1), ((0, 0), (1, 0)))

    def _first_half(self, t: float) -> TimeNodes:
        edges = self.pieces.edges
        cuts = _graded(edges, t / 2, _NEAREST_TO_START)
        panels = self.pieces.panel(cuts[:-1])
        low, offsets, weights, panel = self._cells(cuts, panels, self.pieces.terms - 1)
        local = (low - edges[panel] + offsets) / self.pieces.radius[panel] - 1
        return TimeNodes(math.log(t) - np.log(low + offsets), weights, panel, local)

    def _second_half(self, t: float) -> TimeNodes:
        back = t - self.pieces.edges
        cuts = _graded(back, t / 2, _NEAREST_TO_END)
        before_t, *rest = self._back_from_end(back, cuts, self.pieces.terms - 1)
        return TimeNodes._make([-np.log1p(-before_t / t), *rest])


class FittedRate(Rate):
    """Fitted pieces of τ·rate in y = log τ, which can follow any power of τ toward 0."""

    def total(self, times: Array) -> Array:
        with np.errstate(divide="ignore"):
            return self._antiderivative(np.log(times)).T

    def nodes(self, t: float) -> TimeNodes:
        back = math.log(t) - self.pieces.edges
        cuts = _graded(back, max(back[0], 0), _NEAREST_TO_END)
        cuts = cuts[cuts >= back[-1]] if back[-1] > 0 else cuts
        # The fit's last terms are at rounding, so the nodes need not be exact for them.
        return TimeNodes(*self._back_from_end(back, cuts, 3 * self.pieces.terms // 4))

    @cached_property
    def _antiderivative(self) -> Piecewise:
        pieces = self.pieces
        series = legendre.legint(pieces.coefficients, lbnd=-1, axis=-1) * pieces.radius[:, None]
        ends = np.cumsum(2 * pieces.coefficients[..., 0] * pieces.radius, axis=-1)
        series[:, 1:, 0] += ends[:, :-1]
        return Piecewise(pieces.edges, series, ends[:, -1:] * [0, 1])


def _graded(edges: Array, end: float, nearest: float) -> Array:
    """Cuts of [0, end]: at the `edges`, and ever closer to 0, down to `nearest` of the first."""
    if end == 0:
        return np.zeros(1)
    inside = edges[(edges > 0) & (edges < end)]
    first = inside.min(initial=end)
    count = (math.log(end) - math.log(first) - math.log(nearest)) / math.log(_RATIO)
    ladder = end * _RATIO ** -np.arange(math.ceil(count) + 1.0)
    return np.unique(np.concatenate([[0.0], ladder[ladder > TINY], [end], inside]))
