"""The statistic: by class, and by chance."""

from __future__ import annotations

from typing import TYPE_CHECKING

from multiscale_runs.analysis import Analysis
from multiscale_runs.calibration import NullDistribution
from multiscale_runs.detection import Result
from multiscale_runs.view import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_lengths(analysis: Analysis, ax: Axes | None = None) -> Axes:
    """Draw the length of the longest run in each class. This computes every class."""
    ax = canvas.axes(ax, (7, 4))
    winner = analysis._or_winner(None)
    lengths = [len(analysis.longest_run(j)) for j in analysis.classes]
    colours = [canvas.VERMILION if j == winner else canvas.SKY for j in analysis.classes]
    ax.bar_label(ax.bar([str(j) for j in analysis.classes], lengths, color=colours), padding=2)
    ax.set(xlabel="class j (long and thin to short and thick)", ylabel="strips in the longest run")
    ax.set(title=f"The statistic is {analysis.statistic}", ylim=(0, 1.15 * max(1, *lengths)))
    ax.locator_params(axis="y", integer=True)
    return ax


def plot_null(source: Result | NullDistribution, ax: Axes | None = None) -> Axes:
    """Draw the null distribution; given a result, with its observed value.

    For a result this simulates all `n_resamples` clouds that are not in the cache yet.
    """
    null = source.null_distribution() if isinstance(source, Result) else source
    ax, table = canvas.axes(ax, (7, 4)), null.table().query("clouds > 0")
    bars = ax.bar(table["statistic"], table["clouds"], color=canvas.SKY, label="null clouds")
    ax.bar_label(bars, padding=2)
    if isinstance(source, Result):
        label = f"observed: {source.statistic}"
        ax.axvline(source.statistic, color=canvas.VERMILION, linewidth=2.5, label=label)
        canvas.legend_below(ax)
    ax.set(xlabel="strips in the longest run", ylabel="clouds", title=null._title())
    ax.margins(x=0.1, y=0.12)
    ax.locator_params(integer=True)
    return ax
