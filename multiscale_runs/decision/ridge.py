"""In an image, where a curve ends is told by the pixels' values along it, and not by counts."""

from dataclasses import replace
from itertools import product

import numpy as np

from multiscale_runs.analysis.neighbours import best_stretch
from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats
from multiscale_runs.decision.curve import Curve
from multiscale_runs.decision.splines import distances
from multiscale_runs.nulls.background import Clearing

NEARLY = 0.85  # a straight line with this share of the fitted curve's evidence is preferred


def to_its_ends(study: Study, curve: Curve) -> Curve:
    """Follow the curve on beyond both ends, or a straight line in its place, while it is bright."""
    from scipy.ndimage import gaussian_filter

    image, sides = study.family.picture(study.grid), study.cloud.sides
    if image is None or len(curve.line) < 2 or np.ptp(curve.line * sides, axis=0).max() < 4:
        return curve
    present = np.zeros_like(image)
    present[tuple(np.asarray(study.grid)[:, 1::-1].T)] = 1
    layers = [gaussian_filter(layer, 0.7, mode="constant") for layer in (image, present)]
    line, reach = curve.line * sides - 0.5, float(np.hypot(*sides))

    start, end = line[len(line) // 5], line[-len(line) // 5]
    normal = (end - start)[::-1] * [-1, 1] / max(np.hypot(*(end - start)), 1e-9)
    shifts = product(np.linspace(-2, 2, 13), repeat=2)
    chords = (np.array([start + a * normal, end + b * normal]) for a, b in shifts)
    evidence, best = max((_brightest(c, layers, reach) for c in chords), key=lambda each: each[0])
    bent_evidence, bent = _brightest(line, layers, reach)
    best = best if evidence > NEARLY * bent_evidence else bent
    if len(best) < 2:
        return curve

    unit = ((_resampled(best, distances(best)[-1] / 100) + 0.5) / sides).clip(0, 1)
    clearing = Clearing((best + 0.5) / sides, curve.clearing.radius)
    near = replace(clearing, radius=max(clearing.radius / 2, 1 / sides.min()))
    members = near.covers(study.cloud.unit) & study.family.traces(study.grid, curve.members)
    error = np.interp(
        np.linspace(0, 1, len(unit)), np.linspace(0, 1, len(curve.error)), curve.error
    )
    slenderness = curve.slenderness * max(1, distances(unit)[-1] / distances(curve.line)[-1])
    return replace(
        curve, line=unit, error=error, members=members, clearing=clearing, slenderness=slenderness
    )


def _brightest(line: Floats, layers: list[Floats], reach: float) -> tuple[float, Floats]:
    """The stretch of a line, drawn straight on, that is over half as bright; and its evidence."""
    from scipy.ndimage import map_coordinates

    inner = _resampled(line, 0.5)
    back = max(1, len(inner) // 5)
    ways = inner[[0, -1]] - inner[[back, -1 - back]]
    tips = inner[[0, -1]] + reach * ways / np.maximum(np.hypot(*ways.T), 1e-9)[:, np.newaxis]
    whole = _resampled(np.vstack([tips[0], inner, tips[1]]), 0.5)
    value, weight = (map_coordinates(layer, whole.T[::-1], order=1) for layer in layers)
    stretch = slice(round(2 * reach), round(2 * reach) + len(inner))
    for _ in range(2):
        level = value[stretch].sum() / max(weight[stretch].sum(), 1e-9)
        stretch = best_stretch(value - level / 2 * weight - 1e-6)  # a blank adds no length
    return max(0, value[stretch].sum()) ** 2 / max(weight[stretch].sum(), 1e-9), whole[stretch]


def _resampled(line: Floats, step: float) -> Floats:
    way = distances(line)
    spots = np.linspace(0, way[-1], max(2, round(way[-1] / step) + 1))
    return np.column_stack([np.interp(spots, way, values) for values in line.T])
