"""Tables from NumPy's and MATLAB's files."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from multiscale_runs.basics import InputError
from multiscale_runs.io import sizes
from multiscale_runs.io.source import File
from multiscale_runs.io.table import Table, default_name, from_series


def read_npy(file: File) -> Table:
    sizes.check(file.name, max(sizes.npy_shape(file.name, file.content), default=0), "rows")
    array = np.load(file.open(), allow_pickle=False)
    if array.dtype.names and array.ndim == 1:
        return _from_arrays(file, {name: array[name] for name in array.dtype.names})
    if array.ndim != 2:
        raise InputError(
            f"{file.name} holds an array of shape {array.shape}. Save one of shape (n, 2)."
        )
    return _from_arrays(file, {"": array})


def read_mat(file: File) -> Table:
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
