"""The manual as a site: sphinx-build -W docs build/manual. It needs no network."""

from pathlib import Path

import multiscale_runs as msr
from multiscale_runs.view.pages import lesson

project = html_title = "multiscale-runs"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3
myst_enable_extensions = ["dollarmath"]
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"


def literal_stars(app, what, name, item, options, lines):
    """Docstrings write N* and |f′| as the paper does, and not as markup."""
    code = False
    for i, line in enumerate(lines):
        code = line.lstrip().startswith(">>>") or (code and bool(line.strip()))
        if not code:
            parts = line.split("`")
            parts[::2] = [part.replace("*", r"\*").replace("|", r"\|") for part in parts[::2]]
            lines[i] = "`".join(parts)


def live_pages(app, error):
    """The lesson, and the explorer on the cloud of `multiscale-runs demo`."""
    if error is None and app.builder.format == "html":
        demo = msr.detect(msr.simulate.filament(1024, "bow", on_curve=51, rng=0))
        msr.view.explore(demo).save(Path(app.outdir, "explorer-demo.html"))
        lesson(in_manual=True).save(Path(app.outdir, "lesson.html"))


def setup(app):
    app.connect("build-finished", live_pages)
    app.connect("autodoc-process-docstring", literal_stars, priority=100)
