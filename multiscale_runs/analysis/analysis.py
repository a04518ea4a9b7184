"""`analyze`: the strips, graphs and runs of one cloud, in the user's units."""

from __future__ import annotations

import textwrap
import warnings
from collections.abc import Hashable, Iterable, Sequence

import networkx as nx
import pandas as pd

from multiscale_runs.analysis import explanation, graphs, inspection, pivotal, wording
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
    """Set up the strips, graphs and runs of one cloud, without a test.

    These are steps 1 to 3 of the paper's §3. Nothing is random, and no strip is counted until you
    ask a question of the result. `detect` takes the same options, and adds the decision.

    Parameters
    ----------
    points : array_like, DataFrame or Frame
        An array of shape (n, 2), or a DataFrame with two columns or with columns `x` and `y`.
        Some families take other data. "oriented" takes a third column, `angle`, in radians.
        "space" takes three or more coordinates, and "surface" takes three. "image" takes a 2-D
        array of pixels, or a `Frame` from `prepare_image`.
    window : tuple of float or shapely polygon, optional
        The region that was observed: a rectangle ``(x0, x1, y0, y1)``, or a polygon. In space, add
        two bounds for each further coordinate. By default it is the unit square if that holds every
        point, and otherwise the points' bounding box. The search scales it to the unit square.
    max_slope : float, default 2
        The paper's S, the steepest slope that is searched. It is measured after the window has been
        scaled to the unit square.
    count_threshold : int, optional
        The paper's N*. A strip is significant if it holds more points than this. In the paper's
        test, the default is the smallest N* with

            P(X > N*) ≤ 0.00024,  where X ~ Binomial(n, 2/2ᴶ).

        With another family, method or background, the thresholds differ between classes or strips.
        N* is then the lowest threshold of the finest class, against a uniform background. Setting
        it moves all the thresholds by the same amount.
    depth : int, optional
        The paper's J, from 0 to 24. A strip covers the fraction 2/2ᴶ of the window. The default is
        ⌈log₂ n⌉, at which a strip expects at most 2 points. Each step down doubles the strips'
        area, which suits thicker curves and takes less time.
    family : str or subclass of `families.Bands`, default "graph"
        The kind of strips, and so the kind of curve that is sought (§7). docs/families.md describes
        each, and how to write your own.

        - "graph" is the paper's, for smooth graphs y = f(x).
        - "planar" is for curves of every direction, closed ones too.
        - "rough" is for graphs that have no derivative.
        - "parabolic" is for very smooth graphs, and has bent strips.
        - "oriented" is for points that have directions.
        - "space" is for curves in three or more dimensions.
        - "surface" is for surfaces in three dimensions.
        - "image" is for curves in an array of pixels.
    method : {"longest", "heaviest", "evidence"}, default "longest"
        How the runs make a statistic.

        - "longest" is the paper's. The statistic L is the most strips in a run.
        - "heaviest" scores each strip by its log likelihood ratio, and searches the lower depths
          too. The statistic is the largest total score of a run, less a penalty. It finds fainter
          and thicker curves, and takes longer. See docs/heaviest.md.
        - "evidence" averages the likelihood ratio over all runs. The statistic is the logarithm of
          that average E. It is for the families "graph", "planar" and "image". See
          docs/evidence.md.
    background : str, callable, array_like or DataFrame, default "uniform"
        How the points are distributed if there is no curve (§7.4). Each strip's threshold follows
        its expected count. See docs/real-data.md.

        - "uniform" is the paper's null hypothesis.
        - "smooth" is a smooth density that is fitted to the points.
        - "local" is as clustered as the points themselves. Each strip is compared with its flanks,
          the bands on either side of it.
        - A function of x and y gives the density, up to a constant factor.
        - A 2-D array is a map of the density over the window, with the lowest y first.
        - A table of points is a catalogue drawn from the background. It needs at least 5n points.

        An image takes "uniform" or "local" alone.
    equal_area : bool, default False
        Whether the coordinates are longitude and latitude in degrees, so that densities are
        measured on the sphere. The field may cross longitude 0/360 or ±180.
    dark : bool, default False
        For the family "image": whether to seek a dark curve instead of a bright one.
    compass : bool, default False
        For the family "oriented": whether directions are measured clockwise from north, the y axis.
        By default they are measured anticlockwise from the x axis.
    height : str or int, optional
        For the family "surface": the name or position of the coordinate that is the surface's
        height. The default is the last coordinate.
    limits : Limits, optional
        How large a job to accept. The default is ``Limits()``. See docs/commands.md.

    Returns
    -------
    Analysis
        It gives the statistic, and the strips, graph and best run of each class.

    Raises
    ------
    InputError
        If the data or an option cannot be used. An option that means nothing for the family is
        refused too, such as `max_slope` for "rough" or `background` for "space".
    LimitError
        If the job is beyond `limits`. This is a kind of `InputError`. A class that is too large
        raises it later, when that class is first needed.

    Warns
    -----
    DataWarning
        If there is something to know about how the data were read.

    References
    ----------
    Arias-Castro, E., Donoho, D. L. and Huo, X. (2006). Adaptive multiscale detection of filamentary
    structures in a background of uniform random points. Annals of Statistics 34, 326–349.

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
    """The strips, graphs and runs of one cloud.

    `analyze` makes it, and a `Result` has one as its `analysis`. Each class is computed when it is
    first needed. A pickled analysis opens only in the version that made it, but its pickled graphs
    open in later versions too.

    Notes
    -----
    In the paper's test, a class is a whole number j, and a strip is the named tuple
    ``Strip(j, k, l1, l2)``. With any other family or method, the same calls differ in these ways.

    - A class is a tuple such as ``(depth, j)``, and a strip is a named tuple that starts with those
      fields. They lead every table.
    - The thresholds differ between classes, so `strips` always has `expected` and `threshold`.
      `count_threshold` is the lowest threshold of the finest class.
    - Where strips can be vertical, `angle` in radians replaces `slope`. In space there is neither,
      and `z_start`, `z_end`, `x4_start` and so on follow the columns for y.
    - A run of the family "planar" may pass through a strip in either direction. So `strips` has a
      row for each `heading`.
    - With the method "heaviest", `longest_run` gives the run with the largest total score. Strips,
      nodes and `summary` have a `score`.
    - With the method "evidence", `longest_run` gives the most probable run. Strips and nodes have a
      `score`, which is a log likelihood ratio, and a `share`, which is the posterior probability
      that the class's run passes through the strip. Edges have a `weight`. The `score` in `summary`
      is the logarithm of the class's evidence.
    - Against the background "local", strips have a `contrast` with their flanks. `expected` is then
      the count that those flanks suggest.

    Examples
    --------
    >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
    >>> analysis.classes
    [0, 1, 2, 3, 4, 5, 6]
    >>> run = analysis.longest_run()
    >>> len(run), len(analysis.members(run))
    (8, 64)
    """

    def __init__(self, study: Study) -> None:
        self._study = study
        self._graphs: dict[Key, nx.DiGraph[Node]] = {}

    @property
    def n(self) -> int:
        """The number of points."""
        return self._study.n

    @property
    def window(self) -> tuple[float, ...]:
        """The window's bounds ``(x0, x1, y0, y1)``, as given or as chosen."""
        return self._study.cloud.window.stated.bounds

    @property
    def depth(self) -> int:
        """The depth J in force."""
        return self._study.settings.depth

    @property
    def max_slope(self) -> float:
        """The steepest slope S in force, measured in the unit square."""
        return self._study.settings.max_slope

    @property
    def count_threshold(self) -> int:
        """The count threshold N* in force.

        Where thresholds differ, it is the lowest of the finest class, against a uniform background.
        """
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
        """The test statistic.

        With the method "longest" it is L, the number of strips in the longest run. With "heaviest"
        it is the heaviest run's score less its penalty, and with "evidence" it is ln E.
        """
        return self._study.search.statistic

    def summary(self) -> pd.DataFrame:
        """Return a row for each class. This computes every class, the slow coarse ones too.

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

    def strips(self, j: Key | None = None, *, of: StripsLike = None) -> pd.DataFrame:
        """Return the significant strips of class j, or any strips of your own choice.

        Parameters
        ----------
        j : int or tuple, optional
            One of `classes`. By default, the class of the winning run.
        of : run, tube, list of runs, DataFrame or networkx graph, optional
            Give these strips instead, in their own order. They need not be significant, and may be
            of several classes. j is then needed only for the strips of `paper.py`.

        Returns
        -------
        DataFrame
            A new table with j, k, l1, l2 and count, and then the geometry in the user's units. The
            midline runs from (`x_start`, `y_start`) to (`x_end`, `y_end`) with `slope`, and
            `thickness` is measured vertically. Against a background or in a polygon, each strip's
            `expected` count and `threshold` follow. The notes of `Analysis` list the columns of
            other families and methods. With `of`, the count is followed by `significant`, and by
            `needs`, the least count that is above the strip's threshold.

        Raises
        ------
        InputError
            If there is no class j, or no such strip.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> analysis.strips(3)["count"].unique().tolist()
        [8]
        >>> analysis.strips(of=[(3, 0, 2, 4), (3, 0, 9, 4)])[["count", "significant", "needs"]]
           count  significant  needs
        0      8         True      8
        1      0        False      8
        """
        if of is not None:
            return inspection.any_strips(self._study, self._study.all_checked(of, j))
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
        out, and networkx's writers take the graph as it is. With the method "evidence" a node has
        `start`, which GEXF takes for a time, so use GraphML for Gephi.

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
        total score, and with "evidence" it is the most probable. A planar run ends before it would
        retrace itself.

        Parameters
        ----------
        j : int or tuple, optional
            One of `classes`. By default all classes compete. It is needed if `within` comes from
            `paper.py`, whose strips are (k, l1, l2) alone.
        within : networkx graph, DataFrame or list of strips, optional
            The run may use only these strips, which may be of several classes. Of a graph, it may
            use only the edges too. Counts, scores and weights are the analysis's own, whatever
            the graph's attributes say. The whole graph of class j gives ``longest_run(j)``. Of
            several classes, the run is taken that would give the greatest statistic. With the
            method "evidence", a class's evidence is first divided by the factor by which your run
            is less probable than the class's own best run.

        Returns
        -------
        list of Strip
            From the first strip to the last. It is empty if there is no significant strip.

        Raises
        ------
        InputError
            If there is no class j, if j is needed and not given, or if `within` has a strip or an
            edge that is in none of the analysis's graphs.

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

    def explain_run(self, j: Key | None = None, *, run: StripsLike = None) -> str:
        """Say why the best run of class j, or any chain of strips, starts, breaks and stops.

        Parameters
        ----------
        j : int or tuple, optional
            One of `classes`. By default, the class of the winning run.
        run : list of strips, DataFrame or networkx graph, optional
            Explain this chain instead, such as a tube or a second-best run. Its strips are of one
            class, with at most one in a column. They need not be significant, nor linked.

        Returns
        -------
        str
            Where the run lies, and the nearest miss at each of its ends. That is the strip that
            lacks the fewest points. If some have enough, it is the one of those with the largest
            contrast or, with the method "evidence", the largest share. For a chain that is no run,
            it names each strip that falls short, and each step that is too large.

        Raises
        ------
        InputError
            If there is no class j or no such strip, or if `run` is no chain.

        Examples
        --------
        >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
        >>> print(analysis.explain_run())
        The run has 8 strips, in columns 0 to 7 of class 3.
        It starts at Strip(...): that is the left side of the window.
        It stops at Strip(...): that is the right side of the window.
        """
        study = self._study
        chain = None if run is None else explanation.as_chain(study, study.all_checked(run, j))
        search = study.class_of(chain) if chain else study.class_at(j)
        paragraphs = explanation.explain_run(study, search, chain or search.run)
        return "\n".join(textwrap.fill(text, 100, subsequent_indent="  ") for text in paragraphs)

    def pivotal(self) -> pd.DataFrame:
        """Return the rows without any one of which L would fall.

        Without a point, the strips that hold it and have none to spare are no longer significant.
        The point is pivotal if no run of L strips is then left, in any class. The window and every
        threshold stay as they are.

        Returns
        -------
        DataFrame
            Those of your rows, with their own labels and columns. There may be none.

        Raises
        ------
        InputError
            If the graphs have no such answer: for the methods "heaviest" and "evidence", for an
            image, for a background that is estimated from the points, and for a planar run that
            was cut where it retraces itself.

        Examples
        --------
        >>> points = [(i / 64, i / 64) for i in range(64)]
        >>> len(analyze(points, count_threshold=7).pivotal())
        64
        >>> len(analyze(points, count_threshold=6).pivotal())
        0
        """
        return self._study.cloud.rows.iloc[pivotal.pivotal(self._study)]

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
        count : int, default 3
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

    def with_points(self, points: Points | Frame) -> Analysis:
        """Return the analysis of other points, with this window, J, S, N* and every other setting.

        A strip then names the same place in both, so their tables and graphs can be compared. A new
        call of `analyze` would choose J, N* and the window afresh.

        Parameters
        ----------
        points : array_like, DataFrame or Frame
            All the points, in the form and the units of the first.

        Returns
        -------
        Analysis
            A new one. Where thresholds differ between strips, they follow the new number of points,
            and are then moved together so that `count_threshold` stays.

        Raises
        ------
        InputError
            If the data cannot be used, or if a point lies outside the window.

        Examples
        --------
        >>> points = [(i / 64, i / 64) for i in range(64)]
        >>> analysis = analyze(points, count_threshold=7)
        >>> more = analysis.with_points([*points, (0.5, 0.1)])
        >>> more.n, more.depth, more.longest_run() == analysis.longest_run()
        (65, 6, True)
        """
        study = self._study.with_points(points)
        for note in study.cloud.notes:
            if note not in self._study.cloud.notes:
                warnings.warn(note, DataWarning, stacklevel=2)
        return Analysis(study)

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
    """Return the `Study` behind an analysis. This is for the package's upper floors."""
    return analysis._study  # noqa: SLF001
