"""Public point sets with known answers."""

import numpy as np
import pandas as pd
import pytest
from support import shared

import multiscale_runs as msr

SETS = {
    "gd1": (["phi1", "phi2"], (-70, -20, -5, 5)),
    "chevron": (["x", "y"], (0, 128, 0, 128)),
    "grb_fermi": (["ra", "sin_dec"], (0, 360, -1, 1)),
    "lansing": (["x", "y"], (0, 1, 0, 1)),
    "japanesepines": (["x", "y"], (0, 1, 0, 1)),
    "grb_fermi raw": (["ra", "dec"], None),
    "sanjacinto": (["longitude", "latitude"], (-117, -116, 33, 34)),
}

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
    result = detect("gd1", background="smooth", n_resamples=39)
    assert (result.reject, result.warnings) == (True, [])
    assert distance_from_track(result.curve) < 0.4


def test_raw_sky_coordinates_need_equal_area():
    assert "equal_area" in detect("grb_fermi raw", length_threshold=3).warnings[0]
    result = detect("grb_fermi raw", equal_area=True)
    assert (result.reject, result.warnings) == (False, [])


def test_a_dense_blob_is_called_one():
    assert "one dense blob" in detect("sanjacinto").warnings[-1]
