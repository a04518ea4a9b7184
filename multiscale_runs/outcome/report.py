"""Results and analyses in words, as text and as HTML."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from multiscale_runs.inputs.cloud import axis_names

if TYPE_CHECKING:
    from multiscale_runs.analysis import Analysis
    from multiscale_runs.result import Result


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
    settings = analysis._settings
    strips = (
        f"{len(analysis.classes)} classes, j = 0 to {analysis.depth}; a strip is significant with "
        f"more than {plural(analysis.count_threshold, 'point')}."
    )
    if not settings.is_paper:
        strips = (
            f"{len(analysis.classes)} classes ({', '.join(settings.classes[0].named_by)}) of the "
            f"family {settings.family.name}, for the {settings.method} run."
        )
    best = "Not computed yet: ask for .statistic, .longest_run() or .summary()."
    if analysis._search.finished:
        run = analysis.longest_run()
        where = f" of class {analysis._class_of(run).strip_class.label}." if run else "."
        best = plural(len(run), "strip") + where
    return "Analysis", [("Searched", searched(analysis)), ("Strips", strips), ("Best run", best)]


def cautions(result: Result) -> list[tuple[str, str]]:
    every = (warning for each in (result, *result.further) for warning in each.warnings)
    return [("Warning", warning) for warning in dict.fromkeys(every)]


def headline(result: Result) -> str:
    if not result.reject:
        return "No curve found"
    return "Possible curve, but see the warning" if result._doubtful else "Curve found"


def verdict(result: Result) -> str:
    rule = "by the rule L > L*" if result.level is None else f"at level {result.level:g}"
    settings = result.analysis._settings
    null = "uniformity" if settings.background.kind == "uniform" else "the background"
    if settings.family.noun == "pixel":
        null = "white noise"
    return f"{headline(result)}: {null} is {'' if result.reject else 'not '}rejected {rule}."


def facts(result: Result) -> list[tuple[str, str]]:
    return [
        ("How sure", _certainty(result)),
        *_run(result),
        *_further(result),
        ("Searched", searched(result.analysis)),
        *_hint(result),
    ]


def short_evidence(result: Result) -> str:
    """The statistic and the p-value, for a title."""
    length = f"longest run {plural(result.statistic, 'strip')}"
    if result.analysis._settings.method == "heaviest":
        length = f"heaviest run scores {result.statistic:.1f}"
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
    settings = result.analysis._settings
    points = BACKGROUNDS[settings.background.kind]
    if settings.family.noun == "pixel":
        points = "pixels of white noise"
    measure = "long" if settings.method == "longest" else "heavy"
    rounded = ", rounded like the data," if result._null.rounding else ""
    meaning = f"the chance that {points}{rounded} give a run at least this {measure}"
    if result.pvalue_method == "bound":
        return f"p <= {result.pvalue:.2g}, {meaning} (a proven bound)."
    source = f" (from {result.n_simulated:,} simulated clouds)" if result.n_simulated else ""
    return f"p = {result.pvalue:.2g}, {meaning}{source}."


def _run(result: Result) -> list[tuple[str, str]]:
    analysis, run = result.analysis, result.run
    if run.empty:
        return [("Best run", "None: no strip stands out enough.")]
    search, noun = analysis._class_of(analysis.longest_run()), analysis._settings.family.noun
    strips = f"{plural(len(run), 'significant strip')} of class {search.strip_class.label}, "
    if noun == "point":
        expected = search.significance.expected(run).sum()
        strips += f"holding {plural(run['count'].sum(), noun)} where {expected:,.1f} are expected."
    else:
        strips += f"whose sums are {run['count'].mean() / 10:.1f} deviations high on average."
    if analysis._settings.method == "heaviest":
        strips += f" Its score is {result.statistic:.1f}."
    axes = axis_names(len(analysis._cloud.names))
    start = run[[f"{axis}_start" for axis in axes]].iloc[0]
    end = run[[f"{axis}_end" for axis in axes]].iloc[-1]
    rows = [("Best run", strips), ("Where", f"{_between(analysis, start, end)}.")]
    return [*rows, ("Curve", _curve(result))] if result.reject else rows


def _curve(result: Result) -> str:
    analysis = result.analysis
    text = _between(analysis, result.curve.iloc[0], result.curve.iloc[-1])
    if result.width is not None:
        decimals = _decimals(min(analysis._cloud.window.extent)) + 1
        width = round(float(f"{result.width:.2g}"), decimals)
        members = plural(len(result.members), analysis._settings.family.noun)
        text += f"; about {members}, scattered by {width:g}"
    return f"{text}."


def _between(analysis: Analysis, start: Iterable[float], end: Iterable[float]) -> str:
    names = ", ".join(analysis._cloud.names)
    return f"({names}) from {position(analysis, start)} to {position(analysis, end)}"


def _further(result: Result) -> list[tuple[str, str]]:
    rows = []
    for number, other in enumerate(result.further, 2):
        where = f" {_curve(other)}" if other.reject and len(other.run) else ""
        rows.append((f"Search {number}", f"{headline(other)}: {short_evidence(other)}.{where}"))
    return rows


def _hint(result: Result) -> list[tuple[str, str]]:
    settings = result.analysis._settings
    if result.reject:
        return []
    hints = []
    if settings.family.name == "graph":
        hints.append("Steep and closed curves need the family planar (--family planar).")
    if settings.method == "longest":
        hints.append("The method heaviest (--method heaviest) finds fainter and thicker curves.")
    return [("Next", " ".join(hints))] if hints else []


def searched(analysis: Analysis) -> str:
    """The window, and the slopes in the user's units."""
    window, names, family = analysis._cloud.window, analysis._cloud.names, analysis._settings.family
    bounds = zip(names, window.low, window.high, strict=True)
    place = listed(f"{name} from {low:.10g} to {high:.10g}" for name, low, high in bounds)
    if window.origin != "given":
        cube = window.origin == "unit square" and len(names) > 2
        place += f" (the {'unit cube' if cube else window.origin})"
    place += ", within a polygon" if window.polygon else ""
    place += ", on the sphere" if window.equal_area else ""
    return f"{plural(analysis.n, family.noun)}, {place}; {family.searches or _slopes(analysis)}."


def _slopes(analysis: Analysis) -> str:
    window, (x, y) = analysis._cloud.window, analysis._cloud.names
    rise, units = window.extent[1], f"{y} per unit of {x}"
    if window.equal_area:
        rise, units = np.ptp(np.sin(np.radians(window.bounds[2:]))), f"sin({y}) per degree of {x}"
    slope = analysis.max_slope * rise / window.extent[0]
    return f"slopes from {-slope:.3g} to {slope:.3g} ({units})"


def position(analysis: Analysis, point: Iterable[float]) -> str:
    """A point, to about a thousandth of the window."""
    decimals = map(_decimals, analysis._cloud.window.extent)
    return f"({', '.join(f'{value:.{d}f}' for value, d in zip(point, decimals, strict=True))})"


def _decimals(size: float) -> int:
    return max(0, 3 - math.floor(math.log10(size)))


def out_of_reach(level: float, n_resamples: int) -> str:
    return (
        f"Level {level:g} is out of the simulations' reach: {n_resamples:,} clouds give no p-value "
        f"below {1 / (n_resamples + 1):.2g}, so they cannot reject. To reach it, "
        f"raise n_resamples to at least {math.ceil(min(1 / level, 1e300)) - 1:,.10g}."
    )


def plural(count: float, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[object]) -> str:
    """
    >>> listed([1, 2, 3])
    '1, 2 and 3'
    """
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last
