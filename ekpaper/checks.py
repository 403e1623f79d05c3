"""Turn what callers pass into floats and arrays, or say what is wrong with it."""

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
Function = Callable[[Any], Any]

MAX_DEGREE = 100_000
MAX_STEPS = 100_000_000
MAX_TIME = 1e50
HUGE = 1e100  # for lengths and diffusivities, whose cubes must stay inside float64
MAX_STORED = 200_000_000  # numbers in one array: 1.6 GB


class AccuracyWarning(UserWarning):
    """A result may be less accurate than its function promises.

    The message gives the estimated error and what to change.
    """


def warn(message: str) -> None:
    """Issue an `AccuracyWarning` that points at the caller's line, not at ours."""
    package, frame, level = os.path.dirname(__file__) + os.sep, inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AccuracyWarning, stacklevel=level)


def floats(name: str, value: object) -> Array:
    """Return a copy of `value` as an array of floats, which may be NaN or infinite."""
    if type(value) is np.ndarray and value.dtype == float:
        return value.copy()
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries: fill them or leave them out")
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} is ragged: pass a number or a regular array") from None
    if array.dtype.kind == "c":
        raise TypeError(f"{name} = {value!r:.60} is complex: pass real values")
    if array.dtype.kind not in "iuf" and not (
        array.dtype.kind == "O" and all(isinstance(item, numbers.Real) for item in array.flat)
    ):
        raise TypeError(f"{name} = {value!r:.60} is not numeric: pass real numbers")
    return array.astype(float)


def reals(
    name: str, value: ArrayLike, low: float = -math.inf, high: float = math.inf, ends: str = "()"
) -> Array:
    """Return `value` as floats in an interval; `ends` holds its brackets, such as "(]"."""
    array = floats(name, value)
    inside = (array >= low if ends[0] == "[" else array > low) & (
        array <= high if ends[1] == "]" else array < high
    )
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
    """Like `reals`, for a single number."""
    if type(value) is float and low < value < high:
        return value
    array = reals(name, value, low, high, ends)
    if array.ndim:
        raise TypeError(f"{name} has shape {array.shape}: pass a single number")
    return float(array)


def count(name: str, value: Any, low: int, high: int) -> int:
    """Return `value` as an int from `low` to `high`. A whole float, such as 1e3, will do."""
    if isinstance(value, bool) or not isinstance(value, int):
        number = floats(name, value)
        if number.ndim or not float(number).is_integer():
            raise ValueError(
                f"{name} = {value!s:.60} is not a whole number: "
                f"pass an integer with {low:,} <= {name} <= {high:,}"
            )
        value = int(number)
    if not low <= value <= high:
        raise ValueError(
            f"{name} = {value} is out of range: pass an integer with {low:,} <= {name} <= {high:,}"
        )
    return int(value)


def choice(name: str, value: object, *options: str) -> None:
    """Require one of a few words."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} = {value!r:.60} is unknown: pass one of {options}")


def _fittable(name: str, value: float, low: float, high: float, ends: str) -> float:
    """Like `real`. A refused number with more digits than people type comes from an optimiser."""
    try:
        return real(name, value, low, high, ends)
    except ValueError as error:
        if isinstance(value, float) and math.isfinite(value) and float(f"{value:.6g}") != value:
            raise ValueError(f"{error}; in a fit, give the optimiser bounds within that") from None
        raise


def exponent(name: str, value: float) -> float:
    """Return an α if `name` ends in alpha, and otherwise a β."""
    high, ends = (2, "()") if name.endswith("alpha") else (1, "(]")
    value = _fittable(name, value, 0, high, ends)
    if value < 1e-100:  # α/β and its reciprocal must stay well inside float64
        raise ValueError(f"{name} = {value} is too small to compute with: pass at least 1e-100")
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
