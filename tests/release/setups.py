"""The data and options that releases are recorded on. They are permanent: add, and never change.

Raw PCG64 output and plain arithmetic give the same numbers with every NumPy.
"""

import numpy as np
import pandas as pd
import pytest

import multiscale_runs as msr


def noise(seed, *shape):
    return (np.random.PCG64(seed).random_raw(shape) >> 44) / 2**20


def cloud(n=64, on_curve=28, columns=("x", "y")):
    """Uniform points, the first of which lie on a bow."""
    points = pd.DataFrame(noise(1, n, len(columns)), columns=list(columns))
    x = points.x[:on_curve]
    slope = 0.7 - 0.5 * x
    curve = {"y": 0.25 + 0.7 * x - 0.25 * x * x, "z": 0.7 - 0.4 * x, "x4": 0.4 + 0.2 * x}
    if "angle" in columns:
        points["angle"] *= np.pi
    curve["angle"] = slope - slope * slope * slope / 4  # near enough its arctangent
    for name in columns[1:]:
        points.loc[x.index, name] = curve[name]
    return points


def data(family):
    if family == "image":
        pixels = noise(2, 12, 32, 32).sum(axis=0) - 6
        pixels[8 + np.arange(32) // 3, np.arange(32)] += 2.5
        return pixels
    if family == "surface":
        points = pd.DataFrame(noise(5, 96, 3), columns=[*"xyz"])
        points.loc[:55, "z"] = 0.3 + 0.25 * points.x + 0.125 * points.y
        return points
    more = {"oriented": ["angle"], "space": ["z"]}.get(family, [])
    return cloud(columns=["x", "y", *more])


def polygon():
    return pytest.importorskip("shapely").Polygon([(0, 0), (1, 0), (1, 1), (0.25, 1), (0, 0.5)])


class Sheared(msr.families.Bands):
    bend = 4
    thickest = 0.5

    def to_frame(self, unit):
        return np.stack([unit[..., 0], unit[..., 1] - 0.25 * unit[..., 0]], axis=-1)

    def from_frame(self, framed):
        return np.stack([framed[..., 0], framed[..., 1] + 0.25 * framed[..., 0]], axis=-1)


def inside_polygon():
    return cloud().query("y < 0.5 + 2 * x"), {"window": polygon()}


FAMILIES = ["graph", "planar", "rough", "parabolic", "oriented", "space", "image", "surface"]
VARIANTS = {
    "space4": lambda: (cloud(64, 32, ["x", "y", "z", "x4"]), {"family": "space", "max_slope": 0.5}),
    "own": lambda: (cloud(), {"family": Sheared}),
    "polygon": inside_polygon,
    "smooth": lambda: (cloud(), {"background": "smooth"}),
    "density": lambda: (cloud(), {"background": lambda x, y: 1 + 2 * x}),
    "map": lambda: (cloud(), {"background": 1 + noise(3, 4, 6)}),
    "catalogue": lambda: (
        cloud(),
        {"background": pd.DataFrame(noise(4, 1000, 2), columns=[*"xy"])},
    ),
    "equal_area": lambda: (cloud() * [40, 60], {"window": (0, 40, 0, 60), "equal_area": True}),
    "bounding_box": lambda: (cloud() * [30, 5] - 7, {}),
    "settings": lambda: (cloud(), {"depth": 5, "max_slope": 1.3, "count_threshold": 11}),
    "local": lambda: (cloud(128, 64), {"family": "planar", "background": "local"}),
    "prepared": lambda: (msr.prepare_image(data("image")), {"family": "image"}),
    "dark": lambda: (-data("image"), {"family": "image", "dark": True, "background": "local"}),
}
# `find` may choose another test, so only what its results offer is recorded, and not their values.
FOUND = {
    "find-even": lambda: cloud(128, 64),
    "find-clumped": lambda: np.vstack([cloud(128, 64), [0.2, 0.8] + noise(6, 40, 2) / 16]),
    "find-image": lambda: data("image"),
}
WITH_EVIDENCE = [
    *("graph", "planar", "image", "polygon", "smooth", "density", "equal_area", "bounding_box"),
    *("local", "prepared", "dark"),
]
SETUPS = [
    f"{kind}-{method}" for kind in [*FAMILIES, *VARIANTS] for method in ("longest", "heaviest")
] + [f"{kind}-evidence" for kind in WITH_EVIDENCE]
# One setup for each type of node, and one for each other method.
PICKLED = [f"{kind}-longest" for kind in [*FAMILIES, "space4"]] + [
    "rough-heaviest",
    "graph-evidence",
]
EXPORTED = {
    "graph-longest": 13,
    "rough-heaviest": 6,
    "surface-longest": 16,
    "equal_area-heaviest": 13,
    "graph-evidence": None,
}  # with an N* that keeps the files small


def problem(name):
    kind, method = name.split("-")
    points, options = VARIANTS[kind]() if kind in VARIANTS else (data(kind), {"family": kind})
    if kind in ("parabolic", "space", "surface"):
        options["max_slope"] = 0.75  # which is much quicker
    return points, {**options, "method": method}


def analysis_of(name):
    points, options = problem(name)
    return msr.analyze(points, **options)


def result_of(name, **more):
    if name in FOUND:
        return msr.find(FOUND[name](), level=0.25, progress=False)
    points, options = problem(name)
    return msr.detect(points, **options, **more, n_resamples=1, level=0.5)


# Clouds with so many of their 64 points on the bow that the decision is close, or is not to reject.
FAINT = {
    f"{on_curve}-{background}-{method}": (on_curve, {"background": background, "method": method})
    for on_curve, background in [(0, "uniform"), (10, "uniform"), (12, "local")]
    for method in ("longest", "heaviest", "evidence")
}


def decided(name):
    if name not in FAINT:
        return result_of(name)
    on_curve, options = FAINT[name]
    return msr.detect(cloud(64, on_curve), **options, n_resamples=9, level=0.2)


def winning_class(analysis):
    first, key = analysis.longest_run()[0], analysis.classes[0]
    return first[: len(key)] if isinstance(key, tuple) else first.j


NULLS = {
    "default": dict,
    "heaviest": lambda: {"method": "heaviest"},
    "planar": lambda: {"family": "planar"},
    "bounding_box": lambda: {"bounding_box": True},
    "rounding": lambda: {"rounding": (0.05, 0.1)},
    "polygon": lambda: {"window": polygon()},
    "density": lambda: {"background": lambda x, y: 1 + 2 * x},
    "oriented": lambda: {"family": "oriented", "method": "heaviest", "rng": 7},
    "space": lambda: {"family": "space", "method": "heaviest"},
    "image": lambda: {"family": "image", "method": "heaviest", "n": (16, 24)},
    "low_threshold": lambda: {"count_threshold": 4},
    "surface": lambda: {"family": "surface", "max_slope": 0.75},
    "local": lambda: {"points": cloud(), "method": "heaviest", "background": "local"},
    "evidence": lambda: {"method": "evidence"},
    "image-evidence": lambda: {"family": "image", "method": "evidence", "n": (16, 24)},
    "local-evidence": lambda: {"points": cloud(), "method": "evidence", "background": "local"},
}


def null_statistics(name, n_resamples=8):
    options = {"n": 48, "n_resamples": n_resamples, **NULLS[name]()}
    if "points" in options:
        del options["n"]
        return msr.detect(**options).null_distribution().statistics.tolist()
    return msr.null_distribution(**options).statistics.tolist()


def random_streams():
    """A sample of NumPy's distributions, which it may change from one version to the next."""
    rng = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(1, 2)))
    draws = rng.random(3), rng.integers(99, size=3), rng.standard_normal(3), rng.uniform(1, 3, 3)
    return np.concatenate([*draws, rng.choice(3, 3, p=[0.2, 0.3, 0.5])]).tolist()
