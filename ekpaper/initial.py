"""Find out where an initial condition lives and what it looks like there."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from ekpaper import checks, piecewise
from ekpaper.checks import Array, Function

FARTHEST = 1e12


@dataclass(frozen=True)
class InitialData:
    """A checked u₀ and a piecewise polynomial copy of it."""

    function: Function
    pieces: piecewise.Piecewise
    peak: float  # max |u₀|
    beyond: float  # |u₀| where the survey ends


@cache
def _survey_points(per_decade: int) -> Array:
    """0, and |x| from 1e-12 to 1e12 in geometric progression."""
    side = np.geomspace(1 / FARTHEST, FARTHEST, 24 * per_decade + 1)
    return np.concatenate([-side[::-1], [0.0], side])


def examine(u0: Function, window: tuple[float, float] | None = None) -> InitialData:
    """Check that `u0` is finite and decays, and fit it on the whole line or in a window.

    The survey of the whole line samples at most 0.1% of |x| apart. For a window it takes
    1000 even steps across it and steps of 26% of |x| everywhere; if those find nothing, the
    fine survey decides.
    """
    if window is not None:
        coarse = np.sort(np.append(_survey_points(10), np.linspace(*window, 1001)))
        points, values = _survey(u0, coarse)
    if window is None or not values.any():
        points, values = _survey(u0, _survey_points(2400))
    peak, beyond = float(np.abs(values).max()), float(np.abs(values[[0, -1]]).max())
    if peak == 0:
        checks.warn(
            f"u0 is 0 at every point examined (|x| up to {FARTHEST:g}, in steps of 0.1%), so the "
            "result is 0 and any narrower bump is wholly lost: shift such a bump toward x = 0"
        )
    function = partial(_sample_alive, u0, points, values)
    if window is not None:
        first, last = np.searchsorted(points, window)
        points, values = (array[max(first - 1, 0) : last + 1] for array in (points, values))
    pieces = piecewise.fit(function, points, values, budget=2048)
    if len(pieces):
        fitted_peak = float(pieces.magnitudes()[1].max())
        _require_bounded(function, pieces, fitted_peak)
        peak = max(peak, fitted_peak)
    return InitialData(function, pieces, peak, beyond)


def _require_bounded(function: Function, pieces: piecewise.Piecewise, peak: float) -> None:
    """Refuse a pole. Every tolerance is relative to the peak, so a pole would void them all.

    Bisection closes in on a pole as on a jump, but only at a pole do both sides lie far lower.
    """
    worst = pieces.errors.argmax()
    middle, radius, error = pieces.middle[worst], pieces.radius[worst], pieces.errors[worst]
    if radius < max(1e-12 * abs(middle), 1e-14):
        inside, sides = (middle + radius * np.array(y) for y in ([-1, -0.3, 0.3, 1], [-1e6, 1e6]))
        height, around = (np.abs(function(x)).max() for x in (inside, sides))
        if max(height, error) > 3 * around and error > 1e-6 * peak:
            raise ValueError(
                f"u0 is not finite: it grows without bound near x = {round(middle, 9) + 0:g}; "
                "round off that singularity"
            )


def _sample_alive(u0: Function, points: Array, surveyed: Array, x: Array) -> Array:
    """u₀(x), except that an overflow beyond the last nonzero value of the survey counts as 0."""
    values = checks.sample("u0", u0, x, finite=False)
    failed = ~np.isfinite(values)
    if failed.any():
        alive = points[surveyed != 0]
        values[failed & ((x < alive.min(initial=0)) | (x > alive.max(initial=0)))] = 0
        checks.require_finite("u0", x.ravel(), values.ravel())
    return values


def _survey(u0: Function, points: Array) -> tuple[Array, Array]:
    values = checks.sample("u0", u0, points, finite=False)
    finite = np.isfinite(values)
    floor = piecewise.NEGLIGIBLE * np.abs(values[finite]).max(initial=0)
    for side in (points < 0, points > 0):
        distance, size = np.abs(points[side]), np.abs(values[side])
        if not finite[side].all():
            # Formulas such as cosh(x) exp(−x²) overflow long after they have died away.
            failure = distance[~finite[side]].min()
            lead_up = (distance > failure / 2) & (distance < failure)
            if floor > 0 and lead_up.any() and size[lead_up].max() <= floor:
                values[side & ~finite] = 0
            continue
        outer = size[distance >= FARTHEST / 3].max()
        inner = size[(distance >= FARTHEST / 3e3) & (distance <= FARTHEST / 1e3)].max()
        if outer > max(floor, inner / 2):
            raise ValueError(
                f"u0 does not decay: |u0| is still {outer:.3g} near x = "
                f"{np.copysign(FARTHEST, points[side][0]):g}; pass a function that tends to 0 "
                "in both directions (subtract a constant; make an interpolant 0 outside its table)"
            )
    checks.require_finite("u0", points, values)
    return points, values
