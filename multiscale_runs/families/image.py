"""§7.3.3: images. A strip adds up pixels, and its threshold comes from the normal law.

A strip's `count` is its sum in tenths of a standard deviation of such sums, rounded down. A
digital line of any length is two of half the length, end to end. So the sums of all lengths and
slopes take a few passes over the image, as in Brady's fast Radon transform.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import ndtri

from multiscale_runs.arrays import Floats, Ints, Mask
from multiscale_runs.backgrounds.models import Background
from multiscale_runs.checks import InputError, whole_number
from multiscale_runs.classes import BaseClass, Node, Table
from multiscale_runs.counts import Counter
from multiscale_runs.families import pixels
from multiscale_runs.families.family import Family
from multiscale_runs.inputs.cloud import Cloud, Companions, Points
from multiscale_runs.inputs.window import Region, Window
from multiscale_runs.significance import Significance

LENGTHS = (256, 128, 64, 32, 16, 8)
THICKNESSES = (1, 2, 4)
TENTHS = 10


class Axoid(NamedTuple):
    """`long` by `thick` pixels along `axis`. It starts at height l1, and ends l2 pixels higher."""

    long: int
    thick: int
    axis: int
    k: int
    l1: int
    l2: int


@dataclass(frozen=True)
class Axoids(BaseClass):
    """The grid's columns are a pixel's x, y and value, in units of `pixels.SIGMA`."""

    long: int
    thick: int
    axis: int
    along: int  # the image's size in pixels, along the strips
    across: int

    named_by = ("long", "thick", "axis")

    @classmethod
    def at_depth(cls, depth: int, max_slope: float, *sides: int) -> list[Self]:
        return [
            cls(long, thick, axis, sides[axis], sides[1 - axis])
            for long in LENGTHS
            for thick in THICKNESSES
            for axis in (0, 1)
            if 4 * thick <= long <= sides[axis]
        ]

    @property
    def node(self) -> Any:
        return Axoid

    @property
    def columns(self) -> int:
        return -(-self.along // self.long)

    @property
    def width(self) -> float:
        return self.long / self.along

    @property
    def thickness(self) -> float:
        return self.thick / self.across

    @property
    def height_step(self) -> float:
        return 1 / self.across

    @property
    def heights(self) -> int:
        return self.across - self.thick + 1

    @property
    def size(self) -> int:
        return self.columns * self.heights * (2 * self.long - 1)

    def work(self, n: int) -> int:
        return self.size

    def __contains__(self, strip: Node) -> bool:
        return (
            self.key_of(strip) == self.key
            and 0 <= strip.k < self.columns
            and 0 <= strip.l1 < self.heights
            and abs(strip.l2) < self.long
        )

    def holds(self, strip: Node, grid: Ints) -> Mask:
        column, step = np.divmod(grid[:, self.axis], self.long)
        held = column == strip.k
        # Only the pairs of a pixel and a strip that share a column need the work below.
        step, height, l1, l2 = (
            np.broadcast_to(values, held.shape)[held]
            for values in (step, grid[:, 1 - self.axis], strip.l1, strip.l2)
        )
        half = self.long // 2
        while half:
            l2, rise = _halves(l2)
            l1 = l1 + rise * (step & half > 0)
            half //= 2
        held[held] = (height >= l1) & (height < l1 + self.thick)
        return held

    def count_in(self, strip: Node, grid: Ints) -> int:
        return int(self.counts(grid[self.holds(strip, grid), 2].sum()))

    def counts(self, sums: Any) -> Ints:
        deviation = pixels.SIGMA * math.sqrt(self.long * self.thick)
        return np.floor(TENTHS * sums / deviation).astype(np.int64)

    def locate(self, strips: Table, along: ArrayLike, across: ArrayLike = 0) -> Floats:
        along, across = np.broadcast_arrays(np.atleast_1d(along), across)
        k, l1, l2 = (np.asarray(strips[name])[:, np.newaxis] for name in self.index)
        midline = l1 + self.thick / 2 + l2 * (0.5 + along * self.long / (self.long - 1))
        spots = [(k + 0.5 + along) * self.width, (midline + across * self.thick) / self.across]
        return np.stack(spots[::-1] if self.axis else spots, axis=-1)

    def entries(self, strips: Table) -> Any:
        return np.column_stack([strips[name] for name in self.index])

    def exits(self, strips: Table) -> Any:
        k, l1, l2 = self.entries(strips).T
        return np.column_stack([k + 1, l1 + l2, l2])

    @property
    def reach(self) -> Mapping[str, int]:
        return {"k": 0, "u": 2, "v": min(self.long // 2, 8 * self.thick)}


def _halves(rise: Ints) -> tuple[Ints, Ints]:
    """The rise of each half of a line, and how much higher the second starts than the first."""
    half = np.sign(rise) * (np.abs(rise) // 2)
    return half, rise - half


def _doubled(sums: Any) -> Any:
    """From the sums along lines of one length, by column, rise and height, to twice the length."""
    columns, rises, heights = sums.shape
    length = (rises + 1) // 2
    padded = np.zeros((columns + columns % 2, rises, heights + 2 * length), sums.dtype)
    padded[:columns, :, length:-length] = sums
    shifted = sliding_window_view(padded, heights, axis=-1)
    half, rise = _halves(np.arange(1 - 2 * length, 2 * length))
    return shifted[::2, half + length - 1, length] + shifted[1::2, half + length - 1, length + rise]


class NormalSignificance(Significance):
    @property
    def least(self) -> int:
        return max(0, math.ceil(-TENTHS * ndtri(self.tail)) - 1 + self.shift)

    @property
    def varies(self) -> bool:
        return False

    def expected(self, strips: Table) -> Floats:
        return np.zeros(len(strips["k"]))

    def variances(self, strips: Table) -> Floats:
        return np.full(len(strips["k"]), float(TENTHS**2))

    def evidence(self, strips: Table) -> Floats:
        return (np.maximum(0, np.asarray(strips["count"])) / TENTHS) ** 2 / 2


class Image(Family):
    def cloud(
        self, points: Points, region: Region | None, equal_area: bool, companions: Companions
    ) -> Cloud:
        values = pixels.as_image(points)
        present = np.flatnonzero(np.isfinite(values))
        y, x = np.unravel_index(present, values.shape)
        rows = pd.DataFrame({"x": x, "y": y, "value": values[y, x]}, index=present)
        table = rows.to_numpy(float)
        return Cloud(rows, ("x", "y"), table[:, :2], pixels.window(values.shape), table[:, 2:])

    def shape_of(self, window: Window) -> tuple[float, ...]:
        return tuple(round(side) for side in window.extent)

    def empty_window(self, n: Any, region: Region | None) -> Window:
        if np.shape(n) != (2,):
            raise InputError(f"For an image, give its rows and columns in place of n = {n!r}.")
        return pixels.window([whole_number("An image's side", side, pixels.SMALLEST) for side in n])

    def draw(
        self, n: int, background: Background, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        centres = pixels.centres(self.shape)
        return centres, rng.standard_normal((len(centres), 1))

    def grid(self, unit: Floats, marks: Floats) -> Ints:
        values = pixels.standardised(marks[:, 0]) if marks.size else np.zeros(len(unit), int)
        return np.column_stack([(unit * self.shape).astype(np.int64), values])

    def counter(self, grid: Ints) -> Counter:
        image = np.zeros([int(side) for side in self.shape], np.int32)
        image[grid[:, 0], grid[:, 1]] = grid[:, 2]
        # For each axis, the sums along lines of 1, 2, 4, … pixels, as far as they are needed.
        lines = [image[:, np.newaxis]], [image.T[:, np.newaxis]]

        def count(strips: Axoids, threshold: int) -> Iterator[Ints]:
            known = lines[strips.axis]
            while len(known) < strips.long.bit_length():
                known.append(_doubled(known[-1]))
            thin = known[strips.long.bit_length() - 1]
            sums: Any = sum(thin[..., row : row + strips.heights] for row in range(strips.thick))
            near = int(threshold / TENTHS * pixels.SIGMA * math.sqrt(strips.long * strips.thick))
            k, rise, l1 = np.unravel_index(np.flatnonzero(sums > near), sums.shape)
            counts = strips.counts(sums[k, rise, l1])
            yield np.array([k, l1, rise - strips.long + 1, counts])[:, counts > threshold]

        return count

    def traces(self, grid: Ints, held: Mask) -> Mask:
        return grid[:, 2] > 1.5 * pixels.SIGMA

    def caution(self, cloud: Cloud) -> str | None:
        return pixels.caution(cloud)


IMAGE = Image(
    "image",
    Axoids,
    significance=NormalSignificance,
    noun="pixel",
    most_by_chance=300,
    refuses=(
        "window",
        "max_slope",
        "depth",
        "background",
        "equal_area",
        "rounding",
        "bounding_box",
    ),
)
