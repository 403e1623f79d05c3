"""These must keep working: released/ holds the notebooks, examples and scorecard of 27fa578."""

import doctest
import shutil
from pathlib import Path

import pytest
from cells import run_here

from ekpaper import cli
from ekpaper.report import scorecard

RELEASED = Path(__file__).with_name("released")
SCORES = scorecard.load(RELEASED / scorecard.FILE)
pytestmark = pytest.mark.slow


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.py")), ids=lambda path: path.stem)
def test_a_released_notebook_reaches_the_same_verdicts(path):
    scores = run_here(path)["run"].scores
    assert scores == [score for score in SCORES if score.notebook == path.stem]


def test_a_released_scorecard_merges_whole(tmp_path):
    shutil.copy(RELEASED / scorecard.FILE, tmp_path)
    assert cli.main(["reproduce", "4", "-o", str(tmp_path)]) == 0
    assert scorecard.load(tmp_path / scorecard.FILE) == SCORES
    assert "19 of 21" in (tmp_path / scorecard.PAGE).read_text("utf-8")


def test_the_released_examples():
    options = {"module_relative": False, "encoding": "utf-8", "globs": {"__name__": __name__}}
    failed, tried = doctest.testfile(str(RELEASED / "examples.txt"), **options)
    assert (failed, tried > 20) == (0, True)
