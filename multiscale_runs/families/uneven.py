"""What chance gives each strip, where strips differ in that: in other families, and under §7.4."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Protocol

import numpy as np
from scipy.special import betaincinv

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.engine import Significance, Table
from multiscale_runs.engine.significance import binomial_threshold

# Eight spots, spread along and across a strip, at which to average the density.
ALONG = (np.arange(8) + 0.5) / 8 - 0.5
ACROSS = ALONG[np.arange(8) * 3 % 8]


class Landscape(Protocol):
    """A density on the unit square, and all the values that it takes."""

    def at(self, unit: Floats) -> Floats: ...

    @property
    def for_thresholds(self) -> Floats: ...

    @property
    def usual(self) -> float: ...

    def at_least(self, unit: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Uneven(Significance):
    """Each strip has the threshold that its own expected count calls for."""

    density: Landscape | None = None

    lowest: ClassVar[int] = 0  # no default threshold is below this

    def areas(self, strips: Table) -> Floats:
        """The chance, at most, that each strip holds a given point of a uniform cloud."""
        return np.full(len(strips["k"]), self.strip_class.area)

    def area_range(self) -> Floats:
        return np.full(2, self.strip_class.area)

    def shares(self, strips: Table) -> Floats:
        """The chance that a point of the background falls in each strip."""
        if self.density is None:
            return self.areas(strips)
        spots = self.strip_class.locate(strips, ALONG, ACROSS)
        return np.minimum(1, self.areas(strips) * self.density.at(spots).mean(axis=1))

    def expected(self, strips: Table) -> Floats:
        return self.n * self.shares(strips)

    def columns(self, strips: Table) -> dict[str, Floats | Ints]:
        return {"expected": self.expected(strips), "threshold": self.thresholds(strips)}

    @property
    def least(self) -> int:
        return max(0, self._defaults.start + self.shift)

    @property
    def varies(self) -> bool:
        return len(self._defaults) > 1

    def thresholds(self, strips: Table) -> Ints:
        if not self.varies:
            return super().thresholds(strips)
        default = self._defaults.start + self._largest_shares.searchsorted(self.shares(strips))
        return np.maximum(0, default + self.shift)

    @cached_property
    def _defaults(self) -> range:
        """The default thresholds that occur in the class."""
        levels = np.ones(1) if self.density is None else self.density.for_thresholds
        shares = np.array([levels.min(), levels.max()]) * self.area_range()
        low, high = (
            max(self.lowest, binomial_threshold(self.n, share, self.tail))
            for share in np.minimum(1, shares).tolist()
        )
        return range(low, high + 1)

    @cached_property
    def _largest_shares(self) -> Floats:
        """For each of those but the last, the largest share at which it is enough."""
        counts = np.array(self._defaults[:-1])
        return betaincinv(counts + 1, self.n - counts, self.tail)
