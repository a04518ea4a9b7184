"""What the explorer draws over every search: the curves, their points and their network."""

from dataclasses import replace
from itertools import cycle

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats
from multiscale_runs.decision.report import Report
from multiscale_runs.view import canvas
from multiscale_runs.view.curves import COLOURS, MARKERS
from multiscale_runs.view.result import is_no_find

MOST_MEMBERS = 5000  # of one curve, that are drawn


def in_unit_square(study: Study, places: Floats) -> Floats:
    """Map places of shape (..., coordinates) to the unit square, by their first two."""
    window = study.cloud.window
    return replace(window, bounds=window.bounds[:4]).to_unit(places[..., :2]).round(5)


def overlay(report: Report) -> dict[str, object]:
    """Pack the curves and the nodes of their network.

    A rejection that is in doubt has a fitted curve too, but no points are labelled as its own.
    """
    answer = report.answer
    study, labels = answer.study, answer.numbers
    doubted = [answer.first] if not answer.found and not is_no_find(report) else []
    curves = []
    for (number, each), colour in zip(enumerate(answer.found or doubted), cycle(COLOURS)):
        members = study.cloud.unit[study.cloud.as_dots(labels == number), :2]
        sections = [
            {
                "line": in_unit_square(study, line),
                "band": None if band is None else in_unit_square(study, band),
            }
            for line, band in canvas.curve_sections(study, each.fit)
        ]
        shown = members[:: len(members) // MOST_MEMBERS + 1].round(5)
        name = f"possible {study.family.finds}" if doubted else f"{study.family.finds} {number}"
        curves.append({"name": name, "sections": sections, "members": shown, "colour": colour})
    joints = [
        {
            "kind": node["kind"],
            "place": in_unit_square(study, study.cloud.window.unwrap(np.array([node["pos"]])))[0],
        }
        for node in answer.network.nodes.values()
        if node["kind"] in MARKERS
    ]
    return {"curves": curves, "network": joints}
