"""The line through weighted points that bends no more than they ask for, and its cost.

The bends of a line are the second differences of its vertices, bⱼ = vⱼ₋₁ − 2vⱼ + vⱼ₊₁. A priori
they are a normal AR(1) sequence, bⱼ = φ·bⱼ₋₁ + noise, with the deviation θ·h, where h is the length
of a segment. So θ is the usual turn at a vertex. The start of the line, its direction there and
its turn at a corner are free. This is a P-spline (Eilers and Marx 1996).

With the prior's precision matrix P and the points' precision matrix A, minus the log of the
marginal likelihood is, by Laplace's approximation,

    ½ Σᵢ (weighted squared residuals)  +  ½ vᵀPv + (d − 1)/2 · [log det(A + P) − log det P].

θ and φ are chosen to make that least. The terms after the first are the cost of the line.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.curves import lines

TURNS = 0.5 ** np.arange(1, 15)  # the values of θ that are tried, in radians
# A normal law with the deviation w / √(2π) has the density of a uniform one over the width w.
FLAT = 1 / math.sqrt(math.tau)
DIAGONALS = 7
STIFFEST = 1e10  # P may outweigh A by so much, before rounding errors swamp A


class Smoothed(NamedTuple):
    line: Floats
    cost: float
    errors: Floats  # the standard error of each vertex
    freedom: float  # the degrees of freedom that it took, in each direction across it


class Places(NamedTuple):
    """Each point is nearest to the place that is the `part` of the way through a `segment`."""

    segment: Ints
    part: Floats

    def on(self, line: Floats) -> Floats:
        before, after = line[self.segment], line[self.segment + 1]
        return before + self.part[:, np.newaxis] * (after - before)


class _Prior(NamedTuple):
    """For one φ, P = bendsᵀ·bends / θ² + freeᵀ·free. `log_det` is that of P, for each θ."""

    turns: Floats
    bends: Floats
    free: Floats
    log_det: Floats


def smoothed(
    line: Floats,
    corners: tuple[int, ...],
    closed: bool,
    places: Places,
    points: Floats,
    precisions: Floats,
    across: int,
) -> Smoothed:
    """Move the vertices of a line towards points, each of which has a precision (weight / σ²)."""
    size, spacing = len(line) - closed, lines.length_of(line) / (len(line) - 1)
    data, pull = _normal_equations(size, places, points - places.on(line), precisions)

    # φ = 0 lets the curvature change at once; the other φ keeps it for about the line's length.
    turns = np.maximum(TURNS, size / spacing / math.sqrt(STIFFEST * precisions.sum()))
    priors = [_prior(size, spacing, corners, closed, turns, phi) for phi in (0, 1 - 1 / size)]
    fits = [_fits(line[:size], data, pull, prior, across) for prior in priors]
    totals, costs, moves, roots = (np.concatenate(each) for each in zip(*fits, strict=True))
    best = int(totals.argmin())

    order = _interleaved(size)[0]
    covariance = cho_solve_banded((roots[best], True), np.eye(size), check_finite=False)
    freedom = float(np.sum(covariance * data[order][:, order]))
    errors = np.sqrt(np.diag(covariance))[np.argsort(order)]
    ring = np.arange(len(line)) % size
    return Smoothed(line + moves[best][ring], float(costs[best]), errors[ring], freedom)


def _normal_equations(
    size: int, places: Places, residuals: Floats, precisions: Floats
) -> tuple[Floats, Floats]:
    """A = BᵀWB and BᵀWr, where row i of B blends the two vertices beside point i."""
    vertices = np.array([places.segment, (places.segment + 1) % size])
    blends = np.array([1 - places.part, places.part])
    pairs = vertices[:, np.newaxis] * size + vertices
    data = np.bincount(
        pairs.ravel(), (blends[:, np.newaxis] * blends * precisions).ravel(), size**2
    )
    pull = [
        np.bincount(vertices.ravel(), (blends * precisions * r).ravel(), size) for r in residuals.T
    ]
    return data.reshape(size, size).astype(float), np.transpose(pull)


def _prior(
    size: int, spacing: float, corners: tuple[int, ...], closed: bool, turns: Floats, phi: float
) -> _Prior:
    """Each row is one independent term of the prior, divided by its deviation."""
    vertex, here = np.eye(size), np.arange(size)
    bend = (vertex[here - 1] - 2 * vertex + vertex[(here + 1) % size]) / spacing
    smooth = np.ones(size, dtype=bool)
    smooth[[*corners] if closed else [0, *corners, -1]] = False
    memory = phi * smooth[here - 1]  # the sequence starts afresh after a corner
    deviations = np.sqrt(1 - memory**2)
    bends = ((bend - memory[:, np.newaxis] * bend[here - 1]) / deviations[:, np.newaxis])[smooth]

    # The start is anywhere in the window, and a direction anywhere in half a turn.
    heading = [] if closed else [(vertex[1] - vertex[0]) / spacing]
    angles = np.reshape([*heading, *bend[list(corners)]], (-1, size)) / math.pi
    free = np.vstack([vertex[0], angles]) / FLAT

    # The rows form a triangular matrix, whose determinant is the product of its diagonal.
    log_det = -2 * (
        np.log(deviations[smooth]).sum()
        + len(bends) * np.log(turns * spacing)
        + len(angles) * math.log(math.pi * spacing)
        + len(free) * math.log(FLAT)
    )
    if closed:  # then the prior is conditional on Σ bⱼ = 0, and the sum has about this variance
        variance = turns**2 * size * min(size, (1 + phi) / (1 - phi)) + len(corners)
        log_det += np.log(variance * (size * spacing) ** 2)
    return _Prior(turns, bends, free, log_det)


def _fits(
    vertices: Floats, data: Floats, pull: Floats, prior: _Prior, across: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """For each θ: the whole criterion, the cost, the vertices' moves, and Cholesky's factor."""
    size, stiffness = len(vertices), prior.turns[:, np.newaxis, np.newaxis] ** -2
    order, rows, columns, inside = _interleaved(size)
    fixed, roughness = data + prior.free.T @ prior.free, prior.bends.T @ prior.bends
    bands = (fixed[rows, columns] + stiffness * roughness[rows, columns]) * inside
    bands[:, 0] += data.max() / STIFFEST  # for points that are all in one place
    bends = prior.bends @ (vertices - vertices[0])
    targets = pull - stiffness * (prior.bends.T @ bends)

    # The equations for all θ are solved at once, as the blocks of one banded matrix.
    root = cholesky_banded(np.hstack(list(bands)), lower=True, check_finite=False)
    moves = cho_solve_banded((root, True), np.vstack(list(targets[:, order])), check_finite=False)
    moves = moves.reshape(targets.shape)[:, np.argsort(order)]
    roots = root.reshape(DIAGONALS, len(TURNS), size).transpose(1, 0, 2)

    occam = across / 2 * (2 * np.log(roots[:, 0]).sum(axis=1) - prior.log_det)
    costs = occam + np.sum(stiffness * (bends + prior.bends @ moves) ** 2, axis=(1, 2)) / 2
    misfits = np.sum(moves * (data @ moves / 2 - pull), axis=(1, 2))  # but for a constant
    return costs + misfits, costs, moves, roots


@lru_cache
def _interleaved(size: int) -> tuple[Ints, Ints, Ints, Floats]:
    """Taken from both ends in turn, even a loop's vertices are near their neighbours.

    Returns that order; and the row and column of each entry of the lower bands, and if it exists.
    """
    order = np.ravel([np.arange(size), np.arange(size)[::-1]], order="F")[:size]
    below = np.add.outer(np.arange(DIAGONALS), np.arange(size))
    return order, order[below % size], order, (below < size).astype(float)
