"""What a family supplies. The defaults are those for plain points in the plane."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, TypeAlias

import numpy as np

from multiscale_runs.basics import Floats, Ints, Mask, axis_names, listed, plural
from multiscale_runs.engine import BaseClass, Significance, to_grid
from multiscale_runs.engine.significance import TAIL_PROBABILITY
from multiscale_runs.families.uneven import Landscape, Uneven

Positions: TypeAlias = Callable[[int, np.random.Generator], Floats]  # draws from the background

# A class is left out if counting it takes more steps than both of these. The first lets every
# class of bands through at the paper's 1024 points; the second keeps the work linear in n.
STEPS_PER_CLASS = 7e6
STEPS_PER_POINT = 150


@dataclass(frozen=True)
class Layout:
    """The data that a family takes: coordinates, and then `marks`; or a `raster` of pixels."""

    dimensions: range = range(2, 3)
    marks: tuple[str, ...] = ()
    raster: bool = False

    @property
    def noun(self) -> str:
        return "pixel" if self.raster else "point"

    @property
    def widths(self) -> list[int]:
        return [dimensions + len(self.marks) for dimensions in self.dimensions]

    def names(self, width: int) -> list[str]:
        return [*axis_names(width - len(self.marks)), *self.marks]


@dataclass(frozen=True)
class Budget:
    """How much work a class may take, and how many of its strips chance may make significant."""

    effort: float = 1.0  # times `STEPS_PER_CLASS`
    tail: float = TAIL_PROBABILITY  # the share of its strips, for the longest run
    most_by_chance: int = 4000  # their number, for the heaviest run: a graph that is quick to build


@dataclass(frozen=True)
class Words:
    """What a report says about a family."""

    searches: str | None = "curves of every direction"  # None for those within the slopes ±S
    null_name: str = "uniformity"
    null_data: str = "uniform points"
    hint: str = ""  # what to try if it finds nothing


@dataclass(frozen=True, eq=False)
class Family:
    """A kind of strip, and the kind of data that it holds. It needs only a name and `at_depth`."""

    name: str
    at_depth: Callable[..., Sequence[BaseClass]]  # the classes for J, S and `shape`
    law: type[Uneven] = Uneven  # what chance gives one strip
    layout: Layout = Layout()
    budget: Budget = Budget()
    words: Words = Words()
    refuses: tuple[str, ...] = ()  # the options that make no sense for it
    shape: tuple[float, ...] = ()  # what its classes need to know about the window; see `fitted`

    graphs: ClassVar[bool] = False  # whether all that it finds are graphs of functions y = f(x)
    finds: ClassVar[str] = "curve"  # or "surface"
    built_in: ClassVar[bool] = True

    @property
    def takes_local(self) -> bool:
        """Whether its data can be turned in tiles, for the local background."""
        return not self.layout.marks and "background" not in self.refuses

    def classes(self, depth: int, max_slope: float, n: int) -> list[BaseClass]:
        """The classes of a search at one depth, from coarse to fine."""
        return self.classes_at([depth], max_slope, n)

    def classes_at(self, depths: Iterable[int], max_slope: float, n: int) -> list[BaseClass]:
        """The classes of several depths, without those that take too long to count."""
        every = {c.key: c for depth in depths for c in self.at_depth(depth, max_slope, *self.shape)}
        most = max(STEPS_PER_CLASS * self.budget.effort, STEPS_PER_POINT * n)
        return [strips for strips in every.values() if strips.work(n) <= most]

    def significance(
        self, strips: BaseClass, n: int, tail: float, shift: int, density: Landscape | None
    ) -> Significance:
        """The thresholds of one class, for n points of the given density or else uniform."""
        return self.law(strips, n, tail, shift, density)

    def shape_of(self, extent: Floats) -> tuple[float, ...]:
        """The `shape` for a window with these sides."""
        return ()

    def fitted(self, extent: Floats) -> "Family":
        """The family for a window with these sides."""
        return replace(self, shape=self.shape_of(extent))

    def draw(self, n: int, positions: Positions, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The positions of a null cloud in the unit square, and what else its points carry."""
        return positions(n, rng), np.empty((n, 0))

    def grid(self, unit: Floats, marks: Floats) -> Ints:
        """The data in whole numbers, as the strips take them."""
        return to_grid(unit)

    def traces(self, grid: Ints, held: Mask) -> Mask:
        """The points that may belong to the curve of a run which holds those marked `held`."""
        return np.ones_like(held)

    def picture(self, grid: Ints) -> Floats | None:
        """Pixels by row and column, in deviations of their noise. None for points."""
        return None

    def caution(self, grid: Ints, marks: Floats) -> str | None:
        """A warning that is peculiar to this kind of data."""
        return None

    def contents(self, counts: Sequence[int]) -> str:
        """What one strip holds, or two."""
        verb = "holds" if len(counts) == 1 else "hold"
        return f"{verb} {listed([*counts[:-1], plural(counts[-1], 'point')])}"

    def run_contents(self, counts: Ints, expected: Floats) -> str:
        """What a whole run holds."""
        return f"holding {plural(counts.sum(), 'point')} where {expected.sum():,.1f} are expected"


class GraphFamily(Family):
    """A family whose runs go from left to right."""

    graphs = True


class OwnFamily(Family):
    """A user's subclass of `Bands`. Nothing is proven or cached for it."""

    built_in = False
