"""Cases that catch a faulty shortcut: a way of going faster that changes the answer.

Each case has one longest run, which passes through whatever the shortcut would lose. Many also have
a near miss, which the shortcut would join to that run. So either fault shows in the statistic
alone. A large J comes with a small S, which keeps the case quick for a program that visits every
strip.
"""

from collections.abc import Iterator
from itertools import product

from multiscale_runs.conformance.pins import (
    WAYS,
    Dice,
    Index,
    Pinboard,
    chain,
    make_case,
    pinboard_for,
)
from multiscale_runs.conformance.protocol import Case


def shortcut_cases() -> Iterator[Case]:
    for group in _buffers, _widths, _aliases, _twins, _remainders, _leftovers, _profiles, _threads:
        yield from group()


def huge_cases() -> Iterator[Case]:
    """Cases of the same kinds, at sizes that take seconds each."""
    yield _long_run("huge-run", 66_000)
    yield _beam("huge-beam", 1, pinboard_for(3, 19), 17_000)
    yield _crowd("huge-crowd", pinboard_for(2, 13, 64), 1, 1)
    yield _steep("huge-slope", pinboard_for(1, 14, 8100), 1)
    yield from (_full_strips(f"huge-points-{n}", n // 5, n) for n in (65_535, 65_537, 131_073))
    yield from (_across(f"huge-depth-{j}", pinboard_for(j, 24), 1) for j in (2, 20))


def _buffers() -> Iterator[Case]:
    """For programs that keep only a fixed number of strips, edges or partial runs."""
    for (u_way, u), (v_way, v) in product(WAYS.items(), repeat=2):
        yield _crowd(f"crowd-{u_way}-{v_way}", pinboard_for(2, 9, 16), u, v)
    for way, sign in WAYS.items():
        yield _crowd(f"crowd-past-16-bits-{way}", pinboard_for(2, 12, 22), sign, sign)
    yield _beam("beam-late-start", 1, pinboard_for(3, 15), 4200)
    yield _beam("beam-early-end", -1, pinboard_for(3, 15), 4200)
    for way, lengths in {"late-start": (255, 256), "early-end": (256, 255)}.items():
        board, dice = pinboard_for(9, 18), Dice(way)
        runs = board.level(0, 300, lengths[0], dice) + board.level(250, 700, lengths[1], dice)
        yield board.case(f"lag-{way}", "a run that is far behind may still win", board.pins(*runs))
    yield _beam("edges-past-16-bits", 1, pinboard_for(3, 10, 8), 80)
    board = pinboard_for(2, 7)
    points = board.pins(*chain((0, 9, 0), (0, 0), (0, 0), (0, 0)))
    points += [board.spot(k + 0.5, 40) for k in range(3)] * 1400
    yield board.case("heavy-decoy", "a longer run beats a far fuller one", points)
    board = pinboard_for(3, 9)
    points = board.pins(*((k, 13 if k == 3 else 9, 0) for k in range(7)))
    points += [board.spot(k + 0.5, 17.5) for k in (2, 4)] * 100
    yield board.case("heavy-branches", "where runs meet or part, the longer counts", points)


def _crowd(name: str, board: Pinboard, u: int, v: int) -> Case:
    """Every strip of column 1 is significant, and the run needs one of the emptiest.

    That strip takes the largest allowed steps u and v on both sides. It also lies near an end of
    the column, whether that is sorted by height or by slope.
    """
    l2 = v * (board.steepest - 8)
    l1 = board.heights // 2 + u * (board.heights // 2 - 3 * board.steepest - 8)
    before = 0, l1 - 4 * u - (l2 - 4 * v), l2 - 4 * v
    _, _, *after = chain(before, (4 * u, 4 * v), (4 * u, 4 * v), (0, 0))
    fuller = [cell for cell in range(0, board.heights, 4) if not l1 - 2 <= cell < l1 + 2]
    points = board.pins(before, *after) + board.post(1, [*range(board.heights), *fuller])
    return board.case(name, "no strip or edge may be dropped from a crowded column", points)


def _beam(name: str, way: int, board: Pinboard, cells: int) -> Case:
    """For a beam search, which keeps only the best partial runs at each column.

    Many runs of 2 strips end in the column where the longest run has only begun.
    """
    columns = range(board.columns)[::way]
    points = [point for k in columns[:2] for point in board.post(k, range(cells))]
    points += board.pins(*((k, cells + 40, 0) for k in columns[1:6]))
    return board.case(name, "a run that is behind may still win", points)


def _widths() -> Iterator[Case]:
    """For programs that keep an index or a length in too few bits."""
    for way, sign in WAYS.items():
        yield _across(f"l1-past-18-bits-{way}", pinboard_for(2, 20), sign)
        yield _across(f"k-and-l1-wide-{way}", pinboard_for(10, 19), sign)
        yield _steep(f"l2-past-10-bits-{way}", pinboard_for(1, 12, 1030), sign)
        board = pinboard_for(2, 18, 8)
        strips = chain((0, board.heights - 99, -5 * sign), *[(4 * sign, 4 * sign)] * 3)
        rule = "a slope may change sign where l1 has 17 bits"
        yield board.case(f"l1-wide-sloped-{way}", rule, board.pins(*strips))
    board = pinboard_for(1, 20)
    points = board.pins((0, 2**20 - 3, 0), (1, 2**20 - 7, 0))
    yield board.case("l1-past-19-bits", "l1 may have 20 bits", points)
    board = pinboard_for(20, 20)
    points = [board.spot(2**19 + k / 2, 0.5) for k in range(-9, 12)]
    yield board.case("k-past-19-bits", "a run may cross k = 2^19", points, 1)
    board = pinboard_for(1, 6, 66_000)
    upright = [board.spot(0.5 + side * 30 / 2**16, 32 + side * 30) for side in (-1, 1)]
    points = upright * 2 + board.pins((1, 32, 0))
    yield board.case("l2-past-16-bits", "l2 = 65536 is not l2 = 0", points)
    board = pinboard_for(3, 7)
    points = board.post(0, [*range(0, 32, 2)] * 4125) + board.pins(
        *chain((2, 20, 0), (3, 0), (-3, 0), (3, 0))
    )
    points += board.post(6, range(0, 32, 8))
    yield make_case("place-past-16-bits", "a run may come after 65536 points", points, 7, 0)
    board = pinboard_for(2, 7, 8)
    points = []
    for (k, l1, l2), side in zip(chain((0, 20, 5), (0, 0), (0, 0)), (-1, 1, -1), strict=True):
        x, y = board.spot(k + 0.61, l1 + 0.11 * l2 + 2 * side)
        points += board.pins((k, l1, l2)) * 4 + [(x, y - 3 * side)]
        points += [(x + step, y + 3 * side) for step in (-1, 1)]
    yield board.case("near-copies", "points that differ in their last bits are apart", points, 16)
    yield _long_run("run-past-12-bits", 4200)


def _across(name: str, board: Pinboard, sign: int) -> Case:
    """A run over the middle, where k and l1 both carry into their top bit."""
    strips = chain((board.columns // 2 - 2, board.heights // 2 - 6 * sign, 0), *[(4 * sign, 0)] * 3)
    return board.case(name, "k and l1 keep all their bits", board.pins(*strips))


def _steep(name: str, board: Pinboard, sign: int) -> Case:
    l2 = sign * (board.steepest - 4)
    strips = chain((0, (board.heights - l2) // 2, l2 + 4 * sign), (4, -4 * sign))
    return board.case(name, "l2 keeps all its bits", board.pins(*strips))


def _long_run(name: str, length: int) -> Case:
    j = length.bit_length()
    board = pinboard_for(j, j + 2)
    points = [board.spot(k + 0.5, y) for k in range(7, 7 + length) for y in (2.1, 5.9)]
    points += points[::2]
    return board.case(name, f"a run may have {length:,} strips", points, 2)


def _aliases() -> Iterator[Case]:
    """For hash keys that lose upper bits. Two half runs, or two counts, would then join."""
    for field, board, bits in [
        ("k", pinboard_for(9, 18), range(3, 9)),
        ("k-wide", pinboard_for(17, 20), [16]),
        ("l1", pinboard_for(2, 20), range(4, 19)),
        ("l2", pinboard_for(2, 11, 160), range(4, 9)),
    ]:
        runs, counts = [], []
        for i, bit in enumerate(bits):
            k, l1, l2 = (2**bit * field.startswith(each) for each in ("k", "l1", "l2"))
            first = 0, (8 + 37 * i if k else 100 + 149 * i), -(l2 // 2)
            _, second, third = chain(first, (0, 0), (0, 0))
            twin = third[0] + k, third[1] + l1, third[2] + l2
            if l2:  # a steep chain would leave the square
                second, twin = (1, 300 + 99 * i, -l2 // 2), (2, 300 + 99 * i - l2 // 2, l2 // 2)
                first, third = (0, second[1] + l2 // 2, second[2]), (*twin[:2], second[2])
            runs += board.pins(first, second, twin)
            counts += board.pins(first, second) + board.pins(third)[:3] + board.pins(twin)[:3]
        rule = f"strips whose {field[:2].strip('-')} differs by a power of two are different"
        yield board.case(f"alias-edge-{field}", rule, runs)
        if field != "l2":  # strips of two slopes share too many points for that
            yield board.case(f"alias-count-{field}", rule, counts)
    board = pinboard_for(4, 10, 3)
    for way, ends in {"up": (0, board.heights - 1), "down": (board.heights - 1, 0)}.items():
        points = [p for k in range(6) for p in board.post(k + 4, [ends[k // 3]] * 4)]
        rule = "in a packed key, a step past the end of l1 leads nowhere"
        yield board.case(f"alias-carry-{way}", rule, points)


def _twins() -> Iterator[Case]:
    """A run among strips that differ from one of its own by a power of two, in one field."""
    for place, (field, board, bits) in enumerate(
        [
            ("k", pinboard_for(9, 18), range(3, 8)),
            ("l1", pinboard_for(2, 20), range(4, 18)),
            ("l2", pinboard_for(2, 11, 140), range(4, 8)),
        ]
    ):
        run = chain((board.columns // 2 - 2, board.heights // 2 + 5, 0), (2, 0), (-3, 0), (1, 0))
        twins = [
            (k + d * (place == 0), l1 + d * (place == 1), l2 + d * (place == 2))
            for (k, l1, l2), d in product(run[1:2], [s * 2**bit for bit in bits for s in (1, -1)])
        ]
        rule = f"a strip is not mixed up with those whose {field} has the same low bits"
        yield board.case(f"twins-{field}", rule, board.pins(*run, *twins))


def _remainders() -> Iterator[Case]:
    """For loops that take points in blocks, and mishandle the last block or the padding."""
    for power, extra in product((5, 6, 8, 10, 12), (-1, 0, 1)):
        n = 2**power + extra
        yield _full_strips(f"points-{n}", (n + 1) // 5, n)
    for size in (8, 9, 15, 17, 32, 33, 64, 65, 127, 129, 256, 257, 1025, 4097):
        yield _full_strips(f"column-{size}", size, 5 * size - 1)
    for (side, sign), size, lacking in product(
        {"floor": 1, "ceiling": -1}.items(), (70, 600), (0, 1)
    ):
        yield _at_the_side(f"{side}-{size - lacking}", sign, size, lacking)


def _at_the_side(name: str, sign: int, size: int, lacking: int) -> Case:
    """A steep strip at the top or bottom of the square, where sheared heights fall outside it.

    The strip needs the points in those cells. With `lacking`, it is one point short, and a point
    lies in a cell just beyond it.
    """
    board, dice = pinboard_for(3, 8, 8), Dice(name)
    side = 0 if sign > 0 else board.heights - 1
    points = [board.spot(0.95, side + 2.1 * sign)] * lacking
    for k, l1, l2 in chain((0, side + 2 * sign * lacking, 8 * sign), (0, 0), (0, 0)):
        while len(points) < (k + 1) * size:
            along, across = dice.roll(-499, 499) / 1000, dice.roll(-1999, 1999) / 1000
            if 0 <= (height := l1 + l2 * along + across) < board.heights:
                points.append(board.spot(k + 0.5 + along, height))
    points.append(board.spot(0.5, side + 30 * sign))  # so that those are not the only cells
    return board.case(name, "cells beyond the square are kept apart, and count", points, size - 1)


def _full_strips(name: str, size: int, n: int) -> Case:
    """Four strips need all their points, and a fifth lacks one. Any left over lie far away."""
    board, dice = pinboard_for(3, 7, 2), Dice(name)
    short = 0 if size % 2 else 4  # the first holds the origin, where padding would fall
    points = [
        board.spot(k + dice.roll(1, 999) / 1000, 3 * k + dice.roll(1, 3999) / 1000)
        for k in range(5)
        for _ in range(size - (k == short))
    ]
    points += board.post(7, range(2, 2 + 6 * (n - len(points)), 6))
    return board.case(name, "each point counts once, however many there are", points, size - 1)


def _leftovers() -> Iterator[Case]:
    """For programs that carry counts or runs over from an earlier column or class."""
    board = pinboard_for(3, 9, 4)
    fillings = {
        "empty": [],
        "sparse": [30, 30, 30],
        "spread": range(0, 120, 3),
        "elsewhere": range(80, 84),
    }
    for (filling, cells), gap in product(fillings.items(), (1, 2)):
        points = board.pins(*((k, 30, 0) for k in (0, 1, 2, 3 + gap, 4 + gap, 5 + gap)))
        points += [point for k in range(3, 3 + gap) for point in board.post(k, cells)]
        yield board.case(f"gap-{gap}-{filling}", "no run survives a gap", points)
        if gap == 1:
            wide = pinboard_for(3, 13)
            points = wide.pins(*((k, 30, 0) for k in (0, 1, 2, 4, 5, 6))) + wide.post(3, cells)
            points += wide.post(2, range(200, 1400))
            yield wide.case(f"gap-crowded-{filling}", "no crowded column survives a gap", points)
    for way, columns in {"before": (1, 0), "after": (5, 6)}.items():
        points = board.pins((2, 30, 0), (3, 30, 0), (4, 30, 0))
        points += [point for k in columns for point in board.post(k, [30] * 3)]
        yield board.case(f"stale-cells-{way}", "a skipped column leaves no counts", points)
    for (way, (a, b)), apart in product({"finer": (0, 2), "coarser": (2, 0)}.items(), (1, 2)):
        fine, coarse = pinboard_for(2 + apart, 10), pinboard_for(2, 10)
        points = fine.pins((a, 20, 0), (a + 1, 23, 0)) + coarse.pins((b, 21, 0), (b + 1, 24, 0))
        yield fine.case(f"stale-class-{way}-{apart}", "no run goes on in another class", points)


def _profiles() -> Iterator[Case]:
    """For programs that stop early over j, by assuming a shape for the lengths L_j.

    Each case sets L_j for some classes. The other classes have next to nothing.
    """
    for name, lengths in {
        "two-peaks-coarse": {9: 3, 2: 4},
        "two-peaks-fine": {2: 4, 9: 5},
        "class-one-last": {10: 1, 7: 1, 1: 2},
        "plateau-coarse": {8: 5, 7: 5, 6: 5, 5: 5, 4: 6},
        "plateau-fine": {4: 5, 5: 5, 6: 5, 7: 5, 8: 6},
        "valley-coarse": {9: 7, 8: 6, 7: 5, 6: 4, 5: 3, 4: 2, 3: 8},
        "valley-fine": {3: 7, 4: 6, 5: 5, 6: 4, 7: 3, 8: 2, 9: 8},
        "full-class-loses": {3: 8, 6: 9},
        "long-loses-coarse": {9: 31, 8: 3, 5: 32},
        "long-loses-fine": {5: 30, 6: 3, 9: 33},
    }.items():
        dice, points = Dice(name), []
        for place, (j, length) in enumerate(lengths.items(), 1):
            board = pinboard_for(j, 16)
            k, l1 = dice.roll(0, 2**j - length), board.heights * place // 8
            points += board.pins(*board.level(k, l1, length, dice))
        yield board.case(f"profile-{name}", "the lengths may rise and fall over j at will", points)
    for name, (loser, winner) in {"coarse": (12, 2), "fine": (2, 12)}.items():
        board = pinboard_for(winner, 16)
        points = board.pins((1, 20, 0), (2, 22, 0), (3, 21, 0))
        points += pinboard_for(loser, 16).pins((0, 7, 0), (1, 9, 0))
        yield board.case(f"profile-desert-{name}", "many empty classes end no search", points)


def _threads() -> Iterator[Case]:
    """Runs with random steps among clutter, for programs that work in tiles or bit sets."""
    shapes = [(2, 10, 256), (3, 11, 64), (3, 10, 21), (4, 12, 16), (4, 11, 7)]
    shapes += [(6, 12, 0), (7, 14, 0)]
    for number, shape in enumerate([*shapes * 3, (5, 11, 2)]):
        name, board = f"thread-{number}", pinboard_for(*shape)
        dice = Dice(name)
        strips = _walk(board, dice, miss=1 if number % 2 else board.columns - 1)
        points = board.pins(*strips)
        for k, l1, l2 in strips[:: 1 + number % 3]:  # others that share a field with the run's
            points += board.pins((k, (l1 + board.heights // 4) % (board.heights // 4) + 9, 0))
            points += [board.spot(k + dice.roll(0, 99) / 100, l1 - l2 / 2 + dice.roll(-9, 9))]
        yield board.case(name, "a run may take any steps, anywhere", points)
    for way, sign in WAYS.items():
        board, dice = pinboard_for(9, 18), Dice(way)
        steps = [(sign * dice.roll(0, 4), 0) for _ in range(400)]
        points = board.pins(*chain((50, 512 - 500 * sign, 0), *steps))
        yield board.case(f"staircase-{way}", "a run may pass every height", points)


def _walk(board: Pinboard, dice: Dice, miss: int) -> list[Index]:
    """A strip in each column, near the middle in height and slope. One step is too long."""
    while True:
        strips = [(0, board.heights // 2 + dice.roll(-4, 4), 0)]
        for k in range(1, board.columns):
            l2 = strips[-1][2]
            v = dice.roll(max(-4, -board.steepest - l2), min(4, board.steepest - l2))
            u = 10 * dice.roll(0, 1) - 5 if k == miss else dice.roll(-4, 4)
            strips.append(chain(strips[-1], (u, v))[1])
        if all(abs(l1 / board.heights - 0.5) < 0.2 for _, l1, _ in strips):
            return strips
