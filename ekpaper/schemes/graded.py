"""A second-order scheme on a graded mesh."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ekpaper.checks import Array
from ekpaper.schemes.fast_history import cell_widths, increment_weights
from ekpaper.schemes.stepping import SteppingScheme, Totals, ones


@dataclass(frozen=True)
class GradedScheme(SteppingScheme):
    """The product trapezoid rule for the Caputo equation in s = t^(α/β). Not from the paper.

    Its observed order is 1.9 to 2. The arguments are those of `PaperScheme`.

    Examples
    --------
    >>> from ekpaper import solve
    >>> u = solve(lambda x: np.exp(-x**2 / 2), 2.25, alpha=0.5, beta=1,
    ...           scheme=GradedScheme(1000))
    >>> print(f"{u(0):.6f}")
    0.500000
    """

    takes_source: ClassVar[bool] = True
    has_fast_history: ClassVar[bool] = True
    piecewise_linear: ClassVar[bool] = True

    def grading(self, alpha: float, beta: float) -> float:
        return 1 / beta

    def march_directly(
        self, rates: Array, alpha: float, beta: float, totals: Totals = ones
    ) -> Iterator[Array]:
        grading = self.grading(alpha, beta)
        cells = np.arange(1.0, self.steps + 1)
        widths = cell_widths(cells, grading)
        U = totals(np.arange(self.steps + 1.0)) * np.ones(rates.size)  # Fⁿ, until Uⁿ is known
        for n in range(1, self.steps + 1):
            gaps = grading * np.log1p((n - cells[:n]) / cells[:n])
            w = increment_weights(gaps, widths[:n], beta, piecewise_linear=True)
            c = -np.diff(w, prepend=1, append=0) / math.gamma(1 + beta)  # on U⁰ … Uⁿ
            stiffness = (n / self.steps) ** (grading * beta) * rates
            U[n] = (U[n] - stiffness * (c[:-1] @ U[:n])) / (1 + stiffness * c[-1])
            yield U[n]
