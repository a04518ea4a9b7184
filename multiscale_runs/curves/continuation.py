"""Propose how a curve continues beyond its end, by a beam search.

A path grows from the end by straight steps of equal length. At each step, the search tries random
turns from the best paths so far, and keeps the `BEAM` best results. A path's value is

    Σᵢ log(1 + λ(xᵢ) / rest(xᵢ)) − ∫ λ − (a penalty for each turn).

Here λ is the intensity that the path would add, and `rest` is the intensity without it. The first
two terms are a Poisson log likelihood ratio. This value is rough, but it only makes a proposal. The
model's score decides whether the extension is accepted.
"""

import math

import numpy as np

from multiscale_runs.basics import TINY, Floats
from multiscale_runs.curves import lines
from multiscale_runs.curves.background import BLUR
from multiscale_runs.curves.curve import Curve, student
from multiscale_runs.curves.score import Model

STEPS = 12  # the most steps in one extension
BACK = 2  # it starts this many steps before the end, which may have overshot a bend
BEAM = 12  # the number of paths that are kept after each step
TRIES = 20  # the number of next steps that are tried per kept path and direction across it
TURN = 0.1  # a random turn is this many radians times Student's t with 3 degrees of freedom,
THICK_TURN = 12  # or this many times σ, since a thick curve takes long steps, which turn farther
HOPELESS = 10  # the search stops when the leading path's value is this far below the best so far
POINTS_PER_STEP = 12  # the points are subsampled so that a step expects at most this many
LONGEST_STEP = 0.15  # sparse points lengthen a step up to this fraction of the window's side
STRAIGHTNESS = 14  # a straight step of length h follows a bent line to within about h / 14
FAINTER = 0.6  # ρ ahead is taken as 0.6 of ρ so far, since a curve is found where it is densest
TAKEN = 10  # the curve's own λ counts tenfold in `rest`, so that a path does not turn back on it


def step_of(curve: Curve) -> float:
    """The length of a step. To show a direction, it spans at least 4σ and about three points."""
    three_points = min(LONGEST_STEP, 3 * curve.length / curve.points)
    return max(4 * float(curve.scatter_at(curve.length)), three_points)


def scatter_ahead(curve: Curve) -> float:
    """The σ of the points about a path. It allows for the error of following a bend by chords."""
    return max(float(curve.scatter_at(curve.length)), step_of(curve) / STRAIGHTNESS)


def continuation_of(whole: Curve, model: Model, rng: np.random.Generator) -> tuple[Curve, Floats]:
    """Return one of the model's curves without its last steps, and the best path from there.

    The path has shape (steps, d). It is empty if it gains nothing beyond the old end. It tends to
    keep its recent curvature, which `bends` holds.
    """
    pattern, step = model.pattern, step_of(whole)
    retraced = min(BACK, int(whole.length / step / 3))
    curve = whole.part(0, whole.length - retraced * step) if retraced else whole
    turn = max(TURN, THICK_TURN * whole.scatter)
    scatter = scatter_ahead(whole)
    density = FAINTER * min(float(curve.density_at(curve.length)), curve.points / curve.length)
    every = math.ceil(density * step / POINTS_PER_STEP)
    points, odds = pattern.points[::every], density * _sensitivity(curve, whole, model)[::every]

    back = min(step, (curve.length - curve.arc_lengths[max([0, *curve.corners])]) / 2)
    far, near, tip = lines.places_at(curve.line, curve.length - back * np.array([2, 1, 0]))
    paths, headings = tip[np.newaxis, np.newaxis], lines.unit_vectors(tip - near)[np.newaxis]
    bends = headings - lines.unit_vectors(near - far)
    scores, best_score, best_path = np.zeros(1), 0.0, paths[0, 1:]
    reachable = lines.norms(points - tip) < STEPS * step
    points, odds = points[reachable], odds[reachable]

    for number in range(STEPS):
        parent = np.arange(BEAM * TRIES * pattern.across) % len(scores)
        starts, shape = paths[parent, -1], (len(parent), len(tip))
        turns = turn * rng.standard_t(3, shape)
        turns -= np.sum(turns * headings[parent], axis=1, keepdims=True) * headings[parent]
        onward = headings[parent] + bends[parent] + turns
        penalties = 2 * np.log1p(np.sum(turns**2, axis=1) / (3 * turn**2)) + pattern.across / 2
        onward = lines.unit_vectors(pattern.tangential(onward, starts + step / 2 * onward))

        # `along` and `squares` are t and r² relative to each step, of shape (tries, close points).
        apart = np.sum((points - paths[:, -1:]) ** 2, axis=-1)
        close = apart.min(axis=0) < (step + 3 * scatter) ** 2
        along = onward @ points[close].T - np.sum(onward * starts, axis=1, keepdims=True)
        squares = apart[:, close][parent] - along**2
        tries, rows = np.nonzero((along >= 0) & (along < step) & (squares < (5 * scatter) ** 2))
        ratios = odds[close][rows] * student(squares[tries, rows], scatter, pattern.across)
        log_ratios = np.bincount(tries, np.log1p(ratios), len(parent)) - density * step / every

        totals, tips = scores[parent] + log_ratios - penalties, starts + step * onward
        kept = _best_distinct(totals, np.hstack([tips / scatter, 5 * onward]))
        bends = (bends[parent] + onward - headings[parent])[kept] / 2
        paths = np.concatenate([paths[parent[kept]], tips[kept, np.newaxis]], axis=1)
        headings, scores = onward[kept], totals[kept]
        if scores[0] > best_score or number < retraced:
            best_score, best_path = scores[0], paths[0, 1:]
        if scores[0] < best_score - HOPELESS:
            break
    return curve, best_path if len(best_path) > retraced else best_path[:0]


def _sensitivity(curve: Curve, whole: Curve, model: Model) -> Floats:
    """1 / rest(xᵢ) at each point, of shape (n,). Times λ, it gives the odds for the extension.

    `whole` is in the model, and `curve` is the part of it that the path starts from.
    """
    own = curve.intensity(model.pattern)
    if curve.clustered:
        factor = model.factor(whole)[0]
        return factor / (model.intensity[0] + TAKEN * factor * own)
    # The narrow kernels predict the points ahead only as long as the curve does not hold them. So
    # the background is estimated with a wide kernel here.
    free = 1 - sum(map(model.posteriors, model.curves))
    blur = max(BLUR * float(curve.scatter_at(curve.length)), 4 * step_of(whole))
    rest = model.background.blurred(np.clip(free, 0, 1), blur)
    rest += sum(model.minus(whole).curves.values())
    return np.asarray(1 / np.maximum(rest + TAKEN * own, TINY))


def _best_distinct(totals: Floats, states: Floats) -> np.ndarray:
    """The indices of the `BEAM` best tries, without near duplicates, the best first.

    `totals` has shape (tries,). A row of `states` holds a try's scaled position and direction. Two
    tries are duplicates if their rows round to the same integers.
    """
    order = np.argsort(-totals)
    names = states[order].round() @ math.pi ** np.arange(states.shape[1])
    return order[np.sort(np.unique(names, return_index=True)[1])[:BEAM]]
