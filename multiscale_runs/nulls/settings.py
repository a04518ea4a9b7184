"""One test, fully specified. The data and every null cloud are searched by `Settings.search`."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from multiscale_runs.basics import Ints, whole_number
from multiscale_runs.engine import BaseClass, Limits, Search, Significance
from multiscale_runs.families.family import Family
from multiscale_runs.methods import Method
from multiscale_runs.nulls.background import Background
from multiscale_runs.nulls.density import Density


@dataclass(frozen=True)
class Settings:
    """Everything but the points that the statistic depends on.

    `shift` is how far N* is above its default. Thresholds that differ from N* move as far.
    """

    n: int
    depth: int
    max_slope: float
    shift: int
    method: Method = field(repr=False)
    family: Family = field(repr=False)
    background: Background = field(repr=False)
    limits: Limits = field(repr=False)

    @cached_property
    def classes(self) -> list[BaseClass]:
        """The classes, from coarse to fine."""
        every = self.method.classes(self.family, self.depth, self.max_slope, self.n)
        return [strips for strips in every if self.background.suits(strips)] or every

    def significance(self, strip_class: BaseClass, density: Density | None = None) -> Significance:
        return self.method.significance(self.family, strip_class, self.n, self.shift, density)

    def search(self, grid: Ints) -> Search:
        density = self.background.density_for(grid)
        laws = (self.significance(strips, density) for strips in self.classes)
        laws = (self.background.adapted(law, grid, self.method) for law in laws)
        return self.method.search(grid, laws, self.limits)

    @property
    def count_threshold(self) -> int:
        """N*. If thresholds vary, it is the finest class's lowest, for a uniform background."""
        return self.significance(self.classes[-1]).least

    def with_threshold(self, count_threshold: int) -> "Settings":
        wanted = whole_number("count_threshold", count_threshold, 0)
        return replace(self, shift=wanted - replace(self, shift=0).count_threshold)

    def to_dict(self) -> dict[str, object]:
        """What a result depends on. The limits only decide whether there is one."""
        names, unused = ("n", "depth", "max_slope", "count_threshold"), self.family.refuses
        return {
            **{name: None if name in unused else getattr(self, name) for name in names},
            "method": self.method.name,
            "family": self.family.name,
            "shape": list(self.family.shape),
            "background": self.background.fingerprint,
        }
