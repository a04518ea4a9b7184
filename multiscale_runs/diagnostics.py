"""Signs that a cloud departs from the null hypothesis in a way that is not a curve."""

import math

import numpy as np

from multiscale_runs.arrays import Floats
from multiscale_runs.cloud import Cloud

FALSE_WARNING = 0.001  # roughly how often each check may speak on a uniform cloud


def diagnose(cloud: Cloud) -> list[str]:
    """Return a warning for each sign, with its cause and its remedy."""
    empty = _empty_share(cloud.unit)
    if empty < 0.05:
        return []
    return [
        f"The points fill only part of the window: about {empty:.0%} of it is empty. That crowds "
        "the rest, which can give a long run without any curve. Give the window that was really "
        "observed, or crop the data to a rectangle that they fill."
    ]


def _empty_share(unit: Floats) -> float:
    """The share of the square that is empty beyond chance, at its sides or in coarse cells."""
    n = len(unit)
    spans = np.ptp(unit, axis=0)
    chance_of_span = n * spans ** (n - 1) - (n - 1) * spans**n
    at_sides = 1 - spans.prod() if chance_of_span.min() < FALSE_WARNING / 2 else 0.0

    side = min(32, math.isqrt(n // 14))  # a cell that expects 14 points is empty once in a million
    if side < 2:
        return at_sides
    cells = np.histogramdd(unit, bins=side, range=[(0, 1), (0, 1)])[0]
    return max(at_sides, float(np.mean(cells == 0)))
