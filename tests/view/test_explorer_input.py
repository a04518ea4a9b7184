"""The explorer against its own input: the points that it counts and draws, and their rows."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from support import command
from test_explorer import click, download, shown, table

import multiscale_runs as msr
from multiscale_runs.view.pages import content

DOTS = """() => new Promise((done) => {
    const dots = [], paint = plots[0].dots;
    plots[0].dots = (places, radius, colour) => dots.push(...places.map((at) => [...at, colour]));
    plots[0].draw();
    requestAnimationFrame(() => { plots[0].dots = paint; done(dots); });
})"""


@pytest.fixture(scope="module")
def crossing(tmp_path_factory):
    """A file with two crossing curves, the rows in it, and its page."""
    folder = tmp_path_factory.mktemp("crossing")
    draw = partial(msr.simulate.filament, 120, on_curve=70, thickness=0.004)
    lines = [draw("line", rng=1), draw("vertical", rng=2)]
    rows = pd.concat(lines, ignore_index=True)[["x", "y"]]
    rows.to_csv(folder / "two.csv", index=False)
    command("find", folder / "two.csv", "--window", 0, 1, 0, 1, "--output", folder / "two.html")
    return rows, folder / "two.html"


def copied(page, **names):
    return eval(page.inner_text("#python code"), names)


def test_each_search_draws_in_full_just_the_points_that_it_counts(crossing, visit):
    rows, path = crossing
    page = visit(path)
    for search in ("0", "1"):
        page.select_option("#curves", search)
        dots = pd.DataFrame(page.evaluate(DOTS), columns=["x", "y", "colour"])
        assert np.sort(dots[["x", "y"]], 0) == pytest.approx(np.sort(rows, 0), abs=1e-6)
        full = dots[dots.colour.str.len() == 7]
        assert f"holds {len(full)} of the 240 points" in page.inner_text("#holds")
        inside = "(places) => now.run.map((s) => places.filter((p) => holds(s.outline, p)).length)"
        counts = page.evaluate(inside, full[["x", "y"]].to_numpy().tolist())
        assert counts == pytest.approx([int(row[1]) for row in table(page)], abs=1)


def test_a_click_gives_the_files_own_row_even_if_the_search_lacks_it(crossing, visit):
    rows, path = crossing
    page, seen = visit(path), set()
    page.select_option("#mode", "points")
    gaps = np.linalg.norm(rows.to_numpy() - rows.to_numpy()[:, np.newaxis], axis=2)
    for _, (x, y) in rows[np.sort(gaps)[:, 1] > 0.008].iloc[::6].iterrows():
        click(page, x, y)
        [[_, curve, *values]] = table(page)
        assert list(map(float, values)) == pytest.approx([x, y], abs=1e-7)
        assert ("does not hold it" in page.inner_text("#answer")) == (curve == "1")
        seen.add(curve)
    assert seen == {"-1", "0", "1"}


def test_a_curve_has_its_own_rows_and_its_run_is_no_winner(crossing, visit):
    page = visit(crossing[1])
    every = download(page, "#save")
    page.click("summary:has-text('on curve 0')")
    assert download(page, "button:has-text('rows of curve 0')").equals(every.query("curve == 0"))
    assert not re.search("[Ww]inning|second-best", page.evaluate("document.body.innerText"))
    assert page.locator("#runs option:not([hidden])").count() == 1


def test_it_opens_on_the_users_strips_and_writes_each_pick_as_python(visit, monkeypatch):
    monkeypatch.setattr(content, "STEPS", [0, 1])
    points = msr.simulate.filament(256, "sine", on_curve=130, rng=1)
    analysis = msr.analyze(points.set_axis([f'it\'s "{i}"' for i in range(256)]), count_threshold=6)
    tube = msr.theory.associated_tube(msr.simulate.CURVES["sine"], 4, 256)
    msr.view.explore(analysis, strips=tube).save("tube.html")
    page, wanted = visit("tube.html"), analysis.strips(of=tube)
    assert shown(page, "now.strips") == [strip[1:] for strip in tube]
    statuses = np.where(wanted.significant, "significant", "too few points")
    assert [row[1::2] for row in table(page)] == np.c_[wanted["count"], statuses].tolist()
    assert copied(page, analysis=analysis).equals(wanted)

    page.locator("#answer td button").nth(3).click()
    page.click("button:has-text('come after')")
    assert copied(page, analysis=analysis).equals(analysis.continuations(tube[3]))
    page.click("#home")
    assert copied(page, analysis=analysis) == analysis.longest_run()
    page.select_option("#runs", "1")
    assert copied(page, analysis=analysis) == analysis.distinct_runs(2)[1]
    assert "It stops" in page.inner_text("#answer")
    page.click("#home")
    page.fill("#shift", "1")
    page.select_option("#component", "1")
    assert sorted(s[1:] for s in copied(page, analysis=analysis)) == sorted(
        shown(page, "now.strips")
    )
    page.click("#home")
    page.evaluate("ask({point: now.run[0].members[0]})")
    assert len(copied(page, analysis=analysis)) == len(table(page, 1)) > 0


def test_it_shows_a_subgraph_with_its_own_edges(visit, rummage, monkeypatch):
    monkeypatch.setattr(content, "STEPS", [0])
    analysis = msr.analyze(msr.simulate.filament(128, "bow", on_curve=60, rng=0))
    mine = analysis.graph().copy()
    mine.remove_edges_from([(a, b) for a, b, v in mine.edges(data="v") if v])
    msr.view.explore(analysis, strips=mine).save("mine.html")
    page = visit("mine.html")
    assert page.evaluate("[now.strips.length, now.edges.length]") == [len(mine), mine.size()]
    assert shown(page, "now.run") == [strip[1:] for strip in analysis.longest_run(within=mine)]
    rummage(page, 0, 30)


@pytest.mark.parametrize(("name", "slider"), [("lesson", "#planted"), ("demo", "#shift")])
def test_after_back_the_controls_agree_with_the_page(visit, name, slider, monkeypatch):
    monkeypatch.setattr(content, "STEPS", [-1, 0])
    analysis = msr.analyze(msr.simulate.uniform(32, rng=0))
    (msr.view.pages.lesson() if name == "lesson" else msr.view.explore(analysis)).save("page.html")
    page = visit("page.html")
    first = page.input_value(slider)
    page.fill(slider, "0")
    page.goto("data:text/html,elsewhere")
    page.go_back()
    page.wait_for_timeout(200)
    assert page.input_value(slider) == first != "0"
