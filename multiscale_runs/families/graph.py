"""Graphs of functions y = f(x).

A search at one depth uses the paper's own strips. A search over several depths uses `Bands`.
"""

from multiscale_runs.engine import BaseClass, Significance, StripClass
from multiscale_runs.families.bands import Bands
from multiscale_runs.families.family import GraphFamily, Words
from multiscale_runs.families.uneven import Landscape


class Graph(GraphFamily):
    def classes(self, depth: int, max_slope: float, n: int) -> list[BaseClass]:
        return [StripClass(j, depth, max_slope) for j in range(depth + 1)]

    def significance(
        self, strips: BaseClass, n: int, tail: float, shift: int, density: Landscape | None
    ) -> Significance:
        if density is None and type(strips) is StripClass:
            return Significance(strips, n, tail, shift)
        return super().significance(strips, n, tail, shift, density)


GRAPH = Graph(
    "graph",
    Bands.at_depth,
    words=Words(
        searches=None, hint="Steep and closed curves need the family planar (--family planar)."
    ),
)
