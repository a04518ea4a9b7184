"""What was searched, in words; and labelled lines, as text and as HTML."""

import math
import textwrap
from collections.abc import Iterable
from html import escape
from typing import TypeAlias

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import listed, plural
from multiscale_runs.basics.times import as_time
from multiscale_runs.inputs.window import Window

Lines: TypeAlias = list[tuple[str, str]]


def as_text(title: str, rows: Lines) -> str:
    lines = [
        textwrap.fill(text, 100, initial_indent=f"  {label:<10}", subsequent_indent=" " * 12)
        for label, text in rows
    ]
    return "\n".join([title, *lines])


def as_html(title: str, rows: Lines) -> str:
    """The lines as a notebook's table. The CSS classes keep MathJax away from users' names."""
    left = 'style="text-align: left; vertical-align: top"'
    cells = "".join(
        f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(text)}</td></tr>"
        for label, text in rows
    )
    body = f"<p><strong>{escape(title)}</strong></p><table>{cells}</table>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def overview(study: Study) -> Lines:
    """The settings, and the statistic if it is known. Showing an analysis computes nothing."""
    classes = study.settings.classes
    strips = (
        f"{len(classes)} classes ({', '.join(classes[0].named_by)}) of the family "
        f"{study.family.name}, for the {study.method.best}; J = {study.settings.depth} and N* = "
        f"{study.settings.count_threshold}."
    )
    best = "Not computed yet: ask for .statistic, .longest_run() or .summary()."
    if study.search.finished:
        run = study.search.run
        where = f" of class {study.class_of(run).strip_class.label}." if run else "."
        best = plural(len(run), "strip") + where
    return [("Searched", searched(study)), ("Strips", strips), ("Best run", best)]


def searched(study: Study) -> str:
    """The window, and the slopes in the user's units."""
    window, names, family = study.cloud.window.stated, study.cloud.names, study.family
    ends = [_written(window, end, [".10g"] * len(names)) for end in (window.low, window.high)]
    place = listed(f"{name} from {a} to {b}" for name, a, b in zip(names, *ends, strict=True))
    if window.origin != "given":
        cube = window.origin == "unit square" and len(names) > 2
        place += f" (the {'unit cube' if cube else window.origin})"
    place += ", within a polygon" if window.polygon else ""
    place += ", on the sphere" if window.equal_area else ""
    place += "" if window is study.cloud.window else ", mapped about the pole"
    sought = family.words.searches or _slopes(study)
    if family.finds == "surface":
        sought += f" with {names[study.settings.classes[0].height_axis]} as their height"
    return f"{plural(study.n, family.layout.noun)}, {place}; {sought}."


def _slopes(study: Study) -> str:
    """Describe the range of slopes, −S to S, in the user's units."""
    window, (x, y) = study.cloud.window, study.cloud.names
    rise, units = window.extent[1], f"{y} per {'second' if 0 in window.times else 'unit'} of {x}"
    if window.equal_area:
        rise, units = np.ptp(np.sin(np.radians(window.bounds[2:]))), f"sin({y}) per degree of {x}"
    slope = study.settings.max_slope * rise / window.extent[0]
    return f"slopes from {-slope:.3g} to {slope:.3g} ({units})"


def position(window: Window, point: Iterable[float]) -> str:
    """Write a point's coordinates, to about a thousandth of the window."""
    return f"({', '.join(_written(window, point, [f'.{decimals(e)}f' for e in window.extent]))})"


def _written(window: Window, point: Iterable[float], forms: list[str]) -> list[str]:
    return [
        as_time(value, window.extent[axis]) if axis in window.times else format(value, forms[axis])
        for axis, value in enumerate(point)
    ]


def decimals(size: float) -> int:
    return max(0, 3 - math.floor(math.log10(size)))
