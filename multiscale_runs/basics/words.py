"""Small pieces of wording that messages and tables share."""

from collections.abc import Iterable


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
