"""The paper's parallelograms with a freer rule: a strip continues another where their ends meet.

The paper lets the slope change by 4δ₂ from one strip to the next. A curve can bend eight times as
much and still fit in the strips, and these allow that. They also take only every fourth slope,
which loses little and makes counting four times as quick.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from multiscale_runs.basics import Floats, InputError, Ints, Mask
from multiscale_runs.engine import ONE, StripClass, Table, to_grid

STRIDE = 4  # a step of l2 is this many δ₂, and so raises the right end by 2δ₁


class Band(NamedTuple):
    depth: int
    j: int
    k: int
    l1: int
    l2: int


@dataclass(frozen=True)
class Bands(StripClass):
    """One class of such strips. A subclass is a family: pass it to `detect` as `family`.

    It may override `to_frame` and `from_frame`, to look for graphs of functions in other
    coordinates, and set `bend` and `thickest`. The other members are not public.
    """

    axis: int = 0  # the coordinate along which the columns are counted

    bend: ClassVar[int] = 8  # how many steps the slope may change from one strip to the next
    thickest: ClassVar[float] = 1.0  # the largest ratio of thickness to width
    node: ClassVar[type] = Band
    named_by: ClassVar[tuple[str, ...]] = ("depth", "j")

    def to_frame(self, unit: Floats) -> Floats:
        """Map positions (…, 2) in the unit square to the frame of the strips, keeping areas."""
        return unit[..., ::-1] if self.axis else unit

    def from_frame(self, framed: Floats) -> Floats:
        """Undo `to_frame`."""
        return framed[..., ::-1] if self.axis else framed

    @classmethod
    def at_depth(cls, depth: int, max_slope: float, *shape: float) -> list[Self]:
        every = [cls(j, depth, max_slope) for j in range(depth + 1)]
        return [c for c in every if c.j == 0 or c.thickness <= cls.thickest * c.width]

    @property
    def slope_step(self) -> float:
        return STRIDE * super().slope_step

    def place(self, grid: Ints) -> tuple[Ints, Ints, Ints]:
        """As for the paper's strips, but in the class's own frame and with its steps of slope."""
        x, y = self.to_frame(grid[:, :2] / ONE).T
        if not (x.min(initial=0) >= 0 and x.max(initial=0) <= 1 and np.all(np.abs(y) <= 4)):
            raise InputError("to_frame must give a first coordinate in [0, 1], and a second in ±4.")
        framed = np.column_stack([to_grid(x), np.floor(y * ONE).astype(np.int64)])
        column, offset, height = super().place(framed)
        return column, STRIDE * offset, height

    def parts(self, strips: Table) -> Iterator[tuple[Mask, StripClass]]:
        """Groups of the strips, each with a class whose `place` is the one that counts them."""
        yield np.ones(len(strips["k"]), dtype=bool), self

    def locate(self, strips: Table, along: ArrayLike, across: ArrayLike = 0) -> Floats:
        return self.from_frame(super().locate(strips, along, across))

    def entries(self, strips: Table) -> Ints:
        return self._ends(strips, -1)

    def exits(self, strips: Table) -> Ints:
        return self._ends(strips, +1)

    def _ends(self, strips: Table, side: int | Ints) -> Ints:
        """The column border, the height and the slope at the left (−1) or right (+1) ends."""
        k, l1, l2 = super().entries(strips).T
        return np.column_stack([k + (side + 1) // 2, l1 + side * l2 * STRIDE // 2, l2])

    @property
    def reach(self) -> Mapping[str, int]:
        return {"k": 0, "u": 2, "v": self.bend}
