"""The window: the rectangle that was observed, and its map to the unit square."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from multiscale_runs.arrays import Floats
from multiscale_runs.checks import InputError


@dataclass(frozen=True)
class Window:
    """The bounds (x0, x1, y0, y1), and where they came from."""

    bounds: tuple[float, ...]
    origin: Literal["given", "unit square", "bounding box"]

    @property
    def low(self) -> Floats:
        return np.array(self.bounds[::2])

    @property
    def high(self) -> Floats:
        return np.array(self.bounds[1::2])

    @property
    def extent(self) -> Floats:
        return self.high - self.low

    def to_unit(self, coordinates: Floats) -> Floats:
        return (coordinates - self.low) / self.extent

    def from_unit(self, unit: Floats) -> Floats:
        return self.low + unit * self.extent


def bounding_box(coordinates: Floats) -> Window:
    """The smallest window that holds every point."""
    bounds = np.column_stack([coordinates.min(axis=0), coordinates.max(axis=0)])
    return Window(tuple(bounds.ravel().tolist()), "bounding box")


def choose_window(
    coordinates: Floats, bounds: Sequence[float] | None, names: Sequence[str]
) -> Window:
    """The given window; else the unit square if it holds every point; else the bounding box."""
    if bounds is not None:
        window = Window(_read_bounds(bounds, len(names)), "given")
    elif coordinates.min() >= 0 and coordinates.max() <= 1:
        window = Window((0.0, 1.0) * len(names), "unit square")
    else:
        window = bounding_box(coordinates)

    for name, low, high in zip(names, window.bounds[::2], window.bounds[1::2], strict=True):
        if not np.isfinite(high - low):
            raise InputError(f"The window must be finite, but {name} runs from {low} to {high}.")
        if low == high and bounds is None:
            raise InputError(
                f"Every point has {name} = {low:g}, so their bounding box has no area. "
                "Check the columns, or give a window."
            )
        if low >= high:
            raise InputError(
                f"The window has no area: {name} runs from {low:g} to {high:g}. "
                "Give it as x0, x1, y0, y1, with x0 < x1 and y0 < y1."
            )
    return window


def _read_bounds(bounds: Sequence[float], dimensions: int) -> tuple[float, ...]:
    try:
        values = np.array(bounds, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != (2 * dimensions,):
        raise InputError(
            f"The window must be {2 * dimensions} numbers, the low and the high end of each "
            f"coordinate in turn (x0, x1, y0, y1), not {bounds!r}."
        )
    return tuple(values.tolist())
