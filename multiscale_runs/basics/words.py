"""Small pieces of wording that messages and tables share."""

from collections.abc import Iterable
from decimal import ROUND_CEILING, Context


def plural(count: float, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[object]) -> str:
    """
    >>> listed([1, 2, 3])
    '1, 2 and 3'
    """
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def axis_names(dimensions: int) -> list[str]:
    """
    >>> axis_names(5)
    ['x', 'y', 'z', 'x4', 'x5']
    """
    return ["x", "y", "z", *(f"x{i}" for i in range(4, dimensions + 1))][:dimensions]


def rounded_up(limit: float, digits: int = 2) -> str:
    """An upper limit in so many digits. Rounded to the nearest, it might no longer be true.

    >>> [rounded_up(p) for p in (0.0501, 0.05, 1.001e-30, 0.996)]
    ['0.051', '0.05', '1.1e-30', '1']
    """
    ceiling = Context(digits, ROUND_CEILING).create_decimal(repr(float(limit)))
    return f"{float(ceiling):.{digits}g}"
