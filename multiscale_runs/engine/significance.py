"""§3, step 2: how many points a strip needs, and the strips that have them."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import ClassVar

import numpy as np
import pandas as pd
from scipy.special import betainc, kl_div

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine.classes import BaseClass, Table
from multiscale_runs.engine.limits import Limits

TAIL_PROBABILITY = 0.00024  # P(N(R) > N*) under H₀, in the worked example of §3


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
    """The null distribution of a strip's count in one class, and the threshold N* that follows.

    Under H₀ the count is N(R) ~ Binomial(n, area). N* is the smallest whole number with
    P(N(R) > N*) ≤ `tail`, plus `shift`. A user's own `count_threshold` sets that shift.

    Here all the strips have the same distribution. In the subclass `families.uneven.Uneven` they
    differ, so the methods take a table of strips and return a value for each.
    """

    strip_class: BaseClass
    n: int
    tail: float
    shift: int

    counts_points: ClassVar[bool] = True  # in an image, a count is a sum of pixels instead

    @property
    def least(self) -> int:
        """N*. In a subclass whose strips have their own thresholds, this is the lowest of them."""
        return max(0, binomial_threshold(self.n, self.strip_class.area, self.tail) + self.shift)

    def thresholds(self, strips: Table) -> Ints:
        """The threshold of each strip."""
        return np.full(len(strips["k"]), self.least)

    def significant(self, strips: Table) -> Mask:
        """The indicator s(R) of each strip: whether its count is above its threshold."""
        return np.asarray(strips["count"]) > self.thresholds(strips)

    def expected(self, strips: Table) -> Floats:
        """The mean μ of each strip's count under H₀."""
        return np.full(len(strips["k"]), self.n * self.strip_class.area)

    def variances(self, strips: Table) -> Floats:
        """The variance of each strip's count under H₀, in the Poisson approximation."""
        return self.expected(strips)

    def evidence(self, strips: Table) -> Floats:
        """The log likelihood ratio of each count c, for the Poisson mean c against the null mean μ.

        It is c·ln(c/μ) − (c − μ) if c > μ, and 0 otherwise.
        """
        expected = self.expected(strips)
        return kl_div(np.maximum(np.asarray(strips["count"]), expected), expected)

    def columns(self, strips: Table) -> dict[str, Floats | Ints]:
        """The extra columns that a table of strips needs. With one N* for all, it needs none."""
        return {}


def significant_strips(grid: Ints, significance: Significance, limits: Limits) -> pd.DataFrame:
    """Return j, k, l1, l2 and count for the strips of a class that are above their threshold.

    The rows are sorted by k, l1 and l2, so they do not depend on the order of the points.
    """
    strip_class, blocks, found = significance.strip_class, [], 0
    limits.check_work(significance.n, strip_class)
    for block in strip_class.count_strips(grid, significance.least):
        if block.size:
            strips = dict(zip((*strip_class.index, "count"), block, strict=True))
            block = block[:, significance.significant(strips)]
            found += block.shape[1]
            limits.check_graph(found, strip_class)
        blocks.append(block)

    rows = np.hstack(blocks)
    name = [np.full(found, value) for value in strip_class.name.values()]
    table = np.vstack([*name, rows[:, np.lexsort(rows[::-1])]])
    return pd.DataFrame(table.T, columns=_header(strip_class.fields))


@cache
def _header(fields: tuple[str, ...]) -> pd.Index:
    """The column names of a table of strips. They are cached, since pandas is slow to make them."""
    return pd.Index([*fields, "count"])
