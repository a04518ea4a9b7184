"""A class's graph, in layers by column."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from multiscale_runs.analysis.analysis import Analysis, study_of
from multiscale_runs.basics import plural
from multiscale_runs.engine import Key
from multiscale_runs.view import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_EDGES = 20_000


def plot_graph(analysis: Analysis, j: Key | None = None, ax: Axes | None = None) -> Axes:
    """Draw the significance graph of class j, with its longest run marked.

    Each column is a layer, in which the strips are stacked by height and then by slope. j defaults
    to the class of the winning run. Of a huge graph, an even sample of the edges is drawn.
    """
    from matplotlib.collections import LineCollection
    from matplotlib.ticker import MaxNLocator

    ax, study = canvas.axes(ax, (8, 5.5)), study_of(analysis)
    search = study.class_at(j)
    j, strips, edges = search.strip_class.key, search.strips, search.edges
    layer = search.strip_class.layers(strips)
    layers = strips.groupby(layer)["count"]
    height = (layers.cumcount() + 1) / (layers.transform("size") + 1)
    places = np.column_stack([layer, height])

    drawn = edges[:: max(1, -(-len(edges) // MOST_EDGES))]
    opacity = float(np.clip(8 / max(1, len(drawn)) ** 0.6, 0.03, 0.7))
    ax.add_collection(
        LineCollection(list(places[drawn]), colors=canvas.BLUE, alpha=opacity, linewidths=0.8)
    )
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
    if search.run:
        on_run = strips.set_index(list(search.run[0]._fields)).index.get_indexer(search.run)
        x, y = places[on_run].T
        ax.plot(
            x,
            y,
            "s-",
            color=canvas.VERMILION,
            linewidth=2.5,
            markersize=7,
            label=f"{study.method.name} run, with its counts",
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
    ax.set(xlim=(-0.5, search.strip_class.most_strips - 0.5), ylim=(0, 1.04), yticks=[])
    ax.set(xlabel=search.strip_class.layer_name, ylabel="strips of the column, lowest first")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return ax
