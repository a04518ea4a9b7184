"""§1.1, connect-the-dots: the most points that one smooth graph can pass through."""

from bisect import bisect_right

import numpy as np

from multiscale_runs.basics import Floats, number
from multiscale_runs.inputs.cloud import Points, point_coordinates

SLACK = 1e-9  # so that rounding loses no chain that just meets the limits


def connect_the_dots(
    points: Points, max_slope: float = 1.0, max_curvature: float | None = None
) -> int:
    """The most points on one graph with |f′| ≤ `max_slope` and |f″| ≤ `max_curvature`.

    Without `max_curvature` this is the paper's case α = 1, and with it α = 2. The limits are in the
    points' own units, and repeated points each count. The search is exhaustive. With a curvature
    it takes time of order n², and counts a chain that breaks the limits by under 1 part in 10⁹.

    >>> dots = [(0, 0), (0.2, 0.9), (0.5, 0.25), (1, 0.75)]
    >>> connect_the_dots(dots), connect_the_dots(dots, max_curvature=0.9)
    (3, 2)
    """
    slope = number("max_slope", max_slope, 0, ends="(]")
    if max_curvature is None:
        return _lipschitz(point_coordinates(points), slope)
    curvature = number("max_curvature", max_curvature, 0)
    return _smooth(point_coordinates(points), slope * (1 + SLACK), curvature * (1 + SLACK))


def _lipschitz(points: Floats, slope: float) -> int:
    x, y = points.T
    # One point can follow another exactly when neither of these sums falls. So the answer is the
    # longest chain of both: in the order of one, a longest non-decreasing subsequence of the other.
    rising, falling = slope * x + y, slope * x - y
    lowest_ends: list[float] = []
    for value in falling[np.lexsort([falling, rising])].tolist():
        length = bisect_right(lowest_ends, value)
        lowest_ends[length : length + 1] = [value]
    return len(lowest_ends)


def _smooth(points: Floats, limit: float, curvature: float) -> int:
    """Go from left to right, and keep for each point the ways in which a chain can arrive there.

    All that a chain's future depends on is its last slope. The slopes that it can have there form
    an interval, since the functions through given points are a convex set. So a way of arriving is
    a count and an interval, and one that chains with as many points cover can be forgotten.
    """
    distinct, copies = np.unique(points, axis=0, return_counts=True)
    ways = np.empty((5, 0))  # x, y, count, and the lowest and highest slope
    for (x, y), weight in zip(distinct, copies, strict=True):
        step, rise = x - ways[0], y - ways[1]
        # The slope stays within curvature·step of the chord's, which rules out most at a glance.
        reach = (curvature * step + SLACK * limit) * step
        near = (rise >= ways[3] * step - reach) & (rise <= ways[4] * step + reach)
        near &= (step > 0) & (np.abs(rise) <= limit * step)
        count, low, high = ways[2:, near]
        step, chord = step[near], rise[near] / step[near]

        low = np.maximum(low, _lowest_start(step, chord, limit, curvature))
        high = np.minimum(high, -_lowest_start(step, -chord, limit, curvature))
        # The lower a chain sets out, the more steeply it can come in; and the other way round.
        ends = [
            -_highest_end(-high, step, -chord, limit, curvature),
            _highest_end(low, step, chord, limit, curvature),
        ]
        arrivals = np.vstack([count, np.sort(ends, axis=0)])[:, low <= high + SLACK * limit]
        kept = _uncovered(np.column_stack([arrivals, [0, -limit, limit]]))
        ways = np.column_stack([ways, np.transpose([(x, y, c + weight, a, b) for c, a, b in kept])])
    return int(ways[2].max())


def _lowest_start(step: Floats, chord: Floats, limit: float, curvature: float) -> Floats:
    """The least slope from which a graph that bends up at once still reaches the next point."""
    turn = curvature * step
    held_back = limit - np.sqrt(2 * turn * (limit - chord).clip(0))  # it meets the limit on the way
    return np.where(chord + turn / 2 <= limit, chord - turn / 2, held_back)


def _highest_end(
    start: Floats, step: Floats, chord: Floats, limit: float, curvature: float
) -> Floats:
    """The greatest slope at the next point: bend down as hard as possible, and then up."""
    turn = curvature * step
    free = start - turn + np.sqrt((2 * turn**2 + 4 * turn * (chord - start)).clip(0))
    held_back = np.sqrt((2 * turn * (chord + limit) - (start + limit) ** 2).clip(0)) - limit
    lowest_between = (start + free - turn) / 2
    return np.where(lowest_between >= -limit, free, held_back).clip(max=limit)


def _uncovered(arrivals: Floats) -> list[tuple[float, float, float]]:
    """For each count, the merged intervals of slopes that it or a higher one reaches, if new."""
    kept: list[tuple[float, float, float]] = []
    covered: list[tuple[float, float]] = []
    while arrivals.size:
        count = arrivals[0].max()
        merged: list[tuple[float, float]] = []
        for low, high in sorted(
            [*covered, *zip(*arrivals[1:, arrivals[0] == count].tolist(), strict=True)]
        ):
            if merged and low <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(high, merged[-1][1])
            else:
                merged.append((low, high))
        kept += [(count, *interval) for interval in merged if interval not in covered]
        covered = merged
        lows, highs = np.transpose(covered)
        within = lows.searchsorted(arrivals[1], "right") - 1
        arrivals = arrivals[:, (within < 0) | (arrivals[2] > highs[within])]
    return kept
