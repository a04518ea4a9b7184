"""A cloud with its settings and its search. `Analysis` is the public face of a `Study`."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.analysis import geometry
from multiscale_runs.basics import InputError, Ints, Mask, whole_number
from multiscale_runs.engine import ClassSearch, Key, Node, Strip
from multiscale_runs.inputs.cloud import Cloud
from multiscale_runs.inputs.pixels import PixelCloud, pixel_cloud
from multiscale_runs.nulls.background import Background
from multiscale_runs.nulls.settings import Settings

StripLike: TypeAlias = Any  # whole numbers in order, or anything that has the fields by name
StripsLike: TypeAlias = Any  # a list of those, a graph or a table


PAPER_FIELDS = Strip._fields[1:]  # `paper.py` works in one class at a time, and leaves j out


def _numbers(given: StripLike, fields: tuple[str, ...]) -> list[int]:
    """Return the `fields` of a strip, given as a tuple, a mapping or a table's row, as integers.

    A row that also has measurements holds its indices as floats, so whole floats are accepted.
    """
    if isinstance(given, pd.DataFrame):
        (given,) = given.to_dict("records")
    names = getattr(given, "_fields", ())
    if type(given).__module__.startswith("multiscale_runs.") and names not in ((), fields):
        raise ValueError  # a strip of another family or method
    if set(fields) <= set(names) or set(PAPER_FIELDS) <= set(names):
        given = given._asdict()
    if not isinstance(given, pd.Series | Mapping):
        return list(map(operator.index, given))
    if list(given.keys())[:2] == ["depth", "j"] and "depth" not in fields:
        raise ValueError  # a row of such strips, whose l1 and l2 count other steps
    if fields == Strip._fields and "j" not in given:
        fields = PAPER_FIELDS
    values = [given[field] for field in fields]
    if any(value != int(value) for value in values):
        raise ValueError
    return list(map(int, values))


def _one_by_one(given: StripsLike) -> list[StripLike]:
    """The strips of a graph, a table, a run or a list of runs; or one strip, in a list."""
    if isinstance(given, nx.Graph):
        return list(given)
    if isinstance(given, pd.DataFrame):
        return list(given.to_dict("records"))
    if isinstance(given, pd.Series | dict) or not isinstance(given, Iterable):
        return [given]
    items = list(given)
    if items and (np.isscalar(items[0]) or hasattr(given, "_fields")):
        return [given]
    return [s for item in items for s in (_one_by_one(item) if isinstance(item, list) else [item])]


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

    def by_class(self, strips: Iterable[Node]) -> dict[ClassSearch, list[Node]]:
        """Some strips, sorted and without repeats, for each of their classes, coarsest first."""
        groups: dict[Key, list[Node]] = {key: [] for key in self.search.classes}
        for strip in sorted(set(strips)):
            groups[self.settings.classes[0].key_of(strip)].append(strip)
        return {self.search.classes[key]: group for key, group in groups.items() if group}

    def checked(self, given: StripLike, j: Key | None = None) -> Node:
        """Return any whole numbers, or a table's row, as a strip, if there is such a strip.

        With j it must be of that class, and in the paper's test it may then leave j out.
        """
        first = self.settings.classes[0]
        key = None if j is None else self.class_at(j).strip_class.key
        try:
            numbers = _numbers(given, first.fields)
            lacks_j = first.node is Strip and len(numbers) == len(PAPER_FIELDS)
            strip = first.node(key, *numbers) if lacks_j else first.node(*numbers)
        except (TypeError, KeyError, ValueError, OverflowError):
            raise InputError(
                f"A strip is the whole numbers ({', '.join(first.fields)}), or a row with such "
                f"columns; not {given!r:.200}. Each family and method has its own strips, and "
                "those of paper.py are for the family 'graph' with the method 'longest'."
            ) from None
        if lacks_j and j is None:
            raise InputError(
                f"j is needed: the strip (k, l1, l2) = {tuple(numbers)} does not say which class "
                "it is of. Add j=... to the call, with the j that you gave to paper.py."
            )
        if j is not None and first.key_of(strip) != key:
            raise InputError(f"{strip} is not of class {j}. Leave j out.")
        strip_class = self.class_of([strip]).strip_class
        if strip not in strip_class:
            raise InputError(
                f"{strip} does not exist: its column, height or slope is beyond those of class "
                f"{strip_class.key}, which has {strip_class.columns} columns."
            )
        return strip

    def all_checked(self, given: StripsLike, j: Key | None = None) -> list[Node]:
        """Apply `checked` to one strip, or to each of a graph, table, run or list of runs."""
        key = None if j is None else self.class_at(j).strip_class.key
        return [self.checked(each, key) for each in _one_by_one(given)]

    def held_by(self, strips: Sequence[Node]) -> Mask:
        """Return a mask of shape (n,) for the points that lie in any of `strips`."""
        held = np.zeros(self.n, dtype=bool)
        for strip in strips:
            held |= self.class_of([strip]).strip_class.holds(strip, self.grid)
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
        """Return the study of the same data and holes against a uniform background."""
        own = self.settings.background
        uniform = Background(density=own.density, clearings=own.clearings)
        return Study(self.cloud, replace(self.settings, background=uniform), self.grid)

    def with_points(self, points: Any) -> "Study":
        """Return the study of other data in this window, with this J, S and N*."""
        settings, local = self.settings, self.settings.background.kind == "local"
        cloud: Cloud
        if isinstance(self.cloud, PixelCloud):
            stars = self.method.keeps_stars
            cloud = pixel_cloud(points, self.cloud.dark, with_stars=stars, local=local)
            if cloud.window != self.cloud.window:
                raise InputError("with_points needs an image of the same shape as the first.")
        else:
            cloud = self.cloud.of_others(points, self.family.layout)
        settings.limits.check_points(n := len(cloud.rows))
        return Study(cloud, replace(settings, n=n).with_threshold(settings.count_threshold))

    def with_threshold(self, count_threshold: int) -> "Study":
        """Return the study at another N*. Counts made for a lower threshold are reused."""
        other = Study(self.cloud, self.settings.with_threshold(count_threshold), self.grid)
        rises = self.settings.shift <= other.settings.shift
        for j, search in other.search.classes.items():
            known = vars(self.search.classes[j]).get("strips")
            if known is not None and self.method.by_count and rises:
                search.strips = known[search.significance.significant(known)].reset_index(drop=True)
        return other
