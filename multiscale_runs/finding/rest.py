"""Step 3 of `find`: test the points that lie off the curves found so far."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from multiscale_runs.basics import Seed
from multiscale_runs.decision.calibration import null_for
from multiscale_runs.decision.checks import checklist, data
from multiscale_runs.decision.further import without_filament
from multiscale_runs.decision.rule import Rule, decide
from multiscale_runs.estimation.scene import Scene
from multiscale_runs.estimation.sign import Sign
from multiscale_runs.finding.views import Sought, View
from multiscale_runs.nulls.background import Clearing


@dataclass(frozen=True, eq=False)
class Rest(Sought):
    """The test of what is left of one `view`.

    `departures` are the ways in which those data are not homogeneous. `options` are those with
    which `detect` repeats the test, if it can.
    """

    departures: list[Sign]
    options: dict[str, object] | None

    def doubts_of_a_curve(self) -> list[Sign]:
        return [*data.one_level_line(self.source), *super().doubts_of_a_curve()]

    def doubts_of_no_curve(self) -> list[Sign]:
        study = self.source
        no_room = [*data.too_few(study, None), *data.one_level_line(study)]
        return [*no_room, *checklist.faults(study, self.null)]

    def is_uneven(self) -> bool:
        return bool(self.departures or data.one_level_line(self.source))

    @property
    def unevenness(self) -> list[Sign]:
        return [*self.departures, *self.doubts] if self.verdict == "uneven" else []


def rest_tested(
    views: Sequence[View], scene: Scene, bands: Sequence[Clearing], rule: Rule, rng: Seed
) -> Rest | None:
    """Test the data outside some `bands`. Return None if too little of them is left.

    The null is a uniform background, or white noise. An image that is not white noise, and gave no
    curve against it, is tested against its surroundings too. Only that finds a crack in asphalt.
    """
    rest = _tested(views, scene, bands, rule, rng, local=False)
    if rest and rest.view.is_image and rest.departures and rest.verdict != "curve":
        again = _tested(views, scene, bands, rule, rng, local=True)
        if again and (again.decision.reject or not rest.warnings):
            return replace(again, departures=rest.departures)
    return rest


def _tested(
    views: Sequence[View],
    scene: Scene,
    bands: Sequence[Clearing],
    rule: Rule,
    rng: Seed,
    *,
    local: bool,
) -> Rest | None:
    """Search each view, and decide on the one with the largest statistic.

    A simulation has the fewest null clouds that can reject, which is ⌈1 / level⌉ − 1. It stops at
    the first cloud that reaches the data's statistic, since a rejection is then impossible.
    """
    studies = {}
    for view in views:
        whole = view.local if local else view.uniform
        if rest := without_filament(whole, *bands, turn_holes=True) if bands else whole:
            studies[view] = rest
    if not studies:
        return None
    view, study = max(studies.items(), key=lambda item: item[1].search.statistic)
    statistic = study.search.statistic
    null = null_for(study.cloud, study.settings, view.options, rng).facing(study.search)
    null = replace(null, bounding_box=False) if bands else null

    # Uniform null clouds tell nothing new about data that are plainly not uniform. Those of the
    # evidence add little to its bound, and are worth their time only where they can be cached.
    departures = checklist.departures(study)
    worthwhile = not departures and not (study.method.e_value and (bands or local))
    effort = replace(rule.effort, n_resamples=math.ceil(1 / rule.level) - 1, stop_after=1)
    rule = replace(rule, effort=effort, may_simulate=statistic > 0 and worthwhile)
    decision = decide(statistic, null, rule)
    options = None if bands else view.options_of_detect(local, rule, rng)
    return Rest(study, null, rule, decision, [scene], view, departures, options)
