"""The answer of `find`: each curve in its own colour, and the nodes of their network."""

from itertools import cycle

import numpy as np

from multiscale_runs.decision.answer import Answer
from multiscale_runs.view.canvas import BLUE, INK, ORANGE, SKY, VERMILION, Canvas

# The rest of Okabe and Ito's palette, and then some of Tol's, which is made for the same readers.
COLOURS = (BLUE, VERMILION, "#009E73", "#CC79A7", ORANGE, SKY, "#882255", "#999933", "#332288")
MARKERS = {"corner": "s", "junction": "o", "crossing": "X"}
MOST_IN_LEGEND = 8


def draw_curves(drawing: Canvas, answer: Answer) -> None:
    """Each curve with its points, and then the links and the nodes where they meet."""
    from matplotlib.collections import LineCollection

    study, found, labels = drawing.study, answer.found, answer.numbers
    size = float(np.clip(12_000 / study.n, 1, 30))
    for (number, each), colour in zip(enumerate(found), cycle(COLOURS)):
        drawing.scatter(study.cloud.as_dots(labels == number), size, colour, zorder=4)
        name = f"{study.family.finds} {number}" if number < MOST_IN_LEGEND else "_"
        drawing.curve(each.fit, name, colour)

    # An edge's path runs on from its curve to its nodes. A link across a seam is left out.
    window, paths = study.cloud.window, [edge["path"] for edge in answer.network.edges.values()]
    ends = [window.unwrap(np.array(end)) for path in paths for end in (path[:2], path[-2:])]
    links = [end[:, drawing.plane] for end in ends if np.ptp(end[:, 0]) < window.extent[0] / 2]
    drawing.ax.add_collection(LineCollection(links, colors=INK, linewidths=1, zorder=4.8))

    nodes = answer.network.nodes.values()
    for kind, marker in MARKERS.items():
        if places := [node["pos"] for node in nodes if node["kind"] == kind]:
            x, y = window.unwrap(np.array(places))[:, drawing.plane].T
            drawing.ax.plot(x, y, marker, mfc="white", mec=INK, ms=7, zorder=6, label=kind)
