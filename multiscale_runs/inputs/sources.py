"""Find what a frame holds besides sky, noise and curves: regions without data, and stars.

All arrays here have the shape (rows, columns). A `residual` is (image − sky) / noise, so its unit
is the standard deviation of the noise. It is NaN where there are no data.
"""

import math
from typing import TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

from multiscale_runs.basics import Mask
from multiscale_runs.families.image import MAD

Picture: TypeAlias = NDArray[np.float32]  # by row and column

SAMPLE = 500_000  # A sample of this many pixels is enough for any quantile of a frame.
BELOW_ONE_SIGMA = 0.16  # Φ(−1)

# The other constants were chosen on the frames of tests/frames.py, and on public star fields.
PEAK = 4.5  # A source's smoothed residual peaks above this. One noise pixel in 300,000 does so.
OUTLINE = 2.0  # A source extends as far as its smoothed residual is above this.
CREST = 5  # The top-hat filter's side, in pixels, is one more than the thickest strips have.
FOOT = 0.5  # That filter leaves a residual of this size alone, since it may be noise.

FILL_PROBABILITY = 1e-4  # Noise alone gives a frame a constant patch with about this probability.
SMALLEST_FILL = 5  # Such a patch is at least this many pixels each way.
LEAST_ALIKE, MOST_ALIKE = 1e-9, 0.999  # Between these, a fraction's log is finite and not 0.
THICKEST_STROKE = 3  # A stroke of a drawing reaches at most this many pixels from its middle.
SATURATED = 8  # A saturated pixel has a residual above this, which noise does not reach.

# These tell a streak from stars. `_is_streak` states the rule.
LONG = 48  # The extent of a long source, in pixels.
THIN = 8  # Extent / half-width of a thin source. No row of stars is both long and thin.
STREAK = 2.8  # The least aspect ratio of a streak. Two stars that touch have less.
SMOOTHING = 0.5  # The variance, in pixels², that is taken off a width to allow for the smoothing.
SHARPEST = 0.25  # The least variance that may remain.
RIDGE = np.linspace(-1.2, 1.2, 15)  # Where the long axis is sampled, in its standard deviations.
DIP = 0.1  # The quantile of those heights that is compared with their maximum.
UNIFORM = 0.6  # The least ratio of the two, for a ridge of uniform height.
NARROW = 1.4  # The greatest standard deviation across a faint ridge, in pixels.


def without(picture: Picture, left_out: Mask) -> Picture:
    """A copy with NaN for the pixels that are left out."""
    return np.where(left_out, np.float32("nan"), picture)


def constant_fill(values: Picture) -> Mask:
    """Mark patches of one value that are too large to arise by chance, even among sparse counts.

    Let a be the fraction of neighbouring pixels that are equal. We take the probability that a
    square of side s is constant to be a^(s²/2). A frame of m pixels has about m such squares, so s
    is chosen to make m · a^(s²/2) at most `FILL_PROBABILITY`.
    """
    alike = float(np.clip(np.mean(values[1:] == values[:-1]), LEAST_ALIKE, MOST_ALIKE))
    area = 2 * math.log(FILL_PROBABILITY / values.size) / math.log(alike)
    side = max(SMALLEST_FILL, math.ceil(math.sqrt(area))) | 1  # odd, to have a middle

    known = np.nan_to_num(values, nan=np.inf)
    highest = scipy.ndimage.maximum_filter(known, side)
    middles = (highest == scipy.ndimage.minimum_filter(known, side)) & np.isfinite(known)
    if not middles.any():
        return middles
    has_such_a_value = np.isin(values, np.unique(values[middles]))
    return scipy.ndimage.binary_dilation(middles, iterations=2 * side, mask=has_such_a_value)


def is_drawing(values: Picture) -> bool:
    """Whether the image has no noise: it is thin strokes, or flat paint, on a constant ground."""
    ink = np.isfinite(values) & ~constant_fill(values)
    mostly_paper = ink.sum() < ink.size / 2
    thick = scipy.ndimage.binary_erosion(ink, iterations=THICKEST_STROKE)
    rough = thick[1:] & (values[1:] != values[:-1])
    return bool(
        np.nanmin(values) < np.nanmax(values) and mostly_paper and rough.sum() <= ink.sum() / 4
    )


def saturated(values: Picture, residual: Picture) -> Mask:
    """Mark pixels that pile up at the highest or the lowest value, far from the sky."""
    found = np.zeros(values.shape, dtype=bool)
    for sign in (1, -1):
        top = sign * values == np.nanmax(sign * values)
        next_value = np.nanmax(sign * values, where=~top, initial=-np.inf)
        # In the tail of any distribution of noise, each value is rarer than the one before.
        piled = top.sum() > 4 + 3 * np.count_nonzero(sign * values == next_value)
        found |= top & piled & (sign * residual > SATURATED)
    return found


def overflowing(values: Picture, blank: Mask) -> NDArray[np.int8]:
    """Mark the `blank` pixels that are saturated: 1 at the highest value, and −1 at the lowest.

    The image rises towards a saturated region, but not towards one that was filled with a value.
    So its last two pixels must cover a fifth of the rise that is left three pixels away.
    """
    signs = np.zeros(values.shape, np.int8)
    for sign in (1, -1):
        top = blank & (sign * values == (highest := np.nanmax(sign * values)))
        one, two, three = (scipy.ndimage.binary_dilation(top, iterations=k) for k in (1, 2, 3))
        if (rim := one & ~blank).any() and (ring := three & ~two & ~blank).any():
            near, far = np.median(sign * values[rim]), np.median(sign * values[ring])
            signs[top] = sign * (near - far > (highest - far) / 5)
    return signs


def robust_deviation(values: Picture) -> float:
    """Estimate the standard deviation of the finite values as median |x − median| / Φ⁻¹(3/4)."""
    sample = values.ravel()[:: values.size // SAMPLE * 2 + 1]
    sample = sample[np.isfinite(sample)]
    return float(np.median(np.abs(sample - np.median(sample))) / MAD) if sample.size else 0.0


def _smoothed(residual: Picture) -> Picture:
    """Smooth with a Gaussian of σ = 1 pixel, and rescale so that the noise has variance 1 again.

    The scale is estimated from the lower half of the distribution, which stars do not widen.
    """
    smooth = scipy.ndimage.gaussian_filter(np.nan_to_num(residual), 1.0, mode="constant")
    sample = smooth[np.isfinite(residual)][:: smooth.size // SAMPLE * 2 + 1]
    low, middle = np.quantile(sample, [BELOW_ONE_SIGMA, 0.5])
    return (smooth - np.float32(middle)) / np.float32(middle - low or 1.0)


def bright_features(residual: Picture) -> Mask:
    """Mark the pixels whose smoothed residual is beyond ±`PEAK`, and those within 3 pixels of them.

    If that would mark half of the frame or more, nothing is marked.
    """
    features = scipy.ndimage.binary_dilation(np.abs(_smoothed(residual)) > PEAK, iterations=3)
    return features & (features.sum() < np.isfinite(residual).sum() / 2)


def crests(residual: Picture) -> Picture:
    """Apply a top-hat filter, which keeps only the narrow crest of a wide bright or dark feature.

    Strips are a few pixels thick, and clip each residual at ±3. To them a wide bright trail is a
    plateau, on which no strip is brighter than its flanks. The crest is brighter than its flanks.
    The `foot` that is subtracted is the morphological opening of the smoothed residual.
    """
    smooth = scipy.ndimage.gaussian_filter(np.nan_to_num(residual), 1.0)
    for sign in (1, -1):
        foot = (scipy.ndimage.grey_opening(sign * smooth, CREST) - FOOT).clip(0)
        # On a steep side the smoothed foot is too high, and must not leave a trench.
        least = np.minimum(sign * residual, -FOOT)
        residual = sign * np.maximum(sign * residual - foot, least)
    return residual


def compact_sources(residual: Picture) -> tuple[Mask, int]:
    """Mark stars, hot and cold pixels and dust, but not streaks. Return a mask and a count."""
    import sep

    smooth = _smoothed(residual)
    high = int(np.count_nonzero(np.abs(smooth) > OUTLINE))  # which may all be one object
    sep.set_extract_pixstack(max(sep.get_extract_pixstack(), high + 2 * max(smooth.shape)))
    masked, number = np.zeros(smooth.shape, dtype=bool), 0
    for frame in (smooth, -smooth):
        # Deblending is turned off, since it would split a trail into round sources.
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
        masked |= scipy.ndimage.binary_dilation(np.isin(labels, np.add(stars, 1)), iterations=2)
        number += len(stars)
    return masked, number


def _is_streak(source: np.void, smooth: Picture, labels: NDArray[np.int32], label: int) -> bool:
    """Whether a source that sep has found is a streak, and so must not be masked.

    It is a streak if its outline is both long and thin. Otherwise its aspect ratio, by second
    moments, must be at least `STREAK`. It must then also be long, or faint and narrow, or of nearly
    uniform height along its axis. A row of stars has dips between the stars.
    """
    box = labels[source["ymin"] : source["ymax"] + 1, source["xmin"] : source["xmax"] + 1]
    extent = math.hypot(*box.shape)
    if extent > LONG:
        half_width = scipy.ndimage.distance_transform_edt(np.pad(box == label, 1)).max()
        if extent > THIN * half_width:
            return True

    length, width, angle = source["a"], source["b"], source["theta"]  # σ, σ and radians
    if length < STREAK * math.sqrt(max(SHARPEST, width**2 - SMOOTHING)):
        return False
    steps = RIDGE * length
    spots = [source["y"] + steps * math.sin(angle), source["x"] + steps * math.cos(angle)]
    ridge = scipy.ndimage.map_coordinates(smooth, spots, order=1, mode="nearest")
    faint = source["peak"] < 2 * PEAK and width < NARROW  # Noise alone gives such a ridge dips.
    return bool(extent > LONG or faint or np.quantile(ridge, DIP) > UNIFORM * ridge.max())
