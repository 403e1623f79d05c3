"""The notebooks' parameters and running times, read from `notebooks.toml`."""

import tomllib
from pathlib import Path
from typing import Any

NOTEBOOKS: dict[str, dict[str, Any]] = tomllib.loads(
    Path(__file__).with_name("notebooks.toml").read_text("utf-8")
)
