"""Where a curve might go on from its end: a beam search, one straight step at a time.

It only proposes. So it may use a rough log likelihood ratio, Σᵢ log(1 + λ(xᵢ) / rest(xᵢ)) − ∫ λ,
less a rough penalty for turning.
"""

import math

import numpy as np

from multiscale_runs.basics import TINY, Floats
from multiscale_runs.curves import lines
from multiscale_runs.curves.background import BLUR
from multiscale_runs.curves.curve import Curve, student
from multiscale_runs.curves.score import Model

STEPS, BEAM, TRIES = 12, 12, 20  # the steps at most; the paths that are kept; new steps from each
TURN = 0.1  # radians: the scale of Student's law, with 3 degrees of freedom, of a step's turn
HOPELESS = 10  # the search stops when its best path has lost so much
POINTS_PER_STEP = 12  # a denser curve is followed in a sample of the points
LONGEST_STEP = 0.15  # of the window
STRAIGHTNESS = 14  # a straight step follows a bent line to within about its length over this
FAINTER = 0.6  # the density ahead, over that so far: a curve is first found where it is plainest
TAKEN = 10  # the curve's own points count so many times, or it would turn back on them


def step_of(curve: Curve) -> float:
    """Long enough to show a direction: four scatters, and three points."""
    three_points = min(LONGEST_STEP, 3 * curve.length / curve.points)
    return max(4 * float(curve.scatter_at(curve.length)), three_points)


def scatter_of(curve: Curve) -> float:
    """Of the points ahead, about straight steps."""
    return max(float(curve.scatter_at(curve.length)), step_of(curve) / STRAIGHTNESS)


def way_on(curve: Curve, model: Model, rng: np.random.Generator, *, corner: bool = False) -> Floats:
    """The vertices that should follow the end of one of the model's curves. There may be none."""
    field, step = model.field, step_of(curve)
    scatter = scatter_of(curve)
    density = FAINTER * min(float(curve.density_at(curve.length)), curve.points / curve.length)
    every = math.ceil(density * step / POINTS_PER_STEP)
    points, odds = field.points[::every], density * _sensitivity(curve, model, step)[::every]

    back = min(step, (curve.length - curve.way[max([0, *curve.corners])]) / 2)
    far, near, tip = lines.places_at(curve.line, curve.length - back * np.array([2, 1, 0]))
    paths, headings = tip[np.newaxis, np.newaxis], lines.unit_vectors(tip - near)[np.newaxis]
    bends = headings - lines.unit_vectors(near - far)
    scores, best_score, best_path = np.zeros(1), 0.0, paths[0, 1:]
    reachable = lines.norms(points - tip) < STEPS * step
    points, odds = points[reachable], odds[reachable]

    for number in range(STEPS):
        parent = np.arange(BEAM * TRIES * field.across) % len(scores)
        starts, shape = paths[parent, -1], (len(parent), len(tip))
        if corner and number == 0:
            onward, penalties, bends = rng.normal(size=shape), np.zeros(len(parent)), 0 * bends
        else:
            turns = TURN * rng.standard_t(3, shape)
            turns -= np.sum(turns * headings[parent], axis=1, keepdims=True) * headings[parent]
            onward = headings[parent] + bends[parent] + turns
            penalties = 2 * np.log1p(np.sum(turns**2, axis=1) / (3 * TURN**2)) + field.across / 2
        onward = lines.unit_vectors(field.level(onward, starts + step / 2 * onward))

        # Of shape (tries, close points): how far along the step each is, and how far off it.
        apart = np.sum((points - paths[:, -1:]) ** 2, axis=-1)
        close = apart.min(axis=0) < (step + 3 * scatter) ** 2
        along = onward @ points[close].T - np.sum(onward * starts, axis=1, keepdims=True)
        squares = apart[:, close][parent] - along**2
        tries, rows = np.nonzero((along >= 0) & (along < step) & (squares < (5 * scatter) ** 2))
        ratios = odds[close][rows] * student(squares[tries, rows], scatter, field.across)
        gains = np.bincount(tries, np.log1p(ratios), len(parent)) - density * step / every

        totals, tips = scores[parent] + gains - penalties, starts + step * onward
        kept = _best_distinct(totals, np.hstack([tips / scatter, 5 * onward]))
        if not (corner and number == 0):
            bends = (bends[parent] + onward - headings[parent]) / 2
        bends = np.broadcast_to(bends, shape)[kept]
        paths = np.concatenate([paths[parent[kept]], tips[kept, np.newaxis]], axis=1)
        headings, scores = onward[kept], totals[kept]
        if scores[0] > best_score:
            best_score, best_path = scores[0], paths[0, 1:]
        if scores[0] < best_score - HOPELESS:
            break
    return best_path


def _sensitivity(curve: Curve, model: Model, step: float) -> Floats:
    """1 / rest(xᵢ)."""
    own = model.curves[curve]
    if curve.patchy:
        factor = model.factor(curve)[0]
        return factor / (model.intensity[0] + TAKEN * factor * own)
    # Fine kernels now predict the points ahead, but would not once the curve had taken them.
    free = 1 - sum(map(model.chances, model.curves))
    blur = max(BLUR * float(curve.scatter_at(curve.length)), 4 * step)
    rest = model.background.blurred(np.clip(free, 0, 1), blur) + sum(model.curves.values())
    return np.asarray(1 / np.maximum(rest + TAKEN * own, TINY))


def _best_distinct(totals: Floats, states: Floats) -> np.ndarray:
    """The best tries, with no two whose states round to the same whole numbers."""
    order = np.argsort(-totals)
    names = states[order].round() @ math.pi ** np.arange(states.shape[1])
    return order[np.sort(np.unique(names, return_index=True)[1])[:BEAM]]
