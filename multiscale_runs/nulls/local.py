"""A null that keeps the data's own clumps, edges and density, and breaks only long alignments.

The square is cut at random into small tiles, and each tile is rotated by ±90°. Clumps survive that.
A curve falls into segments that lie across its course. The level of this test is measured and not
proven: see docs/benchmarks.md.
"""

import hashlib
from dataclasses import dataclass, replace

import numpy as np

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.engine import BaseClass, Search, Significance
from multiscale_runs.methods import Method
from multiscale_runs.nulls.background import Background, Tiled

# A tile must be larger than any clump that could pass for a segment of the run.
SMALL_TILES = 6  # rounds of cuts, alternately across x and y, for tiles with sides of about ⅛
LARGE_TILES = 4  # likewise for sides of about ¼
THIN = 1 / 32  # small tiles are used if the best run is at most this thick
STEPS_PER_CLASS, STEPS_PER_POINT = 3e6, 100  # a class is left out if its work exceeds both
THICKEST = 1 / 8  # a thicker strip would fill over half of the window with its flanks
COLUMNS = range(4, 65)  # so strips are from ¼ long (a large tile) to 1/64 (⅛ of a small one)
CUT = (0.4, 0.6)  # a tile is cut at a uniform fraction of its side from this range


@dataclass(frozen=True, eq=False, kw_only=True)
class Local(Tiled):
    points: Floats
    oblong: bool  # whether the window is, so that round clumps are long in the unit square
    cuts: int = LARGE_TILES

    def draw(self, n: int, rng: np.random.Generator) -> Floats:
        """Rotate the tiles. A point stays put unless all four of its rotations are observed.

        The map is then one-to-one on the observed region, so a uniform cloud stays uniform.
        """
        tile, corner, size = _tiles(self.points, self.cuts, rng)
        # In its tile's own unit square: a point turned to the left, to the right, and half round.
        u, v = ((self.points - corner) / size).T
        turns = np.array([[1 - v, u], [v, 1 - u], [1 - u, 1 - v]]).swapaxes(1, 2)
        left, right, _ = turns = (corner + size * turns).clip(0, 1)
        observed = self.visible(turns)
        observed &= self.outline.observed(turns) if self.outline else True
        moved = np.where((rng.random((2**self.cuts, 1)) < 0.5)[tile], left, right)
        return np.where(np.all(observed[..., np.newaxis], axis=0), moved, self.points)

    def facing(self, search: Search, method: Method) -> Background:
        """Small tiles for a thin run, and large ones for a thick one."""
        classes = (each.strip_class for each in search.classes.values())
        thin = any(c.thickness <= THIN and strip in c for c in classes for strip in search.run[:1])
        # Large tiles break up no long clump, but may hold whole curves. So they are a last resort.
        long_clumps = self.oblong and not method.allows_long_clumps
        return replace(self, cuts=SMALL_TILES if thin and not long_clumps else LARGE_TILES)

    def suits(self, strips: BaseClass) -> bool:
        """Strips that are longer than thick, and neither much larger nor smaller than a tile."""
        elongated = strips.thickness <= min(THICKEST, strips.width / 2)
        budget = max(STEPS_PER_CLASS, STEPS_PER_POINT * len(self.points))
        return elongated and strips.columns in COLUMNS and strips.work(len(self.points)) <= budget

    def adapted(self, law: Significance, grid: Ints, method: Method) -> Significance:
        return method.local_points(law.strip_class, law.n, law.tail, law.shift, grid)

    def refitted(self, unit: Floats) -> Background:
        return replace(self, points=unit)

    @property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(self.points.tobytes()).hexdigest()
        return f"{super().fingerprint} {self.cuts} {digest}"


def _tiles(points: Floats, cuts: int, rng: np.random.Generator) -> tuple[Ints, Floats, Floats]:
    """Each point's tile, with its lowest corner and its size.

    Every cut is near the middle of its own tile, so no border follows a curve for long.
    """
    tile, corner, size = np.zeros(len(points), int), np.zeros_like(points), np.ones_like(points)
    first_axis = rng.integers(2)
    for cut in range(cuts):
        axis = (first_axis + cut) % 2
        lower_part = size[:, axis] * rng.uniform(*CUT, 2**cut)[tile]
        upper = points[:, axis] >= corner[:, axis] + lower_part
        corner[:, axis] += upper * lower_part
        size[:, axis] = np.where(upper, size[:, axis] - lower_part, lower_part)
        tile = 2 * tile + upper
    return tile, corner, size
