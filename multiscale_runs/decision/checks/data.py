"""Faults of the data that any test should mention: too few points, repeats, rounding and so on.

On clean data, each check gives a false alarm about once in a thousand clouds or less.
"""

import math

import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Mask
from multiscale_runs.estimation.shape import flat_box
from multiscale_runs.estimation.sign import Sign, sign
from multiscale_runs.families.planar import Legs
from multiscale_runs.inputs.cloud import Cloud
from multiscale_runs.inputs.rounding import lattice_step
from multiscale_runs.inputs.window import field_start
from multiscale_runs.nulls.density import cell_of

# A row is a stray if it lies outside the box of the others by more than twice that box's side. With
# the next two values, an exponential tail goes that far once in a million points.
FAR = 2
STRAY_FRACTION = 0.01  # that box leaves out this fraction of the points at each end of each axis
FEWEST_FOR_STRAYS = 20  # with fewer distinct points, no row is called a stray
FLAT = 30  # a bounding box whose sides differ by more than this factor may be that of one line
HUMPED = 3.1  # a normal variable exceeds this many standard deviations once in a thousand
NEARLY_ROUND = 340  # longitudes that span more degrees than this may be a field split at 0/360

DEVIATIONS = 4  # a count must exceed its null mean by this many standard deviations
FEW = 3  # to matter, it must also exceed that by this many points,
NOTABLE_FRACTION = 0.02  # plus this fraction of all the points
SMALLEST_PILE = 4  # up to this many extra copies of one point are never reported as a pile
FEWEST_COLUMNS = 4  # a class with fewer columns makes no long run
OVERFULL = 1.25  # rounding matters if it can raise a strip's expected count by this factor


def stray_rows(cloud: Cloud) -> Mask:
    """Rows far outside the box of nearly all distinct points, such as a (0, 0) for "unknown"."""
    distinct = np.sort(np.unique(cloud.unit, axis=0), axis=0)
    outer = math.ceil(STRAY_FRACTION * len(distinct))
    if cloud.window.origin == "given" or len(distinct) < FEWEST_FOR_STRAYS:
        return np.zeros(len(cloud.unit), dtype=bool)
    low, high = distinct[outer], distinct[-1 - outer]
    outside = np.maximum(low - cloud.unit, cloud.unit - high)
    return np.any((outside > FAR * (high - low)) & (high > low), axis=1)


def one_level_line(study: Study) -> list[Sign]:
    """Points on one horizontal or vertical line fill their bounding box, and so hide the line."""
    if (box := flat_box(study)) is None or box.facts["times"] <= FLAT:
        return []
    # Points about a line gather in the middle, which lowers their variance. The sample variance of
    # n uniform points has the mean 1/12 and the standard deviation 1/√(180n).
    variance = study.cloud.unit[:, int(box.facts["wide"])].var()
    return [box] if (1 / 12 - variance) * math.sqrt(180 * study.n) > HUMPED else []


def too_few(study: Study, length_threshold: float | None) -> list[Sign]:
    """The points may not suffice to fill the strips of any run that would reject."""
    if study.family.layout.raster:
        return []
    needed = 1 + min(search.significance.least for search in study.search.classes.values())
    longest = min(study.n // needed, max(c.most_strips for c in study.settings.classes))
    if longest > (length_threshold or 0):
        return []
    return [sign("too few", needed=needed, n=study.n, longest=longest)]


def split_field(study: Study) -> Sign | None:
    """Longitudes and latitudes of a field across 0/360, which are taken as plain x and y."""
    cloud = study.cloud
    x, y, *others = cloud.coordinates.T
    if others or cloud.window.equal_area or study.settings.background.density:
        return None
    if not (NEARLY_ROUND < np.ptp(x) <= 360 and np.abs(y).max() <= 90 and field_start(x)):
        return None
    return sign("split field", name=cloud.names[0])


def outside_background(study: Study) -> Sign | None:
    """Points where the user's background says that there can be none."""
    background = study.settings.background
    if background.density is None or background.kind not in ("density", "map", "catalogue"):
        return None
    coverage = background.density.coverage
    outside = np.count_nonzero(coverage.ravel()[cell_of(study.cloud.unit, len(coverage))] == 0)
    if outside <= FEW + NOTABLE_FRACTION * study.n:  # a few lie just beyond the raster's edge
        return None
    return sign("outside", outside=outside)


def repeats(study: Study) -> Sign | None:
    """Many pairs of equal points, or one pile that goes half way to making a strip significant."""
    coordinates = study.cloud.coordinates
    copies = pd.DataFrame(coordinates).value_counts(sort=False).to_numpy()
    # On a lattice some points coincide by chance.
    sites = math.prod(len(np.unique(values)) for values in coordinates.T)
    per_site = study.n / sites if all(map(lattice_step, coordinates.T)) else 0.0
    pairs = int(np.sum(copies * (copies - 1) // 2))
    many = pairs > _upper_limit(study.n * per_site / 2) + FEW + NOTABLE_FRACTION * study.n
    notable_pile = max(SMALLEST_PILE, study.settings.count_threshold / 2)
    piled = copies.max() > _upper_limit(per_site) + notable_pile
    if not (many or piled):
        return None
    return sign("repeats", repeated=study.n - len(copies), n=study.n, most=copies.max())


def _upper_limit(mean: float) -> float:
    """An upper limit for a Poisson count: 2μ + 4√μ.

    The mean μ is doubled, since real points are not uniform on their lattice.
    """
    return 2 * mean + DEVIATIONS * math.sqrt(mean)


def coarse_steps(study: Study) -> Floats | None:
    """The steps of the rounding, if that can raise some strip's expected count by a quarter."""
    cloud = study.cloud
    steps = np.array([lattice_step(values) for values in cloud.coordinates.T])
    sizes = [
        [c.width if axis == along else c.thickness for axis in range(len(steps))]
        for c in study.settings.classes
        if c.columns >= FEWEST_COLUMNS and c.thickness <= 2 * c.width
        for along in ((0, 1) if isinstance(c, Legs) else (c.name.get("axis", 0),))
    ]
    # How many of the lattice's lines a strip spans on average; it can hold the next whole number.
    spans = np.reshape(sizes, (-1, len(steps))) * cloud.window.extent
    lines = spans[:, steps > 0] / steps[steps > 0]
    return steps if np.any(np.ceil(lines.round(6)) > OVERFULL * lines) else None
