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

BAND = 2.6  # standard errors. With 2, what the fit has chosen would make the 95% band too narrow.
BLURRED_END = 1.3  # scatters beyond an end, at which the model's intensity has fallen to a tenth
VERTICES = 201  # of the line that is reported
SPOTS = 1000  # of the line round which a band is cleared
# That band is twice as wide as one that holds 95% of the members: 3.9 deviations of a normal law.
CLEARED, MOST_MEMBERS = 2, 0.95


@dataclass(frozen=True, eq=False)
class Estimate:
    """`line` is in the unit square of `window`; so is `error`, the half-width of its 95% band.

    `curve` is the model's own, in its `scene`. A surface has none, and nor has a failed fit.
    """

    window: Window
    line: Floats
    error: Floats
    members: Mask
    clearing: Clearing
    width: float | None = None  # in the user's units
    curve: Curve | None = None
    scene: Scene | None = None
    log_bf: float = math.nan  # unless the points are not independent
    is_ridge: bool = True

    @property
    def closed(self) -> bool:
        return bool(self.curve and self.curve.closed)

    @property
    def length(self) -> float:
        return float(self.measured(np.array(self.curve.length))) if self.curve else math.nan

    def measured(self, along: Floats) -> Floats:
        """Distances along the model's curve, in the user's units. They may pass a loop's end."""
        assert self.curve is not None
        assert self.scene is not None
        arc_lengths = lines.distances(self.scene.measured(self.curve.line))
        turns = along > self.curve.length
        return turns * arc_lengths[-1] + np.interp(
            along - turns * self.curve.length, self.curve.arc_lengths, arc_lengths
        )

    def places(self, side: int = 0) -> Floats:
        """The line in the user's coordinates; with `side` ±1, an edge of its band in the plane."""
        unit = self.line
        if side and len(unit):
            left = lines.unit_vectors(np.gradient(unit, axis=0))[:, ::-1] * [-1, 1]
            unit = unit + side * self.error[:, np.newaxis] * left
        return self.window.wrap(self.window.from_unit(unit))


def labelled(study: Study, scene: Scene, curves: Sequence[Curve], held: Mask) -> Labels:
    """For every row of the study, also those that are no `possible_members`."""
    rows = possible_members(study, held)
    labels = Labels(np.full(study.n, -1), np.zeros(study.n), np.full(study.n, np.nan))
    if curves and len(rows):
        for whole, part in zip(labels, labels_of(scene.pattern(study, rows), curves), strict=True):
            whole[rows] = part
    return labels


def estimates(
    study: Study, scene: Scene, log_bfs: dict[Curve, float], held: Mask
) -> list[Estimate]:
    """One for each curve of the model."""
    curves = [_left_to_right(_to_the_border(curve, scene), scene) for curve in log_bfs]
    labels = labelled(study, scene, curves, held)
    numbers, found = labels.curve, []
    for number, (curve, log_bf) in enumerate(zip(curves, log_bfs.values(), strict=True)):
        along = np.linspace(0, curve.length, VERTICES)
        line = scene.unit(lines.places_at(curve.line, along))
        errors = np.minimum(
            BAND * np.interp(along, curve.arc_lengths, curve.errors), REACH * curve.scatter
        )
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
    """The window cuts a curve sharply. The model blurs an end, so there it stops a little short."""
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
    """It starts at the lower end of the axis along which its ends are farthest apart."""
    start, end = scene.unit(curve.line[[0, -1]])
    return curve.reversed() if max(end - start, key=abs) < 0 else curve


def across_in_unit_square(line: Floats, box: Floats) -> Floats:
    """What a step at right angles to the line, in the scene, amounts to in the unit square."""
    if len(box) > 2:
        return np.ones(len(line))
    tangents = lines.unit_vectors(np.gradient(line, axis=0))
    return lines.norms(tangents * box) / box.prod()


def _clearing(curve: Curve, scene: Scene, members: Floats) -> Clearing:
    line = scene.unit(lines.evenly(curve.line, SPOTS))
    off = cKDTree(line * scene.box).query(members * scene.box)[0]
    radius = max(curve.scatter, np.quantile(off, MOST_MEMBERS) if len(off) else 0)
    return Clearing(line, CLEARED * float(radius), tuple(scene.box))


def _width(curve: Curve, scene: Scene, unit: Floats, posteriors: Floats) -> float | None:
    """The deviation of the weighted points at right angles to the line, in the user's units."""
    if not posteriors.any():
        return None
    points, line = scene.measured(scene.places(unit)), scene.measured(curve.line)
    squares = lines.project(points, line, math.inf, curve.closed).squares
    return math.sqrt(np.average(squares, weights=posteriors) / (len(scene.box) - 1))
