"""What a reader does in JupyterLab, done to a real kernel."""

import re
import shutil
import symtable

import pytest
from cells import code_cells, run_here
from jupyter_client.manager import run_kernel

from ekpaper import cli
from ekpaper.cli import catalog

SOURCE = catalog.find("4").path
PARAMETERS, SETUP, *EXPERIMENTS, _, _, VERDICTS = code_cells(SOURCE)
ALL_FOUR = "4 of 4 claims are observed"
each_notebook = pytest.mark.parametrize("notebook", catalog.notebooks(), ids=lambda n: n.name)
pytestmark = pytest.mark.slow


@pytest.fixture
def run(tmp_path):
    """Run cells in a new kernel. Return all their text, with a mark for each picture and widget."""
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


def test_changing_a_parameter_never_gives_a_false_verdict(run):
    assert ALL_FOUR in run(PARAMETERS, SETUP, *EXPERIMENTS, VERDICTS)
    assert ALL_FOUR in run(EXPERIMENTS[-1], EXPERIMENTS[-1], VERDICTS)

    changed = run(PARAMETERS.replace("alpha = 0.6", "alpha = 0.2"), *EXPERIMENTS, VERDICTS)
    assert "no verdicts, because the parameters are not the defaults: alpha = 0.2" in changed
    assert "observed" not in changed

    # Back to the paper's alpha, but the errors in memory are still those for 0.2.
    stale = run(PARAMETERS, SETUP, EXPERIMENTS[-1], VERDICTS)
    assert "Not scored: other parameters went into" in stale
    assert "no verdicts yet" in stale
    assert ALL_FOUR in run(*EXPERIMENTS, VERDICTS)


DISGUISES = {
    "%%time": lambda code: f"%%time\n{code}",
    "%%capture": lambda code: f"%%capture\n{code}",
    "%time": lambda code: f"%time {code}",
    "await": lambda code: f"import asyncio\nawait asyncio.sleep(0)\n{code}",
    "exec": lambda code: f"exec({code!r})",
    "function": lambda code: f"def go():\n    global order\n    {code}\ngo()",
}
CLAIM = "run.claim('Lemma', 'it holds', 'a test', 1, order)\nprint(len(run.scores), 'scored')"


def test_no_way_of_computing_hides_a_changed_parameter(run):
    for disguise in DISGUISES.values():
        run(PARAMETERS, SETUP, "order = alpha", "alpha = 0.2", disguise("order = 2 * alpha"))
        assert "0 scored" in run(PARAMETERS, SETUP, SETUP, CLAIM)
        assert "1 scored" in run("order = 3 * alpha", CLAIM)
    assert "1 scored" in run(SETUP, DISGUISES["%%time"]("order = 2 * alpha"), CLAIM)


def test_running_from_the_top_makes_everything_fresh_again(run):
    setup = f"from math import pi\nfrom scipy.special import gamma\n{SETUP}"
    compute = "count = 3\nfor k in range(count):\n    order = gamma(alpha * pi) + k"
    assert "0 scored" in run(PARAMETERS.replace("0.6", "0.2"), setup, compute, CLAIM)
    assert "1 scored" in run(PARAMETERS, setup, compute, CLAIM)


def test_a_stale_value_stays_stale_however_it_is_passed_on(run):
    start = "order = [1.5]\nalias = order\ngrid = np.zeros(1)\nget = lambda: alpha"
    for changed, afterwards in [
        ("order.append(alpha)", "pass"),
        ("alias[0] = get()", "pass"),
        ("grid += alpha", "order = list(grid)"),
        ("order = [alpha]", "order = order + [1]"),
        ("order = [alpha]", "if False: order = [1]"),
        ("order = [alpha]", "order = 1 / 0"),
        ("order = [alpha]", "for i in range(2):\n    old = order\n    order = 2 * old"),
        ("order = [alpha]", "order = [order[i] for i in [0]]"),
        ("order = [alpha]", "def f(): return order[:]\nnew = f()\norder = new"),
        ("pass", "alpha = 0.2\norder = [alpha]\nalpha = 0.6"),
    ]:
        run(PARAMETERS, SETUP, start, "alpha = 0.2", changed, PARAMETERS, afterwards)
        assert "0 scored" in run(CLAIM), (changed, afterwards)
    assert "1 scored" in run(start, "alpha = 0.2", "print(order, alpha)", PARAMETERS, CLAIM)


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


def test_the_sliders_redraw_and_carry_a_still_picture(run):
    parameters, setup, solutions, _, sliders = code_cells(catalog.find("start").path)
    shown = run(parameters, setup, solutions) and run(sliders)
    assert "widget-view" in shown
    assert shown.count("<image/png>") == 1
    move = """
import gc, ipywidgets
(box,) = (item for item in gc.get_objects() if type(item) is ipywidgets.VBox)
for dial in box.children:
    for dial.value in (dial.min, dial.max):
        pass
"""
    assert run(move).count("<image/png>") == 6


def test_saved_edits_and_copies(tmp_path, monkeypatch, capsys):
    text = SOURCE.read_text("utf-8").replace('["parameters"]', '["mine", "parameters"]')
    text = re.sub(r"degrees = \[.*?\]", "degrees = np.arange(2, 20, 2)", text, count=1)
    text = text.replace("output = None", "width = 2.5  # width (0.1 to 10)\noutput = None")
    text = (
        text[: text.index("# %% [markdown]\n# ## The whole scheme")]
        + "# %%\nprint(degrees, width)\n"
    )
    for name in (SOURCE.name, f"{SOURCE.stem}-Copy1.py", "04_renamed_copy.py"):
        (tmp_path / name).write_text(text, "utf-8")
    monkeypatch.setattr(catalog, "FOLDER", tmp_path)
    assert cli.main(["list"]) == 0
    listing = capsys.readouterr().out
    assert listing.count("degrees = np.arange(2, 20, 2)") == listing.count("alpha = 0.6") == 1

    executed = tmp_path / "build" / "notebooks"
    executed.mkdir(parents=True)
    shutil.copy(SOURCE, executed)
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


@each_notebook
@pytest.mark.parametrize(("alpha", "beta"), [(1.99, 0.01), (0.01, 1)])
def test_every_notebook_runs_in_the_corners_unscored(notebook, alpha, beta, capsys):
    small = {"table_steps": [100, 1000], "long_steps": [100, 1000], "paths": 2000}
    if "steps" in notebook.parameters and isinstance(notebook.parameters["steps"].default, int):
        small["steps"] = 20
    assert run_here(notebook.path, alpha=alpha, beta=beta, **small)["run"].scores == []
    assert capsys.readouterr().err == ""
