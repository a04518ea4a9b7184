"""Guard a command's output: it never overwrites an input, and it survives a closed pipe."""

import os
import stat
import sys
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from typing import TypeAlias

import click

from multiscale_runs.basics import InputError

Identity: TypeAlias = tuple[int, int] | Path  # A file has one, whatever name or link leads to it.
INPUTS = ("file", "data", "polygon", "mask", "background", "command")  # These may name input files.
SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")


def say(text: str, *, err: bool = False) -> None:
    """Print a line. If the stream was closed early, as by `| head`, the command goes on."""
    try:
        click.echo(text, err=err)
    except BrokenPipeError:
        stream = sys.stderr if err else sys.stdout
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def refuse_clashes(outputs: Iterable[Path]) -> None:
    """Stop the command if an output is also an input, or if two outputs are the same file."""
    written = [(str(path), _identity(path)) for path in outputs]
    written += [("stdout", each) for each in _redirected(1)]
    read = [(name, _identity(Path(name))) for name in _named_inputs()]
    read += [("stdin", each) for each in _redirected(0)]
    for name, identity in written:
        if same := [source for source, other in read if other == identity]:
            raise InputError(
                f"Writing {name} would replace the input {same[0]}. Choose another name."
            )
    for (name, identity), (its_name, other) in combinations(written, 2):
        if identity == other:
            raise InputError(f"The outputs {name} and {its_name} are one file. Give each its own.")


def refuse_foreign(path: Path, is_ours: Callable[[bytes], object]) -> None:
    """Stop the command if `path` exists, unless `is_ours` recognises its first bytes as our own."""
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(1024)
        with suppress(zlib.error):  # pandas packs a file whose name ends in .gz
            start = zlib.decompressobj(wbits=31).decompress(start)
        if start and not is_ours(start):
            raise InputError(
                f"{path} exists, and this command did not write it. Choose another name, or add "
                "--overwrite."
            )


def _named_inputs() -> list[str]:
    given = (click.get_current_context().params.get(name) for name in INPUTS)
    names = [
        str(each) for value in given for each in (value if isinstance(value, tuple) else [value])
    ]
    names += [
        n[:-4] + part for n in names if n.lower().endswith(".shp") for part in SHAPEFILE_PARTS
    ]
    return [name for name in names if os.path.isfile(name)]  # noqa: PTH113 (a word may be too long)


def _identity(path: Path) -> Identity:
    if not path.exists():
        return path.resolve()
    facts = path.stat()
    return facts.st_dev, facts.st_ino


def _redirected(descriptor: int) -> list[Identity]:
    """The identity of the file to which a standard stream is redirected, if there is one."""
    with suppress(OSError):
        if stat.S_ISREG((facts := os.fstat(descriptor)).st_mode):
            return [(facts.st_dev, facts.st_ino)]
    return []
