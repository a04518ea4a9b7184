"""`multiscale-runs calibrate`"""

import json
import warnings
from typing import Any

import click

from multiscale_runs.basics import DataWarning, number, plural
from multiscale_runs.cli import options
from multiscale_runs.cli.running import resources
from multiscale_runs.decision.calibration import null_distribution
from multiscale_runs.families import FAMILIES
from multiscale_runs.nulls.distribution import null_of, out_of_reach

FORMAT_VERSION = 1


@click.command(cls=options.WithWindow)
@click.option("--n", "-n", default=1024, help="The number of points in a cloud.")
@options.image_shape
@options.window
@click.option("--bounding-box", is_flag=True, help="Analyse each cloud in its own bounding box.")
@options.strips
@options.simulations
@options.as_json
def calibrate(
    n: int, shape: tuple[int, int] | None, level: float, as_json: bool, **settings: Any
) -> None:
    """Print the null law of the statistic, and the threshold for a level."""
    level = number("level", level, 0, 1, ends="()")
    if (shape is not None) != FAMILIES[settings["family"]].layout.raster:
        raise click.UsageError("--shape and --family image go together.")
    with resources(**settings) as python_options:
        null = null_distribution(shape or n, **python_options)
    clouds, used = len(null.statistics), null_of(null).settings
    table, threshold = null.table(), null.critical_value(level)
    if level < 1 / (clouds + 1):
        warnings.warn(out_of_reach(level, clouds), DataWarning, stacklevel=1)

    longest = used.method.whole
    if as_json:
        record = {
            "format_version": FORMAT_VERSION,
            **used.to_dict(),
            "bounding_box": settings["bounding_box"],
            "seed": settings["rng"],
            "n_resamples": clouds,
            "level": level,
            "critical_value": threshold,
            "length_threshold": threshold if longest else None,
            "table": table.to_dict("records"),
        }
        click.echo(json.dumps(record))
        return
    symbol, values, table = used.method.symbol, used.to_dict(), table.dropna(axis="columns")
    symbols = {"J": values["depth"], "S": values["max_slope"], "N*": values["count_threshold"]}
    sizes = "".join(f", {name} = {value:g}" for name, value in symbols.items() if value is not None)
    about = f"family {used.family.name}{sizes}"
    click.echo(
        f"The {'longest run L' if longest else 'score of the heaviest run'} in {clouds:,} null "
        f"clouds of {plural(used.n, used.family.layout.noun)} ({about}):\n"
    )
    headers = [symbol, "clouds", f"share with {symbol} or more", "proven bound"][: table.shape[1]]
    click.echo(table.to_string(index=False, header=headers, col_space=8, float_format="%.3g"))
    above = int((null.statistics > threshold).sum())
    click.echo(
        f"\nAt level {level:g}{f', L* = {threshold}' if longest else ''}: reject when {symbol} > "
        f"{threshold:.4g}. That rejects {above:,} of these {clouds:,} clouds."
    )
