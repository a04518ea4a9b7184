"""The graph that an analysis hands out, which networkx can both draw and write to a file.

Drawing wants a pair of numbers on each node, and GraphML and GEXF refuse any value but a single
number or string. Drawing looks `pos` up by name, whereas the writers go through `items()`. So a
node's attributes are a dict that leaves `pos` out of `items()`.

Pickled graphs refer to the three classes of this module, so their names and place are permanent.
"""

from __future__ import annotations

from collections.abc import ItemsView
from typing import Any, Self

import networkx as nx

from multiscale_runs.analysis.inspection import strip_table
from multiscale_runs.analysis.study import Study
from multiscale_runs.engine import ClassSearch, Node, StripClass


class Attributes(dict[str, Any]):
    """A node's attributes: an ordinary dict, except that `items()` skips a tuple under "pos".

    >>> attributes = Attributes(count=9, pos=(0.25, 0.5))
    >>> attributes["pos"], list(attributes.items())
    ((0.25, 0.5), [('count', 9)])
    """

    def items(self) -> ItemsView[str, Any]:  # type: ignore[override]
        writable = dict(self)
        if isinstance(self.get("pos"), tuple):  # a user's own text, as for Graphviz, is written
            del writable["pos"]
        return writable.items()

    def copy(self) -> Self:
        return type(self)(self)

    def __reduce__(self) -> tuple[type[Self], tuple[dict[str, Any]]]:
        """By default, pickle and deepcopy would go through `items()` too, and lose `pos`."""
        return type(self), (dict(self),)


class DiGraph(nx.DiGraph):  # type: ignore[type-arg]
    """networkx's `DiGraph`, with `Attributes` on its nodes and on those of its copies."""

    node_attr_dict_factory = Attributes

    def to_directed_class(self) -> type[DiGraph]:
        return DiGraph

    def to_undirected_class(self) -> type[Graph]:
        return Graph


class Graph(nx.Graph):  # type: ignore[type-arg]
    """networkx's `Graph`, with `Attributes` on its nodes. `to_undirected` returns one."""

    node_attr_dict_factory = Attributes

    def to_directed_class(self) -> type[DiGraph]:
        return DiGraph

    def to_undirected_class(self) -> type[Graph]:
        return Graph


def described_graph(study: Study, search: ClassSearch) -> nx.DiGraph[Node]:
    """A class's graph, with each strip's row and position on its node."""
    bare, rows = search.graph(), strip_table(study, search).to_dict("records")
    strip_class, window = search.strip_class, study.cloud.window
    nodes = strip_class.nodes(search.strips)
    middles = window.wrap(window.from_unit(strip_class.locate(search.strips, 0)[:, 0]))[:, :2]

    # The class is given field by field, since the writers refuse a tuple here too.
    graph = DiGraph()
    graph.graph.update(
        n=study.n,
        **strip_class.name,
        count_threshold=int(search.significance.least),
        family=study.family.name,
        method=study.method.name,
    )
    for node, row, middle in zip(nodes, rows, middles.tolist(), strict=True):
        graph.add_node(node, **(bare.nodes[node] | row), pos=tuple(middle))
    # The edges keep the engine's order, by which networkx chooses among equally long paths.
    for source, target in ((nodes[a], nodes[b]) for a, b in search.edges.tolist()):
        graph.add_edge(source, target, **bare.edges[source, target])
    if type(strip_class) is StripClass:
        for source, target, edge in graph.edges(data=True):
            edge.update(u=target.l1 - source.l1 - source.l2, v=target.l2 - source.l2)
    return graph
