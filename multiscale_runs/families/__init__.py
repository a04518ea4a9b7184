"""§7: other strips, and other rules of continuation.

A family is one module, which holds only what differs from the paper's. Counting, graphs, runs,
calibration and pictures serve them all. To make your own, subclass `Bands`; see docs/families.md.
"""

from multiscale_runs.checks import InputError
from multiscale_runs.families.bands import Bands
from multiscale_runs.families.family import Family
from multiscale_runs.families.image import IMAGE
from multiscale_runs.families.oriented import ORIENTED
from multiscale_runs.families.parabolic import PARABOLIC
from multiscale_runs.families.planar import PLANAR
from multiscale_runs.families.rough import ROUGH
from multiscale_runs.families.space import SPACE

__all__ = ["Bands"]

# With the paper's method this stands for the paper's own strips; see `Settings.classes`.
GRAPH = Family("graph", Bands, graphs=True, searches=None)

BUILT_IN = {f.name: f for f in (GRAPH, PLANAR, ROUGH, PARABOLIC, ORIENTED, SPACE, IMAGE)}


def find_family(family: str | type[Bands]) -> Family:
    """The family that the user's option stands for."""
    if isinstance(family, str) and family in BUILT_IN:
        return BUILT_IN[family]
    if isinstance(family, type) and issubclass(family, Bands):
        return Family(
            family.__name__,
            family,
            searches=f"curves of the family {family.__name__}",
            built_in=False,
        )
    raise InputError(
        f"family must be one of {', '.join(BUILT_IN)}, or a subclass of Bands; not {family!r}."
    )
