"""`read_tracks`: a tracker's export as a clean table of positions."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ekpaper import checks
from ekpaper.tracks import columns, text
from ekpaper.tracks.columns import AXES

if TYPE_CHECKING:
    import pandas as pd

_HEADER_ROWS = 4  # TrackMate writes so many
_SUMMARIES = ("total", "totals", "sum", "mean", "average")
_SPREADSHEET_DECIMALS = 5  # it keeps so many when it writes a large number with an exponent
_WHOLE = 1e-6  # a frame may be so far from a whole number, by rounding
_LAST_FRAME = 2**53  # floats cannot count further


def read_tracks(path: str | os.PathLike[str]) -> "pd.DataFrame":
    """Read the export of TrackMate, trackpy, Mosaic, Imaris, Spot-On, quot or GEMspa.

    The file may have been saved again by a spreadsheet. Any other table will do if it has a row
    for each spot, and columns named like those of the result.

    Returns
    -------
    pandas.DataFrame
        The columns are particle, frame, x and, if the file has them, y and z. The rows are sorted
        by the first two. Positions keep the file's unit. A z that is all 0 is left out.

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
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path is a {type(path).__name__}: pass the name of a file")
    path = Path(path).expanduser()
    try:
        return _read(path)
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None


def from_dataframe(given: "pd.DataFrame") -> "pd.DataFrame":
    """The same clean table, from one that is already in pandas."""
    import pandas as pd

    present = set(map(columns.role, given.columns))
    levels = [name for name in given.index.names if columns.role(name) not in {None, *present}]
    given = given.reset_index(levels) if levels else given
    found = columns.find(given.columns)

    def column(role: str, number: int) -> Any:
        values = given.iloc[:, number]
        if role == "particle":
            return np.where(values.isna(), np.array(None), values.astype(object))
        try:
            return pd.to_numeric(values).to_numpy(float, na_value=np.nan)
        except (ValueError, TypeError) as error:
            raise ValueError(
                f"the column {given.columns[number]} is not numeric ({error}): to read a "
                "tracker's file, use read_tracks"
            ) from None

    return _clean(_agreed(list(given.columns), found, column), "row", np.arange(len(given)))


def _read(path: Path) -> "pd.DataFrame":
    sheet = text.read(path, columns.is_header)
    found = columns.find(sheet.header)
    lines, cells = _gather(sheet, found)
    positions = [cell for axis in AXES if axis in found for cell in cells[found[axis][0]]]
    mark = text.decimal_mark(positions, sheet.delimiter)

    def column(role: str, number: int) -> Any:
        if role == "particle":
            return _labels(cells[number], lines, mark)
        return text.numbers(sheet.header[number], cells[number], lines, mark)

    return _clean(_agreed(sheet.header, found, column), "line", np.array(lines))


def _gather(
    sheet: text.Sheet, found: dict[str, list[int]]
) -> tuple[list[int], dict[int, list[str]]]:
    """The numbers of the lines that hold spots, and the cells of the columns that were found."""
    width = len(sheet.header)
    cells: dict[int, list[str]] = {number: [] for own in found.values() for number in own}
    lines: list[int] = []
    lengths = [0, 0]  # of the last two rows
    for count, (line, row) in enumerate(sheet.rows, start=1):
        if row[0].startswith("#") and len(row) < len(found):  # a comment
            continue
        if not lines and count < _HEADER_ROWS and _is_further_header(row):
            continue
        if len(row) > width:
            raise ValueError(
                f"line {line} has {len(row)} cells, and the header has {width}: if decimals are "
                "written with commas, separate the cells with semicolons"
            )
        if len(row) > 1 and row == sheet.header[: len(row)]:
            raise ValueError(
                f"line {line} repeats the header, as if two files had been joined, and their "
                "tracks may share numbers: read the files one by one"
            )
        lengths = [lengths[1], len(row)]
        row += [""] * (width - len(row))
        lines.append(line)
        for number, column in cells.items():
            column.append(row[number].strip())
    if sheet.is_cut and lengths[1] < lengths[0] and lengths[1] <= max(cells) + 1:
        raise ValueError(f"line {lines[-1]}, the last, is cut short: export the file again")
    return lines, cells


def _is_further_header(row: list[str]) -> bool:
    """Whether a row below the header holds more names, or units, and no values."""
    return not any(re.match(r"\s*([-+−.,]*\d|nan$)", cell, re.IGNORECASE) for cell in row)


def _labels(cells: Sequence[str], lines: Sequence[int], mark: str) -> Any:
    """The tracks' names: whole numbers if they all are, and otherwise text. None is no track."""
    numbers = {cell: _whole_number(cell, mark) for cell in set(cells)}
    names = {cell for cell in numbers if numbers[cell] is None and cell.lower() not in text.MISSING}
    if total := next((name for name in names if name.lower() in _SUMMARIES), None):
        raise ValueError(f"line {lines[cells.index(total)]} is a row for the {total}: remove it")
    digits = [cell for cell in numbers if cell.isdecimal()]
    if names or len({numbers[cell] for cell in digits}) < len(digits):  # 01 and 1 would merge
        return np.array([None if cell.lower() in text.MISSING else cell for cell in cells], object)
    return np.array([numbers[cell] for cell in cells], object)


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


def _agreed(
    names: Sequence[object], found: dict[str, list[int]], column: Callable[[str, int], Any]
) -> "pd.DataFrame":
    """One column for each role. Where several have the same role, they must be equal."""
    import pandas as pd

    table = {}
    for role, numbers in found.items():
        first, *others = (pd.Series(column(role, number)) for number in numbers)
        if not all(first.equals(other) for other in others):
            listing = " and ".join(repr(names[number]) for number in numbers)
            raise ValueError(
                f"the columns {listing} differ, so the {role} is ambiguous: remove or rename one"
            )
        table[role] = first
    return pd.DataFrame(table)


def _clean(table: "pd.DataFrame", noun: str, places: Any) -> "pd.DataFrame":
    """Leave out what cannot be used, and say so. `places` numbers each row, as a line or a row."""
    import pandas as pd

    if table.empty:
        raise ValueError("the table has no rows")
    table.index = pd.Index(places)
    if "z" in table and not table["z"].fillna(0).any():
        table = table.drop(columns="z")
    numeric = table.drop(columns="particle")
    is_infinite = np.isinf(numeric.to_numpy()).any(axis=1)
    if is_infinite.any():
        raise ValueError(f"{noun} {places[is_infinite.argmax()]} is not finite: remove it")

    def leave_out(rows: Any, what: str) -> "pd.DataFrame":
        if rows.all():
            raise ValueError(f"no tracks are left, since the table holds only {what}")
        if rows.any():
            checks.warn(
                f"{rows.sum():,} of {len(places):,} rows were left out, the first at {noun} "
                f"{rows.idxmax()}: {what}",
                checks.InputWarning,
            )
        return pd.DataFrame(table[~rows])

    as_number = pd.to_numeric(table["particle"], errors="coerce")
    is_unlinked = table["particle"].isna() | (as_number == -1)
    table = leave_out(is_unlinked, "unlinked spots, which are in no track")
    table = leave_out(table.isna().any(axis=1), "spots without a frame or a position")
    table["frame"] = _frames(table["frame"], noun)
    table["particle"] = _plain_labels(table["particle"])
    table = leave_out(table.duplicated(), "exact repeats of earlier rows")
    branching = table["particle"][table.duplicated(["particle", "frame"])].unique()
    what = f"branching tracks ({len(branching):,}), which have two spots in one frame"
    table = leave_out(table["particle"].isin(branching), what)
    return table.sort_values(["particle", "frame"], ignore_index=True)


def _frames(values: "pd.Series[float]", noun: str) -> "pd.Series[int]":
    is_unusable = ((values - values.round()).abs() > _WHOLE) | (values.abs() > _LAST_FRAME)
    if is_unusable.any():
        place = is_unusable.idxmax()
        raise ValueError(
            f"{noun} {place} has the frame {values[is_unusable].iloc[0]:g}, which is not a whole "
            "number. If that is a time, add a column named frame that counts the frames"
        )
    return values.round().astype(np.int64)


def _plain_labels(labels: "pd.Series[Any]") -> "pd.Series[Any]":
    """Integers if the tracks are numbered, and otherwise what sorts."""
    inferred = labels.infer_objects()
    if inferred.dtype.kind == "f" and (inferred % 1 == 0).all():
        return labels.map(int)
    return labels.astype(str) if inferred.dtype == object else inferred
