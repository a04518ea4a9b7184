"""Beyond the paper: score each strip by its log likelihood ratio, and find the heaviest run.

docs/heaviest.md defines the method exactly.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import networkx as nx
import numpy as np

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine import (
    BaseClass,
    ClassSearch,
    Limits,
    Node,
    Search,
    Significance,
    Table,
    as_arrays,
)
from multiscale_runs.engine.graphs import good_continuations, significance_graph
from multiscale_runs.engine.runs import heaviest_run
from multiscale_runs.families.family import Family
from multiscale_runs.methods.bounds import ScoreBound
from multiscale_runs.methods.components import component_labels, edges_among
from multiscale_runs.methods.longest import Method
from multiscale_runs.methods.scores import scores_of, start_penalty

# These were chosen on simulated curves among 1024 points, where power was nearly flat around them.
SHALLOWEST = 5  # the depth of the largest strips, which cover a sixteenth of the window
CHANCE_CONTINUATIONS = 1.7  # how many significant continuations a strip has by chance
DECIMALS = 9  # of the statistic, so that equal counts tie in whatever order their scores were added

# A bright filament makes millions of edges among strips that merely cross it. So in a class of K
# columns, a run may use only the best max(100, ⌊2400 / K⌋) strips of each column.
PER_CLASS, PER_COLUMN = 2400, 100


class Heaviest(Method):
    name, whole, class_bound = "heaviest", False, ScoreBound
    as_much, best, worth = "a run at least this heavy", "heaviest run", " Its score is {:.1f}."
    symbol, measure, hint = "score", "score of the heaviest run", ""

    def classes(self, family: Family, depth: int, max_slope: float, n: int) -> list[BaseClass]:
        return family.classes_at(range(min(depth, SHALLOWEST), depth + 1), max_slope, n)

    def tail(self, family: Family, strip_class: BaseClass) -> float:
        """min(1.7 / C, 4000 / M), which keeps a null cloud's graph sparse and small."""
        sparse = CHANCE_CONTINUATIONS / strip_class.choices
        return min(sparse, family.budget.most_by_chance / strip_class.size)

    def search(self, grid: Ints, thresholds: Iterable[Significance], limits: Limits) -> Search:
        return HeaviestSearch(WeighedClass(grid, each, limits) for each in thresholds)

    def rank(self, graph: nx.DiGraph[Node], run: list[Node]) -> tuple[float, ...]:
        return (_weight(graph, run),)

    def merit(self, search: ClassSearch, graph: nx.DiGraph[Node], run: list[Node]) -> float:
        return _weight(graph, run) - start_penalty(search.strip_class)

    def columns(self, search: ClassSearch, strips: Table) -> dict[str, Floats]:
        return {"score": scores_of(search.significance, strips)}

    def totals(self, search: ClassSearch, run: Table) -> dict[str, float]:
        return {
            "score": scores_of(search.significance, run).sum() - start_penalty(search.strip_class)
        }

    def describe(self, statistic: float) -> str:
        return f"heaviest run scores {statistic:.1f}"


HEAVIEST = Heaviest()


class WeighedClass(ClassSearch):
    """The steps for one class, with a `score` on each strip."""

    def graph(self) -> nx.DiGraph[Node]:
        return _with_scores(super().graph(), scores_of(self.significance, self.strips))

    def best_run(self, graph: nx.DiGraph[Node]) -> list[Node]:
        path = heaviest_run(graph, nx.get_node_attributes(graph, "score"))
        return self.strip_class.without_repeats(path)

    @cached_property
    def run(self) -> list[Node]:
        return self.run_above(0)[0]

    def run_above(self, floor: float) -> tuple[list[Node], float]:
        """Return the heaviest run and its weight, or no run if none can weigh more than `floor`.

        A run has at most one strip in each layer, so the best strips of a component's layers
        together weigh at least as much as its run. Components that fall short are left out.
        """
        strips, columns = self.strips, as_arrays(self.strips)
        scores, layers = scores_of(self.significance, columns), self.strip_class.layers(columns)
        if _most_weight(np.zeros_like(layers), layers, scores).max(initial=0) <= floor:
            return [], 0.0
        crowded_out = _beyond_best(
            layers, scores, max(PER_COLUMN, PER_CLASS // self.strip_class.columns)
        )
        if crowded_out.any():
            kept = ~crowded_out
            strips, scores, layers = strips[kept], scores[kept], layers[kept]
        edges = good_continuations(strips, self.strip_class, self.limits)
        component = component_labels(len(strips), edges)
        most = _most_weight(component, layers, scores)[component]
        chosen = np.flatnonzero((most > floor) & (most >= scores.max()))
        if len(chosen) == 0:
            return [], 0.0
        edges = edges_among(chosen, len(strips), edges)
        graph = significance_graph(strips.iloc[chosen], edges, self.strip_class)
        run = self.best_run(_with_scores(graph, scores[chosen]))
        return run, _weight(graph, run)


def _weight(graph: nx.DiGraph[Node], run: list[Node]) -> float:
    return sum(graph.nodes[strip]["score"] for strip in run)


def _with_scores(graph: nx.DiGraph[Node], scores: Floats) -> nx.DiGraph[Node]:
    nx.set_node_attributes(graph, dict(zip(graph, scores.tolist(), strict=True)), "score")
    return graph


def _beyond_best(layers: Ints, scores: Floats, count: int) -> Mask:
    """Mark the strips that score less than the best `count` of their layer."""
    beyond = np.zeros(len(scores), dtype=bool)
    for layer in np.flatnonzero(np.bincount(layers) > count):
        here = layers == layer
        beyond[here] = scores[here] < np.partition(scores[here], -count)[-count]
    return beyond


def _most_weight(groups: Ints, layers: Ints, scores: Floats) -> Floats:
    """For each group of strips, the sum over its layers of the best score there."""
    span = layers.max(initial=0) + 1
    cells, cell = np.unique(groups.astype(np.int64) * span + layers, return_inverse=True)
    best = np.zeros(len(cells))
    np.maximum.at(best, cell, scores)
    return np.bincount(cells // span, best).astype(float)


class HeaviestSearch(Search):
    """Every class of every depth. The best run has the most weight, less its class's penalty."""

    @cached_property
    def _best(self) -> tuple[ClassSearch | None, float]:
        """The winning class and its score. Each class need only look for what beats the rest."""
        winner, most = None, 0.0
        for search in reversed(self.classes.values()):
            assert isinstance(search, WeighedClass)
            penalty = start_penalty(search.strip_class)
            if (score := search.run_above(most + penalty)[1] - penalty) > most:
                winner, most = search, score
        return winner, most

    @property
    def finished(self) -> bool:
        return "_best" in vars(self)

    @cached_property
    def run(self) -> list[Node]:
        winner = self._best[0]
        return winner.run if winner else []

    @property
    def statistic(self) -> float:
        return round(self._best[1], DECIMALS)
