"""Verdicts on the paper's numbers and claims, and the scorecard that collects them."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ekpaper.report import printed, tables

FILE = "reproduction.csv"
PAGE = "reproduction.md"
PART = ".scores.csv"  # after a notebook's name: its share of the scorecard
UNSCORED = ".parameters.txt"  # after a notebook's name: it ran with these, not the defaults
ORDER_TOLERANCE = 0.05  # how near a measured order must be to count as the claimed one


class Score(NamedTuple):
    """One printed number or claim beside what was computed."""

    notebook: str
    source: str
    subject: str
    printed: str  # empty for a claim
    computed: str
    verdict: str
    note: str  # for a claim, what had to hold


def agrees(text: str, computed: float) -> bool:
    """Whether `computed` is within one unit of the last printed digit.

    Examples
    --------
    >>> agrees("0.435", 0.4358), agrees("0.4350", 0.4358)
    (True, False)
    """
    return bool(abs(computed - float(text)) <= 10.0 ** -len(text.partition(".")[2]))


def score_number(
    notebook: str, source: str, subject: str, text: str, computed: float, note: str = ""
) -> Score:
    """The verdict on one printed number."""
    verdict = "agrees" if agrees(text, computed) else "differs"
    return Score(notebook, source, subject, text, f"{computed:.6f}", verdict, note)


def score_table(
    notebook: str, source: str, columns: Sequence[str], computed: Mapping[str, Sequence[float]]
) -> Iterator[Score]:
    """The verdict on each entry. For one that differs, the other rows are tried too."""
    for label, texts in printed.TABLES[source].items():
        for j, (column, text) in enumerate(zip(columns, texts, strict=True)):
            matches = [other for other in computed if agrees(text, computed[other][j])]
            matches.sort(key=lambda other: abs(computed[other][j] - float(text)))
            note = f"fits the computed row {matches[0]}" if matches else "fits no computed row"
            if label in matches:
                note = ""
            subject = f"{label}: {column}"
            yield score_number(notebook, source, subject, text, computed[label][j], note)


def load(path: Path) -> list[Score]:
    """The scores in a CSV file, or none if there is no such file."""
    if not path.exists():
        return []
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = csv.DictReader(file)  # a spreadsheet may have added blank ones
            return [Score(**row) for row in rows if any(str(v or "").strip() for v in row.values())]
    except (TypeError, UnicodeError):
        raise ValueError(f"{path} is not a scorecard as ekpaper writes it: move it away") from None


def as_csv(scores: Sequence[Score]) -> str:
    return tables.as_csv([score._asdict() for score in scores])


def summary(scores: Sequence[Score]) -> str:
    """The headline, in a sentence or two."""
    verdicts = [score.verdict for score in scores]
    agree = verdicts.count("agrees")
    differ = verdicts.count("differs")
    observed = verdicts.count("observed")
    missing = verdicts.count("not observed")
    moved = sum(map(_is_relabelled, scores))
    numbers = f"{agree + moved} of {agree + differ} printed numbers are reproduced"
    how = f", {agree} as printed and {moved} under another row's label" if moved else ""
    sentences = [
        (agree + differ, f"{numbers}{how}."),
        (observed + missing, f"{observed} of {observed + missing} claims are observed."),
    ]
    return " ".join(sentence for needed, sentence in sentences if needed)


def as_markdown(scores: Sequence[Score]) -> str:
    """The scorecard as a page."""
    return (
        "# Scorecard\n\n"
        "The numbers and claims of Płociniczak and Świtała, *Numerical scheme for Erdélyi–Kober "
        "fractional diffusion equation using Galerkin–Hermite method*, beside what was computed "
        f"by {', '.join(dict.fromkeys(f'`{score.notebook}`' for score in scores))}.\n\n"
        f"**{summary(scores)}**\n\n"
        "## Printed numbers\n\n"
        "A number agrees when it is within one unit of its last printed digit. It is "
        "reproduced if it agrees with its own computed row, or with another of its table.\n\n"
        f"{numbers_table(scores)}\n"
        "## Claims\n\n"
        "A claim is observed when it passes the stated test. That is evidence, not proof.\n\n"
        f"{claims_table(scores)}"
    )


def numbers_table(scores: Sequence[Score]) -> str:
    rows = [
        {"source": s.source, "entry": s.subject, "printed": s.printed, "computed": s.computed}
        | {"verdict": "other row" if _is_relabelled(s) else _stressed(s.verdict), "note": s.note}
        for s in scores
        if s.printed
    ]
    return tables.as_markdown(rows) if rows else "None.\n"


def claims_table(scores: Sequence[Score]) -> str:
    rows = [
        {"source": s.source, "claim": s.subject, "test": s.note, "computed": s.computed}
        | {"verdict": _stressed(s.verdict)}
        for s in scores
        if not s.printed
    ]
    return tables.as_markdown(rows) if rows else "None.\n"


def _is_relabelled(score: Score) -> bool:
    return score.verdict == "differs" and score.note.startswith("fits the computed row")


def _stressed(verdict: str) -> str:
    return verdict if verdict in ("agrees", "observed") else f"**{verdict}**"
