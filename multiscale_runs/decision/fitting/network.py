"""The curves, joined at their ends, corners, junctions and crossings.

1. Mark each curve's ends and corners, and the places where two curves meet. An end is drawn
   straight on a little for that, since a curve stops at the band that an earlier one left empty.
2. Marks that meet, or that lie close together on one curve, are one node.
3. Each curve gives an edge from each of its nodes to the next.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, groupby, pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from multiscale_runs.basics import Floats
from multiscale_runs.decision.fitting import lines
from multiscale_runs.decision.fitting.curve import Curve

DRAWN_ON = 1.5  # pieces, beyond the other curve's band
TOUCHING = 1.5  # lines meet if they are within so many times the sum of their scatters


class Mark(NamedTuple):
    curve: int
    along: float
    place: tuple[float, ...]
    meeting: bool = False


def network_of(curves: Sequence[Curve]) -> nx.MultiGraph[int]:
    """Nodes have `pos` and `kind`; edges have `curve`, `length` and `path`, in the user's units."""
    numbered = {number: curve for number, curve in enumerate(curves) if curve.mixture}
    same: nx.Graph[Mark] = nx.Graph()  # an edge says that two marks are one node
    for number, curve in numbered.items():
        same.add_nodes_from(_own_marks(number, curve))
    for pair in combinations_with_replacement(numbered.items(), 2):
        same.add_edges_from(_meetings(*pair))
    on_curve = {n: list(marks) for n, marks in groupby(sorted(same), lambda mark: mark.curve)}
    for number, marks in on_curve.items():
        same.add_edges_from(_close_together(marks, curves[number]))

    groups = sorted(map(sorted, nx.connected_components(same)))
    node_of = {mark: node for node, marks in enumerate(groups) for mark in marks}
    places = [_place(marks) for marks in groups]
    network: nx.MultiGraph[int] = nx.MultiGraph()
    for node, marks in enumerate(groups):
        network.add_node(node, pos=_in_users_units(curves[marks[0].curve], places[node][None])[0])
    for number, marks in on_curve.items():
        curve = curves[number]
        for first, last, stretch in _stretches(marks, curve, node_of):
            path = np.vstack([places[first], stretch[1:-1], places[last]])
            length = lines.length_of(curve.window.from_unit(path / curve.clearing.scale))
            way = _in_users_units(curve, path)
            network.add_edge(first, last, curve=number, length=length, path=way)
    nx.set_node_attributes(network, {node: _kind(network, node) for node in network}, "kind")
    return network


def _own_marks(number: int, curve: Curve) -> list[Mark]:
    """A loop without a corner still needs one node."""
    way, last = lines.distances(_line(curve)), len(_line(curve)) - 1
    vertices = (curve.corners or (0,)) if curve.closed else (0, *curve.corners, last)
    return [Mark(number, way[vertex], tuple(_line(curve)[vertex])) for vertex in vertices]


def _meetings(one: tuple[int, Curve], other: tuple[int, Curve]) -> Iterator[tuple[Mark, Mark]]:
    """Wherever two lines touch, the place on each that is nearest to the other."""
    from scipy.ndimage import label, minimum_position

    (number, curve), (its_number, it) = one, other
    if curve.window != it.window:  # one of them crosses the seam of the other's map
        return
    (spots, along), (its_spots, its_along) = _drawn_on(curve, it), _drawn_on(it, curve)
    steps = along[1] - along[0] + its_along[1] - its_along[0]
    touching = TOUCHING * (curve.scatter + it.scatter) + steps
    if curve is it:  # it meets itself only after it has been some way round
        way_round = np.subtract.outer(along, along).T
        if curve.closed:
            way_round = np.minimum(way_round, along[-1] - way_round)
        between = np.where(way_round > 4 * max(curve.piece, touching), cdist(spots, spots), np.inf)
        apart, nearest = between.min(axis=1), between.argmin(axis=1)
    else:
        apart, nearest = cKDTree(its_spots).query(spots)
    stretches, count = label(apart < touching)
    for (spot,) in minimum_position(apart, stretches, range(1, count + 1)) if count else ():
        place = tuple((spots[spot] + its_spots[nearest[spot]]) / 2)
        yield (
            Mark(number, _on(curve, along[spot]), place, meeting=True),
            Mark(its_number, _on(it, its_along[nearest[spot]]), place, meeting=True),
        )


def _drawn_on(curve: Curve, towards: Curve) -> tuple[Floats, Floats]:
    """Spots on a curve's line, made longer at both ends, and how far along the curve each is."""
    line, more = _line(curve), 0.0
    if not curve.closed:
        more = towards.clearing.radius + DRAWN_ON * curve.piece
        start, end = (
            way[-1] + more * lines.heading_at_end(way, curve.piece) for way in (line[::-1], line)
        )
        line = np.vstack([start, line, end])
    along = np.linspace(0, lines.length_of(line), lines.FINE)
    return lines.places_at(line, along), along - more


def _on(curve: Curve, along: float) -> float:
    return float(np.clip(along, 0, lines.length_of(_line(curve))))


def _close_together(marks: list[Mark], curve: Curve) -> Iterator[tuple[Mark, Mark]]:
    """Nothing shorter than a piece can be told to be a stretch of the curve."""
    length = lines.length_of(_line(curve))
    shortest = min(curve.piece, length / 4)
    yield from ((a, b) for a, b in pairwise(marks) if b.along - a.along < shortest)
    if curve.closed and length - marks[-1].along + marks[0].along < shortest:
        yield marks[0], marks[-1]


def _place(marks: list[Mark]) -> Floats:
    """Where two lines meet is known better than where one of them ends."""
    meetings = [mark for mark in marks if mark.meeting]
    return np.mean([mark.place for mark in meetings or marks], axis=0)


def _stretches(
    marks: list[Mark], curve: Curve, node_of: dict[Mark, int]
) -> Iterator[tuple[int, int, Floats]]:
    """The nodes at both ends of each edge of a curve, and its line between them."""
    line, length = _line(curve), lines.length_of(_line(curve))
    stops = [(node_of[mark], mark.along) for mark in marks]
    if curve.closed:
        line = np.vstack([line, line[1:]])
        stops.append((stops[0][0], stops[0][1] + length))
    for (first, start), (last, stop) in pairwise(stops):
        if first != last or stop - start > length / 2:
            yield first, last, lines.stretch_of(line, start, stop)


def _kind(network: nx.MultiGraph[int], node: int) -> str:
    """What a node is, by the curves that end at it or pass through it."""
    degree = network.degree[node]
    curves = [edge["curve"] for *_, edge in network.edges(node, data=True)]
    if degree == 1:
        return "end"
    if degree == 2:
        return "loop" if len(curves) == 1 else "corner"
    passing = sum(curves.count(curve) == 2 for curve in set(curves))
    return "crossing" if passing >= 2 and degree == 2 * passing else "junction"


def _line(curve: Curve) -> Floats:
    """In the fit's own units, as its scatter and its pieces are."""
    return curve.line * curve.clearing.scale


def _in_users_units(curve: Curve, places: Floats) -> list[tuple[float, ...]]:
    unit = (places / curve.clearing.scale).clip(0, 1)
    return list(map(tuple, curve.window.wrap(curve.window.from_unit(unit)).tolist()))
