"""What a fit sees of the data. It is the one place in the fit where points and pixels differ.

An image's points are its bright pixels.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.decision.fitting.lines import evenly, length_of, unit_vectors

FINEST = 1e-4  # of the window: no curve of points is taken to be thinner
FINEST_PIXELS = 0.5
# A wider scatter would spread over the clumps nearby. But an image's strips are 4 pixels at most.
WIDEST, WIDEST_IN_PIXELS = 1.5, 4.0
SAME_UNITS = 6  # a window whose sides differ more is taken to have different units, and made square
MOST_HELD = 10_000  # if a run holds more points, the fit looks at an even sample of the cloud


@dataclass(frozen=True, eq=False)
class Scene:
    """`points` are the cloud's `rows`, in the unit square times `scale`."""

    study: Study
    rows: Ints
    scale: Floats
    finest: float
    widest: float  # the largest scatter, in thicknesses of the run's strips
    present: Mask | None  # for an image, by x and y: whether there is a pixel

    @staticmethod
    def scale_of(study: Study) -> Floats:
        """A curve is as thick in every direction only in its own units, if they are the same."""
        sides = study.cloud.sides
        if study.cloud.window.equal_area:  # its height is linear in the sine, and not in degrees
            return np.ones(len(sides))
        alike = sides.max() <= SAME_UNITS * sides.min() and not study.cloud.window.times
        return sides / sides.max() if alike or study.family.layout.raster else np.ones(len(sides))

    @classmethod
    def of(cls, study: Study, held: Mask) -> "Scene":
        """The scene of a run that holds these rows."""
        cloud = study.cloud
        rows = np.flatnonzero(study.family.traces(study.grid, held))
        rows = rows[np.lexsort(cloud.unit[rows].T)]  # so that the order of the rows does not matter
        if not study.family.layout.raster:
            return cls(study, rows, cls.scale_of(study), FINEST, WIDEST, None)
        present = np.zeros(cloud.sides.round().astype(int), dtype=bool)
        present[study.grid[:, 0], study.grid[:, 1]] = True
        finest = FINEST_PIXELS / cloud.sides.max()
        return cls(study, rows, cls.scale_of(study), finest, WIDEST_IN_PIXELS, present)

    def sample(self, held: Mask) -> "Scene":
        every = int(held[self.rows].sum()) // MOST_HELD + 1
        return replace(self, rows=self.rows[::every])

    @cached_property
    def points(self) -> Floats:
        return self.study.cloud.unit[self.rows] * self.scale

    def near(self, line: Floats, reach: float) -> Ints:
        """Which points may be within reach of a line."""
        spots = evenly(line, int(length_of(line) / reach) + 2)
        apart = cKDTree(spots).query(self.points, distance_upper_bound=1.2 * reach)[0]
        return np.flatnonzero(np.isfinite(apart))

    def observed_share(self, line: Floats, radius: float, stretches: int = 1) -> Floats:
        """How much of the band round a line was observed, in each of some equal stretches."""
        spots = evenly(line, stretches * max(32, 512 // stretches))
        tangents = unit_vectors(np.gradient(spots, axis=0))
        rng, sides = np.random.default_rng(0), line.shape[1] - 1  # any even spread would do
        aside = rng.standard_normal(spots.shape)
        aside = unit_vectors(aside - np.sum(aside * tangents, axis=1, keepdims=True) * tangents)
        places = spots + aside * radius * rng.random((len(spots), 1)) ** (1 / sides)
        return self.observed(places).reshape(stretches, -1).mean(axis=1)

    def inside(self, places: Floats) -> Mask:
        return np.all((places >= 0) & (places <= self.scale), axis=-1)

    def observed(self, places: Floats) -> Mask:
        """Where a curve's points could have been seen: in the window, and in no hole or mask."""
        unit, background = (places / self.scale).clip(0, 1), self.study.settings.background
        seen = self.inside(places) & background.visible(unit)
        if self.present is not None:
            shape = np.array(self.present.shape)
            x, y = np.moveaxis(np.minimum(unit * shape, shape - 1).astype(int), -1, 0)
            return seen & self.present[x, y]
        return seen & background.outline.observed(unit) if background.outline else seen
