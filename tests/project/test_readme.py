"""The README and the manual repeat some results. They must be the ones in figures/."""

import html
import re
from collections import Counter
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from ekpaper.report import scorecard

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text("utf-8")
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("figures/*.md")]


def test_the_headline():
    scores = scorecard.load(ROOT / "figures" / scorecard.FILE)
    assert scorecard.summary(scores) in " ".join(README.split())
    start = (ROOT / "notebooks" / "00_start.py").read_text("utf-8").replace("\n# ", " ")
    words = dict(enumerate(["no", "one", "two", *[None] * 6, "nine", "ten"]))
    count = Counter(score.standing for score in scores if score.printed)
    for sentence in [
        f"prints {count.total()} numbers",
        f"{words[count['agrees']]} come out as printed",
        f"{words[count['other row']]} more come out too",
        f"cannot explain the last {words[count['differs']]}",
    ]:
        assert sentence in start.lower()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_formulas_survive_commonmark(page):
    """GitHub reads a page as CommonMark first, which takes \\, for a comma and may take _ and *."""
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text("utf-8"))
    rendered = html.unescape(MarkdownIt("commonmark").render(prose))
    assert [f for f in re.findall(r"\$+[^$]+\$+", prose) if f not in rendered] == []


def test_the_gallery_has_the_papers_exhibits_first_and_a_caption_for_everything():
    page = (ROOT / "figures" / "README.md").read_text("utf-8")
    entries = dict(re.findall(r"### (\w+)\n\n(.*?) ?Files:", page))
    papers = {f"figure_{number}" for number in "1234"} | {"table_1", "table_2"}
    assert set(list(entries)[:6]) == papers
    saved = {path.stem for path in ROOT.glob("figures/*.csv")} - {"reproduction", "gallery"}
    assert {name for name, caption in entries.items() if caption} == saved


def test_the_table_of_errors():
    methods = (ROOT / "docs" / "methods.md").read_text("utf-8")
    assert (ROOT / "figures" / "error_by_scheme.md").read_text("utf-8") in methods


def test_the_links():
    links = re.findall(r"\]\(([^)#]+)", README)
    assert len(links) > 10
    assert [link for link in links if not (ROOT / link).exists()] == []
