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

# A class is left out if counting it takes more than max(STEPS_PER_CLASS, STEPS_PER_POINT·n) steps.
STEPS_PER_CLASS = 7e6  # enough for every class of bands at the paper's 1024 points
STEPS_PER_POINT = 150  # keeps the work linear in n for large clouds


@dataclass(frozen=True)
class Layout:
    """The data that a family takes.

    Attributes
    ----------
    dimensions : range
        The possible numbers of coordinates.
    marks : tuple of str
        The columns that follow the coordinates, such as "angle".
    raster : bool
        Whether the data are pixels and not points.
    """

    dimensions: range = range(2, 3)
    marks: tuple[str, ...] = ()
    raster: bool = False

    @property
    def noun(self) -> str:
        return "pixel" if self.raster else "point"

    @property
    def widths(self) -> list[int]:
        """The possible numbers of columns in the data."""
        return [dimensions + len(self.marks) for dimensions in self.dimensions]

    def names(self, width: int) -> list[str]:
        """The names of the columns, for data with `width` of them."""
        return [*axis_names(width - len(self.marks)), *self.marks]


@dataclass(frozen=True)
class Budget:
    """How much work a class may take, and how many of its strips may be significant under H₀.

    Attributes
    ----------
    effort : float
        A factor on `STEPS_PER_CLASS`.
    tail : float
        For the longest run, the probability under H₀ that a strip is significant.
    most_by_chance : int
        For the heaviest run, the largest expected number of significant strips in a class under
        H₀. It keeps the graph quick to build.
    """

    effort: float = 1.0
    tail: float = TAIL_PROBABILITY
    most_by_chance: int = 4000


@dataclass(frozen=True)
class Words:
    """What a report says about a family."""

    searches: str | None = "curves of every direction"  # None for graphs with slopes within ±S
    null_name: str = "uniformity"
    null_data: str = "uniform points"
    hint: str = ""  # what to try if it finds nothing


@dataclass(frozen=True, eq=False)
class Family:
    """A kind of strip, and the kind of data that it holds. It needs only a name and `at_depth`."""

    name: str
    at_depth: Callable[..., Sequence[BaseClass]]  # the classes for J, S and `shape`
    law: type[Uneven] = Uneven  # the null distribution of one strip's count
    layout: Layout = Layout()
    budget: Budget = Budget()
    words: Words = Words()
    refuses: tuple[str, ...] = ()  # the options that make no sense for it
    shape: tuple[float, ...] = ()  # what its classes need to know about the window; see `fitted`

    graphs: ClassVar[bool] = False  # whether it finds only graphs of functions y = f(x)
    finds: ClassVar[str] = "curve"  # or "surface"
    built_in: ClassVar[bool] = True

    @property
    def takes_local(self) -> bool:
        """Whether the local background applies. Its null clouds rotate the points within tiles."""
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
        """Draw a null cloud: its (n, d) positions in the unit square or cube, and its marks."""
        return positions(n, rng), np.empty((n, 0))

    def grid(self, unit: Floats, marks: Floats) -> Ints:
        """The data in whole numbers, as the strips take them."""
        return to_grid(unit)

    def traces(self, held: Mask) -> Mask:
        """The points to which a run's curve may be fitted. `held` marks those in the run."""
        return np.ones_like(held)

    def picture(self, grid: Ints) -> Floats | None:
        """The pixels by row and column, in standard deviations of the noise. None for points."""
        return None

    def caution(self, grid: Ints, marks: Floats) -> str | None:
        """The text of a warning that is peculiar to this kind of data, if one applies."""
        return None

    def contents(self, counts: Sequence[int]) -> str:
        """Words for the counts of one or two strips, such as "holds 3 points"."""
        verb = "holds" if len(counts) == 1 else "hold"
        return f"{verb} {listed([*counts[:-1], plural(counts[-1], 'point')])}"

    def run_contents(self, counts: Ints, expected: Floats) -> str:
        """Words for the total count of a run."""
        return f"holding {plural(counts.sum(), 'point')} where {expected.sum():,.1f} are expected"


class GraphFamily(Family):
    """A family whose runs go from left to right."""

    graphs = True


class OwnFamily(Family):
    """A user's subclass of `Bands`. It has no proven bound, and its simulations are not cached."""

    built_in = False
