"""The options of an analysis, checked, with the defaults that depend on n filled in."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from multiscale_runs import heaviest
from multiscale_runs.arrays import Ints
from multiscale_runs.backgrounds.density import Density
from multiscale_runs.backgrounds.models import CATALOGUE_FACTOR, Background
from multiscale_runs.checks import InputError, number, whole_number
from multiscale_runs.classes import BaseClass
from multiscale_runs.families import GRAPH
from multiscale_runs.families.family import Family
from multiscale_runs.inputs.limits import Limits
from multiscale_runs.search import Search
from multiscale_runs.significance import Significance
from multiscale_runs.strips import StripClass

METHODS = {"longest": Search, "heaviest": heaviest.HeaviestSearch}

# Within these limits the cells of one slope fit in memory, and a sheared height in 64 bits.
MAX_DEPTH = 24
MAX_SLOPE_STEPS = 2**28

# Beyond the paper, a class is left out if counting it takes more steps than both of these.
STEPS_PER_CLASS = 7e6
STEPS_PER_POINT = 150


@dataclass(frozen=True)
class Settings:
    """Everything but the points that the statistic depends on.

    `shift` is how far N* is above its default. Thresholds that differ from N* move as far.
    """

    n: int
    depth: int
    max_slope: float
    shift: int
    method: str
    family: Family = field(repr=False)
    background: Background = field(repr=False)
    limits: Limits = field(repr=False)

    @property
    def is_paper(self) -> bool:
        return self.family.name == "graph" and self.family.built_in and self.method == "longest"

    @cached_property
    def classes(self) -> list[BaseClass]:
        """The classes, from coarse to fine."""
        if self.is_paper:
            return [StripClass(j, self.depth, self.max_slope) for j in range(self.depth + 1)]
        depths = heaviest.depths(self.depth) if self.method == "heaviest" else [self.depth]
        every = {c.key: c for depth in depths for c in self.family.classes(depth, self.max_slope)}
        budget = max(STEPS_PER_CLASS * self.family.effort, STEPS_PER_POINT * self.n)
        return [strips for strips in every.values() if strips.work(self.n) <= budget]

    def significance(self, strip_class: BaseClass, density: Density | None) -> Significance:
        tail = self.family.tail
        if self.method == "heaviest":
            tail = heaviest.tail(strip_class, self.family.most_by_chance)
        return self.family.significance(strip_class, self.n, tail, self.shift, density)

    def search(self, grid: Ints) -> Search:
        return METHODS[self.method](grid, self)

    @property
    def count_threshold(self) -> int:
        """N*. Where thresholds differ, the finest class's lowest against a uniform background."""
        return self.significance(self.classes[-1], None).least

    def with_threshold(self, count_threshold: int) -> "Settings":
        wanted = whole_number("count_threshold", count_threshold, 0)
        return replace(self, shift=wanted - replace(self, shift=0).count_threshold)

    def to_dict(self) -> dict[str, Any]:
        """What a result depends on. The limits only decide whether there is one."""
        names = ("n", "depth", "max_slope", "count_threshold", "method")
        return {
            **{
                name: None if name in self.family.refuses else getattr(self, name) for name in names
            },
            "family": self.family.name,
            "shape": list(self.family.shape),
            "background": self.background.fingerprint,
        }


def make_settings(
    n: int,
    *,
    max_slope: float = 2.0,
    count_threshold: int | None = None,
    depth: int | None = None,
    family: Family = GRAPH,
    method: str = "longest",
    background: Background | None = None,
    limits: Limits | None = None,
) -> Settings:
    """Check the options and fill in the defaults.

    >>> settings = make_settings(1000)
    >>> settings.depth, settings.count_threshold
    (10, 8)
    """
    n, background, limits = whole_number("n", n, 1), background or Background(), limits or Limits()
    if not isinstance(limits, Limits):
        raise InputError(f"limits must be made with Limits(...), not {limits!r}.")
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method must be 'longest' or 'heaviest', not {method!r}.")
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
            "the unit square, where 2 or 4 is usual; for steep curves, use the family 'planar'."
        )
    settings = Settings(n, depth, max_slope, 0, method, family, background, limits)
    if not settings.classes:
        raise InputError(
            f"Every class of the family {family.name!r} has too many strips to count. Lower "
            "max_slope or depth, or use fewer coordinates."
        )
    return settings if count_threshold is None else settings.with_threshold(count_threshold)


def default_depth(n: int) -> int:
    """J = ⌈log₂ n⌉, without floating point."""
    return (n - 1).bit_length()
