"""From the posterior probabilities to the paper's steps: significant strips, graph and run."""

from __future__ import annotations

import math

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.engine.classes import Node, as_arrays
from multiscale_runs.engine.graphs import good_continuations
from multiscale_runs.engine.limits import Limits
from multiscale_runs.engine.runs import START
from multiscale_runs.methods.evidence.forward_backward import ForwardBackward
from multiscale_runs.methods.evidence.prior import Prior

LEAST_SHARE = 0.001  # the least posterior probability of a significant strip: 1000 a layer at most
STOP = Node([0])  # equal to no strip


def significant_strips(recursion: ForwardBackward) -> pd.DataFrame:
    """The strips whose `share` is at least `LEAST_SHARE`, with their log likelihood `score`."""
    shares, lattice = recursion.shares().ravel(), recursion.prior.lattice
    chosen = np.flatnonzero(shares >= LEAST_SHARE)
    strips = pd.DataFrame(lattice.strips_at(chosen))
    strips = strips.assign(
        share=shares[chosen].clip(max=1), score=recursion.log_ratios.ravel()[chosen]
    )
    return strips.sort_values(list(lattice.strip_class.index), ignore_index=True)


def continuations(strips: pd.DataFrame, prior: Prior, limits: Limits) -> Ints:
    """The good continuations, without corners unless the prior has them."""
    strip_class = prior.lattice.strip_class
    edges = good_continuations(strips[list(strip_class.fields)], strip_class, limits)
    return edges[_log_steps(strips, edges, prior) > -math.inf]


def _log_steps(strips: pd.DataFrame, edges: Ints, prior: Prior) -> Floats:
    if len(edges) == 0:
        return np.empty(0)
    fields = as_arrays(strips[list(prior.lattice.strip_class.fields)])
    sources, targets = ({name: v[rows] for name, v in fields.items()} for rows in edges.T)
    return prior.log_steps(sources, targets)


def weighted_graph(strips: pd.DataFrame, edges: Ints, prior: Prior) -> nx.DiGraph[Node]:
    """A node has its `score`, and the log priors that a run would `start` or `stop` there.

    An edge's `weight` is the log prior of the step, plus the score of the strip that it leads to.
    """
    strip_class = prior.lattice.strip_class
    nodes, layers = strip_class.nodes(strips), strip_class.layers(strips)
    attributes = strips.drop(columns=list(strip_class.fields))
    attributes = attributes.assign(start=prior.log_starts[layers], stop=prior.log_stops[layers])
    weights = _log_steps(strips, edges, prior) + strips["score"].to_numpy()[edges[:, 1]]

    graph: nx.DiGraph[Node] = nx.DiGraph()
    graph.add_nodes_from(zip(nodes, attributes.to_dict("records"), strict=True))
    graph.add_weighted_edges_from(
        (nodes[a], nodes[b], weight)
        for (a, b), weight in zip(edges.tolist(), weights.tolist(), strict=True)
    )
    return graph


def likeliest_run(graph: nx.DiGraph[Node]) -> list[Node]:
    """Return the path of a `weighted_graph` with the largest prior times ratios.

    `networkx.dag_longest_path` gets a copy with two more nodes, whose edges carry the priors of
    starting and stopping. It would skip those if they were negative, so they are all raised alike.
    """
    if not graph:
        return []
    nodes, whole = graph.nodes, nx.DiGraph(graph)
    starts = {strip: nodes[strip]["start"] + nodes[strip]["score"] for strip in graph}
    stops = nx.get_node_attributes(graph, "stop")
    lift = 1 - min(0, *starts.values()) - min(stops.values())
    whole.add_weighted_edges_from((START, strip, lift + log) for strip, log in starts.items())
    whole.add_weighted_edges_from((strip, STOP, lift + log) for strip, log in stops.items())
    return nx.dag_longest_path(whole)[1:-1]
