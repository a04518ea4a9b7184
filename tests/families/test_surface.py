"""Slabs against their definition in exact arithmetic, and the surface against a known one."""

import json
from fractions import Fraction
from itertools import permutations, product
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import command

import multiscale_runs as msr

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")


def by_definition(points, depth, j, slope, threshold):
    """The significant slabs with their counts, and the edges. z is the height."""
    w, t = Fraction(1, 2**j), Fraction(2 ** (2 * j + 1), 2**depth)
    slopes = range(-int(slope * w / t), int(slope * w / t) + 1)

    def plane(slab, x, y):
        k, m, l1, l2a, l2b = slab
        return l1 * t / 2 + t / w * (
            l2a * (x - (2 * k + 1) * w / 2) + l2b * (y - (2 * m + 1) * w / 2)
        )

    counts = {}
    for slab in product(range(2**j), range(2**j), range(int(2 / t) + 1), slopes, slopes):
        over = [p for p in points if (p[0] // w, p[1] // w) == slab[:2]]
        if (count := sum(-t / 2 <= z - plane(slab, x, y) < t / 2 for x, y, z in over)) > threshold:
            counts[slab] = count

    edges = set()
    for a, b in permutations(counts, 2):
        if (step := (b[0] - a[0], b[1] - a[1])) in [(1, 0), (0, 1)]:
            middle = (a[0] + b[0] + 1) * w / 2, (a[1] + b[1] + 1) * w / 2
            across, along = (abs(a[i] - b[i]) for i in ((3, 4) if step[0] else (4, 3)))
            if abs(plane(a, *middle) - plane(b, *middle)) <= t / 2 and across <= 3 and along <= 1:
                edges.add((a, b))
    return counts, edges


@pytest.mark.parametrize(("depth", "slope", "height"), [(5, 1, 2), (5, 1.6, 0), (7, 0.3, 1)])
def test_counts_and_edges(depth, slope, height):
    rng = np.random.default_rng(depth)
    whole = np.vstack([rng.integers(0, 32, (14, 3)) * 2**27, rng.integers(0, 2**32, (14, 3))])
    points = [tuple(Fraction(int(v), 2**32) for v in row) for row in whole]
    given = np.insert(whole[:, :2], height, whole[:, 2], axis=1) / 2**32
    options = {"depth": depth, "max_slope": slope, "count_threshold": 2 - (depth > 5)}
    analysis = msr.analyze(given, family="surface", height=height, **options)
    lengths = []
    for key in analysis.classes[1:]:
        graph = analysis.graph(key)
        threshold = int(analysis.strips(key)["threshold"].iloc[0])
        counts, edges = by_definition(points, *key, Fraction(slope), threshold)
        assert {slab[2:]: count for slab, count in graph.nodes("count")} == counts
        assert {(a[2:], b[2:]) for a, b in graph.edges} == edges
        assert edges
        slab = max(graph, key=graph.out_degree)
        onward = analysis.continuations(slab).query("status == 'significant'")
        assert set(onward[list(slab._fields)].itertuples(index=False)) == set(graph[slab])
        assert len(analysis.members(slab)) == counts[slab[2:]]
        lengths.append(len(nx.dag_longest_path(nx.DiGraph(edges))))
    assert analysis.statistic == max(lengths)


@pytest.mark.parametrize("method", ["longest", "heaviest"])
def test_an_upright_sheet_is_found_in_the_users_units(method):
    points = msr.simulate.sheet(1024, on_curve=220, thickness=0.005, rng=3)
    fault = pd.DataFrame({"east": 10 * points.z, "north": 50 * points.x, "depth": 20 * points.y})
    result = msr.detect(
        fault, family="surface", height="east", method=method, window=(0, 10, 0, 50, 0, 20)
    )
    assert (result.verdict, result.pvalue_method) == ("curve", "bound")
    east, north, depth = result.curve.to_numpy().T
    assert len(east) > 0.85 * 33**2
    assert (
        np.quantile(abs(east - 10 * msr.simulate.SURFACES["dome"](north / 50, depth / 20)), 0.9)
        < 0.05
    )
    assert result.width == pytest.approx(0.05, rel=0.3)
    assert points.on_curve[result.members.index].sum() > 180
    assert msr.view.plot_result(result).name == "3d"


@pytest.mark.parametrize("method", ["longest", "heaviest"])
@pytest.mark.parametrize("kind", ["line", "clump"])
def test_a_curve_or_a_clump_is_no_surface(kind, method):
    rng = np.random.default_rng(0)
    points, t = rng.random((1024, 3)), rng.random((200, 1))
    spread = rng.normal(size=(200, 3))
    points[:200] = (
        0.5 + 0.06 * spread if kind == "clump" else 0.1 + t * [0.8, 0.7, 0.3] + 0.005 * spread
    )
    assert msr.detect(points, family="surface", method=method, n_resamples=39).verdict == "uneven"


def test_the_bound_is_above_the_simulated_tail():
    table = msr.null_distribution(128, family="surface", count_threshold=6, n_resamples=99).table()
    assert len(table) > 1
    assert (table["bound"] >= table["tail"]).all()


def test_commands():
    command("simulate", "--curve", "plane", "-n", 300, "--on-curve", 120, "--output", "box.csv")
    done = command("find", "box.csv", "--height", "z", "--plot", "box.png")
    assert "Surface found" in done.stdout
    assert "--height z" in done.stdout
    command("export", "box.csv", "--family", "surface", "--output", "out")
    mesh = [line.split() for line in Path("out/surface.obj").read_text().splitlines()]
    x, y, z = np.array([line[1:] for line in mesh if line[0] == "v"], float).T
    assert z == pytest.approx(msr.simulate.SURFACES["plane"](x, y), abs=0.01)
    assert {int(i) for line in mesh if line[0] == "f" for i in line[1:]} <= set(
        range(1, len(x) + 1)
    )
    assert all(
        Path("out", name).exists()
        for name in json.loads(Path("out/export.json").read_text())["files"]
    )
    assert "height" in command("detect", "box.csv", "--height", "z").stderr
