"""Usage: python -m benchmarks.run FOLDER [PART ...]. Print the tables, and save them there."""

import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

from benchmarks import geometry, line, schemes, threads, tracks
from ekpaper.report import plots, tables

PARTS = {
    "line": [line.times, line.comparison],
    "schemes": [schemes.growth, schemes.comparison],
    "geometry": [geometry.times, geometry.comparison],
    "threads": [threads.beside_a_busy_core],
    "tracks": [tracks.comparison, tracks.times, tracks.reading],
    "coverage": [tracks.intervals, tracks.misfits],
}
LIBRARIES = ("numpy", "scipy", "pycaputo", "scikit-fem", "trackpy", "bayesmsd")


def main(folder: Path, parts: list[str]) -> None:
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"there is no part {', '.join(unknown)}: the choices are {', '.join(PARTS)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in LIBRARIES), flush=True)
    folder.mkdir(parents=True, exist_ok=True)
    for part in parts:
        for measure in PARTS[part]:
            name = f"{part}_{measure.__name__}"
            text = tables.as_markdown(list(measure()))
            (folder / f"{name}.md").write_text(text, "utf-8")
            print(f"\n{name}\n\n{text}", flush=True)
    if "schemes" in parts:
        panels = [schemes.error_against_time()]
        (folder / "error_against_time.png").write_bytes(plots.render(panels, ["png"])["png"])
        (folder / "error_against_time.csv").write_text(tables.as_csv(plots.data(panels)), "utf-8")
    print(f"The results are in {folder}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:] or list(PARTS))
