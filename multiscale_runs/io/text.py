"""From the bytes of a text table to rows of cells: the encoding, the comments, the separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from multiscale_runs.basics import InputError
from multiscale_runs.io.layout import SAMPLE, Row, tabulate
from multiscale_runs.io.source import File
from multiscale_runs.io.table import SPREADSHEET_ERRORS, Table, is_number

# In order of precedence: a file with tabs or semicolons may have commas in its numbers.
_SEPARATORS = "\t;| ,"
_COMMENT_MARKS = ("#", "%", "//")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# All of these agree with ASCII, so a wrong guess can garble a name but not a number.
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "cp949", "cp950"]


def as_utf8(file: File) -> File:
    """Return the file in UTF-8 with no byte-order mark."""
    content = file.content.removeprefix(codecs.BOM_UTF8)
    marked = [name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)]
    start = content[:4096]
    if marked:
        encoding = marked[0]
    elif start.count(0) > len(start) / 3:  # UTF-16 has a zero byte beside each ASCII character
        encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    else:
        try:
            content.decode()
            encoding = "utf-8"
        except UnicodeDecodeError:
            encoding = _code_page(content)
    if encoding != "utf-8":
        content = content.decode(encoding, errors="replace").encode()
    start = content[:4096]
    if len(re.findall(rb"[\0-\x08\x0e-\x1a]", start)) > len(start) / 50 + 1:
        raise InputError(f"{file.name} is neither text nor in a known format. Save it as CSV.")
    return File(file.name, content)


def _code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    telling = islice((line for line in io.BytesIO(content) if not line.isascii()), SAMPLE)
    matches = from_bytes(b"".join(telling), cp_isolation=_CODE_PAGES)
    best = matches.best()
    # A few accents fit many code pages. The Western one is the likeliest.
    if best is None or any("cp1252" in match.could_be_from_charset for match in matches):
        return "cp1252"
    return best.encoding


def read_text(file: File) -> Table:
    """Read a table from text in UTF-8."""
    separator = _separator(file)
    return tabulate(file.name, _rows(file, separator), separator)


def _lines(file: File) -> Iterator[str]:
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
    line = _tidy(line, separator)[: csv.field_size_limit()]
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _separator(file: File) -> str:
    """The first separator that parts most lines into numbers, else the most regular one."""
    filled = (line for line in _lines(file) if line.strip() and not _is_comment(line.lstrip(" ")))
    lines = list(islice(filled, SAMPLE))
    rows = {mark: [_split(line, mark) for line in lines] for mark in _SEPARATORS}

    def has_numbers(cells: list[str], mark: str) -> bool:
        if mark == " " and any("," in cell and not is_number(cell) for cell in cells):
            return False  # the spaces are inside the cells of a CSV file
        return sum(map(is_number, cells)) >= 2

    def regularity(mark: str) -> int:
        return max(Counter(len(row) for row in rows[mark] if len(row) > 1).values(), default=0)

    scores = {mark: sum(has_numbers(row, mark) for row in rows[mark]) for mark in _SEPARATORS}
    best = max(scores.values())
    if not best:
        return max("\t;|, ", key=regularity)
    separator = next(mark for mark in _SEPARATORS if scores[mark] > best / 2)
    tabs_only_align = separator == "\t" and regularity("\t") < regularity(" ") == len(lines)
    return " " if tabs_only_align else separator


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
