"""A user's own subgraph is taken at its word, and so are the strips of `paper.py`."""

import doctest
import functools
import math
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import multiscale_runs as msr
from multiscale_runs import paper
from multiscale_runs.families import FAMILIES
from multiscale_runs.methods import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")

SETUPS = [(f, m) for f in FAMILIES for m in METHODS if f in (METHODS[m].families or FAMILIES)]


def bow(seed):
    return msr.simulate.filament(128, "bow", on_curve=36, rng=seed)[["x", "y"]].to_numpy()


@functools.cache
def analysis_of(family, method):
    rng = np.random.default_rng(0)
    if family == "image":
        pixels, x = rng.normal(size=(32, 32)), np.arange(32)
        pixels[6 + (x - 16) ** 2 // 20, x] += 4
        return msr.analyze(pixels, family=family, method=method)
    points = rng.random((80, FAMILIES[family].layout.widths[0]))
    size, first = (50, 2) if family == "surface" else (30, 1)
    points[:size, first:] = 0.3 + 0.7 * (points[:size, :1] - 0.5) ** 2
    slopes = {"max_slope": 0.75} if family in ("parabolic", "space", "surface") else {}
    return msr.analyze(points, family=family, method=method, **slopes)


def worth(graph, run, method):
    nodes = [graph.nodes[strip] for strip in run]
    if method == "longest":
        return len(run) * 10_000 + sum(node["count"] for node in nodes)
    if method == "heaviest":
        return sum(node["score"] for node in nodes)
    steps = sum(graph.edges[edge]["weight"] for edge in pairwise(run))
    return nodes[0]["start"] + nodes[0]["score"] + steps + nodes[-1]["stop"]


def every_path(graph):
    paths = [[node] for node in graph]
    for path in paths:
        paths += [[*path, onward] for onward in graph[path[-1]]]
    return paths


def thinned(graph, run, rng):
    """Some strips near a run, and a few others, with 60% of their edges, in a random order."""
    near = sorted({*run, *(other for strip in run for other in nx.all_neighbors(graph, strip))})
    nodes = [near[i] for i in rng.permutation(len(near))[:25]] + [*run[1:], *list(graph)[:3]]
    part = nx.DiGraph()
    part.add_nodes_from(nodes)
    part.add_edges_from(e for e in sorted(graph.subgraph(nodes).edges) if rng.random() < 0.6)
    return part


@pytest.mark.parametrize(("family", "method"), SETUPS)
def test_the_best_run_of_a_subgraph_is_the_best_of_all_its_paths(family, method):
    analysis, rng = analysis_of(family, method), np.random.default_rng(1)
    j = next(j for j in (None, *analysis.classes[::-1]) if len(analysis.longest_run(j)) > 1)
    graph, run = analysis.graph(j), analysis.longest_run(j)
    assert analysis.longest_run(within=graph) == run
    for _ in range(3):
        part = thinned(graph, run, rng)
        found, paths = analysis.longest_run(within=part), every_path(part)
        most = max(worth(graph, path, method) for path in paths)
        best = [path for path in paths if math.isclose(worth(graph, path, method), most)]
        cut = analysis._study.class_of(run).strip_class.without_repeats
        assert found in map(cut, best)


def test_a_planar_run_goes_round_a_ring_once():
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    analysis = msr.analyze(0.5 + 0.35 * np.c_[np.cos(angles), np.sin(angles)], family="planar")
    run = analysis.longest_run()
    assert len({strip.leg for strip in run}) > 2
    path = nx.path_graph(run, nx.DiGraph)
    assert analysis.longest_run(within=path) == run
    path.remove_edge(*run[1:3])
    assert analysis.longest_run(within=path) == run[2:]


@pytest.mark.parametrize("method", METHODS)
def test_whole_graphs_give_the_analysiss_own_runs_ties_included(method):
    analysis = analysis_of("graph", method)
    graphs = {j: analysis.graph(j) for j in analysis.classes}
    for j, graph in graphs.items():
        assert analysis.longest_run(within=graph) == analysis.longest_run(j)
    assert analysis.longest_run(within=nx.compose_all(graphs.values())) == analysis.longest_run()


@pytest.mark.parametrize("method", METHODS)
def test_the_form_and_the_order_of_a_subgraph_do_not_matter(method):
    analysis = analysis_of("graph", method)
    graph, run = analysis.graph(), analysis.longest_run()
    view = nx.restricted_view(graph, run[:1], [tuple(run[-2:])])
    backwards = nx.DiGraph()
    backwards.add_nodes_from(map(tuple, list(view)[::-1]), count=0, score=0)
    backwards.add_edges_from(list(view.edges)[::-1], weight=0)
    wanted = analysis.longest_run(within=view)
    assert nx.is_path(view, wanted)
    for form in (view.copy(), nx.DiGraph(view), nx.MultiDiGraph(view), backwards):
        assert analysis.longest_run(within=form) == wanted
    assert analysis.longest_run(within=backwards.to_undirected()) == wanted
    assert analysis.longest_run(within=analysis.strips()) == run
    assert analysis.longest_run(within=nx.DiGraph()) == analysis.longest_run(within=[]) == []


@pytest.mark.parametrize("method", METHODS)
def test_one_poor_strip_of_the_winning_class_loses_to_the_run_of_another(method):
    analysis = analysis_of("graph", method)
    table = analysis.summary().sort_values("length" if method == "longest" else "score")
    fields = ["j"] if method == "longest" else ["depth", "j"]
    keys = [key if len(key) > 1 else key[0] for key in table[fields].itertuples(False, None)]
    other = next(
        run for j in keys[::-1] if (run := analysis.longest_run(j)) != analysis.longest_run()
    )
    poor = min(analysis.graph(), key=lambda strip: worth(analysis.graph(), [strip], method))
    assert analysis.longest_run(within=[poor, *other]) == other


def test_what_is_not_of_this_analysis_is_refused():
    analysis, other = analysis_of("graph", "longest"), analysis_of("graph", "heaviest")
    graph = analysis.graph()
    for within, message in [
        (analysis.with_threshold(3).graph(graph.graph["j"]), "does not find significant"),
        (graph.reverse(), "edges that this analysis has not"),
        (other.graph(), "Each family and method has its own strips"),
        (other.strips(), "Each family and method has its own strips"),
        (nx.path_graph(4, nx.DiGraph), "A strip is the whole numbers"),
        ([(2, 99, 0, 0)], "does not exist"),
    ]:
        with pytest.raises(msr.InputError, match=message):
            analysis.longest_run(within=within)
    with pytest.raises(msr.InputError, match="not of class 0"):
        analysis.longest_run(0, within=graph)
    with pytest.raises(msr.InputError, match=r"those of paper\.py are for"):
        other.members((0, 1, 0), j=other.classes[-1])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("method", "name"),
    [("longest", "longest"), ("heaviest", "heaviest"), ("evidence", "likeliest")],
)
def test_the_manuals_lines_of_networkx_give_the_best_run(method, name, seed):
    page = (Path(__file__).parents[2] / "docs/inspect.md").read_text(encoding="utf-8")
    lines = {"nx": nx}
    for example in doctest.DocTestParser().get_examples(page):
        if example.source.startswith("def "):
            exec(example.source, lines)
    analysis = msr.analyze(bow(seed), method=method)
    graph, run = analysis.graph(), analysis.longest_run()
    part = graph.copy()
    part.remove_edges_from(list(graph.edges)[::2])
    for given, wanted in ((graph, run), (part, analysis.longest_run(within=part))):
        found = lines[name](given)
        assert nx.is_path(given, found)
        assert worth(graph, found, method) == pytest.approx(worth(graph, wanted, method))


def test_the_strips_of_paper_py_need_j_and_no_more():
    points, j = bow(0), 2
    analysis = msr.analyze(points, count_threshold=7)
    table = paper.significant_strips(points, j, 7, 2, 7)
    graph = paper.significance_graph(table)
    run = paper.longest_run(graph)
    ours = [msr.Strip(j, *strip) for strip in run]
    assert analysis.longest_run(j, within=graph) == analysis.longest_run(j)
    for theirs, same in [
        (run, ours),
        (run[0], ours[0]),
        (np.array(run), ours),
        (graph, analysis.graph(j)),
        (table, analysis.graph(j)),
        (table.itertuples(index=False), analysis.graph(j)),
    ]:
        assert analysis.members(theirs, j=j).equals(analysis.members(same))
    assert len(analysis.members(table.iloc[0], j=j)) == table["count"].iloc[0]
    assert analysis.continuations(run[0], j=j).equals(analysis.continuations(ours[0]))
    assert analysis.predecessors(run[1], j=j).equals(analysis.predecessors(ours[1]))
    assert analysis.explain_edge(*run[:2], j=j) == analysis.explain_edge(*ours[:2])
    calls = [
        functools.partial(msr.view.plot_strip, analysis, run[0]),
        functools.partial(msr.view.plot_class, analysis, strips=table, color_by="count"),
        functools.partial(msr.view.plot_graph, analysis, strips=graph, color_by=graph.degree),
        functools.partial(analysis.longest_run, within=graph),
        functools.partial(analysis.members, table),
        functools.partial(analysis.continuations, run[0]),
        functools.partial(analysis.predecessors, run[0]),
        functools.partial(analysis.explain_edge, *run[:2]),
    ]
    assert f"{graph.size():,} edges" in calls[2](j=j).get_title()
    for call in calls:
        call(j=j)
        with pytest.raises(msr.InputError, match="j is needed"):
            call()


def answers(result, folder):
    analysis, run = result.analysis, result.analysis.longest_run()
    tables = [analysis.summary(), analysis.strips(), analysis.components(), result.run]
    tables += [analysis.members(run), analysis.continuations(run[0]), analysis.predecessors(run[1])]
    tables += [analysis.strips_holding(analysis.members(run).index[0])]
    msr.view.explore(result).save(page := folder / "page.html")
    files = [*msr.export(result, folder / "files", classes=[key_of(analysis)]), page]
    drawn = [msr.view.plot_graph(analysis), msr.view.plot_class(analysis, color_by="count")]
    return {
        "runs": [run, analysis.distinct_runs(2), analysis.longest_run(within=run[1:])],
        "words": [analysis.explain_run(), analysis.explain_edge(*run[:2]), repr(result)],
        "tables": [table.to_csv() for table in tables],
        "files": [file.read_bytes() for file in files],
        "pictures": [
            [path.vertices.tolist() for each in ax.collections for path in each.get_paths()]
            for ax in drawn
        ],
    }


def key_of(analysis):
    return analysis._study.class_at(None).strip_class.key


@pytest.mark.parametrize("method", METHODS)
def test_edits_never_change_an_answer(method, tmp_path):
    points = msr.simulate.filament(48, lambda x: 0.2 + 2 * (x - 0.5) ** 2, on_curve=32, rng=0)
    edited, untouched = (msr.detect(points, method=method, n_resamples=1, level=0.5) for _ in "ab")
    analysis = edited.analysis
    table = edited.run
    table.loc[:, "count"] = 0
    graph, run = analysis.graph(), analysis.longest_run()
    for attributes in (graph.graph, *graph.nodes.values(), *graph.edges.values()):
        attributes.update(dict.fromkeys(attributes, 0))
    graph.remove_nodes_from(run)
    analysis.components().nodes[0].clear()
    for table in (analysis.strips(), analysis.members(run), analysis.summary()):
        table.iloc[:, :2] = 0
        del table[table.columns[-1]]
    for each in (run, *analysis.distinct_runs(1), analysis.longest_run(within=analysis.strips())):
        each.clear()
    assert analysis.graph() is graph
    for name in "ab":
        (tmp_path / name).mkdir()
    assert answers(edited, tmp_path / "a") == answers(untouched, tmp_path / "b")


def test_a_graph_states_its_own_classs_threshold():
    analysis = analysis_of("graph", "heaviest")
    for depth, j in (analysis.classes[1], analysis.classes[-1]):
        (threshold,) = pd.unique(analysis.with_threshold(3).strips((depth, j))["threshold"])
        assert analysis.with_threshold(3).graph((depth, j)).graph == {
            **{"n": 80, "depth": depth, "j": j, "count_threshold": threshold},
            **{"family": "graph", "method": "heaviest"},
        }
