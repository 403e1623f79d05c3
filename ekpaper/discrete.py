"""The paper's weights c and d and its discrete operators L, G and K.

As printed, the weights subtract nearly equal numbers. Here every such difference is
rewritten with expm1 and log1p, or as an integral over one cell.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ekpaper import checks
from ekpaper.checks import Array, Function
from ekpaper.sampling import sample

_GAUSS = np.polynomial.legendre.leggauss(16)


def weights(steps: int, *, alpha: float, beta: float) -> Array:
    """The weights c_{n,1} … c_{n,n} of the rectangle rule L, for n = `steps`.

        c_{n,i} = [(1 − ((i−1)/n)^η)^β − (1 − (i/n)^η)^β] / Γ(1 + β),   η = α/β

    Examples
    --------
    >>> weights(4, alpha=1, beta=1)
    array([0.25, 0.25, 0.25, 0.25])
    """
    return _tabulate(rectangle_weights, steps, alpha, beta)


def derivative_weights(steps: int, *, alpha: float, beta: float) -> Array:
    """The weights d_{n,1} … d_{n,n} of K: the integrals of τ^η (1 − τ^η)^(β−1) over the cells.

    Examples
    --------
    >>> derivative_weights(2, alpha=1, beta=1)
    array([0.125, 0.375])
    """
    return _tabulate(_moment_weights, steps, alpha, beta)


def discrete_integral(f: Function, t: ArrayLike, *, steps: int, alpha: float, beta: float) -> Array:
    """The operator L f(t) = Σ c_{n,i} f(i t/n), which approximates I with η = α/β, γ = 0, μ = β.

    Examples
    --------
    >>> print(f"{discrete_integral(lambda t: t, 1, steps=100, alpha=1, beta=1):.3f}")
    0.505
    """
    return _apply(_integral_part, f, t, steps, alpha, beta)


def discrete_derivative(
    f: Function, t: ArrayLike, *, steps: int, alpha: float, beta: float, variant: str = "G"
) -> Array:
    """The operator G or K, which approximate D with η = α/β, γ = β − 1, μ = 1 − β.

        G f = β Lₙ + (β/α) n (Lₙ − Lₙ₋₁),   with L₀ = 0
        K f = β Lₙ + 1/Γ(β) Σ d_{n,i} n (f(t_i) − f(t_{i−1}))

    Examples
    --------
    >>> print(f"{discrete_derivative(np.exp, 1, steps=1000, alpha=1, beta=1, variant='K'):.2f}")
    2.72
    """
    checks.choice("variant", variant, "G", "K")
    return _apply(_g_part if variant == "G" else _k_part, f, t, steps, alpha, beta)


def _chunks(n: int) -> Iterator[Array]:
    """The indices 1 … n, in pieces small enough for the allocator to reuse their memory."""
    for start in range(1, n + 1, 2**13):
        yield np.arange(start, min(start + 2**13, n + 1), dtype=float)


def _tabulate(rule: Callable[..., Array], steps: int, alpha: float, beta: float) -> Array:
    n = checks.count("steps", steps, 1, checks.MAX_STEPS)
    alpha, beta = checks.exponents(alpha, beta)
    return np.concatenate([rule(n, i, alpha / beta, beta) for i in _chunks(n)])


def _apply(
    part: Callable[..., float], f: Function, t: ArrayLike, steps: int, alpha: float, beta: float
) -> Array:
    n = checks.count("steps", steps, 1, checks.MAX_STEPS)
    alpha, beta = checks.exponents(alpha, beta)
    times = checks.reals("t", t, 0, ends="[)")

    values = [
        math.fsum(part(f, time, n, i, alpha / beta, beta) for i in _chunks(n))
        for time in times.flat
    ]
    return np.reshape(values, times.shape)[()]


def _integral_part(f: Function, t: float, n: int, i: Array, eta: float, beta: float) -> float:
    return float(np.sum(rectangle_weights(n, i, eta, beta) * sample("f", f, t * (i / n))))


def _g_part(f: Function, t: float, n: int, i: Array, eta: float, beta: float) -> float:
    integral = _integral_part(f, t, n, i, eta, beta)
    if n == 1:
        return (beta + 1 / eta) * integral
    # By parts, Γ(1+β) (Lₙ − Lₙ₋₁) = Σ_{j<n} [(1 − (j/n)^η)^β − (1 − (j/(n−1))^η)^β] Δf_j.
    j = i[i < n]
    change = _power_drop(_log_ratio(j, n - 1, eta), _log_ratio(n - 1, n, eta), beta)
    slope = float(np.sum(change * _slopes(f, t, np.append(j, j[-1:] + 1) / n)))
    return beta * integral + slope / (eta * math.gamma(1 + beta))


def _k_part(f: Function, t: float, n: int, i: Array, eta: float, beta: float) -> float:
    slope = np.sum(_moment_weights(n, i, eta, beta) * _slopes(f, t, np.append(i[0] - 1, i) / n))
    return beta * _integral_part(f, t, n, i, eta, beta) + float(slope) / math.gamma(beta)


def _slopes(f: Function, t: float, fractions: Array) -> Array:
    """n (f(t_i) − f(t_{i−1})). Dividing by the steps as rounded cancels the mesh's rounding."""
    mesh = t * fractions
    return np.diff(sample("f", f, mesh)) * (t / np.maximum(np.diff(mesh), 5e-324))


def _log_ratio(low: Array | int, high: Array | int, eta: float) -> Array:
    """log (low/high)^η, to full relative precision."""
    with np.errstate(divide="ignore"):
        return np.asarray(-eta * np.log1p(np.divide(high - low, low)))


def _power_drop(log_x: Array, log_shrink: Array, beta: float) -> Array:
    """(1 − x·shrink)^β − (1 − x)^β, for x and shrink in [0, 1]."""
    rest, gain = -np.expm1(log_x), -np.exp(log_x) * np.expm1(log_shrink)
    with np.errstate(divide="ignore"):
        return np.asarray((rest + gain) ** beta * -np.expm1(-beta * np.log1p(gain / np.abs(rest))))


def _far_from_ends(n: int, i: Array, eta: float) -> bool:
    return bool(i[0] > 4096 * max(1, eta) and n - i[-1] > 4096)


def _smooth_cells(n: int, i: Array, eta: float, beta: float, k: int) -> Array:
    """The integrals of g = τ^(η+k−1) (1 − τ^η)^(β−1) over cells far from both ends.

    There the midpoint rule with its first correction, g″/24, is exact to rounding.
    """
    middle = i - 0.5
    log_x = -eta * np.log1p((n - middle) / middle)
    x, rest = np.exp(log_x), -np.expm1(log_x)
    pull = (1 - beta) * eta * x / rest
    slope = eta + k - 1 + pull  # of log g in log τ
    correction = (slope * (slope - 1) + eta * pull / rest) / (24 * middle**2)
    return np.asarray(x * rest ** (beta - 1) * (1 + correction) / (n if k else middle))


def rectangle_weights(n: int, i: Array, eta: float, beta: float) -> Array:
    """c_{n,i} for the given indices, without argument checks."""
    if _far_from_ends(n, i, eta):
        return _smooth_cells(n, i, eta, beta, 0) * (eta / math.gamma(beta))
    drop = _power_drop(_log_ratio(i, n, eta), _log_ratio(i - 1, i, eta), beta)
    return drop / math.gamma(1 + beta)


def _moment_weights(n: int, i: Array, eta: float, beta: float) -> Array:
    """d_{n,i}: Gauss quadrature in the cells, incomplete beta functions at the singular ends."""
    if _far_from_ends(n, i, eta):
        return _smooth_cells(n, i, eta, beta, 1)
    d = np.zeros_like(i)
    for node, weight in zip(*_GAUSS, strict=True):
        back = (1 - node) / 2
        log_x = -eta * np.log1p((n - i + back) / (i - back))
        d += weight / (2 * n) * np.exp(log_x) * (-np.expm1(log_x)) ** (beta - 1)

    a = 1 + 1 / eta
    whole = special.beta(a, beta) / eta
    steep = i <= 1 + eta / 4
    ends = np.exp([_log_ratio(i[steep] - 1, n, eta), _log_ratio(i[steep], n, eta)])
    d[steep] = whole * np.diff(special.betainc(a, beta, ends), axis=0)[0]
    if i[-1] == n and not steep[-1]:
        d[-1] = whole * special.betainc(beta, a, -np.expm1(_log_ratio(n - 1, n, eta)))
    return d
