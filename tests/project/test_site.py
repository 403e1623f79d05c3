"""The site that `make html` builds, with warnings as errors."""

import html
import re
import subprocess
import sys
from pathlib import Path

import pytest

from ekpaper.report import facts

ROOT = Path(__file__).parents[2]
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("site")]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site") / "html"
    subprocess.run(
        [sys.executable, "-m", "sphinx", "-qW", "-c", ROOT / "docs", ROOT, folder], check=True
    )
    return folder


def test_every_page_is_whole_and_needs_no_network(site):
    pages = [site / "index.html", *site.glob("[dfn]*/*.html")]
    assert len(pages) == 3 + len(facts.NOTEBOOKS) + len(list(ROOT.glob("docs/*.md")))
    for path in pages:
        page = path.read_text("utf-8")
        for link in re.findall(r'(?:src|<link[^>]* href)="([^"?#]+)', page):
            assert (path.parent / link).is_file(), (path.name, link)
        code = r"<pre.*?</pre>|<code.*?</code>|<script.*?</script>"
        prose = html.unescape(re.sub(code, "", page, flags=re.DOTALL))
        assert re.findall(r"\$|\\[A-Za-z]+", prose) == [], f"{path.name} has raw mathematics"


def test_the_front_page_a_notebook_and_the_reference(site):
    front = (site / "index.html").read_text("utf-8")
    assert front.index("<math") < front.index("solutions.png") < front.index("are reproduced")
    notebook = (site / "notebooks" / "02_stability.html").read_text("utf-8")
    assert notebook.count("<figcaption>") == notebook.count("<img") == 5
    assert "Show the set-up" in notebook
    assert notebook.count("<summary>Answer</summary>") == 3
    assert notebook.count("Show the code") > notebook.count("<img")
    assert "_modules/ekpaper/paper/scheme.html" in (site / "docs/reference.html").read_text("utf-8")
    index = (site / "searchindex.js").read_text("utf-8")
    assert all(f'"{word}":' in index for word in ("volterra", "erdelyi"))
    assert re.findall(r'caption-text">([^<]*)', front)[0] == "The paper"
    assert (site / "_static" / "STIXTwoMath-Regular.ttf").is_file()
