"""The cases, the comparison and the diagnosis."""

import hashlib
import json
import runpy
from functools import cache
from pathlib import Path

import pytest
from faults import FAULTS, catching_case, compile_example
from shared_cases import CASES, likeliest_first
from support import ROOT

from multiscale_runs import InputError, conformance
from multiscale_runs.conformance import diagnosis
from multiscale_runs.conformance.mistakes import MISTAKES, Rules, mistaken_answer
from multiscale_runs.conformance.protocol import reference_answer
from multiscale_runs.conformance.rules import rule_cases

runs = runpy.run_path(str(ROOT / "docs/examples/runs_numpy.py"))["runs"]
PINS = json.loads((ROOT / "tests/cases/conformance_pins.json").read_text())
FEW = [CASES[name] for name in ("all-empty", "threshold", "k-both-ends", "border-upper-level")]
RULES = [CASES[case.name] for case in rule_cases()]
SMALL = [case for case in RULES if len(case.points) <= 30 and case.count_threshold]
modelled_once = cache(mistaken_answer)


@pytest.fixture(autouse=True)
def _model_each_mistake_once(monkeypatch):
    """Many tests fail on the same few cases, and each failure is held against every mistake."""
    monkeypatch.setattr(
        diagnosis,
        "mistaken_answer",
        lambda case, rules: (modelled_once if case in FEW else mistaken_answer)(case, rules),
    )


def changed(**changes):
    """The NumPy example, with the rows of some kinds passed through a function."""

    def candidate(*arguments):
        return {k: changes.get(k, lambda x: x)(rows) for k, rows in runs(*arguments).items()}

    return candidate


def digest(case):
    """Of the input and the answer, but not of the run, which is one among several."""
    answer = {kind: sorted(rows) for kind, rows in reference_answer(case).items() if kind != "run"}
    return hashlib.sha256(json.dumps([case.input, answer], sort_keys=True).encode()).hexdigest()[
        :16
    ]


def test_no_case_drifts_or_disappears():
    assert {name: digest(case) for name, case in CASES.items()} == PINS


def test_numpy_example():
    """On the quick cases. The C programs vouch for the statistics of the others."""
    slow = (
        "crowd-",
        "beam-",
        "edges-",
        "run-past-12",
        "thread-1",
        "thread-2",
        "l2-past-1",
        "gap-crowded",
    )
    report = conformance.verify(runs, [c for c in CASES.values() if not c.name.startswith(slow)])
    assert (report.passed, report.not_checked) == (True, []), report


def test_a_case_can_be_a_test():
    assert conformance.check(runs, CASES["fork-up"]) is None


def test_two_sided_cases_stop_after_the_second_pin():
    two_sided = [c for c in RULES if c.name.startswith(("border-", "edge-", "l2-", "slope-"))]
    assert len(two_sided) > 30
    assert {case.analyze().statistic for case in two_sided} == {2}


@pytest.mark.parametrize("fault", FAULTS)
def test_fixed_cases_catch_a_planted_fault(fault, tmp_path):
    command = [compile_example(tmp_path, fault), "--statistic"]
    assert catching_case(command, likeliest_first("example", fault))


@pytest.mark.parametrize(
    ("fault", "stage", "mistake", "words"),
    [
        (">= for > at the threshold", "strip", "count >= N*", "not above N*"),
        ("closed upper border", "strip", "closed upper border", "outside, exactly on its upper"),
        ("v stops at 3", "edge", "slope steps v from -4 to 3", "v = 4"),
        ("edges counted for strips", "length", "counted in edges", "A longest run has 1 strip"),
        ("one height too many", "strip", "l1 running up to", "There is no strip"),
    ],
)
def test_a_failure_is_shrunk_explained_and_named(fault, stage, mistake, words, tmp_path):
    failure = conformance.verify([compile_example(tmp_path, fault)], SMALL).failure
    assert failure.stage == stage
    assert len(failure.case.points) <= 8
    assert [mistake in name for name in failure.mistakes] == [True]
    assert words in " ".join(failure.explanation)


def test_a_mistake_is_traced_from_the_statistic_alone():
    def candidate(*arguments):
        case = conformance.Case("", "", *arguments)
        return mistaken_answer(case, MISTAKES["height steps u from -4 to 5, not -4 to 4"])[
            "statistic"
        ][0][0]

    report = conformance.verify(candidate, [c for c in SMALL if "edge-" in c.name])
    assert report.not_checked == ["strip", "edge", "length", "run"]
    assert "= 5 and the slope step" in " ".join(report.failure.explanation)


def test_a_large_failure_shrinks_with_its_depth_and_threshold():
    failure = conformance.verify(
        changed(statistic=lambda L: min(L, 1)), [CASES["random-0-300-1"]]
    ).failure
    assert len(failure.case.points) <= 20
    assert failure.case.analyze().statistic > 1


def test_the_model_without_a_mistake_is_right():
    for case in FEW:
        modelled, wanted = mistaken_answer(case, Rules()), reference_answer(case)
        assert all(sorted(modelled[k]) == sorted(wanted[k]) for k in wanted if k != "run")


def test_order_of_lines_and_choice_of_run_are_free():
    case = CASES["threshold-zero"]
    assert {strip[0] for strip in reference_answer(case)["run"]} == {3}
    assert conformance.verify(changed(run=lambda rows: [(0, 0, 10, 0)]), [case])
    backwards = dict.fromkeys(["strip", "edge", "length", "run"], lambda rows: rows[::-1])
    assert conformance.verify(changed(**backwards), FEW)


@pytest.mark.parametrize(
    ("changes", "stage", "words"),
    [
        ({"run": lambda rows: rows[:1]}, "run", "a longest run has"),
        ({"run": lambda rows: rows[:1] * len(rows)}, "run", "not in the next column"),
        (
            {"run": lambda rows: [(j, k, 0, l2) for j, k, _, l2 in rows]},
            "run",
            "must be significant",
        ),
        ({"strip": lambda rows: rows + rows[:1]}, "strip", "printed 2 times"),
        ({"length": lambda rows: [row for row in rows if row[1]]}, "length", "must print this"),
        ({"length": lambda rows: [*rows, (99, 0)]}, "length", "The classes are"),
        ({"statistic": lambda L: L + 1}, "statistic", "A longest run has 0"),
        ({"edge": lambda rows: rows[1:], "statistic": lambda L: 9}, "edge", "Both are within"),
    ],
)
def test_the_earliest_wrong_stage_is_reported(changes, stage, words):
    report = conformance.verify(changed(**changes), FEW, shrink=False)
    assert (report.verdict, report.failure.stage) == ("differs", stage)
    assert words in " ".join(report.failure.explanation)


def test_a_kind_printed_once_is_checked_everywhere():
    sometimes = changed(edge=lambda rows: rows if len(rows) > 2 else [])
    assert "threshold" in conformance.verify(sometimes, FEW, shrink=False).failed
    with pytest.raises(AssertionError, match="earliest stage that differs is: edge"):
        conformance.check(sometimes, CASES["threshold"])
    never = conformance.verify(changed(edge=lambda rows: []), FEW)
    assert (never.passed, never.not_checked) == (True, ["edge"])


@pytest.mark.parametrize(
    ("candidate", "verdict"),
    [
        (lambda *_: 1 / 0, "crashed"),
        (lambda *_: None, "silent"),
        (lambda *_: 1.5, "nonsense"),
        (lambda *_: {"strips": []}, "nonsense"),
        (lambda *_: {"length": [(0, 1, 2)]}, "nonsense"),
    ],
)
def test_functions_that_give_no_answer(candidate, verdict):
    assert conformance.verify(candidate, FEW).verdict == verdict


def test_cases_survive_being_written():
    conformance.write_cases(FEW, "cases.json")
    assert [c.input for c in conformance.read_cases("cases.json")] == [c.input for c in FEW]


def test_format_1_still_opens():
    path = ROOT / "tests/cases/conformance_format_1.json"
    (case,) = conformance.read_cases(path)
    conformance.write_cases([case], "again.json")
    assert json.loads(Path("again.json").read_text()) == json.loads(path.read_text())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format_version":1', '"format_version":9', "format 9"),
        ('"name":"', '"name":"../', "more than letters"),
        ('"input"', '"inputs"', "'input' is missing"),
        ("\\n0.", "\\n0.1111", "multiples of 2"),
    ],
)
def test_a_bad_file_of_cases(old, new, cause):
    conformance.write_cases(FEW[:1], "cases.json")
    Path("cases.json").write_text(Path("cases.json").read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        conformance.read_cases("cases.json")
