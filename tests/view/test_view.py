import numpy as np
import pytest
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
