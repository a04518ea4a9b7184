"""`analyze`: the strips, graphs and runs of one cloud, in the user's units."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs import inspection, report
from multiscale_runs.arrays import Floats
from multiscale_runs.backgrounds.models import Description, catalogue_coordinates, make_background
from multiscale_runs.checks import InputError, whole_number
from multiscale_runs.cloud import Cloud, Points, make_cloud
from multiscale_runs.limits import Limits
from multiscale_runs.search import ClassSearch, Search
from multiscale_runs.settings import Settings, make_settings
from multiscale_runs.strips import Strip, to_grid
from multiscale_runs.window import Region


def analyze(
    points: Points,
    *,
    window: Region | None = None,
    max_slope: float = 2.0,
    count_threshold: int | None = None,
    depth: int | None = None,
    background: Description = "uniform",
    equal_area: bool = False,
    limits: Limits | None = None,
) -> Analysis:
    """Prepare steps 1 to 3 of §3 for a cloud. Nothing is random, and nothing is counted yet.

    Parameters
    ----------
    points
        An array of shape (n, 2), or a DataFrame with two columns or with columns `x` and `y`.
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
    cloud = make_cloud(points, window, equal_area, partial(catalogue_coordinates, background))
    settings = make_settings(
        len(cloud.rows),
        max_slope=max_slope,
        count_threshold=count_threshold,
        depth=depth,
        background=make_background(background, cloud.window, cloud.names, cloud.unit),
        limits=limits,
    )
    return Analysis(cloud, settings)


class Analysis:
    """The classes of one cloud, each computed when it is first asked for. Made by `analyze`."""

    def __init__(self, cloud: Cloud, settings: Settings) -> None:
        self._cloud = cloud
        self._settings = settings
        self._search = Search(to_grid(cloud.unit), settings)
        self._graphs: dict[int, nx.DiGraph[Strip]] = {}

    @property
    def n(self) -> int:
        """The number of points."""
        return self._settings.n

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
        """N*. Against a background, that of a strip which expects 2n/2ᴶ points."""
        return self._settings.count_threshold

    @property
    def classes(self) -> list[int]:
        """The keys that `strips`, `graph` and `longest_run` take: j = 0 … J."""
        return list(self._search.classes)

    @property
    def statistic(self) -> int:
        """L: the number of strips in the longest run of any class."""
        return self._search.statistic

    def summary(self) -> pd.DataFrame:
        """Return a row for each class. This computes every class, the costly coarse ones too.

        `width` and `thickness` are in the user's units. `strips` counts all strips of the class,
        `significant` and `edges` those of its graph, and `length` those of its longest run.
        """
        extent = self._cloud.window.extent
        return pd.DataFrame(
            {
                "j": j,
                "width": search.strip_class.width * extent[0],
                "thickness": search.strip_class.thickness * extent[1],
                "strips": search.strip_class.size,
                "significant": len(search.strips),
                "edges": len(search.edges),
                "length": len(search.run),
            }
            for j, search in self._search.classes.items()
        )

    def strips(self, j: int) -> pd.DataFrame:
        """Return the significant strips of class j: j, k, l1, l2, count, then their geometry.

        The midline runs from (`x_start`, `y_start`) to (`x_end`, `y_end`) with `slope`, and
        `thickness` is measured vertically. All are in the user's units. Against a background or
        in a polygon, each strip's `expected` count and `threshold` follow.
        """
        return self._with_geometry(j, self._class(j).strips)

    def graph(self, j: int) -> nx.DiGraph[Strip]:
        """Return the significance graph of class j. Its nodes are `Strip`s, with a `count`.

        The graph is the caller's to change: no result of the analysis is read from it.
        """
        if j not in self._graphs:
            self._graphs[j] = self._class(j).graph()
        return self._graphs[j]

    def longest_run(self, j: int | None = None) -> list[Strip]:
        """Return a longest run of class j from left to right; without j, the winning run.

        Of equally long runs it is one with the largest total count, and the winner comes from
        the finest class that reaches L. Without a significant strip the list is empty.
        """
        return list(self._search.run if j is None else self._class(j).run)

    def members(self, strip: Strip) -> pd.DataFrame:
        """Return the user's own rows that lie in a strip, whether it is significant or not."""
        strip = self._checked(strip)
        return self._cloud.rows[self._class(strip.j).held_by([strip])]

    def strips_holding(
        self, point: Hashable | Sequence[float], j: int | None = None
    ) -> pd.DataFrame:
        """Return the significant strips of class j that hold a point, as `strips` does.

        The point is a row label, or coordinates in the user's units. Here and below, j defaults
        to the class of the winning run.
        """
        return inspection.strips_holding(self, point, self._or_winner(j))

    def continuations(self, strip: Strip) -> pd.DataFrame:
        """Return a strip's good continuations, whatever their counts, and its near misses.

        `u` and `v` are the steps in height and slope. `status` is "significant", "too few points",
        or "too far" for a significant strip that is up to twice the allowed steps away.
        """
        return inspection.continuations(self, self._checked(strip))

    def explain_edge(self, source: Strip, target: Strip) -> str:
        """Say why there is an edge from one strip to another, or every reason why there is none."""
        return inspection.explain_edge(self, self._checked(source), self._checked(target))

    def explain_run(self, j: int | None = None) -> str:
        """Say why the longest run of class j starts and stops where it does."""
        return inspection.explain_run(self, self._or_winner(j))

    def components(self, j: int | None = None) -> pd.DataFrame:
        """Return the connected components of class j's graph, the one with the best run first.

        Each has its numbers of `strips` and `edges`, the `length` of its best run, its range from
        `x_start` to `x_end`, and its `nodes`, for ``analysis.graph(j).subgraph(nodes)``.
        """
        return inspection.components(self, self._or_winner(j))

    def distinct_runs(self, count: int = 3, j: int | None = None) -> list[list[Strip]]:
        """Return up to `count` runs that are different structures, the best first.

        After each run, the points of its whole component are set aside and the search is repeated,
        so no run is a shifted copy of another. Without j, every class competes.
        """
        return inspection.distinct_runs(self, whole_number("count", count, 1), j)

    def with_threshold(self, count_threshold: int) -> Analysis:
        """Return the analysis of the same cloud at another N*."""
        threshold = whole_number("count_threshold", count_threshold, 0)
        other = Analysis(self._cloud, replace(self._settings, count_threshold=threshold))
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

    def _or_winner(self, j: int | None) -> int:
        if j is not None:
            return self._class(j).strip_class.j
        return self._search.run[0].j if self._search.run else self.classes[-1]

    def _class(self, j: int) -> ClassSearch:
        return self._search.classes[whole_number("The class j", j, 0, self.depth)]

    def _checked(self, strip: Strip) -> Strip:
        """Return `strip`, which may be any four whole numbers, as a strip of this analysis."""
        try:
            strip = Strip(*map(operator.index, strip))
        except TypeError:
            raise InputError(
                f"A strip is four whole numbers (j, k, l1, l2), not {strip!r}."
            ) from None
        strip_class = self._class(strip.j).strip_class
        if strip not in strip_class:
            raise InputError(
                f"{strip} does not exist. Class {strip.j} has 0 ≤ k < {strip_class.columns}, "
                f"0 ≤ l1 < {strip_class.heights} and |l2| ≤ {strip_class.steepest}."
            )
        return strip

    def _table(self, strips: Sequence[Strip]) -> pd.DataFrame:
        """Describe any strips of one class as `strips` describes the significant ones."""
        j = strips[0].j if strips else 0
        search = self._class(j)
        table = pd.DataFrame(list(strips), columns=list(Strip._fields), dtype="int64")
        counts = [search.held_by([strip]).sum() for strip in strips]
        return self._with_geometry(j, table.assign(count=pd.Series(counts, dtype="int64")))

    def _outlines(self, strips: pd.DataFrame) -> Floats:
        """The corners of strips of one class, anticlockwise, in the user's units."""
        strip_class = self._class(strips["j"].iloc[0] if len(strips) else 0).strip_class
        window = self._cloud.window
        along = np.linspace(-0.5, 0.5, 17 if window.equal_area else 2)  # latitude bends the borders
        around = np.append(along, along[::-1]), np.repeat([-0.5, 0.5], len(along))
        return window.from_unit(strip_class.locate(strips, *around))

    def _with_geometry(self, j: int, strips: pd.DataFrame) -> pd.DataFrame:
        search, window = self._class(j), self._cloud.window
        spots = search.strip_class.locate(strips, [-0.5, 0.5, 0, 0], [0, 0, -0.5, 0.5])
        start, end, below, above = window.from_unit(spots).swapaxes(0, 1)
        geometry = {
            "x_start": window.wrap(start)[:, 0],
            "x_end": window.wrap(end)[:, 0],
            "y_start": start[:, 1],
            "y_end": end[:, 1],
            "slope": (end - start)[:, 1] / (end - start)[:, 0],
            "thickness": (above - below)[:, 1],
        }
        if search.significance.density is not None:
            geometry["expected"] = self.n * search.significance.shares(strips)
            geometry["threshold"] = search.significance.thresholds(strips)
        return strips.assign(**geometry)
