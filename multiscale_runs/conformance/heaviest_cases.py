"""Cases at the borders of the rules of the heaviest run, which docs/heaviest.md states.

Each case draws a run in one class, so that this class has the greatest score and the rule decides
what that score is. So a fault shows in the statistic alone. The run zigzags, since a class of
longer strips would take a straight one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import cycle, product

from multiscale_runs.analysis.analysis import study_of
from multiscale_runs.conformance.pins import WAYS, Dice, Index, Pinboard, Point, pin
from multiscale_runs.conformance.protocol import Case, with_default_threshold, with_defaults
from multiscale_runs.engine import ONE
from multiscale_runs.families.bands import STRIDE, Bands


def heaviest_cases(thorough: bool) -> list[Case]:
    groups = _edges, _borders, _classes, _ranges, _thresholds, _paths, _columns, _work, _clouds
    return [case for group in (*groups, *[_huge] * thorough) for case in group()]


def sample_case() -> Case:
    """A small case at the default settings, whose answer has lines of every kind."""
    board = _Board(j=2, depth=6, max_slope=2)
    return board.case("sample", "a run is found", board.filled(board.zigzag(), 12))


@dataclass(frozen=True)
class _Board(Bands):
    """A class of the heaviest run, with ways to place points in its strips."""

    def zigzag(self, slope: int = 4, l1: int | None = None) -> list[Index]:
        """A strip in each column. They rise and fall by turns, and their ends meet."""
        l2, l1 = min(slope, self.steepest), self.heights // 2 + 1 if l1 is None else l1
        return [(k, l1, l2 * (-1) ** k) for k in range(self.columns)]

    def pins(self, strips: Sequence[Index], inset: int = 2**16) -> list[Point]:
        """A point in each corner of each strip. No other strip holds all four."""
        steps = ((k, l1, STRIDE * l2) for k, l1, l2 in strips)
        return [point for index in steps for point in pin(index, self.j, self.depth, inset)]

    def filled(self, strips: Sequence[Index], count: int) -> list[Point]:
        """`count` uniform points in each strip, less those that fall outside the square."""
        points = []
        for k, l1, l2 in strips:
            dice, width = Dice(f"{self.key} {k} {l1} {l2}"), ONE // self.columns
            for _ in range(count):
                x, above = dice.roll(0, width - 1), dice.roll(self.heights - 2 * ONE, 2 * ONE - 1)
                midline = l1 * ONE + STRIDE * l2 * (x * self.columns - ONE // 2)
                points.append((k * width + x, (midline + above) // self.heights))
        return [(x, y) for x, y in points if 0 <= y < ONE]

    def case(
        self, name: str, rule: str, points: list[Point], depth: int | None = None, shift: int = 0
    ) -> Case:
        """J is the class's own depth unless given, and N* is `shift` above its default."""
        board = Pinboard(self.j, self.depth if depth is None else depth, self.max_slope)
        case = with_default_threshold(replace(board.case(name, rule, points), method="heaviest"))
        return replace(case, count_threshold=case.count_threshold + shift)


def band_chain(first: Index, *steps: tuple[int, int]) -> list[Index]:
    """Strips in successive columns. Each starts u above the end of the last, and is v steeper."""
    strips = [first]
    for u, v in steps:
        k, l1, l2 = strips[-1]
        strips.append((k + 1, l1 + 2 * l2 + u + 2 * (l2 + v), l2 + v))
    return strips


def _uniform(name: str, n: int) -> list[Point]:
    return [(x, y) for x, y in (Dice(name).bits.random_raw((n, 2)) >> 32).tolist()]


def _edges() -> Iterator[Case]:
    """Six steps just obey the rule, and the seventh just breaks it."""
    board = _Board(j=3, depth=10, max_slope=0.7)
    for (way, sign), (tilt, v) in product(WAYS.items(), {"rising": 1, "falling": -1}.items()):
        steps = [(2 * sign, 6 * v * turn) for turn in (1, -1) * 3]
        strips = band_chain((0, 128, -3 * v), *steps, (3 * sign, 6 * v))
        rule = f"a {tilt} strip may start 2 steps {way} from the last one's end, but not 3"
        yield board.case(f"meet-{way}-{tilt}", rule, board.pins(strips))
    for (way, sign), (side, u) in product(WAYS.items(), {"above": 2, "below": -2}.items()):
        steps = [(u * turn, 8 * sign * turn) for turn in (1, -1) * 3]
        strips = band_chain((0, 128, -4 * sign), *steps, (u // 2, 9 * sign))
        rule = f"the slope may go {way} 8 steps, even from 2 steps {side}, but not 9"
        yield board.case(f"bend-{way}-{side}", rule, board.pins(strips))


def _borders() -> Iterator[Case]:
    """The corners are as far out as a strip holds them. In one strip, one goes 2⁻³² further."""
    board = _Board(j=3, depth=9, max_slope=1)
    moves = {"lower": (0, 0, -1), "upper": (1, 0, 1), "left": (0, -1, 0), "right": (2, 1, 0)}
    for (side, (corner, dx, dy)), (tilt, k) in product(
        moves.items(), {"rising": 2, "falling": 5}.items()
    ):
        points = board.pins(board.zigzag(), inset=1)
        x, y = points[4 * k + corner]
        rule = f"a {tilt} strip ends exactly at its {side} border"
        yield board.case(f"border-{side}-{tilt}", rule, [*points, (x + dx, y + dy)])


def _classes() -> Iterator[Case]:
    """Points fill the strips of one class, which therefore wins if it is searched."""
    settings = [(8, d) for d in range(4, 10)] + [(9, 5), (9, 9)]
    settings += [(depth, d) for depth in range(2, 6) for d in (depth - 1, depth, depth + 1)]
    steepest = cycle([4, 5.5, 6.9])  # few slopes keep the graphs small
    for depth, d in settings:
        thickest = (d - 1) // 2
        searched = min(depth, 5) <= d <= depth
        for j in range(thickest + 2) if searched else [min(1, thickest)]:
            board = _Board(j, d, min(2, next(steepest) * Bands(j, d, 0).slope_step))
            verdict = "searches" if searched and j <= thickest else "does not search"
            rule = f"J = {depth} {verdict} the class ({d}, {j})"
            strips = board.zigzag(min(4, board.heights // 8))
            if j > thickest:  # one strip, since longer ones would take a row of them
                strips = strips[1:2]
            points = board.filled(strips, max(8, 64 // len(strips)))
            yield board.case(f"class-{depth}-{d}-{j}", rule, points, depth)
    for d in range(4, 15):
        board = _Board(0, d, 0)
        rule = f"J = 13 {'searches' if 5 <= d <= 13 else 'does not search'} the depth {d}"
        yield board.case(f"depth-{d}", rule, board.filled(board.zigzag(), 40), 13)
    for depth in (0, 1):
        rule = f"J = {depth} has one class, whose strips expect every point"
        yield _Board(0, depth, 2).case(f"class-{depth}", rule, _uniform("few", 9), shift=-2)


def _ranges() -> Iterator[Case]:
    boards = {
        "whole": _Board(j=2, depth=9, max_slope=7 / 16),
        "short": _Board(j=2, depth=9, max_slope=0.5 - 2**-40),
        "steep": _Board(j=3, depth=8, max_slope=3.3),
    }
    for (name, board), (way, sign) in product(boards.items(), WAYS.items()):
        # The second strip is the steepest that exists, and the third is one step steeper.
        first = 0, board.heights // 2 - 26 * sign, sign * (board.steepest - 7)
        strips = band_chain(first, (2, 7 * sign), (-2, sign), (2, -8 * sign))
        rule = f"at S = {board.max_slope} the class {board.key} has l2 = {strips[1][2]}, no steeper"
        yield board.case(f"slope-{name}-{way}", rule, board.filled(strips, 12))
    board = _Board(j=2, depth=9, max_slope=0)
    points = board.filled([(k, 99 + k % 2 * 2, 0) for k in range(4)], 20)
    yield board.case("slope-zero", "at S = 0 every strip is level", points)
    board = _Board(j=2, depth=8, max_slope=1)
    for name, l1 in {"lowest": 0, "below": -1, "highest": 127, "above": 128}.items():
        rule = f"l1 runs from 0 to 127, and a strip at {l1} expects as much as any other"
        yield board.case(f"height-{name}", rule, board.filled(board.zigzag(l1=l1), 40))


def _thresholds() -> Iterator[Case]:
    """A run's first strip is just significant, and its last is just not.

    Each n is the last before the class's threshold rises by one, or the first after.
    """
    for name, board, sizes, shift in [
        ("sparse", _Board(j=2, depth=8, max_slope=0.6), (131, 132), 0),
        ("large-class", _Board(j=2, depth=10, max_slope=2.5), (240, 241), 0),
        ("least-score", _Board(j=2, depth=5, max_slope=1), (1997, 1998), 0),
        ("raised", _Board(j=2, depth=7, max_slope=1.5), (135, 136), 2),
        ("lowered", _Board(j=2, depth=7, max_slope=1.5), (135, 136), -2),
    ]:
        depth = board.depth + (shift != 0)  # so that N* is not this class's own threshold
        for n in sizes:
            uniform = board.case(name, "", _uniform(name, n), depth, shift).analyze()
            threshold = study_of(uniform).class_at(board.key).significance.least
            first, *middle, last = board.zigzag(min(4, board.heights // 8))
            points = board.filled([first], threshold + 1) + board.filled([last], threshold)
            points = (points + board.filled(middle, (n - len(points) + 1) // 2))[:n]
            rule = f"of {n} points, {threshold + 1} are significant in {board.key}, and no fewer"
            yield board.case(f"threshold-{name}-{n}", rule, points, depth, shift)
    board = _Board(j=2, depth=6, max_slope=1.5)
    first, *middle, _ = board.zigzag()
    rule = "a count below its mean has no evidence, even if it is significant"
    case = board.case("threshold-zero", rule, board.filled(middle, 120) + board.filled([first], 1))
    yield replace(case, count_threshold=0)
    rule = "the statistic is 0 if no run makes up for 0.6 ln M"
    yield board.case("all-negative", rule, _uniform("none", 30))
    yield board.case("one-point", "a class without a run scores -0.6 ln M", [(0, 0)], depth=6)


def _paths() -> Iterator[Case]:
    board = _Board(j=3, depth=9, max_slope=1)
    low, high = board.zigzag(l1=30), board.zigzag(l1=90)
    points = board.filled(low, 5) + board.filled(high[3:6], 20)
    yield board.case("heavy-not-long", "a short run can outweigh a long one", points)
    points = board.filled(low, 10) + board.filled(high[4:5], 30)
    yield board.case("long-not-bright", "the best run need not have the best strip", points)
    points = board.filled(low[:3] + low[4:], 12)
    yield board.case("gap", "a run neither jumps a column nor wraps round", points)
    for way, k in {"fork": 1, "merge": 6}.items():
        # The other strip shares one end with the run, and leads nowhere at the other.
        decoy = (k, 30 + 8, 0)
        rule = f"the better strip at a {way} may be a dead end"
        yield board.case(way, rule, board.filled(low, 10) + board.filled([decoy], 14))
    rule = "each copy of a point counts, also past 255"
    yield board.case("repeats", rule, board.pins(board.zigzag()[2:5]) * 65, depth=7)


def _columns() -> Iterator[Case]:
    """A run's last strip is just among the best B of its column, or just not, or tied.

    It holds 7 points, or 8 for the tie. About B other strips of its column hold 8.
    """
    for board, best in [(_Board(2, 11, 3 / 64), 600), (_Board(5, 12, 0.5), 100)]:
        *run, last = board.zigzag(l1=12)[-8:]
        for name, others, count in [("in", best - 1, 7), ("out", best, 7), ("tie", best + 1, 8)]:
            # Copies of a point in mid-column are in 4 strips of each slope. A pin is in one.
            clumps, pins = divmod(others, 4 * board.slopes)
            x, step = ONE - ONE // board.columns // 2, ONE // board.heights
            points = [(x, (40 + 8 * i) * step) for i in range(clumps)] * 8
            spacing = 4 * board.steepest + 8
            tops = range(board.heights - spacing, 0, -spacing)[:pins]
            points += board.pins([(last[0], l1, 0) for l1 in tops]) * 2
            points += board.filled(run, 120 // len(run)) + (board.pins([last]) * 2)[:count]
            rule = f"a run chooses from the best {best} strips of a column, and those that tie"
            yield board.case(f"best-{best}-{name}", rule, points)
            if (best, name) == (600, "in"):  # the weak strip starts the run
                yield board.case("best-600-first", rule, [(ONE - 1 - x, y) for x, y in points])
            if (best, name) == (600, "tie"):  # it comes last among those that tie
                yield board.case("best-600-last", rule, [(x, ONE - 1 - y) for x, y in points])


def _work() -> Iterator[Case]:
    """3125 slopes times (192 points + 2048 heights) are exactly 7,000,000 steps."""
    board = _Board(j=0, depth=10, max_slope=1562 / 512)
    for name, n in {"in": 192, "out": 193}.items():
        points = board.filled([(0, 900, 200)], 16) + _uniform("work", n - 16)
        yield board.case(f"work-{name}", "a class may take 7,000,000 steps, and no more", points)


def _huge() -> Iterator[Case]:
    """149 slopes times (76,288 points + 512 heights) are exactly 150 steps a point."""
    board = _Board(j=0, depth=8, max_slope=74 / 128)
    for name, n in {"in": 76_288, "out": 76_287}.items():
        points = board.filled([(0, 250, 30)], 400) + _uniform("huge", n - 400)
        yield board.case(f"huge-work-{name}", "a class may take 150 steps a point", points)


def _clouds() -> Iterator[Case]:
    """Faint runs among uniform points, at the default settings."""
    for n, d, j, count in [(512, 8, 3, 10), (1024, 10, 3, 9), (1025, 7, 2, 30), (2500, 12, 4, 8)]:
        board = _Board(j, d, 2)
        points = board.filled(board.zigzag(), count)
        points += _uniform(f"cloud-{n}", n - len(points))
        rule = f"a faint run is found among {n} points"
        yield with_defaults(board.case(f"cloud-{n}", rule, points))
