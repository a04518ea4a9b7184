"""The options of an analysis, checked, with the defaults that depend on n filled in."""

from bisect import bisect_left
from dataclasses import dataclass

from scipy.special import betainc

from multiscale_runs.checks import InputError, number, whole_number
from multiscale_runs.strips import StripClass

TAIL_PROBABILITY = 0.00024  # how often a strip is significant by chance in the paper's example

# Within these limits the cells of one slope fit in memory, and a sheared height in 64 bits.
MAX_DEPTH = 24
MAX_SLOPE_STEPS = 2**28


@dataclass(frozen=True)
class Settings:
    """Everything but the points that the statistic depends on."""

    n: int
    depth: int
    max_slope: float
    count_threshold: int

    @property
    def classes(self) -> list[StripClass]:
        """The classes, from coarse to fine."""
        return [StripClass(j, self.depth, self.max_slope) for j in range(self.depth + 1)]

    @property
    def strip_area(self) -> float:
        """The most of the unit square that one strip can cover."""
        return _strip_area(self.depth)


def make_settings(
    n: int, *, max_slope: float = 2.0, count_threshold: int | None = None, depth: int | None = None
) -> Settings:
    """Check the options and fill in the defaults.

    >>> make_settings(1000)
    Settings(n=1000, depth=10, max_slope=2.0, count_threshold=8)
    """
    n = whole_number("n", n, 1)
    depth = whole_number("depth", default_depth(n) if depth is None else depth, 0, MAX_DEPTH)
    max_slope = number("max_slope", max_slope, 0)
    if max_slope * 2**depth > MAX_SLOPE_STEPS:
        raise InputError(
            f"max_slope {max_slope:g} gives too many slopes at depth {depth}. It is measured in "
            "the unit square, where 2 or 4 is usual; for steep curves, swap x and y."
        )
    if count_threshold is None:
        count_threshold = binomial_threshold(n, _strip_area(depth), TAIL_PROBABILITY)
    return Settings(n, depth, max_slope, whole_number("count_threshold", count_threshold, 0))


def default_depth(n: int) -> int:
    """J = ⌈log₂ n⌉, without floating point."""
    return (n - 1).bit_length()


def _strip_area(depth: int) -> float:
    return min(1.0, 2 / 2**depth)


def binomial_tail(n: int, p: float, count: int) -> float:
    """P(Binomial(n, p) > count)."""
    if count < 0 or count >= n:
        return float(count < 0)
    return float(betainc(count + 1, n - count, p))


def binomial_threshold(n: int, p: float, tail: float) -> int:
    """The smallest count that Binomial(n, p) exceeds with probability at most `tail`."""
    return bisect_left(range(n + 1), True, key=lambda count: binomial_tail(n, p, count) <= tail)
