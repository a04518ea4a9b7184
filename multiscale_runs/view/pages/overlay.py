"""What the explorer draws over every search: the curves, their network and the doubts."""

from dataclasses import replace
from itertools import cycle

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats
from multiscale_runs.curves.lines import to_the_left
from multiscale_runs.decision.report import Report
from multiscale_runs.estimation.estimate import Estimate
from multiscale_runs.view import canvas
from multiscale_runs.view.curves import COLOURS, MARKERS
from multiscale_runs.view.result import is_no_find


def in_unit_square(study: Study, places: Floats) -> Floats:
    """Map places of shape (..., coordinates) to the unit square, by their first two."""
    window = study.cloud.window
    return replace(window, bounds=window.bounds[:4]).to_unit(places[..., :2]).round(5)


def _sections(study: Study, fit: Estimate) -> list[dict[str, object]]:
    """A fit's line and 95% band. In an image, its `sides` lie one width σ from it, as well."""
    sections: list[dict[str, object]] = []
    for line, band in canvas.curve_sections(study, fit):
        sides = []
        if study.family.layout.raster and fit.width and len(line) > 1:
            across = fit.width * to_the_left(np.gradient(line, axis=0))
            sides = [in_unit_square(study, line + way * across) for way in (-1, 1)]
        outline = None if band is None else in_unit_square(study, band)
        sections.append({"line": in_unit_square(study, line), "band": outline, "sides": sides})
    return sections


def overlay(report: Report) -> dict[str, object]:
    """Pack the curves, the nodes of their network, and the lines and stars that warnings name.

    A rejection that is in doubt has a fitted curve too, but no points are labelled as its own.
    """
    answer = report.answer
    study, it = answer.study, answer.study.family.finds
    doubted = [answer.first] if not answer.found and not is_no_find(report) else []
    curves = [
        {
            "name": f"possible {it}" if doubted else f"{it} {number}",
            "sections": _sections(study, each.fit),
            "rows": int(np.sum(answer.numbers == number)),
            "colour": colour,
        }
        for (number, each), colour in zip(enumerate(answer.found or doubted), cycle(COLOURS))
    ]
    doubts = [
        {
            "sections": [] if each in doubted else _sections(study, each.fit),
            "stars": [
                in_unit_square(study, np.array([sign.facts["x"], sign.facts["y"]]))
                for sign in each.doubts
                if sign.kind == "spike"
            ],
        }
        for each in answer.outcomes
        if each.decision.reject and each.warnings
    ]
    joints = [
        {
            "kind": node["kind"],
            "place": in_unit_square(study, study.cloud.window.unwrap(np.array([node["pos"]])))[0],
        }
        for node in answer.network.nodes.values()
        if node["kind"] in MARKERS
    ]
    return {"curves": curves, "network": joints, "doubts": doubts}
