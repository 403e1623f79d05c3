"""The paper's fully discrete Galerkin–Hermite scheme."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import zeta

from ekpaper.checks import Array
from ekpaper.discrete import rectangle_weights
from ekpaper.schemes.stepping import SteppingScheme, Totals, ones


@dataclass(frozen=True)
class PaperScheme(SteppingScheme):
    """The scheme of Płociniczak and Świtała: backward Euler, with G for the derivative D.

        Uⁿ − Uⁿ⁻¹ = −t_n^α S [(1 + α/n) Lₙ − Lₙ₋₁],   Lₙ = Σ_{i=1..n} c_{n,i} Uⁱ,   L₀ = 0

    Its observed order tends to min(α, 1).

    Parameters
    ----------
    steps : int
        Equal steps on [0, max(t)], at most 10⁸.
    history : {"auto", "direct", "fast"}
        How Lₙ is summed. The results agree to 1e-11; "auto" takes the quicker way.
    corrected : bool
        Not from the paper: for α < 1, start from L₀ = (1 + αζ(1 − α)) U⁰/Γ(1 + β). That cancels
        the error in k^α, and the observed order tends to min(2α, 1).

    Examples
    --------
    >>> from ekpaper import Hermite, solve
    >>> u = solve(lambda x: np.exp(-x**2 / 2), 1.5, alpha=1, beta=1,
    ...           basis=Hermite(40), scheme=PaperScheme(1000))
    >>> print(f"{u(0):.3f}")
    0.500
    """

    corrected: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.corrected, bool | np.bool_):
            raise TypeError(f"corrected = {self.corrected!r:.60} is unknown: pass True or False")

    def starting_integral(self, alpha: float, beta: float) -> float:
        if not self.corrected or alpha >= 1:
            return 0.0
        # Near its pole ζ(1 − α) is −1/α + γ, and 1 − α would round α away.
        left_behind = 1 + alpha * zeta(1 - alpha) if alpha > 1e-6 else alpha * np.euler_gamma
        return float(left_behind / math.gamma(1 + beta))

    def march_directly(
        self, rates: Array, alpha: float, beta: float, totals: Totals = ones
    ) -> Iterator[Array]:
        U = totals(np.arange(self.steps + 1.0)) * np.ones(rates.size)  # Fⁿ, until Uⁿ is known
        previous_F, previous_L = U[0], self.starting_integral(alpha, beta) * U[0]
        for n in range(1, self.steps + 1):
            c = rectangle_weights(n, np.arange(1.0, n + 1), alpha / beta, beta)
            stiffness, lead = (n / self.steps) ** alpha * rates, 1 + alpha / n
            past = c[:-1] @ U[1:n]
            gain, previous_F = U[n] - previous_F, U[n].copy()
            right_side = U[n - 1] + gain - stiffness * (lead * past - previous_L)
            U[n] = right_side / (1 + stiffness * lead * c[-1])
            previous_L = past + c[-1] * U[n]
            yield U[n]

    def history_factors(self, n: Array, alpha: float) -> tuple[Array, Array]:
        # Adding up steps 1 … n leaves (1 + α/m) − (1 + 1/m)^α on each earlier t_m^α L_m.
        return 1 + alpha / n, alpha / n - np.expm1(alpha * np.log1p(1 / n))
