"""What a family supplies. The defaults are those for plain points in the plane."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from multiscale_runs.basics import Floats, Ints, Mask, axis_names, listed, plural
from multiscale_runs.engine import BaseClass, Significance, to_grid
from multiscale_runs.engine.significance import TAIL_PROBABILITY
from multiscale_runs.families.uneven import Landscape, Uneven

Positions: TypeAlias = Callable[[int, np.random.Generator], Floats]  # draws from the background

# A class is left out if counting it takes more steps than both of these.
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


@dataclass(frozen=True, eq=False)
class Family:
    """A kind of strip, and the kind of data that it holds."""

    name: str
    at_depth: Callable[..., Sequence[BaseClass]]  # the classes for J, S and `shape`
    law: type[Uneven] = Uneven
    layout: Layout = Layout()
    tail: float = TAIL_PROBABILITY  # for the longest run
    most_by_chance: int = 4000  # significant strips in one class, for the heaviest run
    effort: float = 1.0  # scales the work that one class may take
    refuses: tuple[str, ...] = ()  # the options that make no sense for it
    graphs: bool = False  # whether every curve that it finds is the graph of a function y = f(x)
    finds: str = "curve"  # or "surface"
    built_in: bool = True
    shape: tuple[float, ...] = ()  # what its classes need to know about the window

    # For reports:
    searches: str | None = "curves of every direction"  # None for those within the slopes ±S
    null_name: str = "uniformity"
    null_data: str = "uniform points"
    hint: str = ""  # what to try if it finds nothing

    @property
    def takes_local(self) -> bool:
        """Whether its data can be turned in tiles, for the local background."""
        return not self.layout.marks and "background" not in self.refuses

    def classes(self, depth: int, max_slope: float, n: int) -> list[BaseClass]:
        """The classes of a search at one depth, from coarse to fine."""
        return self.classes_at([depth], max_slope, n)

    def classes_at(self, depths: Iterable[int], max_slope: float, n: int) -> list[BaseClass]:
        every = {c.key: c for depth in depths for c in self.at_depth(depth, max_slope, *self.shape)}
        budget = max(STEPS_PER_CLASS * self.effort, STEPS_PER_POINT * n)
        return [strips for strips in every.values() if strips.work(n) <= budget]

    def significance(
        self, strips: BaseClass, n: int, tail: float, shift: int, density: Landscape | None
    ) -> Significance:
        return self.law(strips, n, tail, shift, density)

    def shape_of(self, extent: Floats) -> tuple[float, ...]:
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
        return f"holding {plural(counts.sum(), 'point')} where {expected.sum():,.1f} are expected"
