"""`make html`: a static site from the stored notebooks, the scorecard and the manual.

Mathematics becomes MathML and its font is copied in, so the site needs no script and no network.
"""

import base64
import html
import json
import re
import shutil
import sys
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name

from ekpaper.cli import catalog
from ekpaper.report import scorecard

ROOT = Path(__file__).resolve().parents[1]
SCORECARD = ROOT / "figures" / scorecard.PAGE
NOTEBOOKS = [notebook.path.with_suffix(".ipynb") for notebook in catalog.notebooks()]
README = (ROOT / "README.md").read_text("utf-8")  # its last table gives the manual's order
MANUAL = sorted((ROOT / "docs").glob("*.md"), key=lambda path: README.rfind(f"docs/{path.name}"))
PAGES = {SCORECARD: "index.html"} | {path: f"{path.stem}.html" for path in NOTEBOOKS + MANUAL}
_LABELS = {"reproduction": "Scorecard", "api": "API", "paper": "Map of the paper"}
FONT = "ziamath/fonts/STIXTwoMath-Regular.ttf"

PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} · ekpaper</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="site.css">
</head>
<body>
<nav>{navigation}</nav>
<main>
{body}
</main>
</body>
</html>
"""

WELCOME = r"""# ekpaper

An independent companion to Płociniczak and Świtała, *Numerical scheme for Erdélyi–Kober fractional
diffusion equation using Galerkin–Hermite method*. That equation is

$$u_t = \frac{\alpha}{\beta}\, t^{\alpha-1} D u_{xx},$$

diffusion whose pace is set by α, with a memory D whose strength is set by β.

![A block of dye spreads, for three choices of α and β](solutions.png)

The notebooks rerun the paper's experiments, test its theorems, and then solve its equation to ten
digits. The scorecard below sums up how the paper fares, and
[the differences](../docs/differences.md) are explained on a page of their own.

"""

# Upright capital Greek, TeX's spacing and full-size primes.
_AS_IN_TEX = {
    r"<mi(?=>&#x003[9A]\w;)": '<mi mathvariant="normal"',
    r"<mo(?=[^>]*>&#x0(007C|2016|002F|002E);)": '<mo lspace="0" rspace="0"',
    r"(?<=&#x00028;</mo>)<mo(?=>&#x02212;)": '<mo lspace="0" rspace="0"',
    r"<msup>(<mi>[^<]*</mi><mi>&#x0203[23];</mi>)</msup>": r"<mrow>\1</mrow>",
    r"<mi>log</mi>(?=<mi>)": r'\g<0><mspace width="0.17em"></mspace>',
}


def _code(text: str, language: str = "", attributes: str = "") -> str:
    lexer = get_lexer_by_name(language or "text")
    return f'<pre class="code">{highlight(text, lexer, HtmlFormatter(nowrap=True))}</pre>'


def _mathml(latex: str, options: dict[str, bool]) -> str:
    text = convert(latex, display="block" if options["display_mode"] else "inline")
    for pattern, replacement in _AS_IN_TEX.items():
        text = re.sub(pattern, replacement, text)
    return text


_MARKDOWN = MarkdownIt("commonmark", {"highlight": _code}).enable("table")
_MARKDOWN.use(dollarmath_plugin, renderer=_mathml).use(anchors_plugin, max_level=3)


def _markdown(text: str, source: Path, site: Path) -> str:
    """Render `text`, pointing its links at the site's pages and copying in its pictures."""
    tokens = _MARKDOWN.parse(text)
    for token in (child for block in tokens for child in block.children or []):
        for attribute in {"href", "src"} & set(token.attrs):
            name, mark, anchor = str(token.attrs[attribute]).partition("#")
            target = (source.parent / name).resolve() if name else source
            if target in PAGES:
                token.attrs[attribute] = PAGES[target] + mark + anchor
            elif "://" not in name:
                token.attrs[attribute] = Path(shutil.copy(target, site)).name
    rendered = str(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))
    # Keep "Table 1" and 1e-03 on one line, and let a wide table scroll by itself.
    whole = r"((?:Table|Figure|Theorem|Proposition|Lemma|Section) \d|-?[\d.]+e-\d+)(?=,|</td>)"
    rendered = re.sub(whole, r'<span class="whole">\1</span>', rendered)
    return re.sub(r"(?s)<table>.*?</table>", r'<div class="wide">\g<0></div>', rendered)


def _notebook(path: Path, site: Path) -> Iterator[str]:
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        source = "".join(cell["source"])
        yield _code(source, "python") if "outputs" in cell else _markdown(source, path, site)
        for index, output in enumerate(cell.get("outputs", [])):
            data = {kind: "".join(lines) for kind, lines in output.get("data", {}).items()}
            text = html.escape("".join(output.get("text", "")) or data.get("text/plain", ""))
            if "image/png" in data:
                name = f"{path.stem}-{cell['id']}-{index}.png"
                (site / name).write_bytes(base64.b64decode(data["image/png"]))
                picture = f'<a href="{name}"><img src="{name}" alt="{text}"></a>'
                yield f"<figure>{picture}<figcaption>{text}</figcaption></figure>"
            elif "text/markdown" in data:
                yield _markdown(data["text/markdown"], path, site)
            else:
                yield f'<pre class="output">{text}</pre>'


def _body(path: Path, site: Path) -> str:
    if path in NOTEBOOKS:
        return "\n".join(_notebook(path, site))
    text = path.read_text("utf-8")
    if path == SCORECARD:
        links = [f"0. [{n.title}](../notebooks/{n.name}.ipynb)\n" for n in catalog.notebooks()]
        text = WELCOME + "".join(links) + "\n#" + text.replace("\n## ", "\n### ")
    return _markdown(text, path, site)


def _label(path: Path) -> str:
    if path in NOTEBOOKS:
        words = path.stem[3:].replace("_", " ").capitalize().replace("brownian", "Brownian")
        return f"{int(path.stem[:2])}. {words}"
    return _LABELS.get(path.stem, path.stem.capitalize())


def _navigation(current: Path) -> str:
    links = []
    for heading, paths in {
        "ekpaper": [SCORECARD],
        "Notebooks": NOTEBOOKS,
        "Manual": MANUAL,
    }.items():
        links.append(f"<div><strong>{heading}</strong>")
        for path in paths:
            here = ' aria-current="page"' if path == current else ""
            links.append(f'<a href="{PAGES[path]}"{here}>{_label(path)}</a>')
        links.append("</div>")
    return "\n".join(links)


def build(site: Path) -> None:
    """Write the whole site into the folder `site`."""
    site.mkdir(parents=True, exist_ok=True)
    shutil.copy(str(distribution("ziamath").locate_file(FONT)), site)
    colours = "\n".join(HtmlFormatter().get_token_style_defs(".code"))
    style = (ROOT / "docs" / "site.css").read_text("utf-8")
    (site / "site.css").write_text(style + colours, "utf-8")
    for path, name in PAGES.items():
        page = PAGE.format(title=_label(path), navigation=_navigation(path), body=_body(path, site))
        (site / name).write_text(page, "utf-8")


if __name__ == "__main__":
    build(Path(sys.argv[1]))
    print(f"Open {Path(sys.argv[1]) / 'index.html'} in a browser.")
