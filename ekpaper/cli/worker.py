"""Execute one notebook after another through papermill, which is slow to import.

This file runs as a script. Each line of input asks for a notebook, and each line of output is the
error that it ended with, or null.
"""

import json
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

_SOURCE_KEYS = ("tags", "lines_to_next_cell")  # what jupytext needs to give the .py back
_KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


def execute(source: str, values: Mapping[str, object], results: str) -> None:
    """Leave the executed NAME.ipynb in the current folder."""
    import jupytext
    import nbformat
    import papermill

    path = f"{Path(source).stem}.ipynb"
    notebook = jupytext.reads(Path(source).read_text("utf-8-sig"), "py:percent")
    notebook.metadata = {"kernelspec": _KERNEL}
    nbformat.write(notebook, path)
    quiet = {"progress_bar": False, "request_save_on_cell_execute": False}
    notebook = papermill.execute_notebook(path, None, {**values, "output": results}, **quiet)
    _require_finished(notebook)
    _tidy(notebook, values)
    Path(path).write_bytes(f"{nbformat.writes(notebook)}\n".encode())  # the same bytes on Windows


def _require_finished(notebook: Any) -> None:
    """papermill takes sys.exit() for success, although the cells after it never run."""
    for cell in notebook.cells:
        if cell.cell_type != "code" or not cell.source.strip():
            continue
        has_exited = any(output.get("ename") == "SystemExit" for output in cell.outputs)
        if has_exited or cell.execution_count is None:
            raise RuntimeError(
                f"it stopped before its end, as sys.exit() makes it do, at:\n\n{cell.source}"
            )


def _tidy(notebook: Any, values: Mapping[str, object]) -> None:
    """Remove timings, random ids and the scratch folder, so that every run gives the same file."""
    notebook.metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    assignments = "".join(f"\n{name} = {value}" for name, value in values.items())
    cells: list[Any] = []
    count = 0
    for cell in notebook.cells:
        if cell.metadata.get("tags") == ["injected-parameters"]:
            if not values:
                continue
            cell.source = "# Parameters" + assignments
        cell.id = f"cell-{len(cells)}"
        cell.metadata = {k: v for k, v in cell.metadata.items() if k in _SOURCE_KEYS and v != []}
        if "hide-input" in cell.metadata.get("tags", []):  # the site reads that, JupyterLab this
            cell.metadata["jupyter"] = {"source_hidden": True}
        if cell.cell_type == "code":
            count += 1
            cell.execution_count = count
            cell.outputs = _settled(cell.outputs, count)
        cells.append(cell)
    notebook.cells = cells


def _settled(outputs: list[Any], count: int) -> list[Any]:
    """Join printed text, which the kernel cuts wherever it flushes, and drop dead widgets."""
    merged: list[Any] = []
    for output in outputs:
        output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
        if "execution_count" in output:
            output.execution_count = count
        if merged and "name" in output and merged[-1].get("name") == output.name:
            merged[-1].text += output.text
        else:
            merged.append(output)
    return merged


def serve() -> None:
    # JupyterLab installs this checker of URLs, which nbformat would take 2 s to import.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what a kernel prints is no answer
    for line in sys.stdin:
        failure = None
        try:
            execute(**json.loads(line))
        except Exception as error:
            failure = re.sub(r"\x1b\[[0-9;]*m", "", str(error) or repr(error)).strip("-\n")
        print(json.dumps(failure), file=answers, flush=True)


if __name__ == "__main__":
    serve()
