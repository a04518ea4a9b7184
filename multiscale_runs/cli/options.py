"""Flags that several commands share. Each is passed on under the name of its Python option."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import click

from multiscale_runs.basics import InputError, require
from multiscale_runs.basics.times import as_bound
from multiscale_runs.cli.outputs import refuse_clashes
from multiscale_runs.engine import Limits
from multiscale_runs.families import FAMILIES
from multiscale_runs.methods import METHODS

Command: TypeAlias = Callable[..., None]


def _together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


def given(flag: str) -> bool:
    """Whether the user gave a flag, and did not leave it at its default."""
    source = click.get_current_context().get_parameter_source(flag)
    return source is not click.core.ParameterSource.DEFAULT


class OutputFile(click.Path):
    """A file to write. Its name is checked before any work is done."""

    def __init__(self, *suffixes: str) -> None:
        super().__init__(dir_okay=False, writable=True, path_type=Path)
        self.suffixes = suffixes

    def convert(
        self, value: str | PathLike[str], param: click.Parameter | None, ctx: click.Context | None
    ) -> Path:
        path = Path(str(super().convert(value, param, ctx)))
        if not path.parent.is_dir():
            self.fail(f"the folder {path.parent} does not exist.", param, ctx)
        if self.suffixes and path.suffix.lower() not in self.suffixes:
            self.fail(f"the name must end in {', '.join(self.suffixes)}.", param, ctx)
        return path


class Careful(click.Command):
    """A command that refuses, before any work, to write over its inputs."""

    def invoke(self, ctx: click.Context) -> object:
        files = (
            ctx.params[str(each.name)] for each in self.params if isinstance(each.type, OutputFile)
        )
        refuse_clashes(filter(None, files))
        return super().invoke(ctx)


class WithWindow(Careful):
    """A command whose --window, or --speed, takes every number that follows it.

    click needs a fixed number of values, so those numbers are first joined into one argument.
    Those of --speed, which is a plain flag, go to the hidden option --sizes.
    """

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        gathered: list[str] = []
        end = args.index("--") if "--" in args else len(args)  # what follows is another program's
        for argument in args[:end]:
            flag, _, value = argument.partition("=")
            if gathered[-2:-1] in (["--window"], ["--sizes"]) and _is_number(
                argument.split(",")[0]
            ):
                gathered[-1] += f" {argument}"
            else:
                takes = {"--window": [flag, value], "--speed": [flag, "--sizes", value]}
                gathered += takes.get(flag, [argument])
        return super().parse_args(ctx, gathered + args[end:])


def _is_number(text: str) -> bool:
    try:
        float(as_bound(text))
    except ValueError:
        return False
    return True


def _bounds(text: str) -> tuple[float, ...]:
    return tuple(float(as_bound(word)) for word in text.split())


FILE = click.Path(exists=True, dir_okay=False)
FILE_OR_STDIN = click.Path(exists=True, dir_okay=False, allow_dash=True)
file = click.argument("file", type=FILE_OR_STDIN)
optional_file = click.argument("file", type=FILE_OR_STDIN, required=False)

plane = _together(
    click.option("--x", metavar="COLUMN", help="The column along which the curve runs."),
    click.option("--y", metavar="COLUMN", help="The other coordinate."),
    click.option(
        "--separator", metavar="MARK", help="Between the cells: a character, tab or space."
    ),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option("--sheet", metavar="NAME", help="A workbook's sheet, by name or number from 1."),
    click.option(
        "--hdu",
        metavar="NAME",
        help="A table, image, page, band or layer of FILE, by name or number from 0.",
    ),
    click.option(
        "--window",
        type=_bounds,
        metavar="X0 X1 Y0 Y1 ...",
        help="The observed rectangle or box. By default the unit square if it holds every point, "
        "else the bounding box.",
    ),
    click.option(
        "--equal-area", is_flag=True, help="The coordinates are longitude and latitude in degrees."
    ),
)

data = _together(
    plane,
    click.option("--polygon", type=FILE, help="The observed region, as a GeoJSON or WKT file."),
    click.option(
        "--z", metavar="COLUMN", multiple=True, help="A further coordinate, for space or surface."
    ),
    click.option("--height", metavar="COLUMN", help="A surface's height, if not the last column."),
    click.option("--angle", metavar="COLUMN", help="The direction, for the family oriented."),
    click.option("--degrees", is_flag=True, help="The direction is in degrees, not radians."),
    click.option("--compass", is_flag=True, help="The direction is clockwise from north."),
)

mask = click.option(
    "--mask", type=FILE, help="An image whose pixels are not 0 where FILE's are to be left out."
)

null = _together(
    click.option("--prepare", is_flag=True, help="Take sky, stars and blanks out of an image."),
    mask,
    click.option("--dark", is_flag=True, help="Look for a dark curve in an image."),
    click.option(
        "--background",
        default="uniform",
        metavar="uniform|smooth|local|FILE",
        help="Where points fall without a curve. 'smooth' is fitted to the data, and 'local' keeps "
        "their clumps. A file holds a larger catalogue of random points, or a map as .npy.",
    ),
    click.option(
        "--rounding",
        type=float,
        multiple=True,
        metavar="STEP",
        help="Round the null clouds as the data were. Repeat it if the coordinates differ.",
    ),
)

settings = _together(
    click.option("--max-slope", default=2.0, help="S: the steepest slope, in the unit square."),
    click.option(
        "--count-threshold",
        type=int,
        help="N*: a strip is significant with more points than this. By default, exceeded by "
        "chance in 0.024% of strips.",
    ),
    click.option(
        "--depth",
        type=int,
        help="J: a strip covers 2/2^J of the window. By default log2(n), rounded up. Lower it for "
        "thick curves.",
    ),
)

strips = _together(
    click.option(
        "--family",
        type=click.Choice(list(FAMILIES)),
        default="graph",
        help="The kind of curve or data. 'planar' finds steep and closed curves.",
    ),
    click.option(
        "--method",
        type=click.Choice(list(METHODS)),
        default="longest",
        help="'heaviest' finds fainter and thicker curves than the paper's longest run. "
        "'evidence' adds up all runs, and seldom needs a simulation.",
    ),
    settings,
)

computing = _together(
    click.option("--seed", "rng", default=0, help="The seed of the null clouds."),
    click.option("--n-jobs", default=-1, help="Processes to simulate in; -1 for one per core."),
    click.option("--progress/--no-progress", default=True, help="Show a bar for long simulations."),
    click.option("--scheduler", metavar="ADDRESS", help="Simulate on this Dask cluster."),
    click.option("--max-points", default=Limits.points, help="The limit on points."),
    click.option("--max-work", default=Limits.work, help="The limit on steps to count one class."),
    click.option(
        "--max-graph", default=Limits.graph, help="The limit on a class's strips and edges."
    ),
)
simulations = _together(
    click.option("--level", default=0.05, help="The probability of a false alarm."), computing
)

n_resamples = click.option("--n-resamples", default=999, help="The most null clouds to simulate.")
filaments = click.option("--filaments", default=1, help="How many curves to look for, one by one.")
length_threshold = click.option(
    "--length-threshold", type=float, help="L*: reject when L > L*, and simulate nothing."
)
test = _together(file, data, null, strips, length_threshold, filaments, n_resamples, simulations)

image_shape = click.option(
    "--shape", type=int, nargs=2, metavar="ROWS COLUMNS", help="The size of an image."
)
plot = click.option(
    "--plot", type=OutputFile(".png", ".pdf", ".svg", ".jpg"), help="Draw a picture to this file."
)
page = click.option(
    "--output", type=OutputFile(".html", ".htm"), help="Write a web page on which to explore it."
)
overwrite = click.option("--overwrite", is_flag=True, help="Replace files that exist.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


@contextmanager
def resources(
    *, scheduler: str | None, max_points: float, max_work: float, max_graph: float, **flags: Any
) -> Iterator[dict[str, Any]]:
    """Yield the Python options for the flags, with joblib on a Dask cluster if one is named."""
    options = {**flags, "limits": Limits(points=max_points, work=max_work, graph=max_graph)}
    if scheduler is None:
        yield options
        return
    from joblib import parallel_config

    distributed = require("distributed", extra="cluster")
    try:
        client = distributed.Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        if not client.nthreads():
            raise InputError(f"The Dask scheduler at {scheduler} has no workers yet.")
        with parallel_config(backend="dask"):
            yield options
