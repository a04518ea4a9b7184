"""Load the bytes of a path, of stdin or of an open file, and recognise their format."""

import io
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TypeAlias

from multiscale_runs.basics import InputError
from multiscale_runs.io import sizes

Source: TypeAlias = "str | os.PathLike[str] | IO[str] | IO[bytes] | File"
Part: TypeAlias = int | str | None  # a sheet or an HDU, by its number or its name

# Names mislead (a CSV called .txt, or none at all on stdin), so the first bytes decide.
_SIGNATURES = {
    b"\x93NUMPY": "NumPy",
    b"MATLAB 5.0 MAT-file": "MATLAB",
    b"MATLAB 7.3 MAT-file": "MATLAB 7.3",
    b"SIMPLE  =": "FITS",
    b"PAR1\x15": "Parquet",
    b"PK\x03\x04": "zip",
    b"\xd0\xcf\x11\xe0": "xls",
    b"SQLite format 3\0": "GeoPackage",
    b"\0\0\x27\x0a\0\0\0\0": "Shapefile",
    b"\x89HDF": "HDF5",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"II*\0": "TIFF",
    b"MM\0*": "TIFF",
    b"II+\0": "TIFF",
    b"MM\0+": "TIFF",
}


@dataclass(frozen=True)
class File:
    """A file's content, and the name by which messages refer to it."""

    name: str
    content: bytes

    def open(self) -> io.BytesIO:
        return io.BytesIO(self.content)

    @property
    def format(self) -> str | None:
        """The name of the binary format, or None for what may be text."""
        for signature, name in _SIGNATURES.items():
            if self.content.startswith(signature):
                return self._in_the_zip() if name == "zip" else name
        if re.match(rb"(?s)(\xef\xbb\xbf)?\s*<.*VOTABLE\b", self.content[:4096]):
            return "VOTable"
        if re.match(rb"(?s)(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<gpx\b", self.content[:4096]):
            return "GPX"
        unsigned_matlab = self.name.lower().endswith(".mat") and b"\0" in self.content[:4]
        return "MATLAB" if unsigned_matlab else None  # version 4 has no signature

    def _in_the_zip(self) -> str:
        if b"xl/workbook.xml" in self.content:
            return "xlsx"
        names = self.content[-(2**16) :].lower()  # a zip file ends with its list of names
        return "Shapefile" if b".shp" in names and b".shx" in names else "zip"


def load(source: Source) -> File:
    """Read all of `source`, and unpack it if it is gzipped."""
    if isinstance(source, File):
        return source
    if isinstance(source, str) and source == "-":
        file = _from_stream("stdin", getattr(sys.stdin, "buffer", sys.stdin))
    elif isinstance(source, str | os.PathLike):
        try:
            path = os.path.expanduser(source)  # noqa: PTH111 (pathlib's fails on "~draft.csv")
            file = File(os.fspath(source), Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"Cannot open {source}: {error.strerror}. Check the path.") from None
    elif hasattr(source, "read"):
        name = getattr(source, "name", None)
        file = _from_stream(name if isinstance(name, str) and name else "<stream>", source)
    else:
        raise InputError(f"Give a path, '-' or an open file, not a {type(source).__name__}.")

    if file.content.startswith(b"\x1f\x8b"):
        with reading(file, "gzip"):
            file = File(file.name, sizes.gunzipped(file.name, file.content))
    if not file.content or file.content.isspace():
        raise InputError(f"{file.name} is empty.")
    return file


def _from_stream(name: str, stream: IO[str] | IO[bytes]) -> File:
    try:
        content = stream.read()
        return File(name, content.encode() if isinstance(content, str) else content)
    except UnicodeError:
        raise InputError(
            f"{name} is not text in the encoding that it was opened with. Open it with 'rb'."
        ) from None


@contextmanager
def reading(file: File, kind: str) -> Iterator[None]:
    """Turn a library's failure to read `file` into an `InputError`.

    What a library prints meanwhile, as astropy's log does, goes to stderr.
    """
    try:
        with redirect_stdout(sys.stderr):
            yield
    except InputError:
        raise
    except MemoryError:
        raise InputError(
            f"{file.name} takes more memory than there is. If it is small, it is damaged, so save "
            "it again; otherwise save a part of it."
        ) from None
    except Exception as error:  # on a damaged file, the libraries raise nearly every kind
        raise InputError(
            f"{file.name} cannot be read as {kind} ({str(error).rstrip('.')}). "
            f"If it is damaged or cut short, save it again."
        ) from error


def choose_part(
    file: File, noun: str, names: Sequence[str], offered: Sequence[int], wanted: Part
) -> tuple[int, str | None]:
    """Choose the sheet, table, layer or image to read from a file that may hold several.

    `offered` lists the positions of the parts that can be read, with the default first. `wanted` is
    the user's choice: a name, a number or None. Users count sheets from 1, and other parts from 0.

    Returns the position, and a warning if the default was taken although there were others.
    """
    flag, first = ("--sheet", 1) if noun == "sheet" else ("--hdu", 0)
    shown = {i: repr(names[i]) if names[i] else f"number {i + first}" for i in offered}
    if wanted is None:
        chosen, *others = offered
        left = ", ".join(shown[i] for i in sorted(others))
        caution = f"read the {noun} {shown[chosen]}, and left out {left}. To choose, give {flag}"
        return chosen, caution if others else None
    by_name = [i for i in offered if isinstance(wanted, str) and names[i].lower() == wanted.lower()]
    if found := by_name or [i for i in offered if str(i + first) == str(wanted)]:
        return found[0], None
    choices = ", ".join(f"{i + first} ({names[i] or 'unnamed'})" for i in sorted(offered))
    raise InputError(f"{file.name} has no {noun} {wanted!r} with data. Choose from {choices}.")
