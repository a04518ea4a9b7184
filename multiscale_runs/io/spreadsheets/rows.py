"""A row of a text file or a spreadsheet, and how one line of text is cut into cells."""

import csv
import io
from typing import NamedTuple

from multiscale_runs.io.source import File
from multiscale_runs.io.tables.cells import SPREADSHEET_ERRORS

SAMPLE = 200  # The separator and the layout are inferred from this many rows.
COMMENT_MARKS = ("#", "%", "//")


class Row(NamedTuple):
    line: int  # where it starts in the file, from 1
    cells: list[str]
    comment: bool = False

    @property
    def blank(self) -> bool:
        return not "".join(self.cells).strip()


def filled_width(cells: list[str]) -> int:
    """The number of cells, without the empty ones at the end."""
    return max((i + 1 for i, cell in enumerate(cells) if cell.strip()), default=0)


def lines_of(file: File) -> io.TextIOWrapper:
    return io.TextIOWrapper(file.open(), encoding="utf-8")


def is_comment(line: str) -> bool:
    """Whether a line is a comment. One that starts with #N/A is not: it has a missing value."""
    text = line.lstrip(" ")
    return text.startswith(COMMENT_MARKS) and not text.startswith(SPREADSHEET_ERRORS)


def tidied(line: str, separator: str) -> str:
    """In a table separated by spaces, turn tabs into spaces and drop a comment after the values."""
    if separator != " ":
        return line
    line = line.replace("\t", " ")
    return (line if '"' in line else line.partition(" # ")[0]).strip()


def split(line: str, separator: str) -> list[str]:
    """The cells of one line, by the rules of CSV."""
    reader = csv.reader([tidied(line, separator)], delimiter=separator, skipinitialspace=True)
    return next(reader, [])
