"""`analyze`: the strips, graphs and runs of one cloud, in the user's units."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Sequence

import networkx as nx
import pandas as pd

from multiscale_runs.analysis import explanation, graphs, inspection, wording
from multiscale_runs.analysis.study import StripLike, StripsLike, Study
from multiscale_runs.basics import DataWarning, whole_number
from multiscale_runs.engine import Key, Limits, Node
from multiscale_runs.families import Bands
from multiscale_runs.inputs.backgrounds import Description
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.frame import Frame
from multiscale_runs.inputs.options import Options
from multiscale_runs.inputs.window import Region


def analyze(
    points: Points | Frame,
    *,
    window: Region | None = None,
    max_slope: float = 2.0,
    count_threshold: int | None = None,
    depth: int | None = None,
    family: str | type[Bands] = "graph",
    method: str = "longest",
    background: Description = "uniform",
    equal_area: bool = False,
    dark: bool = False,
    compass: bool = False,
    height: str | int | None = None,
    limits: Limits | None = None,
) -> Analysis:
    """Prepare steps 1 to 3 of §3 for a cloud. Nothing is random, and nothing is counted yet.

    Parameters
    ----------
    points
        An array of shape (n, 2), or a DataFrame with two columns or with columns `x` and `y`.
        The family "oriented" takes a third column, `angle`, in radians; "space" takes three or
        more coordinates; and "image" a 2-D array of pixels, or a `Frame` from `prepare_image`.
    window
        The observed rectangle, ``(x0, x1, y0, y1)``, or a shapely polygon. By default the unit
        square if it holds every point, else the points' bounding box.
    max_slope
        S, the steepest slope searched, measured with the window scaled to the unit square.
    count_threshold
        N*: a strip is significant with more points than this. By default the smallest number
        that a strip of a uniform cloud exceeds with probability at most 0.00024.
    depth
        J: a strip's area is 2/2ᴶ of the window's. By default ⌈log₂ n⌉. A lower depth means larger
        strips, which suit thick curves and cost less.
    family
        The kind of strips (§7): "graph", the paper's; "planar", for curves of every direction;
        "rough", "parabolic", "oriented", "space" or "image"; or a subclass of `families.Bands`.
    method
        "longest", the paper's; or "heaviest", which weighs each strip by its count and searches
        the lower depths too. That finds fainter and thicker curves, and takes longer. Or
        "evidence", which adds up all runs, for the families "graph", "planar" and "image".
    background
        Where points fall without a curve (§7.4): "uniform"; "smooth", fitted to the points;
        "local", as clumpy as the points themselves; a function of x and y; a 2-D map over the
        window, lowest y first; or a larger catalogue of random points. Each strip's threshold then
        follows its expected count.
    equal_area
        The coordinates are longitude and latitude in degrees, and densities are on the sphere.
        The field may cross 0/360 or ±180.
    dark
        In an image, look for a curve that is darker than the rest, and not brighter.
    height
        For the family "surface", the coordinate that is the height: its name or its position.
    compass
        Whether directions are clockwise from north, the y axis, and not anticlockwise from x.
    limits
        How large a job to accept; see `Limits`.

    Examples
    --------
    >>> diagonal = [(i / 64, i / 64) for i in range(64)]
    >>> analysis = analyze(diagonal, count_threshold=7)
    >>> analysis.statistic
    8
    >>> [strip.k for strip in analysis.longest_run()]
    [0, 1, 2, 3, 4, 5, 6, 7]
    """
    study = Study(*Options.among(locals()).for_data(points))
    for note in study.cloud.notes:
        warnings.warn(note, DataWarning, stacklevel=2)
    return Analysis(study)


class Analysis:
    """The classes of one cloud, each computed when it is first asked for. Made by `analyze`."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._graphs: dict[Key, nx.DiGraph[Node]] = {}

    @property
    def n(self) -> int:
        """The number of points."""
        return self._study.n

    @property
    def window(self) -> tuple[float, ...]:
        """``(x0, x1, y0, y1)``, as given or as chosen."""
        return self._study.cloud.window.stated.bounds

    @property
    def depth(self) -> int:
        """J"""
        return self._study.settings.depth

    @property
    def max_slope(self) -> float:
        """S, in the unit square."""
        return self._study.settings.max_slope

    @property
    def count_threshold(self) -> int:
        """N*. Where thresholds differ, the finest class's lowest against a uniform background."""
        return self._study.settings.count_threshold

    @property
    def classes(self) -> list[Key]:
        """The keys that `strips`, `graph` and `longest_run` take as j.

        In the paper's test they are 0 … J. Otherwise they are tuples, such as (depth, j), whose
        parts are the first columns of `summary`.
        """
        return list(self._study.search.classes)

    @property
    def statistic(self) -> float:
        """L, the longest run's number of strips; the heaviest run's score; or the log evidence."""
        return self._study.search.statistic

    def summary(self) -> pd.DataFrame:
        """Return a row for each class. This computes every class, the costly coarse ones too.

        `width` and `thickness` are in the user's units. `strips` counts all strips of the class,
        `significant` and `edges` those of its graph, and `length` those of its best run. For
        the heaviest run, `score` is the class's candidate for the statistic; for the method
        "evidence", it is the log of the class's evidence.
        """
        classes = self._study.search.classes.values()
        return pd.DataFrame(inspection.class_summary(self._study, c) for c in classes)

    def strips(self, j: Key | None = None) -> pd.DataFrame:
        """Return the significant strips of class j: j, k, l1, l2, count, then their geometry.

        The midline runs from (`x_start`, `y_start`) to (`x_end`, `y_end`) with `slope`, and
        `thickness` is measured vertically. All are in the user's units. Beyond the paper's test
        and null, each strip's `expected` count and `threshold` follow. docs/api.md lists the
        columns of other families and methods. Here and below, j defaults to the class of the
        winning run. A planar run may pass a strip either way, so there it has a row for each
        `heading`.
        """
        return inspection.strip_table(self._study, self._study.class_at(j))

    def graph(self, j: Key | None = None) -> nx.DiGraph[Node]:
        """Return the significance graph of class j. Each node is a `Strip`.

        A node has the columns of its row in `strips`, and its middle as `pos`. In the paper's test
        an edge has its steps `u` and `v`. GraphML and GEXF cannot hold a pair, so the `items()` of
        a node's attributes leave `pos` out, and networkx's writers take the graph as it is.

        The graph is the caller's to change: no result of the analysis is read from it.
        """
        search = self._study.class_at(j)
        if (j := search.strip_class.key) not in self._graphs:
            self._graphs[j] = graphs.described_graph(self._study, search)
        return self._graphs[j]

    def longest_run(self, j: Key | None = None) -> list[Node]:
        """Return a longest run of class j from left to right; without j, the winning run.

        Of equally long runs it is one with the largest total count, and the winner comes from
        the finest class that reaches L. Without a significant strip the list is empty. With
        the method "heaviest", it is the heaviest run, and with "evidence" the likeliest.
        """
        return list(self._study.search.run if j is None else self._study.class_at(j).run)

    def members(self, strip: StripsLike) -> pd.DataFrame:
        """Return the user's own rows that lie in a strip, whether it is significant or not.

        Wherever a strip is taken, a row of a table will do. Here so will a run, a table of strips
        or a subgraph.
        """
        return self._study.cloud.rows[self._study.held_by(self._study.all_checked(strip))]

    def strips_holding(
        self, point: Hashable | Sequence[float], j: Key | None = None
    ) -> pd.DataFrame:
        """Return the significant strips of class j that hold a point, as `strips` does.

        The point is a row label, or coordinates in the user's units.
        """
        return inspection.strips_holding(self._study, point, self._study.class_at(j))

    def continuations(self, strip: StripLike) -> pd.DataFrame:
        """Return a strip's good continuations, whatever their counts, and its near misses.

        `u` and `v` are the steps in height and slope. `status` is "significant", "too few points",
        "like its flanks" against a local background, "too small a share" with the method
        "evidence", or "too far" for a significant strip that is up to twice the allowed steps away.
        """
        return explanation.continuations(self._study, self._study.checked(strip))

    def predecessors(self, strip: StripLike) -> pd.DataFrame:
        """Return the strips that a strip could continue, as `continuations` does the other way."""
        return explanation.continuations(self._study, self._study.checked(strip), backwards=True)

    def explain_edge(self, source: StripLike, target: StripLike) -> str:
        """Say why there is an edge from one strip to another, or every reason why there is none."""
        return explanation.explain_edge(self._study, *map(self._study.checked, (source, target)))

    def explain_run(self, j: Key | None = None) -> str:
        """Say why the longest run of class j starts and stops where it does."""
        return explanation.explain_run(self._study, self._study.class_at(j))

    def components(self, j: Key | None = None) -> pd.DataFrame:
        """Return the connected components of class j's graph, the one with the best run first.

        Each has its numbers of `strips` and `edges`, the `length` of its best run, its range from
        `x_start` to `x_end`, and its `nodes`, for ``analysis.graph(j).subgraph(nodes)``.
        """
        return inspection.components(self._study, self._study.class_at(j))

    def distinct_runs(self, count: int = 3, j: Key | None = None) -> list[list[Node]]:
        """Return up to `count` runs that are different structures, the best first.

        After each run, the points of its whole component are set aside and the search is repeated,
        so no run is a shifted copy of another. Each is a path of its class's `graph`. Without j,
        every class competes.
        """
        return inspection.distinct_runs(self._study, whole_number("count", count, 1), j)

    def with_threshold(self, count_threshold: int) -> Analysis:
        """Return the analysis of the same cloud at another N*."""
        return Analysis(self._study.with_threshold(count_threshold))

    def compare_thresholds(self, thresholds: Iterable[int]) -> pd.DataFrame:
        """Return a row for each N*: L, the winning class, its graph's size and the run's place."""
        return inspection.compare_thresholds(self._study, thresholds)

    def __repr__(self) -> str:
        return wording.as_text("Analysis", wording.overview(self._study))

    def _repr_html_(self) -> str:
        return wording.as_html("Analysis", wording.overview(self._study))


def study_of(analysis: Analysis) -> Study:
    """For the package's upper floors, what an analysis shows."""
    return analysis._study  # noqa: SLF001
