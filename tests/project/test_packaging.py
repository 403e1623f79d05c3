import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
LOCK = ROOT / "requirements.lock"


def test_the_conda_environment_agrees_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["lab"]
    tests = PROJECT["optional-dependencies"]["test"]
    wanted += [name for name in tests if name.startswith(("pytest", "nbval"))]
    wanted += ["python=3.12", "pip", "-e ."]  # Binder understands no range of versions
    assert sorted(conda + pip["pip"]) == sorted(wanted)


def test_the_lock_pins_every_requirement_and_names_no_host():
    pins = re.findall(r"^([\w-]+)==(\S+)", LOCK.read_text(), re.MULTILINE)
    for group in [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]:
        for wanted in map(Requirement, group):
            versions = [version for name, version in pins if name == wanted.name]
            assert versions, f"{wanted} is not locked"
            assert all(version in wanted.specifier for version in versions)
    assert "://" not in LOCK.read_text()


@pytest.mark.parametrize("is_ours", [False, True])
def test_make_uses_an_active_conda_environment_only_if_it_is_ours(is_ours, tmp_path):
    (python := tmp_path / "bin" / "python").parent.mkdir()
    # It stands in for an environment that holds this checkout, or for one that holds nothing.
    python.write_text("#!/bin/sh\n" + ("" if is_ours else f'exec "{sys.executable}" -S "$@"'))
    python.chmod(0o755)
    environment = {"PATH": os.environ["PATH"], "CONDA_PREFIX": str(tmp_path)}
    command = ["make", "--dry-run", "--always-make", "figures", "test-notebooks"]
    plan = subprocess.check_output(command, cwd=ROOT, env=environment, text=True)
    assert ("CONDA_PREFIX" in plan, ".venv" in plan) == (is_ours, not is_ours)
