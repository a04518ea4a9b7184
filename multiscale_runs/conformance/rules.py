"""Cases that catch a misread rule of the paper's test.

Most have three significant strips in a row, each made by a pin (see `pins`). The second just obeys
a rule, and the third just breaks it. The right statistic is then 2. It is less if a program is too
strict, and 3 if it is too lax. So a fault shows in the statistic alone.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from multiscale_runs.conformance.pins import WAYS, at, chain, make_case, pin, pins
from multiscale_runs.conformance.protocol import Case

STRAIGHT = chain((0, 20, 3), (0, 0), (0, 0), (0, 0))


def rule_cases() -> Iterator[Case]:
    for group in _counting, _borders, _ranges, _continuations, _paths, _depths, _sizes:
        yield from group()


def every_kind() -> Case:
    """A small case whose answer has lines of every kind."""
    return make_case("k-both-ends", "the first and the last column exist", pins(*STRAIGHT))


def _counting() -> Iterator[Case]:
    yield make_case(
        "threshold", "N* + 1 points are significant, and N* are not", pins(*STRAIGHT[:3])[:-1]
    )
    yield make_case("threshold-zero", "at N* = 0 one point is significant", at(0.3, 0.6), 3, 1, 0)
    yield make_case("threshold-given", "N* is as given, even above n", at(0.3, 0.6, 12), 4, 2, 12)
    copies = at(0.125, 0.5, 4) + at(0.375, 0.5, 4) + at(0.625, 0.5, 3)
    yield make_case("repeats", "each copy of a point counts once", copies, 4)
    odd = [point for index in STRAIGHT[:3] for point in [*pin(index), pin(index)[0]]]
    yield make_case("every-point", "the first and last of 15 points count too", odd, threshold=4)
    yield make_case(
        "all-empty", "a class with no significant strip has length 0", pin((1, 30, 0))[:3]
    )


def _borders() -> Iterator[Case]:
    moves = {
        "lower": ("holds its lower border, and nothing below", [0], (0, -1)),
        "upper": ("holds all below its upper border, but not the border", [1], (0, 1)),
        "left": ("holds its left border, and nothing to the left", [0], (-1, 0)),
        "right": ("holds all left of its right border, but not the border", [2], (1, 0)),
    }
    tilts = {"level": 0, "rising": 5, "falling": -5}
    for (side, (rule, moved, move)), (tilt, l2) in product(moves.items(), tilts.items()):
        *inside, last = chain((0, 32, l2), (0, 0), (0, 0))
        corners = np.array(pin(last, inset=1))
        corners[moved] += move
        points = pins(*inside, inset=1) + corners.tolist()
        yield make_case(f"border-{side}-{tilt}", f"a {tilt} strip {rule}", points)
    for axis, l2, inset in [("x", -8, 1), ("y", 4, 2)]:
        points = pins(*chain((1, 16, l2), (0, 0)), depth=6, inset=inset)
        yield make_case(
            f"last-bit-of-{axis}", f"the 32nd bit of {axis} decides membership", points, 6
        )
    rule = "a sheared height of -2.5 steps is in cell -3, not -2"
    yield make_case("negative-cell", rule, at(0.5 - 2**-16, 0, 4) + pin((2, 9, 9)))
    points = at(0.125, 0, 2) + at(0.875, 1, 2)
    yield make_case("no-wrap-in-y", "a strip does not wrap from top to bottom", points, slope=0)


def _ranges() -> Iterator[Case]:
    # A pin that aims out of the square can reach only the outermost strip that holds a cluster.
    for name, rule, l1, l2, y in [
        ("l1-lowest", "l1 = 0 exists", 12, -16, 0),
        ("l1-below", "l1 = -1 does not exist", 11, -16, 0),
        ("l1-highest", "l1 = 1/d1 - 1 exists", 51, 16, 1),
        ("l1-above", "l1 = 1/d1 does not exist", 52, 16, 1),
    ]:
        yield make_case(name, rule, pin((1, l1, l2)) + at(0.625, y, 4))
    for (name, slope, steepest), (end, sign) in product(
        [
            ("whole", 0.5, 8),
            ("fractional", 0.55, 8),
            ("just-short", 0.5 - 2**-40, 7),
            ("zero", 0, 0),
        ],
        [("highest", 1), ("lowest", -1)],
    ):
        pinned = pins(*chain((0, 32 - 8 * sign, sign * steepest), (0, 0), (0, sign)))
        rule = f"at S = {slope} the {end} l2 of class 2 is {sign * steepest}"
        yield make_case(f"l2-{end}-{name}", rule, pinned, slope=slope)
    for name, slope, steepest in [("one-and-a-half", 1.5, 6), ("four", 4, 16)]:
        pinned = pins(*chain((1, 12, steepest), (0, 0), (0, 1)), j=4, depth=9)
        yield make_case(f"slope-{name}", f"S = {slope} is used as given", pinned, 9, slope)
    yield every_kind()
    pinned = pins((0, 30, 0), (1, 30, 0), (3, 30, 0))
    yield make_case("k-gap", "a run neither jumps a column nor wraps from right to left", pinned)
    yield make_case("j-zero", "class 0 exists", pin((0, 100, 37), j=0))
    yield make_case("j-one", "class 1 can hold a run of 2", pins((0, 50, 9), (1, 59, 9), j=1))
    points = [point for k in range(8) for point in at((k + 0.5) / 8, k % 2)]
    yield make_case("j-finest", "class J exists", points, 3, 2, 0)


def _continuations() -> Iterator[Case]:
    for (way, sign), (tilt, l2) in product(WAYS.items(), {"rising": 7, "falling": -7}.items()):
        for name, (u, v) in {"height": (sign, 0), "slope": (0, sign)}.items():
            pinned = pins(*chain((0, 32 - l2, l2), (4 * u, 4 * v), (5 * u, 5 * v)))
            rule = f"after a {tilt} strip the {name} may go {way} 4 steps, but not 5"
            yield make_case(f"edge-{name}-{way}-{tilt}", rule, pinned)
    for (u_way, u), (v_way, v) in product(WAYS.items(), repeat=2):
        pinned = pins(*chain((1, 28, 2), (4 * u, 4 * v)))
        yield make_case(
            f"edge-corner-{u_way}-{v_way}", "both limits may be reached at once", pinned
        )


def _paths() -> Iterator[Case]:
    for way, u in {"up": 4, "down": -4}.items():
        through = chain((0, 32, 0), (u, 0), (u, 0), (0, 0))
        decoy = pin((1, 32 - u, 0))
        rule = "the fuller branch of a fork may be a dead end"
        yield make_case(f"fork-{way}", rule, pins(*through) + decoy + decoy[:1])
        rule = "where two runs merge, the longer one goes on"
        yield make_case(f"merge-{way}", rule, pins(*through, (1, 32 + 3 * u, 0)))
    pinned = pins((0, 8, 0), (1, 50, 0), (2, 50, 0), (3, 50, 0))
    yield make_case("late-start", "the longest run need not start in the first column", pinned)
    pinned = pins(*STRAIGHT) + pins((2, 28, 0), (3, 28, 0), (4, 28, 0), j=3)
    yield make_case(
        "coarse-class-wins", "a run of 3 in class 3 does not rule out 4 in class 2", pinned
    )
    pinned = pins(*chain((5, 2, 0), (0, 0), (0, 0)), j=6)
    yield make_case("fine-class-wins", "empty coarse classes do not end the search", pinned)


def _depths() -> Iterator[Case]:
    yield make_case("depth-zero", "at J = 0 there is one class", at(0.5, 0.5), 0, 2, 0)
    diagonal = [point for i in range(64) for point in at(i / 64, i / 64)]
    for name, depth in [("below", 3), ("equal", 6), ("above", 8)]:
        rule = f"J = {depth} is used as given, where log2(n) = 6"
        yield make_case(f"depth-{name}", rule, diagonal, depth, 1, 3 if depth < 8 else 7)


def _sizes() -> Iterator[Case]:
    points = at(0.125, 0.5, 256) + at(0.375, 0.5, 256) + at(0.625, 0.5, 255)
    yield make_case("count-past-8-bits", "a count of 256 is above 255", points, 2, 1, 255)
    rule = "a count of 65536 is above 65535"
    yield make_case("count-past-16-bits", rule, at(0.25, 0.5, 65536), 1, 1, 65535)
    pinned = pins((0, 200, 150), (1, 350, 150), j=1, depth=9)
    yield make_case("l2-past-8-bits", "l2 may be above 127", pinned, 9, 1)
    pinned = pins((0, 65534, 3), (1, 65537, 3), j=1, depth=17, inset=1)
    yield make_case("l1-past-16-bits", "l1 may be above 65535", pinned, 17, 2**-14)
    points = [point for k in range(100, 400) for point in at((k + 0.5) / 512, 0.5)]
    yield make_case(
        "run-past-8-bits", "a run may have 300 strips, and k may pass 255", points, 9, 0, 0
    )
    points = [point for i in range(24) for point in at(0.5 - 2**-8, (i + 0.5) / 24)]
    yield make_case(
        "many-strips", "a class may have over 65536 significant strips", points, 7, 2, 0
    )
