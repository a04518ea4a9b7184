"""What one cell of text holds: nothing, a number, a sexagesimal angle, a time, or words."""

import re
from collections.abc import Sequence

SPREADSHEET_ERRORS = ("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!")
_MISSING = {
    *("", "nan", "na", "n/a", "<na>", "null", "none", "missing", "\\n", ".", "?"),
    *("-", "--", "---", "–", "—"),
    *(error.lower() for error in SPREADSHEET_ERRORS),
}
SPACES = " \u00a0\u2009\u202f'’"  # any of them may stand between thousands


def _spelling(decimal: str, thousands: str) -> re.Pattern[str]:
    """The pattern of a number with these marks, in any grouping that a locale uses."""
    lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}" if decimal == "." else "(?!)"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}{SPACES}]\d{{3}})+|{lakhs})"
    exponent = r"(?:e[-+−]?\d+|d[-+]\d+)"  # Fortran writes d
    fraction = r"\.\d*" if decimal == "." else r",\d+"  # "12." is a number, but "12," is not
    digits = rf"(?:{whole}(?:{fraction})?|[{decimal}]\d+)"
    return re.compile(rf"[-+−]?(?:{digits}{exponent}?|inf|infinity|nan)", re.I | re.ASCII)


SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_PART = r"\d\d?(?:[.,]\d*)?"
_ANGLE = re.compile(
    rf"(?:[NSEW] ?|[-+−])?\d{{1,3}}"
    rf"(?:[:hd°º ] ?{_PART}(?:[:m'′’ ] ?(?:{_PART}(?:[s\"″”]|'')?)?)?"
    r"|(?:[.,]\d+)?(?:[°º]|(?= ?[NSEW])))(?: ?[NSEW])?",
    re.ASCII,
)
_MONTH = r"(?:\d\d?|[A-Za-z]{3,9})"
_TIME = re.compile(
    rf"(?:\d{{4}}[-/.]\d\d?[-/.]\d\d?|{_MONTH}[-/. ]{_MONTH},?[-/. ]\d{{4}}|\d{{8}}(?=T))"
    r"(?:[T ] ?\d[\d:.,]* ?(?:[AP]M)? ?(?:Z|UTC|[-+][\d:]+)?)?",
    re.ASCII,
)


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return not is_missing(cell) and any(s.fullmatch(cell.strip()) for s in SPELLINGS.values())


def is_angle(cell: str) -> bool:
    """Whether the cell is an angle such as 12:30:45.6, -00 30 10, 12h30m45s or 48°51'N."""
    return bool(_ANGLE.fullmatch(cell.strip()))


def is_time(cell: str) -> bool:
    return bool(_TIME.fullmatch(cell.strip()))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_angle(cell) or is_time(cell)


def is_text(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def mostly_numbers(cells: Sequence[str]) -> bool:
    """Whether numbers are at least as many as words. A stray word among them is reported later."""
    numbers = sum(map(is_number, cells))
    return numbers > 0 and numbers >= sum(map(is_text, cells))
