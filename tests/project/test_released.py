"""These must keep working: released/ holds each release's notebooks, examples and stored files."""

import doctest
import importlib
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from collection import sharing_a_process
from economy import run_thriftily
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import ekpaper as ek
from ekpaper import cli
from ekpaper.cli import catalog, runner
from ekpaper.report import scorecard

RELEASED = Path(__file__).parents[1] / "released"
each_release = pytest.mark.parametrize("commit", ["27fa578", "83943f0", "cf31458"])


def each(pattern, but=None):
    paths = sorted(p for p in RELEASED.glob(f"*/{pattern}") if not (but and p.match(but)))
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}-{p.stem}")


def notebooks():
    for path in sorted(RELEASED.glob("*/*.py")):
        yield pytest.param(
            path, id=f"{path.parent.name}-{path.stem}", marks=sharing_a_process(path)
        )


@pytest.mark.slow
@pytest.mark.parametrize("path", [*notebooks()])
def test_a_released_notebook_reaches_the_same_verdicts(path):
    released = scorecard.load(path.with_name(scorecard.FILE))
    expected = [score for score in released if score.notebook == path.stem]
    namespace = run_thriftily(path, lays_out=False, is_small=not expected)
    assert namespace["run"].scores == expected


def test_every_number_and_claim_of_the_last_release_is_still_scored_alike():
    folders = RELEASED / "cf31458", RELEASED.parents[1] / "figures"
    released, present = (
        sorted(score._replace(note="") for score in scorecard.load(folder / scorecard.FILE))
        for folder in folders
    )
    assert present == released


@pytest.mark.slow
@sharing_a_process(catalog.find("4").path)
def test_a_released_scorecard_merges_whole(tmp_path, monkeypatch):
    run_thriftily(catalog.find("4").path, lays_out=False, output=tmp_path / "run")
    monkeypatch.setattr(
        runner, "execute", lambda _, scratch: leave_results(tmp_path / "run", scratch)
    )
    for path in RELEASED.glob(f"*/{scorecard.FILE}"):
        (folder := tmp_path / path.parent.name).mkdir()
        shutil.copy(path, folder)
        assert cli.main(["reproduce", "4", "-o", str(folder)]) == 0
        assert scorecard.load(folder / scorecard.FILE) == scorecard.load(path)
        assert "19 of 21" in (folder / scorecard.PAGE).read_text("utf-8")


def leave_results(results, scratch):
    shutil.copytree(results, scratch / runner.RESULTS, dirs_exist_ok=True)
    (scratch / "04_spectral_accuracy.ipynb").touch()


@pytest.mark.slow
@each_release
def test_the_released_examples(commit, monkeypatch):
    table = ek.TrackFit.__repr__  # it may gain rows, and has gained this one
    monkeypatch.setattr(
        ek.TrackFit, "__repr__", lambda fit: re.sub("free_alpha .*\n", "", table(fit))
    )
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


@each("*.pickle", but="track_fit*")
def test_a_released_pickle_keeps_its_problem_and_no_former_class(path):
    stored, answers = pickle.loads(path.read_bytes())
    assert b"compatibility" not in pickle.dumps(stored)
    if isinstance(stored, ek.Solution) and path.parent.name != "27fa578":
        # Only a scheme's own error is above the promise, and it is measured against the problem.
        is_exact = "no basis" in repr(stored)
        assert np.all(stored.error() < 1e-8) == is_exact
        assert np.shape(stored.t) == answers["values"].shape[:-1]


@each("track_fit*.pickle")
def test_a_released_fit_gives_its_answers_and_can_be_stored_again(path):
    stored, answers = pickle.loads(path.read_bytes())
    for fit in (stored, pickle.loads(pickle.dumps(stored))):
        assert {name: getattr(fit, name) for name in answers["attributes"]} == answers["attributes"]
        for name, interval in answers["intervals"].items():
            assert_allclose(fit.interval(name, 0.9), interval, 1e-4)
        assert "95% interval" in str(fit)
        assert len(fit.plot(Figure()).axes) == 3
        low, high = fit.interval("free_alpha")
        assert low < 0.6 < high < low + 0.4
        assert fit.per_track()["steps"].sum() == fit.steps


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
