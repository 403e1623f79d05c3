"""`fit_tracks` on simulations: its errors, intervals and times, beside trackpy and bayesmsd."""

import time
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import bayesmsd
import numpy as np
import pandas as pd
import trackpy

import ekpaper as ek
from benchmarks.simulation import tracks
from benchmarks.timing import Row, alone, in_a_fresh_process
from ekpaper.checks import Array

RUNS = 100
PEER_RUNS = 20
NAMES = {"α": "alpha", "β": "beta", "κ": "diffusivity", "σ": "noise"}
MSD_LAGS = 10


class Case(NamedTuple):
    alpha: float
    beta: float
    noise: float


MAIN = Case(0.6, 0.5, 0.7)
CASES = [MAIN, Case(0.6, 0.5, 0), Case(0.6, 1, 0.7), Case(0.6, 0.3, 0.5), Case(1.4, 0.8, 0.7)]


def fit(paths: Array) -> ek.TrackFit:
    with warnings.catch_warnings(action="ignore", category=ek.ModelWarning):
        return ek.fit_tracks(paths, dt=1, exposure=0, progress=False)


def by_trackpy(paths: Array) -> float:
    particle, frame = np.indices(paths.shape[:2]).reshape(2, -1)
    x, y = paths.reshape(-1, 2).T
    table = pd.DataFrame({"particle": particle, "frame": frame, "x": x, "y": y})
    msd = trackpy.emsd(table, mpp=1, fps=1, max_lagtime=MSD_LAGS)
    return float(trackpy.utils.fit_powerlaw(msd, plot=False)["n"].iloc[0])


def by_bayesmsd(paths: Array) -> float:
    model = bayesmsd.lib.NPFit(list(paths))
    model.parameters["log(σ²) (dim 1)"].fix_to = "log(σ²) (dim 0)"  # one noise, as in ours
    return float(model.run()["params"]["α (dim 0)"])


@cache
def fits(case: Case) -> list[ek.TrackFit]:
    return [fit(tracks(seed, *case)) for seed in range(RUNS)]


def rms(errors: list[float]) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))


def comparison() -> Iterator[Row]:
    samples = [tracks(seed, *MAIN) for seed in range(PEER_RUNS)]
    methods: dict[str, Callable[[Array], float]] = {
        "`fit_tracks`": lambda paths: fit(paths).alpha,
        "bayesmsd": by_bayesmsd,
        "trackpy's MSD fit": by_trackpy,
    }
    of_beta = rms([found.beta - MAIN.beta for found in fits(MAIN)[:PEER_RUNS]])
    for name, method in methods.items():
        start = time.perf_counter()
        errors = [method(paths) - MAIN.alpha for paths in samples]
        yield {
            "method": name,
            "error in α": f"{rms(errors):.3f}",
            "error in β": f"{of_beta:.3f}" if "fit_tracks" in name else "not estimated",
            "time for one fit (s)": f"{(time.perf_counter() - start) / PEER_RUNS:.2g}",
        }


def intervals() -> Iterator[Row]:
    for case in CASES:
        truth = case._asdict() | {"diffusivity": 1}
        columns: dict[str, list[str]] = {"error": [], "times covered": [], "width / error": []}
        for name in NAMES.values():
            error = rms([getattr(found, name) - truth[name] for found in fits(case)])
            low, high = np.transpose([found.interval(name) for found in fits(case)])
            columns["error"].append(f"{error:.3f}")
            columns["times covered"].append(
                f"{np.sum((low <= truth[name]) & (truth[name] <= high))}"
            )
            columns["width / error"].append(f"{np.mean(high - low) / error:.1f}")
        yield (
            {"true α, β, σ": ", ".join(map(str, case))}
            | {f"{title} for {', '.join(NAMES)}": ", ".join(v) for title, v in columns.items()}
            | {"fits that warn": str(sum(bool(found.warnings) for found in fits(case)))}
        )


def times() -> Iterator[Row]:
    for count, steps in [(2000, 50), (20_000, 50), (200_000, 4)]:
        setup = f"paths = tracks(0, *MAIN, {count}, {steps})"
        task = f"{count:,} tracks of {steps} steps"
        yield alone(task, *in_a_fresh_process("tracks", setup, "fit(paths)"))
    setup = (
        "paths = ek.ggbm_paths(1, steps=10**5, paths=1, alpha=0.6, beta=0.5, dimensions=2, rng=0)"
    )
    yield alone("one track of 100,000 steps", *in_a_fresh_process("tracks", setup, "fit(paths)"))
