"""What the explorer shows, against pandas and networkx."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from support import command

import multiscale_runs as msr
from multiscale_runs.view.curves import COLOURS
from multiscale_runs.view.pages import classes, content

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


def download(page, button):
    with page.expect_download() as started:
        page.click(button)
    exactly = dict.fromkeys(["x", "y", "low"], float)
    return pd.read_csv(started.value.path(), index_col="row", converters=exactly)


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
def one_threshold(monkeypatch):
    """Most of the time that a page takes goes into the graphs of lower thresholds."""
    monkeypatch.setattr(content, "STEPS", [0])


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


def test_an_end_lists_the_papers_continuations(page, result):
    analysis, end = result.analysis, result.analysis.longest_run()[-1]
    page.click("#stop")
    steps = [(u, v) for u in range(-4, 5) for v in range(-4, 5)]
    onward = [msr.Strip(end.j, end.k + 1, end.l1 + end.l2 + u, end.l2 + v) for u, v in steps]
    onward = [
        strip for strip in onward if abs(strip.l2) <= 2 * 2 ** (9 - 2 * end.j)
    ]  # S = 2, J = 8
    needs, counts = analysis.count_threshold + 1, {s: len(analysis.members(s)) for s in onward}
    wanted = [[named(s), str(c), str(needs), "too few points"] for s, c in counts.items()]
    assert sorted(row for row in table(page) if row[3] != "too far") == sorted(wanted)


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


def test_a_component_stands_alone(page, result):
    page.select_option("#component", "1")
    assert page.locator("#component option:checked").inner_text().startswith("0: ")
    for number, nodes in result.analysis.components().nodes[:3].items():
        page.select_option("#component", index=number + 1)
        assert set(shown(page, "now.strips")) == {strip[1:] for strip in nodes}
        assert shown(page, "now.run") == [s[1:] for s in result.analysis.longest_run(within=nodes)]
        assert len(set(map(tuple, page.evaluate("nodes(now.strips)")))) == len(nodes)


@pytest.mark.parametrize("width", [1366, 390])
def test_random_use_breaks_nothing(made, result, visit, rummage, width):
    made.save("page.html")
    page = visit("page.html", width)
    rummage(page, width, 80)
    page.click("#home")
    assert_shows(page, result.analysis, result.analysis.longest_run()[0].j)


def test_says_when_a_class_is_shown_in_part_or_left_out(result, visit, monkeypatch):
    monkeypatch.setattr(classes, "SHOWN_STRIPS", 1)
    monkeypatch.setattr(classes, "MAX_WORK", 0)
    msr.view.explore(result.analysis).save("part.html")
    page, run = visit("part.html"), result.analysis.longest_run()
    assert shown(page, "now.run") == [strip[1:] for strip in run]
    total = len(result.analysis.graph(run[0].j))
    assert f"{total} significant strips ({len(run)} shown)" in page.inner_text("#status")
    page.select_option("#classes", str(result.analysis.depth))
    assert "left out" in page.inner_text("#status")
    assert page.is_disabled("#stop")
    assert "since this class is left out" in page.inner_text("#unable")


@pytest.mark.usefixtures("one_threshold")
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
        (msr.simulate.filament(256, "helix", on_curve=45, rng=0), {"family": "space"}),
        (msr.simulate.sheet(200, on_curve=80, rng=0), {"family": "surface"}),
        (msr.simulate.image((40, 64), amplitude=3, rng=0), {"family": "image"}),
    ],
)
@pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
@pytest.mark.usefixtures("one_threshold")
def test_every_family_and_method_has_a_page(visit, rummage, data, options):
    result = msr.detect(data, n_resamples=19, **options)
    msr.view.explore(result).save("family.html")
    page, run = visit("family.html"), result.analysis.longest_run()
    fields = len(page.evaluate("data.fields"))
    assert shown(page, "now.run") == [strip[-fields:] for strip in run]
    if "method" in options:
        assert [int(row[2]) for row in table(page)] == list(result.run["threshold"] + 1)
        assert f"scores {result.statistic:.1f}" in page.inner_text("#status")
    if options.get("family") in ("space", "surface", "image"):
        page.evaluate("ask({place: [0.5, 0.5]})")
        assert "In Python" in page.inner_text("#answer")
        page.click("#stop")
        assert len(table(page)) > 0 or "window" in page.inner_text("#answer")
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
    for word in ("share", "leg"):
        assert f"{word}: " in page.inner_text("#words")

    # The key gives each curve the colour that it has in `plot_result`, and the run has neither.
    ax = msr.view.plot_result(result, Figure().subplots())
    colours = {line.get_label(): line.get_color() for line in ax.lines}
    keys = page.evaluate(
        """[...document.querySelectorAll("#legend .key")].map(({textContent, style}) =>
            [textContent, ...["--colour", "--fill"].map((p) => style.getPropertyValue(p))])"""
    )
    curves = {name: colour for name, colour, _ in keys if name.startswith("curve")}
    assert curves == {name: colours[name] for name in ("curve 0", "curve 1")}
    others = {c[:7].upper() for name, *own in keys if name not in curves for c in own}
    assert not others & set(map(str.upper, COLOURS))
    assert "crossing" in page.inner_text("#legend")

    later, (x0, x1, y0, y1) = result.further[0], result.window
    x, y = later.curve.iloc[len(later.curve) // 8]
    click(page, (x - x0) / (x1 - x0), (y - y0) / (y1 - y0))
    assert page.inner_text("#legend [aria-pressed=true]") == "curve 1"
    assert [float(row[3]) for row in table(page)] == pytest.approx(later.run.share.tolist(), 0.05)
    header = re.search(r"For curve 1: The log (Bayes factor \d+)", page.inner_text("#certainty"))[1]
    assert header in page.locator("#facts dd").nth(1).inner_text()

    # Every label occurs twice, and each row must still get its own curve.
    page.click("summary")
    saved = download(page, "details button:has-text('Save')")
    every = pd.concat(lines)[["x", "y"]].mul([3, 1]).assign(curve=result.labels.curve.to_numpy())
    wanted = later.analysis.members(later.run)
    assert saved[["x", "y"]].to_numpy().tolist() == wanted.to_numpy().tolist()
    assert len(saved.merge(every.drop_duplicates())) == len(saved)
    rummage(page, 0, 20)


@pytest.mark.usefixtures("one_threshold")
@pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
def test_paging_reaches_every_row_and_the_files_keep_text_as_text(visit):
    rows = msr.simulate.filament(420, "line", on_curve=290, rng=0)[["x", "y"]]
    texts = ["=1+1", " @a", 'a "b", c', "two\nlines", "-x;=y", "é" * 80]
    rows = rows.assign(**{"+note": texts * 70, "id": -(2**62) - rows.index, "low": -rows.x})
    result = msr.detect(rows, n_resamples=1, count_threshold=30, depth=6)
    msr.view.explore(result).save("rows.html")
    page, wanted = visit("rows.html"), result.analysis.members(result.run)
    page.click("summary")
    labels = []
    for _ in range(0, len(wanted), 100):
        labels += [int(row[0]) for row in table(page, 1)]
        page.click("details button:has-text('Next')")
    assert len(wanted) > 200
    assert (result.labels.curve == 0).any()
    assert labels == list(wanted.index)

    safe = {text: f"'{text}" for text in ("=1+1", " @a", "-x;=y")}
    every = rows.replace(safe).rename(columns={"+note": "'+note"})
    every.insert(0, "curve", result.labels.curve)
    assert download(page, "#save").equals(every)
    assert download(page, "details button:has-text('Save')").equals(every.loc[wanted.index])


@pytest.mark.parametrize(("seed", "most"), [(1, 19), (2, 999)])  # the second stops early
@pytest.mark.usefixtures("one_threshold")
def test_without_a_curve_it_says_so_first_and_gives_one_pvalue(visit, seed, most):
    uniform = np.random.default_rng(seed).random((64, 2))
    result = msr.detect(uniform, count_threshold=5, n_resamples=most)
    assert (result.verdict, result.pvalue_method) == ("none", "monte_carlo")
    msr.view.explore(result).save("none.html")
    page = visit("none.html")
    assert page.inner_text("body").startswith("No curve found")
    assert "Winning" not in page.inner_text("body")
    ax = msr.view.plot_result(result, Figure().subplots())
    [name] = ax.get_legend_handles_labels()[1]
    assert name == page.locator("#legend .key").first.inner_text()
    assert name in page.inner_text("#answer h2")
    assert page.evaluate("[runStyle().dash.length, drawnStrips().length]") == [2, 0]

    pvalue = re.search(r"p = [\d.]*\d", repr(result))[0]
    assert re.findall(r"p = [\d.]*\d", page.inner_text("body")) == [pvalue, pvalue]
    clouds, reach = map(
        int, re.search(r"(\d+) null clouds, of which (\d+)", page.inner_text("#chance")).groups()
    )
    assert clouds == result.n_simulated
    if clouds == most:
        reach, clouds = reach + 1, clouds + 1
        assert f"that makes {reach} of {clouds}" in page.inner_text("#chance")
    assert reach / clouds == pytest.approx(result.pvalue)


def test_clouds_that_did_not_decide_suggest_no_pvalue(page, result):
    assert result.pvalue_method == "bound"
    [pvalue] = re.findall(r"p <= (\S+),", repr(result))
    assert pvalue in page.inner_text("#certainty")
    assert page.inner_text("#chance").endswith(f"p ≤ {pvalue}.")
    assert "reach" not in page.inner_text("#chance")


def test_a_large_graph_has_arrows_and_all_of_them_once_zoomed_in(page):
    page.fill("#shift", "0")
    count = """() => new Promise((done) => {
        let heads = 0;
        plots[1].arrows = (lines, colour) => { heads += colour.startsWith(GREY) * lines.length; };
        plots[1].draw();
        requestAnimationFrame(() => done(heads));
    })"""
    assert page.evaluate("now.edges.length") > 500
    assert 250 <= page.evaluate(count) <= 500
    assert "Zoom in" in page.inner_text("#arrows")
    page.evaluate("look(plots[1], ...now.run[0].node, 0.01)")
    assert page.evaluate(count) >= page.evaluate("now.level.successors[now.run[0].i]") > 0
    assert page.inner_text("#arrows") == ""


def test_on_a_phone_the_answer_and_the_picture_are_both_in_sight(made, visit):
    made.save("page.html")
    page = visit("page.html", 390)
    for ask in (lambda: page.tap("#stop"), lambda: click(page, 0.05, 0.95)):
        ask()
        picture, words = (
            page.locator(each).first.bounding_box() for each in ("#cloud", "#answer p")
        )
        assert 0 <= picture["y"] < picture["y"] + picture["height"] <= words["y"]
        assert words["y"] + words["height"] <= 800
        page.tap("#close")
        page.tap("#all")
