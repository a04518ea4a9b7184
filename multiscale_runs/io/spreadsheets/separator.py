"""Find the character that separates the cells of a text table.

The first lines are cut at each possible separator. A separator is a candidate if it divides many of
the lines into values. The candidate that leaves the best table wins. Python's `csv.Sniffer` only
counts characters, so it cannot tell a separator from a decimal comma or from a list within a cell.
"""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from multiscale_runs.basics import InputError
from multiscale_runs.io.source import File
from multiscale_runs.io.spreadsheets.rows import SAMPLE, is_comment, lines_of, split
from multiscale_runs.io.tables.cells import is_number, is_value

# In order of precedence: a file with tabs or semicolons may have commas in its numbers.
SEPARATORS = "\t;| ,"
FOR_WORDS = "\t;|, "  # the order for a table without numbers, whose cells may hold spaces
NEARLY_ALL = 0.9  # Over this fraction of the rows must have one width, for a header to fit.
NO_FIT, LACKS_FIRST_NAME, FITS = range(3)  # how a row of names fits the data under it

# Only the start of the file, of a row and of a cell is examined, so that huge ones take no time.
FIRST_BYTES, FIRST_ROWS, FIRST_CELLS, FIRST_CHARACTERS = 2**16, 20, 50, 200

_QUOTED = re.compile(r'"[^"\n]*"')
_ENDS_INSIDE_A_CELL = re.compile(rb'\n[^"\n]*+(?:"[^"\n]*+"[^"\n]*+)*+"')
_CELL_OF_MANY_LINES = re.compile(rb'(?<![^,;\t|\n])"(?=[^"\n]*+\n)(?:[^"]++|"")*+"(?=[,;\t|\r\n])')


class Merit(NamedTuple):
    """How good a table a separator leaves. The first field counts most."""

    header: int
    no_lists: bool  # no cell is itself a row of numbers
    whole_quotes: bool  # no quoted cell is cut


@dataclass
class Cut:
    """The first lines, cut at one separator."""

    separator: str
    rows: list[list[str]]
    data: list[list[str]]  # the rows with two values or more

    @classmethod
    def of(cls, lines: list[str], separator: str) -> "Cut":
        rows = [split(line, separator) for line in lines]
        outside_quotes = _QUOTED.sub("", "".join(lines))
        occurs = separator in outside_quotes or (separator == " " and "\t" in outside_quotes)
        data = [row for row in rows if sum(map(is_value, row)) >= 2] if occurs else []
        return cls(separator, rows, data)

    @cached_property
    def regularity(self) -> int:
        """How many rows have the commonest width, of two cells or more."""
        return max(Counter(len(row) for row in self.rows if len(row) > 1).values(), default=0)

    def header_fit(self) -> int:
        """Whether a row of names above the data is as wide as nearly all of them."""
        if not self.data:
            return NO_FIT
        [(width, so_wide)] = Counter(map(len, self.data)).most_common(1)
        if so_wide <= NEARLY_ALL * len(self.data):
            return NO_FIT
        above = self.rows[: self.rows.index(self.data[0])]
        widths = {len(row) for row in above if len(row) > 1 and not any(map(is_number, row))}
        return FITS if width in widths else LACKS_FIRST_NAME if width - 1 in widths else NO_FIT

    def merit(self, rivals: "list[Cut]") -> Merit:
        cells = (cell for row in self.data[:FIRST_ROWS] for cell in row[:FIRST_CELLS])
        words = [cell[:FIRST_CHARACTERS] for cell in cells if not is_value(cell)]
        others = [rival.separator for rival in rivals if rival is not self]
        lists = (sum(map(is_number, word.split(other))) >= 2 for word in words for other in others)
        cut_quotes = (word.count('"') % 2 for word in words)
        return Merit(self.header_fit(), not any(lists), not any(cut_quotes))


def find_separator(file: File) -> str:
    """The separator, or an error if two are equally good and neither gives a clean table."""
    lines = _first_lines(file)
    cuts = {separator: Cut.of(lines, separator) for separator in SEPARATORS}
    spaces, commas, tabs = cuts[" "], cuts[","], cuts["\t"]
    if spaces.header_fit() < FITS or commas.header_fit() > NO_FIT:
        # Spaces beside commas are inside the cells of a CSV file.
        spaces.data = [row for row in spaces.data if all(is_value(c) for c in row if "," in c)]

    most = max(len(cut.data) for cut in cuts.values())
    if most == 0:
        return max(FOR_WORDS, key=lambda separator: cuts[separator].regularity)
    rivals = [cut for cut in cuts.values() if len(cut.data) > most / 2]
    best, *others = sorted(rivals, key=lambda cut: cut.merit(rivals), reverse=True)

    merit = best.merit(rivals)
    unclean = merit.header == NO_FIT and not merit.no_lists
    if unclean and others and others[0].merit(rivals) == merit:
        raise InputError(
            f"{file.name} may have {best.separator!r} or {others[0].separator!r} between its "
            "cells, and the other within them. Say which with --separator, or add a header."
        )
    tabs_only_align = best is tabs and tabs.regularity < spaces.regularity == len(lines)
    return " " if tabs_only_align else best.separator


def _first_lines(file: File) -> list[str]:
    """The first lines that are neither comments nor empty.

    A quoted cell that spans several lines is emptied, so that each line is one row.
    """
    if _ENDS_INSIDE_A_CELL.search(file.content[:FIRST_BYTES]):
        file = File(file.name, _CELL_OF_MANY_LINES.sub(b'""', file.content))
    filled = (line for line in lines_of(file) if line.strip() and not is_comment(line))
    return list(islice(filled, SAMPLE))
