"""§7.2: a smooth estimate of the curve, its width, its points and how well it is known.

1. Draw a line through the strips of the run.
2. Fit it, with its scatter, to the points near it (`mixture`).
3. Where the run has changed curves, keep the longest part (`branching`).
4. Cut off the ends that do not stand out, and carry it on where the points do (`tracing`).
5. Repeat from 2 until the ends stay. If they meet, the curve is closed.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Mask
from multiscale_runs.decision.fitting import lines
from multiscale_runs.decision.fitting.branching import changes_of_curve, longest_part
from multiscale_runs.decision.fitting.mixture import Mixture, refined
from multiscale_runs.decision.fitting.scene import Scene, scale_of, scene_of
from multiscale_runs.decision.fitting.smoothing import FLEXIBLE
from multiscale_runs.decision.fitting.support import Support
from multiscale_runs.decision.fitting.tracing import (
    carried_on,
    ends_meet,
    to_its_last_points,
    trimmed,
)
from multiscale_runs.inputs.window import Window
from multiscale_runs.nulls.background import Clearing

PASSES = 5  # through steps 2 to 4, at most
BAND = 2.6  # standard errors. With 2, what the fit has chosen would make the 95% band too narrow.
CLEARED = 3.5  # deviations on each side, which leave 1 of a curve's points in 2,000
WIDEST_BAND = 3.0  # times that, where the points just outside are plainly more than those beyond
SKIRT, BEYOND = 1.5, 3.0  # radii of the band, out to which those two stretch
PLAINLY_MORE = 1.5  # times, and two deviations
SPOTS = 9  # along each strip of the run, for the first line
CORNER = math.radians(25)  # a corner of the fit that turns less is not reported as one
VERTICES = 201  # of the line that is reported


@dataclass(frozen=True, eq=False)
class Curve:
    """`line` is in the unit square of `window`; so is `error`, the half-width of its 95% band."""

    window: Window
    line: Floats
    error: Floats
    members: Mask
    clearing: Clearing
    width: float | None = None  # in the user's units
    scatter: float = 0.0  # the same in the fit's own units: the unit square times `clearing.scale`
    closed: bool = False
    corners: tuple[int, ...] = ()  # the vertices of `line` that are such
    piece: float = 0.0  # the shortest stretch that shows the curve, in those units
    gains: Floats = field(default_factory=lambda: np.zeros(0))  # each such stretch's log ratio
    mixture: Mixture | None = None
    run_band: Clearing | None = None  # the run may hold more than this one curve

    @property
    def bands(self) -> list[Clearing]:
        return [self.clearing, *filter(None, [self.run_band])]

    @property
    def way(self) -> Floats:
        """The distance along it to each vertex, in the user's units."""
        return lines.distances(self.window.from_unit(self.line))

    @property
    def length(self) -> float:
        return float(self.way[-1]) if self.mixture else math.nan

    @property
    def slenderness(self) -> float:
        """The length that its points fill, in deviations of their scatter."""
        if self.mixture is None:
            return 0.0
        return float(np.mean(self.gains > 0) * self.mixture.length / self.mixture.scatter)

    def places(self, side: int = 0) -> Floats:
        """The line in the user's coordinates; with `side` ±1, an edge of its band in the plane."""
        unit = self.line
        if side and len(unit):
            left = lines.unit_vectors(np.gradient(unit, axis=0))[:, ::-1] * [-1, 1]
            unit = unit + side * self.error[:, np.newaxis] * left
        return self.window.wrap(self.window.from_unit(unit))


def fit_curve(study: Study) -> Curve:
    """Fit the curve of the winning run. Without a run it has no rows."""
    unit = study.cloud.unit
    if not study.search.run:
        nobody = np.zeros(study.n, dtype=bool)
        return Curve(study.cloud.window, unit[:0], unit[:0, 0], nobody, Clearing(unit[:0], 0))
    search = study.class_at(None)
    strips, run = search.strip_class, search.course
    inner = strips.locate(strips.table(run), np.linspace(-0.5, 0.5, SPOTS))
    # The joints between strips are ragged, so the line leaves them out.
    guide = np.vstack([inner[0, :1], *inner[:, 1:-1], inner[-1, -1:]])
    borders = strips.locate(strips.table(run), [0, 0], [-0.5, 0.5]) * scale_of(study)
    thickness = min(0.5, float(np.linalg.norm(np.diff(borders, axis=1), axis=-1).mean()))
    curve = fit_along(study, guide, thickness, study.held_by(run))
    return replace(curve, run_band=Clearing(lines.evenly(guide, lines.FINE), strips.thickness))


def fit_along(study: Study, guide: Floats, thickness: float, held: Mask) -> Curve:
    """Fit a curve that is within about half a `thickness` of a `guide` in the unit square."""
    whole = scene_of(study, held)
    scene = whole.sample(held)
    even_across_a_strip = max(thickness / math.sqrt(12), scene.finest)
    fit = refined(Mixture(guide * scene.scale, even_across_a_strip, thickness), scene)
    tested = study.cloud.unit[held] * scene.scale
    fit = _traced(fit, scene, tested, corners=True)
    if changes_of_curve(Support(fit, scene)):  # a corner has led it on to another curve
        fit = _traced(fit, scene, tested, corners=False)

    if ends_meet(fit.line, Support(fit, scene).piece):
        fit = refined(replace(fit, line=np.vstack([fit.line, fit.line[:1]]), closed=True), scene)
    return _as_curve(Support(fit, scene), whole)


def _traced(fit: Mixture, scene: Scene, tested: Floats, *, corners: bool) -> Mixture:
    """Steps 3 to 5. The p-value is about the `tested` points, so the line must keep some."""
    for _ in range(PASSES):
        support = Support(fit, scene)
        line = trimmed(longest_part(support), support)
        if lines.length_of(line) < fit.length / 2:  # its usual densities were those of the rest
            support = Support(refined(Mixture(line, fit.scatter, fit.thickness), scene), scene)
            line = support.fit.line
        for _ in ("this end", "the other"):
            line = carried_on(to_its_last_points(line, support), support, corners=corners)[::-1]
        line = to_its_last_points(line, support)
        if len(tested) and lines.least_distance(tested, line) > CLEARED * fit.scatter:
            break
        moved = np.linalg.norm(line[[0, -1]] - fit.line[[0, -1]], axis=1).max()
        fit = refined(replace(support.as_traced.evened(), line=line, shape=FLEXIBLE), scene)
        if moved < support.piece:
            break
    return fit


def _as_curve(support: Support, scene: Scene) -> Curve:
    """What is reported of a fit: its line in the unit square, its members, band and corners."""
    fit, cloud = support.fit, scene.study.cloud
    assert fit.errors is not None
    near = scene.near(fit.line, fit.reach)
    weights = fit.weights(lines.project(scene.points[near], fit.line))
    members = np.zeros(len(cloud.rows), dtype=bool)
    members[scene.rows[near]] = weights > 0.5

    along = np.linspace(0, fit.length, VERTICES)
    errors = np.interp(along, lines.distances(fit.line), fit.errors)
    corners = np.sort(np.array(fit.shape.corners))
    three_times_round = np.vstack([fit.line[:-1]] * 3) if fit.closed else fit.line
    turns = lines.turns(three_times_round, (corners + fit.closed) * fit.length, support.piece)
    line = lines.places_at(fit.line, along) / scene.scale
    return Curve(
        cloud.window,
        line.clip(0, 1),
        np.minimum(BAND * errors, fit.reach) * _across_in_unit_square(line, scene.scale),
        members,
        Clearing(lines.evenly(line, lines.FINE), _band_radius(fit, scene), tuple(scene.scale)),
        width=_width(cloud.window, line, cloud.unit[scene.rows[near]], weights),
        scatter=fit.scatter,
        closed=fit.closed,
        corners=tuple(np.round(corners[turns > CORNER] * (VERTICES - 1)).astype(int).tolist()),
        piece=support.piece,
        gains=support.gains_along(fit.line),
        mixture=fit,
    )


def _across_in_unit_square(line: Floats, scale: Floats) -> Floats:
    """What a step at right angles to the line, in the scene, amounts to in the unit square."""
    if len(scale) > 2:
        return np.ones(len(line))
    tangents = lines.unit_vectors(np.gradient(line, axis=0))
    return np.linalg.norm(tangents * scale, axis=1) / scale.prod()


def _band_radius(fit: Mixture, scene: Scene) -> float:
    """How far out the curve's points reach. Real curves have wider skirts than a normal law."""
    radius = max(CLEARED * fit.scatter, fit.thickness / 2)
    seen = lines.project(
        scene.points[scene.near(fit.line, BEYOND * WIDEST_BAND * radius)], fit.line
    )
    off, sides = seen.off[(seen.along > 0) & (seen.along < fit.length)], fit.line.shape[1] - 1
    for times in np.geomspace(1, WIDEST_BAND, 4):
        borders = times * radius * np.array([1, SKIRT, BEYOND])
        bands = [border**sides * scene.observed_share(fit.line, border)[0] for border in borders]
        (skirt, beyond), sizes = np.histogram(off, borders)[0], np.diff(bands)
        expected = beyond * sizes[0] / sizes[1] if sizes.min() > 0 else math.inf
        if skirt <= PLAINLY_MORE * expected + 2 * math.sqrt(expected + 1):
            break
    return float(times * radius)


def _width(window: Window, line: Floats, unit: Floats, weights: Floats) -> float | None:
    """The deviation of the weighted points at right angles to the line, in the user's units."""
    if not weights.any():
        return None
    off = lines.project(window.from_unit(unit), window.from_unit(line)).off
    return math.sqrt(np.average(off**2, weights=weights) / (line.shape[1] - 1))
