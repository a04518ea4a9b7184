"""`multiscale-runs export`"""

from typing import Any

import click

from multiscale_runs import detection, report
from multiscale_runs.cli import options
from multiscale_runs.io import export as files
from multiscale_runs.io.read import read_points


@click.command()
@options.data
@click.option("--output", "-o", required=True, type=click.Path(file_okay=False), help="The folder.")
@click.option(
    "--class", "classes", multiple=True, metavar="KEY", help="Only this class; repeatable."
)
@click.option("--overwrite", is_flag=True, help="Replace files that exist.")
@options.strips
@options.length_threshold
@options.simulations
def export(
    file: str,
    x: str | None,
    y: str | None,
    output: str,
    classes: tuple[str, ...],
    overwrite: bool,
    **settings: Any,
) -> None:
    """Write each class as GraphML and CSV, and the run as GeoJSON."""
    result = detection.detect(read_points(file, x=x, y=y), **settings)
    known = {str(key): key for key in result.analysis.classes}
    if unknown := [name for name in classes if name not in known]:
        raise click.UsageError(f"There is no class {unknown[0]}. Choose from {', '.join(known)}.")
    chosen = [known[name] for name in classes] or None
    written = files.export(result, output, classes=chosen, overwrite=overwrite)
    click.echo(report.as_text(result, with_warnings=False))
    click.echo(f"Wrote {len(written)} files to {output}; export.json lists them.")
