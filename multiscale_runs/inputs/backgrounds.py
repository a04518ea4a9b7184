"""Turn the user's description of the background into a `Background`, which draws null clouds."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import scipy
from numpy.typing import ArrayLike

from multiscale_runs.basics import Floats, InputError
from multiscale_runs.inputs.cloud import Cloud, Points, point_coordinates
from multiscale_runs.inputs.pixels import PixelCloud
from multiscale_runs.inputs.tables import as_frame
from multiscale_runs.inputs.window import Window
from multiscale_runs.nulls import smooth
from multiscale_runs.nulls.background import Background, Smooth
from multiscale_runs.nulls.density import Density, cell_centres, coarsen, histogram
from multiscale_runs.nulls.local import Local
from multiscale_runs.nulls.local_image import LocalImage

Description: TypeAlias = str | Callable[[Floats, Floats], ArrayLike] | Points

NAMED = ("uniform", "smooth", "local")
SIDE = 512  # Polygons, densities and maps are sampled on a grid of SIDE by SIDE cells.
LEAST_COVERAGE = 0.002  # A polygon must fill this fraction of its box: about one row of cells.
FOOTPRINT_POINTS = 8  # A cell that expects 8 random points is empty with probability 1/3000.
SMOOTHING_POINTS = 400  # A mean over 400 random points has a relative error of 1/√400 = 5%.


def make_background(
    description: Description,
    window: Window,
    names: tuple[str, ...],
    unit: Floats,
    crs: str | None = None,
) -> Background:
    """Check the user's description, and return the background that it describes.

    `unit` holds the data's positions in the unit square, with shape (n, d). The backgrounds
    "smooth" and "local" are made from them. `names` and `crs` are the data's coordinate names and
    coordinate system, to which a catalogue is matched.
    """
    outline = None if window.fills_square else window
    if isinstance(description, str):
        if description not in NAMED:
            raise InputError(
                "background must be 'uniform', 'smooth', 'local', a function of x and y, a map or "
                f"a catalogue of random points, not {description!r}."
            )
        if description == "smooth":
            coverage = coarsen(_coverage(window), smooth.SIDE)
            return Smooth("smooth", smooth.fit_smooth(unit, coverage), outline)
        flat = None
        if outline is not None:
            coverage = coarsen(_coverage(window), smooth.SIDE)
            flat = _within(window, Density.proportional_to(np.ones_like(coverage), coverage))
        if description == "local":
            oblong = bool(window.extent.max() > 2 * window.extent.min())
            return Local("local", flat, outline, points=unit, oblong=oblong)
        return Background("uniform", flat, outline)

    coverage = _coverage(window)
    randoms = catalogue_coordinates(description, names, crs, equal_area=window.equal_area)
    if randoms is not None:
        randoms = window.unwrap(randoms)
        catalogue = window.to_unit(randoms[window.contains(randoms)])
        return Background("catalogue", _catalogue_density(catalogue), outline, catalogue)
    places = window.from_unit(cell_centres(SIDE))
    if callable(description):
        kind, values = "density", description(*np.moveaxis(window.wrap(places), -1, 0))
    else:
        kind, values = "map", _read_map(description, window, places)
    return Background(kind, _within(window, _as_density(values, coverage, kind)), outline)


def image_background(description: Description, cloud: Cloud) -> Background:
    """The background of an image: white noise, or for "local" its own pixels in rotated tiles."""
    if not isinstance(description, str) or description not in ("uniform", "local"):
        raise InputError(
            "That background makes no sense for the family 'image', which takes 'uniform' or "
            "'local'. To subtract a sky, use prepare_image (--prepare)."
        )
    if description == "local" and isinstance(cloud, PixelCloud):
        return LocalImage("local", pixels=cloud.array)
    return Background()


def catalogue_coordinates(
    description: Description, names: tuple[str, ...], crs: str | None = None, *, equal_area: bool
) -> Floats | None:
    """The (m, 2) coordinates of a catalogue of random points, or None for any other description.

    A table, or an array with two columns, is taken for a catalogue.
    """
    if isinstance(description, str) or callable(description):
        return None
    try:
        if (table := as_frame(description)) is None:
            is_catalogue = np.shape(description)[1:] == (2,)
            return point_coordinates(description, equal_area) if is_catalogue else None
        if crs and hasattr(table, "to_crs") and getattr(table, "crs", None):  # a GeoDataFrame
            table = table.to_crs(crs)
        elif set(names) <= set(table.columns):  # surveys do not agree on the columns' order
            table = table[list(names)]
        return point_coordinates(table, equal_area)
    except ValueError as error:
        raise InputError(f"In the background: {error}") from None


def _coverage(window: Window) -> Floats:
    """A (SIDE, SIDE) array that is 1 where a cell's centre was observed, and 0 elsewhere."""
    coverage = window.observed(cell_centres(SIDE)).astype(float)
    if coverage.mean() < LEAST_COVERAGE:
        raise InputError(
            f"The polygon covers less than {LEAST_COVERAGE:.1%} of its bounding box. Rotate "
            "the coordinates so that it lies along an axis, or test its parts one by one."
        )
    return coverage


def _within(window: Window, density: Density) -> Density:
    """Allow for the difference between the polygon's area and that of the cells which sample it.

    If the polygon is smaller than those cells, its points are denser than the grid says, by the
    factor (area of the cells) / (area of the polygon).
    """
    return replace(density, excess=max(1.0, _coverage(window).mean() / window.observed_fraction))


def _read_map(description: ArrayLike, window: Window, places: Floats) -> Floats:
    """Look up the map's value at each of the `places`, which have shape (..., 2).

    The map's rows run from y0 up to y1, and its columns from x0 to x1.
    """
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


def _as_density(given: ArrayLike, coverage: Floats, kind: str) -> Density:
    """Make a `Density` of the values `given` on the grid, where `coverage` is positive.

    A value of 0 marks a cell that was not observed. Such a cell is left out of the footprint, and
    is given the value of the nearest observed cell.
    """
    try:
        values = np.where(
            coverage > 0, np.broadcast_to(np.asarray(given, float), coverage.shape), 0
        )
    except (TypeError, ValueError):
        raise InputError("A background density must return a number for each x and y.") from None
    _check_values(values, kind)
    nearest = scipy.ndimage.distance_transform_edt(
        values == 0, return_distances=False, return_indices=True
    )
    return Density.proportional_to(values[tuple(nearest)], (values > 0).astype(float))


def _catalogue_density(catalogue: Floats) -> Density:
    """Estimate the density of a catalogue, whose positions in the unit square have shape (m, 2).

    The footprint is the set of cells that hold any point, on a grid with at least
    `FOOTPRINT_POINTS` points to a cell on average. Within it, the counts are smoothed by a Gaussian
    kernel. A kernel of standard deviation r averages over an area of 4πr², so

        r = √(SMOOTHING_POINTS · area of the footprint / (4π m)).
    """
    if len(catalogue) == 0:
        raise InputError("No point of the background catalogue lies in the window.")
    side = 2 ** int(np.clip(np.log2(len(catalogue) / FOOTPRINT_POINTS) / 2, 0, np.log2(SIDE)))
    block = np.ones((SIDE // side,) * 2)
    counts = np.kron(histogram(catalogue, side), block)
    footprint = (counts > 0).astype(float)
    radius = SIDE * np.sqrt(SMOOTHING_POINTS * footprint.mean() / (4 * np.pi * len(catalogue)))
    total, weight = (
        scipy.ndimage.gaussian_filter(raster, min(radius, SIDE / 4))
        for raster in (counts, footprint)
    )
    return _as_density(total / np.maximum(weight, 1e-9), footprint, "catalogue")
