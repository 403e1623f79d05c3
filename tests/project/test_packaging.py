import re
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
LOCK = ROOT / "requirements.lock"


def test_the_conda_environment_agrees_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["lab"]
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
