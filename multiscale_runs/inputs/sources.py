"""What a frame holds besides sky, noise and curves: regions without data, and compact sources."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from multiscale_runs.basics import Mask
from multiscale_runs.families.image import MAD

Picture: TypeAlias = NDArray[np.float32]  # by row and column

SAMPLE = 500_000  # pixels, which are enough for any quantile of a frame
BELOW_ONE_DEVIATION = 0.16  # the share of normal noise that lies there

# The rest was chosen on the simulated frames of tests/frames.py, and on public star fields.
# Sources. Noise alone peaks at 4.5 deviations in about one pixel of 300,000.
PEAK, OUTLINE = 4.5, 2.0  # deviations of the smoothed frame, for a source and for its edge
CREST = 5  # pixels across: one more than the thickest strips
FOOT = 0.5  # deviations of a foot that are left to the noise

# Fills.
CHANCE_OF_FILL = 1e-4  # that noise alone makes one in a frame
SMALLEST_FILL = 5  # pixels each way
MOST_ALIKE, LEAST_ALIKE = 0.999, 1e-9  # keep the logarithm of a share finite, and not 0
THICKEST_STROKE = 3  # pixels on each side of its middle
SATURATED = 8  # deviations from the sky, which no noise reaches

# Streaks, which are not masked.
LONG, THIN = 48, 8  # pixels, and times its half-width: no row of stars is both
STREAK = 2.8  # length over width, by second moments. Two stars that touch have less.
SMOOTHING, SHARPEST = 0.5, 0.25  # variances in pixels²: that taken off a width, and the least left
RIDGE = np.linspace(-1.2, 1.2, 15)  # where its height is looked at, in deviations of its length
DIP, EVEN = 0.1, 0.6  # on an even ridge, the lowest tenth has this much of the greatest height
NARROW = 1.4  # pixels: the deviation across a faint ridge


def without(picture: Picture, left_out: Mask) -> Picture:
    """A copy with NaN for the pixels that are left out."""
    return np.where(left_out, np.float32("nan"), picture)


def constant_fill(values: Picture) -> Mask:
    """Patches of one value that are too large for chance, even among sparse counts."""
    from scipy.ndimage import binary_dilation, maximum_filter, minimum_filter

    # If neighbours agree with this chance, about alike^(side²/2) is that of a whole square.
    alike = float(np.clip(np.mean(values[1:] == values[:-1]), LEAST_ALIKE, MOST_ALIKE))
    area = 2 * math.log(CHANCE_OF_FILL / values.size) / math.log(alike)
    side = max(SMALLEST_FILL, math.ceil(math.sqrt(area))) | 1  # odd, to have a middle

    known = np.nan_to_num(values, nan=np.inf)
    middles = (maximum_filter(known, side) == minimum_filter(known, side)) & np.isfinite(known)
    if not middles.any():
        return middles
    has_such_a_value = np.isin(values, np.unique(values[middles]))
    return binary_dilation(middles, iterations=2 * side, mask=has_such_a_value)


def is_drawing(values: Picture) -> bool:
    """Whether all but patches of one value is thin strokes, so that there is no noise anywhere."""
    from scipy.ndimage import binary_erosion

    ink = np.isfinite(values) & ~constant_fill(values)
    mostly_paper = ink.sum() < ink.size / 2
    mostly_thin = binary_erosion(ink, iterations=THICKEST_STROKE).sum() <= ink.sum() / 4
    return bool(np.nanmin(values) < np.nanmax(values) and mostly_paper and mostly_thin)


def saturated(values: Picture, deviations: Picture) -> Mask:
    """Pixels piled up at the highest value, far above the sky; or dead ones, at the lowest."""
    found = np.zeros(values.shape, dtype=bool)
    for sign in (1, -1):
        top = sign * values == np.nanmax(sign * values)
        next_value = np.nanmax(sign * values, where=~top, initial=-np.inf)
        # Towards the end of any law of noise, each value is rarer than the one before.
        piled = top.sum() > 4 + 3 * np.count_nonzero(sign * values == next_value)
        found |= top & piled & (sign * deviations > SATURATED)
    return found


def robust_deviation(values: Picture) -> float:
    """From a sample of the finite values, by their median absolute deviation."""
    sample = values.ravel()[:: values.size // SAMPLE * 2 + 1]
    sample = sample[np.isfinite(sample)]
    return float(np.median(np.abs(sample - np.median(sample))) / MAD) if sample.size else 0.0


def _smoothed(deviations: Picture) -> Picture:
    """Over a pixel, in deviations of what that leaves of the noise."""
    from scipy.ndimage import gaussian_filter

    smooth = gaussian_filter(np.nan_to_num(deviations), 1.0, mode="constant")
    sample = smooth[np.isfinite(deviations)][:: smooth.size // SAMPLE * 2 + 1]
    low, middle = np.quantile(sample, [BELOW_ONE_DEVIATION, 0.5])  # stars widen only the upper half
    return (smooth - np.float32(middle)) / np.float32(middle - low or 1.0)


def bright_features(deviations: Picture) -> Mask:
    """All that stands out at a glance, of either sign; nothing, if that is most of the frame."""
    from scipy.ndimage import binary_dilation

    features = binary_dilation(np.abs(_smoothed(deviations)) > PEAK, iterations=3)
    return features & (features.sum() < np.isfinite(deviations).sum() / 2)


def crests(deviations: Picture) -> Picture:
    """Take away the broad foot of whatever is plainly bright or dark (a top-hat filter).

    Strips are a few pixels thick, and count no pixel for more than 3 deviations. To them a wide
    bright trail would be a plateau, with no flanks to stand out from. Its crest has such flanks.
    """
    from scipy.ndimage import gaussian_filter, grey_opening

    smooth = gaussian_filter(np.nan_to_num(deviations), 1.0)
    for sign in (1, -1):
        foot = (grey_opening(sign * smooth, CREST) - FOOT).clip(0)
        # On a steep side the smoothed foot is too high, and must not leave a trench.
        least = np.minimum(sign * deviations, -FOOT)
        deviations = sign * np.maximum(sign * deviations - foot, least)
    return deviations


def compact_sources(deviations: Picture) -> tuple[Mask, int]:
    """Stars, hot and cold pixels and dust, with their number. Trails and streaks are left."""
    import sep
    from scipy.ndimage import binary_dilation

    smooth = _smoothed(deviations)
    high = int(np.count_nonzero(np.abs(smooth) > OUTLINE))  # which may all be one object
    sep.set_extract_pixstack(max(sep.get_extract_pixstack(), high + 2 * max(smooth.shape)))
    masked, number = np.zeros(smooth.shape, dtype=bool), 0
    for frame in (smooth, -smooth):
        # Sources are not split: a trail would fall into round pieces.
        found, labels = sep.extract(
            frame,
            OUTLINE,
            filter_kernel=None,
            deblend_nthresh=1,
            deblend_cont=1,
            clean=False,
            segmentation_map=True,
        )
        strong = np.flatnonzero(found["peak"] > PEAK)
        stars = [i for i in strong if not _is_streak(found[i], frame, labels, int(i) + 1)]
        masked |= binary_dilation(np.isin(labels, np.add(stars, 1)), iterations=2)
        number += len(stars)
    return masked, number


def _is_streak(source: np.void, smooth: Picture, labels: NDArray[np.int32], label: int) -> bool:
    """Long and thin in outline, or else an even ridge, which a row of stars is not."""
    from scipy.ndimage import distance_transform_edt, map_coordinates

    box = labels[source["ymin"] : source["ymax"] + 1, source["xmin"] : source["xmax"] + 1]
    extent = math.hypot(*box.shape)
    if extent > LONG and extent > THIN * distance_transform_edt(np.pad(box == label, 1)).max():
        return True

    length, width, angle = source["a"], source["b"], source["theta"]  # deviations, and radians
    if length < STREAK * math.sqrt(max(SHARPEST, width**2 - SMOOTHING)):
        return False
    steps = RIDGE * length
    spots = [source["y"] + steps * math.sin(angle), source["x"] + steps * math.cos(angle)]
    ridge = map_coordinates(smooth, spots, order=1, mode="nearest")
    faint = source["peak"] < 2 * PEAK and width < NARROW  # noise makes such a ridge uneven
    return bool(extent > LONG or faint or np.quantile(ridge, DIP) > EVEN * ridge.max())
