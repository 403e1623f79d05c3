"""What `solve` asks of a time integrator."""

from abc import ABC, abstractmethod
from typing import ClassVar

from ekpaper.checks import MAX_DEGREE, Array
from ekpaper.hermite import Hermite


class Scheme(ABC):
    """Integrates the Galerkin equations U(t) = U⁰ − t^α S I U(t) for the coefficients U."""

    max_degree: ClassVar[int] = MAX_DEGREE

    @abstractmethod
    def evolve(
        self,
        basis: Hermite,
        initial: Array,
        times: Array,
        alpha: float,
        beta: float,
        progress: bool | None = False,
    ) -> Array:
        """Return the coefficients at the positive `times`, one row each. Nothing is checked."""
