"""§7.4: where the points fall if there is no curve. The default is the paper's uniform square."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Protocol

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine import ONE, BaseClass, Search, Significance
from multiscale_runs.families.family import Family
from multiscale_runs.methods import Method
from multiscale_runs.nulls import smooth
from multiscale_runs.nulls.density import Density, cell_centres


class Outline(Protocol):
    """The exact edge of the observed part of the unit square."""

    def observed(self, unit: Floats) -> Mask: ...

    @property
    def fingerprint(self) -> bytes: ...


@dataclass(frozen=True, eq=False)
class Clearing:
    """An excluded band: all within `radius` of a curve's `line`. Null clouds lose it too."""

    line: Floats
    radius: float
    scale: tuple[float, ...] | float = 1.0  # of each coordinate, where distances are measured

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.line * self.scale)

    def covers(self, unit: Floats) -> Mask:
        apart = self._tree.query(unit * self.scale, distance_upper_bound=self.radius)[0]
        return apart <= self.radius


@dataclass(frozen=True, eq=False)
class Background:
    """The distribution of the points without a curve. A subclass may estimate it from the data."""

    kind: str = "uniform"  # or "smooth", "local", "density", "map", "catalogue"
    density: Density | None = None
    outline: Outline | None = None
    catalogue: Floats | None = None
    clearings: tuple[Clearing, ...] = ()  # around filaments that are already found
    turns_holes: bool = False  # whether the excluded bands rotate with the tiles, or stay in place

    keeps_clumps: ClassVar[bool] = False  # whether null clouds are as clustered as the data

    @property
    def known(self) -> bool:
        """Whether its density is given, and not estimated. A proof needs that."""
        return self.kind in ("uniform", "density", "map")

    def visible(self, unit: Floats) -> Mask:
        """Say which positions are outside every clearing."""
        cleared = np.zeros(unit.shape[:-1], dtype=bool)
        for clearing in self.clearings:
            cleared |= clearing.covers(unit)
        return ~cleared

    def draw(self, n: int, rng: np.random.Generator) -> Floats:
        """Draw a null cloud in the unit square."""
        if self.catalogue is not None:
            return rng.choice(self.catalogue, n, replace=False)
        if self.density is None:
            return rng.random((n, 2))
        points = np.empty((0, 2))
        while len(points) < n:
            more = self.density.draw(n, rng)
            points = np.vstack(
                [points, more[self.outline.observed(more)] if self.outline else more]
            )
        return points[:n]

    def cloud(self, family: Family, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The positions of a null cloud, and their marks: directions, or the values of pixels."""
        return family.draw(n, self.draw, rng)

    def facing(self, search: Search, method: Method) -> "Background":
        """The background to draw from. It may depend on the thickness of the best run."""
        return self

    def turning_holes(self) -> "Background":
        """A copy with `turns_holes` set, if its null clouds are the data in rotated tiles."""
        return self

    def suits(self, strips: BaseClass) -> bool:
        """Whether a class can tell a curve from this background."""
        return True

    def density_for(self, grid: Ints) -> Density | None:
        """The density that sets the thresholds in one cloud."""
        return self.density

    def adapted(self, law: Significance, grid: Ints, method: Method) -> Significance:
        """The null law of a class's strips, if it is read off the cloud itself."""
        return law

    def refitted(self, unit: Floats) -> "Background":
        """The background for other data, if it depends on them."""
        return self

    @property
    def fingerprint(self) -> str:
        """Differs between backgrounds that give different null clouds or thresholds."""
        if self.density is None and not self.clearings:
            return self.kind
        digest = hashlib.sha256()
        if self.density is not None:
            digest.update(self.density.values.tobytes() + self.density.coverage.tobytes())
        for clearing in self.clearings:
            digest.update(np.append(clearing.line, clearing.radius).tobytes())
        digest.update(b"turned" * self.turns_holes)
        if self.outline:
            digest.update(self.outline.fingerprint)
        if self.catalogue is not None:
            digest.update(self.catalogue.tobytes())
        return f"{self.kind} {digest.hexdigest()}"


@dataclass(frozen=True, eq=False)
class Smooth(Background):
    """It is fitted to each null cloud as it was to the data, so the p-value allows for the fit."""

    def density_for(self, grid: Ints) -> Density | None:
        return self.refitted(grid[:, :2] / ONE).density

    def refitted(self, unit: Floats) -> Background:
        assert self.density is not None
        coverage = self.density.coverage
        fitted = smooth.fit_smooth(unit, coverage * self._seen)
        return replace(self, density=Density.proportional_to(fitted.values, coverage))

    @cached_property
    def _seen(self) -> Mask:
        return self.visible(cell_centres(smooth.SIDE))


@dataclass(frozen=True, eq=False)
class Tiled(Background):
    """Null clouds are the data in turned tiles: see `local` and `local_image`."""

    keeps_clumps = True

    def turning_holes(self) -> Background:
        return replace(self, turns_holes=True)
