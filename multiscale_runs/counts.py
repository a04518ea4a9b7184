"""§3, steps 1 and 2: count the points in every strip, and keep the significant strips.

Fix a column and a slope, and shear the column until that slope is level. Cut it into cells that
are δ₁ high. Strip l1 is then exactly the four cells l1 − 2 … l1 + 1, so one pass over the points
counts the strips of every height.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from multiscale_runs.arrays import Ints
from multiscale_runs.inputs.limits import Limits
from multiscale_runs.significance import Significance
from multiscale_runs.strips import BITS, StripClass

BLOCK = 2**16  # cells handled at once: few enough to stay in the processor's cache

# `count_by_slope` for one cloud, or its like: a class and a threshold give blocks of strips.
Counter: TypeAlias = Callable[[Any, int], Iterator[Ints]]


def significant_strips(count: Counter, significance: Significance, limits: Limits) -> pd.DataFrame:
    """Return j, k, l1, l2 and count for the strips of a class that are above their threshold.

    The rows are sorted by k, l1 and l2, so they do not depend on the order of the points.
    """
    strip_class, blocks, found = significance.strip_class, [], 0
    limits.check_work(significance.n, strip_class)
    for block in count(strip_class, significance.least):
        if significance.varies:
            strips = dict(zip(strip_class.index, block[:-1], strict=True))
            block = block[:, block[-1] > significance.thresholds(strips)]
        blocks.append(block)
        found += block.shape[1]
        limits.check_graph(found, strip_class)

    rows = np.hstack(blocks)
    name = [np.full(found, value) for value in strip_class.name.values()]
    table = np.vstack([*name, rows[:, np.lexsort(rows[::-1])]])
    return pd.DataFrame(table.T, columns=_header(strip_class.node))


@cache
def _header(node: Any) -> pd.Index:
    return pd.Index([*node._fields, "count"])


def count_by_slope(grid: Ints, strip_class: StripClass, threshold: int) -> Iterator[Ints]:
    """Yield k, l1, l2 and count of the strips above `threshold`, some slopes at a time."""
    column, offset, height = strip_class.place(grid)

    # A column's strips use cells −2 … heights. One more at each end collects the points that a
    # shear carries out of reach. A block numbers its cells by slope, then column, then height.
    bottom, top = -3, strip_class.heights + 1
    per_slope = (strip_class.columns, top - bottom + 1)
    rows = min(strip_class.slopes, max(1, BLOCK // max(len(grid), math.prod(per_slope))))
    row = np.arange(rows)[:, np.newaxis]
    cell_zero = np.ravel_multi_index((row, column, -bottom), (rows, *per_slope))
    sheared = height - row * offset

    for first_slope in range(-strip_class.steepest, strip_class.steepest + 1, rows):
        left = strip_class.steepest + 1 - first_slope  # fewer than `rows`, in the last block
        cells = sheared[:left] - first_slope * offset
        cells >>= BITS
        cells.clip(bottom, top, out=cells)
        cells += cell_zero[:left]
        lowest_cell, count = _crowded_strips(cells, rows * math.prod(per_slope), threshold)

        slope, k, place = np.unravel_index(lowest_cell, (rows, *per_slope))
        l1 = place + bottom + 2
        exists = (l1 >= 0) & (l1 < strip_class.heights)
        yield np.array([k, l1, first_slope + slope, count])[:, exists]


def _crowded_strips(cells: Ints, size: int, threshold: int) -> tuple[Ints, Ints]:
    """Find every four adjacent cells that hold more than `threshold` points together.

    Returns the lowest cell and the count of each.

    >>> _crowded_strips(np.array([[12, 5, 13, 30, 11]]), size=32, threshold=2)
    (array([10, 11]), array([3, 3]))
    """
    narrow = np.min_scalar_type(cells.shape[-1])  # holds any count, and adds faster than int64
    in_one = np.bincount(cells.ravel(), minlength=size).astype(narrow)
    in_two = in_one[:-1] + in_one[1:]
    in_four = in_two[:-2] + in_two[2:]
    lowest = np.flatnonzero(in_four > threshold)
    return lowest, in_four[lowest].astype(np.int64)
