"""Tables that pandas and astropy read: workbooks, Parquet, FITS, VOTable and ECSV."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from multiscale_runs.basics import InputError, require
from multiscale_runs.io.cells import is_value
from multiscale_runs.io.layout import SAMPLE, Row, tabulate
from multiscale_runs.io.source import File, Part, choose_part
from multiscale_runs.io.table import Table, from_frame


def read_workbook(file: File, sheet: Part) -> Table:
    engine = "openpyxl" if file.format == "xlsx" else "xlrd"
    require(engine, extra="xlsx")
    book = pd.read_excel(
        file.open(), None, header=None, dtype=object, na_filter=False, engine=engine
    )
    sheets = [each.to_numpy() for each in book.values()]
    if not (filled := [i for i, cells in enumerate(sheets) if cells.size]):
        raise InputError(f"{file.name} is empty.")

    def has_values(i: int) -> bool:  # a cover sheet has none
        return any(sum(is_value(str(cell)) for cell in row) >= 2 for row in sheets[i][:SAMPLE])

    offered = sorted(filled, key=has_values, reverse=True)
    chosen, caution = choose_part(file, "sheet", list(book), offered, sheet)
    rows = (
        Row(number, [str(cell) for cell in row], comment=str(row[0]).startswith("# "))
        for number, row in enumerate(sheets[chosen], 1)
    )
    return _noting(tabulate(file.name, rows), caution)


def read_parquet(file: File) -> Table:
    require("pyarrow", extra="parquet")
    frame = pd.read_parquet(file.open(), engine="pyarrow")
    labels = frame.index if frame.index.nlevels == 1 and frame.index.is_unique else None
    named = [name for name in frame.index.names if name is not None and name not in frame]
    table = from_frame(file.name, frame.reset_index(named) if named else frame)
    return replace(table, labels=labels, index_columns=range(len(named) * (labels is not None)))


def read_fits(file: File, hdu: Part) -> Table:
    fits = require("astropy.io.fits", extra="astro")
    with fits.open(file.open()) as units:
        tables = {
            i: unit
            for i, unit in enumerate(units)
            if isinstance(unit, fits.BinTableHDU | fits.TableHDU) and not unit.is_image
        }
        if not tables:
            raise InputError(f"{file.name} has no FITS table. An image needs --family image.")
        # An LDAC catalogue starts with a table of one cell, which holds a header.
        offered = [i for i, t in tables.items() if t.header["NAXIS2"] and t.header["TFIELDS"] > 1]
        names = [unit.name for unit in units]
        chosen, caution = choose_part(file, "table", names, offered or list(tables), hdu)
        if isinstance(unit := tables[chosen], fits.TableHDU):
            for key in unit.header["TNULL*"]:  # text by the standard, but often a number
                unit.header[key] = str(unit.header[key])
        scalars = [column for column in unit.columns if unit.data[column.name].ndim == 1]
        frame = pd.DataFrame({column.name: _without_nulls(unit.data, column) for column in scalars})
    return _noting(from_frame(file.name, frame), caution)


def _without_nulls(data: Any, column: Any) -> pd.Series:
    """TNULL is a value as stored, before any scale and offset. astropy compares it after them."""
    values, stored = np.asarray(data[column.name]), np.asarray(data)[column.name]
    series = pd.Series(values.astype(values.dtype.newbyteorder("=")))
    if stored.dtype.kind == "S":  # a text table
        return series.mask(np.isin(np.char.strip(stored), [b"", str(column.null).strip().encode()]))
    if column.null is None or stored.dtype.kind not in "iu":
        return series
    null, ends = stored == column.null, np.iinfo(stored.dtype)
    if not null.any() and values.dtype.kind == "u" and column.null not in (ends.min, ends.max, 0):
        null = values == column.null  # as astropy writes an unsigned column
    return series.mask(null)


def read_votable(file: File, wanted: Part) -> Table:
    if re.search(rb"<(\w+:)?STREAM\b[^<>]*href", file.content):
        raise InputError(f"{file.name} only points to its data. Download it with the data inline.")
    tables = list(require("astropy.io.votable", extra="astro").parse(file.open()).iter_tables())
    if not (offered := [i for i, table in enumerate(tables) if len(table.array)]):
        raise InputError(f"{file.name} has no rows of data.")
    chosen, caution = choose_part(file, "table", [t.name or "" for t in tables], offered, wanted)
    return _noting(_from_astropy(file, tables[chosen].to_table(use_names_over_ids=True)), caution)


def read_ecsv(file: File) -> Table:
    read = require("astropy.table", extra="astro").Table.read
    return _from_astropy(file, read(file.content.decode().splitlines(), format="ascii.ecsv"))


def _from_astropy(file: File, table: Any) -> Table:
    scalars = [name for name in table.colnames if len(table[name].shape) == 1]
    return from_frame(file.name, table[scalars].to_pandas(index=False))


def _noting(table: Table, caution: str | None) -> Table:
    return table.warning(caution) if caution else table
