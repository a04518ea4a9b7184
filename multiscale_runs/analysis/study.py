"""A cloud, its settings and its search: what `Analysis` shows, and the floors above work with."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from multiscale_runs.analysis import geometry
from multiscale_runs.basics import InputError, Ints, Mask, whole_number
from multiscale_runs.engine import ClassSearch, Key, Node
from multiscale_runs.inputs.cloud import Cloud
from multiscale_runs.nulls.background import Background
from multiscale_runs.nulls.settings import Settings

StripLike: TypeAlias = Any  # whole numbers in order, or anything that has the fields by name
StripsLike: TypeAlias = Any  # a list of those, a graph or a table


def _numbers(given: StripLike, fields: tuple[str, ...]) -> list[int]:
    """A row that also has measurements keeps its whole numbers as floats."""
    if isinstance(given, pd.DataFrame):
        (given,) = given.to_dict("records")
    if set(fields) <= set(getattr(given, "_fields", ())):
        given = given._asdict()
    if not isinstance(given, pd.Series | Mapping):
        return list(map(operator.index, given))
    values = [given[field] for field in fields]
    if any(value != int(value) for value in values):
        raise ValueError
    return list(map(int, values))


class Study:
    """The points on the grid, and their search, of which each step is taken when first needed."""

    def __init__(self, cloud: Cloud, settings: Settings, grid: Ints | None = None) -> None:
        self.cloud, self.settings = cloud, settings
        self.family, self.method, self.n = settings.family, settings.method, len(cloud.rows)
        self.grid = self.family.grid(cloud.unit, cloud.marks) if grid is None else grid
        self.search = settings.search(self.grid)

    def class_at(self, j: Key | None) -> ClassSearch:
        """Class j; without j, that of the winning run, or else the finest."""
        keys, named_by = list(self.search.classes), self.settings.classes[0].named_by
        if j is None:
            return self.class_of(self.search.run) if self.search.run else self.class_at(keys[-1])
        if len(named_by) == 1:
            first, last = (self.settings.classes[end].name["j"] for end in (0, -1))
            return self.search.classes[whole_number("The class j", j, first, last)]
        try:
            return self.search.classes[tuple(j)]  # type: ignore[arg-type]
        except (KeyError, TypeError):
            raise InputError(
                f"There is no class {j!r}. Here a class is ({', '.join(named_by)}), from "
                f"{keys[0]} to {keys[-1]}; `classes` lists them."
            ) from None

    def class_of(self, strips: Sequence[Node]) -> ClassSearch:
        """The class that some strips share; for none, the first."""
        first = self.settings.classes[0]
        return self.class_at(first.key_of(strips[0]) if strips else first.key)

    def checked(self, given: StripLike) -> Node:
        """Return any whole numbers, or a table's row, as a strip, if there is such a strip."""
        first = self.settings.classes[0]
        try:
            strip = first.node(*_numbers(given, first.fields))
        except (TypeError, KeyError, ValueError):
            raise InputError(
                f"A strip is the whole numbers ({', '.join(first.fields)}), or a row with such "
                f"columns; not {given!r:.200}."
            ) from None
        strip_class = self.class_of([strip]).strip_class
        if strip not in strip_class:
            raise InputError(
                f"{strip} does not exist: its column, height or slope is beyond those of class "
                f"{strip_class.key}, which has {strip_class.columns} columns."
            )
        return strip

    def all_checked(self, given: StripsLike) -> list[Node]:
        """The same for a run, a subgraph or a table, all of one class; or for one strip."""
        if isinstance(given, pd.DataFrame):
            given = given.to_dict("records")
        elif isinstance(given, pd.Series | dict) or not isinstance(given, Iterable):
            given = [given]
        items = list(given)
        one = bool(items) and (np.isscalar(items[0]) or hasattr(given, "_fields"))
        strips = [self.checked(each) for each in ([given] if one else items)]
        if len(keys := {self.settings.classes[0].key_of(strip) for strip in strips}) > 1:
            raise InputError(
                f"The strips must be of one class, but are of {sorted(map(str, keys))}."
            )
        return strips

    def held_by(self, strips: Sequence[Node]) -> Mask:
        """Say which points lie in any of `strips`."""
        held, strip_class = np.zeros(self.n, dtype=bool), self.class_of(strips).strip_class
        for strip in strips:
            held |= strip_class.holds(strip, self.grid)
        return held

    def counted(self, strips: Sequence[Node]) -> pd.DataFrame:
        """A table with the counts of any strips of one class, significant or not."""
        strip_class = self.class_of(strips).strip_class
        counts = [strip_class.count_in(strip, self.grid) for strip in strips]
        return strip_class.table(strips).assign(count=np.array(counts, np.int64))

    def table(self, strips: Sequence[Node]) -> pd.DataFrame:
        return self.described(self.class_of(strips), self.counted(strips))

    def described(self, search: ClassSearch, strips: pd.DataFrame) -> pd.DataFrame:
        """Add the strips' scores, their geometry in the user's units, and their thresholds."""
        return strips.assign(
            **self.method.columns(search, strips),
            **geometry.measures(search.strip_class, strips, self.cloud.window, self.family.graphs),
            **search.significance.columns(strips),
        )

    def against_uniform(self) -> "Study":
        """The same data and holes, whatever background this search had."""
        own = self.settings.background
        uniform = Background(density=own.density, clearings=own.clearings)
        return Study(self.cloud, replace(self.settings, background=uniform), self.grid)

    def with_threshold(self, count_threshold: int) -> "Study":
        """The same at another N*. Strips that were counted for a lower one are not recounted."""
        other = Study(self.cloud, self.settings.with_threshold(count_threshold), self.grid)
        rises = self.settings.shift <= other.settings.shift
        for j, search in other.search.classes.items():
            known = vars(self.search.classes[j]).get("strips")
            if known is not None and self.method.by_count and rises:
                search.strips = known[search.significance.significant(known)].reset_index(drop=True)
        return other
