"""Read a table from text, however a tracker or a spreadsheet has saved it."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ekpaper.checks import Array

MISSING = {"", "nan", "none", "na", "n/a", "#n/a", "null", "<na>", "-"}
MAX_BYTES = 2_000_000_000

_DELIMITERS = ",;\t| "
_HEADER_WITHIN = 200  # lines; titles and notes may come first
_LONGEST_HEADER = 100_000  # characters; the csv module refuses a longer cell
_OTHER_FORMATS = {
    b"PK\x03\x04": "a spreadsheet or a zip file",
    b"\xd0\xcf\x11\xe0": "a spreadsheet",
    b"\x1f\x8b": "compressed",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB": "a MATLAB file",
    b"<?xml": "an XML file",
}
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})+"  # with this mark between thousands


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet(NamedTuple):
    """A file's header, and its rows below that."""

    header: list[str]
    rows: Iterator[Row]
    delimiter: str
    is_cut: bool  # its last line has no end, so it may be incomplete


def read(path: Path, is_header: Callable[[list[str]], bool]) -> Sheet:
    """Find the first line that `is_header` under some delimiter."""
    text = _decoded(path)
    lines = io.StringIO(text, newline=None)
    seen = []
    for number, line in zip(range(1, _HEADER_WITHIN + 1), lines, strict=False):
        for delimiter in _DELIMITERS:
            header: list[str] = next(_cells([line.lstrip("#")[:_LONGEST_HEADER]], delimiter), [])
            if is_header(header):
                rows = _rows(lines, delimiter, number)
                return Sheet(header, rows, delimiter, is_cut=not text.endswith(("\n", "\r")))
        seen.append(line.strip())
    first = next(filter(None, seen), None)
    if first is None:
        raise ValueError("it is empty")
    raise ValueError(
        "no line names the columns of a table of tracks, such as particle, frame, x and y. "
        f"It starts with {first[:100]!r}"
    )


def decimal_mark(cells: Sequence[str], delimiter: str) -> str:
    """A point or a comma, judged from all the positions of a file."""
    with_comma = [cell for cell in cells if "," in cell]
    if not with_comma:
        return "."
    if both := next((cell for cell in with_comma if "." in cell), None):
        return "," if both.rindex(",") > both.rindex(".") else "."
    could_be_thousands = all(re.fullmatch(_GROUPED % ",", cell) for cell in with_comma)
    if not could_be_thousands or delimiter == ";":
        return ","
    if any("." in cell for cell in cells):
        return "."
    raise ValueError(
        f"{with_comma[0]!r} is ambiguous, since its comma may mark decimals or thousands: "
        "save the file with decimal points"
    )


def numbers(name: str, cells: Sequence[str], lines: Sequence[int], mark: str) -> Array:
    """A column's numbers, with NaN where one is missing."""
    if mark == ".":
        try:
            return np.array(cells, dtype=float)
        except ValueError:  # some cell needs a closer look
            pass
    values = np.empty(len(cells))
    for row, cell in enumerate(cells):
        try:
            values[row] = number(cell, mark)
        except ValueError:
            kind = "comma" if mark == "," else "point"
            raise ValueError(
                f"line {lines[row]} has {cell[:40]!r} for {name}, which is not a number with a "
                f"decimal {kind}: mend that line, or remove it"
            ) from None
    return values


def number(cell: str, mark: str) -> float:
    """One number with this decimal `mark`, and perhaps a mark between thousands."""
    if cell.lower() in MISSING:
        return np.nan
    whole, _, fraction = cell.replace("−", "-").partition(mark)
    other = "." if mark == "," else ","
    between_thousands = f"[{other} '’\u00a0\u202f]"
    if re.fullmatch(_GROUPED % between_thousands, whole):
        whole = re.sub(between_thousands, "", whole)
    if other in whole or "_" in cell:  # Python itself would read 1_2 as 12
        raise ValueError(cell)
    return float(f"{whole}.{fraction}" if fraction else whole)


def _decoded(path: Path) -> str:
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"it is over the limit of {MAX_BYTES / 1e9:g} GB: keep fewer columns")
    raw = path.read_bytes()
    for start, kind in _OTHER_FORMATS.items():
        if raw.startswith(start):
            raise ValueError(f"it is {kind}: export the table of spots as CSV")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace")
    if b"\0" in raw[:2]:  # UTF-16 without its mark
        return raw.decode("utf-16-le" if raw[0] else "utf-16-be", "replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:  # a unit such as µm, from Windows; digits are the same in any case
        return raw.decode("latin-1")


def _cells(lines: Iterable[str], delimiter: str) -> Any:
    source = (line.strip() for line in lines) if delimiter == " " else lines
    return csv.reader(source, delimiter=delimiter, skipinitialspace=True)


def _rows(lines: Iterable[str], delimiter: str, before: int) -> Iterator[Row]:
    """The rows that hold anything, without the empty cells at their ends."""
    reader = _cells(lines, delimiter)
    try:
        for cells in reader:
            while cells and not cells[-1].strip(_DELIMITERS):
                cells.pop()
            if cells:
                yield Row(before + reader.line_num, cells)
    except csv.Error as error:
        raise ValueError(f"line {before + reader.line_num} cannot be read: {error}") from None
