"""A first look at a function over the whole line, and the doubts that it raises."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.functions.sampling import ONE_DIMENSION, Sampler

NEAREST = 1e-12  # apart from 0 itself, the survey spans NEAREST ≤ |x| ≤ FARTHEST
FARTHEST = 1e12
NEGLIGIBLE = 1e-15  # of the peak: rounding
NOTICEABLE = 1e-6  # of the peak: a smaller step between two samples raises no doubt
COARSE = 250  # the stride that gives steps of 25% of |x|

# 3500 numbers from 1 to 10, at most 0.1% apart, with every three-digit one among them.
_DECADE = np.concatenate([np.r_[1000:2000], np.r_[2000:5000:2], np.r_[5000:10_000:5]]) / 1000
_PAST = 1 + 1e-10  # just past a round number, a sample finds a narrow feature, yet not a 0/0
_BESIDE = 1e-9  # of |x|: where to look for the limit of a 0/0
_BOTH_SIDES = np.array([[-1.0], [1.0]])
_FEW_FAILURES = 1000  # more NaNs than this are a region, and only its ends can be a 0/0

_THIN = 4  # a feature that rises and falls within so many steps may have missed siblings
_STANDS_OUT = 100  # by this factor from the steps around it; a logarithm's peak reaches 40
_REFINEMENT = 4  # each closer look divides the steps by this
_NEIGHBOURHOOD = 3  # and reaches this factor in |x| beyond the thin features
_MOST_POINTS = 2_000_000  # a second or two, for a function of scalars

_SPIKE = 10  # a value at one point that is this many times its neighbours' is meant as a delta
_FAINTEST_SPIKE = 1e-3  # of the peak
_FLOAT32_LEVELS = 50  # with more distinct values, it is no accident that all fit in float32


class Failures(NamedTuple):
    """Below `left` and above `right`, a formula that had died away is no longer finite."""

    left: float = -np.inf
    right: float = np.inf
    is_overflow: bool = False  # it raises OverflowError, as math.cosh does, and gives no NaN

    def joined(self, other: "Failures") -> "Failures":
        left = max(self.left, other.left)
        right = min(self.right, other.right)
        return Failures(left, right, self.is_overflow or other.is_overflow)


class Survey(NamedTuple):
    """A function's `values` at ascending points `x`."""

    x: Array
    values: Array
    failures: Failures = Failures()

    @property
    def peak(self) -> float:
        return float(max(self.values.max(), -self.values.min()))

    @property
    def is_float32(self) -> bool:
        """Whether the values were rounded to float32, and are not just a few round levels."""
        with np.errstate(over="ignore"):
            # A few values are usually enough to say no.
            samples = (self.values[::COARSE], self.values)
            fits = all(np.array_equal(some.astype(np.float32), some) for some in samples)
        return fits and np.unique(self.values).size > _FLOAT32_LEVELS

    def outline(self) -> "Outline":
        steps = self.values[1:] != self.values[:-1]
        low = self.x[steps.argmax()] if steps.any() else 0
        high = self.x[-1 - steps[::-1].argmax()] if steps.any() else 0
        return Outline(min(low, 0), max(high, 0), self.values[0], self.values[-1])


class Outline(NamedTuple):
    """A survey is the constant `left` below `low`, and the constant `right` above `high`."""

    low: float = 0.0
    high: float = 0.0
    left: float = 0.0
    right: float = 0.0


def progression(low: int, high: int, stride: int = 1) -> Array:
    """Numbers from 10^low to 10^high, at most stride × 0.1% apart, each just past a round one."""
    numbers = np.outer(10.0 ** np.arange(low, high), _DECADE[::stride])
    return np.asarray(np.append(numbers, 10.0**high) * _PAST)


@cache
def points(stride: int = 1) -> Array:
    """0, and a progression in |x| from 1e-12 to 1e12."""
    side = progression(-12, 12, stride)
    return np.concatenate([-side[::-1], [0.0], side])


def look(f: Sampler, x: Array, t: float | None = None) -> Survey:
    """Survey `f` at the points `x`.

    Formulas such as cosh(x) exp(−x²) fail long after they have died away. From there on they are
    taken to stay as they were. Any other value that is not finite is an error.
    """
    values = _sample(f, x, t)
    finite = np.isfinite(values)
    if finite.all():
        return Survey(x, values)
    floor = NEGLIGIBLE * np.abs(values[finite]).max(initial=0)
    starts = []
    for side in (x < 0, x > 0):
        start = np.abs(x[side & ~finite]).min(initial=np.inf)
        lead_up = values[side & (np.abs(x) > start / 2) & (np.abs(x) < start)]
        if floor > 0 and lead_up.size and np.ptp(lead_up) <= floor:
            values[side & ~finite] = lead_up[0] if abs(lead_up[0]) > floor else 0
        starts.append(float(start))
    f.require_finite(x, values, t)
    return Survey(x, values, Failures(-starts[0], starts[1], _overflows(f, x[~finite][-1], t)))


def sample_surveyed(f: Sampler, outline: Outline, x: Array, t: float | None = None) -> Array:
    """f(x), except that a failure where the survey has long been constant is that constant."""
    values = _sample(f, x, t)
    failed = ~np.isfinite(values)
    if failed.any():
        values[failed & (x < outline.low)] = outline.left
        values[failed & (x > outline.high)] = outline.right
        f.require_finite(x, values, t)
    return values


def refine(f: Callable[[Array], Array], survey: Survey) -> tuple[Survey, Array]:
    """Look ever closer around thin features. Also return the places of those that stay thin.

    A feature that only one or two samples hit was found by luck, and others like it may lie
    between the samples.
    """
    while (thin := _thin_features(survey)).size:
        x, values, failures = survey
        low = np.abs(thin).min() / _NEIGHBOURHOOD
        high = np.abs(thin).max() * _NEIGHBOURHOOD
        near = np.flatnonzero((low <= np.abs(x[:-1])) & (np.abs(x[:-1]) <= high))
        if x.size + near.size * (_REFINEMENT - 1) > _MOST_POINTS:
            break
        shares = np.arange(1, _REFINEMENT) / _REFINEMENT
        added = (x[near, None] + np.diff(x)[near, None] * shares).ravel()
        places = np.repeat(near + 1, _REFINEMENT - 1)
        survey = Survey(np.insert(x, places, added), np.insert(values, places, f(added)), failures)
    return survey, thin


def warn_of_thin_features(name: str, thin: Array) -> None:
    """Report what `refine` left. One such feature is probably all there is, but several are not."""
    if thin.size:
        checks.warn(
            f"{name} has a feature near x = {thin[0]:.10g} that is narrower than the steps in "
            "which it can be examined, so others like it would be missed: declare them with Steps, "
            "Point or Profile",
            checks.AccuracyWarning if thin.size > 2 else checks.InputWarning,
        )


def find_spike(f: Sampler, peak: float, t: float | None = None) -> float | None:
    """A round number at which `f` is far larger than beside it, as for x == 5."""
    x, beside = _round_numbers()
    sizes = np.abs(f.unchecked(x, t))
    large = np.flatnonzero(np.isfinite(sizes) & (sizes > _FAINTEST_SPIKE * peak))
    if not large.size:
        return None
    around = np.abs(f.unchecked(x[large] + _BOTH_SIDES * beside[large], t)).max(axis=0)
    spikes = large[sizes[large] > _SPIKE * around]
    return float(x[spikes[0]]) if spikes.size else None


def warn_of_spike(name: str, x: float, is_alone: bool) -> None:
    """Report what `find_spike` found. If it `is_alone`, the whole result is wrong."""
    checks.warn(
        f"{name} stands out at the single point x = {x:g}, which has no mass and adds nothing: "
        f"for a delta, use green, or Point({x:g}) as u0, or Source(Point({x:g}), rate)",
        checks.AccuracyWarning if is_alone else checks.InputWarning,
    )


def require_one_dimension(f: Sampler, survey: Survey, t: float | None = None) -> None:
    """Refuse a function of a point in the plane or in space, which scalars would slip through.

    It returns one value for several coordinates, and takes its far value as soon as any one
    of them is far. A sum over terms, written for scalars, does not.
    """
    extremes = np.array([survey.values.argmin(), survey.values.argmax()])
    near = survey.x[extremes[np.argmax(np.abs(survey.values[extremes] - survey.values[-1]))]]
    far = survey.x[-1]
    for size in (2, 3):
        corners = [*np.where(np.eye(size), far, near), np.full(size, far)]
        try:
            with np.errstate(all="ignore"):
                centre = np.reshape(f.call(np.full(size, near), t), ())
                away = np.array([f.call(corner, t) for corner in corners], float).reshape(size + 1)
                change = np.abs(centre - away[-1])
        except Exception:  # so it is no such function
            continue
        if np.ptp(away) < NOTICEABLE * change:
            raise ValueError(
                f"{f.name} takes a point with several coordinates, but {ONE_DIMENSION}: "
                "pass a function of x alone, with one value for each x"
            )


def _sample(f: Sampler, x: Array, t: float | None) -> Array:
    """f(x), with the mean of its neighbours in place of a 0/0 at a single point."""
    values = f.unchecked(x, t)
    failed = np.isnan(values)
    if not failed.any():
        return values
    if failed.sum() > _FEW_FAILURES:
        failed[1:-1] &= ~(failed[:-2] & failed[2:])
    step = np.maximum(_BESIDE * np.abs(x[failed]), NEAREST)
    sides = f.unchecked(x[failed] + _BOTH_SIDES * step, t)
    values[failed] = np.where(np.isfinite(sides), sides, np.nan).mean(axis=0)
    return values


def _overflows(f: Sampler, x: float, t: float | None) -> bool:
    try:
        with np.errstate(all="ignore"):
            f.call(float(x), t)
    except Exception as error:
        return isinstance(error, OverflowError)
    return False


def _thin_features(survey: Survey) -> Array:
    """The places where the values rise and fall again within a few steps.

    From each sudden step, `_THIN` steps are inside the feature, and two on each side are around it.
    """
    least = NOTICEABLE * survey.peak
    sizes = np.diff(survey.values)
    np.abs(sizes, out=sizes)
    first = 2 + np.flatnonzero(sizes[2 : -_THIN - 1] > least)
    first = first[sizes[first] > _STANDS_OUT * sizes[first - 1]]
    inside = np.diff(survey.values[first[:, None] + np.arange(_THIN + 1)])
    around = sizes[first[:, None] + np.array([-2, -1, _THIN, _THIN + 1])].max(axis=1)
    height = np.minimum(inside.max(axis=1), -inside.min(axis=1))
    stands_out = height > np.maximum(_STANDS_OUT * around, least)
    places = survey.x[first[stands_out] + 1]
    return np.asarray(places[np.abs(places) > 2 * NEAREST])  # at 0, nothing is found by luck


@cache
def _round_numbers() -> tuple[Array, Array]:
    """0 and the two-digit numbers from 1e-6 to 1e6, with a distance to look beside each."""
    side = np.array([float(f"{m}e{e}") for e in range(-7, 5) for m in range(10, 100)])
    x = np.concatenate([[0.0], side, -side])
    return x, np.maximum((_PAST - 1) * np.abs(x), 1e-60)  # below the fit's shortest panel
