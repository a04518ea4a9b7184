"""`detect`: the paper's test (§3), in four steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import InputError, Seed, number, whole_number
from multiscale_runs.decision.answer import Answer
from multiscale_runs.decision.calibration import null_for, refuse_if_undecidable
from multiscale_runs.decision.further import without_filament
from multiscale_runs.decision.outcome import Outcome
from multiscale_runs.decision.report import Report
from multiscale_runs.decision.result import Result, conclude
from multiscale_runs.decision.rule import Decision, Rule, decide
from multiscale_runs.engine import Limits, Search
from multiscale_runs.estimation.scene import scenes_of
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
    options, effort = Options.among(locals()), Effort(n_resamples, n_jobs, progress)
    filaments = whole_number("filaments", filaments, 1)

    # 1. Prepare the data and the options (§2).
    study, rule = prepare(points, options, level, length_threshold, effort)

    # 2. Count the strips, link the significant ones, and take the longest run (§3, steps 1 to 3).
    statistic = search(study)

    # 3. Decide, by the statistic's null distribution or by L* (§3, step 4, and §4).
    null = null_for(study.cloud, study.settings, options, rng).facing(study.search)
    decision = decide(statistic, null, rule)

    # 4. Fit the curve (§7.2), and check what else could explain a rejection.
    return conclude(describe(study, null, rule, decision, filaments))


def prepare(
    points: Points | Frame,
    options: Options,
    level: float,
    length_threshold: float | None,
    effort: Effort,
) -> tuple[Study, Rule]:
    """Check what the user gave, map the points to the unit square, and choose J and N*."""
    level = number("level", level, 0, 1, ends="()")
    study = Study(*options.for_data(points))
    if length_threshold is not None:
        length_threshold = number("length_threshold", length_threshold, 0)
        if not study.method.whole:
            raise InputError("length_threshold is for the longest run. Give a level instead.")
    else:
        refuse_if_undecidable(study, options, effort)
    return study, Rule(level, effort, length_threshold)


def search(study: Study) -> float:
    """§3, steps 1 to 3: return the statistic, which for the paper's test is L = maxⱼ Lⱼ.

    The work is in `engine/search.py`. `Search.run` goes through the classes j. In each of them,
    `ClassSearch.run` counts the strips, builds the graph Σ(j) and takes its longest path.
    """
    every_class: Search = study.search
    return every_class.statistic


def describe(study: Study, null: Null, rule: Rule, decision: Decision, filaments: int) -> Report:
    """Give the decision its curve and its verdict, as `Outcome` says.

    If more `filaments` are wanted, take the curve out and repeat steps 2 to 4 on what is left.
    """
    outcomes = [last := Outcome(study, null, rule, decision, scenes_of(study.cloud))]
    while last.decision.reject and len(outcomes) < filaments:
        if (rest := without_filament(last.study, last.fit.clearing)) is None:
            break
        null = replace(null, settings=rest.settings, bounding_box=False).facing(rest.search)
        scenes = [last.fit.scene] if last.fit.scene else last.scenes
        outcomes.append(last := Outcome(rest, null, rule, decide(search(rest), null, rule), scenes))
    return Report(Answer(study, tuple(outcomes)))
