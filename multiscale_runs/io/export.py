"""Write a result's graphs, tables and run for other tools."""

import json
import math
import os
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.analysis.geometry import outlines
from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import InputError, axis_names
from multiscale_runs.decision.fitting.sheet import Sheet
from multiscale_runs.decision.report import network_record
from multiscale_runs.decision.result import Result, finding_of
from multiscale_runs.engine import Key

FORMAT_VERSION = 1


def export(
    result: Result,
    folder: str | os.PathLike[str],
    *,
    classes: Iterable[Key] | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write GraphML and CSV for each class, the run as GeoJSON, and the labels and the network.

    Returns the files' paths. `classes` defaults to all of them. No file is replaced without
    `overwrite`. docs/inspect.md describes the files.
    """
    study, folder = finding_of(result).study, Path(folder)
    chosen = result.analysis.classes if classes is None else classes
    keys = [study.class_at(j).strip_class.key for j in chosen]
    names = ["export.json", "run.geojson", "run-points.csv"]
    geographic = _is_geographic(study)
    names += ["curves.csv", "labels.csv", "network.json", *["network.geojson"] * geographic]
    sheet = finding_of(result).fit if study.family.finds == "surface" else None
    names += ["surface.obj", "surface.csv", "surface-points.csv"] if sheet else []
    names += [
        f"class-{joined(j)}{end}" for j in keys for end in (".graphml", "-strips.csv", "-edges.csv")
    ]
    if not overwrite and (taken := [name for name in names if (folder / name).exists()]):
        raise InputError(
            f"{folder / taken[0]} exists already. Choose another folder, or ask to overwrite."
        )
    tables = {j: _tables(study, j) for j in keys}  # any refusal comes before the first file

    folder.mkdir(parents=True, exist_ok=True)
    for j, (strips, edges) in tables.items():
        strips.to_csv(folder / f"class-{joined(j)}-strips.csv", index=False)
        edges.to_csv(folder / f"class-{joined(j)}-edges.csv", index=False)
        nx.write_graphml(
            _graph(strips, edges), folder / f"class-{joined(j)}.graphml", named_key_ids=True
        )
    _write_json(_run_polygons(study, result.run), folder / "run.geojson")
    held = study.held_by(study.search.run)
    _write_users_rows(study.cloud.rows[held], folder / "run-points.csv")
    result.curves.to_csv(folder / "curves.csv")
    labels = result.labels
    on_a_curve = labels[labels["curve"] >= 0]  # an image has too many other pixels
    _write_users_rows(on_a_curve if study.family.layout.raster else labels, folder / "labels.csv")
    network = network_record(finding_of(result))
    _write_json({"format_version": FORMAT_VERSION, **network}, folder / "network.json")
    if geographic:
        _write_json(_network_features(result.network), folder / "network.geojson")
    if isinstance(sheet, Sheet):
        lines = [f"v {x!r} {y!r} {z!r}" for x, y, z in sheet.places().tolist()]
        lines += [f"f {a} {b} {c} {d}" for a, b, c, d in sheet.faces() + 1]
        (folder / "surface.obj").write_text("\n".join(lines) + "\n", encoding="ascii")
        result.band.to_csv(folder / "surface.csv", index=False)
        _write_users_rows(result.members, folder / "surface-points.csv")
    index = {"format_version": FORMAT_VERSION, "files": names, "result": result.to_dict()}
    _write_json(index, folder / "export.json")
    return [folder / name for name in names]


def joined(numbers: Key) -> str:
    """A class or a strip, as it is written in names of files and nodes.

    >>> joined(3), joined((10, 3))
    ('3', '10_3')
    """
    return "_".join(map(str, np.atleast_1d(numbers).tolist()))


def _tables(study: Study, j: Key) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The strips and the edges, with the column names that Gephi and Cytoscape look for."""
    search = study.class_at(j)
    strips = study.described(search, search.strips)
    nodes = search.strip_class.nodes(strips)
    ids = pd.Series([joined(node) for node in nodes], dtype=object)
    on_run = set(search.run)
    strips.insert(0, "id", ids)
    for name in axis_names(len(study.cloud.names)):
        strips[name] = (strips[f"{name}_start"] + strips[f"{name}_end"]) / 2
    strips["on_run"] = [node in on_run for node in nodes]
    edges = pd.DataFrame(ids.to_numpy()[search.edges], columns=["source", "target"])
    if not study.method.by_count:
        graph = search.graph()
        edges["weight"] = [graph.edges[nodes[a], nodes[b]]["weight"] for a, b in search.edges]
        for end in ("start", "stop"):
            strips[end] = [graph.nodes[node][end] for node in nodes]
    return strips, edges


def _graph(strips: pd.DataFrame, edges: pd.DataFrame) -> "nx.DiGraph[str]":
    graph: nx.DiGraph[str] = nx.DiGraph(format_version=FORMAT_VERSION)
    graph.add_nodes_from(strips.set_index("id").to_dict("index").items())
    records = edges.to_dict("records")
    graph.add_edges_from((edge.pop("source"), edge.pop("target"), edge) for edge in records)
    return graph


def _run_polygons(study: Study, run: pd.DataFrame) -> dict[str, object]:
    strip_class = study.class_of(study.search.run).strip_class
    window = study.cloud.window
    rings = outlines(strip_class, run, window)
    rings = (rings if window.stated is window else window.wrap(rings)).tolist()
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Polygon", "coordinates": [[*corners, corners[0]]]},
            "properties": strip,
        }
        for corners, strip in zip(rings, run.to_dict("records"), strict=True)
    ]
    return {"type": "FeatureCollection", "format_version": FORMAT_VERSION, "features": features}


def _is_geographic(study: Study) -> bool:
    """By the option `equal_area`, or by the names of the coordinates."""
    x, y, *others = (name.lower() for name in study.cloud.names)
    named = x in ("lon", "long", "lng", "longitude") and y in ("lat", "latitude")
    return not others and (named or study.cloud.window.stated.equal_area)


def _network_features(network: "nx.MultiGraph[int]") -> dict[str, object]:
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


def _write_json(record: dict[str, object], path: Path) -> None:
    path.write_text(json.dumps(record) + "\n", encoding="utf-8")


def _write_users_rows(rows: pd.DataFrame, path: Path) -> None:
    safe = rows.rename(index=_as_text, columns=_as_text)
    for position, (_, column) in enumerate(rows.items()):
        # Cell by cell as objects, since a 19-digit id would not survive as a float.
        if column.dtype.kind not in "iufbM":
            safe.isetitem(position, pd.Series(map(_as_text, column), safe.index, dtype=object))
    labels = [_as_text(name or "row") for name in rows.index.names]
    safe.to_csv(path, index_label=labels, encoding="utf-8-sig")  # Excel needs the mark


def _as_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value
