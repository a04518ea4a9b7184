"""The fitted curve, and further filaments."""

import numpy as np
import pandas as pd
import pytest
from untidy import DISC, cloud, gradient

import multiscale_runs as msr
from multiscale_runs.simulate import CURVES, filament

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")

QUICK = {"method": "heaviest", "n_resamples": 19, "progress": False}


@pytest.mark.parametrize("thickness", [0, 0.005, 0.02])
def test_the_curve_its_width_and_its_members(thickness):
    points = filament(1024, "sine", on_curve=250, thickness=thickness, rng=0)
    points[["x", "y"]] *= 10
    result = msr.detect(points, window=(0, 10, 0, 10), **QUICK)
    x, y = result.curve.to_numpy().T / 10
    assert np.ptp(x) > 0.85
    assert np.abs(y - CURVES["sine"](x)).mean() < 0.001 + thickness / 2
    assert result.width == pytest.approx(10 * thickness, rel=0.25, abs=0.005)
    assert result.members.on_curve.mean() > 0.65
    assert result.members.on_curve.sum() > 175


def test_the_band_holds_the_true_curve_and_narrows_with_more_points():
    errors = []
    for count in (60, 400):
        result = msr.detect(filament(600, "arc", on_curve=count, thickness=0.005, rng=0), **QUICK)
        band = result.band
        assert np.mean(np.abs(band.y - CURVES["arc"](band.x)) < 1.5 * band.error) > 0.85
        assert np.hypot(band.x_left - band.x, band.y_left - band.y).tolist() == pytest.approx(
            band.error
        )
        errors.append(band.error.median())
    assert errors[1] < errors[0] / 2 < 0.005


def test_the_curve_ends_where_its_points_do():
    options = {"on_curve": 120, "span": (0.2, 0.6), "thickness": 0.01}
    curves = [msr.detect(filament(1024, "line", **options, rng=s), **QUICK).curve for s in range(5)]
    ends = np.array([curve.x.iloc[[0, -1]] for curve in curves])
    assert np.median(np.abs(ends - [0.2, 0.6])) < 0.015


def test_without_a_run_there_is_no_curve():
    result = msr.detect([(0.1, 0.2), (0.7, 0.4)], **QUICK)
    assert (result.statistic, result.pvalue, result.width) == (0, 1, None)
    assert result.curve.empty
    assert result.members.empty


@pytest.mark.parametrize("options", [{}, {"method": "longest"}, {"background": "smooth"}])
def test_a_strong_filament_neither_hides_a_weak_one_nor_comes_twice(options):
    strong = filament(300, "bow", on_curve=150, thickness=0.004, rng=0)
    weak = filament(212, lambda x: 0.9 - 0.1 * x, on_curve=50, rng=1)
    points = pd.concat([strong, weak], ignore_index=True)
    result = msr.detect(points, filaments=5, **QUICK | options)
    second, third = result.further
    assert (result.reject, second.reject, third.reject) == (True, True, False)
    assert result.members.index.isin(strong.index[strong.on_curve]).mean() > 0.85
    assert second.curve.y.to_numpy() == pytest.approx(0.9 - 0.1 * second.curve.x, abs=0.01)
    assert [other["reject"] for other in result.to_dict()["further"]] == [True, False]
    assert "Search 2" in repr(result)


def test_the_null_of_a_further_filament_has_the_same_hole_and_density():
    points = filament(512, "line", on_curve=200, thickness=0.02, rng=0)
    rest = msr.detect(points, filaments=2, **QUICK).further[0]
    assert rest._outcome.null.settings.n == pytest.approx(312, abs=25)
    visible = rest._outcome.null.settings.background.visible
    assert visible(rest.analysis._study.cloud.unit).all()
    assert visible(points[points.on_curve][["x", "y"]].to_numpy()).mean() < 0.03


@pytest.mark.parametrize(
    ("kind", "remedy"),
    [
        ("disc", {"window": DISC}),
        ("gradient", {"background": gradient}),
        ("gradient", {"background": cloud("gradient", 9, n=3000)}),
    ],
)
def test_the_heaviest_run_takes_windows_and_backgrounds(kind, remedy):
    plain, planted = (
        msr.detect(cloud(kind, 0, n=400, on_curve=count), **remedy, **QUICK) for count in (0, 40)
    )
    assert (plain.reject, planted.reject) == (False, True)


def test_the_critical_value_of_a_score_holds_its_level():
    null = msr.null_distribution(64, method="heaviest", n_resamples=39)
    assert null.critical_value(0.05) == np.sort(null.statistics)[-2]
    assert null.table().clouds.sum() == 39
    with pytest.raises(msr.InputError, match="critical_value"):
        null.length_threshold()


def test_a_barely_significant_run_is_carried_on_along_its_curve():
    clouds = [msr.simulate.filament(1024, "sine", on_curve=130, rng=seed) for seed in range(20, 26)]
    results = [msr.detect(points, length_threshold=2) for points in clouds]
    gained = [np.ptp(r.curve.x) - (r.run.x_end.max() - r.run.x_start.min()) for r in results]
    assert np.mean(gained) > 0.1


@pytest.mark.parametrize(("curve", "on_curve"), [("bow", 60), ("sine", 110)])
def test_a_curve_without_scatter_is_mostly_followed_to_its_ends(curve, on_curve):
    clouds = [filament(1024, curve, on_curve=on_curve, rng=seed) for seed in range(8)]
    spans = [np.ptp(msr.detect(points, length_threshold=1).curve.x) for points in clouds]
    assert np.median(spans) > 0.9
