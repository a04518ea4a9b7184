"""What every format is read into, and how its cells become numbers.

Python's `float` does the parsing, so a number that was written in full is read back exactly.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from multiscale_runs.basics import Floats, InputError, Ints, plural

Column: TypeAlias = NDArray[Any]  # of float64 or of TEXT
TEXT = np.dtypes.StringDType()

SPREADSHEET_ERRORS = ("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!")
_MISSING = {
    *("", "nan", "na", "n/a", "<na>", "null", "none", "missing", "\\n", ".", "?"),
    *("-", "--", "---", "–", "—"),
    *(error.lower() for error in SPREADSHEET_ERRORS),
}
_SPACES = " \u00a0\u2009\u202f"  # any of them may stand between thousands


@dataclass(frozen=True, eq=False)
class Table:
    """A file's columns. Text stays text until it is known which columns matter."""

    file: str
    names: list[str]
    columns: list[Column]
    labels: pd.Index | None = None
    lines: Ints | None = None  # where each row is in the file, counted from 1
    warnings: Sequence[str] = ()
    coordinates: tuple[int, int] | None = None  # where the format itself says which they are
    semicolons: bool = False  # the separator of locales that have a decimal comma

    def place(self, row: int) -> str:
        """Where a user finds a row."""
        return f"row {row} (from 0)" if self.lines is None else f"line {self.lines[row]}"


def default_name(position: int) -> str:
    """The name of a column that has none."""
    return f"col{position + 1}"


def row_labels(names: Sequence[object]) -> pd.Index | None:
    """Return the rows' names as an index, if they tell the rows apart."""
    texts = ["" if name is None else str(name).strip() for name in names]
    if "" in texts or len(set(texts)) < len(texts):
        return None
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) for text in texts):
        return pd.Index([int(text) for text in texts])
    return pd.Index(texts)


def from_series(series: pd.Series) -> Column:
    """Real numbers as float64, and anything else (dates and truth values too) as text."""
    if series.dtype.kind in "iuf":
        return series.to_numpy(float, na_value=np.nan)
    cells = series.astype(object).where(series.notna(), "")
    return np.array(
        [cell.decode("latin-1") if isinstance(cell, bytes) else str(cell) for cell in cells], TEXT
    )


def _spelling(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+)"
    exponent = r"(?:e[-+−]?\d+|d[-+]\d+)"  # Fortran writes d
    fraction = r"\.\d*" if decimal == "." else r",\d+"  # "12." is a number, but "12," is not
    digits = rf"(?:{whole}(?:{fraction})?|[{decimal}]\d+)"
    return re.compile(rf"[-+−]?(?:{digits}{exponent}?|inf|infinity|nan)", re.I | re.ASCII)


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_MAYBE_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[,.]\d{3}")


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return not is_missing(cell) and any(s.fullmatch(cell.strip()) for s in _SPELLINGS.values())


def is_text(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def mostly_numbers(cells: Sequence[str]) -> bool:
    """A stray word does not stop a column from being one of numbers; it is reported later."""
    numbers = sum(map(is_number, cells))
    return numbers > 0 and numbers >= sum(map(is_text, cells))


def is_numeric(column: Column) -> bool:
    if column.dtype != TEXT:
        return bool(np.isfinite(column).any())
    return mostly_numbers(column[:: len(column) // 500 + 1].tolist())


def parse_columns(table: Table, chosen: Sequence[int]) -> list[Floats]:
    """Return the chosen columns as float64, with NaN where a value is missing."""
    if not table.semicolons:  # with them, even 1.234 needs a look at the other cells
        with suppress(ValueError):
            return [_parse_plain(table.columns[position]) for position in chosen]
    texts = {
        position: [cell.strip() for cell in table.columns[position].tolist()]
        for position in chosen
        if table.columns[position].dtype == TEXT
    }
    mark = _decimal_mark(table, texts)
    return [
        _parse_spelled(table, position, texts[position], mark)
        if position in texts
        else table.columns[position]
        for position in chosen
    ]


def _parse_plain(column: Column) -> Floats:
    """The quick way, for the usual file."""
    if column.dtype != TEXT:
        return column
    if (np.strings.find(column, "_") >= 0).any():
        raise ValueError("`float` would read the name 2024_01 as a number")
    with np.errstate(over="ignore"):
        return np.where(column == "", "nan", column).astype(float)


def _decimal_mark(table: Table, texts: dict[int, list[str]]) -> str:
    """The one decimal mark of all the chosen columns. It is never guessed."""

    def marked(mark: str) -> list[str]:
        return [c for cells in texts.values() for c in cells if mark in c and is_number(c)]

    def locate(cell: str) -> str:
        position = next(position for position, cells in texts.items() if cell in cells)
        place = table.place(texts[position].index(cell))
        return f"{cell!r} in column {table.names[position]!r}, {place}"

    def doubt(cell: str, mark: str) -> InputError:
        return InputError(
            f"{table.file} has {locate(cell)}, where the {mark} may mark decimals or thousands. "
            f"Save it with no separator of thousands, and with decimal points."
        )

    commas, points = marked(","), marked(".")
    if not commas:
        # 987 beside 1.234 is how a locale with semicolons writes whole numbers.
        grouped = table.semicolons and points and all(map(_MAYBE_THOUSANDS.fullmatch, points))
        if grouped and any(re.fullmatch(r"-?\d{3}", c) for cells in texts.values() for c in cells):
            raise doubt(points[0], "point")
        return "."
    if both := next((cell for cell in commas if "." in cell), None):
        return max(".,", key=both.rfind)
    if points:
        raise InputError(
            f"{table.file} mixes decimal marks: it has {locate(commas[0])}, but "
            f"{locate(points[0])}. Use one decimal mark, and no separator of thousands."
        )
    if not table.semicolons and all(map(_MAYBE_THOUSANDS.fullmatch, commas)):
        raise doubt(commas[0], "comma")
    return ","


def _parse_spelled(table: Table, position: int, cells: list[str], mark: str) -> Floats:
    thousands = _SPACES + ("," if mark == "." else ".")
    plain = str.maketrans(f"{mark}−dD", ".-ee", thousands)
    values = np.full(len(cells), np.nan)
    bad = []
    for row, cell in enumerate(cells):
        if _SPELLINGS[mark].fullmatch(cell):
            values[row] = float(cell.translate(plain))
        elif not is_missing(cell):
            bad.append(row)
    if bad:
        first = cells[bad[0]]
        sexagesimal = re.fullmatch(r"[-+]?\d+[:hd° ] ?\d\d?[:m'′ ].*", first)
        raise InputError(
            f"{table.file}, {table.place(bad[0])}: column {table.names[position]!r} has "
            f"{first[:60]!r}, which is not a number such as -12{mark}5 "
            f"({plural(len(bad), 'such cell')} in {plural(len(cells), 'row')}). "
            + (
                "Convert sexagesimal angles to decimal degrees."
                if sexagesimal
                else "Write a plain number, empty the cell, or choose another column."
            )
        )
    return values
