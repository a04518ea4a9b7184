import json

import exact
import numpy as np
import pytest
from support import bound_of

import multiscale_runs as msr
from multiscale_runs.inputs.options import Options
from multiscale_runs.nulls.distribution import sequential_pvalue
from multiscale_runs.nulls.null import Null

SMALL = {"count_threshold": 5, "n_resamples": 40}


def make_settings(n, **options):
    return Options(**options).without_data(n)[1]


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MULTISCALE_RUNS_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def simulated(cache, monkeypatch):
    """The numbers of the replicates that are really simulated."""
    numbers, statistic = [], Null.statistic
    monkeypatch.setattr(Null, "statistic", lambda null, i: numbers.append(i) or statistic(null, i))
    return numbers


def statistics(n=32, **options):
    return msr.null_distribution(n, **{**SMALL, **options}).statistics.tolist()


@pytest.mark.parametrize("box", [False, True])
@pytest.mark.parametrize("length", [1, 3, 4, 9])
@pytest.mark.parametrize(("n", "depth", "slope"), [(1024, 10, 2), (100, 7, 0.4), (300, 8, 1.5)])
def test_bound_equals_its_formula(n, depth, slope, length, box):
    settings = make_settings(n, depth=depth, max_slope=slope, count_threshold=9)
    wanted = float(exact.bound(length, n, depth, slope, 9, box))
    assert bound_of(settings, 4 * box)(length) == pytest.approx(wanted, 1e-9, 0)


def test_bound_neither_overflows_nor_reaches_zero():
    assert bound_of(make_settings(1024, count_threshold=0), 0)(900) == 1
    assert 0 < bound_of(make_settings(1024), 0)(900) < 1e-300


def test_sequential_pvalue_counts_ties_and_stops_at_the_twentieth():
    assert sequential_pvalue(2, [2] * 19 + [0] * 80) == (20 / 100, 99)
    assert sequential_pvalue(2, [2] * 19 + [0] * 30 + [3] * 50) == (20 / 50, 50)
    assert sequential_pvalue(9, [2] * 99) == (1 / 100, 99)


def test_an_ordinary_cloud_needs_few_simulations(simulated):
    result = msr.detect(msr.simulate.uniform(64, rng=0), count_threshold=3)
    assert result.pvalue_method == "monte_carlo"
    assert result.pvalue == 20 / result.n_simulated
    assert result.n_simulated <= len(simulated) < 200


def test_the_bound_or_a_length_threshold_needs_none(simulated):
    points = msr.simulate.filament(256, "line", on_curve=100, rng=0)
    result = msr.detect(points)
    assert result.reject
    assert result.pvalue == result.pvalue_bound <= 0.001
    at, below = (msr.detect(points, length_threshold=result.statistic - d) for d in (0, 0.5))
    assert (at.reject, below.reject, at.pvalue, at.pvalue_method) == (False, True, None, None)
    assert simulated == []


def test_a_level_out_of_reach_is_reported():
    with pytest.warns(msr.DataWarning, match="out of the simulations' reach.*at least 999"):
        result = msr.detect(msr.simulate.uniform(32, rng=0), level=0.001, **SMALL)
    assert len(result.warnings) == 1


def test_length_threshold_is_the_smallest_that_holds_the_level():
    null = msr.null_distribution(32, **SMALL)
    threshold = null.length_threshold(0.2)
    levels = [((null.statistics > t).sum() + 1) / 41 for t in (threshold, threshold - 1)]
    assert levels[0] <= 0.2 < levels[1]
    assert null.length_threshold(1e-9) > null.statistics.max()


def test_n_jobs_never_changes_a_result():
    serial, parallel = (statistics(rng=np.random.default_rng(1), n_jobs=jobs) for jobs in (1, 2))
    assert serial == parallel
    assert len(set(serial)) > 1


def test_null_clouds_are_not_the_data_of_the_same_seed():
    first = [statistics(rng=seed, n_resamples=1)[0] for seed in range(20)]
    data = [
        msr.analyze(np.random.default_rng(s).random((32, 2)), count_threshold=5) for s in range(20)
    ]
    assert first != [analysis.statistic for analysis in data]


def test_a_bounding_box_is_refitted_for_each_null_cloud():
    # In their own box two points sit in opposite corners, where no level strip holds both.
    options = {"depth": 2, "max_slope": 0, "count_threshold": 1}
    assert max(statistics(2, bounding_box=True, **options)) == 0
    assert max(statistics(2, **options)) == 1


def test_cache_is_reused_and_extended(simulated):
    first = statistics()
    assert statistics(n_resamples=10) == first[:10]
    assert statistics(n_resamples=50)[:40] == first
    assert simulated == list(range(50))


@pytest.mark.parametrize(
    "change",
    [
        {"n": 31},
        {"depth": 4},
        {"max_slope": 1},
        {"count_threshold": 4},
        {"rng": 1},
        {"bounding_box": True},
    ],
)
def test_cache_is_keyed_by_every_setting(simulated, change):
    statistics(n_resamples=3)
    statistics(n_resamples=3, **change)
    assert simulated == [0, 1, 2] * 2


def test_fresh_draws_are_not_cached(cache):
    assert statistics(rng=None) != statistics(rng=None)
    assert not cache.exists()


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[: len(text) // 2],
        lambda text: "[]",
        lambda text: json.dumps({**json.loads(text), "statistics": [7] * 40}),
    ],
)
def test_a_damaged_cache_is_rebuilt(cache, damage):
    wanted = statistics()
    (path,) = cache.iterdir()
    intact = path.read_text()
    path.write_text(damage(intact))
    assert statistics() == wanted
    assert path.read_text() == intact


def test_a_cache_that_cannot_be_written_changes_nothing(cache):
    cache.write_text("a file where the folder should be")
    without = statistics()
    cache.unlink()
    assert without == statistics()
