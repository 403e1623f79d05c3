"""The weights c and d of Section 2.

Cut [0, 1] into n equal cells. Each weight is the integral of a kernel over cell i. As printed,
the formulas subtract nearly equal numbers, and at the sizes of Table 1 lose most of their digits.
So the two public functions state the formulas, and the rest evaluates them without that loss.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.functions.quadrature import gauss

_CHUNK = 2**13  # cells at once: few enough for the allocator to reuse their memory
_FAR = 4096  # cells; so far from both ends, Gauss's rule with two nodes is exact to rounding


def weights(steps: int, *, alpha: float, beta: float) -> Array:
    """The weights c_{n,1} … c_{n,n} of the rectangle rule L (Section 2), for n = `steps`::

        c_{n,i} = [(1 − ((i−1)/n)^η)^β − (1 − (i/n)^η)^β] / Γ(1 + β),   η = α/β

    Returns
    -------
    ndarray
        The n weights.

    Examples
    --------
    >>> weights(4, alpha=1, beta=1)
    array([0.25, 0.25, 0.25, 0.25])
    """
    return _for_all_cells(c, steps, alpha, beta)


def derivative_weights(steps: int, *, alpha: float, beta: float) -> Array:
    """The weights d_{n,1} … d_{n,n} of the operator K (Section 2), for n = `steps`::

        d_{n,i} = ∫ τ^η (1 − τ^η)^(β−1) dτ   from (i−1)/n to i/n

    The paper writes this integral with the hypergeometric function.

    Returns
    -------
    ndarray
        The n weights.

    Examples
    --------
    >>> derivative_weights(2, alpha=1, beta=1)
    array([0.125, 0.375])
    """
    return _for_all_cells(d, steps, alpha, beta)


def c(n: int, i: Array, eta: float, beta: float) -> Array:
    """Return c_{n,i} of Section 2, for ascending cell numbers `i`. Nothing is checked."""
    drop = power_drop(log_ratio(i, n, eta), log_ratio(i - 1, i, eta), beta)
    return drop / math.gamma(1 + beta)


def d(n: int, i: Array, eta: float, beta: float) -> Array:
    """Return d_{n,i} of Section 2, for ascending cell numbers `i`. Nothing is checked."""
    is_far = i[0] > _FAR * max(1, eta) and n - i[-1] > _FAR
    result = np.zeros_like(i)
    for node, weight in zip(*gauss(2 if is_far else 16), strict=True):
        back = (1 - node) / 2  # from the cell's right end, in cells
        log_x = -eta * np.log1p((n - i + back) / (i - back))  # x = τ^η
        result += weight / (2 * n) * np.exp(log_x) * (-np.expm1(log_x)) ** (beta - 1)

    # Gauss's rule fails where the kernel is singular. There, use the incomplete beta function.
    a = 1 + 1 / eta
    whole = special.beta(a, beta) / eta
    steep = i <= 1 + eta / 4
    x_left = np.exp(log_ratio(i[steep] - 1, n, eta))
    x_right = np.exp(log_ratio(i[steep], n, eta))
    result[steep] = whole * (special.betainc(a, beta, x_right) - special.betainc(a, beta, x_left))
    if i[-1] == n and not steep[-1]:
        result[-1] = whole * special.betainc(beta, a, -np.expm1(log_ratio(n - 1, n, eta)))
    return result


def cells(n: int) -> Iterator[Array]:
    """Yield the cell numbers i = 1 … n of Section 2's sums, a few thousand at a time."""
    for start in range(1, n + 1, _CHUNK):
        yield np.arange(start, min(start + _CHUNK, n + 1), dtype=float)


def log_ratio(low: Array | int, high: Array | int, eta: float) -> Array:
    """Return log (low/high)^η, for Section 2's weights, to full relative precision."""
    with np.errstate(divide="ignore"):
        return -eta * np.log1p(np.divide(high - low, low))


def power_drop(log_x: Array, log_shrink: Array, beta: float) -> Array:
    """Return (1 − x·shrink)^β − (1 − x)^β, the bracket in Section 2's c, for x, shrink ≤ 1."""
    rest = -np.expm1(log_x)  # 1 − x
    gain = -np.exp(log_x) * np.expm1(log_shrink)  # x − x·shrink
    with np.errstate(divide="ignore"):
        share = -np.expm1(-beta * np.log1p(gain / np.abs(rest)))  # abs: rest may be −0
    return (rest + gain) ** beta * share


def _for_all_cells(weight: Callable[..., Array], steps: int, alpha: float, beta: float) -> Array:
    n = checks.count("steps", steps, 1, checks.MAX_STEPS)
    alpha, beta = checks.exponents(alpha, beta)
    return np.concatenate([weight(n, i, alpha / beta, beta) for i in cells(n)])
