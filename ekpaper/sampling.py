"""Evaluate a caller's function, whether it was written for arrays or for scalars."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ekpaper import checks
from ekpaper.checks import Array, Function


def sample(name: str, f: Function, x: Array, *, finite: bool = True) -> Array:
    """The real values of `f` at `x`. `name` is "u0", say, or "source(t=1)"."""
    if not callable(f):
        raise TypeError(
            f"{name} is a {type(f).__name__}: pass a function, such as "
            "lambda x: np.exp(-x**2), or for a table lambda x: np.interp(x, xs, ys, 0, 0)"
        )
    flat = x.ravel()
    with np.errstate(all="ignore"):  # values that are not finite get their own error
        try:
            result = np.asanyarray(f(flat.copy()))
            whole = not _is_truncated(f, flat, result)
        except Exception:  # a real fault in f comes up again below
            result, whole = np.empty(0), False
        if whole and result.ndim == 0 and _ignores_x(f, result):
            result = np.full(x.size, result)
        if not whole or result.shape != flat.shape:
            result = _sample_points(name, f, flat)
    if result.dtype == object and any(value is None for value in result.flat):
        raise TypeError(f"{name} returns None: pass a function that returns its values")
    if np.iscomplexobj(result):
        raise TypeError(f"{name} returns complex values: treat the real and imaginary parts apart")
    values = checks.floats(_call(name, "x"), result * 1.0 if result.dtype == bool else result)
    if finite:
        require_finite(name, flat, values)
    return values.reshape(x.shape)


def require_finite(name: str, x: Array, values: Array) -> None:
    """Raise an error that names the point nearest to 0 where `values` is NaN or infinite."""
    if not np.isfinite(values).all():
        bad = np.flatnonzero(~np.isfinite(values))
        first = bad[np.argmin(np.abs(x[bad]))]
        spike = name == "u0" and bad.size == 1 and np.isinf(values[first])
        advice = ", or for a delta use green" if spike else ""
        if bad.size > 1 and name != "f":
            advice = ". An interpolant needs one beyond its table, as a Profile has, and math.exp "
            advice += "overflows where np.exp does not"
        raise ValueError(
            f"{_call(name, f'{x[first]:g}')} = {values[first]} is not finite: give it a finite "
            f"value there{advice}"
        )


def require_one_dimension(name: str, f: Function, x: Array, values: Array) -> None:
    """Refuse a function of a point in the plane or in space, which scalars would slip through.

    It returns one value for several coordinates, and takes its far value as soon as any one
    of them is far. A sum over terms, written for scalars, does not.
    """
    near, far = x[np.argmax(np.abs(values - values[-1]))], x[-1]
    for size in (2, 3):
        try:
            with np.errstate(all="ignore"):
                centre = np.reshape(f(np.full(size, near)), ())
                corners = [*np.where(np.eye(size), far, near), np.full(size, far)]
                away = np.array([f(corner) for corner in corners], float).reshape(size + 1)
                change = np.abs(centre - away[-1])
        except Exception:  # so it is no such function
            continue
        if np.ptp(away) < 1e-6 * change:
            raise ValueError(
                f"{name} takes a point with several coordinates, but the equation is "
                "one-dimensional: pass a function of x alone, with one value for each x"
            )


def is_float32(values: Array) -> bool:
    """Whether the values were rounded to float32, and are not just a few round levels."""
    with np.errstate(over="ignore"):
        return bool(np.all(values.astype(np.float32) == values)) and np.unique(values).size > 50


def _call(name: str, x: str) -> str:
    return f"{name[:-1]}, x={x})" if name.endswith(")") else f"{name}({x})"


def _ignores_x(f: Function, result: NDArray[Any]) -> bool:
    try:
        return bool(f(object()) == result)
    except Exception:
        return False


def _is_truncated(f: Function, x: Array, result: NDArray[Any]) -> bool:
    """np.vectorize takes its type from the first value: a leading 0 makes all integers."""
    if result.dtype.kind not in "iu" or result.shape != x.shape:
        return False
    nonzero = np.flatnonzero(result)
    spots = {*range(0, x.size, 1 + x.size // 500), *nonzero[:: 1 + nonzero.size // 20]}
    return any(f(x[i : i + 1].copy()) != result[i] for i in spots)


def _sample_points(name: str, f: Function, x: Array) -> NDArray[Any]:
    values = []
    for point in x.tolist():
        try:
            values.append(f(point))
        except ArithmeticError:  # where NumPy would have returned inf or NaN
            values.append(math.nan)
        except (TypeError, ValueError, IndexError) as error:
            signs = ("subscriptable", "unpack", "positional argument", "index", "axis", "matmul")
            hint = ". The equation is one-dimensional: x is one number, or a flat array of them"
            raise ValueError(
                f"{_call(name, f'{point:g}')} failed: {error}"
                + hint * any(sign in str(error) for sign in signs)
                + " For a table, pass a Profile." * (name == "u0" and "interpol" in str(error))
            ) from error
        if len(values) == 1 and np.ndim(values[0]):
            raise ValueError(
                f"{name} returns shape {np.shape(values[0])} for one point, but the equation is "
                "one-dimensional: it must return one value for each x"
            )
    return np.asarray(values)
