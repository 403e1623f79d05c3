"""The paper's weights, used in the equation before it is differentiated."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ekpaper.checks import Array
from ekpaper.paper import weights
from ekpaper.schemes.stepping import SteppingScheme, Totals, ones


@dataclass(frozen=True)
class VolterraScheme(SteppingScheme):
    """The product rectangle rule for u = u₀ + t^α I u_xx. It is not from the paper::

        Uⁿ = U⁰ − t_n^α S Lₙ

    Its observed order tends to min(α + α/β, 1). The arguments are those of `PaperScheme`.

    Examples
    --------
    >>> from ekpaper import solve
    >>> u = solve(lambda x: np.exp(-x**2 / 2), 2.25, alpha=0.5, beta=1,
    ...           scheme=VolterraScheme(10_000))
    >>> print(f"{u(0):.3f}")
    0.500
    """

    takes_source: ClassVar[bool] = True
    has_fast_history: ClassVar[bool] = True

    def march_directly(
        self, rates: Array, alpha: float, beta: float, totals: Totals = ones
    ) -> Iterator[Array]:
        U = totals(np.arange(self.steps + 1.0)) * np.ones(rates.size)  # Fⁿ, until Uⁿ is known
        for n in range(1, self.steps + 1):
            c = weights.c(n, np.arange(1.0, n + 1), alpha / beta, beta)
            stiffness = (n / self.steps) ** alpha * rates
            U[n] = (U[n] - stiffness * (c[:-1] @ U[1:n])) / (1 + stiffness * c[-1])
            yield U[n]
