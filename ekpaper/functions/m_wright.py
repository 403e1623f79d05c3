"""The M-Wright function M_ν, by its series near 0 and by Kanter's formula elsewhere.

That formula gives M_ν(z) = ∫₀^π w exp(−w) dφ / (π(1 − ν)z), where w = z^(1/(1−ν)) A(φ) rises
from its least value w₀. We call the integral, without its factor exp(−w₀), the area.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev, legendre, polynomial
from numpy.typing import ArrayLike
from scipy import special

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.functions import kanter

_NEAR = 0.5  # up to this z, the series has no cancellation to speak of
_NEAR_TERMS = 70  # 0.5⁷⁰ is far below rounding
_UNDERFLOW = 800  # exp(−800) is 0 in float64
_SPIKE = 0.9999  # above this ν, rounding z alone costs more than 1e-12
_TOUCHY = 20  # where w₀/(1 − ν) is larger, exp(−w₀) magnifies the rounding of w₀ too much

_NODES, _WEIGHTS = legendre.leggauss(20)
# The integral's panels end where w − w₀ passes these levels, so they follow the peak.
_LEVELS = np.concatenate([np.exp(np.arange(-40, 1.0, 1.25)), [2.5, 5, 10, 20, 45]])
_RESTS = np.pi * special.expit(np.linspace(9, -60, 4000))  # values of π − φ, to find them by
_CHUNK = 256  # integrals at once, to stay in the processor's cache

_MANY = 1000  # points; from here on, it pays to interpolate the area
_INTERPOLATED_NU = 0.9  # above it, the area varies over too many panels
_FIT_NODES = chebyshev.chebpts1(16)  # enough for rounding, on one unit of log w₀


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
    z = checks.reals("z", z, 0, ends="[]")
    nu = checks.real("nu", nu, 0, 1)
    if nu > _SPIKE:
        checks.warn(
            f"M_nu is nearly a spike at nu = {nu}: the estimated relative error is "
            f"{2e-16 / (1 - nu):.0e}; use nu <= {_SPIKE} for full accuracy"
        )
    near = z <= _NEAR
    further = ~near & (z < m_wright_reach(nu, _UNDERFLOW))
    is_worth_fitting = np.count_nonzero(further) >= _MANY and nu <= _INTERPOLATED_NU
    values = np.zeros(z.shape)
    values[near] = _series(z[near], nu)
    values[further] = (_interpolated if is_worth_fitting else _integrated)(z[further], nu)
    return values[()]


def m_wright_reach(nu: float, depth: float) -> float:
    """The z at which the exponential factor in the tail of M_ν has fallen to exp(−depth)."""
    return float((depth / (1 - nu)) ** (1 - nu) / nu**nu)


def log_area(z: Array, nu: float) -> Array:
    """The logarithm of the area. It stays finite where M_ν underflows. Nothing is checked."""
    near = z <= _NEAR
    areas = np.empty(z.size)
    growth = np.exp(np.exp(_log_w0(z[near], nu)))
    areas[near] = _series(z[near], nu) * np.pi * (1 - nu) * z[near] * growth
    areas[~near] = _area(z[~near], nu)
    return np.log(areas)


def _series(z: Array, nu: float) -> Array:
    """The paper's second series for M_ν (Section 4), whose Γ has no poles."""
    n = np.arange(1, _NEAR_TERMS + 1)
    # Both are (−1)^(n−1) sin πνn; the smaller angle keeps more digits.
    sine = np.sin(np.pi * (1 - nu) * n) if nu > 0.5 else (-1) ** (n - 1) * np.sin(np.pi * nu * n)
    coefficients = special.gamma(nu * n) * sine / (np.pi * special.gamma(n))
    return np.asarray(polynomial.polyval(z, coefficients))


def _integrated(z: Array, nu: float) -> Array:
    w0 = np.exp(_log_w0(z, nu))
    touchy = w0 > _TOUCHY * (1 - nu)
    w0[touchy] = [_precise_w0(point, nu) for point in z[touchy]]
    areas = np.empty(z.size)
    for start in range(0, z.size, _CHUNK):
        areas[start : start + _CHUNK] = _area(z[start : start + _CHUNK], nu)
    return _density(z, nu, areas, w0)


def _interpolated(z: Array, nu: float) -> Array:
    """The same, with the area interpolated on panels that are one unit of log w₀ long."""
    panels = np.rint(_log_w0(z, nu)).astype(int)
    values = np.empty(z.size)
    for panel in range(panels.min(), panels.max() + 1):
        here = panels == panel
        middle, middle_w0, series = _panel(nu, panel)
        offset = np.log1p((z[here] - middle) / middle) / (1 - nu)
        w0 = middle_w0 + middle_w0 * np.expm1(offset)
        values[here] = _density(z[here], nu, chebyshev.chebval(2 * offset, series), w0)
    return values


@lru_cache(maxsize=256)
def _panel(nu: float, log_w0: int) -> tuple[float, float, Array]:
    """A panel's middle z, the precise w₀ there, and the Chebyshev series of the area."""
    middle = m_wright_reach(nu, math.exp(log_w0))
    areas = _area(middle * np.exp((1 - nu) * _FIT_NODES / 2), nu)
    series = np.asarray(chebyshev.chebfit(_FIT_NODES, areas, _FIT_NODES.size - 1), dtype=float)
    return middle, _precise_w0(middle, nu), series


def _density(z: Array, nu: float, area: Array, w0: Array) -> Array:
    half_decay = np.exp(-w0 / 2)  # applied twice, so that nothing underflows before the result
    return np.asarray(area / (np.pi * (1 - nu) * z) * half_decay * half_decay)


def _area(z: Array, nu: float) -> Array:
    """∫₀^π w exp(w₀ − w) dφ, by Gauss's rule."""
    log_w0 = _log_w0(z, nu)
    growths = np.maximum.accumulate(np.maximum(kanter.log_growth(_RESTS, nu), checks.TINY))
    growths_at_edges = np.logaddexp(0, np.log(_LEVELS) - log_w0[:, None])
    edges = np.exp(np.interp(np.log(growths_at_edges), np.log(growths), np.log(_RESTS)))
    edges = np.column_stack([np.full(z.size, np.pi), edges])
    half = -np.diff(edges)[..., None] / 2
    growth = kanter.log_growth(edges[:, 1:, None] + half * (1 + _NODES), nu)
    w = np.exp(log_w0[:, None, None] + growth)
    return np.asarray(np.sum(half * _WEIGHTS * w * np.exp(w * np.expm1(-growth)), axis=(1, 2)))


def _log_w0(z: Array, nu: float) -> Array:
    return np.asarray(math.log1p(-nu) + (np.log(z) + nu * math.log(nu)) / (1 - nu))


def _precise_w0(z: float, nu: float) -> float:
    import mpmath  # only the tail needs it, and it is slow to import

    with mpmath.workdps(30):
        v = mpmath.mpf(nu)
        return float((1 - v) * (z * v**v) ** (1 / (1 - v)))
