"""The random cases, and what `verify` says of a fast program that they catch."""

import hashlib
import json
import re
import shutil
import subprocess
from functools import cache

import numpy as np
import pytest
from shared_cases import CASES
from support import ROOT, command

import multiscale_runs as msr
from multiscale_runs import conformance
from multiscale_runs.conformance.tight import tight_case
from multiscale_runs.engine import StripClass

STRIDE, WINDOW = "k += *best + 1", "first_from(row, level - 4)"
NARROW = "first_from(row, level - 4 + (l2 > 2))"  # a fault that is none of the known mistakes


@cache
def random_cases(method="longest"):
    cases = conformance.cases(method=method)
    return [case for case in cases if case.name.startswith(("tight-", "drawn-", "planted-"))]


def fast(folder, old="", new=""):
    """The fast C example, with one piece of its text replaced."""
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler (cc)")
    source = (ROOT / "docs/examples/runs_fast.c").read_text()
    assert not old or source.count(old) == 1
    compiler = ["cc", "-O1", "-x", "c", "-o", folder / "fast", "-"]
    subprocess.run(compiler, input=source.replace(old, new), text=True, check=True)
    return [folder / "fast"]


@pytest.mark.parametrize(
    ("method", "digest"), [("longest", "e0d0f77b73aa52c3"), ("heaviest", "03f4beb2d0bacccd")]
)
def test_the_inputs_are_permanent(method, digest):
    text = "".join(case.name + case.input for case in random_cases(method))
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == digest


def is_tight(case):
    analysis = case.analyze()
    run, length = analysis.longest_run(), analysis.statistic
    graphs = [analysis.graph(j) for j in analysis.classes if 2**j >= length - 1]
    strips = {strip for graph in graphs for strip in graph}
    alone = all(len(analysis.longest_run(within=strips - {strip})) < length for strip in run[:2])
    rest = analysis.members(run).index
    others = conformance.Case(**{**vars(case), "points": np.delete(case.points, rest, 0)})
    enough = len(rest) == length * (case.count_threshold + 1)
    return alone and enough and others.analyze().statistic == length - 1


def test_nearly_every_tight_case_is_tight():
    """Clutter spoils about one in twenty."""
    assert sum(is_tight(tight_case(7, number)) for number in range(20)) >= 16


def test_the_fast_example_passes(tmp_path):
    program = [*fast(tmp_path), "--batch"]
    cases = [*CASES.values(), *random_cases()]
    report = conformance.verify(program, cases, batch=True, speed=[300, 2000])
    assert report.passed, report
    assert [row["n"] for row in report.speed] == [300, 2000]
    assert all(row["ratio"] == row["reference"] / row["candidate"] for row in report.speed)


def test_a_stride_that_is_too_long_is_caught(tmp_path):
    """One tight case in twenty catches it, so the seed hardly matters."""
    program = [*fast(tmp_path, STRIDE, "k += *best + 2"), "--batch"]
    cases = [tight_case(1, number) for number in range(120)]
    failure = conformance.verify(program, cases, batch=True, shrink=False).failure
    assert failure.mistakes == []
    assert "the program missed it" in failure.explanation[0]


def test_one_case_blames_no_mistake_that_the_program_has_not_made(tmp_path):
    program = fast(tmp_path, WINDOW, NARROW)
    failure = conformance.verify(program, random_cases()[:120], save_to="saved").failure
    assert failure.mistakes == []
    assert len(failure.case.points) <= 12
    assert re.search("has u = -?4", " ".join(failure.explanation))  # it grows runs both ways
    (case,) = conformance.read_cases(failure.saved)
    with pytest.raises(AssertionError) as raised:
        conformance.check(program, case, shrink=False)
    assert raised.value.args[0].failure.mistakes == []
    assert raised.value.args[0].failure.case is case


def test_one_case_is_enough_to_name_a_mistake_that_it_has_made(tmp_path):
    program = fast(tmp_path, WINDOW, "first_from(row, level - 3)")
    failed = conformance.verify(program, random_cases()[:20], shrink=False).failure.case
    lax = fast(tmp_path, "> threshold)\n", "> threshold + 1)\n")
    assert conformance.verify(lax, [failed]).failure.mistakes == [
        "count > N* + 1 where it must be count > N*"
    ]


def test_a_class_that_cannot_win_is_no_reason_to_refuse(tmp_path):
    points = msr.simulate.filament(1024, "sine", on_curve=400, rng=0)[["x", "y"]]
    limit = StripClass(3, 10, 2).work(1024)  # which classes 0 to 2 exceed
    small = msr.analyze(points, limits=msr.Limits(work=limit))
    assert small.longest_run() == msr.analyze(points).longest_run()
    points.to_csv("curve.csv", index=False)
    msr.simulate.uniform(1024, rng=0).to_csv("none.csv", index=False)
    flags = ["--max-work", limit, "--", *fast(tmp_path)]
    assert json.loads(command("verify", "--json", "--data", "curve.csv", *flags).stdout)["passed"]
    refused = command("verify", "--data", "none.csv", *flags)
    assert refused.exit_code == 2
    assert "The candidate's run has only" in refused.stderr


def test_speed_takes_sizes_on_the_command_line(tmp_path):
    for flags, sizes in [(["--speed", 100, 400], [100, 400]), (["--speed=50,60"], [50, 60])]:
        done = command("verify", "--json", "--case", "threshold", *flags, "--", *fast(tmp_path))
        assert [row["n"] for row in json.loads(done.stdout)["speed"]] == sizes
    bare = ["--limit-points", 300, "--speed", *fast(tmp_path)]
    done = command("verify", "--json", "--case", "threshold", *bare)
    assert [row["n"] for row in json.loads(done.stdout)["speed"]] == [256]
