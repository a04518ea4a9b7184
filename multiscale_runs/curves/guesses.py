"""First guesses from the points alone: short segments that hold more points than their flanks."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import xlogy

from multiscale_runs.basics import Floats
from multiscale_runs.curves import lines
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.field import Field

NEIGHBOURS = 2 ** np.arange(3, 10)  # the sizes of the neighbourhoods that are looked at
COVERINGS = 12  # about so many neighbourhoods of each size hold any one point
DIRECTIONS = 48  # at most, in each
HALF_WIDTHS = (1 / 5, 1 / 13, 1 / 33)  # of a segment, in radii of the neighbourhood
FLANKS = 4  # half-widths, out to which its flanks reach
PROMISING = 4  # the least log likelihood ratio of its count


def segments(field: Field, rng: np.random.Generator) -> Iterator[Curve]:
    """The best segment through each of many points, the most promising first."""
    points, found = field.points, []
    sizes = np.unique(np.minimum(NEIGHBOURS, len(points) - 1)) if len(points) > 4 else ()
    for k in sizes:
        anchors = rng.permutation(points)[: COVERINGS * len(points) // k]
        found += _segments(field, anchors, int(k))
    for _, anchor, direction, half_width, offsets in sorted(found, key=lambda each: -each[0]):
        along = offsets @ direction
        along = along[np.sum(offsets**2, axis=1) - along**2 < half_width**2]
        if np.ptp(along) > half_width:
            line = anchor + np.outer([along.min(), along.max()], direction)
            yield Curve.guess(line, max(half_width / 1.5, field.finest), len(along))


def _segments(
    field: Field, anchors: Floats, k: int
) -> Iterator[tuple[float, Floats, Floats, float, Floats]]:
    """From each anchor, try the directions to the farthest of its k nearest neighbours."""
    apart, neighbours = cKDTree(field.points).query(anchors, k + 1)
    radii, offsets = np.maximum(apart[:, -1], field.finest), field.points[neighbours]
    offsets -= anchors[:, np.newaxis]
    scaled = (offsets[:, 1:] / radii[:, np.newaxis, np.newaxis]).astype(np.float32)
    directions = lines.unit_vectors(scaled[:, -DIRECTIONS:])
    ahead = directions @ scaled.transpose(0, 2, 1)  # by anchor, direction and neighbour
    squares = np.sum(scaled**2, axis=-1)[:, np.newaxis] - ahead**2

    for half_width in HALF_WIDTHS:
        # The neighbour that gave the direction does not count.
        inside, within_flanks = (
            np.count_nonzero(squares < (times * half_width) ** 2, axis=-1) - 1
            for times in (1, FLANKS)
        )
        by_flanks = (within_flanks - inside) / (FLANKS**field.across - 1)
        expected = np.maximum(by_flanks, k * half_width**field.across)
        excess = np.maximum(inside, expected)
        ratios = xlogy(excess, excess / expected) - excess + expected  # for a Poisson count
        for i, j in enumerate(ratios.argmax(axis=1)):
            if ratios[i, j] > PROMISING and half_width * radii[i] > field.finest:
                yield ratios[i, j], anchors[i], directions[i, j], half_width * radii[i], offsets[i]
