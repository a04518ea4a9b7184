"""Refuse a search that is too large soon, and not only when it comes to the class at fault.

Nothing here changes a statistic. A class of K columns is never counted once a run of K strips is
known. So a class that is too large is a reason to refuse only if no finer class has such a run.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from multiscale_runs.basics import Ints
from multiscale_runs.engine.counts import count_by_slope
from multiscale_runs.engine.graphs import good_continuations
from multiscale_runs.engine.limits import Limits
from multiscale_runs.engine.significance import Significance, binomial_tail
from multiscale_runs.engine.strips import StripClass


def run_needed(laws: Sequence[Significance], limits: Limits) -> int:
    """The length of a run that rules out the classes which are too much work; 0 if none is.

    It must then also rule out any class with too many significant strips by chance alone.
    """
    heavy = [law for law in laws if law.strip_class.work(law.n) > limits.work]
    if not heavy:
        return 0
    crowded = [law for law in laws if type(law) is Significance and _by_chance(law) > limits.graph]
    return max(law.strip_class.most_strips for law in heavy + crowded)


def _by_chance(law: Significance) -> float:
    return law.strip_class.size * binomial_tail(law.n, law.strip_class.area, law.least)


def has_path(strips: int, edges: Ints, length: int) -> bool:
    """Whether some strips, with these edges between their rows, have a run of this length."""
    ends = np.arange(strips)
    for _ in range(length - 1):
        ends = edges[np.isin(edges[:, 0], ends), 1]
    return len(ends) > 0


def may_have_run(grid: Ints, law: Significance, length: int, limits: Limits) -> bool:
    """Return False only if the class has no run of this length. It counts few columns.

    Such a run has one of every h = ⌈length/2⌉ columns among its first h, and goes on for
    length − h more. Runs of chance from those columns die out within a few steps.
    """
    strips, half = law.strip_class, (length + 1) // 2
    if type(strips) is not StripClass or half == 1 or strips.columns < length:
        return strips.most_strips >= length
    columns, offsets, heights = strips.place(grid)

    def significant_in(wanted: Ints) -> pd.DataFrame:
        here = np.isin(columns, wanted)
        place = np.searchsorted(wanted, columns[here]), offsets[here], heights[here]
        blocks = count_by_slope(*place, len(wanted), strips.heights, strips.steepest, law.least)
        k, l1, l2, _ = np.hstack(list(blocks))
        return pd.DataFrame({"k": wanted[k], "l1": l1, "l2": l2})

    reached = significant_in(np.arange(half - 1, strips.columns - length + half, half))
    for _ in range(length - half):
        if len(reached):
            both = pd.concat([reached, significant_in(np.unique(reached["k"]) + 1)])
            first, second = good_continuations(both, strips, limits).T
            reached = both.iloc[np.unique(second[first < len(reached)])]
    return len(reached) > 0
