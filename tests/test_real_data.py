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
}


def detect(name, **options):
    columns, window = SETS[name]
    points = pd.read_csv(shared(f"data/{name}/{name}.csv"))[columns]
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
    assert not detect(name).reject
