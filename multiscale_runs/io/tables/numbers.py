"""Convert cells to numbers. Python's `float` parses them, so a number in full is read exactly."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from multiscale_runs.basics import Floats, InputError, plural
from multiscale_runs.io.tables.cells import SPACES, SPELLINGS, is_missing, is_number
from multiscale_runs.io.tables.table import TEXT, Column, FileTable

MAYBE_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[,.]\d{3}")
_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}


def decimal_mark(table: FileTable, chosen: Sequence[int]) -> tuple[str, str | None]:
    """Infer the decimal mark of the chosen columns. Return it, and a warning if it is a guess.

    A number such as 1,234 can be read in two ways, so other numbers must settle it:

    1. A number with both marks, or with one mark twice, shows which is the decimal mark.
    2. So does a number such as 1,5, whose mark cannot separate thousands.
    3. If all numbers can be read both ways, the usual mark is assumed. That is the comma in a file
       with semicolons, and otherwise the point.
    4. The other mark separates thousands if five numbers have it, beside whole ones such as 987.
       Without such whole numbers, a point is still a decimal mark. Any other case is an error,
       except in a workbook: there a few cells of text such as 1,234 are taken to have thousands.
    """
    texts = {i: table.columns[i] for i in chosen if table.columns[i].dtype == TEXT}
    rows = {
        mark: {i: np.flatnonzero(np.strings.find(c, mark) >= 0) for i, c in texts.items()}
        for mark in _OTHER
    }

    def marked(mark: str) -> Iterator[tuple[str, str]]:
        """The numbers that have this mark, each with where it is."""
        for i, column in texts.items():
            for row in rows[mark][i]:
                if is_number(cell := column[row].strip()):
                    yield cell, f"{cell!r} in column {table.names[i]!r}, {table.place(int(row))}"

    # The first number with each mark, and the first that cannot be read both ways.
    first = {mark: next(marked(mark), None) for mark in _OTHER}
    plain = {
        mark: next((each for each in marked(mark) if not MAYBE_THOUSANDS.fullmatch(each[0])), None)
        for mark in _OTHER
    }
    for mark, (cell, _) in ((mark, each) for mark, each in plain.items() if each):
        if _OTHER[mark] in cell:
            return max(".,", key=cell.rfind), None
        if cell.count(mark) > 1:
            return _OTHER[mark], None
    if plain["."] and plain[","]:
        raise InputError(
            f"{table.file} mixes decimal marks: it has {plain[','][1]}, but {plain['.'][1]}. Use "
            "one decimal mark, and no separator of thousands."
        )

    doubtful = next((mark for mark in ",." if first[mark] and not plain[mark]), None)
    if doubtful is None:
        return "," if plain[","] else ".", None
    where = next(marked(doubtful))[1]
    if not plain[_OTHER[doubtful]] and not first[_OTHER[doubtful]]:
        usual = "," if table.semicolons else "."
        # 987 beside 1,234 is how whole numbers are written.
        whole = (doubtful != usual) and any(
            re.fullmatch(r" *-?\d{3} *", cell) for column in texts.values() for cell in column
        )
        if doubtful == usual or (doubtful == "." and not whole):
            return doubtful, None
        settled = table.typed or (whole and len(list(islice(marked(doubtful), 5))) == 5)
    else:
        settled = bool(plain[_OTHER[doubtful]])
    if not settled:
        raise InputError(
            f"{table.file} has {where}, where the {_NAMES[doubtful]} may mark decimals or "
            "thousands. Give the decimal mark, as --decimal . or --decimal ,"
        )
    caution = f"took the {_NAMES[doubtful]} of {where} to part thousands. If not, give --decimal"
    return _OTHER[doubtful], caution


def parse_numbers(table: FileTable, position: int, mark: str) -> Floats:
    """Return a column as float64, with NaN where a value is missing."""
    column = table.columns[position]
    if column.dtype != TEXT:
        return column
    with suppress(ValueError):
        return _parse_plain(column, mark)
    plain = str.maketrans(f"{mark}−dD", ".-ee", SPACES + _OTHER[mark])
    values, bad = np.full(len(column), np.nan), []
    for row, cell in enumerate(map(str.strip, column.tolist())):
        if SPELLINGS[mark].fullmatch(cell):
            values[row] = float(cell.translate(plain))
        elif not is_missing(cell):
            bad.append(row)
    if bad:
        raise unreadable(table, position, bad, f"a number such as -12{mark}5")
    return values


def _parse_plain(column: Column, mark: str) -> Floats:
    """Parse a column of simple numbers quickly. Raise `ValueError` if any cell needs more care."""
    # `float` would read the name 2024_01 as a number.
    if any((np.strings.find(column, sign) >= 0).any() for sign in ("_" if mark == "." else "_.")):
        raise ValueError
    cells = column.tolist() if mark == "." else [cell.replace(",", ".") for cell in column.tolist()]
    for row in np.flatnonzero((column == "") | (column == "NA")):
        cells[row] = "nan"
    return np.fromiter(map(float, cells), float, len(cells))


def unreadable(table: FileTable, position: int, rows: Sequence[int], wanted: str) -> InputError:
    column = table.columns[position]
    return InputError(
        f"{table.file}, {table.place(rows[0])}: column {table.names[position]!r} has "
        f"{column[rows[0]].strip()[:60]!r}, which is not {wanted} "
        f"({plural(len(rows), 'such cell')} in {plural(len(column), 'row')}). "
        "Mend or empty the cell, or choose another column."
    )
