"""`null_distribution(statistic=...)`, and the `pvalue` and `cloud` of any null distribution."""

import os
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binom

import multiscale_runs as msr
from multiscale_runs import paper


def in_the_left_half(points):
    return np.count_nonzero(points[:, 0] < 0.5)


def test_a_statistic_with_a_known_law_gets_it():
    null = msr.null_distribution(20, statistic=in_the_left_half, n_resamples=1999)
    for count in (8, 10, 13):  # four standard errors
        assert null.pvalue(count) == pytest.approx(binom.sf(count - 1, 20, 0.5), abs=0.045)
    assert null.pvalue(21) == 1 / 2000
    assert null.pvalue(-np.inf) == 1
    assert null.pvalue(13) == (1 + np.sum(null.statistics >= 13)) / 2000
    threshold = null.length_threshold(0.1)
    assert null.pvalue(threshold + 1) <= 0.1 < null.pvalue(threshold)


def test_it_sees_the_clouds_of_the_built_in_statistic_in_any_number_of_processes():
    ours = msr.null_distribution(32, count_threshold=3, n_resamples=12)
    mine = msr.null_distribution(
        32, statistic=lambda points: paper.statistic(points, 5, 2, 3), n_resamples=12, n_jobs=2
    )
    assert mine.statistics.tolist() == ours.statistics.tolist()
    assert len(set(ours.statistics)) > 1
    assert np.array_equal(mine.cloud(-1), ours.cloud(11))


def test_worker_processes_draw_the_same_clouds_when_the_method_undoes_rounding():
    options = {"method": "evidence", "rounding": 0.05, "n_resamples": 2}
    serial, parallel = (
        msr.null_distribution(40, **options, rng=np.random.default_rng(0), n_jobs=jobs).statistics
        for jobs in (1, 2)
    )
    assert serial.tolist() == parallel.tolist()


def test_it_neither_reads_nor_writes_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MULTISCALE_RUNS_CACHE", str(tmp_path / "cache"))
    built_in = msr.null_distribution(16, n_resamples=5).statistics
    for value in (7, 8):
        null = msr.null_distribution(16, statistic=lambda _, v=value: v, n_resamples=9)
        assert null.statistics.tolist() == [value] * 9
    assert len(list(Path(os.environ["MULTISCALE_RUNS_CACHE"]).iterdir())) == 1
    assert np.array_equal(msr.null_distribution(16, n_resamples=5).statistics, built_in)


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (60, {}),
        (60, {"window": (10, 30, -5, 0)}),
        (60, {"window": (170, -170, 10, 40), "equal_area": True}),
        (60, {"window": (0, 360, 60, 90), "equal_area": True, "family": "planar"}),
        (60, {"family": "oriented"}),
        (60, {"family": "space", "window": (0, 2, 0, 2, 0, 2)}),
        ((16, 24), {"family": "image"}),
    ],
)
def test_a_cloud_is_given_as_data_are_and_has_its_statistic(n, options):
    null = msr.null_distribution(n, method="heaviest", n_resamples=3, **options)
    again = [msr.analyze(null.cloud(i), method="heaviest", **options).statistic for i in range(3)]
    assert again == pytest.approx(null.statistics.tolist())


def test_it_is_given_the_points_in_the_window_and_rounded():
    options = {"window": (10, 20, 0, 5), "rounding": 1, "n_resamples": 4}
    null = msr.null_distribution(50, statistic=lambda points: points[:, 0].mean(), **options)
    assert np.allclose(null.cloud(2), null.cloud(2).round())
    assert 10 < null.statistics[2] == null.cloud(2)[:, 0].mean() < 20


@pytest.mark.parametrize("scale", [1e-3, 1e15])
def test_it_has_no_bound_and_a_table_at_any_scale(scale):
    null = msr.null_distribution(5, statistic=lambda points: scale * points.sum(), n_resamples=99)
    table = null.table()
    assert table["statistic"].tolist() == sorted(null.statistics)
    assert table["bound"].isna().all()
    assert null.critical_value(0.05) == sorted(null.statistics)[-5]
    assert "99 null clouds" in repr(null)
    with pytest.raises(msr.InputError, match="out of the simulations' reach"):
        null.critical_value(0.001)
    with pytest.raises(msr.InputError, match="not a length"):
        null.length_threshold()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"statistic": "longest"}, "must be a function"),
        ({"statistic": len, "depth": 3, "method": "heaviest"}, "depth and method would have no"),
        ({"statistic": lambda points: None}, "null cloud 0 must be one real number, not None"),
        ({"statistic": lambda points: np.nan}, "not nan"),
        ({"statistic": lambda points: points[:, 0]}, "one real number"),
    ],
)
def test_what_cannot_work_is_refused(options, message):
    with pytest.raises(msr.InputError, match=message):
        msr.null_distribution(8, n_resamples=2, **options)


def test_a_bad_question_is_refused():
    null = msr.null_distribution(8, n_resamples=2)
    with pytest.raises(msr.InputError, match="from -2 to 1"):
        null.cloud(2)
    with pytest.raises(msr.InputError, match="observed must be one real number"):
        null.pvalue(np.nan)
