"""The fully discrete Galerkin–Hermite scheme of Section 4.

The solution at t_n = nk is Σ_j γ_{n,j} Ĥ_j(x). Section 3 replaces u_t by a backward difference and
the derivative D by G. Testing that equation against each Ĥ_j gives, for the vectors γ_n,

    γ_n − γ_{n−1} = −t_n^α S [(1 + α/n) Lₙ − Lₙ₋₁],   Lₙ = Σ_{i=1..n} c_{n,i} γ_i,   L₀ = 0

For 0 < α, β < 1, and before x is discretised, Theorem 2 says that these steps are stable, and
Theorem 3 that their order is nearly α.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import blas, lapack

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.paper import hermite, weights
from ekpaper.threads import one_thread

Bands = tuple[Array, Array]  # S_{j,j} and S_{j,j+2}, from `hermite.stiffness_bands`


@one_thread()
def march(gamma_0: ArrayLike, k: float, steps: int, *, alpha: float, beta: float) -> Array:
    """Run the scheme of Section 4.

    Parameters
    ----------
    gamma_0 : array_like
        The N + 1 coefficients of u₀, from `hermite.project`.
    k : float
        The length of a step.
    steps : int
        Their number. Each sums the whole past, so the cost grows like its square.
    alpha, beta : float
        0 < α < 2 and 0 < β ≤ 1.

    Returns
    -------
    ndarray
        γ_0 … γ_steps, with a row for each.

    Examples
    --------
    >>> gamma_0 = hermite.project(lambda x: np.exp(-x**2 / 2), N=40)
    >>> gamma = march(gamma_0, k=0.0015, steps=1000, alpha=1, beta=1)
    >>> print(f"{gamma[-1] @ hermite.functions(40, 0):.3f}")  # exactly, u(1.5, 0) = 1/2
    0.500
    """
    gamma_0 = checks.reals("gamma_0", gamma_0)
    if gamma_0.ndim != 1 or gamma_0.size == 0:
        raise ValueError(f"gamma_0 has shape {gamma_0.shape}: pass a flat list of coefficients")
    k = checks.real("k", k, 0, checks.MAX_TIME)
    steps = checks.count("steps", steps, 1, checks.MAX_STORED // gamma_0.size)
    alpha, beta = checks.exponents(alpha, beta)

    S = hermite.stiffness_bands(gamma_0.size - 1)
    gamma = np.empty((steps + 1, gamma_0.size))
    gamma[0] = gamma_0
    L = np.zeros(gamma_0.size)
    for n in range(1, steps + 1):
        gamma[n], L = step(S, gamma[1:n], gamma[n - 1], L, k, alpha, beta)
    return gamma


def step(
    S: Bands, past: Array, previous: Array, L_previous: Array, k: float, alpha: float, beta: float
) -> tuple[Array, Array]:
    """Solve Section 4's linear system A γ_n = B.

    `S` is the pair from `hermite.stiffness_bands`. The `past` has the rows γ_1 … γ_{n−1}, and
    `previous` is γ_{n−1}::

        A = I + t_n^α (1 + α/n) c_{n,n} S
        B = γ_{n−1} − t_n^α S [(1 + α/n) Σ_{i<n} c_{n,i} γ_i − Lₙ₋₁]

    The manuscript's B lacks its first term, without which the solution would be zero.

    Returns
    -------
    ndarray, ndarray
        γ_n and Lₙ.
    """
    n = len(past) + 1
    t_n = n * k
    c = weights.c(n, np.arange(1.0, n + 1), alpha / beta, beta)
    memory = c[:-1] @ past
    diagonal, coupling = S
    bands = np.array([diagonal, np.zeros_like(diagonal), coupling])  # S, as LAPACK stores it

    A = t_n**alpha * (1 + alpha / n) * c[-1] * bands
    A[0] += 1
    bracket = (1 + alpha / n) * memory - L_previous
    B = previous - blas.dsbmv(2, t_n**alpha, bands, bracket, lower=1)  # t_n^α S · bracket
    _, gamma_n, _ = lapack.dpbsv(A, B, lower=1)  # Cholesky's method for a banded matrix
    return gamma_n, memory + c[-1] * gamma_n
