"""One round of EM for one curve, and the cost of stating the result.

The cost is minus the log of the curve's prior probability, to the precision that its points give
it: for its line (see `smoothing`), its corners, its ends, its scatter and its density.
"""

import math

import numpy as np
from scipy.special import ndtr

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.curves import lines
from multiscale_runs.curves.constants import FAINTEST, FEWEST_POINTS, RARE, SCALES, STRETCH, TAILS
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.field import Field
from multiscale_runs.curves.lines import Projection
from multiscale_runs.curves.smoothing import Places, smoothed

STRETCHES = (1, 2, 3, 5, 8, 13)  # the numbers of them that are tried
END_MOVES = np.linspace(-3, 3, 25)  # in one round, in scatters or in gaps between points


def refitted(curve: Curve, field: Field, seen: Projection, odds: Floats) -> Curve | None:
    """The curve that fits its points best; None if it has too few, or has shrunk to a spot.

    `odds` has shape (orders, points seen). It is the curve's `profile` over the intensity of all
    else, so the odds that a point belongs to the curve, if it lies between the ends.
    """
    # The E step: each point's chance of belonging to the curve. Student's law is a normal one with
    # a random precision, so a far point also gets a smaller `pull` (Lange, Little and Taylor 1989).
    across, within = field.across, odds * curve.within_ends(seen.along)
    chances = np.mean(within / (1 + within), axis=0)
    if (count := float(chances.sum())) < FEWEST_POINTS or curve.length < curve.scatter:
        return None
    variances = curve.scatter_at(seen.along) ** 2
    pull = chances * (TAILS + across) / (TAILS + seen.squares / variances)

    # The M step: the ends, the line between them, and then the scatter and the density along it.
    start, stop = (0.0, curve.length) if curve.closed else _ends(curve, seen.along, odds)
    knots, corners = curve.knots(start, stop, curve.way[list(curve.corners)])
    places, points = Places(*lines.segments_at(knots, seen.along)), field.points[seen.rows]
    old = lines.places_at(curve.line, knots)
    fit = smoothed(old, corners, curve.closed, places, points, pull / variances, across)

    squares = pull * np.sum((points - places.on(fit.line)) ** 2, axis=1) / across
    squares *= count / max(count - fit.freedom, 1)  # residuals are smaller than errors
    position, most = (seen.along - start) / (stop - start), (stop - start) / STRETCH / curve.scatter
    stretches = [(position * k).astype(int).clip(0, k - 1) for k in STRETCHES if k <= max(1, most)]
    scatters, of_scatters = _scatters(stretches, chances, squares, field)
    counts, of_counts = _counts(stretches, chances)

    of_ends = 0 if curve.closed else 2 * math.log1p(1 / (2 * curve.resolution))
    of_scales = sum(map(_cost_of_scale, (count, 2 * across * count, 2 * across * fit.freedom)))
    # If it has any corner, each further one has even odds. They may be at any vertices.
    of_kind = -(bool(corners) + curve.patchy) * math.log(RARE)
    of_kind += math.log(2 ** len(corners) * math.comb(len(knots), len(corners)))
    cost = fit.cost + of_kind + of_ends + of_scales + of_scatters + of_counts
    # Points that may not belong to it tell less than EM assumes (Louis 1982).
    errors = fit.errors * math.sqrt(count / (chances @ chances))
    return Curve(fit.line, scatters, counts, corners, curve.closed, curve.patchy, cost, errors)


def _ends(curve: Curve, along: Floats, odds: Floats) -> tuple[float, float]:
    """Where it should start and stop, as distances along the line that it has."""
    moves = []
    for end, beyond in ((0, -along), (curve.length, along - curve.length)):
        scatter, density = float(curve.scatter_at(end)), float(curve.density_at(end))
        trials = END_MOVES * min(max(scatter, 1 / density), curve.length / 8)
        near = beyond > trials[0] - 3 * scatter
        inside = ndtr((trials[:, np.newaxis] - beyond[near]) / scatter)
        # A Poisson process has the log likelihood Σᵢ log λ(xᵢ) − ∫ λ.
        sums = np.log1p(odds[:, np.newaxis, near] * inside).sum(axis=-1).mean(axis=0)
        moves.append(float(trials[np.argmax(sums - density * trials)]))
    return -moves[0], curve.length + moves[1]


def _counts(stretches: list[Ints], chances: Floats) -> tuple[Floats, float]:
    """The points in each of as many equal stretches as pay for themselves, and their cost."""
    count, fits = chances.sum(), []
    for k, stretch in zip(STRETCHES, stretches, strict=False):
        held = np.bincount(stretch, chances, k)
        counts = np.maximum(held, FAINTEST * count / k)
        counts *= count / counts.sum()
        cost = _cost_of_stretches(k, count)
        fits.append((held @ np.log(counts * k) - cost, counts, cost))
    return max(fits, key=lambda fit: fit[0])[1:]


def _scatters(
    stretches: list[Ints], chances: Floats, squares: Floats, field: Field
) -> tuple[Floats, float]:
    """Likewise the scatter in each stretch. Each has one more point, at the mean square of all."""
    count, fits = chances.sum(), []
    for k, stretch in zip(STRETCHES, stretches, strict=False):
        counts, sums = np.bincount(stretch, chances, k), np.bincount(stretch, squares, k)
        variances = np.maximum((sums + sums.sum() / count) / (counts + 1), field.finest**2)
        likelihood = -field.across / 2 * (counts @ np.log(variances) + np.sum(sums / variances))
        cost = _cost_of_stretches(k, 2 * field.across * count)
        fits.append((likelihood - cost, np.sqrt(variances), cost))
    return max(fits, key=lambda fit: fit[0])[1:]


def _cost_of_stretches(k: int, information: float) -> float:
    """Schwarz's criterion for k − 1 more parameters, and log k for saying how many there are."""
    return (k - 1) / 2 * math.log1p(information / k) + math.log(k)


def _cost_of_scale(information: float) -> float:
    """Of a number whose log is uniform a priori, and then has the variance 1 / information."""
    return math.log(math.log(SCALES) * math.sqrt(information / math.tau))
