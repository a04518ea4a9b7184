"""§7.3.1: a sheet among points in a box. Strips become slabs over dyadic squares.

One coordinate is the height. The other two are called a and b here, and (k, m) is a square in them.
A run goes on to the next square in a or in b, so the diagonals k + m take the place of columns.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine import BITS, ONE, BaseClass, Node, Table
from multiscale_runs.engine.counts import BLOCK
from multiscale_runs.families.family import Budget, Family, Layout, Positions, Words
from multiscale_runs.families.space import shadow

# The limits of good continuation, at the side that two slabs share: on the height at its middle
# (u), and on the slopes across it and along it (v).
REACH = {"k": 0, "m": 0, "u": 1, "v_across": 3, "v_along": 1}


class Slab(NamedTuple):
    """A slab over the square (k, m), with the height l1 and the slopes l2a and l2b."""

    depth: int
    j: int
    k: int
    m: int
    l1: int
    l2a: int
    l2b: int


@dataclass(frozen=True)
class Slabs(BaseClass):
    """One class of slabs, over squares of side w.

    The middle plane has the height l1·t/2 over the square's centre, and the slopes l2a·t/w and
    l2b·t/w. A slab holds the points from t/2 below that plane to just under t/2 above it.
    """

    j: int
    depth: int
    max_slope: float
    up: int  # the coordinate that is the height

    node = Slab
    named_by = ("depth", "j")
    layer_name, cell_name = "diagonal k + m", "square"

    @classmethod
    def at_depth(cls, depth: int, max_slope: float, up: int) -> list[Self]:
        """The classes at one depth whose slabs are no thicker than they are wide."""
        return [cls(j, max(1, depth), max_slope, up) for j in range(max(0, depth - 1) // 3 + 1)]

    @property
    def axes(self) -> list[int]:
        """The positions of a, b and the height among the coordinates."""
        return [*(axis for axis in range(3) if axis != self.up), self.up]

    @property
    def height_axis(self) -> int:
        return self.up

    @property
    def side(self) -> int:
        """How many values k takes, and likewise m."""
        return 2**self.j

    @property
    def columns(self) -> int:
        return 2 * self.side - 1

    @property
    def width(self) -> float:
        return 2.0**-self.j

    @property
    def thickness(self) -> float:
        """t = 2^(2j+1−J), which makes the volume w²·t equal to 2/2ᴶ."""
        return 2.0 ** (2 * self.j + 1 - self.depth)

    @property
    def height_step(self) -> float:
        return self.thickness / 2

    @property
    def area(self) -> float:
        return self.width**2 * self.thickness

    @property
    def cells(self) -> int:
        """Heights l1 run from 0 to this."""
        return round(1 / self.height_step)

    @property
    def steepest(self) -> int:
        return math.floor(self.max_slope * self.width / self.thickness)

    @property
    def per_column(self) -> int:
        return self.side * (self.cells + 1) * (2 * self.steepest + 1) ** 2

    @property
    def size(self) -> int:
        return self.side * self.per_column

    def work(self, n: int) -> int:
        return (2 * self.steepest + 1) ** 2 * n + self.size

    def __contains__(self, strip: Node) -> bool:
        return (
            self.key_of(strip) == self.key
            and 0 <= min(strip.k, strip.m) <= max(strip.k, strip.m) < self.side
            and 0 <= strip.l1 <= self.cells
            and max(abs(strip.l2a), abs(strip.l2b)) <= self.steepest
        )

    def place(self, grid: Ints) -> tuple[Ints, Ints, Ints]:
        """Return each point's square (2, n), offset from the square's centre (2, n) and height.

        The offsets are in half widths, and the height is in steps of t/2. Both are multiplied by
        `ONE`. In these units the middle plane is ``l1·ONE + l2a·a + l2b·b`` at the offsets a and b.
        """
        square, within = np.divmod(grid[:, self.axes[:2]].T * self.side, ONE)
        return square, 2 * within - ONE, grid[:, self.up] * self.cells

    def holds(self, strip: Node, grid: Ints) -> Mask:
        (k, m), (a, b), height = self.place(grid)
        above = height - (strip.l1 * ONE + strip.l2a * a + strip.l2b * b)
        return (k == strip.k) & (m == strip.m) & (above >= -ONE) & (above < ONE)

    def count_strips(self, grid: Ints, threshold: int) -> Iterator[Ints]:
        """As `count_by_slope`: shear, count cells, and add each two that are adjacent."""
        (k, m), (a, b), height = self.place(grid)
        slopes = np.arange(-self.steepest, self.steepest + 1)
        per_slope = self.side, self.side, self.cells + 4  # cells −1 … `cells`, and one beyond each
        rows = max(1, BLOCK // max(len(grid), math.prod(per_slope)))
        for l2b in np.split(slopes, range(rows, len(slopes), rows)):
            shape, row = (len(l2b), *per_slope), np.arange(len(l2b))[:, np.newaxis]
            sheared, cell_zero = height - l2b[row] * b, np.ravel_multi_index((row, k, m, 2), shape)
            for l2a in slopes:
                cells = ((sheared - l2a * a) >> BITS).clip(-2, self.cells + 1) + cell_zero
                in_one = np.bincount(cells.ravel(), minlength=math.prod(shape))
                in_two = in_one[:-1] + in_one[1:]
                crowded = np.flatnonzero(in_two > threshold)
                which, *square, lowest = np.unravel_index(crowded, shape)
                found = [*square, lowest - 1, np.full_like(which, l2a), l2b[which], in_two[crowded]]
                yield np.array(found)[:, (lowest >= 1) & (lowest <= self.cells + 1)]

    def spots(self, strips: Table, a: ArrayLike, b: ArrayLike, across: ArrayLike = 0) -> Floats:
        """As `locate`, with a and b from −½ to ½ over the square."""
        a, b, across = np.broadcast_arrays(np.atleast_1d(a), b, across)
        k, m, l1, l2a, l2b = (np.asarray(strips[name])[:, np.newaxis] for name in self.index)
        height = (l1 / 2 + l2a * a + l2b * b + across) * self.thickness
        spots = np.stack([(k + 0.5 + a) * self.width, (m + 0.5 + b) * self.width, height], axis=-1)
        return spots[..., np.argsort(self.axes)]

    def locate(self, strips: Table, along: ArrayLike, across: ArrayLike = 0) -> Floats:
        """`along` goes from the square's first corner to the opposite one."""
        return self.spots(strips, along, along, across)

    def outline(self, strips: Table, plane: tuple[int, int]) -> Floats:
        centre = self.spots(strips, 0, 0)
        return shadow(centre[:, 0], self.spots(strips, *np.eye(3)) - centre, plane)

    def _sides(self, strips: Table, way: int) -> Ints:
        """The slabs' lower (`way` = −1) or upper (+1) sides, with shape (2, strips, 5).

        The first of the two is the side in a, and the second is that in b. The five columns are
        those of `REACH`. The position of a side's middle is counted in half squares.
        """
        k, m, l1, l2a, l2b = (np.asarray(strips[name]) for name in self.index)
        in_a = [2 * k + way, 2 * m, l1 + way * l2a, l2a, l2b]
        in_b = [2 * k, 2 * m + way, l1 + way * l2b, l2b, l2a]
        return np.stack([np.column_stack(in_a), np.column_stack(in_b)])

    def entries(self, strips: Table) -> Ints:
        return self._sides(strips, -1)

    def exits(self, strips: Table) -> Ints:
        return self._sides(strips, +1)

    @property
    def reach(self) -> Mapping[str, int]:
        return REACH

    @property
    def choices(self) -> int:
        return 2 * super().choices

    def layers(self, strips: Table) -> Ints:
        return np.asarray(strips["k"]) + np.asarray(strips["m"])

    def cell(self, strip: Node) -> tuple[int, int]:
        return strip.k, strip.m

    def adjacent(self, strip: Node) -> list[tuple[Node, tuple[str, ...]]]:
        in_a = [(strip._replace(k=strip.k + way), ("l1", "l2a", "l2b")) for way in (-1, 1)]
        in_b = [(strip._replace(m=strip.m + way), ("l1", "l2b", "l2a")) for way in (-1, 1)]
        return [*in_a, *in_b]


class Surface(Family):
    finds = "surface"

    def shape_of(self, extent: Floats) -> tuple[float, ...]:
        return self.shape

    def draw(self, n: int, positions: Positions, rng: np.random.Generator) -> tuple[Floats, Floats]:
        return rng.random((n, 3)), np.empty((n, 0))


SURFACE = Surface(
    "surface",
    Slabs.at_depth,
    layout=Layout(dimensions=range(3, 4)),
    budget=Budget(effort=3, most_by_chance=1000),
    refuses=("background", "equal_area"),
    shape=(2,),
    words=Words(
        searches="sheets",
        hint="For an upright sheet, take another coordinate as its height (--height).",
    ),
)
