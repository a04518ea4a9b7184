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

TAIL_PROBABILITY = 0.00024  # how often a strip is significant by chance in the paper's example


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
    """N* for a class: what a strip of n uniform points exceeds with chance `tail`, plus `shift`."""

    strip_class: BaseClass
    n: int
    tail: float
    shift: int

    counts_points: ClassVar[bool] = True  # in an image, a count is a sum of pixels instead

    @property
    def least(self) -> int:
        """N*. In a subclass whose strips have their own thresholds, the lowest."""
        return max(0, binomial_threshold(self.n, self.strip_class.area, self.tail) + self.shift)

    def thresholds(self, strips: Table) -> Ints:
        return np.full(len(strips["k"]), self.least)

    def significant(self, strips: Table) -> Mask:
        return np.asarray(strips["count"]) > self.thresholds(strips)

    def expected(self, strips: Table) -> Floats:
        return np.full(len(strips["k"]), self.n * self.strip_class.area)

    def variances(self, strips: Table) -> Floats:
        return self.expected(strips)

    def evidence(self, strips: Table) -> Floats:
        """The log of how much likelier each count is if it is its own mean, under Poisson's law."""
        expected = self.expected(strips)
        return kl_div(np.maximum(np.asarray(strips["count"]), expected), expected)

    def columns(self, strips: Table) -> dict[str, Floats | Ints]:
        """What a table must say about each strip's threshold: nothing, where N* serves all."""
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
    return pd.Index([*fields, "count"])
