"""From the shared flags to a result."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
import numpy as np

from multiscale_runs.basics import InputError, require
from multiscale_runs.decision import report
from multiscale_runs.decision.detection import detect
from multiscale_runs.decision.result import Result, finding_of
from multiscale_runs.engine import Limits
from multiscale_runs.families import FAMILIES
from multiscale_runs.inputs.backgrounds import Description
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.window import Region
from multiscale_runs.io.image import read_image
from multiscale_runs.io.read import read_points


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
    data = _read_data(file, flags["family"], x, y, z, angle, degrees)
    with resources(**flags) as options:
        return detect(
            data,
            window=_read_polygon(polygon) if polygon else window,
            background=_read_background(background, list(getattr(data, "columns", "xy"))),
            rounding=rounding or None,
            **options,
        )


def as_text(result: Result) -> str:
    """The report without its warnings, which went to stderr."""
    return report.as_text(finding_of(result), with_warnings=False)


def _read_data(
    file: str,
    family: str,
    x: str | None,
    y: str | None,
    z: tuple[str, ...],
    angle: str | None,
    degrees: bool,
) -> Points:
    layout = FAMILIES[family].layout
    wanted = [] if layout.raster else layout.names(layout.widths[0])
    for flag, value in {"x": x, "y": y, "z": z, "angle": angle, "degrees": degrees}.items():
        if value and flag.replace("degrees", "angle") not in wanted:
            raise click.UsageError(f"--{flag} makes no sense with --family {family}.")
    if layout.raster:
        return read_image(file)
    points = read_points(file, x=x, y=y, extra=z or ([angle] if angle else wanted[2:]))
    if note := points.attrs.get("note"):
        click.echo(note, err=True)
    if degrees:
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
