"""The run and the network as GeoJSON.

Longitudes and latitudes follow RFC 7946. Any other coordinate system is named in the member `crs`,
as GDAL does, so that the files stay in the user's units.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from multiscale_runs.analysis.geometry import outlines
from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats
from multiscale_runs.inputs.angles import could_be_degrees
from multiscale_runs.inputs.cloud import Cloud
from multiscale_runs.inputs.colours import Placement
from multiscale_runs.inputs.geometry import names_in, system_of
from multiscale_runs.inputs.hints import named_pairs

FORMAT_VERSION = 1


def run_polygons(study: Study, run: pd.DataFrame) -> dict[str, object]:
    """A FeatureCollection with a polygon for each strip of the run."""
    strip_class = study.class_of(study.search.run).strip_class
    cloud, window = study.cloud, study.cloud.window
    rings = outlines(strip_class, run, window)
    rings = _positions(cloud, rings if window.stated is window else window.wrap(rings))
    placement = _on_earth(cloud)
    mirrored = np.linalg.det(placement.matrix) < 0 if placement else _north_first(cloud)
    rings = rings[:, ::-1] if mirrored else rings  # to keep them anticlockwise
    features, geographic = [], _in_degrees(cloud)
    for corners, strip in zip(rings.tolist(), run.to_dict("records"), strict=True):
        parts = _parts_within_180(corners) if geographic else [corners]
        features.append(_feature("Polygon", [[[*part, part[0]]] for part in parts], strip))
    return _collection(cloud, features)


def network_features(cloud: Cloud, network: "nx.MultiGraph[int]") -> dict[str, object]:
    """A point for each node and a line for each edge, cut where it crosses longitude 180."""

    def parts_of(path: ArrayLike) -> list[list[list[float]]]:
        places = _positions(cloud, np.asarray(path, float)).tolist()
        return within_180(places) if geographic else [places]

    geographic = _in_degrees(cloud)
    features = [
        _feature("Point", parts_of([at["pos"]])[0], {"node": node, "kind": at["kind"]})
        for node, at in network.nodes.items()
    ]
    for start, end, edge in network.edges(data=True):
        facts = {"source": start, "target": end, "curve": edge["curve"], "length": edge["length"]}
        features.append(_feature("LineString", parts_of(edge["path"]), facts))
    return _collection(cloud, features)


def _feature(kind: str, parts: Sequence[object], properties: object) -> dict[str, object]:
    """A Feature whose geometry is of this kind, or of its Multi kind if it has several parts."""
    kind, places = (kind, parts[0]) if len(parts) == 1 else (f"Multi{kind}", parts)
    geometry = {"type": kind, "coordinates": places}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def is_on_a_map(cloud: Cloud) -> bool:
    """Whether points in the plane have a coordinate system, or are longitudes and latitudes."""
    return len(cloud.names) == 2 and bool(cloud.crs or _on_earth(cloud) or _in_degrees(cloud))


def _on_earth(cloud: Cloud) -> Placement | None:
    """An image's placement, if that gives its place and not just the size of its pixels."""
    placement = getattr(cloud, "placement", None)
    return placement if placement and placement.origin is not None else None


def _in_degrees(cloud: Cloud) -> bool:
    """Whether the positions are written as longitudes and latitudes in degrees.

    The coordinate system decides that, or else `equal_area`, or else the names of the columns.
    """
    if len(cloud.names) != 2:
        return False
    if cloud.crs:
        places = at.places(cloud.coordinates[:1]) if (at := _on_earth(cloud)) else cloud.coordinates
        return cloud.degrees == (1, 1) and names_in(cloud.crs, places) == ["lon", "lat"]
    if cloud.window.stated.equal_area:
        return True
    places = (cloud.coordinates * cloud.degrees)[:, :: -1 if _north_first(cloud) else 1]
    return _has_latitude(cloud) and could_be_degrees(places)


def _has_latitude(cloud: Cloud) -> bool:
    return any("lat" in cloud.names[y].lower() for _, y in named_pairs(cloud.names[:2]))


def _north_first(cloud: Cloud) -> bool:
    """Whether the user took the latitude or the northing as x. GeoJSON has it second."""
    if cloud.crs:
        return cloud.names[1] == cloud.rows.attrs.get("easting")
    by_name = _has_latitude(cloud) and not cloud.window.stated.equal_area
    return by_name and named_pairs(cloud.names[:2]) == [(1, 0)]


def _positions(cloud: Cloud, places: Floats) -> Floats:
    """Put places of shape (..., 2) in GeoJSON's order, and in their system's unit or degrees."""
    if placement := _on_earth(cloud):
        return placement.places(places)
    equal_area = cloud.window.stated.equal_area  # which has turned them into degrees
    if cloud.crs and equal_area:
        places = places / cloud.degrees
    elif not cloud.crs and not equal_area and _has_latitude(cloud):
        places = places * cloud.degrees[:2]
    return places[..., ::-1] if _north_first(cloud) else places


def _collection(cloud: Cloud, features: Sequence[object]) -> dict[str, object]:
    record: dict[str, object] = {"type": "FeatureCollection", "format_version": FORMAT_VERSION}
    system = system_of(cloud.crs) if cloud.crs else None
    name = system.to_string() if system else cloud.crs
    if name not in (None, "EPSG:4326", "OGC:CRS84"):
        record["crs"] = {"type": "name", "properties": {"name": name}}
    return record | {"features": features}


def within_180(path: Iterable[Sequence[float]]) -> list[list[list[float]]]:
    """Cut a path where it crosses longitude 180, so that each part is within ±180 (RFC 7946).

    >>> within_180([(170, 0), (190, 10)])
    [[[170.0, 0.0], [180.0, 5.0]], [[-180.0, 5.0], [-170.0, 10.0]]]
    """
    places = [[(float(x) + 180) % 360 - 180, float(y)] for x, y in path]
    parts = [places[:1]]
    for (x0, y0), (x1, y1) in pairwise(places):
        if abs(x1 - x0) > 180:
            border = math.copysign(180, x0)
            y = y0 + (y1 - y0) * (border - x0) / (x1 + 2 * border - x0 or 1)
            parts[-1].append([border, y])
            parts.append([[-border, y]])
        parts[-1].append([x1, y1])
    return parts


def _parts_within_180(corners: list[list[float]]) -> list[list[list[float]]]:
    """A convex outline, cut where it crosses longitude 180.

    >>> _parts_within_180([[170, 0], [190, 0], [180, 10]])[1]
    [[-180.0, 0.0], [-170.0, 0.0], [-180.0, 10.0]]
    """
    x, y = np.transpose(corners).astype(float)
    x = np.unwrap(x, period=360)
    x -= 360 * np.floor((x.min() + 180) / 360)
    if x.max() <= 180:
        return [np.column_stack([x, y]).tolist()]
    west: list[list[float]] = []
    east: list[list[float]] = []
    for (x0, y0), (x1, y1) in pairwise(np.column_stack([x, y])[[*range(len(x)), 0]].tolist()):
        west += [[x0, y0]] * (x0 <= 180)
        east += [[x0 - 360, y0]] * (x0 >= 180)
        if (x0 - 180) * (x1 - 180) < 0:
            crossing = y0 + (y1 - y0) * (180 - x0) / (x1 - x0)
            west.append([180.0, crossing])
            east.append([-180.0, crossing])
    return [west, east]
