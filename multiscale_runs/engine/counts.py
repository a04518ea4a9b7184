"""§3, step 1: count the points in every strip of a class.

Fix a column and a slope, and shear the column until that slope is level. Cut it into cells that
are δ₁ high. Strip l1 is then exactly the four cells l1 − 2 … l1 + 1, so one pass over the points
counts the strips of every height.
"""

import math
from collections.abc import Iterator

import numpy as np

from multiscale_runs.basics import Ints

BITS = 32
ONE = 2**BITS  # positions are whole numbers, in units of 1/ONE
BLOCK = 2**16  # cells handled at once: few enough to stay in the processor's cache


def count_by_slope(
    column: Ints,
    offset: Ints,
    height: Ints,
    columns: int,
    heights: int,
    steepest: int,
    threshold: int,
) -> Iterator[Ints]:
    """Yield the strips whose count is above `threshold`, some slopes at a time.

    `column`, `offset` and `height` have shape (n,), and place the points as `StripClass.place`
    does. The class has 0 ≤ k < `columns`, 0 ≤ l1 < `heights` and |l2| ≤ `steepest`. At the slope
    l2, a point lies in the cell

        ⌊(height − l2·offset) / ONE⌋.

    Each block has shape (4, strips), with the rows k, l1, l2 and count.
    """
    # A column's strips use cells −2 … heights. One more at each end collects the points that a
    # shear carries out of reach. A block numbers its cells by slope, then column, then height.
    bottom, top = -3, heights + 1
    per_slope = (columns, top - bottom + 1)
    rows = min(2 * steepest + 1, max(1, BLOCK // max(len(column), math.prod(per_slope))))
    row = np.arange(rows)[:, np.newaxis]
    cell_zero = np.ravel_multi_index((row, column, -bottom), (rows, *per_slope))
    sheared = height - row * offset

    for first_slope in range(-steepest, steepest + 1, rows):
        left = steepest + 1 - first_slope  # fewer than `rows`, in the last block
        cells = sheared[:left] - first_slope * offset
        cells >>= BITS
        cells.clip(bottom, top, out=cells)
        cells += cell_zero[:left]
        lowest_cell, count = _crowded_strips(cells, rows * math.prod(per_slope), threshold)

        slope, k, place = np.unravel_index(lowest_cell, (rows, *per_slope))
        l1 = place + bottom + 2
        exists = (l1 >= 0) & (l1 < heights)
        yield np.array([k, l1, first_slope + slope, count])[:, exists]


def _crowded_strips(cells: Ints, size: int, threshold: int) -> tuple[Ints, Ints]:
    """Find every four adjacent cells that hold more than `threshold` points together.

    `cells` has shape (slopes, n), and gives each point's cell at each slope as a number below
    `size`. The result is the lowest cell and the count of each such strip.

    This fills a histogram of all cells. Sorting the occupied ones instead is quicker on some
    processors, but much slower on others.

    >>> _crowded_strips(np.array([[12, 5, 13, 30, 11]]), size=32, threshold=2)
    (array([10, 11]), array([3, 3]))
    """
    narrow = np.min_scalar_type(cells.shape[-1])  # holds any count, and adds faster than int64
    in_one = np.bincount(cells.ravel(), minlength=size).astype(narrow)
    in_two = in_one[:-1] + in_one[1:]
    in_four = in_two[:-2] + in_two[2:]
    lowest = np.flatnonzero(in_four > threshold)
    return lowest, in_four[lowest].astype(np.int64)
