"""Wherever the page and Python answer one question, they give one answer."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest

import multiscale_runs as msr
from multiscale_runs.analysis.analysis import study_of
from multiscale_runs.view.pages import classes, content

SCENES = {  # the curve, and the options. Each scene has its own seed.
    "longest": ("bow", {"count_threshold": 5}),
    "heaviest": ("bow", {"method": "heaviest", "depth": 7}),
    "evidence": ("bow", {"method": "evidence", "depth": 5}),
    "local": ("bow", {"method": "heaviest", "background": "local", "depth": 6}),
    "corners": ("circle", {"family": "planar", "count_threshold": 5}),
    "as find": (
        "circle",
        {"family": "planar", "method": "evidence", "background": "local", "depth": 5},
    ),
    "uneven": ("bow", {"background": lambda x, y: 0.2 + x}),
    "parabolic": ("bow", {"family": "parabolic", "max_slope": 1}),
    "rough": ("bow", {"family": "rough"}),
    "oriented": ("bow", {"family": "oriented"}),
}
# In these, a run stops where the fullest continuation is not the nearest miss.
BRIGHT = msr.simulate.filament(200, "line", on_curve=80, span=(0, 0.5), rng=1)
FAINT = msr.simulate.filament(200, "bow", on_curve=40, span=(0.25, 0.7), rng=4)
SLOPING = msr.simulate.filament(200, "bow", on_curve=40, span=(0.25, 0.7), rng=2)
ROWS = """() => [...document.querySelector("#answer table").tBodies[0].rows]
    .map((row) => [...row.cells].map((cell) => cell.textContent))"""
LISTED = "asked.listed.map(({strip, status}) => [strip.index, strip.count, status])"


def gapped(curve, seed, *, directed=False):
    """A curve with a gap in the middle, among uniform points."""
    rows = msr.simulate.filament(140, curve, on_curve=70, directed=directed, rng=seed)
    return rows.loc[abs(rows.x - 0.55) > 0.1, ["x", "y", "angle"][: 2 + directed]]


@pytest.fixture(scope="module")
def context(browser):
    context = browser.new_context(offline=True)
    yield context
    context.close()


@pytest.fixture(scope="module", params=SCENES)
def scene(request, context, tmp_path_factory):
    curve, options = SCENES[request.param]
    seed = list(SCENES).index(request.param)
    analysis = msr.analyze(gapped(curve, seed, directed=request.param == "oriented"), **options)
    with pytest.MonkeyPatch.context() as patch:  # lower thresholds and coarse classes are slow
        patch.setattr(content, "STEPS", [0])
        patch.setattr(classes, "MAX_WORK", 50_000)
        msr.view.explore(analysis).save(path := tmp_path_factory.mktemp("scene") / "page.html")
    page, errors = context.new_page(), []
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.goto(path.as_uri())
    yield page, analysis
    page.close()
    assert errors == []


def indices(page, strips):
    """Strips of Python, as the page names them: without their class."""
    fields = page.evaluate("data.fields")
    rows = strips if isinstance(strips, pd.DataFrame) else pd.DataFrame(strips)
    return rows[fields].to_numpy().tolist() if len(rows) else []


def test_the_search_ends_on_the_best_run_of_every_class(scene):
    page, analysis = scene
    paths = page.evaluate("""data.classes.map((_, i) => {
        change({class: i, run: null});
        if (!now?.run.length) return [];
        stepSearch(Infinity);
        return [searchSoFar(now).path.map((strip) => strip.index), $("search").textContent];
    })""")
    assert any(paths)
    for key, found in zip(analysis.classes, paths, strict=True):
        if found:
            assert found[0] == indices(page, analysis.longest_run(key))
            # The page's own totals lead to that run, unless that is cut short of a repeat.
            assert "although" not in found[1] or "leg" in analysis.longest_run()[0]._fields


def test_the_next_best_runs_are_the_distinct_ones(scene):
    page, analysis = scene
    runs = analysis.distinct_runs(3)
    assert page.evaluate("data.runs.length") == len(runs)
    for number, run in enumerate(runs):
        page.select_option("#runs", str(number))
        assert page.evaluate("now.run.map((strip) => [...now.name, ...strip.index])") == [
            list(strip) for strip in run
        ]


def test_at_an_end_the_picture_marks_the_strips_that_python_names(scene):
    page, analysis = scene
    page.evaluate("showRun(0)")
    words = " ".join(analysis.explain_run().split())
    reasons = re.split(r" It (?:starts|stops) at .*?\): ", words)[1:]
    for button, reason in zip(("start", "stop"), reasons, strict=True):
        page.evaluate(f"$('{button}').click()")
        assert page.inner_text("#answer p >> nth=0") == reason[0].upper() + reason[1:]
        strips = re.findall(r"\w\((\w+=.*?)\)", reason)
        named = [list(map(int, re.findall(r"=(-?\d+)", strip))) for strip in strips]
        assert page.evaluate("marked().map((strip) => [...now.name, ...strip.index])") == named


def test_any_strip_has_pythons_neighbours_counts_and_causes(scene):
    """From a strip of the run, and then on from the emptiest of its neighbours."""
    page, analysis = scene
    page.evaluate("showRun(0)")
    run, checked = analysis.longest_run(), 0
    for side, strip in ((0, run[-1]), (1, run[(len(run) - 1) // 2])):
        for _ in range(2):
            wanted = (analysis.continuations if side else analysis.predecessors)(strip)
            [index] = indices(page, pd.DataFrame([strip]))
            page.evaluate(f"showSide(stripAt(now, {index}), {side})")
            rows = zip(indices(page, wanted), wanted["count"], wanted.status, strict=True)
            assert page.evaluate(LISTED) == list(map(list, rows))
            checked += len(wanted)
            if wanted.empty:
                break
            strip = wanted.iloc[wanted["count"].idxmin()]
            causes = page.evaluate("asked.listed.map(({strip}) => aboutCause(now, strip))")
            for cause, status in zip(causes, wanted.status, strict=True):
                assert ("not significant" in cause) == (status not in ("significant", "too far"))
                assert ("But its contrast" in cause) == (status == "like its flanks")
                assert ("But its share" in cause) == (status == "too small a share")
            strip = run[0]._make(int(strip[field]) for field in run[0]._fields)
    assert checked > 0


def test_a_place_in_the_gap_lists_the_strips_that_cover_it(scene):
    page, analysis = scene
    page.evaluate("showRun(0); ask({place: [0.551, 0.499]})")
    listed, name = page.evaluate(LISTED), page.evaluate("now.name")
    assert f"lies in {len(listed):,} strips" in page.inner_text("#answer")
    assert page.evaluate("asked.listed.every(({strip}) => holds(strip.outline, state.place))") or (
        "l3" in page.evaluate("data.fields")  # a parabola is drawn in straight pieces
    )
    graph = analysis.graph()
    for index, count, status in listed[:: len(listed) // 20 + 1]:
        assert count == len(analysis.members((*name, *index)))
        assert (status == "significant") == ((*name, *index) in graph)

    # None is missing: a point at that place would lie in no other strip.
    if analysis.graph().graph["family"] in ("graph", "planar", "rough"):
        strips = study_of(analysis).class_at(None).strip_class
        spans = {
            "leg": range(4),
            "k": range(strips.columns),
            "l1": range(strips.heights),
            "l2": range(-strips.steepest, strips.steepest + 1),
        }
        every = np.array(list(product(*(spans[field] for field in strips.index))))
        point = np.floor(np.array([[0.551, 0.499]]) * 2**32).astype(np.int64)
        held = strips.holds(strips.node(*name, *every.T), point)
        assert sorted(index for index, *_ in listed) == every[held].tolist()


def test_a_click_in_a_gap_leads_along_strips_that_are_not_significant(visit, monkeypatch):
    monkeypatch.setattr(content, "STEPS", [0, 1])
    analysis = msr.analyze(gapped("line", 0), depth=7, count_threshold=9)
    msr.view.explore(analysis).save("gap.html")
    page, j = visit("gap.html"), analysis.longest_run()[0].j
    page.fill("#shift", "1")
    higher = analysis.with_threshold(10)
    page.select_option("#mode", "places")
    page.click("#cloud")
    page.click("#answer td button >> nth=50")
    strip = (j, *map(int, page.inner_text("[aria-current=true] button").split(", ")))
    count = len(higher.members(strip))
    assert re.match(
        f"It holds {count} points? and needs 11, so it is not", page.inner_text("#cause")
    )
    page.click("text=What could come before it?")
    wanted = higher.predecessors(strip)[:100]
    assert len(wanted) > 0
    assert [(int(row[1]), row[3]) for row in page.evaluate(ROWS)] == list(
        zip(wanted["count"], wanted.status, strict=True)
    )


@pytest.mark.parametrize(
    ("rows", "options", "deciding"),
    [
        (BRIGHT, {"method": "evidence", "depth": 6}, "share"),
        (FAINT, {"background": "local"}, "contrast"),
        (SLOPING, {"background": lambda x, y: 0.02 + y**4}, "count"),
    ],
)
def test_the_nearest_miss_is_nearest_in_what_decides(visit, monkeypatch, rows, options, deciding):
    monkeypatch.setattr(content, "STEPS", [0])
    monkeypatch.setattr(classes, "MAX_WORK", 200_000)
    analysis, not_the_fullest = msr.analyze(rows[["x", "y"]], **options), 0
    msr.view.explore(analysis).save("miss.html")
    page = visit("miss.html")
    for number, j in enumerate(analysis.classes):
        page.select_option("#classes", str(number))
        if not page.evaluate("now?.run.length"):
            continue
        run = analysis.longest_run(j)
        near = analysis.continuations(run[-1]).query("status != 'too far'")
        if near.empty or (near.status == "significant").any():
            continue
        enough = near[near["count"] > near.threshold]
        merit = enough[deciding] if len(enough) else near["count"] - near.threshold
        best = run[0]._make(near.loc[merit.idxmax(), list(run[0]._fields)].astype(int).tolist())
        assert f"{best}, holds" in " ".join(analysis.explain_run(j).split())
        page.click("#stop")
        assert f"{best}, holds" in page.inner_text("#answer")
        assert page.evaluate("[...now.name, ...marked()[0].index]") == list(best)
        not_the_fullest += merit.idxmax() != 0
    assert not_the_fullest > 0
