"""How often the search for a second filament has the verdict "curve", where there is only a first.

Run: python tests/benchmarks/further.py
"""

import warnings

import numpy as np
from joblib import Parallel, delayed

import multiscale_runs as msr

CLOUDS = 50


def second_found(curve, thickness, seed):
    warnings.simplefilter("ignore", msr.DataWarning)
    points = msr.simulate.filament(256, curve, on_curve=90, thickness=thickness, rng=seed)
    result = msr.detect(points, method="heaviest", filaments=2, n_resamples=19, progress=False)
    return any(other.verdict == "curve" for other in result.further)


if __name__ == "__main__":
    for curve, thickness in [("bow", 0.005), ("sine", 0.02)]:
        jobs = (delayed(second_found)(curve, thickness, seed) for seed in range(CLOUDS))
        print(f"{curve}, σ = {thickness}: {np.mean(Parallel(-1)(jobs)):.3f}", flush=True)
