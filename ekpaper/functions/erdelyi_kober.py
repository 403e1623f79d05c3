"""The Erdélyi–Kober integral I and derivative D of a given function."""

import math

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike
from scipy.special import gammaln

from ekpaper import checks
from ekpaper.checks import TINY, Array, Function
from ekpaper.functions.chunks import chunks
from ekpaper.functions.sampling import Sampler

_INTEGRAL_PROMISE = 1e-11
_DERIVATIVE_PROMISE = 1e-7
_MARGIN = 10  # refinement goes on until the estimate is this far below the promise
_ROUNDING = 2e-16

# D differentiates an interpolant on a window in log t. Wide windows suit smooth functions.
_WINDOW = chebyshev.chebpts2(21)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_WINDOW, _WINDOW.size - 1))
_WINDOW_RADII = (0.5, 2, 8, *0.5 / 3.0 ** np.arange(1, 9))
_SIGNAL = 3  # a coefficient counts if it is this many times the noise

_FEW_TIMES = 256  # so few can afford a closer first look
_DEPTH = 50  # the rule ends where its weight has fallen to exp(−50)
_LOWEST_LOG = -680  # the logarithm of a number safely above underflow
_LOWEST_LOG_RATIO = -600  # the same for (τ/t)^power, with room for the function's own factor
_SHALLOWEST_FLOOR = -30  # a function must at least be finite down to τ/t = exp(−30)
_DIVERGENT = 1e-12  # a relative rate of decay that cannot be told from none


def integral(f: Function, t: ArrayLike, *, eta: float, gamma: float, mu: float) -> Array:
    """The Erdélyi–Kober fractional integral of `f`.

    Section 2 of the paper defines it as::

        I f(t) = 1/Γ(μ) ∫₀¹ y^γ (1 − y)^(μ−1) f(t y^(1/η)) dy

    Parameters
    ----------
    f : callable
        Smooth on (0, t]. At 0 it may behave like any power above −η(γ + 1). A feature
        narrower than about 0.5% of t (or t/η, if η < 1) can be missed.
    t : float or array_like
        Times, t ≥ 0.
    eta, gamma, mu : float
        η > 0, γ > −1 and μ > 0.

    Returns
    -------
    float or ndarray
        I f(t), shaped like `t`.

    Warns
    -----
    AccuracyWarning
        If the estimated error is above 1e-11 of the integral of ``|f|``.

    Examples
    --------
    >>> print(f"{integral(lambda t: t**2, 3, eta=1, gamma=0, mu=1):.10f}")
    3.0000000000
    """
    eta = checks.real("eta", eta, 0)
    gamma = checks.real("gamma", gamma, -1)
    mu = checks.real("mu", mu, 0)
    times = checks.reals("t", t, 0, ends="[)")
    values, errors = _integrate(Sampler("f", f), times.ravel(), eta, gamma, mu)
    _report("integral", errors, _INTEGRAL_PROMISE)
    return values.reshape(times.shape)[()]


def derivative(f: Function, t: ArrayLike, *, eta: float, gamma: float, mu: float) -> Array:
    """The Erdélyi–Kober fractional derivative of `f`, which undoes `integral`.

    Section 2 of the paper defines it as::

        D f = Π_{j=1..n} (γ + j + (t/η) d/dt) I^(γ+μ, n−μ) f,   n = ⌈μ⌉

    Parameters
    ----------
    f : callable
        As for `integral`. It is never evaluated beyond t.
    t : float or array_like
        Times, t ≥ 0.
    eta, gamma, mu : float
        η > 0, 0 ≤ μ ≤ 3 and γ > −1 − μ.

    Returns
    -------
    float or ndarray
        D f(t), shaped like `t`.

    Warns
    -----
    AccuracyWarning
        If the estimated error is above 1e-7 of the larger of ``|D f|`` and ``|f|``.

    Examples
    --------
    >>> print(f"{derivative(lambda t: t**2, 3, eta=1, gamma=0, mu=1):.6f}")
    27.000000
    """
    eta = checks.real("eta", eta, 0)
    mu = checks.real("mu", mu, 0, 3, "[]")
    gamma = checks.real("gamma", gamma, -1 - mu)
    times = checks.reals("t", t, 0, ends="[)")
    sampler = Sampler("f", f)
    order = math.ceil(mu)
    if order == 0:
        return sampler(times)[()]

    values = np.zeros(times.size)
    errors = np.full(times.size, np.inf)
    for radius in _WINDOW_RADII:
        todo = np.flatnonzero(errors > _DERIVATIVE_PROMISE / _MARGIN)
        if todo.size == 0:
            break
        # t d/dt is d/d(log t), so interpolate in log t on a window that ends at t.
        window = np.outer(times.ravel()[todo], np.exp(radius * (_WINDOW - 1)))
        try:
            inner, floor_error = _integrate(sampler, window.ravel(), eta, gamma + mu, order - mu)
        except ValueError:
            if radius == _WINDOW_RADII[-1] and np.isinf(errors).any():
                raise
            continue  # a whole-number order needs f only near t: try a narrower window
        value, error = _differentiate(inner.reshape(window.shape), eta * radius, gamma, order)
        error += floor_error.reshape(window.shape).max(axis=1)
        better = error < errors[todo]
        values[todo[better]] = value[better]
        errors[todo[better]] = error[better]
    _report("derivative", errors, _DERIVATIVE_PROMISE)
    return values.reshape(times.shape)[()]


def _report(what: str, errors: Array, promised: float) -> None:
    if np.any(errors > promised):
        checks.warn(
            f"the {what} has an estimated relative error of {errors.max():.0e}, above "
            f"{promised:.0e}: smooth the jumps and kinks of f; if it has none, f still varies "
            "where t underflows, so substitute s = t^eta and pass eta=1"
        )


def _differentiate(samples: Array, unit: float, gamma: float, order: int) -> tuple[Array, Array]:
    """Π (γ + j + d/dy / unit) at y = 1 of each row of samples, and its relative error."""
    series = np.eye(_WINDOW.size)
    for j in range(1, order + 1):
        slope = np.pad(chebyshev.chebder(series), ((0, 1), (0, 0)))
        series = (gamma + j) * series + slope / unit
    gain = chebyshev.chebval(1.0, series)  # what each coefficient adds to the result

    coefficients = samples @ _TO_CHEBYSHEV.T
    size = np.abs(samples).max(axis=1)
    noise = np.maximum(np.abs(coefficients[:, -4:]).max(axis=1), _ROUNDING * size)
    # Differentiation would amplify the coefficients that are only noise.
    signal = np.abs(coefficients) > _SIGNAL * noise[:, None]
    signal[:, 0] = True
    value = (coefficients * signal) @ gain
    kept = _WINDOW.size - np.argmax(signal[:, ::-1], axis=1)
    error = _SIGNAL * noise * np.cumsum(np.abs(gain))[np.minimum(kept + 1, _WINDOW.size - 1)]
    # The last few samples give the size of f at t, even where it passes through 0.
    nearby = np.maximum(np.abs(samples[:, -1]), 0.1 * np.abs(samples[:, -3:]).max(axis=1))
    scale = np.maximum(np.abs(value), nearby)
    return value, error / np.maximum(scale, TINY)


def _integrate(f: Sampler, t: Array, eta: float, gamma: float, mu: float) -> tuple[Array, Array]:
    """Return I f and its estimated relative error, by the tanh-sinh rule."""
    if mu == 0:
        return f(t), np.zeros(t.size)
    values = np.zeros(t.size)
    errors = np.full(t.size, np.inf)
    of_floor = np.zeros(t.size)  # the error from continuing f, which no refinement removes
    sizes = [2**9, 2**12, 2**15, 2**18]
    for points in sizes[1:] if t.size <= _FEW_TIMES else sizes:
        todo = np.flatnonzero(errors > _INTEGRAL_PROMISE / _MARGIN + of_floor)
        for part in chunks(todo.size, points):
            rows = todo[part]
            terms, floor_error = _terms(f, t[rows, None], eta, gamma, mu, points)
            values[rows] = terms.sum(axis=1)
            size = np.abs(terms).sum(axis=1) + TINY
            # Two coarser rules, since at a jump one of them can agree by chance.
            changes = [np.abs(values[rows] - k * terms[:, ::k].sum(axis=1)) for k in (2, 3)]
            errors[rows] = np.max(changes, axis=0) / size
            of_floor[rows] = floor_error / size
    return values, errors + of_floor


def _terms(
    f: Sampler, t: Array, eta: float, gamma: float, mu: float, points: int
) -> tuple[Array, Array]:
    """The terms of the rule for each t, and the error that continuing f may add to their sum."""
    floor, power, drift = _near_zero(f, t, eta * (gamma + 1))
    decay = float(np.min(gamma + 1 + power / eta))
    if decay < _DIVERGENT * (gamma + 1):
        raise ValueError(
            f"f behaves like t^{power.min():.6g} as near to 0 as it can be evaluated, and for such "
            f"a power the integral diverges: the power must be above {-eta * (gamma + 1):.6g}"
        )

    start = -np.arcsinh(_DEPTH / min(decay, 1))
    stop = np.arcsinh(_DEPTH / min(mu, 1))
    u = np.linspace(start, stop, points + 1)
    log_y = -np.logaddexp(0, -np.sinh(u))
    log_rest = -np.logaddexp(0, np.sinh(u))  # of 1 − y
    samples = f(t * np.exp(np.maximum(log_y / eta, floor)))
    log_weight = (gamma + 1) * log_y + mu * log_rest - gammaln(mu)
    depth = np.maximum(floor - log_y / eta, 0)  # how far below the floor each node lies
    terms = samples * np.exp(log_weight - power * depth) * np.cosh(u) * (stop - start) / points
    share = np.minimum(drift * depth * (1 - 4 * depth / floor), 1)  # the drift goes on drifting
    return terms, np.sum(np.abs(terms) * share, axis=1)


def _near_zero(f: Sampler, t: Array, steepest: float) -> tuple[Array, Array, Array]:
    """The least log(τ/t) at which to evaluate f, the power that f follows there, and its drift.

    For small η(γ + 1) the integral feels arguments below the smallest float, so under
    that floor f is continued by the power.
    """
    floor = np.maximum(_LOWEST_LOG_RATIO / max(1, steepest), _LOWEST_LOG - np.log(t + TINY))
    floor = np.minimum(floor, -1)
    while True:  # formulas such as sin²t/t² fail long before t itself underflows
        arguments = t * np.exp(floor * [1, 0.75, 0.5])
        samples = f.unchecked(arguments)
        failed = ~np.isfinite(samples).all(axis=1, keepdims=True)
        if not np.any(failed & (floor < _SHALLOWEST_FLOOR)):
            break
        floor = np.where(failed, floor / 2, floor)
    f.require_finite(arguments, samples)
    with np.errstate(all="ignore"):
        powers = np.log(samples[:, :2] / samples[:, 1:]) / (floor / 4)
    power, higher = np.hsplit(np.where(np.isfinite(powers), powers, 0), 2)
    rounding = 5 * _ROUNDING * (1 + np.abs(power))
    return floor, power, np.maximum(np.abs(power - higher) - rounding, 0)
