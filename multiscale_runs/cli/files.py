"""Read the files that a command's arguments name: data, polygons, masks and backgrounds."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tokenize import TokenError
from typing import Any

import click
import numpy as np
import pandas as pd

from multiscale_runs.basics import InputError
from multiscale_runs.cli import options
from multiscale_runs.cli.outputs import say
from multiscale_runs.families import FAMILIES
from multiscale_runs.inputs.backgrounds import NAMED, Description
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.frame import Frame, prepare_image
from multiscale_runs.io.geographic.geometry import read_polygon
from multiscale_runs.io.images.image import holds_image, read_image
from multiscale_runs.io.read import read_points
from multiscale_runs.io.sizes import npy_shape
from multiscale_runs.io.source import File, Source

TABLE = "x", "y", "separator", "decimal", "sheet", "hdu"  # the flags that say how to read a table
READING = *TABLE, "z", "angle", "degrees", "mask", "prepare"


@contextmanager
def opened(file: File | None, **flags: Any) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Yield the data in a file, if there is one, and the Python options for the other flags."""
    reading, polygon = {name: flags.pop(name, None) for name in READING}, flags.pop("polygon")
    if flags["window"] and polygon:
        raise click.UsageError("Give --window or --polygon, not both.")
    data = None if file is None else _read_data(file, flags["family"], **reading)
    if file is None and any([flags.pop(name) for name in ("dark", "compass", "height")]):  # noqa: C419
        raise click.UsageError("--dark, --compass and --height need a FILE. They change no null.")
    if polygon:
        flags["window"] = read_polygon(Path(polygon))
    if "background" in flags:
        columns = list(getattr(data, "columns", [reading["x"] or "x", reading["y"] or "y"]))
        flags["background"] = _read_background(flags["background"], columns)
        flags["rounding"] = flags["rounding"] or None
    with options.resources(**flags) as python_options:
        yield data, python_options


def family_for(file: File, flags: dict[str, Any]) -> str:
    """The family that `find` uses if none is given. It follows from the file and the flags."""
    if not (flags["x"] or flags["y"]) and holds_image(file, flags["hdu"]):
        return "image"
    if flags["height"]:
        return "surface"
    return "space" if flags["z"] else "oriented" if flags["angle"] else "planar"


def _read_data(
    file: File,
    family: str,
    z: tuple[str, ...],
    angle: str | None,
    degrees: bool,
    mask: str | None,
    prepare: bool | None,
    **table: Any,
) -> Points | Frame:
    """The points or the image that a family takes. A flag that it cannot use is refused."""
    given = {**table, "z": z, "angle": angle, "degrees": degrees}
    layout = FAMILIES[family].layout
    if layout.raster:
        _refuse_others(given, ["hdu"], family)
        image = read_image(file, hdu=table["hdu"])
        if prepare or mask:
            return prepare_image(image, mask=read_image(mask) if mask else None)
        return image

    wanted = layout.names(layout.widths[0])
    _refuse_others(given, [*wanted, *TABLE], family)
    if prepare or mask:
        raise click.UsageError("--prepare and --mask are for images, with --family image.")
    if file.format == "NumPy" and not (table["x"] or table["y"]) and holds_image(file):
        raise InputError(
            f"{file.name} looks like an image: add --family image. Or give --x and --y."
        )
    points = points_in(file, extra=z or ([angle] if angle else wanted[2:]), **table)
    if degrees:
        points.iloc[:, 2] = np.radians(points.iloc[:, 2])
    return points


def _refuse_others(given: dict[str, object], allowed: list[str], family: str) -> None:
    for flag, value in given.items():
        if value and flag.replace("degrees", "angle") not in allowed:
            raise click.UsageError(f"--{flag} makes no sense with --family {family}.")


def points_in(file: Source, **reading: Any) -> pd.DataFrame:
    """Read points, and say on stderr which columns were chosen."""
    points = read_points(file, **reading)
    if note := points.attrs.get("note"):
        say(note, err=True)
    return points


def _read_background(name: str, columns: list[str]) -> Description:
    """Read --background: a name, a map in a .npy file, or a catalogue in another file."""
    if name in NAMED:
        return name
    path = Path(name)
    if not path.is_file():
        raise InputError(f"--background must be {', '.join(NAMED)} or a file, not {name!r}.")
    if path.suffix.lower() != ".npy":
        try:
            return read_points(path, x=columns[0], y=columns[1])
        except InputError:  # a catalogue need not name its columns as the data do
            randoms = read_points(path)
        say(f"The background's coordinates are {' and '.join(randoms.columns)}.", err=True)
        return randoms
    try:
        npy_shape(name, path.read_bytes())
        return np.load(path, allow_pickle=False)
    except (ValueError, EOFError, SyntaxError, TokenError):
        raise InputError(f"{path} is not a .npy file of numbers.") from None


def heard() -> list[str]:
    """The warnings that this command has shown so far."""
    return click.get_current_context().meta.setdefault("warnings", [])
