"""Any table with named columns, as a DataFrame; and the points of a geometry column."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from multiscale_runs.basics import InputError, require

_WKT = re.compile(r"\s*(SRID=\d+;)?\s*(MULTI)?(POINT|LINESTRING|POLYGON)\s*(Z?M?\s*\(|EMPTY)", re.I)
_POINTS = re.compile(r"(MULTI)?POINT", re.I)
_MISSING, _POINT, _MULTIPOINT = -1, 0, 4  # shapely's numbers for them


def as_frame(data: Any) -> pd.DataFrame | None:
    """A table of pandas, polars, Arrow, astropy or xarray, a record array, or a dict of columns.

    Returns None for anything else, such as a plain array.
    """
    library = type(data).__module__.partition(".")[0]
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, np.ndarray):
        return _from_columns({n: data[n] for n in data.dtype.names}) if data.dtype.names else None
    if hasattr(data, "colnames"):  # astropy
        return _from_columns({name: data[name] for name in data.colnames})
    if library == "xarray":
        return _from_xarray(data)
    if isinstance(data, Mapping):
        return _from_columns(data)
    if isinstance(data, list | tuple | str):
        return None

    import narwhals

    table = narwhals.from_native(data, pass_through=True)
    table = table.collect() if isinstance(table, narwhals.LazyFrame) else table
    if not isinstance(table, narwhals.DataFrame):
        return None
    return _from_columns({name: table[name].to_numpy() for name in table.columns})


def _from_columns(columns: Mapping[Any, Any]) -> pd.DataFrame:
    """A column of arrays is kept as one of objects. A masked value is missing."""
    kept = {}
    for name, column in columns.items():
        values = np.asarray(np.ma.getdata(column))
        if values.ndim == 0:
            raise InputError(f"{name!r} is one value, and not a column. Give a table of points.")
        native = values.astype(values.dtype.newbyteorder("="))
        series = pd.Series(list(native) if native.ndim > 1 else native)
        masked = np.ma.is_masked(column) and native.ndim == 1
        kept[name] = series.mask(np.ma.getmaskarray(column)) if masked else series
    if len(lengths := {len(series) for series in kept.values()}) > 1:
        raise InputError(f"The columns differ in length: {sorted(lengths)}.")
    return pd.DataFrame(kept)


def _from_xarray(data: Any) -> pd.DataFrame | None:
    """A Dataset along one dimension, or a DataArray with a name for each of its few columns."""
    if hasattr(data, "data_vars"):
        if len(data.dims) != 1:
            raise InputError(
                f"The Dataset has the dimensions {list(data.dims)}, where points have one. For an "
                "image, give one of its variables."
            )
        table = data.to_dataframe()
        return table.reset_index() if table.shape[1] < 2 else table
    for named in data.dims if data.ndim == 2 else ():
        if named in data.coords and data[named].dtype.kind in "OU":
            return data.transpose(..., named).to_pandas()
    return None


def is_geometry(column: pd.Series) -> bool:
    """Whether it holds shapely's objects, or WKT."""
    if column.dtype.kind in "biufcmM":
        return False
    cells = column.iloc[:200].dropna().tolist()
    return any(hasattr(c, "geom_type") or (isinstance(c, str) and _WKT.match(c)) for c in cells)


def coordinates_of(column: pd.Series, crs: object = None) -> pd.DataFrame:
    """A row for each point of a column of geometries, WKT or WKB, under its row's position.

    The columns are lon and lat if the coordinate system `crs` is geographic, and else x and y; and
    z, if there is any. A row without a point has NaN.
    """
    shapely = require("shapely", extra="geo")
    shapes = np.array(column.astype(object).where(column.notna(), None), dtype=object)
    written = np.array([isinstance(each, str) for each in shapes], dtype=bool)
    packed = np.array([isinstance(each, bytes) for each in shapes], dtype=bool)
    if srid := re.match(r"\s*SRID=(\d+);", "".join(shapes[written][:1]), re.I):
        crs = crs or f"EPSG:{srid[1]}"
    texts = [re.sub(r"(?i)^\s*SRID=\d+;", "", text).strip() or None for text in shapes[written]]
    # Anything else is refused unread: a parser follows nested collections by recursion.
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

    has_z = bool(shapely.has_z(shapes).any())
    places, rows = shapely.get_coordinates(shapes, include_z=has_z, return_index=True)
    names = ["lon", "lat"] if _is_geographic(crs) else ["x", "y"]
    points = pd.DataFrame(places, rows, names + ["z"] * has_z)
    points = pd.DataFrame(index=range(len(shapes))).join(points)
    points.attrs = {"crs": str(crs)} if crs else {}
    return points


def _is_geographic(crs: object) -> bool:
    """Whether a coordinate system is in longitude and latitude."""
    if crs is None:
        return False
    pyproj = require("pyproj", extra="geo")
    try:
        return bool(pyproj.CRS(crs).is_geographic)
    except pyproj.exceptions.CRSError:  # it only chooses the names
        return False
