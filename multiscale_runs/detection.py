"""§3, step 4: the decision."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace

from multiscale_runs.analysis import Analysis, analyze
from multiscale_runs.backgrounds.models import Description
from multiscale_runs.backgrounds.rounding import make_rounding
from multiscale_runs.calibration.distribution import monte_carlo_pvalue
from multiscale_runs.calibration.null import Effort, Null, make_null
from multiscale_runs.checks import DataWarning, InputError, Seed, number, whole_number
from multiscale_runs.families import Bands
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.limits import Limits
from multiscale_runs.inputs.window import Region
from multiscale_runs.outcome import report
from multiscale_runs.outcome.diagnostics import diagnose_cloud, diagnose_run
from multiscale_runs.outcome.further import without_filament
from multiscale_runs.result import PvalueMethod, Result


def detect(
    points: Points,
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
    level: float = 0.05,
    length_threshold: float | None = None,
    filaments: int = 1,
    n_resamples: int = 999,
    rng: Seed = 0,
    n_jobs: int = 1,
    progress: bool = True,
) -> Result:
    """Test whether a cloud is uniform, against the alternative that some points lie on a curve.

    Parameters
    ----------
    points, window, max_slope, count_threshold, depth, family, method
        As for `analyze`.
    background, equal_area, limits
        As for `analyze`.
    rounding
        The step to which the coordinates were rounded, or one for x and one for y. The null clouds
        are rounded likewise.
    level
        Reject when the p-value is at most this.
    length_threshold
        L*. If given, reject when L > L*, as the paper does, and simulate nothing.
    filaments
        How many to look for. After each rejection, the band round the curve is taken out of the
        data and of the null clouds, and the rest is tested. See `Result.further`.
    n_resamples
        The most null clouds to simulate. None are needed if the proven bound on the p-value is at
        most 1/(`n_resamples` + 1), and few if the p-value is large.
    rng
        The seed of the null clouds. With a whole number they are repeatable, and cached on disk.
        With a NumPy generator or None they are not cached.
    n_jobs
        Processes to simulate in; -1 for one per core. It never changes the result.
    progress
        Whether long simulations show a progress bar on stderr.

    Examples
    --------
    >>> from multiscale_runs import simulate
    >>> result = detect(simulate.filament(1024, "line", on_curve=100, rng=0))
    >>> result.reject, result.pvalue_method
    (True, 'bound')
    >>> detect(simulate.uniform(1024, rng=0), length_threshold=3).reject
    False
    """
    level = number("level", level, 0, 1, ends="()")
    if length_threshold is not None:
        length_threshold = number("length_threshold", length_threshold, 0)
        if method == "heaviest":
            raise InputError("length_threshold is for the longest run. Give a level instead.")
    filaments = whole_number("filaments", filaments, 1)
    effort = Effort(n_resamples, n_jobs, progress)
    analysis = analyze(
        points,
        window=window,
        max_slope=max_slope,
        count_threshold=count_threshold,
        depth=depth,
        family=family,
        method=method,
        background=background,
        equal_area=equal_area,
        limits=limits,
    )
    null = _null_for(analysis, rounding, rng)
    analysis.statistic  # noqa: B018 (any refusal comes before the diagnosis)
    cautions = diagnose_cloud(analysis, null.rounding, length_threshold)
    results = [_decide(analysis, null, effort, level, length_threshold, cautions)]
    while results[-1].reject and len(results) < filaments:
        if (rest := without_filament(results[-1])) is None:
            break
        null = replace(null, settings=rest._settings, bounding_box=False)
        results.append(_decide(rest, null, effort, level, length_threshold, cautions))

    for caution in dict.fromkeys(caution for result in results for caution in result.warnings):
        warnings.warn(caution, DataWarning, stacklevel=2)
    first = results[0]  # completed in place: a copy would have to fit its curve again
    first.warnings[:0] = analysis._cloud.rows.attrs.get("warnings", [])  # issued by `read_points`
    first.further.extend(results[1:])
    return first


def _decide(
    analysis: Analysis,
    null: Null,
    effort: Effort,
    level: float,
    length_threshold: float | None,
    cautions: list[str],
) -> Result:
    statistic, least_pvalue = analysis.statistic, 1 / (effort.n_resamples + 1)
    bound = null.bound(statistic)
    pvalue: float | None = None
    method: PvalueMethod | None = None
    simulated = 0
    if length_threshold is not None:
        reject = statistic > length_threshold
    else:
        if bound is not None and bound <= least_pvalue:
            pvalue, method = bound, "bound"
        else:
            (pvalue, simulated), method = monte_carlo_pvalue(statistic, null, effort), "monte_carlo"
        reject = pvalue <= level
        if not reject and level < least_pvalue:
            cautions = [*cautions, report.out_of_reach(level, effort.n_resamples)]

    cautions = cautions + (diagnose_run(analysis) if reject else [])
    return Result(
        statistic=statistic,
        pvalue=pvalue,
        pvalue_bound=bound,
        pvalue_method=method,
        n_simulated=simulated,
        level=level if length_threshold is None else None,
        length_threshold=length_threshold,
        reject=reject,
        run=analysis._table(analysis.longest_run()),
        warnings=cautions,
        further=[],
        analysis=analysis,
        _doubtful=bool(cautions),
        _null=null,
        _effort=effort,
    )


def _null_for(analysis: Analysis, rounding: float | Sequence[float] | None, rng: Seed) -> Null:
    cloud, settings = analysis._cloud, analysis._settings
    settings.family.refuse(rounding=rounding)
    lattice = None
    if rounding is not None:
        lattice = make_rounding(rounding, cloud.window, cloud.names, cloud.coordinates)
    # A box that holds a catalogue too is not pinned by the data.
    fitted = cloud.window.origin == "bounding box" and settings.background.catalogue is None
    return make_null(settings, bounding_box=fitted, rounding=lattice, rng=rng)
