"""Step 1 of `find`: search the model of `curves` for every curve with a significant Bayes factor.

We call this *tracing*, as opposed to testing a run of strips.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Seed
from multiscale_runs.curves.background import Background
from multiscale_runs.curves.constants import FEWEST_POINTS
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.score import Model
from multiscale_runs.curves.search import FIRST_ROUNDS, Search
from multiscale_runs.decision.finding import Finding, Traced
from multiscale_runs.decision.fitting.estimate import estimates
from multiscale_runs.decision.fitting.points import independent_points, possible_members
from multiscale_runs.decision.fitting.runs import initial_curve_of
from multiscale_runs.decision.fitting.scene import Scene, scenes_of
from multiscale_runs.decision.searches import View
from multiscale_runs.decision.testing.calibration import null_for
from multiscale_runs.decision.testing.decision import by_bayes_factor
from multiscale_runs.nulls.null import Effort

SEARCHED = 5000  # the search for curves uses a sample of at most this many points
REFINED = 20_000  # the curves are then refitted to a sample of at most this many
PIXELS = 100_000  # in an image, they are refitted to at most this many pixels
RUNS = 3  # the number of classes whose best runs are tried as initial curves


@dataclass(frozen=True, eq=False)
class Tracing:
    """The model's `search` of one view. `study` holds all the rows of that view.

    `search` is None for surfaces, for points with directions, and for fewer than three points.
    """

    view: View
    study: Study
    scene: Scene
    search: Search | None

    def add_runs(self, rest: Study) -> bool:
        """Try the most promising classes' runs as initial curves. Say whether that added one."""
        if self.search is None:
            return False
        classes = rest.method.promising(rest.search, RUNS)
        pattern = self.search.model.pattern
        initials = (initial_curve_of(each, self.scene, pattern) for each in classes if each.run)
        return self.search.add(initials)

    def findings(self, level: float, effort: Effort, rng: Seed) -> list[Finding]:
        """A finding for each significant curve that has three members or more, strongest first."""
        study, log_bfs = self.study, self.search.significant_curves() if self.search else {}
        if self.search and log_bfs and study.family.layout.raster:
            log_bfs = self._refined(self._without_stars(log_bfs, self.search.threshold))
        fits = estimates(study, self.scene, log_bfs, np.ones(study.n, dtype=bool))
        fits = [fit for fit in fits if fit.members.sum() >= FEWEST_POINTS]
        null = null_for(study.cloud, study.settings, self.view.against(clumps=True), rng)
        on_any, found = np.any([fit.members for fit in fits], axis=0), []
        for fit in fits:
            others = on_any & ~fit.members
            # An image keeps its size, whatever pixels it lacks.
            n = study.settings.n - (0 if study.family.layout.raster else int(others.sum()))
            own = replace(null, settings=replace(study.settings, n=n))
            decision = by_bayes_factor(fit.log_bf, level)
            found.append(Traced(study, own, effort, decision, fit, others))
        return list(found)

    def _without_stars(self, log_bfs: dict[Curve, float], threshold: float) -> dict[Curve, float]:
        """Lower each log Bayes factor to its value with the stars masked, and apply the threshold.

        Stars and galaxies are solid patches of pixels, which the model's clumps describe badly. So
        a chain of them can have a large Bayes factor without being a curve.
        """
        rows = independent_points(self.study, masked=True)[:SEARCHED]
        if len(rows) < FEWEST_POINTS:
            return {}
        model = Model(Background(self.scene.pattern(self.study, rows, masked=True)), {})
        for curve in log_bfs:
            trial = model.try_adding([curve.filled(model.pattern)])
            model, log_bfs[curve] = trial.model, min(log_bfs[curve], trial.log_bf)
        ranked = sorted(log_bfs.items(), key=lambda item: -item[1])
        return {curve: log_bf for curve, log_bf in ranked if log_bf > threshold}

    def _refined(self, log_bfs: dict[Curve, float]) -> dict[Curve, float]:
        """Refit the curves to the fainter pixels too, which show their ends and widths better.

        The log Bayes factors stay those of the search, which saw only the bright pixels.
        """
        if not log_bfs:
            return log_bfs
        rows = possible_members(self.study, np.ones(self.study.n, dtype=bool))
        model = Model(Background(self.scene.pattern(self.study, rows[:PIXELS])), {})
        initials = [curve.filled(model.pattern) for curve in log_bfs]
        refined = model.try_adding(initials, FIRST_ROUNDS).curves
        return dict(zip(refined or log_bfs, log_bfs.values(), strict=True))


def trace(view: View, level: float, tick: Callable[[], object]) -> Tracing:
    """Search one view in each of its scenes, and keep the search with the highest score."""
    study = view.study(clumps=True)
    assert study is not None
    rows = independent_points(study)
    if study.family.finds != "curve" or study.family.layout.marks or len(rows) < FEWEST_POINTS:
        return Tracing(view, study, scenes_of(study.cloud)[0], None)
    searches = {
        scene: Search(scene.pattern(study, rows[:SEARCHED]), -math.log(level), tick).from_segments()
        for scene in scenes_of(study.cloud)
    }
    scene = max(searches, key=lambda each: searches[each].model.score)
    search = searches[scene]
    if len(rows) > SEARCHED and not study.family.layout.raster:
        search = search.refined_on(scene.pattern(study, rows[:REFINED]))
    return Tracing(view, study, scene, search)
