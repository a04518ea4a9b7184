"""Where an answer first differs from the wanted one."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx

from multiscale_runs.analysis.analysis import Analysis, study_of
from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import InputError
from multiscale_runs.conformance.protocol import KINDS, Answer, Numbers, answer_of
from multiscale_runs.engine import Node
from multiscale_runs.engine.graphs import good_continuations

# How many of a line's leading numbers say what it is about. The rest are its value.
_KEY_LENGTH = {"strip": 4, "edge": 6, "length": 1, "statistic": 0}


@dataclass(frozen=True)
class Difference:
    """The lines of one kind that differ. `wanted` and `got` are all those about the first thing."""

    kind: str
    wanted: list[Numbers]
    got: list[Numbers]
    others: int = 0


def first_difference(wanted: Answer, got: Answer, kinds: Collection[str]) -> Difference | None:
    """Compare the given kinds of line whole, in any order; but not runs, as many are right."""
    for kind, size in _KEY_LENGTH.items():
        if kind not in kinds or sorted(wanted[kind]) == sorted(got[kind]):
            continue
        ours, theirs = Counter(wanted[kind]), Counter(got[kind])
        keys = {row[:size] for row, _ in ours.items() ^ theirs.items()}
        key = min(keys)
        about = ([row for row in answer[kind] if row[:size] == key] for answer in (wanted, got))
        return Difference(kind, next(about), next(about), others=len(keys) - 1)
    return None


@dataclass(frozen=True)
class Judge:
    """Holds answers to the reference: in these `kinds` of line, and scores within `tolerance`."""

    kinds: Collection[str] = KINDS
    tolerance: float = 0.0

    def difference(
        self, analysis: Analysis, got: Answer, wanted: Answer | None = None
    ) -> Difference | None:
        wanted = wanted or answer_of(analysis, self.kinds)
        if len(got["statistic"]) == 1 and self._reaches(analysis, got["statistic"][0][0]):
            got = {**got, "statistic": wanted["statistic"]}
        found = first_difference(wanted, got, self.kinds)
        if not found and "run" in self.kinds and self.run_fault(analysis, got["run"]):
            return Difference("run", wanted["run"], sorted(got["run"]))
        return found

    def run_fault(self, analysis: Analysis, run: list[Numbers]) -> tuple[str, list[Numbers]] | None:
        """Say why `run` is no best run: a `strip`, a `step` between two, or its `worth`."""
        study, strips = study_of(analysis), []
        for row in sorted(run):
            try:
                strips.append(study.checked(row))
            except InputError:
                return "strip", [row]
        search = study.class_of(strips)
        strip_class, worth = search.strip_class, 0.0
        if strips:
            if strips[-1] not in strip_class:
                return "step", [strips[0], strips[-1]]
            table = search.strips.merge(strip_class.table(strips).drop_duplicates())
            nodes = strip_class.nodes(table)
            if missing := set(strips) - set(nodes):
                return "strip", [min(missing)]
            pairs = good_continuations(table, strip_class, search.limits)
            edges = {(nodes[a], nodes[b]) for a, b in pairs}
            layer = dict(zip(nodes, strip_class.layers(table), strict=True))
            for step in pairwise(sorted(strips, key=layer.__getitem__)):
                if step not in edges:
                    return "step", list(step)
            if not study.method.by_count:  # the statistic is a sum, and no one run's worth
                return (
                    None
                    if self._likeliest(study, sorted(strips, key=layer.__getitem__))
                    else ("worth", [])
                )
            worth = study.method.totals(search, table).get("score", len(strips))
        elif not study.method.by_count:
            return ("worth", []) if study.search.run else None
        return None if self._reaches(analysis, worth) else ("worth", [])

    def _likeliest(self, study: Study, run: list[Node]) -> bool:
        search = study.class_at(None)
        graph = search.graph()
        if not nx.is_path(graph, run):
            return False
        given, best = (study.method.rank(graph, each)[0] for each in (run, search.run))
        return best - given <= self.tolerance * max(1, abs(best))

    def _reaches(self, analysis: Analysis, value: float) -> bool:
        allowed = self.tolerance * max(1, analysis.statistic)
        return abs(value - analysis.statistic) <= (
            0 if study_of(analysis).method.whole else allowed
        )
