"""What a fit sees of the data. It is the one place in the fit where points and pixels differ.

An image's points are its bright pixels.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.decision.fitting.lines import evenly, length_of, unit_vectors
from multiscale_runs.inputs.pixels import PixelCloud

FINEST = 1e-4  # of the window: no curve of points is taken to be thinner
FINEST_PIXELS = 0.5
MOST_HELD = 10_000  # if a run holds more points, the fit looks at an even sample of the cloud
# `near` measures from spots that are a reach apart, to which the band's border is √1.25 reaches.
BETWEEN_SPOTS = 1.2
TRIALS, TRIALS_PER_STRETCH = 512, 32  # at least, to measure a share of a band to about 2% and 9%


def scale_of(study: Study) -> Floats:
    """A curve is as thick in every direction only in its own units, if they are the same."""
    cloud = study.cloud
    # The height of an equal-area window is linear in the sine, and not in degrees.
    if cloud.window.equal_area or not cloud.has_one_unit:
        return np.ones(len(cloud.sides))
    return cloud.sides / cloud.sides.max()


def scene_of(study: Study, held: Mask) -> "Scene":
    """The scene of a run that holds these rows."""
    rows = np.flatnonzero(study.family.traces(study.grid, held))
    rows = rows[np.lexsort(study.cloud.unit[rows].T)]  # so that their order does not matter
    kind = PixelScene if isinstance(study.cloud, PixelCloud) else Scene
    return kind(study, rows, scale_of(study))


@dataclass(frozen=True, eq=False)
class Scene:
    """`points` are the cloud's `rows`, in the unit square times `scale`."""

    study: Study
    rows: Ints
    scale: Floats

    # The largest scatter, in thicknesses of the run's strips. More would spread over clumps nearby.
    widest: ClassVar[float] = 1.5

    @property
    def finest(self) -> float:
        """The smallest scatter."""
        return FINEST

    def sample(self, held: Mask) -> "Scene":
        """With few enough of the points for a quick fit."""
        every = int(held[self.rows].sum()) // MOST_HELD + 1
        return replace(self, rows=self.rows[::every])

    @cached_property
    def points(self) -> Floats:
        return self.study.cloud.unit[self.rows] * self.scale

    def near(self, line: Floats, reach: float) -> Ints:
        """Which points may be within reach of a line."""
        spots = evenly(line, int(length_of(line) / reach) + 2)
        apart = cKDTree(spots).query(self.points, distance_upper_bound=BETWEEN_SPOTS * reach)[0]
        return np.flatnonzero(np.isfinite(apart))

    def observed_share(self, line: Floats, radius: float, stretches: int = 1) -> Floats:
        """How much of the band round a line was observed, in each of some equal stretches."""
        spots = evenly(line, stretches * max(TRIALS_PER_STRETCH, TRIALS // stretches))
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
        return seen & background.outline.observed(unit) if background.outline else seen


@dataclass(frozen=True, eq=False)
class PixelScene(Scene):
    widest = 4.0  # since no strip is thicker than 4 pixels, however wide the trail

    @property
    def finest(self) -> float:
        return FINEST_PIXELS / self.study.cloud.sides.max()

    @cached_property
    def _present(self) -> Mask:
        """By x and y, whether there is a pixel."""
        present = np.zeros(self.study.cloud.sides.round().astype(int), dtype=bool)
        present[self.study.grid[:, 0], self.study.grid[:, 1]] = True
        return present

    def observed(self, places: Floats) -> Mask:
        unit, shape = (places / self.scale).clip(0, 1), np.array(self._present.shape)
        x, y = np.moveaxis(np.minimum(unit * shape, shape - 1).astype(int), -1, 0)
        return super().observed(places) & self._present[x, y]
