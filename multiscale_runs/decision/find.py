"""`find`: every curve that stands out, for someone who has data and no wish to choose a test.

`every_curve` is the whole rule. docs/find.md says what it promises.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Seed, number, whole_number
from multiscale_runs.decision import cautions
from multiscale_runs.decision.answer import Answer
from multiscale_runs.decision.checks import checklist
from multiscale_runs.decision.detection import conclude
from multiscale_runs.decision.finding import Choice, Finding, Tested, traced
from multiscale_runs.decision.fitting.scene import Scene, scenes_of
from multiscale_runs.decision.result import Result
from multiscale_runs.decision.searches import View, views_of
from multiscale_runs.decision.testing.calibration import null_for
from multiscale_runs.decision.testing.decision import by_pvalue
from multiscale_runs.decision.tracing import Tracing, trace
from multiscale_runs.engine import Limits
from multiscale_runs.families import Bands
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.frame import Frame
from multiscale_runs.inputs.options import Options
from multiscale_runs.inputs.window import Region
from multiscale_runs.methods.evidence import EVIDENCE
from multiscale_runs.nulls.background import Clearing
from multiscale_runs.nulls.null import Effort, Null, progress_bar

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
    most = math.inf if filaments is None else whole_number("filaments", filaments, 1)
    options = Options(window, equal_area=equal_area, compass=compass, height=height, limits=limits)
    views, strays = views_of(data, options, family)
    rule = Rule(level, Effort(1, n_jobs, progress), rng, repeatable=strays is None)
    with progress_bar(rule.effort, desc="Tracing curves", unit=" guesses") as bar:
        answer = rule.every_curve(views, most, bar.update)
    if strays is not None:
        answer = replace(answer, strays=strays, notes=(cautions.strays(strays), *answer.notes))
    return conclude(answer)


@dataclass(frozen=True)
class Rule:
    """`repeatable` says that `detect`, given the user's data, would search the same rows."""

    level: float
    effort: Effort
    rng: Seed
    repeatable: bool

    def every_curve(self, views: list[View], most: float, tick: Callable[[], object]) -> Answer:
        """Once a view has shown a curve, no other is looked at."""
        # 1. Keep every slender curve with a plain gain. Nothing is simulated.
        tracings = {view: trace(view, self.level / len(views), tick) for view in views}
        plain = {view: self._plain(tracing) for view, tracing in tracings.items()}
        best = max(views, key=lambda view: sum(f.decision.statistic for f in _curves(plain[view])))
        views = [best] if _curves(plain[best]) else views

        # 2. What remains can only hold a faint curve. Test its best run, until none passes.
        tested: list[Finding] = []
        pixels = getattr(best.data, "residual", None)
        rounds = min(MOST_TESTS, math.ceil(MOST_PIXELS / getattr(pixels, "size", 1)))
        while rounds and len(_curves(plain[best] + tested)) < most:
            earlier = [*chain(*plain.values()), *tested]
            if not (rests := [each for view in views if (each := _rest(view, earlier))]):
                break
            rounds -= 1
            best, rest, choice = max(rests, key=lambda each: each[1].search.statistic)
            if (tracing := tracings[best]) and not tested and tracing.add_runs(rest):
                views, plain[best] = [best], self._plain(tracing)  # the run was plain after all
                continue
            scenes = [tracing.scene] if tracing else scenes_of(rest.cloud)[:1]
            tested.append(self._tested(best, rest, choice, scenes, len(views)))
            if tested[-1].verdict != "curve":
                break
            views = [best]

        every = plain[best] + tested
        curves = _curves(every)[: None if most == math.inf else int(most)]
        whole = tracing.study if (tracing := tracings[best]) else best.study(clumps=False)
        assert whole is not None
        notes = [f"The search stopped at {len(curves)} curves."] * (
            not rounds and every[-1] in curves
        )
        others = [each for each in (*chain(*plain.values()), *tested) if each.verdict != "curve"]
        return Answer(whole, (*curves, *others), tuple(notes), self.level)

    def _plain(self, tracing: Tracing | None) -> list[Finding]:
        if tracing is None or not (fits := tracing.fits()):
            return []
        null = self._null(tracing.view.against(clumps=True), tracing.study)
        return traced(tracing.study, null, replace(self.effort, n_resamples=99), self.level, fits)

    def _tested(
        self, view: View, rest: Study, choice: Choice, scenes: list[Scene], among: int
    ) -> Tested:
        """The best of several views has its share of the level. Evidence needs no simulation."""
        level, statistic = float(f"{self.level / among:.6g}"), rest.search.statistic
        options = view.against(clumps=choice.uneven)
        effort = replace(self.effort, n_resamples=math.ceil(1 / level) - 1, stop_after=1)
        null = self._null(options, rest).facing(rest.search)
        # Uniform null clouds would say nothing about data that are plainly uneven.
        fair = null.settings.background.keeps_clumps or not choice.against_uniform
        simulate = rest.method is not EVIDENCE and statistic > 0 and fair
        decision = by_pvalue(statistic, null, effort, level, simulate=simulate)

        if self.repeatable and not rest.settings.background.clearings:
            call = replace(options, bounding_box=False).changed()
            if (
                options.bounding_box
                and 0 <= min(bounds := rest.cloud.window.bounds) <= max(bounds) <= 1
            ):
                call["window"] = bounds  # or `detect` would take the unit square
            call |= {} if self.rng == 0 else {"rng": self.rng}
            choice = replace(
                choice, options=call | {"level": level, "n_resamples": effort.n_resamples}
            )
        return Tested(rest, null, effort, decision, scenes, choice)

    def _null(self, options: Options, study: Study) -> Null:
        null = null_for(study.cloud, study.settings, options, self.rng)
        return replace(null, bounding_box=False) if study.settings.background.clearings else null


def _rest(view: View, earlier: Sequence[Finding]) -> tuple[View, Study, Choice] | None:
    """The data off the earlier bands: against a uniform null, unless learned clumps beat that."""
    bands: list[Clearing] = [each.fit.clearing for each in earlier]
    if (uniform := view.study(*bands, clumps=False)) is None:
        return None
    if checklist.is_even(uniform):
        return view, uniform, Choice(None, uneven=False)
    choice = Choice(None, True, next(iter(checklist.unevenness(uniform)), None))
    return view, view.study(*bands, clumps=True) or uniform, choice


def _curves(findings: Sequence[Finding]) -> list[Finding]:
    return [each for each in findings if each.verdict == "curve"]
