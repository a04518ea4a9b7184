"""`find`: every curve that stands out, for someone who has data and no wish to choose a test.

`next_curve` is the whole rule. docs/find.md says what it promises.
"""

from __future__ import annotations

import math
from dataclasses import replace

from multiscale_runs.basics import Seed, number, whole_number
from multiscale_runs.decision.checks.sign import Sign
from multiscale_runs.decision.detection import conclude
from multiscale_runs.decision.finding import Choice, Finding
from multiscale_runs.decision.result import Result
from multiscale_runs.decision.searches import Attempt, Searches
from multiscale_runs.decision.testing.decision import by_pvalue
from multiscale_runs.engine import Limits
from multiscale_runs.families import Bands
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.frame import Frame
from multiscale_runs.inputs.options import Options
from multiscale_runs.inputs.window import Region
from multiscale_runs.nulls.null import Effort

# The shares of the level that the three tests spend. They add up to 1.
AT_ONCE, UNIFORM, LOCAL = 0.2, 0.4, 0.4
MOST_OTHERS = 3  # blobs, edges and skirts that are set aside to search past them
# Without `filaments`, so that a mesh of lines does not take all day: so many curves, and in a large
# image as many as it takes to search so many pixels.
MOST_CURVES, MOST_PIXELS = 50, 6_000_000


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

    It adds up the evidence of all runs, against each strip's own surroundings and, where the rest
    of the data is even, against a uniform background. Each curve that it finds is set aside, and
    the rest is searched again, until nothing stands out or it has `filaments` curves. The chance
    that it reports a curve too many is about `level` at most.

    An image goes through `prepare_image` first, and is searched for bright and for dark curves.

    The options are those of `detect`. `family` is by default "planar"; "space" for three or more
    coordinates; and "image" for an array of 16 by 16 or more. The result is that of the first
    search, with `curves`, `labels` and `network` for all of them.

    Examples
    --------
    >>> from multiscale_runs import simulate
    >>> result = find(simulate.filament(300, "vertical", on_curve=80, rng=0))
    >>> result.verdict, len(result.curves)
    ('curve', 1)
    """
    level = number("level", level, 0, 1, ends="()")
    options = Options(window, equal_area=equal_area, compass=compass, height=height, limits=limits)
    searches = Searches.of(data, options, family, Effort(1, n_jobs, progress), rng)
    affordable = min(MOST_CURVES, math.ceil(MOST_PIXELS / searches.pixels))
    most = affordable if filaments is None else whole_number("filaments", filaments, 1)

    curves, others = every_curve(searches, level, most)
    first, *further = curves + others
    first.further = further
    first.whole = max((each.study for each in curves + others), key=lambda study: study.n)
    if filaments is None and len(curves) == most:
        first.notes.append(f"The search stopped at {most} curves. For more, set filaments.")
    return conclude(first)


def every_curve(
    searches: Searches | None, level: float, most: int
) -> tuple[list[Finding], list[Finding]]:
    """Set aside one thing after another. Returns the searches that found a curve, and the rest."""
    curves: list[Finding] = []
    others: list[Finding] = []
    while searches and len(curves) < most and len(others) <= MOST_OTHERS:
        finding = next_curve(searches, level)
        (curves if finding.verdict == "curve" else others).append(finding)
        goes_on = finding.verdict == "curve" or finding.is_no_curve
        searches = searches.without(finding) if goes_on else None
    return curves, others


def next_curve(searches: Searches, level: float) -> Finding:
    """The rule. Its shares of the level add up, whichever way the data lead it."""
    # 1. Plain evidence against the surroundings decides at once.
    if searches.can_sum:
        plain = _tested(searches.best("evidence", "local"), level, AT_ONCE, simulate=False)
        if plain.verdict == "curve" or plain.is_no_curve:
            return plain

    # 2. If nothing but a curve would explain a rejection, the uniform null decides.
    uniform = searches.best("evidence" if searches.can_sum else "heaviest", "uniform")
    if not searches.can_be_local:
        return _tested(uniform, level, UNIFORM + LOCAL)
    if not (causes := uniform.other_causes):
        return _tested(uniform, level, UNIFORM, simulate=not uniform.clumps_could_tip_it)

    # 3. Otherwise null clouds that keep the clumps do. This also finds what is too thick for 1.
    return _tested(searches.best("heaviest", "local"), level, LOCAL, because=causes[0])


def _tested(
    attempt: Attempt,
    level: float,
    share: float,
    *,
    simulate: bool = True,
    because: Sign | None = None,
) -> Finding:
    """Decide at a share of the level, with as few null clouds as can reject at that."""
    finding, own_level = attempt.finding, float(f"{level * share / attempt.among:.6g}")
    clouds = math.ceil(1 / own_level) - 1
    finding.effort = effort = replace(finding.effort, n_resamples=clouds, stop_after=1)
    statistic, simulate = finding.study.search.statistic, simulate and attempt.promising
    finding.decision = by_pvalue(statistic, finding.null, effort, own_level, simulate=simulate)
    call = attempt.call and attempt.call | {"level": own_level, "n_resamples": clouds}
    finding.choice = Choice(level, call, attempt.view, because)
    return finding
