"""Read points from a file as people have it.

`source` gets the bytes, and the library that knows their format makes a table of them (for text,
`text` and `layout` do). `columns` chooses the coordinates and `table` parses them.
"""

import json
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from multiscale_runs.basics import DataWarning, InputError, plural, require
from multiscale_runs.io.columns import choose_columns
from multiscale_runs.io.layout import SAMPLE, Row, tabulate
from multiscale_runs.io.source import File, Source, load, only_one_read, reading
from multiscale_runs.io.table import (
    Table,
    default_name,
    from_series,
    is_number,
    parse_columns,
    row_labels,
)
from multiscale_runs.io.text import as_utf8, read_text

_REMEDIES = {
    "MATLAB 7.3": "Save it again with the option -v7.",
    "xls": "Save it as xlsx or CSV, with no password.",
    "zip": "Unpack it, or save the table as CSV.",
}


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
    table = _read_table(load(source))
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


def _read_table(file: File) -> Table:
    """Read a file in any of the known formats."""
    kind = file.format
    if kind is None:
        file = as_utf8(file)
        if file.content.startswith(b"# %ECSV"):
            return _read_ecsv(file)
        opens_as_json = re.match(rb'\s*(\{\s*["}]|\[\s*[\[{])', file.content)
        is_json = opens_as_json or file.name.lower().endswith((".json", ".geojson"))
        return _read_geojson(file) if is_json else read_text(file)

    readers = {
        "NumPy": _read_npy,
        "MATLAB": _read_mat,
        "xlsx": _read_xlsx,
        "Parquet": _read_parquet,
        "FITS": _read_fits,
    }
    if kind not in readers:
        remedy = _REMEDIES.get(kind, "Give a table of coordinates, such as a CSV file.")
        raise InputError(f"{file.name} is in {kind} format, which is not read as points. {remedy}")
    with reading(file, kind):
        return readers[kind](file)


def _read_npy(file: File) -> Table:
    array = np.load(file.open(), allow_pickle=False)
    if array.dtype.names and array.ndim == 1:
        return _from_arrays(file, {name: array[name] for name in array.dtype.names})
    if array.ndim != 2:
        raise InputError(
            f"{file.name} holds an array of shape {array.shape}. Save one of shape (n, 2)."
        )
    return _from_arrays(file, {"": array})


def _read_mat(file: File) -> Table:
    from scipy.io import loadmat

    variables: dict[str, object] = {}
    for name, value in loadmat(file.open(), simplify_cells=True).items():
        if isinstance(value, dict):  # a struct
            variables |= {f"{name}.{field}": item for field, item in value.items()}
        else:
            variables[name] = value
    arrays = {
        name: value
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.size
        if value.ndim <= 2 and not name.startswith("__")
    }
    if not arrays:
        raise InputError(
            f"{file.name} has no vector or matrix of real numbers. Save an n-by-2 matrix; "
            f"table2array makes one of a table."
        )
    return _from_arrays(file, arrays)


def _from_arrays(file: File, arrays: dict[str, NDArray[np.generic]]) -> Table:
    """A vector is a column under its own name; the columns of a matrix are numbered."""
    matrices = sum(array.ndim == 2 for array in arrays.values())
    columns = {}
    for name, array in arrays.items():
        if array.ndim == 1:
            columns[name] = array
        elif array.ndim == 2:
            point_per_column = len(array) in (2, 3) and array.shape[1] > 3
            prefix = f"{name}." if matrices > 1 else ""
            for position, column in enumerate(array if point_per_column else array.T):
                columns[prefix + default_name(position)] = column
    native = (column.astype(column.dtype.newbyteorder("=")) for column in columns.values())
    return Table(file.name, list(columns), [from_series(pd.Series(column)) for column in native])


def _read_xlsx(file: File) -> Table:
    require("openpyxl", extra="xlsx")
    book = pd.read_excel(
        file.open(), sheet_name=None, header=None, dtype=object, na_filter=False, engine="openpyxl"
    )
    sheets = {name: sheet for name, sheet in book.items() if not sheet.empty}
    if not sheets:
        raise InputError(f"{file.name} is empty.")

    def has_numbers(name: str) -> bool:
        top = sheets[name].head(SAMPLE).to_numpy()
        return any(sum(is_number(str(cell)) for cell in row) >= 2 for row in top)

    first = next(filter(has_numbers, sheets), next(iter(sheets)))  # past any cover sheet
    cells = sheets.pop(first).to_numpy()
    rows = (
        Row(number, [str(cell) for cell in row], comment=str(row[0]).startswith("# "))
        for number, row in enumerate(cells, 1)
    )
    return _first_of(tabulate(file.name, rows), [first, *sheets], "sheet")


def _read_parquet(file: File) -> Table:
    require("pyarrow", extra="parquet")
    frame = pd.read_parquet(file.open(), engine="pyarrow")
    labels = frame.index if frame.index.nlevels == 1 and frame.index.is_unique else None
    if labels is None and any(frame.index.names):
        frame = frame.reset_index()
    return replace(_from_frame(file, frame), labels=labels)


def _read_fits(file: File) -> Table:
    fits = require("astropy.io.fits", extra="astro")
    with fits.open(file.open()) as units:
        tables = [
            unit
            for unit in units
            if isinstance(unit, fits.BinTableHDU | fits.TableHDU) and not unit.is_image
        ]
        if not tables:
            raise InputError(f"{file.name} has no FITS table. An image needs --family image.")
        table = _from_astropy(file, tables[0], unit_parse_strict="silent")
        return _first_of(table, [unit.name or "unnamed" for unit in tables], "table")


def _read_ecsv(file: File) -> Table:
    with reading(file, "ECSV"):
        return _from_astropy(file, file.content.decode().splitlines(), format="ascii.ecsv")


def _from_astropy(file: File, source: object, **options: str) -> Table:
    table = require("astropy.table", extra="astro").Table.read(source, **options)
    scalars = [name for name in table.colnames if len(table[name].shape) == 1]
    return _from_frame(file, table[scalars].to_pandas(index=False))


def _from_frame(file: File, frame: pd.DataFrame) -> Table:
    names = [str(name).strip() for name in frame.columns]
    return Table(file.name, names, [from_series(column) for _, column in frame.items()])


def _first_of(table: Table, parts: list[str], noun: str) -> Table:
    """Say so if the table, the first of `parts`, is not all of its file."""
    if len(parts) == 1:
        return table
    warning = only_one_read(table.file, noun, parts[0], parts[1:])
    return replace(table, warnings=[*table.warnings, warning])


def _read_geojson(file: File) -> Table:
    """One row for each point: lon, lat, any third coordinate, then the feature's properties."""
    with reading(file, "GeoJSON"):
        points = [
            (position, feature)
            for number, feature in enumerate(_features(file))
            for position in _positions(file, number, feature["geometry"])
        ]
        axes = ("lon", "lat", "z")
        positions = pd.DataFrame([dict(zip(axes, place, strict=False)) for place, _ in points])
        if positions.shape[1] < 2:
            raise InputError(f"{file.name} has no feature with coordinates.")
        columns = dict(positions.items())
        properties = pd.DataFrame([feature.get("properties") or {} for _, feature in points])
    for name, column in properties.items():
        columns[f"properties.{name}" if name in columns else name] = column
    if positions.shape[1] == 3:
        columns.setdefault("depth", columns["z"])  # as earthquake feeds use it
    return Table(
        file.name,
        list(columns),
        [from_series(column) for column in columns.values()],
        row_labels([feature.get("id") for _, feature in points]),
        coordinates=(0, 1),
    )


def _features(file: File) -> list[dict[str, Any]]:
    document = json.loads(file.content)
    match document:
        case {"type": "FeatureCollection", "features": list(features)}:
            return features
        case {"type": "Feature"}:
            return [document]
        case {"type": str(), "coordinates": _} | {"type": "GeometryCollection"}:
            return [{"geometry": document}]
    raise InputError(f"{file.name} is JSON, but not GeoJSON. Save the points as GeoJSON or CSV.")


def _positions(file: File, number: int, geometry: dict[str, Any] | None) -> list[list[float]]:
    if geometry is None:
        return [[]]  # counted later as missing
    match geometry["type"]:
        case "Point":
            return [geometry["coordinates"] or []]
        case "MultiPoint":
            return geometry["coordinates"] or [[]]
        case "GeometryCollection":
            return [p for part in geometry["geometries"] for p in _positions(file, number, part)]
    raise InputError(
        f"{file.name}: feature {number} (from 0) is a {geometry['type']}, not a Point or "
        f"MultiPoint. Save the points in a file of their own."
    )
