"""Frames as they come from a camera."""

import json
import shlex
from operator import itemgetter

import numpy as np
import pytest
from frames import KINDS, frame, trail
from support import ROOT, command, shared

import multiscale_runs as msr
from multiscale_runs.io.images.image import on_the_sky
from multiscale_runs.io.source import load

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
INPUTS = ROOT / "tests/cases/images"
CASES = json.loads((INPUTS / "expected.json").read_text())


def ends(result):
    return np.array(sorted(result.curve.iloc[[0, -1]].to_numpy().tolist()))


def untidy(kind, side=96, signal=0.0):
    return frame(kind, np.random.default_rng(0), side, signal)


@pytest.mark.parametrize("name", CASES)
def test_the_small_cases(name):
    result = msr.find(np.load(INPUTS / name), level=0.15, progress=False)
    assert (result.verdict == "curve") == ("trail" in CASES[name])
    if result.verdict == "curve":
        assert ends(result) == pytest.approx(np.array(CASES[name]["trail"]), abs=5)
        assert result.to_dict()["dark"] == name.startswith("dark")


@pytest.mark.parametrize(
    "name", ["starfield/starfield.fits", "ligo_noise/noise_b.npy", "galaxies_lmi/galaxies_lmi.fits"]
)
def test_real_frames_without_a_curve(name):
    assert msr.find(msr.read_image(shared(f"data/{name}"))).verdict != "curve"


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "stars"])
def test_a_prepared_frame_is_standard_normal_everywhere(kind):
    residual = msr.prepare_image(untidy(kind, 128)).residual
    for half in (residual[:, :64], residual[:, 64:], residual[:64], residual[64:]):
        assert (np.nanmean(half), np.nanstd(half)) == pytest.approx((0, 1), abs=0.1)


def test_stars_fills_and_saturation_are_masked_and_trails_are_not():
    ridge, line = trail((128, 128), (10, 100), (120, 70))
    image = untidy("zero-filled corner", 128, 6 * ridge)
    image[40, 100] += 500
    image += 9000 * trail((128, 128), (60, 30), (60.1, 30))[0]
    image[10:30, 110] = 65535
    prepared = msr.prepare_image(image)
    assert prepared.sources[[40, 30], [100, 60]].all()
    assert (prepared.no_data == np.isin(image, [0, 65535])).all()
    assert not prepared.sources[tuple(line.round().astype(int).T[::-1])].any()


def test_each_step_can_be_overruled():
    image, mask = untidy("stars"), np.eye(96)
    prepared = msr.prepare_image(image, mask=mask, sky=300, noise=5, sources=False)
    assert prepared.sky == pytest.approx(300)
    assert np.isnan(prepared.residual).sum() == 96
    with pytest.raises(msr.InputError, match="mask has the shape"):
        msr.prepare_image(image, mask=np.eye(3))
    with pytest.raises(msr.InputError, match="no noise"):
        msr.prepare_image(np.ones((40, 40)))


@pytest.mark.parametrize(("level", "scale"), [(1e9, 1), (0, 1e-22)])
def test_level_and_scale_do_not_matter(level, scale):
    image = untidy("vignette")
    plain, moved = (msr.prepare_image(each).residual for each in (image, level + scale * image))
    np.testing.assert_allclose(moved, plain, atol=0.02)


@pytest.mark.parametrize(
    "kind", ["vignette", "zero-filled corner", "stars", "blur", "growing noise"]
)
def test_detect_warns_of_what_is_not_white_noise(kind):
    result = msr.detect(untidy(kind), family="image", length_threshold=0)
    assert result.verdict == "uneven"
    assert "Use find" in result.warnings[0]


def test_a_binned_frame_keeps_its_own_pixels_as_coordinates():
    image = untidy("white noise", 250, 2 * trail((250, 250), (30, 200), (220, 120))[0])
    result = msr.find(msr.prepare_image(image, binning=4), level=0.3)
    assert ends(result) == pytest.approx(np.array([(30, 200), (220, 120)]), abs=5)


def test_several_streaks_in_one_frame():
    streaks = [((10, 20), (22, 24)), ((70, 40), (74, 85))]
    image = untidy("white noise", 96, 5 * sum(trail((96, 96), *each)[0] for each in streaks))
    result = msr.find(image, filaments=4, level=0.15)
    found = [ends(each).tolist() for each in (result, *result.further) if each.verdict == "curve"]
    assert np.array(sorted(found)) == pytest.approx(np.array(streaks), abs=2.5)


def test_a_dark_trail_in_a_fits_file_is_given_on_the_sky():
    fits = pytest.importorskip("astropy.io.fits")
    header = {"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CRVAL1": 50, "CRVAL2": 0}
    header |= {"CRPIX1": 11, "CRPIX2": 21, "CDELT1": -0.001, "CDELT2": 0.001}
    image = untidy("vignette", 64, -4 * trail((64, 64), (10, 20), (50, 30))[0])
    fits.writeto("frame.fits", image, fits.Header(header))
    found = command(
        "find", "frame.fits", "--json", "--plot", "a.png", "--level", 0.3, "--filaments", 1
    )
    record = json.loads(found.stdout)
    assert record["curve_sky"][0] == pytest.approx([50, 0], abs=0.002)
    assert record["curve_sky"][-1] == pytest.approx([49.96, 0.01], abs=0.002)


def test_the_printed_command_repeats_the_test_of_an_image():
    np.save("frame.npy", untidy("vignette", 64))
    found = command("find", "frame.npy", "--json")
    words = shlex.split(found.stderr.split("The same test: ")[1])[1:]
    again = json.loads(command(*words, "--json", "--n-jobs", 1).stdout)
    assert (again["statistic"], again["run"]) == itemgetter("statistic", "run")(
        json.loads(found.stdout)
    )


def test_what_was_set_aside_gets_no_place_on_the_sky():
    fits = pytest.importorskip("astropy.io.fits")
    ends = [((10, 20), (50, 30)), ((0, 63), (63, 63))]  # a trail, and a fainter row along the edge
    signal = 6 * trail((64, 64), *ends[0])[0] + 4 * trail((64, 64), *ends[1])[0]
    header = fits.Header({"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN"})
    fits.writeto("frame.fits", untidy("white noise", 64, signal), header)
    found = command("find", "frame.fits", "--level", 0.3)
    assert "edge" in found.stderr
    assert found.stdout.count("(RA, Dec) from") == 1


def test_a_picture_keeps_dark_dark():
    image = untidy("white noise", 64, -4 * trail((64, 64), (0, 20), (63, 20))[0])
    result = msr.detect(image, family="image", dark=True, length_threshold=1)
    drawn = msr.view.plot_result(result).images[0]
    assert drawn.to_rgba(drawn.get_array())[20, :, 0].mean() < 0.2


def in_case(name):
    return msr.read_image(INPUTS / name)


def test_a_dotted_trail_is_not_masked_as_stars():
    result = msr.find(in_case("dotted_trail.npy"))
    assert len(result.curves) == 1
    assert ends(result) == pytest.approx(np.array([(8, 20), (120, 104)]), abs=4)


def test_a_curve_across_a_very_oblong_image_is_no_blob():
    result = msr.find(in_case("waterfall.npy"))
    assert result.verdict == "curve"
    assert ends(result) == pytest.approx(np.array([(200, 0), (222, 15)]), abs=3)


@pytest.mark.parametrize("name", ["red_on_green.png", "clean_drawing.png"])
def test_a_curve_of_colour_alone_and_one_without_noise(name):
    result = msr.find(in_case(name))
    x, y = result.curve.to_numpy().T
    assert len(result.curves) == 1
    assert (x.min(), x.max()) == pytest.approx((5, 122), abs=3)
    assert np.abs(y - 30 - (x - 60) ** 2 / 60).mean() < 1


def test_what_is_made_of_a_picture_has_no_colours_of_its_own():
    picture = in_case("red_on_green.png")
    assert (picture[::-1].colours, type(picture + 1)) == (None, np.ndarray)


def test_a_mesh_of_lines_can_be_prepared():
    image = np.random.default_rng(0).normal(size=(1024, 1024))
    image[::16] += 20
    image[:, ::16] += 20
    assert np.isfinite(msr.prepare_image(image).residual).mean() > 0.5


def test_an_elongated_blob_is_no_curve():
    y, x = np.indices((96, 96)) - 48
    galaxy = 30 * np.exp(-((x / 3) ** 2 + (y / 9) ** 2) / 2)
    assert msr.find(untidy("white noise", 96, galaxy)).verdict == "uneven"


@pytest.mark.parametrize("rise", [0, 3])
def test_a_short_streak_does_not_go_on_through_the_noise(rise):
    image = untidy("white noise", 96, 5 * trail((96, 96), (40, 40), (52, 40 + rise))[0])
    found = ends(msr.find(image, filaments=1))
    assert found == pytest.approx(np.array([(40, 40), (52, 40 + rise)]), abs=5)


def test_a_short_streak_among_stars():
    """They stand apart. Stars that blend cannot all be masked, and are a reason for doubt."""
    y, x = np.indices((128, 128)) % 32 - 16
    stars = 40 * np.exp(-(x**2 + y**2) / 4)
    image = untidy("white noise", 128, stars + 6 * trail((128, 128), (60, 60), (82, 70))[0])
    result = msr.find(image, filaments=1)
    assert result.verdict == "curve"
    assert ends(result) == pytest.approx(np.array([(60, 60), (82, 70)]), abs=6)


def test_a_wide_trail_and_not_the_frames_border():
    result = msr.find(msr.read_image(shared("data/trail_hsc/trail_hsc.fits")), filaments=1)
    assert ends(result) == pytest.approx(np.array([(70, 400), (215, 0)]), abs=8)


def test_stripes_can_be_prepared():
    image = np.random.default_rng(0).normal(size=(900, 900))
    image[:, np.arange(900) % 8 < 3] += 30
    assert msr.prepare_image(image).residual.shape == image.shape


@pytest.mark.parametrize("blank", [0, np.nan])
def test_scattered_blank_pixels_do_not_hide_a_trail(blank):
    ridge, line = trail((128, 128), (10, 100), (120, 70))
    image = untidy("white noise", 128, 4 * ridge)
    dead = np.random.default_rng(1).random(image.shape) < 0.05
    prepared = msr.prepare_image(np.where(dead, blank, image))
    assert (prepared.no_data == dead).all()
    assert prepared.sources[tuple(line.round().astype(int).T[::-1])].mean() < 0.1


def test_the_frame_says_which_of_sky_and_noise_was_given():
    prepared = msr.prepare_image(untidy("white noise"), noise=5)
    assert repr(prepared).startswith("Sky from boxes of 32 pixels, noise as given")


@pytest.mark.parametrize("axes", [("MALN-CAR", "MALT-CAR"), ("RA---TAN", "FREQ", "DEC--TAN")])
def test_a_wcs_that_is_not_the_sky_gives_no_place_on_it(axes):
    fits = pytest.importorskip("astropy.io.fits")
    header = fits.Header({f"CTYPE{number}": name for number, name in enumerate(axes, 1)})
    fits.writeto("frame.fits", np.zeros((1,) * (len(axes) - 2) + (16, 16)), header)
    assert on_the_sky(load("frame.fits"), np.zeros((1, 2))) is None
