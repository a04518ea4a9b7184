"""What every picture shares: colours, axes in the user's units, points and strips."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from multiscale_runs.analysis import Analysis
from multiscale_runs.arrays import Floats
from multiscale_runs.strips import Strip

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From Okabe and Ito's palette, which readers without colour vision can tell apart.
BLUE, SKY, ORANGE, VERMILION = "#0072B2", "#56B4E9", "#E69F00", "#D55E00"
GREY, INK = "#8A8A8A", "#1A1A1A"


def axes(ax: Axes | None, size: tuple[float, float] = (7, 5)) -> Axes:
    """Return `ax`, or the axes of a new pyplot figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size, layout="constrained")[1]


def figure_size(analysis: Analysis) -> tuple[float, float]:
    """A wide figure for a wide window, else a nearly square one."""
    width, height = analysis._cloud.window.extent[:2]
    return (11, 5) if 1.8 < width / height < 20 else (7, 7.4)


def draw_points(ax: Axes, analysis: Analysis, **style: Any) -> None:
    """Draw the whole cloud, and fit the axes to the window."""
    cloud = analysis._cloud
    size = float(np.clip(8000 / analysis.n, 0.5, 30))
    style = {"s": size, "color": GREY, "linewidths": 0, "rasterized": analysis.n > 20_000, **style}
    ax.scatter(cloud.coordinates[:, 0], cloud.coordinates[:, 1], zorder=1.5, **style)
    ax.set(xlim=analysis.window[:2], ylim=analysis.window[2:4])
    if cloud.window.first_longitude is not None:
        ax.xaxis.set_major_formatter(lambda x, _: f"{cloud.window.wrap(np.array([x, 0]))[0]:g}")
    if (polygon := cloud.window.polygon) is not None:
        for ring in getattr(polygon.boundary, "geoms", [polygon.boundary]):
            ax.plot(*ring.xy, color=INK, linewidth=0.8)
    # Column names are the user's text, in which a dollar sign does not start a formula.
    ax.set_xlabel(cloud.names[0], parse_math=False)
    ax.set_ylabel(cloud.names[1], parse_math=False)


def draw_members(
    ax: Axes, analysis: Analysis, strips: list[Strip], label: str, **style: Any
) -> None:
    """Draw the points that lie in strips of one class, darker than the rest."""
    held = analysis._cloud.coordinates[analysis._class(strips[0].j).held_by(strips)]
    style = {"s": float(np.clip(12_000 / analysis.n, 1, 30)), "color": INK, **style}
    ax.scatter(held[:, 0], held[:, 1], linewidths=0, zorder=4, label=label, **style)


def outlines(analysis: Analysis, strips: pd.DataFrame) -> Floats:
    """The corners of strips of one class, anticlockwise, in the user's units."""
    return analysis._outlines(strips)


def draw_strips(ax: Axes, analysis: Analysis, strips: pd.DataFrame, **style: Any) -> None:
    """Draw strips of one class at their true size."""
    from matplotlib.collections import PolyCollection

    ax.add_collection(PolyCollection(list(outlines(analysis, strips)), **style), autolim=False)


def draw_run(ax: Axes, analysis: Analysis, run: pd.DataFrame, label: str) -> None:
    """Draw a run. A halo of fixed width shows even strips that are thinner than a pixel."""
    halo = {"facecolors": "none", "edgecolors": "#FBE3B0", "linewidths": 13, "joinstyle": "round"}
    draw_strips(ax, analysis, run, zorder=0.5, **halo)
    solid = {"facecolors": ORANGE + "99", "edgecolors": VERMILION, "linewidths": 1.2}
    draw_strips(ax, analysis, run, zorder=2, label=label, **solid)


def legend_below(ax: Axes, columns: int = 4) -> None:
    """Put the legend under the axes, where it hides no data."""
    from matplotlib.transforms import offset_copy

    below = offset_copy(ax.transAxes, ax.get_figure(root=True), y=-34, units="points")
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=columns,
        frameon=False,
        columnspacing=1.2,
        handletextpad=0.5,
    )
