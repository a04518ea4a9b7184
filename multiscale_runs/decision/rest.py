"""Step 2 of `find`: test the points that lie off the curves found so far."""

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
    """The search of the remaining points of one view, and the reason for its null (`choice`)."""

    view: View
    study: Study
    choice: Choice

    def tested(self, level: float, scene: Scene, effort: Effort, rng: Seed) -> Tested:
        """Test the statistic by a bound, or else by the fewest null clouds that can reject.

        That number is ⌈1 / level⌉ − 1. The simulation stops at the first cloud that reaches the
        data's statistic, since a rejection is then impossible.
        """
        study, choice, statistic = self.study, self.choice, self.study.search.statistic
        effort = replace(effort, n_resamples=math.ceil(1 / level) - 1, stop_after=1)
        options = self.view.against(clumps=choice.nonuniform)
        null = null_for(study.cloud, study.settings, options, rng).facing(study.search)
        if study.settings.background.clearings:
            null = replace(null, bounding_box=False)
        elif self.view.has_every_row:
            more = {"level": level, "n_resamples": effort.n_resamples}
            choice = replace(choice, options=self._options(rng) | more)

        # Uniform null clouds are no fair comparison for data that are significantly non-uniform.
        fair = null.settings.background.keeps_clumps or not choice.against_uniform
        # Simulating the evidence gives more power than its bound, but is slow unless it is cached.
        cached = not choice.nonuniform and not study.settings.background.clearings
        simulate = statistic > 0 and fair and (cached or not study.method.e_value)
        decision = by_pvalue(statistic, null, effort, level, simulate=simulate)
        return Tested(study, null, effort, decision, [scene], choice)

    def _options(self, rng: Seed) -> dict[str, object]:
        """The options with which `detect` repeats this search.

        Where the points lie in the unit square, `detect` would take that square as the window. So
        the bounding box is then stated.
        """
        options = self.view.against(clumps=self.choice.nonuniform)
        bounds = self.study.cloud.window.bounds
        if options.bounding_box and min(bounds) >= 0 and max(bounds) <= 1:
            options = replace(options, window=bounds)
        return replace(options, bounding_box=False).changed() | ({} if rng == 0 else {"rng": rng})


def rest_of(view: View, earlier: Sequence[Finding]) -> Rest | None:
    """Remove the bands of the earlier findings, and choose the null for the remaining points.

    The null is uniform if `checklist.is_uniform` holds. Otherwise it is the local null, if the
    family has one. Returns None if too little of the data is left.
    """
    bands = [each.fit.clearing for each in earlier]
    if (uniform := view.study(*bands, clumps=False)) is None:
        return None
    if checklist.is_uniform(uniform):
        return Rest(view, uniform, Choice(nonuniform=False))
    departure = next(iter(checklist.departures(uniform)), None)
    choice = Choice(nonuniform=True, against_uniform=departure)
    return Rest(view, view.study(*bands, clumps=True) or uniform, choice)
