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
from multiscale_runs.curves import lines
from multiscale_runs.curves.constants import FEWEST_POINTS
from multiscale_runs.curves.search import Search
from multiscale_runs.decision.calibration import null_for
from multiscale_runs.decision.rule import Decision, Rule
from multiscale_runs.engine import ClassSearch
from multiscale_runs.estimation.estimate import SPOTS, Estimate, estimates, weighed
from multiscale_runs.estimation.pixels import CLEARED, fit_pixels
from multiscale_runs.estimation.points import independent_points
from multiscale_runs.estimation.scene import Scene, scenes_of
from multiscale_runs.estimation.shape import is_curve, objections
from multiscale_runs.estimation.sign import Sign
from multiscale_runs.finding.views import Sought, View
from multiscale_runs.methods.evidence import markov_bound
from multiscale_runs.nulls.background import Background, Clearing
from multiscale_runs.nulls.distribution import NullDistribution

SEARCHED = 5000  # the search for curves uses a sample of at most this many points
REFINED = 20_000  # the curves are then refitted to a sample of at most this many
CLASSES_TRIED = 5  # the number of classes in which we look for the run that shows a traced curve
STRIP = 4  # a strip of thickness 4σ holds about 90% of a curve's points


@dataclass(frozen=True, eq=False)
class Traced(Sought):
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


def traced(
    views: list[View], rule: Rule, rng: Seed, tick: Callable[[], object]
) -> tuple[Scene, list[Traced]]:
    """Return the scene that suits the data, and what was traced in it, the strongest first."""
    searches = {view: _searched(view, -math.log(rule.level), tick) for view in views}
    scene, search = searches[views[0]]
    if not views[0].is_image:
        fits = [(views[0], fit) for fit in _curves(views[0].whole, scene, search)]
    else:
        fits = _lines({view: search for view, (_, search) in searches.items()}, scene)

    outcomes = []
    for view, fit in fits:
        study = view.whole
        others = np.any([each.members for own, each in fits if own is view], axis=0) & ~fit.members
        # An image keeps its size, whatever pixels it lacks.
        n = study.settings.n - (0 if view.is_image else int(others.sum()))
        settings = replace(study.settings, n=n)
        null = null_for(study.cloud, settings, view.options, rng)
        decision = _by_bayes_factor(fit.log_bf, rule)
        outcomes.append(Traced(study, null, rule, decision, [scene], view, fit, others))
    # Points that are no curve stay for step 3, which may find the whole where this found a part.
    return scene, [t for t in outcomes if t.view.is_image or t.verdict == "curve" or t.warnings]


def _searched(
    view: View, threshold: float, tick: Callable[[], object]
) -> tuple[Scene, Search | None]:
    """Search one view in each of its scenes, and keep the search with the highest score.

    Surfaces and points with directions are not in the model, so they have no search.
    """
    study = view.whole
    rows, scenes = independent_points(study), scenes_of(study.cloud)
    if study.family.finds != "curve" or study.family.layout.marks or len(rows) < FEWEST_POINTS:
        return scenes[0], None
    searches = {
        scene: Search(scene.pattern(study, rows[:SEARCHED]), threshold, tick).from_segments()
        for scene in scenes
    }
    scene, search = max(searches.items(), key=lambda item: item[1].model.score)
    if len(rows) > SEARCHED and not view.is_image:
        search = search.refined_on(scene.pattern(study, rows[:REFINED]))
    return scene, search


def _curves(study: Study, scene: Scene, search: Search | None) -> list[Estimate]:
    """The estimates of the model's significant curves among points."""
    if search is None:
        return []
    curves = list(search.significant_curves())
    fits = estimates(study, scene, curves, np.ones(study.n, dtype=bool))
    return [weighed(fit, search.model, curve) for fit, curve in zip(fits, curves, strict=True)]


def _lines(searches: dict[View, Search | None], scene: Scene) -> list[tuple[View, Estimate]]:
    """Fit each significant curve of bright pixels to the pixels' own values, the strongest first.

    The pixels of a line that `is_curve` are left out of the later fits. So it is found only once,
    whichever views show it. Any other fit keeps the band of its guess, which step 3 leaves out.
    """
    guesses = [
        (log_bf, view, curve)
        for view, search in searches.items()
        for curve, log_bf in (search.significant_curves() if search else {}).items()
    ]
    fits, taken = [], list[Clearing]()
    for log_bf, view, guess in sorted(guesses, key=lambda each: -each[0]):
        spots = scene.unit(lines.evenly(guess.line, SPOTS))
        if Background(clearings=tuple(taken)).visible(spots).mean() < 1 / 2:
            continue
        if (fit := fit_pixels(view.whole, scene, guess, taken)) is None:
            continue
        if is_curve(view.whole, fit):
            taken.append(fit.clearing)
        else:
            fit = replace(fit, clearing=Clearing(spots, CLEARED * guess.scatter, tuple(scene.box)))
        fits.append((view, replace(fit, log_bf=log_bf)))
    return fits


def _by_bayes_factor(log_bf: float, rule: Rule) -> Decision:
    """Reject, with 1 / B in the place of a p-value. `Result` says how little that is worth."""
    return Decision(
        statistic=round(log_bf, 3),
        pvalue=markov_bound(log_bf),
        pvalue_method="measured_bound",
        level=rule.level,
        reject=True,
    )
