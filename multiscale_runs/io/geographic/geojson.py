"""Tables from GeoJSON."""

import json
import re
from typing import Any

import pandas as pd

from multiscale_runs.basics import InputError
from multiscale_runs.inputs.geometry import names_in, one_system, system_of
from multiscale_runs.io.source import File
from multiscale_runs.io.tables.table import FileTable, from_series, row_labels


def read_geojson(file: File) -> FileTable:
    """Make a table with a row for each point: its coordinates, then its feature's properties."""
    document = json.loads(file.content)
    features = _features(file, document)
    points = [
        (position, feature)
        for number, feature in enumerate(features)
        for position in _positions(file, number, feature["geometry"])
    ]
    positions = pd.DataFrame([dict(enumerate(position[:3])) for position, _ in points])
    if positions.shape[1] < 2:
        raise InputError(f"{file.name} has no feature with coordinates.")
    crs = _system(file, [document, *features, *(each["geometry"] for each in features)])
    places = positions.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    axes = [*(names_in(crs, places) if crs else ["lon", "lat"]), "z"]
    columns = {axes[i]: column for i, column in positions.items()}
    properties = pd.DataFrame([feature.get("properties") or {} for _, feature in points])
    for name, column in properties.items():
        columns[f"properties.{name}" if name in columns else name] = column
    if positions.shape[1] == 3:
        columns.setdefault("depth", columns["z"])  # Earthquake feeds give the depth as z.
    return FileTable(
        file.name,
        list(columns),
        [from_series(column) for column in columns.values()],
        row_labels([feature.get("id") for _, feature in points]),
        coordinates=(0, 1),
        crs=crs,
    )


def _system(file: File, objects: list[dict[str, Any] | None]) -> str | None:
    """The coordinate system that the `objects` name in their member `crs`, if any do.

    That member was dropped from the standard in 2016, but GDAL still writes it.
    """
    names = set()
    for member in {json.dumps(each["crs"]) for each in objects if each and each.get("crs")}:
        match json.loads(member):
            case {"properties": {"name": str(name)} | {"urn": str(name)}} | str(name):
                names.add(name)
            case {"type": "EPSG", "properties": {"code": code}}:
                names.add(f"EPSG:{code}")
            case {"properties": {"href": str(link)}}:  # The link is never followed.
                code = re.search(r"epsg/(?:0/)?(\d+)", link, re.I)
                names.add(f"EPSG:{code[1]}" if code else link)
    known = {system.to_string() if (system := system_of(name)) else name for name in names}
    return one_system(known, file.name)


def _features(file: File, document: Any) -> list[dict[str, Any]]:
    match document:
        case {"type": "FeatureCollection", "features": list(features)}:
            return features
        case {"type": "Feature"}:
            return [document]
        case {"type": str(), "coordinates": _} | {"type": "GeometryCollection"}:
            return [{"geometry": document}]
    raise InputError(f"{file.name} is JSON, but not GeoJSON. Save the points as GeoJSON or CSV.")


def _positions(file: File, number: int, geometry: dict[str, Any] | None) -> list[list[float]]:
    if geometry is None:
        return [[]]  # counted later as missing
    match geometry["type"]:
        case "Point":
            return [geometry["coordinates"] or []]
        case "MultiPoint":
            return geometry["coordinates"] or [[]]
        case "GeometryCollection":
            return [p for part in geometry["geometries"] for p in _positions(file, number, part)]
    raise InputError(
        f"{file.name}: feature {number} (from 0) is a {geometry['type']}, not a Point or "
        f"MultiPoint. Save the points in a file of their own."
    )
