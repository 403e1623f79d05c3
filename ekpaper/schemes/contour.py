"""Time integration with no steps, by inverting the Laplace transform."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import zgtsv

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.hermite import Hermite
from ekpaper.progress import progress_bar
from ekpaper.schemes.base import Scheme


@dataclass(frozen=True)
class ContourScheme(Scheme):
    """The trapezoid rule on a parabola round the negative axis. Not from the paper.

        U(t) = 1/(2πi) ∫ eᶻ z^(β−1) (z^β + t^α S)⁻¹ U⁰ dz,   z = m (1 + iθ)²

    With M = `nodes`, the step in θ is 3/M and m = πM/12, and each time costs M + 1 tridiagonal
    solves. The error falls like exp(−2πM/3), and reaches rounding at the default.

    Examples
    --------
    >>> from ekpaper import Hermite, solve
    >>> u = solve(lambda x: np.exp(-x**2 / 2), 1.5, alpha=1, beta=1,
    ...           basis=Hermite(60, scale=1.4), scheme=ContourScheme())
    >>> print(f"{u(0):.12f}")
    0.500000000000
    """

    nodes: int = 17

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", checks.count("nodes", self.nodes, 1, 24))

    def evolve(
        self,
        basis: Hermite,
        initial: Array,
        times: Array,
        alpha: float,
        beta: float,
        progress: bool | None = False,
    ) -> Array:
        root = 1 + 3j / self.nodes * np.arange(self.nodes + 1)
        z = np.pi * self.nodes / 12 * root**2
        # Conjugate nodes give conjugate terms, so the upper half of the parabola counts twice.
        weights = 6 / (np.pi * self.nodes) * np.exp(z) * z**beta / root
        weights[0] /= 2

        # Even degrees before odd ones make S tridiagonal; the nodes' systems are then laid end
        # to end, uncoupled, so that one LAPACK call solves them all.
        order = np.concatenate([np.arange(0, initial.size, 2), np.arange(1, initial.size, 2)])
        diagonal, coupling = (band[order] for band in basis.stiffness_bands())
        coupling, right_side = np.tile(coupling, z.size)[:-1], np.tile(initial[order], z.size)
        result = np.empty((times.size, initial.size))
        with progress_bar(times.size, "time", progress) as advance:
            for row, clock in enumerate(times**alpha):
                shifted = (z[:, None] ** beta + clock * diagonal).ravel()
                solved = zgtsv(clock * coupling, shifted, clock * coupling, right_side)[3]
                result[row, order] = np.einsum("i,ij", weights, solved.reshape(z.size, -1)).real
                advance(1)
        return result
