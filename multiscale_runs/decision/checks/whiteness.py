"""Are the pixels off the curves white noise? If not, find fills, stars or correlation."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, InputError
from multiscale_runs.estimation.sign import Sign, sign
from multiscale_runs.inputs.frame import prepare_image
from multiscale_runs.inputs.pixels import PixelCloud
from multiscale_runs.inputs.sources import PEAK
from multiscale_runs.nulls.background import Clearing
from multiscale_runs.nulls.local_image import TILE

RARE = 0.001  # the probability that white noise fails one test of block sums
BLOCKS = (2, 4, 8, 16, 32, 64)  # the sides of the blocks, in pixels
BLUR = 8  # blocks of this side show all the excess variance that blur alone can cause
FEWEST_PIXELS = 100  # with fewer pixels, nothing is checked
MOST_SIGNS = 2  # the most signs that are reported, since one cause often gives several

# A large image fails any test, so a departure must also be large enough to make a run. These sizes
# were chosen on the frames of tests/frames.py.
NOTABLE_VARIANCE = 1.04  # the variance of block sums, over that for white noise
NOTABLE_SKY = 3  # the variance of large blocks' sums, over what blur explains
NOTABLE_UNEVEN_NOISE = 2  # the variance of blocks' sums of squares, over that for constant noise
NOTABLE_SKEW = 0.2  # the third moment must exceed this,
SKEW_ERRORS = 4  # plus this many standard errors
MANY_STARS = 0.003  # the fraction of the pixels that are masked as stars
FEW_FILLED = 4  # noise alone may have this many pixels that look filled,
FEW_IN_STARS = 20  # and this many that look like stars


def missing_pixels(study: Study) -> list[Sign]:
    """The missing pixels of an image that was not prepared. A prepared one reports its own."""
    cloud = study.cloud
    if not isinstance(cloud, PixelCloud) or cloud.frame or study.n == (size := cloud.array.size):
        return []
    return [sign("missing", missing=size - study.n, size=size)]


def not_white(study: Study, curves: list[Clearing]) -> list[Sign]:
    """The signs that an image is not white noise, leaving out the pixels near the `curves`."""
    if (rest := _rest(study, curves)) is None:
        return []
    return [*_unprepared(study, rest), *_faint_stars(study), *_noise(rest)][:MOST_SIGNS]


def uneven_sky(study: Study, curves: list[Clearing]) -> list[Sign]:
    """The signs that matter to the local null, which allows for anything smaller than a tile."""
    if _pixels(study).frame or (rest := _rest(study, curves)) is None:
        return []
    found = _unprepared(study, rest)
    for side in _block_sides(rest):
        if side >= TILE and (times := _excess(rest, side)) > NOTABLE_SKY * _excess(rest, BLUR):
            found.append(sign("correlated", side=side, times=times))
            break
    return found[:MOST_SIGNS]


def _pixels(study: Study) -> PixelCloud:
    assert isinstance(study.cloud, PixelCloud)
    return study.cloud


def _rest(study: Study, curves: list[Clearing]) -> Floats | None:
    """The image with mean 0 and variance 1, and NaN near the curves; None if little is left."""
    cloud, kept = _pixels(study), np.ones(study.n, dtype=bool)
    one_pixel = 1 / cloud.sides.max()
    for curve in curves:
        kept &= ~replace(curve, radius=curve.radius + one_pixel).covers(cloud.unit)
    if kept.sum() < FEWEST_PIXELS:
        return None
    x, y, value = np.asarray(study.grid)[kept].T
    image = np.full(cloud.array.shape, np.nan)
    image[y, x] = (value - value.mean()) / (value.std() or 1)
    return image


def _unprepared(study: Study, rest: Floats) -> list[Sign]:
    """What `prepare_image` would have taken out, if it was not used."""
    cloud = _pixels(study)
    if cloud.frame:
        return []
    try:
        frame = prepare_image(cloud.array, binning=1)
    except InputError:
        return [sign("one value")]
    found = []
    if (filled := int(np.sum(frame.no_data & np.isfinite(cloud.array)))) > FEW_FILLED:
        found.append(sign("filled", filled=filled))
    if np.count_nonzero(frame.sources & np.isfinite(rest)) > FEW_IN_STARS:
        found.append(sign("stars"))
    return found


def _faint_stars(study: Study) -> list[Sign]:
    """Where many stars were masked, fainter ones were not.

    Such a star is below `PEAK`, which limits the evidence that it can bring.
    """
    frame = _pixels(study).frame
    within_reach = not study.method.keeps_stars or study.search.statistic < PEAK**2 / 2
    many = frame is not None and frame.sources.sum() > MANY_STARS * frame.sources.size
    return [sign("faint stars")] if many and within_reach else []


def _noise(image: Floats) -> list[Sign]:
    """Test for correlation by block sums, for unequal variance by sums of squares, and for skew."""
    for side in _block_sides(image):
        if times := _excess(image, side):
            return [sign("correlated", side=side, times=times)]

    squares = image**2 - np.nanmean(image**2)
    squares /= np.nanstd(squares) or 1
    if _excess(squares, min(TILE, min(image.shape) // 2)) > NOTABLE_UNEVEN_NOISE:
        return [sign("uneven noise")]

    error = math.sqrt(6 / np.isfinite(image).sum())  # of the skewness of normal noise
    return [sign("skewed")] if np.nanmean(image**3) > NOTABLE_SKEW + SKEW_ERRORS * error else []


def _block_sides(image: Floats) -> list[int]:
    return [side for side in BLOCKS if side <= min(image.shape) / 2]


def _excess(image: Floats, side: int) -> float:
    """The variance of the blocks' sums over that for independent pixels; 0 if it is not notable.

    In white noise each term is a squared standard normal, so their sum has a χ² distribution.
    """
    rows, columns = (size // side for size in image.shape)
    blocks = image[: rows * side, : columns * side].reshape(rows, side, columns, side)
    count = np.isfinite(blocks).sum(axis=(1, 3))
    terms = np.nansum(blocks, axis=(1, 3))[count > 0] ** 2 / count[count > 0]
    notable = len(terms) > 1 and terms.mean() > NOTABLE_VARIANCE
    return float(terms.mean()) if notable and chdtrc(len(terms), terms.sum()) < RARE else 0.0
