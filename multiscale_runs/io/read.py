"""Read points from a file, without asking the user to tidy it first.

1. `source` loads the bytes, and recognises their format.
2. A reader in `spreadsheets`, `scientific` or `geographic` makes a `FileTable` of them.
3. `tables.columns` chooses the columns that are the coordinates.
4. `tables.numbers` and `tables.sexagesimal` parse those columns.
5. Rows with a missing value are left out, with a warning.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from multiscale_runs.basics import DataWarning, Floats, InputError, Mask, listed, plural
from multiscale_runs.inputs.geometry import is_copy
from multiscale_runs.inputs.hints import missing_codes, named_pairs, unused_measures
from multiscale_runs.inputs.tables import with_units
from multiscale_runs.io import sizes
from multiscale_runs.io.encoding import as_utf8
from multiscale_runs.io.geographic.geojson import read_geojson
from multiscale_runs.io.geographic.geometry import read_layer, with_wkt
from multiscale_runs.io.scientific import arrays, containers
from multiscale_runs.io.source import File, Part, Source, load, reading
from multiscale_runs.io.spreadsheets.text import read_text
from multiscale_runs.io.spreadsheets.workbook import read_workbook
from multiscale_runs.io.tables.cells import is_angle, is_time
from multiscale_runs.io.tables.columns import choose_columns
from multiscale_runs.io.tables.numbers import decimal_mark, parse_numbers
from multiscale_runs.io.tables.sexagesimal import parse_angles, parse_times
from multiscale_runs.io.tables.table import TEXT, FileTable, default_name, is_numeric, mostly

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_LAYERED = "GeoPackage", "Shapefile", "GPX"  # the formats that GDAL reads
_AS_IMAGE = "For a curve among its pixels, use find, or --family image (read_image in Python)."
_REMEDIES = {
    "MATLAB 7.3": "Save it again with the option -v7.",
    "zip": "Unpack it, or save the table as CSV.",
    **dict.fromkeys(["PNG", "JPEG", "TIFF"], _AS_IMAGE),
}


def read_points(
    source: Source,
    *,
    x: str | None = None,
    y: str | None = None,
    extra: Sequence[str] = (),
    separator: str | None = None,
    decimal: str | None = None,
    sheet: Part = None,
    hdu: Part = None,
) -> pd.DataFrame:
    """Read the coordinates of points from a text table, an array, a spreadsheet or a catalogue.

    The format is recognised from the content, and any file may be gzipped. docs/files.md lists the
    formats, and the rules by which the columns are chosen.

    Parameters
    ----------
    source : str, path or open file
        The file to read, or "-" for stdin.
    x, y : str, optional
        The names of the two coordinates' columns. They may be left out if the file has one pair
        of usual names, such as lon and lat, or only two columns of numbers. Columns without a name
        are called col1, col2 and so on.
    extra : sequence of str, default ()
        The names of further columns of numbers, such as a third coordinate or a direction.
    separator : str, optional
        The character between the cells of a text table, or one of the words "tab", "space",
        "comma" and "semicolon". By default it is inferred from the first lines.
    decimal : {".", ","}, optional
        The decimal mark. By default it is inferred from the chosen columns.
    sheet : int or str, optional
        The sheet of a workbook, by its name or by its number from 1. The default is the first
        sheet with two numbers in a row.
    hdu : int or str, optional
        The table of a FITS file or a VOTable, or the layer of a GeoPackage, a GPX file or a zip of
        Shapefiles, by its name or by its number from 0. The default is the first that suits.

    Returns
    -------
    DataFrame
        The columns x, y and `extra`, as float64 and under the file's own names. Sexagesimal angles
        become degrees, and times become seconds since 1970. The points of a geometry column are
        named lon and lat, or x and y. The index holds the file's row names, or else each row's
        position among the data, from 0.

        The frame's ``attrs`` has these keys, where they apply:

        - "warnings": the texts of the warnings that were issued.
        - "note": a sentence that says which columns were chosen, unless you named both.
        - "times": the names of the columns that are times.
        - "units": the units that the file states. `equal_area` converts angles to degrees by them.
        - "crs": the coordinate system of a geometry.

    Raises
    ------
    InputError
        If the file is unreadable, ambiguous or too large, has text for a coordinate, or has no
        usable row.

    Warns
    -----
    DataWarning
        If rows with a missing or infinite value are left out, or if the reader had to guess.

    Examples
    --------
    >>> import io
    >>> read_points(io.StringIO("site;Lat;Lon\\nA;48,5;2,25\\nB;47,0;3,5\\n"))
        Lon   Lat
    0  2.25  48.5
    1  3.50  47.0
    """
    separator = _SEPARATORS.get(separator or "", separator)
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise InputError(f"The separator must be one character, tab or space; not {separator!r}.")
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    table = _read_table(load(source), separator, decimal, sheet, hdu)
    if not any(len(column) for column in table.columns):
        raise InputError(f"{table.file} has no rows of data.")
    table = with_wkt(_with_points_in_rows(table, {x, y} - {None}), {x, y} - {None})
    chosen, note = choose_columns(table, x, y, [extra] if isinstance(extra, str) else extra)
    names = [table.names[position] for position in chosen]
    table, columns = _parsed(table, chosen, decimal)
    if len({len(column) for column in columns}) > 1:
        lengths = ", ".join(f"{n} has {len(c):,}" for n, c in zip(names, columns, strict=True))
        raise InputError(f"{table.file}: the columns differ in length ({lengths}). Choose others.")

    points = pd.DataFrame(np.array(columns).T, index=table.labels, columns=names, copy=False)
    table, usable = _usable(table, names, columns)
    points = points if usable.all() else points[usable]
    points.attrs["warnings"] = list(table.warnings)
    points.attrs["chosen"] = list(points.columns)  # This order holds even if y is named x.
    if times := [table.names[i] for i in chosen if mostly(table.columns[i], is_time)]:
        points.attrs["times"] = times
    unused = (i for i in range(len(table.names)) if i not in chosen)
    if measures := [table.names[i] for i in unused if _is_measure(table, i)]:
        points.attrs["unused"] = measures  # A test of the points will warn of these columns.
    sexagesimal = {table.names[i]: "deg" for i in chosen if mostly(table.columns[i], is_angle)}
    points = with_units(points, {**table.units, **sexagesimal})
    if table.crs and (easting := _easting(table, columns)) is not None:
        points.attrs |= {"crs": table.crs, "easting": names[easting]}
        note = note and f"{note} Their coordinate system is {table.crs:.60}."
    if note:
        points.attrs["note"] = note
    for caution in table.warnings:
        warnings.warn(caution, DataWarning, stacklevel=2)
    return points


def _easting(table: FileTable, columns: list[Floats]) -> int | None:
    """Which of the chosen columns, 0 or 1, is the geometry's first coordinate.

    It is None unless x and y are the geometry's first two coordinates, in either order. The values
    are compared and not the names, since surveyors in many countries call the northing X.
    """
    for east, north in ((0, 1), (1, 0)):
        if is_copy(table.columns[0], columns[east]) and is_copy(table.columns[1], columns[north]):
            return east
    return None


def _is_measure(table: FileTable, position: int) -> bool:
    """Whether a column holds numbers, and is named like a third coordinate, a weight or a count."""
    return bool(unused_measures([table.names[position]])) and is_numeric(table.columns[position])


def _read_table(
    file: File, separator: str | None, decimal: str | None, sheet: Part, hdu: Part
) -> FileTable:
    """Read a file in any of the known formats."""
    if (kind := file.format) is None:
        file = as_utf8(file)
        sizes.check(file.name, max(map(file.content.count, (b"\n", b"\r"))) - 1, "rows")
        opens_as_json = re.match(rb'\s*(\{\s*["}]|\[\s*[\[{])', file.content)
        is_json = opens_as_json or file.name.lower().endswith((".json", ".geojson"))
        kind = "ECSV" if file.content.startswith(b"# %ECSV") else "GeoJSON" if is_json else "text"
    for flag, value, kinds in [
        ("separator", separator, ["text"]),
        ("sheet", sheet, ["xlsx", "xls"]),
        ("hdu", hdu, ["FITS", "VOTable", *_LAYERED]),
    ]:
        if value is not None and kind not in kinds:
            raise InputError(f"--{flag} is for {listed(kinds)} files; {file.name} is {kind}.")
    if kind == "GeoJSON":
        sizes.check_nesting(file.name, file.content)
    if kind == "text":
        return read_text(file, separator, decimal)

    readers: dict[str, Callable[[File], FileTable]] = {
        "NumPy": arrays.read_npy,
        "MATLAB": arrays.read_mat,
        "GeoJSON": read_geojson,
        "Parquet": containers.read_parquet,
        "ECSV": containers.read_ecsv,
        "FITS": lambda file: containers.read_fits(file, hdu),
        "VOTable": lambda file: containers.read_votable(file, hdu),
        **dict.fromkeys(_LAYERED, lambda file: read_layer(file, hdu)),
        **dict.fromkeys(["xlsx", "xls"], lambda file: read_workbook(file, sheet)),
    }
    if kind not in readers:
        remedy = _REMEDIES.get(kind, "Give a table of coordinates, such as a CSV file.")
        raise InputError(f"{file.name} is in {kind} format, which is not read as points. {remedy}")
    with reading(file, kind):
        return readers[kind](file)


def _with_points_in_rows(table: FileTable, wanted: set[str | None]) -> FileTable:
    """Transpose a table that has two or three long rows and no header.

    Each row is then a coordinate, and it may start with that coordinate's name.
    """
    table = _without_header_over_named_rows(table)
    headless = table.names == [default_name(i) for i in range(len(table.names))]
    if not (headless and table.lines is not None and len(table.lines) in (2, 3)):
        return table
    first, named = table.columns[0], not is_numeric(table.columns[0])
    names = [cell.strip() if named else default_name(i) for i, cell in enumerate(first.tolist())]
    points = table.columns[named:]
    if len(points) <= (8 if wanted else 3) or not wanted <= set(names):
        return table
    turned = FileTable(
        table.file, names, list(np.column_stack(points)), semicolons=table.semicolons
    )
    return turned.warning(f"it has {len(names)} rows, so it was transposed: a point in each column")


def _without_header_over_named_rows(table: FileTable) -> FileTable:
    """Drop the header of a table whose rows are named as coordinates.

    Such a table was transposed before it was saved, so its header only holds the points' labels.
    """
    if len(table.columns[0]) not in (2, 3) or len(table.columns) <= 4 or named_pairs(table.names):
        return table
    columns = table.columns
    if table.labels is not None:
        columns = [np.array(list(map(str, table.labels)), TEXT), *columns]
    if not named_pairs(list(map(str, columns[0].tolist()))):
        return table
    names, lines = list(map(default_name, range(len(columns)))), np.arange(len(columns[0]))
    return replace(table, names=names, columns=columns, labels=None, lines=lines, index_columns=())


def _parsed(
    table: FileTable, chosen: list[int], decimal: str | None
) -> tuple[FileTable, list[Floats]]:
    """The chosen columns as floats, whether they hold numbers, angles or times."""
    times = [i for i in chosen if mostly(table.columns[i], is_time)]
    angles = [i for i in chosen if mostly(table.columns[i], is_angle)]
    plain = [i for i in chosen if i not in times + angles]
    mark, caution = (decimal, None) if decimal else decimal_mark(table, plain)
    table = table.warning(caution)
    columns = {i: parse_numbers(table, i, mark) for i in plain}
    for i in angles:
        columns[i], caution = parse_angles(table, i, angles[:2] == [i, chosen[1]])
        table = table.warning(caution)
    return table, [parse_times(table, i) if i in times else columns[i] for i in chosen]


def _usable(table: FileTable, names: list[str], columns: list[Floats]) -> tuple[FileTable, Mask]:
    """Mark the rows that have every value, and add to the table a warning about the others."""
    usable = np.ones(len(columns[0]), bool)
    for find in (lambda column: ~np.isfinite(column), missing_codes):
        faults = np.array([find(column) for column in columns]) & usable
        if not (rows := faults.any(axis=0)).any():
            continue
        where = " or ".join(np.array(names)[faults.any(axis=1)])
        fault = f"a missing or infinite {where}"
        if find is missing_codes:
            codes = " or ".join(f"{c:.10g}" for c in np.unique(np.array(columns)[faults])[:4])
            fault = f"{codes} for {where}, which is far from all others and so a code for no value"
        if rows.all():
            raise InputError(f"{table.file}: every row has {fault}. Choose other columns.")
        usable &= ~rows
        table = table.warning(
            f"left out {rows.sum():,} of {plural(len(usable), 'row')} with {fault}. The first is "
            f"{table.place(int(rows.argmax()))}"
        )
    return table, usable
