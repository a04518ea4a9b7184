"""§7.2: a smooth estimate of the curve, its width and its points.

The run is first carried on over any short gaps. The points near it are taken as a mixture: a normal
scatter about a spline, and a uniform background. The fit starts from the run's midlines, and in
turn weighs each point by its chance of belonging to the curve, and refits the spline and the
scatter to those weights.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.analysis.neighbours import extended
from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Mask
from multiscale_runs.engine import BaseClass, Node
from multiscale_runs.inputs.window import Window
from multiscale_runs.nulls.background import Clearing

NEAR = 3.0  # thicknesses of a strip, on each side, within which points take part
ROUNDS = 25
SPLINE_SIZES = (2, 3, 4, 5, 6, 8, 10, 13, 17, 22, 30, 40, 55, 80)
FINE = np.linspace(0, 1, 2001)  # positions along the curve, at which the fit keeps it


@dataclass(frozen=True, eq=False)
class Curve:
    """`line` is in the unit square, and `width` in the user's units."""

    line: Floats
    width: float | None
    members: Mask
    clearing: Clearing


def fit_curve(study: Study) -> Curve:
    """Fit the curve of the winning run. Without a run it has no rows."""
    run, cloud, family = study.search.run, study.cloud, study.family
    members, sides = np.zeros(study.n, dtype=bool), cloud.unit.shape[1] - 1
    if not run:
        return Curve(cloud.unit[:0], None, members, Clearing(cloud.unit[:0], 0))
    run = extended(run, study)
    strips, held = study.class_of(run).strip_class, study.held_by(run)
    axis = 0 if family.graphs else strips.name.get("axis")  # the curve is a graph over this, if any
    guide_at, guide = _guide(strips, run, axis)
    line = np.column_stack([np.interp(FINE, guide_at, values) for values in guide.T])
    thickness = min(strips.thickness, 0.5)

    at, residual = _project(cloud.unit, line, axis)
    near = (np.linalg.norm(residual, axis=1) < NEAR * thickness) & (at >= 0) & (at <= 1)
    near = (near | held) & family.traces(study.grid, held)
    points, weights, deviation = cloud.unit[near], 0.8 * held[near], thickness / 3
    volume = math.pi ** (sides / 2) / math.gamma(sides / 2 + 1) * (NEAR * thickness) ** sides
    at, residual = at[near], residual[near]
    for _ in range(ROUNDS if weights.any() else 0):
        # Each midline counts as one more point, about half a thickness off the curve. That holds
        # the spline in the run where real points are scarce.
        anchors = np.full(len(guide), (deviation / thickness) ** 2 * 4 * len(run) / len(guide))
        line, size = _spline(
            np.append(at.clip(0, 1), guide_at),
            np.vstack([points, guide]),
            np.append(weights, anchors),
            noise=deviation,
            most=2 * len(run) + (12 if axis is None else 2),
        )
        at, residual = _project(points, line, axis)
        squares, freedom = np.sum(residual**2, axis=1), max(1, weights.sum() - size)
        fitted = math.sqrt(weights @ squares / sides / freedom)
        # It narrows slowly, so that it does not close in on a few points and lose the rest.
        deviation = min(max(fitted, 0.8 * deviation), NEAR * thickness / 2)
        share = np.clip(weights.mean(), 0.01, 0.99)
        density = np.exp(-squares / 2 / deviation**2) / (math.tau * deviation**2) ** (sides / 2)
        weights = share * density / (share * density + (1 - share) / volume)

    members[near] = weights > 0.5
    clearing = Clearing(line, max(0.75 * thickness, 3.5 * deviation))
    kept = np.linspace(*_span(at[weights > 0.5]), int(np.clip(8 * len(run), 100, 1000)) + 1)
    width = _width(points, at, line, weights, cloud.window) if members.any() else None
    return Curve(_along(line, kept).clip(0, 1), width, members, clearing)


def _guide(strips: BaseClass, run: list[Node], axis: int | None) -> tuple[Floats, Floats]:
    """A line through the strips that leaves out their ragged joints, and how far along each is."""
    spots = max(2, 32 // len(run))
    along = [-0.5, *((np.arange(spots) + 0.5) / spots - 0.5), 0.5]
    midlines = strips.locate(strips.table(run), along)
    inner = midlines[:, 1:-1].reshape(-1, midlines.shape[-1])
    guide = np.vstack([midlines[0, 0], inner, midlines[-1, -1]])
    steps = np.diff(guide if axis is None else guide[:, [axis]], axis=0)
    distance = np.append(0, np.linalg.norm(steps, axis=1).cumsum())
    return distance / distance[-1], guide


def _span(at: Floats) -> tuple[float, float]:
    """From the first member to the last, without strays that are five usual gaps beyond an end."""
    at = np.sort(at.clip(0, 1))
    if len(at) < 3 or at[0] == at[-1]:
        return 0.0, 1.0
    lead = np.arange(len(at)) - at / (5 * np.diff(at).mean())
    return at[lead.argmin()], at[lead.argmax()]


def _along(line: Floats, at: Floats) -> Floats:
    return np.column_stack([np.interp(at, FINE, values) for values in line.T])


def _project(points: Floats, line: Floats, axis: int | None) -> tuple[Floats, Floats]:
    """How far along the line each point is (below 0 or above 1 beyond it), and how far off."""
    if axis is not None:
        at = (points[:, axis] - line[0, axis]) / (line[-1, axis] - line[0, axis])
        return at, points - _along(line, at)
    nearest = cKDTree(line).query(points)[1]
    tangent, offset = np.gradient(line, FINE, axis=0)[nearest], points - line[nearest]
    onward = np.sum(offset * tangent, axis=1) / np.maximum(np.sum(tangent**2, axis=1), 1e-12)
    return FINE[nearest] + onward, offset - onward[:, np.newaxis] * tangent


def _spline(
    at: Floats, points: Floats, weights: Floats, noise: float, most: int
) -> tuple[Floats, int]:
    """Fit splines of several sizes, and return the best by Schwarz's criterion, with its size."""
    from scipy.interpolate import BSpline

    penalty = (points.shape[1] - 1) * math.log(2 + weights.sum())
    fits = []
    for size in (size for size in SPLINE_SIZES if size <= most):
        degree = min(3, size - 1)
        knots = np.pad(np.linspace(0, 1, size - degree + 1), degree, mode="edge")
        basis = BSpline.design_matrix(at, knots, degree)
        weighted = basis.T * weights
        coefficients = np.linalg.lstsq((weighted @ basis).toarray(), weighted @ points)[0]
        misfit = weights @ np.sum((basis @ coefficients - points) ** 2, axis=1) / noise**2
        fits.append((misfit + penalty * size, size, BSpline(knots, coefficients, degree)))
    _, size, spline = min(fits)
    return spline(FINE), size


def _width(points: Floats, at: Floats, line: Floats, weights: Floats, window: Window) -> float:
    """The deviation of the weighted points at right angles to the line, in the user's units."""
    line = window.from_unit(line)
    tangent = _along(np.gradient(line, axis=0), at)
    tangent /= np.maximum(np.linalg.norm(tangent, axis=1, keepdims=True), 1e-300)
    offset = window.from_unit(points) - _along(line, at)
    across = offset - np.sum(offset * tangent, axis=1, keepdims=True) * tangent
    return math.sqrt(np.average(np.sum(across**2, axis=1), weights=weights) / (line.shape[1] - 1))
