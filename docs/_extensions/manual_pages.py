"""What the site has beyond the Markdown: live pages, pages of code, and formulas as MathML."""

import inspect
import re
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert

import multiscale_runs as msr
from multiscale_runs.view.pages import lesson

WAY_BACK = """
<nav aria-label="Manual" style="padding: 8px 0; border-bottom: 1px solid #ccc; margin-bottom: 8px">
<a href="index.html">← The manual</a> · <a href="lesson.html">The lesson</a> ·
<a href="explorer-demo.html">The live explorer</a> · <a href="tutorial.html">The tutorial</a>
</nav>"""
FUNCTION = re.compile("<mi>(ln|log|exp|sin|cos|arcsin|det)</mi>")
NAME = re.compile(r"`(\w+)(?:\(\))?`")
LINK_TO_CODE = re.compile(r"\]\([\w./]+/(\w+)\.(?:py|c)\)")


def live_pages(app, error):
    """Put the lesson and the explorer in the place of the two pages that stand for them."""
    if error is None and app.builder.format == "html":
        demo = msr.detect(msr.simulate.filament(1024, "bow", on_curve=51, rng=0))
        pages = {"lesson": lesson(in_manual=True), "explorer-demo": msr.view.explore(demo)}
        for name, page in pages.items():
            page.save(path := Path(app.outdir, f"{name}.html"))
            text = path.read_text(encoding="utf-8").replace("</style>", f"</style>{WAY_BACK}", 1)
            path.write_text(text, encoding="utf-8")


def show_code(app, name, source):
    """GitHub shows a linked program, but Sphinx would download it. So link its page in `code`."""
    source[0] = LINK_TO_CODE.sub(r"](/code/\1.rst)", source[0])


def link_the_api(app, name, source):
    """In the tables of api.md, link each name to its entry. A row's first name owns the others."""

    def linked(row):
        first = NAME.search(row[0])
        owner = "" if inspect.isfunction(getattr(msr, first[1])) else first[1]

        def role(found):
            inner = f"{owner}." if owner and found.start() > first.start() else ""
            return f"{{py:obj}}`{found[0].strip('`')} <multiscale_runs.{inner}{found[1]}>`"

        return NAME.sub(role, row[0])

    if name == "api":
        source[0] = re.sub(r"(?m)^\| `.*", linked, source[0])


def link_names(app, what, name, item, options, lines):
    """Link a docstring's mention of a public function or class, as in "As in `analyze`"."""

    def role(found):
        for module in (msr, msr.conformance, msr.paper, msr.simulate, msr.theory, msr.view):
            if found[1] in getattr(module, "__all__", vars(module)) and callable(
                getattr(module, found[1])
            ):
                return f":py:obj:`{found[1]} <{module.__name__}.{found[1]}>`"
        return found[0]

    lines[:] = [re.sub(r"(?<![`:])`(\w+)`(?!`)", role, line) for line in lines]


def literal_stars(app, what, name, item, options, lines):
    """Docstrings write N* and |f′| as the paper does, and not as markup."""
    code = False
    for i, line in enumerate(lines):
        code = line.lstrip().startswith(">>>") or (code and bool(line.strip()))
        if not code:
            parts = line.split("`")
            parts[::2] = [part.replace("*", r"\*").replace("|", r"\|") for part in parts[::2]]
            lines[i] = "`".join(parts)


def formula(translator, node):
    """Browsers set MathML themselves, whereas MathJax would have to be fetched."""
    block = isinstance(node, nodes.math_block)
    markup = convert(node.astext(), display="block" if block else "inline")
    # The converter leaves no space round a function's name, takes \sim for a tilde, and
    # stretches the two bars of an absolute value unequally.
    markup = FUNCTION.sub(r'<mo lspace="0.17em" rspace="0.17em">\1</mo>', markup)
    markup = re.sub("<m[io]>~</m[io]>", "<mo>∼</mo>", markup)
    markup = re.sub("<mo[^>]*>&#x0007C;</mo>", '<mi mathvariant="normal">|</mi>', markup)
    translator.body.append(f'<div class="math">{markup}</div>' if block else markup)
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (formula, None), (formula, None))
    app.connect("source-read", show_code)
    app.connect("source-read", link_the_api)
    app.connect("autodoc-process-docstring", link_names, priority=600)
    app.connect("autodoc-process-docstring", literal_stars, priority=100)
    app.connect("build-finished", live_pages)
