"""Tables that pandas and astropy read: Parquet, FITS, VOTable and ECSV."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from multiscale_runs.basics import InputError, require
from multiscale_runs.inputs.angles import stated_units
from multiscale_runs.inputs.tables import arrow_units
from multiscale_runs.io import sizes
from multiscale_runs.io.geographic.geometry import geoparquet_column, with_geometry
from multiscale_runs.io.source import File, Part, choose_part
from multiscale_runs.io.tables.table import FileTable, from_frame


def read_parquet(file: File) -> FileTable:
    """Read the columns of a Parquet file, with any named index and any GeoParquet geometry."""
    require("pyarrow", extra="parquet")
    facts = require("pyarrow.parquet", extra="parquet").read_metadata(file.open())
    sizes.check(file.name, facts.num_rows, "rows")
    sizes.check(file.name, 8 * facts.num_rows * facts.num_columns, "bytes when unpacked")
    frame = pd.read_parquet(file.open(), engine="pyarrow")
    labels = frame.index if frame.index.nlevels == 1 and frame.index.is_unique else None
    named = [name for name in frame.index.names if name is not None and name not in frame]
    shapes, crs = geoparquet_column(file, frame, facts.metadata or {})
    frame = frame if shapes is None else frame.drop(columns=shapes.name)
    units = arrow_units(facts.schema.to_arrow_schema())
    table = from_frame(file.name, frame.reset_index(named) if named else frame, units)
    table = replace(table, labels=labels, index_columns=range(len(named) * (labels is not None)))
    return table if shapes is None else with_geometry(table, shapes, crs)


def read_fits(file: File, hdu: Part) -> FileTable:
    """The wanted table of a FITS file, or else the first with data."""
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
        sizes.check(file.name, tables[chosen].header["NAXIS2"], "rows")
        if isinstance(unit := tables[chosen], fits.TableHDU):
            for key in unit.header["TNULL*"]:  # text by the standard, but often a number
                unit.header[key] = str(unit.header[key])
        scalars = [column for column in unit.columns if unit.data[column.name].ndim == 1]
        frame = pd.DataFrame({column.name: _without_nulls(unit.data, column) for column in scalars})
    stated = stated_units((column.name, column) for column in scalars)
    return from_frame(file.name, frame, stated).warning(caution)


def _without_nulls(data: Any, column: Any) -> pd.Series:
    """One column of a FITS table, with its null values made missing.

    TNULL refers to the value as it is stored, before any scale and offset. astropy compares it with
    the scaled value, so we compare it ourselves.
    """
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


def read_votable(file: File, wanted: Part) -> FileTable:
    """The wanted table, or else the first with data."""
    if re.search(rb"<(\w+:)?STREAM\b[^<>]*href", file.content):
        raise InputError(f"{file.name} only points to its data. Download it with the data inline.")
    tables = list(require("astropy.io.votable", extra="astro").parse(file.open()).iter_tables())
    if not (offered := [i for i, table in enumerate(tables) if len(table.array)]):
        raise InputError(f"{file.name} has no rows of data.")
    chosen, caution = choose_part(file, "table", [t.name or "" for t in tables], offered, wanted)
    return _from_astropy(file, tables[chosen].to_table(use_names_over_ids=True)).warning(caution)


def read_ecsv(file: File) -> FileTable:
    read = require("astropy.table", extra="astro").Table.read
    return _from_astropy(file, read(file.content.decode().splitlines(), format="ascii.ecsv"))


def _from_astropy(file: File, table: Any) -> FileTable:
    scalars = [name for name in table.colnames if len(table[name].shape) == 1]
    # A column of sky coordinates becomes one for each angle, here as in `to_pandas`.
    plain = require("astropy.table", extra="astro").represent_mixins_as_columns(table[scalars])
    units = stated_units(plain.columns.items())
    return from_frame(file.name, table[scalars].to_pandas(index=False), units)
