"""After a build, check every picture, link and formula of the site. With -W a fault fails it."""

from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class Page(HTMLParser):
    """The anchors of an HTML page, what it links to or loads, and any TeX that was not set."""

    def __init__(self, path):
        super().__init__()
        self.anchors, self.links, self.loads, self.raw_tex = {"", "top"}, set(), set(), set()
        self.in_formula = False
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        self.in_formula |= tag == "math"
        self.anchors.add(given.get("id"))
        if address := given.get("href") or given.get("src"):
            (self.links if tag in ("a", "use") else self.loads).add(address)

    def handle_endtag(self, tag):
        self.in_formula &= tag != "math"

    def handle_data(self, data):
        if self.in_formula and "\\" in data:
            self.raw_tex.add(data)


def faults(site):
    """Yield a sentence for each fault. Links to other sites are not followed."""
    site = Path(site).resolve()
    pages = {path: Page(path) for path in site.rglob("*.html")}
    for path, page in sorted(pages.items()):
        name = path.relative_to(site).as_posix()
        yield from (f"{name} has the unknown TeX {tex}" for tex in sorted(page.raw_tex))
        for address in sorted(page.links | page.loads):
            parts = urlsplit(address)
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            if parts.scheme or parts.netloc:
                if parts.netloc and address in page.loads:
                    yield f"{name} needs the network for {address}"
            elif not (target.is_file() and target.is_relative_to(site)):
                yield f"{name} refers to {address}, which is not in the site"
            elif target in pages and unquote(parts.fragment) not in pages[target].anchors:
                yield f"{name} refers to {address}, which has no such anchor"
            elif "_downloads" in target.parts and not name.startswith("code/"):
                yield f"{name} downloads {target.name}. Give that file a page in docs/code"


def check(app, error):
    from sphinx.util.logging import getLogger

    if error is None and app.builder.format == "html":
        for fault in faults(app.outdir):
            getLogger(__name__).warning(fault)
            app.statuscode = 1


def setup(app):
    app.connect("build-finished", check, priority=900)  # after the live pages are written
