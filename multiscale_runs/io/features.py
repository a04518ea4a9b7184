"""The run and the network as GeoJSON (RFC 7946)."""

import math
from collections.abc import Iterable
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.analysis.geometry import outlines
from multiscale_runs.analysis.study import Study
from multiscale_runs.inputs.hints import named_pairs

FORMAT_VERSION = 1


def run_polygons(study: Study, run: pd.DataFrame) -> dict[str, object]:
    strip_class = study.class_of(study.search.run).strip_class
    window = study.cloud.window
    rings = outlines(strip_class, run, window)
    rings = (rings if window.stated is window else window.wrap(rings)).tolist()
    features = []
    for corners, strip in zip(rings, run.to_dict("records"), strict=True):
        parts = _parts_within_180(corners) if is_geographic(study) else [corners]
        polygons = [[[*part, part[0]]] for part in parts]
        geometry = {"type": "MultiPolygon", "coordinates": polygons}
        if len(polygons) == 1:
            geometry = {"type": "Polygon", "coordinates": polygons[0]}
        features.append({"type": "Feature", "geometry": geometry, "properties": strip})
    return {"type": "FeatureCollection", "format_version": FORMAT_VERSION, "features": features}


def is_geographic(study: Study) -> bool:
    """By the option `equal_area`, or by the names of the coordinates."""
    names, window = study.cloud.names, study.cloud.window.stated
    named = named_pairs(names) == [(0, 1)] and "lat" in names[1].lower()
    return len(names) == 2 and (named or window.equal_area)


def network_features(network: "nx.MultiGraph[int]") -> dict[str, object]:
    """A point for each node and a line for each edge, cut where it crosses longitude 180."""
    shapes: list[tuple[str, object, dict[str, object]]] = [
        ("Point", within_180([at["pos"]])[0][0], {"node": node, "kind": at["kind"]})
        for node, at in network.nodes.items()
    ]
    for source, target, edge in network.edges(data=True):
        parts = within_180(edge["path"])
        facts = {
            "source": source,
            "target": target,
            "curve": edge["curve"],
            "length": edge["length"],
        }
        whole = len(parts) == 1
        shapes.append(
            ("LineString", parts[0], facts) if whole else ("MultiLineString", parts, facts)
        )
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": places}, "properties": facts}
        for kind, places, facts in shapes
    ]
    return {"type": "FeatureCollection", "format_version": FORMAT_VERSION, "features": features}


def within_180(path: Iterable[tuple[float, float]]) -> list[list[list[float]]]:
    """The parts of a path, with longitudes from −180 to 180, as RFC 7946 asks.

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
