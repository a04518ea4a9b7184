"""`detect`: one test, as the options say."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import DataWarning, InputError, Seed, number, whole_number
from multiscale_runs.decision import cautions, report
from multiscale_runs.decision.answer import Answer
from multiscale_runs.decision.checks.whiteness import missing_pixels
from multiscale_runs.decision.finding import Tested
from multiscale_runs.decision.fitting.scene import Scene, scenes_of
from multiscale_runs.decision.further import without_filament
from multiscale_runs.decision.result import Result, as_result
from multiscale_runs.decision.testing.calibration import null_for
from multiscale_runs.decision.testing.decision import by_length, by_pvalue
from multiscale_runs.engine import Limits
from multiscale_runs.families import Bands
from multiscale_runs.inputs.backgrounds import Description
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.frame import Frame
from multiscale_runs.inputs.options import Options
from multiscale_runs.inputs.window import Region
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

    With the default options, the statistic is the paper's (§3): the length L of the longest run of
    significant strips. Its p-value comes from a proven bound, or else from simulated null clouds.

    Parameters
    ----------
    points : array, DataFrame or Frame
        As in `analyze`.
    window, count_threshold, depth, height, limits : optional
        As in `analyze`.
    max_slope : float, default 2
        As in `analyze`.
    family : str or subclass of `families.Bands`, default "graph"
        As in `analyze`.
    method : str, default "longest"
        As in `analyze`.
    background : str, callable, array or DataFrame, default "uniform"
        As in `analyze`.
    equal_area, dark, compass : bool, default False
        As in `analyze`.
    rounding : float or sequence of float, optional
        The step to which the coordinates were rounded, or ``(x step, y step)``. The null clouds are
        rounded likewise. The method "evidence" spreads the points over their steps instead.
    level : float, default 0.05
        The null hypothesis is rejected when the p-value is at most this.
    length_threshold : float, optional
        The paper's L*. If it is given, the test rejects when L > L*, and simulates nothing. It is
        only for the method "longest".
    filaments : int, default 1
        The most curves to look for, one after another. After each rejection, a band round the
        curve is taken out of the data and of the null clouds, and the rest is tested. The later
        results are in `Result.further`.
    n_resamples : int, default 999
        The most null clouds to simulate. None are needed if the proven bound on the p-value is at
        most 1 / (`n_resamples` + 1), and few if the p-value is large. With the method "evidence",
        a bound of at most `level` is enough.
    rng : int, numpy.random.Generator or None, default 0
        The seed of the null clouds. With an integer they are repeatable, and their statistics are
        cached on disk. With a generator nothing is cached. None draws afresh, and caches nothing.
    n_jobs : int, default 1
        The number of processes that simulate, or -1 for one per core. It never changes the result.
    progress : bool, default True
        Whether to show a progress bar on stderr, once the work has taken two seconds.

    Returns
    -------
    Result
        The decision, the p-value, the best run and the curve that is fitted to it.

    Raises
    ------
    InputError
        If the data or an option cannot be used. The message says what to do.
    LimitError
        If the job is larger than `limits` allows.

    Warns
    -----
    DataWarning
        For each reason not to take the result at face value.

    See Also
    --------
    analyze : The strips, graphs and runs, without a decision.
    find : Every curve in the data, with no test to choose.

    References
    ----------
    Arias-Castro, Donoho and Huo (2006). Adaptive multiscale detection of filamentary structures in
    a background of uniform random points. Annals of Statistics 34, 326–349.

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

    def tested(study: Study, null: Null, scenes: list[Scene]) -> Tested:
        """§3, step 4: decide, by a p-value or by L*."""
        statistic, null = study.search.statistic, null.facing(study.search)
        if length_threshold is None:
            decision = by_pvalue(statistic, null, effort, level)
        else:
            decision = by_length(statistic, null, length_threshold)
        return Tested(study, null, effort, decision, scenes)

    null = null_for(study.cloud, study.settings, options, rng)
    findings = [last := tested(study, null, scenes_of(study.cloud))]
    while last.decision.reject and len(findings) < filaments:
        if (rest := without_filament(last.study, last.fit.clearing)) is None:
            break
        null = replace(findings[0].null, settings=rest.settings, bounding_box=False)
        findings.append(
            last := tested(rest, null, [last.fit.scene] if last.fit.scene else last.scenes)
        )
    return conclude(Answer(study, tuple(findings)))


def conclude(answer: Answer) -> Result:
    """Add the notes about the data, and issue the warnings."""
    study = answer.study
    missing = (cautions.worded(sign, study) for sign in missing_pixels(study))
    answer = replace(answer, notes=(*answer.notes, *study.cloud.notes, *missing))
    for text in report.all_warnings(answer):
        warnings.warn(text, DataWarning, stacklevel=3)
    already_issued = study.cloud.rows.attrs.get("warnings", [])  # by `read_points`
    return as_result(replace(answer, notes=(*answer.notes, *already_issued)))
