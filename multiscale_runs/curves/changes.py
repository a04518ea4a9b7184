"""Proposals for the search: ways to extend, shorten, widen, split and join curves.

Each function returns curves that might replace the given ones. They are only starting values. The
search fits each by EM, and accepts it only if it raises the score. Changes at one end are made at
the last vertex, and the search reverses the curve to reach the other end.

A *step* is the length `continuation.step_of`, over which a curve shows a direction.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

import numpy as np

from multiscale_runs.basics import Floats
from multiscale_runs.curves import lines
from multiscale_runs.curves.continuation import continuation_of, scatter_ahead, step_of
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.score import Model

FARTHEST_JOIN = 4  # two ends may be joined if they are fewer than this many steps apart
JOINED_SECTIONS = 8  # a joined curve starts with this many sections, for its σ and ρ
SHARP = 0.4  # a bend of more than this many radians is tried as a corner


def extended(curve: Curve, model: Model, rng: np.random.Generator) -> Iterator[Curve]:
    """Propose the curve with the continuation that the beam search finds, and with half of it."""
    if curve.closed:
        return
    start, more = continuation_of(curve, model, rng)
    if (home := lines.norms(more - curve.line[0]) < step_of(curve)).any():
        more = more[: home.argmax() + 1]  # stop near the start, so that the curve may be closed
    corners = start.arc_lengths[list(start.corners)]
    for steps in sorted({len(more), (len(more) + 1) // 2} - {0}, reverse=True):
        line = np.vstack([start.line, more[:steps]])
        yield curve.on_line(line, corners).blurred(scatter_ahead(curve))


def end_changes(curve: Curve) -> Iterator[Curve]:
    """Propose a longer curve that can cross a gap, and then up to two shorter ones.

    The longer one is continued by the mirror image of its last half, which keeps its curvature. The
    shorter ones lose three steps, or a third of the length.
    """
    if not curve.closed:
        back = lines.part_between(curve.line, curve.length / 2, curve.length)[::-1]
        heading = lines.unit_vectors(back[0] - back[1])
        mirrored = back + 2 * np.outer((back[0] - back) @ heading, heading)
        yield curve.on_line(np.vstack([curve.line, mirrored[1:]]))
        for cut in (3 * step_of(curve), curve.length / 3):
            if cut < curve.length / 2:
                yield curve.part(0, curve.length - cut)


def wider(curve: Curve) -> Curve:
    """Propose twice the scatter, with half as many points again."""
    return replace(curve, scatters=2 * curve.scatters, counts=1.5 * curve.counts)


def of_the_other_kind(curve: Curve, model: Model) -> Curve:
    """Propose a clustered curve in place of an ordinary one, or the reverse."""
    return replace(curve.filled(model.pattern), clustered=not curve.clustered)


def with_other_corners(curve: Curve) -> Iterator[Curve]:
    """Propose to drop all corners, to drop the slightest, or to make the sharpest bend a corner."""
    turns, corners = turns_at(curve, curve.arc_lengths[:-1], step_of(curve)), list(curve.corners)
    if len(corners) > 1:
        yield replace(curve, corners=())
    if corners:
        slightest = corners[turns[corners].argmin()]
        yield replace(curve, corners=tuple(each for each in corners if each != slightest))
    marks = curve.arc_lengths[corners if curve.closed else [0, *corners, -1]]
    turns *= np.all(np.abs(curve.arc_lengths[:-1, np.newaxis] - marks) > step_of(curve), axis=1)
    if turns.max() > SHARP:
        yield replace(curve, corners=tuple(sorted([*corners, int(turns.argmax())])))


def turns_at(curve: Curve, along: Floats, over: float) -> Floats:
    """The angle in radians by which the line turns at each of the arc lengths `along`.

    It is the angle between the chords over the arc length `over` before the place and after it.
    """
    around = along + over * np.array([[-1], [0], [1]])
    before, here, after = lines.places_at(
        curve.line, around % curve.length if curve.closed else around
    )
    cosines = np.sum(lines.unit_vectors(here - before) * lines.unit_vectors(after - here), axis=-1)
    return np.arccos(cosines.clip(-1, 1))


def splits(curve: Curve, model: Model) -> Iterator[tuple[Curve, ...]]:
    """Propose ways to cut a curve. Each proposal is a tuple of one or two curves.

    1. Remove the emptiest interval, and keep both remaining parts or either one. A loop is opened.
    2. If the curve returns to one of its ends, divide it into a loop and a tail.
    3. In the plane, replace it by two parallel curves, each with half of its scatter and points.
    """
    start, stop = _emptiest(curve, model)
    if curve.closed:
        yield (_opened(curve, stop).part(0, curve.length - (stop - start)),)
    else:
        intervals = [(0, start), (stop, curve.length)]
        parts = tuple(curve.part(a, b) for a, b in intervals if b - a > curve.resolution)
        yield from dict.fromkeys([parts, *((part,) for part in parts)] if parts else [])
        yield from (*_loop_and_tail(curve), *_loop_and_tail(curve.reversed()))

    if curve.line.shape[1] == 2:
        half = replace(curve, scatters=curve.scatters / 2, counts=curve.counts / 2)
        yield tuple(replace(half, line=aside.line) for aside in curve.moved_aside(1))


def _loop_and_tail(curve: Curve) -> Iterator[tuple[Curve, ...]]:
    """If the curve passes its own start again, propose a closed curve and the remaining tail."""
    apart, step = lines.norms(curve.line - curve.line[0]), step_of(curve)
    back = np.flatnonzero(np.maximum.accumulate(apart) > 2 * FARTHEST_JOIN * step)
    if len(back) == 0:
        return
    if (at := curve.arc_lengths[back[apart[back].argmin()]]) < curve.length - 2 * step:
        loop = curve.part(0, at)
        for closed in islice(joined(loop, loop), 1):
            yield closed, curve.part(at + step, curve.length)


def _emptiest(curve: Curve, model: Model) -> tuple[float, float]:
    """The interval of arc length that maximises ½ · (mean ρ) · (its length) − (the points in it).

    Each point counts with its posterior probability of belonging to the curve.
    """
    seen = curve.project(model.pattern.points)
    order = np.argsort(seen.along)
    along = np.array([0, *seen.along[order].clip(0, curve.length), curve.length])
    posteriors = np.array([0, *model.posteriors(curve)[seen.rows[order]], 0])
    # `after` is the cumulative count less ½ρt, just after each point. We seek its largest drop.
    after = posteriors.cumsum() - along * posteriors.sum() / curve.length / 2
    last = int(np.argmax(np.maximum.accumulate(after)[:-1] - (after - posteriors)[1:]))
    return along[after[: last + 1].argmax()], along[last + 1]


def joined(one: Curve, other: Curve) -> Iterator[Curve]:
    """Propose to join two curves wherever an end of one is near an end of the other.

    If both arguments are the same curve, the proposal is to close it.
    """
    if one.closed and other.closed and one is not other:
        yield from _spliced(one, other)
    if one.closed or other.closed:
        return
    ways = product((one, one.reversed()), (other, other.reversed()))
    for a, b in [(one, one)] if one is other else ways:
        farthest = min(FARTHEST_JOIN * max(step_of(a), step_of(b)), (a.length + b.length) / 8)
        if np.linalg.norm(a.line[-1] - b.line[0]) < farthest:
            yield from _joins(a, b, closed=one is other)


def _spliced(one: Curve, other: Curve) -> Iterator[Curve]:
    """Propose to merge two loops that nearly touch into one loop that crosses itself there."""
    apart = lines.norms(one.line[:, np.newaxis] - other.line)
    i, j = np.unravel_index(apart.argmin(), apart.shape)
    if apart[i, j] < FARTHEST_JOIN * min(step_of(one), step_of(other)):
        a, b = _opened(one, one.arc_lengths[i]), _opened(other, other.arc_lengths[j])
        for each in (b, b.reversed()):
            both = next(_joins(a, each, closed=False))
            yield next(_joins(both, both, closed=True))


def _joins(a: Curve, b: Curve, *, closed: bool) -> Iterator[Curve]:
    """Join the end of a to the start of b, first smoothly and then with a corner between them."""
    # The ends may overlap, so half a step is cut off each.
    cut_a, cut_b = (min(step_of(each) / 2, each.length / 3) for each in (a, b.reversed()))
    first = a.part(cut_b * closed, a.length - cut_a)
    second = first if closed else b.part(cut_b, b.length)
    line = np.vstack(
        [first.line, (a.line[-1] + b.line[0]) / 2, second.line[: 1 if closed else None]]
    )
    arc_lengths, middle = lines.distances(line), len(first.line)
    later = [] if closed else [middle + 1 + corner for corner in second.corners]

    # Each part keeps its own scatter and density.
    along = (np.arange(JOINED_SECTIONS) + 0.5) * arc_lengths[-1] / JOINED_SECTIONS
    in_first, on_second = along < arc_lengths[middle], along - arc_lengths[middle]
    scatters = np.where(in_first, first.scatter_at(along), second.scatter_at(on_second))
    densities = np.where(in_first, first.density_at(along), second.density_at(on_second))
    counts = densities * arc_lengths[-1] / JOINED_SECTIONS
    whole = Curve(line, scatters, counts, clustered=a.clustered or b.clustered)
    for between in ([], [middle]):
        corners = arc_lengths[[*first.corners, *between, *later]]
        yield whole.on_line(line, corners, closed=closed).blurred(scatter_ahead(a))


def _opened(loop: Curve, at: float) -> Curve:
    """Cut a closed curve at the arc length `at`. The open curve has a constant σ and ρ."""
    twice = np.vstack([loop.line, loop.line[1:]])
    corners = (loop.arc_lengths[list(loop.corners)] - at) % loop.length
    scatters, counts = np.array([loop.scatter]), np.array([loop.points])
    uniform = Curve(loop.line, scatters, counts, clustered=loop.clustered)
    return uniform.on_line(lines.part_between(twice, at, at + loop.length), corners)
