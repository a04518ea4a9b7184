"""The user's points: checked, kept as they were given, and placed in the unit square."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from multiscale_runs.arrays import Floats
from multiscale_runs.checks import InputError
from multiscale_runs.window import Region, Window, choose_window

Points: TypeAlias = ArrayLike | pd.DataFrame


@dataclass(frozen=True, eq=False)
class Cloud:
    """The user's rows, the names and values of their coordinates, and the window."""

    rows: pd.DataFrame
    names: tuple[str, ...]
    coordinates: Floats
    window: Window

    @cached_property
    def unit(self) -> Floats:
        return self.window.to_unit(self.coordinates)


def make_cloud(
    points: Points,
    region: Region | None,
    equal_area: bool = False,
    companions: Callable[[tuple[str, ...]], Floats | None] = lambda names: None,
) -> Cloud:
    """Check the points against the window, which is chosen here if `region` is None.

    A chosen window also holds the points that `companions` gives for the coordinates' names.
    """
    rows = _as_table(points)
    columns = _coordinate_columns(rows)
    names, given = tuple(str(name) for name in columns.columns), _as_array(columns)
    more = companions(names) if region is None else None
    window = choose_window(
        given if more is None else np.vstack([given, more]), region, names, equal_area
    )

    coordinates = window.unwrap(given)
    outside = ~window.contains(coordinates)
    if outside.any():
        row = int(outside.argmax())
        place = " and ".join(f"{n} = {value}" for n, value in zip(names, given[row], strict=True))
        shape = "a polygon" if window.polygon else f"{window.bounds}"
        raise InputError(
            f"{outside.sum():,} of {len(rows):,} points lie outside the window, {shape}. The first "
            f"is row {rows.index[row]}, with {place}. Widen the window, or remove those points."
        )
    return Cloud(rows, names, coordinates, window)


def point_coordinates(points: Points) -> Floats:
    """Return the points as an array of shape (n, 2), if they are finite numbers."""
    return _as_array(_coordinate_columns(_as_table(points)))


def _as_array(columns: pd.DataFrame) -> Floats:
    return np.column_stack([_as_numbers(column) for _, column in columns.items()])


def _as_table(points: Points) -> pd.DataFrame:
    if isinstance(points, pd.DataFrame):
        table = points.copy()
    else:
        try:
            array = np.asanyarray(points)
        except ValueError:
            raise InputError("The points' rows differ in length; each must be x, y.") from None
        if array.size == 0:
            array = np.empty((0, 2))
        if array.ndim != 2 or array.shape[1] != 2:
            advice = " Transpose it." if array.ndim == 2 and len(array) == 2 else ""
            got = f"shape {array.shape}" if array.ndim else f"a {type(points).__name__}"
            raise InputError(
                f"The points must be a DataFrame or an array of shape (n, 2), not {got}.{advice}"
            )
        table = pd.DataFrame(array, columns=["x", "y"], copy=True)
    if len(table) == 0:
        raise InputError("There are no points: the data have no rows.")
    return table


def _coordinate_columns(rows: pd.DataFrame) -> pd.DataFrame:
    """The columns x and y if there are such, else the only two."""
    columns = rows[["x", "y"]] if {"x", "y"} <= set(rows.columns) else rows
    if columns.shape[1] != 2:
        raise InputError(
            f"The points need two columns, or one named x and one named y, but have "
            f"{list(rows.columns)}. Select two, as in points[['a', 'b']]."
        )
    return columns


def _as_numbers(column: pd.Series) -> Floats:
    if column.dtype.kind in "bcmM":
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
