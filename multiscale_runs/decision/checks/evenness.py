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
from multiscale_runs.basics import Floats, Mask
from multiscale_runs.decision.checks.sign import Sign, sign
from multiscale_runs.inputs.rounding import lattice_step
from multiscale_runs.nulls.background import Clearing
from multiscale_runs.nulls.density import cell_centres, coarsen, histogram
from multiscale_runs.nulls.smooth import fit_polynomial, polynomials

SIDE = 128
RARE = 0.001
RARE_CLUMPS = 0.003  # at each size of cell. Clumps that go unseen make false curves.
NOTABLE_SHARE = 0.05  # less empty space than this raises the density too little to matter
NOTABLE_VARIANCE = 1.1  # times that of chance


@dataclass(frozen=True, eq=False)
class _Raster:
    """A plane of the cloud in cells, without those that curves pass through."""

    unit: Floats
    counts: Floats
    expected: Floats

    def coarse(self, side: int) -> tuple[Floats, Floats]:
        cells = (SIDE // side) ** 2
        return coarsen(self.counts, side) * cells, coarsen(self.expected, side) * cells

    def expecting(self, factor: Floats | Mask) -> "_Raster":
        shape = self.expected * factor
        counts = self.counts * (shape > 0)
        return _Raster(self.unit, counts, shape * counts.sum() / max(shape.sum(), 1e-300))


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
    cloud, density = study.cloud, study.settings.background.density
    # Spread rounded points over their steps, or the lattice would look like clumps.
    steps = np.array([lattice_step(cloud.coordinates[:, axis]) for axis in plane])
    unit = cloud.unit[:, plane]
    if steps.any():
        spread = np.random.default_rng(0).uniform(-0.5, 0.5, unit.shape)
        unit = unit[np.lexsort(unit.T)] + spread * steps / cloud.window.extent[list(plane)]
        unit = 1 - np.abs(1 - np.abs(unit))
    shares = np.ones((SIDE, SIDE)) if density is None else density.cell_shares(SIDE)
    for curve in curves:
        shares = shares * ~Clearing(curve.line[:, plane], curve.radius).covers(cell_centres(SIDE))
    return _Raster(unit, histogram(unit, SIDE).astype(float), shares).expecting(shares > 0)


def _partly_filled(study: Study, raster: _Raster) -> tuple[Mask, Sign | None]:
    """Slide boxes of several sizes over the window, and mark those that chance would not empty."""
    from scipy.ndimage import maximum_filter, uniform_filter

    side, filled = 32, np.ones((SIDE, SIDE), dtype=bool)
    if study.cloud.window.origin == "given":  # the user has said what was observed
        return filled, None
    (counts, expected), void = raster.coarse(side), np.zeros((side, side), dtype=bool)
    for size in (1, 3, 5, 7, 11, 15):
        in_box = uniform_filter(expected, size, mode="constant") * size**2
        surely_hit = in_box > math.log(10 * side**2 / RARE)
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
    """
    n = len(unit)
    try:
        hull = ConvexHull(unit)
    except QhullError:  # the points lie on one line
        return None
    by_chance = 8 / 3 * math.log(n) + 9 * math.sqrt(math.log(n)) + 2
    return hull if n * (1 - hull.volume) > by_chance else None


def _gradient(study: Study, raster: _Raster) -> tuple[Floats, Sign | None]:
    """Fit a quadratic trend to the counts, without the few crowded cells that a curve makes."""
    flat_trend, side = np.ones((SIDE, SIDE)), 16 if study.n >= 1000 else 8
    if study.settings.background.kind == "smooth":
        return flat_trend, None
    counts, expected = raster.coarse(side)
    used = expected > 0
    for _ in range(3):
        coefficients = fit_polynomial(counts, expected * used, 2)
        trend = np.exp(polynomials(side, 2) @ coefficients).reshape(side, side)
        fitted = expected * trend
        used &= counts < fitted + 2 * np.sqrt(fitted) + 1
    counts, fitted, expected, trend = counts[used], fitted[used], expected[used], trend[used]
    if counts.sum() == 0:
        return flat_trend, None
    flat = expected * fitted.sum() / expected.sum()
    deviance = 2 * np.sum(counts * np.log(fitted / flat))
    low, high = np.quantile(trend, [0.05, 0.95])
    if chdtrc(5, max(0, deviance)) > RARE / 2 or high / low < 1.2:
        return flat_trend, None
    fine_trend = np.exp(polynomials(SIDE, 2) @ coefficients).reshape(SIDE, SIDE)
    return fine_trend, sign("gradient", factor=high / low)


def _clumped(raster: _Raster) -> Sign | None:
    """Count the pairs of points that share a cell, beyond chance, for cells of several sizes."""
    sides = (4, 8, 16, 32, 64, 128)
    found = [(*each, side) for side in sides if (each := overdispersion(*raster.coarse(side)))]
    if not found:
        return None
    _, variance, side = max(found)
    return sign("clumps", side=side, variance=variance)


def uneven_box(study: Study, sheet: Clearing) -> list[Sign]:
    """The same in space, for the points off a surface."""
    clearings = (*study.settings.background.clearings, sheet)
    trials = np.random.default_rng(0).random((max(100_000, min(10 * study.n, 10**6)), 3))
    rest, room = (
        each[~np.any([clearing.covers(each) for clearing in clearings], axis=0)]
        for each in (study.cloud.unit, trials)
    )
    for side in (2, 4, 8, 16) if len(rest) and len(room) else ():
        counts, volumes = (np.histogramdd(each, side, [(0, 1)] * 3)[0] for each in (rest, room))
        if found := overdispersion(counts, volumes * len(rest) / len(room)):
            return [sign("uneven box", side=side, variance=found[1])]
    return []


def overdispersion(counts: Floats, expected: Floats) -> tuple[float, float] | None:
    """How plainly counts vary more than chance makes them, and by what factor; if they do."""
    from scipy.stats import pearson3

    used = expected > expected.mean() / 4
    counts, expected, cells = counts[used], expected[used], used.sum()
    if cells < 4 or expected.mean() < 0.1:
        return None
    # For Poisson counts each term has mean 0, variance 2 and third moment 8 + 4/expected.
    excess = np.sum(((counts - expected) ** 2 - counts) / expected) + 1
    skew = np.sum(8 + 4 / expected) / (2 * cells) ** 1.5
    chance = pearson3.sf(excess / math.sqrt(2 * cells), skew)
    plain = chance < RARE_CLUMPS and 1 + excess / cells > NOTABLE_VARIANCE
    return (excess / math.sqrt(cells), 1 + excess / cells) if plain else None
