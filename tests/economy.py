"""Run many versions of a notebook, without repeating what they have in common.

The wheel's run in test_installed.py computes and draws everything, and only leaves its answers
for the others. This file therefore imports nothing that the wheel does not require.
"""

import functools
import hashlib
import os
import pickle
import warnings
from contextlib import ExitStack
from dataclasses import replace
from numbers import Real
from pathlib import Path
from unittest import mock

import numpy as np
from cells import run_here

import ekpaper as ek
from ekpaper.inputs import fit_in_t_and_x, fit_in_x
from ekpaper.paper import operators
from ekpaper.report.figures import PanelFigure
from ekpaper.schemes.stepping import SteppingScheme

POINTS = np.random.default_rng(0).uniform(0, 1, 50)
FEW_STEPS = 100
SMALL = {"table_steps": [100, 1000], "long_steps": [100, 1000], "paths": 2000}


class SharedAnswers:
    """A mapping in a folder that lasts for one session, and serves its workers and kernels."""

    is_read = True  # if not, it seems empty

    def path(self, key):
        return Path(os.environ["SHARED_ANSWERS"], hashlib.sha256(repr(key).encode()).hexdigest())

    def __contains__(self, key):
        return self.is_read and self.path(key).exists()

    def __getitem__(self, key):
        return pickle.loads(self.path(key).read_bytes())

    def __setitem__(self, key, answer):
        unfinished = self.path(key).with_suffix(f".{os.getpid()}")
        unfinished.write_bytes(pickle.dumps(answer))
        unfinished.replace(self.path(key))


SHARED = SharedAnswers()
OWN = {}  # for fits, which a pickle keeps without their function or their intervals


def run_thriftily(path, lays_out=True, is_small=False, **values):
    """`run_here`, under `thrift`."""
    with thrift(lays_out, is_small):
        return run_here(path, **SMALL if is_small else {}, **values)


def thrift(lays_out=False, is_small=False):
    """Until the result is closed, do each long computation once, and draw figures but save none.

    A run that scores nothing can be small: it then takes fewer steps, and reads a few short tracks.
    """
    patches = ExitStack()

    def patch(owner, name, value):
        patches.enter_context(mock.patch.object(owner, name, value))

    share(patch, is_small)
    patch(fit_in_x, "fit_function", once(fit_in_x.fit_function, OWN, 20 * POINTS - 10))
    patch(fit_in_t_and_x, "fit_source", remembered_source)
    patch(ek, "fit_tracks", once(ek.fit_tracks, OWN))
    patch(PanelFigure, "savefig", lambda *_, **__: None)
    if not lays_out:
        patch(PanelFigure, "lay_out", lambda *_: None)
    if is_small:
        patch(ek, "read_tracks", some_tracks)
    return patches


def leave_answers():
    """From now on, compute everything as usual, and leave the answers for other processes."""
    SHARED.is_read = False
    share(setattr, is_small=False)


def share(patch, is_small):
    remember_operators(patch)
    remember_steps(patch, is_small)
    patch(ek, "ggbm_paths", remembered_paths)
    patch(ek, "fit_tracks", once(ek.fit_tracks))


def once(function, answers=SHARED, points=POINTS):
    """`function`, computed once for each input. An input that is a function counts by `points`."""

    def fingerprint(thing):
        if callable(thing) and not isinstance(thing, ek.Hermite):
            with np.errstate(all="ignore"):
                thing = thing(points)
        return float(thing) if isinstance(thing, Real) else pickle.dumps(thing)

    @functools.wraps(function)
    def remembering(*arguments, **options):
        if options.get("source"):
            return function(*arguments, **options)
        key = (function.__name__, *options, *map(fingerprint, [*arguments, *options.values()]))
        if key in answers:
            result, messages = answers[key]
        else:
            with warnings.catch_warnings(record=True, action="always") as given:
                result = function(*arguments, **options)
            messages = [warning.message for warning in given]
            answers[key] = result, messages
        for message in messages:
            warnings.warn(message, stacklevel=2)
        return result

    return remembering


def remember_operators(patch):
    L, G, K = (once(getattr(operators, name)) for name in "LGK")

    def with_L(operator):  # some releases pass it, and the others leave it to the operator
        def call(f, t, n, eta, beta, L_n=None):
            return operator(f, t, n, eta, beta, L(f, t, n, eta, beta) if L_n is None else L_n)

        return call

    for name, operator in {"L": L, "G": with_L(G), "K": with_L(K)}.items():
        patch(operators, name, operator)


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

    patch(SteppingScheme, "evolve", evolve)
    for name in ("march_directly", "march_fast"):
        patch(ek.PaperScheme, name, remembering(getattr(ek.PaperScheme, name)))


def remembered_paths(*arguments, rng, draw=ek.ggbm_paths, **options):
    """`ggbm_paths`, drawn once from each state of `rng`, which it leaves as a draw would."""

    def paths_and_state(_, *arguments, **options):
        return draw(*arguments, rng=rng, **options), rng.bit_generator.state

    paths, state = once(paths_and_state)(rng.bit_generator.state, *arguments, **options)
    rng.bit_generator.state = state
    return paths


def remembered_source(f, times, progress, fit=fit_in_t_and_x.fit_source):
    """`fit_source`, once for each function object and its times."""
    key = f, *times
    if key not in OWN:
        OWN[key] = fit(f, times, progress)
    return OWN[key]


def some_tracks(path, read=ek.read_tracks):
    return read(path).query("particle % 8 == 0").groupby("particle").head(20).copy()
