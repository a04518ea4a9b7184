"""What a frame holds besides sky, noise and curves: regions without data, and compact sources."""

import math

import numpy as np
from numpy.typing import NDArray

from multiscale_runs.basics import Mask

Pixels = NDArray[np.float32]

PEAK, OUTLINE = 4.5, 2.0  # deviations of the smoothed frame, for a source and for its edge
CREST, FOOT = 5, 0.5  # pixels across, and the deviations of a foot that are left to the noise
STREAK = 2.8  # length over width, by second moments. Two stars that touch have less.


def constant_fill(values: Pixels) -> Mask:
    """Patches of one value that are too large for chance, even among sparse counts."""
    from scipy.ndimage import binary_dilation, maximum_filter, minimum_filter

    alike = float(np.clip(np.mean(values[1:] == values[:-1]), 1e-9, 0.999))
    side = max(5, math.ceil(math.sqrt(math.log(1e-4 / values.size) / math.log(alike) * 2))) | 1
    known = np.nan_to_num(values, nan=np.inf)
    inner = (maximum_filter(known, side) == minimum_filter(known, side)) & np.isfinite(known)
    if not inner.any():
        return inner
    return binary_dilation(
        inner, iterations=2 * side, mask=np.isin(values, np.unique(values[inner]))
    )


def is_drawing(values: Pixels) -> bool:
    """Whether all but patches of one value is thin strokes, so that there is no noise anywhere."""
    from scipy.ndimage import binary_erosion

    rest = np.isfinite(values) & ~constant_fill(values)
    has_ink = np.nanmin(values) < np.nanmax(values)
    return bool(
        has_ink and binary_erosion(rest, iterations=3).sum() <= rest.sum() / 4 < rest.size / 8
    )


def saturated(values: Pixels, deviations: Pixels) -> Mask:
    """Pixels piled up at the highest value, far above the sky; or dead ones, at the lowest."""
    found = np.zeros(values.shape, dtype=bool)
    for sign in (1, -1):
        top = sign * values == np.nanmax(sign * values)
        below = np.nanmax(sign * values, where=~top, initial=-np.inf)
        piled = top.sum() > 4 + 3 * np.count_nonzero(sign * values == below)
        found |= top & piled & (sign * deviations > 8)
    return found


def robust_deviation(values: Pixels) -> float:
    """From a sample of the finite values, by their median absolute deviation."""
    sample = values.ravel()[:: values.size // 500_000 * 2 + 1]
    sample = sample[np.isfinite(sample)]
    return float(np.median(np.abs(sample - np.median(sample))) / 0.6745) if sample.size else 0.0


def _smoothed(deviations: Pixels) -> Pixels:
    """Over a pixel, in deviations of what that leaves of the noise."""
    from scipy.ndimage import gaussian_filter

    smooth = gaussian_filter(np.nan_to_num(deviations), 1.0, mode="constant")
    sample = smooth[np.isfinite(deviations)][:: smooth.size // 500_000 * 2 + 1]
    low, middle = np.quantile(sample, [0.16, 0.5])  # stars widen only the upper half
    return (smooth - np.float32(middle)) / np.float32(middle - low or 1.0)


def bright_features(deviations: Pixels) -> Mask:
    """All that stands out at a glance, of either sign; nothing, if that is most of the frame."""
    from scipy.ndimage import binary_dilation

    features = binary_dilation(np.abs(_smoothed(deviations)) > PEAK, iterations=3)
    return features & (features.sum() < np.isfinite(deviations).sum() / 2)


def crests(deviations: Pixels) -> Pixels:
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


def compact_sources(deviations: Pixels) -> tuple[Mask, int]:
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


def _is_streak(source: np.void, smooth: Pixels, labels: NDArray[np.int32], label: int) -> bool:
    """Long and thin in outline, or else an even ridge, which a row of stars is not."""
    from scipy.ndimage import distance_transform_edt, map_coordinates

    box = labels[source["ymin"] : source["ymax"] + 1, source["xmin"] : source["xmax"] + 1]
    extent = math.hypot(*box.shape)
    if extent > 48 and extent > 8 * distance_transform_edt(np.pad(box == label, 1)).max():
        return True
    if source["a"] < STREAK * math.sqrt(max(0.25, source["b"] ** 2 - 0.5)):  # less the smoothing
        return False
    steps, angle = np.linspace(-1.2, 1.2, 15) * source["a"], source["theta"]
    spots = [source["y"] + steps * math.sin(angle), source["x"] + steps * math.cos(angle)]
    ridge = map_coordinates(smooth, spots, order=1, mode="nearest")
    faint = source["peak"] < 2 * PEAK and source["b"] < 1.4  # noise makes such a ridge uneven
    return bool(extent > 48 or faint or np.quantile(ridge, 0.1) > 0.6 * ridge.max())
