"""Tables from Excel's workbooks."""

import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import TypeAlias

import pandas as pd

from multiscale_runs.basics import InputError, plural, require
from multiscale_runs.io import sizes
from multiscale_runs.io.source import File, Part, choose_part
from multiscale_runs.io.spreadsheets.layout import tabulate
from multiscale_runs.io.spreadsheets.rows import SAMPLE, Row
from multiscale_runs.io.tables.cells import is_value
from multiscale_runs.io.tables.table import FileTable, as_cell

Worksheet: TypeAlias = dict[int, dict[int, str]]  # the cells that hold anything, by row and column
STRAY = 1000  # A few cells beyond this many empty rows or columns are not part of the table.


def read_workbook(file: File, sheet: Part) -> FileTable:
    """The wanted sheet, or else the first with two numbers in a row."""
    book = dict(_sheets(file) if file.format == "xlsx" else _old_sheets(file))
    sheets = list(book.values())
    if not (filled := [i for i, cells in enumerate(sheets) if cells]):
        raise InputError(f"{file.name} is empty.")

    def has_values(i: int) -> bool:  # a cover sheet has none
        top = list(sheets[i].values())[:SAMPLE]
        return any(sum(map(is_value, row.values())) >= 2 for row in top)

    offered = sorted(filled, key=has_values, reverse=True)
    chosen, caution = choose_part(file, "sheet", list(book), offered, sheet)
    cells = sheets[chosen]
    height = _extent([number for number, row in cells.items() for _ in row])
    width = _extent([column for row in cells.values() for column in row]) + 1
    sizes.check(file.name, 16 * len(cells) * width, "bytes when unpacked")
    rows = (
        Row(number, texts, comment=texts[0].startswith("# "))
        for number in range(1, height + 1)
        for texts in [[cells.get(number, {}).get(column, "") for column in range(width)]]
    )
    table = tabulate(file.name, rows)
    names = [
        str(float(name)) if re.fullmatch(r"-?\d+e-\d+", name) else name for name in table.names
    ]
    table = replace(table, names=names, typed=True)
    strays = [n for n, row in cells.items() for column in row if n > height or column >= width]
    if strays:
        far = plural(len(strays), "cell")
        table = table.warning(f"left out {far} far from the table, the first in row {strays[0]}")
    return table.warning(caution)


def _extent(places: list[int]) -> int:
    """The table's last row or column, where `places` holds the row or the column of every cell.

    The table ends at a gap of more than `STRAY`, if at most about a tenth as many cells follow it.
    """
    ordered = sorted(places)
    for count, (place, following) in enumerate(pairwise(ordered), 1):
        if following - place > STRAY and len(ordered) - count < count / 10 + 1:
            return place
    return ordered[-1]


def _sheets(file: File) -> Iterator[tuple[str, Worksheet]]:
    """Yield the name and the cells of each sheet of an xlsx file.

    We do not use pandas here, since it would fill the whole rectangle up to the farthest cell.
    """
    openpyxl = require("openpyxl", extra="xlsx")
    sizes.check_zip(file.name, file.content)
    book = openpyxl.load_workbook(file.open(), read_only=True, data_only=True, keep_links=False)
    for name in book.sheetnames:
        rows = ()  # a chart's tab has no cells, but it counts among the sheets
        if (sheet := book[name]) in book.worksheets:
            sheet.reset_dimensions()
            rows = sheet.iter_rows(values_only=True)
        yield name, _cells(rows)


def _old_sheets(file: File) -> Iterator[tuple[str, Worksheet]]:
    """The same for an xls file. Its sheets have at most 256 columns, so pandas can read them."""
    require("xlrd", extra="xlsx")
    as_cells = {"header": None, "dtype": object, "na_filter": False}
    quietly = {"logfile": io.StringIO()}  # or it prints among our results
    book = pd.ExcelFile(file.open(), engine="xlrd", engine_kwargs=quietly)
    # xlrd skips the tabs of charts. Only this list, in which they are −1, says where they were.
    for tab, position in enumerate(book.book._all_sheets_map):  # noqa: SLF001
        if position < 0:
            yield f"[chart {tab}]", {}  # no sheet's name can have brackets
        else:
            rows = pd.read_excel(book, position, **as_cells).itertuples(index=False)
            yield book.sheet_names[position], _cells(rows)


def _cells(rows: Iterable[tuple[object, ...]]) -> Worksheet:
    return {number: cells for number, row in enumerate(rows, 1) if (cells := _filled(row))}


def _filled(row: tuple[object, ...]) -> dict[int, str]:
    """Each filled cell, by column."""
    return {column: as_cell(value) for column, value in enumerate(row) if value not in (None, "")}
