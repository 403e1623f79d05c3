import numpy as np
import pytest

from ekpaper.report import plots, scorecard, tables
from ekpaper.report.run import Run

COLUMNS = list("abcd")


@pytest.mark.parametrize(
    ("text", "computed", "agrees"),
    [("0.58", 0.5899, True), ("0.58", 0.5901, False), ("0.90", 0.87, False), ("1", np.nan, False)],
)
def test_agreement_is_one_unit_of_the_last_digit(text, computed, agrees):
    assert scorecard.agrees(text, computed) is agrees


def test_verdicts_follow_the_computed_values():
    computed = {"exp(−x²/2)": [0.645, 0.1, 0.377, 0.435], "1/(1+x²)": [0.6878, 0.6891, 0.499, 0.3]}
    scores = list(scorecard.score_table("x", "Table 2", COLUMNS, computed))
    assert [s.verdict for s in scores[:4]] == ["agrees", "differs", "differs", "agrees"]
    assert [s.note for s in scores[:3]] == [
        "",
        "fits no computed row",
        "fits the computed row 1/(1+x²)",
    ]
    assert scorecard.summary(scores[:4]) == (
        "3 of 4 printed numbers are reproduced, 2 as printed and 1 under another row's label."
    )


def test_a_scorecard_survives_its_file(tmp_path):
    scores = [scorecard.Score("x", "Lemma 1", 'a "claim", with α', "", "1, 2", "observed", "a|b")]
    path = tmp_path / scorecard.FILE
    path.write_text(scorecard.as_csv(scores) + ",,,,,,\n", "utf-8")
    assert scorecard.load(path) == scores
    path.write_text("something,else\n1,2\n")
    with pytest.raises(ValueError, match="is not a scorecard"):
        scorecard.load(path)


def test_a_figures_csv_is_its_plotted_data():
    panel = plots.Curves("$n$", [1, 2], "error", {"$L$": [0.5, np.nan]}, guides={"bound": 2})
    assert tables.as_csv(plots.data([panel])) == "n,L,bound\n1,0.5,2\n2,,2\n"


def test_a_notebook_by_itself_will_not_write_over_a_reproduction(tmp_path):
    (tmp_path / scorecard.FILE).touch()
    namespace = {"alpha": 0.7, "beta": 0.5, "steps": 200, "degree": 40, "output": tmp_path}
    with pytest.raises(ValueError, match="holds a reproduction"):
        Run("02_stability", namespace)
