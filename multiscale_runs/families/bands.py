"""Bands: the paper's parallelograms, with a freer rule of good continuation.

The paper lets the slope change by 4δ₂ from one strip to the next. A curve can bend eight times as
much and still fit in the strips. So a band continues another if their midlines meet within 2δ₁ at
the shared side, and their slopes differ by at most 32δ₂.

Bands also take only every fourth slope. That loses little power, and makes counting four times as
quick.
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
    """A strip at any depth. Its slope is l2·4δ₂, and its other fields are those of `Strip`."""

    depth: int
    j: int
    k: int
    l1: int
    l2: int


@dataclass(frozen=True)
class Bands(StripClass):
    """One class of bands. Subclass it to make a family, and pass the subclass as `family`.

    Bands are the paper's strips at every fourth slope, so l2 counts steps of 4δ₂. The band
    (k + 1, l1′, l2′) continues (k, l1, l2) if

        |(l1′ − 2·l2′) − (l1 + 2·l2)| ≤ 2   and   |l2′ − l2| ≤ `bend`.

    The first condition says that their midlines meet within 2δ₁ at the shared side.

    A subclass may override four members. `to_frame` and `from_frame` give the coordinates in which
    its curves are graphs of functions, and `bend` and `thickest` are described below. The other
    members are not public. The package makes the instances, one for each class.

    Attributes
    ----------
    bend : int, default 8
        The largest change in l2 from one strip of a run to the next.
    thickest : float, default 1
        The largest ratio t/w of thickness to width among the classes. Class 0 is exempt.

    Notes
    -----
    The p-value of your own family comes from simulation, since no bound is proven for it. Those
    simulations are not cached, because the subclass's code may change.

    Examples
    --------
    This family swaps the coordinates, and so looks for graphs x = f(y):

    >>> import multiscale_runs as msr
    >>> class Upright(msr.families.Bands):
    ...     def to_frame(self, unit):
    ...         return unit[..., ::-1]
    ...
    ...     def from_frame(self, framed):
    ...         return framed[..., ::-1]
    >>> points = msr.simulate.filament(256, "vertical", on_curve=128, rng=0)
    >>> msr.analyze(points, family=Upright).statistic
    8
    """

    axis: int = 0  # the coordinate along which the columns are counted

    bend: ClassVar[int] = 8  # how many steps the slope may change from one strip to the next
    thickest: ClassVar[float] = 1.0  # the largest ratio of thickness to width
    node: ClassVar[type] = Band
    named_by: ClassVar[tuple[str, ...]] = ("depth", "j")

    def to_frame(self, unit: Floats) -> Floats:
        """Map positions in the unit square to the coordinates in which the strips are laid out.

        The map should preserve areas, since the thresholds assume that it does. The p-value is
        valid either way.

        Parameters
        ----------
        unit : array of shape (..., 2)
            Positions in the unit square.

        Returns
        -------
        array of shape (..., 2)
            The first coordinate is cut into columns, and must lie in [0, 1]. The second is the
            height. It must lie in [−4, 4], and the strips' centres cover [0, 1).
        """
        return unit[..., ::-1] if self.axis else unit

    def from_frame(self, framed: Floats) -> Floats:
        """The inverse of `to_frame`. It puts strips back in the unit square.

        Parameters
        ----------
        framed : array of shape (..., 2)
            Positions in the strips' coordinates. A strip's border may be below 0 or above 1.

        Returns
        -------
        array of shape (..., 2)
            Positions in the unit square.
        """
        return framed[..., ::-1] if self.axis else framed

    @classmethod
    def at_depth(cls, depth: int, max_slope: float, *shape: float) -> list[Self]:
        """The classes at one depth: class 0, and those with t ≤ `thickest`·w."""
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
        """Split the strips into groups, and yield each with the class whose `place` counts it."""
        yield np.ones(len(strips["k"]), dtype=bool), self

    def locate(self, strips: Table, along: ArrayLike, across: ArrayLike = 0) -> Floats:
        return self.from_frame(super().locate(strips, along, across))

    def entries(self, strips: Table) -> Ints:
        return self._ends(strips, -1)

    def exits(self, strips: Table) -> Ints:
        return self._ends(strips, +1)

    def _ends(self, strips: Table, side: int | Ints) -> Ints:
        """The left (`side` = −1) or right (+1) ends of the strips, with shape (strips, 3).

        The columns are the number of the border, the height l1 ± 2·l2, and the slope l2.
        """
        k, l1, l2 = super().entries(strips).T
        return np.column_stack([k + (side + 1) // 2, l1 + side * l2 * STRIDE // 2, l2])

    @property
    def reach(self) -> Mapping[str, int]:
        return {"k": 0, "u": 2, "v": self.bend}
