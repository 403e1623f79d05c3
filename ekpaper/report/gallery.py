"""The page that shows every figure and table in a folder of results, with its caption."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

FILE = "gallery.csv"
PAGE = "README.md"
PART = ".gallery.csv"  # after a notebook's name: its share of the gallery
TITLE = "# Figures and tables\n\nThe `ekpaper` command writes this page."
_PAPERS = ("figure_1", "table_1", "figure_2", "table_2", "figure_3", "figure_4")  # in its order


class Exhibit(NamedTuple):
    """A saved figure or table."""

    notebook: str
    name: str
    formats: str  # the endings of its files, with spaces between them
    caption: str


def as_markdown(exhibits: Sequence[Exhibit], read: Callable[[str], str]) -> str:
    """Return the page, with the paper's own exhibits first. `read` gives the text of a file."""
    papers = [exhibit for name in _PAPERS for exhibit in exhibits if exhibit.name == name]
    sections = {"The paper's figures and tables": papers}
    for exhibit in exhibits:
        if exhibit.name not in _PAPERS:
            sections.setdefault(f"From notebook {exhibit.notebook}", []).append(exhibit)
    parts = [f"{TITLE} The CSV file of a figure holds the data that it plots."]
    for heading, members in sections.items():
        if members:
            parts += [f"## {heading}", *(_entry(exhibit, read) for exhibit in members)]
    return "\n\n".join(parts) + "\n"


def _entry(exhibit: Exhibit, read: Callable[[str], str]) -> str:
    _, name, formats, caption = exhibit
    shown = f"![{name}](<{name}.png>)" if "png" in formats else read(f"{name}.md").strip()
    links = ", ".join(f"[{kind}](<{name}.{kind}>)" for kind in formats.split() if kind != "md")
    return f"### {name}\n\n{caption} Files: {links}.\n\n{shown}"
