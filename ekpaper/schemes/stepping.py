"""What the three stepping schemes share: eigenmodes, output times and the choice of history."""

import inspect
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.linalg import eigh_tridiagonal
from scipy.linalg.blas import dtrsv

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.forcing import Forcing
from ekpaper.hermite import Hermite
from ekpaper.progress import progress_bar
from ekpaper.schemes.base import Scheme
from ekpaper.schemes.history import BLOCK, FastHistory, blocks

Totals = Callable[[Array], Array]  # Fⁿ = U⁰ + ∫ f dτ for step numbers n: a row of modes for each


def ones(n: Array) -> Array:
    """The totals of the unit problem: U⁰ = 1 in every mode, and no source."""
    return np.ones((n.size, 1))


@dataclass(frozen=True)
class SteppingScheme(Scheme):
    """A scheme that marches over the mesh s_n = (n/steps)^grading in s = (t/T)^(α/β).

    In the eigenbasis of S each mode is a scalar problem with U⁰ = 1 and a `rate`, its
    eigenvalue times T^α. A subclass states the recurrence twice: `march_directly` as the
    formula reads, and `piecewise_linear` and `history_factors` for the fast sum. A source
    puts the `totals` Fⁿ in place of U⁰.
    """

    steps: int
    history: str = "auto"

    max_degree: ClassVar[int] = 10_000  # the eigenvectors are stored
    piecewise_linear: ClassVar[bool] = False  # how U is continued between mesh points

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

    @property
    def takes_source(self) -> bool:
        marches = map(inspect.signature, (self.march_directly, self.march_fast))
        return super().takes_source and all("totals" in march.parameters for march in marches)

    @abstractmethod
    def march_directly(
        self, rates: Array, alpha: float, beta: float, totals: Totals = ones
    ) -> Iterator[Array]:
        """Yield U¹, U², … for all the modes, summing the whole history at every step."""

    def march_fast(
        self, rates: Array, alpha: float, beta: float, totals: Totals = ones
    ) -> Iterator[Array]:
        """Yield the same values a block of steps at a time, in nearly linear time."""
        grading = self.grading(alpha, beta)
        history = FastHistory(self.steps, grading, beta, self.piecewise_linear)

        def matrices(n: Array) -> tuple[Array, Array]:
            """A row for each step's aₙ Jₙ + Σ g_m J_m within the block, then one for its Σ g J."""
            rows, update = history.block(n)
            rows *= ((n / self.steps) ** (grading * beta))[:, None]
            lead, lag = self.history_factors(n, alpha) or (np.ones(n.size), np.zeros(n.size))
            mixing = np.tri(n.size + 1, n.size, k=-1) * lag
            np.fill_diagonal(mixing, lead)
            return mixing @ rows, update

        state, softness = (
            np.zeros((history.exponents.size + 1, rates.size)),
            1 / np.maximum(rates, 1e-200),
        )
        moments, latest = state[:-1], state[-1]
        latest += totals(np.zeros(1))[0]
        # Σ g_m J_m over the finished blocks, less what L₀ gave the first step.
        carried = -self.starting_integral(alpha, beta) / self.steps**alpha * latest
        for index, (rows, update) in enumerate(blocks(matrices, self.steps)):
            size = len(rows) - 1
            known, n = rows[:, size:] @ state + carried, index * BLOCK + np.arange(1.0, size + 1)
            right_sides = (totals(n) - latest) * softness - known[:-1]
            changes = _solve_shifted(rows[:-1, :size], softness, right_sides)
            carried = known[-1] + rows[-1, :size] @ changes
            moments += update[:, :-1] @ changes + update[:, -1:] * moments
            yield latest + changes
            latest += changes[-1]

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
        # The fast sum pays a fixed price for each mode, which a handful of steps earns back.
        few_steps = self.steps < 8 + initial.size / 25
        direct = self.history == "direct" or (self.history == "auto" and few_steps)
        if direct:
            stored = self.steps * initial.size
            checks.storable("steps × (degree + 1)", stored, "use history='fast'")

        diagonal, coupling = basis.stiffness_bands()
        parities = [slice(first, None, 2) for first in range(min(2, initial.size))]
        modes = [eigh_tridiagonal(diagonal[part], coupling[part][:-1]) for part in parities]
        rates = np.empty(initial.size)
        for part, (eigenvalues, _) in zip(parities, modes, strict=True):
            rates[part] = eigenvalues * times.max() ** alpha

        def rotate(values: Array, back: bool = False) -> Array:
            rotated = np.empty_like(values)
            for part, (_, vectors) in zip(parities, modes, strict=True):
                rotated[..., part] = values[..., part] @ (vectors.T if back else vectors)
            return rotated

        march, amplitudes = self.march_directly if direct else self.march_fast, rotate(initial)
        stretch = alpha / beta / self.grading(alpha, beta)
        positions = self.steps * (times / times.max()) ** stretch
        if source:
            modal = source.mapped(rotate)

            def totals(n: Array) -> Array:
                return amplitudes + modal.total(times.max() * (n / self.steps) ** (1 / stretch))

            values = march(rates, alpha, beta, totals)
            return rotate(self._interpolate(values, positions, amplitudes, progress), back=True)
        # Even data leave the odd modes at rounding, and those need no march.
        alive = np.abs(amplitudes) >= 1e-15 * np.abs(amplitudes).max()
        result, values = np.zeros((times.size, rates.size)), march(rates[alive], alpha, beta)
        result[:, alive] = self._interpolate(values, positions, np.ones(alive.sum()), progress)
        return rotate(result * amplitudes, back=True)

    def _interpolate(
        self, march: Iterator[Array], positions: Array, initial: Array, progress: bool | None
    ) -> Array:
        """Run the march, and keep its values at the given fractional step numbers."""
        below = np.minimum(positions.astype(int), self.steps - 1)
        wanted = np.union1d(below, below + 1)
        kept, done = np.tile(initial, (wanted.size, 1)), 0
        first = int(wanted[0] == 0)
        with progress_bar(self.steps, "step", progress) as advance:
            for values in march:
                block = values.reshape(-1, initial.size)
                if done + len(block) >= wanted[first]:
                    last = int(wanted.searchsorted(done + 1 + len(block)))
                    kept[first:last], first = block[wanted[first:last] - done - 1], last
                done += len(block)
                advance(len(block))
        row, share = wanted.searchsorted(below), (positions - below)[:, None]
        return np.asarray((1 - share) * kept[row] + share * kept[row + 1])


def _solve_shifted(lower: Array, shifts: Array, right_sides: Array) -> Array:
    """Solve (lower + shift·I) x = b for each shift and its column b."""
    upper = np.array(lower, order="C").T  # Fortran order, so BLAS takes it without a copy
    diagonal = np.einsum("ii->i", upper)
    solutions = np.array(right_sides.T, order="C")
    for shifted, solution in zip(diagonal + shifts[:, None], solutions, strict=True):
        diagonal[:] = shifted
        dtrsv(upper, solution, trans=1, overwrite_x=1)
    return solutions.T
