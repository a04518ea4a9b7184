"""Initial curves for EM: short straight segments that hold more points than their flanks.

A random point serves as an *anchor*. Within the ball of its k nearest neighbours, we lay thin
strips through the anchor in many directions. The strip with the most significant excess of points
gives an initial curve. This is repeated for many anchors, and for several k and widths.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import xlogy

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.curves import lines
from multiscale_runs.curves.constants import FEWEST_POINTS
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.pattern import Pattern

NEIGHBOURS = 2 ** np.arange(3, 10)  # the values of k: 8, 16, ..., 512
COVERINGS = 12  # for each k there are 12n / k anchors, so a point lies in about 12 balls
DIRECTIONS = 48  # the most directions that are tried through one anchor
HALF_WIDTHS = (1 / 5, 1 / 13, 1 / 33)  # the strips' half-widths, as fractions of the ball's radius
FLANKS = 4  # a strip's flanks reach out to 4 half-widths from its axis
PROMISING = 4  # a strip is kept only if the log likelihood ratio of its count is above this


class InitialCurve(NamedTuple):
    """Starting values for EM: a line, its σ, and the rows of the points that suggested it."""

    line: Floats
    scatter: float
    rows: Ints

    @property
    def curve(self) -> Curve:
        counts = np.array([float(len(self.rows))])
        return Curve(self.line, np.array([self.scatter]), counts).on_line(self.line)


def initial_segments(
    pattern: Pattern, rows: Ints, rng: np.random.Generator
) -> Iterator[InitialCurve]:
    """Yield initial curves among the points in `rows`, by decreasing log likelihood ratio.

    A segment spans the points in its strip. Its σ is two thirds of the strip's half-width.
    """
    if len(rows) <= FEWEST_POINTS:
        return
    tree = cKDTree(pattern.points[rows])
    found: list[tuple[float, Ints, Floats, float]] = []
    for k in np.unique(np.minimum(NEIGHBOURS, len(rows) - 1)):
        anchors = rng.permutation(tree.data)[: COVERINGS * len(rows) // k]
        found += _segments(pattern, rows[tree.query(anchors, k + 1)[1]])
    for _, neighbours, direction, half_width in sorted(found, key=lambda each: -each[0]):
        offsets = pattern.points[neighbours] - pattern.points[neighbours[0]]
        along = offsets @ direction
        inside = np.sum(offsets**2, axis=1) - along**2 < half_width**2
        first, last = along[inside].min(), along[inside].max()
        if last - first > half_width:
            line = pattern.points[neighbours[0]] + np.outer([first, last], direction)
            yield InitialCurve(line, max(half_width / 1.5, pattern.min_scatter), neighbours[inside])


def _segments(pattern: Pattern, neighbours: Ints) -> Iterator[tuple[float, Ints, Floats, float]]:
    """For each anchor and each width, yield the best strip if it is promising.

    `neighbours` has shape (anchors, k + 1). Each row holds an anchor and its k nearest points. The
    directions that are tried are those from the anchor to the farthest of these.

    Let a strip of relative half-width w hold a points. Its expected count e is the larger of k·wᵐ
    and what the density in its flanks predicts. If a > e, the Poisson log likelihood ratio is

        a · log(a / e) − a + e.

    Each item holds that ratio, the row of `neighbours`, the direction and the half-width.
    """
    offsets = pattern.points[neighbours[:, 1:]] - pattern.points[neighbours[:, :1]]
    k, radii = offsets.shape[1], np.maximum(lines.norms(offsets[:, -1]), pattern.min_scatter)
    scaled = (offsets / radii[:, np.newaxis, np.newaxis]).astype(np.float32)
    directions = lines.unit_vectors(offsets[:, -DIRECTIONS:])
    # `ahead` and `squares` are t and r², of shape (anchors, directions, neighbours).
    ahead = directions.astype(np.float32) @ scaled.transpose(0, 2, 1)
    squares = np.sum(scaled**2, axis=-1)[:, np.newaxis] - ahead**2

    for half_width in HALF_WIDTHS:
        # The neighbour that gave the direction does not count.
        inside, within_flanks = (
            np.count_nonzero(squares < (times * half_width) ** 2, axis=-1) - 1
            for times in (1, FLANKS)
        )
        by_flanks = (within_flanks - inside) / (FLANKS**pattern.across - 1)
        expected = np.maximum(by_flanks, k * half_width**pattern.across)
        excess = np.maximum(inside, expected)
        ratios = xlogy(excess, excess / expected) - excess + expected  # for a Poisson count
        for i, j in enumerate(ratios.argmax(axis=1)):
            if ratios[i, j] > PROMISING and half_width * radii[i] > pattern.min_scatter:
                yield ratios[i, j], neighbours[i], directions[i, j], half_width * radii[i]
