"""`paper.py` against the conformance cases, and the engine against `paper.py`."""

import ast
import math
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import multiscale_runs as msr
from multiscale_runs import conformance, paper
from multiscale_runs.conformance.rules import rule_cases

coordinates = st.integers(0, 32).map(lambda i: i / 32) | st.floats(0, 1)
clouds = st.lists(st.tuples(coordinates, coordinates), min_size=1, max_size=16).map(np.array)


@settings(max_examples=40)
@given(clouds, st.integers(0, 4), st.sampled_from([0, 0.3, 1, 2]), st.integers(0, 3))
def test_the_engine_takes_the_same_steps(points, depth, slope, threshold):
    analysis = msr.analyze(points, depth=depth, max_slope=slope, count_threshold=threshold)
    assert analysis.statistic == paper.statistic(points, depth, slope, threshold)
    for j in analysis.classes:
        strips = paper.significant_strips(points, j, depth, slope, threshold)
        wanted = analysis.strips(j)[strips.columns].to_numpy().tolist()
        assert sorted(strips.to_numpy().tolist()) == wanted
        graph = paper.significance_graph(strips)
        assert set(graph.edges) == {(a[1:], b[1:]) for a, b in analysis.graph(j).edges}
        assert len(paper.longest_run(graph)) == len(analysis.longest_run(j))


def test_it_passes_verify():
    """On the quick cases. tests/benchmarks/speed.py runs the others too."""
    cases = [*rule_cases(), *conformance.cases(random=3, max_points=60)[-3:]]
    quick = [case for case in cases if slopes_needed(case) <= 150 and len(case.points) < 10**5]
    assert len(quick) > 50
    assert conformance.verify(paper.statistic, quick).passed


def slopes_needed(case):
    coarsest = math.ceil(math.log2(case.analyze().statistic + 1))
    return case.max_slope * 2 ** (case.depth + 2 - 2 * coarsest) + case.depth


def test_a_copy_works_alone():
    source = Path(shutil.copy(paper.__file__, "copy.py"))
    nodes = list(ast.walk(ast.parse(source.read_text(encoding="utf-8"))))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {node.names[0].name for node in nodes if isinstance(node, ast.Import)}
    assert imported == {
        "math",
        "itertools",
        "typing",
        "numpy",
        "numpy.typing",
        "pandas",
        "networkx",
    }
    diagonal = [(i / 64, i / 64) for i in range(64)]
    assert runpy.run_path(str(source))["statistic"](diagonal, 6, 2, 7) == 8


@pytest.mark.parametrize("points", [[[0.5, 1.5]], [[0.5, np.nan]], [0.5, 0.5], [[0, 0, 0]]])
def test_points_outside_the_square_are_refused(points):
    with pytest.raises(ValueError, match=r"\(n, 2\) array"):
        paper.statistic(points, 2, 1, 0)


def test_it_takes_what_simulate_returns():
    points = msr.simulate.filament(128, "line", on_curve=60, rounding=0.1, rng=0)
    assert points["x"].max() == 1
    analysis = msr.analyze(points, count_threshold=8)
    assert paper.statistic(points, 7, 2, 8) == analysis.statistic > 1
    assert len(paper.significant_strips(points, 2, 7, 2, 8)) == len(analysis.strips(2))


def test_the_continuations_of_a_strip_of_the_package_are_nodes_of_its_graph():
    graph = msr.analyze(msr.simulate.filament(128, "line", on_curve=60, rng=0)).graph(2)
    assert graph.number_of_edges() > 0
    for strip in graph:
        assert set(paper.good_continuations(strip)) & set(graph) == set(graph[strip])


def test_several_slopes_are_counted_as_each_is_alone():
    points = np.random.default_rng(0).random((40, 2))
    alone = [paper.count_strips(points, 2, 5, l2).to_numpy().tolist() for l2 in (-3, 0, 4)]
    together = paper.count_strips(points, 2, 5, [-3, 0, 4]).to_numpy().tolist()
    assert together == alone[0] + alone[1] + alone[2]


def test_no_points_make_no_run():
    assert paper.statistic(np.empty((0, 2)), 2, 1, 0) == 0
