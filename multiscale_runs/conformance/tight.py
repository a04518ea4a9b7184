"""Random cases, which need no foresight of the fault that they are to catch.

A case is *tight* if one run alone gives the statistic L, each of its strips has just enough points,
and a run of L − 1 strips lies elsewhere. A program that overlooks any point, strip or edge of the
first run, for whatever reason, is then left with a wrong statistic. The second run is there because
a fast program skips work according to the best run that it has seen.

The numbers below only set the range of the cases. They keep each one quick for a program that
visits every strip. They are permanent, as the cases are.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.conformance.heaviest_cases import band_chain
from multiscale_runs.conformance.pins import Dice, Index, chain
from multiscale_runs.conformance.protocol import Case, with_default_threshold, with_defaults
from multiscale_runs.engine import ONE, StripClass, to_grid
from multiscale_runs.families import Bands

SLOPES = 2, 2, 1, 1.3, 0.7, 4  # values of S
CORNERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])  # as signs, along and across a strip


def tight_case(seed: int, number: int) -> Case:
    """Two runs of L and L − 1 strips, each in any class and place, among uniform points."""
    dice = Dice(name := f"tight-{seed}-{number}")
    length, threshold = dice.roll(2, 2 ** dice.roll(2, 5)), dice.roll(3, 10)
    coarsest = (length - 1).bit_length(), (length - 2).bit_length()  # with columns enough
    depth = dice.roll(coarsest[0] + 6, 13)
    slope = min(SLOPES[dice.roll(0, 5)], dice.roll(4, 16) * 2**16 / 4**depth)
    while True:
        own, other = (StripClass(dice.roll(j, depth - 5), depth, slope) for j in coarsest)
        run, decoy = _walk(own, length, dice, chain), _walk(other, length - 1, dice, chain)
        if not (run and decoy):
            continue
        points = _filled(own, run, threshold + 1, dice)
        # A program that is too lax would go on: to a strip that is a point short, or a step away.
        short = dice.roll(0, 1)
        steps = [dice.roll(-4, 4), dice.roll(-4, 4) if short else 10 * dice.roll(0, 1) - 5]
        u, v = steps[:: 2 * dice.roll(0, 1) - 1]
        k, l1, l2 = run[0]
        miss = chain(run[-1], (u, v))[1] if dice.roll(0, 1) else (k - 1, l1 - u - l2 + v, l2 - v)
        if _inside(own, miss):
            run.append(miss)
            points = np.vstack([points, _filled(own, [miss], threshold + 1, dice)[short:]])
        others = _filled(other, decoy, threshold + 1, dice)
        if not (_near(own, run, others, 12).any() or _near(other, decoy, points, 12).any()):
            break
    # A strip expects up to N*²/80 of these, so that few are significant by chance.
    clutter = to_grid(_uniform(dice, dice.roll(0, min(500, threshold**2 * 2**depth // 160)), 2))
    clutter = clutter[~(_near(own, run, clutter, 3) | _near(other, decoy, clutter, 3))]
    rule = f"a run of {length} in class {own.j} beats one of {length - 1} in class {other.j}"
    grid = _shuffled(np.vstack([points, others, clutter]), dice)
    return Case(name, rule, grid / ONE, depth, slope, threshold)


def drawn_case(seed: int, number: int) -> Case:
    """For the heaviest run: a run in any class and place, among uniform points.

    It needs no rival, since any point that a program overlooks changes the score.
    """
    dice, run = Dice(name := f"drawn-{seed}-{number}"), None
    depth, slope = dice.roll(5, 9), SLOPES[dice.roll(0, 4)]
    while not run:
        d = dice.roll(5, depth)
        own = Bands(dice.roll(0, (d - 1) // 2), d, slope)
        run = _walk(own, dice.roll((own.columns + 1) // 2, own.columns), dice, band_chain)
    points = [_filled(own, [strip], dice.roll(4, 20), dice) for strip in run]
    points.append(to_grid(_uniform(dice, dice.roll(0, 2**d), 2)))
    rule = f"a run of {len(run)} in the class {own.key} is scored"
    grid = _shuffled(np.vstack(points), dice)
    case = with_default_threshold(Case(name, rule, grid / ONE, depth, slope, 0, method="heaviest"))
    return replace(case, count_threshold=case.count_threshold + dice.roll(0, 2))


def planted_case(seed: int, number: int, method: str) -> Case:
    """A cubic among uniform points, with about as many points as the method needs to detect it."""
    dice = Dice(name := f"planted-{method}-{seed}-{number}")
    unit = _uniform(dice, n := dice.roll(100, 1024 if method == "longest" else 512), 2)
    # The power is 80% at 82 of 1024 points for the longest run, and at 37 for the heaviest.
    on_curve = round(n ** (1 / 3) * dice.roll(50, 100) / (10 if method == "longest" else 20))
    (a, b, c, d), x = _uniform(dice, 4), unit[:on_curve, 0]
    rest = 1 - x
    unit[:on_curve, 1] = rest * rest * (a * rest + 3 * b * x) + x * x * (3 * c * rest + d * x)
    rule = "a curve near the threshold of detection gives the same answer"
    points = _shuffled(to_grid(unit), dice) / ONE
    return with_defaults(Case(name, rule, points, 0, 0, 0, method=method))


def _walk(
    strips: StripClass, length: int, dice: Dice, linked: Callable[..., list[Index]]
) -> list[Index] | None:
    """A run from a random strip, by random steps; or None if it leaves the class or the square."""
    most, (_, u, v) = strips.steepest, strips.reach.values()
    slope = min(most, max(-most, dice.roll(-most - v, most + v)))  # often the steepest
    run = [(dice.roll(0, strips.columns - length), dice.roll(0, strips.heights - 1), slope)]
    while len(run) < length and _inside(strips, run[-1]):
        slope = run[-1][2]
        steps = dice.roll(-u, u), dice.roll(max(-v, -most - slope), min(v, most - slope))
        run.append(linked(run[-1], steps)[1])
    return run if _inside(strips, run[-1]) else None


def _inside(strips: StripClass, strip: Index) -> bool:
    """Whether a strip exists, and lies wholly in the square."""
    k, l1, l2 = strip
    half = 2 + abs(l2) * strips.slope_step * strips.width / strips.height_step / 2
    fits = half <= l1 <= strips.heights - half
    return fits and 0 <= k < strips.columns and abs(l2) <= strips.steepest


def _filled(strips: StripClass, run: list[Index], count: int, dice: Dice) -> Ints:
    """`count` points in each strip. Four lie near its corners, so no other strip holds them all."""
    spots = _uniform(dice, len(run), count, 2) - 0.5
    spots[:, :4] = CORNERS * (0.5 - (spots[:, :4] + 0.51) / 16)
    table = dict(zip(("k", "l1", "l2"), np.array(run).T, strict=True))
    return to_grid(strips.locate(table, spots[..., 0], spots[..., 1]).reshape(-1, 2))


def _near(strips: StripClass, run: list[Index], grid: Ints, steps: int) -> Mask:
    """Which points are within some height steps of a run's midline."""
    column, offset, height = strips.place(grid)
    k, l1, l2 = np.array(run).T[..., np.newaxis]
    return np.any((column == k) & (abs(height - l1 * ONE - l2 * offset) <= steps * ONE), axis=0)


def _uniform(dice: Dice, *shape: int) -> Floats:
    return (dice.bits.random_raw(shape) >> 32) / ONE


def _shuffled(grid: Ints, dice: Dice) -> Ints:
    return grid[np.argsort(dice.bits.random_raw(len(grid)))]
