"""§7: other strips, and other rules of continuation.

A family is one module, which holds only what differs from the paper's. Counting, graphs, runs,
calibration and pictures serve them all. To make your own, subclass `Bands`; see docs/families.md.
"""

from multiscale_runs.families.bands import Bands
from multiscale_runs.families.graph import GRAPH
from multiscale_runs.families.image import IMAGE
from multiscale_runs.families.oriented import ORIENTED
from multiscale_runs.families.parabolic import PARABOLIC
from multiscale_runs.families.planar import PLANAR
from multiscale_runs.families.rough import ROUGH
from multiscale_runs.families.space import SPACE
from multiscale_runs.families.surface import SURFACE

__all__ = ["Bands"]

FAMILIES = {f.name: f for f in (GRAPH, PLANAR, ROUGH, PARABOLIC, ORIENTED, SPACE, SURFACE, IMAGE)}
