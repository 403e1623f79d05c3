import re
import shutil
import subprocess

import matplotlib
import numpy as np
import pytest

from ekpaper.report import figures, plots, printed, scorecard, tables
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
    path.write_text(tables.dump(scores) + ",,,,,,\n", "utf-8")
    assert scorecard.load(path) == scores
    path.write_text("something,else\n1,2\n")
    with pytest.raises(ValueError, match="is not a scorecard"):
        scorecard.load(path)


def test_a_figures_csv_is_its_plotted_data():
    panel = plots.Curves("$n$", [1, 2], "error", {"$L$": [0.5, np.nan]}, guides={"bound": 2})
    assert tables.as_csv(plots.data([panel])) == "n,L,bound\n1,0.5,2\n2,,2\n"


def test_no_label_takes_the_column_of_another():
    curves = {"t": [3], "$t$": [4], "panel": [5]}
    panel = plots.Curves("t", [1], "y", curves, guides={"t": [6]}, title="A")
    assert tables.as_csv(plots.data([panel, panel])).splitlines()[:2] == [
        "panel,t,t′,t′′,panel′,t′′′",
        "A,1,3,4,5,6",
    ]


def test_a_tables_values_stand_under_their_own_headings():
    text = tables.as_markdown([{"a": 1, "b": 2}, {"b": 3, "a": 4}, {"c": 5}])
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines()]
    del cells[1]
    assert cells == [["a", "b", "c"], ["1", "2", ""], ["4", "3", ""], ["", "", "5"]]


@pytest.mark.parametrize("setting", ["figure.autolayout", "figure.constrained_layout.use"])
def test_a_readers_layout_setting_changes_nothing(setting):
    panels = [plots.Plane([1, 2], [3], "z", [[4, 5]])]
    usual = plots.render(panels, ["png", "pdf"])
    with matplotlib.rc_context({setting: True}):
        assert plots.render(panels, ["png", "pdf"]) == usual


def test_a_figure_is_drawn_once_for_each_format():
    figure = figures.PanelFigure.of([plots.Plane([1, 2], [3], "z", [[4, 5]])])
    drawings = []
    figure.canvas.mpl_connect("draw_event", drawings.append)
    figures.render(figure, ["png", "pdf"])
    assert len(drawings) == 2


def papers_table(source, groups, counts, folder):
    columns = [f"{group}, n={n}" for group, pair in zip(groups, counts, strict=True) for n in pair]
    computed = {label: [0.123456] * 4 for label in printed.TABLES[source]}
    Run("mine", {"output": folder}).papers_table(source, columns, computed)
    return next(folder.glob("*.tex")).read_text("utf-8")


def test_the_latex_table_groups_its_headings(tmp_path):
    text = papers_table("Table 1", ["α=0.7, β=1", "α=2, β=3"], [(500, 100000)] * 2, tmp_path)
    assert r"\multicolumn{2}{|c}{$\alpha=0.7,\ \beta=1$} & \multicolumn{2}" in text
    assert r"& & $n=500$ & $n=10^{5}$ & $n=500$ & $n=10^{5}$ \\" in text
    assert (
        "$K$ & printed & $0.90$ & $0.94$ & $0.9994$ & $0.9998$ \\\\\n & computed & $0.12346$"
        in text
    )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize("source", printed.TABLES)
def test_the_latex_table_needs_no_package_and_fits_a_page(source, tmp_path):
    text = papers_table(source, ["α=0.25, β=0.65", "α=0.35, β=0.15"], [(1000, 1500)] * 2, tmp_path)
    page = (
        rf"\documentclass[12pt,a4paper]{{article}}\begin{{document}}\noindent{text}\end{{document}}"
    )
    (tmp_path / "page.tex").write_text(page)
    log = subprocess.check_output(["pdflatex", "-halt-on-error", "page"], cwd=tmp_path, text=True)
    assert re.findall("Overfull.*", log) == []


def test_a_notebook_by_itself_will_not_write_over_a_reproduction(tmp_path):
    (tmp_path / scorecard.FILE).touch()
    namespace = {"alpha": 0.7, "beta": 0.5, "steps": 200, "degree": 40, "output": tmp_path}
    with pytest.raises(ValueError, match="holds a reproduction"):
        Run("02_stability", namespace)


def test_a_number_that_fits_two_other_rows_names_the_nearer():
    computed = {"L": [0.5] * 4, "K": [0.961] * 4, "G": [0.969] * 4}
    first, *_ = scorecard.score_table("x", "Table 1", COLUMNS, computed)
    assert (first.printed, first.note) == ("0.97", "fits the computed row G")


def test_a_csv_file_keeps_ten_digits():
    assert tables.as_csv([{"a": 2 / 3}]) == "a\n0.6666666667\n"


def test_a_guide_has_its_slope_and_meets_the_last_point():
    assert plots.slope([1, 2, 4], -2, 3).tolist() == [48, 12, 3]
