"""Measure the false-alarm rate on fresh uniform clouds, and check the proven bound against them.

Run: python tests/benchmarks/level.py
"""

import warnings

import numpy as np
from joblib import Parallel, delayed
from scipy.stats import binomtest

import multiscale_runs as msr

CLOUDS, LEVEL = 1000, 0.05
SETTINGS = [
    ("defaults", 1024, 1, {}),
    ("bounding box", 600, 50, {}),
    ("N* = 6, S = 1", 256, 1, {"count_threshold": 6, "max_slope": 1}),
    ("depth 6", 1000, 1, {"depth": 6}),
]


def trial(n, scale, options, seed):
    warnings.simplefilter("ignore", msr.DataWarning)
    points = scale * np.random.default_rng(seed).random((n, 2))
    result = msr.detect(points, level=LEVEL, progress=False, **options)
    return result.reject, result.statistic, result.pvalue_bound


def main():
    print("| settings | n | rejected | share with L or more (its bound) |\n" + "| --- " * 4 + "|")
    for name, n, scale, options in SETTINGS:
        msr.null_distribution(n, bounding_box=scale != 1, n_jobs=-1, progress=False, **options)
        trials = Parallel(-1)(delayed(trial)(n, scale, options, seed) for seed in range(CLOUDS))
        rejected, statistics, bounds = map(np.array, zip(*trials, strict=True))
        assert binomtest(rejected.sum(), CLOUDS, LEVEL, "greater").pvalue > 0.01
        tails = []
        for length, bound in sorted(set(zip(statistics, bounds, strict=True))):
            reached = int((statistics >= length).sum())
            assert binomtest(reached, CLOUDS, bound, "greater").pvalue > 0.01
            if length > 1:
                tails.append(f"{length}: {reached / CLOUDS:.3f} ({bound:.2g})")
        print(f"| {name} | {n} | {rejected.mean():.3f} | {', '.join(tails)} |", flush=True)


if __name__ == "__main__":
    main()
