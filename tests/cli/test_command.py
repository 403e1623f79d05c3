import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from ekpaper import cli
from ekpaper.cli import catalog, publish, runner
from ekpaper.report import scorecard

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


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def stored_text(path):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    return json.dumps([cell.get("outputs") for cell in cells])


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


def test_a_scorecard_never_joins_results_from_other_parameters(toy, earlier, capsys):
    toy("")
    (record := earlier / "02_other.parameters.txt").touch()
    assert cli.main(["reproduce", "--output", str(earlier)]) == 2
    assert "holds results with other parameters" in capsys.readouterr().err
    record.rename(earlier / "01_toy.parameters.txt")  # these results are replaced
    assert cli.main(["reproduce", "--output", str(earlier)]) == 0
    assert sorted(contents(earlier)) == ["01_toy.ipynb", "table.csv"]


def test_a_failure_shows_its_error_and_leaves_earlier_results(toy, earlier, capsys):
    toy("raise RuntimeError('the ' + 'cause')")
    assert cli.main(["reproduce", "--output", str(earlier)]) == 1
    assert "RuntimeError: the cause" in capsys.readouterr().err
    assert contents(earlier) == {"table.csv": b"old"}


@pytest.mark.parametrize("code", ["sys.exit()", "sys.exit(0)\n# %%\nprint(1)"])
def test_a_notebook_that_exits_halfway_has_failed(code, toy, earlier, capsys):
    toy(f"import sys\n{code}")
    assert cli.main(["reproduce", "--output", str(earlier)]) == 1
    assert "stopped before its end" in capsys.readouterr().err
    assert contents(earlier) == {"table.csv": b"old"}


def test_what_macos_and_windows_lack_is_not_needed(toy, earlier, monkeypatch):
    toy("")
    monkeypatch.delattr(psutil.Process, "cpu_affinity", raising=False)
    monkeypatch.delattr(signal, "SIGHUP")
    assert cli.main(["reproduce", "--output", str(earlier)]) == 0
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    assert runner._apart_from_the_terminal("win32") == {"creationflags": 512}


def test_a_file_that_cannot_be_written_leaves_the_others(toy, earlier, capsys):
    toy("")
    (earlier / "executed" / "01_toy.ipynb").mkdir(parents=True)
    assert cli.main(["reproduce", "--output", str(earlier)]) != 0
    assert "01_toy.ipynb: it is a folder" in capsys.readouterr().err
    assert contents(earlier) == {"table.csv": b"old"}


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


def start(folder, output, *words, **options):
    """The command in a process of its own, on the notebooks in `folder`."""
    code = (
        "import sys, pathlib, signal; from ekpaper.cli import catalog, main; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "  # background jobs ignore it
        "signal.signal(signal.SIGHUP, signal.SIG_DFL); "
        "catalog.FOLDER = pathlib.Path(sys.argv[1]); "
        "sys.exit(main(['reproduce', '-o', *sys.argv[2:]]))"
    )
    return psutil.Popen([sys.executable, "-c", code, folder, output, *words], **options)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupt_leaves_earlier_results_and_nothing_else(number, toy, earlier, tmp_path):
    toy(f"pathlib.Path({str(tmp_path / 'running')!r}).touch(); time.sleep(300)")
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
    runs = start(tmp_path, output, "a"), start(tmp_path, output, "b", *second)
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
def test_a_failed_move_is_rolled_back(failing, earlier, tmp_path, monkeypatch):
    (new := tmp_path / "new").write_text("new")
    for name in ("gone", "last"):
        (earlier / name).write_text("old")
    before, moves, replace = contents(earlier), iter(range(99)), Path.replace

    def unreliable(path, target):
        if next(moves) == failing:
            raise PermissionError("open in a viewer")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", unreliable)
    files = {"gone": None, "table.csv": new, "added": new, "last": new}
    with pytest.raises(PermissionError):
        publish.replace_all({earlier / name: source for name, source in files.items()})
    assert contents(earlier) == before


def test_the_kernel_is_the_commands_own(toy, earlier, tmp_path, monkeypatch):
    toy(f"import sys; assert sys.executable == {sys.executable!r} and 'spoilt' not in globals()")
    source = tmp_path / "01_toy.py"
    source.write_text(source.read_text().replace("name: python3", "name: elsewhere"))
    (startup := tmp_path / "startup.py").write_text("spoilt = True")
    monkeypatch.setenv("PYTHONSTARTUP", str(startup))
    assert cli.main(["reproduce", "--output", str(earlier)]) == 0


def test_a_parameter_goes_to_the_notebooks_that_have_it(toy, tmp_path, capsys):
    toy("")
    (tmp_path / "02_bare.py").write_text(HEADER + TOY.replace("alpha", "other"), "utf-8")
    assert cli.main(["reproduce", "-p", "alpha", "1/4", "-o", str(tmp_path / "out")]) == 0
    assert "alpha = 0.25 in 01_toy" in capsys.readouterr().out
    assert "alpha = 0.25" in (tmp_path / "out" / "executed" / "01_toy.ipynb").read_text("utf-8")


@pytest.mark.slow
def test_other_parameters_give_no_scorecard_and_no_printed_rows(tmp_path, capsys):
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
    source = catalog.find("4").path.with_suffix(".ipynb")
    command = [sys.executable, "-m", "papermill", source, "out.ipynb", "-p"]
    options = {"cwd": tmp_path, "capture_output": True, "encoding": "utf-8"}
    done = subprocess.run([*command, "beta", "1/2", "-p", "degrees", "2,4"], check=True, **options)
    assert "Unable to parse" not in done.stderr
    assert "unknown parameter" not in done.stderr
    assert "not scored" in stored_text(tmp_path / "out.ipynb")
    assert list(contents(tmp_path)) == ["out.ipynb"]
    misspelt = subprocess.run([*command, "alhpa", "0.5"], **options)
    assert misspelt.returncode
    assert "did you mean 'alpha'" in misspelt.stderr
