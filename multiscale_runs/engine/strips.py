"""§2: the strips, which points they hold, and which strips continue them.

A strip is a parallelogram with vertical sides. Class j cuts the unit square into 2ʲ columns and
puts strips in each at many heights and slopes. All have the same area, so the coarse classes
(small j) are long and thin, and the fine ones short and thick.

Points are integers here, in units of 2⁻³², so that membership is exact.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine.classes import BaseClass, Node, Table
from multiscale_runs.engine.counts import ONE, count_by_slope

REACH = {"k": 0, "u": 4, "v": 4}  # §2: the next column exactly, with |u| ≤ 4 and |v| ≤ 4


def default_depth(n: int) -> int:
    """J = ⌈log₂ n⌉, without floating point."""
    return (n - 1).bit_length()


def to_grid(unit: Floats) -> Ints:
    """Round coordinates in [0, 1] down to whole units of 2⁻³², keeping 1 inside the square.

    >>> to_grid(np.array([0.0, 0.5, 1.0])).tolist()
    [0, 2147483648, 4294967295]
    """
    return np.minimum(np.floor(unit * ONE), ONE - 1).astype(np.int64)


class Strip(NamedTuple):
    """The paper's strip R(j, k, ℓ₁, ℓ₂), as a named tuple. It is a node of `Analysis.graph`.

    At the depth J, a strip is a parallelogram with vertical sides, w = 2⁻ʲ wide and t = 2^(j−J+1)
    thick. With the steps δ₁ = t/4 and δ₂ = δ₁/w, its midline is

        m(x) = l1·δ₁ + l2·δ₂·(x − (k + ½)·w).

    It holds the points of the unit square with k·w ≤ x < (k + 1)·w and −t/2 ≤ y − m(x) < t/2.

    Parameters
    ----------
    j : int
        The class, from 0 to J.
    k : int
        The column, from 0 to 2ʲ − 1.
    l1 : int
        The height of the strip's centre in steps of δ₁, from 0 to 1/δ₁ − 1.
    l2 : int
        The slope of its midline in steps of δ₂, with |l2| ≤ S/δ₂.

    Examples
    --------
    >>> import multiscale_runs as msr
    >>> analysis = msr.analyze([(0.1, 0.5), (0.2, 0.9), (0.7, 0.5)], depth=4)
    >>> analysis.members(msr.Strip(j=1, k=0, l1=8, l2=0)).to_numpy().tolist()
    [[0.1, 0.5]]
    """

    j: int
    k: int
    l1: int
    l2: int


@dataclass(frozen=True)
class StripClass(BaseClass):
    """The anisotropy class 𝓡(j): every strip of one width and thickness.

    >>> strips = StripClass(j=3, depth=10, max_slope=2)
    >>> strips.width, strips.thickness, strips.size
    (0.125, 0.015625, 264192)
    """

    j: int
    depth: int
    max_slope: float

    node: ClassVar[type] = Strip
    named_by: ClassVar[tuple[str, ...]] = ("j",)

    @property
    def columns(self) -> int:
        """How many values k takes, from 0. No run is longer than this."""
        return 2**self.j

    @property
    def width(self) -> float:
        """w = 2⁻ʲ."""
        return 2.0**-self.j

    @property
    def thickness(self) -> float:
        """t = 2^(j−J+1), measured vertically."""
        return 2.0 ** (self.j - self.depth + 1)

    @property
    def height_step(self) -> float:
        """δ₁ = t/4."""
        return self.thickness / 4

    @property
    def slope_step(self) -> float:
        """δ₂ = δ₁/w. Over one width, a step in slope makes a step in height."""
        return self.height_step / self.width

    @property
    def heights(self) -> int:
        """How many values l1 takes, from 0."""
        return int(1 / self.height_step)

    @property
    def steepest(self) -> int:
        """The largest |l2|."""
        return math.floor(self.max_slope / self.slope_step)

    @property
    def slopes(self) -> int:
        """How many values l2 takes."""
        return 2 * self.steepest + 1

    @property
    def size(self) -> int:
        return self.columns * self.heights * self.slopes

    def work(self, n: int) -> int:
        return self.slopes * n + self.size

    def __contains__(self, strip: Node) -> bool:
        return (
            self.key_of(strip) == self.key
            and 0 <= strip.k < self.columns
            and 0 <= strip.l1 < self.heights
            and abs(strip.l2) <= self.steepest
        )

    def place(self, grid: Ints) -> tuple[Ints, Ints, Ints]:
        """Return each point's column, offset and height, as three arrays of shape (n,).

        The offset is from the column's centre, in widths, and the height is in steps of δ₁; both
        are multiplied by `ONE`. In these units a strip's midline is ``l1·ONE + l2·offset``.
        """
        x, y = grid.T
        column, within = np.divmod(x * self.columns, ONE)
        return column, within - ONE // 2, y * self.heights

    def holds(self, strip: Node, grid: Ints) -> Mask:
        """Say which points lie in a strip. Its left and lower borders belong to it."""
        column, offset, height = self.place(grid)
        above_midline = height - (strip.l1 * ONE + strip.l2 * offset)
        return (column == strip.k) & (above_midline >= -2 * ONE) & (above_midline < 2 * ONE)

    def count_strips(self, grid: Ints, threshold: int) -> Iterator[Ints]:
        shape = self.columns, self.heights, self.steepest
        return count_by_slope(*self.place(grid), *shape, threshold)

    def locate(self, strips: Table, along: ArrayLike, across: ArrayLike = 0) -> Floats:
        """Return positions in the unit square, with shape (strips, positions, 2).

        `along` runs from −½ at a strip's left side to ½ at its right, and `across` from −½ at its
        lower border to ½ at its upper one.
        """
        along, across = np.broadcast_arrays(np.atleast_1d(along), across)
        k, l1, l2 = (np.asarray(strips[name])[:, np.newaxis] for name in ("k", "l1", "l2"))
        x = (k + 0.5 + along) * self.width
        midline = l1 * self.height_step + l2 * self.slope_step * along * self.width
        return np.stack([x, midline + across * self.thickness], axis=-1)

    def exits(self, strips: Table) -> Ints:
        """Carried straight on for one column, strip (k, l1, l2) becomes (k + 1, l1 + l2, l2)."""
        k, l1, l2 = self.entries(strips).T
        return np.column_stack([k + 1, l1 + l2, l2])

    def entries(self, strips: Table) -> Ints:
        return np.column_stack([strips["k"], strips["l1"], strips["l2"]])

    @property
    def reach(self) -> Mapping[str, int]:
        """A good continuation is within four steps of the exit, in height (u) and slope (v)."""
        return REACH
