"""A band round a filament, taken out of the data and of every null cloud alike."""

from dataclasses import dataclass
from functools import cached_property

from scipy.spatial import cKDTree

from multiscale_runs.arrays import Floats, Mask


@dataclass(frozen=True, eq=False)
class Clearing:
    """Everything within `radius` of a point of `line`, in the unit square."""

    line: Floats
    radius: float

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.line)

    def covers(self, unit: Floats) -> Mask:
        return self._tree.query(unit, distance_upper_bound=self.radius)[0] <= self.radius
