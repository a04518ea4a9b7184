"""`find`, verdicts, and the warning for clumps."""

import json
import shlex
from operator import itemgetter

import numpy as np
import pandas as pd
import pytest
from clumpy import cloud
from scipy.spatial import cKDTree
from support import ROOT, command, shared

import multiscale_runs as msr

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
INPUTS = ROOT / "tests/cases/points"
QUICK = {"level": 0.2, "progress": False}


def given(name):
    return msr.read_points(INPUTS / f"{name}.csv")


def covered(result, truth, tolerance):
    return np.mean(cKDTree(result.curve).query(truth)[0] < tolerance)


@pytest.mark.parametrize(
    ("name", "ends"),
    [("twenty_points", [(75, 150), (425, 325)]), ("steep_trail", [(922, 0), (1167, 2048)])],
)
def test_a_trail_among_uniform_points(name, ends):
    result = msr.find(given(name))
    assert (result.verdict, len(result.curves)) == ("curve", 1)
    assert covered(result, np.linspace(*ends), np.ptp(ends) / 40) > 0.9


def test_a_curve_is_told_from_a_chain_of_clumps():
    chain = msr.find(given("clumps"))
    assert (chain.verdict, "clumped" in repr(chain)) == ("uneven", True)
    assert [each.get_label() for each in msr.view.plot_result(chain).collections][-1].endswith(
        "not accepted as a curve"
    )
    result = msr.find(given("clumps_and_curve"), **QUICK)
    x = np.linspace(0, 1)
    assert (result.verdict, result.to_dict()["decided_by"]) == ("curve", "bayes_factor")
    assert covered(result, np.column_stack([x, 0.5 + 0.2 * np.sin(6 * x)]), 0.015) > 0.9
    assert result.pvalue_method == "measured_bound"


def test_a_uniform_cloud_seldom_needs_a_simulation():
    """The evidence has a mean of at most 1, and nothing is simulated unless it is above that."""
    results = [msr.find(cloud("uniform", seed, n=64), **QUICK) for seed in range(5)]
    assert all(each.n_simulated == 0 for each in results if each.statistic <= 0)
    quiet = [each for each in results if (each.verdict, each.n_simulated) == ("none", 0)]
    assert len(quiet) >= 3
    assert repr(quiet[0]).startswith("Verdict: none\n")


@pytest.mark.parametrize("background", ["uniform", "smooth"])
def test_detect_warns_of_clumps_and_says_what_to_run(background):
    result = msr.detect(given("clumps"), method="heaviest", background=background, n_resamples=19)
    assert (result.reject, result.verdict) == (True, "uneven")
    assert any("clumped" in text and "--background local" in text for text in result.warnings)


def test_a_second_curve_is_no_clump():
    lines = (lambda x: 0.2 + 0.1 * x), (lambda x: 0.9 - 0.3 * x)
    points = pd.concat(
        msr.simulate.filament(250, f, on_curve=70, rng=i) for i, f in enumerate(lines)
    )
    assert msr.detect(points, method="heaviest").verdict == "curve"


def test_arms_among_clumps_come_out_one_by_one():
    arms = [cloud("small clumps", 3, 200, curve, 70) for curve in ("line", "vertical")]
    result = msr.find(np.vstack(arms), filaments=2, **QUICK)
    assert [each.verdict for each in (result, *result.further)] == ["curve", "curve"]
    spans = sorted(np.ptp(each.curve.x) for each in (result, *result.further))
    assert spans == pytest.approx([0, 1], abs=0.4)


def test_a_given_window_is_not_called_partly_empty():
    points = msr.simulate.filament(200, "arc", fraction=1, thickness=0.01, rng=0)
    result = msr.detect(points, window=(0, 1, 0, 1), method="heaviest")
    assert (result.verdict, result.warnings) == ("curve", [])


def test_the_printed_command_repeats_the_test():
    points = cloud("small clumps, half loose", 0, 250)
    pd.DataFrame(points * 5, columns=["a b", "$(c)"]).to_csv("it's.csv", index=False)
    flags = ["--x", "a b", "--y", "$(c)", "--window", 0, 5, 0, 5, "--level", 0.2, "--filaments", 1]
    found = command("find", "it's.csv", *flags, "--json", "--plot", "found.png")
    words = shlex.split(found.stderr.split("The same test: ")[1])
    assert words[:2] == ["multiscale-runs", "detect"]
    assert "evidence" in words
    again = command(*words[1:], "--json", "--n-jobs", 1)
    search = itemgetter("statistic", "run", "window", "background", "level")
    assert search(json.loads(found.stdout)) == search(json.loads(again.stdout))
    assert json.loads(found.stdout)["verdict"] == "uneven"
    assert command("find", "it's.csv", *flags).stdout.startswith("Verdict: uneven\n")


def test_calibrate_takes_backgrounds():
    pd.DataFrame(cloud("small clumps", 0, 100), columns=["x", "y"]).to_csv("c.csv", index=False)
    flags = ["--method", "heaviest", "--n-resamples", 19, "--n-jobs", 1, "--json"]
    record = json.loads(command("calibrate", "c.csv", "--background", "local", *flags).stdout)
    points = msr.read_points("c.csv")
    result = msr.detect(points, background="local", method="heaviest", n_resamples=19)
    assert record["critical_value"] == result.null_distribution().critical_value()
    refused = command("calibrate", "--background", "local")
    assert (refused.exit_code, "comes from data" in refused.stderr) == (2, True)


def test_a_trail_over_the_pole_is_one_curve():
    result = msr.find(given("round_the_pole"), equal_area=True, level=0.5)
    assert result.verdict == "curve"
    assert sorted(result.curve.x.iloc[[0, -1]]) == pytest.approx([2, 178], abs=3)
    assert result.curve.y.max() == pytest.approx(89.7, abs=0.1)
    assert result.window[2] == pytest.approx(80, abs=0.1)
    row = result.members.iloc[len(result.members) // 2]
    by_place, by_label = (result.analysis.strips_holding(at) for at in (row.tolist(), row.name))
    pd.testing.assert_frame_equal(by_place, by_label)


@pytest.mark.parametrize("family", ["graph", "planar"])
def test_a_trail_across_the_seam_of_the_whole_sky_is_one_curve(family):
    rng = np.random.default_rng(0)
    sky = np.column_stack(
        [rng.uniform(0, 360, 400), np.degrees(np.arcsin(rng.uniform(-1, 1, 400)))]
    )
    ra = rng.uniform(-60, 60, 100)
    trail = np.column_stack([ra % 360, rng.normal(10 + ra / 6, 0.3)])
    points = np.vstack([sky, trail])
    result = msr.detect(points, equal_area=True, family=family, method="heaviest", n_resamples=19)
    assert result.verdict == "curve"
    assert sorted(result.curve.x.iloc[[0, -1]]) == pytest.approx([60, 300], abs=15)
    assert np.isin(range(400, 500), result.members.index).mean() > 0.85
    assert len(msr.view.plot_result(result).lines) == 2


def test_a_thin_loop_among_clumps_is_followed_beyond_its_run():
    points = cloud("large clumps, half loose", 3, 800, "circle", 152)
    options = {"family": "planar", "method": "heaviest", "background": "local"}
    result = msr.detect(points, n_resamples=1, level=0.5, **options)
    around = (result.curve.to_numpy() - 0.5) @ [1, 1j]
    assert np.quantile(abs(abs(around) - 0.3), 0.9) < 0.02
    assert np.ptp(np.unwrap(np.angle(around))) > 1.5 * np.pi > len(result.run) / 8 / 0.3


def test_a_thick_even_band_is_a_curve_and_a_row_of_large_clumps_is_not():
    bands, rows = [], []
    for seed in range(5):
        rng = np.random.default_rng(seed)
        clutter, scatter = rng.random((400, 2)), rng.normal([0, 0.5], 0.04, (90, 2))
        even, lumps = rng.uniform(0.05, 0.95, 90), np.resize([0.1, 0.37, 0.63, 0.9], 90)
        for verdicts, x in ((bands, even), (rows, lumps)):
            points = np.vstack([clutter, scatter + np.outer(x, [1, 0])])
            verdicts.append(msr.find(points, filaments=1).verdict)
    assert bands[0] == "curve"
    assert bands.count("curve") >= 4
    assert rows.count("uneven") >= 3


def test_a_line_that_winds_through_every_clump_does_not_clear_the_ground():
    assert msr.find(cloud("large clumps", 30_002, 256), filaments=1).verdict == "uneven"


def test_a_band_that_holds_nearly_every_point_does_not_hide_their_clumps():
    """The nests fill a bent region, which a thick curve fits. Few are left off its band."""
    shapely = pytest.importorskip("shapely")
    nests = pd.read_csv(shared("data/gorillas/gorillas.csv"))[["x", "y"]]
    window = shapely.Polygon(pd.read_csv(shared("data/gorillas/window.csv")))
    assert msr.find(nests, window=window, progress=False).verdict == "uneven"
