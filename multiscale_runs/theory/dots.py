"""§1.1, connect-the-dots: the most points that one smooth graph can pass through."""

from bisect import bisect_right

import numpy as np

from multiscale_runs.basics import Floats, number
from multiscale_runs.inputs.cloud import Points, point_coordinates

SLACK = 1e-9  # so that rounding loses no chain that just meets the limits


def connect_the_dots(
    points: Points, max_slope: float = 1.0, max_curvature: float | None = None
) -> int:
    """The statistic of §1.1: the most points that lie on the graph of one smooth function.

    The search is exhaustive. The limits are in the points' own units.

    Parameters
    ----------
    points : (n, 2) array or DataFrame
        The points. Each copy of a repeated point counts.
    max_slope : float, default 1
        The limit on |f′|, above 0.
    max_curvature : float, optional
        The limit on |f″|. With it this is the paper's case α = 2, and without it α = 1.

    Returns
    -------
    int
        The largest number of the points on one graph y = f(x) that obeys the limits.

    Notes
    -----
    With `max_curvature` the time is of order n². That search allows for rounding errors, so it also
    counts a chain of points that breaks the limits by less than 1 part in 10⁹.

    Examples
    --------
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
    """The most of the (n, 2) points on one graph with |f′| ≤ S, where S is `slope`.

    One point can follow another if |Δy| ≤ S·Δx, that is, if neither S·x + y nor S·x − y falls. So
    sort the points by the first sum, and find a longest non-decreasing subsequence of the second.
    """
    x, y = points.T
    rising, falling = slope * x + y, slope * x - y
    lowest_ends: list[float] = []
    for value in falling[np.lexsort([falling, rising])].tolist():
        length = bisect_right(lowest_ends, value)
        lowest_ends[length : length + 1] = [value]
    return len(lowest_ends)


def _smooth(points: Floats, limit: float, curvature: float) -> int:
    """The most of the (n, 2) points on one graph with |f′| ≤ `limit` and |f″| ≤ `curvature`.

    This is dynamic programming from left to right. How a chain of points can go on depends only on
    its slope at its last point. The possible slopes there form an interval, because the functions
    through given points are a convex set. So each way of arriving at a point is stored as a count
    and an interval of slopes. A way is dropped if others with at least its count cover its slopes.

    In the functions below, each array has an entry for each way that may lead to the new point.
    `step` is the distance Δx to that point, and `chord` is the slope Δy/Δx.
    """
    distinct, copies = np.unique(points, axis=0, return_counts=True)
    ways = np.empty((5, 0))  # x, y, count, and the lowest and highest slope
    for (x, y), weight in zip(distinct, copies, strict=True):
        step, rise = x - ways[0], y - ways[1]
        # The slope stays within curvature·step of the chord's, which rules out most ways.
        reach = (curvature * step + SLACK * limit) * step
        near = (rise >= ways[3] * step - reach) & (rise <= ways[4] * step + reach)
        near &= (step > 0) & (np.abs(rise) <= limit * step)
        count, low, high = ways[2:, near]
        step, chord = step[near], rise[near] / step[near]

        low = np.maximum(low, _lowest_start(step, chord, limit, curvature))
        high = np.minimum(high, -_lowest_start(step, -chord, limit, curvature))
        # The lowest starting slope gives the highest final slope, and the highest gives the lowest.
        ends = [
            -_highest_end(-high, step, -chord, limit, curvature),
            _highest_end(low, step, chord, limit, curvature),
        ]
        arrivals = np.vstack([count, np.sort(ends, axis=0)])[:, low <= high + SLACK * limit]
        kept = _uncovered(np.column_stack([arrivals, [0, -limit, limit]]))
        ways = np.column_stack([ways, np.transpose([(x, y, c + weight, a, b) for c, a, b in kept])])
    return int(ways[2].max())


def _lowest_start(step: Floats, chord: Floats, limit: float, curvature: float) -> Floats:
    """The least starting slope from which a graph still reaches the next point.

    Such a graph bends up as hard as it may, until its slope meets the limit.
    """
    turn = curvature * step
    held_back = limit - np.sqrt(2 * turn * (limit - chord).clip(0))  # if it meets the limit
    return np.where(chord + turn / 2 <= limit, chord - turn / 2, held_back)


def _highest_end(
    start: Floats, step: Floats, chord: Floats, limit: float, curvature: float
) -> Floats:
    """The greatest slope with which a graph that starts at the slope `start` reaches the point.

    Such a graph bends down as hard as it may, and then up. In between, its slope may have to rest
    at −`limit`.
    """
    turn = curvature * step
    free = start - turn + np.sqrt((2 * turn**2 + 4 * turn * (chord - start)).clip(0))
    held_back = np.sqrt((2 * turn * (chord + limit) - (start + limit) ** 2).clip(0)) - limit
    lowest_between = (start + free - turn) / 2
    return np.where(lowest_between >= -limit, free, held_back).clip(max=limit)


def _uncovered(arrivals: Floats) -> list[tuple[float, float, float]]:
    """Merge the ways of arriving at one point, and drop those that better ones cover.

    `arrivals` has shape (3, m): the count, and the lowest and the highest slope. The counts are
    taken from the highest down. For each count, the intervals with at least that count are merged.
    A merged interval is kept, as (count, low, high), unless a higher count has given it already.
    """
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
