"""First guesses from the points alone: short segments that hold more points than their flanks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import xlogy

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.curves import lines
from multiscale_runs.curves.constants import FEWEST_POINTS
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.field import Field

NEIGHBOURS = 2 ** np.arange(3, 10)  # the sizes of the neighbourhoods that are looked at
COVERINGS = 12  # about so many neighbourhoods of each size hold any one point
DIRECTIONS = 48  # at most, in each
HALF_WIDTHS = (1 / 5, 1 / 13, 1 / 33)  # of a segment, in radii of the neighbourhood
FLANKS = 4  # half-widths, out to which its flanks reach
PROMISING = 4  # the least log likelihood ratio of its count


class Guess(NamedTuple):
    """A line, the scatter about it, and the rows of the field's points that suggested it."""

    line: Floats
    scatter: float
    rows: Ints

    @property
    def curve(self) -> Curve:
        counts = np.array([float(len(self.rows))])
        return Curve(self.line, np.array([self.scatter]), counts).along(self.line)


def segments(field: Field, rows: Ints, rng: np.random.Generator) -> Iterator[Guess]:
    """The best segment through each of many of these rows, the most promising first."""
    if len(rows) <= FEWEST_POINTS:
        return
    tree = cKDTree(field.points[rows])
    found: list[tuple[float, Ints, Floats, float]] = []
    for k in np.unique(np.minimum(NEIGHBOURS, len(rows) - 1)):
        anchors = rng.permutation(tree.data)[: COVERINGS * len(rows) // k]
        found += _segments(field, rows[tree.query(anchors, k + 1)[1]])
    for _, neighbours, direction, half_width in sorted(found, key=lambda each: -each[0]):
        offsets = field.points[neighbours] - field.points[neighbours[0]]
        along = offsets @ direction
        inside = np.sum(offsets**2, axis=1) - along**2 < half_width**2
        first, last = along[inside].min(), along[inside].max()
        if last - first > half_width:
            line = field.points[neighbours[0]] + np.outer([first, last], direction)
            yield Guess(line, max(half_width / 1.5, field.finest), neighbours[inside])


def _segments(field: Field, neighbours: Ints) -> Iterator[tuple[float, Ints, Floats, float]]:
    """Each row has an anchor and its k nearest. Try the directions to the farthest of those."""
    offsets = field.points[neighbours[:, 1:]] - field.points[neighbours[:, :1]]
    k, radii = offsets.shape[1], np.maximum(lines.norms(offsets[:, -1]), field.finest)
    scaled = (offsets / radii[:, np.newaxis, np.newaxis]).astype(np.float32)
    directions = lines.unit_vectors(offsets[:, -DIRECTIONS:])
    ahead = directions.astype(np.float32) @ scaled.transpose(
        0, 2, 1
    )  # anchor, direction, neighbour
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
                yield ratios[i, j], neighbours[i], directions[i, j], half_width * radii[i]
