"""An image is read as the values that were stored, in the order in which they were stored."""

import io
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import shared

from multiscale_runs import DataWarning, InputError
from multiscale_runs.io.images.image import read_image

pytestmark = pytest.mark.filterwarnings("error::multiscale_runs.DataWarning")

PIXELS = np.array([[0, 1, 2], [30, 40, 250]])
FLOATS = np.array([[0.5, np.nan, -2], [3, 4, 1e6]])


@pytest.fixture
def fits():
    return pytest.importorskip("astropy.io.fits")


@pytest.mark.parametrize(
    ("name", "pixels"),
    [
        ("bits.png", PIXELS > 1),
        ("bytes.png", PIXELS.astype("u1")),
        ("deep.png", (PIXELS * 256).astype("u2")),
        ("bytes.tif", PIXELS.astype("u1")),
        ("deep.tif", (PIXELS * 256).astype("u2")),
        ("signed.tif", (PIXELS - 100).astype("i4")),
        ("floats.tif", FLOATS.astype("f4")),
    ],
)
def test_grey_values_are_not_rescaled(name, pixels):
    Image.fromarray(pixels).save(name)
    image = read_image(name)
    assert image.dtype == np.float64
    np.testing.assert_array_equal(image, pixels)


@pytest.mark.parametrize("compression", [None, "tiff_lzw"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_tiff_is_not_turned(orientation, compression):
    picture = Image.fromarray(PIXELS.astype("u1"))
    picture.save("turned.tif", tiffinfo={274: orientation}, compression=compression)
    np.testing.assert_array_equal(read_image("turned.tif"), PIXELS)


def test_colour_is_averaged_and_transparent_pixels_are_missing():
    Image.fromarray(np.array([[[10, 20, 60, 255], [1, 2, 3, 0]]], "u1")).save("colour.png")
    np.testing.assert_array_equal(read_image("colour.png"), [[30, np.nan]])
    Image.fromarray(np.array([[5, 7]], "u1")).save("grey.png", transparency=7)
    np.testing.assert_array_equal(read_image("grey.png"), [[5, np.nan]])


def test_npy_keeps_nan_from_a_path_or_an_open_file():
    np.save("image.npy", np.asfortranarray(FLOATS))
    for source in ("image.npy", io.BytesIO(Path("image.npy").read_bytes())):
        np.testing.assert_array_equal(read_image(source), FLOATS)


@pytest.mark.parametrize("pixels", [FLOATS, FLOATS[None, None], (PIXELS * 256).astype("u2")])
def test_fits_is_read_from_the_unit_that_has_the_image(fits, pixels):
    fits.HDUList([fits.PrimaryHDU(), fits.ImageHDU(pixels)]).writeto("image.fits")
    np.testing.assert_array_equal(read_image("image.fits"), pixels.squeeze())


def test_blank_fits_pixels_are_missing(fits):
    unit = fits.PrimaryHDU(PIXELS.astype("i2"))
    unit.header["BLANK"] = 40
    unit.writeto("image.fits")
    np.testing.assert_array_equal(read_image("image.fits"), np.where(PIXELS == 40, np.nan, PIXELS))


def test_further_fits_images_are_reported(fits):
    fits.HDUList([fits.PrimaryHDU(FLOATS), fits.ImageHDU(PIXELS, name="MASK")]).writeto("two.fits")
    with pytest.warns(DataWarning, match="read the image 'PRIMARY', and left out 'MASK'"):
        np.testing.assert_array_equal(read_image("two.fits"), FLOATS)


def test_what_is_not_one_image_is_refused():
    picture = Image.fromarray(PIXELS.astype("u1"))
    picture.save("stack.tif", save_all=True, append_images=[picture])
    picture.save("whole.png")
    Path("cut.png").write_bytes(Path("whole.png").read_bytes()[:45])
    Path("table.csv").write_text("x,y\n1,2\n")
    np.save("cube.npy", np.ones((2, 3, 4)))
    np.save("complex.npy", PIXELS * 1j)
    for name, message in {
        "stack.tif": "holds 2 pages",
        "cut.png": "damaged",
        "table.csv": "not a PNG, JPEG, TIFF, FITS or .npy image",
        "cube.npy": r"shape \(2, 3, 4\)",
        "complex.npy": "complex128",
        "absent.png": "Cannot open",
    }.items():
        with pytest.raises(InputError, match=message):
            read_image(name)


def test_fits_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "astropy.io.fits", None)
    with pytest.raises(InputError, match="extra 'astro'"):
        read_image(io.BytesIO(b"SIMPLE  ="))


def test_a_telescope_frame_reads_as_astropy_reads_it(fits):
    path = shared("data/streak_image/long.fits")
    image = read_image(path)
    assert image.shape == (512, 512)
    np.testing.assert_array_equal(image, fits.getdata(path))
