"""The answers to an inspector's questions. `Analysis` offers and documents each of them."""

from collections.abc import Hashable, Iterable, Sequence

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import InputError, Ints
from multiscale_runs.engine import ClassSearch, Key, Node
from multiscale_runs.inputs.cloud import make_cloud


def class_summary(study: Study, search: ClassSearch) -> dict[str, float]:
    strip_class, extent = search.strip_class, study.cloud.window.extent
    run, across = strip_class.table(search.run), strip_class.height_axis
    axis = strip_class.name.get("axis", 0 if across else 1)
    return {
        **strip_class.name,
        "width": strip_class.width * extent[axis],
        "thickness": strip_class.thickness * extent[across],
        "strips": strip_class.size,
        "significant": len(search.strips),
        "edges": len(search.edges),
        "length": len(search.run),
        **study.method.totals(search, search.strips.merge(run)),
    }


def strips_holding(
    study: Study, point: Hashable | Sequence[float], search: ClassSearch
) -> pd.DataFrame:
    strips, strip_class = study.described(search, search.strips), search.strip_class
    all_at_once = strip_class.node(*strips[list(strip_class.fields)].to_numpy().T)
    return strips[strip_class.holds(all_at_once, _on_grid(study, point))]


def _on_grid(study: Study, point: Hashable | Sequence[float]) -> Ints:
    cloud, family = study.cloud, study.family
    if np.ndim(given := np.asarray(point, object)) > 0:
        window, stated = cloud.window, cloud.window.stated
        one = make_cloud([given.tolist()], stated.bounds, stated.equal_area, layout=family.layout)
        return family.grid(window.to_unit(window.unwrap(one.coordinates)), one.marks)
    rows = np.flatnonzero(cloud.rows.index == point)
    if len(rows) != 1:
        raise InputError(f"{len(rows)} rows have the label {point!r}. Give coordinates instead.")
    return study.grid[rows]


def components(study: Study, search: ClassSearch) -> pd.DataFrame:
    graph, strips = search.graph(), study.described(search, search.strips)
    places = strips[["x_start", "x_end"]].to_numpy().tolist()
    if not study.family.graphs:  # such strips may run towards lower x
        places = [sorted(place) for place in places]
    place = dict(zip(graph, places, strict=True))
    rows = []
    for nodes in map(sorted, nx.weakly_connected_components(graph)):
        run = search.best_run(graph.subgraph(nodes)) if len(nodes) > 1 else nodes
        edges = sum(len(graph.succ[node]) for node in nodes)
        starts, ends = zip(*(place[node] for node in nodes), strict=True)
        span = (starts[0], ends[-1]) if study.family.graphs else (min(starts), max(ends))
        rows.append((study.method.rank(graph, run), (len(nodes), edges, len(run), *span, nodes)))
    rows.sort(key=lambda row: row[0], reverse=True)
    columns = ["strips", "edges", "length", "x_start", "x_end", "nodes"]
    return pd.DataFrame([row for _, row in rows], columns=columns).rename_axis("component")


def distinct_runs(study: Study, count: int, j: Key | None) -> list[list[Node]]:
    runs: list[list[Node]] = []
    while run := (study.search if j is None else study.class_at(j)).run:
        runs.append(list(run))
        graph = study.class_of(run).graph().to_undirected(as_view=True)
        rest = ~study.held_by(list(nx.node_connected_component(graph, run[0])))
        if len(runs) == count or not rest.any():
            break
        # Counts of points can only fall, so a run of the rest is a run of the whole cloud too.
        study = Study(study.cloud.part(rest), study.settings, study.grid[rest])
    return runs


def compare_thresholds(study: Study, thresholds: Iterable[int]) -> pd.DataFrame:
    rows, other = [], study
    for threshold in sorted(thresholds):
        other = other.with_threshold(threshold)  # from the one before, whose counts it can reuse
        row = {"count_threshold": threshold, "statistic": other.search.statistic}
        if run := other.search.run:
            search, table = other.class_of(run), other.table(run)
            row |= search.strip_class.name
            row |= {"significant": len(search.strips), "edges": len(search.edges)}
            row |= {"x_start": table["x_start"].iloc[0], "x_end": table["x_end"].iloc[-1]}
        rows.append(row)
    whole = [*study.settings.classes[0].named_by, "significant", "edges"]
    columns = ["count_threshold", "statistic", *whole, "x_start", "x_end"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(whole, "Int64"))
