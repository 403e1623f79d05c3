"""How a surveyed function ends on each side, and the first panels that span the rest."""

import math
from dataclasses import dataclass

import numpy as np

from ekpaper.checks import Array
from ekpaper.inputs.survey import FARTHEST, NEGLIGIBLE, Survey

_APART = 1e3  # a tail is measured on two stretches, this factor apart in |x|
# Each spans a factor of 3, to see past an oscillation, and includes its round end.
_STRETCHES = np.outer([FARTHEST, FARTHEST / _APART], [0.3, 1.01])
_DECAYS = 2  # by this factor between them, as |x|^(−0.1) does; anything slower is a background
_POWER_MARGIN = 0.001  # a measured power this near the one at which a moment diverges is that one

# A tail that rounding has ended is measured between these multiples of the rounding level.
_CLEAN_LEVELS = (1e8, 1e5)
_LAST_DIGIT = (1e-3, 100)  # where its last value then lies, as the terms' sizes vary
_POWER_LIKE = 5  # it counts as a power if it takes this factor in |x| to fall that far

_LADDER = np.array([float(f"{m}e{e}") for e in range(-12, 13) for m in (1, 2, 3, 5, 7)])[:-4]
_VARIED = 0.05  # of the function's range: where it has changed so much, its core ends
_CHUNK = 4096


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
        if self.power > k + 1 + _POWER_MARGIN:
            return float(self.value * FARTHEST ** (k + 1) / (self.power - k - 1))
        return math.nan if self.oscillates else math.copysign(math.inf, self.value)


def measure(name: str, survey: Survey) -> tuple[Tail, Tail]:
    """The two ends of a surveyed function, which must settle down to constants."""
    floor = NEGLIGIBLE * survey.peak
    return _tail(name, survey, -1, floor), _tail(name, survey, 1, floor)


def _tail(name: str, survey: Survey, sign: int, floor: float) -> Tail:
    ends = np.searchsorted(survey.x, np.sort(sign * _STRETCHES))
    outer, inner = (survey.values[first:last] for first, last in ends)
    if not outer.any():
        return _rounded_away(survey.x[::sign], survey.values[::sign], floor)
    last = float(outer[-1] if sign > 0 else outer[0])
    near = np.abs(inner).max()
    far = np.abs(outer).max()
    if far <= near / _DECAYS:
        power = math.log(near / far) / math.log(_APART)
        return Tail(last, power, far, oscillates=bool(outer.min() < 0 < outer.max()))
    if np.ptp(outer) <= max(floor, np.ptp(inner) / _DECAYS):
        return Tail(last, 0.0, 10 * float(np.ptp(outer)))  # it may go on creeping as far again
    raise ValueError(
        f"{name} does not decay or level off: it still varies near x = {sign * FARTHEST:g}; pass "
        "a function that tends to a constant in each direction (an interpolant needs a constant "
        "beyond its table, as in Profile). For periodic data or walls, use from_heat or from_matrix"
    )


def _rounded_away(x: Array, values: Array, floor: float) -> Tail:
    """The tail of a function that ends in zeros: none, unless rounding has ended a power of x.

    That happens to a difference such as 1 − x²/(1 + x²), which drops to 0 from about 1e-16.
    """
    last = values[-1 - np.argmax(values[::-1] != 0)]
    drops_from_rounding_level = _LAST_DIGIT[0] * floor < abs(last) < _LAST_DIGIT[1] * floor
    if drops_from_rounding_level:
        near, far = (np.flatnonzero(np.abs(values) > level * floor)[-1] for level in _CLEAN_LEVELS)
        is_on_this_side = x[near] * x[-1] > 0
        if is_on_this_side and x[far] / x[near] > _POWER_LIKE:
            power = math.log(abs(values[near] / values[far])) / math.log(x[far] / x[near])
            return Tail(values[far] * (abs(x[far]) / FARTHEST) ** power, power, 0.0)
    return Tail(0.0, 0.0, 0.0)


def first_edges(survey: Survey) -> Array:
    """Round numbers, 0 and ±1, 2, 3, 5, 7, 10 …, that span all that differs from the far values.

    Such panels widen with |x|, so they keep their relative accuracy in a slow tail.
    """
    x, values, _ = survey
    lowest = values.min()
    highest = values.max()
    centre = values[np.searchsorted(x, 0)]
    slack = _VARIED * (highest - lowest)
    varied = x[(values > centre + slack) | (values < centre - slack)]
    core = float(np.abs(varied).min()) if varied.size else 1.0
    floor = NEGLIGIBLE / 100 * max(highest, -lowest)  # lower still, for a long tail's sake
    low, high = sorted(_outermost(survey, sign, core, floor) for sign in (-1, 1))

    rungs = _LADDER[min(core / 2, FARTHEST) <= _LADDER]
    ladder = np.concatenate([-rungs[::-1], [0.0], rungs])
    first = np.clip(np.searchsorted(ladder, low, "right") - 1, 0, ladder.size - 2)
    last = max(np.searchsorted(ladder, high), first + 1)
    return ladder[first : last + 1]


def _outermost(survey: Survey, sign: int, core: float, floor: float) -> float:
    """Coming in from one side, the last point before the function leaves its far value."""
    values = survey.values[::-sign]
    places = survey.x[::-sign]
    for start in range(int(np.argmax(values != values[0])), values.size, _CHUNK):
        part = slice(start, start + _CHUNK)
        # The weight is for the variance, which feels a tail after its values cease to matter.
        weight = np.maximum(sign * places[part] / core, 1) ** 2
        differs = np.abs(values[part] - values[0]) * weight > floor
        if differs.any():
            return float(places[start + differs.argmax() - 1])
    return sign * core
