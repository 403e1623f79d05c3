"""The M-Wright function M_ν, by its series near 0 and by Kanter's formula elsewhere.

That formula gives M_ν(z) = ∫₀^π w exp(−w) dφ / (π(1 − ν)z), where w = z^(1/(1−ν)) A(φ) rises
from its least value w₀. So M_ν is exp(−w₀) times a *prefactor*, which is a smooth function of
x = log w₀. The prefactor is computed at a few hundred points for each ν, and interpolated.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import ArrayLike
from scipy import special

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.functions import kanter
from ekpaper.functions.quadrature import gauss

UNDERFLOW_X = 6.63  # beyond it, exp(−w₀) is 0 in float64
_SPIKE = 0.9999  # above this ν, rounding z alone costs more than 1e-12
_ANCHOR_W0 = 300  # amid the tail, where exp(−w₀) magnifies the rounding of w₀ the most

_FLAT_LOG_Z = -38  # below it, M_ν is M_ν(0) to rounding
_NEAR = 0.5  # up to this z, the series has no cancellation to speak of
_NEAR_TERMS = 70  # 0.5⁷⁰ is far below rounding

# The integral's panels end where w − w₀ passes these levels, so they follow the peak.
_LEVELS = np.concatenate([np.exp(np.arange(-35, 1.0, 1.25)), [2.5, 5, 10, 20, 45]])
_RESTS = np.pi * special.expit(np.linspace(9, -60, 4000))  # values of π − φ, to find them by
_SHARPEST = 1e5  # a peak in log w that lies further from log w₀ is blurred by rounding
_NODES, _WEIGHTS = gauss(12)

# The interpolant's pieces grow toward the left: they are even in log(1 + (UNDERFLOW_X − x)/_BEND).
_BEND = 3.0
_PIECE = 0.5
_PLACES = (1 + chebyshev.chebpts1(20)) / 2  # in a piece: enough for rounding


def m_wright(z: ArrayLike, nu: float) -> Array:
    """The M-Wright (Mainardi) function M_ν(z) = Σ (−z)ᵏ / (k! Γ(1 − ν − νk)).

    The relative error is below 1e-12 until the value underflows, for ν up to 0.9999.

    Parameters
    ----------
    z : float or array_like
        z ≥ 0.
    nu : float
        0 < ν < 1.

    Returns
    -------
    float or ndarray
        M_ν(z), shaped like `z`.

    Examples
    --------
    >>> print(f"{m_wright(20, 0.5):.10e} {np.exp(-100) / np.sqrt(np.pi):.10e}")
    2.0988281157e-44 2.0988281157e-44
    """
    z = checks.reals("z", z, 0, ends="[]")
    nu = checks.real("nu", nu, 0, 1)
    if nu > _SPIKE:
        checks.warn(
            f"M_nu is nearly a spike at nu = {nu}: the estimated relative error is "
            f"{1e-15 / (1 - nu):.0e}; use nu <= {_SPIKE} for full accuracy"
        )
    anchor = m_wright_reach(nu, _ANCHOR_W0)
    anchor_w0 = _precise_w0(anchor, nu)
    with np.errstate(divide="ignore", over="ignore"):  # at z = 0, and far out
        log_ratio = np.log1p((z - anchor) / anchor) / (1 - nu)
        w0 = anchor_w0 * np.exp(log_ratio)
    return np.exp(log_prefactor(math.log(anchor_w0) + log_ratio, nu) - w0)


def m_wright_reach(nu: float, depth: float) -> float:
    """Return the z at which w₀ = `depth`: there the tail of M_ν has fallen like exp(−depth)."""
    return float((depth / (1 - nu)) ** (1 - nu) / nu**nu)


def x_at(log_z: float, nu: float) -> float:
    """Return x = log w₀ = log(1 − ν) + (log z + ν log ν)/(1 − ν)."""
    return math.log1p(-nu) + (log_z + nu * math.log(nu)) / (1 - nu)


def log_z_at(x: Array, nu: float) -> Array:
    """Return log z, which undoes `x_at`."""
    return (1 - nu) * (x - math.log1p(-nu)) - nu * math.log(nu)


def log_prefactor(x: Array, nu: float) -> Array:
    """Return log M_ν + w₀. It takes x, since near ν = 1 z has too few digits for the spike."""
    least, coefficients = _interpolant(nu)
    depths = UNDERFLOW_X - np.clip(x, least, UNDERFLOW_X)
    pieces, places = np.divmod(np.log1p(depths / _BEND) / _PIECE, 1)
    columns = pieces.astype(int)
    logs = np.zeros(np.shape(x))
    for row in coefficients:  # Horner's rule
        logs *= places
        logs += row[columns]
    return logs


@lru_cache(maxsize=32)
def _interpolant(nu: float) -> tuple[float, Array]:
    """The least x that matters, and a column of coefficients for each piece, from the right."""
    least = x_at(_FLAT_LOG_Z, nu)
    starts = np.arange(0, math.log1p((UNDERFLOW_X - least) / _BEND), _PIECE)
    x = UNDERFLOW_X - _BEND * np.expm1(starts + _PIECE * _PLACES[:, None])
    z = np.exp(log_z_at(x, nu))
    near = z <= _NEAR
    logs = np.empty(x.shape)
    logs[near] = np.log(_series(z[near], nu)) + np.exp(x[near])
    logs[~near] = np.log(_integral(x[~near], nu) / (np.pi * (1 - nu) * z[~near]))
    return least, np.linalg.solve(np.vander(_PLACES), logs).astype(float)


def _series(z: Array, nu: float) -> Array:
    """The paper's second series for M_ν (Section 4), whose Γ has no poles."""
    n = np.arange(1, _NEAR_TERMS + 1)
    # Both are (−1)^(n−1) sin πνn; the smaller angle keeps more digits.
    sine = np.sin(np.pi * (1 - nu) * n) if nu > 0.5 else (-1) ** (n - 1) * np.sin(np.pi * nu * n)
    coefficients = special.gamma(nu * n) * sine / (np.pi * special.gamma(n))
    return polynomial.polyval(z, coefficients)


def _integral(x: Array, nu: float) -> Array:
    """∫₀^π w exp(w₀ − w) dφ, by Gauss's rule.

    A peak that is too sharp is widened about its mean, log w = −γ, which changes the result by
    about 1/_SHARPEST². That is needed only for ν above 0.99999.
    """
    widths = np.maximum(1, -x / _SHARPEST)
    x = (x + np.euler_gamma) / widths - np.euler_gamma
    growths = np.maximum.accumulate(np.maximum(kanter.log_growth(_RESTS, nu), checks.TINY))
    at_edges = widths * np.logaddexp(0, np.log(_LEVELS)[:, None] - x)
    edges = np.exp(np.interp(np.log(at_edges), np.log(growths), np.log(_RESTS)))
    half = -np.diff(edges, axis=0, prepend=np.pi) / 2
    growth = kanter.log_growth(edges + half * (1 + _NODES[:, None, None]), nu) / widths
    w = np.exp(x + growth)
    return _WEIGHTS @ np.sum(half * w * np.exp(w * np.expm1(-growth)), axis=1) / widths


def _precise_w0(z: float, nu: float) -> float:
    import mpmath  # slow to import

    with mpmath.workdps(30):
        v = mpmath.mpf(nu)
        return float((1 - v) * (z * v**v) ** (1 / (1 - v)))
