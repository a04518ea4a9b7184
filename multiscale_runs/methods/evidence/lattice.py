"""Every strip of a class at once, in an array that is indexed by layer, slope and height.

The paper needs only the few strips that are crowded, and `counts` lists those. A sum over all runs
needs every strip. A layer is one column, or in the family "planar" one column of one leg.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.engine.classes import BaseClass, Table
from multiscale_runs.engine.counts import BITS, BLOCK
from multiscale_runs.engine.strips import StripClass

Totals: TypeAlias = NDArray[Any]  # of points, in whole numbers, or of their weights


class Ruled(Protocol):
    """A class whose strips are told apart by their column k, height l1 and slope l2."""

    @property
    def columns(self) -> int: ...

    @property
    def heights(self) -> int: ...

    @property
    def steepest(self) -> int: ...


@dataclass(frozen=True)
class Lattice:
    """Where each strip of the first `legs` legs of a class is in the array."""

    strip_class: BaseClass
    legs: int = 1

    @property
    def _ruled(self) -> Ruled:
        return self.strip_class  # type: ignore[return-value]

    @property
    def steepest(self) -> int:
        return self._ruled.steepest

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.legs * self._ruled.columns, 2 * self.steepest + 1, self._ruled.heights

    @cached_property
    def _columns(self) -> tuple[Ints, Ints]:
        """The leg and the column k of each layer. Some legs pass their columns backwards."""
        leg, k = np.divmod(np.arange(self.shape[0]), self._ruled.columns)
        order = np.argsort(self.strip_class.layers({"leg": leg, "k": k}))
        return leg[order], k[order]

    def stacked(self, by_leg: list[Totals]) -> Totals:
        """Join the legs' own arrays, which are indexed by column, slope and height."""
        leg, k = self._columns
        return np.concatenate([values[k[leg == each]] for each, values in enumerate(by_leg)])

    def strips_at(self, positions: Ints) -> dict[str, Ints]:
        """The strips at some positions of the flattened array."""
        layer, slope, l1 = np.unravel_index(positions, self.shape)
        leg, k = self._columns
        fields = {"leg": leg[layer], "k": k[layer], "l1": l1, "l2": slope - self.steepest}
        fields |= {name: np.full(len(l1), value) for name, value in self.strip_class.name.items()}
        return {name: fields[name] for name in self.strip_class.fields}

    def positions_of(self, strips: Table) -> Ints:
        """Undo `strips_at`. A strip of a later leg has a position beyond the array's end."""
        _, slopes, heights = self.shape
        slope = np.asarray(strips["l2"]) + self.steepest
        row = self.strip_class.layers(strips) * slopes + slope
        return row * heights + np.asarray(strips["l1"])


def running_totals(strips: StripClass, grid: Ints, reach: int, weights: Floats | None) -> Totals:
    """For each column and slope, how many points lie below each of the parallel lines.

    The lines are δ₁ apart, from `reach` steps under the midline of l1 = 0 to as many over that of
    the last strip. As in `count_by_slope`, a shear makes them level.
    """
    column, offset, height = strips.place(grid)
    cells = strips.heights + 2 * reach + 1  # the first and the last take all that is beyond
    per_slope = strips.columns * cells
    slopes = np.arange(-strips.steepest, strips.steepest + 1)[:, np.newaxis]
    at_once = max(1, BLOCK // max(len(grid), per_slope))

    totals = np.empty((len(slopes), strips.columns, cells), np.int32 if weights is None else float)
    for first in range(0, len(slopes), at_once):
        block = slopes[first : first + at_once]
        cell = (((height - block * offset) >> BITS) + reach + 1).clip(0, cells - 1)
        cell += column * cells + np.arange(len(block))[:, np.newaxis] * per_slope
        repeated = None if weights is None else np.tile(weights, len(block))
        in_cell = np.bincount(cell.ravel(), repeated, len(block) * per_slope)
        totals[first : first + at_once] = in_cell.reshape(len(block), -1, cells)
    return totals.cumsum(axis=-1, dtype=totals.dtype)[..., :-1].swapaxes(0, 1)


def between(totals: Totals, heights: int, low: int, high: int) -> Totals:
    """From `running_totals`, what lies from `low` to `high` steps above each strip's midline."""
    reach = (totals.shape[-1] - heights) // 2
    upper, lower = (totals[..., reach + step :][..., :heights] for step in (high, low))
    return upper - lower


def strip_totals(strips: StripClass, grid: Ints, weights: Floats | None = None) -> Totals:
    """The count of every strip, or the sum of its points' weights, by column, slope and height.

    >>> strips = StripClass(j=0, depth=1, max_slope=0)
    >>> strip_totals(strips, np.array([[0, 0], [0, 2**31]])).tolist()
    [[[1, 2, 2, 1]]]
    """
    return between(running_totals(strips, grid, 2, weights), strips.heights, -2, 2)


def moved(values: Totals, slopes: Ints, steps: Ints, beyond: float) -> Totals:
    """Shift rows in height: result[k, i, l1] = values[k, slopes[i], l1 + steps[i]], or `beyond`.

    >>> moved(np.array([[[1.0, 2, 3]]]), np.array([0, 0]), np.array([1, -1]), beyond=0).tolist()
    [[[2.0, 3.0, 0.0], [0.0, 1.0, 2.0]]]
    """
    margin = int(np.abs(steps).max())
    padded = np.pad(values, [(0, 0), (0, 0), (margin, margin)], constant_values=beyond)
    return sliding_window_view(padded, values.shape[-1], axis=-1)[:, slopes, margin + steps]
