"""TIFFs whose tags change what the stored numbers mean."""

import numpy as np
import pytest
import tifffile
from support import ROOT

from multiscale_runs import DataWarning, InputError, read_image

pytestmark = pytest.mark.filterwarnings("error::multiscale_runs.DataWarning")
FILES = ROOT / "tests/inputs/files"
GREYS = np.array([[0, 1, 2], [30, 40, 250]], "u1")


def no_data(text):
    return [(42113, "s", 0, text, True)]


def test_no_data_as_a_rounded_tag_in_a_palette_and_as_a_mask():
    band = tifffile.imread(FILES / "no_data_lowest_float.tif") < -1e38
    assert 0 < band.mean() < 0.2
    for name in ("lowest_float", "in_palette", "as_mask_page"):
        np.testing.assert_array_equal(np.isnan(read_image(FILES / f"no_data_{name}.tif")), band)


@pytest.mark.parametrize(
    ("kind", "value", "text"),
    [("f4", -9999.9, "-9999.9"), ("f4", -3.4028234e38, "-3.403e+38"), ("i2", -9999, "-9999.0")],
)
def test_the_tag_is_text(kind, value, text):
    tifffile.imwrite("a.tif", np.array([[1, value]], kind), extratags=no_data(text))
    np.testing.assert_array_equal(read_image("a.tif"), [[1, np.nan]])


def test_a_colour_is_no_data_only_if_all_its_bands_are():
    pixels = np.array([[[0, 0, 0], [240, 0, 0]]], "u1")
    tifffile.imwrite("a.tif", pixels, photometric="rgb", extratags=no_data("0"))
    np.testing.assert_array_equal(read_image("a.tif"), [[np.nan, 80]])


def test_white_is_zero():
    stored = tifffile.imread(FILES / "white_is_zero_16_bit.tif")
    np.testing.assert_array_equal(read_image(FILES / "white_is_zero_16_bit.tif"), 65535 - stored)


@pytest.mark.parametrize("scale", [1, 256, 257])
def test_a_palette_of_8_or_16_bits(scale):
    palette = np.tile(255 - np.arange(256), (3, 1)).astype("u2") * scale
    tifffile.imwrite("a.tif", GREYS, photometric="palette", colormap=palette)
    np.testing.assert_array_equal(read_image("a.tif"), 255 - GREYS)


def test_luma_and_chroma():
    grey_and_red = np.array([[[100, 128, 128], [76, 85, 255]]], "u1")
    tifffile.imwrite("a.tif", grey_and_red, photometric="ycbcr", subsampling=(1, 1))
    assert read_image("a.tif")[0].tolist() == pytest.approx([100, 85], abs=1)


@pytest.mark.parametrize(("name", "axis"), [("imagej_stack", 0), ("two_bands", 2)])
def test_one_of_several_is_read_with_a_word_on_how_to_choose(name, axis):
    stored = np.moveaxis(tifffile.imread(FILES / f"{name}.tif"), axis, 0)
    with pytest.warns(DataWarning, match=f"holds {len(stored)} .* give --hdu"):
        np.testing.assert_array_equal(read_image(FILES / f"{name}.tif"), stored[0])
    np.testing.assert_array_equal(read_image(FILES / f"{name}.tif", hdu=1), stored[1])
    with pytest.raises(InputError, match="Choose from 0"):
        read_image(FILES / f"{name}.tif", hdu=7)


def test_a_page_can_be_chosen():
    tifffile.imwrite("a.tif", np.array([GREYS, GREYS + 1]), photometric="minisblack")
    np.testing.assert_array_equal(read_image("a.tif", hdu="1"), GREYS + 1)


@pytest.mark.parametrize("name", ["truncated_stack", "imagej_stack_of_pages"])
def test_a_stack_says_how_many_frames_it_has(name):
    stored = tifffile.imread(FILES / f"{name}.tif")
    with pytest.warns(DataWarning, match="holds 5 frames, and the first was read"):
        np.testing.assert_array_equal(read_image(FILES / f"{name}.tif"), stored[0])
    for number, frame in enumerate(stored):
        np.testing.assert_array_equal(read_image(FILES / f"{name}.tif", hdu=number), frame)


@pytest.mark.parametrize("hdu", [0, "0"])
def test_a_palette_is_applied_to_a_part_that_is_chosen(hdu):
    with tifffile.TiffFile(FILES / "palette.tif") as tiff:
        indices, palette = tiff.asarray(), tiff.pages[0].colormap
    chosen = read_image(FILES / "palette.tif", hdu=hdu)
    np.testing.assert_array_equal(chosen, read_image(FILES / "palette.tif"))
    assert np.corrcoef(chosen.ravel(), palette.mean(axis=0)[indices].ravel())[0, 1] > 0.9999


def test_a_palette_that_needs_16_bits_keeps_them():
    palette = np.tile(1000 + np.arange(256), (3, 1)).astype("u2")
    tifffile.imwrite("a.tif", GREYS, photometric="palette", colormap=palette)
    np.testing.assert_array_equal(read_image("a.tif"), 1000.0 + GREYS)
