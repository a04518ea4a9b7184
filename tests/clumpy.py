"""Clouds in the unit square that are uneven as real ones are, and curves to hide in them."""

import numpy as np
from scipy.ndimage import gaussian_filter

import multiscale_runs as msr


def thomas(n, rng, clumps, spreads, loose=0.0, stretch=1.0):
    """Normal clumps round uniform centres, which may lie outside. A share `loose` is uniform."""
    count = max(1, rng.poisson(1.44 * clumps))
    centres, sizes = rng.uniform(-0.1, 1.1, (count, 2)), rng.choice(spreads, (count, 1))
    which = rng.integers(count, size=20 * n)
    points = rng.normal(centres[which], sizes[which] * [1 / stretch, 1])
    points = points[np.all((points > 0) & (points < 1), axis=1)][: round(n * (1 - loose))]
    return np.vstack([points, rng.random((n - len(points), 2))])


def from_raster(n, rng, density):
    cells = rng.choice(density.size, n, p=density.ravel() / density.sum())
    return (np.column_stack(np.divmod(cells, len(density))) + rng.random((n, 2))) / len(density)


def log_gaussian(n, rng, scale, deviation):
    field = gaussian_filter(rng.standard_normal((256, 256)), 256 * scale, mode="wrap")
    return from_raster(n, rng, np.exp(deviation * field / field.std()))


def disc(n, rng):
    radius, angle = np.sqrt(rng.random(n)) / 2, 2 * np.pi * rng.random(n)
    return 0.5 + np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


KINDS = {
    "uniform": lambda n, rng: rng.random((n, 2)),
    "small clumps": lambda n, rng: thomas(n, rng, 50, [0.01]),
    "small clumps, half loose": lambda n, rng: thomas(n, rng, 25, [0.012], 0.5),
    "large clumps": lambda n, rng: thomas(n, rng, 12, [0.05]),
    "large clumps, half loose": lambda n, rng: thomas(n, rng, 8, [0.04], 0.5),
    "mixed clumps": lambda n, rng: thomas(n, rng, 25, [0.008, 0.02, 0.05]),
    "mixed clumps, half loose": lambda n, rng: thomas(n, rng, 15, [0.008, 0.02, 0.05], 0.5),
    "log-Gaussian": lambda n, rng: log_gaussian(n, rng, rng.choice([0.02, 0.05]), 1.0),
    "gradient": lambda n, rng: from_raster(n, rng, np.tile(np.linspace(1, 4, 256), (256, 1))),
    "disc": disc,
    "faint clumps": lambda n, rng: thomas(n, rng, 25, [0.025], 0.8),
    "parallel streaks": lambda n, rng: thomas(n, rng, 25, [0.03], 0.3, stretch=5),
}

DENSE = {  # with the number of points
    "150 dense clumps": (10_000, lambda n, rng: thomas(n, rng, 150, [0.01])),
    "40 dense clumps": (10_000, lambda n, rng: thomas(n, rng, 40, [0.02])),
    "15 dense clumps": (30_000, lambda n, rng: thomas(n, rng, 15, [0.04])),
    "dense mixed clumps": (30_000, lambda n, rng: thomas(n, rng, 60, [0.005, 0.015, 0.04])),
    "dense log-Gaussian": (20_000, lambda n, rng: log_gaussian(n, rng, 0.012, 1.5)),
}


def cloud(kind, seed, n=800, curve=None, on_curve=0, thickness=0.004):
    """The points on the curve come last."""
    every = KINDS | {name: draw for name, (_, draw) in DENSE.items()}
    rng = np.random.default_rng([seed, list(every).index(kind)])
    points = every[kind](n - on_curve, rng)
    if not on_curve:
        return points
    planted = msr.simulate.filament(on_curve, curve, fraction=1, thickness=thickness, rng=rng)
    return np.vstack([points, planted[["x", "y"]]])


def random_curve(rng, count, scatter):
    """Points about eight straight pieces, whose slopes change with a deviation of 0.4."""
    while True:
        slopes = rng.uniform(-1, 1) + np.append(0, rng.normal(0, 0.4, 7).cumsum())
        knots = rng.random() + np.append(0, slopes.cumsum() / 8)
        if knots.min() > 0 and knots.max() < 1:
            x = rng.random(count)
            y = rng.normal(np.interp(x, np.linspace(0, 1, 9), knots), scatter)
            return np.column_stack([x, 1 - np.abs(1 - np.abs(y))])


def _scattered(rng, places, scatter):
    """From complex numbers about the middle of the square."""
    return rng.normal(0.5 + np.column_stack([places.real, places.imag]), scatter).clip(0, 1)


def ellipse(rng, count, scatter=0.004):
    angle, tilt = rng.uniform(0, 2 * np.pi, count), rng.uniform(0, np.pi)
    places = (0.33 * np.cos(angle) + 0.22j * np.sin(angle)) * np.exp(1j * tilt)
    return _scattered(rng, places, scatter)


def matched_arcs(labels, truth):
    """How many arcs have a curve that shares 70% of the points of each; and the other curves."""
    labels, truth = np.asarray(labels), np.asarray(truth)
    matched = sum(
        np.sum((labels == curve) & (truth == arc))
        >= 0.7 * max(np.sum(labels == curve), np.sum(truth == arc))
        for arc in range(truth.max() + 1)
        for curve in range(labels.max() + 1)
    )
    return matched, labels.max() + 1 - matched
