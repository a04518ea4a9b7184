"""§2 and §3, step 2: good continuation, and the significance graph of a class."""

from __future__ import annotations

import networkx as nx
import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from multiscale_runs.basics import Ints
from multiscale_runs.engine.classes import BaseClass, Node, as_arrays
from multiscale_runs.engine.limits import Limits

FEW = 5000  # the edges among this many strips always fit in memory


def good_continuations(strips: pd.DataFrame, strip_class: BaseClass, limits: Limits) -> Ints:
    """Return the edges among `strips`, as an (edges, 2) array of row positions.

    A strip continues another if its entry is within reach of the other's exit; see `BaseClass`.
    A k-d tree finds those pairs, so the 81 continuations of a strip are never listed.

    >>> from multiscale_runs.engine import StripClass
    >>> strips = pd.DataFrame({"k": [0, 1, 1], "l1": [10, 17, 18], "l2": [3, 3, 3]})
    >>> good_continuations(strips, StripClass(j=3, depth=10, max_slope=2), Limits()).tolist()
    [[0, 1]]
    """
    if len(strips) < 2 or strip_class.most_strips < 2:
        return np.empty((0, 2), np.int64)
    columns = as_arrays(strips)
    # Divided by `unit`, two strips are within reach if their distance in the maximum norm is at
    # most 1. Differences are whole or half steps, so the extra quarter keeps them clear of that
    # limit, where rounding would decide.
    unit = np.array(list(strip_class.reach.values())) + 0.25
    exits = cKDTree(strip_class.exits(columns).reshape(-1, len(unit)) / unit)
    entries = cKDTree(strip_class.entries(columns).reshape(-1, len(unit)) / unit)
    if exits.n > FEW:  # refuse too many edges before they are made
        limits.check_graph(len(strips) + exits.count_neighbors(entries, 1, np.inf), strip_class)
    pairs = exits.sparse_distance_matrix(entries, 1, np.inf, output_type="ndarray")
    limits.check_graph(len(strips) + len(pairs), strip_class)
    edges = np.column_stack([pairs["i"], pairs["j"]])[np.lexsort([pairs["j"], pairs["i"]])]
    return edges % len(strips)  # if strips have several exits or entries, the rows repeat in turn


def significance_graph(
    strips: pd.DataFrame, edges: Ints, strip_class: BaseClass
) -> nx.DiGraph[Node]:
    """Return Σ(j): a node for each significant strip, with its `count`, and the `edges`.

    Every edge leads on to a later column, so the graph has no cycle.
    """
    columns = as_arrays(strips)
    nodes = strip_class.nodes(columns)
    graph: nx.DiGraph[Node] = nx.DiGraph()
    for node, count in zip(nodes, columns["count"].tolist(), strict=True):
        graph.add_node(node, count=count)
    graph.add_edges_from((nodes[a], nodes[b]) for a, b in zip(*edges.T.tolist(), strict=True))
    return graph
