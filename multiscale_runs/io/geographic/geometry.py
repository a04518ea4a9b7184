"""Files with geometries: a column of WKT, GeoParquet, GeoPackage, Shapefile, GPX; and polygons."""

import io
import json
import os
import posixpath
import re
import warnings
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from multiscale_runs.basics import InputError, require
from multiscale_runs.inputs.geometry import coordinates_of, is_geometry
from multiscale_runs.inputs.hints import named_pairs
from multiscale_runs.inputs.window import Region
from multiscale_runs.io import sizes
from multiscale_runs.io.encoding import as_utf8
from multiscale_runs.io.source import File, Part, Source, choose_part, load
from multiscale_runs.io.tables.cells import is_missing
from multiscale_runs.io.tables.table import TEXT, FileTable, from_frame

# macOS gives each file a twin whose name starts with "._", and which holds no data.
_SHAPEFILE_PART = re.compile(r"(^|/)(?!\._)[^/]+\.(shp|shx|dbf|prj|cpg)$", re.I)


def with_geometry(table: FileTable, shapes: pd.Series, crs: object = None) -> FileTable:
    """Put the points of a geometry column first. Each point of a MultiPoint gets a row."""
    try:
        points = coordinates_of(shapes, crs)
    except InputError as error:
        raise InputError(f"{table.file}: {error}") from None
    rows, added = points.index.to_numpy(), points.shape[1]
    return replace(
        table,
        names=[*points, *(f"properties.{n}" if n in points else n for n in table.names)],
        columns=[*points.to_numpy(float).T, *(column[rows] for column in table.columns)],
        labels=table.labels if len(rows) == len(shapes) else None,
        lines=None if table.lines is None else table.lines[rows],
        coordinates=(0, 1),
        crs=points.attrs.get("crs"),
        index_columns=[position + added for position in table.index_columns],
    )


def with_wkt(table: FileTable, wanted: set[str | None]) -> FileTable:
    """Add the points of a WKT column, unless two other columns were chosen or have usual names."""
    chosen = len(wanted) == 2 and wanted <= set(table.names)
    if table.coordinates or chosen or named_pairs(table.names):
        return table
    for name, column in zip(table.names, table.columns, strict=True):
        if column.dtype == TEXT and is_geometry(pd.Series(column[:200].tolist(), dtype=object)):
            texts = [None if is_missing(cell) else cell for cell in column.tolist()]
            return with_geometry(table, pd.Series(texts, dtype=object, name=name))
    return table


def geoparquet_column(
    file: File, frame: pd.DataFrame, metadata: Mapping[bytes, bytes]
) -> tuple[pd.Series | None, object]:
    """The primary geometry column of a GeoParquet file, if it is one, and its coordinate system."""
    if b"geo" not in metadata:
        return None, None
    facts = json.loads(metadata[b"geo"])
    shapes, about = frame[facts["primary_column"]], facts["columns"][facts["primary_column"]]
    if (encoding := about["encoding"].lower()) in ("point", "multipoint"):
        shapes = shapes.map(_from_geoarrow, na_action="ignore")
    elif encoding != "wkb":
        raise InputError(
            f"{file.name} must hold points, but has the geometry {encoding!r}. Take the centroids "
            "or the vertices of other shapes first."
        )
    crs = about.get("crs", "OGC:CRS84")  # the format's default
    if isinstance(crs, dict):
        crs = "{authority}:{code}".format(**crs["id"]) if "id" in crs else json.dumps(crs)
    return shapes, crs


def _from_geoarrow(cell: Any) -> Any:
    """Convert a GeoArrow point, which is a record of x, y and perhaps z, or a list of points."""
    records = [cell] if isinstance(cell, dict) else cell
    places = [[record[axis] for axis in "xyz" if axis in record] for record in records]
    shapely = require("shapely", extra="geo")
    return shapely.multipoints(np.array(places, float)) if places else None


def read_layer(file: File, wanted: Part) -> FileTable:
    """A layer of a GeoPackage or a GPX file; or a Shapefile, zipped or beside its other files."""
    pyogrio = require("pyogrio", extra="geo")
    source: bytes | Path = file.content
    if file.content.startswith(b"PK"):
        sizes.check_zip(file.name, file.content)
        source = _without_folders(file)
    elif file.format == "Shapefile":
        source = Path(os.path.expanduser(file.name)).absolute()  # noqa: PTH111 (as `load` does)
        if not source.is_file():
            raise InputError(
                f"{file.name} is one part of a Shapefile. Give its path, or a zip of all."
            )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*non conformant file extension")  # bytes have none
        warnings.filterwarnings("ignore", "Non-conformant content.*successfully parsed")  # a zone
        names, kinds = pyogrio.list_layers(source).T.tolist()
        offered = sorted(
            (i for i, kind in enumerate(kinds) if kind), key=lambda i: "Point" not in kinds[i]
        )
        if file.format == "GPX":  # It always has five layers, and its lines repeat their points.
            count = partial(pyogrio.read_info, source, force_feature_count=True)
            offered = [i for i in offered if kinds[i] == "Point" and count(layer=i)["features"]]
        if not offered:
            raise InputError(f"{file.name} has no layer with a geometry. Save its table as CSV.")
        layer, caution = choose_part(file, "layer", names, offered, wanted)
        sizes.check(file.name, pyogrio.read_info(source, layer=layer)["features"], "rows")
        # Only as text does a time keep its zone.
        facts, _, shapes, fields = pyogrio.raw.read(source, layer=layer, datetime_as_string=True)
    table = from_frame(file.name, pd.DataFrame(dict(zip(facts["fields"], fields, strict=True))))
    table = with_geometry(table, pd.Series(shapes, name="geometry"), facts["crs"])
    return table.warning(caution)


def _without_folders(file: File) -> bytes:
    """Move a zip's Shapefiles to its top level, since GDAL looks only there.

    If they are in different folders, the folders' names become part of the files' names.
    """
    flat = io.BytesIO()
    with zipfile.ZipFile(file.open()) as archive, zipfile.ZipFile(flat, "w") as copy:
        paths = {name: name.replace("\\", "/").lstrip("/") for name in archive.namelist()}
        parts = {name: path for name, path in paths.items() if _SHAPEFILE_PART.search(path)}
        shared = posixpath.commonpath([posixpath.dirname(path) for path in parts.values()])
        for name, path in sorted(parts.items(), key=lambda part: part[1].count("/")):
            copy.writestr(
                path.removeprefix(shared).strip("/").replace("/", "_"), archive.read(name)
            )
    return flat.getvalue()


def read_polygon(source: Source) -> Region:
    """Read a window from WKT or GeoJSON. The geometries of several features are united."""
    shapely, file = require("shapely", extra="polygons"), as_utf8(load(source))
    sizes.check_nesting(file.name, file.content)
    text = file.content.decode().strip()
    malformed = (ValueError, LookupError, TypeError, AttributeError, shapely.errors.ShapelyError)
    try:
        if not text.startswith("{"):
            return shapely.from_wkt(text)
        shapes = [shapely.geometry.shape(each) for each in _geometries(json.loads(text))]
        return shapes[0] if len(shapes) == 1 else shapely.union_all(np.array(shapes, object))
    except malformed as error:
        raise InputError(f"{file.name} is neither GeoJSON nor WKT of a polygon: {error}") from None


def _geometries(record: Any) -> list[Any]:
    match record:
        case None:
            return []
        case {"features": list(parts)} | {"geometries": list(parts)}:
            return [geometry for part in parts for geometry in _geometries(part)]
        case {"type": "Feature"}:
            return _geometries(record.get("geometry"))
    return [record]
