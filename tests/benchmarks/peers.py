"""Other tests for a curve in the unit square. Each returns a statistic for each of its settings."""

from functools import cache

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import kl_div

import multiscale_runs as msr

ANGLES = np.linspace(-np.arctan(2), np.arctan(2), 1024)  # the slopes that our tests search
CELL, CELLS = 1 / 2048, 3072
WIDTHS = 7  # of Hough's bins: from 4 cells, 1/512, doubling up to 1/8
RADII = 0.002 * 2.0 ** np.arange(7)
LIPSCHITZ = (0.125, 0.25, 0.5, 1, 2)


def _bins(cells):
    """For each width, the sums in bins that overlap by three quarters; fewer angles if wide."""
    for _ in range(WIDTHS):
        pairs = cells[:, :-1] + cells[:, 1:]
        yield pairs[:, :-2] + pairs[:, 2:]
        cells = pairs[:: 2 if len(cells) > 128 else 1, ::2]


@cache
def _expected(n):
    """The distance of a uniform point along each normal is a sum of two uniform variables."""
    a, b = np.abs(np.sin(ANGLES))[:, None], np.cos(ANGLES)[:, None]
    z = (np.arange(CELLS + 1) - CELLS / 2) * CELL + (a + b) / 2
    ramps = sum(s * np.maximum(z - at, 0) ** 2 for s, at in [(1, 0), (-1, a), (-1, b), (1, a + b)])
    means = [np.maximum(mean, 0.01) for mean in _bins(n * np.diff(ramps / (2 * a * b)))]
    return [(mean, (mean + 2 * np.sqrt(mean) + 2).astype(np.int16)) for mean in means]


def hough(points):
    """The largest likelihood ratio of a bin's count, given the length of its chord."""
    normals = np.column_stack([-np.sin(ANGLES), np.cos(ANGLES)])
    cell = (normals @ (points.T - 0.5) / CELL + CELLS / 2).astype(int)
    cell += CELLS * np.arange(len(ANGLES))[:, None]
    counts = np.bincount(cell.ravel(), minlength=len(ANGLES) * CELLS).astype(np.int16)
    best = []
    for count, (mean, high) in zip(
        _bins(counts.reshape(-1, CELLS)), _expected(len(points)), strict=True
    ):
        chosen = np.flatnonzero(count > high)
        best.append(kl_div(count.ravel()[chosen], mean.ravel()[chosen]).max(initial=0))
    return best


def ripley(points):
    """Ripley's K, as the number of close pairs. A torus takes away the noise of the edges."""
    tree = cKDTree(points % 1, boxsize=1)
    return tree.count_neighbors(tree, RADII)


def connect_the_dots(points):
    return [msr.theory.connect_the_dots(points, slope) for slope in LIPSCHITZ]
