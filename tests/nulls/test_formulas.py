"""Each formula of the statistics beside a plain calculation of the same thing.

tests/benchmarks/mutants.py breaks the formulas on purpose, and relies on these tests' names.
"""

import math
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import binom, norm, poisson

import multiscale_runs as msr
from multiscale_runs.engine import to_grid
from multiscale_runs.engine.significance import Significance, binomial_tail, binomial_threshold
from multiscale_runs.families.bands import Bands
from multiscale_runs.families.image import SIGMA, Axoids
from multiscale_runs.families.uneven import Uneven
from multiscale_runs.methods import flanks, heaviest
from multiscale_runs.methods.evidence import ratios, surroundings
from multiscale_runs.nulls import distribution, smooth
from multiscale_runs.nulls.density import Density, cell_centres, coarsen, histogram
from multiscale_runs.nulls.null import Effort

BANDS = Bands(j=1, depth=6, max_slope=1)
POINTS = np.random.default_rng(0).random((300, 2))
SLOPE = Density.proportional_to(1 + cell_centres(8)[..., 0], np.ones((8, 8)))


def table(strips):
    return dict(zip(("k", "l1", "l2"), np.array(strips).T, strict=True))


def offsets(strips, k, l1, l2, points=POINTS):
    """Of the points in a strip's column: how far along it, and how many thicknesses above it."""
    x, y = points[np.floor(points[:, 0] * strips.columns) == k].T
    midline = l1 * strips.height_step + l2 * strips.slope_step * (x - (k + 0.5) * strips.width)
    return x * strips.columns - k, (y - midline) / strips.thickness


def between(values, low, high):
    return (values >= low) & (values < high)


def test_significance_has_the_exact_binomial_tail():
    p = Fraction(1, 8)
    for count in range(-1, 12):
        above = range(count + 1, 11)
        exact = sum(math.comb(10, c) * p**c * (1 - p) ** (10 - c) for c in above)
        assert binomial_tail(10, 1 / 8, count) == pytest.approx(float(exact), rel=1e-12)
    for n, tail in product((3, 50), (1e-9, 0.02)):
        assert binomial_threshold(n, 0.1, tail) == binom.isf(tail, n, 0.1)


def test_significance_shifts_its_threshold_and_weighs_counts_by_poissons_law():
    law, mean = Significance(BANDS, 300, 0.01, 2), 300 * 2 / 64
    least = binom.isf(0.01, 300, 2 / 64) + 2
    strips = {"k": np.zeros(3), "count": np.array([3, least, least + 1])}
    assert law.significant(strips).tolist() == [False, False, True]
    ratio = poisson.logpmf(strips["count"], strips["count"]) - poisson.logpmf(strips["count"], mean)
    assert law.evidence(strips) == pytest.approx(ratio * [0, 1, 1])


@pytest.mark.parametrize("density", [None, SLOPE])
def test_uneven_thresholds_are_those_of_each_strips_own_share(density):
    law, strips = Uneven(BANDS, 3000, 0.01, 1, density), table([(0, 20, 0), (1, 20, 0)])
    shares = 2 / 64 * (np.array([1.25, 1.75]) / 1.5 if density else np.ones(2))
    assert law.expected(strips) == pytest.approx(3000 * shares)
    assert law.thresholds(strips).tolist() == (binom.isf(0.01, 3000, shares) + 1).tolist()
    assert law.least == binom.isf(0.01, 3000, 2 / 64 * (17 / 24 if density else 1)) + 1


def test_a_density_has_its_cells_and_draws_from_them():
    assert cell_centres(2).reshape(-1, 2).tolist() == [*map(list, product([0.25, 0.75], repeat=2))]
    assert np.array_equal(histogram(POINTS, 4), np.histogram2d(*POINTS.T, 4, [(0, 1)] * 2)[0])
    assert coarsen(np.arange(16.0).reshape(4, 4), 2).tolist() == [[2.5, 4.5], [10.5, 12.5]]

    coverage = np.array([[1, 0.5], [1, 0]])
    density = Density.proportional_to(np.array([[0.1, 3], [4, 9]]), coverage)
    assert density.cell_shares(2) == pytest.approx(np.array([[0.1, 1.5], [4, 0]]) / 5.6)
    assert density.usual == pytest.approx(4 / 2.5)
    assert density.at(cell_centres(2)) == pytest.approx(np.array([[1.12, 3], [4, 4]]) / 1.4)
    assert Density(SLOPE.values, SLOPE.coverage, 2).at_least(POINTS) == pytest.approx(
        2 * SLOPE.at(POINTS)
    )
    drawn = density.draw(20_000, np.random.default_rng(0))
    in_cells = np.histogram2d(*drawn.T, 2, [(0, 1)] * 2)[0] / 20_000
    assert in_cells == pytest.approx(np.array([[0.1, 3], [4, 0]]) / 7.1, abs=0.01)


def test_the_smooth_fit_maximises_the_penalised_likelihood():
    counts, expected = histogram(POINTS**2, 4), np.full((4, 4), 300 / 16)
    x, y = (2 * cell_centres(4) - 1).reshape(-1, 2).T
    basis = np.column_stack([x**0, y, (3 * y**2 - 1) / 2, x, x * y, (3 * x**2 - 1) / 2])

    def cost(terms):
        mean = expected.ravel() * np.exp(basis @ terms)
        return terms @ terms / 2 - poisson.logpmf(counts.ravel(), mean).sum()

    best = minimize(cost, np.zeros(6), tol=1e-10).x
    assert smooth.fit_polynomial(counts, expected, 2) == pytest.approx(best, abs=1e-5)


def test_the_smooth_fit_recovers_a_gradient():
    unit = np.random.default_rng(0).random((20_000, 2))
    unit[:, 0] = np.log1p(unit[:, 0] * (math.e - 1))
    fitted = smooth.fit_smooth(unit, np.ones((128, 128))).values.mean(axis=1)
    assert fitted == pytest.approx(np.exp(cell_centres(128)[:, 0, 0]) / (math.e - 1), rel=0.08)


def test_the_distribution_counts_the_data_among_their_null_clouds():
    assert distribution.sequential_pvalue(2, [1, 2, 3, 0], stop_after=2) == (2 / 3, 3)
    assert distribution.sequential_pvalue(3, [1, 2, 3, 0], stop_after=2) == (2 / 5, 4)
    assert "at least 199." in distribution.out_of_reach(0.005, 99)
    assert "below 0.01," in distribution.out_of_reach(0.005, 99)

    null = msr.null_distribution(16, n_resamples=1, rounding=0.1)._null
    law = distribution.NullDistribution(null, [1] * 16 + [2, 2, 3])
    assert law.table()[["statistic", "clouds"]].to_numpy().T.tolist() == [
        [*range(5)],
        [0, 16, 2, 1, 0],
    ]
    assert law.table()["tail"].tolist() == [1, 1, 3 / 19, 1 / 19, 0]
    assert [law.critical_value(level) for level in (0.05, 0.099, 0.1, 0.2)] == [3, 3, 2, 1]
    negative = distribution.NullDistribution(null, [-1.5, -0.5, -0.2]).table()
    assert negative[["statistic", "clouds"]].to_numpy().T.tolist() == [[-2, -1, 0], [1, 2, 0]]
    with pytest.raises(msr.InputError, match="out of"):
        law.critical_value(0.049)


def test_the_distribution_falls_back_on_the_bound():
    law = msr.null_distribution(64, n_resamples=9)
    length = law.length_threshold(1e-6)
    assert law._null.bound(length + 1) <= 1e-6 < law._null.bound(length)
    reached = np.cumsum(msr.null_distribution(64, n_resamples=99).statistics >= 1)
    stopped = distribution.monte_carlo_pvalue(1, law._null, Effort(99, 1, False, 2))
    assert stopped == (2 / (used := reached.searchsorted(2) + 1), used)


def test_the_distribution_is_simulated_to_the_end_if_no_cloud_reaches_the_data():
    uncached = msr.null_distribution(64, n_resamples=1, rng=np.random.default_rng(0))._null
    assert distribution.monte_carlo_pvalue(50, uncached, Effort(9, 1, False, 2)) == (0.1, 9)


@pytest.mark.parametrize(("copies", "taken"), [([1, 2, 6], 9), ([-4, -3, 1], 1), ([-1, -1, -1], 0)])
def test_the_distribution_takes_the_mean_and_the_largest_copy_off(copies, taken, monkeypatch):
    monkeypatch.setattr(distribution, "simulate_null", lambda *_: copies)
    bound = distribution.measured_bound(12, None, Effort(1, 1, False))
    assert bound == pytest.approx(math.exp(taken - 12), rel=1e-5)


@pytest.mark.parametrize(
    "strips", [BANDS, Bands(j=2, depth=6, max_slope=1)], ids=["slender", "stout"]
)
def test_the_contrast_against_the_flanks(strips):
    points = np.vstack([POINTS, np.column_stack([np.linspace(0, 0.99, 60), np.full(60, 0.5)])])
    segments, share = (8, 1) if strips is BANDS else (4, 0.8)
    law = flanks.Flanked(strips, 360, 0.01, 1, to_grid(points))
    chosen = list(product((0, 1), (0, 9, strips.heights // 2, strips.heights - 1), (-2, 0, 1)))
    contrasts, expected = [], []
    for strip in chosen:
        along, above = offsets(strips, *strip, points)
        total = beside_all = 0
        for here in (np.floor(along * segments) == segment for segment in range(segments)):
            below, inside, over = (
                between(above[here], *span).sum()
                for span in [(-2.5, -0.5), (-0.5, 0.5), (0.5, 2.5)]
            )
            both = inside + max(below, over)
            ratio = binom.logpmf(inside, both, inside / max(1, both)) - binom.logpmf(
                inside, both, 1 / 3
            )
            total += min(2, np.sign(3 * inside - both) * math.sqrt(2 * abs(ratio)))
            beside_all += max(below, over)
        contrasts.append(total / math.sqrt(segments))
        expected.append(beside_all / 2)

    law.expected(table(chosen[::5]))  # so that some are known already
    found = law.columns(table(chosen))
    assert found["contrast"] == pytest.approx(contrasts, abs=1e-6)
    assert found["expected"] == pytest.approx(expected)
    assert law.evidence(table(chosen)) == pytest.approx(
        share * np.maximum(0, contrasts) ** 2 / 2, abs=1e-6
    )
    assert law.least == binom.isf(0.02, 360, 1 / 64) + 1
    full = table(chosen) | {"count": np.full(len(chosen), 99)}
    assert law.significant(full).tolist() == [contrast > 1.75 for contrast in contrasts]


def pixel_grid(values):
    y, x = np.indices(values.shape).reshape(2, -1)
    return np.column_stack([x, y, np.round(values.ravel() * SIGMA).astype(int)])


def test_in_place_of_flanks_an_image_has_the_spread_of_its_strips():
    values = 2 * np.random.default_rng(0).standard_normal((64, 64))
    law = flanks.Scaled(Axoids(8, 1, 0, 64, 64), 64**2, 0.01, 1, grid=pixel_grid(values))
    scale = np.median(np.abs(np.append(values.reshape(64, 8, 8).sum(axis=2), 0))) / 0.6745 / 8**0.5
    strips = {"k": np.zeros(1), "count": np.array([60])}
    assert law.least == math.floor(10 * scale * norm.isf(0.01)) + 1
    assert law.evidence(strips) == pytest.approx((6 / scale) ** 2 / 2, rel=0.01)
    assert law.variances(strips) == pytest.approx(100 * scale**2, rel=0.01)


@pytest.mark.parametrize("density", [None, SLOPE])
def test_the_ratios_of_points_are_poissons(density):
    points = np.vstack([POINTS, [(0, 0.31), (1, 0.31)]])  # the last two pin a box, and do not count
    found = ratios.PointRatios(BANDS, 302, 0, 1, density).log_ratios(BANDS, to_grid(points))
    mean = 302 * 2 / 64
    added = ratios.points_added(mean, 11 / 2 + 1.5)
    assert (mean + added) * math.log1p(added / mean) - added == pytest.approx(7)
    for k, l1, l2 in product((0, 1), (0, 20), (-1, 0, 2)):
        along, above = offsets(BANDS, k, l1, l2)
        x = (k + along[between(above, -0.5, 0.5)]) / 2
        means = mean * (density.at(np.column_stack([x, x])) if density else np.ones(len(x)))
        wanted = np.log1p(added / means).sum() - added if len(x) > 1 else -np.inf
        assert found[k, l2 + BANDS.steepest, l1] == pytest.approx(wanted)


def test_the_ratios_in_half_a_window_are_those_of_twice_the_points_in_a_whole_one():
    left = (cell_centres(8)[..., 0] < 0.5).astype(float)
    grid = to_grid(POINTS * [0.5, 1])
    half = ratios.PointRatios(BANDS, 300, 0, 1, Density.proportional_to(np.ones((8, 8)), left))
    whole = ratios.PointRatios(BANDS, 600, 0, 1, None)
    assert half.log_ratios(BANDS, grid) == pytest.approx(whole.log_ratios(BANDS, grid))


def test_the_ratios_leave_out_strips_at_the_threshold_and_one_point_on_each_side():
    law = ratios.PointRatios(BANDS, 300, 0, 2, None)
    assert law.significant({"count": [2, 3]}).tolist() == [False, True]
    grid = to_grid(np.array([(0, 0.7), (0, 0.2), (0.6, 1), (0.3, 1), (0.5, 0.5)]))
    assert ratios._pinned(grid).tolist() == [False, True, False, True, False]


def test_the_ratios_of_pixels_are_tilted_by_the_faintest_curve():
    values, strips = np.random.default_rng(0).standard_normal((16, 16)), Axoids(8, 2, 0, 16, 16)
    found = ratios.PixelRatios(strips, 256, 0, 0).log_ratios(strips, pixel_grid(values))
    theta = math.sqrt(2 * (11 / 2 + 1.5) / 16)
    for row in range(15):
        inside = values[row : row + 2, :8]
        wanted = np.log(np.exp(theta * inside) / np.exp(theta * values).mean()).sum()
        assert found[0, 7, row] == pytest.approx(
            wanted if inside.sum() >= 0.4 else -np.inf, abs=0.01
        )


def test_the_ratios_against_the_surroundings_follow_their_five_steps():
    strips, segments = Bands(j=1, depth=6, max_slope=0.5), Bands(j=3, depth=8, max_slope=0.5)
    points = np.vstack([POINTS, np.column_stack([np.linspace(0, 0.3, 40), np.full(40, 0.5)])])
    every = list(np.ndindex(8, segments.slopes, 64))
    inside, beside = np.zeros((2, 8, segments.slopes, 64), int)
    for k, slope, l1 in every:
        above = offsets(segments, k, l1, slope - segments.steepest, points)[1]
        inside[k, slope, l1] = between(above, -0.5, 0.5).sum()
        fuller = max(between(above, -3.5, -0.5).sum(), between(above, 0.5, 3.5).sum())
        beside[k, slope, l1] = 3 * math.sqrt(fuller)

    def ratios_beside(level):
        law = np.bincount(inside[beside == level], minlength=inside.max() + 1) / np.sum(
            beside == level
        )
        added = poisson.pmf(range(len(law)), 0.9 + 1.25 * inside[beside == level].std())
        plain = [law[: c + 1] @ added[c::-1] / law[c] if law[c] else 0 for c in range(len(law))]
        rising = np.maximum.accumulate(plain)
        tempered = 0.05 + 0.95 * 10 * rising / (10 + rising)
        return tempered / (law @ tempered)

    def on_the_line(values, k, slope, l1, steps, beyond):
        l1 += 4 * steps * (slope - segments.steepest)
        return values[k + steps, slope, l1] if 0 <= k + steps < 8 and 0 <= l1 < 64 else beyond

    by_level = {level: ratios_beside(level) for level in np.unique(beside)}
    plain = np.reshape([by_level[beside[at]][inside[at]] for at in every], inside.shape)
    mirrored = np.pad(plain.mean(axis=1), [(16, 16), (128, 128)], "symmetric")
    nearby = np.lib.stride_tricks.sliding_window_view(mirrored, (33, 257)).mean(axis=(2, 3))
    evened = plain / nearby[:, np.newaxis]
    pairs = np.mean([evened[at] * on_the_line(evened, *at, 1, 1) for at in every if at[0] < 7])
    assert pairs > 1

    found = surroundings.AmongPoints(strips, 340, 0, 0, to_grid(points)).log_ratios(
        strips, to_grid(points)
    )
    for k, l1, l2 in product((0, 1), (20, 32), (-4, 0, 4)):
        wanted = 0
        for segment in range(4):
            at = 4 * k + segment, l2 // 4 + segments.steepest, round(l1 + l2 * (segment - 1.5))
            limit = min(on_the_line(inside, *at, steps, math.inf) for steps in (-2, 2)) + 3
            ratio = by_level[beside[at]][min(inside[at], limit)]
            wanted += math.log(ratio / nearby[at[0], at[2]] / pairs)
        assert found[k, l2 + strips.steepest, l1] == pytest.approx(wanted, rel=1e-5)


def test_the_table_of_the_surroundings_does_not_grow_with_the_amounts():
    inside = 100_000 + np.array([0, 0, 0, 4])
    found = surroundings.ratio_table(inside, np.zeros(4, int))
    assert found.ratios.size == 3

    added = poisson(0.9 + 1.25 * inside.std())
    plain = np.array([0, added.pmf(0), added.pmf(0) + 3 * added.pmf(4)])
    tempered = 0.05 + 0.95 * 10 * plain / (10 + plain)
    wanted = tempered / (tempered @ [0, 0.75, 0.25])
    amounts = 100_000 + np.array([-1, 0, 3, 4])
    assert found.at(amounts, np.zeros(4, int)) == pytest.approx(wanted[[0, 1, 1, 2]])


def test_the_surroundings_of_pixels_are_cut_into_pieces_that_make_up_each_strip():
    values = np.random.default_rng(0).standard_normal((32, 32))
    grid, strips, short = pixel_grid(values), Axoids(16, 2, 0, 32, 32), Axoids(4, 2, 0, 32, 32)
    segments = surroundings.AmongPixels(strips, 32**2, 0, 0, grid=grid).segments(strips, grid, None)
    assert segments.rises.tolist() == [-4, -3, -1, 0, 1, 3, 4]  # a rise of l2 takes three steps

    def pixels(of, k, l1, l2):
        return of.holds(of.node(*of.key, k, l1, l2), grid)

    for l2 in range(-15, 16):
        parts = [
            pixels(short, 4 + i, 15 + steps[l2 + 15], slopes[l2 + 15] - 3)
            for i, (slopes, steps) in enumerate(segments.places)
        ]
        assert np.array_equal(sum(parts), pixels(strips, 1, 15, l2))

    # Levels are thirds of a deviation, counted from six deviations below 0.
    inside, beside = np.zeros((2, 8, 7, 31))
    for k, slope, l1 in np.ndindex(8, 7, 31):
        rows = range(l1 - 6, l1 + 7, 2)
        sums = [(0 <= row < 31) * grid[pixels(short, k, row, slope - 3), 2].sum() for row in rows]
        inside[k, slope, l1], beside[k, slope, l1] = sums[3], max(sum(sums[:3]), sum(sums[4:]))
    for found, sums in [(segments.inside, inside), (segments.beside, beside)]:
        assert found == pytest.approx(3 * (sums / sums.std() + 6) - 0.5, abs=0.501)


def test_the_heaviest_run_chooses_from_the_best_of_each_column():
    columns, scores = np.array([0, 0, 0, 1, 1]), np.array([2.0, 1, 3, 1, 2])
    assert heaviest._beyond_best(columns, scores, 2).tolist() == [False, True, False, False, False]


def test_the_heaviest_run_beats_every_other_path_of_every_class():
    points = msr.simulate.filament(40, "bow", on_curve=12, rng=0)
    analysis, best = msr.analyze(points, method="heaviest", max_slope=1), 0
    for key, c in zip(analysis.classes, analysis._study.settings.classes, strict=True):
        graph, mean, weight = analysis.graph(key), 40 * c.area, {}
        assert analysis._study.class_at(key).significance.tail == min(1.7 / 85, 4000 / c.size)
        for strip in nx.topological_sort(graph):
            count = graph.nodes[strip]["count"]
            evidence = poisson.logpmf(count, count) - poisson.logpmf(count, mean)
            score = max(0.01, evidence - math.log(85) / 2 * (c.columns > 1))
            weight[strip] = score + max(map(weight.get, graph.predecessors(strip)), default=0)
        best = max(best, max(weight.values(), default=0) - 0.6 * math.log(c.size))
    assert analysis.statistic == pytest.approx(best, abs=1e-8)
    assert analysis.summary()["score"].max() == pytest.approx(best, abs=1e-8)
    assert best > 0
