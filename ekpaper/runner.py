"""Execute notebooks side by side through papermill, each in a scratch folder."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from ekpaper.catalog import Notebook
from ekpaper.parameters import Value

RESULTS = "results"  # where in the scratch folder the notebooks save
# `python -m papermill`, without an optional URL checker that JupyterLab installs: importing
# that one takes every notebook two seconds.
_PAPERMILL = """
import runpy, sys
sys.modules["rfc3987_syntax"] = None
runpy.run_module("papermill", run_name="__main__")
"""
_SOURCE_KEYS = ("tags", "lines_to_next_cell")  # what jupytext needs to give the .py back
_NO_KERNEL = "Kernel died before replying|Kernel didn't respond"


class NotebookError(Exception):
    """A notebook failed. The message holds its error."""


def execute(notebooks: Sequence[Notebook], values: Mapping[str, Value], scratch: Path) -> None:
    """Leave each executed NAME.ipynb in `scratch`, and what it saves in `scratch / RESULTS`."""
    environment, waiting = _environment(scratch), list(notebooks)
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    running: dict[str, subprocess.Popen[bytes]] = {}
    done, second_chances = 0, {notebook.name: notebook for notebook in notebooks}
    try:
        while waiting or running:
            if waiting and len(running) < cores:
                notebook = waiting.pop(0)
                print(f"      {notebook.name} started", flush=True)
                running[notebook.name] = _start(notebook, values, scratch, environment)
            time.sleep(0.05)
            for name in [name for name, process in running.items() if process.poll() is not None]:
                path = scratch / f"{name}.ipynb"
                if running.pop(name).returncode:
                    error = _error(path)
                    # Kernels that start together now and then pick the same port.
                    if name in second_chances and re.search(_NO_KERNEL, error):
                        waiting.insert(0, second_chances.pop(name))
                        continue
                    raise NotebookError(f"{name} failed:\n\n{error}")
                _tidy(path, values)
                done += 1
                print(f"[{done}/{len(notebooks)}] {name} finished", flush=True)
    finally:
        for process in running.values():
            _stop(process)


def _environment(scratch: Path) -> dict[str, str]:
    """Tie the kernel to this Python, whatever other kernels and profiles the user has."""
    kernel = scratch / "kernels" / "python3" / "kernel.json"
    kernel.parent.mkdir(parents=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    kernel.write_text(json.dumps({"argv": command, "display_name": "", "language": "python"}))
    private = dict.fromkeys(["JUPYTER_PATH", "IPYTHONDIR"], str(scratch))
    # One thread each: the notebooks already fill the cores, and sums keep one order.
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
    return os.environ | private | threads | {"MPLBACKEND": "agg", "PYTHONUTF8": "1"}


def _start(
    notebook: Notebook, values: Mapping[str, Value], scratch: Path, environment: dict[str, str]
) -> subprocess.Popen[bytes]:
    import jupytext  # with nbformat it takes seconds, which a refused request should not wait for

    source = f"{notebook.name}.source.ipynb"
    jupytext.write(jupytext.reads(notebook.path.read_text("utf-8"), "py:percent"), scratch / source)
    command = [
        *(sys.executable, "-c", _PAPERMILL, source, f"{notebook.name}.ipynb"),
        *("-y", json.dumps({**values, "output": RESULTS})),
        *("--no-progress-bar", "--no-request-save-on-cell-execute"),
    ]
    with (scratch / f"{notebook.name}.log").open("wb") as log:
        return subprocess.Popen(
            command, cwd=scratch, env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )


def _stop(process: subprocess.Popen[bytes]) -> None:
    """End papermill and its kernel, which is in a session of its own."""
    with suppress(psutil.Error):
        for child in psutil.Process(process.pid).children(recursive=True):
            child.kill()
    process.kill()
    process.wait()


def _error(path: Path) -> str:
    """The failing cell's traceback, or else the end of papermill's log."""
    log = path.with_suffix(".log").read_text("utf-8", "replace")
    _, found, cell = log.rpartition("Exception encountered at")
    return re.sub(r"\x1b\[[0-9;]*m", "", found + cell if found else log[-2000:]).strip()


def _tidy(path: Path, values: Mapping[str, Value]) -> None:
    """Remove timings, random ids and the scratch folder, so that every run gives the same file."""
    import nbformat

    notebook = nbformat.read(path, as_version=4)
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec}
    notebook.metadata["language_info"] = {"name": "python"}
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
        if cell.cell_type == "code":
            cell.execution_count = count = count + 1
            cell.outputs = _merged(cell.outputs, count)
        cells.append(cell)
    notebook.cells = cells
    nbformat.write(notebook, path)


def _merged(outputs: list[Any], count: int) -> list[Any]:
    """Join printed text, which the kernel cuts wherever it happens to flush."""
    merged: list[Any] = []
    for output in outputs:
        if "execution_count" in output:
            output.execution_count = count
        if merged and "name" in output and merged[-1].get("name") == output.name:
            merged[-1].text += output.text
        else:
            merged.append(output)
    return merged
