"""One problem, checked, and its solution without a basis."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ekpaper import checks, sweep
from ekpaper.checks import Array
from ekpaper.initial import InitialData
from ekpaper.piecewise import Piecewise
from ekpaper.progress import progress_bar
from ekpaper.source import Source
from ekpaper.survey import FARTHEST

MAX_WORK = 500_000_000  # times × (pieces + points): a quarter of an hour or more
_REACH = 40  # widths, beyond which the Green function is below rounding
_RELEASES = 150  # about so many evolutions make up the source's part at one time


@dataclass(frozen=True, eq=False)
class Problem:
    """u_t = κ (α/β) t^(α−1) D u_xx + f, at a flat array of times."""

    data: InitialData
    source: Source | None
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
    def shapes(self) -> list[InitialData]:
        """u₀, and what stands for the source in x."""
        return [self.data, self.source.shape] if self.source else [self.data]

    def __call__(self, x: Array) -> Array:
        """The solution at a flat array of points, one row for each time."""
        checks.storable("times × points", self.times.size * x.size, "pass fewer times or points")
        later = self.times > 0
        pieces = self.data.pieces.covering(x.min(initial=math.inf), x.max(initial=-math.inf))
        values, work = np.empty((later.size, x.size)), self._work(pieces, x.size)
        values[:] = self.data.compare(x)
        self._warn_beyond_survey(np.abs(x).max(initial=0))
        with progress_bar(work, "piece", self.progress) as advance:
            values[later] = sweep.convolve(pieces, self.widths[later], self.beta, x, advance)
            for row, widths, stack in self._releases():
                values[row] += sweep.convolve(stack, widths, self.beta, x).sum(axis=0)
                advance(sweep.work(stack, _RELEASES, x.size))
        # G is positive, so a negative value would be rounding, and would spoil a logarithm.
        return np.maximum(values, 0) if self.data.nonnegative and not self.source else values

    def _work(self, pieces: Piecewise, points: int) -> int:
        """The size of an evaluation at so many points, which is refused above the limit."""
        later = int(np.count_nonzero(self.times))
        work = sweep.work(pieces, later, points)
        if self.source:
            work += sweep.work(self.source.shape.pieces, later * _RELEASES, points)
        if work > 2 * MAX_WORK:
            raise ValueError(
                f"times × (pieces + points) = {work // 2:,} is over the limit of {MAX_WORK:,}: "
                "pass fewer times, samples or points"
            )
        return work

    def errors(self) -> Array:
        """The estimated largest error at each time."""
        errors = self._initial_errors()
        return errors + self._effects(self.source, self.source.errors) if self.source else errors

    def peak(self) -> float:
        """max |u₀|, or an estimate of max |u| if a source takes that higher."""
        if not self.source:
            return self.data.peak
        probes = self.source.shape.pieces.points(4, 100)
        return max(self.data.peak, float(np.abs(replace(self, progress=False)(probes)).max()))

    def check(self, name: str, promise: float) -> None:
        """Warn if the error may be above `promise` of the peak, or 1e-8 of it with a source."""
        self._work(self.data.pieces, 0)
        error, peak, advice = self.errors().max(), self.data.peak, None
        if self.source:
            # Where the source cancels itself, the solution's own peak is no fair measure.
            promise, peak = (
                1e-8,
                max(peak, 1e-3 * self._effects(self.source, self.source.sizes).max()),
            )
            if error > promise * peak:
                peak = max(peak, self.peak())
            if error > 2 * self._initial_errors().max():
                advice = self.source.advice
        worst = error / max(peak, 1e-300)
        if worst > promise:
            checks.warn(
                f"{name} has an estimated error of {worst:.0e} relative to the peak, above "
                f"{promise:.0e}: {advice or self.data.advice}"
            )

    def mass(self, left: float, right: float) -> Array:
        """The integral from `left` to `right`, either of which may be infinite."""
        ends = np.array([left, right])
        finite, signs = np.isfinite(ends), np.array([-1, 1])

        def of(pieces: Piecewise, widths: Array) -> Array:
            low = left if finite[0] else min(pieces.edges[0], right)
            high = right if finite[1] else max(pieces.edges[-1], left)
            moved = sweep.crossed(pieces, widths, self.beta, ends[finite]) @ signs[finite]
            masses, short = pieces.integral(low, high) + moved, right - left < 1e-6 * widths
            if short.any():  # there the two crossings cancel, while u is all but constant
                values = sweep.convolve(
                    pieces, widths, self.beta, np.linspace(left, right, 9)[1::2]
                )
                masses = np.where(short, (right - left) * values.mean(axis=1), masses)
            return np.asarray(masses)

        masses = of(self.data.pieces, self.widths)
        for row, widths, stack in self._releases():
            masses[row] += of(stack, widths).sum()
        self._warn_of_rough_mass(left, right)
        with np.errstate(invalid="ignore"):
            return np.asarray(masses + self.tail_moments(0)[:, ~finite].sum(axis=1))

    def moments(self) -> Array:
        """∫ (x − origin)ᵏ u dx for k = 0, 1, 2, and then a bound on ∫ |u| dx, in columns.

        The origin is near the mean, so that the moments do not cancel in the variance.
        """
        main = self.shapes[0 if self.data.peak else -1].pieces
        origin = main.edges[np.argmax(main.sizes * (1 if main.outside.any() else main.radius))]
        faint = []

        def of(pieces: Piecewise, widths: Array) -> Array:
            moments = np.empty((widths.size, 4))
            moments[:, :3] = pieces.moments(origin)
            moments[:, 2] += 2 * widths**2 / math.gamma(1 + self.beta) * moments[:, 0]
            moments[:, 3] = 2 * pieces.sizes @ pieces.radius
            faint.append(_rests_on_rounding(pieces, origin))
            return moments

        moments = of(self.data.pieces, self.widths)
        for row, widths, stack in self._releases():
            moments[row] += of(stack, widths).sum(axis=0)
        far_mass, far_second = self.tail_moments(0), self.tail_moments(2)
        with np.errstate(invalid="ignore"):
            moments[:, 0] += far_mass.sum(axis=1)
            moments[:, 2] += far_second.sum(axis=1)
        if any(faint) and np.isfinite(far_second).all(axis=1).any():
            checks.warn(
                "the variance rests on the far end of a tail, below 1e-14 of the peak, so it may "
                "be inaccurate or even infinite: cut the tail off where it stops being meaningful"
            )
        return moments

    def tail_moments(self, k: int) -> Array:
        """∫ |x|ᵏ u dx beyond the survey, on the left and on the right, one row for each time."""
        moments = np.tile([tail.moment(k) for tail in self.data.tails], (self.times.size, 1))
        if self.source:
            for (row, side), total in np.ndenumerate(self.source.far_totals(self.times)):
                tail = replace(self.source.shape.tails[side], value=total)
                with np.errstate(invalid="ignore"):
                    moments[row, side] += tail.moment(k) if total else 0
        return moments

    def _releases(self) -> Iterator[tuple[int, Array, Piecewise]]:
        for row, t in enumerate(self.times.tolist()):
            if self.source and t > 0:
                clocks, stack = self.source.releases(t, self.alpha, self.beta)
                yield row, np.sqrt(self.diffusivity * clocks), stack

    def _initial_errors(self) -> Array:
        errors = self.data.spread_error(sweep.green_peak(self.widths, self.beta))
        unseen = max(tail.doubt for tail in self.data.tails) * (_REACH * self.widths > FARTHEST)
        rounding = sweep.rounding(self.data.pieces) * self.data.peak
        return np.where(self.times > 0, errors + unseen + rounding, 0)

    def _effects(self, source: Source, amounts: Array) -> Array:
        effects = np.zeros(self.times.size)
        for row, (t, width) in enumerate(zip(self.times, self.widths, strict=True)):
            if t > 0:
                effects[row] = source.effect(amounts, t, width, self.alpha, self.beta)
        return effects

    def _warn_beyond_survey(self, distance: float) -> None:
        doubt = max(tail.doubt / (data.peak or 1) for data in self.shapes for tail in data.tails)
        if distance > FARTHEST and doubt > 1e-10:
            checks.warn(
                f"the data were examined only up to |x| = {FARTHEST:g}, where they still vary by "
                f"{doubt:.0e} of their peak: use a larger unit of length"
            )

    def _warn_of_rough_mass(self, left: float, right: float) -> None:
        pieces, reach = self.data.pieces, _REACH * self.widths.max()
        lengths = np.diff(np.clip(pieces.edges, left - reach, right + reach))
        error, size = lengths @ self.data.errors, lengths @ pieces.sizes
        span = right - left if right - left < math.inf else 0
        if error > 1e-8 * size + 1e-12 * self.data.peak * span:
            checks.warn(
                f"the mass has an estimated error of {error / size:.0e} relative to that of |u0|: "
                + self.data.advice
            )


def _rests_on_rounding(pieces: Piecewise, origin: float) -> bool:
    """Whether a noticeable part of the second moment comes from a faint last stretch."""
    sizes = pieces.sizes.reshape(-1, len(pieces)).sum(axis=0)
    distance = np.abs(pieces.edges[:-1] + pieces.radius - origin)
    parts = sizes * pieces.radius * distance**2
    last = (sizes < 1e-14 * sizes.max()) & (distance > distance[sizes > 0].max(initial=0) / 30)
    return bool(parts[last].sum() > 1e-3 * parts.sum())
