"""The null hypothesis that the user's options describe, and its simulated law (§4)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import InputError, Seed
from multiscale_runs.engine import Limits
from multiscale_runs.families import Bands
from multiscale_runs.inputs.backgrounds import Description
from multiscale_runs.inputs.cloud import Cloud, Points
from multiscale_runs.inputs.options import Options
from multiscale_runs.inputs.rounding import make_rounding
from multiscale_runs.inputs.window import Region
from multiscale_runs.nulls.distribution import NullDistribution
from multiscale_runs.nulls.null import Effort, Null, make_null, simulate_null
from multiscale_runs.nulls.settings import Settings


def null_distribution(
    n: int | tuple[int, int],
    *,
    window: Region | None = None,
    max_slope: float = 2.0,
    count_threshold: int | None = None,
    depth: int | None = None,
    family: str | type[Bands] = "graph",
    method: str = "longest",
    background: Description = "uniform",
    equal_area: bool = False,
    limits: Limits | None = None,
    rounding: float | Sequence[float] | None = None,
    bounding_box: bool = False,
    n_resamples: int = 999,
    rng: Seed = 0,
    n_jobs: int = 1,
    progress: bool = True,
) -> NullDistribution:
    """Simulate the statistic on `n_resamples` null clouds of n points.

    The options are those of `detect`, which finds these simulations in the cache afterwards.
    With `bounding_box`, each cloud is analysed in its own bounding box. A "smooth" or "local"
    background needs data: use `Result.null_distribution`. For the family "image", n is (rows,
    columns); for "space", the window sets the number of dimensions, which is otherwise 3.

    Examples
    --------
    >>> null = null_distribution(64, n_resamples=99)
    >>> int(null.table()["clouds"].sum())
    99
    >>> null.length_threshold(level=0.05)
    1
    """
    options = Options.among(locals())
    if isinstance(background, str) and background in ("smooth", "local"):
        raise InputError(
            f"A {background} background comes from data. Use detect(...).null_distribution(), or "
            "give calibrate the file."
        )
    null = null_for(*options.without_data(n), options, rng)
    return NullDistribution(null, simulate_null(null, Effort(n_resamples, n_jobs, progress)))


def null_for_data(
    points: Points, *, n_resamples: int, rng: Seed, n_jobs: int, progress: bool, **given: object
) -> NullDistribution:
    """The law that `detect` would use for some data, without testing them."""
    options = Options.among(given)
    study = Study(*options.for_data(points))
    null = null_for(study.cloud, study.settings, options, rng).facing(study.search)
    return NullDistribution(null, simulate_null(null, Effort(n_resamples, n_jobs, progress)))


def null_for(cloud: Cloud, settings: Settings, options: Options, rng: Seed) -> Null:
    """The null clouds for some data: rounded as they are, and in a bounding box if they are."""
    lattice = cloud.rounding
    if lattice is None and options.rounding is not None:
        lattice = make_rounding(options.rounding, cloud.window, cloud.names, cloud.coordinates)
    # A box that holds a catalogue too is not pinned by the data.
    pinned = cloud.window.origin == "bounding box" and settings.background.catalogue is None
    boxed = pinned or options.bounding_box
    null = make_null(settings, bounding_box=boxed, rounding=lattice, rng=rng)
    return replace(null, prepared=cloud.prepared)
