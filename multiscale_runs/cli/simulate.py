"""The commands that make their own clouds: `simulate` and `calibrate`."""

import json
import re
import sys
import warnings
from collections.abc import Container, Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click
import numpy as np

from multiscale_runs import simulate as clouds
from multiscale_runs.basics import DataWarning, InputError, generator, number, plural, rounded_up
from multiscale_runs.basics.writing import replacing
from multiscale_runs.cli import options
from multiscale_runs.cli.files import heard, opened
from multiscale_runs.cli.outputs import refuse_foreign
from multiscale_runs.decision.calibration import null_distribution, null_for_data
from multiscale_runs.io.source import load
from multiscale_runs.nulls.distribution import null_of, out_of_reach

FORMAT_VERSION = 1


@click.command(cls=options.Careful)
@click.option("--n", "-n", default=1024, help="The number of points.")
@click.option(
    "--curve",
    type=click.Choice(["none", *clouds.CURVES, *clouds.PATHS, "holder", *clouds.SURFACES]),
    default="bow",
    help="'none' is a uniform cloud, 'holder' a random Hölder curve, and the rest surfaces.",
)
@click.option("--fraction", type=float, help="The probability of lying on the curve; else 0.05.")
@click.option("--on-curve", type=int, help="The exact number of points on the curve.")
@click.option("--alpha", type=float, help="The smoothness of a 'holder' curve; else 2.")
@click.option("--beta", type=float, help="The Hölder constant of a 'holder' curve; else 1.")
@click.option("--span", type=float, nargs=2, metavar="X0 X1", help="Keep a fragment of the curve.")
@click.option("--thickness", type=float, help="The standard deviation of noise about the curve.")
@click.option("--uneven", type=float, help="How many times denser the curve is at x = 1 than at 0.")
@click.option("--directed", is_flag=True, help="Give each point an angle, in radians.")
@click.option("--angle-noise", type=float, help="The standard deviation of angles on the curve.")
@click.option("--dimensions", type=int, help="The dimensions of a uniform cloud; else 2.")
@options.image_shape
@click.option("--amplitude", type=float, help="Signal / noise of an image's curve; else 1.5.")
@click.option("--rounding", type=float, help="Round coordinates to multiples of this.")
@click.option("--seed", default=0, help="The seed of the cloud.")
@click.option("--output", "-o", type=options.OutputFile(), help="The file; else stdout.")
@options.overwrite
def simulate(
    n: int, curve: str, seed: int, output: Path | None, overwrite: bool, **flags: Any
) -> None:
    """Write a random cloud as CSV, with columns x, y and on_curve; or with --shape, an image."""
    rng = generator(seed)
    given = {
        name: value for name, value in flags.items() if value is not None and value is not False
    }
    smoothness = {name: given.pop(name) for name in ("alpha", "beta") if name in given}
    if smoothness and curve != "holder":
        raise InputError("--alpha and --beta need --curve holder.")
    f = clouds.holder_curve(**smoothness, rng=rng) if curve == "holder" else curve

    if "shape" in given:
        if output is None or output.suffix != ".npy":
            raise InputError("An image needs an --output whose name ends in .npy.")
        if curve == "none":
            _only(given, ["shape"], "needs a curve, not 'none'")
            f, given["amplitude"] = "line", 0
        _only(given, ["shape", "amplitude", "span"], "is for points, not for an image")
        if not overwrite:  # An earlier simulated image is recognised only by its type and shape.
            header = f"'<f8', 'fortran_order': False, 'shape': {given['shape']}".encode()
            refuse_foreign(output, lambda start: header in start)
        with replacing(output) as draft:
            np.save(draft, clouds.image(curve=f, rng=rng, **given))
        return
    if output and not overwrite:
        refuse_foreign(output, re.compile(rb"x,y[\w,]*,on_\w+\r?\n").match)
    if curve == "none":
        _only(given, ["dimensions", "directed", "rounding"], "needs a curve, not 'none'")
        points = clouds.uniform(n, rng=rng, **given)
    elif curve in clouds.SURFACES:
        _only(given, ["fraction", "on_curve", "thickness", "rounding"], "is not for a surface")
        points = clouds.sheet(n, curve, rng=rng, **given)
    else:
        _only(given, given.keys() - {"amplitude"}, "needs --shape")
        _only(given, given.keys() - {"dimensions"}, "needs --curve none; a curve sets its own")
        if "uneven" in given:
            ratio = number("--uneven", given.pop("uneven"), 0)
            given["density"] = lambda x: np.interp(x, [0, 1], [1, ratio])
        points = clouds.filament(n, f, rng=rng, **given)
    with replacing(output) if output else nullcontext(sys.stdout) as target:
        points.to_csv(target, index=False, lineterminator="\n")


def _only(given: Iterable[str], allowed: Container[str], problem: str) -> None:
    for name in given:
        if name not in allowed:
            raise InputError(f"--{name.replace('_', '-')} {problem}.")


@click.command(cls=options.WithWindow)
@options.optional_file
@click.option("--n", "-n", default=1024, help="The number of points in a cloud, without FILE.")
@options.image_shape
@options.data
@options.null
@click.option("--bounding-box", is_flag=True, help="Analyse each cloud in its own bounding box.")
@options.strips
@options.n_resamples
@options.simulations
@options.as_json
def calibrate(
    file: str | None,
    n: int,
    shape: tuple[int, int] | None,
    level: float,
    as_json: bool,
    **settings: Any,
) -> None:
    """Print the null distribution of the statistic, and the threshold for a level.

    With FILE, it is the distribution that `detect` uses for those data. The backgrounds 'smooth'
    and 'local' need a FILE.
    """
    level = number("level", level, 0, 1, ends="()")
    if file and (shape or options.given("n")):
        raise click.UsageError("FILE has its own size. Leave out --n and --shape.")
    if not file and (shape is not None) != (settings["family"] == "image"):
        raise click.UsageError("--shape and --family image go together.")
    with opened(load(file) if file else None, **settings) as (data, chosen):
        null = null_for_data(data, **chosen) if file else null_distribution(shape or n, **chosen)
    total, used = len(null.statistics), null_of(null).settings
    table, threshold = null.table(), null.critical_value(level)
    if level < 1 / (total + 1):
        warnings.warn(out_of_reach(level, total), DataWarning, stacklevel=1)

    longest = used.method.whole
    if as_json:
        record = {
            "format_version": FORMAT_VERSION,
            **used.to_dict(),
            "bounding_box": null_of(null).bounding_box,
            "seed": settings["rng"],
            "n_resamples": total,
            "level": level,
            "critical_value": threshold,
            "length_threshold": threshold if longest else None,
            "table": table.to_dict("records"),
        }
        click.echo(json.dumps({**record, "warnings": heard()}))
        return
    symbol, values, table = used.method.symbol, used.to_dict(), table.dropna(axis="columns")
    symbols = {"J": values["depth"], "S": values["max_slope"], "N*": values["count_threshold"]}
    sizes = "".join(f", {name} = {value:g}" for name, value in symbols.items() if value is not None)
    about = f"family {used.family.name}{sizes}"
    click.echo(
        f"The {'longest run L' if longest else used.method.measure} in {total:,} null "
        f"clouds of {plural(used.n, used.family.layout.noun)} ({about}):\n"
    )
    headers = [symbol, "clouds", f"fraction with {symbol} or more", "proven bound"]
    headers = headers[: table.shape[1]]
    if "bound" in table:
        table["bound"] = [rounded_up(bound, digits=3) for bound in table["bound"]]
    click.echo(table.to_string(index=False, header=headers, col_space=8, float_format="%.3g"))
    above = int((null.statistics > threshold).sum())
    click.echo(
        f"\nAt level {level:g}{f', L* = {threshold}' if longest else ''}: reject when {symbol} > "
        f"{threshold:.4g}. That rejects {above:,} of these {total:,} clouds."
    )
