"""The answers to an inspector's questions. `Analysis` offers and documents each of them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.arrays import Ints
from multiscale_runs.checks import InputError
from multiscale_runs.classes import Key, Node
from multiscale_runs.heaviest import WeighedClass, handicap
from multiscale_runs.inputs.cloud import make_cloud

if TYPE_CHECKING:
    from multiscale_runs.analysis import Analysis


def class_summary(analysis: Analysis, j: Key) -> dict[str, Any]:
    search = analysis._class(j)
    strip_class, extent = search.strip_class, analysis._cloud.window.extent
    axis = strip_class.name.get("axis", 0)
    row = strip_class.name | {
        "width": strip_class.width * extent[axis],
        "thickness": strip_class.thickness * extent[0 if axis else 1],
        "strips": strip_class.size,
        "significant": len(search.strips),
        "edges": len(search.edges),
        "length": len(search.run),
    }
    if isinstance(search, WeighedClass):
        row["score"] = search.scores(search.counted(search.run)).sum() - handicap(strip_class)
    return row


def strips_holding(analysis: Analysis, point: Hashable | Sequence[float], j: Key) -> pd.DataFrame:
    strips, strip_class = analysis.strips(j), analysis._class(j).strip_class
    all_at_once = strip_class.node(*strips[list(strip_class.node._fields)].to_numpy().T)
    return strips[strip_class.holds(all_at_once, _on_grid(analysis, point))]


def _on_grid(analysis: Analysis, point: Any) -> Ints:
    cloud, family = analysis._cloud, analysis._settings.family
    if np.ndim(point) > 0:
        one = make_cloud([point], analysis.window, cloud.window.equal_area, layout=family.layout)
        return family.grid(one.unit, one.marks)
    rows = np.flatnonzero(cloud.rows.index == point)
    if len(rows) != 1:
        raise InputError(f"{len(rows)} rows have the label {point!r}. Give coordinates instead.")
    return analysis._search.grid[rows]


def components(analysis: Analysis, j: Key) -> pd.DataFrame:
    search = analysis._class(j)
    graph, strips = search.graph(), analysis.strips(j)
    places = strips[["x_start", "x_end"]].to_numpy().tolist()
    if not analysis._settings.family.graphs:  # such strips may run towards lower x
        places = [sorted(place) for place in places]
    place = dict(zip(graph, places, strict=True))
    rows = []
    for nodes in map(sorted, nx.weakly_connected_components(graph)):
        run = search.best_run(graph.subgraph(nodes)) if len(nodes) > 1 else nodes
        edges = sum(len(graph.succ[node]) for node in nodes)
        starts, ends = zip(*(place[node] for node in nodes), strict=True)
        span = (
            (starts[0], ends[-1]) if analysis._settings.family.graphs else (min(starts), max(ends))
        )
        rows.append((search.rank(graph, run), (len(nodes), edges, len(run), *span, nodes)))
    rows.sort(key=lambda row: row[0], reverse=True)
    columns = ["strips", "edges", "length", "x_start", "x_end", "nodes"]
    return pd.DataFrame([row for _, row in rows], columns=columns).rename_axis("component")


def distinct_runs(analysis: Analysis, count: int, j: Key | None) -> list[list[Node]]:
    search, run = analysis._search, analysis.longest_run(j)
    runs = []
    while run:
        runs.append(run)
        found = search.class_of(run[0])
        component = nx.node_connected_component(found.graph().to_undirected(as_view=True), run[0])
        rest = found.grid[~found.held_by(component)]
        if len(runs) == count or len(rest) == 0:
            break
        # Counts of points can only fall, so a run of the rest is a run of the whole cloud too.
        search = analysis._settings.search(rest)
        run = search.run if j is None else search.class_of(run[0]).run
    return [list(run) for run in runs]


def compare_thresholds(analysis: Analysis, thresholds: Iterable[int]) -> pd.DataFrame:
    rows, other = [], analysis
    for threshold in sorted(thresholds):
        other = other.with_threshold(threshold)  # from the one before, whose counts it can reuse
        row: dict[str, Any] = {"count_threshold": threshold, "statistic": other.statistic}
        if run := other.longest_run():
            search, table = other._class_of(run), other._table(run)
            row |= search.strip_class.name
            row |= {"significant": len(search.strips), "edges": len(search.edges)}
            row |= {"x_start": table["x_start"].iloc[0], "x_end": table["x_end"].iloc[-1]}
        rows.append(row)
    whole = [*analysis._settings.classes[0].named_by, "significant", "edges"]
    columns = ["count_threshold", "statistic", *whole, "x_start", "x_end"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(whole, "Int64"))
