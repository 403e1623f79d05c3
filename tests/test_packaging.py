import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
LOCK = ROOT / "requirements.lock"


def run(*command, cwd):
    result = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_the_conda_environment_agrees_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["lab"]
    wanted += [f"python{PROJECT['requires-python']}", "pip", "-e ."]
    assert sorted(conda + pip["pip"]) == sorted(wanted)


def test_the_lock_pins_every_requirement_and_names_no_host():
    pins = re.findall(r"^([\w-]+)==(\S+)", LOCK.read_text(), re.MULTILINE)
    for group in [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]:
        for wanted in map(Requirement, group):
            versions = [version for name, version in pins if name == wanted.name]
            assert versions, f"{wanted} is not locked"
            assert all(version in wanted.specifier for version in versions)
    assert "://" not in LOCK.read_text()


@pytest.mark.slow
def test_installed_from_a_wheel_and_from_git(tmp_path):
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    pip, ekpaper = (tmp_path / "env" / "bin" / name for name in ("pip", "ekpaper"))

    run(pip, "wheel", "--no-deps", ROOT, cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        for path in ROOT.glob("notebooks/0*"):
            assert archive.read(f"ekpaper/notebooks/{path.name}") == path.read_bytes()
    run(pip, "install", "-c", LOCK, wheel, cwd=tmp_path)
    assert "claims are observed" in run(ekpaper, "reproduce", "--output", "out", cwd=tmp_path)
    made = {path.name for path in (tmp_path / "out").iterdir()}
    assert made == {path.name for path in ROOT.glob("figures/[!.]*")} | {"executed"}
    assert len(list(tmp_path.glob("out/executed/*"))) == len(list(ROOT.glob("notebooks/*.py")))

    if not shutil.which("git"):
        pytest.skip("the wheel works; without git, the git URL is untested")
    # A repository of the working tree, so that uncommitted changes are tested too.
    clone = tmp_path / "clone"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".*", "build", "__pycache__"))
    author = ["-c", "user.name=test", "-c", "user.email=test", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], [*author, "commit", "-m", "test"]):
        run("git", *command, cwd=clone)
    run(pip, "uninstall", "--yes", "ekpaper", cwd=tmp_path)
    run(pip, "install", f"git+{clone.as_uri()}", cwd=tmp_path)
    shutil.rmtree(clone)
    run(ekpaper, "reproduce", "stability", "-p", "steps", "10", "--output", "mine", cwd=tmp_path)
    assert (tmp_path / "mine" / "energy.pdf").exists()
