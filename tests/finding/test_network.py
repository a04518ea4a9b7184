"""`find` on scenes with several curves, branches and corners: `curves`, `labels` and `network`."""

import json
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from clumpy import ellipse, matched_arcs
from scipy.spatial import cKDTree
from support import ROOT, shared

import multiscale_runs as msr
from multiscale_runs.nulls.settings import Settings

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")


def given(name):
    return pd.read_csv(ROOT / f"tests/cases/points/{name}.csv")


def places(network, kind):
    return np.array(sorted(at["pos"] for at in network.nodes.values() if at["kind"] == kind))


def kinds(network):
    return Counter(at["kind"] for at in network.nodes.values())


def along(corners, count, scatter, rng):
    """Points that are even along a route."""
    way = np.append(0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum())
    at = rng.uniform(0, way[-1], count)
    return rng.normal(np.transpose([np.interp(at, way, c) for c in np.transpose(corners)]), scatter)


@pytest.fixture(scope="module")
def cross():
    """Two lines that cross at (50, 25), in degrees, on rows with the user's own labels."""
    rng = np.random.default_rng(0)
    lines = [along(ends, 90, 0.15, rng) for ends in ([(30, 5), (70, 45)], [(30, 40), (70, 10)])]
    points = np.vstack([*lines, rng.uniform((25, 0), (75, 50), (150, 2))])
    table = pd.DataFrame(points, columns=["lon", "lat"], index=[f"={i}" for i in range(330)])
    return table, msr.find(table, window=(25, 75, 0, 50))


def test_crossing_curves_stay_two_curves(cross):
    curves, network = cross[1].curves, cross[1].network
    assert list(curves) == ["points", "length", "width", "closed", "pvalue", "log_bf"]
    assert sorted(curves.length) == pytest.approx([50, 40 * 2**0.5], rel=0.06)
    assert curves.width.tolist() == pytest.approx([0.15, 0.15], rel=0.25)
    assert kinds(network) == {"end": 4, "crossing": 1}
    assert places(network, "crossing")[0] == pytest.approx([50, 25], abs=0.3)
    for number, length in curves.length.items():
        edges = [edge for edge in network.edges.values() if edge["curve"] == number]
        assert sum(edge["length"] for edge in edges) == pytest.approx(length, rel=0.01)
    for (a, b, _), edge in network.edges.items():
        assert {edge["path"][0], edge["path"][-1]} == {network.nodes[n]["pos"] for n in (a, b)}


def test_labels_are_on_the_users_index_and_say_how_far_along(cross):
    table, result = cross
    labels = result.labels
    assert labels.index.equals(table.index)
    assert (labels.along.isna() == (labels.curve < 0)).all()
    assert result.curves.points.tolist() == [(labels.curve == n).sum() for n in (0, 1)]
    first = labels[:90][lambda rows: rows.curve == rows.curve.mode()[0]]
    from_its_end = np.hypot(table.lon - 30, table.lat - 5)[first.index]
    assert len(first) > 80
    assert abs(np.polyfit(from_its_end, first.along, 1)[0]) == pytest.approx(1, abs=0.02)
    assert (labels.curve[180:] < 0).mean() > 0.85


def test_the_json_and_the_export_have_the_network(cross):
    table, result = cross
    record = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert [curve["points"] for curve in record["curves"]] == result.curves.points.tolist()
    assert kinds(nx.node_link_graph(record["network"], edges="edges")) == kinds(result.network)
    msr.export(result, "out", classes=[])
    labels = pd.read_csv("out/labels.csv")
    assert labels.row.tolist() == [f"'{name}" for name in table.index]
    assert labels.curve.tolist() == result.labels.curve.tolist()
    features = json.loads(Path("out/network.geojson").read_text())["features"]
    shapes = Counter(each["geometry"]["type"] for each in features)
    assert shapes == {"Point": 5, "LineString": 4}


def test_each_curve_has_a_colour_and_a_line_of_the_report(cross):
    drawn = msr.view.plot_result(cross[1]).lines
    assert len({line.get_color() for line in drawn if line.get_label().startswith("curve")}) == 2
    assert repr(cross[1]).startswith("Verdict: curve\n2 curves found, at level 0.05.\n  Curve 0")


def test_filaments_stops_the_search(cross, monkeypatch):
    searches, search = [], Settings.search
    monkeypatch.setattr(
        Settings, "search", lambda *given: searches.append(search(*given)) or searches[-1]
    )
    result = msr.find(cross[0][::-1], window=(25, 75, 0, 50), filaments=1)
    assert [each.finished for each in searches if each.finished] == []
    assert (len(result.curves), result.further) == (1, [])
    pd.testing.assert_frame_equal(result.curve, cross[1].curve)
    assert [each.verdict for each in cross[1].further] == ["curve", "none"]
    assert cross[1].further[1].analysis._study.search.finished


def test_four_arcs_among_clumps():
    points = given("four_arcs_among_clumps")
    assert matched_arcs(msr.find(points[["x", "y"]]).labels.curve, points.truth) == (4, 0)


def test_a_fork_has_three_ends_and_a_junction():
    network = msr.find(given("fork")[["x", "y"]]).network
    assert kinds(network) == {"end": 3, "junction": 1}
    assert places(network, "junction")[0] == pytest.approx([0.5, 0.5], abs=0.02)
    ends = np.array([(0.15, 0.92), (0.5, 0.05), (0.88, 0.9)])
    assert places(network, "end") == pytest.approx(ends, abs=0.04)


def test_a_route_with_corners_is_one_path():
    network = msr.find(given("route_with_corners")[["x", "y"]]).network
    assert nx.is_tree(network)
    assert kinds(network) == {"end": 2, "corner": 3}
    assert network.size("length") == pytest.approx(1520, rel=0.05)
    assert (
        cKDTree(places(network, "corner")).query([(100, 450), (520, 450), (520, 820)])[0].max() < 15
    )


@pytest.mark.parametrize("shape", ["ellipse", "rectangle"])
def test_a_closed_curve_is_a_cycle(shape):
    rng, corners = np.random.default_rng(1), [(0.2, 0.3), (0.8, 0.3), (0.8, 0.7), (0.2, 0.7)]
    loop = (
        ellipse(rng, 200) if shape == "ellipse" else along(corners + corners[:1], 240, 0.003, rng)
    )
    result = msr.find(np.vstack([loop, rng.random((200, 2))]))
    assert result.curves.closed.tolist() == [True]
    assert kinds(result.network) == ({"loop": 1} if shape == "ellipse" else {"corner": 4})
    assert result.network.size("length") == pytest.approx(
        1.75 if shape == "ellipse" else 2, rel=0.05
    )


def test_a_curve_without_clutter_may_lie_on_its_bounding_box():
    result = msr.find(given("broken_line"))
    assert (result.verdict, nx.is_tree(result.network)) == ("curve", True)
    assert (result.labels.curve >= 0).mean() > 0.95


def test_a_level_line_alone_is_told_how_to_be_seen():
    points = given("level_line_alone")
    result = msr.find(points)
    assert (result.verdict, len(result.curves), len(result.network)) == ("uneven", 0, 0)
    assert "times as wide as it is high" in result.warnings[0]
    x0, x1 = points.iloc[:, 0].agg(["min", "max"])
    assert msr.find(points, window=(x0, x1, 0, 8)).curve.y.tolist() == pytest.approx(
        [4] * 201, abs=0.03
    )


@pytest.mark.parametrize("order", [[0, 1], [1, 0]])
def test_one_rounded_coordinate_makes_no_curve(order):
    points = given("only_x_is_rounded").to_numpy()[:, order]
    assert msr.find(points).verdict == "none"
    result = msr.detect(points, family="planar", method="heaviest", n_resamples=19)
    assert result.verdict != "curve"
    assert any("rounded" in warning for warning in result.warnings)


def test_a_curve_is_found_past_a_blob():
    rng = np.random.default_rng(0)
    faint = along([(0.05, 0.1), (0.95, 0.3)], 45, 0.002, rng)
    result = msr.find(np.vstack([faint, rng.normal(0.7, 0.02, (200, 2)), rng.random((200, 2))]))
    assert len(result.curves) == 1
    assert (result.labels.curve[:45] == 0).mean() > 0.8


@pytest.mark.parametrize("spread", [0.005, 0.01, 0.02, (0.01, 0.02)], ids=str)
def test_one_dense_blob_is_no_curve_however_the_fit_winds_in_it(spread):
    rng = np.random.default_rng(0)
    points = np.vstack([rng.random((250, 2)), rng.normal([0.3, 0.7], spread, (200, 2))])
    result = msr.detect(points, family="planar", method="evidence")
    assert result.verdict == "uneven"
    assert "blob" in result.warnings[-1]


def test_the_five_lines_of_the_radar():
    points = pd.read_csv(shared("data/radar/radar.csv"))
    labels, tree = msr.find(points).labels.curve, cKDTree(points)
    on_each = [(1400, 55), (1380, 102.5), (1252, 84.5), (1318, 85.5), (1473, 85)]
    found = {labels[nearest].mode()[0] for nearest in tree.query(on_each, 5)[1]}
    assert len(found - {-1}) == 5


def test_the_streets_of_chicago_enclose_blocks():
    result = msr.find(pd.read_csv(shared("data/gps_chicago/gps_chicago.csv")), filaments=6)
    assert (result.labels.curve >= 0).mean() > 0.7
    assert len(nx.cycle_basis(nx.Graph(result.network))) >= 3
