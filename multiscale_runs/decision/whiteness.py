"""Are the pixels off the curve white noise? If not: a fill, stars, a gradient or correlation?"""

import math

import numpy as np
from scipy.special import chdtrc

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, InputError, plural
from multiscale_runs.inputs.frame import prepare_image
from multiscale_runs.inputs.pixels import PixelCloud
from multiscale_runs.nulls.background import Clearing

RARE = 0.001
NOTABLE_VARIANCE = 1.04  # times that of white noise
MANY_STARS = 0.003  # of the pixels, masked
LOCAL = "Use find, or background='local' (--background local)."
PREPARE = "Use find, or prepare_image (--prepare)."


def missing_pixels(study: Study) -> list[str]:
    cloud = study.cloud
    if not isinstance(cloud, PixelCloud) or cloud.frame or study.n == (size := cloud.array.size):
        return []
    return [f"{size - study.n:,} of {size:,} pixels have no finite value, and count as background."]


def not_white(study: Study, curves: list[Clearing]) -> list[str]:
    """The warnings about an image, without the pixels near the `curves`."""
    cloud = study.cloud
    assert isinstance(cloud, PixelCloud)
    rest = np.ones(study.n, dtype=bool)
    for curve in curves:
        rest &= ~Clearing(curve.line[::4], curve.radius + 1 / cloud.sides.min()).covers(cloud.unit)
    if rest.sum() < 100:
        return []
    x, y, value = np.asarray(study.grid)[rest].T
    image = np.full(cloud.array.shape, np.nan)
    image[y, x] = (value - value.mean()) / (value.std() or 1)
    found = [] if cloud.frame else _unprepared(cloud.array, np.isfinite(image))
    if not study.settings.background.keeps_clumps:
        if cloud.frame and cloud.frame.sources.sum() > MANY_STARS * cloud.frame.sources.size:
            found.append(f"There are stars, and the faintest cannot be masked. {LOCAL}")
        found += _blocks(image, LOCAL)
    elif not cloud.frame:
        found += _blocks(image, PREPARE, smallest=32)
    return found[:2]


def _unprepared(pixels: Floats, rest: np.ndarray) -> list[str]:
    try:
        frame = prepare_image(pixels, binning=1)
    except InputError:
        return [f"Most of the image has one value, so its noise is unknown. {PREPARE}"]
    found = []
    if (filled := int(np.sum(frame.no_data & np.isfinite(pixels)))) > 4:
        found.append(
            f"{plural(filled, 'pixel')} are filled with one value, or saturated. The edge of such "
            f"a region can give a long run without any curve. {PREPARE}"
        )
    if np.count_nonzero(frame.sources & rest) > 20:
        found.append(
            f"The image has stars or other compact spots. A run can go from one to the next "
            f"without any curve. {PREPARE}"
        )
    return found


def _blocks(image: Floats, remedy: str, smallest: int = 2) -> list[str]:
    """Sums over blocks vary too much if pixels are alike; and those of squares, if noise varies."""
    squares = image**2 - np.nanmean(image**2)
    squares /= np.nanstd(squares) or 1
    for side in (s for s in (2, 4, 8, 16, 32, 64) if smallest <= s <= min(image.shape) / 2):
        if (times := _excess(image, side)) and (smallest == 2 or times > 3 * _excess(image, 8)):
            cause = "Smoothing or stars" if side <= 4 else "A gradient, stars or smoothing"
            return [
                f"The noise is not white: sums of {side} by {side} pixels vary {times:.2f} times "
                f"too much. {cause} can then give a long run without any curve. {remedy}"
            ]
    skew, size = np.nanmean(image**3), np.isfinite(image).sum()
    if smallest == 2 and _excess(squares, min(32, min(image.shape) // 2)) > 2:
        problem = "The noise is stronger in some parts of the image than in others"
    elif smallest == 2 and skew > 0.2 + 4 * math.sqrt(6 / size):
        problem = "The noise is skewed, as that of small counts is"
    else:
        return []
    return [f"{problem}. That can give a long run without any curve. {PREPARE}"]


def _excess(image: Floats, side: int) -> float:
    """The variance of the blocks' sums over that for independent pixels; 0 if it is not notable."""
    rows, columns = (size // side for size in image.shape)
    blocks = image[: rows * side, : columns * side].reshape(rows, side, columns, side)
    count = np.isfinite(blocks).sum(axis=(1, 3))
    terms = np.nansum(blocks, axis=(1, 3))[count > 0] ** 2 / count[count > 0]
    notable = len(terms) > 1 and terms.mean() > NOTABLE_VARIANCE
    return float(terms.mean()) if notable and chdtrc(len(terms), terms.sum()) < RARE else 0.0
