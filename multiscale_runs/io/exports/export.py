"""Write a result's graphs, tables and run for other tools."""

import io
import json
import os
from collections.abc import Iterable
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import InputError, axis_names
from multiscale_runs.basics.writing import replacing, write_text
from multiscale_runs.decision.record import network_record
from multiscale_runs.decision.result import Result, report_of
from multiscale_runs.engine import Key
from multiscale_runs.estimation.sheet import Sheet
from multiscale_runs.io.exports.features import is_on_a_map, network_features, run_polygons

FORMAT_VERSION = 1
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
)


def export(
    result: Result,
    folder: str | os.PathLike[str],
    *,
    classes: Iterable[Key] | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write a result's graphs, run, curves and network to a folder, for use in other programs.

    Each class is written as GraphML and as CSV. The run is written as GeoJSON, the curves and the
    labels as CSV, and the network as JSON. All positions are in your units. The file export.json
    lists the files, and holds `result.to_dict()`. docs/inspect.md describes each file.

    Parameters
    ----------
    result : Result
        What `detect` or `find` returned.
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
        If `result` is not a `Result`, if a class is unknown, or if one of the files exists and
        `overwrite` is false. Nothing is written in those cases.

    Examples
    --------
    >>> import multiscale_runs as msr
    >>> points = msr.simulate.filament(64, "line", on_curve=40, rng=0)
    >>> result = msr.detect(points, length_threshold=3)
    >>> [path.name for path in export(result, "exported", classes=[2])]
    ['export.json', 'run.geojson', 'run-points.csv', 'curves.csv', 'labels.csv', 'network.json',
     'class-2.graphml', 'class-2-strips.csv', 'class-2-edges.csv']
    """
    if not isinstance(result, Result):
        raise InputError(
            f"export takes a Result, not {type(result).__name__}, since it writes the curves and "
            "the verdict too. Call detect or find on the same data, and export what that returns."
        )
    answer, folder = report_of(result).answer, Path(folder)
    study = answer.first.study
    chosen = result.analysis.classes if classes is None else classes
    keys = [study.class_at(j).strip_class.key for j in chosen]
    names = ["export.json", "run.geojson", "run-points.csv"]
    geographic = is_on_a_map(study.cloud)
    names += ["curves.csv", "labels.csv", "network.json", *["network.geojson"] * geographic]
    sheet = answer.first.fit if study.family.finds == "surface" else None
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
        _write_table(strips, folder / f"class-{joined(j)}-strips.csv", index=False)
        _write_table(edges, folder / f"class-{joined(j)}-edges.csv", index=False)
        _write_graphml(_graph(strips, edges), folder / f"class-{joined(j)}.graphml")
    _write_json(run_polygons(study, result.run), folder / "run.geojson")
    held = study.held_by(study.search.run)
    _write_users_rows(study.cloud.rows[held], folder / "run-points.csv")
    _write_table(result.curves, folder / "curves.csv")
    labels = result.labels
    listed_rows = answer.study.cloud.worth_listing(labels["curve"].to_numpy() >= 0)
    _write_users_rows(labels[listed_rows], folder / "labels.csv")
    network = network_record(answer)
    _write_json({"format_version": FORMAT_VERSION, **network}, folder / "network.json")
    if geographic:
        _write_json(network_features(study.cloud, result.network), folder / "network.geojson")
    if isinstance(sheet, Sheet):
        lines = [f"v {x!r} {y!r} {z!r}" for x, y, z in sheet.places().tolist()]
        lines += [f"f {a} {b} {c} {d}" for a, b, c, d in sheet.faces() + 1]
        write_text(folder / "surface.obj", "\n".join(lines) + "\n")
        _write_table(result.band, folder / "surface.csv", index=False)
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
    for name, logs in study.method.priors(search, strips, search.edges).items():
        (edges if name == "weight" else strips)[name] = logs
    return strips, edges


def _graph(strips: pd.DataFrame, edges: pd.DataFrame) -> "nx.DiGraph[str]":
    graph: nx.DiGraph[str] = nx.DiGraph(format_version=FORMAT_VERSION)
    graph.add_nodes_from(strips.set_index("id").to_dict("index").items())
    records = edges.to_dict("records")
    graph.add_edges_from((edge.pop("source"), edge.pop("target"), edge) for edge in records)
    return graph


def _write_json(record: dict[str, object], path: Path) -> None:
    write_text(path, json.dumps(record) + "\n")


def _write_table(table: pd.DataFrame, path: Path, **options: object) -> None:
    with replacing(path) as draft:
        table.to_csv(draft, **options)


def _write_graphml(graph: "nx.DiGraph[str]", path: Path) -> None:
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
