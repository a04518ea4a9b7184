"""A case, an answer, and the lines and files in which they travel. See docs/verify.md."""

import json
import math
import operator
import os
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from multiscale_runs.analysis.analysis import Analysis, analyze, study_of
from multiscale_runs.basics import Floats, InputError
from multiscale_runs.basics.writing import write_text
from multiscale_runs.engine import ONE, Limits
from multiscale_runs.families import Bands
from multiscale_runs.methods.heaviest import DECIMALS

# The kinds of line in the algorithm's order, and for each method the numbers that they carry.
# T is a real number, and all the others are whole.
KINDS = "strip", "edge", "length", "score", "statistic", "run"
FIELDS = {
    "longest": {
        "strip": "j k l1 l2 count",
        "edge": "j k l1 l2 next_l1 next_l2",
        "length": "j L_j",
        "statistic": "L",
        "run": "j k l1 l2",
    },
    "heaviest": {
        "strip": "d j k l1 l2 count",
        "edge": "d j k l1 l2 next_l1 next_l2",
        "score": "d j T",
        "statistic": "T",
        "run": "d j k l1 l2",
    },
}
OTHER_FIELDS = {"statistic": "T", "run": "as longest_run gives them"}

Numbers = tuple[Any, ...]
Answer = dict[str, list[Numbers]]  # for every kind, the numbers of each line

LIMITS = Limits(work=1e12, graph=1e7)  # far above the usual, since a case is asked for whole
FORMAT_VERSIONS = 1, 2  # of a file of cases; in the second, a case may name its method


class NoAnswer(Exception):
    """The candidate gave nothing that could be compared. `verdict` says how it failed."""

    def __init__(self, verdict: str, message: str) -> None:
        super().__init__(message)
        self.verdict = verdict


@dataclass(frozen=True, eq=False)
class Case:
    """One input on which a program is checked.

    `cases`, `case_from` and `read_cases` make them. ``str(case)`` is its name.

    Attributes
    ----------
    name : str
        The name, which is permanent for the cases of `cases`.
    rule : str
        What the case was made to check.
    points : ndarray of shape (n, 2)
        The points. Each coordinate is a multiple of 2⁻³² in [0, 1).
    depth : int
        The depth J.
    max_slope : float
        The steepest slope S.
    count_threshold : int
        The count threshold N*.
    family : str or subclass of `families.Bands`, default "graph"
        As in `analyze`.
    method : str, default "longest"
        As in `analyze`. With another family, or with the method "evidence", `points` are that
        family's kind of data, and J, S and N* are the defaults for them.
    limits : Limits, optional
        How large a job the reference accepts. By default that is far more than `analyze` accepts,
        since a case may be asked for whole.

    Examples
    --------
    >>> case = Case("pair", "two points give a run", np.array([[0.25, 0.5], [0.75, 0.5]]), 1, 0, 0)
    >>> print(case.input)
    2 1 0 0
    0.25 0.5
    0.75 0.5
    >>> case.analyze().statistic
    2
    """

    name: str
    rule: str
    points: Floats = field(repr=False)
    depth: int
    max_slope: float
    count_threshold: int
    family: str | type[Bands] = "graph"
    method: str = "longest"
    limits: Limits = field(default=LIMITS, repr=False)

    def __str__(self) -> str:
        return self.name

    @property
    def input(self) -> str:
        """The text that a program reads on stdin. Every number reads back exactly as a float64."""
        slope = repr(float(self.max_slope)).removesuffix(".0")
        lines = [f"{len(self.points)} {self.depth} {slope} {self.count_threshold}"]
        lines += [" ".join(map(repr, point)) for point in self.points.tolist()]
        return "\n".join(lines) + "\n"

    def analyze(self) -> Analysis:
        """Analyze this input with the reference implementation.

        Returns
        -------
        Analysis
            It holds the right answer, and can explain it.
        """
        if not in_protocol(self):
            return analyze(self.points, family=self.family, method=self.method)
        return analyze(
            self.points,
            window=(0, 1, 0, 1),
            depth=self.depth,
            max_slope=self.max_slope,
            count_threshold=self.count_threshold,
            method=self.method,
            limits=self.limits,
        )


@lru_cache(maxsize=1)
def analysis_of(case: Case) -> Analysis:
    """The reference's analysis. The last is kept, since a failure asks many questions of one."""
    return case.analyze()


def in_protocol(case: Case) -> bool:
    """Whether commands and files can carry the case."""
    return case.family == "graph" and case.method in FIELDS


def is_paper(case: Case) -> bool:
    """Whether the case is one of the paper's own test."""
    return (case.family, case.method) == ("graph", "longest")


def fields_of(case: Case) -> dict[str, str]:
    """The kinds of line that answer a case, and the numbers of each."""
    return FIELDS[case.method] if in_protocol(case) else OTHER_FIELDS


def with_default_threshold(case: Case) -> Case:
    """The same points, J and S, with the N* that `analyze` chooses for them."""
    analysis = analyze(case.points, depth=case.depth, max_slope=case.max_slope, method=case.method)
    return replace(case, count_threshold=analysis.count_threshold)


def with_defaults(case: Case) -> Case:
    """The same points, with the J, S and N* that `analyze` chooses for them."""
    analysis = analyze(case.points, family=case.family, method=case.method)
    return replace(
        case, depth=analysis.depth, max_slope=2.0, count_threshold=analysis.count_threshold
    )


def settings_of(case: Case) -> tuple[int, float, int]:
    return case.depth, case.max_slope, case.count_threshold


def answer_of(analysis: Analysis, kinds: Collection[str] = KINDS) -> Answer:
    """The lines of these kinds that a correct program prints; always the statistic and a run."""
    answer: Answer = {kind: [] for kind in KINDS}
    study = study_of(analysis)
    for search in study.search.classes.values():
        name = tuple(search.strip_class.name.values())
        if "strip" in kinds:
            answer["strip"] += map(tuple, search.strips.to_numpy().tolist())
        if "edge" in kinds:
            sources, targets = search.strips.to_numpy()[search.edges.T]
            answer["edge"] += map(tuple, np.hstack([sources[:, :-1], targets[:, -3:-1]]).tolist())
        if "length" in kinds and study.method.whole:
            length = len(search.run) if len(search.edges) else min(1, len(search.strips))
            answer["length"].append((*name, length))
        if "score" in kinds and not study.method.whole:
            score = study.method.totals(search, study.counted(search.run))["score"]
            answer["score"].append((*name, round(float(score), DECIMALS)))
    answer["statistic"] = [(analysis.statistic,)]
    answer["run"] = [tuple(strip) for strip in analysis.longest_run()]
    return answer


def reference_answer(case: Case) -> Answer:
    """Every line that a complete and correct program prints."""
    answer = answer_of(case.analyze(), fields_of(case))
    return {kind: answer[kind] for kind in fields_of(case)}


def edge_ends(edge: Numbers) -> tuple[Numbers, Numbers]:
    *name, k, l1, l2, next_l1, next_l2 = edge
    return (*name, k, l1, l2), (*name, k + 1, next_l1, next_l2)


def as_line(kind: str, row: Numbers) -> str:
    return " ".join([kind, *map(str, row)])


def parse(text: str, fields: Mapping[str, str] = FIELDS["longest"]) -> Answer:
    """Read a program's output. Blank lines are passed over; any other stray line is nonsense."""
    answer: Answer = {kind: [] for kind in KINDS}
    widths = {kind: len(names.split()) for kind, names in fields.items()}
    for number, line in enumerate(text.splitlines(), start=1):
        kind, *values = line.split() or [""]
        if not kind:
            continue
        # `int` would also take other scripts' digits, and underscores.
        if len(values) == widths.get(kind) and line.isascii() and "_" not in line:
            try:
                real = [_finite(float(values.pop()))] if fields[kind].endswith("T") else []
                answer[kind].append((*map(int, values), *real))
                continue
            except ValueError:
                pass
        problem = f"A line starts with one of {', '.join(fields)}; other text goes to stderr."
        if kind in fields:
            problem = f"It must be '{kind} {fields[kind]}', in {_numbers(fields[kind])}."
        if kind in KINDS:
            problem += " The lines depend on the method (--method)."
        raise NoAnswer("nonsense", f"Line {number} of the output is {line[:100]!r}. {problem}")
    return answer


def from_python(returned: object, fields: Mapping[str, str]) -> Answer:
    """Read what a function returned: the statistic, protocol text, or a dict from kinds to rows."""
    if isinstance(returned, str) and fields is not OTHER_FIELDS:
        return parse(returned, fields)
    if returned is None:
        returned = {}
    given: Mapping[str, Any] = (
        returned if isinstance(returned, Mapping) else {"statistic": returned}
    )
    answer: Answer = {kind: [] for kind in KINDS}
    for kind, rows in given.items():
        if kind not in fields:
            raise NoAnswer("nonsense", f"The key {kind!r} is none of {', '.join(fields)}.")
        names = fields[kind]
        # Strips differ from family to family, so beyond the paper they are checked with the run.
        any_width = kind == "run" and fields is not FIELDS["longest"]
        try:
            for row in [[rows]] if kind == "statistic" else rows:
                values = list(row)
                if not any_width and len(values) != len(names.split()):
                    raise ValueError
                real = [_finite(values.pop())] if names.endswith("T") else []
                answer[kind].append((*map(operator.index, values), *real))
        except (TypeError, ValueError):
            form = {"L": "a whole number", "T": "a finite number"}.get(
                names, f"rows {names}, in {_numbers(names)}"
            )
            raise NoAnswer("nonsense", f"{kind!r} must be {form}, not {rows!r:.100}.") from None
    return answer


def _finite(value: object) -> float:
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise ValueError
    return float(value)


def _numbers(names: str) -> str:
    return "whole numbers" + " but for T, a finite decimal" * names.endswith("T")


def write_cases(cases: Iterable[Case], path: str | os.PathLike[str]) -> None:
    """Write cases and their right answers to a JSON file.

    docs/verify.md gives the format. A test suite in any language can read it.

    Parameters
    ----------
    cases : iterable of Case
        They must be of the family "graph", with the method "longest" or "heaviest".
    path : str or path-like
        The file to write. A file of that name is replaced.

    Raises
    ------
    InputError
        If a case is of another family or method.

    Examples
    --------
    >>> from multiscale_runs.conformance import case_from
    >>> write_cases([case_from([(0.25, 0.5), (0.75, 0.5)], "pair")], "cases.json")
    >>> list(json.loads(Path("cases.json").read_text())["cases"][0])
    ['name', 'rule', 'input', 'answer']
    """
    cases = list(cases)
    if not all(map(in_protocol, cases)):
        raise InputError(
            "A file of cases holds the family graph alone, with the method longest or heaviest."
        )
    records = [
        {
            "name": case.name,
            "rule": case.rule,
            **({} if is_paper(case) else {"method": case.method}),
            "input": case.input,
            "answer": reference_answer(case),
        }
        for case in cases
    ]
    # A reader of format 1 would take any case for the paper's test.
    stored = {"format_version": 1 if all(map(is_paper, cases)) else 2, "cases": records}
    write_text(path, json.dumps(stored, separators=(",", ":")) + "\n")


def read_cases(path: str | os.PathLike[str]) -> list[Case]:
    """Read the cases in a JSON file that `write_cases` or `verify` wrote.

    The stored answers are not read, since `verify` computes them afresh.

    Parameters
    ----------
    path : str or path-like
        The file, in format 1 or 2.

    Returns
    -------
    list of Case

    Raises
    ------
    InputError
        If the file is not in that format, or if a case is not a valid input.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> from multiscale_runs.conformance import case_from
    >>> write_cases([case_from([(0.25, 0.5), (0.75, 0.5)], "pair")], "cases.json")
    >>> [case.name for case in read_cases("cases.json")]
    ['pair']
    """
    try:
        stored = json.loads(Path(path).read_text(encoding="utf-8-sig"))
        if stored["format_version"] not in FORMAT_VERSIONS:
            raise ValueError(f"it has format {stored['format_version']!r}, not 1 or 2")
        return [_case(record) for record in stored["cases"]]
    except KeyError as error:
        raise InputError(f"{path} cannot be read as cases: the key {error} is missing.") from None
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} cannot be read as cases: {str(error).rstrip('.')}.") from None


def _case(record: Mapping[str, str]) -> Case:
    name = record["name"]
    if not re.fullmatch(r"\w[\w.-]*", name):  # it may become the name of a file
        raise ValueError(f"the name {name!r} has more than letters, digits, '.', '_' and '-'")
    n, depth, slope, threshold, *numbers = record["input"].split()
    points = np.array(numbers, dtype=float).reshape(int(n), 2)
    if (method := record.get("method", "longest")) not in FIELDS:
        raise ValueError(f"the method of {name} is none of {', '.join(FIELDS)}")
    settings = int(depth), float(slope), int(threshold)
    case = Case(name, str(record["rule"]), points, *settings, method=method)
    case.analyze()  # checks the points and the settings
    if np.any(points * ONE % 1) or np.any(points >= 1):
        raise ValueError(f"the points of {name} are not multiples of 2^-32 in [0, 1)")
    return case
