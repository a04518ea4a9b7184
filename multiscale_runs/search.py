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
from multiscale_runs.limits import Limits
from multiscale_runs.runs import longest_run
from multiscale_runs.settings import Settings
from multiscale_runs.significance import Significance
from multiscale_runs.strips import ONE, Strip, StripClass


@dataclass(eq=False)
class ClassSearch:
    """The steps for one class. Each is taken when it is first needed, and kept."""

    grid: Ints
    significance: Significance
    limits: Limits

    @property
    def strip_class(self) -> StripClass:
        return self.significance.strip_class

    @cached_property
    def strips(self) -> pd.DataFrame:
        return significant_strips(self.grid, self.significance, self.limits)

    @cached_property
    def edges(self) -> Ints:
        def check(edges: int) -> None:
            self.limits.check_graph(len(self.strips) + edges, self.strip_class)

        edges = good_continuations(self.strips, check)
        check(len(edges))
        return edges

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
        if "strips" in vars(other) and other.significance.shift <= self.significance.shift:
            significant = other.strips["count"] > self.significance.thresholds(other.strips)
            self.strips = other.strips[significant].reset_index(drop=True)


class Search:
    """Every class of one cloud, and the best run among them."""

    def __init__(self, grid: Ints, settings: Settings) -> None:
        self.settings = settings
        density = settings.background.density_for(grid / ONE)
        self.classes = {
            strip_class.j: ClassSearch(
                grid,
                Significance(strip_class, settings.n, settings.shift, density),
                settings.limits,
            )
            for strip_class in settings.classes
        }

    @cached_property
    def run(self) -> list[Strip]:
        """The longest run of the finest class that reaches the greatest length."""
        # Most clouds need class 1. If that is too much work, say so before the finer classes.
        self.settings.limits.check_work(self.settings.n, self.settings.classes[:2][-1])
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
