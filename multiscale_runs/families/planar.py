"""§7.1: curves that are not graphs. A run may go east, then north, then west, then south.

Each of the four legs has its own copy of the strips: those over x for east and west, and those
over y for north and south. Within a leg a run bends either way, as in any class of `Bands`. At a
corner it passes to the next leg and never back, so the graph has no cycle. A curve that turns
clockwise is followed from its other end.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine import Node, Table, to_grid
from multiscale_runs.families.bands import Bands
from multiscale_runs.families.family import Budget, Family

HEADINGS = ("east", "north", "west", "south")
LEGS = len(HEADINGS)
HEADING = np.array([1, 1, -1, -1, 0])  # +1 if k rises along a leg, −1 if it falls; 0 after the last


class Stretch(NamedTuple):
    """A band on one of the four legs. Legs 0 and 2 have columns in x, and legs 1 and 3 in y."""

    depth: int
    j: int
    leg: int
    k: int
    l1: int
    l2: int


class Legs(Bands):
    """One class of the family: a copy of its bands for each of the four legs."""

    node = Stretch
    thickest = 0.5
    layer_name = "columns passed, going east, north, west and south"

    def over(self, axis: int) -> Bands:
        """The bands of this size whose columns are in x (`axis` = 0) or in y (1)."""
        return Bands(self.j, self.depth, self.max_slope, axis)

    @property
    def size(self) -> int:
        return LEGS * super().size

    def work(self, n: int) -> int:
        return 2 * self.over(0).work(n)

    def __contains__(self, strip: Node) -> bool:
        return 0 <= strip.leg < LEGS and super().__contains__(strip)

    def holds(self, strip: Node, grid: Ints) -> Mask:
        over_x, over_y = (self.over(axis).holds(strip, grid) for axis in (0, 1))
        return np.where(strip.leg % 2, over_y, over_x)

    def count_strips(self, grid: Ints, threshold: int) -> Iterator[Ints]:
        for axis in (0, 1):
            block = np.hstack(list(self.over(axis).count_strips(grid, threshold)))
            for leg in (axis, axis + 2):
                yield np.insert(block, 0, leg, axis=0)

    def parts(self, strips: Table) -> Iterator[tuple[Mask, Bands]]:
        return ((np.asarray(strips["leg"]) % 2 == axis, self.over(axis)) for axis in (0, 1))

    def locate(self, strips: Table, along: ArrayLike, across: ArrayLike = 0) -> Floats:
        """As `StripClass.locate`, but `along` rises in the direction of travel."""
        leg = np.asarray(strips["leg"])[:, np.newaxis, np.newaxis]
        onward, back = (
            self.over(0).locate(strips, way * np.array(along), across) for way in (1, -1)
        )
        spots = np.where(HEADING[leg] > 0, onward, back)
        return np.where(leg % 2, spots[..., ::-1], spots)

    @property
    def reach(self) -> Mapping[str, int]:
        return {"leg": 0, **super().reach}

    def entries(self, strips: Table) -> Ints:
        leg = np.asarray(strips["leg"])
        return np.column_stack([leg, self._ends(strips, -HEADING[leg])])

    def exits(self, strips: Table) -> Ints:
        """Two exits for each strip: straight on, and round the corner into the next leg.

        A strip can turn the corner only if its slope s already leans towards the next leg. Its
        midline is then extended from its end (`along`, `across`) to the first border b of that
        leg's columns, so that the two strips cover different parts of the curve. In the next leg's
        coordinates, the exit has

            the height along + (b − across)/s   and   the slope 1/s.

        Both are rounded to whole steps. A strip that cannot turn gets the leg −1, which matches no
        entry.
        """
        leg = np.asarray(strips["leg"])
        ends = self._ends(strips, HEADING[leg])
        along, across, slope = (ends * [self.width, self.height_step, self.slope_step]).T
        onward = HEADING[leg + 1]
        turns = HEADING[leg] * slope * onward > 0
        slope = np.where(turns, slope, 1)
        border = onward * np.ceil(onward * across / self.width)
        height = along + (border * self.width - across) / slope
        corner = [border, height / self.height_step, 1 / slope / self.slope_step]
        nowhere = -1
        corners = np.column_stack(
            [np.where(turns, leg + 1, nowhere), *np.floor(np.add(corner, 0.5))]
        )
        return np.stack([np.column_stack([leg, ends]), corners.astype(np.int64)])

    @property
    def most_strips(self) -> int:
        return LEGS * self.columns

    def layers(self, strips: Table) -> Ints:
        leg, k = np.asarray(strips["leg"]), np.asarray(strips["k"])
        return leg * self.columns + np.where(HEADING[leg] > 0, k, self.columns - 1 - k)

    def without_repeats(self, path: list[Node]) -> list[Node]:
        """Cut a path before the first strip that retraces an earlier leg.

        A strip does so if at least half of its midline is within one thickness of the midlines of
        earlier legs. That is judged at eight positions along it.
        """
        if not path or path[0].leg == path[-1].leg:
            return path
        table = self.table(path)
        legs, spots = table["leg"].to_numpy(), 8
        midlines = self.locate(table, (np.arange(spots) + 0.5) / spots - 0.5)
        grid = to_grid(midlines.reshape(-1, 2).clip(0, 1))
        retraced = np.zeros((len(path), spots), dtype=bool)
        for strip in path:
            for shift in (-2, 2):  # two strips, side by side, reach one thickness each way
                held = self.holds(strip._replace(l1=strip.l1 + shift), grid).reshape(-1, spots)
                retraced |= held & (legs > strip.leg)[:, np.newaxis]
        repeats = retraced.mean(axis=1) >= 0.5
        return path[: repeats.argmax()] if repeats.any() else path


PLANAR = Family("planar", Legs.at_depth, budget=Budget(effort=2))  # it counts over x and over y
