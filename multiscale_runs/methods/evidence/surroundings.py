"""Likelihood ratios against an unknown background, whose null distribution is read off the data.

Nothing here is proven. docs/benchmarks.md has the measured level.

1. Cut each strip into segments. A segment holds c points. Its two flanks are the bands on either
   side of it, and b is the count of the fuller one, sorted into levels.
2. Nearly all segments of a class hold no curve. So the empirical distribution p₀(c | b) over all of
   them estimates the null distribution, with the clumps, edges and stars that these data have.
3. A curve would add a Poisson number of points. Its mean is ν = 0.9 + 1.25·sd(c | b). So the
   likelihood ratio is

       ρ(c | b) = Σₐ p₀(c − a | b)·Poisson(a; ν) / p₀(c | b).

   It is made non-decreasing in c, and then bounded as r ∝ 0.05 + 0.95·10ρ / (ρ + 10). The factor
   is such that the mean of r under p₀ is 1.
4. A clump can fill a few consecutive segments, as a curve does. So r is divided by its mean m in a
   neighbourhood. It is also divided by κ, the mean of r(i)·r(i+1) / (m(i)·m(i+1)) over consecutive
   segments, which clumps raise above 1. And c(i) is replaced by min(c(i), c(i−2) + 3, c(i+2) + 3).
5. A strip's likelihood ratio is the product of r / (m·κ) over its segments.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, xlogy

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine import BaseClass
from multiscale_runs.families.bands import STRIDE, Bands
from multiscale_runs.families.image import CLIP, SIGMA, Axoids, halves
from multiscale_runs.methods.evidence.lattice import between, moved, running_totals, strip_totals
from multiscale_runs.methods.evidence.ratios import Ratios
from multiscale_runs.methods.flanks import Flanked, Scaled

# These were chosen together, on simulated clumps and with public data in view.
SEGMENTS = 4  # in a strip of points; fewer if they would be shorter than they are thick
PIXEL_SEGMENTS = 8  # in a strip of pixels; fewer if they would not be twice as long as thick
FLANK = 3  # the thickness of a flank, in thicknesses of the strip
LEVELS = 3  # levels per standard deviation, for sums of pixels; for counts, b = ⌊3·√count⌋
LEAST_ADDED, ADDED_DEVIATIONS = 0.9, 1.25  # step 3: ν = 0.9 + 1.25·sd(c | b)
CAP = 10.0  # step 3: the ratio tends to this limit, so that one clump cannot carry a run
GAPS = 0.05  # step 3: the probability that a curve misses a segment, so that one gap cannot end it
NEIGHBOURHOOD = 16  # step 4: m is the mean within this many lengths of a segment, each way
AWAY, SURPLUS = 2, 3  # step 4: c(i) is at most c(i ± 2) + 3

LEAST_DEVIATION = SIGMA / 10  # a floor on the standard deviation of sums, for a blank image
SAMPLE_SLOPES = 8  # that standard deviation is estimated from the segments of this many slopes


class Segments(NamedTuple):
    """The segments of one leg. The first three arrays are indexed by column, slope and height."""

    inside: Ints  # c, the count of each segment
    counted: Ints  # the same, of only those points that count for this leg
    beside: Ints  # b, the level of its fuller flank
    rises: Ints  # for each slope, the steps of height from one segment to the next on its line
    # For the first, second, … segment of a strip, and for each slope of the strip: the segment's
    # slope, and its height above the strip's.
    places: list[tuple[Ints, Ints]]


class RatioTable(NamedTuple):
    """r(c | b), with a row for each count c and a column for each level b of the flank.

    Only 0 and the counts that occur have a row, or the table would grow faster than the cloud.
    """

    ratios: Floats
    rows: Ints  # for each count, its row; if it has none, the row of the next lower count

    def at(self, amounts: Ints, flanks: Ints) -> Floats:
        """``ratios[rows[amounts], flanks]``, in less time."""
        return self.ratios.take((self.rows * self.ratios.shape[1]).take(amounts) + flanks)


class LocalRatios(Ratios):
    """The five steps. A subclass takes step 1, for points or for pixels."""

    @abstractmethod
    def segments(self, frame: BaseClass, grid: Ints, counted: Mask | None) -> Segments: ...

    def log_ratios(self, frame: BaseClass, grid: Ints, counted: Mask | None = None) -> Floats:
        """Steps 1 to 5, for the strips of one leg."""
        segments = self.segments(frame, grid, counted)
        table = ratio_table(segments.inside, segments.beside)
        usual = null_mean_ratios(table.at(segments.inside, segments.beside), segments.rises)
        credited = np.minimum(segments.counted, before_and_after(segments) + SURPLUS)
        logarithms = table._replace(ratios=np.log(table.ratios))
        of_segments = logarithms.at(credited, segments.beside) - np.log(usual)

        counts = self.counts(frame, grid if counted is None else grid[counted])
        log_ratios = np.zeros(counts.shape)
        for segment, (slopes, steps) in enumerate(segments.places):
            # An image's last column may be cut short, and lack some of its segments.
            in_columns = of_segments[segment :: len(segments.places)]
            log_ratios[: len(in_columns)] += moved(in_columns, slopes, steps, beyond=0)
        return np.where(counts > self.least, log_ratios, -np.inf)


def ratio_table(inside: Ints, beside: Ints) -> RatioTable:
    """Steps 2 and 3, from the count c and the level b of every segment."""
    has_row = np.bincount(inside.ravel()) > 0
    has_row[0] = True
    amounts, rows = np.flatnonzero(has_row), has_row.cumsum() - 1

    shape = len(amounts), int(beside.max()) + 1
    seen = np.bincount((rows.take(inside) * shape[1] + beside).ravel(), minlength=math.prod(shape))
    seen = seen.reshape(shape)
    ratios = np.ones(shape)
    for flank in np.flatnonzero(seen.any(axis=0)):
        ratios[:, flank] = _ratios(amounts, seen[:, flank] / seen[:, flank].sum())
    return RatioTable(ratios, rows)


def _ratios(amounts: Ints, without_curve: Floats) -> Floats:
    """Step 3: r(c) for one level b, from the counts c and their null probabilities p₀(c).

    >>> _ratios(np.arange(4), np.array([0.6, 0.3, 0.09, 0.01])).round(1).tolist()
    [0.3, 1.2, 3.6, 10.6]
    """
    mean = without_curve @ amounts
    added = LEAST_ADDED + ADDED_DEVIATIONS * math.sqrt(without_curve @ (amounts - mean) ** 2)
    seen = without_curve > 0
    more = np.subtract.outer(amounts[seen], amounts[seen])  # a, which the curve must add
    poisson = np.exp(xlogy(more, added) - added - gammaln(more + 1))  # 0 if a < 0
    with_curve = poisson @ without_curve[seen]

    ratios = np.zeros(len(amounts))
    ratios[seen] = with_curve / without_curve[seen]
    rising = np.maximum.accumulate(ratios)  # a higher count is never less like a curve
    tempered = GAPS + (1 - GAPS) * rising * CAP / (rising + CAP)
    return tempered / (without_curve @ tempered)


def null_mean_ratios(ratios: Floats, rises: Ints) -> Floats:
    """Step 4: m·κ, the factor by which a segment raises a run's product when there is no curve.

    `ratios` has r for every column, slope and height. The result has one value for all slopes.
    A flank holds too few points to fix the local density, and m makes up for that. κ is at least 1.
    """
    from scipy.ndimage import uniform_filter

    by_place = ratios.mean(axis=1)
    sides = [2 * round(NEIGHBOURHOOD * side / len(ratios)) + 1 for side in by_place.shape]
    nearby = uniform_filter(by_place, sides)[:, np.newaxis]
    evened = ratios / nearby
    following = moved(evened[1:], np.arange(len(rises)), rises, beyond=1)
    in_a_row = float(np.mean(evened[:-1] * following)) if following.size else 1.0
    return nearby * max(1.0, in_a_row)


def before_and_after(segments: Segments) -> Ints:
    """Step 4: min(c(i−2), c(i+2)) along each segment's own line.

    A curve goes on beyond a segment, and a clump does not. Outside the window there is no limit.
    """
    inside, slopes, no_limit = (
        segments.inside,
        np.arange(len(segments.rises)),
        segments.inside.max(),
    )
    least = np.full_like(inside, no_limit)
    least[AWAY:] = moved(inside[:-AWAY], slopes, -AWAY * segments.rises, no_limit)
    after = moved(inside[AWAY:], slopes, AWAY * segments.rises, no_limit)
    least[:-AWAY] = np.minimum(least[:-AWAY], after)
    return least


@dataclass(frozen=True, eq=False)
class AmongPoints(LocalRatios, Flanked):
    flank = FLANK

    def segments(self, frame: BaseClass, grid: Ints, counted: Mask | None) -> Segments:
        """The segments are the strips of a class that is as thick, and has more columns."""
        assert isinstance(frame, Bands)
        count = int(np.clip(frame.width / frame.thickness, 1, SEGMENTS))
        finer = count.bit_length() - 1
        short = replace(frame, j=frame.j + finer, depth=frame.depth + finer)

        half, far = 2, 2 + 4 * FLANK  # in steps of δ₁ from the midline; a strip is 4δ₁ thick
        totals = running_totals(short, grid, far, None)
        inside, below, above = (
            between(totals, short.heights, *span)
            for span in ((-half, half), (-far, -half), (half, far))
        )
        # The square root of a Poisson count has a standard deviation of about ½, whatever its mean.
        beside = (LEVELS * np.sqrt(np.maximum(below, above), dtype=np.float32)).astype(np.int64)

        l2 = np.arange(-frame.steepest, frame.steepest + 1)
        nearest_slope = np.round(l2 / count).astype(int).clip(-short.steepest, short.steepest)
        middles = (np.arange(count) + 0.5) / count - 0.5
        return Segments(
            inside,
            inside if counted is None else strip_totals(short, grid[counted]),
            beside,
            STRIDE * np.arange(-short.steepest, short.steepest + 1),
            [
                (nearest_slope + short.steepest, np.round(STRIDE * l2 * along).astype(int))
                for along in middles
            ],
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class AmongPixels(LocalRatios, Scaled):
    def segments(self, frame: BaseClass, grid: Ints, counted: Mask | None) -> Segments:
        """A digital line is made of two shorter ones, so a strip is halved into its segments."""
        assert isinstance(frame, Axoids)
        short = replace(frame, long=max(frame.long // PIXEL_SEGMENTS, 2 * frame.thick))
        sums, flank = short.sums(grid), FLANK * frame.thick
        padded = np.pad(sums, [(0, 0), (0, 0), (flank, flank)])
        lowest_rows = range(0, 2 * flank + 1, frame.thick)
        side_by_side = [padded[..., row : row + short.heights] for row in lowest_rows]
        brighter_flank = np.maximum(sum(side_by_side[:FLANK]), sum(side_by_side[-FLANK:]))
        inside = _levels(sums)

        rise = np.arange(-frame.steepest, frame.steepest + 1)
        starts = [np.zeros_like(rise)]
        while len(starts) * short.long < frame.long:
            rise, second_half = halves(rise)
            starts = [start + step for start in starts for step in (0, second_half)]
        slopes = np.arange(-short.steepest, short.steepest + 1) / short.steepest
        return Segments(
            inside,
            inside,
            _levels(np.asarray(brighter_flank)),
            np.round(slopes * short.long).astype(int),
            [(rise + short.steepest, start) for start in starts],
        )


def _levels(sums: NDArray[np.int32]) -> Ints:
    """Sort sums of pixels into levels of ⅓ of their standard deviation, pooling the far tails."""
    step = max(sums[:, :: len(sums[0]) // SAMPLE_SLOPES + 1].std(), LEAST_DEVIATION) / LEVELS
    most = 2 * CLIP * LEVELS
    return (sums * np.float32(1 / step) + most).clip(0, 2 * most).astype(np.int32)
