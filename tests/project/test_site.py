import html
import re

import pytest

from docs import build_site


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    build_site.build(folder := tmp_path_factory.mktemp("site"))
    return folder


@pytest.mark.parametrize("name", build_site.PAGES.values())
def test_a_page_is_whole_and_needs_no_network(site, name):
    page = (site / name).read_text("utf-8")
    assert "<script" not in page
    links = set(re.findall(r'(?:href|src)="([^"]*)"', page)) - {"data:,"}
    assert links >= set(build_site.PAGES.values())
    for link in links:
        file, _, anchor = link.partition("#")
        assert (site / file).is_file(), link
        assert not anchor or f'id="{anchor}"' in (site / file).read_text("utf-8"), link
    prose = html.unescape(re.sub(r"<pre.*?</pre>|<code.*?</code>", "", page, flags=re.DOTALL))
    assert re.findall(r"\$|\\[A-Za-z]+", prose) == [], "mathematics was left unrendered"


def test_the_front_page_has_the_scorecard_and_the_font_is_there(site):
    front = (site / "index.html").read_text("utf-8")
    assert front.index("<math") < front.index("solutions.png") < front.index("are reproduced")
    (font,) = re.findall(r'url\("(.*?)"\)', (site / "site.css").read_text("utf-8"))
    assert (site / font).is_file()
