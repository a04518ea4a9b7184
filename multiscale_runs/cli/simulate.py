"""`multiscale-runs simulate`"""

import sys
from pathlib import Path
from typing import Any

import click
import numpy as np

from multiscale_runs import simulate as clouds
from multiscale_runs.checks import InputError, generator, number
from multiscale_runs.cli import options


@click.command()
@click.option("--n", "-n", default=1024, help="The number of points.")
@click.option(
    "--curve",
    type=click.Choice(["none", *clouds.CURVES, "holder"]),
    default="bow",
    help="'none' gives a uniform cloud, and 'holder' a random Hölder curve.",
)
@click.option("--fraction", type=float, help="Each point's chance to lie on the curve; else 0.05.")
@click.option("--on-curve", type=int, help="The exact number of points on the curve.")
@click.option("--alpha", type=float, help="The smoothness of a 'holder' curve; else 2.")
@click.option("--beta", type=float, help="The Hölder constant of a 'holder' curve; else 1.")
@click.option("--span", type=float, nargs=2, metavar="X0 X1", help="Keep a fragment of the curve.")
@click.option("--thickness", type=float, help="The standard deviation of noise about the curve.")
@click.option("--uneven", type=float, help="How many times denser the curve is at x = 1 than at 0.")
@click.option("--rounding", type=float, help="Round coordinates to multiples of this.")
@click.option("--seed", default=0, help="The seed of the cloud.")
@click.option("--output", "-o", type=options.OutputFile(), help="The CSV file; else stdout.")
def simulate(
    n: int, curve: str, rounding: float | None, seed: int, output: Path | None, **shape: Any
) -> None:
    """Write a random cloud as CSV, with columns x, y and on_curve."""
    rng = generator(seed)
    shape = {name: value for name, value in shape.items() if value is not None}
    if curve == "none" and shape:
        raise InputError(f"--{next(iter(shape)).replace('_', '-')} needs a curve, not 'none'.")
    smoothness = {name: shape.pop(name) for name in ("alpha", "beta") if name in shape}
    if smoothness and curve != "holder":
        raise InputError("--alpha and --beta need --curve holder.")
    if "uneven" in shape:
        ratio = number("--uneven", shape.pop("uneven"), 0)
        shape["density"] = lambda x: np.interp(x, [0, 1], [1, ratio])

    if curve == "none":
        points = clouds.uniform(n, rounding=rounding, rng=rng)
    else:
        f = clouds.holder_curve(**smoothness, rng=rng) if curve == "holder" else curve
        points = clouds.filament(n, f, rounding=rounding, rng=rng, **shape)
    points.to_csv(output or sys.stdout, index=False, lineterminator="\n")
