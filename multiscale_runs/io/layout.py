"""From rows of cells, of a text file or a spreadsheet, to a table.

The first rows show where the names are and where the data start. Below that, a row is data, a
comment, empty, or a fault that is reported with its line.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np

from multiscale_runs.basics import InputError, Ints, listed, plural
from multiscale_runs.inputs.hints import is_unit, named_pairs
from multiscale_runs.io.cells import (
    is_missing,
    is_number,
    is_text,
    is_time,
    is_value,
    mostly_numbers,
)
from multiscale_runs.io.summaries import summary_labels
from multiscale_runs.io.table import TEXT, Column, Table, default_name, row_labels

SAMPLE = 200  # rows that are looked at to learn the layout
ROW_NAME_HEADINGS = ("", "Unnamed: 0", "rownames", "row.names")
_BATCH = 10_000  # rows at a time, since Python's strings take several times the room of NumPy's


class Row(NamedTuple):
    line: int
    cells: list[str]
    comment: bool = False

    @property
    def blank(self) -> bool:
        return not "".join(self.cells).strip()


class Header(NamedTuple):
    names: list[str]  # empty for a column that has none
    first_line: int  # of the data
    found: bool
    doubts: list[str]


def tabulate(
    file: str,
    rows: Iterator[Row],
    separator: str | None = None,
    at_once: Callable[..., tuple[list[Column], Ints] | None] = lambda header, sample: None,
) -> Table:
    """Find the header, and gather the data under it into columns of text.

    `at_once` may give the columns and their lines, and so save going through the rows.
    """
    top = _top(rows)
    if all(row.comment or row.blank for row in top):
        raise InputError(f"{file} has no rows of data, only comments or empty lines.")
    header = _find_header(_with_plain_values(top), separator)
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
    labels = None
    if header.found and header.names[0] in ROW_NAME_HEADINGS:
        firsts = columns[0].tolist()
        if not any(
            is_value(cell) and not is_time(cell) and not cell.strip().isdecimal()
            for cell in firsts[:SAMPLE]
        ):
            labels, names, columns = row_labels(firsts), names[1:], columns[1:]
    warnings = [f"{file}: {doubt}." for doubt in doubts]
    return Table(file, names, columns, labels, lines, warnings, semicolons=separator == ";")


def _gathered(data: Iterator[Row], width: int) -> tuple[list[Column], Ints]:
    lines: list[int] = []
    pieces: list[Column] = [np.empty((0, width), TEXT)]
    while batch := list(islice(data, _BATCH)):
        lines += [row.line for row in batch]
        pieces.append(np.array([row.cells for row in batch], TEXT))
    return list(np.concatenate(pieces).T), np.array(lines, int)


def _top(rows: Iterator[Row]) -> list[Row]:
    """Take the first rows, however many comments come before them."""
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
    needed = _filled_width(header.names) if header.found else width
    for row in rows:
        if row.comment:
            below_header = row.line >= header.first_line
            if below_header and len(row.cells) == width and sum(map(is_number, row.cells)) >= 2:
                comments.append(row)
        elif row.line < header.first_line or row.blank:
            continue
        elif len(row.cells) == width:
            yield row
        elif len(row.cells) >= needed and _filled_width(row.cells) <= width:
            yield Row(row.line, (row.cells + [""] * width)[:width])  # a separator ends the line
        else:
            model = "the header has" if header.found else "most rows have"
            raise InputError(
                f"{file}, line {row.line} has {plural(len(row.cells), 'cell')} "
                f"({str(row.cells)[1:-1][:80]}), but {model} {width}. Give each row one cell for "
                f"each column, quote any cell that holds the separator (a decimal comma, say), "
                f"and start any other line with #. Or give --separator."
            )


def _with_plain_values(rows: list[Row]) -> list[Row]:
    """Where numbers are too few to show the layout, let angles and times stand in for them."""
    if sum(sum(map(is_number, row.cells)) >= 2 for row in rows) > len(rows) / 4:
        return rows
    return [
        row._replace(cells=["0.5" if is_value(c) and not is_number(c) else c for c in row.cells])
        for row in rows
    ]


def _find_header(rows: list[Row], separator: str | None) -> Header:
    """Tell titles, names and units from data, by what they have in the columns of numbers."""
    plain = [row for row in rows if not row.comment and not row.blank]
    body = [row for row in plain if any(map(is_number, row.cells))]
    if not body:
        heading = max(plain, key=lambda row: (bool(named_pairs(row.cells)), len(row.cells)))
        return Header(_names(heading, separator), heading.line + 1, True, [])

    # Later rows win a tie, since a title may have a number in it.
    width = Counter(len(row.cells) for row in reversed(body)).most_common(1)[0][0]
    body = [row for row in body if len(row.cells) == width]
    numeric = [i for i in range(width) if mostly_numbers([row.cells[i] for row in body])]

    def values(row: Row) -> list[str]:
        return [row.cells[i] for i in numeric if i < len(row.cells)]

    def is_data(row: Row) -> bool:
        enough = sum(map(is_number, values(row))) >= min(2, len(numeric))
        return enough and not any(map(is_text, values(row)))

    start = next(filter(is_data, body), body[-1])
    above = [row for row in rows if row.line < start.line and not row.blank]
    counting = [str(i) for i in range(width)]  # what pandas calls columns without names
    if start.cells == ["", *counting[:-1]] and not above:
        return Header(start.cells, start.line + 1, True, [])

    named = _best_names(above, [row for row in body if row.line >= start.line], numeric, separator)
    if named is None:
        first = next((row for row in above if _may_be_data(row, width, values(row))), start)
        doubts = []
        if _counts_up(values(first)) and not any(map(str.isdecimal, values(body[-1]))):
            doubts = [f"line {first.line} was read as a point. If it is a header, start it with #"]
        return Header([""] * width, first.line, False, doubts)

    header, names = named
    first_line, doubts = header.line + 1, []
    for row in (row for row in above if row.line > header.line and not row.comment):
        ruled = re.fullmatch(r"[-=+: ]{4,}", "".join(row.cells))
        if not ruled and (any(map(is_number, values(row))) or all(map(is_missing, values(row)))):
            break
        if not ruled and not any(map(is_unit, row.cells)):
            shown = ", ".join(values(row))[:60]
            doubts.append(
                f"line {row.line} ({shown}) was taken for units and left out. If it is a point, "
                f"write it in plain numbers"
            )
        first_line = row.line + 1
    return Header(names, first_line, True, doubts)


def _counts_up(cells: list[str]) -> bool:
    """Whether the cells are such as 0, 1 or 2019, 2020, which may be columns' names."""
    if len(cells) < 2 or not all(map(str.isdecimal, cells)):
        return False
    return max(map(len, cells)) < 20 and all(
        int(after) == int(before) + 1 for before, after in pairwise(cells)
    )


def _may_be_data(row: Row, width: int, values: list[str]) -> bool:
    """Whether a row above the first complete one is a faulty point rather than a title."""
    if row.comment:
        return False
    if len(row.cells) != width:
        return is_number(row.cells[0]) and mostly_numbers(row.cells)
    return mostly_numbers(values) or not any(map(is_text, row.cells))


def _best_names(
    above: list[Row], body: list[Row], numeric: list[int], separator: str | None
) -> tuple[Row, list[str]] | None:
    """The row that looks most like column names, and those names."""
    width = len(body[0].cells)
    filled = max(_filled_width(row.cells) for row in body)
    candidates = []
    for row in above:
        names = _names(row, separator)
        if len(names) == width - 1 == filled - 1 and _starts_with_row_names(body):
            names = ["", *names]  # R's write.table gives the row names no heading
        fits = len(names) == width or (filled <= len(names) and _filled_width(names) <= width)
        paired = bool(named_pairs(names))
        words = sum(is_text(names[i]) for i in numeric if i < len(names))
        if len(names) == 2 and not names[0]:  # row names beside one column are not points
            words += is_text(names[1])
        # Coordinates' names over too many or too few cells are a fault to report, not a title.
        if (fits and words >= min(2, len(numeric))) or (paired and (fits or not row.comment)):
            units = all(is_unit(name) for name in names if name)
            distinct = len(set(filter(is_text, names)))
            candidates.append(((fits, not units, not row.comment, paired, distinct), row, names))
    return max(candidates)[1:] if candidates else None  # of equals, the one nearest the data


def _names(row: Row, separator: str | None) -> list[str]:
    names = [cell.strip() for cell in row.cells]
    words = names[0].replace(",", " ").split() if len(names) == 1 else []
    # A header that was typed by hand, as for np.savetxt, may have a separator of its own.
    if words and (row.comment or (len(words) <= 3 and named_pairs(words))):
        names = words
    elif separator != " ":
        return names
    joined: list[str] = []
    for name in names:
        if joined and name.startswith(("[", "(")) and not joined[-1].endswith(("]", ")")):
            joined[-1] += f" {name}"  # x [m] is one name
        else:
            joined.append(name)
    return joined


def _starts_with_row_names(body: list[Row]) -> bool:
    firsts = [row.cells[0].strip() for row in body]
    if all(cell.isdecimal() and len(cell) < 20 for cell in firsts):
        numbers = [int(cell) for cell in firsts]
        return numbers == sorted(set(numbers))
    return not mostly_numbers(firsts)


def _filled_width(cells: list[str]) -> int:
    """The number of cells, without the empty ones at the end."""
    return max((i + 1 for i, cell in enumerate(cells) if cell.strip()), default=0)
