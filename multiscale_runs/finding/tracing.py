"""Step 2 of `find`: search the model of `curves` for every curve with a significant Bayes factor.

We call this *tracing*, as opposed to testing a run of strips.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import DataWarning, Mask, Seed
from multiscale_runs.curves.background import Background
from multiscale_runs.curves.constants import FEWEST_POINTS
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.score import Model
from multiscale_runs.curves.search import FIRST_ROUNDS, Search
from multiscale_runs.decision.calibration import null_for
from multiscale_runs.decision.outcome import Outcome
from multiscale_runs.decision.rule import Decision, Rule
from multiscale_runs.engine import ClassSearch
from multiscale_runs.estimation.estimate import Estimate, estimates, weighed
from multiscale_runs.estimation.points import independent_points, possible_members
from multiscale_runs.estimation.scene import Scene, scenes_of
from multiscale_runs.estimation.shape import is_curve, objections
from multiscale_runs.estimation.sign import Sign
from multiscale_runs.finding.views import USUAL, View
from multiscale_runs.methods.evidence import markov_bound
from multiscale_runs.nulls.distribution import NullDistribution

SEARCHED = 5000  # the search for curves uses a sample of at most this many points
REFINED = 20_000  # the curves are then refitted to a sample of at most this many
PIXELS = 100_000  # in an image, they are refitted to at most this many pixels
CLASSES_TRIED = 5  # the number of classes in which we look for the run that shows a traced curve
STRIP = 4  # a strip of thickness 4σ holds about 90% of a curve's points


@dataclass(frozen=True, eq=False)
class Traced(Outcome):
    """A curve with a significant Bayes factor. `others` marks the rows of the other curves."""

    estimate: Estimate
    others: Mask

    @property
    def decided_by(self) -> str:
        return "bayes_factor"

    @property
    def fit(self) -> Estimate:
        return self.estimate

    def doubts_of_a_curve(self) -> list[Sign]:
        return [] if is_curve(self.source, self.fit) else [next(objections(self.source, self.fit))]

    def null_distribution(self) -> NullDistribution:
        text = (
            "This curve was decided by its log Bayes factor, which is result.statistic and has no "
            f"null distribution here. This one is of the {self.source.method.measure}: compare it "
            "with result.analysis.statistic."
        )
        warnings.warn(text, DataWarning, stacklevel=3)
        return super().null_distribution()

    @cached_property
    def study(self) -> Study:
        """The study without the other curves' points, with a run that shows this curve.

        We take the classes whose thickness is nearest to 4σ. Of their best runs, we choose the one
        that holds most of the curve's members.
        """
        curve, kept = self.fit.curve, ~self.others
        assert curve is not None
        study = Study(self.source.cloud.part(kept), self.null.settings, self.source.grid[kept])

        def misfit(search: ClassSearch) -> float:
            return abs(math.log(search.strip_class.thickness / (STRIP * curve.scatter)))

        def members_held(search: ClassSearch) -> int:
            return int(np.sum(study.held_by(search.run) & self.fit.members[kept]))

        likely = sorted(study.search.classes.values(), key=misfit)[:CLASSES_TRIED]
        study.search.run = max(likely, key=members_held).run
        return study


@dataclass(frozen=True, eq=False)
class Tracing:
    """What was traced in one `view`, strongest first, and the `scene` in which that was done.

    A fit that is no curve is among the `outcomes` only if the user should be warned of it.
    """

    view: View
    scene: Scene
    outcomes: list[Outcome]


def trace(view: View, rule: Rule, rng: Seed, tick: Callable[[], object]) -> Tracing:
    """Search one view in each of its scenes, and keep the search with the highest score.

    Surfaces and points with directions are not in the model, so nothing is traced for them.
    """
    study, threshold = view.whole, -math.log(rule.level)
    rows, scenes = independent_points(study), scenes_of(study.cloud)
    if study.family.finds != "curve" or study.family.layout.marks or len(rows) < FEWEST_POINTS:
        return Tracing(view, scenes[0], [])
    searches = {
        scene: Search(scene.pattern(study, rows[:SEARCHED]), threshold, tick).from_segments()
        for scene in scenes
    }
    scene, search = max(searches.items(), key=lambda item: item[1].model.score)
    if len(rows) > SEARCHED and not view.is_image:
        search = search.refined_on(scene.pattern(study, rows[:REFINED]))
    log_bfs = search.significant_curves()
    if view.is_image:
        log_bfs = _without_stars(study, scene, log_bfs, threshold)
    curves = _refined(study, scene, list(log_bfs)) if view.is_image else list(log_bfs)
    fits = estimates(study, scene, curves, np.ones(study.n, dtype=bool))

    null = null_for(study.cloud, study.settings, view.options, rng)
    on_any, outcomes = np.any([fit.members for fit in fits], axis=0), list[Outcome]()
    for fit, (curve, log_bf) in zip(fits, log_bfs.items(), strict=True):
        others = on_any & ~fit.members
        # An image keeps its size, whatever pixels it lacks.
        n = study.settings.n - (0 if view.is_image else int(others.sum()))
        own = replace(null, settings=replace(study.settings, n=n))
        fit = replace(weighed(fit, search.model, curve), log_bf=log_bf)
        traced = Traced(study, own, rule, _by_bayes_factor(log_bf, rule), [scene], fit, others)
        if not any(sign.kind in USUAL for sign in traced.doubts):
            outcomes.append(traced)
    return Tracing(view, scene, outcomes)


def _by_bayes_factor(log_bf: float, rule: Rule) -> Decision:
    """Reject, with 1 / B in the place of a p-value. `Result` says how little that is worth."""
    return Decision(
        statistic=round(log_bf, 3),
        pvalue=markov_bound(log_bf),
        pvalue_method="measured_bound",
        level=rule.level,
        reject=True,
    )


def _without_stars(
    study: Study, scene: Scene, log_bfs: dict[Curve, float], threshold: float
) -> dict[Curve, float]:
    """Lower each log Bayes factor to its value with the stars masked, and apply the threshold.

    Stars and galaxies are solid patches of pixels, which the model's clumps describe badly. So
    a chain of them can have a large Bayes factor without being a curve.
    """
    if (
        not log_bfs
        or len(rows := independent_points(study, masked=True)[:SEARCHED]) < FEWEST_POINTS
    ):
        return {}
    model = Model(Background(scene.pattern(study, rows, masked=True)), {})
    for curve in log_bfs:
        trial = model.try_adding([curve.filled(model.pattern)])
        model, log_bfs[curve] = trial.model, min(log_bfs[curve], trial.log_bf)
    ranked = sorted(log_bfs.items(), key=lambda item: -item[1])
    return {curve: log_bf for curve, log_bf in ranked if log_bf > threshold}


def _refined(study: Study, scene: Scene, curves: list[Curve]) -> list[Curve]:
    """Refit the curves to the fainter pixels too, which show their ends and widths better."""
    if not curves:
        return curves
    rows = possible_members(study, np.ones(study.n, dtype=bool))
    model = Model(Background(scene.pattern(study, rows[:PIXELS])), {})
    initials = [curve.filled(model.pattern) for curve in curves]
    return list(model.try_adding(initials, FIRST_ROUNDS).curves) or curves
