"""For each point: which curve it belongs to, and where along that it lies."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.curves.background import BLUR, Histograms, blurred
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.field import Field

ROUNDS = 5  # of EM


class Labels(NamedTuple):
    """Each has one value for each point."""

    nearest: Ints  # the number of the curve that is likeliest to hold it; −1 if none is near
    chance: Floats  # that it belongs to that curve, and not to the background
    along: Floats  # its distance along that curve

    @property
    def curve(self) -> Ints:
        """`nearest`, where the chance is over half of the best that this curve gives; else −1.

        That is a chance of ½, except for a curve so faint that no one point surely belongs to it.
        """
        best = np.zeros(self.nearest.max(initial=0) + 2)
        np.maximum.at(best, self.nearest, self.chance)
        return np.where(self.chance > best[self.nearest] / 2, self.nearest, -1)


def labels_of(field: Field, curves: Sequence[Curve]) -> Labels:
    """The chance is λ / (λ + the intensity of the other points round about).

    The background's prediction would not serve, since it depends on the order of the points. And
    the curves may have been fitted to a sample, so their numbers of points are estimated again.
    """
    n = len(field)
    seen = [curve.project(field.points) for curve in curves]
    densities = [
        c.intensity(field, s)[s.rows] / c.points for c, s in zip(curves, seen, strict=True)
    ]
    counts = [float(len(curve.band(field))) for curve in curves]
    sizes = [2.0 ** round(math.log2(BLUR * curve.scatter)) for curve in curves]
    kernels = {size: Histograms(field, size) for size in set(sizes)}

    labels = Labels(np.full(n, -1), np.zeros(n), np.full(n, np.nan))
    for _ in range(ROUNDS):
        rest = {size: blurred(field, kernel, 1 - labels.chance) for size, kernel in kernels.items()}
        highest, labels = np.zeros(n), Labels(np.full(n, -1), np.zeros(n), np.full(n, np.nan))
        for number, near in enumerate(seen):
            own = counts[number] * densities[number]
            wins = own > highest[near.rows]
            rows, own = near.rows[wins], own[wins]
            highest[rows], labels.nearest[rows] = own, number
            labels.chance[rows] = own / (own + rest[sizes[number]][rows])
            labels.along[rows] = near.along[wins].clip(0, curves[number].length)
        counts = np.bincount(labels.nearest + 1, labels.chance, len(curves) + 1)[1:].tolist()
    return labels
