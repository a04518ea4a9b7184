"""What `find` searches: the data, made ready, in each of the ways to look at them."""

from dataclasses import dataclass, replace
from itertools import product

import pandas as pd
from numpy.typing import ArrayLike

from multiscale_runs.analysis.study import Study
from multiscale_runs.decision.checks.data import coarse_steps, stray_rows
from multiscale_runs.decision.further import without_filament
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

ALIKE = 0.7  # the correlation of neighbours at which each explains half of the other's variance


@dataclass(frozen=True, eq=False)
class View:
    """One way to look at the data. An image has a bright and a dark one, in each of its colours."""

    data: Points | Frame
    options: Options
    has_every_row: bool = True

    @property
    def pixels(self) -> int:
        """1 for points."""
        return self.data.residual.size if isinstance(self.data, Frame) else 1

    def against(self, *, clumps: bool) -> Options:
        """The options for a uniform null, or for one that keeps clumps if the family has such."""
        local = clumps and find_family(self.options.family).takes_local
        return replace(self.options, background="local" if local else "uniform")

    def study(self, *bands: Clearing, clumps: bool) -> Study | None:
        """Without some bands. None if next to nothing is left."""
        study = Study(*self.against(clumps=clumps).for_data(self.data))
        return without_filament(study, *bands, turn_holes=True) if bands else study


def views_of(
    data: Points | Frame, options: Options, family: str | type[Bands] | None
) -> tuple[list[View], pd.Series | None]:
    """The views, and which of the user's rows are left out of them as strays, if any are.

    The family is the user's, or the one that suits the data.
    """
    data = data if (table := as_frame(data)) is None else table
    family = family or (_family_for(data) if options.height is None else "surface")
    method = "evidence" if family in EVIDENCE.families else "heaviest"
    options = replace(options, family=family, method=method)
    if family == "image":
        frames = [data] if isinstance(data, Frame) else map(_prepared, channels(data))
        signed = [replace(options, dark=dark) for dark in (False, True)]
        return [View(*pair) for pair in product(map(levelled, frames), signed)], None

    options, strays = replace(options, bounding_box=options.window is None), None
    study = Study(*options.for_data(data))
    if (far := stray_rows(study.cloud)).any():
        strays, data = pd.Series(far, study.cloud.rows.index), study.cloud.rows[~far]
        study = Study(*options.for_data(data))
    if (steps := coarse_steps(study)) is not None:
        options = replace(options, rounding=tuple(steps.tolist()))
    return [View(data, options, has_every_row=strays is None)], strays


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
