"""The picture of a result."""

from __future__ import annotations

from typing import TYPE_CHECKING

from multiscale_runs.outcome import report
from multiscale_runs.result import Result
from multiscale_runs.view import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_result(result: Result, ax: Axes | None = None, *, plane: tuple[int, int] = (0, 1)) -> Axes:
    """Draw the points, the best run and the points in it; after a rejection, the curve too.

    Further filaments are drawn as well. In space, `plane` says which two coordinates to show.

    >>> from multiscale_runs import detect, simulate
    >>> ax = plot_result(detect(simulate.filament(1024, "line", on_curve=100, rng=0)))
    >>> ax.get_title()
    'Curve found: longest run ...'
    """
    ax = canvas.axes(ax, canvas.figure_size(result.analysis))
    canvas.Canvas(ax, result.analysis, plane).points()
    for each in (result, *(other for other in result.further if other.reject)):
        analysis, run = each.analysis, each.analysis.longest_run()
        hide = "" if each is result else "_"  # matplotlib leaves such labels out of the legend
        if run:
            drawing = canvas.Canvas(ax, analysis, plane)
            drawing.run(each.run, f"{hide}best run, class {analysis._or_winner(None)}")
            drawing.members(run, f"{hide}its points")
        if each.reject:
            x, y = analysis._cloud.window.unwrap(each.curve.to_numpy())[:, plane].T
            ax.plot(x, y, color=canvas.BLUE, lw=1.6, zorder=3, label=f"{hide}estimated curve")
    if not result.run.empty:
        canvas.legend_below(ax)
    headline, evidence = report.headline(result), report.short_evidence(result)
    gap = "\n" if len(headline + evidence) > 55 else " "
    ax.set_title(f"{headline}:{gap}{evidence}", fontsize=13)
    return ax
