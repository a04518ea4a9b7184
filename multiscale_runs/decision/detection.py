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

    Parameters
    ----------
    points, window, max_slope, count_threshold, depth, family, method
        As for `analyze`.
    background, equal_area, dark, compass, height, limits
        As for `analyze`.
    rounding
        The step to which the coordinates were rounded, or one for x and one for y. The null clouds
        are rounded likewise. The method "evidence" spreads the points over their steps instead.
    level
        Reject when the p-value is at most this.
    length_threshold
        L*. If given, reject when L > L*, as the paper does, and simulate nothing.
    filaments
        How many to look for. After each rejection, the band round the curve is taken out of the
        data and of the null clouds, and the rest is tested. See `Result.further`.
    n_resamples
        The most null clouds to simulate. None are needed if the proven bound on the p-value is at
        most 1/(`n_resamples` + 1), and few if the p-value is large. With the method "evidence",
        a bound of at most `level` is enough.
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
