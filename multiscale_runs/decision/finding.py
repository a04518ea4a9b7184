"""All that one test gave. Results, reports and pictures are made of it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import axis_names
from multiscale_runs.decision import cautions
from multiscale_runs.decision.checks import data, ground, shape
from multiscale_runs.decision.checks.checklist import Checklist, checklist
from multiscale_runs.decision.checks.sign import Sign
from multiscale_runs.decision.fitting.curve import Curve, fit_curve
from multiscale_runs.decision.fitting.labels import label
from multiscale_runs.decision.fitting.seam import across_the_seam
from multiscale_runs.decision.fitting.sheet import Sheet, fit_sheet
from multiscale_runs.decision.testing.decision import Decision
from multiscale_runs.nulls.distribution import out_of_reach
from multiscale_runs.nulls.null import Effort, Null

Verdict: TypeAlias = Literal["curve", "uneven", "none"]


@dataclass(frozen=True)
class Choice:
    """How `find` came to this test."""

    level: float  # the user's, of which the test had a share
    options: dict[str, object] | None  # that make `detect` give the same test, if any do
    view: int  # which of the ways to look at an image
    against_uniform: Sign | None = None  # why the uniform null could not decide


@dataclass(eq=False)
class Finding:
    """A search and its null, and then the `decision`. The rest is worked out when it is needed."""

    study: Study
    null: Null
    effort: Effort
    decision: Decision = field(init=False)
    notes: list[str] = field(default_factory=list)  # warnings that are no doubts, as the reader's
    further: list["Finding"] = field(default_factory=list)
    choice: Choice | None = None
    whole: Study | None = None  # with all the user's rows, if this search lacks some

    @cached_property
    def fit(self) -> Curve:
        """§7.2: the estimate of the curve, or of the surface, that the run lies on."""
        if self.study.family.finds == "surface":
            return fit_sheet(self.study)
        return across_the_seam(self.study, fit_curve(self.study))

    @property
    def checks(self) -> Checklist:
        return checklist(self.study, self.null)

    @cached_property
    def other_causes(self) -> list[Sign]:
        """What would explain a rejection without any curve."""
        return self.checks.other_causes(self.fit)

    @cached_property
    def doubts(self) -> list[Sign]:
        """What may explain the decision: a rejection, or the lack of one."""
        if self.decision.reject:
            return self.other_causes
        study, checks = self.study, self.checks
        too_few = checks.too_few(self.decision.length_threshold)
        box = data.flat_box(study) if self.choice else []
        # Clumps make runs, and hide none. So only a rejection calls for a look at them.
        uneven = checks.unevenness(study, ground.bands_in(study), clumps=False)
        return [*too_few, *box, *uneven, *checks.faults()]

    @cached_property
    def verdict(self) -> Verdict:
        """A rejection is a curve unless it is in doubt. Without one, data may still be uneven."""
        if self.decision.reject:
            return "uneven" if self.doubts else "curve"
        uneven = self.choice.against_uniform if self.choice else self.checks.uneven_anyway()
        return "uneven" if uneven else "none"

    @property
    def warnings(self) -> list[str]:
        """The notes and the doubts, as sentences."""
        worded = [cautions.worded(sign, self.study) for sign in self.doubts]
        level, clouds = self.decision.level, self.effort.n_resamples
        if not self.decision.reject and level and level < 1 / (clouds + 1):
            worded.append(out_of_reach(level, clouds))
        return self.notes + worded

    @property
    def all_warnings(self) -> list[str]:
        """With those of the further searches; but not of the one that only ends `find`'s list."""
        later = [each for each in self.further if each.decision.reject or not self.choice]
        return list(dict.fromkeys(text for each in (self, *later) for text in each.warnings))

    @property
    def is_no_curve(self) -> bool:
        """Whether it found another shape: a blob, an edge, or an earlier curve's skirt."""
        return self.decision.reject and any(each.kind in shape.KINDS for each in self.doubts)

    @property
    def found(self) -> list["Finding"]:
        """This search and the further ones, if their verdict is "curve"."""
        return [each for each in (self, *self.further) if each.verdict == "curve"]

    @cached_property
    def labels(self) -> pd.DataFrame:
        curves = [(each.fit, each.members.index) for each in self.found]
        return label(self.whole or self.study, curves)

    @property
    def labels_of_its_rows(self) -> np.ndarray:
        whole = (self.whole or self.study).cloud
        kept = self.study.settings.background.visible(whole.unit)
        return self.labels["curve"].to_numpy()[kept | (self.study.n == len(kept))]

    @property
    def curves(self) -> pd.DataFrame:
        """See `Result.curves`."""
        fits, numbers = [each.fit for each in self.found], self.labels["curve"].to_numpy()
        columns = {
            "points": np.bincount(numbers[numbers >= 0], minlength=len(fits)),
            "length": np.array([fit.length for fit in fits], float),
            "width": np.array([fit.width for fit in fits], float),
            "closed": np.array([fit.closed for fit in fits], bool),
            "pvalue": np.array([each.decision.pvalue for each in self.found], float),
        }
        return pd.DataFrame(columns).rename_axis("curve")

    @cached_property
    def run(self) -> pd.DataFrame:
        return self.study.table(self.study.search.run)

    @property
    def curve(self) -> pd.DataFrame:
        return pd.DataFrame(self.fit.places(), columns=axis_names(len(self.study.cloud.names)))

    @property
    def band(self) -> pd.DataFrame:
        """The curve with the half-width of its band; in the plane, with the band's edges too."""
        fit = self.fit
        if len(self.study.cloud.names) > 2:
            extent, upward = fit.window.extent, self.study.settings.classes[0].height_axis
            return self.curve.assign(
                error=fit.error * (extent[upward] if isinstance(fit, Sheet) else extent.max())
            )
        (x_left, y_left), (x_right, y_right) = fit.places(+1).T, fit.places(-1).T
        edges = {"x_left": x_left, "y_left": y_left, "x_right": x_right, "y_right": y_right}
        across = fit.window.unwrap(fit.places(+1)) - fit.window.unwrap(fit.places(-1))
        return self.curve.assign(error=np.linalg.norm(across, axis=1) / 2, **edges)

    @property
    def members(self) -> pd.DataFrame:
        return self.study.cloud.rows[self.fit.members]
