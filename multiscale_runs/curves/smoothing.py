"""Fit a line to weighted points as a penalised spline, and compute the line's penalty.

The *bends* of a line are the second differences of its vertices, bⱼ = vⱼ₋₁ − 2vⱼ + vⱼ₊₁. A priori
they are an AR(1) sequence, bⱼ = φ·bⱼ₋₁ + normal noise, with the standard deviation θ·h. Here h is
the length of a segment, so θ is the typical angle by which the line turns at a vertex. The line's
start, its first direction and its turns at corners have wide priors. This is a P-spline (Eilers and
Marx 1996).

A wave has sharp crests and straight flanks, and no one variance suits both. So in one of the
priors, the variance of the noise is multiplied by (ε + |bⱼ₋₁|² / mean |b|²) / (ε + 1). Here ε is
`STRAIGHT_VARIANCE`, and the bends are those of the line before this fit.

Let P be the prior's precision matrix for the vertices v, and A the precision matrix that the points
give them. Let point i have the residual rᵢ and the precision pᵢ. Up to a constant, minus the log of
the marginal likelihood is

    ½ Σᵢ pᵢ·rᵢ²  +  ½ vᵀPv  +  (m / 2) · [log det(A + P) − log det P]

at the v that minimises the first two terms. θ and φ are chosen from a grid to minimise the whole.
The last two terms are the line's penalty: its roughness, and the Occam factor for m directions. The
roughness counts only the bends, since the wide priors stand for uniform ones.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.curves import lines
from multiscale_runs.curves.constants import STRAIGHT_VARIANCE

TURNS = 0.5 ** np.arange(1, 15)  # the values of θ that are tried, in radians
# At its centre, a normal density with the standard deviation w / √(2π) equals a uniform density of
# width w. So it can stand for a uniform prior.
FLAT = 1 / math.sqrt(math.tau)
DIAGONALS = 7  # A + P links vertices up to 3 apart, which are up to 6 apart in `_interleaved` order
STIFFEST = 1e10  # the largest ratio of P to A; beyond it, rounding errors would swamp A


class SplineFit(NamedTuple):
    """The fitted line, of shape (vertices, d), with its penalty and its precision."""

    line: Floats
    penalty: float
    errors: Floats  # the standard error of each vertex
    freedom: float  # the effective degrees of freedom per direction, df = trace((A + P)⁻¹·A)


class Positions(NamedTuple):
    """Where each point projects on a line: its `segment`, and the fraction (`part`) of that."""

    segment: Ints
    part: Floats

    def on(self, line: Floats) -> Floats:
        """The coordinates of these positions on a line, of shape (points, d)."""
        before, after = line[self.segment], line[self.segment + 1]
        return before + self.part[:, np.newaxis] * (after - before)


class _Prior(NamedTuple):
    """The prior for one φ and each θ in `turns`: P = bendsᵀ·bends / θ² + freeᵀ·free.

    `bends` and `free` have a column for each vertex. `log_det` is log det P, for each θ.
    """

    turns: Floats
    bends: Floats
    free: Floats
    log_det: Floats


def smoothed(
    line: Floats,
    corners: tuple[int, ...],
    closed: bool,
    places: Positions,
    points: Floats,
    precisions: Floats,
    across: int,
) -> SplineFit:
    """Fit the vertices of a line to some points, with the best θ and φ.

    `line` has shape (vertices, d), and `points` has shape (k, d). `places` are the points'
    positions on the line, which are held fixed. `precisions` has shape (k,), and holds pᵢ = weightᵢ
    / σ².
    """
    size, spacing = len(line) - closed, lines.length_of(line) / (len(line) - 1)
    data, gradient = _normal_equations(size, places, points - places.on(line), precisions)

    # With φ = 0 the bends are independent. With φ = 1 − 1/size the curvature persists over about
    # the whole line, as on an arc. The third prior is for a line with sharp crests.
    turns = np.maximum(TURNS, size / spacing / math.sqrt(STIFFEST * precisions.sum()))
    kinds = [(0.0, False), (1 - 1 / size, False), (1 - 1 / size, True)]
    priors = [_prior(line[:size], spacing, corners, closed, turns, *kind) for kind in kinds]
    fits = [_fits(line[:size], data, gradient, prior, across) for prior in priors]
    totals, penalties, moves, roots = (np.concatenate(each) for each in zip(*fits, strict=True))
    best = int(totals.argmin())

    order = _interleaved(size)[0]
    covariance = cho_solve_banded((roots[best], True), np.eye(size), check_finite=False)
    freedom = float(np.sum(covariance * data[order][:, order]))
    errors = np.sqrt(np.diag(covariance))[np.argsort(order)]
    ring = np.arange(len(line)) % size
    return SplineFit(line + moves[best][ring], float(penalties[best]), errors[ring], freedom)


def _normal_equations(
    size: int, places: Positions, residuals: Floats, precisions: Floats
) -> tuple[Floats, Floats]:
    """Return A = BᵀWB, of shape (size, size), and the gradient BᵀWr, of shape (size, d).

    Row i of B interpolates between the two vertices next to point i. W is the diagonal matrix of
    the `precisions`, and r holds the `residuals`, of shape (points, d).
    """
    vertices = np.array([places.segment, (places.segment + 1) % size])
    blends = np.array([1 - places.part, places.part])
    pairs = vertices[:, np.newaxis] * size + vertices
    data = np.bincount(
        pairs.ravel(), (blends[:, np.newaxis] * blends * precisions).ravel(), size**2
    )
    gradient = [
        np.bincount(vertices.ravel(), (blends * precisions * r).ravel(), size) for r in residuals.T
    ]
    return data.reshape(size, size).astype(float), np.transpose(gradient)


def _prior(
    old: Floats,
    spacing: float,
    corners: tuple[int, ...],
    closed: bool,
    turns: Floats,
    phi: float,
    crested: bool,
) -> _Prior:
    """Build the prior of vertices that are `spacing` apart. `old` is where they are now.

    Each row of `bends` and `free` is one independent normal term of the prior, as a linear function
    of the vertices. A row is divided by its standard deviation, apart from the factor θ.
    """
    size = len(old)
    vertex, here = np.eye(size), np.arange(size)
    bend = (vertex[here - 1] - 2 * vertex + vertex[(here + 1) % size]) / spacing
    smooth = np.ones(size, dtype=bool)
    smooth[[*corners] if closed else [0, *corners, -1]] = False
    memory = phi * smooth[here - 1]  # the sequence starts afresh after a corner
    deviations = np.sqrt(1 - memory**2)
    if crested and memory.any():
        squares = np.sum((bend @ old) ** 2, axis=1) + turns.min() ** 2  # above rounding errors
        before = np.where(smooth, squares / squares[smooth].mean(), 1)[here - 1]
        deviations *= np.sqrt((STRAIGHT_VARIANCE + before) / (STRAIGHT_VARIANCE + 1))
    bends = ((bend - memory[:, np.newaxis] * bend[here - 1]) / deviations[:, np.newaxis])[smooth]

    # The start is uniform over the window. The first direction and each corner are uniform over π.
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
    if closed:
        # A loop's bends sum to 0, so its prior is divided by the density of that sum at 0. In
        # radians, an AR(1) sum has the variance θ²·size·(1 + φ)/(1 − φ), but at most θ²·size², and
        # a corner adds about 1. `spacing` turns radians into lengths. `size` is the determinant of
        # the map from a loop's vertices to its bends, with one vertex held fixed.
        variance = turns**2 * size * min(size, (1 + phi) / (1 - phi)) + len(corners)
        log_det += np.log(variance * (size * spacing) ** 2)
    return _Prior(turns, bends, free, log_det)


def _fits(
    vertices: Floats, data: Floats, gradient: Floats, prior: _Prior, across: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """Solve the penalised least squares for every θ of one prior.

    `data` and `gradient` come from `_normal_equations`. Each result has a first axis for θ. They
    are the criterion of the module's docstring, the penalty, the shifts of the vertices, and the
    banded Cholesky factor of A + P.
    """
    size, stiffness = len(vertices), prior.turns[:, np.newaxis, np.newaxis] ** -2
    order, rows, columns, inside = _interleaved(size)
    fixed, roughness = data + prior.free.T @ prior.free, prior.bends.T @ prior.bends
    bands = (fixed[rows, columns] + stiffness * roughness[rows, columns]) * inside
    bands[:, 0] += data.max() / STIFFEST  # keeps A + P regular if all points coincide
    bends = prior.bends @ (vertices - vertices[0])
    targets = gradient - stiffness * (prior.bends.T @ bends)

    # The equations for all θ are solved at once, as the blocks of one banded matrix.
    root = cholesky_banded(np.hstack(list(bands)), lower=True, check_finite=False)
    moves = cho_solve_banded((root, True), np.vstack(list(targets[:, order])), check_finite=False)
    moves = moves.reshape(targets.shape)[:, np.argsort(order)]
    roots = root.reshape(DIAGONALS, len(TURNS), size).transpose(1, 0, 2)

    occam = across / 2 * (2 * np.log(roots[:, 0]).sum(axis=1) - prior.log_det)
    penalties = occam + np.sum(stiffness * (bends + prior.bends @ moves) ** 2, axis=(1, 2)) / 2
    misfits = np.sum(moves * (data @ moves / 2 - gradient), axis=(1, 2))  # ½ Σ p·r² + const
    return penalties + misfits, penalties, moves, roots


@lru_cache
def _interleaved(size: int) -> tuple[Ints, Ints, Ints, Floats]:
    """Order the vertices as first, last, second, second to last, and so on.

    In that order A + P is a banded matrix, even for a loop. Returns the order, and three arrays
    that describe the lower bands: each entry's row, its column, and whether it lies in the matrix.
    """
    order = np.ravel([np.arange(size), np.arange(size)[::-1]], order="F")[:size]
    below = np.add.outer(np.arange(DIAGONALS), np.arange(size))
    return order, order[below % size], order, (below < size).astype(float)
