"""The command `verify-null`, which checks another implementation's null distribution."""

import json
import math
import sys
from typing import Any

import click

from multiscale_runs.basics import InputError
from multiscale_runs.cli import options
from multiscale_runs.cli.outputs import say
from multiscale_runs.conformance import check_null
from multiscale_runs.io.encoding import as_utf8
from multiscale_runs.io.source import load


@click.command("verify-null")
@options.file
@click.option("--n", "-n", type=int, help="The number of points in each of your clouds.")
@options.image_shape
@click.option("--bounding-box", is_flag=True, help="Each cloud was analysed in its bounding box.")
@options.strips
@options.n_resamples
@click.option("--level", default=0.01, help="The probability that a correct program fails.")
@options.computing
@options.as_json
def verify_null(
    file: str, n: int | None, shape: tuple[int, int] | None, as_json: bool, **flags: Any
) -> None:
    """Check that another program's null distribution is the same as ours.

    FILE holds its statistic for each of many uniform clouds, one to a line, below an optional
    heading. The exit status is 1 if the distributions differ.
    """
    size = shape if flags["family"] == "image" else n
    if size is None or (shape and n is not None):
        raise click.UsageError("Give --n, or for --family image give --shape.")
    statistics = _read_statistics(file)
    with options.resources(**flags) as chosen:
        try:
            report = check_null(statistics, size, **chosen)
        except AssertionError as difference:
            (report,) = difference.args
    say(json.dumps(report.to_dict()) if as_json else repr(report))
    sys.exit(0 if report.passed else 1)


def _read_statistics(source: str) -> list[float]:
    file = as_utf8(load(source))
    statistics = []
    for row, line in enumerate(file.content.decode().rstrip().splitlines(), start=1):
        try:
            statistics.append(float(line))
        except ValueError:
            if row == 1 and line.strip('"# ')[:1].isalpha():
                continue
            statistics.append(math.nan)
        if not math.isfinite(statistics[-1]):
            raise InputError(f"Line {row} of {file.name} must be one number, not {line!r:.80}.")
    return statistics
