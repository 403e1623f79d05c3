"""A mass at one point."""

from dataclasses import dataclass

import numpy as np

from ekpaper import checks
from ekpaper.checks import Array


@dataclass(frozen=True)
class Point:
    """A delta function, as u₀ or as the shape of a `Source`.

    Parameters
    ----------
    x : float
        Its position.
    mass : float
        Its integral.

    Examples
    --------
    >>> from ekpaper import solve
    >>> print(f"{solve(Point(3), 1, alpha=1, beta=1)(3):.8f}")  # 1/√(4π)
    0.28209479
    """

    x: float = 0.0
    mass: float = 1.0

    def __post_init__(self) -> None:
        for name in ("x", "mass"):
            value = checks.real(name, getattr(self, name), -checks.HUGE, checks.HUGE)
            object.__setattr__(self, name, value)

    @property
    def edges(self) -> Array:
        """Where it is not smooth."""
        return np.array([self.x])

    def integral(self, low: float, high: float) -> float:
        """Return the mass between two points. Half lies on either side of its own position."""
        return float(self.mass * (np.sign(high - self.x) - np.sign(low - self.x)) / 2)

    def moments(self, origin: float) -> Array:
        """Return mass · (x − origin)ᵏ, for k = 0, 1, 2."""
        return self.mass * (self.x - origin) ** np.arange(3)
