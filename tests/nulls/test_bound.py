"""The proven bounds beyond the paper's test."""

import math

import numpy as np
import pytest
from scipy.stats import binom

import multiscale_runs as msr
from multiscale_runs.nulls.bound import THETAS, Bound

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


def test_the_bound_on_a_score_equals_its_formula():
    settings = msr.analyze(np.full((40, 2), 0.5), method="heaviest")._study.settings
    wanted = 0
    for strips in settings.classes:
        count, mean = np.arange(settings.significance(strips).least + 1, 41), 40 * strips.area
        toll = math.log(85) / 2 if strips.columns > 1 else 0
        score = np.maximum(0.01, count * np.log(count / mean) - count + mean - toll)
        phi = np.exp(np.outer(THETAS, score)) @ binom.pmf(count, 40, strips.area)
        for m in range(1, strips.columns + 1):
            starts = strips.size * (strips.columns - m + 1) / strips.columns
            chance = phi**m * np.exp(-THETAS * (30 + 0.6 * math.log(strips.size)))
            wanted += starts * min(85, 5 * strips.slopes) ** (m - 1) * chance.min()
    assert Bound(settings, 0)(30) == pytest.approx(wanted, rel=1e-9)
    assert wanted < Bound(settings, 4)(30)


@pytest.mark.parametrize("family", ["graph", "planar", "parabolic"])
def test_a_plain_curve_needs_no_simulation(family):
    points = msr.simulate.filament(256, "bow", on_curve=120, rng=0)
    result = msr.detect(points, family=family, method="heaviest")
    assert (result.pvalue_method, result.n_simulated, result.verdict) == ("bound", 0, "curve")
