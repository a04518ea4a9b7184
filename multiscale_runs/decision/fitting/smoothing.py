"""The line through weighted points that bends no more than they ask for.

The line has evenly spaced vertices, and its bends, the second differences of those, have a normal
prior (a P-spline: Eilers and Marx 1996, Statistical Science 11). At a corner the bend is free. The
prior's deviation and the corners are those that make the points likeliest.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from multiscale_runs.basics import Floats
from multiscale_runs.decision.fitting.lines import length_of

# The usual radii of curvature that are tried, in sides of the window. But none is below so many
# deviations of the scatter, or the line would wind through its own points.
RADII = np.geomspace(0.02, 50, 9)
TIGHTEST = 12
PRICE_OF_CORNER = 6.0  # in log likelihood: about 1 vertex in 400 is taken to be a corner
MOST_CORNERS = 8
RIGID = 1e9  # a bend is held no more firmly than by so many points, for the sake of rounding errors
HOLD = 1e-3  # of a point's weight: so firmly does each vertex stay put where no point says more


@dataclass(frozen=True)
class Shape:
    """How freely a line bends. `corners` says how far along it each is, from 0 to 1."""

    radius: float
    corners: tuple[float, ...] = ()


FLEXIBLE = Shape(RADII[1])


class Smoother:
    """For weighted points that lie `along` an earlier `line`, whose vertices are even."""

    def __init__(
        self, line: Floats, closed: bool, along: Floats, points: Floats, weights: Floats
    ) -> None:
        self.closed, self.old = closed, line[:-1] if closed else line
        self.points, self.weights, self.sides = points, weights, points.shape[1] - 1
        size, self.spacing = len(self.old), length_of(line) / (len(line) - 1)

        # Each point is shared between the vertex before it and the one after.
        self.before = np.floor(along / self.spacing).astype(int).clip(0, len(line) - 2)
        self.after, self.part = (self.before + 1) % size, along / self.spacing - self.before
        shared = (self.before, 1 - self.part), (self.after, self.part)
        self.normal, self.sums = HOLD * np.eye(size), HOLD * self.old
        for vertex, share in shared:
            np.add.at(self.sums, vertex, (weights * share)[:, np.newaxis] * points)
            for other, its_share in shared:
                np.add.at(self.normal, (vertex, other), weights * share * its_share)

        same = np.eye(size)
        bends = np.roll(same, -1, axis=0) - 2 * same + np.roll(same, 1, axis=0)
        self.bending = np.arange(size) if closed else np.arange(1, size - 1)
        self.bends = bends[self.bending]

    def best_shape(self, scatter: float) -> Shape:
        def likelihood(shape: Shape) -> float:
            return self._log_likelihood(shape, scatter) - PRICE_OF_CORNER * len(shape.corners)

        return max(self._shapes(), key=likelihood)

    def fitted(self, shape: Shape, scatter: float) -> tuple[Floats, Floats, float]:
        """The vertices, the variance of each over a point's, and the degrees of freedom used."""
        covariance = np.linalg.inv(self.normal + self._penalty(self._precisions(shape, scatter)))
        vertices, variances = covariance @ self.sums, np.diag(covariance).astype(float)
        ring = np.arange(len(vertices) + self.closed) % len(vertices)
        return vertices[ring], variances[ring], float(np.sum(covariance * self.normal))

    def _shapes(self) -> Iterator[Shape]:
        """Every radius with no corner, with the earlier line's sharpest turn as one, and so on."""
        turns = np.linalg.norm(self.bends @ self.old, axis=1)
        peaks = np.flatnonzero((turns >= np.roll(turns, 1)) & (turns > np.roll(turns, -1)))
        sharpest = self.bending[peaks[np.argsort(-turns[peaks])][:MOST_CORNERS]]
        corners = tuple(sharpest / (len(self.old) - 1 + self.closed))
        for count in range(len(corners) + 1):
            yield from (Shape(radius, corners[:count]) for radius in RADII)

    def _precisions(self, shape: Shape, scatter: float) -> Floats:
        """Of each bend, over a point's. A corner may lie between vertices, so it frees three."""
        corners = np.round(np.multiply(shape.corners, len(self.old) - 1 + self.closed))
        free = np.isin(self.bending, np.add.outer(corners, [-1, 0, 1]) % len(self.old))
        usual = self.spacing**2 / max(shape.radius, TIGHTEST * scatter)
        about_a_right_angle = max(usual, self.spacing / 2)
        return np.minimum(RIGID, (scatter / np.where(free, about_a_right_angle, usual)) ** 2)

    def _penalty(self, precisions: Floats) -> Floats:
        return (self.bends.T * precisions) @ self.bends

    def _log_likelihood(self, shape: Shape, scatter: float) -> float:
        """Of the points, with the vertices integrated out, but for a constant."""
        precisions = self._precisions(shape, scatter)
        factor = cho_factor(self.normal + self._penalty(precisions), check_finite=False)
        vertices = cho_solve(factor, self.sums, check_finite=False)
        part = self.part[:, np.newaxis]
        misses = self.points - (1 - part) * vertices[self.before] - part * vertices[self.after]
        squares = self.weights @ np.sum(misses**2, axis=1)
        squares += precisions @ np.sum((self.bends @ vertices) ** 2, axis=1)
        log_volume = np.log(precisions).sum() / 2 - np.log(np.diag(factor[0])).sum()
        return self.sides * log_volume - squares / 2 / math.pow(scatter, 2)
