"""Clouds that are not uniform, and have no curve unless one is planted."""

import numpy as np
import shapely

import multiscale_runs as msr

DISC = shapely.Point(0.5, 0.5).buffer(0.5, quad_segs=64)


def gradient(x, y):
    """Three times as dense at the right as at the left."""
    return 1 + 2 * x


def cloud(kind, seed, n=1024, on_curve=0):
    """`kind` is "clean", "disc", "gradient", "rounded" or "jittered". The curve is a bow."""
    rng = np.random.default_rng(seed)
    points = rng.random((4 * n, 2))
    if kind == "disc":
        points = points[shapely.contains_xy(DISC, *points.T)]
    elif kind == "gradient":
        points = points[3 * rng.random(4 * n) < gradient(*points.T)]
    points = points[:n]
    if on_curve:
        planted = msr.simulate.filament(on_curve, "bow", fraction=1, span=(0.1, 0.9), rng=rng)
        points[:on_curve] = planted[["x", "y"]]
    if kind in ("rounded", "jittered"):
        points = (np.round(points / 0.02) * 0.02).round(2)
    if kind == "jittered":
        points = rng.uniform((points - 0.01).clip(0), (points + 0.01).clip(max=1))
    return points
