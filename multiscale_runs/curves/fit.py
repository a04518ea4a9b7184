"""One round of EM for one curve, and the penalty of the result.

The marginal likelihood of a curve is its likelihood, integrated over the prior of its parameters.
By Laplace's approximation, its log is the fitted log likelihood less a *penalty*. One parameter
with the prior density p and the Fisher information I adds

    −log(p · √(2π / I))

to the penalty. That is minus the log of the prior probability of an interval about as wide as the
estimate's uncertainty. The whole penalty is the sum of these terms:

    the line      see `smoothing`
    each end      −log(c / 5 + 4/5 · 2δ / (1 + 2δ)), where c = 1 within δ of the window's border
    the scales    S(N) + S(2mN) + S(2m·df)
    the sections  D(number of sections of ρ, N) + D(number of sections of σ, 2mN)
    c corners     log 20 + c · log 2 + log C(V, c), or 0 if c = 0
    clustering    log 20 for a clustered curve, and otherwise 0

N is the curve's expected number of points, V its number of vertices, and δ its `resolution`. df is
the line's effective degrees of freedom, and m is the number of directions across it. S is
`_scale_penalty`, D is `sections_penalty`, and 20 is 1 / `PRIOR_RARE`.

An end is located to within ±δ in a window of side 1, so it has about 1 / 2δ possible places. But
with the probability ⅕ the window has cut the curve off, and the end has only one. The three scales
are N, σ and the line's typical turn θ. The information on their logs is N, 2mN and 2m·df. Each
corner halves the prior probability, and all C(V, c) placings are equally likely.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.curves import lines
from multiscale_runs.curves.constants import (
    FEWEST_POINTS,
    MIN_DENSITY,
    MIN_SECTION,
    PRIOR_CUT,
    PRIOR_RANGE,
    PRIOR_RARE,
    STUDENT_DF,
)
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.lines import Projection
from multiscale_runs.curves.pattern import Pattern
from multiscale_runs.curves.smoothing import Positions, smoothed

SECTIONS = (1, 2, 3, 5, 8, 13)  # the numbers of sections that are tried
END_MOVES = np.linspace(-3, 3, 25)  # the shifts of an end that are tried, in units of max(σ, 1/ρ)


def refitted(curve: Curve, pattern: Pattern, seen: Projection, odds: Floats) -> Curve | None:
    """Take one E step and one M step, and return the new curve with its penalty.

    `seen` is the projection of the points near the curve. `odds` has shape (orders, points seen).
    It is what the curve's `profile` adds to the model's intensity, divided by the intensity without
    the curve. Where no other curve is near, it adds its whole profile. So these are the posterior
    odds that a point belongs to the curve, if the point lies between the ends.

    Returns None if the curve holds fewer than `FEWEST_POINTS`, or is shorter than its σ.
    """
    # The E step. zᵢ = oddsᵢ / (1 + oddsᵢ) is the posterior probability that point i belongs to the
    # curve, and N = Σ zᵢ. Student's t is a normal distribution with a random precision, so the
    # point's weight in least squares is zᵢ · (ν + m) / (ν + rᵢ² / σ²) (Lange, Little and Taylor
    # 1989). A distant point thus has less influence.
    across, within = pattern.across, odds * curve.within_ends(seen.along)
    posteriors = np.mean(within / (1 + within), axis=0)
    if (count := float(posteriors.sum())) < FEWEST_POINTS or curve.length < curve.scatter:
        return None
    variances = curve.scatter_at(seen.along) ** 2
    weights = posteriors * (STUDENT_DF + across) / (STUDENT_DF + seen.squares / variances)

    # Uncertain membership loses information (Louis 1982): it is Σ zᵢ² where EM assumes Σ zᵢ. With
    # the larger value, a faint curve would follow the noise, and its penalty would be too high.
    information = float(posteriors @ posteriors) / count

    # The M step. First it moves the ends, and fits the line between them.
    start, stop = (0.0, curve.length) if curve.closed else _ends(curve, seen.along, odds)
    knots, corners = curve.knots(start, stop, curve.arc_lengths[list(curve.corners)])
    places, points = Positions(*lines.segments_at(knots, seen.along)), pattern.points[seen.rows]
    old = lines.places_at(curve.line, knots)
    precisions = information * weights / variances
    fit = smoothed(old, corners, curve.closed, places, points, precisions, across)

    # Then it estimates σ and ρ, for each number of sections that leaves them at least 10σ long.
    squares = weights * np.sum((points - places.on(fit.line)) ** 2, axis=1) / across
    squares *= count / max(count - fit.freedom, 1)  # N / (N − df) corrects for the fitted line
    position = (seen.along - start) / (stop - start)
    most = (stop - start) / MIN_SECTION / curve.scatter
    sections = [(position * k).astype(int).clip(0, k - 1) for k in SECTIONS if k <= max(1, most)]
    scatters, of_scatters = _scatters(sections, posteriors, squares, pattern)
    counts, of_counts = _counts(sections, posteriors)

    # The penalty has the terms that the module's docstring lists.
    of_ends = ends_penalty(replace(curve, line=fit.line), pattern)
    of_scales = sum(map(_scale_penalty, (count, 2 * across * count, 2 * across * fit.freedom)))
    of_kind = -(bool(corners) + curve.clustered) * math.log(PRIOR_RARE)
    of_kind += math.log(2 ** len(corners) * math.comb(len(knots), len(corners)))
    penalty = fit.penalty + of_kind + of_ends + of_scales + of_scatters + of_counts
    return Curve(
        fit.line, scatters, counts, corners, curve.closed, curve.clustered, penalty, fit.errors
    )


def _ends(curve: Curve, along: Floats, odds: Floats) -> tuple[float, float]:
    """Return the arc lengths, on the present line, at which the curve should start and stop.

    `along` has shape (points seen,), and `odds` is as in `refitted`. Each end is moved outwards by
    the trial shift u that maximises the Poisson log likelihood Σᵢ log λ(xᵢ) − ∫ λ. Up to a
    constant, that is

        Σᵢ log(1 + oddsᵢ · Φ((u − bᵢ) / σ)) − ρ · u,

    where bᵢ is how far point i lies beyond the present end.
    """
    moves = []
    for end, beyond in ((0, -along), (curve.length, along - curve.length)):
        scatter, density = float(curve.scatter_at(end)), float(curve.density_at(end))
        trials = END_MOVES * min(max(scatter, 1 / density), curve.length / 8)
        near = beyond > trials[0] - 3 * scatter
        inside = ndtr((trials[:, np.newaxis] - beyond[near]) / scatter)
        sums = np.log1p(odds[:, np.newaxis, near] * inside).sum(axis=-1).mean(axis=0)
        moves.append(float(trials[np.argmax(sums - density * trials)]))
    return -moves[0], curve.length + moves[1]


def _counts(sections: list[Ints], posteriors: Floats) -> tuple[Floats, float]:
    """Estimate the expected points in each section. Return them, and their penalty.

    Each array in `sections` gives every point's section, for one number k of sections. Those arrays
    and `posteriors` (the zᵢ) have shape (points seen,). Let Nⱼ be Σ zᵢ over section j. The estimate
    cⱼ is max(Nⱼ, MIN_DENSITY · N / k), rescaled so that Σ cⱼ = N. The chosen k maximises

        Σⱼ Nⱼ · log(k · cⱼ) − D(k, N).
    """
    count, fits = posteriors.sum(), []
    for k, section in zip(SECTIONS, sections, strict=False):
        held = np.bincount(section, posteriors, k)
        counts = np.maximum(held, MIN_DENSITY * count / k)
        counts *= count / counts.sum()
        penalty = sections_penalty(k, count)
        fits.append((held @ np.log(counts * k) - penalty, counts, penalty))
    return max(fits, key=lambda fit: fit[0])[1:]


def _scatters(
    sections: list[Ints], posteriors: Floats, squares: Floats, pattern: Pattern
) -> tuple[Floats, float]:
    """Estimate σ in each section. Return the estimates, and their penalty.

    The arguments are as in `_counts`. `squares` holds each point's weighted squared residual, per
    direction, and Qⱼ is their sum over section j. The estimate is

        σⱼ² = (Qⱼ + Σ Q / N) / (Nⱼ + 1),

    as if each section had one more point with the overall mean square. It is raised to the least
    scatter if need be. The chosen k maximises

        −(m / 2) · Σⱼ (Nⱼ · log σⱼ² + Qⱼ / σⱼ²) − D(k, 2mN).
    """
    count, fits = posteriors.sum(), []
    for k, section in zip(SECTIONS, sections, strict=False):
        counts, sums = np.bincount(section, posteriors, k), np.bincount(section, squares, k)
        variances = np.maximum((sums + sums.sum() / count) / (counts + 1), pattern.min_scatter**2)
        likelihood = -pattern.across / 2 * (counts @ np.log(variances) + np.sum(sums / variances))
        penalty = sections_penalty(k, 2 * pattern.across * count)
        fits.append((likelihood - penalty, np.sqrt(variances), penalty))
    return max(fits, key=lambda fit: fit[0])[1:]


def ends_penalty(curve: Curve, pattern: Pattern) -> float:
    """Minus the log prior probability of both ends: each is cut off by the window, or is free."""
    cut = pattern.to_the_border(curve.line[[0, -1]]) < curve.resolution
    priors = PRIOR_CUT * cut + (1 - PRIOR_CUT) / (1 + 1 / (2 * curve.resolution))
    return 0.0 if curve.closed else -float(np.log(priors).sum())


def sections_penalty(k: int, information: float) -> float:
    """D(k, I) = (k − 1) / 2 · log(1 + I / k) + log k, the penalty for k sections in place of one.

    The first term is Schwarz's criterion (BIC) for k − 1 more parameters, each of which has the
    information I / k. The second comes from a prior on k that is proportional to 1 / k.
    """
    return (k - 1) / 2 * math.log1p(information / k) + math.log(k)


def _scale_penalty(information: float) -> float:
    """S(I) = log(log 1000 · √(I / 2π)), the penalty for one positive parameter.

    A priori, the parameter's log is uniform on an interval of length log `PRIOR_RANGE`. A
    posteriori, it is about normal with the variance 1 / I.
    """
    return math.log(math.log(PRIOR_RANGE) * math.sqrt(information / math.tau))
