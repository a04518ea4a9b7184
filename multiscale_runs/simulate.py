"""Clouds in the unit square under H₀ and H₁ (§1), with the variations of §7.1.

Each cloud is a DataFrame with columns `x`, `y` and `on_curve`, which `detect` takes as it is.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
import pandas as pd

from multiscale_runs.arrays import Floats
from multiscale_runs.checks import InputError, Seed, generator, number, whole_number

__all__ = ["CURVES", "HolderCurve", "filament", "holder_curve", "uniform"]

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

_SPANS = {"fragment": (0.3, 0.7)}
_SEGMENTS = 2**14  # arc length is measured on a polygon with this many sides
_MOST_POINTS = 10**8


def uniform(n: int, *, rounding: float | None = None, rng: Seed = None) -> pd.DataFrame:
    """H₀: n independent uniform points, rounded to multiples of `rounding` if that is given.

    >>> uniform(1000, rng=0).shape
    (1000, 3)
    """
    return _cloud(whole_number("n", n, 1, _MOST_POINTS), np.empty((0, 2)), rounding, generator(rng))


def filament(
    n: int,
    curve: str | Function = "bow",
    *,
    fraction: float | None = None,
    on_curve: int | None = None,
    span: tuple[float, float] | None = None,
    thickness: float = 0.0,
    density: Function | None = None,
    rounding: float | None = None,
    rng: Seed = None,
) -> pd.DataFrame:
    """H₁: n points, some uniform in arc length on the graph of a function and the rest uniform.

    Parameters
    ----------
    curve
        A name in `CURVES`, or a function from an array of x to y in [0, 1].
    fraction, on_curve
        Either ε, the chance of each point to lie on the curve, or the exact number that do. The
        default is the paper's ε = 1/20.
    span
        The range of x that the curve covers, for a fragment.
    thickness
        The standard deviation of Gaussian noise on each coordinate of the curve's points. Noise
        that would carry a point out of the square is drawn again.
    density
        A function of x: the relative number of points per unit of arc length.
    rounding
        Round every coordinate to a multiple of this.
    rng
        A seed or a NumPy generator. The default draws afresh.

    Examples
    --------
    >>> points = filament(1000, lambda x: x**2, on_curve=50, rng=0)
    >>> planted = points[points.on_curve]
    >>> len(planted), bool(np.allclose(planted.y, planted.x**2))
    (50, True)
    """
    n, rng = whole_number("n", n, 1, _MOST_POINTS), generator(rng)
    thickness = number("thickness", thickness, 0, 1)
    if on_curve is None:
        on_curve = rng.binomial(n, number("fraction", 0.05 if fraction is None else fraction, 0, 1))
    elif fraction is not None:
        raise InputError("Give either fraction or on_curve, not both.")
    on_curve = whole_number("on_curve", on_curve, 0, n)
    if not callable(curve):
        if curve not in CURVES:
            raise InputError(f"Unknown curve {curve!r}. Give a function, or {', '.join(CURVES)}.")
        span = span or _SPANS.get(curve)
        curve = CURVES[curve]

    planted = _along_graph(curve, span or (0, 1), density, rng.random(on_curve))
    return _cloud(n, _blur(planted, thickness, rng), rounding, rng)


def _along_graph(
    f: Function, span: tuple[float, float], density: Function | None, shares: Floats
) -> Floats:
    """The points that lie the given shares of the way along the graph of f."""
    start = number("The start of span", span[0], 0, 1, ends="[)")
    x = np.linspace(start, number("The end of span", span[1], start, 1, ends="(]"), _SEGMENTS + 1)
    y = np.broadcast_to(f(x), x.shape)
    inside = (y >= 0) & (y <= 1)
    if not inside.all():
        at = inside.argmin()
        raise InputError(
            f"The curve leaves the unit square: at x = {x[at]:g} it has y = {y[at]:g}. "
            "Scale it, or give a shorter span."
        )
    mass = np.hypot(np.diff(x), np.diff(y))
    if density is not None:
        mass = mass * density((x[:-1] + x[1:]) / 2)
        if not (np.all(mass >= 0) and 0 < mass.sum() < np.inf):
            raise InputError("density must be finite, nowhere negative and somewhere positive.")
    chosen = np.interp(shares * mass.sum(), np.append(0, mass.cumsum()), x)
    return np.column_stack([chosen, np.broadcast_to(f(chosen), chosen.shape)]).clip(0, 1)


def _blur(points: Floats, deviation: float, rng: np.random.Generator) -> Floats:
    blurred = points.copy()
    redraw = np.full(points.shape, deviation > 0)
    while redraw.any():
        blurred[redraw] = rng.normal(points[redraw], deviation)
        redraw = (blurred < 0) | (blurred > 1)
    return blurred


def _cloud(
    n: int, planted: Floats, rounding: float | None, rng: np.random.Generator
) -> pd.DataFrame:
    """Add uniform points up to n, round them all, and shuffle."""
    points = np.vstack([planted, rng.random((n - len(planted), 2))])
    if rounding is not None:
        step = number("rounding", rounding, 1e-12, 1)
        points = np.minimum(np.round(points / step), math.floor(1 / step + 1e-9)) * step
        points = points.round(12).clip(0, 1)  # 0.3, not 0.30000000000000004
    order = rng.permutation(n)
    x, y = points[order].T
    return pd.DataFrame({"x": x, "y": y, "on_curve": order < len(planted)})


@dataclass(frozen=True, eq=False)
class HolderCurve:
    """A line plus a sum of waves. Made by `holder_curve`; call it with an array of x."""

    _intercept: float
    _slope: float
    _amplitudes: Floats
    _frequencies: Floats
    _phases: Floats

    def __call__(self, x: Floats) -> Floats:
        waves = np.sin(np.multiply.outer(x, self._frequencies) + self._phases)
        return self._intercept + self._slope * np.asarray(x) + waves @ self._amplitudes

    def derivative(self, x: Floats) -> Floats:
        """The exact slope at each x."""
        waves = np.cos(np.multiply.outer(x, self._frequencies) + self._phases)
        return self._slope + waves @ (self._amplitudes * self._frequencies)


def holder_curve(
    alpha: float = 2.0, beta: float = 1.0, *, max_slope: float = 2.0, rng: Seed = None
) -> HolderCurve:
    """Draw a function from Hölder(α, β, S), for 1 < α ≤ 2.

    It maps [0, 1] into [0, 1], has |f′| ≤ S, and obeys |f′(x) − f′(y)| ≤ αβ|x − y|^(α−1). It is a
    random line plus ten octaves of waves, scaled until a bound on its Hölder constant equals αβ,
    and flattened if it would then be too tall or too steep.

    >>> f = holder_curve(alpha=1.5, beta=1, rng=0)
    >>> int(filament(1024, f, on_curve=60, rng=0).on_curve.sum())
    60
    """
    alpha, beta = number("alpha", alpha, 1, 2, ends="(]"), number("beta", beta, 0, ends="(]")
    max_slope, rng = number("max_slope", max_slope, 0, ends="(]"), generator(rng)
    frequencies = np.pi * rng.uniform(1, 2) * 2.0 ** np.arange(10)
    # At α = 2 every octave would add as much curvature as the first, leaving the curve straight.
    amplitudes = rng.uniform(0.5, 1, 10) * frequencies ** -(alpha + (alpha == 2))
    phases = rng.uniform(0, 2 * np.pi, 10)

    # Over a distance h a wave's slope changes by at most its largest slope times min(2, ωh). The
    # sum over h^(α−1) peaks at h = 1, or where one of those minima switches.
    h = np.append(2 / frequencies, 1.0)
    change = np.minimum(2, np.outer(h, frequencies)) @ (amplitudes * frequencies)
    amplitudes *= alpha * beta / (change / h ** (alpha - 1)).max()
    amplitudes *= min(1, 0.4 / amplitudes.sum(), 0.9 * max_slope / (amplitudes @ frequencies))

    room = 1 - 2 * amplitudes.sum()
    slope = rng.uniform(-1, 1) * min(0.6 * room, max_slope - float(amplitudes @ frequencies))
    centre = 0.5 + rng.uniform(-0.4, 0.4) * (room - abs(slope))
    return HolderCurve(centre - slope / 2, slope, amplitudes, frequencies, phases)
