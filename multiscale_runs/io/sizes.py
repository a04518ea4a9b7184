"""How much a file may hold. Each limit is checked before the memory for it is taken.

A small file can unpack to any size, and a damaged header can claim any size. docs/files.md states
the limits.
"""

import gzip
import io
import math
import os
import re
import zipfile
from collections.abc import Sequence

import numpy as np

from multiscale_runs.basics import InputError

# Chosen for a machine with 3 GB of memory.
LIMITS = {"bytes when unpacked": 500_000_000, "rows": 10_000_000, "pixels": 30_000_000}
REMEDIES = {"pixels": "Cut it into parts, or bin it"}
FACTOR = "MULTISCALE_RUNS_SIZE_FACTOR"  # This environment variable multiplies the limits.
DEEPEST = 64  # Brackets may nest this deep. A MultiPolygon in a GeoJSON collection needs 8.


def most(unit: str) -> int:
    """The limit in force for one of the units of `LIMITS`."""
    text = os.environ.get(FACTOR) or "1"
    try:
        return max(1, int(LIMITS[unit] * float(text)))
    except (ValueError, OverflowError):
        raise InputError(f"{FACTOR} must be a number, not {text!r}.") from None


def check(name: str, amount: int, unit: str) -> None:
    """Refuse a size that is past its limit, and say what to do."""
    if amount > most(unit):
        raise InputError(
            f"{name} has more than {most(unit):,} {unit}, which is the limit. "
            f"{REMEDIES.get(unit, 'Save a part or a sample of it')}; or, if there is memory for "
            f"it, multiply the limits with the environment variable {FACTOR}."
        )


def check_pixels(name: str, shape: Sequence[int]) -> None:
    check(name, math.prod(map(int, shape)), "pixels")


def gunzipped(name: str, content: bytes) -> bytes:
    """Unpack gzipped bytes, and stop with an error as soon as they pass the limit."""
    unpacked = io.BytesIO()
    with gzip.open(io.BytesIO(content)) as stream:
        while block := stream.read(2**24):
            unpacked.write(block)
            check(name, unpacked.tell(), "bytes when unpacked")
    return unpacked.getvalue()


def check_zip(name: str, content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check(name, sum(part.file_size for part in archive.infolist()), "bytes when unpacked")


def npy_shape(name: str, content: bytes) -> tuple[int, ...]:
    """The shape in the header of a .npy file. A file that is too short for it is refused."""
    stream, headers = io.BytesIO(content), np.lib.format
    first = headers.read_magic(stream) == (1, 0)
    read_header = headers.read_array_header_1_0 if first else headers.read_array_header_2_0
    shape, _, kind = read_header(stream)
    if not kind.hasobject and math.prod(shape) * kind.itemsize > len(content) - stream.tell():
        raise InputError(
            f"{name} cannot be read as NumPy: it is cut short, and too small for an array of shape "
            f"{shape}. Save it again."
        )
    return shape


def check_nesting(name: str, text: bytes) -> None:
    """Refuse deeply nested brackets. Parsers follow them by recursion, and some would crash."""
    unquoted = re.sub(rb'"(?:[^"\\]++|\\.)*+"', b"", text)
    brackets = unquoted.translate(None, bytes(set(range(256)) - set(b"([{}])")))
    opening = np.isin(np.frombuffer(brackets, np.uint8), list(b"([{"))
    steps = np.where(opening, 1, -1).astype(np.int8)
    if steps.cumsum(dtype=np.int32).max(initial=0) > DEEPEST:
        raise InputError(
            f"{name} has brackets more than {DEEPEST} deep, which is the limit. Save the geometry "
            "without collections inside collections."
        )
