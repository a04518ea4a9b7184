"""What `verify` found, as data and as text."""

import textwrap
from dataclasses import asdict, dataclass, field

from multiscale_runs.basics import plural
from multiscale_runs.conformance.protocol import FIELDS, Case

FORMAT_VERSION = 1
MOST_LINES = 24


@dataclass(frozen=True, kw_only=True)
class Failure:
    """The one failure that a `Report` explains.

    Attributes
    ----------
    case : Case
        The failing input, made as small as `verify` could make it.
    explanation : list of str
        Sentences that say what went wrong, and why the wanted lines are right.
    stage : str or None
        The earliest kind of line that differs, such as "strip" or "edge". It is None if there was
        no answer to compare, or if the answers varied.
    wanted, got : list of str
        The reference's and the candidate's lines about the first strip, edge or class that differs.
    mistakes : list of str
        The known mistake that would give exactly the candidate's answers, if only one would.
        Otherwise it is empty.
    saved : str or None
        The JSON file that holds the case, if it was saved.
    replay : str or None
        A command, or a line of Python, that runs the saved case again.
    """

    case: Case
    explanation: list[str]
    stage: str | None = None
    wanted: list[str] = field(default_factory=list)
    got: list[str] = field(default_factory=list)
    mistakes: list[str] = field(default_factory=list)
    saved: str | None = None
    replay: str | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Report:
    """The outcome of `verify`.

    Print it to read it. It is true if the candidate passed.

    Attributes
    ----------
    verdict : str
        "passed", "differs", "crashed", "timed out", "flooded", "nonsense", "silent" or "unstable".
        docs/verify.md says what each means.
    cases : int
        The number of cases within the candidate's limits, with any that were timed.
    cases_run : int
        The number of those that were run. A case that gets no answer ends the run.
    failed : list of str
        The names of the cases that failed.
    checked : dict of str to int
        For each kind of line that was compared, the number of lines that were wanted.
    candidate_seconds, reference_seconds : float
        The time that each took in all. The candidate's includes starting it.
    failure : Failure or None
        One failure, explained.
    left_out : list of str
        The names of the cases beyond the candidate's stated limits.
    largest : dict
        The largest n, J and S of the other cases, under "points", "depth" and "slope".
    speed : list of dict
        For each cloud that was timed: its "n"; the CPU seconds for the "candidate", the
        "reference" and the candidate's "start_up"; and the "ratio" of the reference's time to the
        candidate's.
    kinds : list of str
        The kinds of line that these cases can check.
    caveats : list of str
        Reasons why a pass means less than it seems to.
    """

    verdict: str
    cases: int
    cases_run: int
    failed: list[str]
    checked: dict[str, int]
    candidate_seconds: float
    reference_seconds: float
    failure: Failure | None
    left_out: list[str] = field(default_factory=list)
    largest: dict[str, float] = field(default_factory=dict)
    speed: list[dict[str, float]] = field(default_factory=list)
    kinds: list[str] = field(default_factory=lambda: list(FIELDS["longest"]))
    caveats: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        """Whether the candidate agreed with the reference on every case."""
        return self.verdict == "passed"

    @property
    def not_checked(self) -> list[str]:
        """The kinds of line that were not compared, because the candidate never gave them."""
        return [kind for kind in self.kinds if kind not in self.checked]

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, object]:
        """Return what ``verify --json`` prints.

        Returns
        -------
        dict
            The attributes as plain data, with `format_version`, `passed` and `not_checked`. In
            `failure`, `case` is the case's name and `input` is its text.
        """
        record = asdict(self)
        if self.failure:
            record["failure"].update(case=self.failure.case.name, input=self.failure.case.input)
        extras = {"passed": self.passed, "not_checked": self.not_checked}
        return {"format_version": FORMAT_VERSION, **record, **extras}

    def __repr__(self) -> str:
        checked = ", ".join(f"{kind} ({lines:,})" for kind, lines in self.checked.items())
        lines = [self._headline(), *(textwrap.fill(caveat, 100) for caveat in self.caveats)]
        lines.append(f"Lines checked: {checked or 'none'}.")
        if self.not_checked:
            lines.append(f"Not checked, since never printed: {', '.join(self.not_checked)}.")
        lines.append(
            f"Time: {self.candidate_seconds:.2f} s for the candidate, with any start-up; "
            f"{self.reference_seconds:.2f} s for the reference, with the same lines."
        )
        if self.largest:
            reach = "Sizes: up to n = {points:,}, J = {depth} and S = {slope:g}."
            lines.append(reach.format(**self.largest))
        if self.left_out:
            names = _some(self.left_out, 3, ", ")
            lines.append(f"Left out, as beyond its limits: {len(self.left_out)} ({names}).")
        lines += _speed_table(self.speed)
        if self.failure:
            lines += [f"Failed: {_some(self.failed, 8, ', ')}", "", *_describe(self.failure)]
        return "\n".join(lines)

    def _headline(self) -> str:
        if self.passed:
            of = f" of {self.cases + len(self.left_out):,}" if self.left_out else ""
            return f"PASSED: {plural(self.cases, 'case')}{of}."
        if self.verdict == "unstable":
            return "FAILED: unstable. Its answers to the same input differ between runs."
        if self.failure and self.failure.stage:
            return (
                f"FAILED: {len(self.failed)} of {plural(self.cases_run, 'case')} run. "
                f"The earliest stage that differs is: {self.failure.stage}."
            )
        unrun = self.cases - self.cases_run
        rest = f"; {plural(unrun, 'case')} not run" if unrun else ""
        return f"FAILED: {self.verdict}, in case {self.cases_run} of {self.cases}{rest}."


def _speed_table(rows: list[dict[str, float]]) -> list[str]:
    if not rows:
        return []
    lines = ["", f"CPU time, without {1000 * rows[0]['start_up']:.0f} ms for each start:"]
    lines.append(f"{'n':>9}{'candidate':>15}{'reference':>15}{'ratio':>10}")
    for row in rows:
        times = (f"{1000 * row[name]:>12,.1f} ms" for name in ("candidate", "reference"))
        lines.append(f"{row['n']:>9,}{''.join(times)}{row['ratio']:>10,.1f}")
    return lines


def _describe(failure: Failure) -> list[str]:
    case = failure.case
    header, *points = case.input.splitlines()
    numbered = [
        f"{point[:70]:<47} point {i}" for i, point in enumerate(points[:MOST_LINES], start=1)
    ]
    purpose = case.rule if case.name.endswith(".shrunk") else f"made to check that {case.rule}"
    lines = [f"Case {case.name}: {purpose}.", f"  {header:<48}n J S N*"]
    lines += [f"  {line}" for line in numbered]
    if len(points) > MOST_LINES:
        lines.append(f"  and {len(points) - MOST_LINES:,} more points")
    lines.append("")
    if failure.stage:
        lines.append(f"Wanted: {_some(failure.wanted, 6, '; ')}")
        lines += [f"Got:    {_some(failure.got, 6, '; ')}", ""]
    for sentence in failure.explanation:
        lines.append(sentence if "\n" in sentence else textwrap.fill(sentence, 100))
    if failure.mistakes:
        lines += ["", f"Known mistake that gives this output: {failure.mistakes[0]}."]
    if failure.saved:
        lines += ["", f"Saved as {failure.saved}, with the bare input beside it as .txt."]
    if failure.replay:
        lines.append(f"Replay: {failure.replay}")
    return lines


def _some(items: list[str], most: int, separator: str) -> str:
    more = [f"and {len(items) - most} more"] if len(items) > most else []
    return separator.join(items[:most] + more) or "(no such line)"
