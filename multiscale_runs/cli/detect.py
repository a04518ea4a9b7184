"""The commands that test a cloud: `demo`, `detect`, `explore` and `export`."""

import json
from pathlib import Path
from typing import Any

import click
import numpy as np

from multiscale_runs import simulate
from multiscale_runs.basics import InputError, require
from multiscale_runs.cli import options
from multiscale_runs.decision import detection, report
from multiscale_runs.decision.result import Result, finding_of
from multiscale_runs.families import FAMILIES
from multiscale_runs.inputs.backgrounds import Description
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.window import Region
from multiscale_runs.io import export as files
from multiscale_runs.io.image import read_image
from multiscale_runs.io.read import read_points
from multiscale_runs.view.explorer import make_page, require_bokeh
from multiscale_runs.view.result import save_results

N, ON_CURVE = 1024, 51  # the paper's n, and ε = 1/20 of it


@click.command()
@click.option("--seed", default=0, help="The seed of the two clouds.")
@options.plot
@click.option(
    "--output",
    type=options.OutputFile(".html", ".htm"),
    help="Write a web page on which to explore the first cloud.",
)
def demo(seed: int, plot: Path | None, output: Path | None) -> None:
    """Run the paper's worked example and its null twin."""
    if output:
        require_bokeh()
    clouds = {
        f"1. The paper's example: {N} points, of which {ON_CURVE} lie on a gently bent curve.": (
            simulate.filament(N, "bow", on_curve=ON_CURVE, rng=seed)
        ),
        f"2. Its null twin: {N} uniform points.": simulate.uniform(N, rng=seed),
    }
    results = []
    for title, points in clouds.items():
        click.echo(title)
        results.append(detection.detect(points, n_jobs=-1))
        click.echo(f"{results[-1]}\n")
    if plot:
        save_results(results, plot)
        click.echo(f"The picture is in {plot}.")
    if output:
        make_page(results[0], source="The paper's example").save(output)
        click.echo(f"The page is in {output}. Open it in a browser.")
    if not (plot or output):
        click.echo("To see them, add --plot demo.png. To explore, add --output demo.html.")
    click.echo("For your own points: multiscale-runs detect FILE")


@click.command(cls=options.WithWindow)
@options.data
@options.strips
@options.decision
@options.simulations
@options.plot
@options.as_json
def detect(file: str, plot: Path | None, as_json: bool, **settings: Any) -> None:
    """Test the points or the image in FILE for a curve. Either decision exits with 0."""
    result = _detect_in_file(file, **settings)
    click.echo(json.dumps(result.to_dict()) if as_json else _as_text(result))
    if plot:
        save_results([result], plot)


@click.command(cls=options.WithWindow)
@options.data
@options.strips
@options.decision
@options.simulations
@click.option(
    "--output", type=options.OutputFile(".html", ".htm"), required=True, help="The page to write."
)
def explore(file: str, output: Path, **settings: Any) -> None:
    """Test the points in FILE, and write a web page on which to explore every graph."""
    require_bokeh()
    result = _detect_in_file(file, **settings)
    click.echo(_as_text(result))
    make_page(result, source=click.format_filename(file, shorten=True)).save(output)
    click.echo(f"The page is in {click.format_filename(output)}. Open it in a browser.")


@click.command(cls=options.WithWindow)
@options.data
@click.option("--output", "-o", required=True, type=click.Path(file_okay=False), help="The folder.")
@click.option(
    "--class",
    "classes",
    multiple=True,
    metavar="KEY",
    help="Only this class, as 3 or 10_3; repeatable.",
)
@click.option("--overwrite", is_flag=True, help="Replace files that exist.")
@options.strips
@options.decision
@options.simulations
def export(
    file: str, output: str, classes: tuple[str, ...], overwrite: bool, **settings: Any
) -> None:
    """Write each class as GraphML and CSV, and the run as GeoJSON."""
    result = _detect_in_file(file, **settings)
    known = {files.joined(key): key for key in result.analysis.classes}
    if unknown := [name for name in classes if name not in known]:
        raise click.UsageError(f"There is no class {unknown[0]}. Choose from {', '.join(known)}.")
    chosen = [known[name] for name in classes] or None
    written = files.export(result, output, classes=chosen, overwrite=overwrite)
    click.echo(_as_text(result))
    click.echo(f"Wrote {len(written)} files to {output}; export.json lists them.")


def _detect_in_file(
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
    with options.resources(**flags) as python_options:
        return detection.detect(
            data,
            window=_read_polygon(polygon) if polygon else window,
            background=_read_background(background, list(getattr(data, "columns", "xy"))),
            rounding=rounding or None,
            **python_options,
        )


def _as_text(result: Result) -> str:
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
