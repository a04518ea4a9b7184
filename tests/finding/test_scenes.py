"""`find` on scenes with a known answer. tests/benchmarks/scenes.py measures many more."""

import pickle

import numpy as np
import pytest
from benchmarks.scenes import is_right, scene
from support import ROOT

import multiscale_runs as msr

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
SEED = 50  # no constant was chosen on it


def found(data, **options):
    return msr.find(data, progress=False, **options)


def lines_of(result):
    return [each.curve.to_numpy() for each in (result, *result.further) if each.verdict == "curve"]


@pytest.mark.parametrize(
    "kind", ["tree", "swarms_along_an_arc", "image_of_a_widening_vessel", "a_disc", "two_fields"]
)
def test_a_scene(kind):
    data, truth, within, units = scene(kind, SEED)
    assert is_right([line / units for line in lines_of(found(data))], truth, within)


def test_noise_with_a_row_of_zeros():
    points = msr.read_points(ROOT / "tests/cases/points/noise_and_a_zero_row.csv")
    (stray,) = points.index[(points == 0).all(axis=1)]
    result = found(points)
    assert result.verdict == "none"
    assert f"label -1: {stray}." in result.warnings[0]
    assert result.labels.index.equals(points.index)
    assert result.to_dict()["n"] == len(points)


def test_the_unit_the_offset_the_order_and_a_stray_row_change_nothing():
    points = scene("faint_arc", SEED)[0]
    plain = found(points)
    moved = found(np.vstack([points[::-1], [-40, 9]]) * 1e-5 + 0.25)
    assert plain.verdict == moved.verdict == "curve"
    assert (moved.curve.to_numpy() - 0.25) * 1e5 == pytest.approx(plain.curve.to_numpy(), abs=1e-4)
    assert moved.labels.curve.tolist() == [*plain.labels.curve[::-1], -1]


@pytest.fixture(scope="module")
def rings():
    return found(scene("concentric_rings", SEED)[0])


def test_the_edges_hold_all_the_length_and_all_the_points(rings):
    assert len(rings.curves) == 4
    for number, curve in rings.curves.iterrows():
        edges = [edge for edge in rings.network.edges.values() if edge["curve"] == number]
        assert sum(edge["length"] for edge in edges) == pytest.approx(curve["length"])
        assert sum(edge["points"] for edge in edges) == curve["points"]
        assert edges[0]["width"] == pytest.approx(0.0015, rel=0.4)


def test_each_curves_run_shows_that_curve_even_after_pickling(rings):
    rings = pickle.loads(pickle.dumps(rings))
    for number, each in enumerate((rings, *rings.further[:3])):
        held = each.analysis.members(each.analysis.longest_run()).index
        labels = rings.labels.curve[held]
        assert set(labels) <= {number, -1}
        assert (labels == number).sum() > 10


def test_a_curve_that_crosses_itself_has_a_crossing():
    network = found(scene("inner_loop", SEED)[0]).network
    assert "crossing" in {node["kind"] for node in network.nodes.values()}


def test_the_width_may_change_along_a_curve():
    rng = np.random.default_rng(0)
    x, y = rng.random((2, 400))
    widening = np.c_[x, rng.normal(0.5, 0.002 + 0.014 * x)]
    upright = np.c_[rng.normal(0.5, 0.002, 100), y[:100]]
    network = found(np.vstack([widening, upright, rng.random((100, 2))])).network
    level = [edge for edge in network.edges.values() if np.ptp(edge["path"], axis=0)[0] > 0.3]
    left, right = sorted(level, key=lambda edge: np.mean(edge["path"], axis=0)[0])
    assert (left["width"], right["width"]) == pytest.approx((0.0058, 0.0127), rel=0.3)


def test_a_dense_band_with_sharp_sides_is_one_curve():
    rng = np.random.default_rng(0)
    band = rng.random((2000, 2)) * [1, 0.06] + [0, 0.4]
    assert len(found(np.vstack([band, rng.random((200, 2))])).curves) == 1


def test_the_spikes_of_a_star_are_called_spikes():
    result = found(scene("image_of_a_star_with_spikes", SEED)[0])
    assert result.verdict == "uneven"
    assert "diffraction spike" in result.warnings[0]


def test_the_report_says_what_is_left_and_which_search_a_warning_is_about():
    rng = np.random.default_rng(0)
    line = rng.normal(np.linspace((0.1, 0.3), (0.9, 0.8), 150), 0.002)
    edge = rng.random((100, 2)) * [1, 0.003]
    text = " ".join(repr(found(np.vstack([scene("small_clumps", SEED)[0], line, edge]))).split())
    assert "Structure remains that could not be traced" in text
    assert "A later search found something else, at (x, y) from (0.0" in text
