"""The local background for images: the image's own noise, in tiles that get a quarter turn."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.engine import Significance
from multiscale_runs.families.family import Family
from multiscale_runs.methods import Method
from multiscale_runs.nulls.background import Background, Tiled

TILE = 32  # a tile's side in pixels: well above a star's size, and one box of the sky's estimate
USUAL_TILES = 6  # a small image has this many tiles along its shorter side
FEWEST_TILES = 3  # and any image has at least this many
BLUR_LENGTHS = 8  # a tile spans at least this many correlation lengths, so that it keeps the blur
BOX = 8  # the correlation length is estimated from means over boxes of 8 by 8 pixels
STARS = (0.01, 0.99)  # for that estimate, pixels are clipped to these quantiles


@dataclass(frozen=True, eq=False, kw_only=True)
class LocalImage(Tiled):
    pixels: Floats  # by row and column, with NaN where there are none

    @cached_property
    def _side(self) -> int:
        """A tile's side: smaller in a small image, but at least eight correlation lengths."""
        from scipy.ndimage import uniform_filter

        values = np.nan_to_num(self.pixels - np.nanmean(self.pixels))
        values = values.clip(*np.quantile(values, STARS))
        # In white noise, sd(mean of a box) = sd(pixel) / BOX. Here it is `alike` times that.
        alike = BOX * uniform_filter(values, BOX).std() / (values.std() or 1)
        shortest = min(self.pixels.shape)
        wanted = max(min(TILE, shortest / USUAL_TILES), BLUR_LENGTHS * alike)
        return round(min(wanted, shortest / FEWEST_TILES))

    def cloud(self, family: Family, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The tiles lie at a random offset. One across an edge is filled from the other side."""
        shape, side = np.array(self.pixels.shape), self._side
        before = rng.integers(side, size=2)
        padded = np.pad(self.pixels, np.column_stack([before, -(shape + before) % side]), "wrap")
        tiles = padded.reshape(len(padded) // side, side, -1, side)
        left = rng.random((len(tiles), 1, tiles.shape[2], 1)) < 0.5
        turned = np.where(left, np.rot90(tiles, 1, (1, 3)), np.rot90(tiles, -1, (1, 3)))
        image = turned.reshape(padded.shape)[before[0] :, before[1] :][: shape[0], : shape[1]]
        y, x = np.nonzero(np.isfinite(image))
        return (np.column_stack([x, y]) + 0.5) / shape[::-1], image[y, x, np.newaxis]

    def adapted(self, law: Significance, grid: Ints, method: Method) -> Significance:
        return method.local_pixels(law.strip_class, law.n, law.tail, law.shift, grid=grid)

    def refitted(self, unit: Floats) -> Background:
        x, y = (unit * self.pixels.shape[::-1]).astype(int).T
        kept = np.full_like(self.pixels, np.nan)
        kept[y, x] = self.pixels[y, x]
        return replace(self, pixels=kept)

    @property
    def fingerprint(self) -> str:
        return f"{super().fingerprint} {hashlib.sha256(self.pixels.tobytes()).hexdigest()}"
