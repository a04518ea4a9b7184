"""Make a table from the rows of a text file or a spreadsheet.

The first rows show where the names are and where the data start (see `header`). Each later row is
data, a comment or empty. Any other row is an error, which is reported with its line number.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeAlias

import numpy as np

from multiscale_runs.basics import InputError, Ints, listed, plural
from multiscale_runs.io.spreadsheets.header import ROW_NAME_HEADINGS, Header, find_header
from multiscale_runs.io.spreadsheets.rows import SAMPLE, Row, filled_width
from multiscale_runs.io.spreadsheets.summaries import summary_labels
from multiscale_runs.io.tables.cells import is_number, is_time, is_value
from multiscale_runs.io.tables.table import TEXT, Column, FileTable, default_name, row_labels

# A function of the header and the first rows, which gives all columns and their lines, or None.
Shortcut: TypeAlias = Callable[[Header, list[list[str]]], tuple[list[Column], Ints] | None]

_BATCH = 10_000  # Rows are converted in batches, as Python's strings take more room than NumPy's.


def tabulate(
    file: str,
    rows: Iterator[Row],
    separator: str | None = None,
    at_once: Shortcut = lambda header, sample: None,
) -> FileTable:
    """Find the header, and gather the data under it into columns of text.

    `at_once` may give the columns and their lines, and so save going through the rows.
    """
    top = _top(rows)
    if all(row.comment or row.blank for row in top):
        raise InputError(f"{file} has no rows of data, only comments or empty lines.")
    header = find_header(top, separator)
    comments: list[Row] = []
    data = _data_rows(file, chain(top, rows), header, comments)
    sample = [row.cells for row in top if row.line >= header.first_line]
    columns, lines = at_once(header, sample) or _gathered(data, len(header.names))

    doubts = list(header.doubts)
    if comments:
        doubts.append(
            f"left out {plural(len(comments), 'comment')} that could be data, the first in line "
            f"{comments[0].line}. To keep such a row, remove the mark that it starts with"
        )
    if summary := summary_labels(columns):
        kept = len(lines) - len(summary)
        doubts.append(
            f"left out {plural(len(summary), 'row')} from line {lines[kept]} on, as "
            f"{listed(map(repr, summary))} marks a summary. If one is a point, rename it"
        )
        columns, lines = [column[:kept] for column in columns], lines[:kept]

    names = [name or default_name(position) for position, name in enumerate(header.names)]
    units = dict(zip(names, header.units, strict=False))
    labels = None
    if header.found and header.names[0] in ROW_NAME_HEADINGS and not _measures(columns[0]):
        labels, names, columns = row_labels(columns[0].tolist()), names[1:], columns[1:]
    warnings = [f"{file}: {doubt}." for doubt in doubts]
    return FileTable(
        file, names, columns, labels, lines, warnings, units=units, semicolons=separator == ";"
    )


def _measures(column: Column) -> bool:
    """Whether a column holds fractions or angles, and so cannot be the names of the rows."""
    values = filter(is_value, column[:SAMPLE].tolist())
    return any(not is_time(cell) and not cell.strip().isdecimal() for cell in values)


def _gathered(data: Iterator[Row], width: int) -> tuple[list[Column], Ints]:
    """The rows as columns of text, and the line of each."""
    lines: list[int] = []
    blocks: list[Column] = [np.empty((0, width), TEXT)]
    while batch := list(islice(data, _BATCH)):
        lines += [row.line for row in batch]
        blocks.append(np.array([row.cells for row in batch], TEXT))
    return list(np.concatenate(blocks).T), np.array(lines, int)


def _top(rows: Iterator[Row]) -> list[Row]:
    """Take rows until `SAMPLE` of them are neither comments nor empty."""
    top, filled = [], 0
    for row in rows:
        top.append(row)
        filled += not (row.comment or row.blank)
        if filled == SAMPLE:
            break
    return top


def _data_rows(
    file: str, rows: Iterable[Row], header: Header, comments: list[Row]
) -> Iterator[Row]:
    """Yield the data at the header's width, and add to `comments` those that look like data."""
    width = len(header.names)
    needed = filled_width(header.names) if header.found else width
    for row in rows:
        if row.comment:
            below_header = row.line >= header.first_line
            if below_header and len(row.cells) == width and sum(map(is_number, row.cells)) >= 2:
                comments.append(row)
        elif row.line < header.first_line or row.blank:
            continue
        elif len(row.cells) == width:
            yield row
        elif len(row.cells) >= needed and filled_width(row.cells) <= width:
            yield Row(row.line, (row.cells + [""] * width)[:width])  # a separator ends the line
        else:
            model = "the header has" if header.found else "most rows have"
            raise InputError(
                f"{file}, line {row.line} has {plural(len(row.cells), 'cell')} "
                f"({str(row.cells)[1:-1][:80]}), but {model} {width}. Give each row one cell for "
                f"each column, quote any cell that holds the separator (a decimal comma, say), "
                f"and start any other line with #. Or give --separator."
            )
