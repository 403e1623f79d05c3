"""Sphinx's settings for `make html`. The source is the whole checkout, so links work as on disk."""

import gc
import sys
from importlib.metadata import distribution
from pathlib import Path

from ekpaper.report import facts

sys.path.insert(0, str(Path(__file__).parent))
gc.set_threshold(100_000)  # at its default, the collector takes a tenth of the time

project = "ekpaper"
html_title = "ekpaper"
html_show_copyright = False
root_doc = "README"  # site_extension adds the sidebar to it, and saves it as index.html too
include_patterns = ["README.md", "docs/*.md", "figures/reproduction.md", "figures/README.md"]
include_patterns += [f"notebooks/{name}.ipynb" for name in facts.NOTEBOOKS]
exclude_patterns = [".*", "build"]

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
    "sphinx_copybutton",
    "site_extension",
]
myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the stored outputs are checked by nbval
nb_render_markdown_format = "myst"
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_rtype = False
copybutton_prompt_text = r">>> |\.\.\. ?"
copybutton_prompt_is_regexp = True

html_theme = "furo"
html_math_renderer = "mathml"
html_static_path = [
    "_static",
    str(distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")),
]
html_css_files = ["site.css"]
html_copy_source = False
