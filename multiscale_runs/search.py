"""§3 for one cloud on the grid. The user's data and every simulated cloud take this same path."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.arrays import Ints, Mask
from multiscale_runs.classes import BaseClass, Key, Node
from multiscale_runs.counts import Counter, significant_strips
from multiscale_runs.graphs import good_continuations, significance_graph
from multiscale_runs.inputs.limits import Limits
from multiscale_runs.runs import longest_run
from multiscale_runs.significance import Significance

if TYPE_CHECKING:
    from multiscale_runs.inputs.settings import Settings


@dataclass(eq=False)
class ClassSearch:
    """The steps for one class. Each is taken when it is first needed, and kept."""

    grid: Ints
    count: Counter
    significance: Significance
    limits: Limits

    @property
    def strip_class(self) -> BaseClass:
        return self.significance.strip_class

    @cached_property
    def strips(self) -> pd.DataFrame:
        return significant_strips(self.count, self.significance, self.limits)

    @cached_property
    def edges(self) -> Ints:
        return self.edges_of(self.strips)

    def edges_of(self, strips: pd.DataFrame) -> Ints:
        def check(edges: int) -> None:
            self.limits.check_graph(len(strips) + edges, self.strip_class)

        edges = good_continuations(strips, self.strip_class, check)
        check(len(edges))
        return edges

    def graph(self) -> nx.DiGraph[Node]:
        return significance_graph(self.strips, self.edges, self.strip_class)

    @cached_property
    def run(self) -> list[Node]:
        return self.best_run(self.graph()) if len(self.strips) else []

    def best_run(self, graph: nx.DiGraph[Node]) -> list[Node]:
        return self.strip_class.without_repeats(longest_run(graph))

    def rank(self, graph: nx.DiGraph[Node], run: list[Node]) -> tuple[float, ...]:
        """Of two runs of the class, the better has the greater rank."""
        return len(run), sum(graph.nodes[strip]["count"] for strip in run)

    def held_by(self, strips: Iterable[Node]) -> Mask:
        """Say which points lie in any of `strips`."""
        held = np.zeros(len(self.grid), dtype=bool)
        for strip in strips:
            held |= self.strip_class.holds(strip, self.grid)
        return held

    def counted(self, strips: list[Node]) -> pd.DataFrame:
        """A table like `strips`, of any strips of the class."""
        counts = [self.strip_class.count_in(strip, self.grid) for strip in strips]
        return self.strip_class.table(strips).assign(count=np.array(counts, np.int64))

    def reuse_counts(self, other: ClassSearch) -> None:
        """Take the strips from a search at a lower threshold, if that has counted them."""
        if "strips" in vars(other) and other.significance.shift <= self.significance.shift:
            significant = other.strips["count"] > self.significance.thresholds(other.strips)
            self.strips = other.strips[significant].reset_index(drop=True)


class Search:
    """Every class of one cloud, and the best run among them."""

    class_search = ClassSearch

    def __init__(self, grid: Ints, settings: Settings) -> None:
        self.grid, self.settings = grid, settings
        count, density = settings.family.counter(grid), settings.background.density_for(grid)
        self.classes: dict[Key, ClassSearch] = {
            strip_class.key: self.class_search(
                grid, count, settings.significance(strip_class, density), settings.limits
            )
            for strip_class in settings.classes
        }

    def class_of(self, strip: Node) -> ClassSearch:
        return self.classes[self.settings.classes[0].key_of(strip)]

    @cached_property
    def run(self) -> list[Node]:
        """The longest run of the finest class that reaches the greatest length."""
        # Most clouds need class 1. If that is too much work, say so before the finer classes.
        self.settings.limits.check_work(self.settings.n, self.settings.classes[:2][-1])
        best: list[Node] = []
        for search in reversed(self.classes.values()):
            # A class with too few columns to do better is not counted at all. That skips the
            # coarsest classes, which cost the most.
            if search.strip_class.most_strips > len(best) and len(search.run) > len(best):
                best = search.run
        return best

    @property
    def finished(self) -> bool:
        return "run" in vars(self)

    @property
    def statistic(self) -> float:
        """The paper's Lₙᵐᵃˣ."""
        return len(self.run)
