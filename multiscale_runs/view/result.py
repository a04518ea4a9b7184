"""The picture of a result."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from multiscale_runs import report
from multiscale_runs.detection import Result
from multiscale_runs.view import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_result(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the points, the best run and the points in it; after a rejection, the curve too.

    >>> from multiscale_runs import detect, simulate
    >>> ax = plot_result(detect(simulate.filament(1024, "line", on_curve=100, rng=0)))
    >>> ax.get_title()
    'Curve found: longest run ...'
    """
    analysis = result.analysis
    ax = canvas.axes(ax, canvas.figure_size(analysis))
    canvas.draw_points(ax, analysis)
    run = analysis.longest_run()
    if run:
        canvas.draw_run(ax, analysis, result.run, f"best run (class {run[0].j})")
        search = analysis._class(run[0].j)
        held = np.any([search.strip_class.holds(strip, search.grid) for strip in run], axis=0)
        x, y = analysis._cloud.coordinates[held].T
        size = float(np.clip(12_000 / analysis.n, 1, 30))
        ax.scatter(x, y, s=size, color=canvas.INK, linewidths=0, zorder=4, label="its points")
        if result.reject:
            x, y = result.curve.to_numpy().T
            ax.plot(x, y, color=canvas.BLUE, linewidth=1.6, zorder=3, label="estimated curve")
        canvas.legend_below(ax)
    ax.set_title(f"{report.headline(result)}: {report.short_evidence(result)}", fontsize=13)
    return ax
