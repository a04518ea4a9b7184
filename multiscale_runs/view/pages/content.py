"""Everything that the explorer can show, computed by the engine and packed as plain data.

This module describes each search. `classes` packs its graphs, `rows` the user's rows, and
`overlay` the curves. Places are in the unit square.
"""

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np

from multiscale_runs.analysis import inspection, wording
from multiscale_runs.analysis.study import Study
from multiscale_runs.analysis.subgraphs import Subgraph
from multiscale_runs.basics import Floats, listed, plural
from multiscale_runs.decision.report import Report
from multiscale_runs.engine import ONE, LimitError
from multiscale_runs.estimation.scene import scenes_of
from multiscale_runs.finding.report import FindReport
from multiscale_runs.nulls.null import simulate_null
from multiscale_runs.view import canvas
from multiscale_runs.view.pages import rows
from multiscale_runs.view.pages.classes import MAX_WORK, pack_classes
from multiscale_runs.view.pages.overlay import in_unit_square, overlay
from multiscale_runs.view.result import NO_FIND, is_no_find

STEPS = range(-2, 5)  # the thresholds on offer, in steps from the tested one
DISTINCT_RUNS = 3
NULL_CLOUDS = range(39, 200)
LACKING = "for the others, ask distinct_runs in Python"
QUICK = 20_000  # points. With more, no further cloud is simulated and no further run is sought.


def prepare(study: Study, report: Report | None, own: Subgraph | None) -> dict[str, object]:
    """The first search with all its classes, and each search that found a further curve."""
    answer = report.answer if report else None
    whole, image = answer.study if answer else study, canvas.picture(study)
    searches = [_search(study, report, whole, None, own)]
    for number, later in enumerate(report.further if report else []):
        if later.answer.found:
            searches.append(_search(later.answer.first.study, later, whole, number, None))
    needed = np.concatenate([search["points"]["row"] for search in searches])
    return {
        "searches": searches,
        "rows": rows.pack_rows(whole, answer, needed),
        "image": None if image is None else np.round((image + 3) * 42).astype(np.uint8),
        "aspect": float(np.divide(*scenes_of(study.cloud)[0].box[1::-1])),
        **(overlay(report) if report else {"curves": [], "network": [], "doubts": []}),
    }


def _search(
    study: Study, report: Report | None, whole: Study, further: int | None, own: Subgraph | None
) -> dict[str, Any]:
    """`further` is a later search's place in `Result.further`. It has its winning class alone."""
    every_class = further is None
    cloud, tested, deciding = study.cloud, study.settings.count_threshold, _deciding(study)
    step, steps = max(1, tested // 8), STEPS if deciding["name"] == "count" else [0]
    thresholds = [t for i in steps if (t := tested + i * step) >= 0]
    opening = study.class_at(None).strip_class
    keys = list(study.search.classes) if every_class else [opening.key]
    runs, sought = [study.search.run] if study.search.run else [], False
    # Each further run takes a new search, which seldom needs the class of one column.
    work = max((c.work(study.n) for c in study.settings.classes if c.columns > 1), default=0)
    # Beside the curves of `find`, the next best runs are a few stray points.
    wanted = every_class and not isinstance(report, FindReport)
    if wanted and study.n <= QUICK and work <= MAX_WORK:
        with contextlib.suppress(LimitError):  # the page says that it lacks them
            runs, sought = inspection.distinct_runs(study, DISTINCT_RUNS, None), True
    drawn = np.zeros(study.n, dtype=bool)  # each class marks the points of its strips
    classes = pack_classes(study, keys, thresholds, runs, drawn, own)
    image, ticks = canvas.picture(study), canvas.direction_ticks(study)
    if image is None:
        drawn[rows.sample(np.ones_like(drawn))] = True

    facts = report.facts() + report.cautions() if report else wording.overview(study)
    holds = ""
    if study.n < whole.n:
        holds = f"This search holds {study.n:,} of the {plural(whole.n, study.family.layout.noun)}"
        holds += ", since it leaves out those of the other fits."
        holds += " They are faded." if image is None else ""
    if len(cloud.names) > 2:
        facts.append(("Drawn", f"The shadow of the space on {listed(cloud.names[:2])}."))
    if not drawn.all() and image is None:
        facts.append(("Drawn", f"{drawn.sum():,} points: a sample, and all in the strips shown."))
    countable = drawn.all() and any(each.get("rule") for each in classes)
    return {
        **_verdict(report),
        "facts": facts,
        "holds": holds,
        "python": "analysis" if every_class else f"result.further[{further}].analysis",
        "threshold": tested,
        "names": canvas.axis_labels(study),
        "times": cloud.window.times,
        "ticks": [_axis(study, axis) for axis in (0, 1)],
        "points": {
            "number": np.flatnonzero(drawn),
            "row": whole.cloud.positions_of(cloud)[drawn],
            "grid": _grid(study) if countable else None,
            "total": study.n,
        },
        "directions": None if ticks is None else in_unit_square(study, ticks[drawn]),
        "deciding": deciding,
        "null": _null(report) if report else None,
        "classes": classes,
        "opening": keys.index(opening.key),
        "runs": [
            {
                "class": keys.index(opening.key_of(run[0])),
                "strips": [strip[len(opening.named_by) :] for strip in run],
            }
            for run in runs
        ],
        "lacking": "no further distinct run" if sought else LACKING * wanted,
        "shifts": [threshold - tested for threshold in thresholds],
        "fields": opening.index,
        "method": {name: getattr(study.method, name) for name in ("best", "whole", "measure")},
    }


def _verdict(report: Report | None) -> dict[str, object]:
    """The heading of the page. If there is no curve, it says so first."""
    if report is None:
        return {"headline": "Use detect or find for a verdict."}
    answer = report.answer
    first, it = answer.first, answer.study.family.finds
    headline = f"Verdict: {first.verdict}"
    if first.verdict != "curve":
        outcome = "is established" if report.shows_the_fit() else "found"
        where = " by the first search" if answer.found else ""
        headline = f"No {it} {outcome}{where}. {headline}"
    return {
        "headline": headline,
        "ruling": report.verdict(),
        "found": first.verdict == "curve",
        "traced": first.decided_by == "bayes_factor",
        "noFind": is_no_find(report) and NO_FIND,
    }


def _grid(study: Study) -> Floats:
    """The engine's own whole numbers for x and y; and a direction's slope over x and over y."""
    angle = np.pi * study.grid[:, 2:] / ONE
    return np.hstack([study.grid[:, :2], np.tan(angle), np.tan(np.pi / 2 - angle)])


def _axis(study: Study, axis: int) -> Floats:
    """The window's coordinate at even steps along a side of the unit square."""
    window, unit = study.cloud.window, np.zeros((257, len(study.cloud.names)))
    unit[:, axis] = np.linspace(0, 1, len(unit))
    return window.from_unit(unit)[:, axis]


def _deciding(study: Study) -> dict[str, object]:
    """The quantity that decides whether a full enough strip is significant, and its limit."""
    if criterion := study.method.criterion(study.class_at(None)):
        return {"name": criterion.name, "limit": criterion.limit, "needs": criterion.needs}
    return {"name": "count"}


def _null(report: Report) -> dict[str, object]:
    """The statistics of null clouds, for the page's histogram.

    They are the test's own. If the test needed none, a few are simulated, provided that is quick.
    """
    first = report.answer.first
    decision, study = first.decision, first.study
    used = decision.n_simulated if decision.pvalue_method == "monte_carlo" else 0
    quick = first.decided_by != "bayes_factor" and study.n <= QUICK and study.method.by_count
    clouds = min(used or NULL_CLOUDS[0] * quick, NULL_CLOUDS[-1], first.rule.effort.n_resamples)
    effort = replace(first.rule.effort, n_resamples=max(1, clouds))
    return {
        "statistics": simulate_null(first.null, effort) if clouds else [],
        "used": used,
        "pvalue": decision.pvalue,
        "observed": decision.statistic,
        "evidence": report.evidence(),
    }
