"""From the shared flags to a result."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
import numpy as np

from multiscale_runs.backgrounds.models import Description
from multiscale_runs.checks import InputError, require
from multiscale_runs.detection import detect
from multiscale_runs.inputs.limits import Limits
from multiscale_runs.io.image import read_image
from multiscale_runs.io.read import read_points
from multiscale_runs.result import Result


def detect_in_file(
    file: str,
    *,
    x: str | None,
    y: str | None,
    z: tuple[str, ...],
    angle: str | None,
    degrees: bool,
    window: tuple[float, ...] | None,
    polygon: Path | None,
    background: str,
    rounding: tuple[float, ...],
    **flags: Any,
) -> Result:
    """Read the files that the flags name, and test the points."""
    if window and polygon:
        raise click.UsageError("Give --window or --polygon, not both.")
    columns = {"x": x, "y": y, "z": z, "angle": angle, "degrees": degrees}
    data = _read_data(file, flags["family"], columns)
    with resources(**flags) as options:
        return detect(
            data,
            window=_read_polygon(polygon) if polygon else window,
            background=_read_background(background, list(getattr(data, "columns", "xy"))),
            rounding=rounding or None,
            **options,
        )


def _read_data(file: str, family: str, columns: dict[str, Any]) -> Any:
    wanted = {"image": "", "space": "x y z", "oriented": "x y angle degrees"}.get(family, "x y")
    for flag, value in columns.items():
        if value and flag not in wanted.split():
            raise click.UsageError(f"--{flag} makes no sense with --family {family}.")
    if family == "image":
        return read_image(file)
    extra = {"space": columns["z"] or ["z"], "oriented": [columns["angle"] or "angle"]}
    points = read_points(file, x=columns["x"], y=columns["y"], extra=extra.get(family, ()))
    if note := points.attrs.get("note"):
        click.echo(note, err=True)
    if columns["degrees"]:
        points.iloc[:, 2] = np.radians(points.iloc[:, 2])
    return points


@contextmanager
def resources(
    *, scheduler: str | None, max_points: float, max_work: float, max_graph: float, **flags: Any
) -> Iterator[dict[str, Any]]:
    """Yield the Python options for the flags, with joblib on a Dask cluster if one is named."""
    options = {**flags, "limits": Limits(points=max_points, work=max_work, graph=max_graph)}
    if scheduler is None:
        yield options
        return
    from joblib import parallel_config

    distributed = require("distributed", extra="cluster")
    try:
        client = distributed.Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        if not client.nthreads():
            raise InputError(f"The Dask scheduler at {scheduler} has no workers yet.")
        with parallel_config(backend="dask"):
            yield options


def _read_background(name: str, columns: list[str]) -> Description:
    if name in ("uniform", "smooth"):
        return name
    path = Path(name)
    if not path.is_file():
        raise InputError(f"--background must be uniform, smooth or a file; there is no {name!r}.")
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


def _read_polygon(path: Path) -> Any:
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
