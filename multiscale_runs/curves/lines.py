"""The geometry of polylines, which we call lines.

A line is an array of shape (vertices, d). A closed line repeats its first vertex at the end. An
argument called `along` holds arc lengths, which are measured from the first vertex.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from multiscale_runs.basics import TINY, Floats, Ints


class Projection(NamedTuple):
    """The coordinates (t, r²) of the points near a line. Each array has one entry per point."""

    rows: Ints  # the point's row in the array of all points
    along: Floats  # its arc length t, which is below 0 or above L if it lies beyond an end
    squares: Floats  # its squared distance r² from the line


def norms(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("...d,...d", vectors, vectors))


def unit_vectors(vectors: Floats) -> Floats:
    return vectors / np.maximum(norms(vectors), TINY)[..., np.newaxis]


def to_the_left(tangents: Floats) -> Floats:
    """The unit normals on the left of some tangents in the plane. Both have shape (k, 2)."""
    return unit_vectors(tangents)[:, ::-1] * [-1, 1]


def distances(line: Floats) -> Floats:
    """The arc length at each vertex."""
    return np.concatenate([[0], norms(line[1:] - line[:-1]).cumsum()])


def length_of(line: Floats) -> float:
    return float(distances(line)[-1])


def segments_at(arc_lengths: Floats, along: Floats) -> tuple[Ints, Floats]:
    """For each arc length in `along`, return its segment and the fraction of that which it passes.

    `arc_lengths` are those of the vertices.
    """
    segment = np.searchsorted(arc_lengths[1:-1], along)
    start, stop = arc_lengths[segment], arc_lengths[segment + 1]
    return segment, (along - start) / np.maximum(stop - start, TINY)


def places_at(line: Floats, along: ArrayLike) -> Floats:
    """The coordinates at some arc lengths. Beyond an end, the line is continued straight on.

    >>> places_at(np.array([[0, 0], [3, 0], [3, 1]]), [-1, 2, 3.5]).tolist()
    [[-1.0, 0.0], [2.0, 0.0], [3.0, 0.5]]
    """
    segment, part = segments_at(distances(line), np.asarray(along, float))
    return line[segment] + part[..., np.newaxis] * (line[segment + 1] - line[segment])


def evenly(line: Floats, vertices: int) -> Floats:
    """Resample a line at equal steps of arc length."""
    return places_at(line, np.linspace(0, length_of(line), vertices))


def part_between(line: Floats, start: float, stop: float) -> Floats:
    """The part of a line between two arc lengths. It keeps the vertices that lie between them."""
    arc_lengths = distances(line)
    between = arc_lengths[(arc_lengths > start) & (arc_lengths < stop)]
    return places_at(line, [start, *between, stop])


def divided(stops: ArrayLike, spacing: float) -> tuple[Floats, Ints]:
    """Divide the intervals between the `stops` into steps of about `spacing`.

    Returns all the dividing values, and the indices of the `stops` among them.

    >>> [each.tolist() for each in divided([0, 2, 3.2], 1)]
    [[0.0, 1.0, 2.0, 3.2], [0, 2, 3]]
    """
    stops = np.asarray(stops, float)
    steps = np.maximum(1, np.round(np.diff(stops) / spacing)).astype(int)
    numbers = np.concatenate([[0], steps.cumsum()])
    return np.interp(np.arange(numbers[-1] + 1), numbers, stops), numbers


def project(points: Floats, line: Floats, reach: float, closed: bool = False) -> Projection:
    """Project on a line those of the points, of shape (n, d), that are within about `reach` of it.

    Each point goes to the segment with the nearest midpoint. So the segments should be about
    equally long.
    """
    arc_lengths, sides = distances(line), line[1:] - line[:-1]
    lengths, reach = np.diff(arc_lengths), reach + arc_lengths[-1] / len(sides)
    boxed = (points > line.min(axis=0) - reach) & (points < line.max(axis=0) + reach)
    rows = np.flatnonzero(boxed.all(axis=1))
    nearest = cKDTree(line[:-1] + sides / 2).query(points[rows], distance_upper_bound=reach)[1]
    rows, segment = rows[nearest < len(sides)], nearest[nearest < len(sides)]

    # A projection must fall within its segment, except beyond the two ends of an open line.
    least, most = np.zeros(len(sides)), lengths.copy()
    if not closed:
        least[0], most[-1] = -np.inf, np.inf
    away, tangents = points[rows] - line[segment], unit_vectors(sides)[segment]
    ahead = np.einsum("pd,pd->p", away, tangents).clip(least[segment], most[segment])
    off = away - ahead[:, np.newaxis] * tangents
    return Projection(rows, arc_lengths[segment] + ahead, np.einsum("pd,pd->p", off, off))
