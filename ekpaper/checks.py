"""Turn what callers pass into floats and arrays, or say what is wrong with it."""

import contextlib
import functools
import inspect
import math
import numbers
import os
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Function = Callable[[Any], Any]

MAX_DEGREE = 100_000
MAX_STEPS = 100_000_000
MAX_TIME = 1e50
MAX_STORED = 200_000_000  # numbers in one array: 1.6 GB
HUGE = 1e100  # for lengths and diffusivities, whose cubes must stay inside float64
TINY = 1e-300  # stands in for 0 where it would be divided by, or its logarithm taken
_LEAST_EXPONENT = 1e-100  # α/β and its reciprocal must stay well inside float64


class AccuracyWarning(UserWarning):
    """A result may be less accurate than its function promises.

    The message gives the estimated error and what to change.
    """


class InputWarning(UserWarning):
    """An input was used, but perhaps not as it was meant: its unit is ignored, for example."""


def warn(message: str, category: type[Warning] = AccuracyWarning) -> None:
    """Issue a warning that points at the caller's line, not at ours."""
    # The last two run our cached properties and our decorators.
    ours = (os.path.dirname(__file__) + os.sep, functools.__file__, contextlib.__file__)
    frame = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(ours):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


def split_units(value: Any) -> tuple[Any, list[str]]:
    """The bare numbers in `value`, and the units that astropy, pint or the like put on them."""
    if type(value) in (np.ndarray, float, int, bool, np.float64):
        return value, []
    if isinstance(value, list | tuple):
        if set(map(type, value)) <= {float, int}:
            return value, []
        parts = [split_units(item) for item in value]
        units = dict.fromkeys(unit for _, found in parts for unit in found)
        return [bare for bare, _ in parts], list(units)
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        bare = value.magnitude
        unit = value.units
    elif isinstance(value, np.ndarray) and not np.ma.is_masked(value):
        bare = np.asarray(value)
        unit = getattr(value, "unit", getattr(value, "units", None))
    else:
        return value, []
    has_unit = unit is not None and str(unit) not in ("", "dimensionless")
    return bare, [str(unit)] if has_unit else []


def warn_of_units(name: str, units: list[str]) -> None:
    """Say that the `units` on an argument count for nothing."""
    warn(
        f"{name} has a unit ({', '.join(units)}), which is ignored: only its numbers are used. "
        "Convert all arguments to one system of units, and pass plain numbers",
        InputWarning,
    )


def floats(name: str, value: object) -> Array:
    """Return a copy of `value` as an array of floats, which may be NaN or infinite."""
    if type(value) is np.ndarray and value.dtype == float:
        return value.copy()
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries: fill them or leave them out")
    bare, units = split_units(value)
    if units:
        warn_of_units(name, units)
    try:
        array = np.asarray(bare)
    except ValueError:
        raise ValueError(f"{name} is ragged: pass a number or a regular array") from None
    kind = array.dtype.kind
    if kind == "c":
        raise TypeError(f"{name} = {value!r:.60} is complex: pass real values")
    holds_reals = kind == "O" and all(isinstance(item, numbers.Real) for item in array.flat)
    if kind not in "iuf" and not holds_reals:
        raise TypeError(f"{name} = {value!r:.60} is not numeric: pass real numbers")
    return array.astype(float)


def as_numbers(value: Any) -> Any:
    """`value`, or 1 and 0 in place of a mask's True and False."""
    return 1.0 * value if getattr(value, "dtype", type(value)) in (bool, np.dtype(bool)) else value


def reals(
    name: str, value: ArrayLike, low: float = -math.inf, high: float = math.inf, ends: str = "()"
) -> Array:
    """Return `value` as floats in an interval; `ends` holds its brackets, such as "(]"."""
    array = floats(name, value)
    above_low = array >= low if ends[0] == "[" else array > low
    below_high = array <= high if ends[1] == "]" else array < high
    inside = above_low & below_high
    if not inside.all():
        below, above = ("<=" if end in "[]" else "<" for end in ends)
        raise ValueError(
            f"{name} = {array[~inside].flat[0]:.16g} is out of range: "
            f"pass a number with {low:g} {below} {name} {above} {high:g}"
        )
    return array


def real(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, ends: str = "()"
) -> float:
    """Like `reals`, for a single number. It may come in an array, as optimisers pass it."""
    if type(value) is float and low < value < high:
        return value
    array = reals(name, value, low, high, ends)
    if array.size != 1:
        raise TypeError(f"{name} has shape {array.shape}: pass a single number")
    return float(array.item())


def count(name: str, value: Any, low: int, high: int) -> int:
    """Return `value` as an int from `low` to `high`. A whole float, such as 1e3, will do."""
    advice = f"pass an integer with {low:,} <= {name} <= {high:,}"
    if isinstance(value, bool) or not isinstance(value, int):
        number = floats(name, value)
        if number.size != 1 or not number.item().is_integer():
            raise ValueError(f"{name} = {value!s:.60} is not a whole number: {advice}")
        value = int(number.item())
    if not low <= value <= high:
        raise ValueError(f"{name} = {value} is out of range: {advice}")
    return int(value)


def choice(name: str, value: object, *options: str) -> None:
    """Require one of a few words."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} = {value!r:.60} is unknown: pass one of {options}")


def progress(value: object) -> None:
    """Require a valid setting for the progress bar."""
    if not isinstance(value, bool | np.bool_ | None):
        raise TypeError(f"progress = {value!r:.60} is unknown: pass True, False or None")


def _fittable(name: str, value: Any, low: float, high: float, ends: str) -> float:
    """Like `real`. A refused number with more digits than people type comes from an optimiser."""
    try:
        return real(name, value, low, high, ends)
    except ValueError as error:
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()
        if isinstance(value, float) and math.isfinite(value) and float(f"{value:.6g}") != value:
            raise ValueError(f"{error}; in a fit, give the optimiser bounds within that") from None
        raise


def exponent(name: str, value: float) -> float:
    """Return an α if `name` ends in alpha, and otherwise a β."""
    if name.endswith("alpha"):
        value = _fittable(name, value, 0, 2, "()")
    else:
        value = _fittable(name, value, 0, 1, "(]")
    if value < _LEAST_EXPONENT:
        raise ValueError(
            f"{name} = {value} is too small to compute with: pass at least {_LEAST_EXPONENT}"
        )
    return value


def exponents(alpha: float, beta: float) -> tuple[float, float]:
    """Return the equation's two parameters, checked."""
    return exponent("alpha", alpha), exponent("beta", beta)


def diffusivity(value: float) -> float:
    """Return κ, checked."""
    return _fittable("diffusivity", value, 1 / HUGE, HUGE, "[]")


def times(t: ArrayLike, ends: str = "[]") -> Array:
    """Return one time, or a flat sequence of times, checked."""
    array = reals("t", t, 0, MAX_TIME, ends)
    if array.ndim > 1 or array.size == 0:
        raise ValueError(f"t has shape {array.shape}: pass one time or a flat list of times")
    return array


def storable(what: str, size: int, advice: str) -> None:
    """Refuse, before any work is done, an array that could exhaust the memory."""
    if size > MAX_STORED:
        raise ValueError(f"{what} = {size:,} numbers is over the limit of {MAX_STORED:,}: {advice}")
