"""A density on the unit square that is constant within each cell of a square raster."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multiscale_runs.basics import Floats, Ints


def cell_centres(side: int) -> Floats:
    """The positions of a raster's cells, with shape (side, side, 2). The first index is x."""
    steps = (np.arange(side) + 0.5) / side
    return np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=-1)


def cell_of(unit: Floats, side: int) -> Ints:
    """The number of the cell that holds each position, or that is nearest to it."""
    index = (unit * side).astype(np.int64).clip(0, side - 1)
    return index[..., 0] * side + index[..., 1]


def histogram(unit: Floats, side: int) -> Ints:
    return np.bincount(cell_of(unit, side), minlength=side**2).reshape(side, side)


def coarsen(raster: Floats, side: int) -> Floats:
    """Average blocks of cells. `side` divides the raster's."""
    block = len(raster) // side
    return raster.reshape(side, block, side, block).mean(axis=(1, 3))


@dataclass(frozen=True, eq=False)
class Density:
    """`values` is the density where points can be; `coverage` is that fraction of each cell.

    Outside a polygon or a footprint, `values` goes on as if there were no edge. A strip across
    the edge then keeps the threshold of one inside, as a strip that leaves the square does.
    """

    values: Floats
    coverage: Floats
    excess: float = 1.0  # how many times `coverage` overstates a polygon's exact area, if it does

    @classmethod
    def proportional_to(cls, values: Floats, coverage: Floats) -> "Density":
        return cls(values / np.mean(values * coverage), coverage)

    @cached_property
    def for_thresholds(self) -> Floats:
        """The values, but at least half their mean.

        Counting keeps every strip above the lowest threshold for a closer look, so very low ones
        would make it slow. In sparse places this costs some power, and no validity.
        """
        return self.values.clip(0.5 / self.coverage.mean(), self.values[self.coverage > 0].max())

    def at(self, unit: Floats) -> Floats:
        return self.for_thresholds.ravel()[cell_of(unit, len(self.values))]

    @property
    def usual(self) -> float:
        """The mean of the density where points can be."""
        return float(1 / self.coverage.mean())

    def at_least(self, unit: Floats) -> Floats:
        """No less than the density at these positions, for a proof that must allow for `excess`."""
        return self.at(unit) * self.excess

    def cell_shares(self, side: int) -> Floats:
        """The fraction of the points that each cell of a coarser raster expects."""
        return coarsen(self.values * self.coverage, side) / side**2

    @cached_property
    def _cumulative(self) -> Floats:
        return np.cumsum(self.values * (self.coverage > 0))

    def draw(self, n: int, rng: np.random.Generator) -> Floats:
        """Draw from every cell that is covered at all. The caller trims to an exact edge."""
        cells = self._cumulative.searchsorted(rng.random(n) * self._cumulative[-1], side="right")
        corners = np.column_stack(np.divmod(cells, len(self.values)))
        return (corners + rng.random((n, 2))) / len(self.values)
