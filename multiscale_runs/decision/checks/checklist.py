"""Which checks apply. It depends on whether the data are points or pixels, and on the null.

`checklist` is the one place that asks. A null that keeps the data's clumps needs no check for them.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats
from multiscale_runs.decision.checks import data, evenness, ground, shape, whiteness
from multiscale_runs.decision.checks.sign import Sign, sign
from multiscale_runs.decision.fitting.curve import Curve
from multiscale_runs.decision.fitting.sheet import Sheet
from multiscale_runs.inputs.cloud import Cloud
from multiscale_runs.inputs.pixels import PixelCloud
from multiscale_runs.nulls.background import Clearing
from multiscale_runs.nulls.null import Null


def _found(*signs: Sign | None) -> list[Sign]:
    return [each for each in signs if each]


@dataclass(frozen=True, eq=False)
class Checklist(ABC):
    """The questions that are asked about one search. Each answer is a list of signs."""

    study: Study
    null: Null

    def other_causes(self, curve: Curve) -> list[Sign]:
        """What would explain a rejection without any curve: the rest, the data or the shape."""
        study = self.study
        if not study.search.run:
            return self.faults()
        edge = shape.along_edge(study, curve, *self.edge(curve))
        if isinstance(curve, Sheet):
            rest, form = (
                evenness.uneven_box(study, curve.clearing),
                edge or shape.narrow(study, curve),
            )
        else:
            rest = ground.uneven_rest(study, curve, self.unevenness)
            form = shape.skirt(study, curve) or edge or shape.blob(study, curve)
        return [*rest, *self.faults(), *_found(form)]

    def faults(self) -> list[Sign]:
        """What is wrong with the data, whatever the decision."""
        text = self.study.family.caution(self.study.grid, self.study.cloud.marks)
        return [sign("family", text=text)] if text else []

    @abstractmethod
    def unevenness(self, study: Study, curves: list[Clearing], clumps: bool) -> list[Sign]:
        """How the data off some curves depart from the null; perhaps without a look at clumps."""

    @abstractmethod
    def edge(self, curve: Curve) -> tuple[Floats, float]:
        """The window's margin on each axis, and how far past it a curve may still reach."""

    def too_few(self, length_threshold: float | None) -> list[Sign]:
        """Whether no rejection was possible at all."""
        return []

    def hidden_ground(self, curve: Curve) -> list[Sign]:
        """Whether the curve's own band could hide all the clumps that there are."""
        return []

    def could_be_faint_clumps(self, curve: Curve) -> bool:
        """Whether a few clumps, too faint for any check, could make up such a curve."""
        return False

    def uneven_anyway(self) -> list[Sign]:
        """The unevenness that the null allows for, and that so gave no rejection."""
        return []


class OfPoints(Checklist):
    def faults(self) -> list[Sign]:
        study = self.study
        steps = None if self.null.rounding else data.coarse_steps(study)
        rounded = None if steps is None else sign("rounded", steps=steps)
        more = data.split_field(study), data.outside_background(study), self.repeats(), rounded
        return [*super().faults(), *_found(*more)]

    def repeats(self) -> Sign | None:
        return data.repeats(self.study)

    def unevenness(self, study: Study, curves: list[Clearing], clumps: bool) -> list[Sign]:
        if data.split_field(self.study):  # which is the cause of its void, and is reported as such
            return []
        return evenness.not_even(study, curves, clumps=clumps)

    def edge(self, curve: Curve) -> tuple[Floats, float]:
        return np.full(len(self.study.cloud.names), shape.EDGE), 0.0

    def too_few(self, length_threshold: float | None) -> list[Sign]:
        return data.too_few(self.study, length_threshold)

    def hidden_ground(self, curve: Curve) -> list[Sign]:
        return ground.hidden_ground(self.study, curve)

    def could_be_faint_clumps(self, curve: Curve) -> bool:
        return curve.slenderness <= ground.PLAINLY_SLENDER


class OfPointsInClumps(OfPoints):
    """Turned tiles keep clumps, voids, gradients and repeated points."""

    def repeats(self) -> None:
        return None

    def unevenness(self, study: Study, curves: list[Clearing], clumps: bool) -> list[Sign]:
        return []

    def uneven_anyway(self) -> list[Sign]:
        uniform = self.study.against_uniform()
        return evenness.not_even(uniform, ground.bands_in(uniform), clumps=True)


class OfPixels(Checklist):
    def unevenness(self, study: Study, curves: list[Clearing], clumps: bool) -> list[Sign]:
        return whiteness.not_white(study, curves)

    def edge(self, curve: Curve) -> tuple[Floats, float]:
        margins = np.minimum(shape.EDGE, shape.EDGE_PIXELS / self.study.cloud.sides)
        return margins, curve.scatter


class OfPixelsInClumps(OfPixels):
    """Turned tiles keep stars and blur, but not a sky that changes from tile to tile."""

    def unevenness(self, study: Study, curves: list[Clearing], clumps: bool) -> list[Sign]:
        return whiteness.uneven_sky(study, curves)

    def uneven_anyway(self) -> list[Sign]:
        uniform = self.study.against_uniform()
        return whiteness.not_white(uniform, ground.bands_in(uniform))


CHECKLISTS: dict[tuple[type[Cloud], bool], type[Checklist]] = {  # and whether the null keeps clumps
    (Cloud, False): OfPoints,
    (Cloud, True): OfPointsInClumps,
    (PixelCloud, False): OfPixels,
    (PixelCloud, True): OfPixelsInClumps,
}


def checklist(study: Study, null: Null) -> Checklist:
    return CHECKLISTS[type(study.cloud), study.settings.background.keeps_clumps](study, null)
