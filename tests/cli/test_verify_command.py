"""`verify` with real processes."""

import json
import os
import shlex
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from faults import compile_example
from support import ROOT, command

import multiscale_runs as msr


def verify_python(source, *flags):
    flags = ["--json", "--case", "threshold", "--case", "repeats", *flags]
    done = command("verify", *flags, "--", sys.executable, "-c", source)
    return done.exit_code, json.loads(done.stdout)


@pytest.mark.parametrize(
    ("ours", "theirs", "not_checked"),
    [
        (["--batch", "--limit-points", 100], ["--batch"], []),
        (["--repeat", 2, "--limit-points", 1000], ["--statistic"], ["strip", "edge", "length"]),
    ],
)
def test_c_example(tmp_path, ours, theirs, not_checked):
    ours = [*ours, "--random", 3]  # conformance/test_tight.py runs all the random cases
    done = command("verify", "--json", *ours, "--", compile_example(tmp_path), *theirs)
    report = json.loads(done.stdout)
    assert (done.exit_code, report["verdict"], report["not_checked"]) == (0, "passed", not_checked)


@pytest.mark.parametrize("batch", [[], ["--batch"]])
def test_numpy_example_as_a_program(batch):
    program = [sys.executable, ROOT / "docs/examples/runs_numpy.py", *batch]
    done = command("verify", "--case", "fork-up", "--case", "all-empty", *batch, "--", *program)
    assert done.stdout.startswith("PASSED: 2 cases.")


@pytest.mark.parametrize(
    ("after_reading", "verdict"),
    [
        ("print(f'statistic {2 + i}\\nend', flush=True)", "unstable"),  # state left from a case
        ("print('statistic 2', flush=True)", "timed out"),
        ("print('statistic 2'); break", "crashed"),
    ],
)
def test_a_broken_batch(after_reading, verdict):
    source = (
        "import sys\nfor i, line in enumerate(sys.stdin):\n"
        f"  [next(sys.stdin) for _ in range(int(line.split()[0]))]; {after_reading}"
    )
    assert verify_python(source, "--batch", "--timeout", 3)[1]["verdict"] == verdict


def test_own_data_are_checked_whole_and_shrunk(tmp_path):
    points = msr.simulate.filament(300, on_curve=80, rng=0)[["x", "y"]] * 50
    points.set_axis(["east", "north"], axis=1).to_csv("own.csv", sep=";", index=False)
    flags = ["--json", "--data", "own.csv", "--x", "east", "--y", "north", "--window", 0, 50, 0, 50]
    good = json.loads(
        command("verify", *flags, "--", compile_example(tmp_path), "--statistic").stdout
    )
    assert (good["verdict"], good["largest"]["points"]) == ("passed", 300)
    faulty = compile_example(tmp_path, ">= for > at the threshold")
    failure = json.loads(command("verify", *flags, "--", faulty).stdout)["failure"]
    assert int(failure["input"].split()[0]) < 10


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("ending", ["SIGHUP", "SIGTERM", "SIGINT"])
def test_a_signal_leaves_no_candidate(ending):
    source = (
        "import os, signal, time; print(os.getpid(), file=open('pid', 'w'), flush=True);"
        f"time.sleep(0.2); os.kill(os.getppid(), signal.{ending}); time.sleep(600)"
    )
    verify = [sys.executable, "-m", "multiscale_runs", "verify", "--case", "threshold", "--"]
    number = getattr(signal, ending)
    usual = partial(signal.signal, number, signal.SIG_DFL)  # nohup, for one, would ignore it
    done = subprocess.run([*verify, sys.executable, "-c", source], preexec_fn=usual)
    assert done.returncode == 128 + number
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("pid").read_text()), 0)


def test_the_printed_command_replays_the_failure(tmp_path):
    folder = tmp_path / "it's $here; really"
    folder.mkdir()
    program = compile_example(folder, "u reaches -5")
    first = command("verify", "--json", "--case", "l1-above", "--save-to", folder, "--", program)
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
        (["--depth", 3, "--", sys.executable], "--data"),
        (["--limit-points", 0, "--", sys.executable], "within those limits"),
        (["--timeout", 0, "--", sys.executable], "timeout"),
    ],
)
def test_bad_usage(arguments, cause):
    done = command("verify", *arguments)
    assert done.exit_code == 2
    assert cause in done.stderr
