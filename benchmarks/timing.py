"""Time calls, and measure their memory."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable

Row = dict[str, str]

_TURN = 0.05  # seconds that one call is repeated for, before the next has its turn


def seconds(*calls: Callable[[], object], budget: float = 4) -> list[float]:
    """The median time of each call. They take turns, so that a busy spell slows them alike."""
    samples: list[list[float]] = [[] for _ in calls]
    deadline = time.perf_counter() + budget
    while not samples[0] or time.perf_counter() < deadline:
        for call, times in zip(calls, samples, strict=True):
            turn_ends = time.perf_counter() + _TURN
            while (start := time.perf_counter()) < turn_ends:
                call()
                times.append(time.perf_counter() - start)
    return [statistics.median(times) for times in samples]


def alone(task: str, ours: float, memory: str = "") -> Row:
    """A row of a table of our own times."""
    return {"task": task, "time (s)": f"{ours:.2g}", "peak memory": memory}


def beside(task: str, ours: float, other: str, theirs: float) -> Row:
    """A row of a table that compares two ways to do one task."""
    return {
        "task": task,
        "our time (s)": f"{ours:.2g}",
        "compared with": other,
        "its time (s)": f"{theirs:.3g}",
        "its time / ours": f"{float(f'{theirs / ours:.2g}'):g}",
    }


def in_a_fresh_process(module: str, setup: str, call: str) -> tuple[float, str]:
    """The time of a `call` after its `setup`, and the peak memory of the whole process."""
    code = f"""
import resource, time
from benchmarks.{module} import *
{setup}
start = time.perf_counter()
{call}
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
    # Through a shell that forks, or the child would inherit this process's own peak.
    command = ["sh", "-c", '"$0" -W ignore -c "$1"; exit $?', sys.executable, code]
    elapsed, peak = map(float, subprocess.check_output(command).split())
    return elapsed, f"{peak / 1e6 * (1 if sys.platform == 'darwin' else 1024):.0f} MB"
