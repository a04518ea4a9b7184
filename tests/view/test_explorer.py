"""What the explorer shows, against pandas and networkx."""

from pathlib import Path

import pandas as pd
import pytest
from support import command

import multiscale_runs as msr
from multiscale_runs.view.pages import content

WINDOW = (100, 300, -5, 5)


def shown(page, what):
    return [tuple(index) for index in page.evaluate(f"{what}.map((strip) => strip.index)")]


def table(page, which=0):
    cells = "t => [...t.tBodies[0].rows].map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator("#answer table").nth(which).evaluate(cells)


def named(strip):
    return ", ".join(map(str, strip[1:]))


def assert_shows(page, analysis, j):
    graph = analysis.graph(j)
    assert sorted(shown(page, "now.strips")) == sorted(strip[1:] for strip in graph)
    ends = shown(page, "now.edges.flat()")
    assert set(zip(ends[::2], ends[1::2], strict=True)) == {(a[1:], b[1:]) for a, b in graph.edges}
    assert shown(page, "now.run") == [strip[1:] for strip in analysis.longest_run(j)]


def click(page, x, y):
    """Click the cloud at a place in the unit square."""
    left, top = page.evaluate("(place) => plots[0].toPixel(place)", [x, y])
    page.locator("#cloud").click(position={"x": left, "y": top})


@pytest.fixture(scope="module")
def points():
    unit = msr.simulate.filament(256, "bow", on_curve=50, span=(0.25, 0.75), rng=0)[["x", "y"]]
    labels = [f"star {i}" for i in range(len(unit))]
    return pd.DataFrame(unit.to_numpy() * [200, 10] + [100, -5], columns=["x", "y"], index=labels)


@pytest.fixture(scope="module")
def result(points):
    return msr.detect(points, window=WINDOW, n_resamples=39)


@pytest.fixture(scope="module")
def made(result):
    return msr.view.explore(result)


@pytest.fixture
def page(made, visit):
    made.save("page.html")
    return visit("page.html")


def test_opens_on_the_winning_run_and_follows_class_and_threshold(page, result, points):
    analysis, winner = result.analysis, result.analysis.longest_run()[0].j
    assert page.inner_text("h1").startswith("Verdict: curve")
    assert_shows(page, analysis, winner)
    for j, steps in [(winner + 1, 0), (winner + 1, -2), (winner, 3), (analysis.depth, 4)]:
        page.select_option("#classes", str(j))
        page.fill("#shift", str(2 + steps))
        threshold = analysis.count_threshold + steps
        assert_shows(page, msr.analyze(points, window=WINDOW, count_threshold=threshold), j)
    page.click("#home")
    assert_shows(page, analysis, winner)


def test_an_end_lists_what_each_continuation_lacks(page, result):
    analysis, end = result.analysis, result.analysis.longest_run()[-1]
    page.click("#stop")
    steps = [(u, v) for u in range(-4, 5) for v in range(-4, 5)]
    onward = [msr.Strip(end.j, end.k + 1, end.l1 + end.l2 + u, end.l2 + v) for u, v in steps]
    onward = [
        strip for strip in onward if abs(strip.l2) <= 2 * 2 ** (9 - 2 * end.j)
    ]  # S = 2, J = 8
    needs, counts = analysis.count_threshold + 1, {s: len(analysis.members(s)) for s in onward}
    wanted = [[named(s), str(c), str(needs), str(needs - c)] for s, c in counts.items()]
    assert sorted(table(page)) == sorted(wanted)


def test_a_strip_gives_its_rows_and_a_point_its_strips(page, result):
    analysis, run = result.analysis, result.analysis.longest_run()
    middle = result.run.iloc[1]
    click(
        page, (middle.x_start + middle.x_end - 200) / 400, (middle.y_start + middle.y_end + 10) / 20
    )
    members = analysis.members(run[1])
    assert [row[0] for row in table(page, -1)] == list(members.index)

    page.select_option("#mode", "points")
    click(page, (members.x.iloc[0] - 100) / 200, (members.y.iloc[0] + 5) / 10)
    [[label, *_]] = table(page)
    holders = [s for s in analysis.graph(run[0].j) if label in analysis.members(s).index]
    assert sorted(row[0] for row in table(page, 1)) == sorted(map(named, holders))


def test_the_search_ends_at_the_longest_path_and_a_component_stands_alone(page, result):
    graph = result.analysis.graph(result.analysis.longest_run()[0].j)
    for _ in {strip.k for strip in graph}:
        page.click("#step")
    assert page.inner_text("#search").endswith(f" is {result.statistic}.")
    page.select_option("#component", "1")
    assert page.locator("#component option:checked").inner_text().startswith("0: ")
    for number, nodes in result.analysis.components().nodes[:3].items():
        page.select_option("#component", index=number + 1)
        assert set(shown(page, "now.strips")) == {strip[1:] for strip in nodes}
        assert len(set(map(tuple, page.evaluate("nodes(now.strips)")))) == len(nodes)


@pytest.mark.parametrize("width", [1366, 390])
def test_random_use_breaks_nothing(made, result, visit, rummage, width):
    made.save("page.html")
    page = visit("page.html", width)
    rummage(page, width, 80)
    page.click("#home")
    assert_shows(page, result.analysis, result.analysis.longest_run()[0].j)


def test_says_when_a_class_is_shown_in_part_or_left_out(result, visit, monkeypatch):
    monkeypatch.setattr(content, "SHOWN_STRIPS", 1)
    monkeypatch.setattr(content, "MAX_WORK", 0)
    msr.view.explore(result.analysis).save("part.html")
    page, run = visit("part.html"), result.analysis.longest_run()
    assert shown(page, "now.run") == [strip[1:] for strip in run]
    total = len(result.analysis.graph(run[0].j))
    assert f"{total} significant strips ({len(run)} shown)" in page.inner_text("#status")
    page.select_option("#classes", "0")
    assert "left out" in page.inner_text("#status")


def test_names_stay_text(points, visit):
    x, y, file = "</script><img src=a onerror=alert(1)>", "{{plot.js}}", "<img src=b>&amp;.csv"
    points.set_axis([x, y], axis=1).to_csv(file, index=False)
    command("explore", file, "--x", x, "--y", y, "--n-resamples", 19, "--output", "names.html")
    page = visit("names.html")
    page.locator("#answer button").nth(1).click()
    for text in (x, y, file):
        assert text in page.inner_text("body")
    assert page.locator("img").count() == 0


def test_works_inline(made, visit):
    Path("notebook.html").write_text(f"<meta charset=utf-8>{made._repr_html_()}", encoding="utf-8")
    frame = visit("notebook.html").frames[-1]
    frame.click("#stop")
    assert "Why the run stops here" in frame.inner_text("#answer")


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ([(0.2, 0.3), (0.6, 0.1)], {}),
        (msr.simulate.filament(128, on_curve=30, rng=0), {"method": "heaviest"}),
        (msr.simulate.filament(256, "circle", on_curve=150, rng=0), {"family": "planar"}),
        (msr.simulate.filament(256, "helix", on_curve=45, rng=0), {"family": "space"}),
        (msr.simulate.filament(256, on_curve=40, directed=True, rng=0), {"family": "oriented"}),
        (msr.simulate.sheet(200, on_curve=80, rng=0), {"family": "surface"}),
        (msr.simulate.image((40, 64), amplitude=3, rng=0), {"family": "image"}),
    ],
)
@pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
def test_every_family_and_method_has_a_page(visit, rummage, data, options):
    result = msr.detect(data, n_resamples=19, **options)
    msr.view.explore(result).save("family.html")
    page, run = visit("family.html"), result.analysis.longest_run()
    fields = len(page.evaluate("data.fields"))
    assert shown(page, "now.run") == [strip[-fields:] for strip in run]
    if "method" in options:
        assert [int(row[2]) for row in table(page)] == list(result.run["threshold"] + 1)
        assert f"scores {result.statistic:.1f}" in page.inner_text("#status")
    rummage(page, 0, 20)


def test_refuses_what_is_no_result(points):
    with pytest.raises(msr.InputError, match="explore"):
        msr.view.explore(points)


@pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
def test_a_curve_leads_to_its_search_which_shows_shares(visit, rummage):
    lines = [msr.simulate.filament(120, c, on_curve=70, rng=0) for c in ("line", "vertical")]
    result = msr.find(pd.concat(lines)[["x", "y"]] * [3, 1], filaments=2)
    msr.view.explore(result).save("two.html")
    page = visit("two.html")
    assert page.evaluate("[data.curves.length, data.network.length]") == [2, 1]
    assert page.evaluate("plots[0].aspect") == pytest.approx(1 / 3, abs=0.01)
    assert not page.is_visible("#shift")
    page.select_option("#curves", "1")
    run = result.further[0].run
    assert [float(row[2]) for row in table(page)] == pytest.approx(run.share.tolist(), abs=1e-4)
    rummage(page, 0, 20)


@pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
def test_against_the_flanks_the_page_shows_the_contrast(points, visit):
    result = msr.detect(points, method="heaviest", background="local", n_resamples=1)
    msr.view.explore(result).save("local.html")
    page, contrasts = visit("local.html"), result.run.contrast.tolist()
    assert [float(row[2]) for row in table(page)] == pytest.approx(contrasts, abs=0.01)
    page.locator("#answer button").first.click()
    assert "its flanks (dotted) suggest" in page.inner_text("#answer")
    assert not page.is_visible("#shift")
