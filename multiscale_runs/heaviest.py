"""Beyond the paper: weigh each strip by its evidence, and find the heaviest run at any depth.

docs/heaviest.md explains the method, and how its constants were chosen.
"""

from __future__ import annotations

import math
from functools import cached_property

import networkx as nx
import numpy as np

from multiscale_runs.arrays import Floats
from multiscale_runs.classes import BaseClass, Node, Table, as_arrays
from multiscale_runs.graphs import component_labels, edges_among, significance_graph
from multiscale_runs.runs import heaviest_run
from multiscale_runs.search import ClassSearch, Search

SHALLOWEST = 5  # the depth of the largest strips, which cover a sixteenth of the window
CHANCE_CONTINUATIONS = 1.7  # how many significant continuations a strip has by chance
LEAST_SCORE = 0.01  # so that a significant strip never shortens a run


def depths(deepest: int) -> range:
    return range(min(deepest, SHALLOWEST), deepest + 1)


def tail(strip_class: BaseClass, most_by_chance: int) -> float:
    """The chance that a strip is significant: as high as leaves a null cloud's graph sparse."""
    return min(
        0.02, CHANCE_CONTINUATIONS / _choices(strip_class), most_by_chance / strip_class.size
    )


def toll(strip_class: BaseClass) -> float:
    """What each strip pays for having been chosen among the continuations of the one before."""
    return math.log(_choices(strip_class)) / 2


def handicap(strip_class: BaseClass) -> float:
    """What a run pays for having been chosen among all the strips of its class."""
    return math.log(strip_class.size) / 2


def _choices(strip_class: BaseClass) -> int:
    return math.prod(2 * steps + 1 for steps in strip_class.reach.values())


class WeighedClass(ClassSearch):
    """The steps for one class, with a `score` on each strip."""

    def scores(self, strips: Table) -> Floats:
        return np.maximum(LEAST_SCORE, self.significance.evidence(strips) - toll(self.strip_class))

    def graph(self) -> nx.DiGraph[Node]:
        return _with_scores(super().graph(), self.scores(self.strips))

    def best_run(self, graph: nx.DiGraph[Node]) -> list[Node]:
        path = heaviest_run(graph, nx.get_node_attributes(graph, "score"))
        return self.strip_class.without_repeats(path)

    def rank(self, graph: nx.DiGraph[Node], run: list[Node]) -> tuple[float, ...]:
        return (sum(graph.nodes[strip]["score"] for strip in run),)

    @cached_property
    def run(self) -> list[Node]:
        return self.run_above(0)[0]

    def run_above(self, floor: float) -> tuple[list[Node], float]:
        """Return the heaviest run and its weight, or no run if none can weigh more than `floor`.

        A run has at most one strip in each layer, so the best strips of a component's layers
        together weigh at least as much as its run. Components that fall short are left out.
        """
        strips, columns = self.strips, as_arrays(self.strips)
        scores, layers = self.scores(columns), self.strip_class.layers(columns)
        if _most_weight(np.zeros_like(layers), layers, scores).max(initial=0) <= floor:
            return [], 0.0
        component = component_labels(len(strips), self.edges)
        most = _most_weight(component, layers, scores)[component]
        chosen = np.flatnonzero((most > floor) & (most >= scores.max()))
        if len(chosen) == 0:
            return [], 0.0
        edges = edges_among(chosen, len(strips), self.edges)
        graph = significance_graph(strips.iloc[chosen], edges, self.strip_class)
        run = self.best_run(_with_scores(graph, scores[chosen]))
        return run, self.rank(graph, run)[0]


def _with_scores(graph: nx.DiGraph[Node], scores: Floats) -> nx.DiGraph[Node]:
    nx.set_node_attributes(graph, dict(zip(graph, scores.tolist(), strict=True)), "score")
    return graph


def _most_weight(groups: np.ndarray, layers: np.ndarray, scores: Floats) -> Floats:
    """For each group of strips, the sum over its layers of the best score there."""
    span = layers.max(initial=0) + 1
    cells, cell = np.unique(groups.astype(np.int64) * span + layers, return_inverse=True)
    best = np.zeros(len(cells))
    np.maximum.at(best, cell, scores)
    return np.bincount(cells // span, best).astype(float)


class HeaviestSearch(Search):
    """Every class of every depth. The best run has the most weight, less its class's handicap."""

    class_search = WeighedClass

    @cached_property
    def _best(self) -> tuple[list[Node], float]:
        best: tuple[list[Node], float] = [], 0.0
        for search in reversed(self.classes.values()):
            assert isinstance(search, WeighedClass)
            run, weight = search.run_above(best[1] + handicap(search.strip_class))
            if (value := weight - handicap(search.strip_class)) > best[1]:
                best = run, value
        return best

    @cached_property
    def run(self) -> list[Node]:
        return self._best[0]

    @property
    def statistic(self) -> float:
        # Rounded, so that equal counts tie in whatever order their scores were added.
        return round(self._best[1], 9) if self.run else 0.0
