"""The paper's method: one depth, one threshold, and a run is worth its length.

Another method overrides what differs.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import networkx as nx
import pandas as pd

from multiscale_runs.basics import Floats, Ints, plural
from multiscale_runs.engine import BaseClass, ClassSearch, Limits, Node, Search, Significance, Table
from multiscale_runs.families.family import Family
from multiscale_runs.families.uneven import Landscape
from multiscale_runs.methods.bounds import Bound, LengthBound, ScoreBound, union_bound
from multiscale_runs.methods.flanks import CONTRAST, Criterion, Flanked, Scaled


class Method:
    """What the floors above may ask of any method. The answers here are the paper's."""

    name = "longest"
    whole = True  # whether the statistic is a number of strips
    by_count = True  # whether a strip is significant by its own count, whatever the others hold
    least = 0.0  # the statistic of a cloud in which nothing stands out at all
    families: tuple[str, ...] | None = None  # those that can have it; None for all
    class_bound: type[LengthBound | ScoreBound] = LengthBound
    e_value = False  # whether exp(statistic) has a null mean of at most 1, so its bound is tight

    # What it needs of the data and the null:
    undoes_rounding = False  # whether the data are spread over their steps, or the null is rounded
    keeps_stars = False  # whether it searches a prepared image with its stars
    allows_long_clumps = False  # whether, against a local background, it can tell them from curves
    local_points: type[Flanked] = Flanked  # the null model of a strip against a local background
    local_pixels: type[Scaled] = Scaled  # the same in an image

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
        """The null probability that a strip is significant."""
        return family.budget.tail

    def significance(
        self, family: Family, strips: BaseClass, n: int, shift: int, density: Landscape | None
    ) -> Significance:
        return family.significance(strips, n, self.tail(family, strips), shift, density)

    def search(self, grid: Ints, thresholds: Iterable[Significance], limits: Limits) -> Search:
        return Search(ClassSearch(grid, each, limits) for each in thresholds)

    def bound(self, laws: Iterable[Significance], *, uniform: bool, pinned: int) -> Bound | None:
        """§6: the proven bound against a known background, if there is a proof.

        `laws` has one for each class, and `pinned` points lie on the sides of a bounding box.
        """
        if not uniform:
            return None
        return partial(union_bound, [self.class_bound(law, pinned) for law in laws])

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

    def priors(self, search: ClassSearch, strips: pd.DataFrame, edges: Ints) -> dict[str, Floats]:
        """The log priors that a run would `start` or `stop` at each strip; each edge's `weight`."""
        return {}

    def criterion(self, search: ClassSearch) -> Criterion | None:
        """What else a strip needs in order to be significant, once it has enough points."""
        return CONTRAST if isinstance(search.significance, Flanked) else None

    def linked(
        self, search: ClassSearch, end: Node, near: list[Node], backwards: bool
    ) -> list[Node]:
        """Of some significant strips within reach of `end`, those that have an edge with it."""
        return near

    def why_not_taken(
        self, search: ClassSearch, linked: list[Node]
    ) -> tuple[str, list[Node]] | None:
        """Why a best run may end though edges lead on, if the method itself has a reason."""
        return None

    def describe(self, statistic: float) -> str:
        return f"longest run {plural(statistic, 'strip')}"


LONGEST = Method()
