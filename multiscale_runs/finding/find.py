"""`find`: every curve that stands out, with no test for the user to choose.

The rule has three steps: prepare, trace, and test the rest. docs/find.md says what it promises.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from multiscale_runs.basics import Seed, number, whole_number
from multiscale_runs.decision import cautions
from multiscale_runs.decision.answer import Answer
from multiscale_runs.decision.result import Result, conclude
from multiscale_runs.decision.rule import Rule
from multiscale_runs.engine import Limits
from multiscale_runs.families import Bands
from multiscale_runs.finding.report import FindReport
from multiscale_runs.finding.rest import rest_tested
from multiscale_runs.finding.tracing import traced
from multiscale_runs.finding.views import Sought, View, views_of
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.frame import Frame
from multiscale_runs.inputs.options import Options
from multiscale_runs.inputs.window import Region
from multiscale_runs.nulls.null import Effort, progress_bar

# These bound the time that a mesh of faint lines can take.
MOST_TESTS = 50  # the most rounds of step 3
MOST_ROWS = 6_000_000  # step 3 also stops once its rounds total this many points or pixels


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

    First it fits a model of curves among clumps, and keeps each slender curve whose Bayes factor is
    above 1 / `level`. Then it tests the remaining points for a faint curve, with the paper's
    strips. Among uniform points or round clumps, the probability that it reports a curve too many
    is at most about `level`. Oval clumps are often taken for short curves. docs/find.md gives the
    rule in full.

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
    rule = Rule(level, Effort(99, n_jobs, progress))

    # 1. Prepare. Set stray rows aside, and spread tied coordinates over the gaps between them.
    views, strays = views_of(data, options, family)
    with progress_bar(rule.effort, desc="Tracing curves", unit=" trials") as bar:
        answer = every_curve(views, rule, most, rng, bar.update)
    if strays is not None:
        answer = replace(answer, set_aside=strays, notes=(cautions.strays(strays), *answer.notes))
    return conclude(FindReport(answer, level))


def every_curve(
    views: list[View], rule: Rule, most: int | None, rng: Seed, tick: Callable[[], object]
) -> Answer:
    """Take steps 2 and 3 of the rule, and report at `most` that many curves.

    Points have one view. An image has a bright and a dark view in each colour, and each gets an
    equal part of the level (Bonferroni). Once some views have shown a curve, step 3 keeps to them.
    """

    def shared_by(views: list[View]) -> Rule:
        return replace(rule, level=float(f"{rule.level / len(views):.6g}"))

    # 2. Trace. Keep each curve whose Bayes factor is above 1 / level, and which `is_curve`.
    scene, strong = traced(views, shared_by(views), rng, tick)

    # 3. Test the rest, which can hold only faint curves, until a test gives none.
    outcomes: list[Sought] = [*strong]
    rounds, notes = min(MOST_TESTS, math.ceil(MOST_ROWS / views[0].whole.n)), []
    while len(found := [o for o in outcomes if o.verdict == "curve"]) < (most or math.inf):
        if len(outcomes) - len(strong) == rounds:
            notes.append(f"The search stopped at {len(found)} curves, and there may be more.")
            break
        among = list(dict.fromkeys(each.view for each in found)) or views
        bands = [each.fit.clearing for each in outcomes]
        if (rest := rest_tested(among, scene, bands, shared_by(among), rng)) is None:
            break
        outcomes.append(rest)
        if rest.verdict != "curve":
            break

    others = [each for each in outcomes if each.verdict != "curve"]
    others.sort(key=lambda each: not each.warnings)
    return Answer((found + others)[0].view.whole, (*found[:most], *others), tuple(notes))
