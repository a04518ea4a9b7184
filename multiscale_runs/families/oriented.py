"""§7.3.2: each point has a direction, and a strip holds it only if that matches its slope.

A point then lies in at most 16 strips of a class: four slopes, and four heights at each. Listing
those, in place of going through every slope, makes the work grow as n log n.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine import BITS, ONE, Node, Table, to_grid
from multiscale_runs.families.bands import Bands
from multiscale_runs.families.family import Family, Layout, Positions
from multiscale_runs.families.uneven import Uneven

MATCH = 2  # a point's slope may differ from the strip's by this many steps of t/w
NEAR = np.arange(-1, 3)  # from a point's own cell to the four heights, or slopes, that hold it
FULL_TURN = 2.01 * math.pi  # with room for rounding. Larger directions are probably in degrees.

# The directions θ get a warning if they fail Rayleigh's test of uniformity by a clear margin. With
# the mean resultant length R = |mean of exp(2iθ)|, that test has the p-value exp(−n·R²).
RAYLEIGH_LEVEL = 0.001
LEAST_RESULTANT = 0.15  # a curve alone usually holds too few of the points to raise R so far


class Heading(NamedTuple):
    """A band whose columns are in x (`axis` = 0) or in y (1)."""

    depth: int
    j: int
    axis: int
    k: int
    l1: int
    l2: int


@dataclass(frozen=True)
class Headings(Bands):
    """One class of bands that match directions.

    The grid's third column is each point's direction in the user's coordinates, as a fraction of π.
    """

    aspect: float = 1.0  # the window's width over its height

    bend = 2 * MATCH
    thickest = 0.5
    node = Heading
    named_by = ("depth", "j", "axis")

    @classmethod
    def at_depth(cls, depth: int, max_slope: float, *shape: float) -> list[Self]:
        scales = super().at_depth(depth, max_slope)
        return [cls(c.j, depth, max_slope, axis, *shape) for c in scales for axis in (0, 1)]

    def work(self, n: int) -> int:
        return len(NEAR) ** 2 * n

    @property
    def steps_per_slope(self) -> float:
        """The value of l2 for a slope of 1 in the user's coordinates."""
        return (1 / self.aspect if self.axis else self.aspect) / self.slope_step

    def slope_cells(self, grid: Ints) -> Ints:
        """Each point's slope in steps of l2, rounded down."""
        angle = np.pi * grid[:, 2] / ONE
        slope = np.tan(np.pi / 2 - angle if self.axis else angle) * self.steps_per_slope
        return np.floor(slope.clip(-ONE, ONE)).astype(np.int64)

    def holds(self, strip: Node, grid: Ints) -> Mask:
        above = self.slope_cells(grid) - strip.l2
        return super().holds(strip, grid) & (above >= -MATCH) & (above < MATCH)

    def count_strips(self, grid: Ints, threshold: int) -> Iterator[Ints]:
        """List the four slopes and four heights that hold each point, and count the repeats."""
        steepest, heights = self.steepest, self.heights
        column, offset, height = self.place(grid)
        slopes = self.slope_cells(grid)[:, np.newaxis] + NEAR
        point, which = np.nonzero(np.abs(slopes) <= steepest)
        l2 = slopes[point, which]
        l1 = ((height[point] - l2 * offset[point]) >> BITS)[:, np.newaxis] + NEAR
        pair, which = np.nonzero((l1 >= 0) & (l1 < heights))

        shape = self.columns, heights, self.slopes
        strips = np.ravel_multi_index(
            (column[point[pair]], l1[pair, which], l2[pair] + steepest), shape
        )
        strips, count = np.unique(strips, return_counts=True)
        k, l1, slope = np.unravel_index(strips[count > threshold], shape)
        yield np.array([k, l1, slope - steepest, count[count > threshold]])


class Directed(Uneven):
    """Steep strips match a narrower range of angles, and so expect fewer points."""

    strip_class: Headings
    lowest = 1  # a single point is never evidence of a curve

    def areas(self, strips: Table) -> Floats:
        """w·t times the fraction of all directions that each strip matches."""
        l2, steps = np.asarray(strips["l2"]), self.strip_class.steps_per_slope
        low, high = (np.arctan((l2 + end) / steps) for end in (-MATCH, MATCH))
        return self.strip_class.area * (high - low) / np.pi

    def area_range(self) -> Floats:
        return self.areas({"l2": np.array([self.strip_class.steepest, 0])})


class Oriented(Family):
    def shape_of(self, extent: Floats) -> tuple[float, ...]:
        return (float(extent[0] / extent[1]),)

    def draw(self, n: int, positions: Positions, rng: np.random.Generator) -> tuple[Floats, Floats]:
        return positions(n, rng), np.pi * rng.random((n, 1))

    def grid(self, unit: Floats, marks: Floats) -> Ints:
        return to_grid(np.hstack([unit, marks / np.pi % 1]))

    def traces(self, held: Mask) -> Mask:
        """A curve is fitted to the run's own points, since only their directions match it."""
        return held

    def caution(self, grid: Ints, marks: Floats) -> str | None:
        """Warn of directions that seem to be in degrees, or that are not uniform as H₀ assumes."""
        angles = marks[:, 0]
        if (largest := np.abs(angles).max()) > FULL_TURN:
            return (
                f"The directions reach {largest:.4g}, so they may be in degrees, but are taken as "
                "radians. Convert them with numpy.radians, or pass --degrees."
            )
        resultant = abs(np.exp(2j * angles).mean())
        if math.exp(-len(angles) * resultant**2) < RAYLEIGH_LEVEL and resultant > LEAST_RESULTANT:
            return (
                "The directions are not uniform: they favour one. The null takes all as equally "
                "likely, so a long run can arise without any curve. Compare with the family "
                "'planar', which uses positions alone."
            )
        return None


ORIENTED = Oriented(
    "oriented",
    Headings.at_depth,
    law=Directed,
    layout=Layout(marks=("angle",)),
    refuses=("equal_area",),
)
