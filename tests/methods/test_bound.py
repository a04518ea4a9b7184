"""The proven bounds beyond the paper's test."""

import math
from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import binom
from support import bound_of

import multiscale_runs as msr
from multiscale_runs.methods.bounds import (
    THETAS,
    ScoreBound,
    StripKind,
    _log_rest,
    kinds_of,
    log_pinned_factor,
)
from multiscale_runs.methods.evidence import markov_bound

FAMILIES = ["graph", "planar", "parabolic", "rough", "oriented", "space"]


@pytest.mark.parametrize("method", ["longest", "heaviest"])
@pytest.mark.parametrize("family", FAMILIES)
def test_no_bound_is_below_the_simulated_tail(family, method):
    options = {"family": family, "method": method, "max_slope": 2 if family == "rough" else 1}
    null = msr.null_distribution(40, **options, bounding_box=method == "longest", n_resamples=40)
    table = null.table()
    assert (table["bound"] >= table["tail"]).all()
    assert table["bound"].is_monotonic_decreasing
    assert null.critical_value(1e-6) > null.statistics.max()


def settings_of(n, **options):
    width = 3 if options.get("family") == "oriented" else 2
    return msr.analyze(np.full((n, width), 0.5), **options)._study.settings


def scores(count, mean, toll):
    count = np.maximum(count, mean)
    return np.maximum(0.01, count * np.log(count / mean) - count + mean - toll)


def test_the_bound_on_a_score_equals_its_formula():
    settings = settings_of(40, method="heaviest")
    wanted = 0
    for strips in settings.classes:
        count, mean = np.arange(settings.significance(strips).least + 1, 41), 40 * strips.area
        toll = math.log(85) / 2 if strips.columns > 1 else 0
        phi = np.exp(np.outer(THETAS, scores(count, mean, toll))) @ binom.pmf(
            count, 40, strips.area
        )
        for m in range(1, strips.columns + 1):
            starts = strips.size * (strips.columns - m + 1) / strips.columns
            chance = phi**m * np.exp(-THETAS * (30 + 0.6 * math.log(strips.size)))
            wanted += starts * min(85, 5 * strips.slopes) ** (m - 1) * chance.min()
    assert bound_of(settings, 0)(30) == pytest.approx(wanted, rel=1e-9)


@pytest.mark.parametrize("length", [3, 4, 5, 8, 9])
def test_a_planar_run_is_bounded_by_its_longest_leg(length):
    """Its strips have 85 continuations, and each of the four legs has its own copy of them."""
    settings, wanted = settings_of(64, family="planar", count_threshold=20), 0
    m = -(-length // 4)
    for c in (c for c in settings.classes if c.columns >= m):
        starts = 4 * (c.columns - m + 1) * c.heights * c.slopes
        q = binom.sf(settings.significance(c).least, 64, c.area)
        wanted += starts * min(85, 5 * c.slopes) ** (m - 1) * q**m
    assert 0 < wanted < 1
    assert bound_of(settings, 0)(length) == pytest.approx(wanted, rel=1e-9, abs=0)


def test_a_heavy_planar_run_is_bounded_by_a_quarter_of_its_weight():
    settings, wanted = settings_of(40, family="planar", method="heaviest"), 0
    for c in settings.classes:
        count = np.arange(settings.significance(c).least + 1, 41)
        score = scores(count, 40 * c.area, math.log(85) / 2 * (c.columns > 1))
        phi = np.exp(np.outer(THETAS, score)) @ binom.pmf(count, 40, c.area)
        weight = (150 + 0.6 * math.log(4 * c.columns * c.heights * c.slopes)) / 4
        for m in range(1, c.columns + 1):
            paths = (
                4 * (c.columns - m + 1) * c.heights * c.slopes * min(85, 5 * c.slopes) ** (m - 1)
            )
            wanted += paths * np.min(phi**m * np.exp(-THETAS * weight))
    assert 0 < wanted < 1
    assert bound_of(settings, 0)(150) == pytest.approx(wanted, rel=1e-9, abs=0)


@pytest.mark.parametrize(("family", "pinned"), [("graph", 4), ("space", 6)])
def test_a_bounding_box_has_a_pinned_point_on_each_side(family, pinned):
    options = {"family": family, "n_resamples": 1}
    boxed = msr.null_distribution(64, bounding_box=True, **options)._null
    given = msr.null_distribution(64, **options)._null
    assert (
        boxed.bound(4)
        == bound_of(given.settings, pinned)(4)
        > bound_of(given.settings, pinned - 1)(4)
    )
    assert given.bound(4) == bound_of(given.settings, 0)(4)


def test_the_bound_in_a_box_is_that_of_the_best_way_to_place_the_pinned_points():
    """Each of four strips gets one, since a first extra point helps more than a second."""
    settings, wanted = settings_of(64, count_threshold=14), 0
    for c in (c for c in settings.classes if c.columns >= 4):
        q = binom.sf(14 - np.arange(5), 64, 2 / 64)
        ways = (way for way in product(range(5), repeat=4) if sum(way) == 4)
        paths = (c.columns - 3) * c.heights * c.slopes * (9 * min(9, c.slopes)) ** 3
        wanted += paths * max(q[list(way)].prod() for way in ways)
    assert bound_of(settings, 4)(4) == pytest.approx(wanted, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(5))
def test_no_sharing_of_the_pinned_points_gains_more_than_is_allowed_for(seed):
    factors = np.random.default_rng(seed).random(5).cumsum()
    shares = (way for way in combinations_with_replacement(range(5), 4) if sum(way) <= 4)
    best = max(sum(factors[k] - factors[0] for k in way) for way in shares)
    assert best <= log_pinned_factor(factors) + 1e-12


def test_a_pinned_point_raises_the_count_that_is_scored():
    settings = settings_of(40, method="heaviest")
    law = settings.significance(settings.classes[2])
    area, count = law.strip_class.area, np.arange(41)
    for given in range(3):
        score = scores(count + given, 40 * area, math.log(85) / 2)
        chances = binom.pmf(count, 40, area) * (count + given > law.least)
        phi = np.exp(np.outer(THETAS, score)) @ chances
        assert np.exp(ScoreBound(law, 2).log_phi[given]) == pytest.approx(phi, rel=1e-9)


@pytest.mark.parametrize(("most", "least"), [(2, 2), (2, 0.5), (4, 0.1), (1, 0.01)])
def test_phi_is_no_less_than_its_whole_sum(most, least):
    """Where `most` is above `least`, the terms peak far beyond those that are added exactly."""
    n, settings = 20_000, settings_of(20_000, family="oriented", method="heaviest")
    law = settings.significance(settings.classes[-1])
    count = np.arange(4, n + 1)
    score = scores(count, least, math.log(law.strip_class.choices) / 2)
    whole = logsumexp(np.outer(THETAS, score) + binom.logpmf(count, n, most / n), axis=1)
    bounded = ScoreBound(law, 0).log_phi_of(StripKind(most, least, 3), 0)
    assert np.all(bounded >= whole - 1e-9)
    assert bounded[:5] == pytest.approx(whole[:5], abs=1e-9)


def test_every_oriented_strip_is_of_some_kind():
    settings = settings_of(256, family="oriented")
    for c in settings.classes:
        law, l2 = settings.significance(c), np.arange(-c.steepest, c.steepest + 1)
        strips, kinds = {"k": 0 * l2, "l2": l2}, kinds_of(law)
        for mean, threshold in zip(law.expected(strips), law.thresholds(strips), strict=True):
            within = [k for k in kinds if k.least * (1 - 1e-9) <= mean <= k.most * (1 + 1e-9)]
            assert any(kind.threshold <= threshold for kind in within)


@pytest.mark.parametrize(("most", "least", "given"), [(2, 2, 0), (2, 2, 4), (9, 1, 4)])
def test_the_rest_of_phi_is_below_the_tangent_and_above_its_terms(most, least, given):
    n, last = 200, 30
    counts, theta = np.arange(last, n + 1.0), THETAS[:, np.newaxis]

    def score(c):
        return (c + given) * np.log((c + given) / least) - (c + given) + least + 0.01

    def chernoff(c):
        return theta * score(c) - (c * np.log(c / most) - c + most)

    found = _log_rest(last, n, StripKind(most, least, 0), given)
    terms = binom.logpmf(counts, n, most / n) + theta * score(counts)
    assert (found >= np.logaddexp.reduce(terms, axis=1)).all()
    slope = (chernoff(last + 1e-4) - chernoff(last - 1e-4)) / 2e-4
    tangent = chernoff(last) + slope * (counts - last)
    assert found == pytest.approx(math.log(n) + tangent.max(axis=1), abs=1e-5)


def test_pinned_points_raise_the_bound_on_a_score_by_their_best_gain():
    settings = settings_of(256, method="heaviest")
    law = settings.significance(settings.classes[-1])
    free, boxed = ScoreBound(law, 0), ScoreBound(law, 4)
    gain = boxed.log_probability(500) - free.log_probability(
        500
    )  # so heavy that the largest θ is best
    phi = boxed.log_phi[:, -1]
    assert gain == pytest.approx(max(4 / k * (phi[k] - phi[0]) for k in range(1, 5)))


def test_markovs_bound_allows_for_the_rounding_of_the_statistic():
    assert math.exp(-(3 - 5e-7)) <= markov_bound(3) < math.exp(-2.9999)
    assert (markov_bound(-1), markov_bound(1e9) > 0) == (1, True)


def test_printed_bounds_are_rounded_up():
    for seed in range(6):
        points = msr.simulate.filament(128, "line", on_curve=50 + seed, rng=seed)
        result = msr.detect(points, length_threshold=1)
        printed = float(repr(result).split("<=")[1].split()[0].rstrip("."))
        assert result.pvalue_bound <= printed < 1.1 * result.pvalue_bound


@pytest.mark.parametrize("family", ["graph", "planar", "parabolic"])
def test_a_plain_curve_needs_no_simulation(family):
    points = msr.simulate.filament(256, "bow", on_curve=120, rng=0)
    result = msr.detect(points, family=family, method="heaviest")
    assert (result.pvalue_method, result.n_simulated, result.verdict) == ("bound", 0, "curve")
