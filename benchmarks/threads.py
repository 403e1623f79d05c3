"""The package beside a program that keeps one core busy, with the default threads and with one."""

import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from threadpoolctl import ThreadpoolController

import ekpaper as ek
from benchmarks import line
from benchmarks.simulation import tracks
from benchmarks.timing import Row, seconds


def tasks() -> dict[str, Callable[[], object]]:
    steps: dict[str, Any] = {"basis": ek.Hermite(30), "scheme": ek.PaperScheme(10**5)}
    paths = tracks(0, alpha=0.6, beta=0.5, noise=0.7)
    return {
        "`solve`, at 1000 times and 1000 points": partial(
            line.solve, line.gaussian, line.even(1000), 6 * line.even(1000)
        ),
        "`solve`, with a source that moves": line.TASKS["a function source that moves"],
        "`PaperScheme`, 10⁵ steps": partial(line.solve, line.gaussian, **steps),
        "`fit_tracks`": partial(ek.fit_tracks, paths, dt=1, exposure=0, progress=False),
    }


def beside_a_busy_core() -> Iterator[Row]:
    one_thread = ThreadpoolController().wrap(limits=1)
    busy = subprocess.Popen([sys.executable, "-c", "while True: pass"])
    try:
        for task, call in tasks().items():
            with warnings.catch_warnings(action="ignore", category=ek.ModelWarning):
                default, one = seconds(call, one_thread(call), budget=6)
            yield {
                "task": task,
                "default threads (s)": f"{default:.2g}",
                "one thread (s)": f"{one:.2g}",
                "default / one": f"{default / one:.2f}",
            }
    finally:
        busy.kill()
        busy.wait()
