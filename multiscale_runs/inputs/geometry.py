"""The points of a geometry column, and what their coordinate system says about them."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from multiscale_runs.basics import InputError, listed, require
from multiscale_runs.inputs.angles import could_be_degrees
from multiscale_runs.inputs.hints import named_pairs

_WKT = re.compile(r"\s*(SRID=\d+;)?\s*(MULTI)?(POINT|LINESTRING|POLYGON)\s*(Z?M?\s*\(|EMPTY)", re.I)
_SRID = re.compile(r"^\s*SRID=(\d+);", re.I)
_POINTS = re.compile(r"(MULTI)?POINT", re.I)
_MISSING, _POINT, _MULTIPOINT = -1, 0, 4  # shapely's codes for these types of geometry


def is_geometry(column: pd.Series) -> bool:
    """Whether a column holds shapely's geometries, or geometries as well-known text (WKT)."""
    if column.dtype.kind in "biufcmM":
        return False
    cells = column.iloc[:200].dropna().tolist()
    return any(hasattr(c, "geom_type") or (isinstance(c, str) and _WKT.match(c)) for c in cells)


def coordinates_of(column: pd.Series, crs: object = None) -> pd.DataFrame:
    """The coordinates of the points in a column of shapely geometries, WKT or WKB.

    Each point gets a row, whose label is the position of the row that it came from. The columns are
    lon and lat if the coordinate system `crs` is geographic, and otherwise x and y. A column z
    follows if any point has one. A row without a point gives NaN.
    """
    shapely = require("shapely", extra="geo")
    shapes = np.array(column.astype(object).where(column.notna(), None), dtype=object)
    written = np.array([isinstance(each, str) for each in shapes], dtype=bool)
    packed = np.array([isinstance(each, bytes) for each in shapes], dtype=bool)
    srids = {int(found[1]) for found in map(_SRID.match, shapes[written]) if found}
    texts = [_SRID.sub("", text).strip() or None for text in shapes[written]]
    # Other shapes are refused unparsed, since deeply nested ones would overflow the parser's stack.
    other = next((text for text in texts if text and not _POINTS.match(text)), None)
    try:
        if other is None:
            shapes[written], shapes[packed] = (
                shapely.from_wkt(texts),
                shapely.from_wkb(shapes[packed]),
            )
            kinds = shapely.get_type_id(shapes)
            other = next(iter(shapes[~np.isin(kinds, [_MISSING, _POINT, _MULTIPOINT])]), None)
    except (shapely.errors.ShapelyError, TypeError) as error:
        raise InputError(
            f"Column {column.name!r} has a geometry that cannot be read: {error}"
        ) from None
    if other is not None:
        raise InputError(
            f"Column {column.name!r} must hold points, but has {str(other)[:40]!r}. Take the "
            "centroids or the vertices of other shapes first."
        )

    srids = (srids | set(shapely.get_srid(shapes).tolist())) - {0, -1}  # 0 and −1 mean "no system"
    crs = crs or one_system({f"EPSG:{srid}" for srid in srids}, f"Column {column.name!r}")
    has_z = bool(shapely.has_z(shapes).any())
    places, rows = shapely.get_coordinates(shapes, include_z=has_z, return_index=True)
    points = pd.DataFrame(places, rows, names_in(crs, places) + ["z"] * has_z)
    points = pd.DataFrame(index=range(len(shapes))).join(points)
    points.attrs = {"crs": str(crs)} if crs else {}
    return points


def points_of(table: pd.DataFrame) -> pd.DataFrame | None:
    """The coordinates of a table's geometry, on its index, or None if other columns must be used.

    A GeoDataFrame names its active geometry. In any other table we prefer a pair of columns that
    are named as coordinates, then a column of shapely geometries, and then a column of WKT.
    """
    has_pair = bool(named_pairs(list(map(str, table.columns))))
    shapes = getattr(table, "geometry", None) if hasattr(table, "set_geometry") else None
    if shapes is None:
        offered = [column for _, column in table.items() if is_geometry(column)]
        if has_pair or not offered:
            return None
        shapes = min(offered, key=lambda column: isinstance(column.dropna().iloc[0], str))
    try:
        points = coordinates_of(shapes, getattr(shapes.array, "crs", None))
        if len(points) > len(table):
            raise InputError(
                f"Column {shapes.name!r} has several points in a row. Use explode first."
            )
    except InputError:
        if has_pair:  # such as the centres of polygons
            return None
        raise
    return points.set_axis(table.index)


def is_copy(column: ArrayLike, coordinate: ArrayLike) -> bool:
    """Whether an attribute only repeats a coordinate, to the digits that files usually keep."""
    values = pd.to_numeric(pd.Series(column), errors="coerce").to_numpy(float, na_value=np.nan)
    return np.allclose(values, coordinate, rtol=1e-7, atol=1e-6, equal_nan=True)


def one_system(names: set[str], where: str) -> str | None:
    """The one coordinate system among `names`, or None if there is none. Several are an error."""
    if len(names) > 1:
        raise InputError(
            f"{where} mixes the coordinate systems {listed(sorted(names))}. Convert all points to "
            "one of them."
        )
    return next(iter(names), None)


def system_of(crs: object) -> Any:
    """pyproj's `CRS` for a coordinate system, or None if pyproj is absent or does not know it."""
    with suppress(InputError, RuntimeError):  # its CRSError is a RuntimeError
        return require("pyproj", extra="geo").CRS(crs)
    return None


def names_in(crs: object, places: ArrayLike) -> list[str]:
    """Name the axes lon and lat if the coordinate system is geographic, and otherwise x and y.

    If pyproj cannot tell, the system counts as geographic when the `places` could be degrees.
    """
    system = system_of(crs) if crs else None
    geographic = system.is_geographic if system else crs and could_be_degrees(places)
    return ["lon", "lat"] if geographic and not is_belied(crs, places) else ["x", "y"]


def is_belied(crs: object, places: ArrayLike) -> bool:
    """Whether a system claims to be geographic, though in neither order could `places` be angles.

    GDAL gives such a system to a layer that has none.
    """
    if not (crs and (system := system_of(crs)) and system.is_geographic):
        return False
    degrees = np.degrees(np.asarray(places, float) * system.axis_info[0].unit_conversion_factor)
    # A stray row, or a code for no value, belies nothing.
    typical = np.nanmedian(np.abs(degrees[:, :2]), axis=0) if np.isfinite(degrees).any() else [0, 0]
    return not could_be_degrees([np.sort(typical)[::-1]])
