"""Assign each point to a curve or to the background, and give its arc length along the curve."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.curves.background import BLUR, ShiftedHistograms, blurred
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.pattern import Pattern

ROUNDS = 5  # the rounds of EM that estimate the curves' numbers of points


class Labels(NamedTuple):
    """Three arrays of shape (n,)."""

    nearest: Ints  # the number of the curve with the highest λ at the point, or −1 if none is near
    posterior: Floats  # the probability that it belongs to that curve and not to the background
    along: Floats  # its arc length along that curve

    @property
    def curve(self) -> Ints:
        """The label of each point: its `nearest` curve, or −1 for the background.

        A point gets the label if its posterior probability is more than half of the largest among
        that curve's points. For a strong curve the largest is near 1, so the cut is near ½. A faint
        curve, to which no single point surely belongs, still gets the points in its core.
        """
        best = np.zeros(self.nearest.max(initial=0) + 2)
        np.maximum.at(best, self.nearest, self.posterior)
        return np.where(self.posterior > best[self.nearest] / 2, self.nearest, -1)


def labels_of(pattern: Pattern, curves: Sequence[Curve]) -> Labels:
    """Compute the posterior probability λ / (λ + b) of each point, for the curve of highest λ.

    b is a kernel estimate of the background's intensity, with a bandwidth of about 32σ. The
    predictive density q would not serve, since it depends on the order of the points. The curves
    may have been fitted to a sample, so their numbers of points are estimated again by EM.
    """
    n = len(pattern)
    seen = [curve.project(pattern.points) for curve in curves]
    densities = [
        c.intensity(pattern, s)[s.rows] / c.points for c, s in zip(curves, seen, strict=True)
    ]
    counts = [float(len(curve.band(pattern.points))) for curve in curves]
    sizes = [2.0 ** round(math.log2(BLUR * curve.scatter)) for curve in curves]
    kernels = {size: ShiftedHistograms(pattern, size) for size in set(sizes)}

    labels = Labels(np.full(n, -1), np.zeros(n), np.full(n, np.nan))
    for _ in range(ROUNDS):
        rest = {
            size: blurred(pattern, kernel, 1 - labels.posterior) for size, kernel in kernels.items()
        }
        highest, labels = np.zeros(n), Labels(np.full(n, -1), np.zeros(n), np.full(n, np.nan))
        for number, near in enumerate(seen):
            own = counts[number] * densities[number]
            wins = own > highest[near.rows]
            rows, own = near.rows[wins], own[wins]
            highest[rows], labels.nearest[rows] = own, number
            labels.posterior[rows] = own / (own + rest[sizes[number]][rows])
            labels.along[rows] = near.along[wins].clip(0, curves[number].length)
        counts = np.bincount(labels.nearest + 1, labels.posterior, len(curves) + 1)[1:].tolist()
    return labels
