"""The user's points: checked, kept as they were given, and placed in the unit square."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from multiscale_runs.basics import Floats, InputError, Ints, Mask, axis_names, listed
from multiscale_runs.basics.times import to_seconds
from multiscale_runs.families.family import Layout
from multiscale_runs.inputs.angles import (
    could_be_degrees,
    degrees_in_unit,
    in_radians,
    stated_units,
)
from multiscale_runs.inputs.geometry import is_belied, is_copy, points_of, system_of
from multiscale_runs.inputs.hints import (
    missing_codes,
    named_pairs,
    on_a_sphere,
    suggests_compass,
    unused_measures,
)
from multiscale_runs.inputs.rounding import Rounding, spread_ties
from multiscale_runs.inputs.tables import as_frame, with_units
from multiscale_runs.inputs.window import (
    Region,
    Window,
    bounding_box,
    choose_window,
    loose_window,
    other_order,
)

Points: TypeAlias = ArrayLike | pd.DataFrame
Companions: TypeAlias = Callable[[tuple[str, ...], str | None], Floats | None]
PLANE = Layout()
SAME_UNITS = 6  # If a window's sides differ by a larger factor, we assume that their units differ.


@dataclass(frozen=True, eq=False)
class Cloud:
    """The user's rows, their coordinates, and the window that holds them.

    Attributes
    ----------
    rows : DataFrame
        The n rows as the user gave them.
    names : tuple of str
        The names of the d coordinates.
    coordinates : ndarray of shape (n, d)
        The positions, in the coordinates of the window.
    window : Window
        The observed region.
    marks : ndarray of shape (n, 0) or (n, 1)
        Any other value that the strips use: a point's direction, or a pixel's value.
    notes : tuple of str
        Warnings about how the rows were understood.
    rounding : Rounding or None
        The lattice, if the `coordinates` have been spread over its cells.
    crs : str or None
        The coordinate system, if it is known.
    degrees : tuple of float
        For a longitude and a latitude, the size in degrees of each given column's unit.
    numbers : ndarray of shape (n,)
        An ascending number for each row, which it keeps in any part of the cloud.
    ties : dict
        For each coordinate whose repeated values have been spread, the number of those values.
    compass : bool
        Whether the directions were given clockwise from north.
    """

    rows: pd.DataFrame
    names: tuple[str, ...]
    coordinates: Floats
    window: Window
    marks: Floats
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    rounding: Rounding | None = field(default=None, kw_only=True)
    crs: str | None = field(default=None, kw_only=True)
    degrees: tuple[float, ...] = field(default=(1.0, 1.0), kw_only=True)
    numbers: Ints = field(default_factory=lambda: np.arange(0), kw_only=True)
    ties: dict[str, int] = field(default_factory=dict, kw_only=True)
    compass: bool = field(default=False, kw_only=True)

    @cached_property
    def unit(self) -> Floats:
        """The positions in the unit square, with shape (n, d)."""
        return self.window.to_unit(self.coordinates)

    @property
    def sides(self) -> Floats:
        """The window's sides, in the units that a family lays its strips out in."""
        return self.window.extent

    @property
    def has_one_unit(self) -> bool:
        """Whether all axes seem to have the same unit. This is judged by the window's sides."""
        return bool(self.sides.max() <= SAME_UNITS * self.sides.min() and not self.window.times)

    @property
    def prepared(self) -> bool:
        """Whether the data were changed in a way that depends on them, which spoils a proof."""
        return bool(self.ties)

    def untied(self, *, widen: bool) -> "Cloud":
        """The cloud after `spread_ties`. With `widen`, a bounding box grows to hold it.

        Otherwise a point that would leave the window is reflected at its side, or stays in place.
        """
        window, mapped = self.window, self.window.stated is not self.window
        # A polar map hides the ties. The way back from it is exact to well over nine decimals.
        recorded = window.wrap(self.coordinates).round(9) if mapped else self.coordinates
        spread = spread_ties(recorded)
        if not (moved := spread != recorded).any():
            return self
        spread = window.unwrap(spread) if mapped else spread
        if widen and window.origin == "bounding box" and not window.equal_area:
            window = replace(window, bounds=bounding_box(np.vstack([spread, recorded])).bounds)
        spread = 2 * spread.clip(window.low, window.high) - spread
        spread = np.where(window.contains(spread)[:, np.newaxis], spread, self.coordinates)
        ties = {name: int(n) for name, n in zip(self.names, moved.sum(axis=0), strict=True) if n}
        return replace(self, coordinates=spread, window=window, ties=ties)

    @cached_property
    def untied_unit(self) -> Floats:
        """The positions in the unit square, without ties. A curve is fitted to these."""
        return self.unit if self.ties else self.untied(widen=False).unit

    def as_dots(self, chosen: Mask) -> Mask:
        """Which of the `chosen` rows a picture should mark with a dot. For points, it marks all."""
        return chosen

    def worth_listing(self, on_a_curve: Mask) -> Mask:
        """Which rows an export lists with their labels. For points, it lists all."""
        return np.ones_like(on_a_curve)

    def part(self, kept: Mask) -> "Cloud":
        """The cloud of the `kept` points alone, in the same window."""
        rows, coordinates, marks = self.rows[kept], self.coordinates[kept], self.marks[kept]
        numbers = self.numbers[kept]
        return replace(self, rows=rows, coordinates=coordinates, marks=marks, numbers=numbers)

    def of_others(self, points: Points, layout: Layout) -> "Cloud":
        """The cloud of other points in the same window, which are read as these were."""
        stated, y_first = self.window.stated, named_pairs(list(self.names)) == [(1, 0)]
        read = partial(make_cloud, layout=layout, compass=self.compass, keep_order=y_first)
        other = read(points, stated.polygon or stated.bounds, stated.equal_area)
        places = self.window.unwrap(other.coordinates)
        places = self.rounding.undone(places) if self.rounding else places
        other = replace(other, coordinates=places, window=self.window, rounding=self.rounding)
        return other.untied(widen=False) if self.ties else other

    def positions_of(self, part: "Cloud") -> Ints:
        """Where the rows of a part of this cloud stand in it."""
        return np.searchsorted(self.numbers, part.numbers).clip(max=len(self.numbers) - 1)


def make_cloud(
    points: Points,
    region: Region | None,
    equal_area: bool = False,
    companions: Companions = lambda names, crs: None,
    layout: Layout = PLANE,
    *,
    compass: bool = False,
    keep_order: bool = False,
    boxed: bool = False,
) -> Cloud:
    """Find the coordinates among the user's data, and check them against the window.

    If `region` is None, the window is chosen here. It then also holds the points of any background
    catalogue, which `companions(names, crs)` returns. With `boxed` it is the bounding box, even if
    the points lie in the unit square.

    `layout` says which columns the family needs. `keep_order` says that other options rely on the
    order of the columns, so that a latitude which comes first must stay first.
    """
    fits = partial(_within, region, layout=layout, equal_area=equal_area)
    rows, columns, notes = _with_coordinates(_as_table(points, layout), layout, fits)
    left_out = [*rows.attrs.get("unused", ()), *(set(rows.select_dtypes("number")) - set(columns))]
    notes += unused_measures(sorted(map(str, left_out)))
    chosen_by_reader = "chosen" in rows.attrs

    # Latitude often comes first. It is y all the same, unless another option says otherwise.
    if not chosen_by_reader and named_pairs(list(map(str, columns.columns))) == [(1, 0)]:
        swapped = columns.iloc[:, [1, 0, *range(2, columns.shape[1])]]
        if not keep_order and (region is None or equal_area or fits(swapped)):
            columns = swapped
        notes.append(
            f"{swapped.columns[1]!r} comes before {swapped.columns[0]!r}; {columns.columns[0]!r} "
            "is taken as x. To choose, name the columns x and y."
        )

    given, marks = np.hsplit(_as_floats(columns), [columns.shape[1] - len(layout.marks)])
    names = tuple(str(name) for name in columns.columns[: given.shape[1]])
    if is_belied(crs := _system(columns), given):
        notes.append(
            f"The coordinate system ({crs:.40}) is geographic, but {listed(names[:2])} cannot be a "
            "longitude and a latitude. So it is ignored. Set the right one, to export to a map."
        )
        crs = None
    if crs and getattr(region, "crs", None):  # a window from GeoPandas
        region = region.to_crs(crs)  # type: ignore[union-attr]
    degrees, doubts = _degrees(columns, given, equal_area)
    given, notes = given * degrees if equal_area else given, notes + doubts
    more = companions(names, crs) if region is None else None
    window = choose_window(
        given if more is None else np.vstack([given, more]), region, names, equal_area, boxed=boxed
    )
    timed = (c.dtype.kind == "M" or n in rows.attrs.get("times", ()) for n, c in columns.items())
    window = replace(window, times=tuple(i for i, is_time in enumerate(timed) if is_time))
    notes += _codes(names, given) if region is None and not chosen_by_reader else []

    if layout.marks:
        marks = in_radians(marks, degrees_in_unit(columns, str(columns.columns[-1])))
    if compass:
        marks = np.pi / 2 - marks
    elif layout.marks and suggests_compass(name := str(columns.columns[-1])):
        notes.append(
            f"{name!r} sounds like a compass direction, clockwise from north, but is taken as "
            "anticlockwise from the x axis. If it is one, use compass=True (--compass)."
        )

    _check_inside(window, rows, names, given)
    notes += loose_window(window, given, names) if region is not None else []
    facts: dict[str, Any] = {"crs": crs, "degrees": degrees, "compass": compass}
    return Cloud(
        rows,
        names,
        window.unwrap(given),
        window,
        marks,
        numbers=np.arange(len(rows)),
        notes=tuple(notes),
        **facts,
    )


def _check_inside(
    window: Window, rows: pd.DataFrame, names: tuple[str, ...], given: Floats
) -> None:
    """Raise an error if any point lies outside the window. No point is dropped in silence."""
    outside = ~window.contains(window.unwrap(given))
    if outside.any():
        row = int(outside.argmax())
        place = " and ".join(f"{n} = {value}" for n, value in zip(names, given[row], strict=True))
        shape = "a polygon" if window.polygon else f"{window.bounds}"
        raise InputError(
            f"{outside.sum():,} of {len(rows):,} points lie outside the window, {shape}. The first "
            f"is row {rows.index[row]}, with {place}. Widen the window, or remove those points."
            + other_order(window, given)
        )


def _within(region: Region | None, columns: pd.DataFrame, layout: Layout, equal_area: bool) -> bool:
    """Whether the user's window and `equal_area` suit these columns, in this order."""
    try:
        given = _as_floats(columns)[:, : columns.shape[1] - len(layout.marks)]
        window = choose_window(given, region, axis_names(given.shape[1]), equal_area)
    except InputError:
        return False
    return bool(window.contains(window.unwrap(given)).all())


def _system(columns: pd.DataFrame) -> str | None:
    """The coordinate system of these columns, or None.

    The system that `read_points` recorded holds only for the two columns that it chose.
    """
    first_two = set(columns.columns[:2])
    described = set(columns.attrs.get("chosen", list(first_two))[:2])
    return columns.attrs.get("crs") if described == first_two else None


def _degrees(
    columns: pd.DataFrame, given: Floats, equal_area: bool
) -> tuple[tuple[float, ...], list[str]]:
    """The size in degrees of each coordinate's unit, and any warnings about those units.

    The sizes are all 1 unless the coordinates are a longitude and a latitude in another unit.
    """
    names, as_they_are = list(map(str, columns.columns[:2])), (1.0,) * given.shape[1]
    if given.shape[1] != 2 or not (equal_area or on_a_sphere(names)):
        return as_they_are, []
    degrees = tuple(degrees_in_unit(columns, name) or 1.0 for name in names)
    if (crs := _system(columns)) and (system := system_of(crs)) and system.is_geographic:
        degrees = (round(math.degrees(system.axis_info[0].unit_conversion_factor), 12),) * 2
    if degrees == as_they_are:
        return degrees, []

    marked = listed(repr(name) for name, size in zip(names, degrees, strict=True) if size != 1)
    if not equal_area:
        return degrees, [
            f"The unit of {marked} is not the degree, and the results are in that unit. For "
            "positions on a sphere, use equal_area=True (--equal-area), which gives degrees."
        ]
    if could_be_degrees(given * degrees):
        return degrees, []
    # Converting a column by hand leaves its old unit on it.
    return as_they_are, [f"The stated unit of {marked} does not fit a sphere; degrees are assumed."]


def _codes(names: tuple[str, ...], coordinates: Floats) -> list[str]:
    """Warn of values such as −9999 that may stand for "missing". `read_points` drops such rows."""
    return [
        f"{name} is {values[codes][0]:.10g} in {codes.sum():,} of the rows, far from all others. "
        "If that is a code for no value, remove them."
        for name, values in zip(names, coordinates.T, strict=True)
        if (codes := missing_codes(values)).any()
    ]


def point_coordinates(points: Points, equal_area: bool = False) -> Floats:
    """Return the points as an array of shape (n, 2); with `equal_area`, in degrees."""
    _, columns, _ = _with_coordinates(_as_table(points, PLANE), PLANE, lambda columns: True)
    given = _as_floats(columns)
    return given * _degrees(columns, given, equal_area)[0] if equal_area else given


def as_array(points: Points) -> np.ndarray:
    """Return an array unchanged, and convert nested lists to an array."""
    try:
        return np.asanyarray(points)
    except ValueError:
        raise InputError("The points' rows differ in length.") from None


def _as_floats(columns: pd.DataFrame) -> Floats:
    return np.column_stack([_as_numbers(column) for _, column in columns.items()])


def _as_table(points: Points, layout: Layout) -> pd.DataFrame:
    """A copy of the user's table, or their array with the usual names for its columns."""
    if (frame := as_frame(points)) is not None:
        table = frame.copy()
    else:
        array = as_array(points)
        if array.size == 0:
            array = np.empty((0, layout.widths[0]))
        if array.ndim != 2 or array.shape[1] not in layout.widths:
            advice = " Transpose it." if array.ndim == 2 and len(array) in layout.widths else ""
            if layout == PLANE and array.ndim == 2 and array.shape[1] > 2 and not advice:
                advice = " The families 'oriented', 'space' and 'image' take more columns."
            got = f"shape {array.shape}" if array.ndim else f"a {type(points).__name__}"
            raise InputError(
                f"The points must be a DataFrame or an array of shape {_shape(layout)}, not "
                f"{got}.{advice}"
            )
        table = pd.DataFrame(array, columns=layout.names(array.shape[1]), copy=True)
        table = with_units(table, stated_units((name, points) for name in table))
    if len(table) == 0:
        raise InputError("There are no points: the data have no rows.")
    return table


def _with_coordinates(
    table: pd.DataFrame, layout: Layout, fits: Callable[[pd.DataFrame], bool]
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Return the table, the columns that are its coordinates, and any warnings.

    If the table has a geometry, the coordinates of its points are added as columns. The table may
    also have attributes that are named as coordinates, such as lon and lat. Those are used only if
    `fits` says that the geometry does not suit the window.
    """
    if (points := points_of(table)) is None:
        return table, _chosen_columns(table, layout), []
    pairs = [table.columns[list(pair)] for pair in named_pairs(list(map(str, table.columns)))]
    copies = [pair for pair in pairs if all(map(is_copy, table[pair].T.values, points.T.values))]
    if layout != PLANE:  # whose columns are found by the usual names
        points = points.rename(columns={"lon": "x", "lat": "y"})
    elif copies:
        points = points.rename(columns=dict(zip(points, copies[0], strict=False)))
    if "z" in table and "z" in points and points["z"].nunique() <= 1:
        points = points.drop(columns="z")  # a flat layer that was saved with a third coordinate

    clashes = [name for name in points if name in table and not is_copy(table[name], points[name])]
    rows = table.rename(columns={name: f"properties.{name}" for name in clashes})
    rows = rows.assign(**{name: points[name].to_numpy() for name in points if name not in rows})
    columns = rows[points.columns[:2]] if layout == PLANE else _chosen_columns(rows, layout)
    columns.attrs = {"units": table.attrs.get("units", {}), **points.attrs}
    if len(copies) == len(pairs):
        return rows, columns, []

    others = next(pair for pair in pairs if not any(pair is copy for copy in copies))
    differ = f"The columns {listed(map(repr, others))} differ from the geometry"
    if fits(columns):
        return rows, columns, [f"{differ}, which is used. To use them, drop the geometry."]
    used = f"{differ}, which is not used, since it is incomplete or does not suit the window."
    return table, _chosen_columns(table, layout), [used]


def _shape(layout: Layout) -> str:
    least, most = layout.widths[0], layout.widths[-1]
    return f"(n, {least})" if least == most else f"(n, d), with d from {least} to {most}"


def _chosen_columns(rows: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """The columns with the usual names (x, y, …) if there are such, else all of them."""
    if rows.attrs.get("chosen") == list(rows.columns) and rows.shape[1] in layout.widths:
        return rows  # `read_points` was told which is which
    named = (layout.names(width) for width in reversed(layout.widths))
    columns = next((rows[names] for names in named if set(names) <= set(rows.columns)), rows)
    pairs = named_pairs(list(map(str, rows.columns)))
    if layout == PLANE and columns.shape[1] > 2 and len(pairs) == 1:
        return rows.iloc[:, list(pairs[0])]
    if columns.shape[1] not in layout.widths:
        usual = layout.names(layout.widths[0])
        if len(rows) in layout.widths and rows.shape[1] > 2 * len(rows):
            raise InputError(
                f"The table has {len(rows)} rows, and its points are in its columns. Transpose it."
            )
        raise InputError(
            f"The points need the shape {_shape(layout)}, or columns named {usual}, but have "
            f"{list(rows.columns)}. Select the columns, as in points[{list('abc'[: len(usual)])}]."
        )
    return columns


def _as_numbers(column: pd.Series) -> Floats:
    """Convert a column to finite floats, with times in seconds. An error names any bad row."""
    if column.dtype.kind == "M":
        column = pd.Series(to_seconds(column), column.index, name=column.name)
    if column.dtype.kind in "bcm":
        raise InputError(f"Column {column.name!r} holds {column.dtype} values, not real numbers.")
    bad = ~np.isfinite(pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan))
    if bad.any():
        first = int(bad.argmax())
        value = column.iloc[first]
        found = f"the text {str(value)!r}" if isinstance(value, str) else str(value)
        raise InputError(
            f"Column {column.name!r} must hold finite numbers, but row {column.index[first]} has "
            f"{found} ({bad.sum():,} of {len(bad):,} rows are like it). Mend or remove them."
        )
    return column.to_numpy(float)
