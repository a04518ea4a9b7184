"""§7.2: a smooth estimate of the curve, its width, its points and how well it is known.

The run is first carried on over any short gaps. The points near it are taken as a mixture: a normal
scatter about a spline, and a background. The fit starts from the run's midlines, and in turn weighs
each point by its chance of belonging to the curve, and refits the spline and the scatter to those
weights. Last, ends that do not stand out from their surroundings are cut off.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import kl_div

from multiscale_runs.analysis.neighbours import best_stretch, extended
from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Mask
from multiscale_runs.decision.splines import (
    FINE,
    SIZES,
    along,
    best_spline,
    distances,
    project,
    spline,
)
from multiscale_runs.decision.trail import THIN, THINNEST, followed
from multiscale_runs.engine import BaseClass, Node
from multiscale_runs.inputs.window import Window
from multiscale_runs.nulls.background import Clearing

NEAR = 3.0  # thicknesses of a strip, on each side, within which points take part
ROUNDS = 18
STIFFNESS = 6  # deviations between the knots of the spline, at least
MOST_POINTS = 10_000  # of those near, that the spline is fitted to
CORE = 2.0  # deviations, on each side, within which the curve's own points mostly lie
BAND = 2.6  # standard errors. With 2, what the fit has chosen would make the band too narrow.


@dataclass(frozen=True, eq=False)
class Curve:
    """`line` is in the unit square of `window`; so is `error`, the half-width of its 95% band."""

    window: Window
    line: Floats
    error: Floats
    members: Mask
    clearing: Clearing
    width: float | None = None  # in the user's units
    scatter: float = 0.0  # the same in the unit square
    evidence: float = 0.0  # that the points are denser on the line than beside it
    slenderness: float = 0.0  # the length that its points fill, in deviations of their scatter
    filled: float = 0.0  # that length as a share of the whole

    def places(self, side: int = 0) -> Floats:
        """The line in the user's coordinates; with `side` ±1, an edge of its band in the plane."""
        unit = self.line
        if side and len(unit):
            dx, dy = np.gradient(unit, axis=0).T
            normal = np.column_stack([-dy, dx]) / np.maximum(np.hypot(dx, dy), 1e-300)[:, None]
            unit = unit + side * self.error[:, np.newaxis] * normal
        return self.window.wrap(self.window.from_unit(unit))


@dataclass(frozen=True, eq=False)
class _Mixture:
    """A normal scatter about `line`, and an even background within `reach` of it."""

    line: Floats
    axis: int | None  # the line is a graph over this coordinate, if any
    reach: float
    deviation: float
    shares: Floats  # of the points near each of some equal stretches, that belong to the curve
    size: int = 2

    def weigh(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """How far along each point is, its squared distance, and its chance of belonging."""
        at, residual = project(points, self.line, self.axis)
        squares, sides = np.sum(residual**2, axis=1), points.shape[1] - 1
        density = np.exp(-squares / 2 / self.deviation**2)
        density /= (math.tau * self.deviation**2) ** (sides / 2)
        volume = math.pi ** (sides / 2) / math.gamma(sides / 2 + 1) * self.reach**sides
        share = np.interp(at * len(self.shares) - 0.5, range(len(self.shares)), self.shares)
        return at, squares, share * density / (share * density + (1 - share) / volume)


def fit_curve(study: Study) -> Curve:
    """Fit the curve of the winning run. Without a run it has no rows."""
    run, unit, family = study.search.run, study.cloud.unit, study.family
    members = np.zeros(study.n, dtype=bool)
    if not run:
        return Curve(study.cloud.window, unit[:0], unit[:0, 0], members, Clearing(unit[:0], 0))
    run = extended(run, study)
    strips, held = study.class_of(run).strip_class, study.held_by(run)
    axis = 0 if family.graphs else strips.name.get("axis")
    thickness = min(strips.thickness, 0.5)
    curve = _fit_along(study, _guide(strips, run, axis), axis, thickness, len(run), held)
    among_clumps = study.settings.background.keeps_clumps and not family.layout.raster
    if among_clumps and axis is None and 0 < curve.scatter < THIN and study.n <= 2 * MOST_POINTS:
        trail = followed(unit, curve.line, curve.scatter, curve.members.sum())
        # A trail that leaves much of the run's own evidence behind is of some other curve.
        if (
            trail is not None
            and Clearing(trail, thickness).covers(unit[curve.members]).mean() > 0.7
        ):
            thickness = 5 * max(curve.scatter, THINNEST)
            held = Clearing(trail, thickness / 2).covers(unit)
            stretches = math.ceil(distances(trail)[-1] / strips.width)
            guide = spline(FINE, trail, np.ones(len(FINE)), 4 + 2 * stretches)[0]
            # The doubts about a run stay those of its own fit.
            signs = {name: getattr(curve, name) for name in ("evidence", "slenderness", "filled")}
            curve = replace(_fit_along(study, guide, axis, thickness, stretches, held), **signs)
    return curve


def _fit_along(
    study: Study, guide: Floats, axis: int | None, thickness: float, strips: int, held: Mask
) -> Curve:
    """Fit the points near a guide, which stands for so many strips, from those `held`."""
    unit, family, members = study.cloud.unit, study.family, np.zeros(study.n, dtype=bool)
    start = _Mixture(guide, axis, NEAR * thickness, thickness / 3, np.full(strips, 0.5))

    around = Clearing(guide[::10], start.reach + 0.02).covers(unit)
    close = np.flatnonzero((around | held) & family.traces(study.grid, held))
    at, squares, _ = start.weigh(unit[close])
    near = close[held[close] | ((squares < start.reach**2) & (at >= 0) & (at <= 1))]
    sample = near[np.lexsort(unit[near].T)][:: len(near) // MOST_POINTS + 1]  # in any row order
    points = unit[sample]
    fit, error = _refine(start, points, np.where(held[sample], 0.8, 0.0))

    at, squares, weights = fit.weigh(points)
    on_core, by_chance = _core(fit, points, squares)
    first, last = _supported(at, on_core, by_chance)
    kept = (at >= first) & (at <= last)
    ends = _span(at[kept & (on_core | (weights > 0.5))])
    every_at, _, every_weight = fit.weigh(unit[near])
    members[near] = (every_weight > 0.5) & (np.abs(every_at.clip(first, last) - every_at) < 0.01)

    steps = np.linspace(*ends, int(np.clip(8 * strips, 100, 1000)) + 1)
    cleared = along(fit.line, np.linspace(*ends, 1000))
    curve = Curve(
        study.cloud.window,
        along(fit.line, steps).clip(0, 1),
        np.interp(steps, FINE, error),
        members,
        Clearing(cleared, max(0.75 * thickness, 3.5 * fit.deviation)),
    )
    if not (kept & on_core).any():
        return curve
    way = np.interp(at, FINE, distances(fit.line))
    scale = max(fit.deviation, thickness / 50)
    length = _filled_length(way[kept], on_core[kept], by_chance, 4 * scale)
    return replace(
        curve,
        width=_width(points, at, fit.line, weights * kept, curve.window),
        evidence=_evidence(on_core[kept], by_chance),
        scatter=fit.deviation,
        slenderness=length / scale,
        filled=length / max(scale, distances(curve.line)[-1]),
    )


def _guide(strips: BaseClass, run: list[Node], axis: int | None) -> Floats:
    """A line through the strips that leaves out their ragged joints."""
    spots = max(2, 32 // len(run))
    steps = [-0.5, *((np.arange(spots) + 0.5) / spots - 0.5), 0.5]
    midlines = strips.locate(strips.table(run), steps)
    inner = midlines[:, 1:-1].reshape(-1, midlines.shape[-1])
    guide = np.vstack([midlines[0, 0], inner, midlines[-1, -1]])
    way = distances(guide if axis is None else guide[:, [axis]])
    line = np.column_stack([np.interp(FINE, way / way[-1], values) for values in guide.T])
    if axis is not None:
        return line
    # Stout strips zigzag, and beside a sharp bend it is unclear how far along a point is.
    size = 3 + min(len(run), round(way[-1] / (2 * strips.thickness)))
    for enough in (size, *(more for more in SIZES if more > size)):  # a strip may itself be bent
        smooth = spline(FINE, line, np.ones(len(FINE)), enough)[0]
        if np.median(np.linalg.norm(smooth - line, axis=1)) < strips.thickness / 2:
            break
    return smooth


def _refine(fit: _Mixture, points: Floats, weights: Floats) -> tuple[_Mixture, Floats]:
    """Expectation and maximisation, in turn. Returns the error at each position too."""
    thickness, strips, sides = fit.reach / NEAR, len(fit.shares), points.shape[1] - 1
    if not weights.any():
        return fit, np.full(len(FINE), thickness)
    guide, guide_at = fit.line, np.linspace(0, 1, max(33, 2 * strips + 1))
    anchored, at = np.vstack([points, along(guide, guide_at)]), fit.weigh(points)[0]
    for turn in range(ROUNDS):
        # Each midline counts as one more point, about half a thickness off the curve. That holds
        # the spline in the run where real points are scarce.
        anchors = np.full(len(guide_at), 4 * strips / len(guide_at))
        anchors *= (fit.deviation / thickness) ** 2
        data = np.append(at.clip(0, 1), guide_at), anchored, np.append(weights, anchors)
        # A line that may bend within its own width would wind through the scatter, to no purpose.
        most = min(2 * strips + 8, 3 + distances(guide)[-1] / (STIFFNESS * fit.deviation))
        sizes = [size for size in SIZES if size <= most]
        line, size = best_spline(*data, fit.deviation, [fit.size] if turn % 3 else sizes)
        # Where the points are many, the anchors are too weak: so it may not leave the strips.
        astray = np.linalg.norm(line - guide, axis=1, keepdims=True) / (1.5 * thickness)
        fit = replace(fit, line=guide + (line - guide) / np.maximum(1, astray), size=size)

        squares = fit.weigh(points)[1]
        scatter = math.sqrt(weights @ squares / sides / max(1, weights.sum() - size))
        # It narrows slowly, so that it does not close in on a few points and lose the rest.
        deviation = min(max(scatter, 0.8 * fit.deviation), fit.reach / 2)
        stretch = (at * strips).astype(int).clip(0, strips - 1)
        belong, count = (np.bincount(stretch, w, strips) for w in (weights, None))
        shares = ((belong + 20 * weights.mean()) / (count + 20)).clip(0.01, 0.99)
        fit = replace(fit, deviation=deviation, shares=shares)
        moved, squares, weights = fit.weigh(points)
        at = moved if turn < ROUNDS // 2 and deviation < thickness / 4 else at

    # Points of doubtful membership tell less. And a richer spline shows what this one may miss.
    doubt = weights * (1 - weights) @ squares / sides / fit.deviation**2
    told = max(0.2, 1 - doubt / max(1, weights.sum()))
    richer = SIZES[min(SIZES.index(fit.size) + 2, len(SIZES) - 1)]
    other, variance = spline(*data, richer)
    missed = np.sum(project(other, fit.line, fit.axis)[1] ** 2, axis=1)
    return fit, np.minimum(fit.reach, BAND * np.sqrt(fit.deviation**2 * variance / told + missed))


def _core(fit: _Mixture, points: Floats, squares: Floats) -> tuple[Mask, float]:
    """The points within the curve's own width, and the share that an even spread puts there."""
    radius = min(CORE * fit.deviation, fit.reach / 2)
    return squares < radius**2, max(0.02, (radius / fit.reach) ** (points.shape[1] - 1))


def _evidence(on_core: Mask, by_chance: float) -> float:
    """The binomial likelihood ratio for more points on the core than chance puts there."""
    share = max(on_core.mean(), by_chance)
    return len(on_core) * (kl_div(share, by_chance) + kl_div(1 - share, 1 - by_chance))


def _supported(at: Floats, on_core: Mask, by_chance: float) -> tuple[float, float]:
    """The stretch that makes the points likeliest, if a greater share is on the core within it."""
    spots, beside = np.sort(at[on_core]), np.sort(at[~on_core])
    share = (len(spots) + 0.5) / (len(at) + 1)
    if len(spots) < 3 or share <= by_chance:
        return -math.inf, math.inf
    # A clump beside the curve is no sign that the curve has ended.
    between = np.diff(beside.searchsorted(spots))
    between = np.minimum(between, 1 + 2 * len(beside) * np.diff(spots) / max(np.ptp(at), 1e-9))
    gains = math.log(share / by_chance) + between * math.log((1 - share) / (1 - by_chance))
    best = best_stretch(gains)
    return spots[best.start], spots[best.stop]


def _span(at: Floats) -> tuple[float, float]:
    """From the first member to the last, without strays that are eight usual gaps beyond an end."""
    at = np.sort(at.clip(0, 1))
    if len(at) < 3 or at[0] == at[-1]:
        return 0.0, 1.0
    lead = np.arange(len(at)) - at / (8 * np.diff(at).mean())
    first, last = at[lead.argmin()], at[lead.argmax()]
    return (first, last) if first < last else (at[0], at[-1])


def _filled_length(way: Floats, on_core: Mask, by_chance: float, step: float) -> float:
    """The length over which the excess of points would have as many close pairs, if it were even.

    A round clump fills about four deviations, however long a line is drawn through it.
    """
    step = max(step, 3 * np.ptp(way) / max(1, on_core.sum()))
    excess = (on_core - by_chance) / (1 - by_chance)
    in_step = np.bincount(((way - way.min()) / step).astype(int), excess)
    pairs = np.sum(in_step**2) - np.sum(excess**2)
    return float(min(step * excess.sum() ** 2 / max(pairs, 1e-9), np.ptp(way)))


def _width(points: Floats, at: Floats, line: Floats, weights: Floats, window: Window) -> float:
    """The deviation of the weighted points at right angles to the line, in the user's units."""
    line = window.from_unit(line)
    tangent = along(np.gradient(line, axis=0), at)
    tangent /= np.maximum(np.linalg.norm(tangent, axis=1, keepdims=True), 1e-300)
    offset = window.from_unit(points) - along(line, at)
    across = offset - np.sum(offset * tangent, axis=1, keepdims=True) * tangent
    return math.sqrt(np.average(np.sum(across**2, axis=1), weights=weights) / (line.shape[1] - 1))
