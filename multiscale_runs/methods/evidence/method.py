"""The method "evidence", as the floors above see it: its classes, its bound and its words."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.engine import (
    BaseClass,
    ClassSearch,
    Limits,
    Node,
    Search,
    Significance,
    StripClass,
    Table,
)
from multiscale_runs.families.family import Family
from multiscale_runs.families.uneven import Landscape
from multiscale_runs.methods.bounds import TINY, Bound
from multiscale_runs.methods.evidence.ratios import PixelRatios, PointRatios
from multiscale_runs.methods.evidence.search import DECIMALS, LEAST_LOG, SummedClass, SummedSearch
from multiscale_runs.methods.evidence.shares import LEAST_SHARE
from multiscale_runs.methods.evidence.surroundings import AmongPixels, AmongPoints
from multiscale_runs.methods.flanks import Criterion
from multiscale_runs.methods.longest import Method

RATIOS: dict[str, type[PointRatios | PixelRatios]] = {  # for each family that can have the method
    "graph": PointRatios,
    "planar": PointRatios,
    "image": PixelRatios,
}

# Which classes are summed. Each further one would dilute the mean.
DEEPER = 2  # the greatest depth is J + 2, at which a strip expects half a point
SHALLOWEST = 6  # but it is at least 6, so that even a small cloud has strips that can bend
THICKEST, THINNEST = 1 / 8, 1 / 256  # the range of a strip's thickness
MOST_COLUMNS = 32

SHARE = Criterion(
    "share",
    LEAST_SHARE,
    f"at least {LEAST_SHARE}",
    "too small a share",
    # It is not rounded up to what it needs.
    lambda p: f"but has a share of {min(p, 0.99 * LEAST_SHARE):.2g}, and needs {LEAST_SHARE}",
)


def markov_bound(log_evidence: float) -> float:
    """Markov's inequality: if E has a mean of at most 1, then P(ln E ≥ s) ≤ exp(−s).

    The statistic has been rounded, perhaps upwards, so s is taken a little lower.
    """
    return max(math.exp(-max(0.0, log_evidence - 10.0**-DECIMALS)), TINY)


class Evidence(Method):
    name, whole = "evidence", False
    by_count, least, e_value = False, LEAST_LOG, True
    undoes_rounding = keeps_stars = allows_long_clumps = True
    local_points, local_pixels = AmongPoints, AmongPixels
    families = tuple(RATIOS)
    as_much, best = "this much evidence", "likeliest run"
    worth = " The log evidence of all runs is {:.1f}."
    symbol, measure, hint = "ln E", "log of the evidence", ""

    def classes(self, family: Family, depth: int, max_slope: float, n: int) -> list[BaseClass]:
        every = family.classes_at(range(max(depth + DEEPER, SHALLOWEST) + 1), max_slope, n)
        return [c for c in every if not isinstance(c, StripClass) or _worth_summing(c)]

    def significance(
        self, family: Family, strips: BaseClass, n: int, shift: int, density: Landscape | None
    ) -> Significance:
        return RATIOS[family.name](strips, n, family.budget.tail, shift, density)

    def search(self, grid: Ints, thresholds: Iterable[Significance], limits: Limits) -> Search:
        return SummedSearch(SummedClass(grid, each, limits) for each in thresholds)

    def bound(self, laws: Iterable[Significance], *, uniform: bool, pinned: int) -> Bound:
        """It holds for any known density. The ratios themselves leave out the pinned points."""
        return markov_bound

    def rank(self, graph: nx.DiGraph[Node], run: list[Node]) -> tuple[float, ...]:
        steps = sum(graph.edges[edge]["weight"] for edge in pairwise(run))
        first, last = graph.nodes[run[0]], graph.nodes[run[-1]]
        return (first["start"] + first["score"] + steps + last["stop"],)

    def merit(self, search: ClassSearch, graph: nx.DiGraph[Node], run: list[Node]) -> float:
        """ln E of the class, less the log of the odds of the class's own best run against `run`."""
        assert isinstance(search, SummedClass)
        return search.log_evidence - (self.rank(graph, search.run)[0] - self.rank(graph, run)[0])

    def columns(self, search: ClassSearch, strips: Table) -> dict[str, Floats]:
        assert isinstance(search, SummedClass)
        return search.measures(strips)

    def totals(self, search: ClassSearch, run: Table) -> dict[str, float]:
        assert isinstance(search, SummedClass)
        return {"score": max(LEAST_LOG, search.log_evidence)}

    def priors(self, search: ClassSearch, strips: pd.DataFrame, edges: Ints) -> dict[str, Floats]:
        graph, nodes = search.graph(), search.strip_class.nodes(strips)
        ends = {end: np.array([graph.nodes[n][end] for n in nodes]) for end in ("start", "stop")}
        return ends | {"weight": np.array([graph[nodes[a]][nodes[b]]["weight"] for a, b in edges])}

    def criterion(self, search: ClassSearch) -> Criterion:
        return SHARE

    def linked(
        self, search: ClassSearch, end: Node, near: list[Node], backwards: bool
    ) -> list[Node]:
        """A corner has no edge, if the runs of the class's sum turn no corners."""
        graph, within_reach = search.graph(), set(near)
        return [n for n in (graph.pred if backwards else graph.succ)[end] if n in within_reach]

    def why_not_taken(self, search: ClassSearch, linked: list[Node]) -> tuple[str, list[Node]]:
        shares = self.columns(search, search.strip_class.table(linked))["share"]
        best = linked[shares.argmax()]
        return (
            "to go on would make it less likely, or retrace it. Of the significant strips there, "
            f"{best} has the largest share, {shares.max():.2g}."
        ), [best]

    def describe(self, statistic: float) -> str:
        return f"log evidence {statistic:.1f}"


EVIDENCE = Evidence()


def _worth_summing(strips: StripClass) -> bool:
    """Strips that are at least twice as long as thick. The thinnest serve only near-lines."""
    thinnest = THINNEST if strips.columns <= 2 else 2 * THINNEST
    elongated = thinnest <= strips.thickness <= min(THICKEST, strips.width / 2)
    return elongated and strips.columns <= MOST_COLUMNS
