"""`ekpaper fit`: fit a file of tracks, print the table, and save the estimates and the plot."""

import argparse
import re
import sys
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path

from ekpaper import checks
from ekpaper.cli import publish
from ekpaper.report import parameters, tables
from ekpaper.tracks.fit import FIGURE_SIZE, UNITS, TrackFit, fit_tracks
from ekpaper.tracks.table import read_tracks

_COLUMNS = ("quantity", "value", "low_95", "high_95", "note")
_LONGEST_STEM = 150  # bytes; a file's name must leave room for what is added to it


def add_arguments(command: argparse.ArgumentParser) -> None:
    """Teach the `command` its arguments."""
    command.set_defaults(command=run)
    command.epilog = "example: ekpaper fit spots.csv --dt 0.25 --exposure 1/24 --pixel 0.35"
    command.add_argument("file", metavar="FILE", help="a tracker's table of spots, as CSV")
    for name, is_required, meaning in [
        ("dt", True, "the time from one frame to the next"),
        ("exposure", True, "how long the shutter is open in each frame, from 0 to DT"),
        ("pixel", False, "the size of a pixel, if the file's positions are in pixels"),
        ("alpha", False, "hold alpha at this value"),
        ("beta", False, "hold beta at this value"),
        ("noise", False, "hold the localisation error at this length: in µm if PIXEL is in µm"),
    ]:
        command.add_argument(f"--{name}", type=_number, required=is_required, help=meaning)
    command.add_argument(
        "-o", "--output", default="results", metavar="DIR", help="default: results"
    )


def _number(text: str) -> float:
    try:
        return parameters.read_number(text)
    except (ValueError, ArithmeticError):
        raise argparse.ArgumentTypeError(
            f"'{text}' is not a number: write, say, 0.25, 1/24 or 5e-3, without a unit"
        ) from None


def run(options: argparse.Namespace) -> None:
    """Carry out the command."""
    numbers = {
        name: getattr(options, name) for name in ("dt", "exposure", "alpha", "beta", "noise")
    }
    _fit(
        Path(options.file).expanduser(), Path(options.output).expanduser(), options.pixel, **numbers
    )


def _fit(file: Path, output: Path, pixel: float | None, **options: float | None) -> None:
    """The `options` are those of `fit_tracks`."""
    stem = re.sub(r"[\x00-\x1f]", "_", file.stem).encode(errors="replace")[:_LONGEST_STEM]
    table = output / f"{stem.decode(errors='ignore')}_fit.csv"
    picture = table.with_suffix(".png")
    publish.require_writable(output)
    _require_replaceable(file, table, picture)
    if pixel is not None:
        pixel = checks.real("--pixel", pixel, 0, checks.HUGE)

    with warnings.catch_warnings(record=True, action="always") as caught:
        tracks = read_tracks(file)
        axes = tracks.columns[2:]
        tracks[axes] *= pixel or 1
        if pixel and "z" in axes:
            checks.warn("--pixel has multiplied z too, as x and y", checks.InputWarning)
        result = fit_tracks(tracks, **options)  # type: ignore[arg-type]
    notes = [str(w.message) for w in caught if str(w.message) not in result.warnings]
    for note in notes:
        print(f"ekpaper: {note}", file=sys.stderr)
    name = "".join(c if c.isprintable() else "?" for c in file.name)
    print(f"{name}\n{result}")

    settings = {"dt": options["dt"], "exposure": options["exposure"], "pixel": pixel or ""}
    with tempfile.TemporaryDirectory(prefix="ekpaper-") as folder:
        staged = {table: Path(folder, "table"), picture: Path(folder, "picture")}
        staged[table].write_bytes(_as_csv(result, name, settings, notes).encode())
        staged[picture].write_bytes(_as_png(result, name))
        with publish.locked(output):
            publish.replace_all(staged)
    print(f"\nEstimates: {table}\nPlot:      {picture}")


def _require_replaceable(file: Path, table: Path, picture: Path) -> None:
    """Only an earlier fit may be replaced."""
    if not file.is_file():
        raise ValueError(f"{file} is {'a folder' if file.is_dir() else 'not there'}: name a file")
    advice = "choose another folder with --output"
    if any(target.exists() and target.samefile(file) for target in (table, picture)):
        raise ValueError(f"the result would overwrite {file}: {advice}")
    if table.is_file() and not table.read_bytes().startswith(",".join(_COLUMNS).encode()):
        raise ValueError(f"{table} exists, and is not the result of a fit: {advice}")


def _as_csv(fit: TrackFit, name: str, settings: Mapping[str, object], notes: list[str]) -> str:
    rows: list[tuple[object, ...]] = []
    for quantity, unit in UNITS.items():
        note = "fixed" if quantity in fit.fixed else unit
        rows.append((quantity, getattr(fit, quantity), *fit.interval(quantity), note))
    for quantity in ("log_likelihood", "gain", "tracks", "steps", "steps_left_out", "dimensions"):
        rows.append((quantity, getattr(fit, quantity)))
    rows += settings.items()
    # A spreadsheet would run a cell that starts like a formula.
    rows.append(("file", "", "", "", f"'{name}" if name.lstrip()[:1] in "=+-@" else name))
    rows += [("warning", "", "", "", note) for note in (*notes, *fit.warnings)]
    return tables.as_csv([dict(zip(_COLUMNS, row, strict=False)) for row in rows])


def _as_png(fit: TrackFit, name: str) -> bytes:
    from matplotlib.figure import Figure  # slow to import, and the other commands do without it

    from ekpaper.report import figures

    with figures.style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name may be in any script
        figure = fit.plot(Figure(FIGURE_SIZE, layout="constrained"))
        verdict = "\nThis fit has warnings: see its table." if fit.warnings else ""
        figure.suptitle(f"{name}: {figure.get_suptitle()}{verdict}", parse_math=False)
        return figures.render(figure, ["png"])["png"]
