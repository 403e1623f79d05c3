"""The discrete operators L, G and K of Section 2, on the mesh t_i = i·t/n.

Theorem 1 says that each is of first order on a smooth function. Proposition 1 gives their orders
on a function that starts like t^α.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ekpaper import checks
from ekpaper.checks import Array, Function
from ekpaper.functions.sampling import Sampler
from ekpaper.paper.weights import c, cells, d, log_ratio, power_drop


def L(phi: Function, t: float, n: int, eta: float, beta: float) -> float:
    """The rectangle rule for the integral I (Section 2).

    Lₙ = Σ_{i=1..n} c_{n,i} φ(t_i)

    Returns
    -------
    float
        Lₙ, which approximates I φ(t).
    """
    return math.fsum(np.sum(c(n, i, eta, beta) * phi(t * (i / n))) for i in cells(n))


def G(phi: Function, t: float, n: int, eta: float, beta: float, L_n: float | None = None) -> float:
    """The derivative D by a difference quotient of L (Section 2). The scheme uses this one.

    G φ = β Lₙ + (n/η) (Lₙ − Lₙ₋₁),   L₀ = 0

    Pass `L_n` if you have it already.

    Returns
    -------
    float
        G φ, which approximates D φ(t).
    """
    L_n = L(phi, t, n, eta, beta) if L_n is None else L_n
    change = L_n if n == 1 else _change_of_L(phi, t, n, eta, beta)
    return beta * L_n + n / eta * change


def K(phi: Function, t: float, n: int, eta: float, beta: float, L_n: float | None = None) -> float:
    """The derivative D by difference quotients of φ (Section 2).

    K φ = β Lₙ + n/Γ(β) Σ_{i=1..n} d_{n,i} (φ(t_i) − φ(t_{i−1}))

    Pass `L_n` if you have it already.

    Returns
    -------
    float
        K φ, which approximates D φ(t).
    """
    L_n = L(phi, t, n, eta, beta) if L_n is None else L_n
    total = math.fsum(np.sum(d(n, i, eta, beta) * _increments(phi, t, n, i)) for i in cells(n))
    return beta * L_n + n / math.gamma(beta) * total


def discrete_integral(f: Function, t: ArrayLike, *, steps: int, alpha: float, beta: float) -> Array:
    """The operator L of Section 2, which approximates I with η = α/β, γ = 0 and μ = β.

    Parameters
    ----------
    f : callable
        The function of time.
    t : float or array_like
        Times, t ≥ 0.
    steps : int
        The number n of cells between 0 and each t.
    alpha, beta : float
        0 < α < 2 and 0 < β ≤ 1.

    Returns
    -------
    float or ndarray
        L f, in the shape of `t`.

    Examples
    --------
    >>> print(f"{discrete_integral(lambda t: t, 1, steps=100, alpha=1, beta=1):.3f}")
    0.505
    """
    return _apply(L, f, t, steps, alpha, beta)


def discrete_derivative(
    f: Function, t: ArrayLike, *, steps: int, alpha: float, beta: float, variant: str = "G"
) -> Array:
    """The operator G or K of Section 2, which approximate D with η = α/β, γ = β − 1, μ = 1 − β.

    The `variant` is "G" or "K". The other arguments are those of `discrete_integral`.

    Returns
    -------
    float or ndarray
        G f or K f, in the shape of `t`.

    Examples
    --------
    >>> print(f"{discrete_derivative(np.exp, 1, steps=1000, alpha=1, beta=1, variant='K'):.2f}")
    2.72
    """
    checks.choice("variant", variant, "G", "K")
    return _apply(G if variant == "G" else K, f, t, steps, alpha, beta)


def _apply(
    operator: Callable[..., float], f: Function, t: ArrayLike, steps: int, alpha: float, beta: float
) -> Array:
    n = checks.count("steps", steps, 1, checks.MAX_STEPS)
    alpha, beta = checks.exponents(alpha, beta)
    times = checks.reals("t", t, 0, ends="[)")
    phi = Sampler("f", f)
    values = [operator(phi, time, n, alpha / beta, beta) for time in times.flat]
    return np.reshape(values, times.shape)[()]


def _change_of_L(phi: Function, t: float, n: int, eta: float, beta: float) -> float:
    """Lₙ − Lₙ₋₁ in Section 2's G. G multiplies its rounding by n, so it is summed by parts.

    Γ(1 + β) (Lₙ − Lₙ₋₁) = Σ_{j<n} [(1 − (j/n)^η)^β − (1 − (j/(n−1))^η)^β] (φ(t_{j+1}) − φ(t_j))
    """
    parts = []
    for j in cells(n - 1):
        bracket = power_drop(log_ratio(j, n - 1, eta), log_ratio(n - 1, n, eta), beta)
        parts.append(np.sum(bracket * _increments(phi, t, n, j + 1)))
    return math.fsum(parts) / math.gamma(1 + beta)


def _increments(phi: Function, t: float, n: int, i: Array) -> Array:
    """φ(t_i) − φ(t_{i−1}) in Section 2's G and K, corrected for the rounding of the mesh."""
    mesh = t * (np.append(i[0] - 1, i) / n)
    rounded_steps = np.maximum(np.diff(mesh), math.ulp(0))
    return np.diff(phi(mesh)) * (t / rounded_steps) / n
