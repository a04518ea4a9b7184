from itertools import combinations

import exact
import networkx as nx
import pandas as pd
import pytest

import multiscale_runs as msr

POINTS = msr.simulate.filament(120, "line", on_curve=30, span=(0.2, 0.8), rng=1)
POINTS.index = [f"p{i}" for i in range(120)]
GRID = [(exact.on_grid(x), exact.on_grid(y)) for x, y in zip(POINTS.x, POINTS.y, strict=True)]


@pytest.fixture(scope="module")
def analysis():
    return msr.analyze(POINTS, count_threshold=5)


def nodes(table):
    return [msr.Strip(*row) for row in table[["j", "k", "l1", "l2"]].to_numpy().tolist()]


def count(strip):
    return sum(exact.holds(strip, point, 7) for point in GRID)


def test_strips_holding_a_point(analysis):
    label = analysis.members(analysis.longest_run(3)[0]).index[0]
    point = GRID[POINTS.index.get_loc(label)]
    wanted = [strip for strip in analysis.graph(3) if exact.holds(strip, point, 7)]
    assert nodes(analysis.strips_holding(label, 3)) == wanted != []
    assert nodes(analysis.strips_holding(tuple(map(float, point)), 3)) == wanted
    with pytest.raises(msr.InputError, match="0 rows have the label"):
        analysis.strips_holding("nobody")


def test_continuations_and_near_misses(analysis):
    strip, graph = analysis.longest_run(3)[0], analysis.graph(3)
    table = analysis.continuations(strip)
    good, far = table[table.status != "too far"], table[table.status == "too far"]
    assert set(nodes(good)) == set(exact.continuations(strip)) & set(exact.all_strips(3, 7, 2))
    assert list(table["count"]) == [count(other) for other in nodes(table)]
    assert set(nodes(table[table.status == "significant"])) == set(graph.succ[strip])
    assert set(nodes(far)) <= set(graph) - set(graph.succ[strip])
    assert not far.empty
    assert analysis.continuations((3, 7, 5, 0)).empty


def test_explain_edge_agrees_with_the_graph(analysis):
    graph = analysis.graph(3)
    some = list(graph)[::9] + analysis.longest_run(3)
    for a in some:
        for b in some:
            assert analysis.explain_edge(a, b).startswith("There is") == graph.has_edge(a, b)
    reasons = analysis.explain_edge((3, 0, 1, 0), (3, 1, 7, -8))
    assert all(part in reasons for part in ("u = 6", "v = -8", "first strip", "second strip"))
    assert "different classes" in analysis.explain_edge((3, 0, 1, 0), (2, 1, 1, 0))


def test_explain_run_gives_the_fullest_neighbour_at_each_end(analysis):
    run, every = analysis.longest_run(3), exact.all_strips(3, 7, 2)
    before = max(count(s) for s in every if run[0] in exact.continuations(s))
    after = max(count(s) for s in set(every) & set(exact.continuations(run[-1])))
    start, stop = " ".join(analysis.explain_run(3).split()).split("It stops")
    assert f"holds {before} points and needs 6" in start
    assert f"holds {after} points and needs 6" in stop


def test_components(analysis):
    graph, table = analysis.graph(3), analysis.components(3)
    assert set(map(frozenset, table.nodes)) == set(
        map(frozenset, nx.weakly_connected_components(graph))
    )
    assert list(table.length) == [len(nx.dag_longest_path(graph.subgraph(n))) for n in table.nodes]
    assert table.length.is_monotonic_decreasing
    assert table.edges.sum() == graph.number_of_edges()


def test_distinct_runs_find_each_curve_once():
    low = msr.simulate.filament(300, lambda x: 0.2, on_curve=130, thickness=0.004, rng=0)
    high = msr.simulate.filament(212, lambda x: 0.8, on_curve=70, rng=1)
    analysis = msr.analyze(pd.concat([low, high], ignore_index=True))
    runs = analysis.distinct_runs(4)
    assert runs[0] == analysis.longest_run()
    assert all(nx.is_path(analysis.graph(run[0].j), run) for run in runs)
    tables = [analysis._study.table(run) for run in runs]
    assert [round(table.y_start.median(), 1) for table in tables[:2]] == [0.2, 0.8]
    for a, b in combinations(tables, 2):
        apart = a.x_end.max() <= b.x_start.min() or b.x_end.max() <= a.x_start.min()
        assert apart or abs(a.y_start.median() - b.y_start.median()) > 0.1


@pytest.mark.parametrize("threshold", [4, 7, 99])
def test_another_threshold_equals_a_fresh_analysis(analysis, threshold):
    analysis.summary()
    fresh, other = (
        msr.analyze(POINTS, count_threshold=threshold),
        analysis.with_threshold(threshold),
    )
    pd.testing.assert_frame_equal(other.strips(3), fresh.strips(3))
    assert other.longest_run() == fresh.longest_run()
    table = analysis.compare_thresholds([threshold, 5]).set_index("count_threshold")
    assert table.statistic.to_dict() == {threshold: fresh.statistic, 5: analysis.statistic}


def test_representations_keep_names_as_text_and_compute_nothing():
    points = POINTS[["x", "y"]].set_axis(["<b>", "y"], axis=1)
    assert "Not computed yet" in repr(msr.analyze(points))
    result = msr.detect(points, length_threshold=2)
    for shown in (result, result.analysis):
        assert "&lt;b&gt;" in shown._repr_html_()
        assert "<b>" not in shown._repr_html_()
        assert f"of class j = {result.run.j[0]}" in repr(shown)
