"""The null hypothesis that the user's options describe, and its simulated distribution (§4)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import InputError, Seed, listed
from multiscale_runs.engine import Limits
from multiscale_runs.families import Bands
from multiscale_runs.inputs.backgrounds import Description
from multiscale_runs.inputs.cloud import Cloud, Points
from multiscale_runs.inputs.options import Options
from multiscale_runs.inputs.rounding import make_rounding
from multiscale_runs.inputs.window import Region
from multiscale_runs.nulls.distribution import NullDistribution
from multiscale_runs.nulls.null import Effort, Null, Statistic, make_null, simulate_null
from multiscale_runs.nulls.settings import Settings


def null_distribution(
    n: int | tuple[int, int],
    *,
    statistic: Statistic | None = None,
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
    """Simulate the null distribution of a statistic: the test's own, or yours.

    This is how §3 of the paper finds its threshold L*. Null cloud i depends only on the seed, on i
    and on the options that describe the data. So two statistics with the same seed are computed on
    the same clouds. The test's own statistics are cached, and `detect` finds them there.

    Parameters
    ----------
    n : int or (int, int)
        The number of points in a cloud. For the family "image", it is (rows, columns).
    statistic : callable, optional
        Your own statistic. It takes one cloud as `NullDistribution.cloud` gives it, by default an
        (n, 2) array in the unit square. It returns one number, which is larger for a cloud that is
        more like a curve. It is never cached, and has no proven bound.
    window, family, background, equal_area, limits
        As in `analyze`. For the family "space", the window sets the number of dimensions, which is
        otherwise 3. A "smooth" or "local" background is estimated from data, so it needs
        `Result.null_distribution`.
    max_slope, count_threshold, depth, method
        As in `analyze`. They cannot be given together with `statistic`.
    bounding_box : bool, default False
        Analyse each cloud in its own bounding box. Use this for data that are analysed in theirs.
    n_resamples : int, default 999
        The number of clouds to simulate.
    rounding, rng, n_jobs, progress
        As in `detect`.

    Returns
    -------
    NullDistribution
        The simulated statistics, with their p-values and critical values.

    Raises
    ------
    InputError
        If an option cannot be used, or if `statistic` returns anything but one real number.

    Examples
    --------
    >>> null = null_distribution(64, n_resamples=99)
    >>> null.length_threshold(level=0.05)
    1

    Any function of the points can take the place of the longest run:

    >>> def near_the_diagonal(points):
    ...     return sum(abs(y - x) < 0.05 for x, y in points)
    >>> null = null_distribution(64, statistic=near_the_diagonal, n_resamples=99)
    >>> null.pvalue(30)
    0.01
    """
    options = Options.among(locals())
    if isinstance(background, str) and background in ("smooth", "local"):
        raise InputError(
            f"A {background} background comes from data. Use detect(...).null_distribution(), or "
            "give calibrate the file."
        )
    null = null_for(*options.without_data(n), options, rng)
    if statistic is not None:
        _check_own(statistic, options)
        # A function can change while its name stays the same, so it is never cached.
        null = replace(null, own_statistic=statistic, repeatable=False)
    return NullDistribution(null, simulate_null(null, Effort(n_resamples, n_jobs, progress)))


def _check_own(statistic: object, options: Options) -> None:
    """Refuse the options of our search, which the user's function would never see."""
    if not callable(statistic):
        raise InputError(f"statistic must be a function of the points, not {statistic!r:.80}.")
    of_the_search = ("max_slope", "count_threshold", "depth", "method")
    if unused := [name for name in of_the_search if name in options.changed()]:
        raise InputError(
            f"Your statistic is given the points alone, so {listed(unused)} would have no effect. "
            "Set them inside your function."
        )


def null_for_data(
    points: Points, *, n_resamples: int, rng: Seed, n_jobs: int, progress: bool, **given: object
) -> NullDistribution:
    """The null distribution that `detect` would use for some data, without testing them."""
    options = Options.among(given)
    study = Study(*options.for_data(points))
    null = null_for(study.cloud, study.settings, options, rng).facing(study.search)
    return NullDistribution(null, simulate_null(null, Effort(n_resamples, n_jobs, progress)))


def refuse_if_undecidable(study: Study, options: Options, effort: Effort) -> None:
    """Refuse a cloud that is too large for a simulation, unless its run lets the bound decide."""
    if study.method.whole and study.search.run_needed:
        bound = null_for(study.cloud, study.settings, options, rng=0).bound
        lengths = range(1, 2**study.settings.depth + 1) if bound(1) is not None else ()
        least = next((L for L in lengths if (bound(L) or 0) <= 1 / (effort.n_resamples + 1)), 0)
        study.search.refuse_if_too_large(look=least > 0, at_least=least)


def null_for(cloud: Cloud, settings: Settings, options: Options, rng: Seed) -> Null:
    """The null clouds for some data: rounded as they are, and in a bounding box if they are."""
    lattice = cloud.rounding
    if lattice is None and options.rounding is not None:
        lattice = make_rounding(options.rounding, cloud.window, cloud.names, cloud.coordinates)
    # A box that holds a catalogue too is not pinned by the data.
    pinned = cloud.window.origin == "bounding box" and settings.background.catalogue is None
    boxed = pinned or options.bounding_box
    null = make_null(settings, bounding_box=boxed, rounding=lattice, rng=rng)
    return replace(null, prepared=cloud.prepared, as_given=cloud.window.as_given)
