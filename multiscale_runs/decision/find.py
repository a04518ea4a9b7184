"""`find`: every curve that stands out, for someone who has data and no wish to choose a test.

`every_curve` is the whole rule. docs/find.md says what it promises.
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

# So that a mesh of faint lines does not take all day, step 2 is taken so many times at most; and
# in a large image, as often as it takes to search so many pixels.
MOST_TESTS, MOST_PIXELS = 50, 6_000_000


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

    It fits one model of curves among clumps, and keeps each slender curve whose Bayes factor is
    above 1 / `level`. Then it tests the rest for a faint curve, by the evidence of all runs. The
    chance that it reports a curve too many is about `level` at most.

    An image goes through `prepare_image` first, and is searched for bright and for dark curves.

    The options are those of `detect`. `family` is by default "planar"; "space" for three or more
    coordinates; and "image" for an array of 16 by 16 or more. Without a `window` it takes the
    bounding box of the points, less any that stray far from the rest. `filaments` is the most
    curves to report. The result is that of the first curve, with `curves`, `labels` and `network`
    for all of them.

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
    with progress_bar(effort, desc="Tracing curves", unit=" guesses") as bar:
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
    """Points have one view. Those of an image share the level, until one of them shows a curve."""
    # 1. Keep every slender curve with a plain gain. Nothing is simulated.
    tracings = {view: trace(view, level / len(views), tick) for view in views}
    traced = {view: tracings[view].findings(level, effort, rng) for view in views}
    best = max(views, key=lambda view: sum(each.fit.log_bf for each in _curves(traced[view])))

    # 2. What remains can only hold a faint curve. Test its best run, until none passes.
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
        if rounds and not tested and tracing.add_runs(rest.study):  # a run was plain after all
            traced[best] = tracing.findings(level, effort, rng)
            continue
        tested.append(rest.tested(float(f"{level / len(views):.6g}"), tracing.scene, effort, rng))
        if tested[-1].verdict != "curve":
            break

    others = [each for each in chain(*traced.values(), tested) if each.verdict != "curve"]
    return Answer(tracings[best].study, (*found[:most], *others), tuple(notes), level)


def _curves(findings: Iterable[Finding]) -> list[Finding]:
    return [each for each in findings if each.verdict == "curve"]
