"""Verdicts on the paper's numbers and claims, and the scorecard that collects them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ekpaper.report import facts, printed, tables

FILE = "reproduction.csv"
PAGE = "reproduction.md"
PART = ".scores.csv"  # after a notebook's name: its share of the scorecard
UNSCORED = ".parameters.txt"  # after a notebook's name: it ran with these, not the defaults
ORDER_TOLERANCE = 0.05  # how near a measured order must be to count as the claimed one
NOT_SCORED = "not scored"  # in place of a verdict, for a test that an edited notebook ran
_OTHER_ROW = "fits the computed row "  # and then that row's label: see `Score.standing`


class Score(NamedTuple):
    """One printed number or claim beside what was computed."""

    notebook: str
    source: str
    subject: str
    printed: str  # empty for a claim
    computed: str
    verdict: str
    note: str  # for a claim, what had to hold

    @property
    def standing(self) -> str:
        """The verdict, or "other row" for a number that agrees under another row's label.

        The stored format has no verdict for that: it says "differs", and its note names the row.
        """
        return "other row" if self.note.startswith(_OTHER_ROW) else self.verdict

    def withheld(self) -> "Score":
        """Return this row without anything that the computation found."""
        return self._replace(computed="", verdict=NOT_SCORED, note="")


def agrees(text: str, computed: float) -> bool:
    """Return whether `computed` is within one unit of the last printed digit.

    Examples
    --------
    >>> agrees("0.435", 0.4358), agrees("0.4350", 0.4358)
    (True, False)
    """
    return bool(abs(computed - float(text)) <= 10.0 ** -len(text.partition(".")[2]))


def score_number(
    notebook: str, source: str, subject: str, text: str, computed: float, note: str = ""
) -> Score:
    """Return the verdict on one printed number."""
    verdict = "agrees" if agrees(text, computed) else "differs"
    return Score(notebook, source, subject, text, f"{computed:.6f}", verdict, note)


def score_table(
    notebook: str, source: str, columns: Sequence[str], computed: Mapping[str, Sequence[float]]
) -> Iterator[Score]:
    """Yield the verdict on each entry. For one that differs, the other rows are tried too."""
    for label, texts in printed.TABLES[source].items():
        for j, (column, text) in enumerate(zip(columns, texts, strict=True)):
            nearest = min(computed, key=lambda other: abs(computed[other][j] - float(text)))
            if agrees(text, computed[label][j]):
                note = ""
            elif agrees(text, computed[nearest][j]):
                note = _OTHER_ROW + nearest
            else:
                note = "fits no computed row"
            subject = f"{label}: {column}"
            yield score_number(notebook, source, subject, text, computed[label][j], note)


def load(path: Path) -> list[Score]:
    """Return the scores in a CSV file, or none if there is no such file."""
    return tables.load(path, Score, "a scorecard")


def summary(scores: Sequence[Score]) -> str:
    """Return the headline, in a sentence or two. Rows that are not scored do not count."""
    count = Counter(score.standing for score in scores)
    reproduced = count["agrees"] + count["other row"]
    sentences = []
    if numbers := reproduced + count["differs"]:
        how = f", {count['agrees']} as printed and {count['other row']} under another row's label"
        sentences.append(
            f"{reproduced} of {numbers} printed numbers are reproduced"
            f"{how if count['other row'] else ''}."
        )
    if claims := count["observed"] + count["not observed"]:
        sentences.append(f"{count['observed']} of {claims} claims are observed.")
    return " ".join(sentences) or "Nothing is scored."


def restore(notebook: str) -> str:
    """Return the command that discards the edits to one notebook's two files."""
    return f"`git restore notebooks/{notebook}.py notebooks/{notebook}.ipynb`"


def edit_notices(notebooks: Iterable[str]) -> str:
    """Return a paragraph for each edited notebook, which says how to get its verdicts back."""
    return "".join(
        f"{name} is not scored: its code differs from this version's, so its results say nothing "
        f"about the paper. To get back, keep a copy of your edits, discard them with "
        f"{restore(name)}, and run `make figures` again.\n\n"
        for name in dict.fromkeys(notebooks)
    )


def as_markdown(scores: Sequence[Score]) -> str:
    """Return the scorecard as a page."""
    linked = [score._replace(source=_link(score)) for score in scores]
    return (
        "# Scorecard\n\n"
        "The numbers and claims of Płociniczak and Świtała, *Numerical scheme for Erdélyi–Kober "
        "fractional diffusion equation using Galerkin–Hermite method*, beside what was computed "
        f"by {', '.join(dict.fromkeys(f'`{score.notebook}`' for score in scores))}. "
        "Each row links to the section that it rests on.\n\n"
        f"**{summary(scores)}**\n\n"
        f"{edit_notices(score.notebook for score in scores if score.verdict == NOT_SCORED)}"
        "## Printed numbers\n\n"
        "A number agrees when it is within one unit of its last printed digit. It is "
        "reproduced if it agrees with its own computed row, or with another of its table.\n\n"
        f"{numbers_table(linked)}\n"
        "## Claims\n\n"
        "The claims are our selection of what a computation can test, and the tests are ours too. "
        "A claim is observed when it passes its test. That is evidence, not proof.\n\n"
        f"{claims_table(linked)}"
    )


def numbers_table(scores: Sequence[Score]) -> str:
    """Return a Markdown table of the printed numbers."""
    rows = [
        {"source": s.source, "entry": s.subject, "printed": s.printed, "computed": s.computed}
        | {"verdict": _stressed(s.standing), "note": s.note}
        for s in scores
        if s.printed
    ]
    return tables.as_markdown(rows)


def claims_table(scores: Sequence[Score], last_heading: str = "verdict") -> str:
    """Return a Markdown table of the claims."""
    rows = [
        {"source": s.source, "claim": s.subject, "test": s.note, "computed": s.computed}
        | {last_heading: _stressed(s.verdict)}
        for s in scores
        if not s.printed
    ]
    return tables.as_markdown(rows)


def _link(score: Score) -> str:
    """Each of our notebooks ends with its checks, which have a heading for each source."""
    anchor = score.source.lower().replace(" ", "-")
    link = f"[{score.source}](../notebooks/{score.notebook}.ipynb#{anchor})"
    return link if score.notebook in facts.NOTEBOOKS else score.source


def _stressed(verdict: str) -> str:
    return f"**{verdict}**" if verdict in ("differs", "not observed", "fails") else verdict
