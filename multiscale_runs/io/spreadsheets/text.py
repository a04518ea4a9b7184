"""Cut a text table in UTF-8 into rows of cells, and let `layout` make a table of them."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from multiscale_runs.basics import InputError
from multiscale_runs.inputs.hints import named_pairs
from multiscale_runs.io.source import File
from multiscale_runs.io.spreadsheets.bulk import regular_rows
from multiscale_runs.io.spreadsheets.layout import tabulate
from multiscale_runs.io.spreadsheets.rows import SAMPLE, Row, is_comment, lines_of, split, tidied
from multiscale_runs.io.spreadsheets.separator import find_separator
from multiscale_runs.io.tables.table import FileTable

# Hours, minutes and seconds; and then signed degrees, minutes and seconds.
_SKY = re.compile(rb"(?<!\S)(\d\d?) +(\d\d) +(\d\d\S*)\s+([-+]\d\d?) +(\d\d) +(\d\d\S*)")
_SAVED_CELLS = 4  # Joining those six cells into two saves four.


def read_text(file: File, separator: str | None, decimal: str | None) -> FileTable:
    """Find the separator unless it is given, cut the lines at it, and lay the rows out."""
    usual = csv.field_size_limit(2**31 - 1)  # a cell may hold a whole polygon
    try:
        separator = separator or find_separator(file)
        file = _with_joined_angles(file) if separator == " " else file
        at_once = partial(regular_rows, file, separator, decimal)
        return tabulate(file.name, _rows(file, separator), separator, at_once)
    finally:
        csv.field_size_limit(usual)


def _with_joined_angles(file: File) -> File:
    """Join the six cells of 12 30 45.6 -00 30 10 into two, if the header has two names for them."""
    lines = [line for line in islice(lines_of(file), SAMPLE) if line.strip()]
    first = next((i for i, line in enumerate(lines) if _SKY.search(line.encode())), 0)
    for line in lines[:first]:
        names = split(line.lstrip("#%/ "), " ")
        if len(names) == len(split(lines[first], " ")) - _SAVED_CELLS and named_pairs(names):
            return File(file.name, _SKY.sub(rb"\1:\2:\3 \4:\5:\6", file.content))
    return file


def _rows(file: File, separator: str) -> Iterator[Row]:
    """The rows and the comments, in order and each with its line. A row may take several lines."""
    comments: list[Row] = []  # those that the parser has not come past yet
    row_start = None  # the line of the row that the parser is in, if it is in one

    def table_lines() -> Iterator[str]:
        """Yield all lines but comments, in which a lone quotation mark would derail the parser."""
        nonlocal row_start
        for number, line in enumerate(lines_of(file), 1):
            if row_start is not None:  # a quoted cell goes on
                yield line
            elif is_comment(line):
                cells = split(line.lstrip(" ").lstrip("#%/"), separator)
                comments.append(Row(number, cells, comment=True))
            elif line.strip():
                row_start = number
                yield tidied(line, separator)

    reader = csv.reader(table_lines(), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            yield from comments
            comments.clear()
            yield Row(row_start or 0, cells)
            row_start = None
    except csv.Error as error:
        raise InputError(
            f"{file.name}, line {row_start}: a quoted cell does not end properly ({error}). "
            f"Close or remove the quotation mark."
        ) from None
    yield from comments
