"""§7.1, 2 < α ≤ 3: strips with parabolic midlines, linked by position, slope and curvature.

Let s run from −½ to ½ across a column. A strip with the curvature index l3 has the midline of a
band, plus

    l3·δ₁·(8s² − 1).

So a step of l3 lowers the centre by δ₁ and raises both ends by δ₁. Once that term is subtracted
from the points' heights, the strips of one curvature are counted as straight ones are.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine import BITS, ONE, Node, Table
from multiscale_runs.families.bands import STRIDE, Bands
from multiscale_runs.families.family import Budget, GraphFamily, Words


class Parabola(NamedTuple):
    """A band with the curvature index l3."""

    depth: int
    j: int
    k: int
    l1: int
    l2: int
    l3: int


@dataclass(frozen=True)
class _Bent(Bands):
    """The strips of one curvature. The slopes at their ends, l2 ± 2·l3, must be within ±S."""

    l3: int = 0

    @property
    def steepest(self) -> int:
        return super().steepest - 2 * abs(self.l3)

    def place(self, grid: Ints) -> tuple[Ints, Ints, Ints]:
        column, offset, height = super().place(grid)
        bend = ((offset // STRIDE) ** 2 >> (BITS - 3)) - ONE  # 8s² − 1, rounded down
        return column, offset, height - self.l3 * bend


class Parabolas(Bands):
    """One class of the family: the strips of every curvature."""

    node = Parabola

    def bent(self, l3: int) -> _Bent:
        return _Bent(self.j, self.depth, self.max_slope, l3=l3)

    @property
    def slopes(self) -> int:
        """How many pairs (l2, l3) there are."""
        most = self.steepest // 2
        return (2 * most + 1) * (2 * self.steepest + 1) - 4 * most * (most + 1)

    def __contains__(self, strip: Node) -> bool:
        return strip in self.bent(strip.l3)

    def holds(self, strip: Node, grid: Ints) -> Mask:
        return self.bent(strip.l3).holds(strip, grid)

    def count_strips(self, grid: Ints, threshold: int) -> Iterator[Ints]:
        for l3 in range(-(self.steepest // 2), self.steepest // 2 + 1):
            block = np.hstack(list(self.bent(l3).count_strips(grid, threshold)))
            yield np.insert(block, 3, l3, axis=0)

    def parts(self, strips: Table) -> Iterator[tuple[Mask, Bands]]:
        l3 = np.asarray(strips["l3"])
        return ((l3 == bend, self.bent(bend)) for bend in np.unique(l3).tolist())

    def locate(self, strips: Table, along: ArrayLike, across: ArrayLike = 0) -> Floats:
        spots = super().locate(strips, along, across)
        bend = np.asarray(strips["l3"])[:, np.newaxis] * (8 * np.square(along) - 1)
        spots[..., 1] += bend * self.height_step
        return spots

    def _ends(self, strips: Table, side: int | Ints) -> Ints:
        """As for bands, with the height l1 ± 2·l2 + l3, the slope l2 ± 2·l3, and l3 itself."""
        border, height, slope = super()._ends(strips, side).T
        l3 = np.asarray(strips["l3"])
        return np.column_stack([border, height + l3, slope + side * 2 * l3, l3])

    @property
    def reach(self) -> Mapping[str, int]:
        """The limits on the change in column, height (u), slope (v) and curvature (c)."""
        return {"k": 0, "u": 2, "v": 4, "c": 4}


PARABOLIC = GraphFamily(
    "parabolic", Parabolas.at_depth, budget=Budget(effort=2), words=Words(searches=None)
)
