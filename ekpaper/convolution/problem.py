"""One checked problem, and the weighted sweeps that add up to its solution."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ekpaper.checks import Array, Indices
from ekpaper.convolution import clocks, forcing
from ekpaper.inputs.point import Point
from ekpaper.inputs.shape import Body, Shape
from ekpaper.inputs.term import Term

REACH = 40  # widths, beyond which the Green function is below rounding
MAX_WORK = 500_000_000  # sweeps × (pieces + points): a quarter of an hour or more

_SOURCE_SWEEPS = 250  # about so many clocks make up a source's part at one time
_TIMES_AT_ONCE = 100_000  # without a source
_SOURCE_TIMES_AT_ONCE = 5000  # divided by the number of products, whose weights are dense
_VALUES_AT_ONCE = 2_000_000

Measure = Callable[[Body, Array], Array]  # from a body and widths to a row of results for each


class Layer(NamedTuple):
    """A part of the solution: `weights` times the evolutions of `body` to each of the `widths`."""

    body: Body  # a stack has one function for each width
    widths: Array
    weights: Array | sparse.csr_array | None  # a row for each time; None is the identity


@dataclass(frozen=True, eq=False)
class Problem:
    """u_t = κ (α/β) t^(α−1) D u_xx + f, at a flat array of times."""

    initial: Shape
    terms: tuple[Term, ...]  # of the source f
    times: Array
    alpha: float
    beta: float
    diffusivity: float
    progress: bool | None = None

    @property
    def widths(self) -> Array:
        """√(κt^α), the Green function's unit of length."""
        return np.asarray(math.sqrt(self.diffusivity) * self.times ** (self.alpha / 2))

    @property
    def shapes(self) -> list[Shape]:
        """u₀, and what stands for each term of the source in x."""
        return [self.initial, *(term.outline for term in self.terms)]

    def blocks(self) -> Iterator[tuple[Indices, list[Layer]]]:
        """Yield some of the times' numbers, and the layers that give the solution at those."""
        products = sum(term.rate.count for term in self.terms)
        together = 1 + _SOURCE_TIMES_AT_ONCE // products if products else _TIMES_AT_ONCE
        order = np.argsort(self.times)
        widths = self.widths
        for start in range(0, order.size, together):
            rows = order[start : start + together]
            layers = []
            if not self.initial.is_zero:
                layers.append(Layer(self.initial.body, *clocks.share(widths[rows])))
            for term in self.terms:
                layers += self._source_layers(term, self.times[rows])
            yield rows, layers

    def measure(self, of: Measure, columns: int) -> Array:
        """Something that is linear in the solution, such as its mass, with a row for each time."""
        result = np.empty((self.times.size, columns))
        for rows, layers in self.blocks():
            result[rows] = add_up(layers, of, rows.size, columns)
        return result

    def work(self, points: int) -> int:
        """About how many intervals the sweeps to so many points cross. Too many are refused."""
        later = self.times[self.times > 0]
        if not later.size:
            return 0
        bands = 1 + int(self.alpha * math.log(later.max() / later.min()) / clocks.SPAN)
        shared = bands * clocks.nodes_for(clocks.ROUNDING)
        work = min(later.size, shared) * (len(self.initial.pieces) + points)
        for term in self.terms:
            sweeps = min(later.size * _SOURCE_SWEEPS, term.rate.count * (_SOURCE_SWEEPS + shared))
            work += sweeps * (len(term.outline.pieces) + points)
            work += later.size * len(term.rate.pieces)
        if work > MAX_WORK:
            raise ValueError(
                f"the work, sweeps × (pieces + points) = {work:,}, is over the limit of "
                f"{MAX_WORK:,}: pass fewer times, samples or points"
            )
        return 2 * work  # each sweep goes both ways

    def _source_layers(self, term: Term, times: Array) -> list[Layer]:
        """The layers of one term at ascending `times`, by whichever way needs fewer sweeps.

        Either each body is swept to all the clocks, or the bodies are first added up with one
        time's weights, and each time gets sweeps of its own.
        """
        later = np.flatnonzero(times > 0)
        if not later.size:
            return []
        logs, weights = forcing.duhamel(term.rate, times[later], self.alpha, self.beta)
        widths = math.sqrt(self.diffusivity) * np.exp(logs / 2)
        if isinstance(term.bodies, Point) or term.rate.count <= later.size:
            padded = np.pad(weights, ((times.size - later.size, 0), (0, 0), (0, 0)))
            return [Layer(term.body(k), widths, padded[..., k]) for k in range(term.rate.count)]
        layers = []
        for row, own in zip(later, weights, strict=True):
            used = own.any(axis=1)
            this_time_only = np.outer(np.arange(times.size) == row, np.ones(used.sum()))
            layers.append(Layer(term.bodies.combined(own[used]), widths[used], this_time_only))
        return layers


def add_up(layers: list[Layer], of: Measure, times: int, columns: int) -> Array:
    """The weighted sum of a measure over the layers, with no large array but the result."""
    total = np.zeros((times, columns))
    together = 1 + _VALUES_AT_ONCE // max(columns, 1)
    for body, widths, weights in layers:
        for start in range(0, widths.size, together):
            part = slice(start, start + together)
            bodies = body if isinstance(body, Point) or not body.is_stack else body.select(part)
            values = of(bodies, widths[part])
            if weights is None:
                total[part] += values
                continue
            own = weights[:, part]
            for first in range(0, times, together):
                total[first : first + together] += own[first : first + together] @ values
    return total
