"""The points on which the length L of the longest run depends."""

from __future__ import annotations

import networkx as nx
import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import InputError, Ints
from multiscale_runs.engine import ClassSearch, Node


def pivotal(study: Study) -> Ints:
    """The positions of the rows without any one of which L would fall.

    Without a point, the strips that hold it and have no point to spare are no longer significant.
    The point is pivotal if every run of L strips, in every class, has one of those. So only the
    points of the winning run's own such strips need to be tried.
    """
    if not (study.method.whole and study.family.law.counts_points):
        raise InputError(
            "pivotal is for the longest run among points. A score, or a sum of pixels, changes "
            "with every row that it takes in. Compare the statistics that with_points gives."
        )
    if study.settings.background.kind in ("smooth", "local"):
        raise InputError(
            "pivotal needs thresholds that stay when a point goes, and this background is "
            "estimated from the points. Compare the statistics that with_points gives."
        )
    run = study.search.run
    rows = np.flatnonzero(study.held_by(_without_spare(study.class_at(None), set(run))))
    for search in reversed(study.search.classes.values()):
        if len(rows) and search.strip_class.most_strips >= len(run):
            rows = _breaking(study, search, rows, len(run))
    return rows


def _without_spare(search: ClassSearch, among: set[Node]) -> list[Node]:
    """Those of some significant strips that hold exactly N* + 1 points."""
    strips = search.strips
    just = strips[strips["count"] == search.significance.thresholds(strips) + 1]
    return [strip for strip in search.strip_class.nodes(just) if strip in among]


def _breaking(study: Study, search: ClassSearch, rows: Ints, length: int) -> Ints:
    """Those of the `rows` without which this class has no run of this length."""
    graph = search.graph()
    # A node's generation is the number of strips before it on the longest path that leads there.
    before, after = (
        {strip: i for i, strips in enumerate(nx.topological_generations(way)) for strip in strips}
        for way in (graph, graph.reverse(copy=False))
    )
    if max(before.values(), default=0) + 1 > length:
        raise InputError("pivotal has no answer here, since a run is cut where it retraces itself.")
    graph.remove_nodes_from([s for s in before if before[s] + 1 + after[s] < length])
    fragile, points = _without_spare(search, set(graph)), study.grid[rows]
    holds = np.array([search.strip_class.holds(s, points) for s in fragile], bool)
    breaks = np.ones(len(rows), bool)
    for i, falls in enumerate(holds.reshape(-1, len(rows)).T if graph else ()):
        left = graph.copy()
        left.remove_nodes_from(fragile[each] for each in np.flatnonzero(falls))
        breaks[i] = len(nx.dag_longest_path(left)) < length
    return rows[breaks]
