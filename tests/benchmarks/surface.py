"""The family "surface" at n = 1024 and level 0.05, beside a search for planes by RANSAC.

Run: python tests/benchmarks/surface.py level | power | other | first
"""

import resource
import sys
import time

import numpy as np
from find import over_seeds, row
from needed import as_text, points_needed, power_curve

import multiscale_runs as msr

N, METHODS = 1024, ("longest", "heaviest")


def ransac(points, tries=20_000):
    """The best likelihood ratio for the points near a plane through three, at five thicknesses."""
    rng, best = np.random.default_rng(0), 0
    rows = np.column_stack([points[:, :2], np.ones(N), -points[:, 2]]).astype(np.float32)
    corners = points[rng.integers(0, N, (tries, 3))]
    normal = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    usable = np.all(np.abs(normal[:, :2]) < 2 * np.abs(normal[:, 2:]), axis=1)
    slopes = -normal[usable, :2] / normal[usable, 2:]
    level = corners[usable, 0, 2] - np.sum(slopes * corners[usable, 0, :2], axis=1)
    planes = np.column_stack([slopes, level, np.ones(len(level))]).astype(np.float32)
    for some in np.array_split(planes, 60):
        off = np.abs(some @ rows.T)
        for half in (0.001, 0.004, 0.01, 0.02, 0.05):
            most, mean = np.count_nonzero(off < half, axis=1).max() - 3, N * 2 * half
            best = max(best, most * np.log(most / mean) - most + mean if most > mean else 0)
    return best


def statistic(seed, method, surface="plane", count=0):
    lift = np.random.default_rng([seed, 1]).uniform(-0.1, 0.1)
    points = msr.simulate.sheet(
        N,
        lambda x, y: msr.simulate.SURFACES[surface](x, y) + lift,
        on_curve=count,
        thickness=0.005,
        rng=seed + 10**6 * count,
    )
    if method == "RANSAC":
        return ransac(points[["x", "y", "z"]].to_numpy())
    return msr.analyze(points, family="surface", method=method).statistic


def limit(method):
    """From 399 clouds, other than those of `statistic`."""
    if method in METHODS:
        null = msr.null_distribution(N, family="surface", method=method, n_resamples=399, n_jobs=-1)
        return null.critical_value(0.05)
    return np.sort(over_seeds(lambda seed: statistic(seed + 5000, method), 399))[-20]


def verdict(seed, kind, method):
    rng = np.random.default_rng(seed)
    points, t, spread = rng.random((N, 3)), rng.random(200), rng.normal(size=(200, 3))
    start, end = rng.uniform(0.2, 0.8, (2, 2))
    points[:200] = {
        "dome": np.column_stack(
            [t, points[:200, 1], msr.simulate.SURFACES["dome"](t, points[:200, 1])]
        )
        + 0.005 * spread,
        "line": np.column_stack([t, start + np.outer(t, end - start)]) + 0.005 * spread,
        "helix": msr.simulate.PATHS["helix"](t)[:, [2, 0, 1]] + 0.01 * spread,
        "clump": [*start, end[0]] + rng.uniform(0.02, 0.1) * spread,
    }[kind].clip(0, 1)
    said = msr.detect(
        points, family="surface", method=method, n_resamples=399, progress=False
    ).verdict
    return [said == each for each in ("curve", "uneven", "none")]


if __name__ == "__main__":
    if sys.argv[1] == "level":
        for method in (*METHODS, "RANSAC"):
            row(method, np.mean(over_seeds(statistic, 400, method) > limit(method)))
    elif sys.argv[1] == "power":
        for method, firsts in {
            "longest": (100, 110),
            "heaviest": (50, 65),
            "RANSAC": (35, 110),
        }.items():
            needed, least = [], limit(method)
            for surface, first in zip(("plane", "dome"), firsts, strict=True):

                def power(count, setup=(method, surface), least=least):
                    return np.mean(over_seeds(statistic, 40, *setup, count) > least)

                counts, powers = power_curve(power, first, lowest=0.79, highest=0.8)
                needed.append(as_text(points_needed(counts, powers[:, 0])))
            row(method, *needed)
    elif sys.argv[1] == "other":
        row("200 points on", "method", "curve", "uneven", "none")
        for kind in ("dome", "line", "helix", "clump"):
            for method in METHODS:
                row(kind, method, *over_seeds(verdict, 40, kind, method).mean(axis=0))
    else:
        for method, count in zip(METHODS, (110, 65), strict=True):
            started, points = (
                time.perf_counter(),
                msr.simulate.sheet(N, on_curve=count, thickness=0.005, rng=2),
            )
            result = msr.detect(points, family="surface", method=method, rng=None, n_jobs=2)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
            row(
                method, result.verdict, str(result.n_simulated), time.perf_counter() - started, peak
            )
