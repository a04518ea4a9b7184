"""Convert any table with named columns to a DataFrame, with its units in ``attrs["units"]``."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from multiscale_runs.basics import InputError, require
from multiscale_runs.basics.times import as_datetimes
from multiscale_runs.inputs.angles import stated_units


def as_frame(data: Any) -> pd.DataFrame | None:
    """Convert a table to a DataFrame. Return None for anything else, such as a plain array.

    A table may come from pandas, polars, Arrow, astropy or xarray. It may also be a record array or
    a dict of columns.
    """
    library = type(data).__module__.partition(".")[0]
    if isinstance(data, pd.DataFrame):
        return with_masks_applied(data)
    if isinstance(data, np.ndarray):
        if not data.dtype.names:
            return None
        described = ((column.name, column) for column in getattr(data, "columns", ()))  # by FITS
        return _from_columns({n: data[n] for n in data.dtype.names}, stated_units(described))
    if hasattr(data, "colnames"):  # astropy
        return _from_columns({name: data[name] for name in data.colnames})
    if library == "xarray":
        return _from_xarray(data)
    if isinstance(data, Mapping):
        return _from_columns(data)
    if isinstance(data, list | tuple | str):
        return None

    import narwhals

    table = narwhals.from_native(data, pass_through=True)
    table = table.collect() if isinstance(table, narwhals.LazyFrame) else table
    if not isinstance(table, narwhals.DataFrame):
        return None
    units = arrow_units(data.schema) if library == "pyarrow" else None
    return _from_columns({name: table[name].to_numpy() for name in table.columns}, units)


def with_units(table: pd.DataFrame, units: Mapping[str, str]) -> pd.DataFrame:
    """Record the units of the table's columns in its `attrs`, and return the same table."""
    if known := {name: units[name] for name in map(str, table.columns) if units.get(name)}:
        table.attrs["units"] = known
    return table


def with_masks_applied(table: pd.DataFrame) -> pd.DataFrame:
    """Make masked cells missing. astropy saves the mask of a column x as the column x.mask."""
    for mask, kind in table.dtypes.items():
        name = str(mask).removesuffix(".mask")
        if name != str(mask) and kind.kind == "b" and name in table and table[mask].any():
            table = table.copy()
            table[name] = table[name].mask(table[mask])
    return table


def arrow_units(schema: Any) -> dict[str, str]:
    """The units in the metadata of each field, or in the YAML that astropy adds to a schema."""
    units = {}
    if described := (schema.metadata or {}).get(b"table_meta_yaml"):
        read = require("astropy.table.meta", extra="parquet").get_header_from_yaml
        columns = read(described.decode().splitlines())["datatype"]
        units = {column["name"]: column["unit"] for column in columns if "unit" in column}
    for field in schema:
        facts = field.metadata or {}
        if unit := facts.get(b"unit") or facts.get(b"units"):
            units[field.name] = unit.decode(errors="replace")
    return units


def _from_columns(
    columns: Mapping[Any, Any], units: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """Build a DataFrame. Masked values become missing, and a column of arrays holds objects."""
    kept = {}
    for name, column in columns.items():
        values = as_datetimes(column) if hasattr(column, "utc") else np.asarray(column)
        if values.ndim == 0:
            raise InputError(f"{name!r} is one value, and not a column. Give a table of points.")
        native = values if values.dtype.isnative else values.astype(values.dtype.newbyteorder("="))
        native = native.astype(object) if native.dtype.kind == "T" else native  # NumPy's own text
        series = pd.Series(list(native) if native.ndim > 1 else native)
        series = column.reset_index(drop=True) if isinstance(column, pd.Series) else series
        masked = np.ma.is_masked(column) and native.ndim == 1
        kept[name] = series.mask(np.ma.getmaskarray(column)) if masked else series
    if len(lengths := {len(series) for series in kept.values()}) > 1:
        raise InputError(f"The columns differ in length: {sorted(lengths)}.")
    table = with_masks_applied(pd.DataFrame(kept))
    return with_units(table, units or stated_units(columns.items()))


def _from_xarray(data: Any) -> pd.DataFrame | None:
    """Convert a Dataset of one dimension, or a 2-D DataArray whose columns have names."""
    if hasattr(data, "data_vars"):
        if len(data.dims) != 1:
            raise InputError(
                f"The Dataset has the dimensions {list(data.dims)}, where points have one. For an "
                "image, give one of its variables."
            )
        table = data.to_dataframe()
        table = table.reset_index() if table.shape[1] < 2 else table
        return with_units(table, stated_units((name, data[name]) for name in data.variables))
    for named in data.dims if data.ndim == 2 else ():
        if named in data.coords and data[named].dtype.kind in "OU":
            table = data.transpose(..., named).to_pandas()
            return with_units(table, stated_units((name, data) for name in table))
    return None
