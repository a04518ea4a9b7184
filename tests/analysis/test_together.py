"""Tables, graphs and pictures take one another's results."""

import inspect

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import multiscale_runs as msr
from multiscale_runs.families import FAMILIES
from multiscale_runs.methods import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")


@pytest.fixture(scope="module")
def analysis():
    points = msr.simulate.filament(256, "bow", on_curve=50, rng=0)[["x", "y"]]
    return msr.analyze(points * [200, 10], window=(0, 200, 0, 10))


def test_a_node_has_its_row_and_its_place_and_an_edge_its_steps(analysis):
    graph, strips = analysis.graph(), analysis.strips()
    assert graph is analysis.graph(analysis.longest_run()[0].j)
    nodes = pd.DataFrame(graph.nodes.values())
    pd.testing.assert_frame_equal(nodes[strips.columns], strips)
    middles = [(strips.x_start + strips.x_end) / 2, (strips.y_start + strips.y_end) / 2]
    assert np.array(nodes.pos.tolist()) == pytest.approx(np.transpose(middles))
    for a, b, edge in graph.edges(data=True):
        assert b == (a.j, a.k + 1, a.l1 + a.l2 + edge["u"], a.l2 + edge["v"])


def test_a_row_is_a_strip_and_a_run_has_members(analysis):
    strips, run = analysis.strips(), analysis.longest_run()
    rows = strips.iloc[0], next(strips.itertuples()), strips[:1], strips.iloc[0].to_dict()
    rows += (next(iter(analysis.graph().nodes.values())),)
    for row in rows:
        assert analysis.members(row).equals(analysis.members(next(iter(analysis.graph()))))
        assert len(analysis.continuations(row)) == len(analysis.continuations(rows[0]))
    held = sorted({label for strip in run for label in analysis.members(strip).index})
    for given in (run, pd.DataFrame(run), analysis.graph().subgraph(run)):
        assert analysis.members(given).index.tolist() == held
    other = analysis.longest_run(run[0].j - 1)
    both = sorted({*held, *analysis.members(other).index})
    assert both != held
    for given in (run + other, [run, other], pd.DataFrame(other + run)):
        assert analysis.members(given).index.tolist() == both


def test_predecessors_are_the_graphs(analysis):
    last = analysis.longest_run()[-1]
    before = analysis.predecessors(last).query("status == 'significant'")[list(last._fields)]
    assert set(before.itertuples(index=False)) == set(analysis.graph().predecessors(last))


def test_any_strips_can_be_drawn(analysis):
    run = analysis.longest_run()
    component = analysis.graph().subgraph(analysis.components().nodes[0])
    for strips in (run, component, analysis.continuations(run[0]), []):
        for plot in (msr.view.plot_class, msr.view.plot_graph):
            assert f": {len(strips)} " in plot(analysis, strips=strips).get_title()


def test_a_planar_strip_has_a_row_for_each_heading():
    strips = msr.analyze(msr.simulate.filament(128, on_curve=60, rng=0), family="planar").strips()
    assert set(zip(strips.leg % 2, strips.heading, strict=True)) >= {(0, "east"), (0, "west")}


def data_for(family):
    rng = np.random.default_rng(0)
    if family == "image":
        return msr.simulate.image((32, 32), amplitude=2, rng=0) + 2 * np.eye(32)[::-1]
    points = rng.random((90, FAMILIES[family].layout.widths[0])) ** 1.5
    points[:25, 1:], points[25:45, 1:] = 0.2 + 0.3 * points[:25, :1], 0.9 - 0.2 * points[25:45, :1]
    return points


BACKGROUNDS = {"smooth": "smooth", "local": "local", "density": lambda x, y: 2 - x}
SETUPS = [(family, "uniform") for family in FAMILIES] + [("image", "local")]
SETUPS += [(family, background) for family in ("graph", "planar") for background in BACKGROUNDS]


@pytest.mark.parametrize(
    ("family", "background", "method"),
    [
        (*setup, m)
        for setup in SETUPS
        for m in METHODS
        if setup[0] in (METHODS[m].families or setup)
    ],
)
def test_every_distinct_run_is_a_path_of_its_graph(family, background, method):
    options = {"family": family, "background": BACKGROUNDS.get(background, background)}
    analysis = msr.analyze(data_for(family), method=method, **options)
    runs = analysis.distinct_runs(3)
    assert runs[:1] == [analysis.longest_run()][: len(runs)]
    assert len(set(map(tuple, runs))) == len(runs)
    for run in runs:
        graph = analysis.graph(analysis._study.class_of(run).strip_class.key)
        assert run[0] in graph
        assert nx.is_path(graph, run)


@pytest.mark.parametrize("function", [msr.detect, msr.find, msr.analyze, msr.null_distribution])
def test_a_signature_can_be_read(function):
    assert "numpy._typing" not in str(inspect.signature(function))
