"""The preparation of the data for `find`, and the views of them that it searches."""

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

ALIKE = 0.7  # at this correlation, a pixel explains half of its neighbour's variance


@dataclass(frozen=True, eq=False)
class View:
    """The data, with the options of one search. Points have one view.

    An image has a bright and a dark view in each of its colours. `has_every_row` is False if stray
    rows were set aside.
    """

    data: Points | Frame
    options: Options
    has_every_row: bool = True

    @property
    def pixels(self) -> int:
        """The number of pixels of an image, or 1 for points."""
        return self.data.residual.size if isinstance(self.data, Frame) else 1

    def against(self, *, clumps: bool) -> Options:
        """The options for the uniform null; with `clumps`, the local null if the family has one."""
        local = clumps and find_family(self.options.family).takes_local
        return replace(self.options, background="local" if local else "uniform")

    def study(self, *bands: Clearing, clumps: bool) -> Study | None:
        """The study of the data outside some bands, or None if too little is left."""
        study = Study(*self.against(clumps=clumps).for_data(self.data))
        return without_filament(study, *bands, turn_holes=True) if bands else study


def views_of(
    data: Points | Frame, options: Options, family: str | type[Bands] | None
) -> tuple[list[View], pd.Series | None]:
    """Return the views, and a mask of the stray rows that they leave out, or None for no strays.

    Without a `family`, the shape of the data decides it. The method is "evidence" if the family
    allows that, and otherwise "heaviest".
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
    """Prepare an image, and bin it by a further factor of 2 if neighbours are highly correlated.

    Such pixels hold little more information than their sum, but would be counted as independent.
    """
    frame = prepare_image(image)
    if likeness(frame) > ALIKE and min(frame.residual.shape) >= 4 * SMALLEST:
        return prepare_image(image, binning=2 * frame.binning)
    return frame


def _family_for(data: Points | Frame) -> str:
    """Choose the family by the data's shape: pixels, points in space, or points in the plane."""
    if isinstance(data, pd.DataFrame):
        return "space" if len(data.attrs.get("chosen", ())) == data.shape[1] > 2 else "planar"
    shape = data.residual.shape if isinstance(data, Frame) else as_array(data).shape
    if is_picture(shape):
        return "image"
    return "space" if len(shape) == 2 and shape[1] > 2 else "planar"
