"""§6 at finite n: proven upper bounds on the chance of a long or a heavy run in a uniform cloud.

Both count the paths that a class has, and bound the chance for one of them. The strips of a path
are disjoint, and multinomial counts are negatively associated, so that chance is at most what it
would be if the counts were independent. docs/bounds.md has the proofs.
"""

import math
import sys
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln, kl_div, logsumexp, xlog1py, xlogy

from multiscale_runs.basics import Floats
from multiscale_runs.engine import Significance, StripClass
from multiscale_runs.engine.significance import binomial_tail
from multiscale_runs.methods.heaviest import handicap, score_for
from multiscale_runs.nulls.settings import Settings

THETAS = np.linspace(0.05, 0.95, 19)  # Chernoff's bound holds at each, and the best is taken
TINY = sys.float_info.min  # where a chance underflows, a larger one keeps the bound true


def markov_bound(log_evidence: float) -> float:
    """If evidence has a mean of at most 1, it reaches eˢ with a chance of at most e^−s.

    The statistic is rounded to six decimals, perhaps upwards, so it counts for a little less.
    """
    return max(math.exp(-max(0.0, log_evidence - 1e-6)), TINY)


class Bound:
    """`pinned` points lie on the border of a bounding box, and each may help one strip."""

    def __init__(self, settings: Settings, pinned: int) -> None:
        self.whole = settings.method.whole
        self.classes = [_Paths(settings.significance(c), pinned) for c in settings.classes]

    def __call__(self, statistic: float) -> float:
        """The most that P(a null cloud's statistic ≥ `statistic`) can be."""
        if statistic <= 0:
            return 1.0
        logs = [
            c.log_long(statistic) if self.whole else c.log_heavy(statistic) for c in self.classes
        ]
        if max(logs) == -math.inf:
            return 0.0
        return min(1.0, max(sum(math.exp(min(0.0, log)) for log in logs), TINY))


@dataclass
class _Paths:
    """The bounds of one class, as logarithms."""

    significance: Significance
    pinned: int

    @property
    def legs(self) -> int:
        """Strips of different legs can overlap. So one leg alone is bounded, with its share."""
        return self.significance.strip_class.most_strips // self.significance.strip_class.columns

    def log_paths(self, length: Floats) -> Floats:
        strips = self.significance.strip_class
        choices = strips.choices
        if isinstance(strips, StripClass):  # a fine class has few slopes to choose from
            choices = min(choices, (2 * strips.reach["u"] + 1) * strips.slopes)
        starts = np.minimum(float(strips.size), (strips.columns - length + 1) * strips.per_column)
        return np.log(starts) + (length - 1) * math.log(choices)

    @cached_property
    def kinds(self) -> set[tuple[float, float, int]]:
        """For each range of slopes: the most and the least expected count, and the least N*."""
        l2 = np.linspace(0, getattr(self.significance.strip_class, "steepest", 0), 9).astype(int)
        strips = {"k": np.zeros_like(l2), "l2": l2}
        expected, least = self.significance.expected(strips), self.significance.thresholds(strips)
        return set(zip(expected[:-1], expected[1:], least[1:].tolist(), strict=True))

    def log_long(self, statistic: float) -> float:
        n, length = self.significance.n, math.ceil(statistic / self.legs)
        kinds = [(mean / n, least) for mean, _, least in self.kinds if least < n]
        if not kinds or length > self.significance.strip_class.columns:
            return -math.inf
        chances = [
            max(TINY, *(binomial_tail(n, share, least - extra) for share, least in kinds))
            for extra in range(self.pinned + 1)
        ]
        log_q, gain = self._with_help(np.log(chances))
        return float(self.log_paths(np.array(length)) + length * log_q + gain)

    def log_heavy(self, statistic: float) -> float:
        strips = self.significance.strip_class
        log_phi, gain = self._log_phi
        weight = (statistic + handicap(strips)) / self.legs
        lengths = np.arange(1.0, strips.columns + 1)
        chernoff = lengths[:, np.newaxis] * log_phi + gain - THETAS * weight
        return float(logsumexp(self.log_paths(lengths) + chernoff.min(axis=1)))

    def _with_help(self, logs: Floats) -> tuple[Floats, Floats]:
        """From a strip's factor with 0, 1, … extra points: the first, and the most that all add."""
        gains = [(log - logs[0]) / extra for extra, log in enumerate(logs[1:], 1)]
        return logs[0], self.pinned * np.max([0 * logs[0], *gains], axis=0)

    @cached_property
    def _log_phi(self) -> tuple[Floats, Floats]:
        """φ(θ) = E[exp(θ·score); the strip is significant], for each of `THETAS`."""
        logs = [
            np.max([self._log_phi_of(*kind, extra) for kind in self.kinds], axis=0)
            for extra in range(self.pinned + 1)
        ]
        return self._with_help(np.array(logs))

    def _log_phi_of(self, most: float, least: float, threshold: int, extra: int) -> Floats:
        n, first = self.significance.n, max(0, threshold + 1 - extra)
        count = np.arange(first, min(n, first + most + 64 * math.sqrt(most) + 600) + 1)
        log_chance = gammaln(n + 1) - gammaln(count + 1) - gammaln(n - count + 1)
        log_chance += xlogy(count, most / n) + xlog1py(n - count, -most / n)
        evidence = kl_div(np.maximum(count + extra, least), least)
        terms = log_chance + np.outer(THETAS, score_for(evidence, self.significance.strip_class))

        # The counts beyond those, by P(count) ≤ exp(−evidence). The exponent of a term has no
        # maximum between the ends of that range.
        rest = np.full(len(THETAS), math.log(TINY))
        if len(count) and count[-1] < n:
            last = np.append(count[-1], n)
            ends = np.outer(THETAS, kl_div(last + extra, least)) - kl_div(last, most)
            rest = np.maximum(rest, math.log(n) + ends.max(axis=1) + 1)
        return logsumexp(np.column_stack([terms, rest]), axis=1)
