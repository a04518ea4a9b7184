"""Wording that messages and tables have in common."""

from collections.abc import Iterable
from decimal import ROUND_CEILING, Context


def plural(count: float, noun: str) -> str:
    """Write a count with its noun, as in "1 strip" or "1,024 points"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[object]) -> str:
    """Join items as a sentence does.

    >>> listed([1, 2, 3])
    '1, 2 and 3'
    """
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def axis_names(dimensions: int) -> list[str]:
    """The names of a cloud's coordinates.

    >>> axis_names(5)
    ['x', 'y', 'z', 'x4', 'x5']
    """
    return ["x", "y", "z", *(f"x{i}" for i in range(4, dimensions + 1))][:dimensions]


def rounded_up(limit: float, digits: int = 2) -> str:
    """Write an upper bound with `digits` significant digits, rounded up so that it stays true.

    >>> [rounded_up(p) for p in (0.0501, 0.05, 1.001e-30, 0.996)]
    ['0.051', '0.05', '1.1e-30', '1']
    """
    ceiling = Context(digits, ROUND_CEILING).create_decimal(repr(float(limit)))
    return f"{float(ceiling):.{digits}g}"
