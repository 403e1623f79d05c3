"""The time schemes: their cost as the steps grow, and beside the direct sum and pycaputo."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np

import ekpaper as ek
from benchmarks import peer
from benchmarks.line import gaussian
from benchmarks.timing import Row, beside, in_a_fresh_process, seconds
from ekpaper.checks import Array
from ekpaper.report import plots
from ekpaper.schemes.base import Scheme

ALPHA = 0.25
BETA = 0.65
BASIS = ek.Hermite(30)
GOAL = 1e-8
Solver = Callable[..., Array]  # from a number of steps to the coefficients at t = 1


STIFFNESS = BASIS.stiffness().toarray()
INITIAL = BASIS.project(gaussian)


def ours(scheme: Callable[[int], Scheme], steps: int) -> Array:
    solve = partial(ek.solve, alpha=ALPHA, beta=BETA, basis=BASIS, progress=False)
    return solve(gaussian, 1, scheme=scheme(steps)).coefficients


def error(coefficients: Array) -> float:
    """The distance from E_β(−S) U⁰, which no scheme here computes."""
    eigenvalues, modes = np.linalg.eigh(STIFFNESS)
    exact = modes @ (ek.mittag_leffler(-eigenvalues, BETA) * (INITIAL @ modes))
    return float(np.linalg.norm(coefficients - exact))


def steps_to_goal(solver: Solver) -> int:
    """The fewest steps, to within 1%, at which a second-order solver's error is below GOAL."""
    steps = math.ceil(500 * math.sqrt(error(solver(500)) / GOAL))
    steps = math.ceil(steps * math.sqrt(error(solver(steps)) / GOAL))
    while error(solver(steps)) > GOAL:
        steps = math.ceil(1.01 * steps)
    return steps


@cache
def best_peer() -> Solver:
    """pycaputo on the most accurate of several meshes, its own default (2 − β)/β among them."""
    gradings = [1, 2 / (1 + BETA), 1.4, 1 / BETA, 1.7, (2 - BETA) / BETA, 2 / BETA]
    solvers = [partial(peer.solve, STIFFNESS, INITIAL, BETA, grading=r) for r in gradings]
    best = min(solvers, key=lambda solver: error(solver(500)))
    print(f"pycaputo's best grading: r = {best.keywords['grading']:.3f}", flush=True)
    return best


def growth() -> Iterator[Row]:
    for scheme in (ek.PaperScheme, ek.VolterraScheme, ek.GradedScheme):
        few, more = seconds(partial(ours, scheme, 10**4), partial(ours, scheme, 10**5))
        most, memory = in_a_fresh_process("schemes", "", f"ours(ek.{scheme.__name__}, 10**6)")
        yield {
            "scheme": f"`{scheme.__name__}`",
            "10⁴ steps (s)": f"{few:.2g}",
            "10⁵ steps (s)": f"{more:.2g}",
            "10⁶ steps (s)": f"{most:.2g}",
            "peak memory at 10⁶": memory,
        }


def comparison() -> Iterator[Row]:
    direct = partial(ek.PaperScheme, history="direct")
    fast, slow = seconds(partial(ours, ek.PaperScheme, 32_000), partial(ours, direct, 32_000))
    yield beside("`PaperScheme`, 32,000 steps", fast, "the direct history sum", slow)

    graded = partial(ours, ek.GradedScheme)
    steps = steps_to_goal(best_peer())
    calls = [partial(best_peer(), steps, patched=patched) for patched in (False, True)]
    calls += [partial(graded, steps_to_goal(graded)), partial(ours, ek.ContourScheme, 17)]
    plain, patched, *own = seconds(*calls, budget=15)
    for name, time in zip(("GradedScheme", "ContourScheme"), own, strict=True):
        task = f"`{name}`, to an error of {GOAL:g}"
        yield beside(task, time, f"pycaputo, {steps} steps", plain)
        yield beside(task, time, "pycaputo, patched", patched)


def error_against_time() -> plots.Curves:
    decades = [10**power for power in range(1, 7)]
    runs: dict[str, tuple[Solver, list[int]]] = {
        "Paper": (partial(ours, ek.PaperScheme), decades),
        "Volterra": (partial(ours, ek.VolterraScheme), decades),
        "Graded": (partial(ours, ek.GradedScheme), decades[:-1]),
        "Contour": (partial(ours, ek.ContourScheme), [17]),
        "pycaputo": (best_peer(), [10, 100, 1000, 4000]),
    }
    points = {
        name: {seconds(partial(solver, n), budget=0.5)[0]: error(solver(n)) for n in sizes}
        for name, (solver, sizes) in runs.items()
    }
    times = sorted(time for curve in points.values() for time in curve)
    curves = {name: [curve.get(time, np.nan) for time in times] for name, curve in points.items()}
    return plots.Curves(
        "seconds", times, "error in time", curves, log="xy", title=f"$α = {ALPHA}$, $β = {BETA}$"
    )
