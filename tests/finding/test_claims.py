"""`find` claims only what it can show: in its verdicts, and in the numbers that it prints."""

import re
import warnings

import numpy as np
import pytest

import multiscale_runs as msr

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")


def said(result):
    return " ".join(repr(result).split())


@pytest.fixture(scope="module")
def traced():
    return msr.find(msr.simulate.filament(700, "line", on_curve=200, thickness=0.02, rng=0))


def test_a_traced_curve_has_a_whole_log_bayes_factor_and_no_pvalue(traced):
    title, page = msr.view.plot_result(traced).get_title(), msr.view.explore(traced)._repr_html_()
    for text in (said(traced), traced._repr_html_(), title):
        assert not re.search(r"p (≤|<=|=|&lt;)", text)
        assert f"og Bayes factor {traced.curves.log_bf[0]:.0f}" in text
        assert "clumps" in text
    assert "measured bound" not in page
    assert traced.curves.log_bf[0] == pytest.approx(traced.statistic, abs=1e-3)


def test_the_expected_points_are_told_from_the_labelled_rows(traced):
    expected, labelled = map(int, re.search(r"about (\d+) .*?(\d+) rows", said(traced)).groups())
    assert expected == pytest.approx(200, rel=0.15)
    assert labelled == traced.curves.points[0] == len(traced.members) > expected


def test_the_json_says_what_decided_and_which_version(traced):
    points = msr.simulate.uniform(32, rng=0)
    results = traced, msr.detect(points, n_resamples=9), msr.detect(points, length_threshold=3)
    assert [each.to_dict()["decided_by"] for each in results] == [
        *("bayes_factor", "pvalue", "length_threshold")
    ]
    assert traced.to_dict()["version"] == msr.__version__


def test_the_null_distribution_of_a_traced_curve_says_that_it_is_of_another_statistic():
    result = msr.find(msr.simulate.filament(40, "line", on_curve=30, rng=0), filaments=1)
    with pytest.warns(msr.DataWarning, match="analysis.statistic"):
        assert len(result.null_distribution().statistics) == 99


def test_an_unproven_bound_is_shown_no_lower_than_it_was_checked():
    points = msr.simulate.filament(300, "line", on_curve=100, rng=0)[["x", "y"]].round(2)
    result = msr.detect(points, method="evidence", rounding=0.01)
    assert (result.pvalue_method, result.pvalue < 1e-10) == ("measured_bound", True)
    assert "p <= 0.01, the chance" in said(result)
    assert "p ≤ 0.01" in msr.view.plot_result(result).get_title()


def test_every_warning_that_is_issued_is_in_the_result():
    rng = np.random.default_rng(0)
    line = rng.normal(np.linspace((0.1, 0.3), (0.9, 0.8), 100), 0.002)
    points = np.vstack([rng.random((200, 2)), line, rng.random((60, 2)) * [1, 0.003]])
    with warnings.catch_warnings(record=True) as issued:
        warnings.simplefilter("always")
        result = msr.find(points)
    assert result.warnings == [str(each.message) for each in issued] == result.to_dict()["warnings"]
    assert "A later search" in result.warnings[0]


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.normal(size=(400, 3)),
        lambda rng: np.c_[rng.choice([1, 2, 5, 10, 20, 50.0], 400), rng.normal(size=400)],
        lambda rng: np.log1p(rng.poisson(rng.lognormal(1, 1, (500, 2)))),
    ],
    ids=["a ball in space", "six doses", "logarithms of counts"],
)
def test_what_is_merely_not_uniform_is_no_curve_and_gets_no_pvalue(draw):
    result = msr.find(draw(np.random.default_rng(1)))
    assert result.verdict == "uneven"
    assert not re.search(r"p (≤|<=|=)", said(result))


def test_an_upright_line_of_one_exact_value_stays_a_line():
    rng = np.random.default_rng(0)
    result = msr.find(np.vstack([np.c_[np.full(60, 0.4), rng.random(60)], rng.random((200, 2))]))
    assert result.curve.x.tolist() == pytest.approx([0.4] * 201, abs=0.01)
    assert "spread over the gaps to their neighbours: 60 of x." in said(result)


def test_points_exactly_on_a_sine_are_one_smooth_curve():
    x = np.linspace(0, 1, 200)
    result = msr.find(np.c_[x, np.sin(6 * x)])
    assert (result.labels.curve == 0).all()
    assert [node["kind"] for node in result.network.nodes.values()] == ["end", "end"]


def test_the_fit_of_a_thick_faint_wave_mostly_reaches_both_ends():
    waves = [
        msr.simulate.filament(1024, "sine", on_curve=130, thickness=0.02, rng=s) for s in range(5)
    ]
    spans = [np.ptp(msr.detect(wave, method="evidence", n_resamples=1).curve.x) for wave in waves]
    assert np.median(spans) > 0.9
