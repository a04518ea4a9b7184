"""A case, an answer, and the lines and files in which they travel. See docs/verify.md."""

import json
import operator
import os
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, SupportsIndex

import numpy as np

from multiscale_runs.analysis.analysis import Analysis, analyze, study_of
from multiscale_runs.basics import Floats, InputError
from multiscale_runs.basics.writing import write_text
from multiscale_runs.engine import ONE, Limits, Strip
from multiscale_runs.families import Bands

# The kinds of line, in the algorithm's order, and the numbers that each carries.
FIELDS = {
    "strip": "j k l1 l2 count",
    "edge": "j k l1 l2 next_l1 next_l2",
    "length": "j L_j",
    "statistic": "L",
    "run": "j k l1 l2",
}
KINDS = tuple(FIELDS)

Numbers = tuple[int, ...]
Answer = dict[str, list[Numbers]]  # for every kind, the numbers of each line

LIMITS = Limits(work=1e12, graph=1e7)  # far above the usual, since a case is asked for whole
FORMAT_VERSION = 1  # of a file of cases


class NoAnswer(Exception):
    """The candidate gave nothing that could be compared. `verdict` says how it failed."""

    def __init__(self, verdict: str, message: str) -> None:
        super().__init__(message)
        self.verdict = verdict


@dataclass(frozen=True, eq=False)
class Case:
    """One input: `points` on the grid, J, S and N*. Its `name` is permanent.

    With another `family` or `method`, `points` are that family's data, and the settings are its
    defaults for them.
    """

    name: str
    rule: str
    points: Floats = field(repr=False)
    depth: int
    max_slope: float
    count_threshold: int
    family: str | type[Bands] = "graph"
    method: str = "longest"

    def __str__(self) -> str:
        return self.name

    @property
    def input(self) -> str:
        """What a program reads on stdin. Every number reads back exactly as a float64."""
        slope = repr(float(self.max_slope)).removesuffix(".0")
        lines = [f"{len(self.points)} {self.depth} {slope} {self.count_threshold}"]
        lines += [" ".join(map(repr, point)) for point in self.points.tolist()]
        return "\n".join(lines) + "\n"

    def analyze(self) -> Analysis:
        """Return the reference's analysis of this input."""
        if not in_protocol(self):
            return analyze(self.points, family=self.family, method=self.method)
        return analyze(
            self.points,
            window=(0, 1, 0, 1),
            depth=self.depth,
            max_slope=self.max_slope,
            count_threshold=self.count_threshold,
            limits=LIMITS,
        )


def in_protocol(case: Case) -> bool:
    """Whether programs and files can carry the case. Their lines are those of the paper's test."""
    return (case.family, case.method) == ("graph", "longest")


def answer_of(analysis: Analysis, kinds: Collection[str] = KINDS) -> Answer:
    """The lines of these kinds that a correct program prints; always the statistic and a run."""
    answer: Answer = {kind: [] for kind in KINDS}
    for j, search in enumerate(study_of(analysis).search.classes.values()):
        if "strip" in kinds:
            answer["strip"] += map(tuple, search.strips.to_numpy().tolist())
        if "edge" in kinds:
            sources, targets = search.strips.to_numpy()[search.edges.T]
            answer["edge"] += map(tuple, np.hstack([sources[:, :4], targets[:, 2:4]]).tolist())
        if "length" in kinds:
            length = len(search.run) if len(search.edges) else min(1, len(search.strips))
            answer["length"].append((j, length))
    answer["statistic"] = [(analysis.statistic,)]  # type: ignore[list-item]
    answer["run"] = [tuple(strip) for strip in analysis.longest_run()]
    return answer


def reference_answer(case: Case) -> Answer:
    """Every line that a complete and correct program prints."""
    return answer_of(case.analyze())


def edge_ends(edge: Numbers) -> tuple[Strip, Strip]:
    j, k, l1, l2, next_l1, next_l2 = edge
    return Strip(j, k, l1, l2), Strip(j, k + 1, next_l1, next_l2)


def as_line(kind: str, row: Numbers) -> str:
    return " ".join([kind, *map(str, row)])


def parse(text: str) -> Answer:
    """Read a program's output. Blank lines are passed over; any other stray line is nonsense."""
    answer: Answer = {kind: [] for kind in KINDS}
    widths = {kind: len(fields.split()) for kind, fields in FIELDS.items()}
    for number, line in enumerate(text.splitlines(), start=1):
        kind, *values = line.split() or [""]
        if not kind:
            continue
        # `int` would also take other scripts' digits, and underscores.
        if len(values) == widths.get(kind) and line.isascii() and "_" not in line:
            try:
                answer[kind].append(tuple(map(int, values)))
                continue
            except ValueError:
                pass
        problem = f"A line starts with one of {', '.join(KINDS)}; other text goes to stderr."
        if kind in FIELDS:
            problem = f"It must be '{kind} {FIELDS[kind]}', in whole numbers."
        raise NoAnswer("nonsense", f"Line {number} of the output is {line[:100]!r}. {problem}")
    return answer


def from_python(returned: object) -> Answer:
    """Read what a function returned: L, protocol text, or a mapping from kinds to rows."""
    if isinstance(returned, str):
        return parse(returned)
    if returned is None:
        returned = {}
    given: Mapping[str, Any] = (
        returned if isinstance(returned, Mapping) else {"statistic": returned}
    )
    answer: Answer = {kind: [] for kind in KINDS}
    for kind, rows in given.items():
        if kind not in FIELDS:
            raise NoAnswer("nonsense", f"The key {kind!r} is none of {', '.join(KINDS)}.")
        try:
            listed = [[rows]] if kind == "statistic" else rows
            answer[kind] = [_whole_row(row, len(FIELDS[kind].split())) for row in listed]
        except (TypeError, ValueError):
            form = (
                "a whole number" if kind == "statistic" else f"rows of whole numbers {FIELDS[kind]}"
            )
            raise NoAnswer("nonsense", f"{kind!r} must be {form}, not {rows!r:.100}.") from None
    return answer


def scored_from_python(returned: object) -> Answer:
    """The same for any family and method: a number, or a mapping with "statistic" and "run"."""
    given: Any = returned if isinstance(returned, Mapping) else {"statistic": returned}
    answer: Answer = {kind: [] for kind in KINDS}
    try:
        if set(given) - {"statistic", "run"} or not isinstance(given["statistic"], Real):
            raise TypeError
        answer["statistic"] = [(float(given["statistic"]),)]  # type: ignore[list-item]
        answer["run"] = [tuple(map(operator.index, strip)) for strip in given.get("run", [])]
    except (KeyError, TypeError):
        wanted = "a number, or {'statistic': number, 'run': rows of whole numbers}"
        raise NoAnswer("nonsense", f"It must return {wanted}, not {returned!r:.100}.") from None
    return answer


def _whole_row(row: Iterable[SupportsIndex], length: int) -> Numbers:
    numbers = tuple(map(operator.index, row))
    if len(numbers) != length:
        raise ValueError
    return numbers


def write_cases(cases: Iterable[Case], path: str | os.PathLike[str]) -> None:
    """Write each case's input and the reference's answer, in the format of docs/verify.md."""
    cases = list(cases)
    if not all(map(in_protocol, cases)):
        raise InputError("A file of cases holds the paper's test alone: no other family or method.")
    records = [
        {
            "name": case.name,
            "rule": case.rule,
            "input": case.input,
            "answer": reference_answer(case),
        }
        for case in cases
    ]
    text = json.dumps({"format_version": FORMAT_VERSION, "cases": records}, separators=(",", ":"))
    write_text(path, text + "\n")


def read_cases(path: str | os.PathLike[str]) -> list[Case]:
    """Read the cases of such a file. `verify` computes their answers afresh."""
    try:
        stored = json.loads(Path(path).read_text(encoding="utf-8-sig"))
        if stored["format_version"] != FORMAT_VERSION:
            raise ValueError(f"it has format {stored['format_version']!r}, not {FORMAT_VERSION}")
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
    case = Case(name, str(record["rule"]), points, int(depth), float(slope), int(threshold))
    case.analyze()  # checks the points and the settings
    if np.any(points * ONE % 1) or np.any(points >= 1):
        raise ValueError(f"the points of {name} are not multiples of 2^-32 in [0, 1)")
    return case
