"""Tracks with known parameters, simulated with no code of the package."""

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, stats

_SUBSTEPS = 16  # positions in each frame, when the shutter blurs them


def tracks(
    seed: int,
    alpha: float,
    beta: float,
    noise: float = 0,
    count: int = 200,
    steps: int = 50,
    dimensions: int = 2,
    is_blurred: bool = False,
) -> NDArray[np.float64]:
    """An array (count, steps + 1, dimensions), for κ = dt = 1. A blur lasts the whole frame."""
    rng = np.random.default_rng(seed)
    within = _SUBSTEPS if is_blurred else 1
    t = np.arange(1, (steps + 1) * within + 1) / within
    covariance = (np.add.outer(t**alpha, t**alpha) - np.abs(np.subtract.outer(t, t)) ** alpha) / 2
    motion = linalg.cholesky(covariance, lower=True) @ rng.normal(size=(count, t.size, dimensions))
    seen = motion.reshape(count, steps + 1, within, dimensions).mean(axis=2)
    lambdas = np.ones(count)
    if beta < 1:  # Λ = S^(−β), where S is stable with the Laplace transform exp(−p^β)
        scale = np.cos(np.pi * beta / 2) ** (1 / beta)
        lambdas = stats.levy_stable.rvs(beta, 1, scale=scale, size=count, random_state=rng) ** -beta
    errors = rng.normal(0, noise, seen.shape)
    return np.asarray(np.sqrt(2 * lambdas)[:, None, None] * seen + errors)
