"""An image as a cloud: each pixel is a point that carries a value."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from multiscale_runs.basics import Floats, InputError, Mask, whole_number
from multiscale_runs.inputs.cloud import Cloud, Points
from multiscale_runs.inputs.colours import Placement
from multiscale_runs.inputs.frame import (
    SMALLEST,
    Frame,
    as_image,
    levelled,
    placement_in,
    whole_residual,
)
from multiscale_runs.inputs.sources import crests
from multiscale_runs.inputs.window import Window


@dataclass(frozen=True, eq=False)
class PixelCloud(Cloud):
    """A cloud with one row for each pixel, whose `marks` are the pixels' values.

    Strips look for high marks, so the values are negated in the search for a `dark` curve. `frame`
    is the prepared image, if there is one. A row has the `value` that was searched, and the
    `pixel_value` of the image as it was given.
    """

    frame: Frame | None
    dark: bool
    placement: Placement | None

    @property
    def sides(self) -> Floats:
        return self.window.extent / (self.frame.binning if self.frame else 1)

    @property
    def has_one_unit(self) -> bool:
        return True

    @property
    def prepared(self) -> bool:
        return self.frame is not None

    def as_dots(self, chosen: Mask) -> Mask:
        """No pixel is marked, since dots would hide the image."""
        return np.zeros_like(chosen)

    def worth_listing(self, on_a_curve: Mask) -> Mask:
        """Only the pixels on a curve are listed, since the others are too many."""
        return on_a_curve

    @property
    def array(self) -> Floats:
        """The marks by row and column, with NaN where there is no pixel."""
        columns, rows = (self.unit * self.sides).astype(int).T
        array = np.full(self.sides.round().astype(int)[::-1], np.nan)
        array[rows, columns] = self.marks[:, 0]
        return array


def pixel_cloud(image: Points | Frame, dark: bool, *, with_stars: bool, local: bool) -> PixelCloud:
    """Make a cloud with a row for each pixel that has a finite value.

    For a `Frame`, the values are one of its residuals. `with_stars` says that the method can cope
    with unmasked stars, and `local` that strips are compared with their surroundings.
    """
    frame, placement = image if isinstance(image, Frame) else None, placement_in(image)
    if isinstance(image, Frame) and with_stars:
        # Local evidence copes with stars by itself, and a dotted trail consists of them.
        image = crests(whole_residual(image)) if local else levelled(image).residual
    elif isinstance(image, Frame):
        image = image.residual
    values = as_image(image)
    present, size = np.flatnonzero(np.isfinite(values)), frame.binning if frame else 1
    y, x = np.unravel_index(present, values.shape)
    rows = pd.DataFrame({"x": x, "y": y, "value": values[y, x]}, index=present)
    if size > 1:
        rows[["x", "y"]] = (rows[["x", "y"]] + 0.5) * size - 0.5
    places, marks = np.hsplit(rows.to_numpy(float), [2])
    given = frame.image if frame else values
    # A binned row has the value of the pixel at its middle.
    middle = (
        np.minimum(at * size + size // 2, side - 1)
        for at, side in zip((y, x), given.shape, strict=True)
    )
    rows["pixel_value"] = given[tuple(middle)]
    window = pixel_window([side * size for side in values.shape])
    marks = -marks if dark else marks
    return PixelCloud(
        rows,
        ("x", "y"),
        places,
        window,
        marks,
        frame,
        dark,
        placement,
        numbers=present,
        crs=placement.crs if placement else None,
    )


def pixel_window(shape: int | Sequence[int]) -> Window:
    """The window of an image. x is the column and y the row, and pixel centres are integers."""
    if np.shape(shape) != (2,):
        raise InputError(f"For an image, give its rows and columns in place of n = {shape!r}.")
    rows, columns = (whole_number("An image's side", side, SMALLEST) for side in np.ravel(shape))
    return Window((-0.5, columns - 0.5, -0.5, rows - 0.5), "given")
