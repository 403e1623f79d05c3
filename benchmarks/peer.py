"""The same Hermite system in s = t^(α/β), solved by pycaputo's `Trapezoidal`."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pycaputo.controller import make_graded_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.fode.caputo import Trapezoidal
from pycaputo.stepping import evolve

from ekpaper.checks import Array


@dataclass(frozen=True)
class _LinearTrapezoidal(Trapezoidal):  # type: ignore[misc]
    """pycaputo invites this override for problems that need no root finder."""

    def solve(self, t: float, y0: Array, c: Array, r: Array) -> Any:
        return np.linalg.solve(
            np.eye(r.size) - np.atleast_1d(c)[:, None] * self.source_jac(t, y0), r
        )


@dataclass(frozen=True)
class _PatchedTrapezoidal(_LinearTrapezoidal):
    """Not a setting: pycaputo forms its weights for each component, and this makes it share one."""

    @cached_property
    def alpha(self) -> Array:
        return np.array([self.ds[0].alpha])


def solve(
    stiffness: Array, initial: Array, beta: float, steps: int, grading: float, patched: bool = False
) -> Array:
    """The coefficients at s = t = 1."""
    control = make_graded_controller(0.0, 1.0, nsteps=steps, r=grading)
    jacobian = -stiffness
    method = (_PatchedTrapezoidal if patched else _LinearTrapezoidal)(
        ds=(CaputoDerivative(beta),) * initial.size,
        control=control,
        source=lambda s, y: jacobian @ y,
        source_jac=lambda s, y: jacobian,
        y0=(initial,),
    )
    *_, last = evolve(method, dtinit=control.timesteps[0])
    return np.asarray(last.y)
