"""§3, step 4: the decision."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import DataWarning, InputError, Seed, number, whole_number
from multiscale_runs.decision.calibration import null_for
from multiscale_runs.decision.candidate import Candidate
from multiscale_runs.decision.diagnostics import diagnose
from multiscale_runs.decision.finding import Decision, Finding, PvalueMethod
from multiscale_runs.decision.further import without_filament
from multiscale_runs.decision.result import Result, as_result
from multiscale_runs.decision.whiteness import missing_pixels
from multiscale_runs.engine import Limits
from multiscale_runs.families import Bands
from multiscale_runs.inputs.backgrounds import Description
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.frame import Frame
from multiscale_runs.inputs.options import Options
from multiscale_runs.inputs.window import Region
from multiscale_runs.methods.evidence import EVIDENCE
from multiscale_runs.nulls.bound import markov_bound
from multiscale_runs.nulls.distribution import (
    COPIES,
    measured_bound,
    monte_carlo_pvalue,
    out_of_reach,
)
from multiscale_runs.nulls.null import Effort, Null


def detect(
    points: Points | Frame,
    *,
    window: Region | None = None,
    max_slope: float = 2.0,
    count_threshold: int | None = None,
    depth: int | None = None,
    family: str | type[Bands] = "graph",
    method: str = "longest",
    background: Description = "uniform",
    equal_area: bool = False,
    dark: bool = False,
    compass: bool = False,
    height: str | int | None = None,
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
    background, equal_area, dark, compass, height, limits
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
    options = Options.among(locals())
    level = number("level", level, 0, 1, ends="()")
    filaments = whole_number("filaments", filaments, 1)
    effort = Effort(n_resamples, n_jobs, progress)
    study = Study(*options.for_data(points))
    if length_threshold is not None:
        length_threshold = number("length_threshold", length_threshold, 0)
        if not study.method.whole:
            raise InputError("length_threshold is for the longest run. Give a level instead.")
    null = null_for(study.cloud, study.settings, options, rng)
    return conclude(examine(Candidate(study), null, effort, level, length_threshold), filaments)


def examine(
    candidate: Candidate,
    null: Null,
    effort: Effort,
    level: float,
    length_threshold: float | None = None,
) -> Finding:
    """Decide, and look for anything but a curve that would explain the decision."""
    study, null = candidate.study, null.facing(candidate.study.search)
    decision = decide(study.search.statistic, null, effort, level, length_threshold)
    finding = Finding(candidate, null, effort, decision)
    finding.doubts = diagnose(finding)
    if not decision.reject and decision.level and level < 1 / (effort.n_resamples + 1):
        finding.doubts.append(out_of_reach(level, effort.n_resamples))
    if study.settings.background.keeps_clumps and not decision.reject:
        finding.uneven = bool(candidate.uneven_whole)
    return finding


def conclude(first: Finding, filaments: int) -> Result:
    """Look for any further filaments by the same test, and issue the warnings."""
    last, rule = first, (first.decision.level or 0, first.decision.length_threshold)
    while last.decision.reject and 1 + len(first.further) < filaments:
        if (rest := without_filament(last.study, last.fit.clearing)) is None:
            break
        null = replace(first.null, settings=rest.settings, bounding_box=False)
        last = examine(Candidate(rest), null, first.effort, *rule)
        first.further.append(last)

    first.notes += [*first.study.cloud.notes, *missing_pixels(first.study)]
    for text in dict.fromkeys(text for each in (first, *first.further) for text in each.warnings):
        warnings.warn(text, DataWarning, stacklevel=3)
    first.notes += first.study.cloud.rows.attrs.get("warnings", [])  # issued by `read_points`
    return as_result(first)


def decide(
    statistic: float, null: Null, effort: Effort, level: float, length_threshold: float | None
) -> Decision:
    """By L* if there is one; else by the proven bound if no simulation could do better."""
    bound = null.bound(statistic)
    decision = partial(
        Decision, statistic=statistic, pvalue_bound=bound, length_threshold=length_threshold
    )
    if length_threshold is not None:
        reject = statistic > length_threshold
        return decision(pvalue=None, pvalue_method=None, n_simulated=0, level=None, reject=reject)
    summed, local = null.settings.method is EVIDENCE, null.settings.background.keeps_clumps
    # The bound on evidence is near the p-value. The others are loose, and a simulation is finer.
    enough = level if summed else 1 / (effort.n_resamples + 1)
    method: PvalueMethod
    if bound is not None and bound <= enough:
        pvalue, used, method = bound, 0, "bound"
    elif (
        summed
        and local
        and markov_bound(statistic) <= level
        and (measured := measured_bound(statistic, null, effort)) <= level
    ):
        pvalue, used, method = measured, COPIES, "measured_bound"
    else:
        (pvalue, used), method = monte_carlo_pvalue(statistic, null, effort), "monte_carlo"
    reject = pvalue <= level
    return decision(
        pvalue=pvalue, pvalue_method=method, n_simulated=used, level=level, reject=reject
    )
