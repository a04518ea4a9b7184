"""Lines, each kept as an array of its vertices. A closed one ends with its first vertex again."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.basics import TINY, Floats

FINE = 1000  # spots on a line, among which a point's nearest is sought


class Projection(NamedTuple):
    """Where some points are, seen from a line."""

    along: Floats  # from its start; below 0 or above its length for a point beyond an end
    offsets: Floats  # the vector from the line to each point, at right angles
    sides: Floats  # in the plane, positive on its left and negative on its right; in space, 0

    @property
    def off(self) -> Floats:
        return np.linalg.norm(self.offsets, axis=1)


def distances(line: Floats) -> Floats:
    """The length of a line up to each of its vertices."""
    return np.append(0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum())


def length_of(line: Floats) -> float:
    return float(distances(line)[-1])


def places_at(line: Floats, along: Floats) -> Floats:
    way = distances(line)
    return np.column_stack([np.interp(along, way, coordinate) for coordinate in line.T])


def evenly(line: Floats, vertices: int) -> Floats:
    """
    >>> evenly(np.array([[0, 0], [3, 0], [3, 1]]), 3).tolist()
    [[0.0, 0.0], [2.0, 0.0], [3.0, 1.0]]
    """
    return places_at(line, np.linspace(0, length_of(line), vertices))


def stretch_of(line: Floats, start: float, stop: float) -> Floats:
    """The part between two distances from the start."""
    way = distances(line)
    return places_at(line, np.concatenate([[start], way[(way > start) & (way < stop)], [stop]]))


def unit_vectors(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), TINY)


def heading_at_end(line: Floats, over: float) -> Floats:
    """The direction of a line's last stretch of that length."""
    return unit_vectors(line[-1] - places_at(line, np.array([length_of(line) - over]))[0])


def bend_at_end(line: Floats, over: float) -> Floats:
    """About how much a line's direction changes from the last but one such stretch to the last."""
    return 2 * (heading_at_end(line, over) - heading_at_end(line, 2 * over))


def turns(line: Floats, along: Floats, over: float) -> Floats:
    """The angle between the stretch of that length before each place and the one after."""
    before, here, after = (places_at(line, along + way * over) for way in (-1, 0, 1))
    cosines = np.sum(unit_vectors(here - before) * unit_vectors(after - here), axis=1)
    return np.arccos(cosines.clip(-1, 1))


def project(points: Floats, line: Floats) -> Projection:
    spots = evenly(line, FINE)
    nearest = cKDTree(spots).query(points)[1]
    tangents, away = unit_vectors(np.gradient(spots, axis=0))[nearest], points - spots[nearest]
    # Only past an end may a point lie far ahead of its nearest spot. Outside a corner it is off.
    step = length_of(line) / (FINE - 1)
    at_an_end = (nearest == 0) | (nearest == FINE - 1)
    ahead = np.sum(away * tangents, axis=1)
    ahead = np.where(at_an_end, ahead, ahead.clip(-step, step))
    offsets = away - ahead[:, np.newaxis] * tangents
    return Projection(nearest * step + ahead, offsets, side_of(tangents, offsets))


def least_distance(points: Floats, line: Floats) -> float:
    """From a line to the nearest of some points."""
    return float(cKDTree(evenly(line, FINE)).query(points)[0].min())


def side_of(tangents: Floats, offsets: Floats) -> Floats:
    if offsets.shape[-1] > 2:
        return np.zeros(offsets.shape[:-1])
    return tangents[..., 0] * offsets[..., 1] - tangents[..., 1] * offsets[..., 0]
