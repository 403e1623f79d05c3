"""The README and the manual repeat some results. They must be the ones in figures/."""

import re
from pathlib import Path

from ekpaper.report import scorecard

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text("utf-8")


def test_the_headline():
    scores = scorecard.load(ROOT / "figures" / scorecard.FILE)
    assert scorecard.summary(scores) in " ".join(README.split())
    start = (ROOT / "notebooks" / "00_start.py").read_text("utf-8").replace("\n# ", " ")
    assert scorecard.summary([score for score in scores if score.printed]) in start


def test_the_table_of_errors():
    methods = (ROOT / "docs" / "methods.md").read_text("utf-8")
    assert (ROOT / "figures" / "error_by_scheme.md").read_text("utf-8") in methods


def test_the_links():
    links = re.findall(r"\]\(([^)#]+)", README)
    assert len(links) > 10
    assert [link for link in links if not (ROOT / link).exists()] == []
