import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.stats import binom, kstest
from support import command
from untidy import DISC, cloud, gradient

import multiscale_runs as msr
from multiscale_runs.nulls import smooth

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")

RING = DISC.difference(shapely.box(0.4, 0.4, 0.6, 0.6))
RAMP = np.tile(gradient((np.arange(64) + 0.5) / 64, 0), (3, 1))
RANDOMS = cloud("gradient", 99, n=40_000)


def null_of(points, **options):
    return msr.detect(points, length_threshold=3, **options)._outcome.null


def draw(null, n=4000):
    return null.settings.background.draw(n, np.random.default_rng(0))


def test_null_clouds_fill_a_polygon_and_not_its_hole():
    points = cloud("disc", 0, n=200)
    null = null_of(points[shapely.contains_xy(RING, *points.T)], window=RING)
    drawn = draw(null)
    assert shapely.intersects_xy(RING, *drawn.T).all()
    part = shapely.box(0, 0, 0.45, 0.7)
    wanted = RING.intersection(part).area / RING.area
    assert shapely.contains_xy(part, *drawn.T).mean() == pytest.approx(wanted, abs=0.025)
    with pytest.raises(msr.InputError, match="outside the window, a polygon"):
        msr.analyze([(0.5, 0.5)], window=RING)


def test_thresholds_in_a_polygon_follow_its_area():
    strips = msr.analyze(cloud("disc", 0), window=DISC).strips(2)
    assert strips.expected.to_numpy() == pytest.approx(2 / DISC.area, rel=0.005)
    assert set(strips.threshold) == {binom.isf(0.00024, 1024, 2 / 1024 / DISC.area)}


@pytest.mark.parametrize(
    "background", [gradient, RAMP, RANDOMS], ids=["density", "map", "catalogue"]
)
def test_null_clouds_and_thresholds_follow_the_background(background):
    points = cloud("gradient", 0)
    result = msr.detect(points, background=background, length_threshold=3)
    assert kstest(draw(result._outcome.null)[:, 0], lambda x: (x + x**2) / 2).pvalue > 0.001
    assert (result.pvalue_bound, result.warnings) == (None, [])
    strips = result.analysis.strips(2)
    truth = gradient((strips.x_start + strips.x_end) / 2, 0)  # n·area·density = 2·gradient/2
    assert np.allclose(strips.expected, truth, rtol=0.15 if background is RANDOMS else 0.02)
    assert list(strips.threshold) == list(binom.isf(0.00024, 1024, strips.expected / 1024))
    assert strips.threshold.nunique() > 1


@pytest.mark.parametrize("shift", [-1, 0, 2])
def test_exactly_the_strips_above_their_own_threshold_are_kept(shift):
    points = cloud("gradient", 1, n=256, on_curve=40)
    every = msr.analyze(points, count_threshold=0).strips(2)
    expected = gradient((every.x_start + every.x_end) / 2, 0)
    wanted = every[every["count"] > binom.isf(0.00024, 256, expected / 256) + shift]
    analysis = msr.analyze(points, background=gradient)
    analysis.strips(2)
    kept = analysis.with_threshold(analysis.count_threshold + shift).strips(2)
    assert kept.iloc[:, :5].to_numpy().tolist() == wanted.iloc[:, :5].to_numpy().tolist() != []


def test_a_map_has_its_lowest_y_first():
    options = {"background": [[1, 1, 1], [0, 0, 0]], "window": (0, 1, 0, 1)}
    lower = cloud("clean", 0, n=100) * [1, 0.5]
    assert draw(null_of(lower, **options))[:, 1].max() < 0.5
    assert (
        "background is empty" in msr.detect(1 - lower, length_threshold=3, **options).warnings[-1]
    )


def test_a_catalogue_is_read_by_column_name_and_widens_the_window():
    data = pd.DataFrame(cloud("clean", 0, n=50) + np.array([10, 20]), columns=["ra", "dec"])
    randoms = pd.DataFrame(cloud("clean", 1, n=900) + np.array([20, 10]), columns=["dec", "ra"])
    randoms["weight"] = 1
    window = msr.analyze(data, background=randoms).window
    assert window == pytest.approx((10, 11, 20, 21), abs=0.01)


def test_a_smooth_fit_follows_a_gradient_and_not_a_filament():
    everywhere = np.ones((smooth.SIDE, smooth.SIDE))
    fit = smooth.fit_smooth(cloud("gradient", 0, n=20_000), everywhere)
    places = np.array([(0.15, 0.5), (0.5, 0.3), (0.85, 0.6)])
    assert fit.at(places) == pytest.approx(gradient(*places.T) / 2, rel=0.08)
    planted = msr.simulate.filament(4000, lambda x: 0.5, on_curve=400, rng=0)[["x", "y"]]
    assert smooth.fit_smooth(planted.to_numpy(), everywhere).at(places[:1]) < 1.4


def test_a_smooth_background_is_refitted_to_every_null_cloud(monkeypatch):
    fitted, fit = [], smooth.fit_smooth
    null = null_of(cloud("gradient", 0, n=100), background="smooth")
    monkeypatch.setattr(smooth, "fit_smooth", lambda *a: fitted.append(a[0].sum()) or fit(*a))
    null.statistic(0), null.statistic(1)
    assert len(set(fitted)) == 2


def test_each_null_has_its_own_cache_key():
    points = cloud("rounded", 0, n=100) * 0.5 + 0.25
    variants = [
        {},
        {"window": DISC},
        {"rounding": 0.01},
        {"rounding": (0.01, 0)},
        *(
            {"background": b}
            for b in ("smooth", gradient, RAMP, RAMP[:, ::-1], RANDOMS, RANDOMS[1:])
        ),
    ]
    keys = {json.dumps(null_of(points, **options).cache_key) for options in variants}
    assert len(keys) == len(variants)


def test_null_clouds_are_rounded_to_the_datas_own_lattice():
    centres = np.floor(cloud("clean", 0, n=100) * 10) + 0.5
    rounding = null_of(centres, window=(0, 10, 0, 10), rounding=(1, 0)).rounding
    rounded = rounding.apply(cloud("clean", 1))
    assert set(rounded[:, 0]) == set((np.arange(10) + 0.5) / 10)
    assert len(set(rounded[:, 1])) == 1024


def sky(first_longitude):
    """A field 40° wide about longitude 0 or 180, uniform on the sphere but for a line."""
    x, y = msr.simulate.filament(400, "line", on_curve=120, rng=0)[["x", "y"]].to_numpy().T
    return np.column_stack([(40 * x - 20) % 360 + first_longitude, np.degrees(np.arcsin(y))]), x, y


@pytest.mark.parametrize(("first", "window"), [(0, (340, 20)), (0, (-20, 20)), (-180, (160, -160))])
def test_a_field_across_the_jump_equals_the_flat_one(first, window):
    points, x, y = sky(first)
    result = msr.detect(points, window=(*window, 0, 90), equal_area=True)
    flat = msr.detect(np.column_stack([x, y]))
    assert result.analysis.longest_run() == flat.analysis.longest_run()
    assert result.curve.x.between(first, first + 360).all()
    # The curve is fitted on the sphere, so it is the true line again but not the flat fit's copy.
    across = ((result.curve.x - first + 180) % 360 - 160) / 40
    height = np.sin(np.radians(result.curve.y))
    assert np.abs(height - msr.simulate.CURVES["line"](across)).max() < 0.003
    assert np.abs(across - flat.curve.x).max() < 0.02
    assert np.ptp(msr.view.plot_result(result).lines[0].get_xdata()) <= 40


def test_a_split_field_is_warned_of_and_joined():
    points, *_ = sky(0)
    assert "split where it jumps" in msr.detect(points, length_threshold=3).warnings[0]
    assert msr.analyze(points, equal_area=True).window[:2] == pytest.approx((340, 380), abs=0.5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"background": "smoth"}, "background must be"),
        ({"background": lambda x, y: x - 0.5}, "nowhere negative"),
        ({"background": lambda x, y: [1, 2]}, "a number for each"),
        ({"background": np.ones(5)}, "2-D array"),
        ({"background": np.full((3, 3), np.nan)}, "finite"),
        ({"background": RANDOMS[:99]}, "needs 250 or more"),
        ({"window": shapely.LineString([(0, 0), (1, 1)])}, "polygon with an area"),
        ({"window": shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])}, "Self-intersection"),
        ({"window": (0, 1, 0, 100), "equal_area": True}, "within ±90"),
        ({"rounding": 0.1}, "not whole steps of 0.1 apart"),
        ({"rounding": -1}, "rounding"),
    ],
)
def test_bad_descriptions(options, cause):
    with pytest.raises(msr.InputError, match=cause):
        msr.detect(cloud("clean", 0, n=50), **options)


@pytest.mark.parametrize(
    ("flags", "key", "value"),
    [
        (["--polygon", "disc.json"], "polygon", DISC.wkt),
        (["--polygon", "disc.wkt"], "polygon", DISC.wkt),
        (["--background", "smooth"], "background", "smooth"),
        (["--background", "map.npy"], "background", "map"),
        (["--background", "randoms.csv"], "background", "catalogue"),
        (["--rounding", 0.01], "rounding", [0.01, 0.01]),
        (["--equal-area"], "equal_area", True),
    ],
    ids=lambda value: str(value)[:20],
)
def test_flags(flags, key, value):
    pd.DataFrame(cloud("rounded", 0, n=60) / 2 + 0.25, columns=["x", "y"]).to_csv(
        "a.csv", index=False
    )
    pd.DataFrame(RANDOMS[:900], columns=["lon", "lat"]).to_csv("randoms.csv", index=False)
    np.save("map.npy", RAMP)
    feature = {"type": "Feature", "properties": {}, "geometry": DISC.__geo_interface__}
    Path("disc.json").write_text(json.dumps(feature))
    Path("disc.wkt").write_text(DISC.wkt)
    done = command("detect", "a.csv", "--json", "--n-resamples", 20, "--n-jobs", 1, *flags)
    assert json.loads(done.stdout)[key] == value
