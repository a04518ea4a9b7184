"""The paper's method: one depth, one threshold, and a run is worth its length.

Another method overrides what differs.
"""

from __future__ import annotations

from collections.abc import Iterable

import networkx as nx

from multiscale_runs.basics import Floats, Ints, plural
from multiscale_runs.engine import BaseClass, ClassSearch, Limits, Node, Search, Significance, Table
from multiscale_runs.families.family import Family
from multiscale_runs.families.uneven import Landscape


class Method:
    name = "longest"
    whole = True  # whether the statistic is a number of strips
    by_count = True  # whether a strip is significant by its own count, whatever the others hold
    least = 0.0  # the statistic of a cloud in which nothing stands out at all
    families: tuple[str, ...] | None = None  # those that can have it; None for all

    # For reports:
    as_much = "a run at least this long"
    best = "longest run"
    worth = ""  # a sentence, with a place for the statistic
    symbol = "L"
    measure = "strips in the longest run"
    hint = "The method heaviest (--method heaviest) finds fainter and thicker curves."

    def classes(self, family: Family, depth: int, max_slope: float, n: int) -> list[BaseClass]:
        return family.classes(depth, max_slope, n)

    def tail(self, family: Family, strip_class: BaseClass) -> float:
        """The chance that a strip is significant."""
        return family.budget.tail

    def significance(
        self, family: Family, strips: BaseClass, n: int, shift: int, density: Landscape | None
    ) -> Significance:
        return family.significance(strips, n, self.tail(family, strips), shift, density)

    def search(self, grid: Ints, thresholds: Iterable[Significance], limits: Limits) -> Search:
        return Search(ClassSearch(grid, each, limits) for each in thresholds)

    def rank(self, graph: nx.DiGraph[Node], run: list[Node]) -> tuple[float, ...]:
        """Of two runs of a class, the better has the greater rank."""
        return len(run), sum(graph.nodes[strip]["count"] for strip in run)

    def merit(self, search: ClassSearch, graph: nx.DiGraph[Node], run: list[Node]) -> float:
        """Of runs in different classes, the better has more merit. `graph` is the whole class's."""
        return len(run)

    def columns(self, search: ClassSearch, strips: Table) -> dict[str, Floats]:
        """What a table says about each strip, beside its count."""
        return {}

    def totals(self, search: ClassSearch, run: Table) -> dict[str, float]:
        """What the summary says about a class's run, beside its length."""
        return {}

    def describe(self, statistic: float) -> str:
        return f"longest run {plural(statistic, 'strip')}"


LONGEST = Method()
