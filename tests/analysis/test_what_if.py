"""Other points, and any strips. The expected values come from `paper.py` and by brute force."""

import json
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from matplotlib.figure import Figure

import multiscale_runs as msr
from multiscale_runs import paper

SINE = msr.simulate.CURVES["sine"]
POINTS = msr.simulate.filament(256, "sine", on_curve=130, rng=1)[["x", "y"]]
ANALYSIS = msr.analyze(POINTS)
TUBE = msr.theory.associated_tube(SINE, 4, 256)


def count_of(strip, depth=8):
    counts = paper.count_strips(POINTS.to_numpy(), strip.j, depth, strip.l2)
    return counts.query(f"k == {strip.k} and l1 == {strip.l1}")["count"].sum()


def test_one_more_point_changes_only_the_strips_that_hold_it():
    points = POINTS * [50, 3] + 10  # so that the window is a bounding box
    before, new = msr.analyze(points), (30.0, 11.6)
    after = before.with_points(pd.concat([points, pd.DataFrame([new], ["new"], ["x", "y"])]))
    assert (after.n, after.window, after.depth) == (257, before.window, 8)
    assert after.count_threshold == before.count_threshold
    table = after.strips(4)
    gained = table["count"] - before.strips(of=table)["count"]
    assert gained.tolist() == table.index.isin(after.strips_holding("new", 4).index).tolist()
    assert gained.sum() > 0
    assert set(before.graph(4).edges) <= set(after.graph(4).edges)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (POINTS, {"method": "heaviest", "max_slope": 1}),
        (POINTS, {"background": lambda x, y: 1 + x, "count_threshold": 9}),
        (POINTS, {"background": "smooth", "depth": 7}),
        (POINTS * [40, 30] + [340, 10], {"equal_area": True}),
        (POINTS * [360, 20] + [0, 70], {"equal_area": True, "family": "planar"}),
        (POINTS.assign(angle=1.0), {"family": "oriented", "compass": True}),
        (-msr.simulate.image((32, 32), amplitude=3, rng=0), {"family": "image", "dark": True}),
    ],
)
def test_the_same_points_give_the_same_analysis(data, options):
    analysis = msr.analyze(data, **options)
    again = analysis.with_points(data)
    assert again.longest_run() == analysis.longest_run() != []
    assert again.strips().equals(analysis.strips())


def test_with_points_refuses_what_does_not_fit():
    with pytest.raises(msr.InputError, match="outside the window"):
        ANALYSIS.with_points(POINTS + 1)
    image = msr.analyze(msr.simulate.image((32, 32), rng=0), family="image")
    with pytest.raises(msr.InputError, match="same shape"):
        image.with_points(msr.simulate.image((32, 40), rng=0))


@pytest.mark.parametrize("seed", range(6))
def test_pivotal_rows_are_those_whose_removal_lowers_the_statistic(seed):
    points = msr.simulate.filament(40, "bow", on_curve=6 * seed, rng=seed)[["x", "y"]]
    points.index = [f"row {i}" for i in points.index]
    settings = {"depth": 6, "max_slope": 1, "count_threshold": 3 + seed % 2}
    analysis = msr.analyze(points, **settings)
    lengths = {row: msr.analyze(points.drop(row), **settings).statistic for row in points.index}
    wanted = [row for row, length in lengths.items() if length < analysis.statistic]
    assert analysis.pivotal().index.tolist() == wanted


def test_a_rival_run_in_a_skipped_class_leaves_no_pivotal_row():
    fine = [(k / 8 + 0.06, 0.1) for k in (2, 3) for _ in range(3)]
    coarse = [(x, 0.8) for x in (0.05, 0.25, 0.45, 0.55, 0.75, 0.95)]
    settings = {"depth": 7, "max_slope": 0, "count_threshold": 2}
    assert msr.analyze(fine + coarse, **settings).statistic == 2
    assert msr.analyze(fine + coarse, **settings).pivotal().empty
    assert len(msr.analyze(coarse, **settings).pivotal()) == 6


@pytest.mark.parametrize("options", [{"method": "heaviest"}, {"background": "smooth"}])
def test_pivotal_says_where_it_has_no_answer(options):
    with pytest.raises(msr.InputError, match="with_points"):
        msr.analyze(POINTS, **options).pivotal()


def test_any_strips_get_a_table_in_their_own_order():
    strips = [*TUBE[::-1], TUBE[0], *msr.theory.associated_tube(SINE, 3, 256)[:2]]
    table = ANALYSIS.strips(of=strips)
    assert list(map(tuple, table[["j", "k", "l1", "l2"]].to_numpy())) == strips
    assert table["count"].tolist() == list(map(count_of, strips))
    assert (table["needs"] == 9).all()
    assert table["significant"].tolist() == (table["count"] > 8).tolist()
    assert ANALYSIS.strips(of=[]).columns.equals(table.columns)


def test_a_tube_is_explained_and_drawn_with_each_strip_that_falls_short():
    short = {strip: count_of(strip) for strip in TUBE if count_of(strip) <= 8}
    text = " ".join(ANALYSIS.explain_run(run=TUBE).split())
    assert 0 < len(short) == text.count("It breaks") < 16
    assert all(f"at {strip}, which holds {count} point" in text for strip, count in short.items())
    longest = len(ANALYSIS.longest_run(within=[strip for strip in TUBE if strip not in short]))
    assert f"longest unbroken part has {longest}." in text
    ax = msr.view.plot_class(ANALYSIS, ax=Figure().subplots(), strips=TUBE)
    assert sorted(t.get_text() for t in ax.texts) == sorted(f"{c} of 9" for c in short.values())
    assert ax.get_title().endswith(f"{len(short)} not significant")


def test_a_chain_that_turns_too_sharply_or_stops_by_choice_says_so():
    coarse = msr.theory.associated_tube(SINE, 3, 256)
    assert "v = -8 is beyond ±4" in " ".join(ANALYSIS.explain_run(run=coarse).split())
    run = ANALYSIS.longest_run()
    assert ANALYSIS.explain_run(run=ANALYSIS.strips(of=run[::-1])) == ANALYSIS.explain_run()
    assert "chosen to end there" in " ".join(ANALYSIS.explain_run(run=run[:-1]).split())
    with pytest.raises(msr.InputError, match="one strip in a column"):
        ANALYSIS.explain_run(run=ANALYSIS.graph())


def test_a_tube_at_another_depth_is_that_of_a_larger_cloud():
    assert msr.theory.associated_tube(SINE, 4, 1025, depth=8) == TUBE


def test_the_summary_gives_the_depth_and_the_threshold():
    assert "J = 8 and N* = 8" in str(msr.detect(POINTS))


def test_an_analysis_is_exported_without_a_verdict():
    names = [path.name for path in msr.export(ANALYSIS, "out", classes=[4])]
    assert "curves.csv" not in names
    index = json.loads(Path("out/export.json").read_text())
    assert (index["files"], index["result"]) == (names, None)
    assert index["analysis"]["statistic"] == ANALYSIS.statistic
    assert nx.read_graphml("out/class-4.graphml").size() == ANALYSIS.graph(4).size()
