"""Lines, each an array of shape (vertices, dimensions). A closed one repeats its first vertex."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from multiscale_runs.basics import TINY, Floats, Ints


class Projection(NamedTuple):
    """Where the points near a line are, seen from it."""

    rows: Ints  # which points they are
    along: Floats  # the distance from its start; below 0 or above its length beyond an end
    squares: Floats  # the squared distance at right angles to it


def norms(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("...d,...d", vectors, vectors))


def unit_vectors(vectors: Floats) -> Floats:
    return vectors / np.maximum(norms(vectors), TINY)[..., np.newaxis]


def distances(line: Floats) -> Floats:
    """The length of a line up to each of its vertices."""
    return np.concatenate([[0], norms(line[1:] - line[:-1]).cumsum()])


def length_of(line: Floats) -> float:
    return float(distances(line)[-1])


def segments_at(way: Floats, along: Floats) -> tuple[Ints, Floats]:
    """For vertices at the distances `way`: the segment at each distance, and how far through it."""
    segment = np.searchsorted(way[1:-1], along)
    return segment, (along - way[segment]) / np.maximum(way[segment + 1] - way[segment], TINY)


def places_at(line: Floats, along: ArrayLike) -> Floats:
    """The places at some distances from the start. Beyond an end the line goes straight on.

    >>> places_at(np.array([[0, 0], [3, 0], [3, 1]]), [-1, 2, 3.5]).tolist()
    [[-1.0, 0.0], [2.0, 0.0], [3.0, 0.5]]
    """
    segment, part = segments_at(distances(line), np.asarray(along, float))
    return line[segment] + part[..., np.newaxis] * (line[segment + 1] - line[segment])


def evenly(line: Floats, vertices: int) -> Floats:
    return places_at(line, np.linspace(0, length_of(line), vertices))


def stretch_of(line: Floats, start: float, stop: float) -> Floats:
    """The part between two distances from the start, with the vertices that it has."""
    way = distances(line)
    return places_at(line, [start, *way[(way > start) & (way < stop)], stop])


def divided(stops: ArrayLike, spacing: float) -> tuple[Floats, Ints]:
    """Distances about `spacing` apart that include the `stops`, and where those are among them.

    >>> [each.tolist() for each in divided([0, 2, 3.2], 1)]
    [[0.0, 1.0, 2.0, 3.2], [0, 2, 3]]
    """
    stops = np.asarray(stops, float)
    steps = np.maximum(1, np.round(np.diff(stops) / spacing)).astype(int)
    numbers = np.concatenate([[0], steps.cumsum()])
    return np.interp(np.arange(numbers[-1] + 1), numbers, stops), numbers


def project(points: Floats, line: Floats, reach: float, closed: bool = False) -> Projection:
    """The points within about `reach` of a line whose segments are about equally long."""
    way, sides = distances(line), line[1:] - line[:-1]
    lengths, reach = np.diff(way), reach + way[-1] / len(sides)
    boxed = (points > line.min(axis=0) - reach) & (points < line.max(axis=0) + reach)
    rows = np.flatnonzero(boxed.all(axis=1))
    nearest = cKDTree(line[:-1] + sides / 2).query(points[rows], distance_upper_bound=reach)[1]
    rows, segment = rows[nearest < len(sides)], nearest[nearest < len(sides)]

    # A point may lie far ahead of its segment only at an end. Outside a corner it is off the line.
    least, most = np.zeros(len(sides)), lengths.copy()
    if not closed:
        least[0], most[-1] = -np.inf, np.inf
    away, tangents = points[rows] - line[segment], unit_vectors(sides)[segment]
    ahead = np.einsum("pd,pd->p", away, tangents).clip(least[segment], most[segment])
    off = away - ahead[:, np.newaxis] * tangents
    return Projection(rows, way[segment] + ahead, np.einsum("pd,pd->p", off, off))
