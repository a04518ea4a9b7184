"""Write a result's graphs, tables and run for other tools."""

import io
import json
import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.analysis.analysis import Analysis, study_of
from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import InputError, axis_names
from multiscale_runs.basics.writing import filling, write_text
from multiscale_runs.decision.record import network_record
from multiscale_runs.decision.result import Result, report_of
from multiscale_runs.engine import Key
from multiscale_runs.estimation.sheet import Sheet
from multiscale_runs.io.exports.features import is_on_a_map, network_features, run_polygons

FORMAT_VERSION = 1
Files: TypeAlias = dict[str, Callable[[Path], None]]  # for each name, what writes it
ANALYSIS_KEYS = "n", "depth", "max_slope", "count_threshold", "method", "family"
PATTERNS = (
    "export.json",
    "run.geojson",
    "run-points.csv",
    "class-*",
    "surface.obj",
    "surface.csv",
    "surface-points.csv",
    "curves.csv",
    "labels.csv",
    "network.*json",
    "network.graphml",
)


def export(
    result: Result | Analysis,
    folder: str | os.PathLike[str],
    *,
    classes: Iterable[Key] | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write a result's graphs, run, curves and network to a folder, for use in other programs.

    Each class is written as GraphML and as CSV. The run is written as GeoJSON, the curves and the
    labels as CSV, and the network as JSON and as network.graphml. All positions are in your units.
    The file export.json lists the files, and holds `result.to_dict()`. docs/files.md describes
    each file. An export that is interrupted leaves none of them.

    Parameters
    ----------
    result : Result or Analysis
        What `detect`, `find` or `analyze` returned. An analysis gives the graphs and the run alone,
        since it has no verdict and no curves.
    folder : str or path
        Where to write. The folder is made if it does not exist.
    classes : iterable of int or tuple, optional
        The classes whose graphs are written, as keys from `result.analysis.classes`. The default is
        all of them.
    overwrite : bool, default False
        Whether files that exist already may be replaced.

    Returns
    -------
    list of Path
        The files that were written.

    Raises
    ------
    InputError
        If `result` is something else, if a class is unknown, or if one of the files exists and
        `overwrite` is false. Nothing is written in those cases.

    Examples
    --------
    >>> import multiscale_runs as msr
    >>> points = msr.simulate.filament(64, "line", on_curve=40, rng=0)
    >>> result = msr.detect(points, length_threshold=3)
    >>> [path.name for path in export(result, "exported", classes=[2])]
    ['export.json', 'run.geojson', 'run-points.csv', 'curves.csv', 'labels.csv', 'network.json',
     'network.graphml', 'class-2.graphml', 'class-2-strips.csv', 'class-2-edges.csv']
    """
    if not isinstance(result, Result | Analysis):
        raise InputError(
            f"export takes the result of detect, find or analyze, not {type(result).__name__}."
        )
    study = study_of(result.analysis if isinstance(result, Result) else result)
    folder, run = Path(folder), study.search.run
    files: Files = {
        "run.geojson": partial(_write_json, run_polygons(study, study.table(run))),
        "run-points.csv": partial(_write_users_rows, study.cloud.rows[study.held_by(run)]),
    }
    files |= _curve_files(result) if isinstance(result, Result) else {}
    for j in study.search.classes if classes is None else classes:
        files |= _class_files(study, study.class_at(j).strip_class.key)
    names = ["export.json", *files]
    index = {"format_version": FORMAT_VERSION, "files": names}
    if isinstance(result, Result):
        index["result"] = result.to_dict()
    else:
        facts = {"window": result.window, "statistic": result.statistic}
        settings = {k: v for k, v in study.settings.to_dict().items() if k in ANALYSIS_KEYS}
        index |= {"result": None, "analysis": settings | facts}
    files["export.json"] = partial(_write_json, index)
    if not overwrite and (taken := [name for name in names if (folder / name).exists()]):
        raise InputError(
            f"{folder / taken[0]} exists already. Choose another folder, or ask to overwrite."
        )
    with filling(folder) as drafts:
        for name, write in files.items():
            write(drafts / name)
    return [folder / name for name in names]


def _curve_files(result: Result) -> Files:
    answer, labels = report_of(result).answer, result.labels
    listed_rows = answer.study.cloud.worth_listing(labels["curve"].to_numpy() >= 0)
    network = {"format_version": FORMAT_VERSION, **network_record(answer)}
    files: Files = {
        "curves.csv": partial(_write_table, result.curves),
        "labels.csv": partial(_write_users_rows, labels[listed_rows]),
        "network.json": partial(_write_json, network),
        "network.graphml": partial(_write_graphml, _without_tuples(result.network)),
    }
    if is_on_a_map(cloud := answer.first.study.cloud):
        files["network.geojson"] = partial(_write_json, network_features(cloud, result.network))
    if answer.study.family.finds == "surface" and isinstance(sheet := answer.first.fit, Sheet):
        lines = [f"v {x!r} {y!r} {z!r}" for x, y, z in sheet.places().tolist()]
        lines += [f"f {a} {b} {c} {d}" for a, b, c, d in sheet.faces() + 1]
        files["surface.obj"] = partial(write_text, text="\n".join(lines) + "\n")
        files["surface.csv"] = partial(_write_table, result.band, index=False)
        files["surface-points.csv"] = partial(_write_users_rows, result.members)
    return files


def _class_files(study: Study, j: Key) -> Files:
    strips, edges = _tables(study, j)
    return {
        f"class-{joined(j)}.graphml": lambda path: _write_graphml(_graph(strips, edges), path),
        f"class-{joined(j)}-strips.csv": partial(_write_table, strips, index=False),
        f"class-{joined(j)}-edges.csv": partial(_write_table, edges, index=False),
    }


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
    for name, logs in study.method.priors(search, strips, search.edges).items():
        (edges if name == "weight" else strips)[name] = logs
    return strips, edges


def _graph(strips: pd.DataFrame, edges: pd.DataFrame) -> "nx.DiGraph[str]":
    graph: nx.DiGraph[str] = nx.DiGraph(format_version=FORMAT_VERSION)
    graph.add_nodes_from(strips.set_index("id").to_dict("index").items())
    records = edges.to_dict("records")
    graph.add_edges_from((edge.pop("source"), edge.pop("target"), edge) for edge in records)
    return graph


def _without_tuples(network: "nx.MultiGraph[int]") -> "nx.MultiGraph[int]":
    """For GraphML: a node's `pos` becomes x, y and so on, and an edge's `path` becomes JSON."""
    network.graph["format_version"] = FORMAT_VERSION
    for node in network.nodes.values():
        node.update(zip(axis_names(len(node["pos"])), node.pop("pos"), strict=True))
    for edge in network.edges.values():
        edge["path"] = json.dumps(edge["path"])
    return network


def _write_json(record: dict[str, object], path: Path) -> None:
    write_text(path, json.dumps(record) + "\n")


def _write_table(table: pd.DataFrame, path: Path, **options: object) -> None:
    table.to_csv(path, **options)


def _write_graphml(graph: "nx.Graph[Any]", path: Path) -> None:
    """Write GraphML with true and false in lower case. networkx wrongly capitalises them."""
    written = io.BytesIO()
    nx.write_graphml(graph, written, named_key_ids=True)
    text = written.getvalue().decode()
    write_text(path, text.replace(">True<", ">true<").replace(">False<", ">false<"))


def _write_users_rows(rows: pd.DataFrame, path: Path) -> None:
    """Write the user's rows as CSV, so that a spreadsheet cannot take any text for a formula."""
    safe = rows.rename(index=_as_text, columns=_as_text)
    for position, (_, column) in enumerate(rows.items()):
        # Cell by cell as objects, since a 19-digit id would not survive as a float.
        if column.dtype.kind not in "iufbM":
            safe.isetitem(position, pd.Series(map(_as_text, column), safe.index, dtype=object))
    labels = [_as_text(name or "row") for name in rows.index.names]
    _write_table(safe, path, index_label=labels, encoding="utf-8-sig")  # Excel needs the mark


def _as_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value
