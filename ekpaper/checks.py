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


def _as_floats(name: str, value: object) -> Array:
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
    array = _as_floats(name, value)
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
    array = reals(name, value, low, high, ends)
    if array.ndim:
        raise TypeError(f"{name} has shape {array.shape}: pass a single number")
    return float(array)


def count(name: str, value: Any, low: int, high: int) -> int:
    """Return `value` as an int from `low` to `high`. A whole float, such as 1e3, will do."""
    if isinstance(value, bool) or not isinstance(value, int):
        number = _as_floats(name, value)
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


def exponent(name: str, value: float) -> float:
    """Return an α if `name` ends in alpha, and otherwise a β."""
    high, ends = (2, "()") if name.endswith("alpha") else (1, "(]")
    value = real(name, value, 0, high, ends)
    if value < 1e-100:  # α/β and its reciprocal must stay well inside float64
        raise ValueError(f"{name} = {value} is too small to compute with: pass at least 1e-100")
    return value


def exponents(alpha: float, beta: float) -> tuple[float, float]:
    """Return the equation's two parameters, checked."""
    return exponent("alpha", alpha), exponent("beta", beta)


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


def sample(name: str, f: Function, x: Array, *, finite: bool = True) -> Array:
    """Evaluate the caller's function on `x`, whether it was written for arrays or scalars."""
    if not callable(f):
        raise TypeError(
            f"{name} is a {type(f).__name__}: pass a function, such as "
            "lambda x: np.exp(-x**2), or for a table lambda x: np.interp(x, xs, ys, 0, 0)"
        )
    with np.errstate(all="ignore"):  # values that are not finite get their own error
        try:
            result = f(x.flatten())
            result = None if _is_truncated(f, x.ravel(), np.asarray(result)) else result
        except Exception:  # a real fault in f comes up again below
            result = None
        if np.shape(result) != (x.size,):
            result = [_sample_point(name, f, point) for point in x.ravel().tolist()]
    if np.iscomplexobj(result):
        raise TypeError(f"{name} returns complex values: treat the real and imaginary parts apart")
    result = np.asarray(result)
    values = _as_floats(f"{name}(x)", result * 1.0 if result.dtype == bool else result)
    if values.shape != (x.size,):
        raise ValueError(f"{name} returns {values.shape[1:]} values a point: it must return one")
    if finite:
        require_finite(name, x.ravel(), values)
    return values.reshape(x.shape)


def _is_truncated(f: Function, x: Array, result: NDArray[Any]) -> bool:
    """np.vectorize takes its type from the first value: a leading 0 makes all integers."""
    spots = range(0, x.size, 1 + x.size // 500) if result.dtype.kind in "iu" else []
    return any(f(x[i : i + 1].copy()) != result[i] for i in spots)


def _sample_point(name: str, f: Function, point: float) -> Any:
    try:
        return f(point)
    except ArithmeticError:  # where NumPy would have returned inf or NaN
        return math.nan
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name}({point:g}) failed: {error}") from error


def require_finite(name: str, x: Array, values: Array) -> None:
    """Raise an error that names the point nearest to 0 where `values` is NaN or infinite."""
    bad = np.flatnonzero(~np.isfinite(values))
    if bad.size:
        first = bad[np.argmin(np.abs(x[bad]))]
        raise ValueError(
            f"{name}({x[first]:g}) = {values[first]} is not finite: "
            f"give {name} a finite value there"
        )
