"""The frame of coordinates in which the floor `curves` sees a cloud, and the way back."""

import math
from dataclasses import dataclass, replace

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.curves import lines
from multiscale_runs.curves.constants import MIN_ASPECT, MIN_SCATTER
from multiscale_runs.curves.pattern import Pattern
from multiscale_runs.inputs.cloud import Cloud
from multiscale_runs.inputs.pixels import PixelCloud
from multiscale_runs.inputs.sphere import angles_of, directions
from multiscale_runs.inputs.window import Window
from multiscale_runs.nulls.background import Clearing
from multiscale_runs.nulls.density import cell_of

MIN_SCATTER_PIXELS = 0.5  # the least σ in an image, in pixels
TRIALS = 30_000  # this many random places measure a fraction of the window to within 0.3%
RAREST = 1e-3  # the least relative null density, for a point where the background is said to be 0


@dataclass(frozen=True, eq=False)
class Scene:
    """A frame of coordinates for the model, in which distances are the same in every direction.

    The window becomes a box with the sides `box`, the longest of which is 1. If `radius` is set,
    the window is part of a sphere of that radius, and `box` is that of its equal-area map.
    """

    window: Window
    box: Floats
    radius: float | None = None

    def places(self, unit: Floats) -> Floats:
        """Convert coordinates in the window's unit square to those of the scene."""
        if self.radius is None:
            return unit * self.box
        return self.radius * directions(self.window.wrap(self.window.from_unit(unit)))

    def unit(self, places: Floats) -> Floats:
        """Convert coordinates of the scene to the nearest place in the window's unit square."""
        if self.radius is None:
            return (places / self.box).clip(0, 1)
        angles = angles_of(places)
        if self.window.stated is not self.window:
            return self.window.to_unit(self.window.unwrap(angles)).clip(0, 1)
        opposite = np.mean(self.window.bounds[:2]) - 180
        angles[..., 0] = opposite + (angles[..., 0] - opposite) % 360
        return self.window.to_unit(angles).clip(0, 1)

    def measured(self, places: Floats) -> Floats:
        """Rescale places so that their distances are in the user's units, or in degrees of arc."""
        if self.radius is None:
            return places / self.box * self.window.extent
        return np.degrees(lines.unit_vectors(places))

    def pattern(self, study: Study, rows: Ints, *, observed: float = 1.0) -> Pattern:
        """The pattern of some rows of a study.

        `observed` is the fraction of the null distribution that lies in the region from which the
        rows were taken.
        """
        cloud, density = study.cloud, study.settings.background.density
        if isinstance(cloud, PixelCloud):
            unit, min_scatter = cloud.unit[rows], MIN_SCATTER_PIXELS / cloud.sides.max()
            observed *= study.n / cloud.sides.prod()
        else:
            unit, min_scatter = cloud.untied_unit[rows], MIN_SCATTER
        null_density = np.full(len(rows), 1 / (self.box.prod() * observed))
        if density is not None:
            null_density *= density.values.ravel()[cell_of(unit, len(density.values))].clip(RAREST)

        def visible(places: Floats) -> Mask:
            return study.settings.background.visible(self.unit(places))

        chart = unit * self.box
        return Pattern(self.places(unit), chart, self.box, null_density, min_scatter, visible)


def scenes_of(cloud: Cloud) -> list[Scene]:
    """One scene, or two if a long window leaves it open whether its axes have the same unit.

    The two are the window as given and the window stretched to a square. The scatter about a curve
    is the same in every direction only in the right one, so the model's score can choose.
    """
    window, sides = cloud.window, cloud.sides
    if window.stated.equal_area:
        sides = np.radians(window.extent)
        if window.stated is window:  # its height is linear in sin(latitude)
            level = math.cos(math.radians(np.mean(window.bounds[2:])))
            sides = np.array(
                [sides[0] * level, np.ptp(np.sin(np.radians(window.bounds[2:]))) / level]
            )
        return [Scene(window, sides / sides.max(), 1 / sides.max())]
    as_given, square = Scene(window, sides / sides.max()), Scene(window, np.ones(len(sides)))
    if cloud.has_one_unit:
        return [as_given]
    has_room = as_given.box.min() > MIN_ASPECT * MIN_SCATTER  # for a curve to cross it
    return [square, as_given] if has_room and not window.times else [square]


def fraction_outside(study: Study, clearings: tuple[Clearing, ...]) -> float:
    """The probability that a point of the null distribution lies outside all the `clearings`."""
    if not clearings:
        return 1.0
    rng, background = np.random.default_rng(0), study.settings.background
    density = background.density
    trials = density.draw(TRIALS, rng) if density else rng.random((TRIALS, len(study.cloud.names)))
    return max(1, int(replace(background, clearings=clearings).visible(trials).sum())) / TRIALS
