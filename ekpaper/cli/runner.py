"""Execute notebooks side by side, in a scratch folder and in this environment's kernel."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from ekpaper.cli.catalog import Notebook
from ekpaper.report import facts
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
_LOG_TAIL = 2000  # characters of a dead worker's log that are shown
_POLL = 0.2  # seconds; on Windows, Ctrl-C cannot interrupt a wait without a timeout
_EXIT_PATIENCE = 5  # seconds for a killed kernel to go


class NotebookError(Exception):
    """A notebook failed. The message holds its error."""


class Job(NamedTuple):
    """A notebook, and the parameters to set in it."""

    notebook: Notebook
    values: Mapping[str, Value]


class _Worker:
    """A process that runs `worker.py`."""

    def __init__(self, scratch: Path, environment: Mapping[str, str], log: Path) -> None:
        self.log = log
        with log.open("wb") as errors:
            self.process = subprocess.Popen(
                [sys.executable, "-P", Path(__file__).with_name("worker.py")],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                cwd=scratch,
                env=environment,
                **_apart_from_the_terminal(sys.platform),
            )

    def run(self, job: Job) -> None:
        failure = self._ask(job)
        if failure and re.search(_NO_KERNEL, failure):
            failure = self._ask(job)  # kernels that start together now and then pick the same port
        if failure:
            raise NotebookError(f"{job.notebook.name} failed:\n\n{failure}")

    def _ask(self, job: Job) -> str | None:
        request = {"source": str(job.notebook.path), "values": job.values, "results": RESULTS}
        requests = self.process.stdin
        answers = self.process.stdout
        assert requests
        assert answers
        with suppress(OSError, ValueError):  # the process has ended, and its log says why
            requests.write(json.dumps(request).encode() + b"\n")
            requests.flush()
            failure: str | None = json.loads(answers.readline())
            return failure
        return self.log.read_text("utf-8", "replace")[-_LOG_TAIL:] or "papermill was stopped"

    def stop(self) -> None:
        """End papermill and its kernel, which is in a session of its own."""
        children = []
        with suppress(psutil.Error):
            parent = psutil.Process(self.process.pid)
            with suppress(psutil.AccessDenied):
                parent.suspend()  # so that it starts no other kernel meanwhile
            children = parent.children(recursive=True)
        for child in children:
            with suppress(psutil.Error):
                child.kill()
        with suppress(OSError), self.process:
            self.process.kill()
        if psutil.WINDOWS:  # it cannot delete the scratch folder while a process stands in it
            psutil.wait_procs(children, _EXIT_PATIENCE)


def execute(jobs: Sequence[Job], scratch: Path) -> None:
    """Leave each executed NAME.ipynb in `scratch`, and what it saves in `scratch / RESULTS`."""
    count = min(_cores() + 1, len(jobs))  # a kernel idles for a second as it starts and stops
    environment = _environment(scratch)
    waiting = sorted(jobs, key=lambda job: -_seconds(job.notebook.name))
    running: dict[Future[None], tuple[_Worker, Job]] = {}
    with ThreadPoolExecutor(max(count, 1)) as threads, ExitStack() as stops:
        idle = []
        for number in range(count):
            idle.append(_Worker(scratch, environment, scratch / f"worker-{number}.log"))
            stops.callback(idle[-1].stop)
        while waiting or running:
            while waiting and idle:
                worker = idle.pop()
                job = waiting.pop(0)
                print(f"      {job.notebook.name} started", flush=True)
                running[threads.submit(worker.run, job)] = worker, job
            for finished in wait(running, _POLL, FIRST_COMPLETED).done:
                finished.result()
                worker, job = running.pop(finished)
                idle.append(worker)
                done = len(jobs) - len(waiting) - len(running)
                print(f"[{done}/{len(jobs)}] {job.notebook.name} finished", flush=True)


def _seconds(notebook: str) -> float:
    return float(facts.NOTEBOOKS.get(notebook, {}).get("seconds", 0))


def _cores() -> int:
    """Those that this process may use. macOS does not say, so there it is all of them."""
    process = psutil.Process()
    if hasattr(process, "cpu_affinity"):
        return len(process.cpu_affinity())
    return os.cpu_count() or 1


def _apart_from_the_terminal(platform: str) -> dict[str, Any]:
    """Options for `Popen` so that only the command hears Ctrl-C, and can clean up."""
    if platform == "win32":  # it has no sessions, and ignores the request for one
        return {"creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP")}  # noqa: B009
    return {"start_new_session": True}


def _environment(scratch: Path) -> dict[str, str]:
    """Tie the kernel to this Python, whatever other kernels and start-up files the user has."""
    kernel = scratch / "kernels" / "python3" / "kernel.json"
    kernel.parent.mkdir(parents=True)
    kernel.write_text(json.dumps({"argv": KERNEL, "display_name": "", "language": "python"}))
    (scratch / "matplotlibrc").touch()  # the current folder's comes before the user's

    environment = {key: value for key, value in os.environ.items() if key != "PYTHONSTARTUP"}
    for folder in ("JUPYTER_PATH", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR", "TMPDIR", "TEMP", "TMP"):
        environment[folder] = str(scratch)
    # One thread each: the notebooks already fill the cores, and sums keep one order.
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM"):
        environment[f"{library}_THREADS"] = "1"
    environment["MPLBACKEND"] = "agg"
    environment["PYTHONUTF8"] = "1"
    environment["MALLOC_TOP_PAD_"] = str(2**26)  # or glibc hands each large array back at once
    return environment
