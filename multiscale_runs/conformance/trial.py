"""Put the cases to a candidate, and record what it gets wrong."""

import sys
import time
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from multiscale_runs.analysis.analysis import study_of
from multiscale_runs.basics import plural
from multiscale_runs.conformance.candidates import Asker
from multiscale_runs.conformance.compare import Difference, Judge, first_difference, path_fault
from multiscale_runs.conformance.diagnosis import diagnose_difference, diagnose_no_answer
from multiscale_runs.conformance.protocol import (
    KINDS,
    Answer,
    Case,
    NoAnswer,
    analysis_of,
    answer_of,
    as_line,
    is_paper,
    with_defaults,
)
from multiscale_runs.conformance.verdict import Failure
from multiscale_runs.engine import LimitError

LONG = 1.5  # seconds for one cloud, after which the timings stop growing
INSTANT = 1e-4  # seconds: a shorter time is lost in that of the start
NOTHING = Case("start-up", "one point gives the same answer", np.zeros((1, 2)), 0, 0, 0)


@dataclass(eq=False)
class Trial:
    """The state of one call of `verify`: the candidate's answers, and their faults so far."""

    ask: Asker
    require: Collection[str]
    repeat: int
    tolerance: float

    answers: dict[Case, Answer] = field(default_factory=dict)
    differences: dict[Case, Difference] = field(default_factory=dict)
    unstable: dict[Case, str] = field(default_factory=dict)  # with what shows it
    broken: tuple[Case, NoAnswer] | None = None
    lines: Counter[str] = field(default_factory=Counter)  # the number wanted, of each kind
    timed: int = 0  # the number of cases that were timed
    candidate_seconds: float = 0.0
    reference_seconds: float = 0.0

    @property
    def kinds(self) -> list[str]:
        """The kinds of line to check. A kind that is printed in any case is checked in all."""
        return [k for k in KINDS if k in self.require or any(a[k] for a in self.answers.values())]

    @property
    def judge(self) -> Judge:
        return Judge(self.kinds, self.tolerance)

    @property
    def clean(self) -> bool:
        return bool(self.kinds) and not (self.differences or self.unstable or self.broken)

    def run(self, cases: list[Case], progress: bool) -> None:
        """Ask for every answer, and then check them. Only then are the `kinds` known."""
        from tqdm import tqdm

        def shown(cases: Iterable[Case], step: str) -> Iterable[Case]:
            return tqdm(
                cases,
                step,
                unit="case",
                delay=5,
                leave=False,
                disable=None if progress and sys.stderr else True,
            )

        others = {}
        for case in shown(cases, "Asking"):
            others[case] = self._asked(case, self.repeat)
            if self.broken:
                break
        judge = self.judge
        for case in shown(self.answers, "Checking"):
            self._check(judge, case, others[case])

    def timings(self, cases: Iterable[Case], method: str, every: bool) -> list[dict[str, float]]:
        """Time each case by the best of three tries, less the time for a single point.

        Unless `every` case is wanted, it stops after one that takes either side long.
        """
        rows: list[dict[str, float]] = []
        judge, start_up = self.judge, 0.0
        nothing = with_defaults(replace(NOTHING, method=method)) if method != "longest" else NOTHING
        for case in chain([nothing], cases):
            slow = rows and max(rows[-1]["candidate"], rows[-1]["reference"]) > LONG
            if (slow and not every) or not self.clean:
                break
            self.timed += 1
            others, theirs = [], float("inf")
            for _ in range(max(3, self.repeat)):
                if not self.broken:
                    started = self.ask.cpu_seconds()
                    others += self._asked(case, 1)
                    theirs = min(theirs, self.ask.cpu_seconds() - started)
            ours = 0.0 if self.broken else self._check(judge, case, others)
            if case is nothing:
                start_up = theirs
            elif self.clean:
                theirs = max(INSTANT, theirs - start_up)
                times = {"candidate": theirs, "reference": ours, "ratio": ours / theirs}
                rows.append({"n": len(case.points), **times, "start_up": start_up})
        return rows

    def outcome(self, shrinking: bool) -> tuple[str, list[Case], Failure | None]:
        """The verdict, the cases that failed, and one failure explained."""
        differences, broken = self.differences, self.broken
        case = min(
            differences,
            key=lambda c: (KINDS.index(differences[c].kind), c.count_threshold == 0, len(c.points)),
            default=None,
        )
        if case and not self.unstable:  # before a rule is blamed, see that the fault recurs
            self.ask.stop()
            self._compare(self.judge, case, [self._try(case) for _ in range(2)])
        if self.unstable:
            case = min(self.unstable, key=lambda each: len(each.points))
            cause = (
                "Look for a race, for memory that is never set, or for state that a case leaves."
            )
            failed = list({**self.unstable, **differences})
            return "unstable", failed, Failure(case=case, explanation=[self.unstable[case], cause])
        if case:
            failure = diagnose_difference(
                self.ask, self.judge, case, differences, self.answers, shrinking=shrinking
            )
            if broken:
                note = f"The run ended early, at {broken[0]} ({broken[1].verdict}). {broken[1]}"
                failure = replace(failure, explanation=[*failure.explanation, note])
            return "differs", [*differences, *(broken[:1] if broken else ())], failure
        if broken:
            failure = diagnose_no_answer(self.ask, *broken, list(self.answers), shrinking=shrinking)
            return broken[1].verdict, [broken[0]], failure
        if not self.kinds:
            cases = list(self.answers)
            silence = Failure(case=cases[0], explanation=["It printed nothing, for any case."])
            return "silent", cases, silence
        return "passed", [], None

    def _try(self, case: Case) -> Answer | NoAnswer:
        try:
            return self.ask(case)
        except NoAnswer as error:
            return error

    def _asked(self, case: Case, times: int) -> list[Answer | NoAnswer]:
        """Ask several times. Keep the first answer, and return any others."""
        others = []
        for _ in range(times):
            tried = self._try(case)
            self.candidate_seconds += self.ask.seconds
            if isinstance(tried, dict) and self.answers.setdefault(case, tried) == tried:
                continue
            others.append(tried)
            if isinstance(tried, NoAnswer) and tried.verdict in ("timed out", "flooded"):
                break
        if case not in self.answers and isinstance(others[0], NoAnswer):
            self.broken = case, others[0]
        return others

    def _check(self, judge: Judge, case: Case, others: list[Answer | NoAnswer]) -> float:
        """Compare a case's answer with the reference, and return the reference's CPU time."""
        analysis = analysis_of(case)
        study, run, cause = study_of(analysis), self.answers[case]["run"], ""
        if not set(judge.kinds) <= {"statistic", "run"}:
            cause = " Print only the statistic and a run, so that fewer classes are needed."
        try:
            # The candidate's run, if it is one, says at once which classes have to be counted.
            if is_paper(case) and 0 < len(run) < study.search.run_needed:
                cause = cause or f" The candidate's run has only {plural(len(run), 'strip')}."
                study.search.refuse_if_too_large(look=bool(path_fault(study, run)[0]))
            started = time.process_time()
            wanted = answer_of(analysis, judge.kinds)
        except LimitError as error:
            message = f"The case {case} is too large for the reference.{cause} {error}"
            raise LimitError(message) from None
        seconds = time.process_time() - started
        self.reference_seconds += seconds
        self.lines.update({kind: len(rows) for kind, rows in wanted.items()})
        if found := judge.difference(analysis, self.answers[case], wanted):
            self.differences[case] = found
        self._compare(judge, case, others)
        return seconds

    def _compare(self, judge: Judge, case: Case, others: list[Answer | NoAnswer]) -> None:
        """Mark a case as unstable if `others` contradict its first answer. Right ones never do."""
        for other in others:
            if isinstance(other, NoAnswer):
                self.unstable[case] = f"It answered once, and another time did not. {other}"
                continue
            found, before = judge.difference(analysis_of(case), other), self.differences.get(case)
            changed = first_difference(self.answers[case], other, judge.kinds)
            if bool(found) != bool(before) or (found and changed):
                said = changed or found or self.differences[case]
                runs = self.answers[case]["run"], other["run"]
                one, two = (
                    "; ".join(as_line(said.kind, row) for row in rows[:6]) or "no such line"
                    for rows in ((said.wanted, said.got) if changed else runs)
                )
                self.unstable[case] = f"For this same input it gave: {one}. Another time: {two}."
