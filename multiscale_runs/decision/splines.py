"""Lines through weighted points, each kept as its positions at `FINE`."""

import math

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.basics import Floats

FINE = np.linspace(0, 1, 2001)  # how far along a line
SIZES = (2, 3, 4, 5, 6, 8, 10, 13, 17, 22, 30, 40, 55, 80)  # coefficients of a spline


def along(line: Floats, at: Floats) -> Floats:
    return np.column_stack([np.interp(at, FINE, values) for values in line.T])


def distances(line: Floats) -> Floats:
    """The length of a line up to each of its positions."""
    return np.append(0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum())


def project(points: Floats, line: Floats, axis: int | None) -> tuple[Floats, Floats]:
    """How far along the line each point is (below 0 or above 1 beyond it), and how far off.

    Off is at right angles; or, if the line is a graph over an `axis`, in the other coordinates.
    """
    if axis is not None:
        at = (points[:, axis] - line[0, axis]) / (line[-1, axis] - line[0, axis])
        return at, points - along(line, at)
    nearest = 4 * cKDTree(line[::4]).query(points)[1]
    tangent, offset = np.gradient(line, FINE, axis=0)[nearest], points - line[nearest]
    onward = np.sum(offset * tangent, axis=1) / np.maximum(np.sum(tangent**2, axis=1), 1e-12)
    return FINE[nearest] + onward, offset - onward[:, np.newaxis] * tangent


def spline(at: Floats, points: Floats, weights: Floats, size: int) -> tuple[Floats, Floats]:
    """The line of least squares, and its variance at each position if the points' is 1."""
    from scipy.interpolate import BSpline

    degree = min(3, size - 1)
    knots = np.pad(np.linspace(0, 1, size - degree + 1), degree, mode="edge")
    basis, fine = (BSpline.design_matrix(x, knots, degree) for x in (at, FINE))
    weighted = basis.T * weights
    covariance = np.linalg.pinv((weighted @ basis).toarray(), hermitian=True)
    return fine @ (covariance @ (weighted @ points)), (fine * (fine @ covariance)).sum(axis=1)


def best_spline(
    at: Floats, points: Floats, weights: Floats, noise: float, sizes: list[int]
) -> tuple[Floats, int]:
    """The best line by Schwarz's criterion, and its size."""
    penalty = (points.shape[1] - 1) * math.log(2 + weights.sum())
    lines = {size: spline(at, points, weights, size)[0] for size in sizes}

    def cost(size: int) -> float:
        squares = np.sum((along(lines[size], at) - points) ** 2, axis=1)
        return weights @ squares / noise**2 + penalty * size

    best = min(lines, key=cost)
    return lines[best], best
