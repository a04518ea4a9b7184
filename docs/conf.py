"""The manual as a site: sphinx-build -W docs build/manual. Building and reading need no network."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent / "_extensions"))

project = html_title = "multiscale-runs"
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
    "manual_pages",
    "manual_links",
]
html_theme = "furo"
html_show_copyright = False
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
myst_heading_anchors = 3
myst_enable_extensions = ["dollarmath", "html_image"]
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
smartquotes = False  # docstrings quote Python strings
