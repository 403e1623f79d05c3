import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import cells
import nbformat
import psutil
import pytest
from cells import code_cells

from ekpaper import cli
from ekpaper.cli import catalog, publish, runner
from ekpaper.report import edits, scorecard, tables

HEADER = catalog.find("1").path.read_text("utf-8").partition("# %%")[0]
TOY = """# %% [markdown]
# # A toy

# %% tags=["parameters"]
alpha = 0.5  # (0 < alpha < 2)
output = None

# %%
import os, pathlib, time
pathlib.Path(output, "table.csv").write_text("new")
"""
WITHOUT_KERNELS = f"""
import sys; sys.path.append({str(Path(cells.__file__).parent)!r})
import cells, ekpaper.cli.runner; ekpaper.cli.runner.execute = cells.execute_here
"""


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def stored_text(path):
    notebook = json.loads(path.read_text("utf-8"))
    return json.dumps([cell.get("outputs") for cell in notebook["cells"]])


@pytest.fixture
def earlier(tmp_path):
    (folder := tmp_path / "earlier").mkdir()
    (folder / "table.csv").write_text("old")
    return folder


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Make the only notebook one that saves a table and then runs some code."""

    def write(code):
        (tmp_path / "01_toy.py").write_text(HEADER + TOY + code, "utf-8")

    monkeypatch.setattr(catalog, "FOLDER", tmp_path)
    return write


@pytest.fixture
def no_kernel(monkeypatch):
    """Run the notebooks in this process, for the tests of what happens to their results."""
    monkeypatch.setattr(runner, "execute", cells.execute_here)


def test_a_closed_pipe_is_no_error():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "ekpaper", "list"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


def test_list(capsys):
    assert cli.main(["list"]) == 0
    listing = capsys.readouterr().out
    assert all(notebook.name in listing for notebook in catalog.notebooks())
    assert "reference_degree = 60" in listing


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("spectral_acuracy", "did you mean '04_spectral_accuracy'"),
        ("4 -p alhpa 0.5", "did you mean 'alpha'"),
        ("4 -p alpha 2.5", "0 < alpha < 2"),
        ("-p alpha=-1/2 4", "alpha = -0.5 is out of range"),
        ("4 -p degrees [2, 5000]", "degrees = 5000 is out of range"),
        ("4 -p alpha 1 -p alpha 0.5", "given twice"),
        ("4 -p output there", "with --output"),
        ("1 2 -p degree 5", "01_operator_errors: there is no parameter 'degree'"),
        ("-p degre 5", "did you mean 'degree'"),
        (f"4 --executed {os.devnull}/x", "cannot write"),
    ],
)
def test_a_bad_request_starts_nothing(words, reason, tmp_path, monkeypatch, capsys):
    monkeypatch.delattr(runner, "execute")
    assert cli.main(["reproduce", *words.split(), "--output", str(tmp_path / "new")]) == 2
    assert reason in capsys.readouterr().err
    assert not (tmp_path / "new").exists()


def test_other_parameters_never_reach_the_committed_figures(monkeypatch, capsys):
    monkeypatch.delattr(runner, "execute")
    figures = catalog.FOLDER.parent / "figures"
    for option in ("--output", "--executed"):
        assert cli.main(["reproduce", "4", "-p", "beta", "0.3", option, str(figures)]) == 2
        assert "holds a reproduction of the paper" in capsys.readouterr().err


def test_a_scorecard_never_joins_results_from_other_parameters(toy, no_kernel, earlier, capsys):
    toy("")
    (record := earlier / "02_other.parameters.txt").touch()
    assert cli.main(["reproduce", "--output", str(earlier)]) == 2
    assert "holds results with other parameters" in capsys.readouterr().err
    record.rename(earlier / "01_toy.parameters.txt")  # these results are replaced
    assert cli.main(["reproduce", "--output", str(earlier)]) == 0
    assert sorted(contents(earlier)) == ["01_toy.ipynb", "table.csv"]


@pytest.mark.slow
def test_a_failure_shows_its_error_and_leaves_earlier_results(toy, earlier, capsys):
    toy("raise RuntimeError('the ' + 'cause')")
    assert cli.main(["reproduce", "--output", str(earlier)]) == 1
    assert "RuntimeError: the cause" in capsys.readouterr().err
    assert contents(earlier) == {"table.csv": b"old"}


@pytest.mark.slow
@pytest.mark.parametrize("code", ["sys.exit()", "sys.exit(0)\n# %%\nprint(1)"])
def test_a_notebook_that_exits_halfway_has_failed(code, toy, earlier, capsys):
    toy(f"import sys\n{code}")
    assert cli.main(["reproduce", "--output", str(earlier)]) == 1
    assert "stopped before its end" in capsys.readouterr().err
    assert contents(earlier) == {"table.csv": b"old"}


def test_a_file_that_cannot_be_written_leaves_the_others(toy, no_kernel, earlier, capsys):
    toy("")
    (earlier / "executed" / "01_toy.ipynb").mkdir(parents=True)
    assert cli.main(["reproduce", "--output", str(earlier)]) != 0
    assert "01_toy.ipynb: it is a folder" in capsys.readouterr().err
    assert contents(earlier) == {"table.csv": b"old"}


@pytest.mark.slow
def test_a_kernel_that_fails_to_start_is_tried_again(toy, earlier, tmp_path, monkeypatch):
    toy("")
    flag = tmp_path / "failed once"
    fail_once = f"""
import pathlib
if not (flag := pathlib.Path({str(flag)!r})).exists():
    flag.touch()
    raise SystemExit
"""
    python, option, launch, *rest = runner.KERNEL
    monkeypatch.setattr(runner, "KERNEL", [python, option, fail_once + launch, *rest])
    assert cli.main(["reproduce", "--output", str(earlier)]) == 0
    assert flag.exists()
    assert (earlier / "table.csv").read_text() == "new"


def start(folder, output, *words, first="", **options):
    """The command in a process of its own, on the notebooks in `folder`, after the code `first`."""
    code = first + (
        "import sys, pathlib, signal; from ekpaper.cli import catalog, main; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "  # background jobs ignore it
        "signal.signal(signal.SIGHUP, signal.SIG_DFL); "
        "catalog.FOLDER = pathlib.Path(sys.argv[1]); "
        "sys.exit(main(['reproduce', '-o', *sys.argv[2:]]))"
    )
    return psutil.Popen([sys.executable, "-c", code, folder, output, *words], **options)


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupt_leaves_earlier_results_and_nothing_else(number, toy, earlier, tmp_path):
    toy(f"pathlib.Path({str(tmp_path / 'running')!r}).touch(); os.chdir('/'); time.sleep(300)")
    (scratch := tmp_path / "scratch").mkdir()
    options = {"env": os.environ | {"TMPDIR": str(scratch)}, "start_new_session": True}
    with start(tmp_path, earlier, **options) as process:
        while not (tmp_path / "running").exists() and process.poll() is None:
            time.sleep(0.1)
        children = process.children(recursive=True)
        os.killpg(process.pid, number)
        assert process.wait() == 130
    _, alive = psutil.wait_procs(children, timeout=1)
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []
    assert contents(earlier) == {"table.csv": b"old"}
    assert list(scratch.iterdir()) == []


@pytest.mark.slow
@pytest.mark.parametrize("second", [[], ["-p", "alpha", "1"]], ids=["scored", "unscored"])
def test_two_runs_into_one_folder(second, tmp_path):
    for name in ("11_a", "12_b"):
        both_running = f"""
from ekpaper.report.run import Run
run = Run("{name}", globals())
run.claim("Lemma", "it holds", "a test", 1, True)
run.verdicts()
(meeting := pathlib.Path({str(tmp_path)!r})).joinpath("{name}.running").touch()
while len(list(meeting.glob("*.running"))) < 2:
    time.sleep(0.01)
"""
        (tmp_path / f"{name}.py").write_text(HEADER + TOY + both_running, "utf-8")
    output = tmp_path / "out"
    runs = (
        start(tmp_path, output, "a", first=WITHOUT_KERNELS),
        # An unknown notebook learns of its parameters only from a kernel's history.
        start(tmp_path, output, "b", *second, first="" if second else WITHOUT_KERNELS),
    )
    assert sorted(run.wait(200) for run in runs) == [0, 2 if second else 0]
    scored = [score.notebook for score in scorecard.load(output / scorecard.FILE)]
    unscored = [path.name[:4] for path in output.glob(f"*{scorecard.UNSCORED}")]
    assert (scored, unscored) in (
        [(["11_a"], []), ([], ["12_b"])] if second else [(["11_a", "12_b"], [])]
    )
    assert list(output.rglob(".*")) == []


def test_a_folder_that_stays_locked_is_refused(earlier, monkeypatch):
    monkeypatch.setattr(publish, "PATIENCE", 0.1)
    with publish.locked(earlier), pytest.raises(ValueError, match="another run is writing"):
        publish.locked(earlier).__enter__()


@pytest.mark.parametrize("failing", range(6))
def test_a_failed_move_is_rolled_back(failing, earlier, monkeypatch):
    for name in ("gone", "last"):
        (earlier / name).write_text("old")
    before, moves, replace = contents(earlier), iter(range(99)), Path.replace

    def unreliable(path, target):
        if next(moves) == failing:
            raise PermissionError("open in a viewer")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", unreliable)
    files = {"gone": None, "table.csv": b"new", "added": b"new", "last": b"new"}
    with pytest.raises(PermissionError):
        publish.replace_all({earlier / name: source for name, source in files.items()})
    assert contents(earlier) == before


@pytest.mark.slow
def test_the_kernel_is_the_commands_own_and_needs_nothing_that_only_linux_has(
    toy, earlier, tmp_path, monkeypatch
):
    monkeypatch.delattr(psutil.Process, "cpu_affinity", raising=False)
    monkeypatch.delattr(signal, "SIGHUP")
    toy(f"import sys; assert sys.executable == {sys.executable!r} and 'spoilt' not in globals()")
    source = tmp_path / "01_toy.py"
    source.write_text(source.read_text().replace("name: python3", "name: elsewhere"))
    (startup := tmp_path / "startup.py").write_text("spoilt = True")
    monkeypatch.setenv("PYTHONSTARTUP", str(startup))
    assert cli.main(["reproduce", "--output", str(earlier)]) == 0


@pytest.mark.slow
def test_a_parameter_goes_to_the_notebooks_that_have_it(toy, tmp_path, capsys):
    toy("")
    (tmp_path / "02_bare.py").write_text(HEADER + TOY.replace("alpha", "other"), "utf-8")
    assert cli.main(["reproduce", "-p", "alpha", "1/4", "-o", str(tmp_path / "out")]) == 0
    assert "alpha = 0.25 in 01_toy" in capsys.readouterr().out
    assert "alpha = 0.25" in (tmp_path / "out" / "executed" / "01_toy.ipynb").read_text("utf-8")


@pytest.mark.slow
def test_other_parameters_give_no_scorecard_and_no_printed_rows(no_kernel, tmp_path, capsys):
    folder = tmp_path / "wyniki próby"
    words = "1 -p alpha 1.99 -p beta 1/100 -p table_steps 1e2,1_000 --output"
    assert cli.main(["reproduce", *words.split(), str(folder)]) == 0
    assert "not scored" in capsys.readouterr().out
    assert not list(folder.glob("reproduction.*"))
    assert "alpha = 1.99" in (folder / "01_operator_errors.parameters.txt").read_text()
    assert "printed" not in (folder / "table_1.csv").read_text("utf-8")
    assert "α=1.99" in (folder / "table_1.csv").read_text("utf-8")


@pytest.mark.slow
def test_plain_papermill(tmp_path):
    notebook = nbformat.read(catalog.find("4").path.with_suffix(".ipynb"), 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    notebook.cells = [*code[:2], code[-1]]  # the parameters, the set-up and the verdicts
    nbformat.write(notebook, tmp_path / "in.ipynb")
    command = [sys.executable, "-m", "papermill", "in.ipynb", "out.ipynb", "-p"]
    options = {"cwd": tmp_path, "capture_output": True, "encoding": "utf-8"}
    done = subprocess.run([*command, "beta", "1/2", "-p", "degrees", "2,4"], check=True, **options)
    assert "Unable to parse" not in done.stderr
    assert "unknown parameter" not in done.stderr
    assert "beta = 0.5, degrees = [2, 4]" in stored_text(tmp_path / "out.ipynb")
    assert sorted(contents(tmp_path)) == ["in.ipynb", "out.ipynb"]
    misspelt = subprocess.run([*command, "alhpa", "0.5"], **options)
    assert misspelt.returncode
    assert "did you mean 'alpha'" in misspelt.stderr


@pytest.mark.slow
def test_the_manuals_sweep(no_kernel, tmp_path, monkeypatch):
    manual = (catalog.FOLDER.parent / "docs" / "running.md").read_text("utf-8")
    section = manual.partition("## A sweep over α")[2]
    values, command = re.search(r"for alpha in (.*); do\n\s*ekpaper (.*)", section).groups()
    text = catalog.find("4").path.read_text("utf-8").partition("# ## Why it levels off")[0]
    text = re.sub(r'(?ms)^run.figure\(\n    "(?!figure_3).*?^\)$', "", text)  # only what it reads
    (tmp_path / "04_spectral_accuracy.py").write_text(text, "utf-8")
    monkeypatch.setattr(catalog, "FOLDER", tmp_path)
    monkeypatch.chdir(tmp_path)
    for value in values.split():
        assert cli.main(command.replace("$alpha", value).split()) == 0
    namespace = {}
    exec(re.search(r"(?s)```python\n(.*?)```", section)[1], namespace)
    floors = [line.get_ydata()[-1] for line in namespace["plt"].gca().lines]
    namespace["plt"].close()
    assert floors[0] > floors[1] > floors[2]  # the order in time is α
    assert (tmp_path / "results" / "sweep.png").exists()


SCORING = """
from ekpaper.report.run import Run
run = Run("02_stability", globals())

# %%
run.table([{"a": alpha}], "small", caption="A small table")
run.claim("Lemma 1", "it holds", "a test", 1, 1 > 0)

# %%
run.claim("Theorem 2", "so does this", "a test", 1, True)

# %%
run.verdicts()
"""


@pytest.fixture
def scoring(tmp_path, monkeypatch, no_kernel):
    """Stand a quick notebook in for 02, as the project's own code. Return a way to edit it."""
    path = tmp_path / "02_stability.py"
    parameters = code_cells(catalog.find("2").path)[0]
    text = f'{HEADER}# %% tags=["parameters"]\n{parameters}# %%{SCORING}'
    path.write_text(text, "utf-8")
    monkeypatch.setattr(catalog, "FOLDER", tmp_path)
    monkeypatch.setitem(edits.DIGESTS, path.stem, [*map(edits.digest, code_cells(path))])
    return lambda old, new: path.write_text(text.replace(old, new), "utf-8")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1 > 0", "1 < 0"),
        ("run.verdicts()", "run.verdicts()\n\n# %%\nprint(1)"),
        ('# %%\nrun.claim("Theorem 2", "so does this", "a test", 1, True)', ""),
        ("run.verdicts()", "pass"),
    ],
)
def test_an_edited_notebook_is_rebuilt_but_not_scored(old, new, scoring, earlier, capsys):
    other = scorecard.Score("06_grey_brownian_motion", "Section 1", "a", "", "1", "observed", "b")
    (earlier / scorecard.FILE).write_text(tables.dump([other]))
    command = ["reproduce", "-o", str(earlier)]
    assert cli.main(command) == 0
    before = contents(earlier)
    (earlier / "small.csv").unlink()
    capsys.readouterr()

    scoring(old, new)
    assert cli.main(command) == 0
    assert (earlier / "small.csv").exists()
    verdicts = [score.verdict for score in scorecard.load(earlier / scorecard.FILE)]
    assert verdicts == ["not scored", "not scored", "observed"]
    page = (earlier / scorecard.PAGE).read_text("utf-8")
    assert "**1 of 1 claims are observed.**" in page
    for told in (page, capsys.readouterr().out):
        assert "02_stability is not scored" in told
        assert "git restore notebooks/02_stability.py notebooks/02_stability.ipynb" in told
        assert "make accept" not in told

    scoring("run.verdicts()", "run.verdicts()\n\n# %%\n")  # an empty cell is no edit
    assert cli.main([*command, "-p", "alpha", "0.7"]) == 0
    assert contents(earlier) == before


@pytest.mark.parametrize("value", ["0.25", "1 / 4"])
def test_an_edited_parameter_is_refused_with_ways_forward_and_back(value, scoring, earlier, capsys):
    assert cli.main(["reproduce", "-o", str(earlier)]) == 0
    before = contents(earlier)
    scoring("beta = 0.5", f"beta = {value}")
    assert cli.main(["reproduce", "-o", str(earlier)]) == 2
    message = capsys.readouterr().err
    for part in ("notebooks/02_stability.py is edited, and has beta = 0.25", "discards the edit"):
        assert part in message
    assert "`make figures OUTPUT=folder`" in message
    assert contents(earlier) == before
    assert cli.main(["reproduce", "-o", str(earlier / "folder")]) == 0


def test_replacing_the_results_of_other_parameters_is_announced(scoring, earlier, capsys):
    for alpha, replaced in [(0.3, ""), (0.3, ""), (0.5, "alpha = 0.3"), (0.7, "alpha = 0.5")]:
        assert cli.main(["reproduce", "-p", "alpha", str(alpha), "-o", str(earlier)]) == 0
        told = re.findall(
            r"replaced the results of 02_stability for (.*)\. To", capsys.readouterr().out
        )
        assert told == ([replaced] if replaced else [])


def test_the_gallery_replaces_no_readme_but_its_own(scoring, earlier, capsys):
    for _ in range(2):
        assert cli.main(["reproduce", "-o", str(earlier)]) == 0
    page = earlier / "README.md"
    assert page.read_text("utf-8").count("A small table.") == 1
    assert "| 0.700 |" in page.read_text("utf-8")
    page.write_text("# Mine")
    assert cli.main(["reproduce", "-o", str(earlier)]) == 0
    assert page.read_text() == "# Mine"
    assert "is a file of your own" in capsys.readouterr().out


def test_the_gallery_shows_the_latest_run_and_marks_other_parameters(scoring, earlier):
    for alpha, is_marked in [("0.300", True), ("0.700", False)]:
        assert cli.main(["reproduce", "-p", "alpha", alpha, "-o", str(earlier)]) == 0
        page = (earlier / "README.md").read_text("utf-8")
        assert f"| {alpha} |" in page
        assert ("It comes from other parameters" in page) is is_marked


def test_executed_notebooks_never_replace_those_beside_the_sources(scoring, earlier, capsys):
    assert cli.main(["reproduce", "-o", str(earlier), "--executed", str(catalog.FOLDER)]) == 2
    assert "holds the notebooks' sources" in capsys.readouterr().err
