"""§3 for one cloud on the grid. The user's data and every simulated cloud take this same path."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.arrays import Ints, Mask
from multiscale_runs.counts import significant_strips
from multiscale_runs.graphs import good_continuations, significance_graph
from multiscale_runs.runs import longest_run
from multiscale_runs.settings import Settings
from multiscale_runs.strips import Strip, StripClass


@dataclass(eq=False)
class ClassSearch:
    """The steps for one class. Each is taken when it is first needed, and kept."""

    grid: Ints
    strip_class: StripClass
    count_threshold: int

    @cached_property
    def strips(self) -> pd.DataFrame:
        return significant_strips(self.grid, self.strip_class, self.count_threshold)

    @cached_property
    def edges(self) -> Ints:
        return good_continuations(self.strips)

    def graph(self) -> nx.DiGraph[Strip]:
        return significance_graph(self.strips, self.edges)

    @cached_property
    def run(self) -> list[Strip]:
        return longest_run(self.graph()) if len(self.strips) else []

    def held_by(self, strips: Iterable[Strip]) -> Mask:
        """Say which points lie in any of `strips`."""
        held = np.zeros(len(self.grid), dtype=bool)
        for strip in strips:
            held |= self.strip_class.holds(strip, self.grid)
        return held

    def reuse_counts(self, other: ClassSearch) -> None:
        """Take the strips from a search at a lower threshold, if that has counted them."""
        if "strips" in vars(other) and other.count_threshold <= self.count_threshold:
            significant = other.strips["count"] > self.count_threshold
            self.strips = other.strips[significant].reset_index(drop=True)


class Search:
    """Every class of one cloud, and the best run among them."""

    def __init__(self, grid: Ints, settings: Settings) -> None:
        self.classes = {
            strip_class.j: ClassSearch(grid, strip_class, settings.count_threshold)
            for strip_class in settings.classes
        }

    @cached_property
    def run(self) -> list[Strip]:
        """The longest run of the finest class that reaches the greatest length."""
        best: list[Strip] = []
        for search in reversed(self.classes.values()):
            # A class with too few columns to do better is not counted at all. That skips the
            # coarsest classes, which cost the most.
            if search.strip_class.columns > len(best) and len(search.run) > len(best):
                best = search.run
        return best

    @property
    def statistic(self) -> int:
        """The paper's Lₙᵐᵃˣ."""
        return len(self.run)
