"""Exact solutions. Nothing here uses the Hermite basis or a time-stepping scheme."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.convolution import accuracy, values
from ekpaper.functions.m_wright import m_wright
from ekpaper.inputs.function_of_x import Data
from ekpaper.inputs.source import Sources
from ekpaper.solver import pose
from ekpaper.threads import one_thread

_PROMISE = 1e-11  # of the peak of u₀


def green(
    t: ArrayLike, x: ArrayLike, *, alpha: float, beta: float, diffusivity: float = 1.0
) -> Array:
    """The Green function ``M_{β/2}(|x|/w) / (2w)``, with w = √(κt^α), for t > 0.

    Returns
    -------
    float or ndarray
        The values: the shape of `x` for one time, and ``(len(t), *x.shape)`` for several.

    Examples
    --------
    >>> print(f"{green(1, 0, alpha=1, beta=1):.8f}")  # the heat kernel, 1/√(4π)
    0.28209479
    """
    alpha, beta = checks.exponents(alpha, beta)
    times, x = _times_by_points(checks.times(t, "(]"), x)
    width = math.sqrt(checks.diffusivity(diffusivity)) * times ** (alpha / 2)
    with np.errstate(over="ignore"):
        return m_wright(np.abs(x) / width, beta / 2) / (2 * width)


def gaussian_solution(t: ArrayLike, x: ArrayLike, *, alpha: float) -> Array:
    """The closed form for β = 1 and u₀ = exp(−x²/2).

    Returns
    -------
    float or ndarray
        The values: the shape of `x` for one time, and ``(len(t), *x.shape)`` for several.

    Examples
    --------
    >>> print(gaussian_solution(1.5, 0, alpha=1))
    0.5
    """
    times, x = _times_by_points(checks.times(t), x)
    variance = 1 + 2 * times ** checks.exponent("alpha", alpha)
    return np.exp(-(x**2) / (2 * variance)) / np.sqrt(variance)


@one_thread()
def exact_solution(
    u0: Data,
    t: ArrayLike,
    x: ArrayLike,
    *,
    alpha: float,
    beta: float,
    diffusivity: float = 1.0,
    source: Sources = None,
) -> Array:
    """The values at `x` of u₀ convolved with the Green function.

    The arguments and the method are those of `solve` with no basis, and `u0` is sampled at
    the points `x` as well.

    Returns
    -------
    float or ndarray
        The values: the shape of `x` for one time, and ``(len(t), *x.shape)`` for several.

    Warns
    -----
    AccuracyWarning
        If the estimated error is above 1e-11 of the peak of `u0`, or 1e-8 with a source.

    Examples
    --------
    >>> print(f"{exact_solution(lambda x: np.exp(-x**2 / 2), 1.5, 0, alpha=1, beta=1):.11f}")
    0.50000000000
    """
    times = checks.times(t)
    _, x = _times_by_points(times, x)
    problem = pose(u0, source, times, alpha, beta, diffusivity, extra_points=x)
    accuracy.check(problem, "exact_solution", _PROMISE)
    return values.values(problem, x).reshape(times.shape + x.shape)[()]


def _times_by_points(times: Array, x: ArrayLike) -> tuple[Array, Array]:
    x = checks.reals("x", x)
    checks.storable("times × points", times.size * x.size, "pass fewer times or points")
    return times.reshape(times.shape + (1,) * x.ndim), x
