"""Tell a notebook's own code from a reader's, since only the former gives verdicts on the paper.

`digests.json` has a digest of each code cell of each notebook, with the parameters cell first.
"""

import ast
import hashlib
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython

from ekpaper.report import parameters, sources

FILE = Path(__file__).with_name("digests.json")
DIGESTS: dict[str, list[str]] = json.loads(FILE.read_text("utf-8"))
_UNKNOWN_CELL = "# lost from the history"


def digest(cell: str) -> str:
    """Return a short fingerprint of a cell's text."""
    return hashlib.sha256(cell.strip().encode(errors="replace")).hexdigest()[:16]


def cells_run(namespace: dict[str, Any]) -> list[str]:
    """Return the cells that have run in a kernel's `namespace`, or all those of a script."""
    shell: Any = get_ipython()
    if shell and shell.user_ns is namespace:
        history: list[str] = shell.history_manager.input_hist_raw
        was_cleared = shell.execution_count > len(history)  # as by %reset
        return [_UNKNOWN_CELL] * was_cleared + history[1:]
    script = Path(namespace.get("__file__", ""))
    return [cell.source for cell in sources.code_cells(script)] if script.is_file() else []


def is_edited(notebook: str, cells: Sequence[str]) -> bool:
    """Return whether any of the `cells` is not the notebook's own, or sets other parameters.

    A notebook that the package does not know is its reader's own, and so is never edited.
    """
    if notebook not in DIGESTS:
        return False
    own = {cell for cell in cells if digest(cell) in DIGESTS[notebook]}
    return not all(_only_sets_defaults(notebook, cell, "\n".join(own)) for cell in {*cells} - own)


def lacks_a_cell(notebook: str, cells: Sequence[str]) -> bool:
    """Return whether a cell after the parameters is missing, and with it perhaps a test."""
    return not {*DIGESTS.get(notebook, [])[1:]} <= {*map(digest, cells)}


def _only_sets_defaults(notebook: str, cell: str, own_code: str) -> bool:
    """Whether this is a parameters cell, or papermill's, that changes nothing in `own_code`."""
    try:
        lines = sources.assignments(cell)
        statements = ast.parse(re.sub(r"(?m)^import numpy as np$", "", cell)).body
    except SyntaxError:
        return False
    known = parameters.of(notebook)

    def is_harmless(name: str, value: object) -> bool:
        if name in known:
            return known[name].is_default(value)
        is_unused = name == "output" or not re.search(rf"\b{name}\b", own_code)
        return is_unused and value is not sources.NOT_LITERAL

    return (
        ("output" in lines or cell.startswith(sources.PAPERMILLS))
        and len(statements) == len(lines)
        and all(is_harmless(name, line.value) for name, line in lines.items())
    )
