import json
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib.image import imread
from support import command

import multiscale_runs as msr


def test_demo_runs_as_a_module():
    arguments = [sys.executable, "-m", "multiscale_runs", "demo", "--plot", "demo.png"]
    printed = subprocess.check_output(arguments, text=True)
    assert printed.index("Curve found") < printed.index("No curve found")
    assert imread("demo.png").std() > 0


def test_simulate_then_detect_equals_the_python_call():
    command("simulate", "-n", 300, "--curve", "line", "--on-curve", 90, "--seed", 4, "-o", "a.csv")
    printed = json.loads(command("detect", "a.csv", "--json").stdout)
    assert printed == msr.detect(msr.simulate.filament(300, "line", on_curve=90, rng=4)).to_dict()
    promised = (
        "format_version n window count_threshold statistic j pvalue pvalue_bound pvalue_method "
        "reject run curve warnings"
    )
    assert set(promised.split()) <= set(printed)
    assert len(printed["run"]) == printed["statistic"] > 3


def test_the_answer_is_in_the_users_units_and_words():
    points = msr.simulate.filament(300, "line", on_curve=90, rng=4)[["x", "y"]] * [100, 10]
    points.set_axis(["$\\east$", "north"], axis=1).to_csv("a.csv", index=False)
    done = command("detect", "a.csv", "--window", 0, 100, 0, 10, "--plot", "a.svg")
    text = " ".join(done.stdout.split())
    assert done.exit_code == 0
    assert "$\\east$ from 0 to 100 and north from 0 to 10; slopes from -0.2 to 0.2" in text
    assert "$\\east$" in Path("a.svg").read_text()


def test_a_half_empty_window_is_warned_of_on_stderr():
    (msr.simulate.uniform(300, rng=0)[["x", "y"]] * [0.5, 1]).to_csv("a.csv", index=False)
    done = command("detect", "a.csv", "--length-threshold", 3, "--json")
    assert "fill only part of the window" in done.stderr
    assert "fill only part of the window" in json.loads(done.stdout)["warnings"][0]


def test_simulate_variations():
    flags = ["--curve", "holder", "--alpha", 1.5, "--uneven", 3, "--thickness", 0.01]
    lines = command("simulate", "-n", 20, *flags, "--rounding", 0.5).stdout.splitlines()
    assert lines[0] == "x,y,on_curve"
    assert {line.split(",")[0] for line in lines[1:]} <= {"0.0", "0.5", "1.0"}


def test_calibrate():
    flags = ["calibrate", "-n", 32, "--n-resamples", 39, "--n-jobs", 1]
    wanted = msr.null_distribution(32, n_resamples=39)
    assert f"L* = {wanted.length_threshold(0.05)}" in command(*flags).stdout
    assert json.loads(command(*flags, "--json").stdout)["table"] == wanted.table().to_dict(
        "records"
    )
    assert "out of the simulations' reach" in command(*flags, "--level", 0.001).stderr


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        ("", [], "empty"),
        ("x,y\n", [], "no rows"),
        ("x,y\n1,2\n3,oops\n", [], "oops"),
        ("x,y\n1,2,3\n4,5,6,7\n", [], "line 2"),
        ("a,b,c\n1,2,3\n", [], "a, b, c"),
        ("x,y\n1,2\n", ["--x", "q"], "no column 'q'"),
        ("x,y\n1,2\n", ["--window", 0, 1, 0, 1], "outside the window"),
        ("x,y\n1,2\n", ["--window", 0, 0, 0, 1], "no area"),
        ("x,y\n0,1\n", ["--depth", 500], "depth"),
        ("x,y\n0,1\n", ["--plot", "nowhere/a.png"], "does not exist"),
        ("x,y\n0,1\n", ["--plot", "a.doc"], ".png"),
    ],
)
def test_bad_input_gets_its_cause_and_status_2(content, flags, cause):
    Path("a.csv").write_text(content)
    done = command("detect", "a.csv", *flags)
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        "simulate -n 0",
        "simulate --alpha 2",
        "simulate --curve none --on-curve 3",
        "calibrate -n -1",
    ],
)
def test_absurd_options(arguments):
    assert command(*arguments.split()).exit_code == 2
