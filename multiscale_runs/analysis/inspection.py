"""The answers to an inspector's questions. `Analysis` offers and documents each of them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import InputError, Ints, Mask
from multiscale_runs.engine import ClassSearch, Key, Node
from multiscale_runs.families.planar import HEADINGS, Legs
from multiscale_runs.inputs.cloud import make_cloud


def class_summary(study: Study, search: ClassSearch) -> dict[str, float]:
    """Return one class's row of `Analysis.summary`."""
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


def strip_table(
    study: Study, search: ClassSearch, strips: pd.DataFrame | None = None
) -> pd.DataFrame:
    """All that is known of some counted strips of a class; by default, of its significant ones."""
    table = study.described(search, search.strips if strips is None else strips)
    if isinstance(search.strip_class, Legs):
        table["heading"] = pd.Categorical.from_codes(table["leg"], HEADINGS)
    return table


def any_strips(study: Study, strips: list[Node]) -> pd.DataFrame:
    """The table of any strips in the order given, with what each needs and whether it has it."""
    tables, listed = [], list[Node]()
    for search, group in (study.by_class(strips) or {study.class_at(None): []}).items():
        counted = study.counted(group)
        table = strip_table(study, search, counted)
        table.insert(len(counted.columns), "needs", search.significance.thresholds(counted) + 1)
        table.insert(len(counted.columns), "significant", search.significant(counted))
        tables.append(table)
        listed += group
    row = {strip: row for row, strip in enumerate(listed)}
    return pd.concat(tables).iloc[[row[strip] for strip in strips]].reset_index(drop=True)


def strips_holding(
    study: Study, point: Hashable | Sequence[float], search: ClassSearch
) -> pd.DataFrame:
    strips, strip_class = study.described(search, search.strips), search.strip_class
    all_at_once = strip_class.node(*strips[list(strip_class.fields)].to_numpy().T)
    return strips[strip_class.holds(all_at_once, _on_grid(study, point))]


def _on_grid(study: Study, point: Hashable | Sequence[float]) -> Ints:
    """Return a row's label, or coordinates, as a point on the grid, with shape (1, columns)."""
    cloud, family = study.cloud, study.family
    if np.ndim(given := np.asarray(point, object)) > 0:
        window, stated = cloud.window, cloud.window.stated
        one = make_cloud([given.tolist()], stated.bounds, stated.equal_area, layout=family.layout)
        return family.grid(window.to_unit(window.unwrap(one.coordinates)), one.marks)
    rows = np.flatnonzero(cloud.rows.index == point)
    if len(rows) != 1:
        raise InputError(f"{len(rows)} rows have the label {point!r}. Give coordinates instead.")
    return study.grid[rows]


def ranked_components(study: Study, search: ClassSearch) -> list[tuple[list[Node], list[Node]]]:
    """The strips and the best run of each weakly connected component, the best first."""
    graph, ranked = search.graph(), []
    for nodes in map(sorted, nx.weakly_connected_components(graph)):
        # A copy in the order of the whole graph breaks ties as that does. A view has no set order.
        part: nx.DiGraph[Node] = nx.DiGraph()
        part.add_nodes_from((strip, graph.nodes[strip]) for strip in nodes)
        part.add_edges_from(graph.edges(nodes, data=True))
        run = search.best_run(part) if len(nodes) > 1 else nodes
        ranked.append(((study.method.rank(graph, run), run == search.run), nodes, run))
    ranked.sort(key=lambda each: each[0], reverse=True)
    return [(nodes, run) for _, nodes, run in ranked]


def components(study: Study, search: ClassSearch) -> pd.DataFrame:
    """The weakly connected components of a class, that with the best run first."""
    strips, every = study.described(search, search.strips), search.strip_class.nodes(search.strips)
    places = strips[["x_start", "x_end"]].to_numpy().tolist()
    if not study.family.graphs:  # such strips may run towards lower x
        places = [sorted(place) for place in places]
    place = dict(zip(every, places, strict=True))
    onward = dict(zip(every, np.bincount(search.edges[:, 0], minlength=len(every)), strict=True))
    rows = []
    for nodes, run in ranked_components(study, search):
        starts, ends = zip(*(place[node] for node in nodes), strict=True)
        span = (starts[0], ends[-1]) if study.family.graphs else (min(starts), max(ends))
        rows.append((len(nodes), sum(onward[node] for node in nodes), len(run), *span, nodes))
    columns = ["strips", "edges", "length", "x_start", "x_end", "nodes"]
    return pd.DataFrame(rows, columns=columns).rename_axis("component")


def distinct_runs(study: Study, count: int, j: Key | None) -> list[list[Node]]:
    """The best run, then the best without the points of its component, and so on."""
    first = study.class_at(j)
    keys = list(study.search.classes) if j is None else [first.strip_class.key]
    best_without = _recounted if study.method.by_count else _untouched
    runs: list[list[Node]] = []
    run, graph, aside = first.run, first.graph(), np.zeros(study.n, dtype=bool)
    while run:
        runs.append(list(run))
        component = nx.node_connected_component(graph.to_undirected(as_view=True), run[0])
        aside |= study.held_by(list(component))
        if len(runs) == count or aside.all():
            break
        run, graph = best_without(study, keys, aside)
    return runs


def _recounted(study: Study, keys: list[Key], aside: Mask) -> tuple[list[Node], nx.DiGraph[Node]]:
    """Return the best run once the points `aside` are removed, and the graph of its class.

    `aside` has the shape (n,). The other points are counted again, and each strip keeps its
    threshold.
    """
    whole = [study.search.classes[key] for key in keys]
    rules = [each.significance for each in whole]
    rest = study.method.search(study.grid[~aside], rules, study.settings.limits)
    # Removing a dark pixel raises a sum, and so could make a new strip significant.
    if not study.family.law.counts_points:
        for own, other in zip(whole, rest.classes.values(), strict=True):
            other.strips = other.strips.merge(own.strips[list(own.strip_class.fields)])
    run = rest.run if len(keys) > 1 else rest.classes[keys[0]].run
    return run, rest.classes[whole[0].strip_class.key_of(run[0])].graph() if run else nx.DiGraph()


def _untouched(study: Study, keys: list[Key], aside: Mask) -> tuple[list[Node], nx.DiGraph[Node]]:
    """Return the best run among the strips that hold no point of `aside`, and its graph.

    This replaces `_recounted` for the method "evidence". There, removing any point would change the
    posterior probability of every strip.
    """
    found, gone = [], study.grid[aside]
    for search in (study.search.classes[key] for key in keys):
        graph = search.graph()
        graph.remove_nodes_from([s for s in graph if search.strip_class.holds(s, gone).any()])
        if run := search.best_run(graph):
            found.append((study.method.rank(graph, run), run, graph))
    return max(found, key=lambda each: each[0])[1:] if found else ([], nx.DiGraph())


def compare_thresholds(study: Study, thresholds: Iterable[int]) -> pd.DataFrame:
    """A row for each N*, with the statistic and the place of its run."""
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
