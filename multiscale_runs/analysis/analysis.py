"""`analyze`: the strips, graphs and runs of one cloud, in the user's units."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Sequence

import networkx as nx
import pandas as pd

from multiscale_runs.analysis import explanation, graphs, inspection, wording
from multiscale_runs.analysis.study import StripLike, StripsLike, Study
from multiscale_runs.analysis.subgraphs import subgraph_of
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

        Returns
        -------
        DataFrame
            The class comes first. `width` and `thickness` are in the user's units. `strips` counts
            all strips of the class, `significant` and `edges` those of its graph, and `length`
            those of its best run. For the heaviest run, `score` is the class's candidate for the
            statistic. For the method "evidence", it is the log of the class's evidence.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> analysis.summary()["length"].tolist()
        [1, 2, 4, 8, 0, 0, 0]
        """
        classes = self._study.search.classes.values()
        return pd.DataFrame(inspection.class_summary(self._study, c) for c in classes)

    def strips(self, j: Key | None = None) -> pd.DataFrame:
        """Return the significant strips of class j.

        Parameters
        ----------
        j : int or tuple, optional
            One of `classes`. By default, the class of the winning run.

        Returns
        -------
        DataFrame
            A new table with j, k, l1, l2 and count, and then the geometry in the user's units. The
            midline runs from (`x_start`, `y_start`) to (`x_end`, `y_end`) with `slope`, and
            `thickness` is measured vertically. Beyond the paper's test and null, each strip's
            `expected` count and `threshold` follow. A planar run may pass a strip either way, so
            there it has a row for each `heading`. docs/api.md lists the columns of other families
            and methods.

        Raises
        ------
        InputError
            If there is no class j.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> analysis.strips(3)["count"].unique().tolist()
        [8]
        """
        return inspection.strip_table(self._study, self._study.class_at(j))

    def graph(self, j: Key | None = None) -> nx.DiGraph[Node]:
        """Return the significance graph of class j.

        Later calls return the same object, with any edits that you have made to it. To keep it as
        it is, edit a `copy()`. Edits never change the analysis's own answers, since none is read
        from this graph. For the best run of an edited graph, call ``longest_run(within=graph)``.

        Parameters
        ----------
        j : int or tuple, optional
            One of `classes`. By default, the class of the winning run.

        Returns
        -------
        networkx.DiGraph
            Each node is a `Strip`, with the columns of its row in `strips` and its middle as `pos`.
            In the paper's test an edge has its steps `u` and `v`. The dict `graph.graph` has `n`,
            the fields of the class, `count_threshold`, `family` and `method`. That threshold is
            the class's own N*, or the lowest if its strips have different ones.

        Raises
        ------
        InputError
            If there is no class j.

        Notes
        -----
        GraphML and GEXF cannot hold a pair. So the `items()` of a node's attributes leave `pos`
        out, and networkx's writers take the graph as it is.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> analysis.graph(3).graph
        {'n': 64, 'j': 3, 'count_threshold': 7, 'family': 'graph', 'method': 'longest'}
        >>> analysis.graph(3) is analysis.graph(3)
        True
        """
        search = self._study.class_at(j)
        if (j := search.strip_class.key) not in self._graphs:
            self._graphs[j] = graphs.described_graph(self._study, search)
        return self._graphs[j]

    def longest_run(self, j: Key | None = None, *, within: StripsLike = None) -> list[Node]:
        """Return the best run of class j, or of a subgraph; without either, the winning run.

        With the method "longest" it has the most strips, and of such runs the largest total count.
        The winner comes from the finest class that reaches L. With "heaviest" it has the largest
        total score, and with "evidence" it is the likeliest. A planar run ends before it would
        retrace itself.

        Parameters
        ----------
        j : int or tuple, optional
            One of `classes`. By default all classes compete. It is needed if `within` comes from
            `paper.py`, whose strips are (k, l1, l2) alone.
        within : networkx graph, DataFrame or list of strips, optional
            The run may use only these strips, which may be of several classes. Of a graph, it may
            use only the edges too. Counts, scores and weights are the analysis's own, whatever
            the graph's attributes say. The whole graph of class j gives ``longest_run(j)``.

        Returns
        -------
        list of Strip
            From the first strip to the last. It is empty if there is no significant strip.

        Raises
        ------
        InputError
            If there is no class j, if j is needed and not given, or if `within` has a strip or an
            edge that the analysis's graphs have not.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> [strip.k for strip in analysis.longest_run()]
        [0, 1, 2, 3, 4, 5, 6, 7]
        >>> cut = analysis.graph(3).copy()
        >>> cut.remove_edges_from([(a, b) for a, b in cut.edges if a.k == 2])
        >>> [strip.k for strip in analysis.longest_run(within=cut)]
        [3, 4, 5, 6, 7]
        """
        if within is not None:
            return subgraph_of(self._study, within, j).checked().best_run()
        return list(self._study.search.run if j is None else self._study.class_at(j).run)

    def members(self, strip: StripsLike, j: Key | None = None) -> pd.DataFrame:
        """Return the user's own rows that lie in some strips, whether those are significant or not.

        Parameters
        ----------
        strip : Strip, row of a table, run, list of runs, DataFrame or networkx graph
            One strip or many, which may be of several classes.
        j : int, optional
            The class. It is needed for the strips of `paper.py`, which are (k, l1, l2) alone.

        Returns
        -------
        DataFrame
            Each row that lies in any of the strips, once, with its own label and columns.

        Raises
        ------
        InputError
            If there is no such strip, or if j is needed and not given.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> analysis.members((3, 0, 2, 4)).index.tolist()
        [0, 1, 2, 3, 4, 5, 6, 7]
        >>> len(analysis.members([(0, 2, 4), (1, 3, 4)], j=3))
        16
        """
        return self._study.cloud.rows[self._study.held_by(self._study.all_checked(strip, j))]

    def strips_holding(
        self, point: Hashable | Sequence[float], j: Key | None = None
    ) -> pd.DataFrame:
        """Return the significant strips of class j that hold a point.

        Parameters
        ----------
        point : label or sequence of float
            The label of one of the user's rows, or coordinates in the user's units.
        j : int or tuple, optional
            One of `classes`. By default, the class of the winning run.

        Returns
        -------
        DataFrame
            Those rows of `strips`.

        Raises
        ------
        InputError
            If there is no class j, if the label is not that of exactly one row, or if the
            coordinates lie outside the window.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> analysis.strips_holding((0.3, 0.3), 3)["k"].unique().tolist()
        [2]
        """
        return inspection.strips_holding(self._study, point, self._study.class_at(j))

    def continuations(self, strip: StripLike, j: Key | None = None) -> pd.DataFrame:
        """Return a strip's good continuations, whatever their counts, and its near misses.

        Parameters
        ----------
        strip : Strip, tuple or row of a table
            It need not be significant.
        j : int, optional
            The class. It is needed for the strips of `paper.py`, which are (k, l1, l2) alone.

        Returns
        -------
        DataFrame
            The columns of `strips`, the steps `u` and `v` in height and slope, and a `status`. That
            is "significant", "too few points", "like its flanks" against a local background, "too
            small a share" with the method "evidence", or "too far" for a significant strip that is
            up to twice the allowed steps away. The fullest good continuation comes first.

        Raises
        ------
        InputError
            If there is no such strip, or if j is needed and not given.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> analysis.continuations((3, 0, 2, 4))["status"].unique().tolist()
        ['significant', 'too few points', 'too far']
        """
        return explanation.continuations(self._study, self._study.checked(strip, j))

    def predecessors(self, strip: StripLike, j: Key | None = None) -> pd.DataFrame:
        """Return the strips that a strip could continue, whatever their counts, and near misses.

        Parameters
        ----------
        strip : Strip, tuple or row of a table
            It need not be significant.
        j : int, optional
            The class. It is needed for the strips of `paper.py`, which are (k, l1, l2) alone.

        Returns
        -------
        DataFrame
            As for `continuations`. The steps are those from each row's strip to this one.

        Raises
        ------
        InputError
            If there is no such strip, or if j is needed and not given.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> analysis.predecessors((3, 1, 3, 4))["k"].unique().tolist()
        [0]
        """
        checked = self._study.checked(strip, j)
        return explanation.continuations(self._study, checked, backwards=True)

    def explain_edge(self, source: StripLike, target: StripLike, j: Key | None = None) -> str:
        """Say why there is an edge from one strip to another, or every reason why there is none.

        Parameters
        ----------
        source, target : Strip, tuple or row of a table
            They need not be significant.
        j : int, optional
            The class. It is needed for the strips of `paper.py`, which are (k, l1, l2) alone.

        Returns
        -------
        str
            A sentence that starts with "There is an edge" or with "No edge".

        Raises
        ------
        InputError
            If there is no such strip, or if j is needed and not given.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> analysis.explain_edge((3, 0, 2, 4), (3, 2, 5, 4))
        'No edge: column 2 is not the one that follows column 0.'
        """
        ends = (self._study.checked(strip, j) for strip in (source, target))
        return explanation.explain_edge(self._study, *ends)

    def explain_run(self, j: Key | None = None) -> str:
        """Say why the best run of class j starts and stops where it does.

        Parameters
        ----------
        j : int or tuple, optional
            One of `classes`. By default, the class of the winning run.

        Returns
        -------
        str
            Where the run lies, and the nearest miss at each of its ends. That is the strip that
            lacks the fewest points. If some have enough, it is the one of those with the largest
            contrast or, with the method "evidence", the largest share.

        Raises
        ------
        InputError
            If there is no class j.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> print(analysis.explain_run())
        The run has 8 strips, in columns 0 to 7 of class 3.
        It starts at Strip(...): that is the left side of the window.
        It stops at Strip(...): that is the right side of the window.
        """
        return explanation.explain_run(self._study, self._study.class_at(j))

    def components(self, j: Key | None = None) -> pd.DataFrame:
        """Return the connected components of class j's graph, the one with the best run first.

        Parameters
        ----------
        j : int or tuple, optional
            One of `classes`. By default, the class of the winning run.

        Returns
        -------
        DataFrame
            Each has its numbers of `strips` and `edges`, the `length` of its best run, its range
            from `x_start` to `x_end`, and its `nodes`, for ``analysis.graph(j).subgraph(nodes)``.

        Raises
        ------
        InputError
            If there is no class j.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> analysis.components()[["length", "x_start", "x_end"]].to_numpy().tolist()
        [[8.0, 0.0, 1.0]]
        """
        return inspection.components(self._study, self._study.class_at(j))

    def distinct_runs(self, count: int = 3, j: Key | None = None) -> list[list[Node]]:
        """Return runs that are different structures, the best first.

        After each run, the points of its whole component are set aside and the search is repeated.
        So no run is a shifted copy of another.

        Parameters
        ----------
        count : int
            The most runs to return.
        j : int or tuple, optional
            One of `classes`. By default all classes compete.

        Returns
        -------
        list of list of Strip
            Each is a path of its class's `graph`. There are fewer than `count` if no significant
            strip is left.

        Raises
        ------
        InputError
            If `count` is not a positive whole number, or if there is no class j.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> [len(run) for run in analysis.distinct_runs(3)]
        [8]
        """
        return inspection.distinct_runs(self._study, whole_number("count", count, 1), j)

    def with_threshold(self, count_threshold: int) -> Analysis:
        """Return the analysis of the same cloud at another N*.

        Parameters
        ----------
        count_threshold : int
            A strip is significant with more points than this. Where thresholds differ between
            strips, they all move as far as `count_threshold` does.

        Returns
        -------
        Analysis
            A new one, with graphs of its own.

        Raises
        ------
        InputError
            If the threshold is not a whole number of at least 0.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> analysis.with_threshold(8).statistic
        4
        """
        return Analysis(self._study.with_threshold(count_threshold))

    def compare_thresholds(self, thresholds: Iterable[int]) -> pd.DataFrame:
        """Return the statistic, and the place of its run, at each of several N*.

        Parameters
        ----------
        thresholds : iterable of int
            The values of N*.

        Returns
        -------
        DataFrame
            A row for each, the lowest first: `count_threshold`, `statistic`, the winning class, its
            numbers of `significant` strips and `edges`, and the run's `x_start` and `x_end`.

        Raises
        ------
        InputError
            If a threshold is not a whole number of at least 0.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> analysis.compare_thresholds([7, 8, 16])["statistic"].tolist()
        [8, 4, 2]
        """
        return inspection.compare_thresholds(self._study, thresholds)

    def __repr__(self) -> str:
        return wording.as_text("Analysis", wording.overview(self._study))

    def _repr_html_(self) -> str:
        return wording.as_html("Analysis", wording.overview(self._study))


def study_of(analysis: Analysis) -> Study:
    """For the package's upper floors, what an analysis shows."""
    return analysis._study  # noqa: SLF001
