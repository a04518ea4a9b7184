"""`multiscale-runs explore`"""

from pathlib import Path
from typing import Any

import click

from multiscale_runs.cli import options
from multiscale_runs.cli.running import as_text, detect_in_file
from multiscale_runs.view.explorer import make_page, require_bokeh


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
    result = detect_in_file(file, **settings)
    click.echo(as_text(result))
    make_page(result, source=click.format_filename(file, shorten=True)).save(output)
    click.echo(f"The page is in {click.format_filename(output)}. Open it in a browser.")
