"""The cases. Names and inputs are permanent: add cases, but never change or drop one.

Most are built from pins. A pin is four points in the corners of one strip, so that with N* = 3 that
strip is significant and no other strip near it is. Three pins in a row can then sit on both sides
of a rule: the second just obeys it and the third just breaks it. The statistic is 2 by the rule,
less if a program is too strict, and 3 if it is too lax. So a fault shows in the statistic alone.
"""

from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np

from multiscale_runs.basics import whole_number
from multiscale_runs.conformance.protocol import Case
from multiscale_runs.engine import ONE, StripClass
from multiscale_runs.inputs.options import Options

Point = tuple[int, int]  # in units of 2⁻³²
Index = tuple[int, int, int]  # k, l1, l2

# Where precision is not the point, corners keep this far from the open borders, so that a
# program with narrow floats fails the cases about precision and not all the others too.
ROOMY = 2**16


def cases(*, random: int = 12, max_points: int = 300, seed: int = 0) -> list[Case]:
    """Return the fixed cases, and then `random` seeded clouds of up to `max_points` points.

    >>> [case.name for case in cases(random=0)][:2]
    ['threshold', 'threshold-zero']
    """
    groups = _counting, _borders, _ranges, _continuations, _paths, _depths, _sizes
    fixed = [case for group in groups for case in group()]
    max_points, seed = whole_number("max_points", max_points, 2), whole_number("seed", seed, 0)
    numbers = range(whole_number("random", random, 0))
    return fixed + [_random(seed, max_points, number) for number in numbers]


def _case(
    name: str,
    rule: str,
    points: Iterable[Point],
    depth: int = 7,
    slope: float = 2,
    threshold: int = 3,
) -> Case:
    grid = np.array(list(points))
    mixed = np.vstack([grid[1::2][::-1], grid[::2]])  # so that no case comes sorted
    return Case(name, rule, mixed / ONE, depth, slope, threshold)


def _pin(index: Index, j: int = 2, depth: int = 7, inset: int = ROOMY) -> list[Point]:
    """The lower left, upper left, lower right and upper right points that a strip just holds."""
    (k, l1, l2), strips = index, StripClass(j, depth, 0)
    width, corners = ONE // strips.columns, []
    for within in (0, width - inset):
        midline = l1 * ONE + l2 * (within * strips.columns - ONE // 2)
        lowest = -((2 * ONE - midline) // strips.heights)  # the lower border, rounded up
        highest = lowest + 4 * ONE // strips.heights - inset
        corners += [(k * width + within, lowest), (k * width + within, highest)]
    return corners


def _pins(*indices: Index, j: int = 2, depth: int = 7, inset: int = ROOMY) -> list[Point]:
    return [point for index in indices for point in _pin(index, j, depth, inset)]


def _chain(first: Index, *steps: tuple[int, int]) -> list[Index]:
    """Strips in successive columns, each (u, v) away from the one before carried straight on."""
    chain = [first]
    for u, v in steps:
        k, l1, l2 = chain[-1]
        chain.append((k + 1, l1 + l2 + u, l2 + v))
    return chain


def _at(x: float, y: float, copies: int = 1) -> list[Point]:
    return [(min(int(x * ONE), ONE - 1), min(int(y * ONE), ONE - 1))] * copies


STRAIGHT = _chain((0, 20, 3), (0, 0), (0, 0), (0, 0))


def every_kind() -> Case:
    """A small case whose answer has lines of every kind."""
    return _case("k-both-ends", "the first and the last column exist", _pins(*STRAIGHT))


def _counting() -> Iterator[Case]:
    yield _case(
        "threshold", "N* + 1 points are significant, and N* are not", _pins(*STRAIGHT[:3])[:-1]
    )
    yield _case("threshold-zero", "at N* = 0 one point is significant", _at(0.3, 0.6), 3, 1, 0)
    yield _case("threshold-given", "N* is as given, even above n", _at(0.3, 0.6, 12), 4, 2, 12)
    copies = _at(0.125, 0.5, 4) + _at(0.375, 0.5, 4) + _at(0.625, 0.5, 3)
    yield _case("repeats", "each copy of a point counts once", copies, 4)
    odd = [point for index in STRAIGHT[:3] for point in [*_pin(index), _pin(index)[0]]]
    yield _case("every-point", "the first and last of 15 points count too", odd, threshold=4)
    yield _case("all-empty", "a class with no significant strip has length 0", _pin((1, 30, 0))[:3])


def _borders() -> Iterator[Case]:
    moves = {
        "lower": ("holds its lower border, and nothing below", [0], (0, -1)),
        "upper": ("holds all below its upper border, but not the border", [1], (0, 1)),
        "left": ("holds its left border, and nothing to the left", [0], (-1, 0)),
        "right": ("holds all left of its right border, but not the border", [2], (1, 0)),
    }
    tilts = {"level": 0, "rising": 5, "falling": -5}
    for (side, (rule, moved, move)), (tilt, l2) in product(moves.items(), tilts.items()):
        *inside, last = _chain((0, 32, l2), (0, 0), (0, 0))
        corners = np.array(_pin(last, inset=1))
        corners[moved] += move
        points = _pins(*inside, inset=1) + corners.tolist()
        yield _case(f"border-{side}-{tilt}", f"a {tilt} strip {rule}", points)
    for axis, l2, inset in [("x", -8, 1), ("y", 4, 2)]:
        points = _pins(*_chain((1, 16, l2), (0, 0)), depth=6, inset=inset)
        yield _case(f"last-bit-of-{axis}", f"the 32nd bit of {axis} decides membership", points, 6)
    rule = "a sheared height of -2.5 steps is in cell -3, not -2"
    yield _case("negative-cell", rule, _at(0.5 - 2**-16, 0, 4) + _pin((2, 9, 9)))
    points = _at(0.125, 0, 2) + _at(0.875, 1, 2)
    yield _case("no-wrap-in-y", "a strip does not wrap from top to bottom", points, slope=0)


def _ranges() -> Iterator[Case]:
    # A pin that aims out of the square can reach only the outermost strip that holds a cluster.
    for name, rule, l1, l2, y in [
        ("l1-lowest", "l1 = 0 exists", 12, -16, 0),
        ("l1-below", "l1 = -1 does not exist", 11, -16, 0),
        ("l1-highest", "l1 = 1/d1 - 1 exists", 51, 16, 1),
        ("l1-above", "l1 = 1/d1 does not exist", 52, 16, 1),
    ]:
        yield _case(name, rule, _pin((1, l1, l2)) + _at(0.625, y, 4))
    for (name, slope, steepest), (end, sign) in product(
        [
            ("whole", 0.5, 8),
            ("fractional", 0.55, 8),
            ("just-short", 0.5 - 2**-40, 7),
            ("zero", 0, 0),
        ],
        [("highest", 1), ("lowest", -1)],
    ):
        pins = _pins(*_chain((0, 32 - 8 * sign, sign * steepest), (0, 0), (0, sign)))
        rule = f"at S = {slope} the {end} l2 of class 2 is {sign * steepest}"
        yield _case(f"l2-{end}-{name}", rule, pins, slope=slope)
    for name, slope, steepest in [("one-and-a-half", 1.5, 6), ("four", 4, 16)]:
        pins = _pins(*_chain((1, 12, steepest), (0, 0), (0, 1)), j=4, depth=9)
        yield _case(f"slope-{name}", f"S = {slope} is used as given", pins, 9, slope)
    yield every_kind()
    pins = _pins((0, 30, 0), (1, 30, 0), (3, 30, 0))
    yield _case("k-gap", "a run neither jumps a column nor wraps from right to left", pins)
    yield _case("j-zero", "class 0 exists", _pin((0, 100, 37), j=0))
    yield _case("j-one", "class 1 can hold a run of 2", _pins((0, 50, 9), (1, 59, 9), j=1))
    points = [point for k in range(8) for point in _at((k + 0.5) / 8, k % 2)]
    yield _case("j-finest", "class J exists", points, 3, 2, 0)


def _continuations() -> Iterator[Case]:
    signs = {"up": 1, "down": -1}
    for (way, sign), (tilt, l2) in product(signs.items(), {"rising": 7, "falling": -7}.items()):
        for name, (u, v) in {"height": (sign, 0), "slope": (0, sign)}.items():
            pins = _pins(*_chain((0, 32 - l2, l2), (4 * u, 4 * v), (5 * u, 5 * v)))
            rule = f"after a {tilt} strip the {name} may go {way} 4 steps, but not 5"
            yield _case(f"edge-{name}-{way}-{tilt}", rule, pins)
    for (u_way, u), (v_way, v) in product(signs.items(), repeat=2):
        pins = _pins(*_chain((1, 28, 2), (4 * u, 4 * v)))
        yield _case(f"edge-corner-{u_way}-{v_way}", "both limits may be reached at once", pins)


def _paths() -> Iterator[Case]:
    for way, u in {"up": 4, "down": -4}.items():
        through = _chain((0, 32, 0), (u, 0), (u, 0), (0, 0))
        decoy = _pin((1, 32 - u, 0))
        rule = "the fuller branch of a fork may be a dead end"
        yield _case(f"fork-{way}", rule, _pins(*through) + decoy + decoy[:1])
        rule = "where two runs merge, the longer one goes on"
        yield _case(f"merge-{way}", rule, _pins(*through, (1, 32 + 3 * u, 0)))
    pins = _pins((0, 8, 0), (1, 50, 0), (2, 50, 0), (3, 50, 0))
    yield _case("late-start", "the longest run need not start in the first column", pins)
    pins = _pins(*STRAIGHT) + _pins((2, 28, 0), (3, 28, 0), (4, 28, 0), j=3)
    yield _case("coarse-class-wins", "a run of 3 in class 3 does not rule out 4 in class 2", pins)
    pins = _pins(*_chain((5, 2, 0), (0, 0), (0, 0)), j=6)
    yield _case("fine-class-wins", "empty coarse classes do not end the search", pins)


def _depths() -> Iterator[Case]:
    yield _case("depth-zero", "at J = 0 there is one class", _at(0.5, 0.5), 0, 2, 0)
    diagonal = [point for i in range(64) for point in _at(i / 64, i / 64)]
    for name, depth in [("below", 3), ("equal", 6), ("above", 8)]:
        rule = f"J = {depth} is used as given, where log2(n) = 6"
        yield _case(f"depth-{name}", rule, diagonal, depth, 1, 3 if depth < 8 else 7)


def _sizes() -> Iterator[Case]:
    points = _at(0.125, 0.5, 256) + _at(0.375, 0.5, 256) + _at(0.625, 0.5, 255)
    yield _case("count-past-8-bits", "a count of 256 is above 255", points, 2, 1, 255)
    rule = "a count of 65536 is above 65535"
    yield _case("count-past-16-bits", rule, _at(0.25, 0.5, 65536), 1, 1, 65535)
    pins = _pins((0, 200, 150), (1, 350, 150), j=1, depth=9)
    yield _case("l2-past-8-bits", "l2 may be above 127", pins, 9, 1)
    pins = _pins((0, 65534, 3), (1, 65537, 3), j=1, depth=17, inset=1)
    yield _case("l1-past-16-bits", "l1 may be above 65535", pins, 17, 2**-14)
    points = [point for k in range(100, 400) for point in _at((k + 0.5) / 512, 0.5)]
    yield _case("run-past-8-bits", "a run may have 300 strips, and k may pass 255", points, 9, 0, 0)
    points = [point for i in range(24) for point in _at(0.5 - 2**-8, (i + 0.5) / 24)]
    yield _case("many-strips", "a class may have over 65536 significant strips", points, 7, 2, 0)


def _random(seed: int, max_points: int, number: int) -> Case:
    """A uniform cloud: by turns plain, with a planted arc, and on a coarse lattice."""
    # NumPy keeps a bit generator's raw output the same in every version.
    bits = np.random.PCG64([seed, max_points, number])
    size, slope, lower, deeper = bits.random_raw(4).tolist()
    n = max_points - size % (max_points // 2)
    grid = (bits.random_raw((n, 2)) >> 32).astype(np.int64)
    if number % 3 == 1:
        x = grid[: 2 * round(n**0.5), 0]
        grid[: len(x), 1] = ONE // 4 + x // 4 + (x >> 17) ** 2
    elif number % 3 == 2:
        grid -= grid % (ONE // 64)
    depth = max(0, (n - 1).bit_length() + (0, 0, -1, -2)[deeper % 4])
    _, settings = Options(depth=depth).without_data(n)
    threshold = max(0, settings.count_threshold - lower % 2)
    name, max_slope = f"random-{seed}-{max_points}-{number}", (2, 1, 1.3, 0.7)[slope % 4]
    return Case(
        name,
        "a seeded random cloud gives the same answer",
        grid / ONE,
        settings.depth,
        max_slope,
        threshold,
    )
