"""The options of an analysis, checked, with the defaults that depend on n filled in."""

from dataclasses import dataclass, field
from typing import Any

from multiscale_runs.backgrounds.models import CATALOGUE_FACTOR, Background
from multiscale_runs.checks import InputError, number, whole_number
from multiscale_runs.limits import Limits
from multiscale_runs.significance import binomial_threshold
from multiscale_runs.strips import StripClass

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
    background: Background = field(repr=False)
    limits: Limits = field(repr=False)

    @property
    def classes(self) -> list[StripClass]:
        """The classes, from coarse to fine."""
        return [StripClass(j, self.depth, self.max_slope) for j in range(self.depth + 1)]

    @property
    def strip_area(self) -> float:
        """The most of the unit square that one strip can cover."""
        return _strip_area(self.depth)

    @property
    def shift(self) -> int:
        """How far N* is above its default. Thresholds that follow a background move as far."""
        return self.count_threshold - binomial_threshold(self.n, self.strip_area)

    def to_dict(self) -> dict[str, Any]:
        """What a result depends on. The limits only decide whether there is one."""
        plain = {
            name: getattr(self, name) for name in ("n", "depth", "max_slope", "count_threshold")
        }
        return {**plain, "background": self.background.fingerprint}


def make_settings(
    n: int,
    *,
    max_slope: float = 2.0,
    count_threshold: int | None = None,
    depth: int | None = None,
    background: Background | None = None,
    limits: Limits | None = None,
) -> Settings:
    """Check the options and fill in the defaults.

    >>> make_settings(1000)
    Settings(n=1000, depth=10, max_slope=2.0, count_threshold=8)
    """
    n, background, limits = whole_number("n", n, 1), background or Background(), limits or Limits()
    if not isinstance(limits, Limits):
        raise InputError(f"limits must be made with Limits(...), not {limits!r}.")
    limits.check_points(n)
    if background.catalogue is not None and len(background.catalogue) < CATALOGUE_FACTOR * n:
        raise InputError(
            f"The background catalogue has {len(background.catalogue):,} points in the window. "
            f"Null clouds are drawn from it, so it needs {CATALOGUE_FACTOR * n:,} or more."
        )
    depth = whole_number("depth", default_depth(n) if depth is None else depth, 0, MAX_DEPTH)
    max_slope = number("max_slope", max_slope, 0)
    if max_slope * 2**depth > MAX_SLOPE_STEPS:
        raise InputError(
            f"max_slope {max_slope:g} gives too many slopes at depth {depth}. It is measured in "
            "the unit square, where 2 or 4 is usual; for steep curves, swap x and y."
        )
    if count_threshold is None:
        count_threshold = binomial_threshold(n, _strip_area(depth))
    count_threshold = whole_number("count_threshold", count_threshold, 0)
    return Settings(n, depth, max_slope, count_threshold, background, limits)


def default_depth(n: int) -> int:
    """J = ⌈log₂ n⌉, without floating point."""
    return (n - 1).bit_length()


def _strip_area(depth: int) -> float:
    return min(1.0, 2 / 2**depth)
