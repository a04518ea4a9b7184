"""§7.1, finite resolution: coordinates that were recorded on a lattice."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from multiscale_runs.basics import Floats, InputError, number
from multiscale_runs.inputs.window import Window

TOLERANCE = 0.02  # This fraction of a step allows for float32, and for 1/60 in decimals.
MOST_DISTINCT = 0.8  # If a larger fraction of the values are distinct, rounding does no harm.
MOST_DIGITS = 9  # A step has at most this many significant digits.
NEAR = 0.01  # An estimated step may change by this fraction when it is cut to fewer digits.


@dataclass(frozen=True)
class Rounding:
    """A lattice. Its values on each axis are anchor + i · step. A step of 0 means no rounding."""

    steps: tuple[float, ...]
    anchors: tuple[float, ...]
    window: Window

    def apply(self, unit: Floats) -> Floats:
        """Round positions in the unit square, of shape (n, d), to the lattice within the window."""
        coordinates = self.window.from_unit(unit)
        for axis, (step, anchor) in enumerate(zip(self.steps, self.anchors, strict=True)):
            if step > 0:
                first = np.ceil((self.window.low[axis] - anchor) / step - TOLERANCE)
                last = np.floor((self.window.high[axis] - anchor) / step + TOLERANCE)
                index = np.round((coordinates[:, axis] - anchor) / step).clip(first, last)
                # Give the same float as a file would. On a strip's border the last bit matters.
                coordinates[:, axis] = (anchor + index * step).round(
                    MOST_DIGITS - 1 - int(np.log10(step))
                )
        return self.window.to_unit(coordinates).clip(0, 1)

    def undone(self, coordinates: Floats) -> Floats:
        """Spread rounded coordinates, of shape (n, d), uniformly over the cells of the lattice.

        The random shifts have a fixed seed, and do not depend on the order of the rows. The
        outermost cells may reach beyond the window, so the whole cloud is shrunk to fit into it.
        """
        steps, window = np.array(self.steps), self.window
        shifts = np.empty(coordinates.shape)
        shifts[np.lexsort(coordinates.T)] = np.random.default_rng(0).random(coordinates.shape)
        spread = coordinates + shifts * steps - window.low
        return (window.low + spread / (1 + steps / window.extent)).clip(window.low, window.high)


def make_rounding(
    rounding: float | Sequence[float], window: Window, names: Sequence[str], coordinates: Floats
) -> Rounding:
    """Check the user's step, or their step for each coordinate, against the data."""
    given = np.ravel(rounding).tolist()
    if len(given) not in (1, len(names)):
        raise InputError(
            f"rounding must be one step, or one for each coordinate, not {rounding!r}."
        )
    each_axis = zip(given * (len(names) // len(given)), window.extent.tolist(), strict=True)
    steps = [number("rounding", step, 0, side) for step, side in each_axis]
    anchors = []
    for name, step, values in zip(names, steps, coordinates.T, strict=True):
        if step > 0 and len(values) and not on_lattice(values, step):
            raise InputError(
                f"The values of {name} are not whole steps of {step:g} apart. Give the step to "
                "which they were rounded, or 0 for a coordinate that was not."
            )
        multiples = step == 0 or on_lattice(np.append(values, 0), step)
        anchors.append(0.0 if multiples else float(values.min()))
    return Rounding(tuple(steps), tuple(anchors), window)


def spread_ties(coordinates: Floats) -> Floats:
    """Spread each repeated value of a coordinate uniformly between the midpoints to its neighbours.

    Otherwise the rows of a lattice, or the levels of a dose, would be curves. A true upright line
    among other points has near neighbours, and so stays a line. The least and the greatest value
    reach as far outwards as inwards. The seed is fixed, and the order of the rows does not matter.

    >>> spread = spread_ties(np.array([[1.0], [2], [2], [6]]))[:, 0]
    >>> spread[[0, 3]].tolist(), bool(1.5 < min(spread[1:3]) < max(spread[1:3]) < 4)
    ([1.0, 6.0], True)
    """
    spread, shares = coordinates.copy(), np.empty(coordinates.shape)
    shares[np.lexsort(coordinates.T)] = np.random.default_rng(0).random(coordinates.shape)
    for axis, values in enumerate(coordinates.T):
        distinct, which, copies = np.unique(values, return_inverse=True, return_counts=True)
        padded, tied = np.pad(distinct, 1, "reflect", reflect_type="odd"), copies[which] > 1
        midpoints = padded[:-1] + np.diff(padded) / 2
        spread[tied, axis] = (midpoints[which] + shares[:, axis] * np.diff(midpoints)[which])[tied]
    return spread


def on_lattice(values: Floats, step: float) -> bool:
    """Whether all differences between the values are whole multiples of `step`."""
    index = (values - values.min()) / step
    return bool(np.all(np.abs(index - np.round(index)) < TOLERANCE))


def lattice_step(values: Floats) -> float:
    """Estimate the step to which `values` were rounded. Return 0 if they do not seem to be.

    >>> lattice_step(np.array([0.1, 0.14, 0.12, 0.14, 0.3] * 4))
    0.02
    """
    distinct = np.unique(values)
    if len(distinct) < 3 or len(distinct) > MOST_DISTINCT * len(values):
        return 0.0
    gaps = np.diff(distinct)
    step = np.ptp(distinct) / np.round(gaps / gaps.min()).sum()
    shortest = (float(f"{step:.{digits}g}") for digits in range(1, MOST_DIGITS + 1))
    fits = (
        short for short in shortest if abs(short / step - 1) < NEAR and on_lattice(distinct, short)
    )
    return next(fits, 0.0)
