"""The explorer: one self-contained web page on which to look inside a result.

`content` computes everything that the page can show, `layout` arranges it with Bokeh, and the
scripts look it up as the reader clicks. Bokeh is imported when a page is made, not before.
"""

import html
import os
from dataclasses import dataclass, field
from pathlib import Path

from multiscale_runs.basics import InputError, require
from multiscale_runs.decision.result import Result, finding_of


@dataclass(frozen=True)
class Page:
    """A web page that needs no server and no network. A notebook shows it inline."""

    _html: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to an HTML file."""
        Path(path).write_text(self._html, encoding="utf-8")

    def _repr_html_(self) -> str:
        # A frame keeps the page's scripts and styles apart from the notebook's.
        return (
            '<iframe title="multiscale-runs explorer" style="width: 100%; height: 800px; '
            f'border: 0" srcdoc="{html.escape(self._html)}"></iframe>'
        )


def explore(result: Result) -> Page:
    """Return a page of the points, strips and graphs behind a result of `detect`.

    It opens on the winning run, and holds every class that is small enough at up to seven count
    thresholds around N*. Show it in a notebook, or write it with ``.save("page.html")``.
    It needs the extra `explorer`.
    """
    return make_page(result, source="")


def require_bokeh() -> None:
    """Say how to install Bokeh if it is missing. Commands ask before they start to work."""
    require("bokeh", extra="explorer")


def make_page(result: Result, source: str) -> Page:
    """As `explore`, with a few words on where the points come from."""
    require_bokeh()
    from multiscale_runs.view.explorer.content import prepare
    from multiscale_runs.view.explorer.layout import render

    if not isinstance(result, Result):
        raise InputError(
            f"explore takes the result of detect(points), but got {type(result).__name__}."
        )
    return Page(render(prepare(finding_of(result)), source))
