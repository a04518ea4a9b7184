"""The explorer, in a real Chromium with no network, against pandas and networkx."""

import json
import os
import re
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import command

import multiscale_runs as msr
from multiscale_runs.view.explorer import content

pytest.importorskip("bokeh", reason="needs the extra 'explorer'")

WINDOW = (100, 300, -5, 5)
ROLES = ["strips", "run", "predecessors", "successors", "selected"]
MODEL = "Bokeh.documents[0].get_model_by_name"


@pytest.fixture(scope="module")
def browser():
    names = ["chromium", "chromium-browser", "google-chrome"]
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        give_up = pytest.fail if os.environ.get("MULTISCALE_RUNS_REQUIRE_BROWSER") else pytest.skip
        give_up(f"needs a browser: none of {', '.join(names)} is on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture
def visit(browser):
    """Open a file offline. Afterwards, no error may have come and nothing have been fetched."""
    context = browser.new_context(offline=True, viewport={"width": 1366, "height": 768})
    context.set_default_timeout(20_000)
    problems = []

    def visit(path, framed=False):
        page, address = context.new_page(), Path(path).resolve().as_uri()
        page.on("console", lambda m: m.type == "error" and problems.append(m.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        local = (address, "data:", "blob:")
        page.on("request", lambda r: r.url.startswith(local) or problems.append(r.url))
        page.goto(address)
        return Reader(page, page.frames[-1] if framed else page.main_frame)

    yield visit
    context.close()
    assert problems == []


class Reader:
    """Works the page by mouse and keyboard, and reads what its plots draw."""

    def __init__(self, page, frame):
        self.page, self.frame = page, frame
        frame.get_by_text(re.compile(r"^Class .*N\* = ")).wait_for()
        self.settle()

    def settle(self):
        frames = "done => requestAnimationFrame(() => requestAnimationFrame(done))"
        self.frame.evaluate(f"new Promise({frames})")

    def drawn(self, name):
        columns = f"Object.entries({MODEL}('{name}').data).map(([k, v]) => [k, Array.from(v)])"
        return pd.DataFrame(dict(json.loads(self.frame.evaluate(f"JSON.stringify({columns})"))))

    def strips(self, role):
        labels = self.drawn(role)["label"]
        strips = [tuple(map(int, re.findall(r"=(-?\d+)", label))) for label in labels]
        return [msr.Strip(*strip) if len(strip) == 4 else strip for strip in strips]

    def places(self):
        nodes = self.drawn("strips")
        return dict(zip(self.strips("strips"), zip(nodes.x, nodes.y, strict=True), strict=True))

    def edges(self, name="edges"):
        at = {place: strip for strip, place in self.places().items()}
        return {(at[e.x0, e.y0], at[e.x1, e.y1]) for e in self.drawn(name).itertuples()}

    def note(self, name):
        return " ".join(self.frame.evaluate(f"{MODEL}('{name}').text").split())

    def choose(self, control, value):
        menu = self.frame.locator(f".{control} select")
        labels = menu.locator("option").all_text_contents()
        [label] = [text for text in labels if re.match(f"(j = )?{value}:", text)]
        menu.select_option(label=label)
        self.settle()

    def press(self, button):
        self.frame.locator(f".{button} button").click()
        self.settle()

    def slide(self, steps):
        for _ in range(abs(steps)):
            self.frame.locator(".noUi-handle").press("ArrowRight" if steps > 0 else "ArrowLeft")
            self.settle()

    def click(self, plot, x, y):
        script = f"""([x, y]) => {{
            const view = Bokeh.index.find_one({MODEL}('{plot}'))
            const {{left, top}} = view.el.getBoundingClientRect()
            return [left + view.frame.x_scale.compute(x), top + view.frame.y_scale.compute(y)]
        }}"""
        self.page.wait_for_timeout(350)  # or two clicks would make a double click
        self.page.mouse.click(*self.frame.evaluate(script, [float(x), float(y)]))
        self.settle()

    def assert_shows(self, analysis, j):
        graph, run = analysis.graph(j), analysis.longest_run(j)
        assert sorted(self.strips("strips")) == sorted(graph)
        assert self.edges() == set(graph.edges)
        assert self.strips("run") == run
        assert self.edges("run_edges") == set(nx.utils.pairwise(run))
        table = self.drawn("table")
        assert {
            msr.Strip(r.j, r.k, r.l1, r.l2): (r.count, r.predecessors, r.successors)
            for r in table.itertuples()
        } == {s: (c, graph.in_degree(s), graph.out_degree(s)) for s, c in graph.nodes("count")}
        if graph:
            assert len(run) == nx.dag_longest_path_length(graph) + 1
            assert f"{nx.number_weakly_connected_components(graph):,} comp" in self.note("status")

    def assert_selects(self, analysis, strip):
        graph = analysis.graph(strip.j)
        assert self.strips("selected") == [strip]
        assert set(self.strips("predecessors")) == set(graph.predecessors(strip))
        assert set(self.strips("successors")) == set(graph.successors(strip))
        assert self.edges("selected_edges") == {*graph.in_edges(strip), *graph.out_edges(strip)}
        members = self.drawn("members").set_index("row")[["x", "y"]]
        assert members.to_dict("index") == analysis.members(strip).to_dict("index")
        rows = self.frame.evaluate(f"{MODEL}('table').selected.indices")
        assert self.drawn("table").loc[rows, list(strip._fields)].to_numpy().tolist() == [[*strip]]
        role, *cells = self.frame.locator(".slick-cell.selected").all_inner_texts()
        assert "selected" in role
        assert cells[:5] == [str(value) for value in (*strip, graph.nodes[strip]["count"])]

    def assert_selects_nothing(self):
        for name in ["selected", "predecessors", "successors", "members", "selected_edges"]:
            assert self.drawn(name).empty, name
        assert self.frame.evaluate(f"{MODEL}('table').selected.indices") == []
        assert "holds" not in self.note("detail")


@pytest.fixture(scope="module")
def points():
    unit = msr.simulate.filament(256, "bow", on_curve=60, rng=0)[["x", "y"]].to_numpy()
    labels = [f"star {i}" for i in range(len(unit))]
    return pd.DataFrame(unit * [200, 10] + [100, -5], columns=["x", "y"], index=labels)


@pytest.fixture(scope="module")
def result(points):
    return msr.detect(points, window=WINDOW, length_threshold=3)


@pytest.fixture(scope="module")
def page(result):
    return msr.view.explore(result)


@pytest.fixture
def reader(page, visit):
    page.save("page.html")
    return visit("page.html")


def test_opens_on_the_winning_run_and_follows_class_and_threshold(reader, result, points):
    analysis = result.analysis
    winner = analysis.longest_run()[0].j
    assert reader.page.locator("h1").inner_text() == repr(result).splitlines()[0]
    reader.assert_shows(analysis, winner)
    run = reader.drawn("run")
    assert np.allclose([ys[0] for ys in run.ys], result.run.y_start - result.run.thickness / 2)
    assert np.allclose([xs[1] for xs in run["xs"]], result.run.x_end)

    threshold = analysis.count_threshold
    for j, steps in [(winner + 1, 0), (winner + 1, -2), (winner, 3), (analysis.depth, 3)]:
        reader.choose("classes", j)
        reader.slide(steps)
        threshold += steps
        reader.assert_shows(msr.analyze(points, window=WINDOW, count_threshold=threshold), j)
        assert ("The verdict above" in reader.note("status")) == (steps != 0)
    assert "no significant strip" in reader.note("status")
    reader.press("home")
    reader.assert_shows(analysis, winner)


def test_a_strip_a_node_and_a_row_can_be_clicked(reader, result):
    analysis, run = result.analysis, result.analysis.longest_run()
    reader.page.locator(".slick-row", has_text="run 3").click()
    reader.assert_selects(analysis, run[2])

    middle = result.run.iloc[1]
    centre = (middle.x_start + middle.x_end) / 2, (middle.y_start + middle.y_end) / 2
    reader.click("cloud", *centre)
    reader.assert_selects(analysis, run[1])
    reader.click("cloud", *centre)
    [beneath] = reader.strips("selected")
    assert beneath != run[1]
    reader.assert_selects(analysis, beneath)

    places = reader.places()
    reader.click("graph", *places[run[-1]])
    [clicked] = reader.strips("selected")
    assert places[clicked] == pytest.approx(places[run[-1]], abs=0.01)  # to within a pixel
    reader.assert_selects(analysis, clicked)

    reader.click("graph", run[0].k + 0.5, 0.5)
    reader.assert_selects_nothing()


def test_rows_can_be_clicked_after_sorting(reader, result):
    reader.page.locator(".slick-header-column", has_text="count").click()
    row = reader.page.locator(".slick-row").nth(1)
    strip = msr.Strip(*map(int, row.locator(".slick-cell").all_inner_texts()[1:5]))
    row.click()
    reader.assert_selects(result.analysis, strip)


def test_stepping_and_raising_the_threshold_leave_nothing_stale(reader, result, points):
    analysis, run = result.analysis, result.analysis.longest_run()
    for button, step in [("forward", 0), ("forward", 1), ("back", 0)]:
        reader.press(button)
        reader.assert_selects(analysis, run[step])

    higher = msr.analyze(points, window=WINDOW, count_threshold=analysis.count_threshold + 1)
    graph = higher.graph(run[0].j)
    assert run[0] in graph
    reader.slide(1)
    reader.assert_selects(higher, run[0])
    reader.slide(-1)

    for strip, place in reader.places().items():
        if strip not in graph:
            reader.click("graph", *place)
            if reader.strips("selected")[0] not in graph:
                break
    reader.slide(1)
    reader.assert_selects_nothing()
    reader.slide(-1)
    reader.press("forward")
    reader.choose("classes", run[0].j + 1)
    reader.assert_selects_nothing()


def test_a_component_can_be_isolated(reader, result):
    run = result.analysis.longest_run()
    graph = result.analysis.graph(run[0].j)
    components = list(nx.weakly_connected_components(graph))
    reader.press("forward")
    reader.press("isolate")
    [own] = [component for component in components if run[0] in component]
    assert set(reader.strips("strips")) == own
    assert reader.edges() == set(graph.subgraph(own).edges)
    reader.assert_selects(result.analysis, run[0])

    reader.choose("component", 2)
    assert set(reader.strips("strips")) in components
    assert reader.strips("run") == []
    reader.assert_selects_nothing()
    reader.press("isolate")
    reader.assert_shows(result.analysis, run[0].j)


def test_says_when_a_class_is_shown_in_part_or_left_out(result, visit, monkeypatch):
    monkeypatch.setattr(content, "SHOWN_STRIPS", 1)
    monkeypatch.setattr(content, "SHOWN_POINTS", 10)
    monkeypatch.setattr(content, "MAX_STRIPS", 2000)
    msr.view.explore(result).save("part.html")
    reader, run = visit("part.html"), result.analysis.longest_run()
    graph = result.analysis.graph(run[0].j)
    assert reader.strips("run") == run
    assert "Only part of this class is shown" in reader.note("status")
    assert f"{len(graph):,} significant strips, {graph.size():,} edges" in reader.note("status")
    reader.press("forward")
    assert f"{graph.out_degree(run[0])} successors (" in reader.note("detail")
    members = reader.drawn("members").set_index("row")[["x", "y"]]
    assert members.to_dict("index") == result.analysis.members(run[0]).to_dict("index")

    reader.choose("classes", 0)
    reader.slide(-2)
    assert "left out" in reader.note("status")
    assert all(reader.drawn(role).empty for role in ROLES)


def test_the_winning_run_is_kept_whatever_its_size(result, monkeypatch):
    monkeypatch.setattr(content, "MAX_WORK", 0)
    data = content.prepare(result._finding).data
    level = data["classes"][data["opening"]]["levels"][data["thresholds"].index(data["tested"])]
    assert len(level["run"]) == result.statistic


def test_names_stay_text(points, visit):
    x, y = "</script><img src=a onerror=alert(1)>", r"$$\frac{a$$"
    file = "<img src=b>&amp;{{ 1 }}.csv"
    points.set_axis([x, y], axis=1).to_csv(file, index=False)
    done = command("explore", file, "--length-threshold", 3, "--output", "names.html")
    assert done.exit_code == 0
    reader = visit("names.html")
    assert all(name in reader.page.locator("header").inner_text() for name in (x, y, file))
    assert file in reader.page.title()
    assert reader.page.locator("img").count() == 0
    label = f"{MODEL}('cloud').left[0].axis_label"
    assert reader.page.evaluate(f"[{label}.type, {label}.text]") == ["PlainText", y]


def test_works_inline_in_a_notebook(page, result, visit):
    Path("notebook.html").write_text(f"<meta charset=utf-8>{page._repr_html_()}", encoding="utf-8")
    reader = visit("notebook.html", framed=True)
    reader.press("forward")
    reader.assert_selects(result.analysis, result.analysis.longest_run()[0])


def test_a_cloud_without_significant_strips_has_a_page(visit):
    msr.view.explore(msr.detect([(0.2, 0.3), (0.6, 0.1)], length_threshold=3)).save("few.html")
    reader = visit("few.html")
    assert "no significant strip" in reader.note("status")
    reader.click("cloud", 0.5, 0.5)
    reader.assert_selects_nothing()


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (msr.simulate.filament(256, "circle", on_curve=150, rng=0), {"family": "planar"}),
        (msr.simulate.filament(256, "helix", on_curve=45, rng=0), {"family": "space"}),
        (msr.simulate.filament(256, on_curve=40, directed=True, rng=0), {"family": "oriented"}),
        (
            msr.simulate.image((40, 64), amplitude=3, rng=0),
            {"family": "image", "method": "heaviest"},
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
def test_other_families_and_methods_have_pages(visit, data, options):
    result = msr.detect(data, n_resamples=19, **options)
    msr.view.explore(result).save("family.html")
    reader, run = visit("family.html"), result.analysis.longest_run()
    assert reader.strips("run") == run
    assert all(a[0] < b[0] for a, b in pairwise(reader.places()[strip] for strip in run))
    reader.press("forward")
    wanted = [str(label) for label in result.analysis.members(run[0]).index]
    assert list(reader.drawn("members")["row"]) == wanted


def test_demo_writes_a_small_page(visit):
    assert command("demo", "--output", "demo.html").exit_code == 0
    assert Path("demo.html").stat().st_size < 8e6
    assert visit("demo.html").page.locator("h1").inner_text().startswith("Curve found")


def test_refuses_what_is_not_a_result(result):
    with pytest.raises(msr.InputError, match="result of detect"):
        msr.view.explore(result.analysis)


def test_bokeh_is_needed_only_for_the_page():
    script = "import sys; sys.modules['bokeh'] = None; from multiscale_runs.cli import main; main()"
    arguments = [sys.executable, "-c", script, "demo", "--output", "demo.html"]
    done = subprocess.run(arguments, capture_output=True, text=True)
    assert done.returncode == 2
    assert "explorer" in done.stderr
