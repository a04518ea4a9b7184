"""§2 and §3, step 2: good continuation, and the significance graph of a class."""

from __future__ import annotations

from collections.abc import Callable

import networkx as nx
import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from multiscale_runs.arrays import Ints
from multiscale_runs.strips import Strip

REACH = np.array([0, 4, 4])  # how far a continuation may miss in column, height (u) and slope (v)
FEW = 5000  # strips whose edges always fit in memory

Check = Callable[[int], None]  # is told the number of edges before many are made, and may refuse


def good_continuations(strips: pd.DataFrame, check: Check | None = None) -> Ints:
    """Return the edges among `strips`, as sorted pairs of row positions.

    Carried straight on for one column, strip (k, l1, l2) becomes (k + 1, l1 + l2, l2). Its good
    continuations are the strips within four steps of that, in height and in slope.

    >>> strips = pd.DataFrame({"k": [0, 1, 1], "l1": [10, 17, 18], "l2": [3, 3, 3]})
    >>> good_continuations(strips).tolist()
    [[0, 1]]
    """
    k, l1, l2 = (strips[name].to_numpy() for name in ("k", "l1", "l2"))
    straight_on = np.column_stack([k + 1, l1 + l2, l2])
    return pairs_within(straight_on, np.column_stack([k, l1, l2]), REACH, check)


def pairs_within(sources: Ints, targets: Ints, reach: Ints, check: Check | None = None) -> Ints:
    """Return every (a, b) with ``|sources[a] − targets[b]| ≤ reach`` in each coordinate."""
    # The half step keeps whole numbers clear of the limit, where rounding could decide.
    source_tree, target_tree = cKDTree(sources / (reach + 0.5)), cKDTree(targets / (reach + 0.5))
    if check and len(sources) > FEW:
        check(source_tree.count_neighbors(target_tree, 1, p=np.inf))
    found = source_tree.sparse_distance_matrix(target_tree, 1, p=np.inf, output_type="ndarray")
    pairs = np.column_stack([found["i"], found["j"]])
    return pairs[np.lexsort([found["j"], found["i"]])]


def significance_graph(strips: pd.DataFrame, edges: Ints) -> nx.DiGraph[Strip]:
    """Return Σ(j): a node for each significant strip, with its `count`, and the `edges`.

    Every edge leads one column to the right, so the graph has no cycle.
    """
    nodes = list(map(Strip, *(strips[name].tolist() for name in Strip._fields)))
    counts = strips["count"].tolist()
    graph: nx.DiGraph[Strip] = nx.DiGraph()
    for node, count in zip(nodes, counts, strict=True):
        graph.add_node(node, count=count)
    graph.add_edges_from((nodes[a], nodes[b]) for a, b in zip(*edges.T.tolist(), strict=True))
    return graph
