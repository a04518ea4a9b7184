"""§2 and §3, step 2: good continuation, and the significance graph of a class."""

from __future__ import annotations

from collections.abc import Callable

import networkx as nx
import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from multiscale_runs.arrays import Ints
from multiscale_runs.classes import BaseClass, Node, as_arrays

FEW = 5000  # strips whose edges always fit in memory

Check = Callable[[int], None]  # is told the number of edges before many are made, and may refuse


def good_continuations(
    strips: pd.DataFrame, strip_class: BaseClass, check: Check | None = None
) -> Ints:
    """Return the edges among `strips`, as pairs of row positions.

    A strip continues another if its entry is within reach of the other's exit.

    >>> from multiscale_runs.strips import StripClass
    >>> strips = pd.DataFrame({"k": [0, 1, 1], "l1": [10, 17, 18], "l2": [3, 3, 3]})
    >>> good_continuations(strips, StripClass(j=3, depth=10, max_slope=2)).tolist()
    [[0, 1]]
    """
    if len(strips) < 2 or strip_class.most_strips < 2:
        return np.empty((0, 2), np.int64)
    reach = np.array(list(strip_class.reach.values()))
    columns = as_arrays(strips)
    exits = strip_class.exits(columns).reshape(-1, len(reach))
    # A strip may have several exits, so their numbers go round more than once.
    return pairs_within(exits, strip_class.entries(columns), reach, check) % len(strips)


def pairs_within(sources: Ints, targets: Ints, reach: Ints, check: Check | None = None) -> Ints:
    """Return each (a, b), sorted, with ``|sources[a] − targets[b]| ≤ reach`` in each coordinate."""
    scale = reach + 0.25  # keeps whole and half steps clear of the limit, where rounding decides
    source_tree, target_tree = cKDTree(sources / scale), cKDTree(targets / scale)
    if check and len(sources) > FEW:
        check(source_tree.count_neighbors(target_tree, 1, p=np.inf))
    found = source_tree.sparse_distance_matrix(target_tree, 1, p=np.inf, output_type="ndarray")
    pairs = np.column_stack([found["i"], found["j"]])
    return pairs[np.lexsort([found["j"], found["i"]])]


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


def component_labels(size: int, edges: Ints) -> Ints:
    """Number the weakly connected components among `size` strips, and give each strip's."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if len(edges) == 0:
        return np.arange(size)
    adjacency = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(size, size))
    return connected_components(adjacency, directed=False)[1]


def edges_among(chosen: Ints, size: int, edges: Ints) -> Ints:
    """The edges between the `chosen` of `size` strips, as positions among the chosen."""
    position = np.full(size, -1)
    position[chosen] = np.arange(len(chosen))
    renumbered = position[edges]
    return renumbered[(renumbered >= 0).all(axis=1)]
