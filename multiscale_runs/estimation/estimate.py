"""§7.2: a fitted curve as the user is given it: its line, its band, its width and its points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Mask
from multiscale_runs.curves import lines
from multiscale_runs.curves.clumps import log_bf_of_clumps
from multiscale_runs.curves.constants import SIGNIFICANT
from multiscale_runs.curves.curve import REACH, Curve
from multiscale_runs.curves.labels import Labels, labels_of
from multiscale_runs.curves.score import Model
from multiscale_runs.estimation.points import possible_members
from multiscale_runs.estimation.scene import Scene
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
        The standard deviation of its points about it, or of its profile, in the user's units.
    height : float
        In an image, its height above its surroundings. It is negative for a dark line.
    expected : float
        The number of points that the model expects on it. It leaves out the background points that
        happen to lie there, which are `members` too.
    along : array of shape (members,)
        The arc length of each member on `curve`, or NaN on a surface.
    curve, scene : Curve and Scene, or None
        The model's curve, and the frame that it is in. A surface or a failed fit has neither.
    log_bf : float
        The log Bayes factor. It is NaN for a surface or a failed fit, and for the fit of a run to
        pixels or to points with directions, which are not independent points.
    aspect_ratio : float
        Its effective length over σ.
    ridge : float
        The ridge contrast R: the log likelihood ratio that it is denser than each of its flanks.
    like_clumps : bool
        Whether the model plainly prefers clumps to it.
    hides_clumps : bool
        Whether the background is uneven even with the curve in the model, its band included.
    """

    window: Window
    line: Floats
    error: Floats
    members: Mask
    clearing: Clearing
    width: float | None = None
    height: float = math.nan
    expected: float = 0.0
    along: Floats | float = math.nan
    curve: Curve | None = None
    scene: Scene | None = None
    log_bf: float = math.nan
    aspect_ratio: float = 0.0
    ridge: float = 0.0
    like_clumps: bool = False
    hides_clumps: bool = False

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
            left = lines.to_the_left(np.gradient(unit, axis=0))
            unit = unit + side * self.error[:, np.newaxis] * left
        return self.window.wrap(self.window.from_unit(unit))


def estimates(study: Study, scene: Scene, curves: Sequence[Curve], held: Mask) -> list[Estimate]:
    """An estimate for each of the model's curves. Each row is a member of one of them at most."""
    curves = [left_to_right(_to_the_border(curve, scene), scene) for curve in curves]
    labels = Labels(np.full(study.n, -1), np.zeros(study.n), np.full(study.n, np.nan))
    if curves and len(rows := possible_members(study, held)):
        for whole, part in zip(labels, labels_of(scene.pattern(study, rows), curves), strict=True):
            whole[rows] = part
    numbers, unit, found = labels.curve, study.cloud.unit, []
    for number, curve in enumerate(curves):
        near, members = labels.nearest == number, numbers == number
        clearing, posteriors = _clearing(curve, scene, unit[members]), labels.posterior[near]
        fit = estimate_of(curve, scene, members, clearing, labels.along[members])
        width = _width(curve, scene, unit[near], posteriors)
        found.append(replace(fit, width=width, expected=float(posteriors.sum())))
    return found


def estimate_of(
    curve: Curve, scene: Scene, members: Mask, clearing: Clearing, along: Floats
) -> Estimate:
    """Lay out a curve's line and its 95% band in the unit square."""
    vertices = np.linspace(0, curve.length, VERTICES)
    line = scene.unit(lines.places_at(curve.line, vertices))
    standard_errors = np.interp(vertices, curve.arc_lengths, curve.errors)
    errors = np.minimum(BAND * standard_errors, REACH * curve.scatter)
    errors *= across_in_unit_square(line, scene.box)
    return Estimate(
        scene.window,
        line,
        errors,
        members,
        clearing,
        along=along,
        curve=curve,
        scene=scene,
        aspect_ratio=curve.aspect_ratio,
    )


def weighed(fit: Estimate, model: Model, curve: Curve) -> Estimate:
    """Add to the `fit` of one of a model's curves what that model says for and against it.

    There are two kinds of clumps. The background's are plainly preferred if they are more likely
    than the curve, and than the null density, and 20 times as likely as one of those. A few fitted
    clumps on the curve's line need only be more likely than the curve, since they are charged for
    that line too.
    """
    without = model.minus(curve)
    log_bf, few_clumps = model.score - without.score, log_bf_of_clumps(model, curve)
    slight, plain = sorted([-log_bf, without.score])
    return replace(
        fit,
        log_bf=log_bf,
        ridge=model.ridge_contrast(curve),
        like_clumps=(slight > 0 and plain > SIGNIFICANT) or few_clumps > 0,
        hides_clumps=model.unevenness > SIGNIFICANT,
    )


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


def left_to_right(curve: Curve, scene: Scene) -> Curve:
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
