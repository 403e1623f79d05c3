"""Kanter's formula for a random variable Λ with the density M_ν.

    Λ = (W/A(Φ))^(1−ν),   A(φ) = (sin νφ / sin φ)^(1/(1−ν)) · sin((1−ν)φ) / sin νφ

Here W is a standard exponential variable, and Φ is uniform on (0, π). The function A rises from
A(0) = (1 − ν) ν^(ν/(1−ν)) to infinity.
"""

import numpy as np

from ekpaper.checks import TINY, Array


def log_growth(rest: Array, nu: float) -> Array:
    """Return log(A(φ)/A(0)) at φ = π − rest. Passing `rest` keeps the digits where A is steep."""
    phi = np.pi - rest
    gap = 1 - nu
    sine = np.sin(np.minimum(phi, rest))
    if nu <= 0.5:
        log_ratio = np.log(np.sin(nu * phi) / (nu * sine))
        gap_sine = np.sin(np.minimum(gap * phi, rest + nu * phi))
    else:  # sin νφ / sin φ is near 1, and its logarithm is about to be divided by 1 − ν
        gap_sine = np.sin(gap * phi)
        excess = -2 * np.sin(gap * phi / 2) ** 2 - gap_sine * np.cos(phi) / sine
        log_ratio = np.log1p((excess + gap) / nu)
    return nu / gap * log_ratio + np.log(gap_sine / (gap * sine))


def sample(size: int, nu: float, rng: np.random.Generator) -> Array:
    """Return so many independent values of Λ. At ν = 1 they are all 1."""
    if nu == 1:
        return np.ones(size)
    growth = log_growth(rng.uniform(TINY, np.pi, size), nu)
    ratio = rng.standard_exponential(size) / (1 - nu)
    return ratio ** (1 - nu) * np.exp(-(1 - nu) * growth) / nu**nu
