"""Exact samples of generalized grey Brownian motion."""

import numpy as np
from scipy import fft

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.functions import kanter

_SAMPLES_AT_ONCE = 2**20


def ggbm_paths(
    t: float,
    *,
    steps: int,
    paths: int,
    alpha: float,
    beta: float,
    diffusivity: float = 1.0,
    rng: np.random.Generator | int | None = None,
    dimensions: int | None = None,
) -> Array:
    """Sample the process X = √(2κΛ) B, whose density at each time is the Green function.

    B is fractional Brownian motion with variance t^α, and Λ is an independent variable with
    density M_β, drawn once for each path. Neither involves a discretization error.

    Parameters
    ----------
    t : float
        The final time. The samples are at `np.linspace(0, t, steps + 1)`.
    steps, paths : int
        How many steps each path takes from 0, and how many paths there are.
    alpha, beta : float
        0 < α < 2 and 0 < β ≤ 1.
    diffusivity : float
        κ > 0, in length²/time^α.
    rng : numpy.random.Generator or int, optional
        A generator, or a seed for one.
    dimensions : int, optional
        Adds a last axis of so many coordinates. They are independent but for their shared Λ,
        which separate calls would not give.

    Returns
    -------
    ndarray
        The positions, of shape (paths, steps + 1), or (paths, steps + 1, dimensions).

    Examples
    --------
    >>> x = ggbm_paths(1, steps=8, paths=100_000, alpha=1, beta=1, rng=0)
    >>> x.shape, round(float(x[:, -1].var()), 1)
    ((100000, 9), 2.0)
    """
    alpha, beta = checks.exponents(alpha, beta)
    t = checks.real("t", t, 0, checks.MAX_TIME, "[]")
    kappa = checks.diffusivity(diffusivity)
    steps = checks.count("steps", steps, 1, checks.MAX_STEPS // 10)  # the FFT needs the room
    paths = checks.count("paths", paths, 1, checks.MAX_STORED)
    axes = 1 if dimensions is None else checks.count("dimensions", dimensions, 1, 100)
    checks.storable("paths × (steps + 1)", paths * (steps + 1) * axes, "draw the paths in batches")
    try:
        rng = np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise TypeError(f"rng = {rng!r:.60}: pass a NumPy generator or a seed >= 0") from None

    # Circulant embedding: filtering white noise on a circle of 2·steps points gives increments
    # with exactly the right covariance. The spectrum is negative only by rounding.
    gain = np.sqrt(np.maximum(fft.dct(_increment_covariance(steps, alpha), type=1), 0))
    result = np.zeros((paths, steps + 1, axes))
    batch = max(1, _SAMPLES_AT_ONCE // steps)
    for rows in np.split(result, range(batch, paths, batch)):
        for axis in range(axes):
            noise = fft.rfft(rng.standard_normal((len(rows), 2 * steps)))
            rows[:, 1:, axis] = np.cumsum(fft.irfft(gain * noise)[:, :steps], axis=1)
        variances = 2 * kappa * (t / steps) ** alpha * kanter.sample(len(rows), beta, rng)
        rows *= np.sqrt(variances)[:, None, None]
    return result[..., 0] if dimensions is None else result


def _increment_covariance(steps: int, alpha: float) -> Array:
    """((k+1)^α − 2k^α + |k−1|^α)/2 for k = 0 … steps."""
    k = np.arange(2.0, steps + 1)
    bend = np.expm1(alpha * np.log1p(1 / k)) + np.expm1(alpha * np.log1p(-1 / k))
    return np.concatenate([[1, 2 ** (alpha - 1) - 1], k**alpha * bend / 2])
