"""From a text table in UTF-8 to rows of cells: the comments and the separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice

from multiscale_runs.basics import InputError
from multiscale_runs.inputs.hints import named_pairs
from multiscale_runs.io.bulk import regular_rows
from multiscale_runs.io.cells import SPREADSHEET_ERRORS, is_number, is_value
from multiscale_runs.io.layout import SAMPLE, Row, tabulate
from multiscale_runs.io.source import File
from multiscale_runs.io.table import Table

# In order of precedence: a file with tabs or semicolons may have commas in its numbers.
_SEPARATORS = "\t;| ,"
_COMMENT_MARKS = ("#", "%", "//")
_OPEN_QUOTE = re.compile(rb'\n[^"\n]*+(?:"[^"\n]*+"[^"\n]*+)*+"')  # a line that ends inside a cell
_LONG_CELL = re.compile(rb'(?<![^,;\t|\n])"(?=[^"\n]*+\n)(?:[^"]++|"")*+"(?=[,;\t|\r\n])')
_SKY = re.compile(rb"(?<!\S)(\d\d?) +(\d\d) +(\d\d\S*)\s+([-+]\d\d?) +(\d\d) +(\d\d\S*)")


def read_text(file: File, separator: str | None, decimal: str | None) -> Table:
    usual = csv.field_size_limit(2**31 - 1)  # a cell may hold a whole polygon
    try:
        separator = separator or _separator(file)
        file = _with_joined_angles(file) if separator == " " else file
        at_once = partial(regular_rows, file, separator, decimal)
        return tabulate(file.name, _rows(file, separator), separator, at_once)
    finally:
        csv.field_size_limit(usual)


def _lines(file: File) -> io.TextIOWrapper:
    return io.TextIOWrapper(file.open(), encoding="utf-8")


def _is_comment(line: str) -> bool:
    return line.startswith(_COMMENT_MARKS) and not line.startswith(SPREADSHEET_ERRORS)


def _tidy(line: str, separator: str) -> str:
    """Where spaces separate, tabs do too, and a comment may follow the values."""
    if separator != " ":
        return line
    line = line.replace("\t", " ")
    return (line if '"' in line else line.partition(" # ")[0]).strip()


def _split(line: str, separator: str) -> list[str]:
    line = _tidy(line, separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _separator(file: File) -> str:
    """Of the separators that part most lines into values, the one that leaves the best table."""
    open_quote = _OPEN_QUOTE.search(file.content[: 2**16])
    top = File(file.name, _LONG_CELL.sub(b'""', file.content)) if open_quote else file
    filled = (line for line in _lines(top) if line.strip() and not _is_comment(line.lstrip(" ")))
    lines = list(islice(filled, SAMPLE))
    rows = {mark: [_split(line, mark) for line in lines] for mark in _SEPARATORS}

    def regularity(mark: str) -> int:
        return max(Counter(len(row) for row in rows[mark] if len(row) > 1).values(), default=0)

    def fit_of_header(mark: str) -> int:
        """2 if a row of names is as wide as nearly all the data, and 1 if it lacks the first."""
        if not data[mark]:
            return 0
        [(width, alike)] = Counter(map(len, data[mark])).most_common(1)
        above = rows[mark][: rows[mark].index(data[mark][0])]
        widths = {len(row) for row in above if len(row) > 1 and not any(map(is_number, row))}
        return (alike > 0.9 * len(data[mark])) * (2 if width in widths else width - 1 in widths)

    def merit(mark: str) -> tuple[int, ...]:
        """A header fits; no cell is itself a row of numbers; and no quoted cell is cut."""
        words = [cell[:200] for row in data[mark][:20] for cell in row[:50] if not is_value(cell)]
        parts = (cell.split(other) for cell in words for other in rivals if other != mark)
        lists = any(sum(map(is_number, part)) >= 2 for part in parts)
        return fit_of_header(mark), not lists, not any(cell.count('"') % 2 for cell in words)

    bare = re.sub(r'"[^"\n]*"', "", "".join(lines)).replace("\t", "\t ")  # without quoted cells
    data = {
        mark: [row for row in rows[mark] if mark in bare and sum(map(is_value, row)) >= 2]
        for mark in _SEPARATORS
    }
    if fit_of_header(" ") < 2 or fit_of_header(","):
        # Spaces beside commas are inside the cells of a CSV file.
        data[" "] = [row for row in data[" "] if all(is_value(c) for c in row if "," in c)]
    if not (most := max(map(len, data.values()))):
        return max("\t;|, ", key=regularity)
    rivals = [mark for mark in _SEPARATORS if len(data[mark]) > most / 2]
    separator, *others = sorted(rivals, key=merit, reverse=True)
    if others and merit(others[0]) == (best := merit(separator)) and not any(best[:2]):
        raise InputError(
            f"{file.name} may have {separator!r} or {others[0]!r} between its cells, and the other "
            "within them. Say which with --separator, or add a header."
        )
    tabs_only_align = separator == "\t" and regularity("\t") < regularity(" ") == len(lines)
    return " " if tabs_only_align else separator


def _with_joined_angles(file: File) -> File:
    """Make two cells of 12 30 45.6 -00 30 10, if the header has only two names for them."""
    lines = [line for line in islice(_lines(file), SAMPLE) if line.strip()]
    first = next((i for i, line in enumerate(lines) if _SKY.search(line.encode())), 0)
    for line in lines[:first]:
        names = _split(line.lstrip("#%/ "), " ")
        if len(names) == len(_split(lines[first], " ")) - 4 and named_pairs(names):
            return File(file.name, _SKY.sub(rb"\1:\2:\3 \4:\5:\6", file.content))
    return file


def _rows(file: File, separator: str) -> Iterator[Row]:
    comments: list[Row] = []
    row_start = None

    def table_lines() -> Iterator[str]:
        """Comments go around the CSV parser, which a lone quote in one would derail."""
        nonlocal row_start
        for number, line in enumerate(_lines(file), 1):
            if row_start is not None:  # a quoted cell goes on
                yield line
            elif _is_comment(bare := line.lstrip(" ")):
                cells = _split(bare.lstrip("#%/"), separator)
                comments.append(Row(number, cells, comment=True))
            elif line.strip():
                row_start = number
                yield _tidy(line, separator)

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
