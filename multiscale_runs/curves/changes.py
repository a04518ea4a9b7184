"""Changes to try. Each gives curves to put in the place of others; only the score accepts them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

import numpy as np

from multiscale_runs.basics import Floats
from multiscale_runs.curves import lines
from multiscale_runs.curves.continuation import scatter_of, step_of, way_on
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.score import Model

FARTHEST_JOIN = 4  # steps between two ends
STRETCHES = 8  # in the first guess at the scatter and the density of two joined curves
SHARP = 0.4  # radians over a step on each side, at which a bend may be a corner


def extended(
    curve: Curve, model: Model, rng: np.random.Generator, *, corner: bool = False
) -> Iterator[Curve]:
    """Carried on from its end as far as the beam search went, or a third as far."""
    if curve.closed:
        return
    more = way_on(curve, model, rng, corner=corner)
    if (home := lines.norms(more - curve.line[0]) < step_of(curve)).any():
        more = more[: home.argmax() + 1]  # so that it may be closed
    corners = curve.way[[*curve.corners, *[-1] * corner]]
    for steps in sorted({len(more), (len(more) + 2) // 3} - {0}, reverse=True):
        yield curve.along(np.vstack([curve.line, more[:steps]]), corners).blurred(scatter_of(curve))


def at_its_end(curve: Curve) -> Iterator[Curve]:
    """Carried on by the mirror image of its last half, as across a gap; or cut back."""
    if not curve.closed:
        back = lines.stretch_of(curve.line, curve.length / 2, curve.length)[::-1]
        heading = lines.unit_vectors(back[0] - back[1])
        mirrored = back + 2 * np.outer((back[0] - back) @ heading, heading)
        yield curve.along(np.vstack([curve.line, mirrored[1:]]))
        for cut in (3 * step_of(curve), curve.length / 3):
            if cut < curve.length / 2:
                yield curve.part(0, curve.length - cut)


def wider(curve: Curve) -> Curve:
    return replace(curve, scatters=2 * curve.scatters, counts=1.5 * curve.counts)


def of_the_other_kind(curve: Curve, model: Model) -> Curve:
    """Patchy if it was not, and the reverse."""
    return replace(curve.filled(model.field), patchy=not curve.patchy)


def with_other_corners(curve: Curve) -> Iterator[Curve]:
    """With no corners; without the slightest of them; or with its sharpest bend made into one."""
    turns, corners = turns_at(curve, curve.way[:-1], step_of(curve)), list(curve.corners)
    if len(corners) > 1:
        yield replace(curve, corners=())
    if corners:
        slightest = corners[turns[corners].argmin()]
        yield replace(curve, corners=tuple(each for each in corners if each != slightest))
    marks = curve.way[corners if curve.closed else [0, *corners, -1]]
    turns *= np.all(np.abs(curve.way[:-1, np.newaxis] - marks) > step_of(curve), axis=1)
    if turns.max() > SHARP:
        yield replace(curve, corners=tuple(sorted([*corners, int(turns.argmax())])))


def turns_at(curve: Curve, along: Floats, over: float) -> Floats:
    """The angle between the stretch of the length `over` before each place and the one after."""
    around = along + over * np.array([[-1], [0], [1]])
    before, here, after = lines.places_at(
        curve.line, around % curve.length if curve.closed else around
    )
    cosines = np.sum(lines.unit_vectors(here - before) * lines.unit_vectors(after - here), axis=-1)
    return np.arccos(cosines.clip(-1, 1))


def splits(curve: Curve, model: Model) -> Iterator[tuple[Curve, ...]]:
    """Without its emptiest stretch, or either part alone; without a loop; or cut lengthwise."""
    start, stop = _emptiest(curve, model)
    if curve.closed:
        yield (_opened(curve, stop).part(0, curve.length - (stop - start)),)
    else:
        stretches = [(0, start), (stop, curve.length)]
        parts = tuple(curve.part(a, b) for a, b in stretches if b - a > curve.resolution)
        yield from dict.fromkeys([parts, *((part,) for part in parts)] if parts else [])
        yield from (*_lassoes(curve), *_lassoes(curve.reversed()))

    if curve.line.shape[1] == 2:
        half = replace(curve, scatters=curve.scatters / 2, counts=curve.counts / 2)
        yield tuple(replace(half, line=aside.line) for aside in curve.moved_aside(1))


def _lassoes(curve: Curve) -> Iterator[tuple[Curve, ...]]:
    """If it comes back to its start and goes on from there: a loop, and the rest."""
    apart, step = lines.norms(curve.line - curve.line[0]), step_of(curve)
    back = np.flatnonzero(np.maximum.accumulate(apart) > 2 * FARTHEST_JOIN * step)
    if len(back) and (at := curve.way[back[apart[back].argmin()]]) < curve.length - 2 * step:
        loop = curve.part(0, at)
        for closed in islice(joined(loop, loop), 1):
            yield closed, curve.part(at + step, curve.length)


def _emptiest(curve: Curve, model: Model) -> tuple[float, float]:
    """The stretch whose points fall farthest short of half of what is usual."""
    seen = curve.project(model.field.points)
    order = np.argsort(seen.along)
    along = np.array([0, *seen.along[order].clip(0, curve.length), curve.length])
    chances = np.array([0, *model.chances(curve)[seen.rows[order]], 0])
    after = chances.cumsum() - along * chances.sum() / curve.length / 2  # the excess up to a point
    last = int(np.argmax(np.maximum.accumulate(after)[:-1] - (after - chances)[1:]))
    return along[after[: last + 1].argmax()], along[last + 1]


def joined(one: Curve, other: Curve) -> Iterator[Curve]:
    """Wherever an end of one is near an end of the other. A curve joined to itself is closed."""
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
    """Two loops that nearly touch may be one that crosses itself there."""
    apart = lines.norms(one.line[:, np.newaxis] - other.line)
    i, j = np.unravel_index(apart.argmin(), apart.shape)
    if apart[i, j] < FARTHEST_JOIN * min(step_of(one), step_of(other)):
        a, b = _opened(one, one.way[i]), _opened(other, other.way[j])
        for each in (b, b.reversed()):
            both = next(_joins(a, each, closed=False))
            yield next(_joins(both, both, closed=True))


def _joins(a: Curve, b: Curve, *, closed: bool) -> Iterator[Curve]:
    """From the end of a to the start of b: smoothly, and with a corner between them."""
    # The ends may overlap, so half a step is cut off each.
    cut_a, cut_b = (min(step_of(each) / 2, each.length / 3) for each in (a, b.reversed()))
    first = a.part(cut_b * closed, a.length - cut_a)
    second = first if closed else b.part(cut_b, b.length)
    line = np.vstack(
        [first.line, (a.line[-1] + b.line[0]) / 2, second.line[: 1 if closed else None]]
    )
    way, middle = lines.distances(line), len(first.line)
    later = [] if closed else [middle + 1 + corner for corner in second.corners]

    # Each part keeps its own scatter and density.
    along = (np.arange(STRETCHES) + 0.5) * way[-1] / STRETCHES
    in_first, on_second = along < way[middle], along - way[middle]
    scatters = np.where(in_first, first.scatter_at(along), second.scatter_at(on_second))
    densities = np.where(in_first, first.density_at(along), second.density_at(on_second))
    whole = Curve(line, scatters, densities * way[-1] / STRETCHES, patchy=a.patchy or b.patchy)
    for between in ([], [middle]):
        yield whole.along(line, way[[*first.corners, *between, *later]], closed=closed).blurred(
            scatter_of(a)
        )


def _opened(loop: Curve, at: float) -> Curve:
    """A closed curve, cut at a distance from its start."""
    twice = np.vstack([loop.line, loop.line[1:]])
    corners = (loop.way[list(loop.corners)] - at) % loop.length
    even = Curve(loop.line, np.array([loop.scatter]), np.array([loop.points]), patchy=loop.patchy)
    return even.along(lines.stretch_of(twice, at, at + loop.length), corners)
