"""The answers to an inspector's questions. `Analysis` offers and documents each of them."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Iterable, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.arrays import Floats
from multiscale_runs.checks import InputError
from multiscale_runs.cloud import make_cloud
from multiscale_runs.graphs import REACH
from multiscale_runs.report import plural
from multiscale_runs.runs import longest_run
from multiscale_runs.search import Search
from multiscale_runs.strips import Strip, to_grid

if TYPE_CHECKING:
    from multiscale_runs.analysis import Analysis

LIMIT = int(REACH[-1])


def strips_holding(analysis: Analysis, point: Hashable | Sequence[float], j: int) -> pd.DataFrame:
    strips = analysis.strips(j)
    all_at_once = Strip(*strips[list(Strip._fields)].to_numpy().T)
    held = analysis._class(j).strip_class.holds(all_at_once, to_grid(_unit(analysis, point)))
    return strips[held]


def _unit(analysis: Analysis, point: Any) -> Floats:
    cloud = analysis._cloud
    if np.ndim(point) > 0:
        return make_cloud([point], analysis.window, cloud.window.equal_area).unit
    rows = np.flatnonzero(cloud.rows.index == point)
    if len(rows) != 1:
        raise InputError(f"{len(rows)} rows have the label {point!r}. Give coordinates instead.")
    return cloud.unit[rows]


def continuations(analysis: Analysis, strip: Strip, *, backwards: bool = False) -> pd.DataFrame:
    """With `backwards`, the strips that `strip` continues."""
    j, k, l1, l2 = strip
    strip_class, near = analysis._class(j).strip_class, {}
    for u, v in product(range(-2 * LIMIT, 2 * LIMIT + 1), repeat=2):
        before, after = (
            Strip(j, k - 1, l1 - (l2 - v) - u, l2 - v),
            Strip(j, k + 1, l1 + l2 + u, l2 + v),
        )
        if (other := before if backwards else after) in strip_class:
            near[other] = u, v
    table = analysis._table(list(near))
    steps = np.array(list(near.values()), dtype=int).reshape(-1, 2)
    allowed = np.abs(steps).max(axis=1) <= LIMIT
    significant = table["count"].to_numpy() > analysis._class(j).significance.thresholds(table)
    status = np.select([~allowed, significant], ["too far", "significant"], "too few points")
    for position, (name, values) in enumerate(
        [("u", steps[:, 0]), ("v", steps[:, 1]), ("status", status)]
    ):
        table.insert(5 + position, name, values)
    order = np.lexsort([np.abs(steps).max(axis=1), -table["count"], ~allowed])
    return table.iloc[order[(allowed | significant)[order]]].reset_index(drop=True)


def explain_edge(analysis: Analysis, source: Strip, target: Strip) -> str:
    if source.j != target.j:
        return f"No edge: the strips are in different classes, {source.j} and {target.j}."
    u, v = target.l1 - source.l1 - source.l2, target.l2 - source.l2
    reasons = []
    if target.k != source.k + 1:
        reasons.append(
            f"an edge from column {source.k} leads to column {source.k + 1}, not {target.k}"
        )
    else:
        for name, step in (("height step u", u), ("slope step v", v)):
            if abs(step) > LIMIT:
                reasons.append(f"the {name} = {step} is beyond ±{LIMIT}")
    table = analysis._table([source, target])
    counts, needed = table["count"].tolist(), _needed(analysis, table)
    for which, count, least in zip(("first", "second"), counts, needed, strict=True):
        if count < least:
            reasons.append(f"the {which} strip holds {plural(count, 'point')} and needs {least}")
    if reasons:
        return f"No edge: {'; '.join(reasons)}."
    return (
        f"There is an edge: the strips hold {counts[0]} and {counts[1]} points, and the steps "
        f"u = {u} and v = {v} are within ±{LIMIT}."
    )


def _needed(analysis: Analysis, strips: pd.DataFrame) -> list[int]:
    """The fewest points that make each strip significant."""
    return (analysis._class(strips["j"].iloc[0]).significance.thresholds(strips) + 1).tolist()


def explain_run(analysis: Analysis, j: int) -> str:
    run = analysis.longest_run(j)
    if not run:
        return f"There is no run: no strip of class {j} is significant."
    paragraphs = [
        f"The run has {plural(len(run), 'strip')}, in columns {run[0].k} to {run[-1].k} "
        f"of class {j}.",
        f"It starts at {run[0]}: {_why_not_on(analysis, run[0], backwards=True)}",
        f"It stops at {run[-1]}: {_why_not_on(analysis, run[-1], backwards=False)}",
    ]
    return "\n".join(textwrap.fill(text, 100, subsequent_indent="  ") for text in paragraphs)


def _why_not_on(analysis: Analysis, end: Strip, *, backwards: bool) -> str:
    if end.k == (0 if backwards else analysis._class(end.j).strip_class.columns - 1):
        return f"that is the {'left' if backwards else 'right'} side of the window."
    near = continuations(analysis, end, backwards=backwards)
    allowed, too_far = near[near["status"] != "too far"], near[near["status"] == "too far"]
    noun = "possible predecessors" if backwards else "good continuations"
    if allowed.empty:
        return f"its {noun} would lie above or below the window."
    fullest = allowed.iloc[0]
    text = (
        f"the fullest of its {len(allowed)} {noun}, {Strip(*map(int, fullest.iloc[:4]))}, holds "
        f"{plural(fullest['count'], 'point')} and needs {_needed(analysis, allowed)[0]}."
    )
    if not too_far.empty:
        nearest = too_far.loc[too_far[["u", "v"]].abs().max(axis=1).idxmin()]
        text += (
            f" The significant {Strip(*map(int, nearest.iloc[:4]))} is too far: u = {nearest['u']} "
            f"and v = {nearest['v']}, where ±{LIMIT} is allowed."
        )
    return text


def components(analysis: Analysis, j: int) -> pd.DataFrame:
    graph = analysis._class(j).graph()
    places = analysis.strips(j)[["x_start", "x_end"]].to_numpy().tolist()
    place = dict(zip(graph, places, strict=True))
    rows = []
    for nodes in map(sorted, nx.weakly_connected_components(graph)):
        run = longest_run(graph.subgraph(nodes)) if len(nodes) > 1 else nodes
        edges = sum(len(graph.succ[node]) for node in nodes)
        rank = len(run), sum(graph.nodes[strip]["count"] for strip in run)
        rows.append(
            (rank, (len(nodes), edges, len(run), place[nodes[0]][0], place[nodes[-1]][1], nodes))
        )
    rows.sort(key=lambda row: row[0], reverse=True)
    columns = ["strips", "edges", "length", "x_start", "x_end", "nodes"]
    return pd.DataFrame([row for _, row in rows], columns=columns).rename_axis("component")


def distinct_runs(analysis: Analysis, count: int, j: int | None) -> list[list[Strip]]:
    search, run = analysis._search, analysis.longest_run(j)
    runs = []
    while run:
        runs.append(run)
        found = search.classes[run[0].j]
        component = nx.node_connected_component(found.graph().to_undirected(as_view=True), run[0])
        rest = found.grid[~found.held_by(component)]
        if len(runs) == count or len(rest) == 0:
            break
        # Counts can only fall, so a run of the rest is a run of the whole cloud too.
        search = Search(rest, analysis._settings)
        run = search.run if j is None else search.classes[j].run
    return [list(run) for run in runs]


def compare_thresholds(analysis: Analysis, thresholds: Iterable[int]) -> pd.DataFrame:
    rows, other = [], analysis
    for threshold in sorted(thresholds):
        other = other.with_threshold(threshold)  # from the one before, whose counts it can reuse
        row: dict[str, Any] = {"count_threshold": threshold, "statistic": other.statistic}
        if run := other.longest_run():
            search, table = other._class(run[0].j), other._table(run)
            row |= {"j": run[0].j, "significant": len(search.strips), "edges": len(search.edges)}
            row |= {"x_start": table["x_start"].iloc[0], "x_end": table["x_end"].iloc[-1]}
        rows.append(row)
    columns = ["count_threshold", "statistic", "j", "significant", "edges", "x_start", "x_end"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[2:5], "Int64"))
