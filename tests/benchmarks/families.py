"""Each family's false alarms, its cost, and the points that it needs beside the family graph.

Run: python tests/benchmarks/families.py [level | power | turning | image] ...
"""

import sys
import time
from functools import cache, partial

import numpy as np
from joblib import Parallel, delayed
from needed import LEVEL, N, as_text, points_needed, power_curve

import multiscale_runs as msr
from multiscale_runs import simulate

METHODS = ("longest", "heaviest")
SHAPE = (256, 256)
STREAM, TRIALS, NULLS = 349, 60, 400
CURVES = [  # family, curve, and the first count to try
    ("planar", "vertical", 38),
    ("planar", "circle", 90),
    ("planar", "spiral", 128),
    ("rough", "Hölder(½, 1)", 108),
    ("parabolic", "arc", 38),
    ("oriented", "bow", 16),
    ("oriented", "sine", 27),
    ("space", "helix", 54),
]


@cache
def critical_value(family, method):
    size = SHAPE if family == "image" else N
    null = msr.null_distribution(
        size, family=family, method=method, n_resamples=NULLS - 1, n_jobs=-1, progress=False
    )
    return null.critical_value(LEVEL)


def rejected(family, method, make, trials):
    """The share of `trials` data sets, each made from its own generator, that are rejected."""

    def statistic(trial):
        data = make(np.random.default_rng([STREAM, trial]))
        return msr.analyze(data, family=family, method=method).statistic

    critical = critical_value(family, method)
    return np.mean(np.array(Parallel(-1)(map(delayed(statistic), range(trials)))) > critical)


def needed(family, method, curve, first):
    """`curve` makes a curve from a generator."""

    def power(on_curve):
        def make(rng):
            directed = family == "oriented"
            return simulate.filament(N, curve(rng), on_curve=on_curve, directed=directed, rng=rng)

        return rejected(family, method, make, TRIALS)

    counts, powers = power_curve(power, first, lowest=0.75, highest=0.8)
    return as_text(points_needed(counts, powers[:, 0]))


def shifted(name):
    """The named curve, moved a little, so that it does not always meet the strips the same way."""

    def curve(rng):
        if name.startswith("Hölder"):
            return simulate.holder_curve(0.5, 1, rng=rng)
        named = {**simulate.CURVES, **simulate.PATHS}[name]
        shift = rng.uniform(-0.04, 0.04, np.shape(named(np.zeros(1)))[1:])
        return lambda t: (named(t) + shift).clip(0, 1)

    return curve


def level():
    print("| family | false alarms, longest | heaviest | ms for a cloud, longest | heaviest |")
    for family in ("planar", "rough", "parabolic", "oriented", "space", "image"):

        def make(rng, family=family):
            if family == "image":
                return simulate.image(SHAPE, amplitude=0, rng=rng)
            dimensions = 3 if family == "space" else 2
            return simulate.uniform(
                N, dimensions=dimensions, directed=family == "oriented", rng=rng
            )

        rates, costs = [f"{rejected(family, m, make, NULLS):.3f}" for m in METHODS], []
        for method in METHODS:
            started = time.process_time()
            size = SHAPE if family == "image" else N
            msr.null_distribution(
                size, family=family, method=method, n_resamples=20, rng=None, progress=False
            )
            costs.append(f"{(time.process_time() - started) / 20 * 1000:.0f}")
        print(f"| {family} | {' | '.join(rates + costs)} |", flush=True)
    for n in (2**10, 2**13, 2**16):
        points, started = simulate.uniform(n, directed=True, rng=0), time.process_time()
        msr.analyze(points, family="oriented").statistic  # noqa: B018
        cost = (time.process_time() - started) / (n * np.log2(n))
        print(f"oriented, n = {n}: {cost * 1e6:.2f} µs times n log₂ n")


def power():
    print("| family | curve | longest | with graph | heaviest | with graph |")
    for family, name, first in CURVES:
        cells = [
            needed(used, method, shifted(name), first if used == family else 1.3 * first)
            for method in METHODS
            for used in (family, "graph")
        ]
        print(f"| {family} | {name} | {' | '.join(cells)} |", flush=True)


def turning():
    degrees = range(0, 180, 15)
    print("| degrees |", " | ".join(map(str, degrees)), "|")
    for method, first in zip(METHODS, (38, 16), strict=True):
        cells = []
        for angle in np.radians(degrees):

            def segment(rng, angle=angle):
                centre, step = (
                    rng.uniform(0.4, 0.6, 2),
                    0.7 * np.array([np.cos(angle), np.sin(angle)]),
                )
                return lambda t: centre + np.outer(t - 0.5, step)

            cells.append(needed("planar", method, segment, first))
        print(f"| {method} | {' | '.join(cells)} |", flush=True)


def picture(name, amplitude, rng):
    return simulate.image(SHAPE, shifted(name)(rng), amplitude=amplitude, rng=rng)


def image():
    amplitudes = (0.5, 0.75, 1, 1.5)
    print("| curve | method |", " | ".join(map(str, amplitudes)), "|")
    for name in ("bow", "sine", "circle"):
        for method in METHODS:
            makers = (partial(picture, name, amplitude) for amplitude in amplitudes)
            powers = [rejected("image", method, make, TRIALS) for make in makers]
            print(f"| {name} | {method} | {' | '.join(f'{p:.2f}' for p in powers)} |", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (level, power, turning, image)}
    for name in sys.argv[1:] or parts:
        parts[name]()
