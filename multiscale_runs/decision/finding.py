"""All that one test gave, as plain values. Results, reports and pictures are made of it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import axis_names
from multiscale_runs.decision.candidate import Candidate
from multiscale_runs.decision.curve import Curve
from multiscale_runs.decision.sheet import Sheet
from multiscale_runs.nulls.null import Effort, Null

Verdict: TypeAlias = Literal["curve", "uneven", "none"]
PvalueMethod: TypeAlias = Literal["bound", "measured_bound", "monte_carlo"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decision:
    """§3, step 4. `Result` describes the fields."""

    statistic: float
    pvalue: float | None
    pvalue_bound: float | None
    pvalue_method: PvalueMethod | None
    n_simulated: int
    level: float | None
    length_threshold: float | None
    reject: bool


@dataclass(frozen=True)
class Choice:
    """What `find` chose: why, and the options that make `detect` give the same test."""

    reason: str
    options: dict[str, object]


@dataclass(eq=False)
class Finding:
    candidate: Candidate
    null: Null
    effort: Effort
    decision: Decision
    doubts: list[str] = field(default_factory=list)  # the warnings that may explain a rejection
    notes: list[str] = field(default_factory=list)  # the others, such as the reader's
    further: list["Finding"] = field(default_factory=list)
    uneven: bool = False  # whether the cloud is plainly not uniform, though its null allows that
    choice: Choice | None = None

    @property
    def verdict(self) -> Verdict:
        if self.decision.reject:
            return "uneven" if self.doubts else "curve"
        return "uneven" if self.uneven else "none"

    @property
    def warnings(self) -> list[str]:
        return self.notes + self.doubts

    @cached_property
    def run(self) -> pd.DataFrame:
        return self.study.table(self.study.search.run)

    @property
    def study(self) -> Study:
        return self.candidate.study

    @property
    def fit(self) -> Curve:
        return self.candidate.fit

    @property
    def curve(self) -> pd.DataFrame:
        return pd.DataFrame(self.fit.places(), columns=axis_names(len(self.study.cloud.names)))

    @property
    def band(self) -> pd.DataFrame:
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
