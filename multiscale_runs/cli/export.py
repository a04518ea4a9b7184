"""`multiscale-runs export`"""

from typing import Any

import click

from multiscale_runs.cli import options
from multiscale_runs.cli.running import as_text, detect_in_file
from multiscale_runs.io import export as files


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
    file: str,
    output: str,
    classes: tuple[str, ...],
    overwrite: bool,
    **settings: Any,
) -> None:
    """Write each class as GraphML and CSV, and the run as GeoJSON."""
    result = detect_in_file(file, **settings)
    known = {files.joined(key): key for key in result.analysis.classes}
    if unknown := [name for name in classes if name not in known]:
        raise click.UsageError(f"There is no class {unknown[0]}. Choose from {', '.join(known)}.")
    chosen = [known[name] for name in classes] or None
    written = files.export(result, output, classes=chosen, overwrite=overwrite)
    click.echo(as_text(result))
    click.echo(f"Wrote {len(written)} files to {output}; export.json lists them.")
