"""The covariance of a track's steps in one coordinate, for one value of Λ.

A coordinate is √(2κΛ) times fractional Brownian motion with the variance t^α. The camera averages
it while its shutter is open, and adds independent noise σ. So n steps are Gaussian, with

    covariance = a·C + σ²·T,   a = 2κΛ dt^α,   T = tridiag(−1, 2, −1),
    C_k = (V_{k+1} − 2V_k + V_{k−1})/2

Here V_k is the mean of |t − t′|^α over two exposures that are k frames apart.
"""

from functools import lru_cache

import numpy as np
from scipy import linalg, special

from ekpaper.checks import Array

LONGEST_BLOCK = 128  # steps; each length needs an eigenproblem, whose cost grows like its cube
REMEMBERED = 3  # values of α, as many as one set of finite differences has

_T = linalg.toeplitz(np.pad([2.0, -1.0], (0, LONGEST_BLOCK)))
_BRIEF = 0.3  # exposure over lag, below which the closed form of V cancels
_BRIEF_TERMS = 14  # 0.3²⁸ is below rounding


def blurred_powers(lags: int, alpha: float, share: float) -> Array:
    """Return V_0 … V_lags, for a shutter that is open for this `share` e of each frame::

    V_k = (|k + e|^(α+2) − 2k^(α+2) + |k − e|^(α+2)) / ((α + 1)(α + 2) e²)
    """
    k = np.arange(1.0, lags + 1)
    ratio = share / k
    j = np.arange(_BRIEF_TERMS)
    bend = np.polynomial.polynomial.polyval(ratio**2, 2 * special.binom(alpha + 2, 2 * j + 2))
    long = ratio[ratio >= _BRIEF]
    bend[: long.size] = ((1 + long) ** (alpha + 2) - 2 + (1 - long) ** (alpha + 2)) / long**2
    return np.append(2 * share**alpha, k**alpha * bend) / ((alpha + 1) * (alpha + 2))


@lru_cache(REMEMBERED)
def of_motion(alpha: float, share: float) -> Array:
    """Return the matrix C of the longest block. Its upper left corners are those of the others."""
    V = blurred_powers(LONGEST_BLOCK, alpha, share)
    return linalg.toeplitz(np.diff(np.append(V[1], V), 2) / 2)


@lru_cache(REMEMBERED * LONGEST_BLOCK)
def modes(length: int, alpha: float, share: float) -> tuple[Array, Array]:
    """Return the ascending eigenvalues λ, and the matrix B, with Bᵀ C B = diag λ and Bᵀ T B = 1.

    So the *amplitudes*, steps·B, are independent, with the variances a·λ + σ².
    """
    values, B = linalg.eigh(of_motion(alpha, share)[:length, :length], _T[:length, :length])
    return values, B * np.copysign(1, B[0])  # LAPACK's signs would tie a seeded copy to a machine
