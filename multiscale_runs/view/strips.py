"""Pictures of strips: one up close, and a class over the points or as a graph."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from multiscale_runs.analysis.analysis import Analysis
from multiscale_runs.analysis.explanation import continuations
from multiscale_runs.analysis.study import StripLike, StripsLike, Study
from multiscale_runs.basics import Floats, InputError, plural
from multiscale_runs.decision.result import Result
from multiscale_runs.engine import ClassSearch, Key, Node
from multiscale_runs.engine.components import edges_among
from multiscale_runs.view import canvas
from multiscale_runs.view.shares import shade

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_STRIPS = 5000
MOST_ARROWS = 300
MOST_EDGES = 20_000


def plot_strip(analysis: Analysis | Result, strip: StripLike, ax: Axes | None = None) -> Axes:
    """Draw one strip up close, with its measurements, its points and its good continuations."""
    study = canvas.study_in(analysis, "plot_strip")
    strip = study.checked(strip)
    ax = canvas.axes(ax, (8, 5.5))
    drawing = canvas.Canvas(ax, study)
    table, onward = study.table([strip]), continuations(study, strip)
    onward = onward[onward["status"] != "too far"]
    significant = onward[onward["status"] == "significant"]
    drawing.points(size=22, colour="#555555")
    if not onward.empty:
        label = f"{len(onward)} good continuations"
        drawing.strips(
            onward,
            facecolors="#ECECEC",
            edgecolors="#D8D8D8",
            linewidths=0.4,
            zorder=0,
            label=label,
        )
        label = f"{len(significant)} of them significant"
        drawing.strips(
            significant,
            facecolors=canvas.SKY + "0C",
            edgecolors=canvas.BLUE,
            linewidths=0.7,
            label=label,
        )
    drawing.strips(
        table,
        facecolors=canvas.ORANGE + "66",
        edgecolors=canvas.VERMILION,
        linewidths=1.5,
    )
    drawing.members([strip], "its points", size=22)

    own = drawing.outlines(table)[0]
    shown = np.vstack([own, *drawing.outlines(onward)])
    low, high = shown.min(axis=0), shown.max(axis=0)
    margin = (high - low) * [0.16, 0.2]
    ax.set(
        xlim=(low[0] - margin[0], high[0] + margin[0] / 4),
        ylim=(low[1] - margin[1], high[1] + margin[1] / 2),
    )

    row = table.iloc[0]
    title = f"{strip}: count {int(row['count'])}"
    if study.family.graphs:
        title = f"{strip}: {plural(int(row['count']), 'point')}, slope {row.slope:.3g}"
        _draw_measures(ax, row, own, margin)
    ax.set_title(title)
    canvas.legend_below(ax)
    return ax


def _draw_measures(ax: Axes, row: pd.Series, own: Floats, margin: Floats) -> None:
    """Mark the width and the thickness of a strip whose sides are vertical."""
    middle = (own + own[::-1])[: len(own) // 2] / 2
    ax.plot(*middle.T, "--", color=canvas.VERMILION, linewidth=1)
    below, left = own[:, 1].min() - margin[1] / 3, row.x_start - margin[0] / 4
    arrow = {"arrowstyle": "<->", "color": canvas.INK, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (row.x_start, below), (row.x_end, below), arrowprops=arrow)
    ax.annotate("", (left, own[0, 1]), (left, own[-1, 1]), arrowprops=arrow)
    label = partial(ax.annotate, textcoords="offset points", ha="center")
    label(f"w = {row.x_end - row.x_start:.3g}", (own[:, 0].mean(), below), (0, -13))
    label(f"t = {row.thickness:.3g}", (left, row.y_start), (-11, 0), rotation=90, va="center")


def _chosen(
    study: Study, j: Key | None, strips: StripsLike
) -> tuple[ClassSearch, list[Node] | None]:
    """The class to draw, and the user's own choice of its strips, if there is one."""
    if strips is None:
        return study.class_at(j), None
    if not (chosen := study.all_checked(strips)):
        return study.class_at(j), []
    if j is not None and study.class_at(j) is not study.class_of(chosen):
        raise InputError(f"The strips are not of class {j}. Leave j out.")
    return study.class_of(chosen), chosen


def plot_class(
    analysis: Analysis | Result,
    j: Key | None = None,
    ax: Axes | None = None,
    *,
    plane: tuple[int, int] = (0, 1),
    strips: StripsLike = None,
) -> Axes:
    """Draw the significant strips of class j over the points, with its longest run marked.

    With `strips`, a subgraph, a run or a table, it draws those and their points instead.

    j defaults to the class of the winning run. Of a huge class, the fullest strips are drawn. In
    space, `plane` says which two coordinates to show. With the method "evidence", the strips'
    shares shade the window, by the chance that the curve passes there.
    """
    study = canvas.study_in(analysis, "plot_class")
    search, chosen = _chosen(study, j, strips)
    j, ax = search.strip_class.key, canvas.axes(ax, canvas.figure_size(study))
    drawing = canvas.Canvas(ax, study, plane)
    if chosen is not None:
        return _draw_chosen(drawing, search, chosen)
    strips, run = search.strips, search.run
    shown = strips.nlargest(MOST_STRIPS, "count")
    drawing.points()
    if run and not study.method.by_count:
        shade(drawing, study.described(search, strips), search.strip_class)
        outline = {"facecolors": "none", "edgecolors": canvas.VERMILION, "linewidths": 0.8}
        drawing.strips(study.table(run), label=f"{study.method.best} ({len(run)})", **outline)
        canvas.legend_below(ax)
    elif run:
        opacity = float(np.clip(12 / len(shown) ** 0.6, 0.08, 0.8))
        part = "" if len(shown) == len(strips) else f"the fullest {len(shown):,} "
        style = {"facecolors": [(canvas.SKY, opacity / 4)], "edgecolors": [(canvas.BLUE, opacity)]}
        drawing.strips(shown, linewidths=0.6, label=f"{part}significant strips", **style)
        drawing.run(study.table(run), f"{study.method.best} ({len(run)})")
        canvas.legend_below(ax)
    ax.set_title(f"Class {j}: {plural(len(strips), 'significant strip')}")
    return ax


def _draw_chosen(drawing: canvas.Canvas, search: ClassSearch, chosen: list[Node]) -> Axes:
    drawing.points()
    if chosen:
        opacity = float(np.clip(3 / len(chosen) ** 0.6, 0.03, 0.4))
        style = {
            "facecolors": [(canvas.SKY, opacity)],
            "edgecolors": canvas.BLUE,
            "linewidths": 0.7,
        }
        drawing.strips(search.strip_class.table(chosen), label="the strips", **style)
        drawing.members(chosen, "their points")
        canvas.legend_below(drawing.ax)
    drawing.ax.set_title(f"Class {search.strip_class.key}: {plural(len(chosen), 'chosen strip')}")
    return drawing.ax


def plot_graph(
    analysis: Analysis | Result,
    j: Key | None = None,
    ax: Axes | None = None,
    *,
    strips: StripsLike = None,
) -> Axes:
    """Draw the significance graph of class j, with its longest run marked.

    Each column is a layer, in which the strips are stacked by height and then by slope. j defaults
    to the class of the winning run. Of a huge graph, an even sample of the edges is drawn. With
    `strips`, a subgraph, a run or a table, it draws those, and the best run among them; any that
    are not significant have no edges.
    """
    from matplotlib.collections import LineCollection
    from matplotlib.ticker import MaxNLocator

    ax, study = canvas.axes(ax, (8, 5.5)), canvas.study_in(analysis, "plot_graph")
    search, chosen = _chosen(study, j, strips)
    j, strips, edges, run = search.strip_class.key, search.strips, search.edges, search.run
    if chosen is not None:
        wanted, every = set(chosen), search.strip_class.nodes(strips)
        rows = np.flatnonzero([node in wanted for node in every])
        edges = edges_among(rows, len(strips), edges)
        others = study.counted(sorted(wanted.difference(every)))
        strips = pd.concat([strips.iloc[rows], others], ignore_index=True)
        run = search.best_run(search.graph().subgraph(wanted))
    layer = search.strip_class.layers(strips)
    layers = strips.groupby(layer)["count"]
    height = (layers.cumcount() + 1) / (layers.transform("size") + 1)
    places = np.column_stack([layer, height])

    drawn = edges[:: max(1, -(-len(edges) // MOST_EDGES))]
    opacity = float(np.clip(8 / max(1, len(drawn)) ** 0.6, 0.03, 0.7))
    ax.add_collection(
        LineCollection(list(places[drawn]), colors=canvas.BLUE, alpha=opacity, linewidths=0.8)
    )
    if len(edges) <= MOST_ARROWS:
        tails, steps = places[edges[:, 0]], np.diff(places[edges], axis=1)[:, 0]
        heads = *(tails + 0.6 * steps).T, *(0.15 * steps).T
        arrows = ax.quiver(*heads, angles="xy", scale_units="xy", scale=1, width=0.002, headwidth=7)
        arrows.set(color=canvas.BLUE, alpha=opacity)
    size = float(np.clip(1500 / max(1, len(strips)), 4, 50))
    ax.scatter(
        places[:, 0],
        places[:, 1],
        s=size,
        color=canvas.BLUE,
        linewidths=0,
        zorder=2,
        label="significant strip",
    )
    if run:
        on_run = search.strip_class.table(run).merge(strips.reset_index())["index"].to_numpy()
        x, y = places[on_run].T
        ax.plot(
            x,
            y,
            "s-",
            color=canvas.VERMILION,
            linewidth=2.5,
            markersize=7,
            label=f"{study.method.best}, with its counts",
        )
        for row in on_run[:40]:
            ax.annotate(
                str(strips["count"].iloc[row]),
                places[row],
                (0, 9),
                textcoords="offset points",
                ha="center",
                weight="bold",
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85},
            )
        canvas.legend_below(ax)
    part = "" if len(drawn) == len(edges) else f" ({len(drawn):,} drawn)"
    ax.set_title(f"Class {j}: {plural(len(strips), 'strip')}, {plural(len(edges), 'edge')}{part}")
    first, last = (layer.min(), layer.max()) if chosen else (0, search.strip_class.most_strips - 1)
    ax.set(xlim=(first - 0.5, last + 0.5), ylim=(0, 1.04), yticks=[])
    ax.set(xlabel=search.strip_class.layer_name, ylabel="strips of the column, lowest first")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return ax
