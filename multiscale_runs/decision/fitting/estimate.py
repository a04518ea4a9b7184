"""§7.2: a fitted curve as the user is given it: its line, its band, its width and its points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Mask
from multiscale_runs.curves import lines
from multiscale_runs.curves.curve import REACH, Curve
from multiscale_runs.curves.labels import Labels, labels_of
from multiscale_runs.decision.fitting.points import possible_members
from multiscale_runs.decision.fitting.scene import Scene
from multiscale_runs.inputs.window import Window
from multiscale_runs.nulls.background import Clearing

# The half-width of the 95% band, in standard errors. Those are conditional on the smoothness and
# the members that the fit has chosen, so the usual 2 would make the band too narrow.
BAND = 2.6
BLURRED_END = 1.3  # at 1.3σ beyond an end, the model's intensity has fallen to a tenth
VERTICES = 201  # the number of vertices of the line that is reported
SPOTS = 1000  # the number of vertices of the line round which a band is removed
MOST_MEMBERS = 0.95  # we take the band that holds this fraction of the members,
CLEARED = 2  # and remove one that is twice as wide: 3.9 standard deviations, for normal scatter


@dataclass(frozen=True, eq=False)
class Estimate:
    """A fitted curve or surface.

    Attributes
    ----------
    window : Window
        The window of the data.
    line : array of shape (vertices, d)
        The curve, in the window's unit square.
    error : array of shape (vertices,)
        The half-width of its 95% band, in the unit square.
    members : boolean array of shape (n,)
        The rows that belong to it.
    clearing : Clearing
        The band that is removed before a further search.
    width : float or None
        The standard deviation of its points about it, in the user's units.
    curve, scene : Curve and Scene, or None
        The model's curve, and the frame that it is in. A surface or a failed fit has neither.
    log_bf : float
        The log Bayes factor. It is NaN for a surface or a failed fit, and for the fit of a run to
        pixels or to points with directions, which are not independent points.
    is_ridge : bool
        Whether the curve is significantly denser than each of its flanks.
    """

    window: Window
    line: Floats
    error: Floats
    members: Mask
    clearing: Clearing
    width: float | None = None
    curve: Curve | None = None
    scene: Scene | None = None
    log_bf: float = math.nan
    is_ridge: bool = True

    @property
    def closed(self) -> bool:
        return bool(self.curve and self.curve.closed)

    @property
    def length(self) -> float:
        return float(self.measured(np.array(self.curve.length))) if self.curve else math.nan

    def measured(self, along: Floats) -> Floats:
        """Convert arc lengths on the model's curve to the user's units. They may exceed a lap."""
        assert self.curve is not None
        assert self.scene is not None
        arc_lengths = lines.distances(self.scene.measured(self.curve.line))
        turns = along > self.curve.length
        in_lap = np.interp(along - turns * self.curve.length, self.curve.arc_lengths, arc_lengths)
        return turns * arc_lengths[-1] + in_lap

    def places(self, side: int = 0) -> Floats:
        """The line in the user's coordinates; with `side` ±1, an edge of its band in the plane."""
        unit = self.line
        if side and len(unit):
            left = lines.unit_vectors(np.gradient(unit, axis=0))[:, ::-1] * [-1, 1]
            unit = unit + side * self.error[:, np.newaxis] * left
        return self.window.wrap(self.window.from_unit(unit))


def labelled(study: Study, scene: Scene, curves: Sequence[Curve], held: Mask) -> Labels:
    """Label every row of the study. Rows that are not `possible_members` get −1."""
    rows = possible_members(study, held)
    labels = Labels(np.full(study.n, -1), np.zeros(study.n), np.full(study.n, np.nan))
    if curves and len(rows):
        for whole, part in zip(labels, labels_of(scene.pattern(study, rows), curves), strict=True):
            whole[rows] = part
    return labels


def estimates(
    study: Study, scene: Scene, log_bfs: dict[Curve, float], held: Mask
) -> list[Estimate]:
    """An estimate for each of the model's curves, which `log_bfs` maps to its log Bayes factor."""
    curves = [_left_to_right(_to_the_border(curve, scene), scene) for curve in log_bfs]
    labels = labelled(study, scene, curves, held)
    numbers, found = labels.curve, []
    for number, (curve, log_bf) in enumerate(zip(curves, log_bfs.values(), strict=True)):
        along = np.linspace(0, curve.length, VERTICES)
        line = scene.unit(lines.places_at(curve.line, along))
        standard_errors = np.interp(along, curve.arc_lengths, curve.errors)
        errors = np.minimum(BAND * standard_errors, REACH * curve.scatter)
        near, members = labels.nearest == number, numbers == number
        found.append(
            Estimate(
                scene.window,
                line,
                errors * across_in_unit_square(line, scene.box),
                members,
                _clearing(curve, scene, study.cloud.unit[members]),
                _width(curve, scene, study.cloud.unit[near], labels.posterior[near]),
                curve,
                scene,
                log_bf,
            )
        )
    return found


def _to_the_border(curve: Curve, scene: Scene) -> Curve:
    """Move an end to the window's border, if that is within 1.3σ of it.

    The window cuts a curve sharply, but the model blurs its ends. So the fit stops a little short.
    """
    if curve.closed or scene.radius:
        return curve
    ends = []
    for end, sign in ((0.0, -1), (curve.length, 1)):
        along = end + sign * curve.scatter_at(end) * np.linspace(0, BLURRED_END)
        places = lines.places_at(curve.line, along)
        outside = np.any((places < 0) | (places > scene.box), axis=1)
        ends.append(along[outside.argmax()])  # which is the end itself, if none is outside
    line = curve.line.copy()
    line[[0, -1]] = lines.places_at(curve.line, ends)
    return replace(curve, line=line)


def _left_to_right(curve: Curve, scene: Scene) -> Curve:
    """Orient a curve to ascend along the axis on which its ends are farthest apart."""
    start, end = scene.unit(curve.line[[0, -1]])
    return curve.reversed() if max(end - start, key=abs) < 0 else curve


def across_in_unit_square(line: Floats, box: Floats) -> Floats:
    """At each vertex, the width in the unit square of a band that has width 1 in the scene."""
    if len(box) > 2:
        return np.ones(len(line))
    tangents = lines.unit_vectors(np.gradient(line, axis=0))
    return lines.norms(tangents * box) / box.prod()


def _clearing(curve: Curve, scene: Scene, members: Floats) -> Clearing:
    """The band to remove: its radius is 2 · max(σ, the 95% quantile of the members' distances)."""
    line = scene.unit(lines.evenly(curve.line, SPOTS))
    off = cKDTree(line * scene.box).query(members * scene.box)[0]
    radius = max(curve.scatter, np.quantile(off, MOST_MEMBERS) if len(off) else 0)
    return Clearing(line, CLEARED * float(radius), tuple(scene.box))


def _width(curve: Curve, scene: Scene, unit: Floats, posteriors: Floats) -> float | None:
    """The standard deviation at right angles to the line, in the user's units.

    `unit` has shape (k, d), and holds the points near the curve in the unit square. `posteriors`
    has shape (k,), and gives their weights.
    """
    if not posteriors.any():
        return None
    points, line = scene.measured(scene.places(unit)), scene.measured(curve.line)
    squares = lines.project(points, line, math.inf, curve.closed).squares
    return math.sqrt(np.average(squares, weights=posteriors) / (len(scene.box) - 1))
