"""What a reader does in JupyterLab, done to a real kernel."""

import base64
import io
import re
import symtable

import numpy as np
import pytest
from cells import code_cells, run_here
from collection import sharing_a_process
from economy import run_thriftily
from ipywidgets import VBox
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import KernelManager, run_kernel
from matplotlib.image import imread

from ekpaper import cli
from ekpaper.cli import catalog, runner
from ekpaper.report import sliders
from ekpaper.report.run import Run

SOURCE = catalog.find("4").path
PARAMETERS, SETUP, *EXPERIMENTS, VERDICTS = code_cells(SOURCE)
each_notebook = pytest.mark.parametrize("notebook", catalog.notebooks(), ids=lambda n: n.name)
pytestmark = pytest.mark.slow


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run cells in a new kernel. Return all their text, with a mark for each picture and widget."""
    monkeypatch.setattr(KernelManager, "kernel_spec", KernelSpec(argv=runner.KERNEL))
    with run_kernel(cwd=tmp_path) as client:

        def execute(*cells):
            seen = []

            def note(message):
                content = message["content"]
                data = content.get("data", {})
                seen.extend([content.get("text", ""), content.get("evalue", "")])
                seen.extend([data.get("text/plain", ""), *(f"<{kind}>" for kind in data)])

            for cell in cells:
                client.execute_interactive(cell, output_hook=note, stop_on_error=False, timeout=200)
            return "".join(seen)  # the kernel may cut printed text anywhere

        yield execute


def is_an_experiment(shown):
    return "say nothing about the paper" in shown and "observed" not in shown


def test_another_start_gives_no_verdict_on_the_paper(run):
    beyond_the_paper = ("tails = {}", "run.sliders", "space_error", "whole_error", "error_floor")
    own = [cell for cell in EXPERIMENTS if not any(word in cell for word in beyond_the_paper)]
    cells = [cell.replace("np.exp(-(x**2) / 2)", "1 / (1 + x**2)") for cell in own]
    assert cells != own
    shown = run(PARAMETERS, SETUP, *cells, VERDICTS)
    assert is_an_experiment(shown)
    assert shown.count("**fails**") == int(run("print(len(run.scores))")) == 4
    assert "git restore notebooks/04_spectral_accuracy.py" in shown


@pytest.mark.parametrize("edit", ["other parameters", "a cleared history"])
def test_a_kernel_stays_edited(edit, run):
    parameters, setup, *cells, verdicts = code_cells(catalog.find("2").path)
    lemma = [cell for cell in cells if "def least_margin" in cell or '"Lemma 1"' in cell]
    assert "1 of 1 claims are observed" in run(parameters, setup, *lemma, lemma[1], verdicts)
    if edit == "other parameters":
        changed = run(parameters.replace("alpha = 0.7", "alpha = 0.2"), lemma[1], verdicts)
        assert "no verdicts, because the parameters are not the defaults: alpha = 0.2" in changed
        assert "observed" not in changed
        lemma = lemma[1:]
    else:
        run("ek.weights = ek.weights", "%reset -f")
    shown = run(parameters, setup, *lemma, verdicts)
    assert is_an_experiment(shown)
    assert "passes" in shown


def test_the_second_cell_first_and_then_variables_of_ones_own(run):
    assert "run the parameters cell first" in run(SETUP)
    edited = PARAMETERS.replace(
        "[2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24]", "np.arange(2, 25, 2)"
    )
    edited = f"# Parameters\n{edited}width = 2.5  # width (0.1 to 10)\n"
    assert "2.5 True" in run(edited, edited, SETUP, "print(width, run.is_papers)")


def test_a_figure_can_be_changed_and_saved_and_ones_own_is_accepted(run, tmp_path):
    draw = "run.figure('a', 'A', Curves('x', [1, 2], 'y', {'y': [3, 4], 'z': [4, 5]}))"
    run(PARAMETERS.replace("output = None", "output = 'out'"), SETUP)
    assert run(draw).count("<image/png>") == 1
    change = "figure.axes[0].plot([1, 2], [0, 1], label='mine'); figure.axes[0].set_xlim(0, 9)"
    assert run(f"figure = {draw}", f"{change}\nfigure", "figure").count("<image/png>") == 3
    assert "mine" in run("figure.savefig('b.svg'); print(*figure.legends[0].get_texts())")
    assert (tmp_path / "b.svg").exists()

    own = "import matplotlib.pyplot as plt\nplt.plot([5], [6])\nrun.figure('own', 'Own', plt.gcf())"
    assert run(own).count("<image/png>") == 1
    assert (tmp_path / "out" / "own.csv").read_text().endswith(",5,6\n")


@pytest.mark.parametrize("number", "01234")
def test_every_slider_moves_a_curve_and_keeps_the_caption(number, monkeypatch):
    """Titles change with the sliders too, so only the inside of the axes is compared."""
    shown, boxes = [], []
    monkeypatch.setattr(sliders, "display", lambda *_, **__: None)
    monkeypatch.setattr(
        sliders.ipywidgets, "VBox", lambda dials: boxes.append(dials) or VBox(dials)
    )
    for method in ("display", "update"):
        monkeypatch.setattr(sliders.DisplayHandle, method, lambda _, data, raw: shown.append(data))
    monkeypatch.setattr(Run, "figure", lambda *_: None)
    namespace = {}
    for code in code_cells(catalog.find(number).path):
        if not boxes and not code.startswith(("schemes =", "tails =")):  # long, and not needed
            exec(code, namespace)

    def inside_of_the_axes():
        picture = imread(io.BytesIO(base64.b64decode(shown[-1]["image/png"])))
        return picture[len(picture) // 10 :]

    for dial in boxes[0]:
        start, pictures = dial.value, []
        for value in (dial.min, dial.max, start):
            dial.value = value
            pictures.append(inside_of_the_axes())
        assert np.any(pictures[0] != pictures[1]), dial.description
    assert len({output["text/plain"] for output in shown}) == 1  # nbval compares it


def test_a_slider_and_its_picture_reach_a_notebook(run):
    parameters, setup, block, *_, dials = code_cells(catalog.find("start").path)
    shown = run(parameters, setup, block, dials)
    assert "widget-view" in shown
    assert shown.count("<image/png>") == 1


def test_saved_edits_and_copies(tmp_path, monkeypatch, capsys):
    text = SOURCE.read_text("utf-8").replace('["parameters"]', '["mine", "parameters"]')
    text = re.sub(r"degrees = \[.*?\]", "degrees = np.arange(2, 20, 2)", text, count=1)
    text = text.replace("output = None", "width = 2.5  # width (0.1 to 10)\noutput = None")
    text = (
        text[: text.index("# %% [markdown]\n# ## The Hermite functions")]
        + "# %%\nprint(degrees, width)\n"
    )
    for name in (SOURCE.name, f"{SOURCE.stem}-Copy1.py", "04_renamed_copy.py"):
        (tmp_path / name).write_text(text, "utf-8")
    monkeypatch.setattr(catalog, "FOLDER", tmp_path)
    assert cli.main(["list"]) == 0
    listing = capsys.readouterr().out
    assert listing.count("degrees = np.arange(2, 20, 2)") == listing.count("alpha = 0.6") == 1

    executed = tmp_path / "build" / "notebooks"
    folders = ["-o", str(tmp_path / "out"), "--executed", str(executed)]
    assert cli.main(["reproduce", "-p", "width", "7/2", *folders]) == 0
    assert "not scored" in capsys.readouterr().out
    (result,) = executed.glob("*.ipynb")
    assert "[2, 4, 6, 8, 10, 12, 14, 16, 18] 3.5" in result.read_text("utf-8")
    assert run_here(tmp_path / f"{SOURCE.stem}-Copy1.py")["width"] == 2.5


def names(table):
    """The global names that a cell assigns, and those that it or its functions read."""
    symbols = [s for s in table.get_symbols() if s.is_global() or table.get_type() == "module"]
    assigned = {s.get_name() for s in symbols if s.is_assigned() or s.is_imported()}
    read = {s.get_name() for s in symbols if s.is_referenced()}
    return assigned, read.union(*(names(child)[1] for child in table.get_children()))


@each_notebook
def test_any_cell_can_be_run_again_later(notebook):
    """What one cell takes from another is assigned in one cell only, and that comes earlier."""
    cells = [names(symtable.symtable(code, "cell", "exec")) for code in code_cells(notebook.path)]
    for index, (assigned, read) in enumerate(cells):
        for name in read - assigned:
            makers = [i for i, (made, _) in enumerate(cells) if name in made]
            assert len(makers) <= 1, name
            assert all(maker < index for maker in makers), name
        assert "rng" in assigned or "rng" not in read


@pytest.mark.parametrize(
    "notebook",
    [pytest.param(n, id=n.name, marks=sharing_a_process(n.path)) for n in catalog.notebooks()],
)
@pytest.mark.parametrize(("alpha", "beta"), [(1.99, 0.01), (0.01, 1)])
def test_every_notebook_runs_in_the_corners_unscored(notebook, alpha, beta, capsys):
    values = {"alpha": alpha, "beta": beta}
    if "steps" in notebook.parameters and isinstance(notebook.parameters["steps"].default, int):
        values["steps"] = 20
    assert run_thriftily(notebook.path, is_small=True, **values)["run"].scores == []
    assert capsys.readouterr().err == ""
