"""The lesson, and the test in JavaScript that it runs."""

import re
from pathlib import Path

import nbformat
import networkx as nx
import numpy as np
import pytest
from benchmarks import lesson as measure
from scipy.stats import binom, fisher_exact
from support import command

import multiscale_runs as msr
from multiscale_runs import paper
from multiscale_runs.view import pages

FRESH = range(5001, 5021)  # none of the clouds on which the page's rates were counted


@pytest.fixture
def lesson():
    assert command("learn", "--output", "lesson.html").exit_code == 0
    return "lesson.html"


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    """One page serves the tests of single steps, since every step computes when it is opened."""
    path, problems = tmp_path_factory.mktemp("lesson") / "lesson.html", []
    pages.lesson().save(path)
    page = browser.new_page(offline=True)
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert problems == []


def wait_for(page, output, pattern):
    """Wait until the step has stopped computing, and match what it says."""
    page.locator(f"{output}:not([aria-busy=true])").wait_for(timeout=120_000)
    found = re.search(pattern, page.inner_text(output))
    assert found, page.inner_text(output)
    return found


def paste(page, text):
    page.fill("#pasted", text)
    page.click("#test")
    return wait_for(page, "#verdict", ".+")[0]


def class_graph(points, j, depth):
    return paper.significance_graph(paper.significant_strips(np.array(points), j, depth, 2, 8))


def class_length(points, j, depth):
    graph = class_graph(points, j, depth)
    return len(nx.dag_longest_path(graph))


def steps_beyond_4(text):
    """The steps that a sentence blames for a break. It must say where the break is."""
    found = re.search(r"at x = 0\.\d+, (.*), beyond ±4", text)
    assert found, text
    steps = [int(size) for size in re.findall(r"[uv] = −?(\d+)", found[1])]
    assert min(steps) > 4
    return steps


def test_its_javascript_passes_the_conformance_cases(page):
    def in_the_page(*arguments):
        return page.evaluate(
            "(text) => answerCase(text)", msr.conformance.Case("", "", *arguments).input
        )

    cases = [c for c in msr.conformance.cases() if not re.match(r"planted|tight-0-\d\d", c.name)]
    report = msr.conformance.verify(
        in_the_page, cases, timeout=120, limit_points=1000, limit_slope=4, limit_depth=17
    )
    assert report.passed, report
    assert report.not_checked == []


def test_every_quoted_rate_has_its_measurement(page):
    names = page.locator("[data-rate]").evaluate_all("(all) => all.map((it) => it.dataset.rate)")
    assert sorted(names) == sorted(measure.RATES)
    assert set(page.evaluate("Object.values(TYPICAL)")) <= set(measure.SEEDS)


@pytest.mark.parametrize(
    "names",
    [
        ["strip", "fan gentle", "fan sharp", "fan none"],
        ["graph 8", "graph whole", "graph 16"],
        ["line 35", "bow 35"],
        ["rough 2", "rough 2 class 2", "rough 1.1", "rough 1.1 class 2"],
    ],
    ids=["steps 2 and 4", "step 5", "step 6", "step 8"],
)
def test_the_quoted_rates_hold_on_fresh_clouds(page, names):
    outcomes = {measure.RATES[name][0] for name in names}
    measured = {outcome: measure.outcomes(page, outcome, FRESH) for outcome in outcomes}
    for name in names:
        outcome, condition = measure.RATES[name]
        count, said = condition(*measured[outcome].T).sum(), measure.quoted(page, name)
        table = [[count, len(FRESH) - count], [said, len(measure.SEEDS) - said]]
        assert fisher_exact(table).pvalue > 0.001, name
    for step, shown in measure.STEPS.items():
        for outcome in outcomes.intersection(shown):
            first = measure.outcomes(page, outcome, [page.evaluate(f"TYPICAL.{step}")])[0]
            low, high = np.quantile(measured[outcome], [0.1, 0.9], axis=0)
            assert np.all((low <= first) & (first <= high)), f"{step} opens on an unusual cloud"


def test_pasted_points_get_the_statistic_of_the_package_and_a_verdict(page):
    points = msr.simulate.filament(120, on_curve=50, rng=0)[["x", "y"]] * 7
    said, analysis = paste(page, points.to_csv(index=False)), msr.analyze(points)
    assert f"N* = {analysis.count_threshold}: L = {analysis.statistic}." in said
    assert "not uniform" in said


def test_pasted_points_on_a_line_raise_no_doubt_but_clumps_do(page):
    on_a_line = paste(page, "\n".join(f"{x} {2 * x + 1}" for x in range(50)))
    assert on_a_line.endswith("They are not uniform.")
    doubts = """([points, depth]) => jobs.pasted(
        { points: inBoundingBox(points), n: 8, depth, threshold: 7, clouds: 1 }).next().value"""
    rng, lines, clumps = np.random.default_rng(0), [], []
    for _ in range(10):
        for n, depth in ((50, 6), (100, 7)):
            lines.append(page.evaluate(doubts, [[[x, -x] for x in rng.random(n).tolist()], depth]))
        points = rng.random((10, 2)).repeat(25, axis=0) + rng.normal(0, 0.03, (250, 2))
        clumps.append(page.evaluate(doubts, [points.tolist(), 8]))
    assert not any(answer["uneven"] for answer in lines)
    assert sum(answer["uneven"] for answer in clumps) >= 7


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("0.1 0.2 0.3", "It has 3 columns"),
        ("1,2,3", "It has 3 columns"),
        ("1, 2, 3", "It has 3 columns"),
        ("7", "It has 1 column."),
        ("0,1;0,2", "Write decimals with a point"),
        ("0,1\t2", "Write decimals with a point"),
        ("<img> 3", 'Correct or remove "<img>"'),
    ],
)
def test_a_bad_pasted_line_gets_the_advice_that_suits_it(page, line, advice):
    assert paste(page, f"1 2\n{line}").startswith(f"Line 2 is not two numbers. {advice}")


def test_a_step_shows_that_it_is_computing_until_it_is_done(page):
    page.fill("#pasted", "\n".join(f"{x} {x % 5}" for x in range(12)))
    # An answer cannot come between the click and the look, as they are in one script.
    click = """([button, output]) => {
        document.querySelector(button).click();
        const sign = document.querySelector(output).previousElementSibling;
        return sign.checkVisibility() && sign.innerText;
    }"""
    buttons = {"#again": "#guessed", "#test": "#verdict", "#simulate": "#pvalue"}
    buttons |= {
        "[data-another=graph]": "#linked",
        "#line": "#found",
        "[data-another=rough]": "#won",
    }
    for button, output in buttons.items():
        assert page.evaluate(click, [button, output]) == "Computing…"
        if button == "#simulate":
            page.click("#forget")
        wait_for(page, output, ".")
        assert page.locator(f".busy:has(+ {output})").is_hidden()


def test_step_1_tells_the_lengths_of_the_two_clouds(page):
    for _ in range(4):
        page.click("#guess0")
        found = wait_for(
            page, "#guessed", r"(Yes|No), it is in (.).* has (\d+) .* and (\d+) in(.*)"
        )
        assert (found[1] == "Yes") == (found[2] == "A")
        assert ("cannot tell" in found[5]) == (int(found[3]) <= max(2, int(found[4])))
        page.click("#again")


def test_step_2_has_its_chances_right(page):
    page.click("#hint")
    found = wait_for(page, "#counted", r"holds (\d+) points.*once in ([\d,]+) .*is significant")
    rarity = 1 / binom.sf(int(found[1]) - 1, 256, 2 / 256)
    assert int(found[2].replace(",", "")) == pytest.approx(rarity, rel=0.05)
    assert binom.sf(8, 256, 2 / 256) < 1 / 4000
    assert sum(2 * 256 * (2 * (4 * 256 // 4**j) + 1) for j in range(9)) > 1e6


def test_step_3_names_the_first_class_that_covers_the_curve_and_links(page):
    each_class = """() => range(8).map((j) => {
        $("shape").value = j;
        $("shape").oninput();
        return $("hugs").value;
    })"""
    fitting, unlinked = [], 0
    for bend in (0, 0.25, 0.5, 1):
        page.fill("#bend", str(bend))
        said = page.evaluate(each_class)
        fitting.append(next(j for j, text in enumerate(said) if "This class fits" in text))
        for j, text in enumerate(said):
            assert ("covers 100%" in text) == ("escapes" not in text)
            assert (j < fitting[-1]) == ("escapes" in text or "do not link" in text)
            if "do not link" in text:
                unlinked += bool(steps_beyond_4(text))
        # The sine's |f″| is at most 2β, and Lemmas 2.2 and 2.3 promise that class j* fits.
        beta = max(0.17 * bend**2 * (3 * np.pi) ** 2 / 2, 1e-3)
        assert fitting[-1] <= msr.theory.adapted_class(alpha=2, beta=beta, n=1024)
    assert fitting == sorted(set(fitting))
    assert unlinked == 3


@pytest.mark.parametrize(
    ("curve", "j", "links"),
    [
        ("CURVES.line", 2, True),
        ("CURVES.bow", 2, False),
        ("CURVES.bow", 3, True),
        ("CURVES.wave", 4, True),
        ("bent(0.5)", 3, False),
        ("rough(1.7)", 2, False),
        ("rough(1.7)", 3, True),
    ],
)
def test_covering_strips_link_just_when_they_do_in_paper_py(page, curve, j, links):
    along = page.evaluate(f"tube({curve}, {j})")
    # With 40 points of the curve to a column, a strip that has more than 39 covers it.
    x = (np.arange(40 * 2**j) + 0.5) / (40 * 2**j)
    y = page.evaluate(f"(xs) => xs.map({curve})", x.tolist())
    graph = paper.significance_graph(paper.significant_strips(np.c_[x, y], j, 10, 2, 39))
    assert all((strip["k"], strip["l1"], strip["l2"]) in graph for strip in along["strips"])
    assert (len(nx.dag_longest_path(graph)) == 2**j) == (along["breaks"] == []) == links


def test_step_4_shows_the_continuations_of_paper_py(page):
    page.click("#gentle")
    graph = class_graph(page.evaluate("fanCloud"), 2, 7)
    found = wait_for(
        page, "#continued", r"holds (\d+) points, so it is significant. (\d+) of its 81"
    )
    held = {strip: graph.out_degree(strip) for strip in graph if strip[0] == 0}
    assert page.locator("#steps .linked").count() == int(found[2]) in held.values()
    assert page.locator("#steps .linked, #steps .near").count() == 81
    page.click("#steps [title='u = 5, v = 0']")
    assert steps_beyond_4(page.inner_text("#continued")) == [5]
    page.click("#restart")
    for _ in range(3):
        assert "the two are linked" in page.inner_text("#continued")
        page.click("#onward")
    assert "last column" in page.inner_text("#continued")


def test_step_4_says_why_full_strips_on_a_sharp_bend_make_no_run(page):
    page.click("#sharp")
    for _ in range(4):
        said, length = page.inner_text("#chained"), class_length(page.evaluate("fanCloud"), 2, 7)
        assert "covers the curve" in said
        assert said.endswith(f"has length {length}.")
        assert steps_beyond_4(said) == steps_beyond_4(page.inner_text("#continued"))
        page.click("[data-another=fan]")
    page.evaluate("seeds.fan = TYPICAL.fan")


def test_the_grid_of_step_4_is_one_tab_stop_with_arrow_keys(page):
    page.click("#gentle")
    page.click("#steps [title='u = 0, v = 0']")
    for key in ["ArrowUp", "ArrowUp", "ArrowDown", "ArrowLeft", *["ArrowRight"] * 7]:
        page.keyboard.press(key)
    assert page.evaluate("document.activeElement.title") == "u = 1, v = 5"
    assert "the step in slope is v = 5" in page.inner_text("#continued")
    for bend in ("#gentle", "#sharp"):
        page.click(bend)
        page.locator("[data-another=fan]").press("Tab")
        assert page.evaluate("document.activeElement.parentElement.id") == "steps"
        page.keyboard.press("Tab")
        assert page.evaluate("document.activeElement.id") == "onward"


def test_step_5_has_a_giant_then_the_curve_and_then_pieces(page):
    page.evaluate("seeds.graph = TYPICAL.graph")
    seen = {}
    for threshold in (3, 16, 8):
        page.fill("#threshold", str(threshold))
        found = wait_for(page, "#linked", rf"N\* = {threshold}:.* (\d+)% .*longest run has (\d+)")
        seen[threshold] = int(found[1]), int(found[2])
    assert seen[3][0] < 50
    assert seen[8][0] >= 90
    assert seen[8][1] == 16
    assert seen[16][1] < 4


def test_step_6_gives_the_statistic_of_the_package_on_each_cloud(page):
    page.fill("#planted", "35")
    clouds = []
    for button in ("#bow", "[data-another=drawn]"):
        page.click(button)
        found = wait_for(page, "#found", r"With 35 points.* L = (\d+).*Chance (seldom|often)")
        clouds.append(page.evaluate("ownCloud"))
        assert msr.analyze(clouds[-1], window=(0, 1, 0, 1)).statistic == int(found[1])
        assert (found[2] == "seldom") == (int(found[1]) >= 3)
    assert clouds[0] != clouds[1]
    assert page.evaluate("[CURVES.bow, CURVES.wave].map((f) => fittingClass(f))") == [3, 4]


def test_step_6_says_why_a_circle_becomes_an_arch(page):
    page.fill("#planted", "80")
    page.locator("#drawn").scroll_into_view_if_needed()
    box = page.locator("#drawn").bounding_box()
    for i, turn in enumerate(np.linspace(0.5, 0.5 + 2 * np.pi, 30)):
        x, y = 0.5 + 0.3 * np.cos(turn), 0.5 + 0.3 * np.sin(turn)
        page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"])
        if i == 0:
            page.mouse.down()
    page.mouse.up()
    assert wait_for(page, "#found", "turns back")
    radii = np.hypot(*(np.array(page.evaluate("ownCloud"))[:80] - 0.5).T)
    assert radii == pytest.approx(0.3, abs=0.03)


def test_step_8_changes_only_the_roughness_and_says_why_each_run_ends(page):
    page.evaluate("seeds.rough = TYPICAL.rough")
    clouds, fitting = [], []
    for alpha in (1.1, 1.7, 2):
        page.fill("#alpha", str(alpha))
        fitting.append(int(wait_for(page, "#won", rf"α = {alpha}, class (\d) fits. With 50")[1]))
        clouds.append(np.array(page.evaluate("roughCloud")))
        for j, said in enumerate(page.locator("#classes li").all_inner_texts(), start=2):
            length = class_length(clouds[-1], j, 10)
            assert said.endswith(f" {length}.")
            assert ("They link" in said) == (j >= fitting[-1])
            assert j >= fitting[-1] or steps_beyond_4(said)
            assert length == 2**j or "all of them are significant. They link" not in said
        table = np.array(page.inner_text("#growth").replace(",", "").split(), int).reshape(3, 4)
        ratios = table[:, 2] / table[:, 0] ** (1 / (1 + alpha))
        assert ratios.max() < 3 * ratios.min()  # the widths are powers of two
    assert fitting == [4, 3, 3]
    for cloud in clouds[1:]:
        assert (cloud != clouds[0]).sum(axis=0).tolist() == [0, 50]


def test_on_a_phone_a_swipe_scrolls_and_a_sideways_stroke_draws(lesson, visit):
    page = visit(lesson, 390)
    session = page.context.new_cdp_session(page)

    def swipe(picture, across, down):
        """Whether the page scrolled, and whether the step changed."""
        # A step that finishes computing changes the page's height, and so its scroll position.
        page.wait_for_function("!document.querySelector('[aria-busy=true]')", timeout=120_000)
        page.locator(picture).evaluate("(it) => it.scrollIntoView({block: 'center'})")
        page.evaluate("new Promise((r) => requestAnimationFrame(() => requestAnimationFrame(r)))")
        state = "[scrollY, ownCloud[0], $('height').value]"
        before = page.evaluate(state)
        for i, kind in enumerate(["touchStart", *["touchMove"] * 6]):
            touch = {"x": 80 + i * across, "y": 480 + i * down}
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [touch]})
        page.wait_for_timeout(150)  # a finger that rests before it lifts does not fling the page
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        after = page.evaluate(state)
        return after[0] != before[0], after[1:] != before[1:]

    assert swipe("#drawn", 35, -8) == (False, True)
    assert swipe("#strip", 35, -8) == (False, True)
    assert swipe("#drawn", 4, -30) == (True, False)
    assert swipe("#strip", 4, -30) == (True, False)
    assert "stroke" not in wait_for(page, "#found", ".+")[0]


def test_on_a_phone_each_slider_shows_its_value_beside_its_picture(lesson, visit):
    page = visit(lesson, 390)
    for slider in page.locator("input[type=range]").all():
        slider.press("ArrowLeft")
        assert f": {slider.input_value()}" in slider.locator("..").inner_text()
        picture = slider.locator("xpath=ancestor::section/canvas").bounding_box()
        assert 0 < slider.bounding_box()["y"] - picture["y"] - picture["height"] < 60


def test_it_carries_the_code_and_the_tutorial(page):
    saved = []
    for link in ("#saveCode", "#saveTutorial"):
        with page.expect_download() as download:
            page.click(link)
        saved.append(download.value.path().read_text(encoding="utf-8"))
    assert saved[0] == Path(paper.__file__).read_text(encoding="utf-8")
    assert nbformat.reads(saved[1], 4).cells[0].source.startswith("# Tutorial")


@pytest.mark.parametrize("width", [1366, 390])
def test_random_use_breaks_nothing(lesson, visit, rummage, width):
    rummage(visit(lesson, width), width, 60)
