"""What the engine asks of a class of strips, whatever their shape.

`strips.StripClass` is the paper's, and the place to start. The others are in `families`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import ClassVar, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from multiscale_runs.basics import Floats, Ints, Mask

Key: TypeAlias = int | tuple[int, ...]  # one class: j in the paper's test
Table: TypeAlias = pd.DataFrame | Mapping[str, Ints]  # many strips, with a column for each field

OUTLINE_SPOTS = 17  # along each side of a strip, enough to draw a curved one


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
    """Strips of one size. Each is a `node`, whose leading fields, `named_by`, name the class.

    The other fields are its column k, its height l1, and then its shape, such as the slope l2.
    """

    node: ClassVar[type]
    named_by: ClassVar[tuple[str, ...]]
    layer_name, cell_name = "column k", "column"

    @property
    @abstractmethod
    def columns(self) -> int: ...

    @property
    @abstractmethod
    def width(self) -> float: ...

    @property
    @abstractmethod
    def thickness(self) -> float: ...

    @property
    @abstractmethod
    def height_step(self) -> float: ...

    @property
    @abstractmethod
    def size(self) -> int:
        """How many strips the class has."""

    @property
    @abstractmethod
    def reach(self) -> Mapping[str, int]:
        """How far a continuation's entry may be from the exit, in each of their coordinates."""

    @abstractmethod
    def __contains__(self, strip: Node) -> bool: ...

    @abstractmethod
    def holds(self, strip: Node, grid: Ints) -> Mask:
        """Say which points lie in a strip, or which of many strips hold one point."""

    @abstractmethod
    def count_strips(self, grid: Ints, threshold: int) -> Iterator[Ints]:
        """Yield the strips above `threshold` in blocks: a row for each of `index`, and counts."""

    @abstractmethod
    def work(self, n: int) -> int:
        """The steps that it takes to count n points into the strips."""

    @abstractmethod
    def locate(self, strips: Table, along: ArrayLike, across: ArrayLike = 0) -> Floats:
        """Return positions in the unit square or cube, with shape (strips, positions, d)."""

    @abstractmethod
    def entries(self, strips: Table) -> Ints:
        """Where each strip takes up a run: a row for each strip, a column for each of `reach`."""

    @abstractmethod
    def exits(self, strips: Table) -> Ints:
        """Where each strip hands a run on. With several ways out, a stack of such arrays."""

    @property
    def name(self) -> dict[str, int]:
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
        return list(map(self.node, *(strips[field].tolist() for field in self.fields)))

    def table(self, strips: Iterable[Node]) -> pd.DataFrame:
        return pd.DataFrame(list(strips), columns=list(self.fields), dtype="int64")

    @property
    def area(self) -> float:
        """The most of the unit square that one strip can cover."""
        return min(1.0, self.width * self.thickness)

    @property
    def tallness(self) -> float:
        """How many times as thick as wide a strip is."""
        return self.thickness / self.width

    def count_in(self, strip: Node, grid: Ints) -> int:
        return int(self.holds(strip, grid).sum())

    @property
    def choices(self) -> int:
        """How many good continuations a strip has, at most."""
        return math.prod(2 * steps + 1 for steps in self.reach.values())

    @property
    def most_strips(self) -> int:
        """No run is longer than this."""
        return self.columns

    @property
    def per_column(self) -> int:
        """No column has more strips than this."""
        return self.size // self.columns

    @property
    def height_axis(self) -> int:
        """The coordinate in which the thickness is measured."""
        return 0 if self.name.get("axis") else 1

    def cell(self, strip: Node) -> object:
        """Which `cell_name` a strip lies over."""
        return strip.k

    def adjacent(self, strip: Node) -> list[tuple[Node, tuple[str, ...]]]:
        """The strip moved to each side, with its fields in the order of the steps in `reach`."""
        return [(strip._replace(k=strip.k + way), self.index) for way in (-1, 1)]

    def layers(self, strips: Table) -> Ints:
        """A number for each strip, below `most_strips`, that rises along every edge."""
        return np.asarray(strips["k"])

    def without_repeats(self, path: list[Node]) -> list[Node]:
        """Cut a path short where it starts to retrace itself, if paths can do that."""
        return path

    def outline(self, strips: Table, plane: tuple[int, int]) -> Floats:
        """Positions in order round each strip, as it is seen in the plane of two coordinates."""
        along = np.linspace(-0.5, 0.5, OUTLINE_SPOTS)
        across = np.repeat([-0.5, 0.5], OUTLINE_SPOTS)
        return self.locate(strips, np.append(along, along[::-1]), across)
