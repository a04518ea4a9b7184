"""`check_null` and `verify-null`. tests/benchmarks/null_check.py measures them at more length."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import hypergeom
from support import command

import multiscale_runs as msr
from multiscale_runs.conformance import check_null
from multiscale_runs.conformance.null_law import compare_samples

SETTINGS = {"count_threshold": 4, "n_resamples": 300}
FLAGS = ["--n", 32, "--count-threshold", 4, "--n-resamples", 300, "--n-jobs", 1]


def lengths(threshold, clouds=150):
    rng = np.random.default_rng(1)
    return [
        msr.analyze(cloud, count_threshold=threshold).statistic
        for cloud in rng.random((clouds, 32, 2))
    ]


@pytest.fixture(scope="module")
def right():
    return lengths(4)


@pytest.fixture(scope="module")
def wrong():
    """A program with ≥ where the paper has >."""
    return lengths(3, clouds=60)


def test_a_right_program_passes_and_learns_what_that_is_worth(right):
    report = check_null(right, 32, **SETTINGS)
    assert report.clouds == (150, 300)
    assert "fails this check with probability at most 0.01" in repr(report)
    below, above = report.detectable[0.5]
    assert 0.25 < below < 0.4
    assert above == pytest.approx(1 - below)


def test_a_wrong_program_fails_and_learns_where(wrong):
    with pytest.raises(AssertionError, match="FAIL") as caught:
        check_null(wrong, 32, **SETTINGS)
    (report,) = caught.value.args
    assert report.tails[0] == np.mean(np.array(wrong) >= report.threshold) > report.tails[1]


def test_with_two_values_it_is_an_exact_hypergeometric_test():
    """Equal samples make |z| grow with the imbalance, so p = P(|X − 25| ≥ 6)."""
    theirs, ours = np.repeat([0, 1], [69, 31]), np.repeat([0, 1], [81, 19])
    report = compare_samples(theirs, ours, 0.01, np.random.default_rng(0))
    assert report.pvalue == pytest.approx(2 * hypergeom.sf(30, 200, 50, 100), abs=0.012)


def test_ties_raise_no_false_alarms_and_the_stated_difference_is_seen():
    rng = np.random.default_rng(0)

    def compared(tail):
        return compare_samples(rng.random(400) < tail, rng.random(600) < 0.05, 0.05, rng)

    assert sum(not compared(0.05).passed for _ in range(200)) <= 20  # 10 at most, on average
    stated = compared(0.05).detectable[0.05][1]
    assert sum(not compared(stated).passed for _ in range(100)) >= 75


def test_scores_in_single_precision_keep_their_ties():
    ours = np.random.default_rng(0).choice([0, 1.123456789, 2.7182818], 2000)
    rng = np.random.default_rng(0)
    assert compare_samples(ours.astype(np.float32), ours, 0.01, rng).pvalue == 1


def test_a_sample_too_small_to_show_anything_says_so():
    assert "no difference at all" in repr(check_null([2, 2], 32, **SETTINGS))


@pytest.mark.parametrize(
    ("statistics", "message"),
    [
        ([], "each of many"),
        ([[1, 2], [3, 4]], "shape"),
        ([1, np.nan], "1, .* nan"),
        ("a", "numbers"),
    ],
)
def test_what_is_no_sample_is_refused(statistics, message):
    with pytest.raises(msr.InputError, match=message):
        check_null(statistics, 32)


def test_the_command_gives_the_same_report(right, wrong):
    Path("right.csv").write_text("\n".join(map(str, ["L", *right, ""])), encoding="utf-16")
    done = command("verify-null", "right.csv", *FLAGS)
    assert (done.exit_code, done.stdout) == (0, f"{check_null(right, 32, **SETTINGS)!r}\n")
    done = command("verify-null", "-", *FLAGS, "--json", stdin="\n".join(map(str, wrong)))
    record = json.loads(done.stdout)
    assert (done.exit_code, record["passed"], record["clouds"]) == (1, False, [60, 300])


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("1\n2,3\n", FLAGS, "Line 2 of stdin must be one number, not '2,3'"),
        ("0,3\n1,2\n", FLAGS, "Line 1"),
        ("L\n1\n\n2\n", FLAGS, "Line 3"),
        ("1\n2\n", [], "Give --n"),
    ],
)
def test_the_command_drops_no_line(text, flags, message):
    done = command("verify-null", "-", *flags, stdin=text)
    assert done.exit_code == 2
    assert message in done.stderr
