"""Survey a source in time, look closer if it has brief pulses, and lay panels in log t."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.inputs import survey
from ekpaper.inputs.fitting import Fitter
from ekpaper.progress import Advance, progress_bar, unwatched

EARLIEST = 1e-280  # a source is not evaluated at an earlier time

_EVEN_STEPS = 4000
_FINE_DECADES = 5  # before the last time; they are surveyed in steps of 1% of t
_EARLY_DECADES = 25  # before those; they get one look each
_NOTHING_YET = 1e-17  # the share of τ·f below which its earlier part is left out
_STRIDE = 10  # in log τ, of the search further back for that point
_DEPTH = 40  # a power of τ is followed until it has fallen by exp(−40)

_SWITCH = 20  # a step in the survey that is this many times steeper than those around it
_WELL_SAMPLED = 2  # steps, in the briefest pulse
_SAME_PROBES = 0.1  # the least overlap of two changes of size 1, for one to undo the other
_SWITCHED_OFF = 1.01  # a source that falls by more than this factor at its first jump
_FINEST = 1e-13  # in log t: how closely a switch is located
_TOLERANCE = 1e-12  # of the fit
_FLOAT32_TOLERANCE = 1e-5
_RESCALE = 100  # an asked time at which f is still so much smaller gets a fit to its own scale
_EXTRA_PANELS = 30  # for each such fit
_VALUES_AT_ONCE = 2**16


class Switches(NamedTuple):
    """The sudden changes of a source, in order, each between the times exp(before), exp(after)."""

    before: Array
    after: Array
    is_jump: Array  # rather than only steep


def survey_times(times: Array, stride: int, even: int) -> Array:
    """The asked `times`, steps of stride × 0.1% over the last decades, and so many even steps."""
    last = math.log10(times[-1])
    low = math.floor(min(math.log10(times[0]) - 1, last - _FINE_DECADES))
    steps = survey.progression(low, math.ceil(last), stride)
    tau = np.concatenate([steps, _even_times(times[-1], even)])
    return np.union1d(tau[tau < times[-1]], times)


def _even_times(last: float, count: int) -> Array:
    return last * (np.arange(count) + 0.5 + 1e-7) / count  # off the round numbers


class History:
    """A source at fixed points in x, as a function of y = log τ.

    `probe` takes times, and returns a row of `probes` values for each. The signal is τ times a
    fixed blend of that row, so it changes whenever any of the values does.
    """

    def __init__(
        self,
        name: str,
        probe: Callable[[Array], Array],
        probes: int,
        times: Array,
        most_steps: int,
        most_panels: int,
        progress: bool | None,
    ) -> None:
        self.name = name
        self.times = times
        self.is_resolved = True
        self.floor = -math.inf  # below this y, the source is continued by a power of τ
        self.doubt = 0.0  # the relative error of that continuation
        self._power = 0.0
        self._probe = probe
        self._blend = np.sin(np.arange(probes) ** 2.0 + 1)  # no simple pattern cancels in it
        self._most_panels = most_panels

        tau = survey_times(times, 10, _EVEN_STEPS)
        early = 10.0 ** (round(math.log10(tau[0])) + np.arange(-_EARLY_DECADES, 0))
        self.y = np.log(np.append(early, tau))
        self.signal, self.sizes = self._look(self.y)
        self._switches = self._resolve_pulses(most_steps, progress)
        self._extend_toward_zero()

    def sample(self, probe: Callable[[Array], Array], y: Array) -> Array:
        """τ times what any `probe` of the source gives, with a row for each y."""
        tau = np.minimum(np.exp(np.maximum(y, self.floor)), self.times[-1])
        continued = np.exp(self._power * np.minimum(y - self.floor, 0))
        return np.asarray((tau * continued)[:, None] * probe(tau))

    def edges(self, is_float32: bool) -> Array:
        """The edges of panels in y, on each of which the signal is a polynomial."""
        ends = np.searchsorted(self.y, np.log(self.times))
        reached = np.maximum.accumulate(self.sizes)[ends]  # the size so far, at each asked time
        ends = ends[reached > 0]
        reached = reached[reached > 0]
        start = self.y[max(int(np.argmax(self.sizes > _NOTHING_YET * reached[0])) - 1, 0)]
        ladder = self.y[-1] - np.append(0, 3.0 ** np.arange(14))
        edges = np.concatenate([ladder, [self.floor], self._switches.before, self._switches.after])
        edges = np.unique(np.maximum(edges, start))

        scales = np.floor(np.log(reached[-1] / reached) / math.log(_RESCALE))
        for last in ends[np.diff(scales, append=-1) != 0][::-1]:
            so_far = np.append(edges[edges < self.y[last]], self.y[last])
            fitter = Fitter(
                lambda y: self._look(y)[0],
                self.y[: last + 1],
                self.signal[: last + 1],
                tolerance=_FLOAT32_TOLERANCE if is_float32 else _TOLERANCE,
                finest=_FINEST,
                budget=self._most_panels if last == ends[-1] else so_far.size + _EXTRA_PANELS,
            )
            edges = np.union1d(edges, fitter.fit(so_far).edges)
        return np.asarray(edges)

    def _look(self, y: Array, advance: Advance = unwatched) -> tuple[Array, Array]:
        """The signal at each y, and the size: the largest absolute value among the probes."""
        signal = np.empty(y.size)
        sizes = np.empty(y.size)
        together = 1 + _VALUES_AT_ONCE // self._blend.size
        for start in range(0, y.size, together):
            part = slice(start, start + together)
            values = self.sample(self._probe, y[part])
            signal[part] = values @ self._blend
            sizes[part] = np.abs(values).max(axis=1)
            advance(len(values))
        return signal, sizes

    def _add(self, y: Array, advance: Advance = unwatched) -> None:
        signal, sizes = self._look(y, advance)
        self.y, order = np.unique(np.append(self.y, y), return_index=True)
        self.signal = np.append(self.signal, signal)[order]
        self.sizes = np.append(self.sizes, sizes)[order]

    def _resolve_pulses(self, most_steps: int, progress: bool | None) -> Switches:
        """Refine the survey until it cannot miss a pulse as brief as any that it has found."""
        steps = _EVEN_STEPS
        while True:
            switches = self._locate_switches()
            starts, ends = self._pulses(switches)
            lengths = np.maximum(np.exp(ends) - np.exp(starts), _FINEST * np.exp(ends))
            brief = lengths < _WELL_SAMPLED * self.times[-1] / steps
            if not brief.any():
                return switches
            needed = (_WELL_SAMPLED + 0.5) * self.times[-1] / lengths.min()
            if needed > most_steps:
                self._warn_of_pulses(starts[brief], ends[brief], lengths.min())
                return switches
            steps = math.ceil(needed)
            with progress_bar(steps, "time", progress, minor=True) as advance:
                self._add(np.log(_even_times(self.times[-1], steps)), advance)

    def _locate_switches(self) -> Switches:
        """Find the steps that stand out in the survey, and close in on each by halving."""
        tau = np.exp(self.y)
        values = self.signal / tau
        changes = np.diff(values)
        slopes = np.pad(np.abs(changes) / np.diff(self.y), 2)
        # The lesser of two on each side, since the other may be the same pulse's other end.
        to_the_left = np.minimum(slopes[:-4], slopes[1:-3])
        to_the_right = np.minimum(slopes[3:-1], slopes[4:])
        stands_out = slopes[2:-2] > _SWITCH * np.maximum(to_the_left, to_the_right)
        matters = np.abs(changes) * tau[1:] > survey.NOTICEABLE * np.abs(self.signal).max()
        stands_out[:2] = False  # with nothing to their left, any power of τ would
        steps = np.flatnonzero(stands_out & matters)[: self._most_panels // 3]

        y = np.array([self.y[steps], self.y[steps + 1]])
        ends = np.array([values[steps], values[steps + 1]])
        while True:
            middle = y.mean(axis=0)
            is_open = (y[1] - y[0] > _FINEST / 2) & (y[0] < middle) & (middle < y[1])
            todo = np.flatnonzero(is_open)
            if not todo.size:
                break
            value = self._look(middle[todo])[0] / np.exp(middle[todo])
            nearer = np.abs(value - ends[:, todo]).argmin(axis=0)
            y[nearer, todo] = middle[todo]
            ends[nearer, todo] = value
        is_jump = np.abs(ends[1] - ends[0]) > np.abs(changes[steps]) / 2
        return Switches(y[0], y[1], is_jump)

    def _pulses(self, switches: Switches) -> tuple[Array, Array]:
        """Where, in y, each pulse starts and ends. A gap in the source is a pulse too."""
        if not switches.before.size:
            return switches.before, switches.after
        before = self.sample(self._probe, switches.before)
        after = self.sample(self._probe, switches.after)
        # A front that moves switches one probe after another. A pulse switches the same ones back.
        changes = after - before
        directions = changes / np.maximum(np.abs(changes).max(axis=1, keepdims=True), checks.TINY)
        undoes = np.sum(directions[1:] * directions[:-1], axis=1) < -_SAME_PROBES
        starts = switches.before[:-1][undoes]
        ends = switches.after[1:][undoes]
        was_on_from_the_start = np.abs(before[0]).max() > _SWITCHED_OFF * np.abs(after[0]).max()
        if switches.is_jump[0] and was_on_from_the_start:
            return np.append(-np.inf, starts), np.append(switches.after[0], ends)
        return starts, ends

    def _warn_of_pulses(self, starts: Array, ends: Array, briefest: float) -> None:
        # A single pulse that many samples hit, early on, is probably all there is.
        hits = np.searchsorted(self.y, ends[0]) - np.searchsorted(self.y, starts[0])
        self.is_resolved = bool(starts.size == 1 and hits > _WELL_SAMPLED)
        checks.warn(
            f"{self.name} has a pulse of length {briefest:.2g}, which is too brief to search for "
            f"up to t = {self.times[-1]:g}, so others like it would be missed: declare the pulses "
            "with Source(shape, Steps(edges, values))",
            checks.InputWarning if self.is_resolved else checks.AccuracyWarning,
        )

    def _extend_toward_zero(self) -> None:
        """Survey ever earlier times, until what came before them does not matter."""
        first_asked = np.searchsorted(self.y, math.log(self.times[0]))
        negligible = _NOTHING_YET * self.sizes[: first_asked + 1].max()
        while self.sizes[0] > negligible and self.y[0] > math.log(EARLIEST):
            self._add(self.y[:1] - _STRIDE)
            if np.all(self.sizes[:2] >= self.sizes[1:3] * (1 - survey.NOTICEABLE)):
                raise ValueError(
                    f"{self.name} grows like 1/t or faster toward t = 0, so its integral is "
                    "infinite: pass one that grows more slowly"
                )
        if self.sizes[0] > negligible:
            self._continue_by_a_power()

    def _continue_by_a_power(self) -> None:
        """Floats end here. Go on by the same power of τ, and estimate how wrong that may be."""
        log_sizes = np.log(self.sizes[:3])
        fall = log_sizes[1] - log_sizes[0]
        earliest, next_earliest = self.sample(self._probe, self.y[:2]) / self.sizes[:2, None]
        change_of_shape = np.abs(earliest - next_earliest).max()
        change_of_power = abs(np.diff(log_sizes, 2)[0]) / fall
        self.doubt = (change_of_shape + change_of_power) / fall
        self.floor = self.y[0]
        self._power = fall / (self.y[1] - self.y[0])
        self._add(self.y[:1] - _DEPTH / self._power)
