"""The parts from which the fixed cases are built.

A *pin* is four points, one in each corner of a strip. With N* = 3 that strip is significant, and no
other strip near it is. So a case can have any graph that it needs, built node by node.
"""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from multiscale_runs.conformance.protocol import Case
from multiscale_runs.engine import ONE, StripClass

Point = tuple[int, int]  # in units of 2⁻³²
Index = tuple[int, int, int]  # k, l1, l2
WAYS = {"up": 1, "down": -1}

# Unless a case is about precision, corners keep this far from the open borders. So a program with
# narrow floats fails the cases about precision, and not all the others too.
ROOMY = 2**16


def make_case(
    name: str,
    rule: str,
    points: Iterable[Point],
    depth: int = 7,
    slope: float = 2,
    threshold: int = 3,
) -> Case:
    grid = np.array(list(points))
    mixed = np.vstack([grid[1::2][::-1], grid[::2]])  # so that no case comes sorted
    return Case(name, rule, mixed / ONE, depth, slope, threshold)


def pin(index: Index, j: int = 2, depth: int = 7, inset: int = ROOMY) -> list[Point]:
    """The lower left, upper left, lower right and upper right points that a strip just holds."""
    (k, l1, l2), strips = index, StripClass(j, depth, 0)
    width, corners = ONE // strips.columns, []
    for within in (0, width - inset):
        midline = l1 * ONE + l2 * (within * strips.columns - ONE // 2)
        lowest = -((2 * ONE - midline) // strips.heights)  # the lower border, rounded up
        highest = lowest + 4 * ONE // strips.heights - inset
        corners += [(k * width + within, lowest), (k * width + within, highest)]
    return corners


def pins(*indices: Index, j: int = 2, depth: int = 7, inset: int = ROOMY) -> list[Point]:
    return [point for index in indices for point in pin(index, j, depth, inset)]


def chain(first: Index, *steps: tuple[int, int]) -> list[Index]:
    """Strips in successive columns, each (u, v) away from the one before carried straight on."""
    strips = [first]
    for u, v in steps:
        k, l1, l2 = strips[-1]
        strips.append((k + 1, l1 + l2 + u, l2 + v))
    return strips


def at(x: float, y: float, copies: int = 1) -> list[Point]:
    """Copies of the grid point for (x, y) in the unit square. A coordinate of 1 is moved inside."""
    return [(min(int(x * ONE), ONE - 1), min(int(y * ONE), ONE - 1))] * copies


class Dice:
    """Random whole numbers that depend on a name alone, in every version of NumPy."""

    def __init__(self, name: str) -> None:
        self.bits = np.random.PCG64(zlib.crc32(name.encode()))

    def roll(self, low: int, high: int) -> int:
        return low + int(self.bits.random_raw()) % (high - low + 1)


@dataclass(frozen=True)
class Pinboard(StripClass):
    """A class of strips, with ways to place points by its columns and height steps."""

    def pins(self, *strips: Index) -> list[Point]:
        inset = max(1, ONE // max(self.columns, self.heights) // 16)
        return pins(*strips, j=self.j, depth=self.depth, inset=inset)

    def spot(self, k: float, height: float) -> Point:
        """The grid point at k columns from the left and `height` steps from the bottom."""
        return int(k * ONE / self.columns), int(height * ONE / self.heights)

    def post(self, k: int, cells: Sequence[int]) -> list[Point]:
        """A vertical row of points in the middle of column k, one in each of the `cells`.

        Where the cells are consecutive, the strips of every slope along the row hold four points.
        """
        return [self.spot(k + 0.5, cell + 0.5) for cell in cells]

    def level(self, k: int, l1: int, length: int, dice: Dice) -> list[Index]:
        """A chain of level strips that zigzags within four steps of l1."""
        strips = [(k, l1, 0)]
        while len(strips) < length:
            k, last, _ = strips[-1]
            strips.append((k + 1, dice.roll(max(last, l1) - 4, min(last, l1) + 4), 0))
        return strips

    def case(self, name: str, rule: str, points: list[Point], threshold: int = 3) -> Case:
        mixed = np.array(points)[np.argsort(Dice(name).bits.random_raw(len(points)))]
        return make_case(name, rule, mixed, self.depth, self.max_slope, threshold)


def pinboard_for(j: int, depth: int, steepest: int = 0) -> Pinboard:
    """Class j, with the S at which its largest |l2| is `steepest`."""
    return Pinboard(j, depth, steepest * 2.0 ** (2 * j - depth - 1))
