"""Time calls, and put the results beside their targets."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable

Row = dict[str, str]


def seconds(*calls: Callable[[], object], budget: float = 6) -> list[float]:
    """The median time of each call. They take turns, so that a busy spell slows them alike."""
    samples: list[list[float]] = [[] for _ in calls]
    deadline = time.perf_counter() + budget
    while not samples[0] or time.perf_counter() < deadline:
        for call, times in zip(calls, samples, strict=True):
            turn_ends = time.perf_counter() + 0.05
            while (start := time.perf_counter()) < turn_ends:
                call()
                times.append(time.perf_counter() - start)
    return [statistics.median(times) for times in samples]


def ratio(case: str, slow: float, quick: float, low: int = 0, high: int = 0) -> Row:
    row = {"case": case, "seconds": f"{slow:.3g} / {quick:.3g}", "measured": f"{slow / quick:.1f}×"}
    if not (low or high):
        return row | {"target": "none", "verdict": ""}
    target, met = (
        (f"≥ {low}×", slow >= low * quick) if low else (f"≤ {high}×", slow <= high * quick)
    )
    return row | {"target": target, "verdict": "met" if met else "missed"}


def memory(case: str, code: str, limit: int) -> Row:
    """The peak memory of a fresh Python that runs `code`."""
    report = "import resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    peak = int(subprocess.check_output([sys.executable, "-c", f"{code}; {report}"]))
    megabytes = peak / 1e6 * (1 if sys.platform == "darwin" else 1024)
    row = {"case": f"{case}: peak memory of the process", "seconds": ""}
    verdict = "met" if megabytes < limit else "missed"
    return row | {"measured": f"{megabytes:.0f} MB", "target": f"< {limit} MB", "verdict": verdict}
