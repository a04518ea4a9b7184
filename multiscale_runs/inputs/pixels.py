"""An image as a cloud: each pixel is a point that carries a value."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from multiscale_runs.basics import Floats, InputError, Mask, whole_number
from multiscale_runs.inputs.cloud import Cloud, Points
from multiscale_runs.inputs.frame import SMALLEST, Frame, as_image, levelled, whole_residual
from multiscale_runs.inputs.sources import crests
from multiscale_runs.inputs.window import Window


@dataclass(frozen=True, eq=False)
class PixelCloud(Cloud):
    """Strips look for high `marks`. So for a `dark` curve, those are the values negated."""

    frame: Frame | None
    dark: bool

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
        """None, since dots would hide the image."""
        return np.zeros_like(chosen)

    def worth_listing(self, on_a_curve: Mask) -> Mask:
        """An image has too many other pixels."""
        return on_a_curve

    @property
    def array(self) -> Floats:
        """The marks by row and column, with NaN where there is no pixel."""
        columns, rows = (self.unit * self.sides).astype(int).T
        array = np.full(self.sides.round().astype(int)[::-1], np.nan)
        array[rows, columns] = self.marks[:, 0]
        return array


def pixel_cloud(image: Points | Frame, dark: bool, *, with_stars: bool, local: bool) -> PixelCloud:
    """A row for each pixel with a value, in an array or in the part of a frame that is searched."""
    frame = image if isinstance(image, Frame) else None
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
    window = pixel_window([side * size for side in values.shape])
    return PixelCloud(rows, ("x", "y"), places, window, -marks if dark else marks, frame, dark)


def pixel_window(shape: int | Sequence[int]) -> Window:
    """x is the column and y the row, and a pixel's centre has whole coordinates."""
    if np.shape(shape) != (2,):
        raise InputError(f"For an image, give its rows and columns in place of n = {shape!r}.")
    rows, columns = (whole_number("An image's side", side, SMALLEST) for side in np.ravel(shape))
    return Window((-0.5, columns - 0.5, -0.5, rows - 0.5), "given")
