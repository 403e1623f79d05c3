"""`read_tracks`: a tracker's export as a clean table of positions."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ekpaper import checks
from ekpaper.tracks import columns, text
from ekpaper.tracks.columns import AXES

if TYPE_CHECKING:
    import pandas as pd

Name = str | os.PathLike[str]

_NAMING = ("particle", "file")  # the roles whose cells are names
_SPOT = ["track", "frame"]  # the columns that tell one spot from another
_SUMMARIES = ("total", "totals", "sum", "mean", "average")
_SPREADSHEET_DECIMALS = 5  # it keeps so many when it writes a large number with an exponent
_WHOLE = 1e-6  # a frame may be so far from a whole number, by rounding
_LAST_FRAME = 2**53  # floats cannot count further
_ONE_FRAME = 1.6  # a gap up to so many times the usual one is a single frame, rounded
_OFF_BEAT = 0.35  # in frames: by so much, rounding may move a time from its place


def read_tracks(path: Name | Sequence[Name]) -> "pd.DataFrame":
    """Read the export of TrackMate, trackpy, Mosaic, Imaris, Spot-On, quot or GEMspa.

    The file may have been saved again by a spreadsheet. Any other table will do if it has a row
    for each spot, and columns named like those of the result.

    Parameters
    ----------
    path : path, or list of paths
        Several files are pooled, and their tracks are kept apart.

    Returns
    -------
    pandas.DataFrame
        The columns are particle, frame, x and, if the file has them, y and z. The rows are sorted
        by the first two. Positions keep the file's unit. A z that is all 0 is left out.
        If films are pooled, a last column, file, names each spot's film, and the rows are grouped
        by it. In `attrs`, "unit" is the unit of the positions ("" if the file gives none), and
        "time_steps" has a pair (time from frame to frame, its unit) for each file with times.

    Warns
    -----
    InputWarning
        With a count, if any rows are left out: spots that are in no track or have no position,
        and tracks that branch.

    Examples
    --------
    >>> from ekpaper import datasets
    >>> read_tracks(datasets.path("beads_in_water")).head(2)
       particle  frame        x      y
    0         2      0  294.793  5.786
    1         2      1  294.038  6.302
    """
    paths: Any = path if isinstance(path, list | tuple) else [path]
    if not paths or not all(isinstance(one, str | os.PathLike) for one in paths):
        raise TypeError(f"path is {path!r:.60}: pass the name of a file, or a list of names")
    files = [Path(one).expanduser() for one in paths]
    if len({file.resolve() for file in files}) < len(files):
        raise ValueError("a file is named twice, so its tracks would count twice: name it once")
    is_pooled = len(files) > 1
    tables = {}
    for file in files:
        name = str(file) if is_pooled else file.name  # pooled files may differ only in their folder
        try:
            tables[name] = _read(file, f"{name}, line" if is_pooled else "line")
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    return _pooled(tables) if is_pooled else tables[name]


def track_numbers(table: "pd.DataFrame") -> "pd.Series[int]":
    """Return each row's track as a number from 0, in the order of the films and their particles."""
    return table.groupby(["file", "particle"] if "file" in table else "particle").ngroup()


def from_dataframe(given: "pd.DataFrame") -> "pd.DataFrame":
    """Return the same clean table, from one that is already in pandas."""
    import pandas as pd

    present = set(map(columns.role, given.columns))
    levels = [name for name in given.index.names if columns.role(name) not in {None, *present}]
    given = given.reset_index(levels) if levels else given
    given = given.reset_index(drop=True).rename_axis("row")
    names = list(given.columns)

    def column(role: str, number: int) -> Any:
        values = given.iloc[:, number]
        if role in _NAMING:
            return _labels(values, ".")
        try:
            return pd.to_numeric(values).to_numpy(float, na_value=np.nan)
        except (ValueError, TypeError) as error:
            raise ValueError(
                f"the column {given.columns[number]} is not numeric ({error}): to read a "
                "tracker's file, use read_tracks"
            ) from None

    found = columns.by_role(names)
    table = _table(names, found, column, given.index)
    table.attrs["time_steps"] += given.attrs.get("time_steps", [])
    return table


def _read(path: Path, noun: str) -> "pd.DataFrame":
    """One file's table. Messages put the `noun` before the number of a line."""
    sheet = text.read(path)
    found = columns.by_role(sheet.header)
    units = [sheet.top[-1][number] for number in found.pop("unit", [])]
    named = [number for role in _NAMING for number in found.get(role, [])]
    numeric = [number for own in found.values() for number in own if number not in named]
    cells = text.cells(sheet, named, numeric).rename_axis(noun)
    repeats = cells[named[0]] == sheet.header[named[0]]
    if repeats.any():
        raise ValueError(
            f"line {repeats.idxmax()} repeats the header, as if two files had been joined, and "
            "their tracks may share numbers: pass the files themselves, in a list or in one command"
        )
    positions = cells[[found[axis][0] for axis in AXES if axis in found]]
    as_text = positions.select_dtypes(exclude=float).to_numpy().flat
    mark = text.decimal_mark([str(cell).strip() for cell in as_text], sheet.delimiter)

    def column(role: str, number: int) -> Any:
        if role in _NAMING:
            return _labels(cells[number], mark)
        return text.numbers(sheet.header[number], cells[number], mark)

    table = _table(sheet.header, found, column, cells.index, sheet.top[:-1])
    table.attrs["unit"] = table.attrs["unit"] or columns.unit(*units)
    return table


def _pooled(tables: "dict[str, pd.DataFrame]") -> "pd.DataFrame":
    import pandas as pd

    units = {table.attrs["unit"] for table in tables.values()} - {""}
    if len(units) > 1:
        raise ValueError(
            f"the files' units differ ({', '.join(sorted(units))}): convert them first"
        )
    parts = [
        table.assign(file=f"{name}: " + table["file"] if "file" in table else name)
        for name, table in tables.items()
    ]
    pooled = pd.concat(parts, join="inner", ignore_index=True)
    if lost := sorted({axis for part in parts for axis in part.columns} - set(pooled.columns)):
        checks.warn(f"{lost[0]} was left out, since some files have none", checks.InputWarning)
    time_steps = [step for table in tables.values() for step in table.attrs["time_steps"]]
    pooled.attrs = {"unit": "".join(units), "time_steps": time_steps}
    return pooled


def _labels(cells: "pd.Series[Any]", mark: str) -> Any:
    """Names of tracks or films: whole numbers if they all are, else text. None if missing."""
    codes, distinct = cells.factorize(use_na_sentinel=False)
    names = [str(cell).strip() for cell in distinct.tolist()]
    numbers = {cell: _whole_number(cell, mark) for cell in names}
    words = {cell for cell in names if numbers[cell] is None and cell.lower() not in text.MISSING}
    if total := next((word for word in words if word.lower() in _SUMMARIES), None):
        line = cells.index[codes == names.index(total)][0]
        raise ValueError(f"{cells.index.name} {line} is a row for the {total}: remove it")
    digits = [cell for cell in numbers if cell.isdecimal()]
    if words or len({numbers[cell] for cell in digits}) < len(digits):  # 01 and 1 would merge
        return np.array([None if n.lower() in text.MISSING else n for n in names], object)[codes]
    return np.array([numbers[cell] for cell in names])[codes]


def _whole_number(cell: str, mark: str) -> int | None:
    if cell.isdecimal():
        return int(cell)
    rounded = re.fullmatch(r"\d[.,]?(\d*)[eE]\+?(\d+)", cell)
    if rounded and max(len(rounded[1]), _SPREADSHEET_DECIMALS) < int(rounded[2]):
        raise ValueError(
            f"the track number {cell} has been rounded by a spreadsheet, which merges tracks: "
            "use the tracker's own file"
        )
    try:
        value = text.number(cell, mark)
    except ValueError:
        return None
    return int(value) if value.is_integer() else None


def _table(
    names: Sequence[object],
    found: dict[str, list[int]],
    column: Callable[[str, int], Any],
    places: "pd.Index[Any]",
    further_headers: Sequence[list[str]] = (),
) -> "pd.DataFrame":
    """The clean table. `column` reads one for its role, and `places` numbers the rows."""
    import pandas as pd

    if places.empty:
        raise ValueError("the table has no rows")
    table = pd.DataFrame(index=places)
    for role in filter(found.get, ("particle", "frame", *AXES)):
        first, *others = (pd.Series(column(role, number), places) for number in found[role])
        if not all(first.equals(other) for other in others):
            listing = " and ".join(repr(names[number]) for number in found[role])
            raise ValueError(
                f"the columns {listing} differ, so the {role} is ambiguous: remove or rename one"
            )
        table[role] = first
    for number in found.get("file", []):
        codes, films = pd.factorize(column("file", number), use_na_sentinel=False)
        # A name that belongs to a single frame is that of an image, and not of a film.
        if films.size > 1 and table["frame"].groupby(codes).std().any():
            own = films.astype(str).astype(object)[codes]
            table["file"] = table["file"] + ", " + own if "file" in table else own
    is_named_by_id = columns.role(names[found["particle"][0]]) == "id"
    if is_named_by_id and track_numbers(table).is_unique:
        raise columns.not_linked(names)

    def unit(role: str) -> str:
        return columns.unit(*(row[found[role][0]] for row in (names, *further_headers)))

    table = _cleaned(table, has_frames=found["frame"] != found.get("time"))
    time_steps = []
    with suppress(KeyError, ValueError):  # beside frames, times may be absent or unreadable
        times = pd.Series(column("time", found["time"][0]), places)
        gaps = table[["track", "frame"]].assign(time=times).diff().dropna()
        _, frames, time = gaps[gaps["track"] == 0].sum()
        if 0 < time != frames:  # otherwise they only count the frames
            time_steps.append((float(time / frames), unit("time")))
    table.attrs = {"unit": unit("x"), "time_steps": time_steps}
    return table.drop(columns="track").reset_index(drop=True)


def _cleaned(table: "pd.DataFrame", has_frames: bool) -> "pd.DataFrame":
    """Leave out what cannot be used, and say so. Sort by a new column, track.

    Without frames, the column frame comes with times in it.
    """
    import pandas as pd

    noun, total = table.index.name, len(table)
    if "z" in table and not table["z"].fillna(0).any():
        table = table.drop(columns="z")
    is_infinite: Any = np.isinf(table.filter(["frame", *AXES])).any(axis=1)
    if is_infinite.any():
        raise ValueError(f"{noun} {is_infinite.idxmax()} is not finite: remove it")

    def leave_out(rows: Any, what: str) -> "pd.DataFrame":
        if rows.all():
            raise ValueError(f"no tracks are left, since the table holds only {what}")
        if not rows.any():
            return table
        checks.warn(
            f"{rows.sum():,} of {total:,} rows were left out, the first at {noun} "
            f"{rows.index[rows].min()}: {what}",
            checks.InputWarning,
        )
        return pd.DataFrame(table[~rows])

    as_number = pd.to_numeric(table["particle"], errors="coerce")
    is_unlinked = table["particle"].isna() | (as_number == -1)
    table = leave_out(is_unlinked, "unlinked spots, which are in no track")
    table = leave_out(table.isna().any(axis=1), "spots without a frame or a position")
    table["particle"] = table["particle"].infer_objects()
    table["track"] = track_numbers(table)
    table = table.take(np.lexsort((table["frame"], table["track"])))
    table["frame"] = _whole(table["frame"] if has_frames else _frames_of_times(table))
    if (table[_SPOT].diff() == 0).all(axis=1).any():
        table = leave_out(table.duplicated(), "exact repeats of earlier rows")
        branching = table["track"][table.duplicated(_SPOT)].unique()
        what = f"branching tracks ({len(branching):,}), which have two spots in one frame"
        table = leave_out(table["track"].isin(branching), what)
    return table


def _frames_of_times(table: "pd.DataFrame") -> "pd.Series[float]":
    """The frames, from times that are evenly spaced but for gaps and rounding."""
    import pandas as pd

    times = table["frame"]
    by_track = times.groupby(table["track"])
    gaps = by_track.diff()
    gaps = gaps[gaps > 0]
    if gaps.empty or ((times % 1 == 0).all() and gaps.min() == 1):
        return times  # they count the frames
    usual = gaps.quantile(0.25, interpolation="lower")  # the longer ones may skip frames
    step = gaps[gaps < _ONE_FRAME * usual].mean()  # rounding cancels in the mean
    start = by_track.transform("min")
    elapsed = (times - start) / step
    is_uneven = (elapsed - elapsed.round()).abs() > _OFF_BEAT
    if is_uneven.any():
        place = is_uneven.idxmax()
        raise ValueError(
            f"{table.index.name} {place} has the time {times[place]:g}, but the times mostly step "
            f"by {step:g}. If the frames are evenly spaced, add a column named frame"
        )
    return pd.Series((start / step).round() + elapsed.round())


def _whole(frames: "pd.Series[float]") -> "pd.Series[int]":
    is_unusable = ((frames - frames.round()).abs() > _WHOLE) | (frames.abs() > _LAST_FRAME)
    if is_unusable.any():
        place = frames.index[is_unusable].min()
        raise ValueError(
            f"{frames.index.name} {place} has the frame {frames[place]:g}, which is not a whole "
            "number. If that is a time, name its column time"
        )
    return frames.round().astype(np.int64)
