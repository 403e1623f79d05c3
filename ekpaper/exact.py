"""Exact solutions. Nothing here uses the Hermite basis or a time-stepping scheme."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ekpaper import checks, piecewise
from ekpaper.checks import Array, Function
from ekpaper.initial import InitialData, examine
from ekpaper.piecewise import Values
from ekpaper.special import m_wright, m_wright_reach, mittag_leffler

_SMOOTH_PANELS = 40  # data that need more have a spectrum too intricate to be worth fitting


def green(t: ArrayLike, x: ArrayLike, *, alpha: float, beta: float) -> Array:
    """The Green function M_{β/2}(|x| / t^(α/2)) / (2 t^(α/2)), for t > 0.

    The result has the shape of `x` for one time, and (len(t), *x.shape) for several.

    Examples
    --------
    >>> print(f"{green(1, 0, alpha=1, beta=1):.8f}")  # the heat kernel, 1/√(4π)
    0.28209479
    """
    alpha, beta = checks.exponents(alpha, beta)
    times, x = _times_by_points(checks.times(t, "(]"), x)
    width = times ** (alpha / 2)
    with np.errstate(over="ignore"):
        return np.asarray(m_wright(np.abs(x) / width, beta / 2) / (2 * width))[()]


def gaussian_solution(t: ArrayLike, x: ArrayLike, *, alpha: float) -> Array:
    """The closed form for β = 1 and u₀ = exp(−x²/2), shaped like `green`.

    Examples
    --------
    >>> print(gaussian_solution(1.5, 0, alpha=1))
    0.5
    """
    times, x = _times_by_points(checks.times(t), x)
    variance = 1 + 2 * times ** checks.exponent("alpha", alpha)
    return np.asarray(np.exp(-(x**2) / (2 * variance)) / np.sqrt(variance))[()]


def exact_solution(u0: Function, t: ArrayLike, x: ArrayLike, *, alpha: float, beta: float) -> Array:
    """The solution from its Fourier transform û(t, ξ) = E_β(−ξ² t^α) û₀(ξ).

    Where jumps, slow tails or distant bumps make û hard to integrate, u₀ is convolved with the
    Green function instead.

    Parameters
    ----------
    u0 : callable
        Finite and decaying. It is examined at 0 and for 1e-12 ≤ |x| ≤ 1e12, in steps of 0.1%.
    t : float or sequence of float
        Times, t ≥ 0.
    x : float or array_like
        The result has this shape for one time, and (len(t), *x.shape) for several.
    alpha, beta : float
        0 < α < 2 and 0 < β ≤ 1.

    Warns
    -----
    AccuracyWarning
        If the estimated error is above 1e-11 of the peak of `u0`.

    Examples
    --------
    >>> print(f"{exact_solution(lambda x: np.exp(-x**2 / 2), 1.5, 0, alpha=1, beta=1):.11f}")
    0.50000000000
    """
    alpha, beta = checks.exponents(alpha, beta)
    times = checks.times(t)
    x = _times_by_points(times, x)[1]
    data = examine(u0)
    values, error = np.empty((times.size, x.size)), 0.0
    for row, time in enumerate(times.flat):
        values[row], estimate = evolve_exactly(data, time**alpha, beta, x.ravel())
        error = max(error, estimate)
    if error > 1e-11 * data.peak:
        checks.warn(
            f"exact_solution has an estimated error of {error / data.peak:.0e} relative to the "
            "peak of u0, above 1e-11: smooth the finest details of u0, or cut off its slow tail"
        )
    return values.reshape(times.shape + x.shape)[()]


def _times_by_points(times: Array, x: ArrayLike) -> tuple[Array, Array]:
    x = checks.reals("x", x)
    checks.storable("times × points", times.size * x.size, "pass fewer times or points")
    return times.reshape(times.shape + (1,) * x.ndim), x


def evolve_exactly(data: InitialData, clock: float, beta: float, x: Array) -> tuple[Array, float]:
    """The solution at `clock` = t^α on a flat array `x`, and an estimate of its largest error."""
    if clock == 0:
        return data.function(x), 0.0
    pieces = data.pieces
    if not len(pieces):
        return np.zeros(x.size), 0.0
    # The evolution averages u₀, so errors in u₀ do not grow, and narrow ones spread out.
    green_peak = 1 / (2 * math.sqrt(clock) * math.gamma(1 - beta / 2))
    error = min(pieces.errors.max(), pieces.error_area * green_peak) + data.beyond
    if len(pieces) <= _SMOOTH_PANELS:
        # û times exp(−iξ·origin) hardly oscillates, so it too is piecewise polynomial.
        origin, xi = pieces.centre, pieces.wavenumbers(math.sqrt(clock))

        def spectrum(xi: Array) -> Values:
            return mittag_leffler(-(xi**2) * clock, beta) * pieces.fourier(xi, origin)

        fitted = piecewise.fit(spectrum, xi, spectrum(xi), 256, scale=pieces.magnitudes()[2].sum())
        if fitted.error_area < 1e-12 * data.peak:
            parts = np.array_split(origin - x, 1 + x.size // 2**14)
            values = np.concatenate([fitted.fourier(part).real for part in parts]) / math.pi
            return values, error + fitted.error_area / math.pi
    return _convolve(data, math.sqrt(clock), beta, x), error


def _convolve(data: InitialData, width: float, beta: float, x: Array) -> Array:
    """∫ M_{β/2}(|z|) u₀(x − width·z) dz / 2, by Gauss's rule between the panel ends of both."""
    z = np.linspace(0, m_wright_reach(beta / 2, 34), 20)
    kernel = piecewise.fit(lambda z: m_wright(np.abs(z), beta / 2), z, m_wright(z, beta / 2), 64)
    kernel_ends, data_ends = np.append(-kernel.ends, kernel.ends), data.pieces.ends
    nodes, weights = np.polynomial.legendre.leggauss(24)
    values = np.zeros(x.size)
    for i, point in enumerate(x):
        nearby = point - data_ends[np.abs(point - data_ends) < width * kernel.ends[-1]]
        ends = np.union1d(kernel_ends, nearby / width)
        half = np.diff(ends)[:, None] / 2
        z = ends[:-1, None] + half * (1 + nodes)
        values[i] = np.sum(half * weights * kernel(np.abs(z)) * data.function(point - width * z))
    return values / 2
