"""A strip against its own surroundings: is it fuller than both sides, all along its length?

The strip is cut into pieces. Each is compared with the fuller of its two flanks, so an edge or a
broad patch scores nothing. Each counts for two deviations at most, so neither does one clump.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import kl_div, ndtri

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine import BITS, ONE, Significance, StripClass, Table
from multiscale_runs.engine.significance import binomial_threshold
from multiscale_runs.families.bands import Bands
from multiscale_runs.families.image import TENTHS, Axoids, Normal

FLANK = 2  # the thickness of a flank, in strips
CAP = 2.0  # deviations
# With either method. A run among clumps has weak strips, and must not break at them.
TAIL, LEAST_CONTRAST = 0.02, 1.75
STOUT = 0.8  # of its evidence is left to a strip so short that a round clump can fill it
BLOCK = 2**19  # cells handled at once


@dataclass(frozen=True, eq=False)
class Flanked(Significance):
    grid: Ints
    # For each strip, its place among the measurements; 0 until it is measured.
    _known: dict[StripClass, tuple[NDArray[np.int32], Floats]] = field(default_factory=dict)

    @cached_property
    def least(self) -> int:
        """N* at half the mean density. Emptier strips are not looked at."""
        return max(0, binomial_threshold(self.n, self.strip_class.area / 2, TAIL) + self.shift)

    def significant(self, strips: Table) -> Mask:
        return super().significant(strips) & (self._measured(strips)[0] > LEAST_CONTRAST)

    def expected(self, strips: Table) -> Floats:
        return self._measured(strips)[1]

    def evidence(self, strips: Table) -> Floats:
        deviations = np.maximum(0, self._measured(strips)[0])
        return deviations**2 / 2 * (STOUT if self._stout else 1)

    def columns(self, strips: Table) -> dict[str, Floats | Ints]:
        contrast, expected = self._measured(strips)
        return {"expected": expected, "threshold": self.thresholds(strips), "contrast": contrast}

    @property
    def _stout(self) -> bool:
        return self.strip_class.width < 4 * self.strip_class.thickness

    def _measured(self, strips: Table) -> Floats:
        """Each strip's contrast, and the count that its flanks suggest. None is measured twice."""
        whole, index = self.strip_class, np.array([strips[name] for name in ("k", "l1", "l2")])
        assert isinstance(whole, StripClass)
        measured = np.zeros(index[:2].shape)
        everything = np.ones(index.shape[1], dtype=bool)
        parts = whole.parts(strips) if isinstance(whole, Bands) else [(everything, whole)]
        for rows, part in (each for each in parts if each[0].any()):
            shape, lowest = (part.columns, part.heights, part.slopes), [[0], [0], [-part.steepest]]
            wanted = np.ravel_multi_index(tuple(index[:, rows] - lowest), shape)
            if part not in self._known:
                self._known[part] = np.zeros(part.size, np.int32), np.zeros((2, 1))
            places, values = self._known[part]
            if len(new := wanted[places[wanted] == 0]):
                places[new] = values.shape[1] + np.arange(len(new))
                fresh = np.array(np.unravel_index(new, shape)) + lowest
                more = _measure(part, self.grid, 4 if self._stout else 8, *fresh)
                values = np.hstack([values, more])
                self._known[part] = places, values
            measured[:, rows] = values[:, places[wanted]]
        return measured


def _measure(strips: StripClass, grid: Ints, pieces: int, k: Ints, l1: Ints, l2: Ints) -> Floats:
    inside, beside = _piece_counts(strips, grid, pieces, k, l1, l2)
    most = inside.max() + 1, beside.max() + 1
    few = most[0] * most[1] < inside.size  # then a table of all pairs saves logarithms
    each = deviations(*np.indices(most))[inside, beside] if few else deviations(inside, beside)
    contrast = np.minimum(CAP, each).sum(axis=1) / np.sqrt(pieces)
    return np.array([contrast, beside.sum(axis=1) / FLANK])


def deviations(inside: Ints, beside: Ints) -> Floats:
    """The signed root of the binomial likelihood ratio, for a piece against a flank.

    >>> deviations(np.array([3, 3, 0]), np.array([0, 6, 6])).round(2).tolist()
    [2.57, 0.0, -2.21]
    """
    mean = (inside + beside) / (1 + FLANK)
    evidence = kl_div(inside, mean) + kl_div(beside, FLANK * mean)
    return np.sign(inside - mean) * np.sqrt(2 * np.abs(evidence))


def _piece_counts(
    strips: StripClass, grid: Ints, pieces: int, k: Ints, l1: Ints, l2: Ints
) -> tuple[Ints, Ints]:
    """The points in each piece of each strip, and in its fuller flank.

    As in `count_by_slope`, a shear makes the strips level. Running totals of the cells then give
    the count between any two heights.
    """
    column, offset, height = strips.place(grid)
    stride = round(strips.slope_step * strips.width / strips.height_step)  # `offset` includes it
    piece = column * pieces + (offset // stride + ONE // 2) * pieces // ONE
    far = 2 + 4 * FLANK  # cells from the midline to a flank's outer border
    across, cells = strips.columns * pieces, strips.heights + 2 * far + 2
    slopes, row = np.unique(l2, return_inverse=True)
    rows = max(1, BLOCK // max(len(grid), across * cells))

    counts = np.zeros((3, len(k), pieces), np.int64)
    for first in range(0, len(slopes), rows):
        block = slopes[first : first + rows, np.newaxis]
        cell = (((height - block * offset) >> BITS) + far + 1).clip(0, cells - 1)
        cell += (np.arange(len(block))[:, np.newaxis] * across + piece) * cells
        totals = np.bincount(cell.ravel(), minlength=len(block) * across * cells).cumsum()
        here = (row >= first) & (row < first + rows)
        first_piece = ((row[here] - first) * across + k[here] * pieces) * cells + l1[here] + far
        midline = first_piece[:, np.newaxis] + np.arange(pieces) * cells
        counts[:, here] = np.diff([totals[midline + step] for step in (-far, -2, 2, far)], axis=0)
    below, inside, above = counts
    return inside, np.maximum(below, above)


@dataclass(frozen=True, eq=False, kw_only=True)
class Scaled(Normal):
    """Sums of correlated pixels vary more. A strip is judged by how much its like vary."""

    grid: Ints

    @cached_property
    def scale(self) -> float:
        assert isinstance(self.strip_class, Axoids)
        return max(1.0, self.strip_class.spread(self.grid))

    @property
    def least(self) -> int:
        return max(0, math.ceil(-TENTHS * self.scale * ndtri(self.tail)) - 1 + self.shift)

    def variances(self, strips: Table) -> Floats:
        return super().variances(strips) * self.scale**2

    def evidence(self, strips: Table) -> Floats:
        return super().evidence(strips) / self.scale**2
