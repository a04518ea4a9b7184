"""The picture of a result."""

from __future__ import annotations

from typing import TYPE_CHECKING

from multiscale_runs.decision import report
from multiscale_runs.decision.result import Result, finding_of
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
    finding = finding_of(result)
    ax = canvas.axes(ax, canvas.figure_size(finding.study))
    canvas.Canvas(ax, finding.study, plane).points()
    for each in (finding, *(other for other in finding.further if other.decision.reject)):
        study, drawing = each.study, canvas.Canvas(ax, each.study, plane)
        hide = "" if each is finding else "_"  # matplotlib leaves such labels out of the legend
        if study.search.run:
            drawing.run(each.run, f"{hide}best run, class {study.class_at(None).strip_class.key}")
            drawing.members(study.search.run, f"{hide}its points")
        if each.decision.reject:
            x, y = study.cloud.window.from_unit(each.fit.line)[:, plane].T
            ax.plot(x, y, color=canvas.BLUE, lw=1.6, zorder=3, label=f"{hide}estimated curve")
    if not result.run.empty:
        canvas.legend_below(ax)
    headline, evidence = report.headline(finding), report.short_evidence(finding)
    gap = "\n" if len(headline + evidence) > 55 else " "
    ax.set_title(f"{headline}:{gap}{evidence}", fontsize=13)
    return ax
