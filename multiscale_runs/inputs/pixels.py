"""An image as a cloud: each pixel is a point that carries a value."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from multiscale_runs.basics import Floats, InputError, whole_number
from multiscale_runs.inputs.cloud import Cloud, Points
from multiscale_runs.inputs.window import Window

SMALLEST = 16


def as_image(points: Points) -> Floats:
    try:
        given = np.asanyarray(points)
        if given.dtype.kind not in "biuf":
            raise TypeError
    except (TypeError, ValueError):
        raise InputError("An image must be a 2-D array of real numbers.") from None
    if given.ndim != 2 or min(given.shape) < SMALLEST:
        raise InputError(
            f"An image must be a 2-D array, at least {SMALLEST} pixels each way, but this has "
            f"shape {given.shape}. Of a colour image, take one channel or their mean."
        )
    values = np.ma.filled(given.astype(float), np.nan)
    if not np.isfinite(values).any():
        raise InputError("The image has no pixel with a finite value.")
    return values


def pixel_cloud(points: Points) -> Cloud:
    values = as_image(points)
    present = np.flatnonzero(np.isfinite(values))
    y, x = np.unravel_index(present, values.shape)
    rows = pd.DataFrame({"x": x, "y": y, "value": values[y, x]}, index=present)
    table = rows.to_numpy(float)
    return Cloud(rows, ("x", "y"), table[:, :2], pixel_window(values.shape), table[:, 2:])


def pixel_window(shape: int | Sequence[int]) -> Window:
    """x is the column and y the row, and a pixel's centre has whole coordinates."""
    if np.shape(shape) != (2,):
        raise InputError(f"For an image, give its rows and columns in place of n = {shape!r}.")
    rows, columns = (whole_number("An image's side", side, SMALLEST) for side in np.ravel(shape))
    return Window((-0.5, columns - 0.5, -0.5, rows - 0.5), "given")
