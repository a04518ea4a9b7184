"""§7.3.3: images. A strip adds up pixels, and its threshold comes from the normal distribution.

The pixels are standardised first. A strip of m pixels then has

    z = (the sum of its pixels) / √m   and   count = ⌊10·z⌋.

A digital line of any length is two lines of half the length, end to end. So the sums for all
lengths and slopes take a few passes over the image, as in Brady's fast Radon transform.

References
----------
Brady (1998). A fast discrete approximation algorithm for the Radon transform. SIAM Journal on
Computing 27(1), 107–119.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from multiscale_runs.basics import Floats, InputError, Ints, Mask, listed
from multiscale_runs.engine import BaseClass, Node, Table
from multiscale_runs.families.family import Budget, Family, Layout, Positions, Words
from multiscale_runs.families.uneven import Uneven

LENGTHS = (256, 128, 64, 32, 16, 8)  # of the strips, in pixels
THICKNESSES = (1, 2, 4)  # in pixels
TENTHS = 10  # a strip's count at z = 1
MAD = 0.6745  # the median absolute deviation of the standard normal distribution
INLIER = 4  # a pixel within this many robust standard deviations of the median is taken for noise
LONGEST_FOR_SPREAD = 64  # in pixels. Longer strips are too few to estimate a standard deviation.
BEND = 8  # l2 may change by this many thicknesses from strip to strip, as `Bands.bend` allows
SIGMA = 1024  # pixels are stored as whole numbers, in which the noise has this standard deviation
CLIP = 3  # pixels are clipped at this many standard deviations, so a star cannot outweigh a streak


class Axoid(NamedTuple):
    """A strip of `long` by `thick` pixels along `axis`. It starts at height l1, and rises by l2."""

    long: int
    thick: int
    axis: int
    k: int
    l1: int
    l2: int


@dataclass(frozen=True)
class Axoids(BaseClass):
    """One class of strips of pixels.

    Its grid has a row for each pixel: x, y, and the standardised value times `SIGMA`.
    """

    long: int
    thick: int
    axis: int
    along: int  # the image's size in pixels, along the strips
    across: int

    node = Axoid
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
    def tallness(self) -> float:
        """The aspect ratio in pixels, which are square whatever the shape of the image."""
        return self.thick / self.long

    @property
    def heights(self) -> int:
        return self.across - self.thick + 1

    @property
    def steepest(self) -> int:
        return self.long - 1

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
        """Say which pixels lie in a strip.

        The strip's digital line is halved again and again, each time keeping the half with the
        pixel's own column. What remains is the height of the line at that pixel.
        """
        column, step = np.divmod(grid[:, self.axis], self.long)
        held = column == strip.k
        # Only the pairs of a pixel and a strip that share a column need the work below.
        step, height, l1, l2 = (
            np.broadcast_to(values, held.shape)[held]
            for values in (step, grid[:, 1 - self.axis], strip.l1, strip.l2)
        )
        half = self.long // 2
        while half:
            l2, rise = halves(l2)
            l1 = l1 + rise * (step & half > 0)
            half //= 2
        held[held] = (height >= l1) & (height < l1 + self.thick)
        return held

    def sums(self, grid: Ints) -> NDArray[np.int32]:
        """The sum of every strip's pixels, by column, slope and height."""
        pixels = grid if isinstance(grid, PixelGrid) else grid.view(PixelGrid)
        thin = pixels.line_sums(self.axis, (self.along, self.across), self.long)
        sums = thin[..., : self.heights]
        for row in range(1, self.thick):
            sums = sums + thin[..., row : row + self.heights]
        return sums

    def count_strips(self, grid: Ints, threshold: int) -> Iterator[Ints]:
        sums = self.sums(grid)
        near = int(threshold / TENTHS * SIGMA * math.sqrt(self.long * self.thick))
        k, rise, l1 = np.unravel_index(np.flatnonzero(sums > near), sums.shape)
        counts = self.counts(sums[k, rise, l1])
        yield np.array([k, l1, rise - self.long + 1, counts])[:, counts > threshold]

    def spread(self, grid: Ints) -> float:
        """The robust standard deviation of z among the level strips. In white noise it is 1.

        For a class of longer strips, it is estimated from strips of `LONGEST_FOR_SPREAD` pixels.
        """
        pixels = grid if isinstance(grid, PixelGrid) else grid.view(PixelGrid)
        long = min(self.long, LONGEST_FOR_SPREAD)
        level = pixels.line_sums(self.axis, (self.along, self.across), long)[:, long - 1]
        sums = sliding_window_view(level[: self.along // long], self.thick, axis=1).sum(axis=-1)
        sums = np.append(sums[sums != 0], 0)  # a sum of 0 means that the pixels are missing
        return np.median(np.abs(sums)) / MAD / SIGMA / math.sqrt(long * self.thick)

    def count_in(self, strip: Node, grid: Ints) -> int:
        return int(self.counts(np.asarray(grid)[self.holds(strip, grid), 2].sum()))

    def counts(self, sums: NDArray[np.integer]) -> Ints:
        """⌊10·z⌋ for strips with these sums."""
        standard_deviation = SIGMA * math.sqrt(self.long * self.thick)
        return np.floor(TENTHS * sums / standard_deviation).astype(np.int64)

    def locate(self, strips: Table, along: ArrayLike, across: ArrayLike = 0) -> Floats:
        along, across = np.broadcast_arrays(np.atleast_1d(along), across)
        k, l1, l2 = (np.asarray(strips[name])[:, np.newaxis] for name in self.index)
        midline = l1 + self.thick / 2 + l2 * (0.5 + along * self.long / (self.long - 1))
        spots = [(k + 0.5 + along) * self.width, (midline + across * self.thick) / self.across]
        return np.stack(spots[::-1] if self.axis else spots, axis=-1)

    def entries(self, strips: Table) -> Ints:
        return np.column_stack([strips[name] for name in self.index])

    def exits(self, strips: Table) -> Ints:
        k, l1, l2 = self.entries(strips).T
        return np.column_stack([k + 1, l1 + l2, l2])

    @property
    def reach(self) -> Mapping[str, int]:
        return {"k": 0, "u": 2, "v": min(self.long // 2, BEND * self.thick)}


def halves(rise: Ints) -> tuple[Ints, Ints]:
    """The rise of each half of a line, and how much higher the second starts than the first."""
    half = np.sign(rise) * (np.abs(rise) // 2)
    return half, rise - half


def _doubled(sums: NDArray[np.int32]) -> NDArray[np.int32]:
    """From the sums along the lines of one length, compute those for twice the length.

    Both arrays have shape (columns, 2·length − 1 rises, heights), each with its own length.
    """
    columns, rises, heights = sums.shape
    length = (rises + 1) // 2
    padded = np.zeros((columns + columns % 2, rises, heights + 2 * length), sums.dtype)
    padded[:columns, :, length:-length] = sums
    shifted = sliding_window_view(padded, heights, axis=-1)
    half, rise = halves(np.arange(1 - 2 * length, 2 * length))
    return shifted[::2, half + length - 1, length] + shifted[1::2, half + length - 1, length + rise]


class PixelGrid(np.ndarray):
    """An image's grid. It caches the sums along lines, which all the classes build on."""

    @cached_property
    def _sums(self) -> dict[tuple[int, int], NDArray[np.int32]]:
        return {}

    def line_sums(self, axis: int, sides: tuple[int, int], length: int) -> NDArray[np.int32]:
        """The sums along lines one pixel thick, by column, rise and height."""
        if (axis, length) not in self._sums:
            if length > 1:
                sums = _doubled(self.line_sums(axis, sides, length // 2))
            else:
                sums = np.zeros((sides[0], 1, sides[1]), np.int32)
                sums[self[:, axis], 0, self[:, 1 - axis]] = self[:, 2]
            self._sums[axis, length] = sums
        return self._sums[axis, length]


class Normal(Uneven):
    """In white noise, z has the standard normal distribution in every strip."""

    counts_points = False

    @property
    def least(self) -> int:
        """N* = ⌈10·Φ⁻¹(1 − tail)⌉ − 1, plus `shift`. At the paper's tail probability it is 34."""
        return max(0, math.ceil(-TENTHS * ndtri(self.tail)) - 1 + self.shift)

    @property
    def varies(self) -> bool:
        return False

    def expected(self, strips: Table) -> Floats:
        return np.zeros(len(strips["k"]))

    def variances(self, strips: Table) -> Floats:
        return np.full(len(strips["k"]), float(TENTHS**2))

    def evidence(self, strips: Table) -> Floats:
        """The log likelihood ratio max(0, z)²/2, for the normal mean z against the mean 0."""
        return (np.maximum(0, np.asarray(strips["count"])) / TENTHS) ** 2 / 2


def standardised(values: Floats) -> Ints:
    """Standardise the pixels, clip them at ±`CLIP`, and return whole numbers in units of 1/`SIGMA`.

    The mean and the standard deviation are those of the inliers: the pixels within `INLIER` robust
    standard deviations of the median. The median and the median absolute deviation would not do by
    themselves, because they move in steps if the pixels have whole values.
    """
    distance = np.abs(values - np.median(values))
    robust = np.median(distance) / MAD
    if robust == 0:
        raise InputError(
            "More than half of the pixels have the same value, so the noise cannot be estimated. "
            "Use find, or prepare_image (--prepare), which take counts and blank borders."
        )
    inliers = values[distance <= INLIER * robust]
    z = (values - inliers.mean()) / inliers.std()
    return np.round(z.clip(-CLIP, CLIP) * SIGMA).astype(np.int64)


@lru_cache(maxsize=1)
def _centres(sides: tuple[int, ...]) -> Floats:
    """Every pixel's position in the unit square."""
    return (np.indices(sides).reshape(2, -1).T + 0.5) / sides


class Image(Family):
    def shape_of(self, extent: Floats) -> tuple[float, ...]:
        return tuple(round(side) for side in extent)

    def draw(self, n: int, positions: Positions, rng: np.random.Generator) -> tuple[Floats, Floats]:
        centres = _centres(self.shape)
        return centres, rng.standard_normal((len(centres), 1))

    def grid(self, unit: Floats, marks: Floats) -> Ints:
        values = standardised(marks[:, 0]) if marks.size else np.zeros(len(unit), int)
        return np.column_stack([(unit * self.shape).astype(np.int64), values]).view(PixelGrid)

    def picture(self, grid: Ints) -> Floats:
        image = np.zeros([int(side) for side in self.shape[::-1]])
        image[grid[:, 1], grid[:, 0]] = grid[:, 2] / SIGMA
        return image

    def contents(self, counts: Sequence[int]) -> str:
        return f"count{'s' if len(counts) == 1 else ''} {listed(counts)}"

    def run_contents(self, counts: Ints, expected: Floats) -> str:
        return f"whose sums are {counts.mean() / TENTHS:.1f} standard deviations high on average"


IMAGE = Image(
    "image",
    Axoids.at_depth,
    law=Normal,
    layout=Layout(raster=True),
    budget=Budget(most_by_chance=300),
    words=Words(null_name="white noise", null_data="pixels of white noise"),
    refuses=(
        "window",
        "max_slope",
        "depth",
        "equal_area",
        "rounding",
        "bounding_box",
    ),
)
