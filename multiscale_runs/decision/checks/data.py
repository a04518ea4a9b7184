"""Faults of the data that any test should mention: too few points, repeats, rounding and so on.

On clean data, each check speaks about once in a thousand clouds or less.
"""

import math

import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats
from multiscale_runs.decision.checks.sign import Sign, sign
from multiscale_runs.families.planar import Legs
from multiscale_runs.inputs.rounding import lattice_step
from multiscale_runs.inputs.window import field_start
from multiscale_runs.nulls.density import cell_of
from multiscale_runs.nulls.null import Null

FLAT = 30  # a bounding box with one side so many times the other may be a line's own
HUMPED = 3.1  # deviations, which chance passes once in a thousand


def faults(study: Study, null: Null) -> list[Sign]:
    text = study.family.caution(study.grid, study.cloud.marks)
    found = [sign("family", text=text) if text else None]
    if not study.family.layout.raster:
        even_null = not study.settings.background.keeps_clumps
        steps = None if null.rounding else coarse_steps(study)
        found += [
            split_field(study),
            _outside_background(study),
            _repeats(study) if even_null else None,
            None if steps is None else sign("rounded", steps=steps),
        ]
    return [each for each in found if each]


def flat_box(study: Study) -> list[Sign]:
    """Points on one level or upright line fill their bounding box, and look like none."""
    window = study.cloud.window
    if window.origin != "bounding box" or window.times or len(window.extent) > 2:
        return []
    width, height = window.extent
    times = float(f"{max(width / height, height / width):.2g}")
    # A line's scatter is fullest in the middle. For even points, this deviation has the normal law.
    variance = study.cloud.unit[:, int(width > height)].var()
    humped = (1 / 12 - variance) * math.sqrt(180 * study.n) > HUMPED
    return [sign("flat box", times=times, wide=width > height)] if times > FLAT and humped else []


def too_few(study: Study, length_threshold: float | None) -> list[Sign]:
    needed = 1 + min(search.significance.least for search in study.search.classes.values())
    longest = min(study.n // needed, max(c.most_strips for c in study.settings.classes))
    if study.family.layout.raster or longest > (length_threshold or 0):
        return []
    return [sign("too few", needed=needed, n=study.n, longest=longest)]


def split_field(study: Study) -> Sign | None:
    cloud = study.cloud
    x, y, *others = cloud.coordinates.T
    plain = not (
        others
        or study.family.layout.raster
        or cloud.window.equal_area
        or study.settings.background.density
    )
    if not (plain and 340 < np.ptp(x) <= 360 and np.abs(y).max() <= 90 and field_start(x)):
        return None
    return sign("split field", name=cloud.names[0])


def _outside_background(study: Study) -> Sign | None:
    background = study.settings.background
    if background.density is None or background.kind not in ("density", "map", "catalogue"):
        return None
    coverage = background.density.coverage
    outside = np.count_nonzero(coverage.ravel()[cell_of(study.cloud.unit, len(coverage))] == 0)
    if outside <= 3 + 0.02 * study.n:  # a few lie just beyond the raster's edge
        return None
    return sign("outside", outside=outside)


def _repeats(study: Study) -> Sign | None:
    coordinates = study.cloud.coordinates
    copies = pd.DataFrame(coordinates).value_counts(sort=False).to_numpy()
    # On a lattice some points coincide by chance.
    sites = math.prod(len(np.unique(values)) for values in coordinates.T)
    per_site = study.n / sites if all(map(lattice_step, coordinates.T)) else 0.0
    pairs, by_chance = int(np.sum(copies * (copies - 1) // 2)), study.n * per_site / 2
    many = pairs > 2 * by_chance + 4 * math.sqrt(by_chance) + 3 + 0.02 * study.n
    piled = copies.max() > 2 * per_site + 4 * math.sqrt(per_site) + max(
        4, study.settings.count_threshold / 2
    )
    if not (many or piled):
        return None
    return sign("repeats", repeated=study.n - len(copies), n=study.n, most=copies.max())


def coarse_steps(study: Study) -> Floats | None:
    """The steps of a lattice that lets a strip hold a quarter more than its share of the points."""
    cloud = study.cloud
    steps = np.array([lattice_step(values) for values in cloud.coordinates.T])
    sizes = [
        [c.width if axis == along else c.thickness for axis in range(len(steps))]
        for c in study.settings.classes
        if c.columns >= 4 and c.thickness <= 2 * c.width
        for along in ((0, 1) if isinstance(c, Legs) else (c.name.get("axis", 0),))
    ]
    lines = np.reshape(sizes, (-1, len(steps))) * cloud.window.extent
    lines /= np.where(steps > 0, steps, 1e-100)
    return steps if np.any(np.ceil(lines - 1e-6) > 1.25 * lines) else None
