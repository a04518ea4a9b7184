"""The null distribution of a count, where it differs from strip to strip.

That happens against a background density that is not uniform (§7.4), and in a family whose strips
match different fractions of the points.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Protocol

import numpy as np
from scipy.special import betaincinv

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.engine import Significance, Table
from multiscale_runs.engine.significance import binomial_threshold

# The density is averaged over eight positions in a strip. They form a Latin hypercube: one
# lies in each eighth of its width, and one in each eighth of its thickness.
ALONG = (np.arange(8) + 0.5) / 8 - 0.5
ACROSS = ALONG[np.arange(8) * 3 % 8]


class Landscape(Protocol):
    """A background density on the unit square. `nulls.density.Density` is the implementation."""

    def at(self, unit: Floats) -> Floats:
        """The density at positions of shape (..., 2), as the thresholds use it."""

    @property
    def for_thresholds(self) -> Floats:
        """All the values that `at` can return."""

    @property
    def usual(self) -> float:
        """The mean density over the region where points can lie."""

    def at_least(self, unit: Floats) -> Floats:
        """An upper bound on the true density at these positions, for use in proofs."""


@dataclass(frozen=True, eq=False)
class Uneven(Significance):
    """Each strip has its own threshold, from its own probability p of holding a given point.

    The threshold is the smallest N with P(Binomial(n, p) > N) ≤ `tail`, plus `shift`. Here p is the
    strip's area times the mean of `density` over the strip.
    """

    density: Landscape | None = None

    lowest: ClassVar[int] = 0  # no default threshold is below this

    def areas(self, strips: Table) -> Floats:
        """For each strip, an upper bound on the probability that it holds a uniform point."""
        return np.full(len(strips["k"]), self.strip_class.area)

    def area_range(self) -> Floats:
        """The smallest and the largest of `areas` in the class."""
        return np.full(2, self.strip_class.area)

    def probabilities(self, strips: Table) -> Floats:
        """p for each strip: the probability that it holds a given point of the background."""
        if self.density is None:
            return self.areas(strips)
        spots = self.strip_class.locate(strips, ALONG, ACROSS)
        return np.minimum(1, self.areas(strips) * self.density.at(spots).mean(axis=1))

    def expected(self, strips: Table) -> Floats:
        return self.n * self.probabilities(strips)

    def columns(self, strips: Table) -> dict[str, Floats | Ints]:
        return {"expected": self.expected(strips), "threshold": self.thresholds(strips)}

    @property
    def least(self) -> int:
        return max(0, self._defaults.start + self.shift)

    @property
    def varies(self) -> bool:
        """Whether the thresholds differ within the class."""
        return len(self._defaults) > 1

    def thresholds(self, strips: Table) -> Ints:
        if not self.varies:
            return super().thresholds(strips)
        default = self._defaults.start + self._cut_points.searchsorted(self.probabilities(strips))
        return np.maximum(0, default + self.shift)

    @cached_property
    def _defaults(self) -> range:
        """The range of the thresholds in the class, before `shift` is added."""
        levels = np.ones(1) if self.density is None else self.density.for_thresholds
        extremes = np.array([levels.min(), levels.max()]) * self.area_range()
        low, high = (
            max(self.lowest, binomial_threshold(self.n, p, self.tail))
            for p in np.minimum(1, extremes).tolist()
        )
        return range(low, high + 1)

    @cached_property
    def _cut_points(self) -> Floats:
        """For each N in `_defaults` but the last, the p with P(Binomial(n, p) > N) = `tail`.

        A strip's threshold is the first N whose p is at least the strip's own.
        """
        counts = np.array(self._defaults[:-1])
        return betaincinv(counts + 1, self.n - counts, self.tail)
