"""False alarms and power on uneven data, under the default null and with each remedy.

Run: python tests/benchmarks/backgrounds.py
"""

import sys
import warnings
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

sys.path.insert(0, str(Path(__file__).parents[1]))

from untidy import DISC, cloud, gradient

import multiscale_runs as msr

CLOUDS, PLANTED, ON_CURVE = 200, 50, 40
ROWS = [
    ("clean", "default", {}),
    ("disc", "default", {}),
    ("disc", "polygon window", {"window": DISC}),
    ("gradient", "default", {}),
    ("gradient", "its density", {"background": gradient}),
    ("gradient", "smooth", {"background": "smooth", "n_resamples": 59}),
    ("rounded", "default", {}),
    ("rounded", "rounding=0.02", {"rounding": 0.02}),
    ("jittered", "default", {}),
    ("jittered", "default, heaviest run", {"method": "heaviest"}),
]


def trial(points, options):
    warnings.simplefilter("ignore", msr.DataWarning)
    result = msr.detect(points, progress=False, **options)
    return result.reject, bool(result.warnings)


def trials(kind, options, clouds, on_curve):
    jobs = (delayed(trial)(cloud(kind, seed, on_curve=on_curve), options) for seed in range(clouds))
    return np.array(Parallel(-1)(jobs)).T


def main():
    print(
        "| data | null | false alarms | of those, unwarned | warned | power |\n"
        + "| --- " * 6
        + "|"
    )
    for kind, name, options in ROWS:
        if options.get("background") != "smooth":  # fill the cache once, and not in every worker
            msr.null_distribution(1024, n_jobs=-1, progress=False, **options)
        rejected, warned = trials(kind, options, CLOUDS, 0)
        found, _ = trials(kind, options, PLANTED, ON_CURVE)
        print(
            f"| {kind} | {name} | {rejected.mean():.3f} | {(rejected & ~warned).sum()} "
            f"| {warned.mean():.3f} | {found.mean():.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
