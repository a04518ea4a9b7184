"""`find`: every curve that stands out, with no test for the user to choose.

`every_curve` is the rule. docs/find.md states it with its formulas, and says what it promises.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain

from multiscale_runs.basics import Seed, number, whole_number
from multiscale_runs.decision import cautions
from multiscale_runs.decision.answer import Answer
from multiscale_runs.decision.detection import conclude
from multiscale_runs.decision.finding import Finding
from multiscale_runs.decision.rest import rest_of
from multiscale_runs.decision.result import Result
from multiscale_runs.decision.searches import View, views_of
from multiscale_runs.decision.tracing import trace
from multiscale_runs.engine import Limits
from multiscale_runs.families import Bands
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.frame import Frame
from multiscale_runs.inputs.options import Options
from multiscale_runs.inputs.window import Region
from multiscale_runs.nulls.null import Effort, progress_bar

# These bound the time that a mesh of faint lines can take.
MOST_TESTS = 50  # the most rounds of step 2
MOST_PIXELS = 6_000_000  # in an image, step 2 also stops once its rounds total this many pixels


def find(
    data: Points | Frame,
    *,
    window: Region | None = None,
    equal_area: bool = False,
    family: str | type[Bands] | None = None,
    compass: bool = False,
    height: str | int | None = None,
    level: float = 0.05,
    filaments: int | None = None,
    limits: Limits | None = None,
    rng: Seed = 0,
    n_jobs: int = 1,
    progress: bool = True,
) -> Result:
    """Find every curve that stands out, of any direction and thickness, open or closed.

    First it fits a model of curves among clumps, and keeps each elongated curve whose Bayes factor
    is above 1 / `level`. Then it tests the remaining points for a faint curve, with the paper's
    strips. The probability that it reports a curve too many is at most about `level`. docs/find.md
    gives the rule in full.

    Parameters
    ----------
    data : array, DataFrame or Frame
        Points or an image, as in `analyze`. An image goes through `prepare_image` unless it is a
        `Frame` already. It is searched both for bright and for dark curves.
    window : tuple or shapely polygon, optional
        The observed region, as in `analyze`. By default it is the bounding box of the points. A few
        rows that lie far outside the box of the others are then set aside, with a warning.
    equal_area : bool, default False
        As in `analyze`.
    family : str or subclass of `families.Bands`, optional
        The kind of strips, as in `analyze`. By default it is "planar" for points in the plane,
        "space" for three or more coordinates, "surface" if `height` is given, and "image" for an
        array of 16 by 16 or more.
    compass : bool, default False
        As in `analyze`.
    height : str or int, optional
        As in `analyze`.
    level : float, default 0.05
        The significance level, between 0 and 1.
    filaments : int, optional
        The most curves to report. By default all are reported.
    limits : Limits, optional
        As in `analyze`.
    rng : int, numpy.random.Generator or None, default 0
        The seed of any null clouds, as in `detect`. The fit of the model does not depend on it.
    n_jobs : int, default 1
        As in `detect`.
    progress : bool, default True
        As in `detect`.

    Returns
    -------
    Result
        Its `curves`, `labels` and `network` describe all the curves. Its other members describe
        the first curve, or the first search if there is no curve.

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
    detect : One test, with options that you choose.

    Examples
    --------
    >>> from multiscale_runs import simulate
    >>> result = find(simulate.filament(300, "vertical", on_curve=80, rng=0))
    >>> result.verdict, len(result.curves)
    ('curve', 1)
    """
    level = number("level", level, 0, 1, ends="()")
    most = None if filaments is None else whole_number("filaments", filaments, 1)
    options = Options(window, equal_area=equal_area, compass=compass, height=height, limits=limits)
    (views, strays), effort = views_of(data, options, family), Effort(99, n_jobs, progress)
    with progress_bar(effort, desc="Tracing curves", unit=" trials") as bar:
        answer = every_curve(views, level, most, effort, rng, bar.update)
    if strays is not None:
        answer = replace(answer, strays=strays, notes=(cautions.strays(strays), *answer.notes))
    return conclude(answer)


def every_curve(
    views: list[View],
    level: float,
    most: int | None,
    effort: Effort,
    rng: Seed,
    tick: Callable[[], object],
) -> Answer:
    """Apply the rule of docs/find.md, and report at `most` that many curves.

    Points have one view. An image has a bright and a dark view in each colour, and each gets an
    equal part of the level (Bonferroni). Once a view has shown a curve, step 2 tests only that
    view, at the whole level.
    """
    # Step 1. Keep every elongated curve with a significant Bayes factor. Nothing is simulated.
    tracings = {view: trace(view, level / len(views), tick) for view in views}
    traced = {view: tracings[view].findings(level, effort, rng) for view in views}
    best = max(views, key=lambda view: sum(each.fit.log_bf for each in _curves(traced[view])))

    # Step 2. The remaining points can hold only faint curves. Test them until a test gives none.
    tested: list[Finding] = []
    rounds, notes = min(MOST_TESTS, math.ceil(MOST_PIXELS / best.pixels)), []
    while len(found := _curves(traced[best] + tested)) < (most or math.inf):
        if (rounds := rounds - 1) < 0:
            notes.append(f"The search stopped at {len(found)} curves, and there may be more.")
            break
        views, earlier = [best] if found else views, [*chain(*traced.values()), *tested]
        if not (rests := [each for view in views if (each := rest_of(view, earlier))]):
            break
        rest = max(rests, key=lambda each: each.study.search.statistic)
        best, tracing = rest.view, tracings[rest.view]
        # Before the first test, the best runs serve as further initial curves for step 1.
        if rounds and not tested and tracing.add_runs(rest.study):
            traced[best] = tracing.findings(level, effort, rng)
            continue
        tested.append(rest.tested(float(f"{level / len(views):.6g}"), tracing.scene, effort, rng))
        if tested[-1].verdict != "curve":
            break

    others = [each for each in chain(*traced.values(), tested) if each.verdict != "curve"]
    return Answer(tracings[best].study, (*found[:most], *others), tuple(notes), level)


def _curves(findings: Iterable[Finding]) -> list[Finding]:
    return [each for each in findings if each.verdict == "curve"]
