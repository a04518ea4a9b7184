"""The outcome of one search: its decision, its fitted curve, and the verdict on that curve."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import axis_names
from multiscale_runs.decision import cautions
from multiscale_runs.decision.checks import checklist, data
from multiscale_runs.decision.rule import Decision, Rule
from multiscale_runs.estimation.estimate import Estimate
from multiscale_runs.estimation.runs import fit_run
from multiscale_runs.estimation.scene import Scene
from multiscale_runs.estimation.shape import is_curve, objections
from multiscale_runs.estimation.sheet import Sheet, fit_sheet
from multiscale_runs.estimation.sign import Sign
from multiscale_runs.nulls.distribution import NullDistribution, out_of_reach
from multiscale_runs.nulls.null import Null, simulate_null

Verdict: TypeAlias = Literal["curve", "uneven", "none"]


@dataclass(frozen=True, eq=False)
class Outcome:
    """A decision about the rows of `source`. The rest is computed when it is first needed.

    The curve is fitted in whichever of the `scenes` suits it best.
    """

    source: Study
    null: Null
    rule: Rule
    decision: Decision
    scenes: list[Scene]

    @property
    def study(self) -> Study:
        """The study whose best run is shown."""
        return self.source

    @property
    def decided_by(self) -> str:
        return "pvalue" if self.rule.length_threshold is None else "length_threshold"

    @cached_property
    def fit(self) -> Estimate:
        """§7.2: the estimate of the curve, or of the surface."""
        if self.source.family.finds == "surface":
            return fit_sheet(self.source)
        return fit_run(self.source, self.scenes)

    @cached_property
    def doubts(self) -> list[Sign]:
        """The signs that something other than a curve, or its absence, explains the decision."""
        return self.doubts_of_a_curve() if self.decision.reject else self.doubts_of_no_curve()

    def doubts_of_a_curve(self) -> list[Sign]:
        """A rejection shows a curve if its fit `is_curve`, on either of two grounds.

        One is a Bayes factor above 1 / level, which rules out clumps of any size. The other is that
        the data off the fit follow the null, so that nothing else can have caused the rejection.
        A wide band can hold nearly all the points, and leave none to test. So it is left out of
        that test only if the curve accounts for what is in it.
        """
        study, fit, faults = self.source, self.fit, checklist.faults(self.source, self.null)
        if not is_curve(study, fit):
            return [
                *checklist.departures(study, fit.clearing),
                *faults,
                next(objections(study, fit)),
            ]
        if fit.log_bf > -math.log(self.rule.level):
            return faults
        bands = [] if fit.hides_clumps else [fit.clearing]
        return [*checklist.departures(study, *bands), *faults]

    def doubts_of_no_curve(self) -> list[Sign]:
        """What could have hidden a curve. Clumps cannot, since they only add runs."""
        study = self.source
        hiding = [each for each in checklist.departures(study) if each.kind != "clumps"]
        too_few = data.too_few(study, self.rule.length_threshold)
        return [*too_few, *hiding, *checklist.faults(study, self.null)]

    @cached_property
    def verdict(self) -> Verdict:
        if self.decision.reject:
            return "uneven" if self.doubts else "curve"
        return "uneven" if self.is_uneven() else "none"

    def is_uneven(self) -> bool:
        """Without a rejection, the data may still be uneven in a way that the null allows for."""
        allows = self.source.settings.background.keeps_clumps
        return allows and bool(checklist.departures(self.source.against_uniform()))

    @property
    def warnings(self) -> list[str]:
        texts = [cautions.worded(sign, self.source) for sign in self.doubts]
        level, clouds = self.decision.level, self.rule.effort.n_resamples
        if not self.decision.reject and level and level < 1 / (clouds + 1):
            texts.append(out_of_reach(level, clouds))
        return texts

    def null_distribution(self) -> NullDistribution:
        return NullDistribution(self.null, simulate_null(self.null, self.rule.effort))

    @cached_property
    def run(self) -> pd.DataFrame:
        return self.study.table(self.study.search.run)

    @property
    def curve(self) -> pd.DataFrame:
        return pd.DataFrame(self.fit.places(), columns=axis_names(len(self.source.cloud.names)))

    @property
    def band(self) -> pd.DataFrame:
        """The curve with the half-width of its band; in the plane, with the band's edges too."""
        fit = self.fit
        if len(self.source.cloud.names) > 2:
            extent, upward = fit.window.extent, self.source.settings.classes[0].height_axis
            return self.curve.assign(
                error=fit.error * (extent[upward] if isinstance(fit, Sheet) else extent.max())
            )
        (x_left, y_left), (x_right, y_right) = fit.places(+1).T, fit.places(-1).T
        edges = {"x_left": x_left, "y_left": y_left, "x_right": x_right, "y_right": y_right}
        across = fit.window.unwrap(fit.places(+1)) - fit.window.unwrap(fit.places(-1))
        return self.curve.assign(error=np.linalg.norm(across, axis=1) / 2, **edges)

    @property
    def members(self) -> pd.DataFrame:
        return self.source.cloud.rows[self.fit.members]
