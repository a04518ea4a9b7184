"""The engine against two independent sources: the literal definitions, and the stored cases."""

import json
import os
import subprocess
import sys
from itertools import pairwise

import exact
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, shared

import multiscale_runs as msr
from multiscale_runs.engine import StripClass

CASES = json.loads((ROOT / "tests/cases/expected.json").read_text())

# Multiples of 1/32 lie on borders all the time; a nudge puts a point just to one side.
nudges = st.sampled_from([0, 0, 0, -(2.0**-32), 2.0**-32, -(2.0**-40)])
borders = st.builds(lambda i, d: min(1.0, max(0.0, i / 32 + d)), st.integers(0, 32), nudges)
coordinates = borders | st.floats(0, 1)
places = st.lists(st.tuples(coordinates, coordinates), min_size=1, max_size=8)
clouds = places.flatmap(lambda some: st.lists(st.sampled_from(some), max_size=4).map(some.__add__))


@given(
    points=clouds,
    depth=st.none() | st.integers(0, 4),
    slope=st.sampled_from([0, 0.3, 0.75, 1, 1.5, 2, 2.3]),
    threshold=st.integers(0, 2),
)
def test_every_step_equals_the_definitions(points, depth, slope, threshold):
    analysis = msr.analyze(points, depth=depth, max_slope=slope, count_threshold=threshold)
    winner = analysis.longest_run()
    J = exact.depth(len(points)) if depth is None else depth
    grid = [(exact.on_grid(x), exact.on_grid(y)) for x, y in points]
    assert analysis.classes == list(range(J + 1))

    lengths = []
    for j in analysis.classes:
        strips = exact.significant(grid, j, J, slope, threshold)
        graph, run = analysis.graph(j), analysis.longest_run(j)
        assert {row[:4]: row[4] for row in analysis.strips(j).itertuples(index=False)} == strips
        assert dict(graph.nodes(data="count")) == strips
        assert set(graph.edges) == exact.edges(strips)
        assert set(pairwise(run)) <= set(graph.edges)
        assert (len(run), sum(strips[strip] for strip in run)) == exact.best(strips)
        lengths.append(len(run))

    assert analysis.statistic == max(lengths)
    assert winner == analysis.longest_run(
        max(j for j, L in enumerate(lengths) if max(lengths) == L)
    )


@given(points=clouds, data=st.data())
def test_members_of_any_strip_equal_the_definition(points, data):
    analysis = msr.analyze(points, depth=2)
    strip = data.draw(st.sampled_from(exact.all_strips(data.draw(st.integers(0, 2)), 2, 2)))
    inside = [exact.holds(strip, (exact.on_grid(x), exact.on_grid(y)), 2) for x, y in points]
    assert list(analysis.members(strip).index) == list(np.flatnonzero(inside))


@pytest.mark.parametrize("name", CASES)
def test_stored_case(name):
    case = CASES[name]
    path = ROOT / "tests" / case["file"]
    table = pd.read_csv(path if path.exists() else shared(case["file"]), dtype=str)
    options = {key: case[key] for key in ("window", "max_slope", "count_threshold")}
    analysis = msr.analyze(table[case["columns"]].astype(float), **options)
    assert analysis.statistic == case["statistic"]
    assert case["classes"] == [
        {
            "j": row.j,
            "strips": row.significant,
            "total_count": analysis.strips(row.j)["count"].sum(),
            "edges": row.edges,
            "length": row.length,
        }
        for row in analysis.summary().itertuples()
    ]


@pytest.mark.parametrize("n", [1, 2, 3, 5, 64, 65, 1000, 1024, 1025])
def test_default_depth_and_threshold(n):
    analysis = msr.analyze(np.zeros((n, 2)))
    assert analysis.depth == exact.depth(n)
    assert analysis.count_threshold == exact.default_threshold(n, exact.depth(n))


@pytest.mark.parametrize("copies", [255, 256, 65_536])
def test_large_counts_do_not_wrap(copies):
    analysis = msr.analyze(np.full((copies, 2), 0.5), depth=2, count_threshold=0)
    assert set(analysis.strips(1)["count"]) == {copies}


def test_run_is_the_same_in_any_row_order_and_hash_seed():
    program = (
        "import sys, multiscale_runs as msr;"
        "points = msr.simulate.filament(200, 'line', on_curve=80, rng=1);"
        "print(msr.analyze(points.sample(frac=1, random_state=int(sys.argv[1]))).longest_run())"
    )
    runs = {
        subprocess.check_output(
            [sys.executable, "-c", program, seed], env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in ("1", "2")
    }
    assert len(runs) == 1
    assert b"Strip" in runs.pop()


def test_classes_are_counted_once_and_only_when_needed(monkeypatch):
    counted, place = [], StripClass.place
    monkeypatch.setattr(StripClass, "place", lambda *a: counted.append(a[0].j) or place(*a))
    analysis = msr.analyze([(i / 64, i / 64) for i in range(64)], count_threshold=7)
    assert counted == []
    assert analysis.statistic == 8
    assert counted == [6, 5, 4, 3]
    analysis.summary()
    assert sorted(counted) == list(range(7))
