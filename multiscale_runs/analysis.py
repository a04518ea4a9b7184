"""`analyze`: the strips, graphs and runs of one cloud, in the user's units."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from typing import Any

import networkx as nx
import pandas as pd

from multiscale_runs.arrays import Ints
from multiscale_runs.backgrounds.models import Description, catalogue_coordinates, make_background
from multiscale_runs.checks import InputError, whole_number
from multiscale_runs.classes import Key, Node
from multiscale_runs.families import Bands, find_family
from multiscale_runs.heaviest import WeighedClass
from multiscale_runs.inputs.cloud import Cloud, Points
from multiscale_runs.inputs.limits import Limits
from multiscale_runs.inputs.settings import Settings, make_settings
from multiscale_runs.inputs.window import Region
from multiscale_runs.outcome import explanation, geometry, inspection, report
from multiscale_runs.search import ClassSearch


def analyze(
    points: Points,
    *,
    window: Region | None = None,
    max_slope: float = 2.0,
    count_threshold: int | None = None,
    depth: int | None = None,
    family: str | type[Bands] = "graph",
    method: str = "longest",
    background: Description = "uniform",
    equal_area: bool = False,
    limits: Limits | None = None,
) -> Analysis:
    """Prepare steps 1 to 3 of §3 for a cloud. Nothing is random, and nothing is counted yet.

    Parameters
    ----------
    points
        An array of shape (n, 2), or a DataFrame with two columns or with columns `x` and `y`.
        The family "oriented" takes a third column, `angle`, in radians; "space" takes three or
        more coordinates; and "image" a 2-D array of pixels.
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
        the lower depths too. That finds fainter and thicker curves, and takes longer.
    background
        Where points fall without a curve (§7.4): "uniform"; "smooth", fitted to the points; a
        function of x and y; a 2-D map over the window, lowest y first; or a larger catalogue of
        random points. Each strip's threshold then follows its expected count.
    equal_area
        The coordinates are longitude and latitude in degrees, and densities are on the sphere.
        The field may cross 0/360 or ±180.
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
    kind = find_family(family)
    kind.refuse(
        window=window,
        max_slope=max_slope,
        depth=depth,
        background=background,
        equal_area=equal_area,
    )
    cloud = kind.cloud(points, window, equal_area, partial(catalogue_coordinates, background))
    settings = make_settings(
        len(cloud.rows),
        max_slope=max_slope,
        count_threshold=count_threshold,
        depth=depth,
        family=kind.fitted(cloud.window),
        method=method,
        background=make_background(background, cloud.window, cloud.names, cloud.unit),
        limits=limits,
    )
    return Analysis(cloud, settings)


class Analysis:
    """The classes of one cloud, each computed when it is first asked for. Made by `analyze`."""

    def __init__(self, cloud: Cloud, settings: Settings, _grid: Ints | None = None) -> None:
        self._cloud = cloud
        self._settings = settings
        grid = settings.family.grid(cloud.unit, cloud.marks) if _grid is None else _grid
        self._search = settings.search(grid)
        self._graphs: dict[Key, nx.DiGraph[Node]] = {}

    @property
    def n(self) -> int:
        """The number of points."""
        return len(self._cloud.rows)

    @property
    def window(self) -> tuple[float, ...]:
        """``(x0, x1, y0, y1)``, as given or as chosen."""
        return self._cloud.window.bounds

    @property
    def depth(self) -> int:
        """J"""
        return self._settings.depth

    @property
    def max_slope(self) -> float:
        """S, in the unit square."""
        return self._settings.max_slope

    @property
    def count_threshold(self) -> int:
        """N*. Where thresholds differ, the finest class's lowest against a uniform background."""
        return self._settings.count_threshold

    @property
    def classes(self) -> list[Key]:
        """The keys that `strips`, `graph` and `longest_run` take as j.

        In the paper's test they are 0 … J. Otherwise they are tuples, such as (depth, j), whose
        parts are the first columns of `summary`.
        """
        return list(self._search.classes)

    @property
    def statistic(self) -> float:
        """L, the number of strips in the longest run of any class; or the heaviest run's score."""
        return self._search.statistic

    def summary(self) -> pd.DataFrame:
        """Return a row for each class. This computes every class, the costly coarse ones too.

        `width` and `thickness` are in the user's units. `strips` counts all strips of the class,
        `significant` and `edges` those of its graph, and `length` those of its best run. For
        the heaviest run, `score` is the class's candidate for the statistic.
        """
        return pd.DataFrame(inspection.class_summary(self, j) for j in self.classes)

    def strips(self, j: Key) -> pd.DataFrame:
        """Return the significant strips of class j: j, k, l1, l2, count, then their geometry.

        The midline runs from (`x_start`, `y_start`) to (`x_end`, `y_end`) with `slope`, and
        `thickness` is measured vertically. All are in the user's units. Beyond the paper's test
        and null, each strip's `expected` count and `threshold` follow. docs/api.md lists the
        columns of other families and methods.
        """
        return self._described(self._class(j), self._class(j).strips)

    def graph(self, j: Key) -> nx.DiGraph[Node]:
        """Return the significance graph of class j. Its nodes are `Strip`s, with a `count`.

        The graph is the caller's to change: no result of the analysis is read from it.
        """
        if (j := self._class(j).strip_class.key) not in self._graphs:
            self._graphs[j] = self._class(j).graph()
        return self._graphs[j]

    def longest_run(self, j: Key | None = None) -> list[Node]:
        """Return a longest run of class j from left to right; without j, the winning run.

        Of equally long runs it is one with the largest total count, and the winner comes from
        the finest class that reaches L. Without a significant strip the list is empty. With
        the method "heaviest", it is the heaviest run.
        """
        return list(self._search.run if j is None else self._class(j).run)

    def members(self, strip: Node) -> pd.DataFrame:
        """Return the user's own rows that lie in a strip, whether it is significant or not."""
        strip = self._checked(strip)
        return self._cloud.rows[self._class_of([strip]).held_by([strip])]

    def strips_holding(
        self, point: Hashable | Sequence[float], j: Key | None = None
    ) -> pd.DataFrame:
        """Return the significant strips of class j that hold a point, as `strips` does.

        The point is a row label, or coordinates in the user's units. Here and below, j defaults
        to the class of the winning run.
        """
        return inspection.strips_holding(self, point, self._or_winner(j))

    def continuations(self, strip: Node) -> pd.DataFrame:
        """Return a strip's good continuations, whatever their counts, and its near misses.

        `u` and `v` are the steps in height and slope. `status` is "significant", "too few points",
        or "too far" for a significant strip that is up to twice the allowed steps away.
        """
        return explanation.continuations(self, self._checked(strip))

    def explain_edge(self, source: Node, target: Node) -> str:
        """Say why there is an edge from one strip to another, or every reason why there is none."""
        return explanation.explain_edge(self, self._checked(source), self._checked(target))

    def explain_run(self, j: Key | None = None) -> str:
        """Say why the longest run of class j starts and stops where it does."""
        return explanation.explain_run(self, self._or_winner(j))

    def components(self, j: Key | None = None) -> pd.DataFrame:
        """Return the connected components of class j's graph, the one with the best run first.

        Each has its numbers of `strips` and `edges`, the `length` of its best run, its range from
        `x_start` to `x_end`, and its `nodes`, for ``analysis.graph(j).subgraph(nodes)``.
        """
        return inspection.components(self, self._or_winner(j))

    def distinct_runs(self, count: int = 3, j: Key | None = None) -> list[list[Node]]:
        """Return up to `count` runs that are different structures, the best first.

        After each run, the points of its whole component are set aside and the search is repeated,
        so no run is a shifted copy of another. Without j, every class competes.
        """
        return inspection.distinct_runs(self, whole_number("count", count, 1), j)

    def with_threshold(self, count_threshold: int) -> Analysis:
        """Return the analysis of the same cloud at another N*."""
        settings = self._settings.with_threshold(count_threshold)
        other = Analysis(self._cloud, settings, self._search.grid)
        for j, search in other._search.classes.items():
            search.reuse_counts(self._class(j))
        return other

    def compare_thresholds(self, thresholds: Iterable[int]) -> pd.DataFrame:
        """Return a row for each N*: L, the winning class, its graph's size and the run's place."""
        return inspection.compare_thresholds(self, thresholds)

    def __repr__(self) -> str:
        return report.as_lines(*report.of_analysis(self))

    def _repr_html_(self) -> str:
        return report.as_html(*report.of_analysis(self))

    def _or_winner(self, j: Key | None) -> Key:
        if j is not None:
            return self._class(j).strip_class.key
        run = self._search.run
        return self._search.class_of(run[0]).strip_class.key if run else self.classes[-1]

    def _class(self, j: Key) -> ClassSearch:
        if self._settings.is_paper:
            return self._search.classes[whole_number("The class j", j, 0, self.depth)]
        try:
            return self._search.classes[tuple(j)]
        except (KeyError, TypeError):
            fields = ", ".join(self._settings.classes[0].named_by)
            raise InputError(
                f"There is no class {j!r}. Here a class is ({fields}), from {self.classes[0]} to "
                f"{self.classes[-1]}; `classes` lists them."
            ) from None

    def _checked(self, strip: Node) -> Node:
        """Return `strip`, which may be any tuple of whole numbers, as a strip of this analysis."""
        any_class = self._settings.classes[0]
        try:
            strip = any_class.node(*map(operator.index, strip))
        except TypeError:
            fields = ", ".join(any_class.node._fields)
            raise InputError(f"A strip is the whole numbers ({fields}), not {strip!r}.") from None
        strip_class = self._class(any_class.key_of(strip)).strip_class
        if strip not in strip_class:
            raise InputError(
                f"{strip} does not exist: its column, height or slope is beyond those of class "
                f"{strip_class.key}, which has {strip_class.columns} columns."
            )
        return strip

    def _class_of(self, strips: Sequence[Node]) -> ClassSearch:
        return self._search.class_of(strips[0]) if strips else self._class(self.classes[0])

    def _table(self, strips: list[Node]) -> pd.DataFrame:
        """Describe any strips of one class as `strips` describes the significant ones."""
        search = self._class_of(strips)
        return self._described(search, search.counted(strips))

    def _described(self, search: ClassSearch, strips: pd.DataFrame) -> pd.DataFrame:
        columns: dict[str, Any] = {}
        if isinstance(search, WeighedClass):
            columns["score"] = search.scores(strips)
        columns |= geometry.measures(
            search.strip_class, strips, self._cloud.window, slopes=self._settings.family.graphs
        )
        if search.significance.density is not None or not self._settings.is_paper:
            columns["expected"] = search.significance.expected(strips)
            columns["threshold"] = search.significance.thresholds(strips)
        return strips.assign(**columns)
