"""The notebooks' defaults, limits and running times, read from `notebooks.toml`."""

import tomllib
from pathlib import Path
from typing import Any

Value = float | int | list[int] | list[float]

NOTEBOOKS: dict[str, dict[str, Any]] = tomllib.loads(
    Path(__file__).with_name("notebooks.toml").read_text("utf-8")
)


def defaults(notebook: str) -> dict[str, Value]:
    """The parameters at which a notebook is scored. A reader's own notebook has none."""
    known = NOTEBOOKS.get(notebook, {}).get("parameters", {})
    return {name: parameter["default"] for name, parameter in known.items()}


def limits(notebook: str, name: str) -> tuple[int, int] | None:
    """The least and the largest value of a parameter that is a count."""
    found = NOTEBOOKS[notebook]["parameters"][name].get("limits")
    return (found[0], found[1]) if found else None


def seconds(notebook: str) -> float:
    """Roughly how long a notebook runs."""
    return float(NOTEBOOKS.get(notebook, {}).get("seconds", 0))
