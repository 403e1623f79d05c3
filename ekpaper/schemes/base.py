"""What `solve` asks of a time integrator."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

from ekpaper.checks import MAX_DEGREE, Array
from ekpaper.schemes.basis import Hermite

# Each is called with every new subclass of `Scheme`, and may fill in what it has not declared.
subclass_hooks: list[Callable[[Any], None]] = []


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

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for hook in subclass_hooks:
            hook(cls)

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
        """Advance the `initial` coefficients U⁰ to the positive `times`. Nothing is checked.

        The diffusivity is already in `basis.stiffness()`.

        Returns
        -------
        ndarray
            The coefficients, with a row for each time.
        """


def is_declared(cls: type, ability: str, *methods: str) -> bool:
    """Ask whether a class can be trusted on an `ability` that depends on some `methods`.

    Returns
    -------
    bool
        Whether it states the ability itself, or inherits it with those methods unchanged.
    """
    for ancestor in cls.__mro__:
        if ability in vars(ancestor):
            return True
        if vars(ancestor).keys() & methods:
            break
    return False
