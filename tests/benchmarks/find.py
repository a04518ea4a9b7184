"""`find` on clouds without a curve, with one, with four, and on public data.

Run: python tests/benchmarks/find.py false | arcs | clumps | uniform | band [TRIALS] | time | real
No constant was chosen on these seeds.
"""

import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from joblib import Parallel, delayed
from scipy.spatial import cKDTree

import multiscale_runs as msr

sys.path.insert(0, str(Path(__file__).parents[1]))
from clumpy import DENSE, KINDS, cloud, four_arcs, matched_arcs
from support import ROOT, SETS

FIRST_SEED = 30_000
LATER_SEEDS = 1000  # for clouds without a curve, since the first have served to find faults
N = 256  # in the clouds without a curve, but for the dense ones
FAINT = [("line", 0, (12, 14)), ("sine", 0.005, (36, 44)), ("arc", 0.02, (61, 72))]


def over_seeds(trial, trials, *arguments):
    def quietly(seed):
        warnings.simplefilter("ignore", msr.DataWarning)
        return trial(seed, *arguments)

    seeds = range(FIRST_SEED, FIRST_SEED + trials)
    return np.array(Parallel(-1)(delayed(quietly)(seed) for seed in seeds), float)


def truth(curve):
    t = np.linspace(0, 1, 2000)
    if curve in msr.simulate.PATHS:
        return msr.simulate.PATHS[curve](t)
    return np.column_stack([t, msr.simulate.CURVES[curve](t)])


def traced(result, curve):
    """Within 0.02, it covers 70% of the true curve, and 90% of it lies on that."""
    if result.verdict != "curve":
        return False
    covered = cKDTree(result.curve).query(truth(curve))[0] < 0.02
    return (
        covered.mean() > 0.7 and np.mean(cKDTree(truth(curve)).query(result.curve)[0] < 0.02) > 0.9
    )


def false_curve(seed, kind):
    points = cloud(kind, seed + LATER_SEEDS, DENSE[kind][0] if kind in DENSE else N)
    return msr.find(points, filaments=1, progress=False).verdict == "curve"


def arcs(seed, clutter):
    """The arcs that are matched, and the curves that are spurious."""
    kind, n = {"sparse": ("uniform", 100), "uniform": ("uniform", 500)}.get(clutter, (clutter, 500))
    points = np.vstack([four_arcs(np.random.default_rng(seed)), cloud(kind, seed, n)])
    truth = np.append(np.repeat(range(4), 90), [-1] * n)
    return matched_arcs(msr.find(points, progress=False).labels.curve, truth)


def among_clumps(seed, curve, kinds):
    rng = np.random.default_rng(seed)
    points = cloud(kinds[seed % len(kinds)], seed, 800, curve, rng.integers(120, 161))
    result = msr.find(points, progress=False)
    return [result.verdict == "curve", traced(result, curve), len(result.curves) > 1]


def among_uniform(seed, curve, count, thickness):
    points = msr.simulate.filament(500, curve, on_curve=count, thickness=thickness, rng=seed)
    return msr.find(points, filaments=1, progress=False).verdict == "curve"


def coverage(seed, curve, count, thickness):
    """The share of the fitted curve at which the true one is within the band, and its width."""
    points = msr.simulate.filament(500, curve, on_curve=count, thickness=thickness, rng=seed)
    band = msr.detect(points, family="planar", method="evidence", n_resamples=1).band
    off = cKDTree(truth(curve)).query(band[["x", "y"]])[0]
    return [np.mean(off <= band.error), band.error.median()]


def timed(data, **options):
    """With an empty cache, on one core."""
    os.environ["MULTISCALE_RUNS_CACHE"] = tempfile.mkdtemp()
    warnings.simplefilter("ignore", msr.DataWarning)
    started = time.perf_counter()
    return msr.find(data, progress=False, **options), time.perf_counter() - started


def seconds(seed, kind, on_curve):
    return timed(cloud(kind, seed, 3000, "sine", on_curve))[1]


def real(name):
    """A public set in ../shared/data, with the window that its source gives."""
    columns, window = SETS.get(name, (["x", "y"], None))
    points = pd.read_csv(ROOT.parent / "shared/data" / name / f"{name}.csv")[columns]
    if name == "gorillas":
        window = shapely.Polygon(pd.read_csv(ROOT.parent / "shared/data/gorillas/window.csv"))
    result, took = timed(points, window=window)
    facts = result.verdict, str(len(result.curves)), result.pvalue, result.pvalue_method
    return name, f"{len(points):,}", *facts, took


def row(*cells):
    print(
        "|", " | ".join(f"{c:.3g}" if isinstance(c, float) else c for c in cells), "|", flush=True
    )


if __name__ == "__main__":
    part, trials = sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 100
    if part == "false":
        row("kind", "clouds", "called a curve")
        for kind in (*KINDS, *DENSE):
            clouds = trials // 8 if kind in DENSE else trials
            row(kind, str(clouds), over_seeds(false_curve, clouds, kind).mean())
    elif part == "arcs":
        row("clutter", f"matched of {4 * trials}", "spurious")
        for clutter in ("sparse", "uniform", "mixed clumps"):
            row(clutter, *over_seeds(arcs, trials, clutter).sum(axis=0))
    elif part == "clumps":
        row("curve", "found", "and traced", "with a curve too many")
        for curve in ("sine", "circle"):
            row(curve, *over_seeds(among_clumps, trials, curve, list(KINDS)[1:8]).mean(axis=0))
    elif part == "uniform":
        row("curve", "thickness", "points", "found")
        for curve, thickness, counts in FAINT:
            for count in counts:
                found = over_seeds(among_uniform, trials, curve, count, thickness).mean()
                row(curve, str(thickness), str(count), found)
    elif part == "time":
        row("clutter", "points on a curve", "median seconds", "most")
        for kind in ("uniform", "mixed clumps"):
            for on_curve in (300, 0):
                took = over_seeds(seconds, trials, kind, on_curve)
                row(kind, str(on_curve), np.median(took), took.max())
    elif part == "real":
        row("data", "points", "verdict", "curves", "p", "by", "seconds")
        for cells in Parallel(-1)(delayed(real)(n) for n in (*SETS, "radar", "gps_chicago")):
            row(*cells)
    else:
        row("curve", "points", "thickness", "covered", "half-width")
        plain = [("sine", 60, 0.005), ("circle", 120, 0.01), ("arc", 150, 0.02)]
        for setup in [*plain, ("sine", 44, 0.005), ("arc", 72, 0.02)]:
            row(*map(str, setup), *over_seeds(coverage, trials, *setup).mean(axis=0))
