"""One implicit step of ordinary diffusion, v → (M + γK)⁻¹ M v, however large γK is.

Adding M to a much larger γK rounds M away. That does no harm beside a wall that absorbs, but far
from one the matrix becomes singular. So the stiffest unknown of each part, its *drain*, is given a
leak, and what leaves through it is put back, by the Sherman–Morrison formula. The rounding that
remains is removed by iterative refinement.
"""

import numpy as np
from scipy import sparse

from ekpaper.checks import Array
from ekpaper.geometry.system import System, factorise

NEGATIVE_EIGENVALUE = (
    "stiffness has a negative eigenvalue, the wrong sign: it must be positive semi-definite, as "
    "the matrix of −∇² is. If its entries were rounded, as in a text file, compute its diagonal "
    "again from the rest of each row"
)
_MOST_REFINEMENTS = 40  # each at least halves the error
_LARGEST = 1e300  # entry of γK, or of γM⁻¹K
_PADDING = 1e-12  # of the diagonal: with this more, rounding cannot make a pivot vanish


class ImplicitStep:
    """The step for one γ, on vectors without a steady part.

    Its `error` estimates that of one step, relative to the vector, and aims for `tolerance`.
    """

    def __init__(self, system: System, gamma: float, tolerance: float) -> None:
        self._system = system
        self._gamma = gamma
        if gamma > _LARGEST / system.K.data.max(initial=1) * system.M.diagonal().min(initial=1):
            raise ValueError(
                "stiffness × diffusivity × t^α is too large for float64: use other units, or a "
                "smaller penalty"
            )
        diagonal = gamma * system.K.diagonal()
        is_drain = _find_drains(system)
        self._drains = is_drain * diagonal
        self._leaks = gamma * system.leaks + self._drains
        matrix = sparse.csr_array(system.M + gamma * system.K + sparse.diags_array(self._drains))
        self._factors = factorise(matrix)
        if self._factors is None:
            self._factors = factorise(matrix + sparse.diags_array(_PADDING * diagonal))
        if self._factors is None:
            raise ValueError(NEGATIVE_EIGENVALUE)
        self._refinements, self.error = self._rehearse(tolerance)

        # How a unit of mass that is put back at a drain spreads over its part.
        spread = self._solve_drained(is_drain)
        totals = system.sum_in_part(system.M @ spread + gamma * system.leaks * spread)
        self._refill = spread / totals

    def __call__(self, v: Array) -> Array:
        x = self._solve(self._system.M @ v)
        return x - self._system.steady(x)

    def _solve(self, right_side: Array) -> Array:
        x = self._solve_drained(right_side)
        return x + self._system.sum_in_part(self._drains * x) * self._refill

    def _rehearse(self, tolerance: float) -> tuple[int, float]:
        """The refinements that a solve needs, and its error, on a problem whose answer is 1.

        A constant is the hardest case, since it feels all the rounding of the diagonal.
        """
        right_side = self._system.M.sum(axis=1) + self._leaks
        x = self._factors.solve(right_side)
        errors = [np.abs(x - 1).max()]
        while errors[-1] > tolerance and len(errors) <= _MOST_REFINEMENTS:
            x += self._correction(right_side, x)
            error = np.abs(x - 1).max()
            if not error < errors[-1] / 2:
                break
            errors.append(error)
        return len(errors) - 1, errors[-1]

    def _solve_drained(self, right_side: Array) -> Array:
        x: Array = self._factors.solve(right_side)
        for _ in range(self._refinements):
            x += self._correction(right_side, x)
        return x

    def _correction(self, right_side: Array, x: Array) -> Array:
        outflow = self._leaks * x + self._gamma * self._system.exchange(x)
        return self._factors.solve(right_side - self._system.M @ x - outflow)


def _find_drains(system: System) -> Array:
    """1 where each part's links are strongest, and rounding would do the most harm."""
    strongest_first = np.argsort(system.leaks - system.K.diagonal())
    _, firsts = np.unique(system.parts[strongest_first], return_index=True)
    is_drain = np.zeros(system.parts.size)
    is_drain[strongest_first[firsts]] = 1
    return is_drain
