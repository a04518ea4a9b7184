"""The options of an analysis, checked, with the defaults that depend on n filled in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from multiscale_runs.basics import InputError, axis_names, listed, number, whole_number
from multiscale_runs.engine import Limits, default_depth
from multiscale_runs.families import FAMILIES, Bands
from multiscale_runs.families.family import Family, OwnFamily, Words
from multiscale_runs.inputs.backgrounds import (
    Description,
    catalogue_coordinates,
    image_background,
    make_background,
)
from multiscale_runs.inputs.cloud import Cloud, Points, make_cloud
from multiscale_runs.inputs.frame import Frame
from multiscale_runs.inputs.pixels import pixel_cloud, pixel_window
from multiscale_runs.inputs.rounding import make_rounding
from multiscale_runs.inputs.sphere import about_its_pole
from multiscale_runs.inputs.window import Region, choose_window
from multiscale_runs.methods import METHODS, Method
from multiscale_runs.nulls.settings import Settings

# Within these limits the cells of one slope fit in memory, and a sheared height in 64 bits.
MAX_DEPTH = 24
MAX_SLOPE_STEPS = 2**28
CATALOGUE_FACTOR = 5  # A background catalogue must have at least 5n points.


@dataclass(frozen=True)
class Options:
    """The options that say what to search, as the user gave them. `analyze` describes them."""

    window: Region | None = None
    max_slope: float = 2.0
    count_threshold: int | None = None
    depth: int | None = None
    family: str | type[Bands] = "graph"
    method: str = "longest"
    background: Description = "uniform"
    equal_area: bool = False
    limits: Limits | None = None
    rounding: float | Sequence[float] | None = None
    bounding_box: bool = False
    untie: bool = False  # whether to search `Cloud.untied`
    dark: bool = False
    compass: bool = False
    height: str | int | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Options":
        """Pick the options from a function's arguments."""
        return cls(**{f.name: arguments[f.name] for f in fields(cls) if f.name in arguments})

    def changed(self) -> dict[str, object]:
        """The options that are not at their defaults."""
        return {
            name: value
            for name, value in vars(self).items()
            if not (value is None or (np.isscalar(value) and value == getattr(Options, name)))
        }

    def for_data(self, points: Points | Frame) -> tuple[Cloud, Settings]:
        """Check the data, place them in the unit square, and fill in the settings that they fix."""
        family = self._family()
        method = self._method(family)
        cloud: Cloud
        if family.layout.raster:
            stars = method.keeps_stars
            cloud = pixel_cloud(points, bool(self.dark), with_stars=stars, local=self._local)
        elif isinstance(points, Frame):
            raise InputError("A prepared image needs family='image'.")
        else:
            cloud = self._point_cloud(points, family)
        cloud = self._mapped(cloud, family)
        cloud = cloud.untied(widen=True) if self.untie else cloud
        if self.rounding is not None and method.undoes_rounding:
            # The lattice's rows would be the strongest curves in the data and in every null cloud.
            lattice = make_rounding(self.rounding, cloud.window, cloud.names, cloud.coordinates)
            cloud = replace(cloud, coordinates=lattice.undone(cloud.coordinates), rounding=lattice)
        return cloud, self._settings(len(cloud.rows), family, cloud)

    def without_data(self, n: int | tuple[int, int]) -> tuple[Cloud, Settings]:
        """An empty cloud in the window, and the settings for n points or an image of shape n."""
        if self.window is None and self.equal_area:
            raise InputError(
                "equal_area needs a window here, since there are no points to choose one by."
            )
        family = self._family()
        allowed = family.layout.dimensions
        given = 0 if self.window is None else np.size(self.window) // 2
        names = tuple(axis_names(min(max(given, allowed[0]), allowed[-1])))
        nothing = np.empty((0, len(names)))
        if family.layout.raster:
            window = pixel_window(n)
            n = round(window.extent.prod())
        else:
            randoms = catalogue_coordinates(self.background, names, equal_area=self.equal_area)
            known = nothing if randoms is None else randoms
            window = choose_window(known, self.window, names, self.equal_area)
        cloud = self._mapped(Cloud(pd.DataFrame(), names, nothing, window, nothing), family)
        return cloud, self._settings(whole_number("n", n, 1), family, cloud)

    @property
    def _local(self) -> bool:
        return isinstance(self.background, str) and self.background == "local"

    def _point_cloud(self, points: Points, family: Family) -> Cloud:
        """Make the cloud of a table or an array of points.

        A density, a map or a pair of rounding steps refers to the columns by their order. With any
        of those, the columns are not reordered.
        """
        by_name = isinstance(self.background, str | pd.DataFrame)
        by_order = np.asarray(self.rounding).size > 1 or not by_name
        return make_cloud(
            points,
            self.window,
            self.equal_area,
            partial(catalogue_coordinates, self.background, equal_area=self.equal_area),
            family.layout,
            compass=bool(self.compass),
            keep_order=by_order and not self.equal_area,
            boxed=self.bounding_box,
        )

    def _mapped(self, cloud: Cloud, family: Family) -> Cloud:
        """Put a polar cap on the azimuthal map, where it is a disc.

        That is not done if the family or an option is tied to the axes of longitude and latitude.
        """
        tied = family.graphs or self.rounding is not None or not isinstance(self.background, str)
        return cloud if tied else about_its_pole(cloud)

    def _family(self) -> Family:
        """Look up the family, and refuse any option that was given but does not apply to it."""
        family = find_family(self.family)
        needs = {
            "dark": family.layout.raster,
            "compass": family.layout.marks,
            "height": family.finds == "surface",
        }
        for option in (*family.refuses, *(name for name, has in needs.items() if not has)):
            if option in self.changed():
                raise InputError(
                    f"The option {option} makes no sense for the family {family.name!r}. Leave it "
                    "out, or choose another family."
                )
        if self._local and not family.takes_local:
            raise InputError(
                f"The background 'local' moves positions alone, so the family {family.name!r} "
                "cannot use it. Try the family 'planar'."
            )
        return family

    def _method(self, family: Family) -> Method:
        """Look up the method, and check that it can be used with the family."""
        if not isinstance(self.method, str) or self.method not in METHODS:
            *others, last = map(repr, METHODS)
            raise InputError(f"method must be {', '.join(others)} or {last}, not {self.method!r}.")
        able = METHODS[self.method].families
        if able and not (family.built_in and family.name in able):
            raise InputError(
                f"The family {family.name!r} cannot have the method {self.method!r}; the families "
                f"{listed(map(repr, able))} can. Choose one of those, or the method 'heaviest'."
            )
        return METHODS[self.method]

    def _settings(self, n: int, family: Family, cloud: Cloud) -> Settings:
        """Check the other options, and fill in the defaults that depend on n."""
        if family.layout.raster:
            background = image_background(self.background, cloud)
        else:
            background = make_background(
                self.background, cloud.window, cloud.names, cloud.unit, cloud.crs
            )
        limits = self.limits or Limits()
        if not isinstance(limits, Limits):
            raise InputError(f"limits must be made with Limits(...), not {limits!r}.")
        method = self._method(family)
        limits.check_points(n)
        if background.catalogue is not None and len(background.catalogue) < CATALOGUE_FACTOR * n:
            raise InputError(
                f"The background catalogue has {len(background.catalogue):,} points in the window. "
                f"Null clouds are drawn from it, so it needs {CATALOGUE_FACTOR * n:,} or more."
            )
        depth = default_depth(n) if self.depth is None else self.depth
        depth = whole_number("depth", depth, 0, MAX_DEPTH)
        max_slope = number("max_slope", self.max_slope, 0)
        if max_slope * 2**depth > MAX_SLOPE_STEPS:
            raise InputError(
                f"max_slope {max_slope:g} gives too many slopes at depth {depth}. It is measured "
                "in the unit square, where 2 or 4 is usual; for steep curves, use the family "
                "'planar'."
            )
        family = family.fitted(cloud.sides)
        if self.height is not None:
            family = replace(family, shape=(_axis_named(self.height, cloud.names),))
        settings = Settings(n, depth, max_slope, 0, method, family, background, limits)
        if not settings.classes:
            raise InputError(
                f"Every class of the family {family.name!r} has too many strips to count. Lower "
                "max_slope or depth, or use fewer coordinates."
            )
        threshold = self.count_threshold
        return settings if threshold is None else settings.with_threshold(threshold)


def _axis_named(height: str | int, names: tuple[str, ...]) -> int:
    for spelling in (names, axis_names(len(names)), range(len(names)), "012"):
        if height in (choices := list(spelling)):
            return choices.index(height)
    raise InputError(f"height must be {', '.join(names)}, or 0, 1 or 2; not {height!r}.")


def find_family(family: str | type[Bands]) -> Family:
    """A built-in family by its name, or a new one for the user's subclass of `Bands`."""
    if isinstance(family, str) and family in FAMILIES:
        return FAMILIES[family]
    if isinstance(family, type) and issubclass(family, Bands):
        name = family.__name__
        return OwnFamily(name, family.at_depth, words=Words(f"curves of the family {name}"))
    raise InputError(
        f"family must be one of {', '.join(FAMILIES)}, or a subclass of Bands; not {family!r}."
    )
