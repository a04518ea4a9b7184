"""The user's description of the background, turned into something that clouds are drawn from."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from multiscale_runs.arrays import Floats, Ints, Mask
from multiscale_runs.backgrounds import smooth
from multiscale_runs.backgrounds.clearing import Clearing
from multiscale_runs.backgrounds.density import Density, cell_centres, coarsen, histogram
from multiscale_runs.checks import InputError
from multiscale_runs.inputs.cloud import Points, point_coordinates
from multiscale_runs.inputs.window import Window
from multiscale_runs.strips import ONE

Description: TypeAlias = str | Callable[[Floats, Floats], Any] | Points

SIDE = 512  # cells on each side, for polygons, densities and maps
CATALOGUE_FACTOR = 5  # a catalogue holds at least this many times the data's points


@dataclass(frozen=True, eq=False)
class Background:
    """Where the points fall if there is no curve. The default is the paper's uniform square."""

    kind: str = "uniform"  # or "smooth", "density", "map", "catalogue"
    density: Density | None = None
    polygon_window: Window | None = None
    catalogue: Floats | None = None
    clearings: tuple[Clearing, ...] = ()  # around filaments that are already found

    def visible(self, unit: Floats) -> Mask:
        """Say which positions are outside every clearing."""
        cleared = np.zeros(unit.shape[:-1], dtype=bool)
        for clearing in self.clearings:
            cleared |= clearing.covers(unit)
        return ~cleared

    def draw(self, n: int, rng: np.random.Generator) -> Floats:
        """Draw a null cloud in the unit square."""
        if self.catalogue is not None:
            return rng.choice(self.catalogue, n, replace=False)
        if self.density is None:
            return rng.random((n, 2))
        points = np.empty((0, 2))
        while len(points) < n:
            more = self.density.draw(n, rng)
            if window := self.polygon_window:
                more = more[window.in_polygon(window.from_unit(more))]
            points = np.vstack([points, more])
        return points[:n]

    def density_for(self, grid: Ints) -> Density | None:
        """The density that sets a cloud's thresholds.

        A smooth background is fitted to each null cloud as it was to the data. That is how the
        p-value allows for the fit.
        """
        return self.refitted(grid[:, :2] / ONE).density if self.kind == "smooth" else self.density

    def refitted(self, unit: Floats) -> "Background":
        """The same, but for a smooth background, which is fitted to the visible points `unit`."""
        if self.kind != "smooth" or self.density is None:
            return self
        coverage = self.density.coverage
        fitted = smooth.fit_smooth(unit, coverage * self._seen)
        return replace(self, density=Density.proportional_to(fitted.values, coverage))

    @cached_property
    def _seen(self) -> Mask:
        return self.visible(cell_centres(smooth.SIDE))

    @property
    def fingerprint(self) -> str:
        """Differs between backgrounds that give different null clouds or thresholds."""
        if self.density is None and not self.clearings:
            return self.kind
        digest = hashlib.sha256()
        if self.density is not None:
            digest.update(self.density.values.tobytes() + self.density.coverage.tobytes())
        for clearing in self.clearings:
            digest.update(np.append(clearing.line, clearing.radius).tobytes())
        if window := self.polygon_window:
            digest.update(window.polygon.wkb + bytes([window.equal_area]))
        if self.catalogue is not None:
            digest.update(self.catalogue.tobytes())
        return f"{self.kind} {digest.hexdigest()}"


def make_background(
    description: Description, window: Window, names: tuple[str, ...], unit: Floats
) -> Background:
    """Check the description, and fit it to the data's positions `unit` if it is "smooth"."""
    polygon_window = None if window.polygon is None else window
    if isinstance(description, str):
        if description not in ("uniform", "smooth"):
            raise InputError(
                "background must be 'uniform', 'smooth', a function of x and y, a map or a "
                f"catalogue of random points, not {description!r}."
            )
        if description == "uniform" and polygon_window is None:
            return Background()
        coverage = coarsen(_coverage(window), smooth.SIDE)
        if description == "smooth":
            return Background("smooth", smooth.fit_smooth(unit, coverage), polygon_window)
        return Background(
            "uniform", Density.proportional_to(np.ones_like(coverage), coverage), polygon_window
        )

    coverage = _coverage(window)
    if (randoms := catalogue_coordinates(description, names)) is not None:
        randoms = window.unwrap(randoms)
        catalogue = window.to_unit(randoms[window.contains(randoms)])
        return Background("catalogue", _catalogue_density(catalogue), polygon_window, catalogue)
    places = window.from_unit(cell_centres(SIDE))
    if callable(description):
        kind, values = "density", description(*np.moveaxis(window.wrap(places), -1, 0))
    else:
        kind, values = "map", _read_map(description, window, places)
    return Background(kind, _as_density(values, coverage, kind), polygon_window)


def catalogue_coordinates(description: Description, names: tuple[str, ...]) -> Floats | None:
    """The random points, if that is what the description is: a table, or an (m, 2) array."""
    if isinstance(description, str) or callable(description):
        return None
    try:
        if isinstance(description, pd.DataFrame):
            # By name where possible: surveys do not agree on the order of their columns.
            named = set(names) <= set(description.columns)
            return point_coordinates(description[list(names)] if named else description)
        return point_coordinates(description) if np.shape(description)[1:] == (2,) else None
    except ValueError as error:
        raise InputError(f"In the background: {error}") from None


def _coverage(window: Window) -> Floats:
    coverage = window.in_polygon(window.from_unit(cell_centres(SIDE))).astype(float)
    if coverage.mean() < 0.002:
        raise InputError(
            "The polygon covers less than 0.2% of its bounding box. Rotate the coordinates so "
            "that it lies along an axis, or test its parts one by one."
        )
    return coverage


def _read_map(description: Any, window: Window, places: Floats) -> Floats:
    """The map's value at each place. Its rows run from y0 up to y1, and its columns along x."""
    try:
        values = np.asarray(description, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 2 or values.size == 0:
        raise InputError("A background map must be a 2-D array of numbers.")
    if window.origin == "bounding box":
        raise InputError("A background map needs a window, which says where its edges are.")
    _check_values(values, "map")
    column, row = np.moveaxis((places - window.low) / window.extent * values.shape[::-1], -1, 0)
    return values[row.astype(int), column.astype(int)]


def _check_values(values: Floats, kind: str) -> None:
    if not (np.all(np.isfinite(values) & (values >= 0)) and values.any()):
        raise InputError(
            f"The background {kind} must be finite, nowhere negative and somewhere positive in "
            "the window. Use 0 where nothing was observed."
        )


def _as_density(given: Any, coverage: Floats, kind: str) -> Density:
    """Zeros mark a footprint. Beyond it, the density goes on with the nearest value."""
    from scipy.ndimage import distance_transform_edt

    try:
        values = np.where(
            coverage > 0, np.broadcast_to(np.asarray(given, float), coverage.shape), 0
        )
    except (TypeError, ValueError):
        raise InputError("A background density must return a number for each x and y.") from None
    _check_values(values, kind)
    nearest = distance_transform_edt(values == 0, return_distances=False, return_indices=True)
    return Density.proportional_to(values[tuple(nearest)], (values > 0).astype(float))


def _catalogue_density(catalogue: Floats) -> Density:
    """Smooth the catalogue over about 400 points, within the cells that hold any of it."""
    from scipy.ndimage import gaussian_filter

    if len(catalogue) == 0:
        raise InputError("No point of the background catalogue lies in the window.")
    side = 2 ** int(np.clip(np.log2(len(catalogue) / 8) / 2, 0, 9))
    block = np.ones((SIDE // side,) * 2)
    counts = np.kron(histogram(catalogue, side), block)
    footprint = (counts > 0).astype(float)
    radius = SIDE * np.sqrt(400 * footprint.mean() / (4 * np.pi * len(catalogue)))
    total, weight = (
        gaussian_filter(raster, min(radius, SIDE / 4)) for raster in (counts, footprint)
    )
    return _as_density(total / np.maximum(weight, 1e-9), footprint, "catalogue")
