"""Put the package's own notebooks and measurements into a build, and none of a reader's files."""

import tomllib
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class NamedFiles(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # it uses the checkout itself
            return
        root = Path(self.root)
        facts = tomllib.loads((root / "ekpaper/report/notebooks.toml").read_text("utf-8"))
        files = [f"{name}{suffix}" for name in facts for suffix in (".py", ".ipynb")]
        folder = "ekpaper/notebooks" if self.target_name == "wheel" else "notebooks"
        for file in [*files, "jupytext.toml"]:
            build_data["force_include"][f"notebooks/{file}"] = f"{folder}/{file}"
        if self.target_name == "sdist":  # a wheel is built from it, by this hook
            build_data["force_include"][__file__] = "tools/hatch_build.py"
        for credit in root.glob("ekpaper/datasets/*.credit.txt"):
            data = f"ekpaper/datasets/{credit.name.removesuffix('.credit.txt')}.csv"
            build_data["force_include"][data] = data
