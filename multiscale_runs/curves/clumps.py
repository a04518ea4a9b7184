"""Would a few round clumps on a curve's line describe its points better than the curve does?

The background's kernels must learn each clump from its first points, so they gain little from a
few faint ones. A row of such clumps can therefore have a large Bayes factor as a curve. Here it is
compared with clumps that are fitted, as the curve itself is. The intensity of k clumps is

    μ(x) = Σⱼ Nⱼ · Student(distance from x to the place tⱼ on the line; σ).

If b is the intensity of all else, the log Bayes factor for the clumps is

    Σᵢ log[(bᵢ + μᵢ) / (bᵢ + λᵢ)] − (Σⱼ Nⱼ − N) − Σⱼ log(L · √(Nⱼ / 2π) / σ) + log k! − D(k, N),

plus the penalty of the curve's ends, which the clumps do not have. The first two terms are the
Poisson log likelihood ratio. The others are penalties as in `fit`: for each place tⱼ, which is
uniform on the line, and for the k numbers Nⱼ.
"""

import math

import numpy as np

from multiscale_runs.basics import TINY
from multiscale_runs.curves.constants import FEW_CLUMPS, STUDENT_DF
from multiscale_runs.curves.curve import Curve, student
from multiscale_runs.curves.fit import ends_penalty, sections_penalty
from multiscale_runs.curves.score import Model

ROUNDS = 10  # the rounds of EM, from places that divide the curve's points equally


def log_bf_of_clumps(model: Model, curve: Curve) -> float:
    """The largest log Bayes factor of 1 to `FEW_CLUMPS` clumps, against one of a model's curves."""
    seen, dimensions = curve.project(model.pattern.points), model.pattern.across + 1
    # Intensities are in the units of λ, and have the shape (orders, points seen).
    whole = (model.intensity / model.factor(curve))[:, seen.rows]
    posteriors = model.posteriors(curve)[seen.rows]
    rest = np.maximum(whole - model.curves[curve][seen.rows], TINY)

    log_bfs = []
    for k in range(1, FEW_CLUMPS + 1):
        shares = (np.arange(k) + 0.5) / k
        places = np.quantile(seen.along, shares, weights=posteriors + TINY, method="inverted_cdf")
        counts, scatter = np.full(k, curve.points / k), curve.scatter
        for _ in range(ROUNDS):
            squares = seen.squares + (seen.along - places[:, np.newaxis]) ** 2
            clumps = counts[:, np.newaxis] * student(squares, scatter, dimensions)
            intensity = rest + clumps.sum(axis=0)
            weights = clumps * np.mean(1 / intensity, axis=0) + TINY
            counts, places = weights.sum(axis=1), weights @ seen.along / weights.sum(axis=1)
            robust = (STUDENT_DF + dimensions) / (STUDENT_DF + squares / scatter**2)
            variance = np.sum(weights * robust * squares) / counts.sum() / dimensions
            scatter = max(math.sqrt(variance), model.pattern.min_scatter)
        log_ratio = np.log(intensity / whole).sum(axis=1).mean() - (counts.sum() - curve.points)
        of_places = np.log1p(curve.length * np.sqrt(counts / math.tau) / scatter).sum()
        penalty = of_places - math.lgamma(k + 1) + sections_penalty(k, curve.points)
        log_bfs.append(log_ratio - penalty)
    return float(max(log_bfs)) + ends_penalty(curve, model.pattern)
