"""Step 2 of `find`: the test of the points that lie off the curves so far."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Seed
from multiscale_runs.decision.checks import checklist
from multiscale_runs.decision.finding import Choice, Finding, Tested
from multiscale_runs.decision.fitting.scene import Scene
from multiscale_runs.decision.searches import View
from multiscale_runs.decision.testing.calibration import null_for
from multiscale_runs.decision.testing.decision import by_pvalue
from multiscale_runs.nulls.null import Effort


@dataclass(frozen=True, eq=False)
class Rest:
    """The search of one view without some bands, and why it has the background that it has."""

    view: View
    study: Study
    choice: Choice

    def tested(self, level: float, scene: Scene, effort: Effort, rng: Seed) -> Tested:
        """By a bound, or else by as few null clouds as can reject."""
        study, choice, statistic = self.study, self.choice, self.study.search.statistic
        effort = replace(effort, n_resamples=math.ceil(1 / level) - 1, stop_after=1)
        options = self.view.against(clumps=choice.uneven)
        null = null_for(study.cloud, study.settings, options, rng).facing(study.search)
        if study.settings.background.clearings:
            null = replace(null, bounding_box=False)
        elif self.view.has_every_row:
            more = {"level": level, "n_resamples": effort.n_resamples}
            choice = replace(choice, options=self._options(rng) | more)

        # Uniform null clouds would say nothing about data that are plainly uneven.
        fair = null.settings.background.keeps_clumps or not choice.against_uniform
        # The bound on evidence is loose, but its simulation is slow unless it can be cached.
        cached = not choice.uneven and not study.settings.background.clearings
        simulate = statistic > 0 and fair and (cached or not study.method.e_value)
        decision = by_pvalue(statistic, null, effort, level, simulate=simulate)
        return Tested(study, null, effort, decision, [scene], choice)

    def _options(self, rng: Seed) -> dict[str, object]:
        """Those that make `detect` search the same. It would take the unit square if it could."""
        options, bounds = (
            self.view.against(clumps=self.choice.uneven),
            self.study.cloud.window.bounds,
        )
        if options.bounding_box and min(bounds) >= 0 and max(bounds) <= 1:
            options = replace(options, window=bounds)
        return replace(options, bounding_box=False).changed() | ({} if rng == 0 else {"rng": rng})


def rest_of(view: View, earlier: Sequence[Finding]) -> Rest | None:
    """Against a uniform background, unless learned clumps beat that. None if little is left."""
    bands = [each.fit.clearing for each in earlier]
    if (uniform := view.study(*bands, clumps=False)) is None:
        return None
    if checklist.is_uniform(uniform):
        return Rest(view, uniform, Choice(uneven=False))
    choice = Choice(uneven=True, against_uniform=next(iter(checklist.departures(uniform)), None))
    return Rest(view, view.study(*bands, clumps=True) or uniform, choice)
