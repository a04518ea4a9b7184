"""A strip against its surroundings: is it fuller than both its sides, all along its length?

The strip is cut into K segments. Segment i holds a points. Its flanks are the two bands beside it,
each twice as thick, and the fuller one holds b. If the density is the same in both, a is binomial
with the mean m = (a + b) / 3. The signed root of the deviance is

    zᵢ = sign(a − m) · √(2·[a·ln(a / m) + b·ln(b / 2m)]).

The strip's contrast is z = Σᵢ min(zᵢ, 2) / √K. An edge or a broad patch scores nothing, since the
fuller flank is used. One clump scores little, since a segment counts for 2 at most.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import kl_div, ndtri

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine import BITS, ONE, Significance, StripClass, Table
from multiscale_runs.engine.significance import binomial_threshold
from multiscale_runs.families.bands import Bands
from multiscale_runs.families.image import TENTHS, Axoids, Normal

# These were chosen together on the clouds of tests/clumpy.py, for power at a level that holds.
FLANK = 2  # the thickness of a flank, in thicknesses of the strip
CAP = 2.0  # the most that one segment's zᵢ counts for
# A run among clumps has weak strips, and must not break at them. So both thresholds are low.
TAIL = 0.02  # a significant count is above this upper quantile, at half the mean density
LEAST_CONTRAST = 1.75  # and its z is above this
SEGMENTS = 8  # K
# One round clump can fill a short strip, which has fewer segments and a discounted score.
LEAST_ASPECT = 4  # a strip is short if its length over its thickness is below this
SHORT_SEGMENTS, SHORT_FACTOR = 4, 0.8

BLOCK = 2**19  # cells handled at once


class Criterion(NamedTuple):
    """A column of the strips' table that must pass a limit, and how to say that it does not."""

    name: str
    limit: float
    needs: str
    status: str
    shortfall: Callable[[float], str]


CONTRAST = Criterion(
    "contrast",
    LEAST_CONTRAST,
    f"over {LEAST_CONTRAST}",
    "like its flanks",
    lambda z: f"but is too like its flanks (contrast {z:.2f}, not over {LEAST_CONTRAST})",
)


class Contrasts:
    """The contrast and the expected count of the strips of one class, measured when first needed.

    A search asks about the same strips several times, and each measurement reads every point.
    """

    def __init__(self, strips: StripClass, grid: Ints, segments: int) -> None:
        self.strips, self.grid, self.segments = strips, grid, segments
        # Most strips are never asked about. So only an index is kept for each: its column of
        # `measured`, or 0 for none yet.
        self.columns = np.zeros((strips.columns, strips.heights, strips.slopes), np.int32)
        self.measured = np.zeros((2, 1))

    def of(self, k: Ints, l1: Ints, l2: Ints) -> Floats:
        """A row of contrasts, and one of expected counts."""
        slope = l2 + self.strips.steepest
        if (new := self.columns[k, l1, slope] == 0).any():
            more = _measure(self.strips, self.grid, self.segments, k[new], l1[new], l2[new])
            self.columns[k[new], l1[new], slope[new]] = len(self.measured.T) + np.arange(new.sum())
            self.measured = np.hstack([self.measured, more])
        return self.measured[:, self.columns[k, l1, slope]]


@dataclass(frozen=True, eq=False)
class Flanked(Significance):
    """A strip is significant if it has enough points, and enough contrast against its flanks."""

    grid: Ints
    _contrasts: dict[StripClass, Contrasts] = field(default_factory=dict)

    flank: ClassVar[int] = FLANK

    @cached_property
    def least(self) -> int:
        """N* at half the mean density. Emptier strips are not looked at."""
        return max(0, binomial_threshold(self.n, self.strip_class.area / 2, TAIL) + self.shift)

    def significant(self, strips: Table) -> Mask:
        return super().significant(strips) & (self._measured(strips)[0] > LEAST_CONTRAST)

    def expected(self, strips: Table) -> Floats:
        return self._measured(strips)[1]

    def evidence(self, strips: Table) -> Floats:
        """z² / 2, the log likelihood ratio of a normal deviate, or 0 if z is negative."""
        deviations = np.maximum(0, self._measured(strips)[0])
        return deviations**2 / 2 * (SHORT_FACTOR if self._short else 1)

    def columns(self, strips: Table) -> dict[str, Floats | Ints]:
        contrast, expected = self._measured(strips)
        return {"expected": expected, "threshold": self.thresholds(strips), "contrast": contrast}

    @property
    def _short(self) -> bool:
        return self.strip_class.width < LEAST_ASPECT * self.strip_class.thickness

    def _measured(self, strips: Table) -> Floats:
        """Each strip's contrast, and the count that its flanks suggest."""
        whole, index = self.strip_class, np.array([strips[name] for name in ("k", "l1", "l2")])
        assert isinstance(whole, StripClass)
        # A planar class has two parts, the strips over x and those over y. The others have one.
        everything = np.ones(index.shape[1], dtype=bool)
        parts = whole.parts(strips) if isinstance(whole, Bands) else [(everything, whole)]
        measured = np.zeros((2, index.shape[1]))
        for rows, part in parts:
            if rows.any():
                measured[:, rows] = self._contrasts_of(part).of(*index[:, rows])
        return measured

    def _contrasts_of(self, part: StripClass) -> Contrasts:
        if part not in self._contrasts:
            segments = SHORT_SEGMENTS if self._short else SEGMENTS
            self._contrasts[part] = Contrasts(part, self.grid, segments)
        return self._contrasts[part]


def _measure(strips: StripClass, grid: Ints, segments: int, k: Ints, l1: Ints, l2: Ints) -> Floats:
    """For the strips (k, l1, l2): a row of contrasts z, and a row of expected counts Σ b / 2."""
    inside, beside = _segment_counts(strips, grid, segments, k, l1, l2)
    possible = inside.max() + 1, beside.max() + 1
    if math.prod(possible) < inside.size:  # a table of all pairs then saves logarithms
        by_segment = deviations(*np.indices(possible))[inside, beside]
    else:
        by_segment = deviations(inside, beside)
    contrast = np.minimum(CAP, by_segment).sum(axis=1) / np.sqrt(segments)
    return np.array([contrast, beside.sum(axis=1) / FLANK])


def deviations(inside: Ints, beside: Ints) -> Floats:
    """zᵢ, for segments that hold a = `inside` points beside flanks that hold b = `beside`.

    >>> deviations(np.array([3, 3, 0]), np.array([0, 6, 6])).round(2).tolist()
    [2.57, 0.0, -2.21]
    """
    mean = (inside + beside) / (1 + FLANK)
    evidence = kl_div(inside, mean) + kl_div(beside, FLANK * mean)
    return np.sign(inside - mean) * np.sqrt(2 * np.abs(evidence))


def _segment_counts(
    strips: StripClass, grid: Ints, segments: int, k: Ints, l1: Ints, l2: Ints
) -> tuple[Ints, Ints]:
    """The points in each segment of each strip, and in its fuller flank.

    As in `count_by_slope`, a shear makes the strips level. Running totals of the cells then give
    the count between any two heights.
    """
    column, offset, height = strips.place(grid)
    stride = round(strips.slope_step * strips.width / strips.height_step)  # `offset` includes it
    segment = column * segments + (offset // stride + ONE // 2) * segments // ONE
    far = 2 + 4 * FLANK  # cells from the midline to a flank's outer border
    across, cells = strips.columns * segments, strips.heights + 2 * far + 2
    slopes, row = np.unique(l2, return_inverse=True)
    rows = max(1, BLOCK // max(len(grid), across * cells))

    # A block numbers its cells by slope, then segment, then height.
    counts = np.zeros((3, len(k), segments), np.int64)
    for first in range(0, len(slopes), rows):
        block = slopes[first : first + rows, np.newaxis]
        cell = (((height - block * offset) >> BITS) + far + 1).clip(0, cells - 1)
        cell += (np.arange(len(block))[:, np.newaxis] * across + segment) * cells
        totals = np.bincount(cell.ravel(), minlength=len(block) * across * cells).cumsum()

        here = (row >= first) & (row < first + rows)
        first_segment = ((row[here] - first) * across + k[here] * segments) * cells + l1[here] + far
        midline = first_segment[:, np.newaxis] + np.arange(segments) * cells
        counts[:, here] = np.diff([totals[midline + step] for step in (-far, -2, 2, far)], axis=0)
    below, inside, above = counts
    return inside, np.maximum(below, above)


@dataclass(frozen=True, eq=False, kw_only=True)
class Scaled(Normal):
    """Sums of correlated pixels vary more than white noise would let them.

    So the standard deviation of a strip's sum is estimated from the other strips of its class.
    """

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
