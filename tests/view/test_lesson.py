"""The lesson, and the test in JavaScript that it runs."""

import re

import pytest
from support import command

import multiscale_runs as msr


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


def test_a_curve_makes_a_run_and_the_threshold_makes_a_giant(lesson, visit):
    page = visit(lesson)
    for planted, lengths in [("0", "[12]"), ("200", r"([4-9]|\d\d)")]:
        page.fill("#planted", planted)
        assert wait_for(page, "#found", rf"With {planted} points on the curve, L = {lengths}\b")
    parts = []
    for threshold in ("14", "4"):
        page.fill("#threshold", threshold)
        found = wait_for(page, "#linked", rf"N\* = {threshold}:.*part has ([\d,]+),")
        parts.append(int(found[1].replace(",", "")))
    assert parts[1] > 10 * parts[0]


@pytest.mark.parametrize("width", [1366, 390])
def test_random_use_breaks_nothing(lesson, visit, rummage, width):
    rummage(visit(lesson, width), width, 100)
