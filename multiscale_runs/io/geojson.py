"""Tables from GeoJSON."""

import json
from typing import Any

import pandas as pd

from multiscale_runs.basics import InputError
from multiscale_runs.io.source import File, reading
from multiscale_runs.io.table import FileTable, from_series, row_labels


def read_geojson(file: File) -> FileTable:
    """One row for each point: lon, lat, any third coordinate, then the feature's properties."""
    with reading(file, "GeoJSON"):
        points = [
            (position, feature)
            for number, feature in enumerate(_features(file))
            for position in _positions(file, number, feature["geometry"])
        ]
        axes = ("lon", "lat", "z")
        positions = pd.DataFrame([dict(zip(axes, place, strict=False)) for place, _ in points])
        if positions.shape[1] < 2:
            raise InputError(f"{file.name} has no feature with coordinates.")
        columns = dict(positions.items())
        properties = pd.DataFrame([feature.get("properties") or {} for _, feature in points])
    for name, column in properties.items():
        columns[f"properties.{name}" if name in columns else name] = column
    if positions.shape[1] == 3:
        columns.setdefault("depth", columns["z"])  # as earthquake feeds use it
    return FileTable(
        file.name,
        list(columns),
        [from_series(column) for column in columns.values()],
        row_labels([feature.get("id") for _, feature in points]),
        coordinates=(0, 1),
    )


def _features(file: File) -> list[dict[str, Any]]:
    document = json.loads(file.content)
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
