"""What a search shows before any p-value: its curve, and whether the rest is even."""

from dataclasses import dataclass
from functools import cached_property

from multiscale_runs.analysis.study import Study
from multiscale_runs.decision.curve import Curve, fit_curve
from multiscale_runs.decision.evenness import uneven_rest
from multiscale_runs.decision.seam import across_the_seam


@dataclass(eq=False)
class Candidate:
    study: Study

    @cached_property
    def fit(self) -> Curve:
        return across_the_seam(self.study, fit_curve(self.study))

    @cached_property
    def uneven_rest(self) -> list[str]:
        return uneven_rest(self.study, self.fit)
