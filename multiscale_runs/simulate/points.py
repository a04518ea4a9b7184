"""Clouds in the unit square under H₀ and H₁ (§1), with the variations of §7.

Each cloud is a DataFrame with columns `x`, `y` and `on_curve`, which `detect` takes as it is. In
space it has `z` too, and with directions `angle`.
"""

import math

import numpy as np
import pandas as pd

from multiscale_runs.basics import (
    Floats,
    InputError,
    Seed,
    axis_names,
    generator,
    number,
    whole_number,
)
from multiscale_runs.families.space import SPACE
from multiscale_runs.simulate.curves import SURFACES, Function, Height, trace

_MOST_POINTS = 10**8


def uniform(
    n: int,
    *,
    dimensions: int = 2,
    directed: bool = False,
    rounding: float | None = None,
    rng: Seed = None,
) -> pd.DataFrame:
    """H₀: n independent uniform points. The options are those of `filament`.

    >>> uniform(1000, rng=0).shape
    (1000, 3)
    """
    nothing = np.empty((0, whole_number("dimensions", dimensions, 2, SPACE.layout.dimensions[-1])))
    n, angles = whole_number("n", n, 1, _MOST_POINTS), np.empty(0) if directed else None
    return _cloud(n, nothing, angles, rounding, generator(rng))


def filament(
    n: int,
    curve: str | Function = "bow",
    *,
    fraction: float | None = None,
    on_curve: int | None = None,
    span: tuple[float, float] | None = None,
    thickness: float = 0.0,
    density: Function | None = None,
    directed: bool = False,
    angle_noise: float = 0.0,
    rounding: float | None = None,
    rng: Seed = None,
) -> pd.DataFrame:
    """H₁: n points, some uniform in arc length on a curve and the rest uniform.

    Parameters
    ----------
    curve
        A name in `CURVES` or `PATHS`, or a function of an array of x in [0, 1]. It returns y, for
        a graph; or a row of coordinates for each x, for any path in the unit square or cube.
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
    directed, angle_noise
        Give each point an `angle` in radians: uniform off the curve, and on it the tangent's, plus
        Gaussian noise of this standard deviation.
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
    on_curve = _how_many(n, fraction, on_curve, rng)
    angle_noise = number("angle_noise", angle_noise, 0)
    if angle_noise and not directed:
        raise InputError("angle_noise needs directed points.")

    planted, tangents = _along(curve, span, density, rng.random(on_curve))
    angles = None
    if directed:
        angles = rng.normal(np.arctan2(tangents[:, 1], tangents[:, 0]), angle_noise)
    return _cloud(n, _blur(planted, thickness, rng), angles, rounding, rng)


def sheet(
    n: int,
    surface: str | Height = "dome",
    *,
    fraction: float | None = None,
    on_curve: int | None = None,
    thickness: float = 0.0,
    rounding: float | None = None,
    rng: Seed = None,
) -> pd.DataFrame:
    """§7.3.1: n points in the unit cube, some on a surface z = f(x, y) and uniform in x and y.

    `surface` is a name in `SURFACES`, or a function of two arrays. The other options are those of
    `filament`, and the column `on_curve` marks the surface's points.

    >>> points = sheet(1000, lambda x, y: x * y, on_curve=200, rng=0).query("on_curve")
    >>> len(points), bool(np.allclose(points.z, points.x * points.y))
    (200, True)
    """
    n, rng = whole_number("n", n, 1, _MOST_POINTS), generator(rng)
    if not (callable(surface) or surface in SURFACES):
        raise InputError(f"Unknown surface {surface!r}. Give a function, or {', '.join(SURFACES)}.")
    x, y = rng.random((2, _how_many(n, fraction, on_curve, rng)))
    z = np.broadcast_to((surface if callable(surface) else SURFACES[surface])(x, y), x.shape)
    if not np.all((z >= 0) & (z <= 1)):
        raise InputError("The surface leaves the unit cube. Scale it.")
    planted = _blur(np.column_stack([x, y, z]), number("thickness", thickness, 0, 1), rng)
    return _cloud(n, planted, None, rounding, rng)


def _how_many(
    n: int, fraction: float | None, on_curve: int | None, rng: np.random.Generator
) -> int:
    if on_curve is None:
        return rng.binomial(n, number("fraction", 0.05 if fraction is None else fraction, 0, 1))
    if fraction is not None:
        raise InputError("Give either fraction or on_curve, not both.")
    return whole_number("on_curve", on_curve, 0, n)


def _along(
    curve: str | Function,
    span: tuple[float, float] | None,
    density: Function | None,
    shares: Floats,
) -> tuple[Floats, Floats]:
    """The points that lie the given shares of the way along a curve, and its tangents there."""
    path, t = trace(curve, span)
    sides = np.diff(path(t), axis=0)
    mass = np.hypot.reduce(sides, axis=1)
    if density is not None:
        mass = mass * density((t[:-1] + t[1:]) / 2)
        if not (np.all(mass >= 0) and 0 < mass.sum() < np.inf):
            raise InputError("density must be finite, nowhere negative and somewhere positive.")
    chosen = np.interp(shares * mass.sum(), np.append(0, mass.cumsum()), t)
    return path(chosen).clip(0, 1), sides[t[1:-1].searchsorted(chosen)]


def _blur(points: Floats, deviation: float, rng: np.random.Generator) -> Floats:
    blurred = points.copy()
    redraw = np.full(points.shape, deviation > 0)
    while redraw.any():
        blurred[redraw] = rng.normal(points[redraw], deviation)
        redraw = (blurred < 0) | (blurred > 1)
    return blurred


def _cloud(
    n: int, planted: Floats, angles: Floats | None, rounding: float | None, rng: np.random.Generator
) -> pd.DataFrame:
    """Add uniform points up to n, round them all, and shuffle."""
    points = np.vstack([planted, rng.random((n - len(planted), planted.shape[1]))])
    if rounding is not None:
        step = number("rounding", rounding, 1e-12, 1)
        points = np.minimum(np.round(points / step), math.floor(1 / step + 1e-9)) * step
        points = points.round(12).clip(0, 1)  # 0.3, not 0.30000000000000004
    order = rng.permutation(n)
    cloud = pd.DataFrame(points[order], columns=axis_names(points.shape[1]))
    if angles is not None:
        if points.shape[1] != 2:
            raise InputError("Directions are for points in the plane.")
        cloud["angle"] = np.append(angles % np.pi, np.pi * rng.random(n - len(angles)))[order]
    return cloud.assign(on_curve=order < len(planted))
