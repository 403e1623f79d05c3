"""`solve` with no basis: its times as the task grows, and beside an FFT."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import fft

import ekpaper as ek
from benchmarks.timing import Row, alone, beside, in_a_fresh_process, seconds
from ekpaper.checks import Array

ALPHA = 0.6
BETA = 0.7
X = np.linspace(-6, 6, 400)
FFT_ERROR = 1e-6


def gaussian(x: Array) -> Array:
    return np.exp(-(x**2) / 2)


def table(samples: int) -> tuple[Array, Array]:
    x = np.linspace(-5, 5, samples)
    return x, gaussian(x) * (1 + 0.05 * np.random.default_rng(0).normal(size=samples))


def solve(u0: Any, t: Any = 1, x: Array = X, **options: Any) -> Array:
    return ek.solve(u0, t, alpha=ALPHA, beta=BETA, progress=False, **options)(x)


def two_terms(t: float, x: Array) -> Array:
    return np.asarray(np.cos(3 * t) * gaussian(x) + t * (abs(x - 1) < 0.5))


def even(count: int) -> Array:
    return np.linspace(1 / count, 1, count)


RATE = ek.Profile(even(1000), table(1000)[1])
TASKS: dict[str, Callable[[], object]] = {
    "a table of 200 samples": partial(solve, table(200)),
    "a Gaussian": partial(solve, gaussian),
    "a top-hat, at 1000 times and 1000 points": partial(
        solve, lambda x: abs(x) < 1, even(1000), 12 * even(1000) - 6
    ),
    "`green`, at 100 times and 1000 points": partial(
        ek.green, even(100), 5 * even(1000), alpha=ALPHA, beta=BETA
    ),
    "a `Source` whose rate has 1000 rows": partial(solve, 0, source=ek.Source(gaussian, RATE)),
    "a function source of two terms": partial(solve, 0, source=two_terms),
    "the same, at 200 times": partial(solve, 0, even(200), source=two_terms),
    "a function source that moves": partial(solve, 0, source=lambda t, x: gaussian(x - 3 * t)),
}
LARGE_TASKS = {
    "a Gaussian, at 10⁶ points": "solve(gaussian, 1, 12 * even(10**6) - 6)",
    "a table of 10⁵ samples, at as many points": "solve(table(10**5), 1, table(10**5)[0])",
    "a Gaussian, at 5000 times and 5000 points": "solve(gaussian, even(5000), 6 * even(5000))",
}


def by_fft(half_width: float, size: int) -> Array:
    """The table on a zero-padded grid, times E_β in Fourier space, and interpolated to X."""
    grid, step = np.linspace(-half_width, half_width, size, endpoint=False, retstep=True)
    damping = ek.mittag_leffler(-((2 * np.pi * fft.rfftfreq(size, step)) ** 2), BETA)
    return np.interp(X, grid, fft.irfft(fft.rfft(np.interp(grid, *table(200), 0, 0)) * damping))


def times() -> Iterator[Row]:
    for task, call in TASKS.items():
        yield alone(task, seconds(call, budget=2)[0])
    for task, code in LARGE_TASKS.items():
        yield alone(task, *in_a_fresh_process("line", "", code))


def comparison() -> Iterator[Row]:
    exact = solve(table(200))
    grids = [(half, 2**k) for k in range(8, 22) for half in (10, 15, 20, 40)]
    half, size = next(grid for grid in grids if np.abs(by_fft(*grid) - exact).max() < FFT_ERROR)
    ours, theirs = seconds(partial(solve, table(200)), partial(by_fft, half, size))
    yield beside("a table of 200 samples", ours, f"an FFT of {size:,} points", theirs)
