"""The covariance of a track's steps in one coordinate, for one value of Λ.

A coordinate is √(2κΛ) times fractional Brownian motion with the variance t^α. The camera averages
it while its shutter is open, and adds independent noise σ. So n steps are Gaussian, with

    covariance = a·C + σ²·T,   a = 2κΛ dt^α,   T = tridiag(−1, 2, −1),
    C_k = (V_{k+1} − 2V_k + V_{k−1})/2

Here V_k is the mean of |t − t′|^α over two exposures that are k frames apart.
"""

from functools import cache

import numpy as np
from scipy import linalg, special

from ekpaper.checks import Array

_BRIEF = 0.3  # exposure over lag, below which the closed form of V cancels
_BRIEF_TERMS = 14  # 0.3²⁸ is below rounding


def blurred_powers(lags: int, alpha: float, share: float) -> Array:
    """V_0 … V_lags, for a shutter that is open for this `share` e of each frame::

    V_k = (|k + e|^(α+2) − 2k^(α+2) + |k − e|^(α+2)) / ((α + 1)(α + 2) e²)
    """
    k = np.arange(1.0, lags + 1)
    ratio = share / k
    j = np.arange(_BRIEF_TERMS)
    bend = np.polynomial.polynomial.polyval(ratio**2, 2 * special.binom(alpha + 2, 2 * j + 2))
    long = ratio[ratio >= _BRIEF]
    bend[: long.size] = ((1 + long) ** (alpha + 2) - 2 + (1 - long) ** (alpha + 2)) / long**2
    return np.asarray(np.append(2 * share**alpha, k**alpha * bend) / ((alpha + 1) * (alpha + 2)))


def of_motion(length: int, alpha: float, share: float) -> Array:
    """The matrix C for so many steps."""
    V = blurred_powers(length, alpha, share)
    return np.asarray(linalg.toeplitz(np.diff(np.append(V[1], V), 2) / 2))


@cache
def sines(length: int) -> Array:
    """A matrix W with Wᵀ T W = 1: the eigenvectors of T, scaled. T's determinant is length + 1."""
    angles = np.pi * np.arange(1, length + 1) / (length + 1)
    waves = np.sin(np.outer(np.arange(1, length + 1), angles))
    return np.asarray(waves / (np.sin(angles / 2) * np.sqrt(2 * length + 2)))
