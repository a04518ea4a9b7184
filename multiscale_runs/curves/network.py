"""Join the curves into a graph, at their ends, corners, junctions and crossings.

1. Put a *mark* at each end and corner, and wherever two lines touch. For this, each line is
   prolonged a little, since a fitted curve stops at its last point and not at the junction.
2. Merge the marks that are close together on one curve into one *stop*. Stops whose marks touch
   form one node.
3. Give each curve an edge from each of its stops to the next. So the edges cover the whole curve.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.basics import Floats
from multiscale_runs.curves import lines
from multiscale_runs.curves.changes import turns_at
from multiscale_runs.curves.curve import Curve

TOUCHING = 1.5  # two lines touch where they are within 1.5(σ₁ + σ₂) of each other
OVERSHOOT = 4  # an end is prolonged by 4 resolutions; a gap exceeds 4 mean gaps once in e⁴ = 55
LEAST_TURN = math.radians(25)  # a fitted corner that turns by less than this gets no node
SAMPLES = 2000  # the number of places on a line at which its distance from another is measured


class Mark(NamedTuple):
    """A place on a curve: the curve's number, and an arc length along it."""

    curve: int
    along: float


def network_of(curves: Sequence[Curve]) -> nx.MultiGraph[int]:
    """Build the graph of some curves.

    A node has a position `pos` and a `kind`. An edge is the part of the curve number `curve`
    between the arc lengths `start` and `stop`. Its `path` is that part of the line, continued to
    the positions of the two nodes. On a closed curve, `stop` exceeds L if the edge passes the
    start.
    """
    pairs = combinations_with_replacement(range(len(curves)), 2)
    touches = [touch for pair in pairs for touch in _touches(curves, *pair)]
    marks = {mark for *two, _ in touches for mark in two}
    stop_of = {
        Mark(number, along): Mark(number, stop)
        for number, curve in enumerate(curves)
        for along, stop in _stops(curve, [mark.along for mark in marks if mark.curve == number])
    }
    same: nx.Graph[Mark] = nx.Graph()  # an edge says that two stops are one node
    same.add_nodes_from(stop_of.values())
    meetings = defaultdict(list)
    for one, other, place in touches:
        same.add_edge(stop_of[one], stop_of[other])
        meetings[stop_of[one]].append(place)

    network: nx.MultiGraph[int] = nx.MultiGraph()
    node_of: dict[Mark, int] = {}
    for node, stops in enumerate(sorted(map(sorted, nx.connected_components(same)))):
        # Where two lines meet is known better than where one of them ends.
        places = [place for stop in stops for place in meetings[stop]]
        places = places or [lines.places_at(curves[stops[0].curve].line, stops[0].along)]
        network.add_node(node, pos=np.mean(places, axis=0), kind=_kind(curves, stops))
        node_of |= dict.fromkeys(stops, node)

    for number, curve in enumerate(curves):
        on_it = sorted((stop.along, node) for stop, node in node_of.items() if stop.curve == number)
        line = np.vstack([curve.line, curve.line[1:]]) if curve.closed else curve.line
        round_again = [(on_it[0][0] + curve.length, on_it[0][1])] * curve.closed
        for (start, first), (stop, last) in pairwise(on_it + round_again):
            ends = network.nodes[first]["pos"], network.nodes[last]["pos"]
            path = np.vstack([ends[0], lines.part_between(line, start, stop), ends[1]])
            network.add_edge(first, last, curve=number, start=start, stop=stop, path=path)
    return network


def _touches(curves: Sequence[Curve], i: int, j: int) -> Iterator[tuple[Mark, Mark, Floats]]:
    """Yield the closest approach in each interval over which curves i and j touch.

    Each item has the mark on curve i, the mark on curve j, and the place midway between them. With
    i = j, it finds where a curve touches itself.
    """
    from scipy.ndimage import label, minimum_position

    one, other = curves[i], curves[j]
    (along, spots), (its_along, its_spots) = _prolonged(one, other), _prolonged(other, one)
    reach = TOUCHING * (one.scatter + other.scatter) + np.ptp(along[:2]) + np.ptp(its_along[:2])
    close = cKDTree(spots).sparse_distance_matrix(cKDTree(its_spots), reach, output_type="ndarray")
    if i == j:  # places that are close in arc length are neighbours, and not a crossing
        arc_between = its_along[close["j"]] - along[close["i"]]
        if one.closed:
            arc_between = np.minimum(arc_between, one.length - arc_between)
        close = close[arc_between > 4 * max(OVERSHOOT * one.resolution, reach)]

    apart, nearest = np.full(SAMPLES, np.inf), np.zeros(SAMPLES, dtype=int)
    close = close[np.argsort(-close["v"])]  # so that the nearest is written last
    apart[close["i"]], nearest[close["i"]] = close["v"], close["j"]
    contacts, count = label(np.isfinite(apart))
    for (spot,) in minimum_position(apart, contacts, range(1, count + 1)) if count else ():
        yield (
            Mark(i, float(along[spot].clip(0, one.length))),
            Mark(j, float(its_along[nearest[spot]].clip(0, other.length))),
            (spots[spot] + its_spots[nearest[spot]]) / 2,
        )


def _prolonged(curve: Curve, towards: Curve) -> tuple[Floats, Floats]:
    """Sample a line that is prolonged at both ends. Return the arc lengths and the coordinates."""
    more = 0 if curve.closed else OVERSHOOT * (curve.resolution + towards.scatter)
    along = np.linspace(-more, curve.length + more, SAMPLES)
    return along, lines.places_at(curve.line, along)


def _stops(curve: Curve, meetings: list[float]) -> Iterator[tuple[float, float]]:
    """Yield the arc length of each mark on a curve, with the arc length of its stop.

    `meetings` are the marks at which it touches a curve. A loop without marks gets one stop at 0.
    """
    length, close = curve.length, min(OVERSHOOT * curve.resolution, curve.length / 4)
    corners = curve.arc_lengths[list(curve.corners)]
    marks = np.sort([*meetings, *corners[turns_at(curve, corners, close) > LEAST_TURN]])
    if not curve.closed:
        yield from ((mark, 0.0) for mark in (0.0, *marks[marks < close]))
        yield from ((mark, length) for mark in (length, *marks[marks > length - close]))
        marks = marks[(marks >= close) & (marks <= length - close)]
    elif len(marks) == 0:
        yield 0.0, 0.0
    groups = np.split(marks, np.flatnonzero(np.diff(marks) >= close) + 1) if len(marks) else []
    if curve.closed and len(groups) > 1 and marks[0] + length - marks[-1] < close:
        groups[0] = np.append(groups[0], groups.pop())
    for group in groups:
        yield from ((mark, float(group[0])) for mark in group)


def _kind(curves: Sequence[Curve], stops: list[Mark]) -> str:
    """Classify a node by the numbers of curves that end at it and that pass through it."""
    curve, is_first = curves[stops[0].curve], stops[0].along == 0
    ending = sum(not curves[n].closed and along in (0, curves[n].length) for n, along in stops)
    passing = len(stops) - ending
    if (ending, passing) == (1, 0):
        return "end"
    if ending + 2 * passing == 2:
        return "loop" if curve.closed and is_first and 0 not in curve.corners else "corner"
    return "junction" if ending else "crossing"
