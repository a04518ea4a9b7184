"""`find` on clouds without a curve, and with one among clumps or among uniform points.

Run: python tests/benchmarks/find.py false | clumps | uniform | band [TRIALS] | real
No constant was chosen on these seeds.
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from joblib import Parallel, delayed
from needed import as_text, points_needed, power_curve
from scipy.spatial import cKDTree

import multiscale_runs as msr

sys.path.insert(0, str(Path(__file__).parents[1]))
from clumpy import KINDS, cloud
from support import ROOT, SETS

FIRST_SEED = 30_000
N = 256  # in the clouds without a curve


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


def false_curves(seed, kind):
    points = cloud(kind, seed, n=N)
    found = msr.find(points, progress=False)
    others = (msr.detect(points, method=m, n_resamples=199) for m in ("longest", "heaviest"))
    local = found._finding.study.settings.background.keeps_clumps
    return [found.verdict == "curve", local, *(other.verdict == "curve" for other in others)]


def among_clumps(seed, curve, kinds):
    rng = np.random.default_rng(seed)
    points = cloud(kinds[seed % len(kinds)], seed, 800, curve, rng.integers(120, 161))
    result = msr.find(points, progress=False)
    return [result.verdict == "curve", traced(result, curve)]


def among_uniform(seed, curve, count, thickness, options):
    points = msr.simulate.filament(500, curve, on_curve=count, thickness=thickness, rng=seed)
    if options is None:
        return msr.find(points, progress=False).verdict == "curve"
    return msr.detect(points, **options, n_resamples=199, progress=False).reject


def coverage(seed, curve, count, thickness):
    """The share of the fitted curve at which the true one is within the band, and its width."""
    points = msr.simulate.filament(500, curve, on_curve=count, thickness=thickness, rng=seed)
    band = msr.detect(points, family="planar", method="heaviest", n_resamples=19).band
    off = cKDTree(truth(curve)).query(band[["x", "y"]])[0]
    return [np.mean(off <= band.error), band.error.median()]


def real():
    """The public sets in ../shared/data, with the windows that their sources give."""
    warnings.simplefilter("ignore", msr.DataWarning)
    for name, (columns, window) in SETS.items():
        points = pd.read_csv(ROOT.parent / "shared/data" / name / f"{name}.csv")[columns]
        if name == "gorillas":
            window = shapely.Polygon(pd.read_csv(ROOT.parent / "shared/data/gorillas/window.csv"))
        started = time.perf_counter()
        result = msr.find(points, window=window, n_jobs=-1, progress=False)
        null, seconds = result.to_dict()["background"], time.perf_counter() - started
        ends = map(str, result.curve.round(2).to_numpy()[[0, -1]]) if result.reject else ()
        row(name, f"{len(points):,}", result.verdict, null, result.pvalue, seconds, *ends)


def row(*cells):
    print(
        "|", " | ".join(f"{c:.3g}" if isinstance(c, float) else c for c in cells), "|", flush=True
    )


if __name__ == "__main__":
    part, trials = sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 100
    if part == "false":
        row("kind", "find", "local null chosen", "detect", "detect, heaviest")
        for kind in KINDS:
            row(kind, *over_seeds(false_curves, trials, kind).mean(axis=0))
    elif part == "clumps":
        row("curve", "found", "and traced")
        for curve in ("sine", "circle"):
            row(curve, *over_seeds(among_clumps, trials, curve, list(KINDS)[1:8]).mean(axis=0))
    elif part == "uniform":
        row("curve", "thickness", "find", "detect, heaviest")
        for curve, thickness, first in [("line", 0, 12), ("sine", 0.005, 38), ("arc", 0.02, 54)]:
            needed = []
            for options in (None, {"method": "heaviest"}):

                def power(count, setup=(thickness, options), curve=curve):
                    return over_seeds(among_uniform, trials, curve, count, *setup).mean()

                counts, powers = power_curve(power, first, lowest=0.79, highest=0.8)
                needed.append(as_text(points_needed(counts, powers[:, 0])))
            row(curve, float(thickness), *needed)
    elif part == "real":
        row("data", "points", "verdict", "null", "p", "seconds", "from", "to")
        real()
    else:
        row("curve", "points", "thickness", "covered", "half-width")
        for setup in [("sine", 60, 0.005), ("circle", 120, 0.01), ("arc", 150, 0.02)]:
            row(*map(str, setup), *over_seeds(coverage, trials, *setup).mean(axis=0))
