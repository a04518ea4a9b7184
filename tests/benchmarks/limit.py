"""The most powerful test against the curves of `clumpy.random_curve`, which it knows the law of.

By Neyman and Pearson, that is the likelihood ratio, averaged over all such curves f:

    mean over f of  ∏ᵢ [1 − ε + ε · normal density(yᵢ − f(xᵢ); σ)].

The curves are a Markov chain in their height and slope, so the mean is a forward sum over the
eight straight segments. Heights and rises are on a grid of σ/2. It takes each point to be on the
curve with the chance ε, and ignores the reflection at the square's sides.
"""

import numpy as np
from scipy.ndimage import convolve1d
from scipy.stats import norm

SEGMENTS, SLOPE_CHANGE = 8, 0.4
STEEPEST = 3  # a steeper curve hardly ever stays in the square
REACH = 10  # steps of the grid, which are five deviations


def log_likelihood_ratio(points, fraction, scatter):
    """But for a constant, which does not change the test."""
    step = scatter / 2
    levels, most = round(1 / step) + 1, round(STEEPEST / SEGMENTS / step)
    rises = np.arange(-most, most + 1)[:, np.newaxis]
    slopes = rises * step * SEGMENTS
    bend = norm.pdf(slopes - slopes.T, scale=SLOPE_CHANGE)
    density = norm.pdf(np.arange(-REACH, REACH + 1) * step, scale=scatter)
    kernel = np.log1p(fraction / (1 - fraction) * density)
    starts = np.arange(levels) - rises  # where a segment began, by its rise and its last height
    inside = (starts >= 0) & (starts < levels)

    total, log_unit = np.repeat(np.abs(slopes) <= 1, levels, axis=1).astype(float), 0.0
    segment, along = np.divmod(points[:, 0] * SEGMENTS, 1)
    for k in range(SEGMENTS):
        # For each rise, slide the points back to the segment's start, and bin them linearly.
        heights = points[segment == k, 1] / step - rises * along[segment == k]
        width = levels + 2 * REACH + 2
        cell, part = np.divmod((heights + REACH).clip(0, width - 2), 1)
        cell = (cell.astype(int) + (rises + most) * width).ravel()
        binned = sum(
            np.bincount(cell + i, weights.ravel(), len(rises) * width)
            for i, weights in enumerate((1 - part, part))
        )
        logs = convolve1d(binned.reshape(-1, width), kernel, mode="constant")[:, REACH:][:, :levels]
        total = (bend @ total if k else total) * np.exp(logs)
        total = np.take_along_axis(total, starts.clip(0, levels - 1), axis=1) * inside
        log_unit, total = log_unit + np.log(total.sum()), total / total.sum()
    return log_unit
