"""Execute notebooks side by side, in a scratch folder and in this environment's kernel."""

import logging
import os
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from ekpaper.cli import executed
from ekpaper.cli.catalog import Notebook
from ekpaper.report import facts, sources
from ekpaper.report.parameters import Value

RESULTS = "results"  # where in the scratch folder the notebooks save
# ipykernel, without what slows its start and end: the debugger, the completer, garbage collection.
_LAUNCH = """
import gc, sys
gc.set_threshold(100_000)
sys.modules.update(debugpy=None, jedi=None)
from ipykernel.kernelapp import launch_new_instance
launch_new_instance()
gc.freeze()
"""
KERNEL = [sys.executable, "-c", _LAUNCH, "-f", "{connection_file}"]
_NO_KERNEL = "Kernel died before replying|Kernel didn't respond"
_POLL = 0.2  # seconds; on Windows, Ctrl-C cannot interrupt a wait without a timeout


class NotebookError(Exception):
    """A notebook failed. The message holds its error."""


class Job(NamedTuple):
    """A notebook, and the parameters to set in it."""

    notebook: Notebook
    values: Mapping[str, Value]


def execute(jobs: Sequence[Job], scratch: Path) -> None:
    """Leave each executed NAME.ipynb in `scratch`, and what it saves in `scratch / RESULTS`."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # its errors are raised too
    manager = _kernel_manager(scratch)
    longest_first = sorted(jobs, key=lambda job: -_seconds(job.notebook.name))
    # Reading changes the warning filters for a moment, which is not safe in threads.
    notebooks = [(job, sources.notebook(job.notebook.path)) for job in longest_first]
    threads = ThreadPoolExecutor(_cores() + 1)  # a kernel idles for a second as it starts and stops
    unfinished = {
        threads.submit(_run, job, notebook, scratch, manager) for job, notebook in notebooks
    }
    try:
        while unfinished:
            for run in wait(unfinished, _POLL, FIRST_COMPLETED).done:
                unfinished.remove(run)
                done = len(jobs) - len(unfinished)
                print(f"[{done}/{len(jobs)}] {run.result()} finished", flush=True)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        while not all(run.done() for run in unfinished):  # a thread may yet start its kernel
            _kill_kernels(scratch)
            wait(unfinished, _POLL)


def _run(job: Job, source: Any, scratch: Path, manager: type, is_retry: bool = False) -> str:
    """Run a job's `source`, which is a notebook without outputs, and return its name."""
    import nbformat
    import papermill  # slow to import, and the other commands do without it

    name = job.notebook.name
    print(f"      {name} started\n", end="", flush=True)  # in one piece, since threads share it
    source.metadata = {"kernelspec": executed.KERNELSPEC}
    values = {**job.values, "output": RESULTS}
    try:
        notebook = papermill.execute_notebook(
            source, None, values, progress_bar=False, kernel_manager_class=manager
        )
        executed.require_finished(notebook)
    except Exception as error:
        failure = re.sub(r"\x1b\[[0-9;]*m", "", str(error) or repr(error)).strip("-\n")
        if re.search(_NO_KERNEL, failure) and not is_retry:
            # Kernels that start together now and then pick the same port.
            return _run(job, source, scratch, manager, is_retry=True)
        raise NotebookError(f"{name} failed:\n\n{failure}") from None
    executed.tidy(notebook, job.values)
    (scratch / f"{name}.ipynb").write_text(nbformat.writes(notebook) + "\n", "utf-8", newline="\n")
    return name


def _kernel_manager(scratch: Path) -> type:
    """Jupyter's class for starting kernels, tied to this Python whatever kernels the user has."""
    from jupyter_client import kernelspec, manager

    options = {"cwd": scratch, "env": _environment(scratch), "stderr": subprocess.DEVNULL}

    class OwnKernel(manager.AsyncKernelManager):
        kernel_spec = kernelspec.KernelSpec(argv=KERNEL)

        async def start_kernel(self, **given: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**given | options, stdout=subprocess.DEVNULL)

    return OwnKernel


def _kill_kernels(scratch: Path) -> None:
    """Kernels do not hear the terminal. Ours, and all they start, are known by `_environment`."""
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if child.environ().get("IPYTHONDIR") == str(scratch):
                child.kill()


def _seconds(notebook: str) -> float:
    return facts.NOTEBOOKS.get(notebook, {}).get("seconds", 0)


def _cores() -> int:
    """Those that this process may use. macOS does not say, so there it is all of them."""
    process = psutil.Process()
    if hasattr(process, "cpu_affinity"):
        return len(process.cpu_affinity())
    return os.cpu_count() or 1


def _environment(scratch: Path) -> dict[str, str]:
    """The kernel's variables, which keep out the user's start-up files and settings."""
    (scratch / "matplotlibrc").touch()  # the current folder's comes before the user's

    environment = {key: value for key, value in os.environ.items() if key != "PYTHONSTARTUP"}
    for folder in ("IPYTHONDIR", "TMPDIR", "TEMP", "TMP"):
        environment[folder] = str(scratch)
    # One thread each: the notebooks already fill the cores, and sums keep one order.
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM"):
        environment[f"{library}_THREADS"] = "1"
    environment["MPLBACKEND"] = "agg"
    environment["PYTHONUTF8"] = "1"
    environment["MALLOC_TOP_PAD_"] = str(2**26)  # or glibc hands each large array back at once
    return environment
