import json

import numpy as np
import pytest
from support import command
from untidy import DISC, cloud, gradient

import multiscale_runs as msr

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")


def warnings_for(points, **options):
    return " ".join(msr.detect(points, length_threshold=2, **options).warnings)


def without(region):
    points = cloud("clean", 0)
    return points[~region(*points.T)]


def with_blob(size, spread):
    return np.vstack([cloud("clean", 0), np.random.default_rng(0).normal(0.5, spread, (size, 2))])


@pytest.mark.parametrize(
    ("points", "cause", "remedy"),
    [
        (cloud("disc", 0), "fill only part", "--polygon"),
        (without(lambda x, y: x + y > 1.5), "fill only part", "--window"),
        (without(lambda x, y: np.hypot(x - 0.5, y - 0.5) < 0.25), "fill only part", "--polygon"),
        (cloud("gradient", 0), "broad gradient", "--background smooth"),
        (cloud("rounded", 0), "x to 0.02 and y to 0.02", "rounding=0.02"),
        (np.tile(cloud("clean", 0, n=100), (2, 1)), "100 of 200", "Drop the duplicates"),
        (np.vstack([cloud("clean", 0), np.zeros((9, 2))]), "up to 9 at one place", "placeholders"),
        (with_blob(300, 0.01), "one dense blob", "cut it out"),
        (with_blob(100, 0.04), "one dense blob", "cut it out"),
        (cloud("clean", 0, n=12), "too few points", "Get more"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_warning_names_cause_and_remedy(points, cause, remedy):
    text = warnings_for(points)
    assert cause in text
    assert remedy in text


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("disc", {"window": DISC}),
        ("disc", {"background": cloud("disc", 1, n=20_000)}),
        ("gradient", {"background": gradient}),
        ("gradient", {"background": "smooth"}),
        ("rounded", {"rounding": 0.02}),
    ],
)
def test_the_remedy_ends_the_warning(kind, options):
    assert msr.detect(cloud(kind, 0), length_threshold=9, **options).warnings == []


def test_clean_clouds_and_true_curves_are_rarely_warned_of():
    clouds = [cloud("clean", seed, n=256, on_curve=seed) for seed in range(0, 100, 2)]
    assert sum(bool(warnings_for(points)) for points in clouds) <= 2
    assert warnings_for(cloud("clean", 0).round(3)) == ""


def test_rows_that_the_reader_left_out_are_in_the_json():
    text = "x,y\n0.5,\n" + "".join(f"{x},{y}\n" for x, y in cloud("clean", 0, n=100).tolist())
    done = command("detect", "-", "--json", "--length-threshold", 3, stdin=text)
    (warning,) = json.loads(done.stdout)["warnings"]
    assert done.stderr.count(warning) == 1
