"""`FileTable`, which the reader of every format of points returns."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from multiscale_runs.basics import Ints
from multiscale_runs.inputs.tables import with_masks_applied
from multiscale_runs.io.tables.cells import is_missing, mostly_numbers

Column: TypeAlias = NDArray[Any]  # of float64 or of TEXT
TEXT = np.dtypes.StringDType()


@dataclass(frozen=True, eq=False)
class FileTable:
    """A file's columns. Text stays text until it is known which columns matter."""

    file: str
    names: list[str]
    columns: list[Column]
    labels: pd.Index | None = None
    lines: Ints | None = None  # where each row is in the file, counted from 1
    warnings: Sequence[str] = ()
    coordinates: tuple[int, int] | None = None  # where the format itself says which they are
    crs: str | None = None  # their coordinate system
    units: Mapping[str, str] = field(default_factory=dict)  # by name, where the file states them
    semicolons: bool = False  # whether they separate the cells, which suggests a decimal comma
    typed: bool = False  # whether its numbers are stored as numbers, apart from its text
    index_columns: Sequence[int] = ()  # labels, which are coordinates only if their name says so

    def place(self, row: int) -> str:
        """Describe where a row is in the file, for a message."""
        return f"row {row} (from 0)" if self.lines is None else f"line {self.lines[row]}"

    def warning(self, text: str | None) -> "FileTable":
        """The table with this warning added, or unchanged if there is no text."""
        return replace(self, warnings=[*self.warnings, f"{self.file}: {text}."]) if text else self


def default_name(position: int) -> str:
    """The name of a column that has none."""
    return f"col{position + 1}"


def row_labels(names: Sequence[object]) -> pd.Index | None:
    """Return the rows' names as an index, if they tell the rows apart."""
    texts = ["" if name is None else str(name).strip() for name in names]
    whole = re.fullmatch(r"(?:(?:0|-?[1-9][0-9]{0,17}),)*+", ",".join([*texts, ""]))
    plain = whole and "," not in "".join(texts)
    index = pd.Index(np.fromiter(map(int, texts), np.int64) if plain else texts)
    return index if index.is_unique and "" not in texts else None


def from_series(series: pd.Series) -> Column:
    """Real numbers as float64, and anything else (dates and truth values too) as text."""
    if series.dtype.kind in "iuf":
        return series.to_numpy(float, na_value=np.nan)
    cells = series.astype(object).where(series.notna(), "")
    return np.array([as_cell(cell) for cell in cells], TEXT)


def as_cell(value: object) -> str:
    """A value as a cell of text. A number is written with no decimal mark, so none can change it.

    >>> as_cell(48.125), as_cell(7.0), as_cell("3,5")
    ('48125e-3', '7', '3,5')
    """
    if isinstance(value, float | Decimal) and (exact := Decimal(str(value))).is_finite():
        power = int(exact.as_tuple().exponent)
        return str(int(value)) if value == int(value) else f"{exact.scaleb(-power):f}e{power}"
    return value.decode("latin-1") if isinstance(value, bytes) else str(value)


def from_frame(file: str, frame: pd.DataFrame, units: Mapping[str, str] | None = None) -> FileTable:
    names = [str(name).strip() for name in frame.columns]
    columns = [from_series(column) for _, column in with_masks_applied(frame).items()]
    return FileTable(file, names, columns, units=units or {})


def _sample(column: Column) -> list[str]:
    return column[:: len(column) // 500 + 1].tolist()


def is_numeric(column: Column) -> bool:
    if column.dtype != TEXT:
        return bool(np.isfinite(column).any())
    return mostly_numbers(_sample(column))


def mostly(column: Column, kind: Callable[[str], bool]) -> bool:
    """Whether most of the cells that are not missing are text of this kind."""
    cells = [c for c in _sample(column) if not is_missing(c)] if column.dtype == TEXT else []
    return sum(map(kind, cells)) > len(cells) / 2
