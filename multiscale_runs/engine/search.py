"""§3, steps 1 to 3 for one cloud. The user's data and every null cloud go through this code."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import pandas as pd

from multiscale_runs.basics import Ints, Mask
from multiscale_runs.engine.classes import BaseClass, Node, Table
from multiscale_runs.engine.graphs import good_continuations, significance_graph
from multiscale_runs.engine.limits import Limits
from multiscale_runs.engine.refusal import has_path, may_have_run, run_needed
from multiscale_runs.engine.runs import longest_run
from multiscale_runs.engine.significance import Significance, significant_strips


@dataclass(eq=False)
class ClassSearch:
    """The steps for one class. Each result is computed when it is first needed."""

    grid: Ints
    significance: Significance
    limits: Limits

    @property
    def strip_class(self) -> BaseClass:
        return self.significance.strip_class

    @cached_property
    def strips(self) -> pd.DataFrame:
        """Steps 1 and 2: the significant strips, with their counts."""
        return significant_strips(self.grid, self.significance, self.limits)

    def significant(self, strips: Table) -> Mask:
        """s(R) for any strips of the class, given their counts."""
        return self.significance.significant(strips)

    @cached_property
    def edges(self) -> Ints:
        """The good continuations among the significant strips, as pairs of rows of `strips`."""
        return good_continuations(self.strips, self.strip_class, self.limits)

    def graph(self) -> nx.DiGraph[Node]:
        """The significance graph Σ(j). Each call builds a new one."""
        return significance_graph(self.strips, self.edges, self.strip_class)

    def best_run(self, graph: nx.DiGraph[Node]) -> list[Node]:
        """Step 3: the longest run in Σ(j), or in a subgraph of it."""
        return self.strip_class.without_repeats(longest_run(graph))

    @cached_property
    def run(self) -> list[Node]:
        """The best run of the class. It is empty if no strip is significant."""
        return self.best_run(self.graph()) if len(self.strips) else []

    @property
    def course(self) -> list[Node]:
        """The strips whose midlines are the initial curve for the estimate of §7.2."""
        return self.run


class Search:
    """Every class of one cloud, from coarse to fine, and the best run among them."""

    def __init__(self, classes: Iterable[ClassSearch]) -> None:
        self.classes = {search.strip_class.key: search for search in classes}

    @cached_property
    def run(self) -> list[Node]:
        """The longest run of the finest class that reaches the greatest length."""
        self.refuse_if_too_large()
        best: list[Node] = []
        for search in reversed(self.classes.values()):
            # A class with too few columns to do better is not counted at all. That skips the
            # coarsest classes, which cost the most.
            if search.strip_class.most_strips > len(best) and len(search.run) > len(best):
                best = search.run
        return best

    @cached_property
    def run_needed(self) -> int:
        """The length of a run that rules out every class beyond the limits; 0 if there is none."""
        searches = self.classes.values()
        return run_needed([each.significance for each in searches], next(iter(searches)).limits)

    def refuse_if_too_large(self, *, look: bool = True, at_least: int = 0) -> None:
        """Raise `LimitError` for a class that is too much work, unless a finer one rules it out.

        Without `look`, the caller knows that none does. A run must also have `at_least` strips.
        """
        needed = self.run_needed and max(self.run_needed, at_least)
        for each in reversed(self.classes.values()) if needed else ():
            if each.strip_class.most_strips <= self.run_needed:
                each.limits.check_work(each.significance.n, each.strip_class)
                continue
            possible = look and may_have_run(each.grid, each.significance, needed, each.limits)
            if possible and has_path(len(each.strips), each.edges, needed):
                return

    @property
    def finished(self) -> bool:
        """Whether `run` has been computed."""
        return "run" in vars(self)

    @property
    def statistic(self) -> float:
        """The paper's Lₙᵐᵃˣ."""
        return len(self.run)
