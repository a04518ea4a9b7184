"""Known mistakes, and the answer that a program with each would give.

This is a model of wrong programs, for naming a fault. It never decides whether a program is right.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.conformance.protocol import Answer, Case, Numbers
from multiscale_runs.engine import StripClass, default_depth

MOST_WORK = 2**18  # distinct points times slopes, past which a case is too large to model
MOST_STRIPS = 20_000


@dataclass(frozen=True)
class Rules:
    """The paper's definitions. A mistake replaces one of these fields."""

    points: Callable[[Floats], Floats] = lambda points: points
    depth: Callable[[Case], int] = lambda case: case.depth
    max_slope: Callable[[float], float] = lambda slope: slope
    classes: tuple[int, int] = (0, 0)  # added to the first and the last j
    heights: tuple[int, int] = (0, 0)  # added to the first and the last l1
    slopes: Callable[[float], range] = lambda steps: range(-int(steps), int(steps) + 1)
    closed_right: bool = False
    # Given a point's sheared height and a strip's l1, both in steps of δ₁:
    holds: Callable[[Floats, Floats], Mask] = lambda h, l1: (l1 - 2 <= h) & (h < l1 + 2)
    count: Callable[[int], int] = lambda count: count
    significant: Callable[[int, int], bool] = lambda count, threshold: count > threshold
    climb: Callable[[int, int], int] = lambda l2, next_l2: l2
    u: range = range(-4, 5)
    v: range = range(-4, 5)
    length: Callable[[int], int] = lambda strips: strips


MISTAKES = {
    "count >= N* where it must be count > N*": Rules(significant=lambda c, t: c >= t),
    "count > N* + 1 where it must be count > N*": Rules(significant=lambda c, t: c > t + 1),
    "a run's length counted in edges, not strips": Rules(length=lambda strips: max(0, strips - 1)),
    "length 1 for a class with no significant strip": Rules(length=lambda strips: max(1, strips)),
    "a closed upper border": Rules(holds=lambda h, l1: (l1 - 2 <= h) & (h <= l1 + 2)),
    "an open lower border": Rules(holds=lambda h, l1: (l1 - 2 < h) & (h < l1 + 2)),
    "cells rounded up, which opens the lower border and closes the upper": Rules(
        holds=lambda h, l1: (l1 - 2 < h) & (h <= l1 + 2)
    ),
    "negative heights rounded towards zero, not down": Rules(
        holds=lambda h, l1: (l1 - 2 <= np.trunc(h)) & (np.trunc(h) < l1 + 2)
    ),
    "heights rounded to the nearest cell, not down": Rules(
        holds=lambda h, l1: (l1 - 2.5 <= h) & (h < l1 + 1.5)
    ),
    "a closed right border": Rules(closed_right=True),
    "coordinates kept in 32-bit floats": Rules(points=lambda p: p.astype(np.float32).astype(float)),
    "repeated points counted once": Rules(points=lambda points: np.unique(points, axis=0)),
    "the last point left out": Rules(points=lambda points: points[:-1]),
    "the first point left out": Rules(points=lambda points: points[1:]),
    "counts that wrap round at 8 bits": Rules(count=lambda count: count % 2**8),
    "counts that wrap round at 16 bits": Rules(count=lambda count: count % 2**16),
    "J worked out from n, not read": Rules(depth=lambda case: default_depth(len(case.points))),
    "S kept in a 32-bit float": Rules(max_slope=lambda slope: float(np.float32(slope))),
    "S read as a whole number": Rules(max_slope=math.floor),
    "S fixed at 2": Rules(max_slope=lambda slope: 2),
    "coordinates kept in 31 bits": Rules(points=lambda points: points - points % 2**-31),
    "class 0 left out": Rules(classes=(1, 0)),
    "class J left out": Rules(classes=(0, -1)),
    "l1 starting at 1": Rules(heights=(1, 0)),
    "l1 starting at -1": Rules(heights=(-1, 0)),
    "l1 stopping one short": Rules(heights=(0, -1)),
    "l1 running up to 1/d1 itself": Rules(heights=(0, 1)),
    "the highest l2 left out": Rules(slopes=lambda s: range(-int(s), int(s))),
    "the lowest l2 left out": Rules(slopes=lambda s: range(1 - int(s), int(s) + 1)),
    "S/d2 rounded up": Rules(slopes=lambda s: range(-math.ceil(s), math.ceil(s) + 1)),
    "S/d2 rounded to the nearest": Rules(slopes=lambda s: range(-int(s + 0.5), int(s + 0.5) + 1)),
    "-S/d2 rounded down": Rules(slopes=lambda s: range(-math.ceil(s), int(s) + 1)),
    "the next height not carried on by l2": Rules(climb=lambda l2, next_l2: 0),
    "the next height carried on by -l2": Rules(climb=lambda l2, next_l2: -l2),
    "the next height carried on by the next strip's l2": Rules(climb=lambda l2, next_l2: next_l2),
}
for _low, _high in [(-3, 3), (-5, 5), (-4, 3), (-3, 4), (-4, 5), (-5, 4), (-1, 1)]:
    _steps, _span = range(_low, _high + 1), f"from {_low} to {_high}, not -4 to 4"
    MISTAKES[f"height steps u {_span}"] = Rules(u=_steps)
    MISTAKES[f"slope steps v {_span}"] = Rules(v=_steps)
    MISTAKES[f"steps u and v {_span}"] = Rules(u=_steps, v=_steps)


def mistaken_answer(case: Case, rules: Rules) -> Answer | None:
    """The answer under `rules`, without a run; None if the case is too large to model."""
    depth = rules.depth(case)
    points, copies = np.unique(rules.points(case.points), axis=0, return_counts=True)
    classes = [StripClass(j, depth, rules.max_slope(case.max_slope)) for j in range(depth + 1)]
    if len(points) * classes[0].slopes > MOST_WORK or rules.significant(0, case.count_threshold):
        return None
    classes = classes[rules.classes[0] : len(classes) + rules.classes[1]]
    counts = {
        strip: rules.count(count)
        for strips in classes
        for strip, count in _counts(points, copies, strips, case.count_threshold, rules)
        if rules.significant(rules.count(count), case.count_threshold)
    }
    if len(counts) > MOST_STRIPS:
        return None

    edges: list[Numbers] = []
    onward: dict[Numbers, int] = {}
    lengths: Counter[int] = Counter()
    columns = {strip[:2] for strip in counts}
    for strip in sorted(counts, reverse=True):
        j, k, l1, l2 = strip
        steps = product(rules.u, rules.v) if (j, k + 1) in columns else ()
        reach = ((j, k + 1, l1 + rules.climb(l2, l2 + v) + u, l2 + v) for u, v in steps)
        successors = [successor for successor in reach if successor in counts]
        edges += [strip + successor[2:] for successor in successors]
        onward[strip] = 1 + max((onward[successor] for successor in successors), default=0)
        lengths[j] = max(lengths[j], onward[strip])
    return {
        "strip": [(*strip, count) for strip, count in counts.items()],
        "edge": edges,
        "length": [(strips.j, rules.length(lengths[strips.j])) for strips in classes],
        "statistic": [(rules.length(max(lengths.values(), default=0)),)],
        "run": [],
    }


def _counts(
    points: Floats, copies: Ints, strips: StripClass, least: int, rules: Rules
) -> Iterator[tuple[Numbers, int]]:
    """Yield each strip of a class that holds at least max(1, least) points, with its count.

    `points` has the distinct points, with shape (m, 2), and `copies` has their multiplicities.
    """
    x, y = points.T / np.array([[strips.width], [strips.height_step]])
    l2 = np.array(rules.slopes(strips.max_slope / strips.slope_step))[:, np.newaxis, np.newaxis]
    for k in sorted({*np.floor(x).astype(int).tolist(), *(np.ceil(x).astype(int) - 1).tolist()}):
        here = (k <= x) & ((x <= k + 1) if rules.closed_right else (x < k + 1))
        if not (0 <= k < strips.columns and here.any() and len(l2)):
            continue
        height = y[here, np.newaxis] - l2 * (x[here, np.newaxis] - k - 0.5)
        l1 = np.floor(height) + np.arange(-2, 4)  # the strips near each point, at each slope
        held = rules.holds(height, l1)
        held &= (l1 >= rules.heights[0]) & (l1 < strips.heights + rules.heights[1])
        slope, point, _ = np.nonzero(held)
        keys, strip = np.unique(l1[held].astype(int) * len(l2) + slope, return_inverse=True)
        counts = np.bincount(strip, copies[here][point]).astype(int)
        for key, count in zip(
            keys[counts >= least].tolist(), counts[counts >= least].tolist(), strict=True
        ):
            yield (strips.j, k, key // len(l2), int(l2.flat[key % len(l2)])), count
