"""§6 at finite n: proven upper bounds on the null probability of a long or a heavy run.

Each is a union bound: the number of paths in a class, times the probability that one path is
a run. The strips of a path are disjoint, and multinomial counts are negatively associated. So that
probability is at most a product with one factor for each strip. docs/bounds.md and
docs/heaviest.md have the proofs.

They carry over to the other families. The legs of a planar run can overlap, so only its best leg is
bounded. Oriented strips differ in their means, so each range of slopes takes its largest mean and
its lowest threshold. The columns of slabs differ in size, so the largest bounds the starts.

References
----------
Joag-Dev and Proschan (1983). Negative association of random variables, with applications. Annals of
Statistics 11(1), 286–295.
"""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import gammaln, kl_div, logsumexp, xlog1py, xlogy

from multiscale_runs.basics import Floats
from multiscale_runs.engine import BaseClass, Significance, StripClass
from multiscale_runs.engine.significance import binomial_tail
from multiscale_runs.methods.scores import LEAST_SCORE, score_for, start_penalty

# None of these affects whether a bound is true, only how tight it is.
THETAS = np.linspace(0.05, 0.95, 19)  # Chernoff's bound holds at each, and the best is taken
SLOPE_RANGES = 8  # the slopes are cut into this many ranges, each bounded by its worst strip
# φ is summed exactly over the counts from N* + 1 to N* + 1 + μ + 64·√μ + 600. Beyond that its terms
# are negligible at θ = 0.95, if all strips have the same mean μ.
EXACT_DEVIATIONS, EXACT_POINTS = 64, 600
TINY = sys.float_info.min  # where a probability underflows, a larger one keeps the bound true

Bound: TypeAlias = Callable[[float], float]  # from a statistic s to a limit on P(statistic ≥ s)


def union_bound(classes: Sequence["LengthBound | ScoreBound"], statistic: float) -> float:
    """P(a null cloud's statistic ≥ `statistic`) is at most the sum of the classes' bounds."""
    if statistic <= 0:
        return 1.0
    logs = [each.log_probability(statistic) for each in classes]
    if max(logs) == -math.inf:  # no run can be so long
        return 0.0
    total = sum(math.exp(min(0.0, log)) for log in logs)
    return min(1.0, max(total, TINY))


class StripKind(NamedTuple):
    """What holds for all strips in one range of slopes. Only oriented strips differ in it."""

    most: float  # points expected
    least: float
    threshold: int  # the lowest N*


def kinds_of(significance: Significance) -> set[StripKind]:
    """A steeper strip never expects more, so the ends of each range are its extremes."""
    steepest = getattr(significance.strip_class, "steepest", 0)
    borders = np.linspace(0, steepest, SLOPE_RANGES + 1).astype(int)
    strips = {"k": np.zeros_like(borders), "l2": borders}
    expected, thresholds = significance.expected(strips), significance.thresholds(strips)
    return set(map(StripKind, expected[:-1], expected[1:], thresholds[1:].tolist()))


def legs_of(strips: BaseClass) -> int:
    """The number g of legs. Strips of different legs can overlap, and so are not independent.

    But if a run reaches s, then one of its legs reaches s / g. So only a single leg is bounded.
    """
    return strips.most_strips // strips.columns


def log_paths(strips: BaseClass, length: Floats) -> Floats:
    """The log of a bound on the paths of m = `length` strips in one leg: starts · C^(m − 1)."""
    choices = strips.choices
    if isinstance(strips, StripClass):  # a fine class has few slopes to choose from
        choices = min(choices, (2 * strips.reach["u"] + 1) * strips.slopes)
    first_columns = strips.columns - length + 1
    starts = np.minimum(float(strips.size), first_columns * strips.per_column)
    return np.log(starts) + (length - 1) * math.log(choices)


def log_pinned_factor(log_factors: Floats) -> Floats:
    """The log of the most by which P pinned points can raise the product of a path's factors.

    Row k of `log_factors` is ln f(k), for a strip that is given k of those points. However they are
    distributed, the product rises by at most exp(P · max over k of [ln f(k) − ln f(0)] / k).
    """
    pinned = len(log_factors) - 1
    rises = [(log_factors[k] - log_factors[0]) / k for k in range(1, pinned + 1)]
    return pinned * np.max([np.zeros_like(log_factors[0]), *rises], axis=0)


@dataclass
class LengthBound:
    """A path of m strips is a run with probability at most qᵐ, where q = P(count > N*)."""

    significance: Significance
    pinned: int

    def log_probability(self, statistic: float) -> float:
        strips, n = self.significance.strip_class, self.significance.n
        length = math.ceil(statistic / legs_of(strips))
        kinds = [kind for kind in kinds_of(self.significance) if kind.threshold < n]
        if not kinds or length > strips.columns:
            return -math.inf

        def q(given: int) -> float:
            tails = (binomial_tail(n, kind.most / n, kind.threshold - given) for kind in kinds)
            return max(TINY, *tails)

        log_q = np.log([q(given) for given in range(self.pinned + 1)])
        return float(
            log_paths(strips, np.array(length)) + length * log_q[0] + log_pinned_factor(log_q)
        )


@dataclass
class ScoreBound:
    """A path of m strips is a run of weight w with probability at most φ(θ)ᵐ·e^(−θw)."""

    significance: Significance
    pinned: int

    def log_probability(self, statistic: float) -> float:
        strips = self.significance.strip_class
        weight = (statistic + start_penalty(strips)) / legs_of(strips)
        lengths = np.arange(1.0, strips.columns + 1)
        log_product = np.outer(lengths, self.log_phi[0]) + log_pinned_factor(self.log_phi)
        at_best_theta = (log_product - THETAS * weight).min(axis=1)
        return float(logsumexp(log_paths(strips, lengths) + at_best_theta))

    @cached_property
    def log_phi(self) -> Floats:
        """For the worst kind of strip: a row for 0, 1, … pinned points, and a column for each θ."""
        kinds, every = kinds_of(self.significance), range(self.pinned + 1)
        return np.array([[self.log_phi_of(k, given) for k in kinds] for given in every]).max(axis=1)

    def log_phi_of(self, kind: StripKind, given: int) -> Floats:
        """ln φ(θ), with φ = E[exp(θ·score); the strip is significant], for `given` extra points.

        The count has the largest mean of its kind, and is scored against the smallest.
        """
        n, first = self.significance.n, max(0, kind.threshold + 1 - given)
        far = kind.most + EXACT_DEVIATIONS * math.sqrt(kind.most) + EXACT_POINTS
        counts = np.arange(first, min(n, first + far) + 1)
        evidence = kl_div(np.maximum(counts + given, kind.least), kind.least)
        scores = score_for(evidence, self.significance.strip_class)
        terms = _log_binomial(counts, n, kind.most / n) + np.outer(THETAS, scores)

        rest = np.full(len(THETAS), math.log(TINY))
        if len(counts) and counts[-1] < n:
            rest = np.maximum(rest, _log_rest(counts[-1], n, kind, given))
        return logsumexp(np.column_stack([terms, rest]), axis=1)


def _log_binomial(counts: Floats, n: int, p: float) -> Floats:
    """The log of P(Binomial(n, p) = count). scipy.stats has it too, but takes long to import."""
    ways = gammaln(n + 1) - gammaln(counts + 1) - gammaln(n - counts + 1)
    return ways + xlogy(counts, p) + xlog1py(n - counts, -p)


def _log_rest(last: float, n: int, kind: StripKind, given: int) -> Floats:
    """A limit on the terms of φ for the counts from `last` to n, which are fewer than n.

    Write D(c, μ) = c·ln(c/μ) − c + μ. By Chernoff's inequality a count c has probability at most
    exp(−D(c, most)), and it scores at most D(c + given, least) + `LEAST_SCORE`. So the log of its
    term is at most g(c) = θ·(D(c + given, least) + `LEAST_SCORE`) − D(c, most). Now g″(c) is
    θ/(c + given) − 1/c, which is negative. So g lies below its tangent at `last`. That tangent can
    rise, if `most` is above `least`.
    """
    value = THETAS * (kl_div(last + given, kind.least) + LEAST_SCORE) - kl_div(last, kind.most)
    slope = THETAS * math.log((last + given) / kind.least) - math.log(last / kind.most)
    return math.log(n) + value + np.maximum(0, slope) * (n - last)
