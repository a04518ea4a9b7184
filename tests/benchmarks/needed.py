"""How many points a curve needs to be found in 80% of trials."""

import math

import numpy as np

N, LEVEL = 1024, 0.05
COUNTS = sorted({round(2 ** (step / 4)) for step in range(8, 33)})  # from 4 to 256


def power_curve(power, first, lowest=0.6, highest=0.88):
    """Measure `power` at counts from `first`, down until it is low and up until it is high.

    It may return several powers, of which the first decides when to stop going up.
    """
    low = high = int(np.searchsorted(COUNTS, first))
    found = {low: np.atleast_1d(power(COUNTS[low]))}
    while found[low].max() > lowest and low > 0:
        low -= 1
        found[low] = np.atleast_1d(power(COUNTS[low]))
    while found[high][0] < highest and high < len(COUNTS) - 1:
        high += 1
        found[high] = np.atleast_1d(power(COUNTS[high]))
    return COUNTS[low : high + 1], np.array([found[i] for i in range(low, high + 1)])


def points_needed(counts, powers):
    """Interpolate where the power rises through 0.8 for the last time."""
    below = np.flatnonzero(powers < 0.8)
    if len(below) == 0:
        return counts[0]
    last = below[-1]
    if last == len(counts) - 1:
        return math.inf
    return float(np.interp(0.8, powers[last : last + 2], counts[last : last + 2]))


def as_text(needed):
    return f"over {COUNTS[-1]}" if needed == math.inf else f"{needed:.0f}"
