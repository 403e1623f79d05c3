"""What the stepping schemes share: eigenmodes, output times and the choice of history sum."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, ClassVar

import numpy as np

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.convolution.forcing import Forcing
from ekpaper.progress import progress_bar
from ekpaper.schemes.base import Scheme, is_declared
from ekpaper.schemes.basis import Hermite
from ekpaper.schemes.fast_history import FastHistory
from ekpaper.schemes.modes import Modes

Totals = Callable[[Array], Array]  # Fⁿ = U⁰ + ∫ f dτ for step numbers n: a row of modes for each

_DEAD = 1e-15  # of the largest amplitude: even data leave the odd modes there
_COMPARED_STEPS = 5000  # of an undeclared fast sum with the direct one: about a second
_AGREEMENT = 1e-10  # the two sums of one scheme differ by less


def ones(n: Array) -> Array:
    """The totals of the unit problem: U⁰ = 1 in every mode, and no source."""
    return np.ones((n.size, 1))


@dataclass(frozen=True)
class SteppingScheme(Scheme):
    """A scheme that marches over the mesh s_n = (n/steps)^grading in s = (t/T)^(α/β).

    T is the last time. In the eigenbasis of S the equations fall apart into scalar ones, the
    modes. Each has U⁰ = 1, and a `rate` that is its eigenvalue times T^α. A source puts the
    `totals` Fⁿ in place of U⁰.

    A subclass needs only `march_directly`; `VolterraScheme` is the shortest example. That costs
    steps² operations. For nearly linear time, state the recurrence a second time through
    `piecewise_linear`, `history_factors` and `starting_integral`, and set `has_fast_history`.

    Attributes
    ----------
    has_fast_history : bool or None
        Whether `march_fast` gives what `march_directly` gives. A subclass that changes the
        recurrence does not inherit it, but gets None: the two are then compared before use.
    """

    steps: int
    history: str = "auto"

    max_degree: ClassVar[int] = 10_000  # the eigenvectors are stored
    takes_source: ClassVar[bool] = True
    has_fast_history: ClassVar[bool | None] = None
    piecewise_linear: ClassVar[bool] = False  # how U is continued between mesh points

    _source_arguments: ClassVar[dict[str, str]] = {
        "evolve": "source",
        "march_directly": "totals",
        "march_fast": "totals",
    }

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        recurrence = ("march_directly", "grading", "piecewise_linear", "history_factors")
        if not is_declared(cls, "has_fast_history", *recurrence, "starting_integral"):
            cls.has_fast_history = True if "march_fast" in vars(cls) else None

    def __post_init__(self) -> None:
        object.__setattr__(self, "steps", checks.count("steps", self.steps, 1, checks.MAX_STEPS))
        checks.choice("history", self.history, "auto", "direct", "fast")

    def grading(self, alpha: float, beta: float) -> float:
        """The exponent of the mesh in s. The default is uniform in t."""
        return alpha / beta

    def history_factors(self, n: Array, alpha: float) -> tuple[Array, Array] | None:
        """(aₙ, gₙ) in Uⁿ = 1 − rate (aₙ Jₙ + Σ_{m<n} g_m J_m), Jₙ = s_n^β Lₙ; None for (1, 0)."""
        return None

    def starting_integral(self, alpha: float, beta: float) -> float:
        """L₀/U⁰, for a scheme that differences Lₙ."""
        return 0.0

    @abstractmethod
    def march_directly(
        self, rates: Array, alpha: float, beta: float, totals: Totals = ones
    ) -> Iterator[Array]:
        """Yield U¹, U², … up to t = 1, each with a value for every one of the `rates`.

        A mode solves U = F − rate · t^α · I U. Leave `totals` out, and F = 1. To take a source,
        keep it: given an array of step numbers n, it returns a row Fⁿ for each.
        """

    def march_fast(
        self, rates: Array, alpha: float, beta: float, totals: Totals = ones
    ) -> Iterator[Array]:
        """Yield the values of the recurrence in `history_factors`, a block of steps at a time."""
        fast = FastHistory(self.steps, self.grading(alpha, beta), beta, self.piecewise_linear)
        start = self.starting_integral(alpha, beta) / self.steps**alpha
        return fast.march(rates, lambda n: self.history_factors(n, alpha), start, totals)

    def evolve(
        self,
        basis: Hermite,
        initial: Array,
        times: Array,
        alpha: float,
        beta: float,
        progress: bool | None = False,
        source: Forcing | None = None,
    ) -> Array:
        is_fast = self._uses_fast_history(initial.size, alpha, beta)
        if not is_fast:
            advice = "use history='fast'" if self.has_fast_history else "take fewer steps"
            checks.storable("steps × (degree + 1)", self.steps * initial.size, advice)
        march = self.march_fast if is_fast else self.march_directly

        last = times.max()
        modes = Modes(basis)
        rates = modes.eigenvalues * last**alpha
        amplitudes = modes.amplitudes(initial)
        stretch = alpha / beta / self.grading(alpha, beta)  # step n is at t = T (n/steps)^(1/this)
        positions = self.steps * (times / last) ** stretch
        if source:
            modal = source.mapped(modes.amplitudes)

            asked: list[bool] = []

            def totals(n: Array) -> Array:
                asked.append(True)
                return amplitudes + modal.total(last * (n / self.steps) ** (1 / stretch))

            values = march(rates, alpha, beta, totals)
            forced = self._interpolate(values, positions, amplitudes, progress)
            if not asked:
                raise TypeError(f"{type(self).__name__} ignores the source: it never calls totals")
            return modes.coefficients(forced)

        alive = np.abs(amplitudes) >= _DEAD * np.abs(amplitudes).max()
        count = int(alive.sum())
        unforced = [lambda n: np.ones((n.size, count))] if self.takes_source else []
        values = march(rates[alive], alpha, beta, *unforced)
        decay = np.zeros((times.size, rates.size))
        decay[:, alive] = self._interpolate(values, positions, np.ones(count), progress)
        return modes.coefficients(decay * amplitudes)

    def _uses_fast_history(self, modes: int, alpha: float, beta: float) -> bool:
        if self.history == "direct":
            return False
        if self.has_fast_history:
            # The fast sum pays a fixed price for each mode, which a handful of steps earns back.
            return self.history == "fast" or self.steps >= 8 + modes / 25
        if self.history == "auto" and self.steps <= _COMPARED_STEPS:
            return False
        name = type(self).__name__
        if self.has_fast_history is None and self._sums_agree(alpha, beta):
            if self.steps > _COMPARED_STEPS:
                checks.warn(
                    f"{name} runs with the fast history sum, which matches its march_directly for "
                    f"the first {_COMPARED_STEPS:,} steps. Set has_fast_history = True in the "
                    "class if the recurrence never changes, or pass history='direct'",
                    checks.InputWarning,
                )
            return True
        if self.history == "fast":
            raise ValueError(
                f"{name} has no fast history sum that matches its march_directly: pass "
                "history='direct', or state its recurrence in history_factors too"
            )
        return False

    def _sums_agree(self, alpha: float, beta: float) -> bool:
        rates = np.array([0.1, 10, 1000])
        forced = (
            [lambda n: np.outer(np.cos(n / self.steps), [1, 1, 1])] if self.takes_source else []
        )
        direct = islice(self.march_directly(rates, alpha, beta, *forced), _COMPARED_STEPS)
        fast = chain.from_iterable(self.march_fast(rates, alpha, beta, *forced))
        return all(np.abs(a - b).max() < _AGREEMENT for a, b in zip(direct, fast, strict=False))

    def _interpolate(
        self, march: Iterator[Array], positions: Array, initial: Array, progress: bool | None
    ) -> Array:
        """Run the march, and join its values by straight lines at fractional step numbers."""
        below = np.minimum(positions.astype(int), self.steps - 1)
        wanted = np.union1d(below, below + 1)
        kept = np.tile(initial, (wanted.size, 1))
        first = int(wanted[0] == 0)  # of the wanted steps that have not come yet
        done = 0
        with progress_bar(self.steps, "step", progress) as advance:
            for values in march:
                block = values.reshape(-1, initial.size)
                if first < wanted.size and done + len(block) >= wanted[first]:
                    last = int(wanted.searchsorted(done + 1 + len(block)))
                    kept[first:last] = block[wanted[first:last] - done - 1]
                    first = last
                done += len(block)
                advance(len(block))
        if done != self.steps:
            raise ValueError(
                f"{type(self).__name__} gave {done:,} steps in place of {self.steps:,}: its march "
                "must yield U¹ to the last, without U⁰"
            )
        row = wanted.searchsorted(below)
        share = (positions - below)[:, None]
        return np.asarray((1 - share) * kept[row] + share * kept[row + 1])
