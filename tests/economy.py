"""Run many versions of a notebook, without repeating what they have in common."""

import pickle
import warnings
from dataclasses import replace
from numbers import Real

import numpy as np
import pytest
from cells import run_here

import ekpaper as ek
from ekpaper.inputs import fit_in_x
from ekpaper.paper import operators
from ekpaper.report import figures
from ekpaper.schemes.stepping import SteppingScheme

ANSWERS = {}  # for as long as this process runs
POINTS = np.random.default_rng(0).uniform(0, 1, 50)
FEW_STEPS = 100
SMALL = {"table_steps": [100, 1000], "long_steps": [100, 1000], "paths": 2000}


def sharing_a_process(path):
    """A mark for the tests of this notebook, in all its versions, so that they share ANSWERS."""
    return pytest.mark.xdist_group(f"versions-of-{path.stem}")


def run_thriftily(path, lays_out=True, is_small=False, **values):
    """`run_here`, with each long computation done once. Figures are drawn, but not saved.

    A run that scores nothing can be small: it then takes fewer steps, and reads fewer tracks.
    """
    with pytest.MonkeyPatch.context() as patch:
        remember_operators(patch)
        remember_steps(patch, is_small)
        patch.setattr(ek, "fit_tracks", once(ek.fit_tracks))
        patch.setattr(ek, "ggbm_paths", remembered_paths)
        if is_small:
            patch.setattr(ek, "read_tracks", some_tracks)
        lay_out = figures.PanelFigure.lay_out if lays_out else lambda *_: None
        patch.setattr(figures.PanelFigure, "lay_out", lay_out)
        patch.setattr(figures.PanelFigure, "savefig", lambda *_, **__: None)
        return run_here(path, **SMALL if is_small else {}, **values)


def once(function, points=POINTS):
    """`function`, computed once for each input. An input that is a function counts by `points`."""

    def fingerprint(thing):
        if callable(thing) and not isinstance(thing, ek.Hermite):
            with np.errstate(all="ignore"):
                thing = thing(points)
        return float(thing) if isinstance(thing, Real) else pickle.dumps(thing)

    def remembering(*arguments, **options):
        if options.get("source"):
            return function(*arguments, **options)
        key = (function.__name__, *options, *map(fingerprint, [*arguments, *options.values()]))
        if key not in ANSWERS:
            with warnings.catch_warnings(record=True, action="always") as given:
                ANSWERS[key] = function(*arguments, **options), given
        result, given = ANSWERS[key]
        for warning in given:
            warnings.warn(warning.message, stacklevel=2)
        return result

    return remembering


def remember_operators(patch):
    L, G, K = (once(getattr(operators, name)) for name in "LGK")

    def with_L(operator):  # some releases pass it, and the others leave it to the operator
        return lambda *arguments, L_n=None: operator(*arguments[:5], L(*arguments[:5]))

    for name, operator in {"L": L, "G": with_L(G), "K": with_L(K)}.items():
        patch.setattr(operators, name, operator)


def remember_steps(patch, is_small):
    evolve_once = once(SteppingScheme.evolve)

    def evolve(scheme, basis, initial, times, alpha, beta, progress=False, **source):
        if is_small and scheme.steps > FEW_STEPS:  # different counts must stay different
            scheme = replace(scheme, steps=round(np.sqrt(FEW_STEPS * scheme.steps)))
        return evolve_once(scheme, basis, initial, times, alpha, beta, **source)

    def remembering(march):
        def all_steps(name, *arguments):
            return [*march(*arguments)]

        def march_once(*arguments):
            is_from_evolve = len(arguments) > 4  # which passes totals
            if is_from_evolve:
                return march(*arguments)
            return iter(once(all_steps)(march.__name__, *arguments))

        return march_once

    patch.setattr(fit_in_x, "fit_function", once(fit_in_x.fit_function, 20 * POINTS - 10))
    patch.setattr(SteppingScheme, "evolve", evolve)
    for name in ("march_directly", "march_fast"):
        patch.setattr(ek.PaperScheme, name, remembering(getattr(ek.PaperScheme, name)))


def remembered_paths(*arguments, rng, draw=ek.ggbm_paths, **options):
    """`ggbm_paths`, drawn once from each state of `rng`, which it leaves as a draw would."""

    def paths_and_state(_, *arguments, **options):
        return draw(*arguments, rng=rng, **options), rng.bit_generator.state

    paths, state = once(paths_and_state)(rng.bit_generator.state, *arguments, **options)
    rng.bit_generator.state = state
    return paths.copy()


def some_tracks(path, read=ek.read_tracks):
    return read(path).query("particle % 8 == 0").copy()
