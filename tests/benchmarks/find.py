"""`find` on clouds without a curve, on faint curves, on large clouds and on public data.

Run: python tests/benchmarks/find.py false | faint | band [TRIALS] | size | real
No constant was chosen on these seeds. scenes.py has the scenes with several curves.
"""

import json
import os
import sys
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from joblib import Parallel, delayed
from scipy.spatial import cKDTree

import multiscale_runs as msr

sys.path.insert(0, str(Path(__file__).parents[1]))
from benchmarks.scenes import shares
from clumpy import KINDS, cloud
from support import ROOT, SETS

FIRST_SEED = 30_000
LATER_SEEDS = 1000  # for clouds without a curve, since the first have served to find faults
N = 256  # in the clouds without a curve
FAINT = [("sine", 0.005, 30), ("arc", 0.02, 50)]  # with their scatters, and points among 500
DATA = ROOT.parent / "shared/data"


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


def false_curve(seed, kind):
    return msr.find(cloud(kind, seed + LATER_SEEDS, N), progress=False).verdict == "curve"


def faint(seed, curve, thickness, count, critical):
    """Whether the evidence finds a curve, and whether `find` does with a tenth more points."""
    fewer, more = (
        msr.simulate.filament(500, curve, on_curve=m, thickness=thickness, rng=seed)
        for m in (count, round(1.1 * count))
    )
    evidence = msr.analyze(fewer, family="planar", method="evidence").statistic
    return evidence > critical, msr.find(more, filaments=1, progress=False).verdict == "curve"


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


def size(n):
    """A sine with a tenth of the points. Tracing the memory slows it, so that is a second run."""
    points = cloud("mixed clumps", FIRST_SEED, n, "sine", n // 10)
    result, took = timed(points)
    tracemalloc.start()
    timed(points)
    return f"{n:,}", str(len(result.curves)), took, tracemalloc.get_traced_memory()[1] / 1e6


def real(name, degrees=0):
    """A public set in ../shared/data, with the window and any true lines that its source gives."""
    columns, window = SETS.get(name, (["x", "y"], None))
    points = pd.read_csv(DATA / name / f"{name}.csv")[columns].to_numpy()
    if name == "gorillas":
        window = shapely.Polygon(pd.read_csv(DATA / "gorillas/window.csv"))
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.array([[cos, sin], [-sin, cos]])
    result, took = timed(points @ turn, window=window)
    covered = ("", "")
    if (path := DATA / name / "truth.json").exists():
        known = json.loads(path.read_text())
        found = [r.curve.to_numpy() for r in (result, *result.further) if r.verdict == "curve"]
        covered = shares(found, [line @ turn for line in known["lines"]], known["within"])
    facts = result.verdict, str(len(result.curves)), *covered
    return f"{name}{f' turned by {degrees}°' * bool(degrees)}", f"{len(points):,}", *facts, took


def row(*cells):
    print(
        "|", " | ".join(f"{c:.3g}" if isinstance(c, float) else c for c in cells), "|", flush=True
    )


if __name__ == "__main__":
    part, trials = sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 100
    if part == "false":
        row("kind", "clouds", "called a curve")
        for kind in KINDS:
            row(kind, str(trials), over_seeds(false_curve, trials, kind).mean())
    elif part == "faint":
        row("curve", "thickness", "points", "detect", "find, with a tenth more")
        options = {"family": "planar", "method": "evidence", "n_resamples": 199, "n_jobs": -1}
        critical = msr.null_distribution(500, **options).critical_value()
        for setup in FAINT:
            row(*map(str, setup), *over_seeds(faint, trials, *setup, critical).mean(axis=0))
    elif part == "size":
        row("points", "curves", "seconds", "MB")
        for cells in Parallel(-1)(delayed(size)(n) for n in (100_000, 10_000, 1000)):
            row(*cells)
    elif part == "real":
        row("data", "points", "verdict", "curves", "covered", "true", "seconds")
        names = (*SETS, "radar", "gps_chicago", "gps_athens", "icesat2", "dendrite")
        jobs = [*(delayed(real)(name) for name in names), delayed(real)("dendrite", 30)]
        for cells in Parallel(-1)(jobs):
            row(*cells)
    else:
        row("curve", "points", "thickness", "covered", "half-width")
        plain = [("sine", 60, 0.005), ("circle", 120, 0.01), ("arc", 150, 0.02)]
        for setup in [*plain, ("sine", 44, 0.005), ("arc", 72, 0.02)]:
            row(*map(str, setup), *over_seeds(coverage, trials, *setup).mean(axis=0))
