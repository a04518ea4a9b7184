"""A point pattern: the points and their window, in the model's frame of coordinates."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.curves.constants import MIN_SCATTER
from multiscale_runs.curves.lines import unit_vectors


@dataclass(frozen=True, eq=False)
class Pattern:
    """A set of n points in a d-dimensional window whose longest side is about 1.

    Attributes
    ----------
    points : array of shape (n, d), or (n, 3) on the sphere
        The coordinates in which curves are fitted. A sphere is centred on the origin of
        three-dimensional space, so that a curve meets no seam.
    chart : array of shape (n, d)
        The coordinates in which the background is estimated. In flat space they equal `points`.
        On the sphere they are those of an equal-area map.
    box : array of shape (d,)
        The sides of the window in the chart. Its lower corner is the origin.
    null_density : array of shape (n,)
        The density K₀ at each point if there are neither curves nor clumps. It is 1 / (observed
        volume), unless the user has described a background.
    min_scatter : float
        The least σ that a curve may have. In an image it is half a pixel.
    visible : callable
        It says which of some places, of shape (k, d), lie outside the bands that were taken out
        round earlier curves.
    """

    points: Floats
    chart: Floats
    box: Floats
    null_density: Floats
    min_scatter: float = MIN_SCATTER
    visible: Callable[[Floats], Mask] = lambda places: np.ones(len(places), dtype=bool)

    def __len__(self) -> int:
        return len(self.points)

    @property
    def across(self) -> int:
        """The number m = d − 1 of directions at right angles to a curve."""
        return len(self.box) - 1

    def part(self, rows: Ints) -> "Pattern":
        return replace(
            self,
            points=self.points[rows],
            chart=self.chart[rows],
            null_density=self.null_density[rows],
        )

    def to_the_border(self, places: Floats) -> Floats:
        """How far some places, of shape (k, d), are inside the box. The sphere has no border."""
        if self.points.shape[1] != len(self.box):
            return np.full(len(places), np.inf)
        return np.minimum(places, self.box - places).min(axis=1)

    def tangential(self, vectors: Floats, places: Floats) -> Floats:
        """Project vectors on the sphere's tangent planes at `places`. Both have shape (k, 3).

        In flat space the vectors are returned as they are.
        """
        if self.points.shape[1] == len(self.box):
            return vectors
        up = unit_vectors(places)
        return vectors - np.sum(vectors * up, axis=-1, keepdims=True) * up
