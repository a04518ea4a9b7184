"""Likelihood ratios against a background that is unknown: the data themselves supply its law.

Nothing here is proven. docs/benchmarks.md has the level that was measured.

1. Cut each strip into pieces, and measure every piece and the fuller of its two flanks.
2. Nearly all pieces hold no curve. So among those with such a flank, the share that hold so much
   is the chance of that without a curve: for clumps, edges and stars as they are in these data.
3. A curve would add a little to that. The two chances make the piece's ratio.
4. A clump can fill a piece as a curve does. So ratios are capped, and divided by what a piece
   usually passes on to the next; and a piece may not be much fuller than the line before and after.
5. A strip's ratio is the product of its pieces'.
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

# All of these were chosen together, on simulated clumps and with public data in view.
PIECES, PIXEL_PIECES = 4, 8  # of a strip, unless they would then be too short
FLANK = 3  # the thickness of a flank, in strips
LEVELS = 3  # to a standard deviation, where sums of pixels or flanks are sorted into levels
LEAST_ADDED, ADDED_DEVIATIONS = 0.9, 1.25  # what a curve adds to a piece: so much, and so many more
CAP = 10.0  # a piece's ratio levels off here, so that one clump cannot carry a run
GAPS = 0.05  # the share of a curve's pieces that hold nothing of it, so that one gap cannot end it
NEIGHBOURHOOD = 16  # lengths of a piece, each way, over which the usual ratio is taken
AWAY, SURPLUS = 2, 3  # a piece counts for what those so far before and after it hold, and so much

LEAST_DEVIATION = SIGMA / 10  # of sums of pixels, so that a blank image has levels too
SAMPLE_SLOPES = 8  # from which that deviation is taken


class Pieces(NamedTuple):
    """The pieces of one leg. The arrays of levels are indexed by column, slope and height."""

    inside: Ints  # what each holds
    counted: Ints  # what speaks for a curve, of that
    beside: Ints  # the level of its fuller flank
    rises: Ints  # for each slope, how much higher a piece lies than the one before it on its line
    # For each piece of a strip in turn: its slope for each of the strip's, and how much higher.
    places: list[tuple[Ints, Ints]]


class RatioTable(NamedTuple):
    """The ratio of a piece by what it holds (rows) and by the level of its flank (columns).

    Only 0 and the amounts that occur have a row, or the table would grow faster than the cloud.
    """

    ratios: Floats
    rows: Ints  # for each amount its own row, or that of the next lower one that has a row

    def at(self, amounts: Ints, flanks: Ints) -> Floats:
        """``ratios[rows[amounts], flanks]``, in less time."""
        return self.ratios.take((self.rows * self.ratios.shape[1]).take(amounts) + flanks)


class LocalRatios(Ratios):
    """The steps above. A subclass takes the first, for points or for pixels."""

    @abstractmethod
    def pieces(self, frame: BaseClass, grid: Ints, counted: Mask | None) -> Pieces: ...

    def log_ratios(self, frame: BaseClass, grid: Ints, counted: Mask | None = None) -> Floats:
        """Steps 1 to 5, for the strips of one leg."""
        pieces = self.pieces(frame, grid, counted)
        table = ratio_table(pieces.inside, pieces.beside)
        usual = usual_ratios(table.at(pieces.inside, pieces.beside), pieces.rises)
        credited = np.minimum(pieces.counted, before_and_after(pieces) + SURPLUS)
        logarithms = table._replace(ratios=np.log(table.ratios))
        of_pieces = logarithms.at(credited, pieces.beside) - np.log(usual)

        counts = self.counts(frame, grid if counted is None else grid[counted])
        log_ratios = np.zeros(counts.shape)
        for piece, (slopes, steps) in enumerate(pieces.places):
            # An image's last column may be cut short, and lack some of its pieces.
            in_columns = of_pieces[piece :: len(pieces.places)]
            log_ratios[: len(in_columns)] += moved(in_columns, slopes, steps, beyond=0)
        return np.where(counts > self.least, log_ratios, -np.inf)


def ratio_table(inside: Ints, beside: Ints) -> RatioTable:
    """Steps 2 and 3. The mean of each column, over the pieces that it serves, is 1."""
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
    """From the chance that a piece holds each amount, the ratio for each.

    >>> _ratios(np.arange(4), np.array([0.6, 0.3, 0.09, 0.01])).round(1).tolist()
    [0.3, 1.2, 3.6, 10.6]
    """
    mean = without_curve @ amounts
    added = LEAST_ADDED + ADDED_DEVIATIONS * math.sqrt(without_curve @ (amounts - mean) ** 2)
    seen = without_curve > 0
    more = np.subtract.outer(amounts[seen], amounts[seen])  # what the curve would have to add
    poisson = np.exp(xlogy(more, added) - added - gammaln(more + 1))  # 0 if that is negative
    with_curve = poisson @ without_curve[seen]

    ratios = np.zeros(len(amounts))
    ratios[seen] = with_curve / without_curve[seen]
    rising = np.maximum.accumulate(ratios)  # more is never less like a curve
    tempered = GAPS + (1 - GAPS) * rising * CAP / (rising + CAP)
    return tempered / (without_curve @ tempered)


def usual_ratios(ratios: Floats, rises: Ints) -> Floats:
    """Step 4: what a run gains with each piece by chance, by column and height.

    A flank holds too few points to tell all about the density. So one factor is the mean ratio in
    the neighbourhood. The other is the mean product of two pieces in a row, which a clump raises.
    """
    from scipy.ndimage import uniform_filter

    by_place = ratios.mean(axis=1)
    sides = [2 * round(NEIGHBOURHOOD * side / len(ratios)) + 1 for side in by_place.shape]
    nearby = uniform_filter(by_place, sides)[:, np.newaxis]
    evened = ratios / nearby
    following = moved(evened[1:], np.arange(len(rises)), rises, beyond=1)
    in_a_row = float(np.mean(evened[:-1] * following)) if following.size else 1.0
    return nearby * max(1.0, in_a_row)


def before_and_after(pieces: Pieces) -> Ints:
    """What the emptier of the two pieces holds that lie `AWAY` pieces off, on each piece's line.

    A curve goes on, and a clump does not. Outside the window there is no limit.
    """
    inside, slopes, no_limit = pieces.inside, np.arange(len(pieces.rises)), pieces.inside.max()
    least = np.full_like(inside, no_limit)
    least[AWAY:] = moved(inside[:-AWAY], slopes, -AWAY * pieces.rises, no_limit)
    after = moved(inside[AWAY:], slopes, AWAY * pieces.rises, no_limit)
    least[:-AWAY] = np.minimum(least[:-AWAY], after)
    return least


@dataclass(frozen=True, eq=False)
class AmongPoints(LocalRatios, Flanked):
    flank = FLANK

    def pieces(self, frame: BaseClass, grid: Ints, counted: Mask | None) -> Pieces:
        """The pieces are the strips of a class that is as thick, and has more columns."""
        assert isinstance(frame, Bands)
        count = int(np.clip(frame.width / frame.thickness, 1, PIECES))
        finer = count.bit_length() - 1
        short = replace(frame, j=frame.j + finer, depth=frame.depth + finer)

        half, far = 2, 2 + 4 * FLANK  # steps of height from the midline: a strip is four thick
        totals = running_totals(short, grid, far, None)
        inside, below, above = (
            between(totals, short.heights, *span)
            for span in ((-half, half), (-far, -half), (half, far))
        )
        # The root of a count has the deviation ½, whatever its mean.
        beside = (LEVELS * np.sqrt(np.maximum(below, above), dtype=np.float32)).astype(np.int64)

        l2 = np.arange(-frame.steepest, frame.steepest + 1)
        nearest_slope = np.round(l2 / count).astype(int).clip(-short.steepest, short.steepest)
        middles = (np.arange(count) + 0.5) / count - 0.5
        return Pieces(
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
    def pieces(self, frame: BaseClass, grid: Ints, counted: Mask | None) -> Pieces:
        """A digital line is two halves, each of those is two more, and so on."""
        assert isinstance(frame, Axoids)
        short = replace(frame, long=max(frame.long // PIXEL_PIECES, 2 * frame.thick))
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
        return Pieces(
            inside,
            inside,
            _levels(np.asarray(brighter_flank)),
            np.round(slopes * short.long).astype(int),
            [(rise + short.steepest, start) for start in starts],
        )


def _levels(sums: NDArray[np.int32]) -> Ints:
    """Sums of pixels in whole steps of their own deviation, from 0. The far tails are pooled."""
    step = max(sums[:, :: len(sums[0]) // SAMPLE_SLOPES + 1].std(), LEAST_DEVIATION) / LEVELS
    most = 2 * CLIP * LEVELS
    return (sums * np.float32(1 / step) + most).clip(0, 2 * most).astype(np.int32)
