"""Find where a table's column names are, and where its data start.

1. The commonest number of cells in a row is the width of the data. The rows of that width show
   which columns hold numbers.
2. The data start with the first row that has numbers in those columns, and no words.
3. Of the rows above that, the one that looks most like names is the header.
4. Between the header and the data there may be units or a ruled line, which are left out. A faulty
   point there is kept, so that it is reported later.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from multiscale_runs.inputs.hints import is_unit, named_pairs
from multiscale_runs.io.spreadsheets.rows import Row, filled_width
from multiscale_runs.io.tables.cells import is_missing, is_number, is_text, is_value, mostly_numbers

ROW_NAME_HEADINGS = ("", "Unnamed: 0", "rownames", "row.names")  # as pandas and R write them
MOST_DIGITS = 19  # A longer whole number is not taken for the name of a row or a column.
_RULE = re.compile(r"[-=+: ]{4,}")


class Header(NamedTuple):
    names: list[str]  # empty for a column that has none
    first_line: int  # where the data start
    found: bool  # whether the table has a header
    doubts: list[str]
    units: Sequence[str] = ()  # of the columns, if a row below the names has them


@dataclass(frozen=True)
class Body:
    """The rows of the data's width that have a number, and which of their columns are numeric."""

    rows: list[Row]
    numeric: list[int]

    @classmethod
    def among(cls, rows: list[Row]) -> "Body":
        # Later rows win a tie, since a title may have a number in it.
        [(width, _)] = Counter(len(row.cells) for row in reversed(rows)).most_common(1)
        rows = [row for row in rows if len(row.cells) == width]
        numeric = [i for i in range(width) if mostly_numbers([row.cells[i] for row in rows])]
        return cls(rows, numeric)

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)

    @property
    def coordinates(self) -> int:
        """The least number of numbers in a row of data, and so of words in a header."""
        return min(2, len(self.numeric))

    def values(self, cells: list[str]) -> list[str]:
        """What a row has in the numeric columns."""
        return [cells[i] for i in self.numeric if i < len(cells)]

    def is_data(self, row: Row) -> bool:
        values = self.values(row.cells)
        return sum(map(is_number, values)) >= self.coordinates and not any(map(is_text, values))

    def from_first_point(self) -> "Body":
        start = next(filter(self.is_data, self.rows), self.rows[-1])
        return Body(self.rows[self.rows.index(start) :], self.numeric)


def find_header(rows: list[Row], separator: str | None) -> Header:
    """Tell titles, names and units from data, in the first rows of a table."""
    rows = _with_plain_values(rows)
    plain = [row for row in rows if not row.comment and not row.blank]
    with_numbers = [row for row in plain if any(map(is_number, row.cells))]
    if not with_numbers:  # only a header, or only words: the choice of columns will report that
        heading = max(plain, key=lambda row: (bool(named_pairs(row.cells)), len(row.cells)))
        return Header(_names(heading, separator), heading.line + 1, True, [])

    body = Body.among(with_numbers).from_first_point()
    start = body.rows[0]
    above = [row for row in rows if row.line < start.line and not row.blank]
    unnamed_by_pandas = ["", *map(str, range(body.width - 1))]
    if start.cells == unnamed_by_pandas and not above:
        return Header(start.cells, start.line + 1, True, [])

    offers = [offer for row in above if (offer := _as_names(row, body, separator))]
    if not offers:
        return _without_names(above, body)
    best = max(offers)  # of equals, the one nearest to the data
    between = [row for row in above if row.line > best.line and not row.comment]
    return _past_units(best, between, body)


def _with_plain_values(rows: list[Row]) -> list[Row]:
    """Where numbers are too few to show the layout, let angles and times stand in for them."""
    if sum(sum(map(is_number, row.cells)) >= 2 for row in rows) > len(rows) / 4:
        return rows
    return [
        row._replace(cells=["0.5" if is_value(c) and not is_number(c) else c for c in row.cells])
        for row in rows
    ]


class Offer(NamedTuple):
    """A row that may be the header. Offers are compared field by field, from the top."""

    fits: bool  # it has a name for each column
    not_units: bool
    not_comment: bool
    names_coordinates: bool
    distinct_words: int
    line: int
    names: list[str]


def _as_names(row: Row, body: Body, separator: str | None) -> Offer | None:
    """Step 3: rate a row as the header, or return None if it cannot be one."""
    names, filled = _names(row, separator), max(filled_width(each.cells) for each in body.rows)
    if len(names) + 1 == body.width == filled and _starts_with_row_names(body.rows):
        names = ["", *names]  # R's write.table gives the row names no heading
    # Either the names or the data may have empty cells at the end.
    fits = len(names) == body.width or (filled <= len(names) and filled_width(names) <= body.width)
    words = sum(map(is_text, body.values(names)))
    if len(names) == 2 and not names[0]:  # row names beside one column are not points
        words += is_text(names[1])

    # Coordinates' names over too many or too few cells are a fault to report, not a title.
    paired = bool(named_pairs(names))
    if not ((fits and words >= body.coordinates) or (paired and (fits or not row.comment))):
        return None
    units = all(is_unit(name) for name in names if name)
    distinct = len(set(filter(is_text, names)))
    return Offer(fits, not units, not row.comment, paired, distinct, row.line, names)


def _past_units(header: Offer, between: list[Row], body: Body) -> Header:
    """Step 4: pass over rules and rows of words, up to the first row that may be a point."""
    first_line, doubts = header.line + 1, []
    units: Sequence[str] = ()
    for row in between:
        if not _RULE.fullmatch("".join(row.cells)):
            values = body.values(row.cells)
            if any(map(is_number, values)) or all(map(is_missing, values)):
                break
            if len(row.cells) == len(header.names):
                units = row.cells
            if not any(map(is_unit, row.cells)):
                doubts.append(
                    f"line {row.line} ({', '.join(values):.60}) was taken for units and left out. "
                    "If it is a point, write it in plain numbers"
                )
        first_line = row.line + 1
    return Header(header.names, first_line, True, doubts, units)


def _without_names(above: list[Row], body: Body) -> Header:
    """Describe a table with no header. Its data start at the first row that may be a point."""
    first = next((row for row in above if _may_be_a_point(row, body)), body.rows[0])
    whole_numbers_below = any(map(str.isdecimal, body.values(body.rows[-1].cells)))
    doubts = []
    if _counts_up(body.values(first.cells)) and not whole_numbers_below:
        doubts = [f"line {first.line} was read as a point. If it is a header, start it with #"]
    return Header([""] * body.width, first.line, False, doubts)


def _may_be_a_point(row: Row, body: Body) -> bool:
    """Whether a row above the first complete one is a faulty point rather than a title."""
    if row.comment:
        return False
    if len(row.cells) != body.width:
        return is_number(row.cells[0]) and mostly_numbers(row.cells)
    return mostly_numbers(body.values(row.cells)) or not any(map(is_text, row.cells))


def _whole_numbers(cells: list[str]) -> list[int] | None:
    plain = all(cell.isdecimal() and len(cell) <= MOST_DIGITS for cell in cells)
    return list(map(int, cells)) if plain else None


def _counts_up(cells: list[str]) -> bool:
    """Whether the cells are consecutive integers, such as 2019 and 2020, which may be names."""
    numbers = _whole_numbers(cells) or []
    return len(numbers) >= 2 and all(after == before + 1 for before, after in pairwise(numbers))


def _starts_with_row_names(rows: list[Row]) -> bool:
    """Whether the first column holds words, or whole numbers that rise."""
    firsts = [row.cells[0].strip() for row in rows]
    if (numbers := _whole_numbers(firsts)) is not None:
        return numbers == sorted(set(numbers))
    return not mostly_numbers(firsts)


def _names(row: Row, separator: str | None) -> list[str]:
    """A row's cells, read as the names of columns."""
    names = [cell.strip() for cell in row.cells]
    # A header that was typed by hand, as for np.savetxt, may have a separator of its own.
    words = names[0].replace(",", " ").split() if len(names) == 1 else []
    if words and (row.comment or (len(words) <= 3 and named_pairs(words))):
        return _with_their_units(words)
    return _with_their_units(names) if separator == " " else names


def _with_their_units(words: list[str]) -> list[str]:
    """Where spaces separate, a unit in brackets still belongs to the name before it.

    >>> _with_their_units(["x", "[m]", "y", "[m]"])
    ['x [m]', 'y [m]']
    """
    names: list[str] = []
    for word in words:
        if names and word.startswith(("[", "(")) and not names[-1].endswith(("]", ")")):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names
