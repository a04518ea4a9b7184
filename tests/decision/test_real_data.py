"""Public point sets with known answers."""

import numpy as np
import pandas as pd
import pytest
import support
from support import shared

import multiscale_runs as msr

SETS = support.SETS | {"attpc_3d": (["x", "y", "z"], None), "grb_fermi raw": (["ra", "dec"], None)}

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")


def detect(name, **options):
    columns, window = SETS[name]
    points = pd.read_csv(shared(f"data/{name.split()[0]}/{name.split()[0]}.csv"))[columns]
    return msr.detect(points, window=window, **options)


def distance_from_track(curve):
    track = pd.read_csv(shared("data/gd1/track.csv"))
    return np.abs(curve.y - np.interp(curve.x, track.phi1, track.phi2)).mean()


def test_gd1_is_found_on_the_published_track():
    result = detect("gd1")
    assert result.reject
    assert distance_from_track(result.curve) < 0.4


def test_chevron_is_found():
    assert detect("chevron").reject


@pytest.mark.parametrize("name", ["grb_fermi", "lansing", "japanesepines"])
def test_uniform_data_are_not_rejected(name):
    result = detect(name)
    assert (result.reject, result.warnings) == (False, [])


def test_gd1_is_still_found_against_a_smooth_background():
    result = detect("gd1", background="smooth", n_resamples=19)
    assert result.reject
    assert not any("gradient" in warning for warning in result.warnings)
    assert distance_from_track(result.curve) < 0.4


def test_the_curve_does_not_wander_off_with_the_run():
    curve = detect("gd1", background="smooth", method="heaviest", n_resamples=1, level=0.5).curve
    assert np.ptp(curve.x) > 25
    assert distance_from_track(curve[-10:]) < 0.6


@pytest.mark.parametrize(("name", "verdict"), [("hebeloma", "curve"), ("bramblecanes", "uneven")])
def test_find(name, verdict):
    columns, window = SETS[name]
    points = pd.read_csv(shared(f"data/{name}/{name}.csv"))[columns]
    assert msr.find(points, window=window).verdict == verdict


def test_raw_sky_coordinates_need_equal_area():
    assert "equal_area" in detect("grb_fermi raw", length_threshold=3).warnings[0]
    result = detect("grb_fermi raw", equal_area=True)
    assert (result.reject, result.warnings) == (False, [])


def test_a_dense_blob_is_called_one():
    assert "one dense blob" in detect("sanjacinto").warnings[-1]


HEAVIEST = {"method": "heaviest", "n_resamples": 19}


@pytest.mark.parametrize("name", ["gd1", "gd1_wide"])
def test_the_heaviest_run_traces_the_stream(name):
    result = detect(name, **HEAVIEST)
    assert result.reject
    assert np.ptp(result.curve.x) > 25
    assert distance_from_track(result.curve) < 0.3


def test_the_heaviest_run_follows_both_arms_of_the_chevron():
    labelled = pd.read_csv(shared("data/chevron/chevron.csv")).query("`class` == 'data'")
    members = detect("chevron", **HEAVIEST).members.index
    for _, arm in labelled.groupby(labelled.x > labelled.x.median()):
        assert arm.index.isin(members).mean() > 0.8


def test_the_row_of_trees_along_the_edge_of_lansing_comes_with_a_warning():
    result = detect("lansing", **HEAVIEST)
    assert result.curve.y.min() > 0.97
    assert "along an edge" in result.warnings[0]


def test_the_main_track_of_attpc():
    """It is the densest one, below z = 910 and right of x = -70."""
    members = detect("attpc_3d", family="space", **HEAVIEST).members
    assert members.z.between(670, 910).sum() > 65
    assert members.z.between(670, 910).mean() > 0.7  # the fit goes on into the track that it meets


def test_a_fault_in_murchison():
    faults = pd.read_csv(shared("data/murchison_directed/murchison_directed.csv"))
    faults["angle"] = np.radians(faults.angle_deg)
    result = msr.detect(faults, family="oriented", n_resamples=19)
    assert result.reject
    assert np.ptp(result.curve.y) > 300_000
    assert result.width < 2000  # metres


@pytest.mark.parametrize("method", ["longest", "heaviest"])
def test_the_streak_and_not_its_stars(method):
    image = msr.read_image(shared("data/streak_image/long.fits"))
    curve = msr.detect(image, family="image", method=method, n_resamples=1).curve
    assert (curve.x.min(), curve.x.max()) == pytest.approx((20, 340), abs=15)
    assert np.abs(curve.y - np.interp(curve.x, [20, 340], [338, 310])).mean() < 2
