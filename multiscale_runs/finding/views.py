"""Step 1 of `find`: prepare the data, and lay out the views of them that are searched."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import pandas as pd
from numpy.typing import ArrayLike

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Seed
from multiscale_runs.decision.cautions import worded
from multiscale_runs.decision.checks.data import stray_rows
from multiscale_runs.decision.outcome import Outcome
from multiscale_runs.decision.rule import Rule
from multiscale_runs.estimation.sign import Sign
from multiscale_runs.families import Bands
from multiscale_runs.inputs.backgrounds import make_background
from multiscale_runs.inputs.cloud import Points, as_array
from multiscale_runs.inputs.colours import channels
from multiscale_runs.inputs.frame import (
    SMALLEST,
    Frame,
    is_picture,
    levelled,
    likeness,
    prepare_image,
    with_saturation,
)
from multiscale_runs.inputs.options import Options, find_family
from multiscale_runs.inputs.tables import as_frame
from multiscale_runs.methods.evidence import EVIDENCE

ALIKE = 0.7  # at this correlation, a pixel explains half of its neighbour's variance

# `find` is made for data with these kinds of `Sign`. So it names them in its report, in these
# words, where `detect` gives a warning.
USUAL = {
    "void": "the points fill only part of the window",
    "gradient": "the density has a broad gradient",
    "clumps": "the points are clumped",
    "stubby": "what stands out is a blob",
    "beside": "what stands out is the fringe of another curve",
    "no ridge": "what stands out is not above both its sides",
    "like clumps": "clumps describe what stands out better than a curve does",
    **dict.fromkeys(["faint stars", "stars"], "there are stars"),
    **dict.fromkeys(["correlated", "uneven noise", "skewed"], "the noise is not white"),
}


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
    def is_image(self) -> bool:
        return isinstance(self.data, Frame)

    @cached_property
    def uniform(self) -> Study:
        """The study against a uniform background, or against white noise."""
        return Study(*self.options.for_data(self.data))

    @cached_property
    def local(self) -> Study:
        """The study against the surroundings."""
        if self.is_image:
            return Study(*replace(self.options, background="local").for_data(self.data))
        cloud, settings = self.uniform.cloud, self.uniform.settings
        background = make_background("local", cloud.window, cloud.names, cloud.unit, cloud.crs)
        return Study(cloud, replace(settings, background=background), self.uniform.grid)

    @property
    def whole(self) -> Study:
        """The study that shows a traced curve. It has every pixel, and its runs avoid clumps."""
        return self.local if find_family(self.options.family).takes_local else self.uniform

    def options_of_detect(self, local: bool, rule: Rule, rng: Seed) -> dict[str, object] | None:
        """The options with which `detect` repeats a test of all the data, if they are as given.

        Where the points lie in the unit square, `detect` would take that square as the window. So
        the bounding box is then stated.
        """
        options, cloud = self.options, self.uniform.cloud
        if cloud.ties or not self.has_every_row:
            return None
        if options.bounding_box and min(cloud.window.bounds) >= 0 and max(cloud.window.bounds) <= 1:
            options = replace(options, window=cloud.window.bounds)
        background = "local" if local else "uniform"
        changed = replace(options, background=background, bounding_box=False, untie=False).changed()
        changed |= {} if rng == 0 else {"rng": rng}
        return changed | {"level": rule.level, "n_resamples": rule.effort.n_resamples}


@dataclass(frozen=True, eq=False)
class Sought(Outcome):
    """An outcome of `find`, in one `view`. Its `USUAL` doubts are no warnings."""

    view: View

    @property
    def unevenness(self) -> list[Sign]:
        """Why the verdict is "uneven", if it is."""
        return self.doubts if self.verdict == "uneven" else []

    @property
    def warnings(self) -> list[str]:
        return [worded(sign, self.source) for sign in self.doubts if sign.kind not in USUAL]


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
        frames = [data] if isinstance(data, Frame) else _prepared(data)
        signed = [replace(options, dark=dark) for dark in (False, True)]
        return [
            View(*pair) for pair in product((with_saturation(levelled(f)) for f in frames), signed)
        ], None

    options, strays = replace(options, bounding_box=options.window is None), None
    cloud = options.for_data(data)[0]
    if (far := stray_rows(cloud)).any():
        strays, data = pd.Series(far, cloud.rows.index), cloud.rows[~far]
    return [View(data, replace(options, untie=True), has_every_row=strays is None)], strays


def _prepared(image: ArrayLike) -> list[Frame]:
    """Prepare each colour, and bin by a further factor of 2 if neighbours are highly correlated.

    Such pixels hold little more information than their sum, but would be counted as independent.
    """
    colours = channels(image)
    frame = prepare_image(first := next(colours))
    if likeness(frame) > ALIKE and min(frame.residual.shape) >= 4 * SMALLEST:
        frame = prepare_image(first, binning=2 * frame.binning)
    return [frame, *(prepare_image(each, binning=frame.binning) for each in colours)]


def _family_for(data: Points | Frame) -> str:
    """Choose the family by the data's shape: pixels, points in space, or points in the plane."""
    if isinstance(data, pd.DataFrame):
        return "space" if len(data.attrs.get("chosen", ())) == data.shape[1] > 2 else "planar"
    shape = data.residual.shape if isinstance(data, Frame) else as_array(data).shape
    if is_picture(shape):
        return "image"
    return "space" if len(shape) == 2 and shape[1] > 2 else "planar"
