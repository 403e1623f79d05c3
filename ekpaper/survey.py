"""A first look at a function over the whole line: where it lives, and how it ends."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ekpaper.checks import Array, Function
from ekpaper.sampling import require_finite, sample

FARTHEST = 1e12
NEGLIGIBLE = 1e-15  # of the peak
# 3500 numbers from 1 to 10, at most 0.1% apart, with every three-digit one among them.
_DECADE = np.concatenate([np.r_[1000:2000], np.r_[2000:5000:2], np.r_[5000:10_000:5]]) / 1000
_STRETCHES = np.outer([FARTHEST, FARTHEST / 1e3], [0.3, 1.01])  # where a tail is measured
_LADDER = np.array([float(f"{m}e{e}") for e in range(-12, 13) for m in (1, 2, 3, 5, 7)])[:-4]


def progression(low: int, high: int, stride: int = 1) -> Array:
    """Numbers from 10^low to 10^high, at most stride × 0.1% apart.

    Each lies just past a round number: there it finds a narrow feature, yet not a 0/0.
    """
    numbers = np.outer(10.0 ** np.arange(low, high), _DECADE[::stride])
    return np.asarray(np.append(numbers, 10.0**high) * (1 + 1e-10))


@cache
def points(stride: int = 1) -> Array:
    """0, and a progression in |x| from 1e-12 to 1e12."""
    side = progression(-12, 12, stride)
    return np.concatenate([-side[::-1], [0.0], side])


@dataclass(frozen=True)
class Tail:
    """How a function ends on one side: like `value`·|x/FARTHEST|^(−power)."""

    value: float
    power: float  # 0 for a constant background
    doubt: float  # how far the function may be from `value` beyond the survey
    oscillates: bool = False

    def moment(self, k: int) -> float:
        """∫ |x|ᵏ f dx beyond the survey: infinite, or NaN, if that diverges."""
        if self.value == 0 and not self.oscillates:
            return 0.0
        if self.power > k + 1.001:
            return float(self.value * FARTHEST ** (k + 1) / (self.power - k - 1))
        return math.nan if self.oscillates else math.copysign(math.inf, self.value)


def look(name: str, f: Function, x: Array) -> Array:
    """The values of `f` at the survey points `x`, checked to be finite."""
    values = sample(name, f, x, finite=False)
    finite = np.isfinite(values)
    if not finite.all():
        # Formulas such as cosh(x) exp(−x²) overflow long after they have died away.
        floor = NEGLIGIBLE * np.abs(values[finite]).max(initial=0)
        for side in (x < 0, x > 0):
            failure = np.abs(x[side & ~finite]).min(initial=np.inf)
            lead_up = values[side & (np.abs(x) > failure / 2) & (np.abs(x) < failure)]
            if floor > 0 and lead_up.size and np.ptp(lead_up) <= floor:
                values[side & ~finite] = lead_up[0] if abs(lead_up[0]) > floor else 0
        require_finite(name, x, values)
    return values


def tails(name: str, x: Array, values: Array) -> tuple[Tail, Tail]:
    """The two ends of a surveyed function, which must settle down to constants."""
    floor, found = NEGLIGIBLE * np.abs(values).max(), []
    for sign, ends in [(-1, _STRETCHES[:, ::-1] * -1), (1, _STRETCHES)]:
        outer, inner = (values[first:last] for first, last in np.searchsorted(x, ends))
        if not outer.any():
            found.append(_rounded_away(sign * x[::sign], values[::sign], floor))
            continue
        last, near, far = float(outer[-(sign > 0)]), np.abs(inner).max(), np.abs(outer).max()
        if far <= near / 2:
            power = math.log(near / far) / math.log(1e3)
            found.append(Tail(last, power, far, bool(outer.min() < 0 < outer.max())))
        elif np.ptp(outer) <= max(floor, np.ptp(inner) / 2):
            found.append(Tail(last, 0.0, 10 * float(np.ptp(outer))))
        else:
            raise ValueError(
                f"{name} does not decay or level off: it still varies near "
                f"x = {sign * FARTHEST:g}; pass a function that tends to a constant in each "
                "direction (an interpolant needs a constant beyond its table, as in Profile)"
            )
    return found[0], found[1]


def _rounded_away(x: Array, values: Array, floor: float) -> Tail:
    """The tail of a function that is 0 for large x: none, unless rounding has ended a power of x.

    That happens to a difference such as 1 − x²/(1 + x²), which drops to 0 from about 1e-16.
    """
    end = values.size - 1 - np.argmax(values[::-1] != 0)
    if floor / 1e3 < abs(values[end]) < 100 * floor:
        near, far = (np.flatnonzero(np.abs(values) > level * floor)[-1] for level in (1e8, 1e5))
        if x[far] > 5 * x[near] > 0:
            power = math.log(abs(values[near] / values[far])) / math.log(x[far] / x[near])
            return Tail(values[far] * (x[far] / FARTHEST) ** power, power, 0.0)
    return Tail(0.0, 0.0, 0.0)


def first_edges(x: Array, values: Array) -> Array:
    """Round numbers, 0 and ±1, 2, 3, 5, 7, 10 …, that span all that differs from the far values.

    Such panels widen with |x|, so they keep their relative accuracy in a slow tail.
    """
    lowest, highest, centre = values.min(), values.max(), values[np.searchsorted(x, 0)]
    slack, floor = 0.05 * (highest - lowest), NEGLIGIBLE / 100 * max(highest, -lowest)
    varied = x[(values > centre + slack) | (values < centre - slack)]
    core = np.abs(varied).min() if varied.size else 1.0
    ends = [-core, core]
    for side, sign in enumerate((-1, 1)):
        inward, places = values[::-sign], x[::-sign]
        for start in range(int(np.argmax(inward != inward[0])), x.size, 4096):
            # The weight is for the variance, which feels a tail after its values cease to matter.
            weight = np.maximum(sign * places[start : start + 4096] / core, 1) ** 2
            if (seen := np.abs(inward[start : start + 4096] - inward[0]) * weight > floor).any():
                ends[side] = places[start + seen.argmax() - 1]
                break
    low, high = sorted(ends)
    rungs = _LADDER[min(core / 2, FARTHEST) <= _LADDER]
    ladder = np.concatenate([-rungs[::-1], [0.0], rungs])
    first = min(max(np.searchsorted(ladder, low, "right") - 1, 0), ladder.size - 2)
    return ladder[first : max(np.searchsorted(ladder, high), first + 1) + 1]
