"""The package installed from a wheel, and the committed figures/ against its reproduction.

Pictures are judged by their plotted data.
"""

import math
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from ekpaper.cli import catalog

ROOT = Path(__file__).parents[2]
FIGURES = ROOT / "figures"
RELATIVE, ABSOLUTE = 1e-5, 1e-12  # room for other hardware and other versions of NumPy
READERS_FILES = [
    "notebooks/mine/data.csv",
    "notebooks/Untitled.ipynb",
    "notebooks/00_start-Copy1.py",
    "notebooks/42_my_own.py",
    "notebooks/.ipynb_checkpoints/00_start-checkpoint.ipynb",
    "ekpaper/solver-Copy1.py",
    "ekpaper/datasets/my_tracks.csv",
]
IN_EVERY_KERNEL = "ekpaper.report.run, ipykernel.kernelapp, matplotlib.backends.backend_pdf"
NUMBER = re.compile(r"(-?\d+\.?\d*(?:e[-+]?\d+)?)")


def differences(stored, fresh):
    """The words that are not equal, and the numbers that are not close."""
    old, new = NUMBER.split(stored), NUMBER.split(fresh)
    if len(old) != len(new):
        return [("the count of numbers", len(old) // 2, len(new) // 2)]
    words = [(a, b) for a, b in zip(old[::2], new[::2], strict=True) if a != b]
    return words + [
        (a, b)
        for a, b in zip(old[1::2], new[1::2], strict=True)
        if not math.isclose(float(a), float(b), rel_tol=RELATIVE, abs_tol=ABSOLUTE)
    ]


def names(folder):
    return sorted(path.name for path in folder.glob("[!.]*") if path.is_file())


def run(*command, cwd):
    # Few of the installed files are ever imported, so each is compiled only then, and only once.
    env = os.environ | {"PIP_COMPILE": "false", "PYTHONDONTWRITEBYTECODE": ""}
    result = subprocess.run(command, cwd=cwd, env=env, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """A folder with the wheel, and with an environment that has it and nothing optional."""
    folder = tmp_path_factory.mktemp("installed")
    run(sys.executable, "-m", "venv", "--without-pip", "env", cwd=folder)
    checkout = copy_of_the_checkout(folder / "checkout")
    for name in READERS_FILES:
        (checkout / name).parent.mkdir(exist_ok=True)
        (checkout / name).touch()
    run(*pip(folder), "wheel", "--no-deps", checkout, cwd=folder)
    lock = ROOT / "requirements.lock"
    run(*pip(folder), "install", "-c", lock, *folder.glob("*.whl"), cwd=folder)
    run("env/bin/python", "-c", f"import {IN_EVERY_KERNEL}", cwd=folder)
    return folder


def copy_of_the_checkout(to):
    return shutil.copytree(ROOT, to, ignore=shutil.ignore_patterns(".*", "build", "__pycache__"))


def pip(folder):
    return sys.executable, "-m", "pip", "--python", folder / "env"


@pytest.fixture(scope="session")
def fresh(installed):
    printed = run("env/bin/ekpaper", "reproduce", "--output", "out", cwd=installed)
    assert "printed numbers are reproduced" in printed
    return installed / "out"


def test_the_comparison_notices_a_change():
    assert not differences("n,0.5000001,3e-16", "n,0.5,-1e-15")
    for changed in ("n,0.50002", "m,0.5", "n,0.5,1", "n,-0.5", "n,nan"):
        assert differences("n,0.5", changed)


@pytest.mark.slow
def test_the_committed_data_is_what_the_code_computes(fresh):
    assert names(FIGURES) == names(fresh)
    stale = {
        name: differences(*((folder / name).read_text("utf-8") for folder in (FIGURES, fresh)))[:3]
        for name in names(fresh)
        if not name.endswith((".png", ".pdf"))
    }
    assert {name: found for name, found in stale.items() if found} == {}, "run `make figures`"


@pytest.mark.slow
def test_the_wheel_has_every_notebook_and_runs_it_without_a_warning(installed, fresh):
    with zipfile.ZipFile(*installed.glob("*.whl")) as archive:
        shipped = {Path(name).name for name in archive.namelist()}
        assert not shipped & {Path(name).name for name in READERS_FILES}
        for path in (notebook.path for notebook in catalog.notebooks()):
            assert archive.read(f"ekpaper/notebooks/{path.name}") == path.read_bytes()
            assert '"stderr"' not in (fresh / "executed" / f"{path.stem}.ipynb").read_text("utf-8")


@pytest.mark.slow
def test_a_second_run_gives_the_same_bytes_and_keeps_the_other_verdicts(fresh, monkeypatch):
    before = {path: path.read_bytes() for path in fresh.rglob("*.*")}
    (fresh / "dials.pdf").unlink()
    (settings := fresh / "matplotlibrc").write_text("axes.facecolor: red\nsavefig.bbox: tight")
    monkeypatch.setenv("MATPLOTLIBRC", str(settings))
    run("env/bin/ekpaper", "reproduce", "0", "6", "--output", fresh, cwd=fresh.parent)
    settings.unlink()
    assert [p.name for p in fresh.rglob("*.*") if p.read_bytes() != before[p]] == []
    assert (fresh / "dials.pdf").exists()


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_installed_from_git(installed):
    # A repository of the working tree, so that uncommitted changes are tested too.
    clone = copy_of_the_checkout(installed / "clone")
    author = ["-c", "user.name=test", "-c", "user.email=test", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], [*author, "commit", "-m", "test"]):
        run("git", *command, cwd=clone)
    run(*pip(installed), "uninstall", "--yes", "ekpaper", cwd=installed)
    run(*pip(installed), "install", f"git+{clone.as_uri()}", cwd=installed)
    shutil.rmtree(clone)
    run("env/bin/ekpaper", "reproduce", "2", "-p", "steps", "10", "-o", "mine", cwd=installed)
    assert (installed / "mine" / "energy.pdf").exists()
