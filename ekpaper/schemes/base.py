"""What `solve` asks of a time integrator."""

import inspect
from abc import ABC, abstractmethod
from typing import ClassVar

from ekpaper.checks import MAX_DEGREE, Array
from ekpaper.hermite import Hermite


class Scheme(ABC):
    """Integrates the Galerkin equations U(t) = U⁰ − t^α S I U(t) for the coefficients U."""

    max_degree: ClassVar[int] = MAX_DEGREE

    @property
    def takes_source(self) -> bool:
        """Whether `evolve` has the further argument `source`, a `Forcing` of the coefficients."""
        return "source" in inspect.signature(self.evolve).parameters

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
