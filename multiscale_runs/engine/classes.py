"""What the engine needs from a class of strips, whatever their shape.

`strips.StripClass` is the paper's class, and the place to start. Those of §7 are in `families`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import ClassVar, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from multiscale_runs.basics import Floats, Ints, Mask

Key: TypeAlias = int | tuple[int, ...]  # names one class: j in the paper's test
Table: TypeAlias = pd.DataFrame | Mapping[str, Ints]  # many strips, with a column for each field

OUTLINE_SPOTS = 17  # positions along each border of a strip: enough to draw a curved one


class Node(tuple[int, ...]):
    """For type checkers, a strip of any family: a named tuple whose fields are whole numbers."""

    _fields: ClassVar[tuple[str, ...]]

    def __getattr__(self, field: str) -> int:
        raise AttributeError(field)

    def _replace(self, **fields: int) -> Self:
        raise NotImplementedError


def as_arrays(strips: pd.DataFrame) -> dict[str, Ints]:
    """The columns of a table of whole numbers. Each lookup in a DataFrame costs far more."""
    return dict(zip(strips.columns.tolist(), strips.to_numpy().T, strict=True))


class BaseClass(ABC):
    """An anisotropy class: all the strips of one size.

    A strip is a named tuple of whole numbers. Its leading fields name the class. The others are its
    column k, its height l1, and then its shape, such as the slope l2.

    One rule of good continuation serves every family. A strip has an *entry* and an *exit*, which
    are vectors such as (column, height, slope). R′ continues R if, in every coordinate,

        |entry(R′) − exit(R)| ≤ reach.

    In the paper the entry is (k, l1, l2), the exit is (k + 1, l1 + l2, l2), and the reach is
    (0, 4, 4).

    Attributes
    ----------
    node : type
        The named tuple of a strip.
    named_by : tuple of str
        Its leading fields, which name the class.
    layer_name, cell_name : str
        What pictures and explanations call the values of `layers` and of `cell`.
    """

    node: ClassVar[type]
    named_by: ClassVar[tuple[str, ...]]
    layer_name, cell_name = "column k", "column"

    @property
    @abstractmethod
    def columns(self) -> int:
        """How many values k takes."""

    @property
    @abstractmethod
    def width(self) -> float:
        """w, the extent of a column in the unit square."""

    @property
    @abstractmethod
    def thickness(self) -> float:
        """t, the extent of a strip in the direction of its height."""

    @property
    @abstractmethod
    def height_step(self) -> float:
        """δ₁, the distance between strips whose l1 differs by 1."""

    @property
    @abstractmethod
    def size(self) -> int:
        """How many strips the class has."""

    @property
    @abstractmethod
    def reach(self) -> Mapping[str, int]:
        """How far a continuation's entry may be from the exit, in each of their coordinates."""

    @abstractmethod
    def __contains__(self, strip: Node) -> bool:
        """Say whether a strip is of this class, with every index in its range."""

    @abstractmethod
    def holds(self, strip: Node, grid: Ints) -> Mask:
        """Say which points lie in a strip, or which of many strips hold one point."""

    @abstractmethod
    def count_strips(self, grid: Ints, threshold: int) -> Iterator[Ints]:
        """Yield, in blocks, the strips whose count is above `threshold`.

        A block has a column for each strip. Its rows are the fields of `index`, and then the count.
        """

    @abstractmethod
    def work(self, n: int) -> int:
        """The number of elementary steps that it takes to count n points into the strips."""

    @abstractmethod
    def locate(self, strips: Table, along: ArrayLike, across: ArrayLike = 0) -> Floats:
        """Return positions in the unit square or cube, with shape (strips, positions, d).

        `along` runs from −½ to ½ over a strip's width, and `across` over its thickness.
        """

    @abstractmethod
    def entries(self, strips: Table) -> Ints:
        """The entry of each strip, with shape (strips, len(reach)).

        If a strip has several entries, the shape is (entries, strips, len(reach)).
        """

    @abstractmethod
    def exits(self, strips: Table) -> Ints:
        """The exit of each strip, or its several exits, in the same form as `entries`."""

    @property
    def name(self) -> dict[str, int]:
        """The fields that name the class, with their values."""
        return {field: getattr(self, field) for field in self.named_by}

    @property
    def key(self) -> Key:
        return self.key_of([*self.name.values()])

    def key_of(self, strip: Sequence[int]) -> Key:
        """The key of the class that any strip of this family belongs to."""
        values = tuple(map(int, strip[: len(self.named_by)]))
        return values if len(values) > 1 else values[0]

    @property
    def label(self) -> str:
        return ", ".join(f"{field} = {value}" for field, value in self.name.items())

    @property
    def fields(self) -> tuple[str, ...]:
        return vars(self.node)["_fields"]

    @property
    def index(self) -> tuple[str, ...]:
        """The fields that tell the strips of the class apart."""
        return self.fields[len(self.named_by) :]

    def nodes(self, strips: Table) -> list[Node]:
        """The rows of a table, as named tuples."""
        return list(map(self.node, *(strips[field].tolist() for field in self.fields)))

    def table(self, strips: Iterable[Node]) -> pd.DataFrame:
        """Named tuples, as the rows of a table."""
        return pd.DataFrame(list(strips), columns=list(self.fields), dtype="int64")

    @property
    def area(self) -> float:
        """The area w·t of a strip, but no more than that of the unit square."""
        return min(1.0, self.width * self.thickness)

    @property
    def tallness(self) -> float:
        """The aspect ratio t/w."""
        return self.thickness / self.width

    def count_in(self, strip: Node, grid: Ints) -> int:
        """N(R), the count of one strip."""
        return int(self.holds(strip, grid).sum())

    @property
    def choices(self) -> int:
        """How many good continuations a strip has, at most."""
        return math.prod(2 * steps + 1 for steps in self.reach.values())

    @property
    def most_strips(self) -> int:
        """An upper bound on the length of a run."""
        return self.columns

    @property
    def per_column(self) -> int:
        """An upper bound on the number of strips in one column."""
        return self.size // self.columns

    @property
    def height_axis(self) -> int:
        """The coordinate in which the thickness is measured."""
        return 0 if self.name.get("axis") else 1

    def cell(self, strip: Node) -> object:
        """The column that a strip lies in. For a slab it is the square that the slab lies over."""
        return strip.k

    def adjacent(self, strip: Node) -> list[tuple[Node, tuple[str, ...]]]:
        """Copies of a strip in each adjacent column.

        Each comes with the names of its fields, in the order of the steps in `reach`.
        """
        return [(strip._replace(k=strip.k + way), self.index) for way in (-1, 1)]

    def layers(self, strips: Table) -> Ints:
        """The layer of each strip: a number below `most_strips` that rises along every edge."""
        return np.asarray(strips["k"])

    def without_repeats(self, path: list[Node]) -> list[Node]:
        """Cut a path where it starts to retrace itself. Only the family `planar` has such paths."""
        return path

    def outline(self, strips: Table, plane: tuple[int, int]) -> Floats:
        """Positions in order round each strip, as it is seen in the plane of two coordinates."""
        along = np.linspace(-0.5, 0.5, OUTLINE_SPOTS)
        across = np.repeat([-0.5, 0.5], OUTLINE_SPOTS)
        return self.locate(strips, np.append(along, along[::-1]), across)
