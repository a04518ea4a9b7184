"""The points and their window, in the one frame of coordinates that this floor uses."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.curves.constants import FINEST
from multiscale_runs.curves.lines import unit_vectors


@dataclass(frozen=True, eq=False)
class Field:
    """Points, of shape (n, dimensions), in a window whose longest side is about 1.

    `chart` has the same points in the box from 0 to `box`, of which the share `observed` is in the
    window. In flat space the two are equal. On a sphere about the origin, `points` have three
    coordinates, so that a curve meets no seam, and `chart` is a map that keeps areas.
    """

    points: Floats
    chart: Floats
    box: Floats
    observed: float = 1.0
    finest: float = FINEST  # the least scatter; more where the points are pixels

    def __len__(self) -> int:
        return len(self.points)

    @property
    def across(self) -> int:
        """The number of directions at right angles to a curve."""
        return len(self.box) - 1

    @property
    def volume(self) -> float:
        return float(self.box.prod() * self.observed)

    @cached_property
    def tree(self) -> cKDTree:
        return cKDTree(self.points)

    def part(self, rows: Ints) -> "Field":
        return replace(self, points=self.points[rows], chart=self.chart[rows])

    def level(self, vectors: Floats, places: Floats) -> Floats:
        """Vectors at some places; on a sphere, without the part that would leave it."""
        if self.points.shape[1] == len(self.box):
            return vectors
        up = unit_vectors(places)
        return vectors - np.sum(vectors * up, axis=-1, keepdims=True) * up
