"""`multiscale-runs detect`"""

import json
from pathlib import Path
from typing import Any

import click

from multiscale_runs.cli import options
from multiscale_runs.cli.pictures import save_results
from multiscale_runs.cli.running import as_text, detect_in_file


@click.command(cls=options.WithWindow)
@options.data
@options.strips
@options.decision
@options.simulations
@options.plot
@options.as_json
def detect(file: str, plot: Path | None, as_json: bool, **settings: Any) -> None:
    """Test the points or the image in FILE for a curve. Either decision exits with 0."""
    result = detect_in_file(file, **settings)
    if as_json:
        click.echo(json.dumps(result.to_dict()))
    else:
        click.echo(as_text(result))
    if plot:
        save_results([result], plot)
