"""The picture of a result."""

from __future__ import annotations

from typing import TYPE_CHECKING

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
        canvas.draw_members(ax, analysis, run, "its points")
        if result.reject:
            x, y = analysis._cloud.window.unwrap(result.curve.to_numpy()).T
            ax.plot(x, y, color=canvas.BLUE, linewidth=1.6, zorder=3, label="estimated curve")
        canvas.legend_below(ax)
    ax.set_title(f"{report.headline(result)}: {report.short_evidence(result)}", fontsize=13)
    return ax
