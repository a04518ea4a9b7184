"""Pictures of strips over the points: one up close, a class, or the user's own choice."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from multiscale_runs.analysis.analysis import Analysis
from multiscale_runs.analysis.explanation import continuations
from multiscale_runs.analysis.inspection import any_strips
from multiscale_runs.analysis.study import StripLike, StripsLike
from multiscale_runs.basics import Floats, plural
from multiscale_runs.decision.result import Result
from multiscale_runs.engine import ClassSearch, Key
from multiscale_runs.view import canvas
from multiscale_runs.view.colouring import ColourBy, colours_of, values_of
from multiscale_runs.view.shares import shade

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_STRIPS = 5000
MOST_LABELS = 40  # of strips that fall short


def plot_strip(
    analysis: Analysis | Result, strip: StripLike, ax: Axes | None = None, *, j: Key | None = None
) -> Axes:
    """Draw one strip up close, with its measurements, its points and its good continuations.

    Parameters
    ----------
    analysis : Analysis or Result
        What `analyze`, `detect` or `find` returned.
    strip : Strip, tuple or row of a table
        It need not be significant.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    j : int, optional
        The class. It is needed for a strip of `paper.py`, which is (k, l1, l2) alone.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If there is no such strip, or if j is needed and not given.

    Examples
    --------
    >>> from multiscale_runs import analyze
    >>> analysis = analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
    >>> plot_strip(analysis, (0, 2, 4), j=3).get_title()
    'Strip(j=3, k=0, l1=2, l2=4): 8 points, slope 2'
    """
    study = canvas.study_in(analysis, "plot_strip")
    strip = study.checked(strip, j)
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


def plot_class(
    analysis: Analysis | Result,
    j: Key | None = None,
    ax: Axes | None = None,
    *,
    plane: tuple[int, int] = (0, 1),
    strips: StripsLike = None,
    color_by: ColourBy = None,
) -> Axes:
    """Draw the significant strips of class j over the points, with its best run marked.

    Of a huge class, the fullest 5000 strips are drawn. With the method "evidence" and no
    `color_by`, each place is shaded by the posterior probability that the curve passes there.

    Parameters
    ----------
    analysis : Analysis or Result
        What `analyze`, `detect` or `find` returned.
    j : int or tuple, optional
        The class; by default that of `strips`, or else that of the winning run. It is needed for
        the strips of `paper.py`, which are (k, l1, l2) alone.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    plane : pair of int, default (0, 1)
        In space, which two coordinates to show.
    strips : networkx graph, DataFrame, run or list of runs, optional
        Draw all of these strips and their points instead. Those that are not significant
        are dashed, and labelled with their counts and the counts that they need. If the strips
        are of several classes, each class has its own colour, unless `color_by` is given.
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
    >>> runs = [analysis.longest_run(2), analysis.longest_run(3)]
    >>> plot_class(analysis, strips=runs, color_by="count").get_title()
    'Classes 2 and 3: 12 chosen strips'
    """
    study = canvas.study_in(analysis, "plot_class")
    if strips is None:
        search = study.class_at(j)
        classes, chosen = [search], search.strip_class.nodes(search.strips)
    else:
        chosen = study.all_checked(strips, j)
        classes = list(study.by_class(chosen)) or [study.class_at(j)]
    values = None
    if chosen and color_by is not None:
        values = values_of(study, chosen, strips, color_by, j)
    elif len(classes) > 1:
        keys = [classes[0].strip_class.key_of(strip) for strip in chosen]
        values = pd.Series(keys, dtype="category", name="class")

    ax = canvas.axes(ax, canvas.figure_size(study))
    drawing = canvas.Canvas(ax, study, plane)
    drawing.points()
    short = pd.DataFrame()
    if chosen and strips is None:
        _draw_class(drawing, search, values)
    elif chosen:
        fill = float(np.clip(3 / len(chosen) ** 0.6, 0.03, 0.4))
        table = any_strips(study, chosen)
        short = table[~table["significant"]]
        if values is None:
            table = table[table["significant"]]
        if len(table):
            _draw_strips(
                drawing, table, values, fill, 1, "significant" if len(short) else "the strips"
            )
        _draw_short(drawing, short)
        drawing.members(chosen, "their points")
    canvas.legend_below(ax, 3)
    noun = "significant strip" if strips is None else "chosen strip"
    title = f"{canvas.named(classes)}: {plural(len(chosen), noun)}"
    title += f", {len(short)} not significant" if len(short) else ""
    cut = strips is None and values is not None and len(chosen) > MOST_STRIPS
    ax.set_title(f"{title} (the fullest {MOST_STRIPS:,} drawn)" if cut else title)
    return ax


def _draw_short(drawing: canvas.Canvas, strips: pd.DataFrame) -> None:
    """Mark strips that are not significant. A label such as "7 of 9" is a count and its need."""
    if strips.empty:
        return
    style = {"facecolors": "none", "edgecolors": canvas.VERMILION, "linestyles": "--"}
    drawing.strips(strips, linewidths=1.3, zorder=3, label="not significant", **style)
    labelled = strips.nlargest(MOST_LABELS, "count")
    rows = zip(labelled["count"], labelled["needs"], drawing.outlines(labelled), strict=True)
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.85}
    for count, needs, outline in rows:
        drawing.ax.annotate(
            f"{count} of {needs}" if count < needs else f"count {count}",
            (outline[:, 0].mean(), outline[:, 1].max()),
            (0, 4),
            textcoords="offset points",
            ha="center",
            color=canvas.VERMILION,
            size="small",
            bbox=box,
            zorder=6,
        )


def _draw_class(drawing: canvas.Canvas, search: ClassSearch, values: pd.Series | None) -> None:
    study, strips = drawing.study, search.strips
    run, label = search.strip_class.table(search.run), f"{study.method.best} ({len(search.run)})"
    if values is None and not study.method.by_count:
        shade(drawing, study.described(search, strips), search.strip_class)
    else:
        shown = strips.nlargest(MOST_STRIPS, "count")
        opacity = float(np.clip(12 / len(shown) ** 0.6, 0.08, 0.8))
        part = "" if len(shown) == len(strips) else f"the fullest {len(shown):,} "
        values = None if values is None else values[shown.index]
        _draw_strips(drawing, shown, values, opacity / 4, opacity, f"{part}significant strips")
    if values is None and study.method.by_count:
        drawing.run(run, label)
    else:  # in outline, since a fill would hide the colours
        outline = {"facecolors": "none", "edgecolors": canvas.VERMILION, "linewidths": 0.8}
        drawing.strips(run, label=label, **outline)


def _draw_strips(
    drawing: canvas.Canvas,
    strips: pd.DataFrame,
    values: pd.Series | None,
    fill: float,
    border: float,
    label: str,
) -> None:
    """`fill` and `border` are opacities. A border that shows a value is opaque, as the bar is."""
    faces, borders = [(canvas.SKY, fill)], [(canvas.BLUE, border)]
    if values is not None:
        colours = colours_of(values, drawing.ax)
        order = np.arange(len(strips))
        if values.dtype.kind in "iuf":  # the largest values go on top
            order = values.reset_index(drop=True).sort_values(na_position="first").index.to_numpy()
        strips, label = strips.iloc[order], f"_{label}"  # no one colour stands for them in a legend
        faces, borders = ([(rgba, alpha) for rgba in colours[order]] for alpha in (fill, 1.0))
    drawing.strips(strips, facecolors=faces, edgecolors=borders, linewidths=0.7, label=label)
