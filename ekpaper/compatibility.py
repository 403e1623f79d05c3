"""What earlier releases had: their module names, and the contents of their pickles.

Nothing else in the package knows of either. `install` runs when the package is imported.
"""

import importlib
import sys
from types import ModuleType
from typing import Any

from ekpaper.convolution.problem import Problem
from ekpaper.inputs import source_fit
from ekpaper.inputs.shape import Shape
from ekpaper.solution import DirectSolution, Solution

# Each former module, and the present ones that hold its names.
_MOVED = {
    "discrete": ["paper.operators", "paper.weights"],
    "fitting": ["inputs.fitting"],
    "forcing": [],
    "galerkin": ["schemes.galerkin", "schemes.basis_choice"],
    "ggbm": ["tracks.paths"],
    "hermite": ["schemes.basis"],
    "initial": ["inputs.initial"],
    "operators": ["functions.erdelyi_kober"],
    "piecewise": ["inputs.piecewise"],
    "problem": [],
    "profile": ["inputs.profile"],
    "schemes.paper": ["schemes.backward_euler"],
    "source": [],
    "special": ["functions.m_wright", "functions.mittag_leffler"],
    "survey": ["inputs.survey", "inputs.tails"],
    "sweep": ["convolution.sweep"],
}


class _Stored:
    """The attributes of a pickled object whose class is gone."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)


class _StoredProblem:
    """A pickled problem of format 2, which turns into a present one as it is loaded."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        source = state.pop("source")
        terms = ()
        if source is not None:
            pieces = source.forcing.pieces
            table = pieces.edges, pieces.coefficients, source.errors, source.sizes
            terms = (source_fit.separated(source.shape, *table),)  # type: ignore[assignment]
        vars(self).update(initial=state.pop("data"), terms=terms, **state)
        self.__class__ = Problem  # type: ignore[assignment]


def _load_solution(solution: Solution, state: dict[str, Any]) -> None:
    """In format 2, one class served both kinds of solution, and `_direct` told them apart."""
    if state.pop("_direct", None):
        object.__setattr__(solution, "__class__", DirectSolution)
        if "basis" in state:
            state["_expansion"] = state.pop("basis"), state.pop("coefficients")
    vars(solution).update(state)


def install(package: ModuleType) -> None:
    """Make the former names importable from the `package`, and its pickles loadable."""
    for former, homes in _MOVED.items():
        alias = ModuleType(f"ekpaper.{former}", "A former module; see ekpaper.compatibility.")
        for home in homes:
            names = vars(importlib.import_module(f"ekpaper.{home}")).items()
            vars(alias).update((name, value) for name, value in names if not name.startswith("_"))
        sys.modules[alias.__name__] = alias
        setattr(package, former, alias)
    vars(package.forcing).update(Forcing=_Stored)
    vars(package.source).update(Source=_Stored)
    vars(package.problem).update(Problem=_StoredProblem)
    vars(package.initial).update(InitialData=Shape)
    Solution.__setstate__ = _load_solution  # type: ignore[attr-defined]
