"""The named curves and surfaces, and the checks of a curve that a user gives."""

from collections.abc import Callable, Mapping
from types import MappingProxyType

import numpy as np

from multiscale_runs.basics import Floats, InputError, number

Function = Callable[[Floats], Floats]

CURVES: Mapping[str, Function] = MappingProxyType(
    {
        "line": lambda x: 0.2 + 0.55 * x,
        "bow": lambda x: 0.3 + 0.55 * x - 0.25 * x**2,
        "arc": lambda x: 0.25 + 1.6 * (x - 0.5) ** 2,
        "sine": lambda x: 0.5 + 0.2 * np.sin(2 * np.pi * x),
        "fragment": lambda x: 0.4 + 0.3 * x + 1.5 * (x - 0.45) ** 2,
    }
)
"""The named curves. Each spans the square, except "fragment", which has x from 0.3 to 0.7."""


def _round(radius: Floats | float, turns: Floats) -> Floats:
    """Positions (m, 2) at these radii and angles round the square's centre. Angles are in turns."""
    angle = 2 * np.pi * turns
    return 0.5 + np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


PATHS: Mapping[str, Function] = MappingProxyType(
    {
        "vertical": lambda t: np.column_stack([np.full_like(t, 0.4), t]),
        "circle": lambda t: _round(0.3, t),
        "spiral": lambda t: _round(0.15 + 0.3 * t, 1.5 * t),
        "helix": lambda t: np.column_stack([_round(0.25, t), t]),
    }
)
"""The named curves that are not graphs. The helix is in the unit cube."""

Height = Callable[[Floats, Floats], Floats]

SURFACES: Mapping[str, Height] = MappingProxyType(
    {
        "plane": lambda x, y: 0.2 + 0.37 * x + 0.21 * y,
        "dome": lambda x, y: 0.65 - 0.5 * ((x - 0.45) ** 2 + (y - 0.55) ** 2),
        "wave": lambda x, y: 0.35 + 0.12 * np.sin(2 * np.pi * x) + 0.3 * y,
    }
)
"""The named surfaces z = f(x, y)."""

_SPANS = {"fragment": (0.3, 0.7)}
_SEGMENTS = 2**14  # arc length is measured on a polygon with this many sides


def trace(curve: str | Function, span: tuple[float, float] | None) -> tuple[Function, Floats]:
    """Check a curve, and return it as a path with closely spaced values of its parameter.

    The path maps m values of the parameter to positions (m, d). For a graph the parameter is x.
    """
    named = {**CURVES, **PATHS}
    if not callable(curve):
        if curve not in named:
            raise InputError(f"Unknown curve {curve!r}. Give a function, or {', '.join(named)}.")
        span = span or _SPANS.get(curve)
    function = curve if callable(curve) else named[curve]

    def path(t: Floats) -> Floats:
        values = np.asarray(function(t), dtype=float)
        return values if values.ndim == 2 else np.column_stack(np.broadcast_arrays(t, values))

    start, end = span or (0, 1)
    start = number("The start of span", start, 0, 1, ends="[)")
    t = np.linspace(start, number("The end of span", end, start, 1, ends="(]"), _SEGMENTS + 1)
    spots = path(t)
    if len(spots) != len(t) or spots.shape[1] < 2:
        raise InputError("A path must return a row of two or more coordinates for each argument.")
    inside = np.all((spots >= 0) & (spots <= 1), axis=1)
    if not inside.all():
        where = ", ".join(f"{value:g}" for value in spots[inside.argmin()])
        raise InputError(
            f"The curve leaves the unit square, at ({where}). Scale it, or give a shorter span."
        )
    return path, t
