"""Print the speed ratios, and draw error against time. Usage: python -m benchmarks.run FOLDER."""

import math
import os
import platform
import statistics
import sys
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from itertools import chain
from pathlib import Path

import numpy as np

import ekpaper as ek
from benchmarks import data, peer
from benchmarks.timing import memory, ratio, seconds
from ekpaper.checks import Array
from ekpaper.report import plots, tables
from ekpaper.schemes.base import Scheme

ALPHA, BETA, BASIS, GOAL = 0.25, 0.65, ek.Hermite(30), 1e-8
Solver = Callable[..., Array]  # from a number of steps to the coefficients at t = 1


def gaussian(x: Array) -> Array:
    return np.exp(-(x**2) / 2)


STIFFNESS, INITIAL = BASIS.stiffness().toarray(), BASIS.project(gaussian)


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


def best_peer() -> Solver:
    """pycaputo on the most accurate of several meshes, its own default (2 − β)/β among them."""
    gradings = [1, 2 / (1 + BETA), 1.4, 1 / BETA, 1.7, (2 - BETA) / BETA, 2 / BETA]
    solvers = [partial(peer.solve, STIFFNESS, INITIAL, BETA, grading=r) for r in gradings]
    best = min(solvers, key=lambda solver: error(solver(500)))
    print(f"pycaputo's best grading: r = {best.keywords['grading']:.3f}", flush=True)
    return best


def measurements(pycaputo: Solver) -> Iterator[dict[str, str]]:
    fast = partial(ours, ek.PaperScheme)
    direct = partial(ours, partial(ek.PaperScheme, history="direct"))
    for steps, target in [(32_000, 30), (100_000, 100)]:
        slow, quick = *seconds(partial(direct, steps)), *seconds(partial(fast, steps))
        yield ratio(f"Paper, {steps:,} steps: direct / fast", slow, quick, low=target)

    for scheme in (ek.PaperScheme, ek.VolterraScheme, ek.GradedScheme):
        runs = [partial(ours, scheme, steps) for steps in (10**6, *[10**5] * 3, 10**4)]
        million, *tenths, hundredth = seconds(*runs, budget=15)
        name, tenth = scheme.__name__.removesuffix("Scheme"), statistics.median(tenths)
        yield ratio(f"{name}: 10⁵ / 10⁴ steps", tenth, hundredth, high=13)
        yield ratio(f"{name}: 10⁶ / 10⁵ steps", million, tenth, high=13)

    graded, contour = partial(ours, ek.GradedScheme), partial(ours, ek.ContourScheme)
    theirs, mine = steps_to_goal(pycaputo), steps_to_goal(graded)
    peers = [partial(pycaputo, theirs, patched=patched) for patched in (False, True)]
    slow, patched, *own = seconds(*peers, partial(graded, mine), partial(contour, 17), budget=20)
    case = f"error {GOAL:g}: pycaputo ({theirs} steps)"
    yield ratio(f"{case} / Graded ({mine})", slow, own[0], low=20)
    yield ratio(f"{case} / Contour", slow, own[1], low=500)
    yield ratio("the same, patched pycaputo / Graded", patched, own[0])
    yield ratio("the same, patched pycaputo / Contour", patched, own[1])

    def evolution(degree: int) -> Callable[[], object]:
        basis = ek.Hermite(degree)
        initial = basis.project(gaussian)
        return lambda: ek.ContourScheme().evolve(basis, initial, np.ones(1), ALPHA, BETA)

    small, medium, large = seconds(*map(evolution, (30, 300, 3000)))
    yield ratio("Contour without projection: degree 300 / 30", medium, small, high=13)
    yield ratio("Contour without projection: degree 3000 / 300", large, medium, high=13)


def error_against_time(pycaputo: Solver) -> plots.Curves:
    decades = [10**power for power in range(1, 7)]
    runs: dict[str, tuple[Solver, list[int]]] = {
        "Paper": (partial(ours, ek.PaperScheme), decades),
        "Volterra": (partial(ours, ek.VolterraScheme), decades),
        "Graded": (partial(ours, ek.GradedScheme), decades[:-1]),
        "Contour": (partial(ours, ek.ContourScheme), [17]),
        "pycaputo": (pycaputo, [10, 100, 1000, 4000]),
    }
    points = {
        name: {seconds(partial(solver, n), budget=0.5)[0]: error(solver(n)) for n in sizes}
        for name, (solver, sizes) in runs.items()
    }
    times = sorted(time for curve in points.values() for time in curve)
    curves = {name: [curve.get(time, np.nan) for time in times] for name, curve in points.items()}
    return plots.Curves("seconds", times, "error in time", curves, log="xy")


def main(folder: Path) -> None:
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pycaputo"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"{versions}\nThis takes several minutes, most of them in the direct sum.", flush=True)
    pycaputo = best_peer()
    million = "from benchmarks.run import *; ours(ek.PaperScheme, 10**6)"
    rows = [memory("Paper, 10⁶ steps", million, 300)]
    for row in chain(data.measurements(), measurements(pycaputo)):
        print(f"  {row['case']}: {row['measured']}", flush=True)
        rows.append(row)

    panels = [error_against_time(pycaputo)]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "error_against_time.png").write_bytes(plots.render(panels, ["png"])["png"])
    (folder / "error_against_time.csv").write_text(tables.as_csv(plots.data(panels)), "utf-8")
    (folder / "ratios.md").write_text(tables.as_markdown(rows), "utf-8")
    print(f"\n{tables.as_markdown(rows)}\nThe table and the plot are in {folder}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
