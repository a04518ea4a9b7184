"""§7.1, α ≤ 1: curves without tangents. Upright rectangles, linked by position alone."""

from collections.abc import Mapping
from typing import Self

from multiscale_runs.families.bands import Bands
from multiscale_runs.families.family import Budget, GraphFamily, Words

TALLEST = 1 / 4  # the largest thickness t. Taller rectangles say little about where a curve is.


class Rectangles(Bands):
    """The paper's strips of slope 0, from flat and wide to tall and narrow."""

    @classmethod
    def at_depth(cls, depth: int, max_slope: float, *shape: float) -> list[Self]:
        every = [cls(j, depth, max_slope=0) for j in range(depth + 1)]
        return [c for c in every if c.thickness <= TALLEST] or every[:1]

    @property
    def reach(self) -> Mapping[str, int]:
        """Two rectangles are linked if they touch."""
        return {"k": 0, "u": 4, "v": 0}


# A rectangle has 9 continuations where the paper's strips have 81, and there are far fewer
# rectangles. So the tail probability can be much higher before null clouds have long runs.
ROUGH = GraphFamily(
    "rough",
    Rectangles.at_depth,
    budget=Budget(tail=0.02),
    words=Words(searches="rough graphs of functions"),
    refuses=("max_slope",),
)
