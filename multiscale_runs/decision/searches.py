"""What `find` searches: the data, less the curves found so far, against either background."""

from dataclasses import dataclass, replace
from itertools import product

import pandas as pd
from numpy.typing import ArrayLike

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Seed
from multiscale_runs.decision.checks.data import coarse_steps, flat_box
from multiscale_runs.decision.checks.sign import Sign
from multiscale_runs.decision.finding import Finding
from multiscale_runs.decision.further import without_filament
from multiscale_runs.decision.testing.calibration import null_for
from multiscale_runs.families import Bands
from multiscale_runs.inputs.cloud import Points, as_array
from multiscale_runs.inputs.colours import channels
from multiscale_runs.inputs.frame import (
    SMALLEST,
    Frame,
    is_picture,
    levelled,
    likeness,
    prepare_image,
)
from multiscale_runs.inputs.options import Options, find_family
from multiscale_runs.inputs.tables import as_frame
from multiscale_runs.methods.evidence import EVIDENCE
from multiscale_runs.nulls.background import Clearing
from multiscale_runs.nulls.null import Effort

ALIKE = 0.7  # the correlation of neighbours at which each explains half of the other's variance


@dataclass(frozen=True, eq=False)
class View:
    """One way to look at the data. An image has a bright and a dark one, in each of its colours."""

    data: Points | Frame
    options: Options
    number: int = 0


@dataclass(frozen=True, eq=False)
class Attempt:
    """A search that is not yet decided. It is the best `among` so many views."""

    finding: Finding
    view: int
    among: int
    call: dict[str, object] | None  # the options that make `detect` search the same, if any do

    @property
    def promising(self) -> bool:
        """A log evidence or a score of 0 is too little to be worth a simulation."""
        return self.finding.study.search.statistic > 0

    @property
    def clumps_could_tip_it(self) -> bool:
        """Whether evidence near the border could come from a few clumps too faint to notice."""
        finding = self.finding
        summed = self.promising and finding.study.method is EVIDENCE
        return summed and finding.checks.could_be_faint_clumps(finding.fit)

    @property
    def other_causes(self) -> list[Sign]:
        """What but a curve would explain a rejection, if one is to be had."""
        if not self.promising:
            return []
        finding = self.finding
        hidden = finding.checks.hidden_ground(finding.fit)
        return [*flat_box(finding.study), *finding.other_causes, *hidden]


@dataclass(frozen=True, eq=False)
class Searches:
    """Every view of the data, and the bands of what has been set aside."""

    views: list[View]
    effort: Effort
    rng: Seed
    clearings: tuple[Clearing, ...] = ()

    @classmethod
    def of(
        cls,
        data: Points | Frame,
        options: Options,
        family: str | type[Bands] | None,
        effort: Effort,
        rng: Seed,
    ) -> "Searches":
        """Before any curve is found. The family is the user's, or the one that suits the data."""
        data = data if (table := as_frame(data)) is None else table
        family = family or (_family_for(data) if options.height is None else "surface")
        method = "evidence" if family in EVIDENCE.families else "heaviest"
        views = _views_of_image if family == "image" else _views_of_points
        return cls(views(data, replace(options, family=family, method=method)), effort, rng)

    @property
    def pixels(self) -> int:
        """In one view; 1 for points."""
        data = self.views[0].data
        return data.residual.size if isinstance(data, Frame) else 1

    @property
    def can_be_local(self) -> bool:
        """Whether the data can be turned in tiles."""
        return find_family(self.views[0].options.family).takes_local

    @property
    def can_sum(self) -> bool:
        """Whether the family can have the method "evidence"."""
        return self.views[0].options.family in EVIDENCE.families

    def best(self, method: str, background: str) -> Attempt:
        """Search every view. Only the leader is kept, since each is as large as the image."""
        attempts = (self._attempt(view, method, background) for view in self.views)
        return max(attempts, key=lambda attempt: attempt.finding.study.search.statistic)

    def without(self, found: Finding) -> "Searches | None":
        """The rest; after a curve, in the view that showed it. None if next to nothing is left."""
        assert found.choice is not None
        view, clearings = self.views[found.choice.view], (*self.clearings, found.fit.clearing)
        if without_filament(Study(*view.options.for_data(view.data)), *clearings) is None:
            return None
        views = [replace(view, number=0)] if found.verdict == "curve" else self.views
        return replace(self, views=views, clearings=clearings)

    def _attempt(self, view: View, method: str, background: str) -> Attempt:
        """Search one view without the bands, and set up the null that would test it."""
        options = replace(view.options, method=method, background=background)
        study: Study | None = Study(*options.for_data(view.data))
        if study and self.clearings:
            study = without_filament(study, *self.clearings, turn_holes=True)
        assert study is not None
        null = null_for(study.cloud, study.settings, options, self.rng).facing(study.search)
        null = replace(null, bounding_box=False) if self.clearings else null
        call = options.changed() | ({} if self.rng == 0 else {"rng": self.rng})
        # `detect` sets nothing aside, and levels a frame only for the method "evidence".
        same = not self.clearings and (method == "evidence" or not isinstance(view.data, Frame))
        finding = Finding(study, null, self.effort)
        return Attempt(finding, view.number, len(self.views), call if same else None)


def _views_of_points(points: Points | Frame, options: Options) -> list[View]:
    """There is one. In it, coarsely rounded coordinates are spread over their steps."""
    if (steps := coarse_steps(Study(*options.for_data(points)))) is not None:
        options = replace(options, rounding=tuple(steps.tolist()))
    return [View(points, options)]


def _views_of_image(image: Points | Frame, options: Options) -> list[View]:
    frames = [image] if isinstance(image, Frame) else map(_prepared, channels(image))
    pairs = product(map(levelled, frames), [replace(options, dark=dark) for dark in (False, True)])
    return [View(frame, signed, number) for number, (frame, signed) in enumerate(pairs)]


def _prepared(image: ArrayLike) -> Frame:
    """Pixels that are much alike tell no more than their sum, but would count several times."""
    frame = prepare_image(image)
    if likeness(frame) > ALIKE and min(frame.residual.shape) >= 4 * SMALLEST:
        return prepare_image(image, binning=2 * frame.binning)
    return frame


def _family_for(data: Points | Frame) -> str:
    """By its shape: pixels, points in space, or points in the plane."""
    if isinstance(data, pd.DataFrame):
        return "space" if len(data.attrs.get("chosen", ())) == data.shape[1] > 2 else "planar"
    shape = data.residual.shape if isinstance(data, Frame) else as_array(data).shape
    if is_picture(shape):
        return "image"
    return "space" if len(shape) == 2 and shape[1] > 2 else "planar"
