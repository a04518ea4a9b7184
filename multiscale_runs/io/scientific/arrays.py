"""Tables from NumPy's and MATLAB's files."""

import struct
import zlib

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from multiscale_runs.basics import InputError
from multiscale_runs.io import sizes
from multiscale_runs.io.source import File
from multiscale_runs.io.tables.table import FileTable, default_name, from_series

# From MathWorks' "MAT-File Format": kinds of element, and classes of matrix that hold others.
NUMBERS, MATRIX, PACKED = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18), 14, 15
CONTAINERS = (1, 2, 3, 16, 17)


def read_npy(file: File) -> FileTable:
    """A matrix or a record array, as a table."""
    sizes.check(file.name, max(sizes.npy_shape(file.name, file.content), default=0), "rows")
    array = np.load(file.open(), allow_pickle=False)
    if array.dtype.names and array.ndim == 1:
        return _from_arrays(file, {name: array[name] for name in array.dtype.names})
    if array.ndim != 2:
        raise InputError(
            f"{file.name} holds an array of shape {array.shape}. Save one of shape (n, 2)."
        )
    return _from_arrays(file, {"": array})


def read_mat(file: File) -> FileTable:
    """A MAT-file's matrices and vectors, as one table."""
    from scipy.io import loadmat

    if file.content.startswith(b"MATLAB 5"):
        order = "<" if file.content[126:128] == b"IM" else ">"
        _check_elements(file.name, memoryview(file.content)[128:], order)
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


def _check_elements(name: str, data: memoryview, order: str, nested: bool = True) -> None:
    """Check every tag of a MAT-file. scipy trusts them, and a wrong one can crash the process.

    `order` is the byte order. `nested` says whether the elements may be matrices, as in a struct.
    """
    while len(data) >= 8:
        kind, size = struct.unpack_from(f"{order}II", data)
        if small := kind >> 16:  # its size shares a word with its kind, and its data follow
            kind, size = kind & 0xFFFF, 0
        body = data[8 : 8 + size]
        if len(body) < size or kind not in (*NUMBERS, *((MATRIX, PACKED) * (nested and not small))):
            raise ValueError("an element has a wrong tag")
        if kind == PACKED:
            unpacked = zlib.decompressobj().decompress(body, sizes.most("bytes when unpacked") + 1)
            sizes.check(name, len(unpacked), "bytes when unpacked")
            _check_elements(name, memoryview(unpacked), order)
        elif kind == MATRIX and size:
            (flags,) = struct.unpack_from(f"{order}I", body, 8)
            _check_elements(name, body, order, nested=flags & 0xFF in CONTAINERS)
        data = data[8 + size + (0 if kind == PACKED else -size % 8) :]


def _from_arrays(file: File, arrays: dict[str, NDArray[np.generic]]) -> FileTable:
    """Make a table, in which a vector keeps its name and the columns of a matrix are numbered."""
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
    return FileTable(
        file.name, list(columns), [from_series(pd.Series(column)) for column in native]
    )
