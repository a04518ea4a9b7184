import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib import colormaps
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

import multiscale_runs as msr
from multiscale_runs import view

POINTS = msr.simulate.filament(120, "line", on_curve=50, rng=1)[["x", "y"]] * [10, 2]


@pytest.fixture(scope="module")
def result():
    return msr.detect(POINTS, window=(0, 10, 0, 2), n_resamples=30)


@pytest.fixture
def ax():
    return Figure().subplots()


def drawn(ax, label):
    return next(artist for artist in ax.get_children() if label in str(artist.get_label()))


def test_result_shows_the_run_in_the_users_units(result, ax):
    assert view.plot_result(result, ax) is ax
    corners = np.array([path.vertices[:4] for path in drawn(ax, "best run").get_paths()])
    assert np.allclose(corners[:, 0, 0], result.run.x_start)
    assert np.allclose(corners[:, 2, 1], result.run.y_end + result.run.thickness / 2)
    assert len(drawn(ax, "its points").get_offsets()) == result.run["count"].sum()


def test_strip_shows_its_successors(result, ax):
    strip = result.analysis.longest_run()[0]
    view.plot_strip(result.analysis, strip, ax)
    assert len(drawn(ax, "significant").get_paths()) == result.analysis.graph(strip.j).out_degree(
        strip
    )


def test_class_and_graph_show_everything(result):
    graph = result.analysis.graph(2)
    assert len(drawn(view.plot_class(result.analysis, 2), "significant").get_paths()) == len(graph)
    ax = view.plot_graph(result.analysis, 2)
    assert len(ax.collections[0].get_segments()) == graph.number_of_edges()
    assert list(drawn(ax, "longest run").get_xdata()) == [
        s.k for s in result.analysis.longest_run(2)
    ]


def test_charts(result):
    bars = view.plot_lengths(result.analysis).patches
    assert [bar.get_height() for bar in bars] == list(result.analysis.summary().length)
    ax = view.plot_null(result)
    assert sum(bar.get_height() for bar in ax.patches) == 30
    assert drawn(ax, "observed").get_xdata()[0] == result.statistic


@pytest.mark.parametrize("plot", [view.plot_class, view.plot_graph, view.plot_lengths])
def test_an_analysis_without_strips_is_drawn_as_such(plot):
    ax = plot(msr.analyze([(0.1, 0.2), (0.5, 0.5)]))
    ax.figure.canvas.draw()
    assert " 0" in ax.get_title()


def dots(ax):
    return next(each for each in ax.collections if isinstance(each, PathCollection))


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_graph_is_drawn_with_exactly_its_own_nodes_and_edges(result, ax):
    analysis = result.analysis
    graph = nx.compose(analysis.graph(2), analysis.graph(3))
    graph.remove_edges_from(list(graph.edges)[::3])
    graph.remove_nodes_from(list(graph)[::4])
    view.plot_graph(analysis, ax=ax, strips=graph)
    assert "not significant" not in legend(ax)
    graph.add_edge((3, 0, 0, 0), next(iter(graph)))
    ax = view.plot_graph(analysis, strips=graph)
    strip_at = dict(zip(map(tuple, dots(ax).get_offsets().tolist()), graph, strict=True))
    ends = [[strip_at[tuple(end)] for end in line] for line in ax.collections[0].get_segments()]
    assert list(map(tuple, ends)) == list(graph.edges)
    assert {"not significant", "edge of your own"} <= set(legend(ax))
    graph.remove_node((3, 0, 0, 0))
    marked = [strip_at[tuple(place)] for place in drawn(ax, "longest run").get_xydata()]
    assert marked == analysis.longest_run(within=graph)


def test_strips_of_several_classes_have_their_own_sizes_and_colours(result, ax):
    runs = [result.analysis.longest_run(j) for j in (3, 1)]
    shown = drawn(view.plot_class(result, ax=ax, strips=runs), "the strips")
    widths = [np.ptp(path.vertices[:, 0]) for path in shown.get_paths()]
    assert widths == pytest.approx([10 / 2**strip.j for run in runs for strip in run])
    key = {line.get_label(): to_rgba(line.get_color()) for line in ax.lines}
    wanted = [key[f"class: {strip.j}"] for run in runs for strip in run]
    assert list(map(tuple, shown.get_edgecolor())) == wanted
    assert len(set(wanted)) == 2


def test_every_way_to_give_values_colours_the_same_strips(result):
    analysis = result.analysis
    table = pd.concat([analysis.strips(3)[::7], analysis.strips(2)[::9]], ignore_index=True)[::-1]
    strips = [msr.Strip(*row) for row in table[["j", "k", "l1", "l2"]].to_numpy().tolist()]
    counts = table["count"]
    by_strip = dict(sorted(zip(strips, counts, strict=True)))
    graph = nx.empty_graph(strips, nx.DiGraph)
    nx.set_node_attributes(graph, by_strip, "mine")
    wanted = colormaps["viridis"]((counts - counts.min()) / np.ptp(counts))
    for given, color_by in [
        (strips, "count"),
        (strips, counts.to_numpy()),
        (strips, by_strip),
        (graph, pd.Series(by_strip)),
        (graph, "mine"),
        (table.assign(mine=counts), "mine"),
        (table, counts.sort_values()),
    ]:
        ax = view.plot_graph(analysis, ax=Figure().subplots(), strips=given, color_by=color_by)
        assert dots(ax).get_facecolor() == pytest.approx(wanted)
        assert ax.child_axes[0].get_ylim() == (counts.min(), counts.max())

    shown = drawn(view.plot_class(analysis, 3, color_by="slope"), "significant strips")
    slopes = np.array(
        [np.divide(*(p.vertices[1] - p.vertices[0])[::-1]) for p in shown.get_paths()]
    )
    wanted = colormaps["viridis"]((slopes - slopes.min()) / np.ptp(slopes))
    assert shown.get_edgecolor() == pytest.approx(wanted, abs=0.02)


@pytest.mark.parametrize("plot", [view.plot_class, view.plot_graph])
def test_categories_get_a_key_and_wrong_values_an_error(result, plot):
    run = result.analysis.longest_run()
    ax = plot(result, strips=run, color_by={run[0]: "$a_$", run[1]: "_b"})
    ax.figure.canvas.draw()
    assert {"$a_$", "_b", "no value"} <= {text.strip() for text in legend(ax)}
    for color_by, message in [
        ("nothing", "names no column"),
        ([1], "1 value for"),
        (3, "takes the name of a column"),
        ({(3, 0, 0, 0): 1}, "no value for any"),
        (result.analysis.strips()["count"], "is no table"),
    ]:
        with pytest.raises(msr.InputError, match=message):
            plot(result, strips=run, color_by=color_by)


def test_a_statistic_of_ones_own_gets_a_histogram_on_its_own_scale():
    null = msr.null_distribution(20, statistic=np.mean, n_resamples=40)
    ax = view.plot_null(null)
    assert sum(bar.get_height() for bar in ax.patches) == 40
    assert sum(bar.get_width() for bar in ax.patches) == pytest.approx(np.ptp(null.statistics))
    assert ax.get_xlabel() == "your statistic"
    null = msr.null_distribution(20, statistic=lambda _: -np.inf, n_resamples=5)
    assert "infinite in 5" in view.plot_null(null).get_xlabel()
