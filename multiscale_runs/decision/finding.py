"""A finding is the outcome of one search: a decision, a fitted curve, and any doubts about it.

A `Tested` finding comes from testing a run of strips, as in the paper. A `Traced` finding comes
from the Bayes factor of a curve in the model of `curves`.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Mask, axis_names
from multiscale_runs.curves.constants import MIN_ASPECT, SIGNIFICANT
from multiscale_runs.decision import cautions
from multiscale_runs.decision.checks import checklist, data, shape
from multiscale_runs.decision.checks.sign import Sign, sign
from multiscale_runs.decision.fitting.estimate import Estimate
from multiscale_runs.decision.fitting.runs import fit_run
from multiscale_runs.decision.fitting.scene import Scene
from multiscale_runs.decision.fitting.sheet import Sheet, fit_sheet
from multiscale_runs.decision.testing.decision import Decision
from multiscale_runs.engine import ClassSearch
from multiscale_runs.inputs.pixels import PixelCloud
from multiscale_runs.nulls.distribution import out_of_reach
from multiscale_runs.nulls.null import Effort, Null

Verdict: TypeAlias = Literal["curve", "uneven", "none"]
CLASSES_TRIED = 5  # the number of classes in which we look for the run that shows a traced curve
STRIP = 4  # a strip of thickness 4σ holds about 90% of a curve's points


@dataclass(frozen=True)
class Choice:
    """Why `find` chose the null of a test.

    Attributes
    ----------
    nonuniform : bool
        Whether `checklist.is_uniform` failed. The null is then local, if the family has a local
        null. Otherwise it is still uniform, so the null's kind does not tell this.
    against_uniform : Sign or None
        The kind of departure from uniformity, if it is significant.
    options : dict or None
        The options with which `detect` repeats the test, if it can.
    """

    nonuniform: bool
    against_uniform: Sign | None = None
    options: dict[str, object] | None = None


@dataclass(frozen=True, eq=False)
class Finding(ABC):
    """A decision about the rows of `source`. The rest is computed when it is first needed."""

    source: Study
    null: Null
    effort: Effort
    decision: Decision

    @property
    @abstractmethod
    def study(self) -> Study:
        """The study whose best run is shown as this finding's run."""

    @property
    @abstractmethod
    def fit(self) -> Estimate:
        """§7.2: the estimate of the curve, or of the surface."""

    @property
    @abstractmethod
    def doubts(self) -> list[Sign]:
        """The signs that something other than a curve, or its absence, explains the decision."""

    @property
    def verdict(self) -> Verdict:
        """A rejection is a curve unless it is in doubt."""
        return "uneven" if self.doubts else "curve"

    @property
    def warnings(self) -> list[str]:
        return [cautions.worded(sign, self.source) for sign in self.doubts]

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


@dataclass(frozen=True, eq=False)
class Tested(Finding):
    """The best run was tested against a null. Its curve is fitted in one of the `scenes`."""

    scenes: list[Scene]
    choice: Choice | None = None

    @property
    def study(self) -> Study:
        return self.source

    @cached_property
    def fit(self) -> Estimate:
        if self.study.family.finds == "surface":
            return fit_sheet(self.study)
        return fit_run(self.study, self.scenes)

    @cached_property
    def doubts(self) -> list[Sign]:
        study, faults = self.study, checklist.faults(self.study, self.null)
        if not self.decision.reject:
            return [*self._no_room(), *self._hiding(), *faults]
        if not study.search.run:
            return faults
        # The Bayes factor is against clumps of any size. If it is significant, they are ruled out.
        fit = self.fit
        elongated = fit.curve and fit.curve.aspect_ratio > MIN_ASPECT
        significant = elongated and fit.is_ridge and fit.log_bf > SIGNIFICANT
        uneven = [] if significant else checklist.departures(study, fit.clearing)
        shapes = shape.other_shapes(study, fit)
        # A null that keeps clumps has no test of homogeneity. There the model can veto a rejection.
        if study.settings.background.keeps_clumps and (fit.log_bf < 0 or not fit.is_ridge):
            shapes = shapes or [sign("no ridge")]
        return [*uneven, *faults, *shapes]

    def _no_room(self) -> list[Sign]:
        """The signs that the test could not have rejected, even if there were a curve."""
        if isinstance(self.study.cloud, PixelCloud):
            return []
        box = data.one_level_line(self.study) if self.choice else []
        return [*data.too_few(self.study, self.decision.length_threshold), *box]

    def _hiding(self) -> list[Sign]:
        """The departures from the null that could hide a curve. Clumps only add runs, so cannot."""
        signs = [] if self.choice else checklist.departures(self.study)
        return [each for each in signs if each.kind != "clumps"]

    @cached_property
    def verdict(self) -> Verdict:
        """Without a rejection, the data may still be uneven in a way that the null allows for."""
        if self.decision.reject:
            return super().verdict
        if self.choice:
            oblong = any(each.kind == "flat box" for each in self.doubts)
            return "uneven" if self.choice.against_uniform or oblong else "none"
        allows = self.study.settings.background.keeps_clumps
        return "uneven" if allows and checklist.departures(self.study.against_uniform()) else "none"

    @property
    def warnings(self) -> list[str]:
        level, clouds = self.decision.level, self.effort.n_resamples
        hopeless = not self.decision.reject and level and level < 1 / (clouds + 1)
        return super().warnings + ([out_of_reach(level, clouds)] if level and hopeless else [])


@dataclass(frozen=True, eq=False)
class Traced(Finding):
    """A curve with a significant Bayes factor. `others` marks the rows of the other curves."""

    estimate: Estimate
    others: Mask

    @property
    def fit(self) -> Estimate:
        return self.estimate

    @cached_property
    def doubts(self) -> list[Sign]:
        return shape.other_shapes(self.source, self.fit)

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
