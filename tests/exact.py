"""docs/definitions.md, transcribed literally in exact arithmetic, with no code of the package."""

from fractions import Fraction
from functools import cache
from math import comb, floor

HALF = Fraction(1, 2)


def on_grid(value, low=0.0, high=1.0):
    unit = Fraction((value - low) / (high - low))
    return Fraction(min(floor(unit * 2**32), 2**32 - 1), 2**32)


def depth(n):
    return next(J for J in range(64) if n <= 2**J)


def tail(n, J, count):
    p = min(Fraction(1), Fraction(2, 2**J))
    return 1 - sum(comb(n, i) * p**i * (1 - p) ** (n - i) for i in range(min(count, n) + 1))


def default_threshold(n, J):
    return next(count for count in range(n + 1) if tail(n, J, count) <= Fraction(24, 100_000))


@cache
def sizes(j, J):
    w, t = Fraction(2) ** -j, Fraction(2) ** (j - J + 1)
    return w, t, t / 4, t / 4 / w


def holds(strip, point, J):
    (j, k, l1, l2), (x, y) = strip, point
    w, t, d1, d2 = sizes(j, J)
    if not k * w <= x < (k + 1) * w:
        return False
    midline = l1 * d1 + l2 * d2 * (x - (k + HALF) * w)
    return -t / 2 <= y - midline < t / 2


def all_strips(j, J, S):
    _, _, d1, d2 = sizes(j, J)
    steepest = floor(Fraction(S) / d2)
    return [
        (j, k, l1, l2)
        for k in range(2**j)
        for l1 in range(int(1 / d1))
        for l2 in range(-steepest, steepest + 1)
    ]


def significant(points, j, J, S, threshold):
    counts = {s: sum(holds(s, point, J) for point in points) for s in all_strips(j, J, S)}
    return {strip: count for strip, count in counts.items() if count > threshold}


def continuations(strip):
    j, k, l1, l2 = strip
    return [(j, k + 1, l1 + l2 + u, l2 + v) for u in range(-4, 5) for v in range(-4, 5)]


def edges(strips):
    return {(a, b) for a in strips for b in continuations(a) if b in strips}


def best(strips):
    """The greatest length of a run, and the largest total count of a run that long."""
    onward = {}
    for strip in sorted(strips, reverse=True):
        length, total = max(
            (onward[b] for b in continuations(strip) if b in onward), default=(0, 0)
        )
        onward[strip] = length + 1, total + strips[strip]
    return max(onward.values(), default=(0, 0))


def bound(L, n, J, S, threshold, bounding_box):
    q, total = tail(n, J, threshold), 0
    for j in range(J + 1):
        _, _, d1, d2 = sizes(j, J)
        A, B = 1 / d1, 2 * floor(Fraction(S) / d2) + 1
        total += max(0, 2**j - L + 1) * A * B * (9 * min(9, B)) ** (L - 1) * q**L
    return min(1, total * (tail(n, J, threshold - 1) / q) ** (4 * bounding_box))
