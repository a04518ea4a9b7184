"""Clouds in the unit square under H₀ and H₁ (§1), with the variations of §7.

Each cloud is a DataFrame with the columns `x`, `y` and `on_curve`, which `detect` takes as it is.
A cloud in space also has `z`, and a cloud with directions also has `angle`.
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
    """H₀: independent uniform points in the unit square or cube.

    Parameters
    ----------
    n : int
        The number of points, from 1 to 10⁸.
    dimensions : int, default 2
        The number of coordinates, from 2 to 8. They are named `x`, `y`, `z`, `x4`, `x5` and so on.
    directed : bool, default False
        Give each point an `angle`, uniform from 0 to π. The points must be in the plane.
    rounding : float, optional
        Round every coordinate to a multiple of this step.
    rng : int, numpy.random.Generator or None, default None
        A seed or a generator. None draws afresh.

    Returns
    -------
    DataFrame
        The columns of `filament`. `on_curve` is False in every row.

    Raises
    ------
    InputError
        If an option is outside its range.

    Examples
    --------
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
    """H₁: a cloud in which some points lie on a curve, and the others are uniform.

    By default the points are independent, and their distribution is that of §1:

        (1 − ε)·Uniform(unit square) + ε·Uniform(curve)

    The distribution on the curve is uniform in arc length. `span`, `thickness`, `density` and
    `rounding` give the variations of §7.1, and `directed` gives that of §7.3.2.

    Parameters
    ----------
    n : int
        The number of points in all, from 1 to 10⁸.
    curve : str or callable, default "bow"
        A name in `CURVES` or `PATHS`, or a function of an array of m values in [0, 1]. A function
        that returns m values gives the graph y = f(x). One that returns an (m, d) array gives any
        path in the unit square or cube.
    fraction : float, optional
        ε, the probability that a point lies on the curve. The default is the paper's 1/20.
    on_curve : int, optional
        The exact number of points on the curve, in place of `fraction`.
    span : (float, float), optional
        The range of x, or of a path's parameter, that the curve covers. The default is (0, 1),
        except that the curve "fragment" has (0.3, 0.7).
    thickness : float, default 0
        The standard deviation of Gaussian noise on each coordinate of the curve's points. Noise
        that would carry a point out of the square is drawn again.
    density : callable, optional
        The relative number of points per unit of arc length, as a function of x or of a path's
        parameter. The default is constant.
    directed : bool, default False
        Give each point an `angle` from 0 to π. On the curve it is the direction of the tangent, and
        elsewhere it is uniform. The curve must be in the plane.
    angle_noise : float, default 0
        The standard deviation, in radians, of Gaussian noise on the angles of the curve's points.
        It needs `directed`.
    rounding : float, optional
        Round every coordinate to a multiple of this step.
    rng : int, numpy.random.Generator or None, default None
        A seed or a generator. None draws afresh.

    Returns
    -------
    DataFrame
        The points in random order, with the columns `x`, `y` and the boolean `on_curve`. A path in
        space adds `z`, `x4` and so on, and `directed` adds `angle`. `detect` takes the table as it
        is, and does not look at `on_curve`.

    Raises
    ------
    InputError
        If the curve is unknown or leaves the unit square, if both `fraction` and `on_curve` are
        given, or if an option is outside its range.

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
    """§7.3.1: a cloud in the unit cube, in which some points lie on a surface z = f(x, y).

    The points on the surface are uniform in x and y. The others are uniform in the cube.

    Parameters
    ----------
    n : int
        The number of points in all, from 1 to 10⁸.
    surface : str or callable, default "dome"
        A name in `SURFACES`, or a function of the two arrays x and y that returns z.
    fraction : float, optional
        The probability that a point lies on the surface. The default is 1/20.
    on_curve : int, optional
        The exact number of points on the surface, in place of `fraction`.
    thickness : float, default 0
        As in `filament`.
    rounding : float, optional
        As in `filament`.
    rng : int, numpy.random.Generator or None, default None
        A seed or a generator. None draws afresh.

    Returns
    -------
    DataFrame
        The points in random order: `x`, `y`, `z`, and `on_curve`, which marks those on the surface.

    Raises
    ------
    InputError
        If the surface is unknown or leaves the unit cube, if both `fraction` and `on_curve` are
        given, or if an option is outside its range.

    Examples
    --------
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
    """The number of points on the curve: `on_curve`, or else a draw from Binomial(n, ε)."""
    if on_curve is None:
        return rng.binomial(n, number("fraction", 0.05 if fraction is None else fraction, 0, 1))
    if fraction is not None:
        raise InputError("Give either fraction or on_curve, not both.")
    return whole_number("on_curve", on_curve, 0, n)


def _along(
    curve: str | Function,
    span: tuple[float, float] | None,
    density: Function | None,
    quantiles: Floats,
) -> tuple[Floats, Floats]:
    """The points (m, d) at m quantiles of the distribution along a curve, and the tangents."""
    path, t = trace(curve, span)
    sides = np.diff(path(t), axis=0)
    mass = np.hypot.reduce(sides, axis=1)
    if density is not None:
        mass = mass * density((t[:-1] + t[1:]) / 2)
        if not (np.all(mass >= 0) and 0 < mass.sum() < np.inf):
            raise InputError("density must be finite, nowhere negative and somewhere positive.")
    chosen = np.interp(quantiles * mass.sum(), np.append(0, mass.cumsum()), t)
    return path(chosen).clip(0, 1), sides[t[1:-1].searchsorted(chosen)]


def _blur(points: Floats, sigma: float, rng: np.random.Generator) -> Floats:
    """Add Normal(0, σ²) noise to each coordinate of (m, d) points, truncated to stay in [0, 1]."""
    blurred = points.copy()
    redraw = np.full(points.shape, sigma > 0)
    while redraw.any():
        blurred[redraw] = rng.normal(points[redraw], sigma)
        redraw = (blurred < 0) | (blurred > 1)
    return blurred


def _cloud(
    n: int, planted: Floats, angles: Floats | None, rounding: float | None, rng: np.random.Generator
) -> pd.DataFrame:
    """Add uniform points to the (m, d) planted ones until there are n. Round them, and shuffle.

    `angles` has the m directions of the planted points, or is None in a cloud without directions.
    """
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
