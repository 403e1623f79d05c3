import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from ekpaper import catalog, cli, runner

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
        ("-p degree 5", "01_operator_errors: there is no parameter 'degree'"),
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
    raise RuntimeError("Kernel died before replying to kernel_info")
"""
    monkeypatch.setattr(runner, "_PAPERMILL", fail_once + runner._PAPERMILL)
    assert cli.main(["reproduce", "--output", str(earlier)]) == 0
    assert flag.exists()
    assert (earlier / "table.csv").read_text() == "new"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_earlier_results_and_no_kernel(number, toy, earlier, tmp_path):
    toy(f"pathlib.Path({str(tmp_path / 'running')!r}).touch(); time.sleep(300)")
    code = (
        "import sys, pathlib, signal; from ekpaper import catalog, cli; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "  # background jobs ignore it
        "catalog.FOLDER = pathlib.Path(sys.argv[1]); "
        "sys.exit(cli.main(['reproduce', '-o', sys.argv[2]]))"
    )
    with psutil.Popen([sys.executable, "-c", code, tmp_path, earlier]) as process:
        while not (tmp_path / "running").exists() and process.poll() is None:
            time.sleep(0.1)
        children = process.children(recursive=True)
        process.send_signal(number)
        assert process.wait() == 130
    _, alive = psutil.wait_procs(children, timeout=5)
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []
    assert contents(earlier) == {"table.csv": b"old"}


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "beta"), [("1.99", "1/100"), ("0.01", "1")])
def test_every_notebook_runs_in_the_corners_unscored(alpha, beta, tmp_path, capsys):
    folder = tmp_path / "wyniki próby"
    exponents = ["-p", "alpha", alpha, "-p", "beta", beta, "--output", str(folder)]
    for words in ("1 2 4 5 6", "convergence -p long_steps 1e2,1_000"):
        assert cli.main(["reproduce", *words.split(), *exponents]) == 0
        assert "not scored" in capsys.readouterr().out
    assert not list(folder.glob("reproduction.*"))
    assert f"alpha = {alpha}" in (folder / "02_stability.parameters.txt").read_text()
    assert "printed" not in (folder / "table_1.csv").read_text("utf-8")
    assert f"α={alpha}" in (folder / "table_1.csv").read_text("utf-8")
    for notebook in catalog.notebooks():
        assert '"stderr"' not in stored_text(folder / "executed" / f"{notebook.name}.ipynb")


@pytest.mark.slow
def test_plain_papermill(tmp_path):
    source = catalog.find("4").path.with_suffix(".ipynb")
    command = [sys.executable, "-m", "papermill", source, "out.ipynb", "-p"]
    options = {"cwd": tmp_path, "capture_output": True, "encoding": "utf-8"}
    subprocess.run([*command, "alpha", "1/2", "-p", "degrees", "2,4"], check=True, **options)
    assert "not scored" in stored_text(tmp_path / "out.ipynb")
    assert list(contents(tmp_path)) == ["out.ipynb"]
    misspelt = subprocess.run([*command, "alhpa", "0.5"], **options)
    assert misspelt.returncode
    assert "did you mean 'alpha'" in misspelt.stderr
