"""Strips and edges of the user's own choosing, and the best run among them."""

from __future__ import annotations

from dataclasses import dataclass

import networkx as nx

from multiscale_runs.analysis.study import StripsLike, Study
from multiscale_runs.basics import InputError, plural
from multiscale_runs.engine import ClassSearch, Key, Node


@dataclass(frozen=True)
class Subgraph:
    """The user's strips and edges, beside the `whole` graph of each class that they belong to.

    Counts, scores and weights are read from the whole graphs, and never from the user's.
    """

    study: Study
    strips: list[Node]
    edges: list[tuple[Node, Node]]
    whole: dict[ClassSearch, nx.DiGraph[Node]]

    def added_strips(self) -> set[Node]:
        """The user's strips that are not significant."""
        return set(self.strips).difference(*self.whole.values())

    def added_edges(self) -> set[tuple[Node, Node]]:
        """The user's edges that are in no graph of the analysis."""
        return set(self.edges).difference(*(graph.edges for graph in self.whole.values()))

    def checked(self) -> Subgraph:
        """Return this subgraph. Raise `InputError` if the user has added a strip or an edge."""
        if strips := self.added_strips():
            raise InputError(
                f"`within` has {plural(len(strips), 'strip')} that this analysis does not find "
                f"significant, such as {min(strips)}. Remove them, or ask the analysis that they "
                "come from. `with_threshold` gives the analysis at another N*."
            )
        if edges := self.added_edges():
            source, target = min(edges)
            raise InputError(
                f"`within` has {plural(len(edges), 'edge')} that this analysis has not, such as "
                f"that from {source} to {target}; `explain_edge` says why. Remove them, or search "
                "your graph with networkx, as docs/inspect.md shows."
            )
        return self

    def best_run(self) -> list[Node]:
        """The best run that uses no added strip or edge. Of equal classes, the finest wins."""
        strips, edges, found = set(self.strips), set(self.edges), []
        for search, whole in reversed(self.whole.items()):
            # In the order of the whole graph, so that ties do not depend on the user's order.
            part: nx.DiGraph[Node] = nx.DiGraph()
            part.add_nodes_from(node for node in whole.nodes(data=True) if node[0] in strips)
            part.add_edges_from(edge for edge in whole.edges(data=True) if edge[:2] in edges)
            is_whole = len(part) == len(whole) and part.size() == whole.size()
            if run := search.run if is_whole else search.best_run(part):
                found.append((self.study.method.merit(search, whole, run), run))
        return list(max(found, key=lambda each: each[0])[1]) if found else []


def subgraph_of(study: Study, given: StripsLike, j: Key | None) -> Subgraph:
    """A graph keeps its own edges. Strips in any other form get all the edges among them."""
    strips = study.all_checked(given, j)
    whole = {search: search.graph() for search in study.by_class(strips)}
    if isinstance(given, nx.Graph):
        strip = dict(zip(given, strips, strict=True))
        edges = [(strip[source], strip[target]) for source, target in given.edges()]
        if not given.is_directed():  # then an edge points as it does in the analysis
            backwards = {(b, a) for graph in whole.values() for a, b in graph.edges}
            edges = [(b, a) if (a, b) in backwards else (a, b) for a, b in edges]
    else:
        edges = [edge for graph in whole.values() for edge in graph.subgraph(strips).edges]
    return Subgraph(study, strips, edges, whole)
