"""The line through weighted points that bends no more than they ask for.

The line has evenly spaced vertices, and its bends, the second differences of those, have a normal
prior (a P-spline: Eilers and Marx 1996, Statistical Science 11). At a corner the bend is free. The
prior's deviation and the corners are those that make the points likeliest.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.decision.fitting.lines import length_of

# The usual radii of curvature that are tried, in sides of the window. But none is below so many
# deviations of the scatter, or the line would wind through its own points.
RADII = np.geomspace(0.02, 50, 9)
TIGHTEST = 7
PRICE_OF_CORNER = 6.0  # in log likelihood: about 1 vertex in 400 is taken to be a corner
MOST_CORNERS = 8
DIAGONALS = 5
RIGID = 1e9  # a bend is held no more firmly than by so many points, for the sake of rounding errors
HOLD = 1e-3  # of a point's weight: so firmly does each vertex stay put where no point says more


@dataclass(frozen=True)
class Shape:
    """How freely a line bends. `corners` says how far along it each is, from 0 to 1."""

    radius: float
    corners: tuple[float, ...] = ()


FLEXIBLE = Shape(RADII[1])


class _Blends(NamedTuple):
    """A sparse matrix B. Each row takes `shares` of a few neighbouring `vertices`."""

    vertices: Ints
    shares: Floats

    def of(self, line: Floats) -> Floats:
        return np.einsum("rv,rvd->rd", self.shares, line[self.vertices])

    def squared(self, weights: Floats, rank: Ints) -> Floats:
        """The lower diagonals of Bᵀ·diag(weights)·B, with the vertices in the order of `rank`."""
        row, column = rank[self.vertices][:, :, np.newaxis], rank[self.vertices][:, np.newaxis]
        products = np.einsum("r,ra,rb->rab", weights, self.shares, self.shares)
        cells, lower = (row - column) * len(rank) + column, row >= column
        sums = np.bincount(cells[lower], products[lower], DIAGONALS * len(rank))
        return sums.reshape(DIAGONALS, -1).astype(float)


class Smoother:
    """For weighted points that lie `along` an earlier `line`, whose vertices are even."""

    def __init__(
        self, line: Floats, closed: bool, along: Floats, points: Floats, weights: Floats
    ) -> None:
        self.closed, self.old = closed, line[:-1] if closed else line
        self.points, self.weights = points, weights
        size, self.spacing = len(self.old), length_of(line) / (len(line) - 1)

        # A point's place is a blend of the vertex before it and the one after.
        before = np.floor(along / self.spacing).astype(int).clip(0, len(line) - 2)
        part = along / self.spacing - before
        self.places = _Blends(np.add.outer(before, [0, 1]) % size, np.stack([1 - part, part], 1))
        self.bending = np.arange(size) if closed else np.arange(1, size - 1)
        second_difference = np.tile([1.0, -2, 1], (len(self.bending), 1))
        self.bends = _Blends(np.add.outer(self.bending, [-1, 0, 1]) % size, second_difference)

        # Taken from both ends in turn, even a loop's vertices are near their neighbours. The
        # equations then have few diagonals, and take little time to solve.
        self.rank = np.minimum(2 * np.arange(size), 2 * (size - np.arange(size)) - 1)
        self.normal = self.places.squared(weights, self.rank)
        self.normal[0] += HOLD
        self.sums = HOLD * self.old
        pulls = (weights[:, np.newaxis] * self.places.shares)[..., np.newaxis]
        np.add.at(self.sums, self.places.vertices, pulls * points[:, np.newaxis])

    def best_shape(self, scatter: float) -> Shape:
        def likelihood(shape: Shape) -> float:
            return self._log_likelihood(shape, scatter) - PRICE_OF_CORNER * len(shape.corners)

        return max(self._shapes(), key=likelihood)

    def fitted(self, shape: Shape, scatter: float) -> tuple[Floats, Floats, float]:
        """The vertices, the variance of each over a point's, and the degrees of freedom used."""
        root = self._root(self._precisions(shape, scatter))
        covariance = self._solved(root, np.eye(len(self.old)))
        vertices, shares = self.places
        between = covariance[vertices[:, :, np.newaxis], vertices[:, np.newaxis]]
        freedom = np.einsum("p,pa,pab,pb", self.weights, shares, between, shares)
        ring = np.arange(len(self.old) + self.closed) % len(self.old)
        return self._solved(root, self.sums)[ring], covariance[ring, ring], float(freedom)

    def _shapes(self) -> Iterator[Shape]:
        """Every radius with no corner, with the earlier line's sharpest turn as one, and so on."""
        turns = np.linalg.norm(self.bends.of(self.old), axis=1)
        peaks = np.flatnonzero((turns >= np.roll(turns, 1)) & (turns > np.roll(turns, -1)))
        sharpest = self.bending[peaks[np.argsort(-turns[peaks])][:MOST_CORNERS]]
        corners = tuple(sharpest / (len(self.old) - 1 + self.closed))
        for count in range(len(corners) + 1):
            yield from (Shape(radius, corners[:count]) for radius in RADII)

    def _precisions(self, shape: Shape, scatter: float) -> Floats:
        """Of each bend, over a point's. A corner may lie between vertices, so it frees three."""
        size = len(self.old)
        corners = np.round(np.multiply(shape.corners, size - 1 + self.closed)).astype(int)
        deviations = np.full(size, self.spacing**2 / max(shape.radius, TIGHTEST * scatter))
        about_a_right_angle = max(deviations[0], self.spacing / 2)
        deviations[np.add.outer(corners, [-1, 0, 1]) % size] = about_a_right_angle
        return np.minimum(RIGID, (scatter / deviations[self.bending]) ** 2)

    def _root(self, precisions: Floats) -> Floats:
        """Cholesky's factor of the equations."""
        equations = self.normal + self.bends.squared(precisions, self.rank)
        return cholesky_banded(equations, lower=True, check_finite=False)

    def _solved(self, root: Floats, sums: Floats) -> Floats:
        in_turn = sums[np.argsort(self.rank)]
        return cho_solve_banded((root, True), in_turn, check_finite=False)[self.rank]

    def _log_likelihood(self, shape: Shape, scatter: float) -> float:
        """Of the points, with the vertices integrated out, but for a constant."""
        precisions = self._precisions(shape, scatter)
        root = self._root(precisions)
        vertices = self._solved(root, self.sums)
        squares = self.weights @ np.sum((self.points - self.places.of(vertices)) ** 2, axis=1)
        squares += precisions @ np.sum(self.bends.of(vertices) ** 2, axis=1)
        log_volume = np.log(precisions).sum() / 2 - np.log(root[0]).sum()
        return (self.points.shape[1] - 1) * log_volume - squares / 2 / scatter**2
