"""Are the pixels off the curve white noise? If not: a fill, stars, a gradient or correlation?"""

import math
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, InputError
from multiscale_runs.decision.checks.sign import Sign, sign
from multiscale_runs.inputs.frame import prepare_image
from multiscale_runs.inputs.pixels import PixelCloud
from multiscale_runs.inputs.sources import PEAK
from multiscale_runs.nulls.background import Clearing

RARE = 0.001
NOTABLE_VARIANCE = 1.04  # times that of white noise
MANY_STARS = 0.003  # of the pixels, masked


def missing_pixels(study: Study) -> list[Sign]:
    cloud = study.cloud
    if not isinstance(cloud, PixelCloud) or cloud.frame or study.n == (size := cloud.array.size):
        return []
    return [sign("missing", missing=size - study.n, size=size)]


def not_white(study: Study, curves: list[Clearing]) -> list[Sign]:
    """The signs in an image, without the pixels near the `curves`."""
    cloud = study.cloud
    assert isinstance(cloud, PixelCloud)
    rest = np.ones(study.n, dtype=bool)
    for curve in curves:
        rest &= ~replace(curve, radius=curve.radius + 1 / cloud.sides.max()).covers(cloud.unit)
    if rest.sum() < 100:
        return []
    x, y, value = np.asarray(study.grid)[rest].T
    image = np.full(cloud.array.shape, np.nan)
    image[y, x] = (value - value.mean()) / (value.std() or 1)
    found = [] if cloud.frame else _unprepared(cloud.array, np.isfinite(image))
    if not study.settings.background.keeps_clumps:
        # A star that escapes the mask is below `PEAK`, which limits the evidence that it can bring.
        within_reach = study.method.by_count or study.search.statistic < PEAK**2 / 2
        frame = cloud.frame if within_reach else None
        if frame and frame.sources.sum() > MANY_STARS * frame.sources.size:
            found.append(sign("faint stars"))
        found += _blocks(image)
    elif not cloud.frame:
        found += _blocks(image, smallest=32)
    return found[:2]


def _unprepared(pixels: Floats, rest: np.ndarray) -> list[Sign]:
    try:
        frame = prepare_image(pixels, binning=1)
    except InputError:
        return [sign("one value")]
    found = []
    if (filled := int(np.sum(frame.no_data & np.isfinite(pixels)))) > 4:
        found.append(sign("filled", filled=filled))
    if np.count_nonzero(frame.sources & rest) > 20:
        found.append(sign("stars"))
    return found


def _blocks(image: Floats, smallest: int = 2) -> list[Sign]:
    """Sums over blocks vary too much if pixels are alike; and those of squares, if noise varies."""
    squares = image**2 - np.nanmean(image**2)
    squares /= np.nanstd(squares) or 1
    for side in (s for s in (2, 4, 8, 16, 32, 64) if smallest <= s <= min(image.shape) / 2):
        if (times := _excess(image, side)) and (smallest == 2 or times > 3 * _excess(image, 8)):
            return [sign("correlated", side=side, times=times)]
    skew, size = np.nanmean(image**3), np.isfinite(image).sum()
    if smallest == 2 and _excess(squares, min(32, min(image.shape) // 2)) > 2:
        return [sign("uneven noise")]
    if smallest == 2 and skew > 0.2 + 4 * math.sqrt(6 / size):
        return [sign("skewed")]
    return []


def _excess(image: Floats, side: int) -> float:
    """The variance of the blocks' sums over that for independent pixels; 0 if it is not notable."""
    rows, columns = (size // side for size in image.shape)
    blocks = image[: rows * side, : columns * side].reshape(rows, side, columns, side)
    count = np.isfinite(blocks).sum(axis=(1, 3))
    terms = np.nansum(blocks, axis=(1, 3))[count > 0] ** 2 / count[count > 0]
    notable = len(terms) > 1 and terms.mean() > NOTABLE_VARIANCE
    return float(terms.mean()) if notable and chdtrc(len(terms), terms.sum()) < RARE else 0.0
