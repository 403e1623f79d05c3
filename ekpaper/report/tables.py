"""Rows of results as CSV, Markdown and LaTeX."""

import csv
import io
import math
from collections.abc import Mapping, Sequence

Rows = Sequence[Mapping[str, object]]

_ROUND_OFF = 1e-12  # below this, a value differs from one machine to the next
_ONE_DIGIT = 1e-9  # and below this, its second digit does
_PLAIN = (0.01, 1e4)  # the values that read better without an exponent
_LATEX = {"α": r"\alpha", "β": r"\beta", "−": "-", "²": "^2", "exp": r"\exp", ", ": r",\ "}


def brief(value: object, digits: int = 3) -> str:
    """A value rounded to digits that hold on other hardware.

    Examples
    --------
    >>> [brief(value) for value in (1000, 0.5, 0.00012345, 3e-16, math.nan)]
    ['1000', '0.500', '1.23e-04', '< 1e-12', 'n/a']
    """
    if not isinstance(value, float):
        return str(value)
    if math.isnan(value):
        return "n/a"
    if abs(value) < _ROUND_OFF:
        return f"< {_ROUND_OFF}"
    if abs(value) < _ONE_DIGIT:
        return f"{value:.0e}"
    return f"{value:.{digits}f}" if _PLAIN[0] <= abs(value) < _PLAIN[1] else f"{value:.2e}"


def as_csv(rows: Rows) -> str:
    """Ten significant digits, and an empty field where a row lacks a column."""
    text = io.StringIO()
    columns = list(dict.fromkeys(column for row in rows for column in row))
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({k: f"{v:.10g}" if isinstance(v, float) else v for k, v in row.items()})
    return text.getvalue()


def as_markdown(rows: Rows, digits: int = 3) -> str:
    """A pipe table, aligned so that it also reads as plain text."""
    lines = [[cell.replace("|", r"\|") for cell in line] for line in _cells(rows, digits)]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)


def as_latex(rows: Rows, digits: int = 3) -> str:
    """A tabular that needs no package. Cells are mathematics, except for plain words."""
    head, *body = (" & ".join(map(_latex, line)) + r" \\" for line in _cells(rows, digits))
    begin = rf"\begin{{tabular}}{{{'l' * len(rows[0])}}}"
    return "\n".join([begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}", ""])


def _cells(rows: Rows, digits: int) -> list[list[str]]:
    return [list(rows[0]), *([brief(value, digits) for value in row.values()] for row in rows)]


def _latex(cell: str) -> str:
    if cell.isalpha() and len(cell) > 1:
        return cell
    for symbol, command in _LATEX.items():
        cell = cell.replace(symbol, command)
    return f"${cell}$"
