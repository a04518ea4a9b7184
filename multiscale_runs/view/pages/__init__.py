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
from multiscale_runs.analysis.study import StripsLike
from multiscale_runs.analysis.subgraphs import subgraph_of
from multiscale_runs.analysis.wording import Lines
from multiscale_runs.basics import InputError
from multiscale_runs.basics.writing import write_text
from multiscale_runs.decision.result import Result, report_of
from multiscale_runs.view.canvas import study_in
from multiscale_runs.view.pages.content import prepare


@dataclass(frozen=True)
class Page:
    """A web page in one file, which needs no server and no network.

    `explore` makes it. A notebook shows it inline, and `save` writes it to a file.
    """

    _html: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to an HTML file.

        Parameters
        ----------
        path : str or path-like
            The file to write. A file of that name is replaced.
        """
        write_text(path, self._html)

    def _repr_html_(self) -> str:
        # A frame keeps the page's scripts and styles apart from the notebook's.
        return (
            '<iframe title="multiscale-runs explorer" style="width: 100%; height: 900px; '
            f'border: 0" srcdoc="{html.escape(self._html)}"></iframe>'
        )


def explore(result: Result | Analysis, *, strips: StripsLike = None) -> Page:
    """Make an interactive page of the points, strips and graphs behind a result.

    The page says why a strip is significant or not, and why the run starts and stops where it does.
    docs/explorer.md describes it. It holds your own rows, so mind whom you send it to.

    Parameters
    ----------
    result : Result or Analysis
        What `detect`, `find` or `analyze` returned. An analysis gives the page without the verdict,
        the null distribution and the curves.
    strips : networkx graph, DataFrame, run or tube, optional
        Open the page on these. They need not be significant. A graph keeps its own edges, and
        strips in another form get the analysis's edges among them.

    Returns
    -------
    Page
        A notebook shows it inline, and ``.save("page.html")`` writes it to a file.

    Raises
    ------
    InputError
        If `result` is something else, or if there are no such strips.

    Examples
    --------
    >>> from multiscale_runs import analyze
    >>> analysis = analyze([(i / 16, i / 16) for i in range(16)], count_threshold=7)
    >>> explore(analysis).save("page.html")
    """
    return make_page(result, source="", strips=strips)


def make_page(
    result: Result | Analysis, source: str, *, strips: StripsLike = None, more: Lines | None = None
) -> Page:
    """As `explore`, with a few words on where the points come from, and `more` of the report."""
    study = study_in(result, "explore")
    report = report_of(result) if isinstance(result, Result) else None
    own = None if strips is None else subgraph_of(study, strips, None)
    if own and not own.strips:
        raise InputError("`strips` is empty, so there is nothing to open the page on.")
    data = {"source": source, "more": more or [], **prepare(study, report, own)}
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
