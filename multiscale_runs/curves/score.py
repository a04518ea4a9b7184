"""The score of a model, and the log Bayes factor of a curve.

A model is a set of curves with the background. Its score is its penalised log likelihood,

    score = Σᵢ log [q(xᵢ) / K₀(xᵢ)] − (the curves' penalties),

where q is the predictive density of `background` and K₀ is the null density. So the score is the
approximate log marginal likelihood, relative to the null. A curve's log Bayes factor is

    log_bf = (the score with the curve) − (the score without it).

The background is learned afresh in each of the two models. So the curve is compared with the best
that clumps can do in its place, and not just with uniform points.
"""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
from scipy.special import rel_entr

from multiscale_runs.basics import Floats
from multiscale_runs.curves import lines
from multiscale_runs.curves.background import Background
from multiscale_runs.curves.constants import (
    BLOB_ASPECT,
    MIN_SEPARATION,
    PRIOR_RANGE,
    SIGNIFICANT,
    SIMILARITY_SD,
)
from multiscale_runs.curves.curve import BAND, SPOTS, Curve
from multiscale_runs.curves.fit import refitted
from multiscale_runs.curves.lines import Projection

LEAST = 1e-9  # an intensity below this is a rounding error


class Model:
    """A background and some curves. `curves` maps each curve to its λ, of shape (n,).

    A model is never changed. Its methods return new models.
    """

    def __init__(self, background: Background, curves: Mapping[Curve, Floats]) -> None:
        self.background, self.pattern, self.curves = background, background.pattern, dict(curves)

    def _plus(self, curves: Sequence[Curve]) -> tuple["Model", dict[Curve, Projection]]:
        seen = {curve: curve.project(self.pattern.points) for curve in curves}
        more = {curve: curve.intensity(self.pattern, near) for curve, near in seen.items()}
        return Model(self.background, self.curves | more), seen

    def minus(self, *curves: Curve) -> "Model":
        return Model(self.background, {c: at for c, at in self.curves.items() if c not in curves})

    def renamed(self, old: Curve, new: Curve) -> "Model":
        """Replace a curve by one of the same intensity, such as its reverse, without rescoring."""
        model = copy(self)
        model.curves = {new if curve is old else curve: at for curve, at in self.curves.items()}
        return model

    def max_intensity(self, clustered: bool, but: Curve | None = None) -> Floats:
        """max_c λ_c at each point, over the clustered curves or over the others, except `but`.

        The model takes the maximum and not the sum. So a copy of a curve adds no intensity. It
        only wastes its expected points, and lowers the likelihood.
        """
        chosen = (at for c, at in self.curves.items() if c.clustered == clustered and c is not but)
        return reduce(np.maximum, chosen, np.zeros(len(self.pattern)))

    @cached_property
    def _prediction(self) -> tuple[Floats, dict[bool, Floats]]:
        """Return n · q(xᵢ), and the `factor` of each kind of curve, keyed by `clustered`."""
        n, kinds = len(self.pattern), (False, True)
        n_poisson = sum(c.points for c in self.curves if not c.clustered)
        n_clustered = sum(c.points for c in self.curves if c.clustered)
        all_points = max(n, n_poisson + 1)  # the background keeps at least one point
        births = self.max_intensity(True) / n_clustered if n_clustered else None
        found = self.background.predict(
            self.max_intensity(False) / all_points, n_poisson / all_points, births
        )
        factors = (
            np.full_like(found.births_weight, n / all_points),
            found.births_weight / (n_clustered or 1),
        )
        return found.intensity, dict(zip(kinds, factors, strict=True))

    @property
    def intensity(self) -> Floats:
        """n · q(xᵢ), of shape (orders, n)."""
        return self._prediction[0]

    def factor(self, curve: Curve) -> Floats:
        """The coefficient of a curve's λ in n · q(xᵢ), of shape (orders, n).

        It is 1 for an ordinary curve, unless the curves claim all n points. For a clustered curve
        it is proportional to the learned weight, which falls as more of the clumps have been seen.
        """
        return self._prediction[1][curve.clustered]

    @cached_property
    def score(self) -> float:
        """Σᵢ log [q(xᵢ) / K₀(xᵢ)], averaged over the orders, less the curves' joint penalty."""
        ratios = self.intensity / (len(self.pattern) * self.pattern.null_density)
        penalty = sum(each.penalty for each in self.curves) - _similarity_credit(list(self.curves))
        return float(np.log(ratios).sum(axis=1).mean() - penalty)

    @property
    def unevenness(self) -> float:
        """H of the test of homogeneity, with the curves in both its hypotheses.

        It is the log likelihood ratio of this model to the same curves on the null density K₀.
        """
        rest = max(len(self.pattern) - sum(each.points for each in self.curves), 1)
        even = self.max_intensity(False) + self.max_intensity(True)
        return float(
            np.log(self.intensity / (even + rest * self.pattern.null_density)).sum(1).mean()
        )

    def log_bf(self, curve: Curve) -> float:
        """The log Bayes factor of one of the model's curves, given all the others."""
        return self.score - self.minus(curve).score

    def posteriors(self, curve: Curve) -> Floats:
        """Each point's posterior probability of belonging to this curve, of shape (n,).

        It is factor · λ / (n · q), or 0 where another curve of the same kind has a higher λ.
        """
        own = self.curves[curve] * (self.curves[curve] >= self.max_intensity(curve.clustered))
        return np.mean(self.factor(curve) * own / self.intensity, axis=0)

    def try_adding(self, curves: Sequence[Curve], rounds: int = 2) -> "Trial":
        """Add some curves to the model, fit them by rounds of EM, and score the result.

        The other curves and the background are held fixed during EM. The background is learned
        again for the final score. An old curve that overlaps a new one is removed, so the new one
        must also make up for that loss. The log Bayes factor is −∞ if a fit fails, or if two new
        curves overlap.

        `first` is the model with the new curves as they were proposed, and its prediction n · q is
        the one that stays fixed. `model` has the curves as they are after each step of EM.
        """
        pattern, (first, seen) = self.pattern, self._plus(curves)
        if any(curve.clustered for curve in curves):  # count only each clump's first point
            scaled = [replace(c, counts=c.counts * first.factor(c).mean()) for c in curves]
            first, seen = self._plus(scaled)
        model = first
        for _ in range(rounds):
            for curve in list(seen):
                near, factor = seen.pop(curve), first.factor(curve)
                # odds = (what this curve adds to n · q) / (n · q without this curve).
                rivals = model.max_intensity(curve.clustered, but=curve)
                without = first.intensity + factor * (rivals - first.max_intensity(curve.clustered))
                excess = (curve.profile(near, pattern.across) - rivals[near.rows]).clip(0)
                odds = excess * factor[:, near.rows] / np.maximum(without[:, near.rows], LEAST)
                if (better := refitted(curve, pattern, near, odds)) is None:
                    return Trial(-math.inf, (), self)
                seen[better] = better.project(pattern.points)
                own = {better: better.intensity(pattern, seen[better])}
                model = Model(self.background, model.minus(curve).curves | own)
        crowded = {other for curve in seen for other in model.overlapping(curve)}
        if crowded & set(seen):
            return Trial(-math.inf, (), self)
        model = model.minus(*crowded) if crowded else model
        return Trial(model.score - self.score, tuple(seen), model)

    def ridge_contrast(self, curve: Curve) -> float:
        """The log likelihood ratio that a curve is denser than each of its flanks.

        Kernels blur the edge of a dense region. So a curve along such an edge can have a large
        Bayes factor, although the density falls on one side of it only. This statistic rules that
        out.

        The flanks are copies of the band, shifted sideways by its full width of 4σ. Let a be the
        count in the band, and b that in a flank. If the two were equally dense, a fraction f of
        their points would be in the band. That is ½ where both are wholly observed. The log
        likelihood ratio against equal densities is

            a · log(a / f(a + b)) + b · log(b / (1 − f)(a + b))

        if a > f(a + b), and otherwise 0. The contrast is the least of these over the flanks.

        The points of other ridges are left out of the counts. Those of a curve that is no ridge are
        not, or else two curves side by side on one plateau would each make the other stand out.
        """
        return self._contrast(curve, self._ridges)

    @cached_property
    def _ridges(self) -> list[Curve]:
        """The curves that are ridges if the points of all other curves are left out."""
        return [c for c in self.curves if self._contrast(c, list(self.curves)) > SIGNIFICANT]

    def _contrast(self, curve: Curve, ridges: list[Curve]) -> float:
        others = [self.posteriors(other) for other in ridges if other is not curve]
        free = np.clip(1 - np.sum([np.zeros(len(self.pattern)), *others], axis=0), 0, 1)
        bands = (curve, *curve.moved_aside(2 * BAND))
        counts = np.array([free[each.band(self.pattern.points)].sum() for each in bands])
        areas = np.array([each.observed(self.pattern) for each in bands]) + LEAST
        a, b, f = counts[0], counts[1:], areas[0] / (areas[0] + areas[1:])
        ratios = rel_entr(a, f * (a + b)) + rel_entr(b, (1 - f) * (a + b))
        return float(np.min(ratios * (a > f * (a + b))))

    def overlapping(self, curve: Curve) -> list[Curve]:
        """The other curves that describe the same band of points as this one.

        Two curves overlap if they run within 2(σ₁ + σ₂) of each other for more than half of the
        shorter one's length. Blobs are exempt. A model may not hold two curves that overlap, or
        else several would share any dense band whose profile is not quite Student's t.
        """
        others = [c for c in self.curves if c is not curve and c.aspect_ratio > BLOB_ASPECT]
        if not others or curve.aspect_ratio <= BLOB_ASPECT:
            return []
        scatters = np.repeat([other.scatter for other in others], SPOTS)
        reach = MIN_SEPARATION * (curve.scatter + scatters)
        spots = np.vstack([other.spots for other in others])
        rows, along, squares = lines.project(spots, curve.line, reach.max(), curve.closed)
        close = rows[(squares < reach[rows] ** 2) & (along >= 0) & (along <= curve.length)]
        fractions = np.bincount(close // SPOTS, minlength=len(others)) / SPOTS
        shared = zip(others, fractions, strict=True)
        return [
            c for c, fraction in shared if fraction * c.length > min(c.length, curve.length) / 2
        ]


def _similarity_credit(curves: list[Curve]) -> float:
    """The amount by which the curves' joint penalty is less than the sum of their penalties.

    The curves of one pattern are often alike, and the joint prior allows for that as a Chinese
    restaurant process does. Let uₖ = (log σ, log ρ) for curve k, in the order of increasing σ. With
    the probability 1/k, uₖ is a fresh draw from the log-uniform prior, whose density is 1 / (log
    1000)². With the probability 1/k for each j < k, it is normal about uⱼ. For K curves, the
    factors 1/k make 1/K!. The prior of the unordered set is the sum over all K! orders. We
    approximate that by K! times the term for this one order, so the factorials cancel. The credit
    is then

        Σₖ log(1 + (log 1000)² · Σ_{j<k} Normal(uₖ; uⱼ, SIMILARITY_SD² · I)).
    """
    logs = np.log(sorted((c.scatter, c.points / c.length) for c in curves)).reshape(-1, 2)
    squares = np.sum((logs[:, np.newaxis] - logs) ** 2, axis=-1) / SIMILARITY_SD**2
    ratios = np.exp(-squares / 2) * math.log(PRIOR_RANGE) ** 2 / (math.tau * SIMILARITY_SD**2)
    return float(np.log1p(np.tril(ratios, -1).sum(axis=1)).sum())


class Trial(NamedTuple):
    """Some fitted curves, the model that includes them, and their joint log Bayes factor."""

    log_bf: float
    curves: tuple[Curve, ...]
    model: Model
