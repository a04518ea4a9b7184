"""The multiscale significant-runs test, as §2 and §3 of the paper state it.

E. Arias-Castro, D. L. Donoho and X. Huo (2006), The Annals of Statistics 34(1), 326–349.

Is there a curve among these points? Cover the unit square with thin strips at many heights and
slopes, and count the points in each. A few strips are crowded by chance, but those lie anywhere.
The strips along a curve are crowded too, and they line up. So link the crowded strips that continue
one another, and measure the longest chain.

This file stands alone: copy it, and change it. The rest of the package takes the same steps under
the same names, only faster, and the tests hold it to this file.

Six points on the diagonal fill a strip in each half of the square, and those make a run of two:

>>> points = np.array([[1, 1], [2, 2], [3, 3], [5, 5], [6, 6], [7, 7]]) / 8
>>> statistic(points, depth=4, max_slope=1, count_threshold=2)
2
"""

import math
from itertools import product
from typing import TypeAlias

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

Points: TypeAlias = ArrayLike | pd.DataFrame
Strip = tuple[int, ...]  # in one class: the column k, the height l1 and the slope l2


def strip_sizes(j: int, depth: int) -> tuple[float, float, float, float]:
    """§2: the size of class j's strips, and the steps between them.

    Every strip has the area 2/2ᴶ, and so holds about two points by chance. Class 0 is long and
    thin, for straight curves; later ones follow bends.

    Parameters
    ----------
    j, depth : int
        The class, from 0 to J; and the paper's J = ⌈log₂ n⌉.

    Returns
    -------
    tuple of float
        The width w, the thickness t, the step in height δ₁ and the step in slope δ₂.

    Examples
    --------
    >>> strip_sizes(j=1, depth=4)
    (0.5, 0.25, 0.0625, 0.125)
    """
    width = 2.0**-j
    thickness = 2.0 ** (j - depth + 1)
    height_step = thickness / 4
    slope_step = height_step / width
    return width, thickness, height_step, slope_step


def count_strips(points: Points, j: int, depth: int, l2: ArrayLike) -> pd.DataFrame:
    """§3, step 1: the count N(R) of each strip of class j and slope l2·δ₂ that holds any point.

    Strip (k, l1, l2) covers column k, and its midline crosses the middle of that column at the
    height l1·δ₁. It holds the points from t/2 below its midline to just under t/2 above.

    Parameters
    ----------
    points : (n, 2) array or DataFrame
        Points in the unit square.
    j, depth : int
        The class, and J.
    l2 : int or sequence of int
        One slope or several, in steps of δ₂.

    Returns
    -------
    DataFrame
        A row for each strip: `k`, `l1`, `l2` and `count`.

    Examples
    --------
    This point is at 8.5·δ₁, and t/2 is 2·δ₁. So the level strips at 7 to 10 hold it:

    >>> count_strips(np.array([[0.25, 8.5 / 16]]), j=1, depth=4, l2=0)
       k  l1  l2  count
    0  0   7   0      1
    1  0   8   0      1
    2  0   9   0      1
    3  0  10   0      1
    """
    width, _, height_step, slope_step = strip_sizes(j, depth)
    x, y = _on_grid(points).T
    k = (x // width).astype(int)
    slopes = np.atleast_1d(l2)
    # Slide each point along each slope to the middle of its column, and see how high it is there.
    height = y - np.outer(slopes * slope_step, x - (k + 0.5) * width)
    just_below = np.floor(height / height_step).astype(int)

    # A strip is four steps thick, so four hold the point: two centred below it, and two above.
    l1 = np.add.outer([-1, 0, 1, 2], just_below)
    exists = (l1 >= 0) & (l1 < 1 / height_step)
    _, slope, point = np.nonzero(exists)

    # Give each strip a number, and count how often each number comes up.
    shape = len(slopes), 2**j, round(1 / height_step)
    holders = np.ravel_multi_index((slope, k[point], l1[exists]), shape)
    numbers, count = np.unique(holders, return_counts=True)
    slope, k, l1 = np.unravel_index(numbers, shape)
    return pd.DataFrame({"k": k, "l1": l1, "l2": slopes[slope], "count": count})


def significant_strips(
    points: Points, j: int, depth: int, max_slope: float, count_threshold: int
) -> pd.DataFrame:
    """§3, step 2: the strips of class j with slopes up to ±S that hold more than N* points.

    Parameters
    ----------
    points, j, depth
        As in `count_strips`.
    max_slope : float
        S, the slope of the steepest strips.
    count_threshold : int
        N*.

    Returns
    -------
    DataFrame
        A row for each significant strip: `k`, `l1`, `l2` and `count`.

    Examples
    --------
    Of the level strips, one in each column holds all three of that column's points:

    >>> points = np.array([[1, 2], [2, 3], [3, 3.5], [5, 5], [6, 6], [7, 6.5]]) / 8
    >>> significant_strips(points, j=1, depth=4, max_slope=0, count_threshold=2)
       k  l1  l2  count
    0  0   6   0      3
    1  1  12   0      3
    """
    *_, slope_step = strip_sizes(j, depth)
    steepest = math.floor(max_slope / slope_step)
    slopes = range(-steepest, steepest + 1)
    significant = []
    for first in range(0, len(slopes), 32):  # a few at a time, since all would fill the memory
        strips = count_strips(points, j, depth, slopes[first : first + 32])
        significant.append(strips[strips["count"] > count_threshold])
    return pd.concat(significant, ignore_index=True)


def good_continuations(strip: Strip) -> list[Strip]:
    """§2: the 81 strips of the next column that go on from this one, with a small jump or bend.

    Parameters
    ----------
    strip : tuple of int
        (k, l1, l2).

    Returns
    -------
    list of tuple
        (k + 1, l1 + l2 + u, l2 + v) for |u| ≤ 4 and |v| ≤ 4, even where no such strip exists.

    Examples
    --------
    Carried straight on for one column, a strip rises by l2 steps. So (0, 10, 3) leads to
    (1, 13, 3), give or take four steps in height and four in slope:

    >>> onward = good_continuations((0, 10, 3))
    >>> onward[0], onward[40], onward[80]
    ((1, 9, -1), (1, 13, 3), (1, 17, 7))
    """
    *j, k, l1, l2 = strip  # the package's `Strip` names its class j too
    return [(*j, k + 1, l1 + l2 + u, l2 + v) for u, v in product(range(-4, 5), repeat=2)]


def significance_graph(strips: pd.DataFrame) -> "nx.DiGraph[Strip]":
    """§3, step 2: Σ(j), with an edge from each significant strip to those that continue it.

    The paper keeps all strips and labels the significant ones. No run uses the others.

    Parameters
    ----------
    strips : DataFrame
        The significant strips of one class.

    Returns
    -------
    networkx.DiGraph
        Its nodes are the tuples (k, l1, l2).

    Examples
    --------
    >>> strips = pd.DataFrame({"k": [0, 1, 1], "l1": [10, 17, 18], "l2": [3, 3, 3]})
    >>> list(significance_graph(strips).edges)
    [((0, 10, 3), (1, 17, 3))]
    """
    graph: nx.DiGraph[Strip] = nx.DiGraph()
    graph.add_nodes_from(strips[["k", "l1", "l2"]].itertuples(index=False, name=None))
    for strip in graph:
        for onward in good_continuations(strip):
            if onward in graph:
                graph.add_edge(strip, onward)
    return graph


def longest_run(graph: "nx.DiGraph[Strip]") -> list[Strip]:
    """§3, step 3: a path with the most strips. A lone strip is a run of length 1.

    The paper explores the paths by depth-first search. Here networkx takes the strips in
    topological order, and gives each a length of one more than its best predecessor's. Every edge
    leads to the next column, so there is no cycle, and a strip's predecessors are all settled
    before it. By induction it gets the length of the longest path that ends there, which is the
    maximum that a search through all those paths would find.

    Parameters
    ----------
    graph : networkx.DiGraph
        The significance graph of one class.

    Returns
    -------
    list of tuple
        The run's strips from left to right. An empty graph gives an empty list.

    Examples
    --------
    >>> longest_run(nx.DiGraph([("a", "b"), ("b", "c"), ("x", "c")]))
    ['a', 'b', 'c']
    """
    return nx.dag_longest_path(graph)


def statistic(points: Points, depth: int, max_slope: float, count_threshold: int) -> int:
    """§3: Lₙᵐᵃˣ, the length of the longest run in any class.

    Step 4 is left to the caller: there is a curve if this exceeds a threshold L*, which comes from
    uniform clouds of the same size. The paper's example has J = 10, N* = 8 and L* = 3.

    Parameters
    ----------
    points, depth, max_slope, count_threshold
        Points in the unit square, J, S and N*, as in `significant_strips`.

    Returns
    -------
    int
        The number of strips in that run, or 0 if no strip is significant.

    Raises
    ------
    ValueError
        If a point is outside the unit square, or a setting is negative.

    Examples
    --------
    Three points in one place make a run of one strip, and two make none:

    >>> [statistic(np.full((n, 2), 0.5), depth=2, max_slope=1, count_threshold=2) for n in (3, 2)]
    [1, 0]
    """
    if min(depth, max_slope, count_threshold) < 0:
        raise ValueError("depth, max_slope and count_threshold must not be negative.")
    longest = 0
    for j in reversed(range(depth + 1)):
        # The paper searches every class. But class j has only 2ʲ columns, so the coarsest, which
        # cost the most, can seldom hold a longer run than is known already.
        if 2**j > longest:
            strips = significant_strips(points, j, depth, max_slope, count_threshold)
            longest = max(longest, len(longest_run(significance_graph(strips))))
    return longest


def _on_grid(points: Points) -> np.ndarray:
    """The points of the unit square as an (n, 2) array, rounded down to multiples of 2⁻³².

    On that grid, float64 makes no rounding error in `count_strips` while S·2ᴶ ≤ 2¹⁹. A table
    gives its columns x and y, and a coordinate of 1 is moved just inside the square.

    >>> _on_grid(pd.DataFrame({"x": [0.25], "y": [0.5], "on_curve": [True]})).tolist()
    [[0.25, 0.5]]
    """
    if isinstance(points, pd.DataFrame) and {"x", "y"} <= set(points):
        points = points[["x", "y"]]
    points = np.asarray(points, dtype=float)
    if points.ndim != 2 or points.shape[1] != 2 or not np.all((points >= 0) & (points <= 1)):
        raise ValueError("The points must be an (n, 2) array of numbers from 0 to 1.")
    return np.minimum(np.floor(points * 2**32), 2**32 - 1) / 2**32
