"""Read points from a CSV file."""

from pathlib import Path

import pandas as pd

from multiscale_runs.checks import InputError


def read_points(path: str | Path, *, x: str | None = None, y: str | None = None) -> pd.DataFrame:
    """Return the two coordinate columns of a CSV file with a header."""
    try:
        table = pd.read_csv(path, dtype=str)
    except pd.errors.EmptyDataError:
        raise InputError(f"{path} is empty.") from None
    except (pd.errors.ParserError, UnicodeError) as error:
        raise InputError(f"{path} cannot be read as UTF-8 CSV: {error}") from None
    if x is None and y is None and table.shape[1] == 2 and set(table.columns) != {"x", "y"}:
        return table
    names = [x or "x", y or "y"]
    for name in names:
        if name not in table.columns:
            raise InputError(
                f"{path} has no column {name!r}. Choose two with --x and --y from: "
                f"{', '.join(table.columns)}."
            )
    return table[names]
