"""`solve` with no basis: against the first release, against an FFT, and as the data grow."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pymittagleffler import mittag_leffler
from scipy import fft

import ekpaper as ek
from benchmarks.timing import Row, memory, ratio, seconds
from ekpaper.checks import Array

RELEASE, ROOT = "27fa578", Path(__file__).parents[1]
ALPHA, BETA, X = 0.6, 0.7, np.linspace(-6, 6, 400)


def table(samples: int) -> tuple[Array, Array]:
    x = np.linspace(-5, 5, samples)
    return x, np.exp(-(x**2) / 2) * (1 + 0.05 * np.random.default_rng(0).normal(size=samples))


def solve(u0: Any, t: Any = 1, x: Array = X, **options: Any) -> Array:
    return ek.solve(u0, t, alpha=ALPHA, beta=BETA, progress=False, **options)(x)


TABLE = table(200)
# The release takes no pair, so it gets the table through np.interp.
NOISY = TABLE if hasattr(ek, "Profile") else lambda x: np.interp(x, *TABLE, 0, 0)
CASES = {
    "a noisy table of 200 samples": (partial(solve, NOISY), 300),
    "a top-hat at 50 times": (partial(solve, lambda x: abs(x) < 1, np.linspace(0.02, 1, 50)), 10),
    "a Gaussian at one time": (partial(solve, lambda x: np.exp(-(x**2) / 2)), 1),
}


def released_seconds() -> list[float] | None:
    """The cases, run by this file on the release's package. None without git or that commit."""
    try:
        archive = subprocess.check_output(["git", "archive", RELEASE, "ekpaper"], cwd=ROOT)
    except (OSError, subprocess.CalledProcessError):
        return None
    code = "from benchmarks.data import *; print(*(seconds(c)[0] for c, _ in CASES.values()))"
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        command = [sys.executable, "-W", "ignore", "-c", code]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        output = subprocess.check_output(command, cwd=folder, env=environment)
    return [float(word) for word in output.split()]


def by_fft(half_width: float, size: int) -> Array:
    """The table on a zero-padded grid, times E_β in Fourier space, and interpolated to X."""
    grid, step = np.linspace(-half_width, half_width, size, endpoint=False, retstep=True)
    damping = np.real(mittag_leffler(-((2 * np.pi * fft.rfftfreq(size, step)) ** 2), BETA, 1.0))
    return np.interp(X, grid, fft.irfft(fft.rfft(np.interp(grid, *TABLE, 0, 0)) * damping))


def measurements() -> Iterator[Row]:
    if (released := released_seconds()) is None:
        print(f"  Commit {RELEASE} is not here, so the ratios to it are left out.")
    for (case, (call, target)), slow in zip(CASES.items(), released or [], strict=False):
        yield ratio(f"{case}: {RELEASE} / now", slow, seconds(call)[0], low=target)

    exact, grids = solve(TABLE), [(half, 2**k) for k in range(8, 22) for half in (10, 15, 20, 40)]
    half, size = next(grid for grid in grids if np.abs(by_fft(*grid) - exact).max() < 1e-6)
    slow, quick = seconds(partial(by_fft, half, size), partial(solve, TABLE))
    yield ratio(f"the table: an FFT of {size:,} points, to 1e-6 / now", slow, quick)

    large, small = seconds(*(partial(solve, table(n), 1, table(n)[0]) for n in (10**5, 10**4)))
    yield ratio("10⁵ / 10⁴ samples, at as many points", large, small, high=13)
    code = "from benchmarks.data import *; solve(table(10**5), 1, table(10**5)[0])"
    yield memory("10⁵ samples", code, 500)

    forced = partial(solve, 0, source=lambda t, x: np.exp(-t - x**2 / 2))
    yield ratio("a smooth source at one time / one second", seconds(forced)[0], 1, high=1)
    stepped = (
        partial(forced, basis=ek.Hermite(30), scheme=ek.PaperScheme(n)) for n in (10**6, 10**5)
    )
    many, few = seconds(*stepped)
    yield ratio("Paper with a source: 10⁶ / 10⁵ steps", many, few, high=13)
