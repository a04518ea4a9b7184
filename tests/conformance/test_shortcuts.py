"""Faults of fast programs, and the modes of `verify` that serve such programs."""

import itertools
import threading
import time

import numpy as np
import pytest
from faults import catching_case, compile_sparse, switches
from shared_cases import CASES, FIXED, likeliest_first

import multiscale_runs as msr
from multiscale_runs import conformance
from multiscale_runs.conformance import trial

FEW = [CASES[name] for name in ("threshold", "k-both-ends", "l1-past-18-bits-up")]


def right(*arguments):
    return conformance.Case("", "", *arguments).analyze().statistic


@pytest.mark.parametrize("program", ["sparse", "blind"])
def test_each_shortcut_shows_in_the_statistic(program, tmp_path):
    def caught(number):
        cases = likeliest_first(program, switches(program).get(number))
        return catching_case([compile_sparse(tmp_path, program, number), "--statistic"], cases)

    assert len(switches(program)) >= 30
    assert not caught(0)
    assert [text for number, text in switches(program).items() if not caught(number)] == []


def test_a_fault_of_position_or_size_is_not_blamed_on_a_rule(tmp_path):
    quick = [case for case in FIXED if len(case.points) <= 30 and case.max_slope < 9]
    for number, words in [(22, "depends on position"), (12, None), (10, "depend on size")]:
        cases = quick + [CASES["alias-edge-l1"]] * (number == 12)
        command = [compile_sparse(tmp_path, "sparse", number), "--statistic"]
        failure = conformance.verify(command, cases, shrink=False).failure
        text = " ".join(failure.explanation)
        assert (failure.mistakes, "border" in text, "nearest miss" in text) == ([], False, False)
        assert (words or "size") in text


def test_cases_beyond_the_stated_limits_are_counted_and_not_run():
    def shallow(points, depth, *others):
        assert depth <= 12
        return right(points, depth, *others)

    crashed = conformance.verify(shallow, FEW, shrink=False)
    assert crashed.verdict == "crashed"
    assert "--limit-depth" in str(crashed)
    report = conformance.verify(shallow, FEW, limit_depth=12)
    assert (report.passed, report.left_out) == (True, ["l1-past-18-bits-up"])
    assert str(report).startswith("PASSED: 2 cases of 3.")


@pytest.mark.parametrize(("wrong_at", "repeat"), [(4, 3), (0, 1)])
def test_answers_that_vary_have_their_own_verdict(wrong_at, repeat):
    calls = itertools.count()
    report = conformance.verify(
        lambda *a: right(*a) + (next(calls) == wrong_at), FEW, repeat=repeat
    )
    assert (report.verdict, report.passed, report.failure.mistakes) == ("unstable", False, [])


def test_two_right_runs_are_no_race():
    runs = itertools.cycle([[(0, 0, 10, 0)], [(0, 0, 9, 0)]])
    assert conformance.verify(lambda *_: {"run": next(runs)}, [CASES["threshold-zero"]], repeat=2)


def test_timed_answers_are_checked(monkeypatch):
    monkeypatch.setattr(trial, "LONG", 1e9)
    report = conformance.verify(right, FEW, speed=True, limit_points=512)
    assert [row["n"] for row in report.speed] == [256, 512]
    wrong = conformance.verify(
        lambda *a: right(*a) + (len(a[0]) > 300), FEW, speed=True, shrink=False
    )
    assert (wrong.failed, len(wrong.speed)) == (["speed-512"], 1)


def test_a_function_has_a_time_limit_in_any_thread():
    def endless(*_):
        while True:
            time.sleep(0.01)

    reports = [conformance.verify(endless, FEW, timeout=0.2)]
    other = threading.Thread(
        target=lambda: reports.append(conformance.verify(endless, FEW, timeout=0.2))
    )
    other.start()
    other.join()
    assert [report.verdict for report in reports] == ["timed out"] * 2


@pytest.mark.parametrize("family", msr.families.FAMILIES)
@pytest.mark.parametrize("method", ["longest", "heaviest"])
def test_any_family_and_method(family, method):
    cases = conformance.cases(family=family, method=method, random=2, max_points=100)[-1:]
    best = cases[0].analyze()
    answer = {"statistic": best.statistic, "run": best.longest_run()}

    def verdict(**changes):
        return conformance.verify(lambda *_: {**answer, **changes}, cases, shrink=False).verdict

    assert verdict() == "passed"
    assert (verdict(statistic=best.statistic + 1e-7) == "passed") == (method == "heaviest")
    assert "passed" not in (verdict(statistic=best.statistic + 1e-3), verdict(statistic=np.nan))
    assert verdict(run=[*answer["run"], (99, 0, 0, 0)]) == "differs"
    if len(answer["run"]) > 1:
        assert verdict(run=answer["run"][1:]) == "differs"


def test_a_wrong_score_is_shrunk():
    def capped(points, *_):
        return min(3, msr.analyze(points, method="heaviest").statistic)

    cases = conformance.cases(method="heaviest", random=2, max_points=60)[-2:]
    assert len(conformance.verify(capped, cases).failure.case.points) < 15
