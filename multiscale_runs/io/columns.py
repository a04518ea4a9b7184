"""Which columns are the coordinates."""

import re
from collections.abc import Sequence

from multiscale_runs.basics import InputError
from multiscale_runs.io.table import Table, is_numeric

_LONGITUDE, _LATITUDE = "(?:longitude|long|lon|lng)[ew]?", "(?:latitude|lat)[ns]?"
# Each kind of pair is a prefix that both names share, then the stems of x and of y.
_PLAIN = [
    ("", "x", "y"),
    ("", _LONGITUDE, _LATITUDE),
    ("", "ra|rightascension", "declination|decl|dec|de"),
]
# These count only where no pair is plain, as catalogues often give them beside ra and dec.
_LESS_PLAIN = [("", "easting", "northing"), ("", "alpha", "delta"), (".+?", _LONGITUDE, _LATITUDE)]
_SUFFIX = "[jb]?(?:2000|1950)|icrs|fk5|wgs84|image|world|centroid|coord|coordinate|pos|position"
_UNIT = "deg|degs|degrees?|dd|rad|arcsec|arcmin|[kcmuμn]?m|ft|px|pix|pixels?|[km]?pc"


def is_unit(cell: str) -> bool:
    """Whether a cell reads like the unit of a column."""
    return bool(re.fullmatch(rf"{_UNIT}|units?|°.?|\[.*\]|\(.*\)", cell.strip().casefold()))


def named_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The positions (x, y) of each pair of columns that are named like coordinates."""
    bare = [re.sub(r"\[.*\]|\(.*\)|[\W_]", "", name.casefold()) for name in names]

    def matches(prefix: str, stem: str) -> list[tuple[int, tuple[str, ...]]]:
        pattern = re.compile(f"({prefix})(?:{stem})({_SUFFIX})?(?:{_UNIT})?")
        found = enumerate(map(pattern.fullmatch, bare))
        return [(position, match.groups()) for position, match in found if match]

    for kinds in (_PLAIN, _LESS_PLAIN):
        pairs = [
            (x, y)
            for prefix, x_stem, y_stem in kinds
            for x, x_affixes in matches(prefix, x_stem)
            for y, y_affixes in matches(prefix, y_stem)
            if x_affixes == y_affixes
        ]
        if pairs:
            return pairs
    return []


def choose_columns(
    table: Table, x: str | None, y: str | None, extra: Sequence[str]
) -> tuple[list[int], str | None]:
    """Return the positions of x, y and `extra`, and a note if the choice was not the user's."""
    first, second = (None if name is None else _find(table, name) for name in (x, y))
    further = [_find(table, name) for name in extra]
    note = None
    if first is None or second is None:
        first, second = _choose_pair(table, first, second, further)
        note = (
            f"Using column {table.names[first]!r} as x and {table.names[second]!r} as y "
            f"from {table.file}."
        )
    chosen = [first, second, *further]
    for position in chosen:
        if chosen.count(position) > 1:
            raise InputError(
                f"Column {table.names[position]!r} of {table.file} is chosen twice. "
                f"Choose different columns."
            )
        _find(table, table.names[position])  # a name that two columns share is refused
    return chosen, note


def _find(table: Table, wanted: str) -> int:
    wanted = str(wanted).strip()
    exact = [i for i, name in enumerate(table.names) if name == wanted]
    found = exact or [i for i, name in enumerate(table.names) if name.lower() == wanted.lower()]
    if not found:
        raise InputError(f"{table.file} has no column {wanted!r}. It has: {_list(table.names)}.")
    if len(found) > 1:
        raise InputError(f"{table.file} has {len(found)} columns named {wanted!r}. Rename them.")
    return found[0]


def _choose_pair(table: Table, x: int | None, y: int | None, taken: list[int]) -> tuple[int, int]:
    named = [table.coordinates] if table.coordinates else named_pairs(table.names)
    if x is not None:  # given one of a pair, in either role, take the other
        pairs = [(x, b if a == x else a) for a, b in named if x in (a, b)]
    elif y is not None:
        pairs = [(b if a == y else a, y) for a, b in named if y in (a, b)]
    else:
        pairs = [pair for pair in named if not set(pair) & set(taken)]
    if len(pairs) == 1:
        return pairs[0]

    numeric = [i for i, column in enumerate(table.columns) if i not in taken and is_numeric(column)]
    pairs = [pair for pair in pairs if set(pair) <= set(numeric)]
    if len(pairs) == 1:
        return pairs[0]
    others = [position for position in numeric if position not in (x, y)]
    if len(others) == [x, y].count(None):
        return (others[0] if x is None else x, others[-1] if y is None else y)

    for position in {position for pair in pairs for position in pair}:
        _find(table, table.names[position])  # naming a pair would not help if a name is repeated
    if pairs:
        listed = _list([f"{table.names[a]} and {table.names[b]}" for a, b in pairs])
        problem = f"has several pairs of coordinates: {listed}"
    elif len(numeric) >= 2:
        listed = _list([table.names[position] for position in numeric])
        problem = f"does not say which columns are the coordinates. Those with numbers are {listed}"
    else:
        listed = _list(
            [f"{n} ({str(c[0])[:30]!r})" for n, c in zip(table.names, table.columns, strict=True)]
        )
        raise InputError(
            f"{table.file} needs two columns of numbers, but has {len(numeric)}. Its columns, with "
            f"their first values, are: {listed}. Check the separator and the numbers' spelling."
        )
    raise InputError(f"{table.file} {problem}. Choose two with --x and --y (x= and y= in Python).")


def _list(names: Sequence[str], most: int = 100) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
