"""Turn an initial condition into a piecewise polynomial, and know how good that copy is."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ekpaper import checks, survey
from ekpaper.checks import Array, Function
from ekpaper.fitting import Fitter
from ekpaper.piecewise import Piecewise
from ekpaper.profile import Profile, from_pair
from ekpaper.sampling import is_float32, require_finite, require_one_dimension, sample
from ekpaper.survey import Tail

Data = Function | tuple[Any, Any]  # a function, a Profile or a pair (x, values)
Window = tuple[float, float] | None
_ACROSS = (np.arange(1000) + 0.5 + 1e-7) / 1000  # off the round numbers, where a 0/0 may lie
_FLOAT32 = float(np.finfo(np.float32).eps)


@dataclass(frozen=True, eq=False)
class InitialData:
    """A checked u₀ and a piecewise polynomial copy of it."""

    function: Function | None  # None once it has been pickled
    pieces: Piecewise
    errors: Array  # the estimated largest error on each panel
    peak: float  # max |u₀|
    tails: tuple[Tail, Tail]
    witnesses: Array  # a few points and the values there, to tell if the function changes later
    nonnegative: bool
    is_float32: bool = False
    window: Window = None  # if set, the copy holds only there

    def __getstate__(self) -> dict[str, Any]:
        """A lambda cannot be pickled, and the copy can stand in for it."""
        return vars(self) | ({} if isinstance(self.function, Profile) else {"function": None})

    @property
    def advice(self) -> str:
        """What to do if the copy is not good enough."""
        if self.is_float32:
            return "u0 returns float32, which has 7 digits; compute it in float64 for more"
        return (
            "u0 is noisy, or has more detail than can be followed. Pass a table as a Profile, "
            "cut off a slow tail that oscillates, or shift a narrow feature toward x = 0"
        )

    def spread_error(self, green_peaks: Array) -> Array:
        """The error left after averaging with kernels of these heights: narrow errors fade.

        Below any level, errors stay below it; above it, they count by their area.
        """
        levels = self.errors.max() * np.append(0.25 ** np.arange(24.0), 0)
        areas = 2 * self.pieces.radius * self.errors
        above = [areas[self.errors > level].sum() for level in levels]
        return np.asarray(np.min(levels + np.outer(green_peaks, above), axis=1))

    def original(self) -> Function | None:
        """The caller's function, unless it is gone or no longer gives the values that it gave."""
        points, values = self.witnesses
        try:
            same = (
                self.function and (abs(self.function(points) - values) <= 1e-6 * abs(values)).all()
            )
        except Exception:  # whatever it needed has gone too
            return None
        return self.function if same else None

    def compare(self, x: Array) -> Array:
        """u₀ at `x`. Warn if it shows something there that the survey missed."""
        function, pieces = self.original(), self.pieces
        if isinstance(function, Profile):
            return function(x)
        values = pieces(x)
        if function is None:
            return values
        inside = np.flatnonzero(np.abs(x) < survey.FARTHEST)
        try:
            values[inside], copied = function(x[inside]), values[inside]
        except ValueError:  # a 0/0 at one point does no harm
            return values
        points, panel = x[inside], pieces.panel(x[inside])
        edge = np.minimum(*(np.abs(points - pieces.edges[panel + i]) for i in (0, 1)))
        allowed = 100 * self.errors[panel] + (1e-5 if self.is_float32 else 1e-9) * self.peak
        missed = (np.abs(values[inside] - copied) > allowed) & (edge > 1e-14 * np.abs(points))
        if missed.any():
            checks.warn(
                f"u0 has a feature at x = {points[missed][0]:.10g} that the solution lacks: it is "
                "narrower than 0.1% of |x|, or u0 has changed since. Shift it toward x = 0, or "
                "pass a Profile"
            )
        return values

    def require_decay(self, name: str = "u0") -> None:
        """Refuse a background, which no Hermite basis can hold."""
        for tail, side in zip(self.tails, ("left", "right"), strict=True):
            if tail.power == 0 and abs(tail.value) > survey.NEGLIGIBLE * self.peak:
                raise ValueError(
                    f"{name} does not decay: it tends to a constant on the {side}, which no "
                    "Hermite basis can hold. Subtract it, or solve with no basis and no scheme "
                    "and use the solution's values, mass or plot"
                )


def examine(
    u0: Data, window: Window = None, also: Array | None = None, may_vanish: bool = False
) -> InitialData:
    """Check `u0`, and copy it on the whole line or in a window.

    The survey of the whole line samples at most 0.1% of |x| apart, and at the points `also`. For
    a window it takes 1000 even steps across it and steps of 25% of |x| everywhere; if those find
    nothing, the fine survey decides.
    """
    if isinstance(u0, Profile) or not callable(u0):
        return _from_profile(u0 if isinstance(u0, Profile) else from_pair(u0))
    if restart := getattr(u0, "_warn_of_restart", None):  # a Solution, which imports this module
        restart()
    if window is not None:
        across = window[0] + (window[1] - window[0]) * _ACROSS
        x = np.sort(np.append(survey.points(250), across), kind="stable")
        values = survey.look("u0", u0, x)
    if window is None or not values.any():
        x = survey.points()
        if also is not None:
            x = np.union1d(x, also[np.abs(also) < survey.FARTHEST] * (1 + 1e-14))
        values = survey.look("u0", u0, x)
    require_one_dimension("u0", u0, x, values)
    function = partial(sample_alive, "u0", u0, outline(x, values))
    data = copy("u0", function, x, values, is_float32(values), window)
    seen = np.count_nonzero(values)
    if (seen == 1 and not data.pieces.coefficients.any()) or not (seen or may_vanish):
        _warn_of_nothing(x[values != 0])
    return data


def copy(
    name: str, f: Function, x: Array, values: Array, rounded: bool, window: Window = None
) -> InitialData:
    """Fit a function that takes arrays, given its survey. It may be `rounded` to float32."""
    tails, peak = survey.tails(name, x, values), float(np.abs(values).max())
    edges = survey.first_edges(x, values)
    if window is not None and window[0] < edges[-1] and edges[0] < window[1]:
        edges = np.unique(np.clip(edges, *window))
    fitter = Fitter(f, x, values)
    if rounded:
        fitter = replace(fitter, tolerance=16 * _FLOAT32, rounding=_FLOAT32)
    edges, coefficients, errors = fitter.fit(edges)
    pieces = Piecewise(edges, coefficients, values[[0, -1]])
    peak = max(peak, float(np.abs(coefficients[:, 0]).max()))
    _require_bounded(name, f, pieces, peak)
    points = pieces.points(3, 100)
    witnesses = np.array([points, f(points)])
    nonnegative = bool(values.min() >= 0 and coefficients[:, 0].min() >= -1e-14 * peak)
    return InitialData(f, pieces, errors, peak, tails, witnesses, nonnegative, rounded, window)


def outline(x: Array, values: Array) -> Array:
    """For each side, the point beyond which the survey is constant, and that constant."""
    steps = values[1:] != values[:-1]
    low, high = (x[steps.argmax()], x[-1 - steps[::-1].argmax()]) if steps.any() else (0, 0)
    return np.array([[min(low, 0), max(high, 0)], values[[0, -1]]])


def sample_alive(name: str, f: Function, outline: Array, x: Array) -> Array:
    """f(x), except that an overflow where the survey has long been constant is that constant."""
    values = sample(name, f, x, finite=False)
    failed = ~np.isfinite(values)
    if failed.any():
        (low, high), (left, right) = outline
        values[failed & (x < low)], values[failed & (x > high)] = left, right
        require_finite(name, x, values)
    return values


def _from_profile(profile: Profile) -> InitialData:
    levels = np.append(profile.values, [profile.left, profile.right])
    tails = Tail(profile.left, 0, 0), Tail(profile.right, 0, 0)
    errors, peak = np.zeros(profile.x.size - 1), float(np.abs(levels).max())
    witnesses = np.array([profile.x[:1], profile.values[:1]])
    return InitialData(profile, profile.pieces(), errors, peak, tails, witnesses, levels.min() >= 0)


def _warn_of_nothing(spikes: Array) -> None:
    if spikes.size:
        checks.warn(
            f"u0 is 0 except at the single point x = {spikes[0]:g}, so it has no mass and the "
            "result is 0: for a delta, use green"
        )
    else:
        checks.warn(
            f"u0 is 0 at every point examined (|x| up to {survey.FARTHEST:g}, in steps of 0.1%), "
            "so any narrower bump is wholly lost: shift such a bump toward x = 0, or for a delta "
            "use green"
        )


def _require_bounded(name: str, f: Function, pieces: Piecewise, peak: float) -> None:
    """Refuse a pole. Every tolerance is relative to the peak, so a pole would void them all.

    Bisection closes in on a pole as on a jump, but only at a pole do both sides lie far lower.
    """
    highest = pieces.sizes.argmax()
    radius = pieces.radius[highest]
    middle = pieces.edges[highest] + radius
    if radius < max(1e-9 * abs(middle), 1e-30):
        distances = max(radius, 1e-15 * abs(middle)) * np.array([[1e2], [1e4], [1e6]])
        around = np.abs(f((middle + distances * [-1, 1]).ravel())).reshape(3, 2).max(axis=1)
        steepening = around[0] - around[1] > 1.2 * (around[1] - around[2])  # unlike a logarithm
        if steepening and peak > around[0] > 1.2 * around[1] > 1.44 * around[2] > 0:
            raise ValueError(
                f"{name} is not finite: it grows without bound near x = {round(middle, 9) + 0:g}; "
                "round off that singularity, or for a delta use green"
            )
