"""The local background: its null clouds, and its strips against their flanks."""

import math

import numpy as np
import pytest
from clumpy import cloud
from scipy.spatial import cKDTree
from scipy.stats import kstest
from untidy import DISC

import multiscale_runs as msr
from multiscale_runs.engine import ONE


def study(points, **options):
    return msr.analyze(points, background="local", method="heaviest", **options)._study


def test_null_clouds_keep_the_clumps_and_break_the_curve():
    points = cloud("small clumps", 0, 800, "line", 100, thickness=0)
    drawn = study(points).settings.background.draw(800, np.random.default_rng(0))
    pairs = [len(cKDTree(each[:700]).query_pairs(0.02)) for each in (points, drawn)]
    assert pairs[1] == pytest.approx(pairs[0], rel=0.15)
    assert np.mean(np.abs(drawn[700:, 1] - 0.2 - 0.55 * drawn[700:, 0]) < 0.005) < 0.15


def test_uniform_points_in_a_polygon_stay_uniform_in_it():
    background = study(
        0.5 + 0.998 * (cloud("disc", 0, 5000) - 0.5), window=DISC
    ).settings.background
    drawn = background.draw(5000, np.random.default_rng(0))
    assert background.outline.observed(drawn).all()
    assert kstest(4 * np.sum((drawn - 0.5) ** 2, axis=1), "uniform").pvalue > 0.01


@pytest.mark.parametrize("family", ["graph", "planar", "parabolic"])
def test_contrast_equals_its_definition(family):
    found = study(cloud("mixed clumps", 0, 256, "bow", 60), family=family)
    for search in found.search.classes.values():
        strips, some = search.strip_class, search.strips[:: len(search.strips) // 4 + 1]
        segments = 4 if strips.width < 4 * strips.thickness else 8
        contrasts = found.described(search, some)["contrast"]
        for strip, contrast in zip(strips.nodes(some), contrasts, strict=True):
            x = found.grid[:, getattr(strip, "leg", 0) % 2]
            segment = x * strips.columns * segments // ONE % segments
            below2, below, own, above, above2 = (
                np.bincount(
                    segment[strips.holds(strip._replace(l1=strip.l1 + step), found.grid)],
                    None,
                    segments,
                )
                for step in (-8, -4, 0, 4, 8)
            )
            total = 0
            for c, f in zip(own, np.maximum(below2 + below, above + above2), strict=True):
                ratio = sum(k * math.log(k / (c + f) / p) for k, p in [(c, 1 / 3), (f, 2 / 3)] if k)
                total += min(2, math.copysign(math.sqrt(2 * abs(ratio)), 2 * c - f))
            assert contrast == pytest.approx(total / math.sqrt(segments), abs=1e-6)


def test_an_edge_is_no_curve():
    points = cloud("uniform", 0, 1000) * [1, 0.5]
    assert msr.analyze(points, method="heaviest").statistic > 30
    assert study(points).search.statistic < 5


@pytest.mark.parametrize("method", ["longest", "heaviest"])
def test_an_inspector_learns_why_the_run_stops(method):
    points = cloud("small clumps", 0, 400, "fragment", 120)
    analysis = msr.analyze(points, background="local", method=method)
    assert "It stops at" in analysis.explain_run()
    assert "like its flanks" in set(analysis.continuations(analysis.longest_run()[0])["status"])


def test_families_that_cannot_use_it_say_so():
    with pytest.raises(msr.InputError, match="positions alone"):
        study(msr.simulate.uniform(50, directed=True, rng=0), family="oriented")
