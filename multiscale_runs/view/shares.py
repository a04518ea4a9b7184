"""For the method "evidence": each place, shaded by the probability that the curve is there."""

import math

import numpy as np
import pandas as pd

from multiscale_runs.basics import Floats
from multiscale_runs.engine import BaseClass
from multiscale_runs.view.canvas import BLUE, Canvas

SIDE = 256  # cells on each side of the shading
SPOTS_PER_CELL = 3  # a strip is sampled this many times per cell, along it and across it


def probability_of_passing(strips: pd.DataFrame, strip_class: BaseClass) -> Floats:
    """Return the posterior probability that the curve passes through each cell of the shading.

    That is the sum of the `share` of the strips that cover the cell. The shape is (SIDE, SIDE),
    by x and then by y.
    """
    along, across = (
        (np.arange(spots) + 0.5) / spots - 0.5
        for size in (strip_class.width, strip_class.thickness)
        for spots in [math.ceil(SPOTS_PER_CELL * SIDE * size)]
    )
    cells_per_spot = strip_class.area * SIDE**2 / (len(along) * len(across))
    weights = np.repeat(strips["share"].to_numpy() * cells_per_spot, len(along))
    chance = np.zeros((SIDE, SIDE))
    for height in across:
        x, y = strip_class.locate(strips, along, height).reshape(-1, 2).T
        chance += np.histogram2d(x, y, SIDE, [(0, 1), (0, 1)], weights=weights)[0]
    return chance.clip(max=1)


def shade(drawing: Canvas, strips: pd.DataFrame, strip_class: BaseClass) -> None:
    from matplotlib.colors import LinearSegmentedColormap, PowerNorm, to_rgba

    borders = np.linspace(0, 1, SIDE + 1)
    x, y = drawing.study.cloud.window.from_unit(np.column_stack([borders, borders])).T
    chance = probability_of_passing(strips, strip_class)
    mesh = (x, y, chance.T) if drawing.plane[0] == 0 else (y, x, chance)
    colours = LinearSegmentedColormap.from_list("share", [to_rgba(BLUE, 0.0), to_rgba(BLUE, 0.85)])
    shading = drawing.ax.pcolormesh(
        *mesh, cmap=colours, norm=PowerNorm(0.5, 0, 1), zorder=1, rasterized=True
    )
    bar = drawing.ax.inset_axes((1.02, 0, 0.03, 1))
    drawing.ax.figure.colorbar(shading, bar, label="probability that the curve passes here")
