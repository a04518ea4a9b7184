"""The picture of a graph of strips, in layers by column."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from multiscale_runs.analysis.analysis import Analysis
from multiscale_runs.analysis.study import StripsLike
from multiscale_runs.analysis.subgraphs import subgraph_of
from multiscale_runs.basics import Floats, Mask, plural
from multiscale_runs.decision.result import Result
from multiscale_runs.engine import ClassSearch, Key, Node
from multiscale_runs.view import canvas
from multiscale_runs.view.colouring import ColourBy, colours_of, values_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ARROWS = 300
MOST_EDGES = 20_000
MOST_COUNTS = 40  # written along the run


def plot_graph(
    analysis: Analysis | Result,
    j: Key | None = None,
    ax: Axes | None = None,
    *,
    strips: StripsLike = None,
    color_by: ColourBy = None,
) -> Axes:
    """Draw the significance graph of class j, or a graph of your own, with its best run marked.

    Each column is a layer, in which the strips are stacked by height and then by slope. Of a class
    with over 20,000 edges, a regular sample of the edges is drawn.

    Parameters
    ----------
    analysis : Analysis or Result
        What `analyze`, `detect` or `find` returned.
    j : int or tuple, optional
        The class; by default that of `strips`, or else that of the winning run. It is needed for
        the strips of `paper.py`, which are (k, l1, l2) alone.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    strips : networkx graph, DataFrame, run or list of runs, optional
        Draw these instead. A graph is drawn with exactly its own nodes and edges. Strips in another
        form get the analysis's edges among them. Each class has a band of its own. A strip that is
        not significant is hollow, an edge that the analysis lacks is black, and the marked run
        uses neither.
    color_by : str, sequence, Series or dict, optional
        What to colour the strips by. A name is that of a column or node attribute of `strips`, or
        of a column of `Analysis.strips`. A sequence has a value for each strip, in their order. A
        Series or dict is looked up by strip, or by the labels of the table's rows. Numbers get a
        colour bar, and other values a key. A strip without a finite value is grey.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If there is no such class or strip, if j is needed and not given, or if `color_by` does not
        fit the strips.

    Examples
    --------
    >>> from multiscale_runs import analyze
    >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
    >>> import networkx as nx
    >>> path = nx.path_graph(analysis.longest_run(), nx.DiGraph)
    >>> plot_graph(analysis, strips=path, color_by="slope").get_title()
    'Class 3: 8 strips, 7 edges'
    """
    from matplotlib.colors import to_rgba_array

    study = canvas.study_in(analysis, "plot_graph")
    if strips is None:
        search = study.class_at(j)
        listed, edges, run = search.strip_class.nodes(search.strips), search.edges, search.run
        row = {strip: row for row, strip in enumerate(listed)}
        drawn = edges[:: max(1, -(-len(edges) // MOST_EDGES))]
        hollow, added = np.zeros(len(row), dtype=bool), np.zeros(len(drawn), dtype=bool)
    else:
        own = subgraph_of(study, strips, j)
        listed, run = own.strips, own.best_run()
        row = {strip: row for row, strip in enumerate(dict.fromkeys(listed))}
        edges = drawn = np.array([(row[a], row[b]) for a, b in own.edges], int).reshape(-1, 2)
        added_strips, added_edges = own.added_strips(), own.added_edges()
        hollow = np.array([strip in added_strips for strip in row], dtype=bool)
        added = np.array([edge in added_edges for edge in own.edges], dtype=bool)
    values = None
    if listed and color_by is not None:
        values = values_of(study, listed, strips, color_by, j)[~pd.Series(listed).duplicated()]

    ax = canvas.axes(ax, (8, 5.5))
    groups = study.by_class(row) or {study.class_at(j): []}
    place = _lay_out(ax, groups, all_layers=strips is None or not row)
    places = np.array([place[strip] for strip in row]).reshape(-1, 2)
    _draw_edges(ax, places[drawn], added, canvas.BLUE if values is None else canvas.GREY)
    colours = to_rgba_array([canvas.BLUE] * len(row)) if values is None else colours_of(values, ax)
    size = float(np.clip(1500 / max(1, len(row)), 4, 50)) + 8 * (values is not None)
    faces = np.where(hollow[:, np.newaxis], 1.0, colours)  # white
    dots = ax.scatter(places[:, 0], places[:, 1], s=size, zorder=3)
    dots.set(facecolors=faces, edgecolors=colours, linewidths=1.0 * hollow)
    if values is None and not hollow.all():
        canvas.key(ax, "significant strip", color=canvas.BLUE)
    if hollow.any():
        canvas.key(ax, "not significant", color=canvas.BLUE, markerfacecolor="white")
    additions = bool(hollow.any() or added.any())
    if run:
        label = study.method.best + " without your additions" * additions
        on_run = places[[row[strip] for strip in run]]
        _draw_run(ax, on_run, study.counted(run[:MOST_COUNTS]), label, filled=values is None)
    canvas.legend_below(ax, 2 if additions else 3)
    part = "" if len(drawn) == len(edges) else f" ({len(drawn):,} drawn)"
    sizes = f"{plural(len(row), 'strip')}, {plural(len(edges), 'edge')}{part}"
    ax.set_title(f"{canvas.named(list(groups))}: {sizes}")
    return ax


def _lay_out(
    ax: Axes, groups: dict[ClassSearch, list[Node]], *, all_layers: bool
) -> dict[Node, tuple[float, float]]:
    """Return each strip's place, and label the axes to match. The coarsest class is the lowest."""
    from matplotlib.ticker import MaxNLocator

    place: dict[Node, tuple[float, float]] = {}
    for band, (search, strips) in enumerate(groups.items()):
        strip_class = search.strip_class
        layer = pd.Series(strip_class.layers(strip_class.table(strips)))
        layers = layer.groupby(layer)
        height = band + (layers.cumcount() + 1) / (layers.transform("size") + 1)
        # Classes differ in their numbers of layers, so they share an axis by scaling it to 1.
        x = layer if len(groups) == 1 else (layer + 0.5) / strip_class.most_strips
        place |= dict(zip(strips, zip(x, height, strict=True), strict=True))
    if len(groups) == 1:
        first, last = (0, strip_class.most_strips - 1) if all_layers else (min(x), max(x))
        ax.set(xlim=(first - 0.5, last + 0.5), ylim=(0, 1.04), yticks=[])
        ax.set(xlabel=strip_class.layer_name, ylabel="strips of the column, lowest first")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    else:
        ax.set(xlim=(0, 1), ylim=(0, len(groups) + 0.04), ylabel="class")
        ax.set_xlabel(f"{strip_class.layer_name}, as a fraction of the class's range")
        ax.set_yticks(np.arange(len(groups)) + 0.5, [str(each.strip_class.key) for each in groups])
        ax.set_yticks(range(len(groups)), minor=True)
        ax.grid(axis="y", which="minor")
    return place


def _draw_edges(ax: Axes, ends: Floats, added: Mask, colour: str) -> None:
    """`ends` has the shape (edges, 2, 2). The `added` edges are the user's own."""
    from matplotlib.collections import LineCollection
    from matplotlib.colors import to_rgba

    opacity = float(np.clip(8 / max(1, len(ends)) ** 0.6, 0.03, 0.7))
    own = float(np.clip(8 / max(1, added.sum()) ** 0.6, 0.03, 1))
    colours = np.where(added[:, np.newaxis], to_rgba(canvas.INK, own), to_rgba(colour, opacity))
    ax.add_collection(LineCollection(list(ends), colors=colours, linewidths=0.8))
    if 0 < len(ends) <= MOST_ARROWS:
        tails, steps = ends[:, 0], ends[:, 1] - ends[:, 0]
        heads = *(tails + 0.6 * steps).T, *(0.15 * steps).T
        arrows = ax.quiver(*heads, angles="xy", scale_units="xy", scale=1, width=0.002, headwidth=7)
        arrows.set(color=colours)
    if added.any():
        canvas.key(ax, "edge of your own", "-", color=canvas.INK, linewidth=0.8)


def _draw_run(ax: Axes, places: Floats, counted: pd.DataFrame, label: str, *, filled: bool) -> None:
    """Squares that are not `filled` show the colours of the strips inside them."""
    ax.plot(
        *places.T,
        "s-",
        color=canvas.VERMILION,
        linewidth=2.5,
        markersize=7 if filled else 10,
        markerfacecolor=canvas.VERMILION if filled else "white",
        zorder=3.5 if filled else 2.5,
        label=f"{label}, with its counts",
    )
    for count, place in zip(counted["count"], places, strict=False):
        ax.annotate(
            str(count),
            place,
            (0, 9),
            textcoords="offset points",
            ha="center",
            weight="bold",
            zorder=4,
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85},
        )
