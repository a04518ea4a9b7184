"""Are the points off the curve spread as the null says? If not: a void, a gradient or clumps?

On clean data, the first two checks speak about once in a thousand clouds, and the last once in 70.
"""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.spatial import ConvexHull, QhullError
from scipy.special import chdtrc

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import TINY, Floats, Mask
from multiscale_runs.decision.checks.sign import Sign, sign
from multiscale_runs.inputs.rounding import lattice_step
from multiscale_runs.nulls.background import Clearing
from multiscale_runs.nulls.density import cell_centres, coarsen, histogram
from multiscale_runs.nulls.smooth import fit_polynomial, polynomials

SIDE = 128  # cells of the finest raster. All others divide it.
RARE = 0.001  # the chance of a false warning of a void, or of a gradient
RARE_CLUMPS = 0.003  # at each size of cell. Clumps that go unseen make false curves.

# A large cloud fails any test, so a departure must also be large enough to make a run.
NOTABLE_SHARE = 0.05  # less empty space than this raises the density too little to matter
NOTABLE_FACTOR = 1.2  # between a gradient's ends, which are these quantiles of it:
ENDS = (0.05, 0.95)
NOTABLE_VARIANCE = 1.1  # times that of chance

# Voids are sought with boxes of these sides, in a raster of 32. That is under 10 boxes for a cell.
VOID_SIDE, BOXES, BOXES_PER_CELL = 32, (1, 3, 5, 7, 11, 15), 10
HULL_DEVIATIONS = 4.5  # the area outside a hull has a longer tail than the normal law

# A gradient is a polynomial of degree 2, which has 5 terms besides its constant.
TREND_DEGREE, TREND_TERMS = 2, 5
TREND_SIDES, FOR_FINER_TREND = (8, 16), 1000  # cells; and points, which are then four to a cell
TREND_ROUNDS = 3  # of fitting, and leaving out the crowded cells

CLUMP_SIDES, CLUMP_SIDES_IN_SPACE = (4, 8, 16, 32, 64, 128), (2, 4, 8, 16)
FEWEST_CELLS, LEAST_EXPECTED = 4, 0.1  # for the law of `overdispersion` to be near enough
# Random points that measure the cells' volumes: ten for each of the data's, within these limits.
TRIALS_PER_POINT, FEWEST_TRIALS, MOST_TRIALS = 10, 100_000, 1_000_000


@dataclass(frozen=True, eq=False)
class _Raster:
    """A plane of the cloud in cells, without those that curves pass through."""

    unit: Floats
    counts: Floats
    expected: Floats

    def coarse(self, side: int) -> tuple[Floats, Floats]:
        """The counts and the expected counts, in larger cells."""
        cells = (SIDE // side) ** 2
        return coarsen(self.counts, side) * cells, coarsen(self.expected, side) * cells

    def expecting(self, factor: Floats | Mask) -> "_Raster":
        """With the expectation times a factor, and scaled to the points where that is not 0."""
        shape = self.expected * factor
        counts = self.counts * (shape > 0)
        return _Raster(self.unit, counts, shape * counts.sum() / max(shape.sum(), TINY))


def not_even(study: Study, curves: list[Clearing], *, clumps: bool) -> list[Sign]:
    """The signs among the points outside the `curves`, in the first plane that has any."""
    for plane in combinations(range(len(study.cloud.names)), 2):
        raster = _raster(study, plane, curves)
        if raster.counts.sum() < 2:
            continue
        filled, void = _partly_filled(study, raster)
        trend, gradient = _gradient(study, raster)
        clumped = _clumped(raster.expecting(filled if void else trend)) if clumps else None
        if found := [each for each in (void, clumped or (None if void else gradient)) if each]:
            return found
    return []


def _raster(study: Study, plane: tuple[int, int], curves: list[Clearing]) -> _Raster:
    """Count the points in the cells of a plane, and say what the background expects there."""
    cloud, density = study.cloud, study.settings.background.density
    # Spread rounded points over their steps, or the lattice would look like clumps.
    steps = np.array([lattice_step(cloud.coordinates[:, axis]) for axis in plane])
    unit = cloud.unit[:, plane]
    if steps.any():
        spread = np.random.default_rng(0).uniform(-0.5, 0.5, unit.shape)
        unit = unit[np.lexsort(unit.T)] + spread * steps / cloud.window.extent[list(plane)]
        unit = 1 - np.abs(1 - np.abs(unit))  # reflected back into the square
    shares = np.ones((SIDE, SIDE)) if density is None else density.cell_shares(SIDE)
    for curve in curves:
        scale = np.broadcast_to(curve.scale, len(cloud.names))[list(plane)]
        in_plane = Clearing(curve.line[:, plane], curve.radius, tuple(scale))
        shares = shares * ~in_plane.covers(cell_centres(SIDE))
    return _Raster(unit, histogram(unit, SIDE).astype(float), shares).expecting(shares > 0)


def _partly_filled(study: Study, raster: _Raster) -> tuple[Mask, Sign | None]:
    """Slide boxes of several sizes over the window, and mark those that chance would not empty."""
    from scipy.ndimage import maximum_filter, uniform_filter

    side, filled = VOID_SIDE, np.ones((SIDE, SIDE), dtype=bool)
    if study.cloud.window.origin == "given":  # the user has said what was observed
        return filled, None
    (counts, expected), void = raster.coarse(side), np.zeros((side, side), dtype=bool)
    for size in BOXES:
        in_box = uniform_filter(expected, size, mode="constant") * size**2
        # A box that expects μ points is empty with the chance e^−μ.
        surely_hit = in_box > math.log(BOXES_PER_CELL * side**2 / RARE)
        void |= maximum_filter(surely_hit & (maximum_filter(counts, size) == 0), size)
    empty = expected[void].sum() / expected.sum()
    filled = ~np.kron(void, np.ones((SIDE // side,) * 2, dtype=bool))
    if study.settings.background.density is None and (hull := _small_hull(raster.unit)):
        empty = max(empty, 1 - hull.volume)
        for *normal, offset in hull.equations:
            filled &= cell_centres(SIDE) @ normal + offset < -1 / SIDE
    if empty < NOTABLE_SHARE:
        return filled, None
    return filled, sign("void", empty=empty)


def _small_hull(unit: Floats) -> ConvexHull | None:
    """The points' convex hull, if the area outside it is far more than chance leaves.

    For n uniform points in a square that is about (8/3)·ln(n)/n, give or take 2·√ln(n)/n.
    The mean is from Rényi and Sulanke (1963).
    """
    n = len(unit)
    try:
        hull = ConvexHull(unit)
    except QhullError:  # the points lie on one line
        return None
    by_chance = 8 / 3 * math.log(n) + HULL_DEVIATIONS * 2 * math.sqrt(math.log(n)) + 2
    return hull if n * (1 - hull.volume) > by_chance else None


def _gradient(study: Study, raster: _Raster) -> tuple[Floats, Sign | None]:
    """Fit a quadratic trend to the counts, without the few crowded cells that a curve makes."""
    flat_trend, side = np.ones((SIDE, SIDE)), TREND_SIDES[study.n >= FOR_FINER_TREND]
    if study.settings.background.kind == "smooth":
        return flat_trend, None
    counts, expected = raster.coarse(side)
    used = expected > 0
    for _ in range(TREND_ROUNDS):
        coefficients = fit_polynomial(counts, expected * used, TREND_DEGREE)
        trend = np.exp(polynomials(side, TREND_DEGREE) @ coefficients).reshape(side, side)
        fitted = expected * trend
        used &= counts < fitted + 2 * np.sqrt(fitted) + 1  # two deviations, and a point to spare
    counts, fitted, expected, trend = counts[used], fitted[used], expected[used], trend[used]
    if counts.sum() == 0:
        return flat_trend, None

    # The likelihood ratio test against no trend.
    flat = expected * fitted.sum() / expected.sum()
    deviance = 2 * np.sum(counts * np.log(fitted / flat))
    low, high = np.quantile(trend, ENDS)
    if chdtrc(TREND_TERMS, max(0, deviance)) > RARE / 2 or high / low < NOTABLE_FACTOR:
        return flat_trend, None
    fine_trend = np.exp(polynomials(SIDE, TREND_DEGREE) @ coefficients).reshape(SIDE, SIDE)
    return fine_trend, sign("gradient", factor=high / low)


def _clumped(raster: _Raster) -> Sign | None:
    """Count the pairs of points that share a cell, beyond chance, for cells of several sizes."""
    by_side = {side: overdispersion(*raster.coarse(side)) for side in CLUMP_SIDES}
    found = [(*excess, side) for side, excess in by_side.items() if excess]
    if not found:
        return None
    _, variance, side = max(found)
    return sign("clumps", side=side, variance=variance)


def uneven_box(study: Study, sheet: Clearing) -> list[Sign]:
    """The same in space, for the points off a surface."""
    clearings = (*study.settings.background.clearings, sheet)
    how_many = max(FEWEST_TRIALS, min(TRIALS_PER_POINT * study.n, MOST_TRIALS))
    trials = np.random.default_rng(0).random((how_many, 3))
    rest, room = (
        each[~np.any([clearing.covers(each) for clearing in clearings], axis=0)]
        for each in (study.cloud.unit, trials)
    )
    for side in CLUMP_SIDES_IN_SPACE if len(rest) and len(room) else ():
        counts, volumes = (np.histogramdd(each, side, [(0, 1)] * 3)[0] for each in (rest, room))
        if found := overdispersion(counts, volumes * len(rest) / len(room)):
            return [sign("uneven box", side=side, variance=found[1])]
    return []


def overdispersion(counts: Floats, expected: Floats) -> tuple[float, float] | None:
    """How plainly counts vary more than chance makes them, and by what factor; if they do.

    The sum of the cells' terms is compared with Pearson's type III law of the same three moments.
    """
    from scipy.stats import pearson3

    used = expected > expected.mean() / 4  # a sliver of a cell would have a huge term
    counts, expected, cells = counts[used], expected[used], used.sum()
    if cells < FEWEST_CELLS or expected.mean() < LEAST_EXPECTED:
        return None
    # For Poisson counts each term has mean 0, variance 2 and third moment 8 + 4/expected.
    # Fitting the total has taken 1 off their sum.
    excess = np.sum(((counts - expected) ** 2 - counts) / expected) + 1
    skew = np.sum(8 + 4 / expected) / (2 * cells) ** 1.5
    chance = pearson3.sf(excess / math.sqrt(2 * cells), skew)
    plain = chance < RARE_CLUMPS and 1 + excess / cells > NOTABLE_VARIANCE
    return (excess / math.sqrt(cells), 1 + excess / cells) if plain else None
