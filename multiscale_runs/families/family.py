"""What a family supplies. The defaults are those for plain points in the plane."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from multiscale_runs.arrays import Floats, Ints, Mask
from multiscale_runs.backgrounds.models import Background
from multiscale_runs.checks import InputError
from multiscale_runs.classes import BaseClass
from multiscale_runs.counts import Counter, count_by_slope
from multiscale_runs.inputs.cloud import PLANE, Cloud, Companions, Layout, Points, make_cloud
from multiscale_runs.inputs.window import Region, Window
from multiscale_runs.significance import TAIL_PROBABILITY, Significance
from multiscale_runs.strips import to_grid

DEFAULTS = {"max_slope": 2, "background": "uniform", "equal_area": False, "bounding_box": False}


@dataclass(frozen=True, eq=False)
class Family:
    """A kind of strip, and the kind of data that it holds."""

    name: str
    strips: Any  # a subclass of BaseClass, whose `at_depth` gives its classes
    count: Callable[[Ints, Any, int], Iterator[Ints]] = count_by_slope
    significance: type[Significance] = Significance
    layout: Layout = PLANE
    graphs: bool = False  # whether every curve that it finds is the graph of a function y = f(x)
    searches: str | None = "curves of every direction"  # None for those within the slopes ±S
    noun: str = "point"
    tail: float = TAIL_PROBABILITY  # for the longest run
    most_by_chance: int = 4000  # significant strips in one class, for the heaviest run
    effort: float = 1.0  # scales the work that one class may take
    refuses: tuple[str, ...] = ()  # the options that make no sense for it
    built_in: bool = True
    shape: tuple[float, ...] = ()  # what its classes need to know about the window

    def classes(self, depth: int, max_slope: float) -> list[BaseClass]:
        return self.strips.at_depth(depth, max_slope, *self.shape)

    def counter(self, grid: Ints) -> Counter:
        return partial(self.count, grid)

    def refuse(self, **options: object) -> None:
        """Raise an error if an option that the family has no use for is not at its default."""
        for option in self.refuses:
            value = options.get(option)
            if not (value is None or (np.isscalar(value) and value == DEFAULTS.get(option))):
                raise InputError(
                    f"The option {option} makes no sense for the family {self.name!r}. Leave it "
                    "out, or choose another family."
                )

    def cloud(
        self, points: Points, region: Region | None, equal_area: bool, companions: Companions
    ) -> Cloud:
        return make_cloud(points, region, equal_area, companions, self.layout)

    def shape_of(self, window: Window) -> tuple[float, ...]:
        return ()

    def empty_window(self, n: Any, region: Region | None) -> Window | None:
        """The window of a null distribution without data, if it is not that of plane points."""
        return None

    def fitted(self, window: Window) -> "Family":
        return replace(self, shape=shape) if (shape := self.shape_of(window)) else self

    def draw(
        self, n: int, background: Background, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """The positions of a null cloud in the unit square, and what else its points carry."""
        return background.draw(n, rng), np.empty((n, 0))

    def grid(self, unit: Floats, marks: Floats) -> Ints:
        """The data in whole numbers, as the strips take them."""
        return to_grid(unit)

    def traces(self, grid: Ints, held: Mask) -> Mask:
        """The points that may belong to the curve of a run which holds those marked `held`."""
        return np.ones_like(held)

    def caution(self, cloud: Cloud) -> str | None:
        """A warning that is peculiar to this kind of data."""
        return None
