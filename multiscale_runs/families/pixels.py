"""The data of the family `image`: pixels, checked and measured against their own noise."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from multiscale_runs.arrays import Floats, Ints
from multiscale_runs.checks import InputError
from multiscale_runs.inputs.cloud import Cloud, Points
from multiscale_runs.inputs.window import Window

SIGMA = 1024  # one standard deviation of the noise, in the whole numbers that strips add up
CLIP = 3  # standard deviations. A star then counts for no more than a faint streak of its size.
SMALLEST = 16


def as_image(points: Points) -> Floats:
    try:
        given: Any = np.ma.asarray(points)
        if given.dtype.kind not in "biuf":
            raise TypeError
    except (TypeError, ValueError):
        raise InputError("An image must be a 2-D array of real numbers.") from None
    if given.ndim != 2 or min(given.shape) < SMALLEST:
        raise InputError(
            f"An image must be a 2-D array, at least {SMALLEST} pixels each way, but this has "
            f"shape {given.shape}. Of a colour image, take one channel or their mean."
        )
    values = given.astype(float).filled(np.nan)
    if not np.isfinite(values).any():
        raise InputError("The image has no pixel with a finite value.")
    return values


def window(shape: Sequence[int]) -> Window:
    """x is the column and y the row, and a pixel's centre has whole coordinates."""
    return Window((-0.5, shape[1] - 0.5, -0.5, shape[0] - 0.5), "given")


@lru_cache(maxsize=1)
def centres(sides: tuple[int, ...]) -> Floats:
    """Every pixel's position in the unit square."""
    return (np.indices(sides).reshape(2, -1).T + 0.5) / sides


def level_and_noise(values: Floats) -> tuple[float, float]:
    """The mean and the standard deviation of the pixels that are not outliers.

    Outliers are more than four robust deviations from the median. The median and its deviation
    would not do by themselves: on pixels with whole values they move in steps.
    """
    distance = np.abs(values - np.median(values))
    robust = np.median(distance) / 0.6745
    if robust == 0:
        raise InputError(
            "More than half of the pixels have the same value, so the noise cannot be estimated. "
            "Set any blank border to NaN, or give the image before it was clipped or thresholded."
        )
    usual = values[distance <= 4 * robust]
    return float(usual.mean()), float(usual.std())


def standardised(values: Floats) -> Ints:
    level, noise = level_and_noise(values)
    return np.round(((values - level) / noise).clip(-CLIP, CLIP) * SIGMA).astype(np.int64)


def rebuilt(cloud: Cloud) -> Floats:
    """The pixels by x and y, as the strips see them, in standard deviations."""
    image = np.zeros(np.round(cloud.window.extent).astype(int))
    image[tuple(cloud.coordinates.T.astype(int))] = standardised(cloud.marks[:, 0]) / SIGMA
    return image


def caution(cloud: Cloud) -> str | None:
    """Say if pixels are missing, or if neighbours are more alike than white noise allows."""
    image, found = rebuilt(cloud), []
    if missing := image.size - len(cloud.rows):
        found.append(
            f"{missing:,} of {image.size:,} pixels have no finite value, and count as background."
        )
    alike = max(np.mean(image[1:] * image[:-1]), np.mean(image[:, 1:] * image[:, :-1]))
    if alike > 0.03 + 4 / math.sqrt(image.size):
        found.append(
            f"The noise is not white: neighbouring pixels have a correlation of {alike:.2f}. A "
            "gradient, stars or smoothing can then give a long run without any curve. Subtract "
            "the background, set sources to NaN or bin the pixels, and look at the picture."
        )
    return " ".join(found) or None
