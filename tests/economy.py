"""Run many versions of a notebook, without repeating what they have in common."""

import pickle
import warnings
from numbers import Real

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
        key = (function.__name__, *options, *map(fingerprint, plain))
        if key not in ANSWERS:
            with warnings.catch_warnings(record=True, action="always") as given:
                ANSWERS[key] = function(*arguments, **options), given
        result, given = ANSWERS[key]
        for warning in given:
            warnings.warn(warning.message, stacklevel=2)
        return result

    return remembering


def fingerprint(thing):
    return float(thing) if isinstance(thing, Real) else pickle.dumps(thing)


def is_function(thing):
    return callable(thing) and not isinstance(thing, ek.Hermite)


def sharing_a_process(path):
    """A mark for the tests of this notebook, in all its versions, so that they share ANSWERS."""
    return pytest.mark.xdist_group(f"versions-of-{path.stem}")


def run_thriftily(path, lays_out=True, **values):
    """`run_here`, with each long computation done once. Figures are drawn, but not saved."""
    points = np.random.default_rng(0).uniform(0, 1, 50)
    solve = ek.solve
    solve_once = once(solve, np.append(points, 20 * points - 10))
    evolve_once = once(ek.PaperScheme.evolve, points)
    march = ek.PaperScheme.march_directly
    march_once = once(lambda *arguments: [*march(*arguments)], points)
    L, G, K = (once(getattr(operators, name), points) for name in "LGK")

    def solve_with_a_basis_once(*arguments, **options):
        return (solve_once if "basis" in options else solve)(*arguments, **options)

    def evolve(scheme, basis, initial, times, alpha, beta, progress=False, **source):
        return evolve_once(scheme, basis, initial, times, float(alpha), float(beta), **source)

    def march_directly(*arguments):
        has_totals = len(arguments) > 4
        return march(*arguments) if has_totals else iter(march_once(*arguments))

    def with_L(operator):  # some releases pass it, and the others leave it to the operator
        return lambda *arguments, L_n=None: operator(*arguments[:5], L(*arguments[:5]))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ek, "solve", solve_with_a_basis_once)
        patch.setattr(ek.PaperScheme, "evolve", evolve)
        patch.setattr(ek.PaperScheme, "march_directly", march_directly)
        patch.setattr(ek, "fit_tracks", once(ek.fit_tracks, points))
        for name, operator in {"L": L, "G": with_L(G), "K": with_L(K)}.items():
            patch.setattr(operators, name, operator)
        for method in ["savefig"] if lays_out else ["savefig", "lay_out"]:
            patch.setattr(figures.PanelFigure, method, lambda *_, **__: None)
        return run_here(path, **values)
