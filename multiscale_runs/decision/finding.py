"""All that one test gave, as plain values. Results, reports and pictures are made of it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import axis_names
from multiscale_runs.decision.curve import Curve, fit_curve
from multiscale_runs.nulls.null import Effort, Null


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decision:
    """§3, step 4. `Result` describes the fields."""

    statistic: float
    pvalue: float | None
    pvalue_bound: float | None
    pvalue_method: Literal["bound", "monte_carlo"] | None
    n_simulated: int
    level: float | None
    length_threshold: float | None
    reject: bool


@dataclass(eq=False)
class Finding:
    study: Study
    null: Null
    effort: Effort
    decision: Decision
    doubts: list[str]  # the warnings that may explain a rejection
    notes: list[str] = field(default_factory=list)  # the others, such as the reader's
    further: list["Finding"] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        return self.notes + self.doubts

    @cached_property
    def run(self) -> pd.DataFrame:
        return self.study.table(self.study.search.run)

    @cached_property
    def fit(self) -> Curve:
        return fit_curve(self.study)

    @property
    def curve(self) -> pd.DataFrame:
        window, line = self.study.cloud.window, self.fit.line
        return pd.DataFrame(window.wrap(window.from_unit(line)), columns=axis_names(line.shape[1]))

    @property
    def members(self) -> pd.DataFrame:
        return self.study.cloud.rows[self.fit.members]
