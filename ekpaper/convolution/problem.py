"""One checked problem, and the weighted sweeps that add up to its solution."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ekpaper.checks import Array, Indices
from ekpaper.convolution import clocks, forcing
from ekpaper.functions.chunks import chunks
from ekpaper.inputs.function_of_x import FunctionOfX, PiecesOrPoint
from ekpaper.inputs.point import Point
from ekpaper.inputs.separated import SeparatedSource

REACH = 40  # widths, beyond which the Green function is below rounding
MAX_WORK = 500_000_000  # sweeps × (pieces + points): a quarter of an hour or more

_SOURCE_SWEEPS = 250  # about so many clocks make up a source's part at one time
_VALUES_AT_ONCE = 2_000_000  # weights, or results of sweeps

# Something that is linear in the solution: from a shape and widths to a row of results for each.
Measure = Callable[[PiecesOrPoint, Array], Array]


class WeightedSweeps(NamedTuple):
    """A part of the solution: `weights` times the evolutions of `shape` to each of the `widths`."""

    shape: PiecesOrPoint  # a stack has one function for each width
    widths: Array
    weights: Array | sparse.csr_array  # a row for each time, and a column for each width


@dataclass(frozen=True, eq=False)
class Problem:
    """u_t = κ (α/β) t^(α−1) D u_xx + f, at a flat array of times."""

    initial: FunctionOfX
    sources: tuple[SeparatedSource, ...]  # they add up to f
    times: Array
    alpha: float
    beta: float
    diffusivity: float
    progress: bool | None = None

    @property
    def widths(self) -> Array:
        """√(κt^α), the Green function's unit of length."""
        return math.sqrt(self.diffusivity) * self.times ** (self.alpha / 2)

    @property
    def functions_of_x(self) -> list[FunctionOfX]:
        """u₀, and what stands for each source in x."""
        return [self.initial, *(source.in_x for source in self.sources)]

    def blocks(self) -> Iterator[tuple[Indices, list[WeightedSweeps]]]:
        """Yield some of the times' numbers, and the sweeps that give the solution at those."""
        products = sum(source.rates.count for source in self.sources)
        weights_per_time = clocks.nodes_for(clocks.ROUNDING) + products * _SOURCE_SWEEPS
        order = np.argsort(self.times)
        for part in chunks(order.size, weights_per_time, _VALUES_AT_ONCE):
            rows = order[part]
            sweeps = []
            if not self.initial.is_zero:
                shared = clocks.share(self.widths[rows])
                sweeps.append(WeightedSweeps(self.initial.pieces_or_point, *shared))
            for source in self.sources:
                sweeps += self._source_sweeps(source, self.times[rows])
            yield rows, sweeps

    def measure(self, of: Measure, columns: int) -> Array:
        """Return a measure of the solution, such as its mass, with a row for each time."""
        result = np.empty((self.times.size, columns))
        for rows, sweeps in self.blocks():
            result[rows] = add_up(sweeps, of, rows.size, columns)
        return result

    def work(self, points: int) -> int:
        """Return about how many intervals the sweeps to so many points cross. Refuse too many."""
        later = self.times[self.times > 0]
        if not later.size:
            return 0
        bands = 1 + int(self.alpha * math.log(later.max() / later.min()) / clocks.SPAN)
        shared = bands * clocks.nodes_for(clocks.ROUNDING)
        work = min(later.size, shared) * (len(self.initial.pieces) + points)
        for source in self.sources:
            by_time = later.size * _SOURCE_SWEEPS
            by_product = source.rates.count * (_SOURCE_SWEEPS + shared)
            work += min(by_time, by_product) * (len(source.in_x.pieces) + points)
            work += later.size * len(source.rates.pieces)
        if work > MAX_WORK:
            raise ValueError(
                f"the work, sweeps × (pieces + points) = {work:,}, is over the limit of "
                f"{MAX_WORK:,}: pass fewer times, samples or points"
            )
        return 2 * work  # each sweep goes both ways

    def _source_sweeps(self, source: SeparatedSource, times: Array) -> list[WeightedSweeps]:
        """The sweeps of one source at ascending `times`, by whichever way needs fewer.

        Either each shape is swept to all the clocks, or the shapes are first added up with one
        time's weights, and each time gets sweeps of its own.
        """
        later = np.flatnonzero(times > 0)
        if not later.size:
            return []
        log_clocks, weights = forcing.duhamel(source.rates, times[later], self.alpha, self.beta)
        weights = np.pad(weights, ((later[0], 0), (0, 0), (0, 0)))  # nothing is added by t = 0
        widths = math.sqrt(self.diffusivity) * np.exp(log_clocks / 2)
        shapes = source.shapes
        if isinstance(shapes, Point):
            return [WeightedSweeps(shapes, widths, weights[..., 0])]
        if source.rates.count <= later.size:
            products = range(source.rates.count)
            return [WeightedSweeps(shapes.select(k), widths, weights[..., k]) for k in products]
        sweeps = []
        for row in later:
            used = weights[row].any(axis=1)
            added_up = shapes.combined(weights[row, used])
            this_time_only = np.outer(np.arange(times.size) == row, np.ones(used.sum()))
            sweeps.append(WeightedSweeps(added_up, widths[used], this_time_only))
        return sweeps


def add_up(sweeps: list[WeightedSweeps], of: Measure, times: int, columns: int) -> Array:
    """Return the weighted sum of a measure over the sweeps, with no other large array."""
    total = np.zeros((times, columns))
    for shape, widths, weights in sweeps:
        for part in chunks(widths.size, columns, _VALUES_AT_ONCE):
            own = shape if isinstance(shape, Point) else shape.select(part)
            values = of(own, widths[part])
            for rows in chunks(times, columns, _VALUES_AT_ONCE):
                total[rows] += weights[rows, part] @ values
    return total
