"""The points and their window, in the one frame of coordinates that this floor uses."""

from dataclasses import dataclass, replace

import numpy as np

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.curves.constants import FINEST
from multiscale_runs.curves.lines import unit_vectors


@dataclass(frozen=True, eq=False)
class Field:
    """Points, of shape (n, dimensions), in a window whose longest side is about 1.

    `chart` has the same points in the box from 0 to `box`. In flat space the two are equal. On a
    sphere about the origin, `points` have three coordinates, so that a curve meets no seam, and
    `chart` is a map that keeps areas.

    `even` is the density at each point if there are neither curves nor clumps: as a rule, one over
    the volume that was observed.
    """

    points: Floats
    chart: Floats
    box: Floats
    even: Floats
    holes: Mask | None = None  # a raster over the box, which is True where nothing was observed
    finest: float = FINEST  # the least scatter; more where the points are pixels

    def __len__(self) -> int:
        return len(self.points)

    @property
    def across(self) -> int:
        """The number of directions at right angles to a curve."""
        return len(self.box) - 1

    def part(self, rows: Ints) -> "Field":
        return replace(self, points=self.points[rows], chart=self.chart[rows], even=self.even[rows])

    def in_hole(self, places: Floats) -> Mask:
        if self.holes is None:
            return np.zeros(len(places), dtype=bool)
        cells = (places / self.box * self.holes.shape).astype(int)
        return np.asarray(self.holes[tuple(cells.clip(0, np.subtract(self.holes.shape, 1)).T)])

    def level(self, vectors: Floats, places: Floats) -> Floats:
        """Vectors at some places; on a sphere, without the part that would leave it."""
        if self.points.shape[1] == len(self.box):
            return vectors
        up = unit_vectors(places)
        return vectors - np.sum(vectors * up, axis=-1, keepdims=True) * up
