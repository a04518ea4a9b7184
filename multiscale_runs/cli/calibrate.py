"""`multiscale-runs calibrate`"""

import json
import warnings
from typing import Any

import click

from multiscale_runs import report
from multiscale_runs.calibration import null_distribution
from multiscale_runs.checks import DataWarning, number
from multiscale_runs.cli import options
from multiscale_runs.cli.running import resources

FORMAT_VERSION = 1


@click.command()
@click.option("--n", "-n", default=1024, help="The number of points in a cloud.")
@click.option("--bounding-box", is_flag=True, help="Analyse each cloud in its own bounding box.")
@options.strips
@options.simulations
@options.as_json
def calibrate(n: int, level: float, as_json: bool, **settings: Any) -> None:
    """Print the null law of L, and the threshold L* for a level."""
    level = number("level", level, 0, 1, ends="()")
    with resources(**settings) as python_options:
        null = null_distribution(n, **python_options)
    clouds, used = len(null.statistics), null._null.settings
    table, threshold = null.table(), null.length_threshold(level)
    if level < 1 / (clouds + 1):
        warnings.warn(report.out_of_reach(level, clouds), DataWarning, stacklevel=1)

    if as_json:
        record = {
            "format_version": FORMAT_VERSION,
            **used.to_dict(),
            "bounding_box": settings["bounding_box"],
            "seed": settings["rng"],
            "n_resamples": clouds,
            "level": level,
            "length_threshold": threshold,
            "table": table.to_dict("records"),
        }
        click.echo(json.dumps(record))
        return
    click.echo(
        f"The longest run L in {clouds:,} uniform clouds of {report.plural(n, 'point')} "
        f"(J = {used.depth}, S = {used.max_slope:g}, N* = {used.count_threshold}):\n"
    )
    headers = ["L", "clouds", "share with L or more", "proven bound"]
    click.echo(table.to_string(index=False, header=headers, col_space=8, float_format="%.3g"))
    longer = int((null.statistics > threshold).sum())
    click.echo(
        f"\nAt level {level:g}, L* = {threshold}: reject when L > {threshold}. "
        f"That rejects {longer:,} of these {clouds:,} clouds."
    )
