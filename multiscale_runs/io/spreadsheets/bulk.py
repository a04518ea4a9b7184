"""A shortcut through a large and regular text table, which lets pandas parse it.

It gives the same columns as `layout` would gather row by row. Wherever the two could differ, it
gives up.
"""

import csv
import io
import re

import numpy as np
import pandas as pd

from multiscale_runs.basics import Ints
from multiscale_runs.io.source import File
from multiscale_runs.io.spreadsheets.header import ROW_NAME_HEADINGS, Header
from multiscale_runs.io.tables.cells import is_number
from multiscale_runs.io.tables.numbers import MAYBE_THOUSANDS
from multiscale_runs.io.tables.table import TEXT, Column

LARGE = 10**6  # A file of fewer bytes is always read row by row.
_MISSING = ["", "NA", "NaN", "nan"]
# Before 3.1, pandas is exact only on request.
_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)


def regular_rows(
    file: File, separator: str, decimal: str | None, header: Header, sample: list[list[str]]
) -> tuple[list[Column], Ints] | None:
    """The columns, and the line number of each row; or None if any line of data is irregular.

    `sample` holds the cells of the first rows of data.
    """
    content, width = file.content, len(header.names)
    if len(content) < LARGE or len(sample) <= 3 or set(map(len, sample)) != {width}:
        return None
    if b"\r" in content and re.search(rb"\r[^\n]", content):
        return None
    stream = file.open()
    for _ in range(header.first_line - 1):
        stream.readline()
    start, end = stream.tell(), len(content) - 99 + len(content[-99:].rstrip(b"\r\n"))
    mark, plain = _plain_columns(sample, separator, decimal)
    plain -= {0} if header.names[0] in ROW_NAME_HEADINGS and header.found else set()
    rows = 1 + np.count_nonzero(np.frombuffer(content, np.uint8)[start:end] == ord("\n"))
    try:
        frame = pd.read_csv(
            stream,
            sep=r"\s+" if separator == " " else separator,
            decimal=mark,
            header=None,
            dtype={i: float if i in plain else object for i in range(width)},
            keep_default_na=False,
            na_values=dict.fromkeys(plain, _MISSING),
            skip_blank_lines=False,
            skipinitialspace=True,
            **({"float_precision": "round_trip"} if _OLD_PANDAS else {}),
        )
    except ValueError:
        return None
    trailing = content.count(b"\n", end) - content.endswith(b"\n")
    if frame.shape != (rows + trailing, width) or b"\0" in content:
        return None
    columns = [
        c.to_numpy()[:rows] if i in plain else c.to_numpy()[:rows].astype(TEXT)
        for i, c in frame.items()
    ]

    def empty(i: int) -> Column:
        return np.isnan(columns[i]) if i in plain else columns[i] == ""

    # pandas fills up a short row, keeps an empty one, and lets a cell go on past its closing quote.
    if empty(width - 1).any() or content.find(b'"', start) >= 0:
        lines = io.StringIO(content[start:end].decode(), newline="")
        cells = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            if any(len(row) != width or not "".join(row).strip() for row in cells):
                return None
        except csv.Error:
            return None
    signs = [sign for sign in (b"#", b"%", b"//") if content.find(sign[:1], start) >= 0]
    if any(re.compile(rb"\s" + sign).search(content, max(0, start - 1)) for sign in signs):
        return None  # perhaps a comment
    return columns, header.first_line + np.arange(rows)


def _plain_columns(
    sample: list[list[str]], separator: str, decimal: str | None
) -> tuple[str, set[int]]:
    """The decimal mark, and the columns of simple numbers that pandas may parse as floats.

    If the sample leaves the decimal mark in doubt, there are no such columns.
    """
    numbers = [cell.strip() for row in sample for cell in row if is_number(cell)]
    marks = {mark for mark in ".," if any(mark in cell for cell in numbers)}
    mark = decimal or max(marks, default=".")
    proven = any(mark in cell and not MAYBE_THOUSANDS.fullmatch(cell) for cell in numbers)
    if marks - {mark} or mark == separator or not (proven or (mark == "." and separator != ";")):
        return ".", set()
    plain = re.compile(rf" *(?:[-+]?(?:[0-9]*+[{mark}])?[0-9]+(?:[eE][-+]?[0-9]+)?|NA|NaN|nan|) *")
    return mark, {
        i
        for i, cells in enumerate(zip(*sample, strict=True))
        if all(map(plain.fullmatch, cells)) and any(map(is_number, cells))
    }
