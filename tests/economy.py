"""Run many versions of a notebook, without repeating what they have in common."""

import pickle
import warnings

import numpy as np
import pytest
from cells import run_here

import ekpaper as ek
from ekpaper.paper import operators
from ekpaper.report import figures

ANSWERS = {}  # for as long as this process runs


def once(function, points):
    """`function`, computed once for each input. An input that is a function counts by `points`."""

    def remembering(*arguments, **options):
        inputs = [*arguments, *options.values()]
        if options.get("source") or any(isinstance(i, ek.Solution) for i in inputs):
            return function(*arguments, **options)
        with np.errstate(all="ignore"):
            plain = [i(points) if is_function(i) else i for i in inputs]
        key = pickle.dumps((function.__name__, plain, list(options)))
        if key not in ANSWERS:
            with warnings.catch_warnings(record=True, action="always") as given:
                ANSWERS[key] = function(*arguments, **options), given
        result, given = ANSWERS[key]
        for warning in given:
            warnings.warn(warning.message, stacklevel=2)
        return result

    return remembering


def is_function(thing):
    return callable(thing) and not isinstance(thing, ek.Hermite)


def sharing_a_process(path):
    """A mark for the tests of this notebook, in all its versions, so that they share ANSWERS."""
    return pytest.mark.xdist_group(f"versions-of-{path.stem}")


def run_thriftily(path, **values):
    """`run_here`, with each long computation done once, and figures laid out but not saved."""
    points = np.random.default_rng(0).uniform(0, 1, 50)
    solve = ek.solve
    solve_once = once(solve, np.append(points, 20 * points - 10))

    def solve_with_a_basis_once(*arguments, **options):
        return (solve_once if "basis" in options else solve)(*arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ek, "solve", solve_with_a_basis_once)
        patch.setattr(ek.PaperScheme, "evolve", once(ek.PaperScheme.evolve, points))
        patch.setattr(ek, "fit_tracks", once(ek.fit_tracks, points))
        for name in "LGK":
            patch.setattr(operators, name, once(getattr(operators, name), points))
        patch.setattr(figures.PanelFigure, "savefig", lambda *_, **__: None)
        return run_here(path, **values)
