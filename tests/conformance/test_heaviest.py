"""`verify` for the heaviest run: its page, its cases, and what the report says."""

import hashlib
import json
import shlex
import sys
from pathlib import Path

import pytest
from heaviest_faults import AFTER, BEFORE, PROGRAM, planted
from support import ROOT, command

import multiscale_runs as msr
from multiscale_runs import conformance

CASES = {case.name: case for case in conformance.cases(method="heaviest")}
FAULTS = {**BEFORE, **AFTER}
RIGHT = planted({})


def named(*starts):
    return [case for name, case in CASES.items() if name.startswith(starts)]


def statistic_of(function):
    return lambda *arguments: function(*arguments)["statistic"]


def test_no_case_drifts_or_disappears():
    pins = json.loads((ROOT / "tests/cases/heaviest_pins.json").read_text())
    digests = {name: hashlib.sha256(c.input.encode()).hexdigest()[:16] for name, c in CASES.items()}
    assert digests.items() >= pins.items()
    assert all(name.startswith(("drawn-", "planted-")) for name in digests.keys() - pins)


def test_a_program_that_follows_the_page_passes():
    """With every line at each depth up to 5, and with scores on a case for each other rule."""
    assert "import multiscale_runs" not in PROGRAM.read_text(encoding="utf-8")
    shallow = [case for case in CASES.values() if case.depth <= 5]
    assert {case.depth for case in shallow} == set(range(6))
    report = conformance.verify(lambda *a: RIGHT(*a, graphs=True), shallow)
    assert (report.passed, report.not_checked, report.caveats) == (True, [], []), report
    others = named("bend-up-above", "best-600-out", "work-out", "threshold-raised-135", "cloud-512")
    assert conformance.verify(RIGHT, others).passed


def test_every_fault_can_be_planted():
    assert all(callable(planted(edits)) for edits in FAULTS.values())


@pytest.mark.parametrize(
    ("fault", "name"),
    [
        ("slope change of 4 steps", "bend-down-below"),
        ("slope change of 9 steps", "bend-up-above"),
        ("depth 7 left out", "class-8-7-1"),
        ("S fixed at 2", "slope-zero"),
        ("no depth below 5", "class-3-3-0"),
        ("least score 0", "threshold-least-score-1997"),
        ("no limit on a column's strips", "best-600-out"),
    ],
)
def test_a_fault_shows_in_the_statistic(fault, name):
    candidate = statistic_of(planted(FAULTS[fault]))
    assert conformance.verify(candidate, [CASES[name]], shrink=False).verdict == "differs"


@pytest.mark.parametrize(
    ("fault", "name", "keep", "words"),
    [
        ("depth 7 left out", "class-8-7-0", "statistic", "(d, j) = (7, 0) has the greatest"),
        ("depth 7 left out", "class-8-7-0", "score", "differ: (7, 0), (7, 1), (7, 2) and (7, 3)"),
        ("depth 4 searched", "class-5-5-0", "strip", "The class (4, 0) is not searched"),
        (">= for > at the threshold", "class-5-5-0", "strip", "and is not significant"),
        ("slope change of 4 steps", "class-5-5-1", "edge", "edge lines differ: (5, 1)."),
    ],
)
def test_the_report_names_the_class(fault, name, keep, words):
    def candidate(*arguments):
        return {keep: planted(FAULTS[fault])(*arguments, graphs=True)[keep]}

    failure = conformance.verify(candidate, [CASES[name]], shrink=False).failure
    assert failure.stage == keep
    assert words in " ".join(failure.explanation)


def test_a_command_fails_and_the_saved_case_replays():
    source = PROGRAM.read_text(encoding="utf-8").replace("abs(v) <= 8", "abs(v) <= 4")
    Path("wrong.py").write_text(source, encoding="utf-8")
    flags = ["--json", "--method", "heaviest", "--batch", "--case", "class-5-5-1"]
    done = command("verify", *flags, "--", sys.executable, "wrong.py", "--batch")
    failure = json.loads(done.stdout)["failure"]
    assert (done.exit_code, failure["stage"]) == (1, "score")
    assert int(failure["input"].split()[0]) < 20
    assert json.loads(Path(failure["saved"]).read_text())["format_version"] == 2
    replay = shlex.split(failure["replay"])[1:]
    assert command(*[PROGRAM if word == "wrong.py" else word for word in replay]).exit_code == 0


@pytest.mark.parametrize("text", ["statistic nan", "length 0 1", "score 5 0.5 1", "run 1 0 0 0"])
def test_lines_of_another_form_are_nonsense(text):
    assert conformance.verify(lambda *_: text, named("one-point")).verdict == "nonsense"


@pytest.mark.parametrize(
    ("takes", "unchecked"), [((), "J, S and N*."), (("depth", "max_slope"), "of N*.")]
)
def test_a_function_may_choose_its_own_settings(takes, unchecked):
    def candidate(points, depth, max_slope, count_threshold):
        given = {"depth": depth, "max_slope": max_slope}
        analysis = msr.analyze(points, method="heaviest", **{name: given[name] for name in takes})
        return {"statistic": analysis.statistic, "run": analysis.longest_run()}

    cases = named("slope-zero", "threshold-raised-135", "all-negative", "one-point", "class-0")
    report = conformance.verify(candidate, cases)
    assert report.passed, report
    assert unchecked in report.caveats[0]
    conformance.check(candidate, cases[0])


@pytest.mark.parametrize(("family", "method"), [("graph", "evidence"), ("planar", "heaviest")])
def test_a_pass_without_border_cases_means_little(family, method):
    cases = conformance.cases(family=family, method=method, random=1, max_points=40)
    report = conformance.verify(lambda *_: cases[0].analyze().statistic, cases)
    assert report.passed
    assert "A pass means little" in str(report)
    (caveat,) = report.to_dict()["caveats"]
    assert ("no exact definition" in caveat) == (method == "evidence")
