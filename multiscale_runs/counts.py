"""§3, steps 1 and 2: count the points in every strip, and keep the significant strips.

Fix a column and a slope, and shear the column until that slope is level. Cut it into cells that
are δ₁ high. Strip l1 is then exactly the four cells l1 − 2 … l1 + 1, so one pass over the points
counts the strips of every height.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from multiscale_runs.arrays import Ints
from multiscale_runs.strips import BITS, ONE, StripClass

COLUMNS = pd.Index(["j", "k", "l1", "l2", "count"])
CELLS_PER_STRIP = 4
BLOCK = 2**16  # cells handled at once: few enough to stay in the processor's cache


def significant_strips(grid: Ints, strip_class: StripClass, count_threshold: int) -> pd.DataFrame:
    """Return j, k, l1, l2 and count for the strips with more than `count_threshold` points.

    The rows are sorted by k, l1 and l2, so they do not depend on the order of the points.

    >>> from multiscale_runs.strips import to_grid
    >>> grid = to_grid(np.array([[0.1, 0.30], [0.2, 0.45], [0.4, 0.65]]))
    >>> significant_strips(grid, StripClass(j=1, depth=4, max_slope=1), count_threshold=2)
       j  k  l1  l2  count
    0  1  0   7   5      3
    ...
    """
    k, l1, l2, count = np.hstack(list(_count_by_slope(grid, strip_class, count_threshold)))
    table = np.column_stack([np.full_like(k, strip_class.j), k, l1, l2, count])
    return pd.DataFrame(table[np.lexsort([l2, l1, k])], columns=COLUMNS)


def _count_by_slope(grid: Ints, strip_class: StripClass, threshold: int) -> Iterator[Ints]:
    """Yield k, l1, l2 and count of the significant strips, for a block of slopes at a time."""
    column, offset, height = strip_class.place(grid)

    # Number the cells of a block in one sequence: by slope, then column, then height. A shear
    # moves a point by up to steepest/2 cells, so each column gets a margin below and above.
    margin = strip_class.steepest // 2 + CELLS_PER_STRIP
    per_column = strip_class.heights + 2 * margin
    per_slope = per_column * strip_class.columns
    rows = min(strip_class.slopes, max(1, BLOCK // len(grid)), 2**31 // per_slope)
    row = np.arange(rows)[:, np.newaxis]
    position = (row * per_slope + column * per_column + margin) * ONE + height - row * offset

    for first_slope in range(-strip_class.steepest, strip_class.steepest + 1, rows):
        sheared = position[: strip_class.steepest + 1 - first_slope] - first_slope * offset
        sheared >>= BITS
        lowest_cell, count = crowded_cells(sheared.astype(np.int32), threshold)

        slope, cell = np.divmod(lowest_cell, per_slope)
        k, cell = np.divmod(cell, per_column)
        l1 = cell - margin + CELLS_PER_STRIP // 2
        exists = (l1 >= 0) & (l1 < strip_class.heights)
        yield np.array([k, l1, first_slope + slope, count])[:, exists]


def crowded_cells(cells: NDArray[np.int32], threshold: int) -> tuple[Ints, Ints]:
    """Find every four adjacent cells that hold more than `threshold` points together.

    `cells` has the cell of each point, in rows that use ever higher numbers. Returns the lowest
    cell and the count of each find. Most strips hold few points and are never looked at: once the
    cells are sorted, a crowd shows as two entries `threshold` places apart that are nearly equal.

    >>> crowded_cells(np.array([[12, 5, 13, 30, 11]]), threshold=2)
    (array([10, 11]), array([3, 3]))
    """
    ordered = np.sort(cells, axis=1).ravel()
    highest = ordered[threshold:]
    lowest = ordered[: len(highest)]
    crowds = np.flatnonzero(highest - lowest < CELLS_PER_STRIP)

    # A strip that holds a crowd starts in the crowd's lowest cell, or up to three cells below.
    starts = np.unique(lowest[crowds, np.newaxis] - np.arange(CELLS_PER_STRIP, dtype=cells.dtype))
    count = ordered.searchsorted(starts + CELLS_PER_STRIP) - ordered.searchsorted(starts)
    significant = count > threshold
    return starts[significant].astype(np.int64), count[significant]
