"""These must keep working: released/ holds each release's notebooks, examples and stored files."""

import doctest
import importlib
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from cells import run_here
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import ekpaper as ek
from ekpaper import cli
from ekpaper.report import scorecard

RELEASED = Path(__file__).parents[1] / "released"
each_release = pytest.mark.parametrize("commit", ["27fa578", "83943f0", "cf31458"])


def each(pattern, but=None):
    paths = sorted(p for p in RELEASED.glob(f"*/{pattern}") if not (but and p.match(but)))
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}-{p.stem}")


@pytest.mark.slow
@each("*.py")
def test_a_released_notebook_reaches_the_same_verdicts(path):
    released = scorecard.load(path.with_name(scorecard.FILE))
    scores = run_here(path)["run"].scores
    assert scores == [score for score in released if score.notebook == path.stem]


@pytest.mark.slow
@each_release
def test_a_released_scorecard_merges_whole(commit, tmp_path):
    shutil.copy(RELEASED / commit / scorecard.FILE, tmp_path)
    released = scorecard.load(tmp_path / scorecard.FILE)
    assert cli.main(["reproduce", "4", "-o", str(tmp_path)]) == 0
    assert scorecard.load(tmp_path / scorecard.FILE) == released
    assert "19 of 21" in (tmp_path / scorecard.PAGE).read_text("utf-8")


@each_release
def test_the_released_examples(commit):
    options = {"module_relative": False, "encoding": "utf-8", "globs": {"__name__": "builtins"}}
    failed, tried = doctest.testfile(str(RELEASED / commit / "examples.txt"), **options)
    assert (failed, tried > 20) == (0, True)


@each("*.pickle", but="track_fit*")
def test_a_released_pickle_gives_its_answers_and_can_be_stored_again(path):
    stored, answers = pickle.loads(path.read_bytes())
    for thing in (stored, pickle.loads(pickle.dumps(stored))):
        if isinstance(thing, ek.Source):
            thing = ek.solve(0, 1, alpha=0.6, beta=0.7, source=thing)
        elif isinstance(thing, ek.Steps | ek.Point):
            thing = ek.solve(thing, 1, alpha=0.6, beta=0.7)
        assert isinstance(thing, ek.Solution | ek.Profile)
        assert_allclose(thing(np.linspace(-3, 3, 13)), answers["values"], 0, 1e-10)
        for question in answers.keys() - {"values"}:
            assert_allclose(getattr(thing, question)(), answers[question], 1e-9)


@each("track_fit*.pickle")
def test_a_released_fit_gives_its_answers_and_can_be_stored_again(path):
    stored, answers = pickle.loads(path.read_bytes())
    for fit in (stored, pickle.loads(pickle.dumps(stored))):
        assert {name: getattr(fit, name) for name in answers["attributes"]} == answers["attributes"]
        for name, interval in answers["intervals"].items():
            assert_allclose(fit.interval(name, 0.9), interval, 1e-4)
        assert "95% interval" in str(fit)
        assert len(fit.plot(Figure()).axes) == 3


@pytest.mark.parametrize("name", ["function", "expanded"])
def test_a_released_solution_without_a_basis_still_finds_one(name):
    u, _ = pickle.loads((RELEASED / "83943f0" / f"{name}.pickle").read_bytes())
    assert_allclose(u.basis.evaluate(u.coefficients, 0.5), u(0.5), 0, 1e-10)
    assert np.all(u.error() < 1e-10)


@pytest.mark.parametrize(
    "name",
    ["special.m_wright", "hermite.Hermite", "operators.integral", "ggbm.ggbm_paths"],
)
def test_a_former_module_still_imports(name):
    module, _, attribute = name.partition(".")
    assert getattr(importlib.import_module(f"ekpaper.{module}"), attribute) is getattr(
        ek, attribute
    )
