"""The local background for images: the image's own noise, in tiles that get a quarter turn."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.engine import BaseClass, Significance
from multiscale_runs.families.family import Family
from multiscale_runs.methods.ratios import Ratios
from multiscale_runs.nulls.background import Background, Law
from multiscale_runs.nulls.flanks import Scaled
from multiscale_runs.nulls.surroundings import AmongPixels

TILE = 32  # pixels


@dataclass(frozen=True, eq=False, kw_only=True)
class LocalImage(Background):
    pixels: Floats  # by row and column, with NaN where there are none

    keeps_clumps = True

    @cached_property
    def _side(self) -> int:
        """Smaller in a small image, but eight times the length over which pixels are alike."""
        from scipy.ndimage import uniform_filter

        shortest, values = (
            min(self.pixels.shape),
            np.nan_to_num(self.pixels - np.nanmean(self.pixels)),
        )
        values = values.clip(*np.quantile(values, [0.01, 0.99]))
        alike = 8 * uniform_filter(values, 8).std() / (values.std() or 1)
        return round(min(shortest / 3, max(min(TILE, shortest / 6), 8 * alike)))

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

    def laws(self, grid: Ints, classes: list[BaseClass], law: Law) -> Iterator[Significance]:
        for plain in (law(strips, None) for strips in classes):
            local = AmongPixels if isinstance(plain, Ratios) else Scaled
            yield local(plain.strip_class, plain.n, plain.tail, plain.shift, grid=grid)

    def refitted(self, unit: Floats) -> Background:
        x, y = (unit * self.pixels.shape[::-1]).astype(int).T
        kept = np.full_like(self.pixels, np.nan)
        kept[y, x] = self.pixels[y, x]
        return replace(self, pixels=kept)

    @property
    def fingerprint(self) -> str:
        return f"{super().fingerprint} {hashlib.sha256(self.pixels.tobytes()).hexdigest()}"
