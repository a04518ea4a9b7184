"""Pictures of a result: its run over the points, its classes, and the null distribution."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from multiscale_runs.analysis.analysis import Analysis
from multiscale_runs.basics import InputError
from multiscale_runs.basics.writing import replacing
from multiscale_runs.decision.outcome import Outcome
from multiscale_runs.decision.report import Report
from multiscale_runs.decision.result import Result, report_of
from multiscale_runs.finding.report import FindReport
from multiscale_runs.nulls.distribution import NullDistribution, null_of
from multiscale_runs.view import canvas
from multiscale_runs.view.box import draw_box
from multiscale_runs.view.curves import draw_curves
from multiscale_runs.view.frame import plot_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes

THINNEST_BAND = 0.002  # half-width, as a fraction of the window; a line hides a thinner band
NO_FIND = "best run, not accepted as a curve"


def plot_result(
    result: Result | Analysis, ax: Axes | None = None, *, plane: tuple[int, int] = (0, 1)
) -> Axes:
    """Draw the points, the best run and the points in it; after a rejection, the curve too.

    For `find`, each curve and its points get a colour, and the network's nodes are marked. A run
    that failed its test is grey.

    Parameters
    ----------
    result : Result or Analysis
        What `detect`, `find` or `analyze` returned. An analysis has no curve to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    plane : pair of int, default (0, 1)
        In space, which two coordinates to show. A surface is drawn in three dimensions, unless
        `plane` is changed or `ax` is flat.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If `result` is something else, or if `plane` is not two of the coordinates.

    Examples
    --------
    >>> from multiscale_runs import detect, simulate
    >>> ax = plot_result(detect(simulate.filament(1024, "line", on_curve=100, rng=0)))
    >>> ax.get_title()
    'Curve found: longest run ...'
    """
    report = report_of(result) if isinstance(result, Result) else None
    answer = report.answer if report else None
    curves_of_find = isinstance(report, FindReport) and bool(report.answer.found)
    first = answer.study if answer and curves_of_find else canvas.study_in(result, "plot_result")
    solid = first.family.finds == "surface" and (ax.name == "3d" if ax else plane == (0, 1))
    ax = canvas.axes(ax, canvas.figure_size(first), "3d" if solid else None)
    found = [each for each in answer.outcomes if each.decision.reject] if answer else []
    if solid:
        draw_box(ax, first, [each.fit for each in found])
    else:
        drawing = canvas.Canvas(ax, first, plane)
        drawing.points()
        if answer and curves_of_find:
            draw_curves(drawing, answer)
        elif report and is_no_find(report):
            _draw_failed(drawing)
        else:
            _draw_runs(drawing, found)
    if curves_of_find or first.search.run:
        canvas.legend_below(ax)
    if report:
        headline, evidence = report.headline(), report.evidence()
    else:
        headline, evidence = "No decision yet", first.method.describe(first.search.statistic)
    gap = "\n" if len(headline + evidence) > 55 else " "
    ax.set_title(f"{headline}:{gap}{evidence}", fontsize=13)
    return ax


def is_no_find(report: Report) -> bool:
    """Whether the first run is drawn as one that was not accepted as a curve.

    If `detect` rejects but doubts that the cause is a curve, the run is still drawn in full.
    """
    rejected = any(each.decision.reject for each in report.answer.outcomes)
    return report.answer.first.verdict != "curve" and (
        isinstance(report, FindReport) or not rejected
    )


def _draw_failed(drawing: canvas.Canvas) -> None:
    """Grey and dashed: a run that failed the test must not look like a detection."""
    if run := drawing.study.search.run:
        outline = {"facecolors": "none", "edgecolors": "#444444", "linestyles": "--"}
        table = drawing.study.class_of(run).strip_class.table(run)
        drawing.strips(table, linewidths=0.9, label=NO_FIND, **outline)


def _draw_runs(first: canvas.Canvas, found: list[Outcome]) -> None:
    for study in (first.study, *(each.study for each in found[1:])):
        drawing, run = replace(first, study=study), study.search.run
        hide = "" if study is first.study else "_"  # the legend leaves out labels with a "_"
        if run:
            key = study.class_at(None).strip_class.key
            drawing.run(study.class_of(run).strip_class.table(run), f"{hide}best run, class {key}")
            drawing.members(run, f"{hide}its points")
    visible = any(each.fit.error.max(initial=0) > THINNEST_BAND for each in found)
    banded = " and 95% band" * (visible and len(first.study.cloud.names) == 2)
    for each in found:
        label = f"estimated {first.study.family.finds}{banded}" if each is found[0] else "_"
        first.curve(each.fit, label)


def save_results(results: Sequence[Result], path: Path) -> None:
    """Draw the results side by side; one in space on three planes, and an image with its sky."""
    from matplotlib.figure import Figure

    study = report_of(results[0]).answer.study
    planes = list(combinations(range(len(study.cloud.names)), 2))[:3]
    panels = list(product(results, planes))
    width, height = canvas.figure_size(study)
    frame = getattr(study.cloud, "frame", None)
    size = 0.85 * width * (len(panels) + bool(frame)), 0.85 * height
    whole = figure = Figure(figsize=size, layout="constrained")
    if frame:
        figure, beside = whole.subfigures(1, 2, squeeze=False)[0]
        plot_frame(frame, beside)
    for place, (result, plane) in enumerate(panels, 1):
        solid = study.family.finds == "surface" and plane == (0, 1)
        ax = figure.add_subplot(1, len(panels), place, projection="3d" if solid else None)
        plot_result(result, ax, plane=plane)
    with replacing(path) as draft:
        whole.savefig(draft, dpi=170)


def plot_lengths(analysis: Analysis | Result, ax: Axes | None = None) -> Axes:
    """Draw each class's candidate for the statistic: a length or a score. It computes them all.

    Parameters
    ----------
    analysis : Analysis or Result
        What `analyze`, `detect` or `find` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        With a bar for each class. That of the winning run has another colour.

    Raises
    ------
    InputError
        If `analysis` is something else.

    Examples
    --------
    >>> from multiscale_runs import analyze
    >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
    >>> plot_lengths(analysis).get_title()
    'The statistic is 8'
    """
    study = canvas.study_in(analysis, "plot_lengths")
    analysis = Analysis(study)
    labels, method = [str(j) for j in analysis.classes], study.method
    many = len("".join(labels)) > 45  # too much text to stand side by side
    ax = canvas.axes(ax, (11 if many else 7, 4))
    winner = study.class_at(None).strip_class.key
    values = analysis.summary()["length" if method.whole else "score"].clip(lower=0)
    colours = [canvas.VERMILION if j == winner else canvas.SKY for j in analysis.classes]
    bars = ax.bar(labels, values, color=colours)
    ax.bar_label(bars, fmt="%.0f", padding=2)
    fields = ", ".join(study.settings.classes[0].named_by)
    ax.set(xlabel=f"class {fields} (long and thin to short and thick)", ylabel=method.measure)
    ax.set(title=f"The statistic is {analysis.statistic:.4g}", ylim=(0, 1.15 * max(1, *values)))
    ax.tick_params(axis="x", labelrotation=90 if many else 0)
    ax.locator_params(axis="y", integer=True)
    return ax


def plot_null(source: Result | NullDistribution, ax: Axes | None = None) -> Axes:
    """Draw the null distribution; given a result, with its observed value.

    For a result this simulates all `n_resamples` clouds that are not in the cache yet.

    Parameters
    ----------
    source : Result or NullDistribution
        What `detect`, `find` or `null_distribution` returned.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        With a bar for each whole number. A statistic of your own gets a histogram.

    Raises
    ------
    InputError
        If `source` is something else.

    Examples
    --------
    >>> from multiscale_runs import null_distribution
    >>> plot_null(null_distribution(64, n_resamples=19)).get_xlabel()
    'strips in the longest run'
    """
    if not isinstance(source, Result | NullDistribution):
        raise InputError(
            f"plot_null needs simulated clouds, which {type(source).__name__} has not. Give it the "
            "result of detect, find or null_distribution."
        )
    null = source.null_distribution() if isinstance(source, Result) else source
    ax, table = canvas.axes(ax, (7, 4)), null.table().query("clouds > 0")
    ax.set(ylabel="clouds", title=repr(null).splitlines()[0])
    if null_of(null).own_statistic is not None:  # whose scale is not known
        finite = np.isfinite(null.statistics)
        ax.hist(null.statistics[finite], "sqrt", color=canvas.SKY)
        left_out = f" (infinite in {np.sum(~finite):,} more clouds)" * (not finite.all())
        ax.set_xlabel(f"your statistic{left_out}")
        return ax
    method = null_of(null).settings.method
    middles = table["statistic"] + (0 if method.whole else 0.5)  # scores are rounded down
    bars = ax.bar(middles, table["clouds"], color=canvas.SKY, label="null clouds")
    shown = [*middles, *([source.analysis.statistic] if isinstance(source, Result) else [])]
    if max(shown) - min(shown) < 15:  # narrower bars leave no room for their numbers
        ax.bar_label(bars, padding=2)
    if isinstance(source, Result):
        label = f"observed: {shown[-1]:.4g}"
        ax.axvline(shown[-1], color=canvas.VERMILION, linewidth=2.5, label=label)
        canvas.legend_below(ax)
    ax.set_xlabel(method.measure)
    ax.margins(x=0.1, y=0.12)
    ax.locator_params(integer=True)
    return ax
