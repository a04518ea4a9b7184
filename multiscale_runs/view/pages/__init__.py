"""Web pages in one file each, which need no server and no network.

`explorer.js` looks up what `content` has computed, and counts further strips by `counting.js`.
`lesson.js` runs the test itself, by `runs.js`.
Both draw with `plot.js`. `tutorial.ipynb` is made by docs/examples/make_tutorial.py.
"""

import html
import json
import os
import re
from dataclasses import dataclass, field
from importlib.resources import files

import numpy as np

from multiscale_runs.analysis.analysis import Analysis
from multiscale_runs.basics.writing import write_text
from multiscale_runs.decision.result import Result, answer_of
from multiscale_runs.view.canvas import study_in
from multiscale_runs.view.pages.content import prepare


@dataclass(frozen=True)
class Page:
    """A web page that needs no server and no network. A notebook shows it inline."""

    _html: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to an HTML file."""
        write_text(path, self._html)

    def _repr_html_(self) -> str:
        # A frame keeps the page's scripts and styles apart from the notebook's.
        return (
            '<iframe title="multiscale-runs explorer" style="width: 100%; height: 900px; '
            f'border: 0" srcdoc="{html.escape(self._html)}"></iframe>'
        )


def explore(result: Result | Analysis) -> Page:
    """Return a page of the points, strips and graphs behind a result, and of why its run ends.

    An `Analysis` gives the same without the verdict, the null and the curve. Show the page in a
    notebook, or write it with ``.save("page.html")``. It holds the data's own rows.
    """
    return make_page(result, source="")


def make_page(result: Result | Analysis, source: str) -> Page:
    """As `explore`, with a few words on where the points come from."""
    answer = answer_of(result) if isinstance(result, Result) else None
    data = {"source": source, **prepare(study_in(result, "explore"), answer)}
    text = json.dumps(data, separators=(",", ":"), default=lambda value: np.asarray(value).tolist())
    # With no "<" in it, nothing that the user wrote can end the script.
    return _assembled("explorer.html", data=text.replace("<", "\\u003c"))


def lesson(in_manual: bool = False) -> Page:
    """Return the lesson. It carries `paper.py` and the tutorial, so that it can go anywhere."""
    code = files("multiscale_runs").joinpath("paper.py").read_text(encoding="utf-8")
    notebook = files(__name__).joinpath("tutorial.ipynb").read_text(encoding="utf-8")
    online = '<a href="tutorial.html">Read it in the manual.</a>' if in_manual else ""
    return _assembled(
        "lesson.html", paper=html.escape(code), notebook=html.escape(notebook), online=online
    )


def _assembled(name: str, **given: str) -> Page:
    """Put each file or given text in the place of its {{name}}."""

    def read(name: str) -> str:
        if name in given:
            return given[name]
        return files(__name__).joinpath(name).read_text(encoding="utf-8")

    return Page(re.sub(r"\{\{([\w.]+)\}\}", lambda place: read(place[1]), read(name)))
