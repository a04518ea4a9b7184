"""Where a fitted line leaves one curve for another, as a run may at a crossing or a junction."""

import math
from typing import TypeAlias

import numpy as np

from multiscale_runs.basics import Floats
from multiscale_runs.decision.fitting import lines
from multiscale_runs.decision.fitting.support import Support
from multiscale_runs.decision.fitting.tracing import (
    AHEAD,
    OTHER,
    PRICE_OF_ARC,
    PRICE_OF_SURPRISE,
    best_arc,
)

Leg: TypeAlias = tuple[float, float]  # from and to, along the line

KINK = math.radians(15)  # over two pieces: a sharper turn is looked at
DENSER = 1.5  # times: the legs of one route differ less
SHORTEST = 0.3  # of the window: among clumps, a shorter curve is seldom found by itself


def longest_part(support: Support) -> Floats:
    """Of the line between changes of curve. It stays a little short of them."""
    length = support.fit.length
    cuts = [0.0, *changes_of_curve(support), length]
    longest = int(np.diff(cuts).argmax())
    start, stop = cuts[longest : longest + 2]
    short = min(support.piece / 2, (stop - start) / 4)
    start, stop = start + short * (start > 0), stop - short * (stop < length)
    return lines.stretch_of(support.fit.line, start, stop)


def changes_of_curve(support: Support) -> list[float]:
    """How far along the line each is: a turn where the points go straight on, or a false corner."""
    from scipy.signal import find_peaks

    fit, piece = support.fit, support.piece
    along = np.arange(piece, fit.length - piece, piece / 4)
    two_pieces = 8  # steps of `along`
    kinks = along[find_peaks(lines.turns(fit.line, along, piece), KINK, distance=two_pieces)[0]]
    corners = np.multiply(fit.shape.corners, fit.length)

    changes, borders = [], np.concatenate([[0], kinks, [fit.length]])
    for before, at, after in zip(borders, borders[1:], borders[2:], strict=False):
        at_corner = bool(np.any(np.abs(corners - at) < piece))
        false_corner = at_corner and not _one_route(support, (before, at), (at, after))
        if false_corner or _goes_straight_on(support, at, at_corner):
            changes.append(at)
    return changes


def _goes_straight_on(support: Support, at: float, at_corner: bool) -> bool:
    """Whether there is plainly more curve ahead, off the line, for one who comes from either side.

    At a mere bend, that must be about as good as the line's own way on, which no clump is. At a
    corner a stub is enough, of a curve of any kind.
    """
    line, half = support.fit.line, support.piece / 2
    arriving = lines.stretch_of(line, 0, at - half)
    returning = lines.stretch_of(line, at + half, support.fit.length)[::-1]
    for coming, own_way in ((arriving, returning[::-1]), (returning, arriving[::-1])):
        needed, kinds = PRICE_OF_SURPRISE, [support]
        if at_corner:
            same = support.uncapped()
            kinds = [same, same.for_other(fainter=OTHER), same.for_other(wider=OTHER)]
        else:
            needed = max(needed, PRICE_OF_ARC + support.gains_along(own_way)[:AHEAD].sum() / 2)
        if any(best_arc(coming, kind, line).gain > needed for kind in kinds):
            return True
    return False


def _one_route(support: Support, first: Leg, second: Leg) -> bool:
    """Whether the legs at a corner pay for it, are equally dense, and meet on no earlier curve.

    A leg that is too short to be found by itself stays with the other, whatever its density.
    """
    line, scene = support.fit.line, support.scene
    parts = [lines.stretch_of(line, *leg) for leg in (first, second)]
    paid = min(support.uncapped().gains_along(part).sum() for part in parts) > PRICE_OF_SURPRISE
    long = min(lines.length_of(part / scene.scale) for part in parts) > SHORTEST
    round_the_corner = lines.places_at(line, first[1] + np.linspace(-0.5, 0.5, 5) * support.piece)
    free = scene.study.settings.background.visible(round_the_corner / scene.scale).all()
    return bool(paid and free and not (long and _differ(support, first, second)))


def _differ(support: Support, *legs: Leg) -> bool:
    """Whether one is `DENSER` than the other, and by three standard errors."""
    fit, scene = support.fit, support.scene
    seen = lines.project(scene.points[scene.near(fit.line, fit.reach)], fit.line)
    weights = fit.weights(seen)
    totals = [weights[(seen.along > start) & (seen.along < stop)].sum() + 1 for start, stop in legs]
    log_densities = np.log(np.divide(totals, [stop - start for start, stop in legs]))
    error = math.sqrt(sum(1 / total for total in totals))
    return bool(np.ptp(log_densities) > max(math.log(DENSER), 3 * error))
