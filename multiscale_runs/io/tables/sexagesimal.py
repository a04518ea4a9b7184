"""Parse coordinates that are not decimal numbers: sexagesimal angles, and dates and times."""

import re
from functools import partial

import numpy as np
import pandas as pd

from multiscale_runs.basics import Floats, InputError, require
from multiscale_runs.basics.times import to_seconds
from multiscale_runs.io.tables.cells import is_angle, is_missing, is_time
from multiscale_runs.io.tables.numbers import unreadable
from multiscale_runs.io.tables.table import FileTable

_SIGNS = str.maketrans("º’′”″−,", "°''\"\"-.")
_HOURS = re.compile(r"(^|[^a-z])(r\.? ?a(?![b-il-z])|right.?asc|alpha|α)|hms|h:m")
_DEGREES = re.compile(r"lon|lng|lat|dec|delta|deg|dms|d:m|°")


def _filled(table: FileTable, position: int) -> dict[int, str]:
    cells = enumerate(table.columns[position].tolist())
    return {row: cell.strip() for row, cell in cells if not is_missing(cell)}


def parse_angles(table: FileTable, position: int, first_of_two: bool) -> tuple[Floats, str | None]:
    """Convert a column of angles to degrees. Return those, and a warning if the unit is a guess.

    `first_of_two` says that this column is x and that y holds angles too. Such a column is probably
    a right ascension, in hours.
    """
    cells, name = _filled(table, position), table.names[position]
    if bad := [row for row, cell in cells.items() if not is_angle(cell)]:
        raise unreadable(table, position, bad, "a sexagesimal angle like the others")
    angle = require("astropy.coordinates", extra="astro").Angle
    values = np.full(len(table.columns[position]), np.nan)
    for row, cell in cells.items():
        text = re.sub(r"^([NSEW]) ?(.*)", r"\2\1", cell.translate(_SIGNS).replace("''", '"'))
        try:
            values[row] = angle(text.replace("h", "d"), unit="deg").deg
        except (ValueError, OverflowError):
            raise unreadable(table, position, [row], "a sexagesimal angle") from None

    signs, caution = set("".join(cells.values())), None
    if "h" in signs and signs & set("d°º"):
        raise InputError(f"{table.file}: column {name!r} mixes hours and degrees. Use one of them.")
    hours = "h" in signs
    open_to_doubt = not signs & set("hd°ºNSEW-−") and np.nanmax(values) <= 24
    if open_to_doubt and not _DEGREES.search(name.casefold()):
        hours = first_of_two or bool(_HOURS.search(name.casefold()))
        if not _HOURS.search(name.casefold()):
            taken = (
                "hours of right ascension, of 15 degrees each" if hours else "units and sixtieths"
            )
            caution = f"took column {name!r} as {taken}. If it is not, name it ra, dec, lon or lat"
    return values * (15 if hours else 1), caution


def parse_times(table: FileTable, position: int) -> Floats:
    """Seconds since 1970. A date such as 01/02/2024 is read only if the column shows how."""
    cells = pd.Series(_filled(table, position), dtype=object)
    if bad := [row for row, cell in cells.items() if not is_time(cell)]:
        raise unreadable(table, position, bad, "a time like the others")
    # Each cell is parsed by itself. Only the order of day and month must be the whole column's.
    parts = cells.str.extract(r"^(\d{4}\D)?(\d\d?)([-/. ])(\d\d?)\b")
    year_first, first, second = parts[0].notna(), parts[1].astype(float), parts[3].astype(float)
    either = first.notna() & ~year_first
    shown = either & ((first > 12) | (second > 12))
    if shown.any():
        day_first = bool(first[shown].iloc[0] > 12)
    elif not (day_first := (parts[2][either] == ".").all()) and (first != second)[either].any():
        raise InputError(
            f"{table.file}: column {table.names[position]!r} has dates such as "
            f"{cells[either & (first != second)].iloc[0]!r}, in which the day or the month may "
            "come first. Write them as 2024-12-31."
        )
    turned = either & day_first
    parse = partial(pd.to_datetime, format="mixed", utc=True, errors="coerce")
    groups = (parse(cells[turned], dayfirst=True), parse(cells[~turned]))
    seconds = pd.concat(pd.Series(to_seconds(times), times.index) for times in groups).sort_index()
    if (wrong := seconds.isna() | (second.where(turned, first) > 12)).any():
        raise unreadable(table, position, cells.index[wrong], "a time like the others")
    values = np.full(len(table.columns[position]), np.nan)
    values[cells.index] = seconds
    return values
