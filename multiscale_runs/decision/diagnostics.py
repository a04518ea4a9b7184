"""Signs that a cloud departs from its null hypothesis in a way that is not a curve.

Each check returns a warning with the cause and the remedy, or None. On clean data, each speaks
about once in a thousand clouds or less; `evenness` has those that look at the whole window.
"""

import math

import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats
from multiscale_runs.decision.evenness import LOCAL, STUBBY, unevenness
from multiscale_runs.decision.finding import Finding
from multiscale_runs.inputs.rounding import lattice_step
from multiscale_runs.inputs.window import field_start
from multiscale_runs.nulls.density import cell_of

EDGE = 0.03  # of the window


def diagnose(finding: Finding) -> list[str]:
    """The warnings that may explain a rejection, or the lack of one."""
    study, decision = finding.study, finding.decision
    found = [study.family.caution(study.grid, study.cloud.marks)]
    even_null = not study.settings.background.keeps_clumps
    raster = study.family.layout.raster
    split = None if raster else _split_field(study)
    found += [] if raster else [_too_few(study, decision.length_threshold), split]
    if (even_null or raster) and not split:
        candidate = finding.candidate
        found += candidate.uneven_rest if decision.reject else unevenness(study, [], clumps=False)
    if not raster:
        found += [
            _outside_background(study),
            _repeats(study) if even_null else None,
            None if finding.null.rounding else _coarse_rounding(study),
        ]
    if decision.reject and study.search.run:
        found.append(
            _along_edge(finding) or (_blob(finding) if study.family.finds == "curve" else None)
        )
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


def coarse_steps(study: Study) -> Floats | None:
    """The steps of a lattice that lets a strip hold a quarter more than its share of the points."""
    cloud = study.cloud
    steps = np.array([lattice_step(values) for values in cloud.coordinates.T])
    sizes = [
        [c.width if axis == c.name.get("axis", 0) else c.thickness for axis in range(len(steps))]
        for c in study.settings.classes
        if c.columns >= 4 and c.thickness <= 2 * c.width
    ]
    lines = np.reshape(sizes, (-1, len(steps))) * cloud.window.extent
    lines /= np.where(steps > 0, steps, 1e-100)
    return steps if np.any(np.ceil(lines - 1e-6) > 1.25 * lines) else None


def _coarse_rounding(study: Study) -> str | None:
    if (steps := coarse_steps(study)) is None:
        return None
    names = study.cloud.names
    rounded = " and ".join(f"{n} to {s:g}" for n, s in zip(names, steps, strict=True) if s)
    given = [f"{step:g}" for step in (steps[:1] if np.ptp(steps) == 0 else steps)]
    option = given[0] if len(given) == 1 else f"({', '.join(given)})"
    flags = " ".join(f"--rounding {step}" for step in given)
    return (
        f"The coordinates are rounded ({rounded}), coarsely enough that the rows of the lattice "
        f"can make runs. To simulate with the same rounding, use rounding={option} ({flags})."
    )


def _along_edge(finding: Finding) -> str | None:
    run = finding.study.search.run
    strips = finding.study.class_of(run).strip_class
    spots = strips.locate(strips.table(run), [-0.5, 0, 0.5])
    margins = np.minimum(spots, 1 - spots).max(axis=(0, 1))
    pixels = finding.study.cloud.sides if finding.study.family.layout.raster else 1
    if (
        np.all(margins >= np.minimum(EDGE, 4 / pixels))
        or finding.fit.window is not finding.study.cloud.window
    ):
        return None
    return (
        "The run lies along an edge of the window, where surveys often pile up points that "
        "belong just outside. Look at the picture. To search past it, leave out that margin."
    )


def _blob(finding: Finding) -> str | None:
    study, run = finding.study, finding.study.search.run
    search = study.class_of(run)
    strips, table = search.strip_class, finding.run[[*search.strip_class.fields, "count"]]
    spots = strips.locate(table, [-0.5, 0, 0.5])
    length = min(len(run) * strips.width, np.ptp(spots, axis=(0, 1)).max())
    local = study.settings.background.keeps_clumps  # whose score has looked at the sides
    stubby = STUBBY / 2 if study.family.layout.raster else STUBBY  # a streak may be 12 pixels
    if strips.thickness >= 4 * strips.width and length < 6 * strips.thickness:
        sign = (
            f"its strips are {strips.thickness / strips.width:.0f} times as tall as they are wide"
        )
    elif finding.fit.evidence > 0 and finding.fit.slenderness < stubby:
        sign = "its points fill a stretch not much longer than it is wide"
    elif local:
        return None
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
            return None
        sign = "both sides of it are crowded too"
    return (
        f"The run may cross one dense blob and not follow a curve: {sign}. Look at the picture. To "
        "search past a blob, cut it out of the window (--polygon) or put it in the background."
        + f" {LOCAL}"
        * (study.family.takes_local and not local)
    )
