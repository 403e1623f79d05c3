"""The Mittag-Leffler function E_β, its contour rule, and the M-Wright function M_ν."""

import math

import numpy as np
import pymittagleffler
from numpy.typing import ArrayLike, NDArray
from scipy import special

from ekpaper import checks
from ekpaper.checks import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)
_LEVELS = np.concatenate([np.exp(np.arange(-40, 1.0, 1.25)), [2.5, 5, 10, 20, 45]])
_ANGLES = np.pi * special.expit(np.linspace(9, -60, 4000))


def mittag_leffler(z: ArrayLike, beta: float) -> Array:
    """The Mittag-Leffler function E_β(z) = Σ zᵏ/Γ(1 + βk), for real z ≤ 0 and 0 < β ≤ 1.

    Its accuracy is absolute, about 1e-15: for β near 1, tiny values have few correct digits.

    Examples
    --------
    >>> mittag_leffler([0, -1, -np.inf], 0.5).round(8)
    array([1.        , 0.42758358, 0.        ])
    """
    z, beta = checks.reals("z", z, high=0, ends="[]"), checks.exponent("beta", beta)
    if beta == 1:
        return np.exp(z)
    # Far out the library overflows, while the asymptotic series is exact to rounding.
    far = z < -1e4
    values = np.empty(z.shape)
    k = np.arange(1, 7)
    values[far] = -((1 / z[far, None]) ** k) @ special.rgamma(1 - beta * k)
    values[~far] = np.real(pymittagleffler.mittag_leffler(z[~far], beta, 1.0))
    return values[()]


def contour(nodes: int) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
    """Points z and weights W with E_β(−s) ≈ Re Σ W z^β/(z^β + s), for every β and s ≥ 0.

    It is the trapezoid rule on the parabola z = m (1 + iθ)², with m = π·nodes/12 and a step of
    3/nodes. Conjugate points give conjugate terms, so the upper half counts twice.
    """
    root = 1 + 3j / nodes * np.arange(nodes + 1)
    z = np.pi * nodes / 12 * root**2
    weights = 6 / (np.pi * nodes) * np.exp(z) / root
    weights[0] /= 2
    return z, weights


def m_wright(z: ArrayLike, nu: float) -> Array:
    """The M-Wright (Mainardi) function M_ν(z) = Σ (−z)ᵏ / (k! Γ(1 − ν − νk)).

    The relative error is below 1e-12 until the value underflows, for ν up to 0.9999.

    Parameters
    ----------
    z : float or array_like
        z ≥ 0.
    nu : float
        0 < ν < 1.

    Examples
    --------
    >>> print(f"{m_wright(20, 0.5):.10e} {np.exp(-100) / np.sqrt(np.pi):.10e}")
    2.0988281157e-44 2.0988281157e-44
    """
    z, nu = checks.reals("z", z, 0, ends="[]"), checks.real("nu", nu, 0, 1)
    if nu > 0.9999:
        checks.warn(
            f"M_nu is nearly a spike at nu = {nu}: the estimated relative error is "
            f"{2e-16 / (1 - nu):.0e}; use nu <= 0.9999 for full accuracy"
        )
    flat, values = z.ravel(), np.zeros(z.size)
    values[flat <= 0.5] = _series(flat[flat <= 0.5], nu)
    rest = np.flatnonzero((flat > 0.5) & (flat < m_wright_reach(nu, 800)))
    for start in range(0, rest.size, 256):
        values[rest[start : start + 256]] = _integral(flat[rest[start : start + 256]], nu)
    return values.reshape(z.shape)[()]


def m_wright_reach(nu: float, depth: float) -> float:
    """The z at which the exponential factor in the tail of M_ν has fallen to exp(−depth)."""
    return float((depth / (1 - nu)) ** (1 - nu) / nu**nu)


def log_kanter(rest: Array, nu: float) -> Array:
    """log(A(φ)/A(0)) at φ = π − rest, for A = (sin νφ / sin φ)^(1/(1−ν)) sin((1−ν)φ) / sin νφ."""
    phi, gap = np.pi - rest, 1 - nu
    sine = np.sin(np.minimum(phi, rest))
    if nu <= 0.5:
        log_ratio = np.log(np.sin(nu * phi) / (nu * sine))
        gap_sine = np.sin(np.minimum(gap * phi, rest + nu * phi))
    else:  # sin νφ / sin φ is near 1, and its logarithm is about to be divided by 1 − ν
        gap_sine = np.sin(gap * phi)
        excess = -2 * np.sin(gap * phi / 2) ** 2 - gap_sine * np.cos(phi) / sine
        log_ratio = np.log1p((excess + gap) / nu)
    return np.asarray(nu / gap * log_ratio + np.log(gap_sine / (gap * sine)))


def _series(z: Array, nu: float) -> Array:
    n = np.arange(1, 71)
    sine = np.sin(np.pi * (1 - nu) * n) if nu > 0.5 else (-1) ** (n - 1) * np.sin(np.pi * nu * n)
    coefficients = special.gamma(nu * n) * sine / (np.pi * special.gamma(n))
    return np.asarray(np.polynomial.polynomial.polyval(z, coefficients))


def _integral(z: Array, nu: float) -> Array:
    """M_ν(z) = ∫₀^π w exp(−w) dφ / (π(1 − ν)z), where w = z^(1/(1−ν)) A(φ) rises from w₀."""
    log_w0 = math.log1p(-nu) + (np.log(z) + nu * math.log(nu)) / (1 - nu)
    w0 = np.exp(log_w0)
    touchy = w0 > 20 * (1 - nu)  # here exp(−w₀) would magnify the rounding of w₀ too much
    w0[touchy] = [_precise_w0(point, nu) for point in z[touchy]]

    # The panels end where w − w₀ passes fixed levels, so they follow the peak wherever it is.
    table = np.maximum.accumulate(np.maximum(log_kanter(_ANGLES, nu), 1e-300))
    levels = np.logaddexp(0, np.log(_LEVELS) - log_w0[:, None])
    edges = np.exp(np.interp(np.log(levels), np.log(table), np.log(_ANGLES)))
    edges = np.column_stack([np.full(z.size, np.pi), edges])
    half = -np.diff(edges)[..., None] / 2
    growth = log_kanter(edges[:, 1:, None] + half * (1 + _NODES), nu)
    w = np.exp(log_w0[:, None, None] + growth)
    area = np.sum(half * _WEIGHTS * w * np.exp(w * np.expm1(-growth)), axis=(1, 2))
    return np.asarray(area / (np.pi * (1 - nu) * z) * np.exp(-w0 / 2) * np.exp(-w0 / 2))


def _precise_w0(z: float, nu: float) -> float:
    import mpmath  # only the tail needs it, and it is slow to import

    with mpmath.workdps(30):
        v = mpmath.mpf(nu)
        return float((1 - v) * (z * v**v) ** (1 / (1 - v)))
