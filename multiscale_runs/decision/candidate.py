"""What a search shows before any p-value: its curve, and whether the rest is even."""

from dataclasses import dataclass, replace
from functools import cached_property

from multiscale_runs.analysis.study import Study
from multiscale_runs.decision.curve import Curve, fit_curve
from multiscale_runs.decision.evenness import uneven_rest, unevenness
from multiscale_runs.decision.further import without_filament
from multiscale_runs.decision.ridge import to_its_ends
from multiscale_runs.decision.seam import across_the_seam
from multiscale_runs.decision.sheet import Sheet, fit_sheet, not_a_sheet
from multiscale_runs.nulls.background import Background

TOWERS = 3  # times the best run of the rest of an image


@dataclass(eq=False)
class Candidate:
    study: Study

    @cached_property
    def fit(self) -> Curve:
        if self.study.family.finds == "surface":
            return fit_sheet(self.study)
        return to_its_ends(self.study, across_the_seam(self.study, fit_curve(self.study)))

    @cached_property
    def uneven_rest(self) -> list[str]:
        return [] if self.towers else self._doubts

    @cached_property
    def _doubts(self) -> list[str]:
        return (not_a_sheet if isinstance(self.fit, Sheet) else uneven_rest)(self.study, self.fit)

    @cached_property
    def towers(self) -> bool:
        """Whether a run is far above all that a prepared frame's faint stars or noise give."""
        if not (getattr(self.study.cloud, "frame", None) and self._doubts):
            return False
        score = self.study.search.statistic
        rest = without_filament(self.study, self.fit.clearing) if score > TOWERS**3 else None
        return rest is not None and score > TOWERS * rest.search.statistic

    @cached_property
    def uneven_whole(self) -> list[str]:
        """The same with the curve left in, and against the plain null whatever the search used."""
        settings = self.study.settings
        kept = {name: getattr(settings.background, name) for name in ("density", "clearings")}
        plain = replace(settings, background=Background(**kept))
        return unevenness(Study(self.study.cloud, plain, self.study.grid), [], clumps=True)
