"""The fully discrete Galerkin–Hermite scheme of Section 4.

The solution at t_n = nk is Σ_j γ_{n,j} Ĥ_j(x). Section 3 replaces u_t by a backward difference and
the derivative D by G. Testing that equation against each Ĥ_j gives, for the vectors γ_n,

    γ_n − γ_{n−1} = −t_n^α S [(1 + α/n) Lₙ − Lₙ₋₁],   Lₙ = Σ_{i=1..n} c_{n,i} γ_i,   L₀ = 0

For 0 < α, β < 1, and before x is discretised, Theorem 2 says that these steps are stable, and
Theorem 3 that their order is nearly α.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.paper import hermite, weights

Bands = tuple[Array, Array]  # S_{j,j} and S_{j,j+2}, from `hermite.stiffness_bands`


def march(gamma_0: ArrayLike, k: float, steps: int, *, alpha: float, beta: float) -> Array:
    """Run the scheme of Section 4. Return γ_0 … γ_steps, one row for each.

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
    """Solve Section 4's linear system A γ_n = B. Return γ_n and Lₙ.

    The `past` has the rows γ_1 … γ_{n−1}, and `previous` is γ_{n−1}::

        A = I + t_n^α (1 + α/n) c_{n,n} S
        B = γ_{n−1} − t_n^α S [(1 + α/n) Σ_{i<n} c_{n,i} γ_i − Lₙ₋₁]

    The manuscript's B lacks its first term, without which the solution would be zero.
    """
    n = len(past) + 1
    t_n = n * k
    c = weights.c(n, np.arange(1.0, n + 1), alpha / beta, beta)
    memory = c[:-1] @ past

    B = previous - t_n**alpha * _times(S, (1 + alpha / n) * memory - L_previous)
    gamma_n = _solve(S, t_n**alpha * (1 + alpha / n) * c[-1], B)
    return gamma_n, memory + c[-1] * gamma_n


def _times(S: Bands, vector: Array) -> Array:
    """The product S·vector in Section 4's B."""
    diagonal, coupling = S
    product = diagonal * vector
    product[:-2] += coupling[:-2] * vector[2:]
    product[2:] += coupling[:-2] * vector[:-2]
    return product


def _solve(S: Bands, factor: float, B: Array) -> Array:
    """Solve Section 4's A γ = B, where A = I + factor·S is banded and symmetric."""
    diagonal, coupling = S
    A = np.zeros((3, B.size))  # the diagonal, and the two bands below it
    A[0] = 1 + factor * diagonal
    A[2] = factor * coupling
    _, gamma, _ = lapack.dpbsv(A, B, lower=1)  # Cholesky's method for a banded matrix
    return np.asarray(gamma)
