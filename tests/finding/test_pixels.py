"""A line is fitted to the pixels' own values, and is given in the units of its file."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from benchmarks.scenes import drawn, is_right
from scipy.spatial import cKDTree
from support import ROOT, command

import multiscale_runs as msr

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
FILES, ENDS = ROOT / "tests/cases/images", np.array([(20, 30), (140, 120)])
T = np.linspace(0, 1, 1000)
ARC = np.c_[10 + 76 * T, 25 + 30 * T + 15 * T**2]
Y, X = np.indices((96, 96))


def noise():
    return np.random.default_rng(0).normal(size=X.shape)


def lines_of(result):
    return [each.curve.to_numpy() for each in (result, *result.further) if each.verdict == "curve"]


@pytest.mark.parametrize("height", [10, -100])
def test_the_middle_the_width_and_the_height(height):
    image = 5000 + 3 * (noise() + drawn([ARC], 96, height, 1.5))
    result = msr.find(image)
    assert cKDTree(ARC).query(result.curve)[0].max() < 0.5
    assert result.curves.width.tolist() == pytest.approx([1.5], rel=0.1)
    assert result.curves.height.tolist() == pytest.approx([3 * height], rel=0.1)
    rows = result.members
    assert rows.pixel_value.tolist() == pytest.approx(image[rows.y, rows.x], rel=1e-6)


@pytest.mark.parametrize(
    "ground",
    [6.0 * (X + 0.3 * Y > 60), 300.0 * (Y > 40), 6.0 * (np.hypot(X - 48, Y - 48) < 33)],
    ids=["a step", "a high step", "a disc"],
)
def test_an_edge_is_no_line(ground):
    assert msr.find(noise() + ground).verdict == "uneven"


def test_a_saturated_stripe_is_one_line_of_its_true_height():
    line = np.c_[95 * T, 35 + 25 * T]
    result = msr.find(np.minimum(20 + 3 * noise() + drawn([line], 96, 420, 3), 255).round())
    assert is_right(lines_of(result), [line], 1)
    assert result.curves.height.tolist() == pytest.approx([420], rel=0.15)


def test_a_thick_mask_is_an_image_like_any_other():
    line = np.c_[95 * T, 35 + 25 * T]
    assert is_right(lines_of(msr.find(drawn([line], 96, 1, 5) > 0.6)), [line], 1)


def test_a_bright_and_a_dark_line_are_in_one_answer():
    bright, dark = np.c_[10 + 76 * T, 15 + 10 * T], np.c_[10 + 76 * T, 80 - 20 * T]
    result = msr.find(noise() + drawn([bright], 96, 8) - drawn([dark], 96, 5))
    assert result.curves.height.tolist() == pytest.approx([8, -5], rel=0.15)
    assert [each.to_dict()["dark"] for each in (result, result.further[0])] == [False, True]
    assert result.labels.curve[[20 * 96 + 48, 70 * 96 + 48]].tolist() == [0, 1]


def test_a_raw_colour_frame_is_searched_without_its_mosaic():
    pytest.importorskip("astropy")
    result = msr.find(msr.read_image(FILES / "bayer.fits"))
    assert result.curves.width.tolist() == pytest.approx([1.3], rel=0.15)
    assert result.curve.to_numpy()[[0, -1]] == pytest.approx(ENDS, abs=3)


def test_rows_with_offsets_of_their_own_are_no_curves():
    result = msr.find(msr.read_image(FILES / "row_offsets.tif"))
    assert is_right(lines_of(result), [ENDS], 2)
    assert sum("rows differ in level" in text for text in result.warnings) == 1


def test_lengths_are_given_in_the_unit_of_the_file_too():
    said = " ".join(command("find", FILES / "microns.tif", "--filaments", 1).stdout.split())
    length = float(said.split("(micron), it is ")[1].split()[0])
    assert (length, "long and 0.3 wide" in said) == (pytest.approx(30, abs=0.3), True)


def test_a_geotiff_is_exported_at_its_place():
    result = msr.find(msr.read_image(FILES / "ditch.tif"), filaments=1)
    assert result.curve.to_numpy()[[0, -1]] == pytest.approx(ENDS, abs=1)
    msr.export(result, "out", classes=[])
    network, run = (json.loads(Path(f"out/{n}.geojson").read_text()) for n in ("network", "run"))
    assert network["crs"]["properties"]["name"] == run["crs"]["properties"]["name"] == "EPSG:32633"
    path = np.array(network["features"][-1]["geometry"]["coordinates"])
    on_the_map = np.array([(500020.5, 5399969.5), (500140.5, 5399879.5)])
    assert path[[0, -1]] == pytest.approx(on_the_map, abs=1)
    assert np.array(run["features"][0]["geometry"]["coordinates"]).min() > 499_000
    assert pd.read_csv("out/curves.csv").height[0] < 0
