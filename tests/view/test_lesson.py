"""The lesson, and the test in JavaScript that it runs."""

import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
from scipy.stats import binom
from support import command

import multiscale_runs as msr
from multiscale_runs import paper


@pytest.fixture
def lesson():
    assert command("learn", "--output", "lesson.html").exit_code == 0
    return "lesson.html"


def wait_for(page, output, pattern):
    page.locator(output).filter(has_text=re.compile(pattern)).wait_for(timeout=120_000)
    return re.search(pattern, page.inner_text(output))


def test_its_javascript_passes_the_conformance_cases(lesson, visit):
    page = visit(lesson)

    def in_the_page(*arguments):
        return page.evaluate(
            "(text) => answerCase(text)", msr.conformance.Case("", "", *arguments).input
        )

    report = msr.conformance.verify(
        in_the_page, timeout=120, limit_points=1000, limit_slope=4, limit_depth=17
    )
    assert report.passed, report
    assert report.not_checked == []


def test_pasted_points_get_the_statistic_of_the_package_and_a_verdict(lesson, visit):
    page, points = visit(lesson), msr.simulate.filament(200, on_curve=70, rng=0)[["x", "y"]] * 7
    page.fill("#pasted", points.to_csv(index=False))
    page.click("#test")
    found = wait_for(page, "#verdict", r"N\* = (\d+): L = (\d+)\..*not uniform")
    analysis = msr.analyze(points)
    assert found.groups() == (str(analysis.count_threshold), str(analysis.statistic))
    page.fill("#pasted", "1 2\n<img src=a> 3")
    page.click("#test")
    assert "Line 2 is not two numbers" in page.inner_text("#verdict")


def test_step_1_tells_the_lengths_of_the_two_clouds(lesson, visit):
    page = visit(lesson)
    for _ in range(4):
        page.click("#guess0")
        found = wait_for(
            page, "#guessed", r"(Yes|No), it is in (.).* has (\d+) .* and (\d+) in(.*)"
        )
        assert (found[1] == "Yes") == (found[2] == "A")
        assert ("cannot tell" in found[5]) == (int(found[3]) <= max(2, int(found[4])))
        page.click("#again")


def test_step_2_has_its_chances_right(lesson, visit):
    page = visit(lesson)
    page.click("#hint")
    found = wait_for(page, "#counted", r"holds (\d+) points.*once in ([\d,]+) .*is significant")
    rarity = 1 / binom.sf(int(found[1]) - 1, 256, 2 / 256)
    assert int(found[2].replace(",", "")) == pytest.approx(rarity, rel=0.05)
    assert binom.sf(8, 256, 2 / 256) < 1 / 4000
    assert sum(2 * 256 * (2 * (4 * 256 // 4**j) + 1) for j in range(9)) > 1e6


def test_step_3_names_the_first_class_that_covers_the_curve(lesson, visit):
    page, fitting = visit(lesson), []
    for bend in ("0", "0.25", "0.5", "1"):
        page.fill("#bend", bend)
        said = []
        for j in range(8):
            page.fill("#shape", str(j))
            said.append(page.inner_text("#hugs"))
        fitting.append(next(j for j, text in enumerate(said) if "This class fits" in text))
        for j, text in enumerate(said):
            assert ("covers 100%" in text) == (j >= fitting[-1]) == ("escapes" not in text)
        # The sine's |f″| is at most 2β, and Lemma 2.2 promises that class j* covers it.
        beta = max(0.17 * float(bend) ** 2 * (3 * np.pi) ** 2 / 2, 1e-3)
        assert fitting[-1] <= msr.theory.adapted_class(alpha=2, beta=beta, n=1024)
    assert fitting == sorted(set(fitting))


def test_step_4_shows_the_continuations_of_paper_py(lesson, visit):
    page = visit(lesson)
    points = np.array(page.evaluate("fanCloud"))
    graph = paper.significance_graph(paper.significant_strips(points, 2, 7, 2, 8))
    found = wait_for(
        page, "#continued", r"holds (\d+) points, so it is significant. (\d+) of its 81"
    )
    held = {strip: graph.out_degree(strip) for strip in graph if strip[0] == 0}
    assert page.locator("#steps .linked").count() == int(found[2]) in held.values()
    assert page.locator("#steps .linked, #steps .near").count() == 81
    page.click("#steps [title='u = 5, v = 0']")
    assert "does not continue it: its height" in page.inner_text("#continued")
    page.click("#restart")
    for _ in range(3):
        assert "the two are linked" in page.inner_text("#continued")
        page.click("#onward")
    assert "last column" in page.inner_text("#continued")


def test_step_5_has_a_giant_then_the_curve_and_then_pieces(lesson, visit):
    page, seen = visit(lesson), {}
    farthest = "Math.max(...graph.giant.map(([x, y]) => Math.abs(y - CURVES.wave(x))))"
    for threshold in (3, 16, 8):
        page.fill("#threshold", str(threshold))
        run = wait_for(page, "#linked", rf"N\* = {threshold}:.*longest run (\d+)")[1]
        seen[threshold] = int(run), page.evaluate(farthest)
    assert seen[3][1] > 0.5
    assert seen[8] == (16, pytest.approx(0, abs=0.06))
    assert seen[16][0] < 4


def test_step_6_says_how_many_points_each_curve_needs(lesson, visit):
    page = visit(lesson)
    said = re.search(r"line needs (\d+), the bow (\d+) and the wave (\d+)", page.inner_text("body"))
    for curve, needed in zip(("line", "bow", "wave"), map(int, said.groups()), strict=True):
        page.click(f"#{curve}")
        for planted in (needed - 5, needed, needed + 30):
            page.fill("#planted", str(planted))
            length = int(wait_for(page, "#found", rf"With {planted} points.* L = (\d+)")[1])
            assert (length >= 3) == (planted >= needed)
            assert msr.analyze(page.evaluate("ownCloud"), window=(0, 1, 0, 1)).statistic == length
    covering = """Object.values(CURVES).map((f) =>
        [2, 3, 4].filter((j) => tube(f, j).every((strip) => strip.share === 1)))"""
    assert page.evaluate(covering) == [[2, 3, 4], [2, 3, 4], [4]]


def test_step_6_says_why_a_circle_becomes_an_arch(lesson, visit):
    page = visit(lesson)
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


def test_step_8_moves_the_winner_and_follows_the_power_of_n(lesson, visit):
    page, winners = visit(lesson), []
    for alpha in ("1.1", "1.4", "2"):
        page.fill("#alpha", alpha)
        found = wait_for(page, "#won", rf"α = {alpha}, class (\d) fits.*class (\d) wins.* (\d+)")
        fits, winner, length = map(int, found.groups())
        assert (winner, length) == (fits, 2**fits)
        winners.append(winner)
        table = np.array(page.inner_text("#growth").replace(",", "").split(), int).reshape(3, 4)
        ratios = table[:, 2] / table[:, 0] ** (1 / (1 + float(alpha)))
        assert ratios.max() < 3 * ratios.min()  # the widths are powers of two
    assert winners == [4, 3, 2]


def test_on_a_phone_each_slider_shows_its_value_beside_its_picture(lesson, visit):
    page = visit(lesson, 390)
    for slider in page.locator("input[type=range]").all():
        slider.press("ArrowLeft")
        assert f": {slider.input_value()}" in slider.locator("..").inner_text()
        picture = slider.locator("xpath=ancestor::section/canvas").bounding_box()
        assert 0 < slider.bounding_box()["y"] - picture["y"] - picture["height"] < 60


def test_it_carries_the_code_and_the_tutorial(lesson, visit):
    page, saved = visit(lesson), []
    for link in ("#saveCode", "#saveTutorial"):
        with page.expect_download() as download:
            page.click(link)
        saved.append(download.value.path().read_text(encoding="utf-8"))
    assert saved[0] == Path(paper.__file__).read_text(encoding="utf-8")
    assert nbformat.reads(saved[1], 4).cells[0].source.startswith("# Tutorial")


@pytest.mark.parametrize("width", [1366, 390])
def test_random_use_breaks_nothing(lesson, visit, rummage, width):
    rummage(visit(lesson, width), width, 60)
