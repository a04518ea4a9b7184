"""Strips in the user's units: their measurements for tables, and their outlines for pictures."""

import numpy as np

from multiscale_runs.basics import Floats, axis_names
from multiscale_runs.engine import BaseClass, Table
from multiscale_runs.inputs.window import Window


def measures(
    strip_class: BaseClass, strips: Table, window: Window, slopes: bool
) -> dict[str, Floats]:
    """Return the ends of each strip's midline, its direction and its thickness, by column name.

    With `slopes`, which means that no strip is vertical, the direction is a `slope`. Otherwise it
    is an `angle` in the plane, and is left out in space. Each array has the shape (strips,).
    """
    spots = strip_class.locate(strips, [-0.5, 0.5, 0, 0], [0, 0, -0.5, 0.5])
    start, end, below, above = window.from_unit(spots).swapaxes(0, 1)
    columns = {
        f"{name}_{which}": window.wrap(place)[:, axis]
        for axis, name in enumerate(axis_names(len(window.low)))
        for which, place in (("start", start), ("end", end))
    }
    run, rise = (end - start).T[:2]
    if slopes:
        columns["slope"] = rise / run
    elif len(window.low) == 2:
        columns["angle"] = np.arctan2(rise, run) % np.pi
    return columns | {"thickness": np.linalg.norm(above - below, axis=1)}


def outlines(
    strip_class: BaseClass, strips: Table, window: Window, plane: tuple[int, int] = (0, 1)
) -> Floats:
    """The corners of each strip, anticlockwise, with shape (strips, corners, 2)."""
    corners = window.from_unit(strip_class.outline(strips, plane))[..., plane]
    before, after = (np.roll(corners, shift, axis=1) - corners for shift in (1, -1))
    bend = np.abs(before + after) / window.extent[list(plane)]
    corners = corners[:, (bend > 1e-9).any(axis=(0, 2))] if len(corners) else corners
    x, y = np.moveaxis(corners - corners[:, :1], -1, 0)
    clockwise = np.sum(x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1), axis=1) < 0
    corners[clockwise] = corners[clockwise, ::-1]
    return corners
