"""The Erdélyi–Kober integral I and derivative D of a given function."""

import math

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike
from scipy.special import gammaln

from ekpaper import checks
from ekpaper.checks import Array, Function

_WINDOW = chebyshev.chebpts1(21)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_WINDOW, _WINDOW.size - 1))


def integral(f: Function, t: ArrayLike, *, eta: float, gamma: float, mu: float) -> Array:
    """The Erdélyi–Kober fractional integral of `f`.

        I f(t) = 1/Γ(μ) ∫₀¹ y^γ (1 − y)^(μ−1) f(t y^(1/η)) dy

    Parameters
    ----------
    f : callable
        Smooth on (0, t]. At 0 it may behave like any power above −η(γ + 1).
    t : float or array_like
        Times, t ≥ 0. The result has the same shape.
    eta, gamma, mu : float
        η > 0, γ > −1 and μ > 0.

    Warns
    -----
    AccuracyWarning
        If the estimated error is above 1e-11 of I|f|.

    Examples
    --------
    >>> print(f"{integral(lambda t: t**2, 3, eta=1, gamma=0, mu=1):.10f}")
    3.0000000000
    """
    eta, gamma = checks.real("eta", eta, 0), checks.real("gamma", gamma, -1)
    mu, times = checks.real("mu", mu, 0), checks.reals("t", t, 0, ends="[)")
    values, errors = _integrate(f, times.ravel(), eta, gamma, mu)
    _report("integral", errors, 1e-11)
    return values.reshape(times.shape)[()]


def derivative(f: Function, t: ArrayLike, *, eta: float, gamma: float, mu: float) -> Array:
    """The Erdélyi–Kober fractional derivative of `f`, which undoes `integral`.

        D f = Π_{j=1..n} (γ + j + (t/η) d/dt) I^(γ+μ, n−μ) f,   n = ⌈μ⌉

    Parameters
    ----------
    f : callable
        As for `integral`. It is also evaluated beyond t, as far as 1.65 t.
    t : float or array_like
        Times, t ≥ 0. The result has the same shape.
    eta, gamma, mu : float
        η > 0, 0 ≤ μ ≤ 3 and γ > −1 − μ.

    Warns
    -----
    AccuracyWarning
        If the estimated error is above 1e-7 of the larger of |D f| and |f|.

    Examples
    --------
    >>> print(f"{derivative(lambda t: t**2, 3, eta=1, gamma=0, mu=1):.6f}")
    27.000000
    """
    eta, mu = checks.real("eta", eta, 0), checks.real("mu", mu, 0, 3, "[]")
    gamma, times = checks.real("gamma", gamma, -1 - mu), checks.reals("t", t, 0, ends="[)")
    order, flat = math.ceil(mu), times.ravel()
    if order == 0:
        return checks.sample("f", f, times)[()]

    values, errors = np.zeros(flat.size), np.full(flat.size, np.inf)
    for radius in 0.5 / 4.0 ** np.arange(6):
        todo = np.flatnonzero(errors > 1e-9)
        if todo.size == 0:
            break
        # t d/dt is d/d(log t), so interpolate on a window in log t and differentiate that.
        window = np.outer(flat[todo], np.exp(radius * _WINDOW))
        try:
            if order == mu:
                inner = checks.sample("f", f, window)
            else:
                inner = _integrate(f, window.ravel(), eta, gamma + mu, order - mu)[0]
        except ValueError:
            if radius < 1e-3 and np.isinf(errors).any():
                raise
            continue  # f may end soon after t: try a narrower window
        value, error = _differentiate(inner.reshape(window.shape), eta * radius, gamma, order)
        better = error < errors[todo]
        values[todo[better]], errors[todo[better]] = value[better], error[better]
    _report("derivative", errors, 1e-7)
    return values.reshape(times.shape)[()]


def _report(what: str, errors: Array, promised: float) -> None:
    if np.any(errors > promised):
        checks.warn(
            f"the {what} has an estimated relative error of {errors.max():.0e}, above "
            f"{promised:.0e}: f is too rough or varies too fast; smooth its jumps and kinks"
        )


def _differentiate(samples: Array, unit: float, gamma: float, order: int) -> tuple[Array, Array]:
    """Apply Π (γ + j + d/dy / unit) at y = 0 to each row of samples on the window."""
    series = np.eye(_WINDOW.size)
    for j in range(1, order + 1):
        slope = np.pad(chebyshev.chebder(series), ((0, 1), (0, 0)))
        series = (gamma + j) * series + slope / unit
    gain = chebyshev.chebval(0.0, series)

    coefficients = samples @ _TO_CHEBYSHEV.T
    size = np.abs(samples).max(axis=1)
    noise = np.maximum(np.abs(coefficients[:, -4:]).max(axis=1), 2e-16 * size)
    # Differentiation would amplify the coefficients that are only noise.
    signal = np.abs(coefficients) > 3 * noise[:, None]
    signal[:, 0] = True
    value = (coefficients * signal) @ gain
    kept = _WINDOW.size - np.argmax(signal[:, ::-1], axis=1)
    error = 3 * noise * np.cumsum(np.abs(gain))[np.minimum(kept + 1, _WINDOW.size - 1)]
    centre = np.abs(samples[:, _WINDOW.size // 2])
    return value, error / np.maximum(np.maximum(np.abs(value), centre), 1e-3 * size + 1e-300)


def _integrate(f: Function, t: Array, eta: float, gamma: float, mu: float) -> tuple[Array, Array]:
    """Return I f and its estimated relative error, by the tanh-sinh rule."""
    values, errors = np.zeros(t.size), np.full(t.size, np.inf)
    for points in (2**9, 2**12, 2**15, 2**18):
        todo = np.flatnonzero(errors > 1e-12)
        for start in range(0, todo.size, 2**20 // points):
            rows = todo[start : start + 2**20 // points]
            terms = _terms(f, t[rows, None], eta, gamma, mu, points)
            values[rows] = terms.sum(axis=1)
            # Two coarser rules, since at a jump one of them can agree by chance.
            change = [np.abs(values[rows] - k * terms[:, ::k].sum(axis=1)) for k in (2, 3)]
            errors[rows] = np.max(change, axis=0) / (np.abs(terms).sum(axis=1) + 1e-300)
    return values, errors


def _terms(f: Function, t: Array, eta: float, gamma: float, mu: float, points: int) -> Array:
    # Near γ = −1 the integral feels arguments below the smallest float. Under a floor,
    # f is therefore continued by the power that it follows just above.
    floor = np.minimum(np.maximum(-600 / max(1, eta * (gamma + 1)), -680 - np.log(t + 1e-300)), -1)
    lowest, higher = checks.sample("f", f, t * np.exp(floor * [1, 0.75])).T[:, :, None]
    with np.errstate(all="ignore"):
        power = np.log(lowest / higher) / (floor / 4)
    power[~np.isfinite(power)] = 0
    decay = float(np.min(gamma + 1 + power / eta))
    if decay < 1e-12 * (gamma + 1):
        raise ValueError(
            f"f behaves like t^{power.min():.6g} at 0, so the integral diverges: "
            f"the power must be above {-eta * (gamma + 1):.6g}"
        )

    start, stop = -np.arcsinh(50 / min(decay, 1)), np.arcsinh(50 / min(mu, 1))
    u = np.linspace(start, stop, points + 1)
    log_y, log_rest = -np.logaddexp(0, -np.sinh(u)), -np.logaddexp(0, np.sinh(u))
    samples = checks.sample("f", f, t * np.exp(np.maximum(log_y / eta, floor)))
    log_weight = (gamma + 1) * log_y + mu * log_rest - gammaln(mu)
    continued = power * np.minimum(log_y / eta - floor, 0)
    spacing = np.cosh(u) * (stop - start) / points
    return np.asarray(samples * np.exp(log_weight + continued) * spacing)
