"""§3, step 2: how many points a strip needs. Against a background (§7.4), that varies."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import betainc, betaincinv, kl_div

from multiscale_runs.arrays import Floats, Ints
from multiscale_runs.backgrounds.density import Density
from multiscale_runs.classes import BaseClass, Table

TAIL_PROBABILITY = 0.00024  # how often a strip is significant by chance in the paper's example

# Eight spots, spread along and across a strip, at which to average the density.
ALONG = (np.arange(8) + 0.5) / 8 - 0.5
ACROSS = ALONG[np.arange(8) * 3 % 8]


def binomial_tail(n: int, p: float, count: int) -> float:
    """P(Binomial(n, p) > count)."""
    if count < 0 or count >= n:
        return float(count < 0)
    return float(betainc(count + 1, n - count, p))


@lru_cache(maxsize=1024)
def binomial_threshold(n: int, p: float, tail: float = TAIL_PROBABILITY) -> int:
    """The smallest count that Binomial(n, p) exceeds with probability at most `tail`.

    >>> binomial_threshold(1024, 2 / 1024)
    8
    """
    return bisect_left(range(n + 1), True, key=lambda count: binomial_tail(n, p, count) <= tail)


@dataclass(frozen=True, eq=False)
class Significance:
    """The thresholds of one class.

    A strip's threshold is the count that it exceeds with probability `tail`, plus `shift`. In the
    paper all strips expect the same, and the threshold is N*.
    """

    strip_class: BaseClass
    n: int
    tail: float
    shift: int
    density: Density | None

    def shares(self, strips: Table) -> Floats:
        """The chance that a point of the background falls in each strip."""
        shares = self.strip_class.shares(strips)
        if self.density is None:
            return shares
        spots = self.strip_class.locate(strips, ALONG, ACROSS)
        return np.minimum(1, shares * self.density.at(spots).mean(axis=1))

    def expected(self, strips: Table) -> Floats:
        return self.n * self.shares(strips)

    def variances(self, strips: Table) -> Floats:
        return self.expected(strips)

    def evidence(self, strips: Table) -> Floats:
        """The log of how much likelier each count is if it is its own mean, under Poisson's law."""
        expected = self.expected(strips)
        return kl_div(np.maximum(np.asarray(strips["count"]), expected), expected)

    @property
    def least(self) -> int:
        """No strip has a lower threshold."""
        return max(0, self._defaults.start + self.shift)

    @property
    def varies(self) -> bool:
        return len(self._defaults) > 1

    def thresholds(self, strips: Table) -> Ints:
        """A strip is significant with more points than this."""
        if not self.varies:
            return np.full(len(strips["k"]), self.least)
        default = self._defaults.start + self._largest_shares.searchsorted(self.shares(strips))
        return np.maximum(0, default + self.shift)

    @cached_property
    def _defaults(self) -> range:
        """The default thresholds that occur in the class."""
        levels = np.ones(1) if self.density is None else self.density.for_thresholds
        shares = np.array([levels.min(), levels.max()]) * self.strip_class.share_range
        low, high = (
            max(self.strip_class.lowest_threshold, binomial_threshold(self.n, share, self.tail))
            for share in np.minimum(1, shares).tolist()
        )
        return range(low, high + 1)

    @cached_property
    def _largest_shares(self) -> Floats:
        """For each of those but the last, the largest share at which it is enough."""
        counts = np.array(self._defaults[:-1])
        return betaincinv(counts + 1, self.n - counts, self.tail)
