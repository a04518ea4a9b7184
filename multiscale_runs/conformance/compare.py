"""Where an answer first differs from the wanted one."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import networkx as nx

from multiscale_runs.analysis.analysis import Analysis, study_of
from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import InputError
from multiscale_runs.conformance.protocol import KINDS, Answer, Numbers, answer_of
from multiscale_runs.engine import Node
from multiscale_runs.engine.graphs import good_continuations

# The part of a line's numbers that says what it is about. The rest is its value.
_SUBJECT = {kind: slice(None if kind == "edge" else -1) for kind in KINDS if kind != "run"}


@dataclass(frozen=True)
class Difference:
    """How two answers differ in one `kind` of line.

    A line's *subject* is what it is about: a strip, an edge or a class. `subjects` lists all those
    on which the answers differ. `wanted` and `got` are the lines about the first of them.
    """

    kind: str
    wanted: list[Numbers]
    got: list[Numbers]
    subjects: Sequence[Numbers] = ()


def first_difference(wanted: Answer, got: Answer, kinds: Collection[str]) -> Difference | None:
    """Return the earliest of these `kinds` of line in which two answers differ, if any.

    The order of the lines does not matter. Runs are not compared, since many runs can be right.
    """
    for kind, part in _SUBJECT.items():
        if kind not in kinds or sorted(wanted[kind]) == sorted(got[kind]):
            continue
        ours, theirs = Counter(wanted[kind]), Counter(got[kind])
        keys = sorted({row[part] for row, _ in ours.items() ^ theirs.items()})
        about = ([row for row in answer[kind] if row[part] == keys[0]] for answer in (wanted, got))
        return Difference(kind, next(about), next(about), keys)
    return None


def path_fault(study: Study, run: list[Numbers]) -> tuple[str | None, list[Any]]:
    """Return None and the strips in order, if they form a run. Otherwise as `Judge.run_fault`."""
    strips = []
    for row in sorted(run):
        try:
            strips.append(study.checked(row))
        except InputError:
            return "strip", [row]
    if not strips:
        return None, []
    search = study.class_of(strips)
    strip_class, distinct = search.strip_class, sorted(set(strips))
    if strips[-1] not in strip_class:
        return "step", [strips[0], strips[-1]]
    if study.method.by_count and "strips" not in vars(search):  # the class may be too large
        table = (table := study.counted(distinct))[search.significant(table)]
    else:
        table = search.strips.merge(strip_class.table(distinct))
    nodes = strip_class.nodes(table)
    if missing := set(strips) - set(nodes):
        return "strip", [min(missing)]
    edges = {(nodes[a], nodes[b]) for a, b in good_continuations(table, strip_class, search.limits)}
    strips.sort(key=dict(zip(nodes, strip_class.layers(table), strict=True)).__getitem__)
    gap = next((step for step in pairwise(strips) if step not in edges), None)
    return ("step", list(gap)) if gap else (None, strips)


@dataclass(frozen=True)
class Judge:
    """Compares answers with the reference, in these `kinds` of line and to this `tolerance`."""

    kinds: Collection[str] = KINDS
    tolerance: float = 0.0

    def difference(
        self, analysis: Analysis, got: Answer, wanted: Answer | None = None
    ) -> Difference | None:
        """Return the earliest difference of `got` from the reference's answer, if any."""
        wanted = wanted or answer_of(analysis, self.kinds)
        if len(got["statistic"]) == 1 and self._reaches(analysis, got["statistic"][0][0]):
            got = {**got, "statistic": wanted["statistic"]}
        scores = {row[:-1]: row for row in wanted["score"]}
        pairs = ((scores.get(row[:-1], row), row) for row in got["score"])
        got = {**got, "score": [a if self.close(a[-1], b[-1]) else b for a, b in pairs]}
        found = first_difference(wanted, got, self.kinds)
        if not found and "run" in self.kinds and self.run_fault(analysis, got["run"]):
            return Difference("run", wanted["run"], sorted(got["run"]))
        return found

    def run_fault(self, analysis: Analysis, run: list[Numbers]) -> tuple[str, list[Numbers]] | None:
        """Return None if `run` is a best run. Otherwise return its fault and the strips at fault.

        The fault is "strip" if a strip is not significant, and "step" if two are not joined by an
        edge. It is "statistic" if the strips form a run, but a better one exists.
        """
        study = study_of(analysis)
        fault, strips = path_fault(study, run)
        if fault:
            return fault, list(strips)
        search = study.class_of(strips)
        if not study.method.by_count:  # the statistic is a sum over all runs
            best = self._most_probable(study, strips) if strips else not study.search.run
        else:
            total: float = len(strips)
            if strips and not study.method.whole:
                total = study.method.totals(search, study.counted(strips))["score"]
            best = self._reaches(analysis, max(0, total))
        return None if best else ("statistic", [])

    def _most_probable(self, study: Study, run: list[Node]) -> bool:
        search = study.class_at(None)
        graph = search.graph()
        if not nx.is_path(graph, run):
            return False
        given, best = (study.method.rank(graph, each)[0] for each in (run, search.run))
        return given > best or self.close(best, given)

    def close(self, wanted: float, got: float) -> bool:
        """Whether |got − wanted| ≤ tolerance · max(1, |wanted|)."""
        return abs(got - wanted) <= self.tolerance * max(1, abs(wanted))

    def _reaches(self, analysis: Analysis, value: float) -> bool:
        """Whether `value` is the statistic: exactly for a length, or nearly for a score."""
        exact = study_of(analysis).method.whole
        return value == analysis.statistic if exact else self.close(analysis.statistic, value)
