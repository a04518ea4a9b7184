"""Images that are untidy as real ones are, and trails to put in them."""

import numpy as np
from scipy.ndimage import gaussian_filter

KINDS = [
    "white noise",
    "vignette",
    "zero-filled corner",
    "counts",
    "stars",
    "blur",
    "growing noise",
]


def trail(shape, start, end, bend=0.0):
    """A ridge of height 1 that is 2 pixels wide at half height, and (x, y) along it."""
    t = np.linspace(0, 1, 4 * max(shape))[:, np.newaxis]
    start, way = np.array(start), np.subtract(end, start)
    line = start + t * way + 4 * bend * t * (1 - t) * [-way[1], way[0]] / np.hypot(*way)
    squares = np.full(shape, np.inf)
    for dx, dy in np.ndindex(7, 7):
        x, y = (
            (np.round(line).astype(int) + np.array([dx, dy]) - 3)
            .clip(0, np.array(shape[::-1]) - 1)
            .T
        )
        np.minimum.at(squares, (y, x), (x - line[:, 0]) ** 2 + (y - line[:, 1]) ** 2)
    return 0.5**squares, line


def frame(kind, rng, side=160, signal=0.0):
    """`signal` is in deviations of the noise; for counts, it is added to their mean of 0.1."""
    y, x = np.indices((side, side)) / side
    noise = rng.standard_normal((side, side))
    if kind == "counts":
        return rng.poisson(0.1 + signal, (side, side))
    if kind == "blur":
        noise = gaussian_filter(noise, 1.0, mode="wrap")
        noise /= noise.std()
    image = noise + signal
    if kind == "vignette":
        image -= 40 * ((x - 0.45) ** 2 + (y - 0.55) ** 2)
    elif kind == "growing noise":
        image *= 1 + 2 * x
    elif kind == "stars":
        for peak, (a, b) in zip(1 + 2 * rng.pareto(0.8, 60), rng.random((60, 2)), strict=True):
            image += min(peak, 3000) * np.exp(-((x - a) ** 2 + (y - b) ** 2) * side**2 / 2 / 1.4**2)
    image = 300 + 5 * image
    return np.where(x + 0.4 * y < 0.25, 0, image) if kind == "zero-filled corner" else image
