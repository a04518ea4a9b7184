"""§3, step 3: the longest run in a significance graph."""

from __future__ import annotations

from collections.abc import Mapping

import networkx as nx

from multiscale_runs.engine.classes import Node

START = Node()  # an extra node, equal to no strip, from which every run sets out


def longest_run(graph: nx.DiGraph[Node]) -> list[Node]:
    """Return a path with the most strips; of those, one with the largest total count.

    A graph without edges gives its fullest strip, and one without nodes gives ``[]``.

    >>> graph = nx.DiGraph([("a", "c"), ("b", "c")])
    >>> graph.add_node("alone")
    >>> nx.set_node_attributes(graph, {"a": 9, "b": 10, "c": 9, "alone": 50}, "count")
    >>> longest_run(graph)
    ['b', 'c']
    """
    counts = nx.get_node_attributes(graph, "count")
    # One more strip outweighs all the counts together, so that counts only break ties.
    per_strip = sum(counts.values()) + 1
    return heaviest_run(graph, {strip: per_strip + count for strip, count in counts.items()})


def heaviest_run(graph: nx.DiGraph[Node], weights: Mapping[Node, float]) -> list[Node]:
    """Return a path whose strips have the largest total weight. The weights must be positive.

    `networkx.dag_longest_path` adds up the weights of edges, not of nodes. So it gets a copy of the
    graph in which each edge has the weight of the strip that it leads to. An extra node, `START`,
    leads to each possible first strip. Ties follow the order of the graph's nodes and edges.
    """
    if not weights:
        return []
    weighted: nx.DiGraph[Node] = nx.DiGraph()
    weighted.add_weighted_edges_from((a, b, weights[b]) for a, b in graph.edges)
    firsts = [strip for strip, predecessors in weighted.in_degree() if predecessors == 0]
    firsts.append(max(weights, key=weights.__getitem__))  # the best run of a single strip
    weighted.add_weighted_edges_from((START, strip, weights[strip]) for strip in firsts)
    return nx.dag_longest_path(weighted)[1:]
