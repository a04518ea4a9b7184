"""Estimate the sky and the noise at every pixel, and so the residual (image − sky) / noise.

The sky is the level of the background, and the noise is the standard deviation about that level.

References
----------
Bertin and Arnouts (1996). SExtractor: software for source extraction. A&AS 117, 393–404. Its
estimate in boxes is used here, through the library sep (Barbary 2016).
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from multiscale_runs.basics import Mask
from multiscale_runs.inputs.sources import SAMPLE, Picture, robust_deviation, without

# These were chosen on the simulated frames of tests/frames.py.
SKEWED = 0.04  # A lower Kelly skewness is harmless. Poisson counts of mean 1.5 have about 0.2.
SKEW_BY_CHANCE = 4.0  # For m pixels, 4/√m is over three standard errors of that skewness.
USUAL = 4  # The paraboloid is fitted to the pixels whose first residual is within ±4.
FEWEST_USUAL = 50  # Its nine terms need more than 50 such pixels. Otherwise all pixels are used.
LEAST_NOISE = 0.05  # No box's noise is taken as less than this fraction of the whole frame's.
STAR = 3  # Residuals are clipped at ±3 before they are averaged, so that stars count for little.
LEAST_WEIGHT = 0.02  # If a smaller fraction of a box is known, its running mean shrinks towards 0.

RANKS = 201  # The transformation to normal scores interpolates between this many quantiles.
FITTED_PIXELS = 100_000  # The paraboloid is fitted to a sample of at most this many pixels.


class Estimate(NamedTuple):
    residual: Picture  # (image − sky) / noise
    sky: Picture
    noise: Picture
    by_ranks: bool  # whether the residual had to be made normal


@dataclass(frozen=True, eq=False)
class Estimator:
    """Estimates the sky and the noise of one frame, unless the user has given them."""

    values: Picture
    box: int
    given_sky: np.ndarray | None
    given_noise: np.ndarray | None
    discrete: bool  # whether the values came in coarse steps, as small counts do

    def estimate(self, left_out: Mask) -> Estimate:
        """Estimate from the pixels that are not `left_out`, and give a residual for all pixels."""
        sky, noise = sky_and_noise(self.values, left_out, self.box)
        if self.given_sky is not None:
            sky = self.given_sky.astype(np.float32)
        if self.given_noise is not None:
            noise = self.given_noise.astype(np.float32)
        elif self.discrete:  # sep clips outliers, which makes its boxes disagree on small counts.
            noise = np.full_like(noise, np.std(self.values - sky, where=~left_out))
        residual = (self.values - sky) / noise

        sample = residual[~left_out][:: residual.size // SAMPLE + 1]
        by_ranks = self.discrete or _is_skewed(sample)
        if by_ranks:
            residual = _made_normal(residual, sample)
            # Where the sky varies, one table of ranks does not quite fit everywhere.
            shift, scale = sky_and_noise(residual, left_out, self.box)
            residual = (residual - shift) / scale

        if self.given_sky is None:
            # sep estimates a mode, whose errors add up along a strip. A mean is more precise.
            for _ in range(2):  # The second pass removes what the first one leaves.
                shift = _running_mean(without(residual.clip(-STAR, STAR), left_out), self.box)
                residual = residual - shift
                sky = sky if by_ranks else sky + shift * noise
        return Estimate(residual, sky, noise, by_ranks)


def sky_and_noise(values: Picture, left_out: Mask, box: int) -> tuple[Picture, Picture]:
    """Estimate the sky and the noise in boxes of side `box`. Both have the shape of `values`.

    A paraboloid is subtracted first, because sep's boxes follow vignetting badly at the edges.
    """
    import sep

    known = np.where(left_out, np.float32(0), values)
    # The boxes are made equal, so their side is only about `box`.
    height, width = (math.ceil(side / max(1, round(side / box))) for side in values.shape)
    in_boxes = partial(sep.Background, mask=left_out, bh=height, bw=width)

    rough = in_boxes(known)
    usual = ~left_out & (np.abs(known - rough.back()) < USUAL * rough.rms())
    sky = _paraboloid(known, usual if usual.sum() > FEWEST_USUAL else ~left_out)
    sky += in_boxes(known - sky).back()

    least_noise = LEAST_NOISE * (robust_deviation(without(known - sky, left_out)) or 1.0)
    return sky, np.maximum(in_boxes(known - sky).rms(), np.float32(least_noise))


def without_mosaic(image: np.ndarray, box: int) -> Picture:
    """Give the four kinds of pixel in a colour sensor's raw frame the same sky and the same noise.

    Each kind is standardised by its own, and then gets the mean sky and the mean noise of the four.
    """
    rows, columns = image.shape
    whole = np.pad(image, ((0, rows % 2), (0, columns % 2)), constant_values=np.nan)
    kinds = [(slice(y, None, 2), slice(x, None, 2)) for y in (0, 1) for x in (0, 1)]
    parts = [whole[kind].astype(np.float32) for kind in kinds]
    skies = np.array([sky_and_noise(part, np.isnan(part), box)[0] for part in parts])
    noises = np.array([robust_deviation(np.diff(part)) or 1 for part in parts])
    for kind, part, sky, noise in zip(kinds, parts, skies, noises, strict=True):
        whole[kind] = skies.mean(axis=0) + (part - sky) * noises.mean() / noise
    return whole[:rows, :columns].astype(np.float32)


def _paraboloid(values: Picture, used: Mask) -> Picture:
    """The least-squares fit of degree 2 in each direction, to a sample of the `used` pixels."""
    from numpy.polynomial.polynomial import polygrid2d, polyvander2d

    y, x = (np.linspace(-1, 1, side) for side in values.shape)
    odd_stride = values.size // FITTED_PIXELS * 2 + 1  # an even one might keep to a few columns
    row, column = np.unravel_index(np.flatnonzero(used)[::odd_stride], values.shape)
    terms = np.linalg.lstsq(polyvander2d(y[row], x[column], [2, 2]), values[row, column])[0]
    return polygrid2d(y, x, terms.reshape(3, 3)).astype(np.float32, order="C")


def _is_skewed(sample: Picture) -> bool:
    """Whether Kelly's skewness, |q₉₀ + q₁₀ − 2 q₅₀| / (q₉₀ − q₁₀), is clearly above `SKEWED`."""
    first_decile, median, last_decile = np.quantile(sample, [0.1, 0.5, 0.9])
    skew = abs(last_decile + first_decile - 2 * median) / (last_decile - first_decile)
    return bool(skew > SKEWED + SKEW_BY_CHANCE / math.sqrt(sample.size))


def _made_normal(residual: Picture, sample: Picture) -> Picture:
    """Transform each residual r to its normal score Φ⁻¹(F(r)), where F is the sample's CDF."""
    deviates = np.linspace(-1, 1, RANKS) * -scipy.special.ndtri(1 / sample.size)
    fractions_below = np.vectorize(math.erfc)(-deviates / math.sqrt(2)) / 2
    quantiles = np.quantile(sample, fractions_below)
    beyond = np.maximum(0, residual - quantiles[-1])  # so that a star stays higher than the noise
    return (np.interp(residual, quantiles, deviates) + beyond).astype(np.float32)


def _running_mean(values: Picture, box: int) -> Picture:
    """The local mean of the pixels that are not NaN. Two box filters make a triangular kernel."""
    odd_side = box | 1

    def smoothed(picture: Picture) -> Picture:
        once = scipy.ndimage.uniform_filter(picture, odd_side, mode="constant")
        return scipy.ndimage.uniform_filter(once, odd_side, mode="constant")

    weight = smoothed(np.isfinite(values).astype(np.float32))
    mean = smoothed(np.nan_to_num(values)) / np.maximum(weight, np.float32(LEAST_WEIGHT))
    return mean.astype(np.float32, copy=False)
