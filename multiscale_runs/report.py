"""Results and analyses in words, as text and as HTML."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from multiscale_runs.analysis import Analysis
    from multiscale_runs.detection import Result


BACKGROUNDS = {
    "uniform": "uniform points",
    "smooth": "points from a smooth density fitted to the data",
    "density": "points from the given density",
    "map": "points from the given map",
    "catalogue": "points from the given catalogue",
}


def as_text(result: Result, *, with_warnings: bool = True) -> str:
    """The verdict, and under it a labelled line for each fact."""
    return as_lines(verdict(result), facts(result) + (cautions(result) if with_warnings else []))


def as_lines(title: str, rows: list[tuple[str, str]]) -> str:
    lines = [
        textwrap.fill(text, 100, initial_indent=f"  {label:<10}", subsequent_indent=" " * 12)
        for label, text in rows
    ]
    return "\n".join([title, *lines])


def as_html(title: str, rows: list[tuple[str, str]]) -> str:
    """The same for a notebook. The classes keep MathJax from reading a name as a formula."""
    left = 'style="text-align: left; vertical-align: top"'
    cells = "".join(
        f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(text)}</td></tr>"
        for label, text in rows
    )
    body = f"<p><strong>{escape(title)}</strong></p><table>{cells}</table>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def of_analysis(analysis: Analysis) -> tuple[str, list[tuple[str, str]]]:
    """The settings, and the statistic if it is known. Showing an analysis computes nothing."""
    strips = (
        f"{len(analysis.classes)} classes, j = 0 to {analysis.depth}; a strip is significant with "
        f"more than {plural(analysis.count_threshold, 'point')}."
    )
    run = vars(analysis._search).get("run")
    best = "Not computed yet: ask for .statistic, .longest_run() or .summary()."
    if run is not None:
        best = plural(len(run), "strip") + (f" of class j = {run[0].j}." if run else ".")
    return "Analysis", [("Searched", searched(analysis)), ("Strips", strips), ("Best run", best)]


def cautions(result: Result) -> list[tuple[str, str]]:
    return [("Warning", warning) for warning in result.warnings]


def headline(result: Result) -> str:
    if not result.reject:
        return "No curve found"
    return "Possible curve, but see the warning" if result._doubtful else "Curve found"


def verdict(result: Result) -> str:
    rule = "by the rule L > L*" if result.level is None else f"at level {result.level:g}"
    null = (
        "uniformity" if result.analysis._settings.background.kind == "uniform" else "the background"
    )
    return f"{headline(result)}: {null} is {'' if result.reject else 'not '}rejected {rule}."


def facts(result: Result) -> list[tuple[str, str]]:
    return [
        ("How sure", _certainty(result)),
        *_run(result),
        ("Searched", searched(result.analysis)),
    ]


def short_evidence(result: Result) -> str:
    """The statistic and the p-value, for a title."""
    length = f"longest run {plural(result.statistic, 'strip')}"
    if result.pvalue is None:
        return f"{length}, L* = {result.length_threshold:g}"
    return f"{length}, p {'≤' if result.pvalue_method == 'bound' else '='} {result.pvalue:.2g}"


def _certainty(result: Result) -> str:
    if result.pvalue is None:
        relation = "is above" if result.reject else "is not above"
        text = f"L = {result.statistic} {relation} L* = {result.length_threshold:g}."
        if result.pvalue_bound is not None and result.pvalue_bound < 1:
            text += f" A proven bound gives p <= {result.pvalue_bound:.2g}."
        return text
    points = BACKGROUNDS[result.analysis._settings.background.kind]
    rounded = ", rounded like the data," if result._null.rounding else ""
    meaning = f"the chance that {points}{rounded} give a run at least this long"
    if result.pvalue_method == "bound":
        return f"p <= {result.pvalue:.2g}, {meaning} (a proven bound)."
    source = f" (from {result.n_simulated:,} simulated clouds)" if result.n_simulated else ""
    return f"p = {result.pvalue:.2g}, {meaning}{source}."


def _run(result: Result) -> list[tuple[str, str]]:
    analysis, run = result.analysis, result.run
    if run.empty:
        return [("Best run", "None: no strip holds enough points to be significant.")]
    j = run["j"].iloc[0]
    expected = analysis.n * analysis._class(j).significance.shares(run).sum()
    strips = (
        f"{plural(len(run), 'significant strip')} of class j = {j}, holding "
        f"{plural(run['count'].sum(), 'point')} where {expected:,.1f} are expected."
    )
    start, end = (position(analysis, result.curve.iloc[row].tolist()) for row in (0, -1))
    place = f"({', '.join(analysis._cloud.names)}) from {start} to {end}."
    return [("Best run", strips), ("Where", place)]


def searched(analysis: Analysis) -> str:
    """The window, and the slopes in the user's units."""
    window, (x, y) = analysis._cloud.window, analysis._cloud.names
    x0, x1, y0, y1 = (f"{bound:.10g}" for bound in window.bounds)
    origin = "" if window.origin == "given" else f" (the {window.origin})"
    origin += ", within a polygon" if window.polygon else ""
    rise, run = window.extent[1], window.extent[0]
    units = f"{y} per unit of {x}"
    if window.equal_area:
        rise = np.ptp(np.sin(np.radians(window.bounds[2:])))
        origin, units = f"{origin}, on the sphere", f"sin({y}) per degree of {x}"
    slope = analysis.max_slope * rise / run
    return (
        f"{plural(analysis.n, 'point')}, {x} from {x0} to {x1} and {y} from {y0} to {y1}{origin}; "
        f"slopes from {-slope:.3g} to {slope:.3g} ({units})."
    )


def position(analysis: Analysis, point: Sequence[float]) -> str:
    """A point, to about a thousandth of the window."""
    decimals = (max(0, 3 - math.floor(math.log10(size))) for size in analysis._cloud.window.extent)
    return f"({', '.join(f'{value:.{d}f}' for value, d in zip(point, decimals, strict=True))})"


def out_of_reach(level: float, n_resamples: int) -> str:
    return (
        f"Level {level:g} is out of the simulations' reach: {n_resamples:,} clouds give no p-value "
        f"below {1 / (n_resamples + 1):.2g}, so they cannot reject. To reach it, "
        f"raise n_resamples to at least {math.ceil(min(1 / level, 1e300)) - 1:,.10g}."
    )


def plural(count: float, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
