"""Read points from a file as people have it.

`source` gets the bytes, `formats` makes a table of them (for text, through `text` and `layout`),
`columns` chooses the coordinates and `table` parses them.
"""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from multiscale_runs.basics import DataWarning, InputError, plural
from multiscale_runs.io.columns import choose_columns
from multiscale_runs.io.formats import read_table
from multiscale_runs.io.source import Source, load
from multiscale_runs.io.table import parse_columns


def read_points(
    source: Source, *, x: str | None = None, y: str | None = None, extra: Sequence[str] = ()
) -> pd.DataFrame:
    """Read the coordinates of points from a text table, an array, a spreadsheet or a catalogue.

    Parameters
    ----------
    source : path, "-" for stdin, or open file
        The format is told from the content; docs/files.md lists those that are known.
    x, y : str, optional
        The columns' names. They may be left out where the file has one plain pair, such as lon
        and lat, or only two columns of numbers. Columns with no name are col1, col2 and so on.
    extra : sequence of str
        Further columns of numbers, such as a third coordinate or an angle.

    Returns
    -------
    DataFrame
        x, y and each of `extra` as float64, under the file's names. Rows are labelled by the
        file's row names, or else by their position among the data, from 0. A row with a missing
        or infinite value is left out with a `DataWarning`. ``attrs["warnings"]`` lists the
        warnings, and ``attrs["note"]`` says which columns were chosen, unless both were named.

    Raises
    ------
    InputError
        If the file is unreadable or ambiguous, has text for a coordinate, or has no usable row.

    Examples
    --------
    >>> import io
    >>> read_points(io.StringIO("site;Lat;Lon\\nA;48,5;2,25\\nB;47,0;3,5\\n"))
        Lon   Lat
    0  2.25  48.5
    1  3.50  47.0
    """
    table = read_table(load(source))
    if not any(len(column) for column in table.columns):
        raise InputError(f"{table.file} has no rows of data.")
    chosen, note = choose_columns(table, x, y, [extra] if isinstance(extra, str) else extra)
    names = [table.names[position] for position in chosen]
    columns = parse_columns(table, chosen)
    if len({len(column) for column in columns}) > 1:
        lengths = ", ".join(f"{n} has {len(c):,}" for n, c in zip(names, columns, strict=True))
        raise InputError(f"{table.file}: the columns differ in length ({lengths}). Choose others.")

    values = np.column_stack(columns)
    usable = np.isfinite(values).all(axis=1)
    cautions = list(table.warnings)
    if not usable.all():
        faulty = [n for n, c in zip(names, columns, strict=True) if not np.isfinite(c).all()]
        fault = f"a missing or infinite {' or '.join(faulty)}"
        if not usable.any():
            raise InputError(f"{table.file}: every row has {fault}. Choose other columns.")
        cautions.append(
            f"{table.file}: left out {(~usable).sum():,} of {plural(len(values), 'row')} with "
            f"{fault}. The first is {table.place(int(usable.argmin()))}."
        )

    points = pd.DataFrame(values, index=table.labels, columns=names)
    if not usable.all():
        points = points[usable]
    points.attrs["warnings"] = cautions
    points.attrs["chosen"] = list(points.columns)  # in this order, even if y is named x
    if note:
        points.attrs["note"] = note
    for caution in cautions:
        warnings.warn(caution, DataWarning, stacklevel=2)
    return points
