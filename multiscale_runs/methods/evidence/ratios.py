"""Each strip's likelihood ratio: how much likelier its points are with a curve in it than without.

Against a known background the product of the ratios of disjoint strips has a mean of at most 1.
docs/evidence.md has the proofs. `surroundings` has ratios for a background that is unknown.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import kl_div

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine import ONE, BaseClass, Significance, StripClass, Table
from multiscale_runs.families.image import SIGMA, Axoids, Normal
from multiscale_runs.families.uneven import Uneven
from multiscale_runs.methods.evidence.lattice import strip_totals

# The alternative is the faintest curve that can be found. Its log likelihood ratio just makes up
# for minus the log prior of its run. That is about 11 for the choice of a start, and 1.5 for each
# step. Both numbers were chosen for power on simulated clouds.
RUN_PENALTY = 11.0
STRIP_PENALTY = 1.5


def mean_penalty(strips: BaseClass) -> float:
    """D = 11 / columns + 1.5: the mean log likelihood ratio of a strip under the alternative."""
    return RUN_PENALTY / strips.columns + STRIP_PENALTY


class Ratios(Significance):
    """A null model that gives every strip a likelihood ratio. N* is 0 by default."""

    @property
    def least(self) -> int:
        return max(0, self.shift)

    def thresholds(self, strips: Table) -> Ints:
        return np.full(len(strips["k"]), self.least)

    def significant(self, strips: Table) -> Mask:
        return np.asarray(strips["count"]) > self.least

    def counts(self, frame: BaseClass, grid: Ints) -> Ints:
        """The counts of the strips of one leg, by column, slope and height."""
        if isinstance(frame, Axoids):
            return frame.counts(frame.sums(grid))
        assert isinstance(frame, StripClass)
        return strip_totals(frame, grid)

    def log_ratios(self, frame: BaseClass, grid: Ints, counted: Mask | None = None) -> Floats:
        """The log likelihood ratios of one leg's strips, by column, slope and height.

        A strip with N* points or fewer gets −∞. Only the `counted` points count, by default all.
        """
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class PointRatios(Ratios, Uneven):
    """A curve adds ν points to a strip that expects μ, so c points have the ratio (1 + ν/μ)ᶜ·e^−ν.

    Where the density varies, each point brings the factor 1 + ν/μ with the μ of its own place.
    """

    def log_ratios(self, frame: BaseClass, grid: Ints, counted: Mask | None = None) -> Floats:
        assert isinstance(frame, StripClass)
        free = ~_pinned(grid)
        points = grid[free if counted is None else free & counted]
        counts = strip_totals(frame, points)
        mean = self.n * frame.area
        if self.density is None:
            added = points_added(mean, mean_penalty(frame))
            log_ratios = counts * math.log1p(added / mean) - added
        else:
            added = points_added(mean * self.density.usual, mean_penalty(frame))
            means = mean * self.density.at_least(points / ONE)
            log_ratios = strip_totals(frame, points, np.log1p(added / means)) - added
        return np.where(counts > self.least, log_ratios, -np.inf)


@lru_cache(maxsize=1024)
def points_added(mean: float, wanted: float) -> float:
    """ν, from the equation (μ + ν)·ln(1 + ν/μ) − ν = D, with μ = `mean` and D = `wanted`.

    The left side is the mean log likelihood ratio of a strip to which a curve adds ν points.

    >>> round(points_added(2.0, 3.0), 2)
    4.36
    """
    from scipy.optimize import brentq

    surely_enough = 2 * (wanted + math.sqrt(mean * wanted))
    return brentq(lambda added: kl_div(mean + added, mean) - wanted, 0, surely_enough)


def _pinned(grid: Ints) -> Mask:
    """Mark one point on each side of the square, if there is any.

    A bounding box is drawn through such points. They are not where they are by chance, and so must
    not count. Given the box, the others are as free as in any window.
    """
    pinned = np.zeros(len(grid), dtype=bool)
    for axis in (0, 1):
        for side in (0, ONE - 1):
            if len(on_side := np.flatnonzero(grid[:, axis] == side)):
                pinned[on_side[grid[on_side, 1 - axis].argmin()]] = True
    return pinned


@dataclass(frozen=True, eq=False)
class PixelRatios(Ratios, Normal):
    """A pixel of value x contributes the factor e^(θx) / (the mean of e^(θx) over the image).

    In normal noise, that is the likelihood ratio for a curve that is θ standard deviations bright.
    A strip of m pixels has θ = √(2D / m), so that its mean log likelihood ratio is D.
    """

    def log_ratios(self, frame: BaseClass, grid: Ints, counted: Mask | None = None) -> Floats:
        assert isinstance(frame, Axoids)
        pixels = frame.long * frame.thick
        brightness = math.sqrt(2 * mean_penalty(frame) / pixels)
        usual = max(1.0, np.exp(brightness * np.asarray(grid[:, 2]) / SIGMA).mean())
        sums = frame.sums(grid)
        log_ratios = brightness * sums / SIGMA - pixels * math.log(usual)
        return np.where(frame.counts(sums) > self.least, log_ratios, -np.inf)
