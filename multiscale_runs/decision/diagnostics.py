"""Signs that a cloud departs from its null hypothesis in a way that is not a curve.

Each check returns a warning with the cause and the remedy, or None. On clean data, each speaks
about once in a thousand clouds or less.
"""

import math
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.spatial import ConvexHull, QhullError
from scipy.special import chdtrc

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats
from multiscale_runs.inputs.rounding import lattice_step
from multiscale_runs.inputs.window import field_start
from multiscale_runs.nulls.density import cell_of, histogram
from multiscale_runs.nulls.smooth import fit_polynomial, polynomials

RARE = 0.001
NOTABLE_SHARE = 0.05  # less empty space than this raises the density too little to matter
EDGE = 0.03  # of the window


def diagnose_cloud(study: Study, rounded: bool, length_threshold: float | None) -> list[str]:
    """The warnings that hold whatever the decision is."""
    cloud, family = study.cloud, study.family
    found = [family.caution(study.grid, cloud.marks)]
    if not family.layout.raster:
        planes = (cloud.unit[:, pair] for pair in combinations(range(len(cloud.names)), 2))
        uneven = (_partly_filled(study, unit) or _gradient(study, unit) for unit in planes)
        found += [
            _too_few(study, length_threshold),
            _split_field(study) or next(filter(None, uneven), None),
            _outside_background(study),
            _repeats(study),
            None if rounded else _coarse_rounding(study),
        ]
    return [warning for warning in found if warning]


def _too_few(study: Study, length_threshold: float | None) -> str | None:
    needed = 1 + min(search.significance.least for search in study.search.classes.values())
    longest = min(study.n // needed, max(c.most_strips for c in study.settings.classes))
    if longest > (length_threshold or 0):
        return None
    return (
        f"There are too few points for any rejection: a significant strip needs {needed}, so no "
        f"run of these {study.n} can be longer than {longest}. Get more points, or lower the "
        "thresholds."
    )


def _expected(study: Study, side: int) -> Floats:
    """The points that the null expects in each cell of a raster."""
    density = study.settings.background.density
    shares = np.full((side, side), side**-2.0) if density is None else density.cell_shares(side)
    return study.n * shares


def _split_field(study: Study) -> str | None:
    cloud = study.cloud
    x, y, *others = cloud.coordinates.T
    plain = not (others or cloud.window.equal_area or study.settings.background.density)
    if not (plain and 340 < np.ptp(x) <= 360 and np.abs(y).max() <= 90 and field_start(x)):
        return None
    return (
        f"The points fill only part of the window: {cloud.names[0]} looks like a longitude, in a "
        "field that is split where it jumps by 360. The test takes the gap as empty sky. Use "
        "equal_area (--equal-area), which joins the two parts."
    )


def _partly_filled(study: Study, unit: Floats) -> str | None:
    """Slide boxes of several sizes over the window, and mark those that chance would not empty."""
    from scipy.ndimage import convolve, maximum_filter

    side = 32
    expected, counts = _expected(study, side), histogram(unit, side)
    void = np.zeros((side, side), dtype=bool)
    for size in (1, 3, 5, 7, 11, 15):
        surely_hit = convolve(expected, np.ones((size, size)), mode="constant") > math.log(
            10 * side**2 / RARE
        )
        void |= maximum_filter(surely_hit & (maximum_filter(counts, size) == 0), size)
    empty = expected[void].sum() / study.n
    if study.settings.background.density is None:
        empty = max(empty, _beyond_hull(unit))
    if empty < NOTABLE_SHARE:
        return None
    flat = len(study.cloud.names) == 2
    ways = "(--window or --polygon), or as a background of random points" if flat else "(--window)"
    return (
        f"The points fill only part of the window: at least {empty:.0%} of it is empty. That "
        "crowds the rest, which can give a long run without any curve. Give the region that was "
        f"really observed as the window {ways}."
    )


def _beyond_hull(unit: Floats) -> float:
    """The area outside the points' convex hull, if that is far more than chance leaves.

    For n uniform points in a square it is about (8/3)·ln(n)/n, give or take 2·√ln(n)/n.
    """
    n = len(unit)
    try:
        outside = 1 - ConvexHull(unit).volume
    except QhullError:  # the points lie on one line
        outside = 1.0
    return outside if n * outside > 8 / 3 * math.log(n) + 9 * math.sqrt(math.log(n)) + 2 else 0.0


def _gradient(study: Study, unit: Floats) -> str | None:
    """Fit a quadratic trend to the counts, without the few crowded cells that a curve makes."""
    if study.settings.background.kind == "smooth":
        return None
    side = 16 if study.n >= 1000 else 8
    counts, expected = histogram(unit, side), _expected(study, side)
    used = expected > 0
    for _ in range(3):
        coefficients = fit_polynomial(counts, expected * used, 2)
        trend = np.exp(polynomials(side, 2) @ coefficients).reshape(side, side)
        fitted = expected * trend
        used &= counts < fitted + 2 * np.sqrt(fitted) + 1
    counts, fitted, expected, trend = counts[used], fitted[used], expected[used], trend[used]
    if counts.sum() == 0:
        return None
    flat = expected * fitted.sum() / expected.sum()
    deviance = 2 * np.sum(counts * np.log(fitted / flat))
    low, high = np.quantile(trend, [0.05, 0.95])
    if chdtrc(5, max(0, deviance)) > RARE / 2 or high / low < 1.2:
        return None
    cloud = study.cloud
    on_sphere = not cloud.window.equal_area and 30 < np.abs(cloud.window.bounds[2:]).max() <= 90
    advice = "Use background='smooth' (--background smooth), or give your own background."
    if len(cloud.names) > 2:
        advice = "Test a part of the window in which it is even."
    elif on_sphere:
        advice += " If these are longitude and latitude, use equal_area."
    return (
        f"The density has a broad gradient: it varies by a factor of about {high / low:.1f} across "
        f"the window. The denser part can give a long run without any curve. {advice}"
    )


def _outside_background(study: Study) -> str | None:
    background = study.settings.background
    if background.density is None or background.kind not in ("density", "map", "catalogue"):
        return None
    coverage = background.density.coverage
    outside = np.count_nonzero(coverage.ravel()[cell_of(study.cloud.unit, len(coverage))] == 0)
    if outside <= 3 + 0.02 * study.n:  # a few lie just beyond the raster's edge
        return None
    return (
        f"{outside:,} points lie where the background is empty, so it does not describe them. "
        "Check its coordinates and, for a map, that its first row is the lowest y."
    )


def _repeats(study: Study) -> str | None:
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
    return (
        f"Many points are repeated: {study.n - len(copies):,} of {study.n:,}, with up to "
        f"{copies.max():,} at one place. Each copy counts, so they make strips significant without "
        "any curve. Drop the duplicates if they are one object, or placeholders."
    )


def _coarse_rounding(study: Study) -> str | None:
    """A lattice matters where it lets a strip hold a quarter more than its share of the points."""
    cloud = study.cloud
    steps = np.array([lattice_step(values) for values in cloud.coordinates.T])
    sizes = [
        [c.width if axis == c.name.get("axis", 0) else c.thickness for axis in range(len(steps))]
        for c in study.settings.classes
        if c.columns >= 4 and c.thickness <= 2 * c.width
    ]
    lines = np.reshape(sizes, (-1, len(steps))) * cloud.window.extent
    lines /= np.where(steps > 0, steps, 1e-100)
    if not np.any(np.ceil(lines - 1e-6) > 1.25 * lines):
        return None
    rounded = " and ".join(f"{n} to {s:g}" for n, s in zip(cloud.names, steps, strict=True) if s)
    given = [f"{step:g}" for step in (steps[:1] if np.ptp(steps) == 0 else steps)]
    option = given[0] if len(given) == 1 else f"({', '.join(given)})"
    flags = " ".join(f"--rounding {step}" for step in given)
    return (
        f"The coordinates are rounded ({rounded}), coarsely enough that the rows of the lattice "
        f"can make runs. To simulate with the same rounding, use rounding={option} ({flags})."
    )


def diagnose_run(study: Study) -> list[str]:
    """The warning for a rejection that an edge or one dense blob would explain."""
    run = study.search.run
    if not run:
        return []
    search = study.class_of(run)
    strips, table = search.strip_class, study.counted(run)
    spots = strips.locate(table, [-0.5, 0, 0.5])
    margins = np.minimum(spots, 1 - spots).max(axis=(0, 1))
    if margins.min() < EDGE:
        return [
            "The run lies along an edge of the window, where surveys often pile up points that "
            "belong just outside. Look at the picture. To search past it, leave out that margin."
        ]
    length = min(len(run) * strips.width, np.ptp(spots, axis=(0, 1)).max())
    if strips.thickness >= 4 * strips.width and length < 6 * strips.thickness:
        sign = (
            f"its strips are {strips.thickness / strips.width:.0f} times as tall as they are wide"
        )
    else:
        # Beside a curve there is only background. Beside a blob's middle there is more blob.
        steps = round(max(1.5 * strips.thickness, length / 4) / strips.height_step)
        height = next(field for field in strips.index if field.startswith("l1"))
        flanks = (
            strips.nodes(table.assign(**{height: table[height] + s})) for s in (-steps, steps)
        )
        expected = search.significance.expected(table).sum()
        noise = math.sqrt(search.significance.variances(table).sum())
        beside = min(study.counted(flank)["count"].sum() for flank in flanks) - expected
        if beside < max(0.3 * (table["count"].sum() - expected), 3 * noise):
            return []
        sign = "both sides of it are crowded too"
    return [
        f"The run may cross one dense blob and not follow a curve: {sign}. Look at the picture. To "
        "search past a blob, cut it out of the window (--polygon) or put it in the background."
    ]
