"""The data and the options that the flags name files for."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd

from multiscale_runs.basics import InputError, require
from multiscale_runs.cli import options
from multiscale_runs.families import FAMILIES
from multiscale_runs.inputs.backgrounds import NAMED, Description
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.frame import Frame, prepare_image
from multiscale_runs.inputs.window import Region
from multiscale_runs.io.image import holds_image, read_image
from multiscale_runs.io.read import read_points
from multiscale_runs.io.source import File, Source

TABLE = "x", "y"  # the flags that say how to read a table
READING = *TABLE, "z", "angle", "degrees", "mask", "prepare"


@contextmanager
def opened(file: File | None, **flags: Any) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Yield the data in a file, if there is one, and the Python options for the other flags."""
    reading, polygon = {name: flags.pop(name, None) for name in READING}, flags.pop("polygon")
    if flags["window"] and polygon:
        raise click.UsageError("Give --window or --polygon, not both.")
    data = None if file is None else _read_data(file, flags["family"], **reading)
    if file is None and flags.pop("dark"):
        raise click.UsageError("--dark needs a FILE. White noise is the same either way.")
    if polygon:
        flags["window"] = _read_polygon(polygon)
    if "background" in flags:
        columns = list(getattr(data, "columns", [reading["x"] or "x", reading["y"] or "y"]))
        flags["background"] = _read_background(flags["background"], columns)
        flags["rounding"] = flags["rounding"] or None
    with options.resources(**flags) as python_options:
        yield data, python_options


def family_for(file: File, flags: dict[str, Any]) -> str:
    """What `find` takes a file for."""
    if not (flags["x"] or flags["y"]) and holds_image(file):
        return "image"
    return "space" if flags["z"] else "oriented" if flags["angle"] else "planar"


def _read_data(
    file: File,
    family: str,
    x: str | None,
    y: str | None,
    z: tuple[str, ...],
    angle: str | None,
    degrees: bool,
    mask: str | None,
    prepare: bool | None,
) -> Points | Frame:
    layout = FAMILIES[family].layout
    wanted = [] if layout.raster else layout.names(layout.widths[0])
    for flag, value in {"x": x, "y": y, "z": z, "angle": angle, "degrees": degrees}.items():
        if value and flag.replace("degrees", "angle") not in wanted:
            raise click.UsageError(f"--{flag} makes no sense with --family {family}.")
    if layout.raster and (prepare or mask):
        return prepare_image(read_image(file), mask=read_image(mask) if mask else None)
    if layout.raster:
        return read_image(file)
    if prepare or mask:
        raise click.UsageError("--prepare and --mask are for images, with --family image.")
    points = points_in(file, x=x, y=y, extra=z or ([angle] if angle else wanted[2:]))
    if degrees:
        points.iloc[:, 2] = np.radians(points.iloc[:, 2])
    return points


def points_in(file: Source, **reading: Any) -> pd.DataFrame:
    points = read_points(file, **reading)
    if note := points.attrs.get("note"):
        click.echo(note, err=True)
    return points


def _read_background(name: str, columns: list[str]) -> Description:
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
        click.echo(f"The background's coordinates are {' and '.join(randoms.columns)}.", err=True)
        return randoms
    try:
        return np.load(path, allow_pickle=False)
    except (ValueError, EOFError):
        raise InputError(f"{path} is not a .npy file of numbers.") from None


def _read_polygon(path: Path) -> Region:
    """Read WKT, or GeoJSON, whose features are united."""
    shapely = require("shapely", extra="polygons")
    try:
        text = path.read_text(encoding="utf-8-sig").strip()
        if not text.startswith("{"):
            return shapely.from_wkt(text)
        shape = shapely.from_geojson(text)
        return shapely.union_all(shape.geoms) if shape.geom_type == "GeometryCollection" else shape
    except (ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(f"{path} is neither GeoJSON nor WKT of a polygon: {error}") from None
