"""The method "evidence", as a user meets it. test_forward_backward.py checks the sum itself."""

import json
import math
from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from clumpy import cloud, ellipse
from support import command

import multiscale_runs as msr
from multiscale_runs.engine import to_grid
from multiscale_runs.families.image import SIGMA, Axoids, PixelGrid
from multiscale_runs.families.planar import Legs
from multiscale_runs.methods.evidence.ratios import PixelRatios, PointRatios
from multiscale_runs.methods.evidence.search import SummedClass
from multiscale_runs.view.shares import probability_of_passing

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
SUM = {"method": "evidence"}
LOCAL = {"method": "evidence", "family": "planar", "background": "local"}
SINE = msr.simulate.filament(300, "sine", on_curve=60, thickness=0.004, rng=0)[["x", "y"]]


@pytest.fixture(scope="module")
def result():
    return msr.detect(SINE, **SUM)


def test_a_plain_curve_is_decided_by_the_bound(result):
    assert (result.verdict, result.pvalue_method, result.n_simulated) == ("curve", "bound", 0)
    assert result.pvalue == pytest.approx(math.exp(-result.statistic), rel=1e-5)
    classes = result.analysis.summary()["score"]
    assert result.statistic == pytest.approx(math.log(np.exp(classes).mean()), abs=1e-6)


def test_where_the_bound_does_not_decide_a_simulation_does():
    result = msr.detect(msr.simulate.uniform(40, rng=0), n_resamples=19, **SUM)
    assert (result.pvalue_method, result.reject, result.pvalue_bound) == ("monte_carlo", False, 1)
    table = result.null_distribution().table()
    assert (table.statistic[0] < 0, table.clouds.sum()) == (True, 19)


def test_the_table_and_the_graph_hold_the_strips_with_a_share(result):
    analysis, run = result.analysis, result.analysis.longest_run()
    strips, graph = analysis.strips(run[0][:2]), analysis.graph(run[0][:2])
    assert strips.share.between(0.001, 1).all()
    assert strips.groupby("k").share.sum().max() <= 1 + 1e-9
    assert [graph.nodes[node]["share"] for node in graph] == strips.share.tolist()
    assert nx.is_path(graph, run)
    assert strips["count"][:20].tolist() == [len(analysis.members(node)) for node in graph][:20]
    assert "too small a share" in set(analysis.continuations(run[1]).status)
    assert "There is an edge" in analysis.explain_edge(*run[:2])


def test_the_order_of_the_rows_does_not_matter(result):
    assert msr.analyze(SINE[::-1], **SUM).statistic == result.statistic


@pytest.mark.parametrize("family", ["rough", "space", "surface"])
def test_a_family_that_cannot_have_it_says_which_can(family):
    data = np.random.default_rng(0).random((50, 2 if family == "rough" else 3))
    with pytest.raises(msr.InputError, match="'graph', 'planar' and 'image' can"):
        msr.analyze(data, family=family, **SUM)


@pytest.mark.parametrize(
    ("options", "proven"),
    [
        ({"window": shapely.Polygon([(-0.1, -0.1), (2.5, -0.1), (-0.1, 2.5)])}, True),
        ({"background": lambda x, y: 1 + x}, True),
        ({"background": "smooth"}, False),
        ({"background": "local"}, False),
    ],
)
def test_only_a_known_background_has_a_proven_bound(options, proven):
    result = msr.detect(SINE, n_resamples=1, level=0.5, **SUM, **options)
    assert result.reject
    assert (result.pvalue_bound is not None) == proven == (result.pvalue_method == "bound")


def test_the_proof_for_pixels_does_not_cover_an_estimated_sky():
    image = msr.simulate.image((64, 64), "line", amplitude=2, rng=0)
    raw, prepared = (
        msr.detect(x, family="image", **SUM) for x in (image, msr.prepare_image(image))
    )
    assert (raw.pvalue_method, raw.pvalue_bound) == ("bound", raw.pvalue)
    assert (prepared.pvalue_method, prepared.pvalue_bound) == ("measured_bound", None)


def test_a_gradient_that_is_given_is_no_evidence():
    points = cloud("gradient", 0, 3000)
    assert msr.analyze(points, **SUM).statistic > 10
    assert msr.analyze(points, background=lambda x, y: 1 + 3 * y, **SUM).statistic < 3


def test_the_points_that_pin_a_bounding_box_do_not_count():
    assert msr.analyze([[2, 2], [5, 5]], **SUM).longest_run() == []
    assert msr.analyze([[2, 2], [5, 5]], window=(1, 6, 1, 6), **SUM).statistic > -10


def test_a_run_that_retraces_itself_gains_nothing_from_that():
    """East and back west along one line. No point may bring its factor twice."""
    x = np.linspace(0.05, 0.95, 400)
    grid, strips = to_grid(np.column_stack([x, np.full_like(x, 0.5)])), Legs(4, 9, 2)
    law = PointRatios(strips, len(grid), 0, 0)
    one, two = (law.log_ratios(strips.over(0), grid[:count]).max() for count in (1, 2))
    assert 0 < SummedClass(grid, law, msr.Limits()).log_evidence < len(grid) * (two - one)


def test_a_loop_is_followed_all_the_way_round():
    rng = np.random.default_rng(0)
    points = np.vstack([rng.random((300, 2)), ellipse(rng, 150)])
    run = msr.analyze(points, family="planar", **SUM).longest_run()
    assert {strip.leg for strip in run} == {0, 1, 2, 3}


def test_a_run_goes_straight_through_a_crossing():
    x = np.linspace(0, 1, 80)
    points = np.vstack([np.column_stack([x, 0.5 + slope * (x - 0.5)]) for slope in (-0.4, 0.4)])
    assert len({np.sign(strip.l2) for strip in msr.analyze(points, **SUM).longest_run()}) == 1


def test_many_points_on_a_curve_do_not_overflow():
    points = msr.simulate.filament(100_000, "arc", fraction=0.5, rng=0)
    analysis = msr.analyze(points, depth=6, **SUM)
    assert 1000 < analysis.statistic < math.inf
    assert analysis.strips(analysis.longest_run()[0][:2]).share.max() == pytest.approx(1, abs=0.7)


def test_the_mean_ratio_over_every_order_of_some_pixels_is_at_most_one():
    strips, values = Axoids(2, 1, 0, 2, 3), np.array([-1, -1, -0.5, 0, 0.5, 2]) * SIGMA
    law, places = PixelRatios(strips, 6, 0, 0), np.indices((2, 3)).reshape(2, -1).T
    grids = (np.column_stack([places, order]).astype(int) for order in permutations(values))
    means = np.mean([np.exp(law.log_ratios(strips, g.view(PixelGrid))) for g in grids], axis=0)
    assert 0.01 < means.max() <= 1


@pytest.mark.parametrize("background", ["uniform", "local"])
def test_a_curve_in_an_image(background):
    options = {"family": "image", "background": background, **SUM}
    image = msr.simulate.image((128, 128), amplitude=3, rng=0)
    assert msr.detect(image, n_resamples=3, **options).reject
    assert msr.analyze(np.random.default_rng(0).normal(size=(128, 128)), **options).statistic < 3


@pytest.mark.parametrize("kind", ["small clumps", "large clumps, half loose", "disc"])
def test_against_the_surroundings_a_loop_is_evidence_and_clumps_are_not(kind):
    clumps = cloud(kind, 0, 600)
    assert msr.analyze(clumps, **LOCAL).statistic < math.log(20)
    result = msr.detect(np.vstack([clumps, ellipse(np.random.default_rng(0), 150)]), **LOCAL)
    assert (result.reject, result.pvalue_method) == (True, "measured_bound")
    assert "measured bound, not proven" in " ".join(repr(result).split())


def test_the_shading_is_on_the_curve(result):
    run = result.analysis.longest_run()
    search = result._outcome.study.class_of(run)
    chance = probability_of_passing(result.analysis.strips(run[0][:2]), search.strip_class)
    x = np.linspace(0.1, 0.9)
    cells = (np.array([x, msr.simulate.CURVES["sine"](x)]) * len(chance)).astype(int)
    assert chance[tuple(cells)].mean() > 0.5 > 10 * chance.mean()
    assert "probability that the curve" in msr.view.plot_class(result).child_axes[0].get_ylabel()


def test_the_commands_serve_it():
    SINE.to_csv("sine.csv", index=False)
    flags = ["sine.csv", "--method", "evidence"]
    record = json.loads(command("detect", *flags, "--json").stdout)
    assert all(0.001 <= strip["share"] <= 1 for strip in record["run"])
    key = "{depth}_{j}".format(**record["class"])
    assert command("export", *flags, "-o", "out", "--class", key).exit_code == 0
    assert "share" in pd.read_csv(f"out/class-{key}-strips.csv")
    edges = nx.read_graphml(f"out/class-{key}.graphml").edges(data="weight")
    assert all(math.isfinite(weight) for *_, weight in edges)
    assert command("explore", *flags, "--output", "page.html").exit_code == 0
