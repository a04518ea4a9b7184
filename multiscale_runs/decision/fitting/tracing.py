"""Where a fitted curve really goes on, and where it ends.

A run has to pay for each of its strips, and so often stops early, or strays into a clump. Once the
curve's own scatter and density are known, much less evidence tells whether it goes on.
"""

import math
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from multiscale_runs.basics import Floats
from multiscale_runs.decision.fitting import lines
from multiscale_runs.decision.fitting.support import FADED, Support

# The ways on that are tried at an end. Angles are in radians.
AHEAD = 5  # pieces long
KINKS = np.linspace(-0.24, 0.24, 7)  # by which an arc sets out to one side
TURNS = np.linspace(-1.5, 1.5, 25)  # by which it turns over all its length
USUAL_KINK, USUAL_TURN = 0.12, 0.8  # the deviations of their normal priors
CORNERS = np.radians(np.arange(-120, 121, 4))
OTHER = 4.0  # times fainter, brighter or wider, a real curve may also become
FAINTER = (OTHER / 2, OTHER)  # by halves, so that one of them is near any density down to that
LOOP_GAP, LOOP_LENGTH = 2.5, 5  # ends meet if so many pieces apart, on a line so many times as long
MOST_STEPS = 200  # so that a spiral ends
PAST_THE_MIDDLE = 0.6  # of its length: an end moves back no further, or the two might pass

# What a way on must gain, for having been chosen among so many.
PRICE_OF_ARC = 2.0
PRICE_OF_SURPRISE = 6.5  # a corner, or a much fainter stretch
TOLL = 0.5  # for each piece, so that a curve does not go on where nothing speaks for it
BREAK = 10.0  # a stretch that loses so much lies between two curves


class Extension(NamedTuple):
    gain: float
    vertices: Floats


def best_stretch(gains: Floats) -> slice:
    """The consecutive gains with the greatest sum; of one at least.

    >>> best_stretch(np.array([1, -2, 3, -1, 2, -1]))
    slice(2, 5, None)
    """
    totals = np.append(0, gains.cumsum())
    stop = 1 + int(np.argmax(totals[1:] - np.minimum.accumulate(totals[:-1])))
    return slice(int(np.argmin(totals[:stop])), stop)


def trimmed(line: Floats, support: Support) -> Floats:
    """The stretch of a line that gains most. It may be a short one that is much brighter."""
    usual, brighter = (_best_part(line, s) for s in (support, support.for_other(fainter=1 / OTHER)))
    return (brighter if brighter.gain > usual.gain + PRICE_OF_ARC else usual).vertices


def _best_part(line: Floats, support: Support) -> Extension:
    """Of the stretches without a break in them."""
    gains = support.gains_along(line) - TOLL
    while True:
        best = best_stretch(gains)
        worst = best_stretch(-gains[best])
        if worst.start == 0 or gains[best][worst].sum() >= -BREAK:
            piece = lines.length_of(line) / len(gains)
            vertices = lines.stretch_of(line, best.start * piece, best.stop * piece)
            return Extension(gains[best].sum(), vertices)
        gains[best][worst] = -np.abs(gains).sum()  # more than any stretch can make up for


def carried_on(line: Floats, support: Support, *, corners: bool) -> Floats:
    """Add to a line's end for as long as that pays: an arc, a fainter one, or a corner.

    A line that has come round to its start most likely closes. Only a plain arc leads past that.
    """
    fainter = [support.for_other(fainter=times) for times in FAINTER]
    for _ in range(MOST_STEPS):
        could_close = ends_meet(line, support.piece)
        onward = best_arc(line, support, line)
        if onward.gain > (PRICE_OF_SURPRISE if could_close else PRICE_OF_ARC):
            line = np.vstack([line, onward.vertices[: AHEAD // 2]])  # and look again from there
            continue
        if could_close:
            break
        onward = max((best_arc(line, each, line) for each in fainter), key=attrgetter("gain"))
        if onward.gain <= PRICE_OF_SURPRISE and corners:
            onward = _best_corner(line, support)
        if onward.gain <= PRICE_OF_SURPRISE:
            break
        line = np.vstack([line, onward.vertices])
    return line


def ends_meet(line: Floats, piece: float) -> bool:
    """Whether a line is a loop but for a short gap."""
    gap = float(np.linalg.norm(line[0] - line[-1]))
    return gap < LOOP_GAP * piece and lines.length_of(line) > LOOP_LENGTH * max(gap, piece)


def best_arc(line: Floats, support: Support, taken: Floats) -> Extension:
    """From a line's end, as far as it gains. Its gain is less what its bends cost.

    A curve may go straight on, or on round the bend that it is in. Arcs depart from either.
    """
    kinks, turns = (each.ravel() for each in np.meshgrid(KINKS, TURNS))
    costs = ((kinks / USUAL_KINK) ** 2 + (turns / USUAL_TURN) ** 2) / 2
    bends = (np.zeros(line.shape[1]), lines.bend_at_end(line, support.piece))
    arcs = np.vstack([_arcs(line, support.piece, kinks, turns, bend) for bend in bends])
    gains = np.cumsum(support.gains_ahead(arcs, taken) - TOLL, axis=1)
    gains -= np.resize(costs, len(arcs))[:, np.newaxis]
    best, last = divmod(int(gains.argmax()), AHEAD)
    return Extension(gains.max(), arcs[best, 1 : last + 2])


def _best_corner(line: Floats, support: Support) -> Extension:
    """A straight arm at an angle. One that goes on both ways is another curve, and gains 0."""
    angles = np.append(CORNERS, CORNERS + math.pi)
    arms = _arcs(line, support.piece, angles, np.zeros_like(angles), np.zeros(line.shape[1]))
    gains = np.cumsum(support.gains_ahead(arms, line) - TOLL, axis=1)
    one_way = np.resize(np.arange(len(angles)) < len(CORNERS), len(arms))
    best, last = divmod(int(gains[one_way].argmax()), AHEAD)
    both_ways = gains[~one_way][best].max() > PRICE_OF_SURPRISE / 2
    return Extension(0.0 if both_ways else gains[one_way].max(), arms[one_way][best, 1 : last + 2])


def _arcs(line: Floats, piece: float, kinks: Floats, turns: Floats, bend: Floats) -> Floats:
    """The vertices of arcs from a line's end, whose heading also changes by `bend` with each piece.

    In space, they lie in each of some planes.
    """
    heading = lines.heading_at_end(line, piece)
    departures = kinks[:, np.newaxis] + np.outer(turns, (np.arange(AHEAD) + 0.5) / AHEAD)
    steps = []
    for normal in null_space(heading[np.newaxis]).T:
        angles = (departures + (bend @ normal) * np.arange(1, AHEAD + 1))[..., np.newaxis]
        steps.append(piece * (np.cos(angles) * heading + np.sin(angles) * normal))
    return line[-1] + np.pad(np.vstack(steps).cumsum(axis=1), [(0, 0), (1, 0), (0, 0)])


def to_its_last_points(line: Floats, support: Support) -> Floats:
    """Move each end, by a piece at most, to the point up to which the curve is likeliest."""
    fit, scene, piece = support.as_traced.evened(FADED), support.scene, support.piece
    for _ in ("this end", "the other"):
        length = lines.length_of(line)
        longer = np.vstack([line, line[-1] + lines.heading_at_end(line, piece) * piece])
        seen = lines.project(scene.points[scene.near(longer, fit.reach)], longer)
        earliest = max(length - piece, PAST_THE_MIDDLE * length)
        near_end = np.flatnonzero((seen.along >= earliest) & (seen.along <= length + piece))
        in_order = near_end[np.argsort(seen.along[near_end])]
        # The log likelihood of a Poisson process gains with each point, and loses with its length.
        ends = np.append(earliest, seen.along[in_order])
        logs = np.append(0, np.log1p(fit.odds(seen))[in_order].cumsum()) - fit.density * ends
        line = lines.stretch_of(longer, 0, ends[logs.argmax()])[::-1]
    return line
