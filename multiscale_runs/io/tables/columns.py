"""Choose which columns of a file are the coordinates."""

from collections.abc import Sequence

from multiscale_runs.basics import InputError, plural
from multiscale_runs.inputs.hints import named_pairs
from multiscale_runs.io.tables.cells import is_angle, is_time
from multiscale_runs.io.tables.table import FileTable, is_numeric, mostly


def choose_columns(
    table: FileTable, x: str | None, y: str | None, extra: Sequence[str]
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


def _find(table: FileTable, wanted: str) -> int:
    """The position of the column that the user named."""
    wanted = str(wanted).strip()
    exact = [i for i, name in enumerate(table.names) if name == wanted]
    found = exact or [i for i, name in enumerate(table.names) if name.lower() == wanted.lower()]
    if not found:
        raise InputError(f"{table.file} has no column {wanted!r}. It has: {_list(table.names)}.")
    if len(found) > 1:
        raise InputError(f"{table.file} has {len(found)} columns named {wanted!r}. Rename them.")
    return found[0]


def _choose_pair(
    table: FileTable, x: int | None, y: int | None, taken: list[int]
) -> tuple[int, int]:
    """The positions of x and y, if the user did not name both. Columns in `taken` are not free.

    A pair of usual names is preferred. Failing that, there must be just enough numeric columns.
    """
    named = [table.coordinates] if table.coordinates else named_pairs(table.names)
    if x is not None:  # given one of a pair, in either role, take the other
        pairs = [(x, b if a == x else a) for a, b in named if x in (a, b)]
    elif y is not None:
        pairs = [(b if a == y else a, y) for a, b in named if y in (a, b)]
    else:
        pairs = [pair for pair in named if not set(pair) & set(taken)]
    if len(pairs) == 1:
        return pairs[0]

    free = {i: c for i, c in enumerate(table.columns) if i not in (*taken, *table.index_columns)}
    numeric = [i for i, column in free.items() if is_numeric(column)]
    if len(numeric) < 2 or pairs:  # times and angles count where plain numbers do not settle it
        others = [
            i for i, column in free.items() if mostly(column, is_angle) or mostly(column, is_time)
        ]
        numeric = sorted({*numeric, *others}, key=lambda i: (not mostly(free[i], is_time), i))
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
    elif len(numeric) > 8 and (rows := len(table.columns[0])) <= 3:
        raise InputError(
            f"{table.file} has {len(table.names):,} columns and only {plural(rows, 'row')} under "
            "its first, so its points seem to be in its columns. Transpose it, or name its rows x "
            "and y."
        )
    elif len(numeric) >= 2:
        listed = _list([table.names[position] for position in numeric])
        problem = f"does not say which columns are the coordinates. Those with numbers are {listed}"
    else:
        listed = _list(
            [f"{n} ({str(c[0])[:30]!r})" for n, c in zip(table.names, table.columns, strict=True)]
        )
        raise InputError(
            f"{table.file} needs two columns of numbers, but has {len(numeric)}. Its columns, with "
            f"their first values, are: {listed}. Check the spelling, or give --separator."
        )
    raise InputError(f"{table.file} {problem}. Choose two with --x and --y (x= and y= in Python).")


def _list(names: Sequence[str], most: int = 100) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
