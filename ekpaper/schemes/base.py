"""What `solve` asks of a time integrator."""

import inspect
from abc import ABC, abstractmethod
from typing import Any, ClassVar

from ekpaper.checks import MAX_DEGREE, Array
from ekpaper.schemes.basis import Hermite


class Scheme(ABC):
    """Integrates the Galerkin equations U(t) = U⁰ − t^α S I U(t) for the coefficients U.

    To add one, subclass this or `SteppingScheme` as a frozen dataclass, and pass an instance to
    `solve`. Nothing has to be registered.

    Attributes
    ----------
    max_degree : int
        The largest basis that it can handle.
    takes_source : bool
        Whether `evolve` has the further argument `source`. That is a `Forcing`, whose
        `total(times)` gives the coefficients of ∫₀ᵗ f dτ.
    """

    max_degree: ClassVar[int] = MAX_DEGREE
    takes_source: ClassVar[bool] = False

    # A class that writes one of these methods and declares nothing is judged by their arguments.
    _source_arguments: ClassVar[dict[str, str]] = {"evolve": "source"}

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not is_declared(cls, "takes_source", *cls._source_arguments):
            cls.takes_source = all(
                argument in inspect.signature(getattr(cls, method)).parameters
                for method, argument in cls._source_arguments.items()
            )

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
        """Return the coefficients at the positive `times`, one row each. Nothing is checked.

        The `initial` coefficients are U⁰. The diffusivity is already in `basis.stiffness()`.
        """


def is_declared(cls: type, ability: str, *methods: str) -> bool:
    """Whether the class states an `ability` itself, or inherits it with the `methods` unchanged."""
    for ancestor in cls.__mro__:
        if ability in vars(ancestor):
            return True
        if any(method in vars(ancestor) for method in methods):
            return False
    return False
