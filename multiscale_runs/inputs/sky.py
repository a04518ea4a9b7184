"""The level of the sky and the size of the noise at every pixel, and the residual that they leave.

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
from scipy.special import ndtri

from multiscale_runs.basics import Mask
from multiscale_runs.inputs.sources import SAMPLE, Picture, robust_deviation, without

# These were chosen on the simulated frames of tests/frames.py.
SKEWED = 0.04  # by Kelly's measure, which is 0.2 for a Poisson mean of about 1.5
SKEW_BY_CHANCE = 4.0  # over the root of the number of pixels: over three standard errors
USUAL = 4  # deviations from a first estimate, within which a pixel helps to fit the paraboloid
FEWEST_USUAL = 50  # pixels, for its nine terms
LEAST_NOISE = 0.05  # of the frame's usual noise, so that a quiet box does not blow up its pixels
STAR = 3  # deviations: no pixel pulls a mean further than this
LEAST_WEIGHT = 0.02  # of a running mean's box; with fewer pixels, the mean leans towards 0

RANKS = 201  # in the table that makes skewed noise normal
FITTED_PIXELS = 100_000  # at most, for the paraboloid


class Estimate(NamedTuple):
    residual: Picture  # in deviations from the sky
    sky: Picture
    noise: Picture
    by_ranks: bool  # whether the residual had to be made normal


@dataclass(frozen=True, eq=False)
class Estimator:
    """For one frame. What the user has given is used in place of an estimate."""

    values: Picture
    box: int
    given_sky: np.ndarray | None
    given_noise: np.ndarray | None
    discrete: bool  # whether the values came in coarse steps, as small counts do

    def estimate(self, left_out: Mask) -> Estimate:
        """The pixels that are `left_out` have no say in the estimate, but are measured by it."""
        sky, noise = sky_and_noise(self.values, left_out, self.box)
        if self.given_sky is not None:
            sky = self.given_sky.astype(np.float32)
        if self.given_noise is not None:
            noise = self.given_noise.astype(np.float32)
        elif self.discrete:  # the library clips counts, which makes its boxes disagree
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
            # The library's sky is a mode, whose errors a long strip would add up. Means err less.
            for _ in ("once", "and for what that leaves"):
                shift = _running_mean(without(residual.clip(-STAR, STAR), left_out), self.box)
                residual = residual - shift
                sky = sky if by_ranks else sky + shift * noise
        return Estimate(residual, sky, noise, by_ranks)


def sky_and_noise(values: Picture, left_out: Mask, box: int) -> tuple[Picture, Picture]:
    """A paraboloid goes first: the library's boxes follow a vignette badly at the frame's edges."""
    import sep

    known = np.where(left_out, np.float32(0), values)
    # Equal boxes, of about the side that was asked for.
    height, width = (math.ceil(side / max(1, round(side / box))) for side in values.shape)
    in_boxes = partial(sep.Background, mask=left_out, bh=height, bw=width)

    rough = in_boxes(known)
    usual = ~left_out & (np.abs(known - rough.back()) < USUAL * rough.rms())
    sky = _paraboloid(known, usual if usual.sum() > FEWEST_USUAL else ~left_out)
    sky += in_boxes(known - sky).back()

    least_noise = LEAST_NOISE * (robust_deviation(without(known - sky, left_out)) or 1.0)
    return sky, np.maximum(in_boxes(known - sky).rms(), np.float32(least_noise))


def _paraboloid(values: Picture, used: Mask) -> Picture:
    """The least-squares fit of degree 2 in each direction, to a sample of the `used` pixels."""
    from numpy.polynomial.polynomial import polygrid2d, polyvander2d

    y, x = (np.linspace(-1, 1, side) for side in values.shape)
    odd_stride = values.size // FITTED_PIXELS * 2 + 1  # an even one might keep to a few columns
    row, column = np.unravel_index(np.flatnonzero(used)[::odd_stride], values.shape)
    terms = np.linalg.lstsq(polyvander2d(y[row], x[column], [2, 2]), values[row, column])[0]
    return polygrid2d(y, x, terms.reshape(3, 3)).astype(np.float32, order="C")


def _is_skewed(sample: Picture) -> bool:
    """By Kelly's measure: how far the median is from the middle of the outer deciles."""
    first_decile, median, last_decile = np.quantile(sample, [0.1, 0.5, 0.9])
    skew = abs(last_decile + first_decile - 2 * median) / (last_decile - first_decile)
    return bool(skew > SKEWED + SKEW_BY_CHANCE / math.sqrt(sample.size))


def _made_normal(residual: Picture, sample: Picture) -> Picture:
    """Give each pixel the normal deviate that has its rank in the `sample`."""
    deviates = np.linspace(-1, 1, RANKS) * -ndtri(1 / sample.size)
    shares_below = np.vectorize(math.erfc)(-deviates / math.sqrt(2)) / 2
    quantiles = np.quantile(sample, shares_below)
    beyond = np.maximum(0, residual - quantiles[-1])  # so that a star stays higher than the noise
    return (np.interp(residual, quantiles, deviates) + beyond).astype(np.float32)


def _running_mean(values: Picture, box: int) -> Picture:
    """Of the pixels that are not NaN. A box is passed over them twice, which makes a tent."""
    from scipy.ndimage import uniform_filter

    odd_side = box | 1

    def smoothed(picture: Picture) -> Picture:
        once = uniform_filter(picture, odd_side, mode="constant")
        return uniform_filter(once, odd_side, mode="constant")

    weight = smoothed(np.isfinite(values).astype(np.float32))
    mean = smoothed(np.nan_to_num(values)) / np.maximum(weight, np.float32(LEAST_WEIGHT))
    return mean.astype(np.float32, copy=False)
