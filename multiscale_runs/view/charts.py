"""The statistic: by class, and by chance."""

from __future__ import annotations

from typing import TYPE_CHECKING

from multiscale_runs.analysis.analysis import Analysis, study_of
from multiscale_runs.decision.result import Result
from multiscale_runs.nulls.distribution import NullDistribution, null_of
from multiscale_runs.view import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_lengths(analysis: Analysis, ax: Axes | None = None) -> Axes:
    """Draw each class's candidate for the statistic: a length or a score. It computes them all."""
    study = study_of(analysis)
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
    """
    null = source.null_distribution() if isinstance(source, Result) else source
    ax, table = canvas.axes(ax, (7, 4)), null.table().query("clouds > 0")
    method = null_of(null).settings.method
    middles = table["statistic"] + (0 if method.whole else 0.5)  # scores are rounded down
    bars = ax.bar(middles, table["clouds"], color=canvas.SKY, label="null clouds")
    ax.bar_label(bars, padding=2)
    if isinstance(source, Result):
        label = f"observed: {source.statistic:.4g}"
        ax.axvline(source.statistic, color=canvas.VERMILION, linewidth=2.5, label=label)
        canvas.legend_below(ax)
    ax.set(xlabel=method.measure, ylabel="clouds", title=repr(null).splitlines()[0])
    ax.margins(x=0.1, y=0.12)
    ax.locator_params(integer=True)
    return ax
