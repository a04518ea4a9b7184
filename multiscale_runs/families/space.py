"""§7.3.1: curves in three or more dimensions. Strips become tubes of square cross-section.

A tube runs along one `axis`, and has a height and a slope in each of the other coordinates, which
are lettered a, b, …. Heights step by half a thickness, not by the paper's quarter, since every
step is now taken in several directions at once.
"""

import math
from collections import namedtuple
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product
from string import ascii_lowercase
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine import BITS, ONE, BaseClass, Node, Table
from multiscale_runs.engine.counts import BLOCK
from multiscale_runs.families.family import Budget, Family, Layout, Positions


@cache
def tube_type(dimensions: int) -> type:
    """The named tuple of a tube: depth, j, axis, k, then l1a, l1b, … and l2a, l2b, …."""
    letters = ascii_lowercase[: dimensions - 1]
    fields = ["depth", "j", "axis", "k", *(name + c for name in ("l1", "l2") for c in letters)]
    tube = namedtuple("Tube", fields)  # type: ignore[misc]
    # `__reduce__` lets graphs be pickled, although the type has no name in this module.
    tube.__reduce__ = lambda node: (_make_tube, (dimensions, *node))  # type: ignore[assignment, misc]
    return tube


def _make_tube(dimensions: int, *values: int) -> Node:
    return tube_type(dimensions)(*values)


@dataclass(frozen=True)
class Tubes(BaseClass):
    """One class of tubes along the coordinate `axis`. Each is w long, with square sides t = 2δ₁."""

    j: int
    depth: int
    max_slope: float
    axis: int
    dimensions: int

    named_by = ("depth", "j", "axis")

    @classmethod
    def at_depth(cls, depth: int, max_slope: float, dimensions: int) -> list[Self]:
        every = (
            cls(j, depth, max_slope, axis, dimensions)
            for j in range(depth + 1)
            for axis in range(dimensions)
        )
        # Tubes may be thicker than they are long. Such tubes give a small cloud enough columns, and
        # in many dimensions they are the only ones that are quick to count.
        thickest = 3 ** (dimensions - 2)
        return [
            c for c in every if c.j == 0 or (c.j <= depth - 4 and c.thickness <= thickest * c.width)
        ]

    @property
    def node(self) -> type:  # type: ignore[override]
        return tube_type(self.dimensions)

    @property
    def others(self) -> list[int]:
        """The coordinates across the tubes."""
        return [axis for axis in range(self.dimensions) if axis != self.axis]

    @property
    def columns(self) -> int:
        return 2**self.j

    @property
    def width(self) -> float:
        return 2.0**-self.j

    @property
    def cells(self) -> int:
        """1/δ₁, chosen so that a tube's volume is near 2/2ᴶ. Heights run from 0 to this."""
        return max(2, round(2 * 2 ** ((self.depth - 1 - self.j) / (self.dimensions - 1))))

    @property
    def height_step(self) -> float:
        return 1 / self.cells

    @property
    def thickness(self) -> float:
        return 2 / self.cells

    @property
    def area(self) -> float:
        return self.width * self.thickness ** (self.dimensions - 1)

    @property
    def steepest(self) -> int:
        """The largest |l2|. Over one width, a step in slope makes a step in height."""
        return math.floor(self.max_slope * self.width * self.cells)

    @property
    def slopes(self) -> int:
        return (2 * self.steepest + 1) ** (self.dimensions - 1)

    @property
    def size(self) -> int:
        return self.columns * (self.cells + 1) ** (self.dimensions - 1) * self.slopes

    def work(self, n: int) -> int:
        cells = self.columns * (self.cells + 4) ** (self.dimensions - 1)
        return self.slopes * (n * (self.dimensions - 1) + cells)

    def _split(self, strips: Table) -> tuple[Ints, Ints, Ints]:
        """k with shape (strips,), and the heights and the slopes with shape (strips, d − 1)."""
        k, *rest = (np.atleast_1d(strips[field]) for field in self.index)
        l1, l2 = np.hsplit(np.column_stack(rest), 2)
        return k, l1, l2

    def __contains__(self, strip: Node) -> bool:
        k, *rest = strip[len(self.named_by) :]
        heights, slopes = rest[: self.dimensions - 1], rest[self.dimensions - 1 :]
        return (
            self.key_of(strip) == self.key
            and 0 <= k < self.columns
            and 0 <= min(heights) <= max(heights) <= self.cells
            and max(map(abs, slopes)) <= self.steepest
        )

    def place(self, grid: Ints) -> tuple[Ints, Ints, Ints]:
        """As `StripClass.place`, with a column of heights for each of `others`."""
        column, within = np.divmod(grid[:, self.axis] * self.columns, ONE)
        return column, within - ONE // 2, grid[:, self.others] * self.cells

    def holds(self, strip: Node, grid: Ints) -> Mask:
        k, l1, l2 = self._split(dict(zip(self.fields, map(np.asarray, strip), strict=True)))
        column, offset, height = self.place(grid)
        beside = height - (l1 * ONE + l2 * offset[:, np.newaxis])
        return (column == k) & np.all((beside >= -ONE) & (beside < ONE), axis=1)

    def locate(self, strips: Table, along: ArrayLike, across: ArrayLike = 0) -> Floats:
        """As `StripClass.locate`. `across` moves in the first coordinate of `others`."""
        along, across = np.broadcast_arrays(np.atleast_1d(along), across)
        k, l1, l2 = (values[:, np.newaxis] for values in self._split(strips))
        spots = (l1 + l2 * along[:, np.newaxis]) * self.height_step
        spots[..., 0] += across * self.thickness
        return np.insert(spots, self.axis, (k + 0.5 + along) * self.width, axis=-1)

    def outline(self, strips: Table, plane: tuple[int, int]) -> Floats:
        start, centre, end = self.locate(strips, [-0.5, 0, 0.5]).swapaxes(0, 1)
        sides = np.zeros((len(centre), 3, self.dimensions))
        sides[:, 0] = end - start
        for side, axis in enumerate(plane, 1):
            sides[:, side, axis] = self.thickness * (axis != self.axis)
        return shadow(centre, sides, plane)

    def entries(self, strips: Table) -> Ints:
        k, l1, l2 = self._split(strips)
        return np.column_stack([k, l1 - l2 / 2, l2])

    def exits(self, strips: Table) -> Ints:
        k, l1, l2 = self._split(strips)
        return np.column_stack([k + 1, l1 + l2 / 2, l2])

    @property
    def reach(self) -> Mapping[str, int]:
        letters = ascii_lowercase[: self.dimensions - 1]
        bend = min(4, 2 * self.steepest)
        return {"k": 0, **{f"u{c}": 1 for c in letters}, **{f"v{c}": bend for c in letters}}

    def count_strips(self, grid: Ints, threshold: int) -> Iterator[Ints]:
        """As `count_by_slope`: shear, count cells, and add two adjacent ones in each direction."""
        column, offset, height = self.place(grid)
        sides, side = len(self.others), self.cells + 4  # cells −1 … `cells`, and one beyond each
        slope = np.arange(-self.steepest, self.steepest + 1)
        cell = [
            ((heights - slope[:, np.newaxis] * offset) >> BITS).clip(-2, self.cells + 1) + 2
            for heights in height.T
        ]
        every = np.array(list(product(range(len(slope)), repeat=sides)))
        rows = max(1, BLOCK // max(len(grid), self.columns * side**sides))
        for first in range(0, len(every), rows):
            block = every[first : first + rows]
            shape = (len(block), self.columns, *[side] * sides)
            number = np.arange(len(block))[:, np.newaxis] * self.columns + column
            for cells, slopes in zip(cell, block.T, strict=True):
                number = number * side + cells[slopes]
            counts = np.bincount(number.ravel(), minlength=math.prod(shape))
            counts = counts.astype(np.min_scalar_type(len(grid)))
            for direction in range(sides):
                counts[: -(side**direction)] += counts[side**direction :].copy()
            crowded = np.flatnonzero(counts > threshold)
            row, k, *lowest = np.unravel_index(crowded, shape)
            l1 = np.array(lowest) - 1
            exists = np.all((l1 >= 0) & (l1 <= self.cells), axis=0)
            yield np.vstack([k, l1, slope[block[row]].T, counts[crowded]])[:, exists]


def shadow(centre: Floats, sides: Floats, plane: tuple[int, int]) -> Floats:
    """The outlines of parallelepipeds, projected on the plane of two coordinates.

    `centre` has shape (boxes, d), and `sides` has the three edge vectors, with shape (boxes, 3, d).
    The projection is a hexagon. Its corners are reached by walking along the three edges in order
    of direction, and then back along them. The result has shape (boxes, 6, d).
    """
    angle = np.arctan2(sides[..., plane[1]], sides[..., plane[0]])
    sides[(angle < 0) | (angle == np.pi)] *= -1
    sides = np.take_along_axis(sides, np.argsort(angle % np.pi)[..., np.newaxis], axis=1)
    first = centre - sides.sum(axis=1) / 2
    return first[:, np.newaxis] + np.concatenate([sides, -sides], axis=1).cumsum(axis=1)


class Space(Family):
    def shape_of(self, extent: Floats) -> tuple[float, ...]:
        return (len(extent),)

    def draw(self, n: int, positions: Positions, rng: np.random.Generator) -> tuple[Floats, Floats]:
        return rng.random((n, int(self.shape[0]))), np.empty((n, 0))


SPACE = Space(
    "space",
    Tubes.at_depth,
    layout=Layout(dimensions=range(3, 9)),
    budget=Budget(most_by_chance=1000),
    refuses=("background", "equal_area"),
)
