"""`verify` with real processes."""

import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from faults import compile_example
from support import ROOT, command


def verify_python(source, *flags):
    flags = ["--json", "--case", "threshold", "--case", "repeats", *flags]
    done = command("verify", *flags, "--", sys.executable, "-c", source)
    return done.exit_code, json.loads(done.stdout)


@pytest.mark.parametrize(
    ("flags", "not_checked"), [([], []), (["--statistic"], ["strip", "edge", "length"])]
)
def test_c_example(tmp_path, flags, not_checked):
    done = command("verify", "--json", "--", compile_example(tmp_path), *flags)
    report = json.loads(done.stdout)
    assert (done.exit_code, report["verdict"], report["not_checked"]) == (0, "passed", not_checked)


def test_numpy_example_as_a_program():
    example = ROOT / "docs/examples/runs_numpy.py"
    done = command(
        "verify", "--case", "fork-up", "--case", "all-empty", "--", sys.executable, example
    )
    assert done.stdout.startswith("PASSED: 2 cases.")


def test_the_printed_command_replays_the_failure(tmp_path):
    folder = tmp_path / "it's $here; really"
    folder.mkdir()
    program = compile_example(folder, "u reaches -5")
    first = command("verify", "--json", "--random", 0, "--save-to", folder, "--", program)
    failure = json.loads(first.stdout)["failure"]
    assert Path(failure["saved"]).with_suffix(".txt").read_text() == failure["input"]
    again = command(*shlex.split(failure["replay"])[1:])
    assert (first.exit_code, again.exit_code) == (1, 1)
    assert "1 of 1 case" in again.stdout
    assert f"Got:    {failure['got'][0]}" in again.stdout


@pytest.mark.parametrize(
    ("source", "verdict", "words"),
    [
        ("raise SystemExit('no memory')", "crashed", "status 1. Its stderr ends:\nno memory"),
        ("import os; os.kill(os.getpid(), 9)", "crashed", "signal 9"),
        ("while True: print('statistic 1' * 999)", "flooded", "over 1 MB"),
        ("import sys\nwhile True: sys.stderr.write('x' * 9999)", "flooded", "over 1 MB"),
        ("print('statistic 2.0')", "nonsense", "whole numbers"),
        ("import os; os.write(1, bytes([255, 27]))", "nonsense", "Line 1"),
        ("pass", "silent", "nothing"),
    ],
)
def test_a_broken_program_gets_a_verdict(source, verdict, words):
    status, report = verify_python(source, "--max-output", 1)
    assert (status, report["verdict"]) == (1, verdict)
    assert words in report["failure"]["explanation"][0]


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_a_hung_program_and_its_child_are_ended():
    source = (
        "import os, time; os.fork(); print(os.getpid(), file=open('pids', 'a'), flush=True);"
        "time.sleep(600)"
    )
    assert verify_python(source, "--timeout", 3)[1]["verdict"] == "timed out"
    pids = Path("pids").read_text().split()
    assert len(pids) == 2
    for pid in pids:
        state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True)
        assert state.stdout.strip()[:1] in ("", "Z")


def test_cases_can_be_listed_and_written():
    assert "edge-height-up-rising" in command("verify", "--list").stdout
    command(
        "verify",
        "--case",
        "random-5-40-1",
        "--seed",
        5,
        "--max-points",
        40,
        "--write-cases",
        "a.json",
    )
    (case,) = json.loads(Path("a.json").read_text())["cases"]
    assert 20 < int(case["input"].split()[0]) <= 40


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "Give the program"),
        (["--", "echo statistic 1 > file"], "No shell"),
        (["--case", "nothing", "--", sys.executable], "no case 'nothing'"),
        (["--require", "edges", "--", sys.executable], "require"),
        (["--timeout", 0, "--", sys.executable], "timeout"),
    ],
)
def test_bad_usage(arguments, cause):
    done = command("verify", *arguments)
    assert done.exit_code == 2
    assert cause in done.stderr
