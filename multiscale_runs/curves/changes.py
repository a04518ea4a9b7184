"""Changes to try. Each gives curves to put in the place of others; only the score accepts them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from multiscale_runs.basics import Floats
from multiscale_runs.curves import lines
from multiscale_runs.curves.continuation import step_of, way_on
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.score import Model

FARTHEST_JOIN = 6  # steps between two ends
SHARP = 0.4  # radians over a step on each side, at which a bend may be a corner


def extended(
    curve: Curve, model: Model, rng: np.random.Generator, *, corner: bool = False
) -> Iterator[Curve]:
    """Carried on from its end as far as the beam search went, or a third as far."""
    more = () if curve.closed else way_on(curve, model, rng, corner=corner)
    corners = curve.way[[*curve.corners, *[-1] * corner]]
    for steps in sorted({len(more), (len(more) + 2) // 3} - {0}, reverse=True):
        yield curve.along(np.vstack([curve.line, more[:steps]]), corners)


def at_its_end(curve: Curve) -> Iterator[Curve]:
    """Carried straight on by a third, as across a gap; or cut back."""
    if not curve.closed:
        tip, behind = lines.places_at(curve.line, [curve.length, 0.75 * curve.length])
        yield curve.along(np.vstack([curve.line, tip + 4 / 3 * (tip - behind)]))
        for cut in step_of(curve) * np.array([1.5, 4]):
            if cut < curve.length / 2:
                yield curve.part(0, curve.length - cut)


def of_another_kind(curve: Curve, model: Model) -> Iterator[Curve]:
    """Wider; or patchy if it was not, and the reverse."""
    yield replace(curve, scatters=1.5 * curve.scatters, counts=1.3 * curve.counts)
    in_band = np.count_nonzero(curve.project(model.field.points).squares < (2 * curve.scatter) ** 2)
    counts = curve.counts * max(1, in_band / curve.points)
    yield replace(curve, patchy=not curve.patchy, counts=counts)


def with_other_corners(curve: Curve) -> Iterator[Curve]:
    """Without one of its corners; or with its sharpest bend made into one."""
    for corner in curve.corners:
        yield replace(curve, corners=tuple(each for each in curve.corners if each != corner))
    step, corners = step_of(curve), curve.way[list(curve.corners)]
    marks = corners if curve.closed else [0, *corners, curve.length]
    free = [at for at in curve.way[:-1] if all(abs(at - mark) > 2 * step for mark in marks)]
    if free and (turns := turns_at(curve, np.array(free), step)).max() > SHARP:
        at = free[turns.argmax()]
        if curve.closed:
            yield from _joins(opened := _opened(curve, at), opened, closed=True, kinds=[True])
        else:
            yield from _joins(curve.part(0, at), curve.part(at, curve.length), kinds=[True])


def turns_at(curve: Curve, along: Floats, over: float) -> Floats:
    """The angle between the stretch of the length `over` before each place and the one after."""
    around = along + over * np.array([[-1], [0], [1]])
    before, here, after = lines.places_at(
        curve.line, around % curve.length if curve.closed else around
    )
    cosines = np.sum(lines.unit_vectors(here - before) * lines.unit_vectors(after - here), axis=-1)
    return np.arccos(cosines.clip(-1, 1))


def splits(curve: Curve, model: Model) -> Iterator[tuple[Curve, ...]]:
    """Without its longest gap, and either part of that alone; or two thin curves side by side."""
    seen = curve.project(model.field.points)
    along = np.sort(seen.along[model.chances(curve)[seen.rows] > 0.3].clip(0, curve.length))
    if len(along) < 2:
        return
    gap = int(np.diff(along, append=along[0] + curve.length * curve.closed).argmax())
    start, stop = along[gap], along[(gap + 1) % len(along)]
    if curve.closed:
        yield (_opened(curve, stop).part(0, (start - stop) % curve.length or curve.length),)
    else:
        stretches = [(0, start), (stop, curve.length)]
        parts = tuple(curve.part(a, b) for a, b in stretches if b - a > curve.resolution)
        yield from dict.fromkeys([parts, *((part,) for part in parts)] if parts else [])

    if curve.line.shape[1] == 2:
        left = lines.unit_vectors(np.gradient(curve.line, axis=0))[:, ::-1] * [-1, 1]
        left[-1] = left[0 if curve.closed else -1]
        aside = curve.scatter_at(curve.way)[:, np.newaxis] * left
        half = replace(curve, scatters=curve.scatters / 2, counts=curve.counts / 2)
        yield replace(half, line=curve.line + aside), replace(half, line=curve.line - aside)


def joined(one: Curve, other: Curve) -> Iterator[Curve]:
    """Wherever an end of one is near an end of the other. A curve joined to itself is closed."""
    if one.closed or other.closed:
        return
    ways = product((one, one.reversed()), (other, other.reversed()))
    for a, b in [(one, one)] if one is other else ways:
        farthest = min(FARTHEST_JOIN * max(step_of(a), step_of(b)), (a.length + b.length) / 8)
        if np.linalg.norm(a.line[-1] - b.line[0]) < farthest:
            yield from _joins(a, b, closed=one is other, kinds=[False, True])


def _joins(a: Curve, b: Curve, *, closed: bool = False, kinds: list[bool]) -> Iterator[Curve]:
    """From the end of a to the start of b, for each of the `kinds`: with a corner, or without."""
    # An end is the least certain part of a curve, and may overlap the other. So a step is cut off.
    cut_a, cut_b = (min(step_of(each), each.length / 3) for each in (a, b.reversed()))
    first = a.part(cut_b * closed, a.length - cut_a)
    second = first if closed else b.part(cut_b, b.length)
    meeting = _meeting(first.line[-2:], second.line[1::-1], 3 * max(cut_a, cut_b))
    for with_corner in kinds:
        if with_corner and meeting is None:
            continue
        between = [meeting] if with_corner and meeting is not None else []
        line = np.vstack([first.line, *between, second.line[: 1 if closed else None]])
        after = len(first.line) + with_corner
        later = [] if closed else [after + corner for corner in second.corners]
        corners = lines.distances(line)[[*first.corners, *[after - 1] * with_corner, *later]]
        # Each part keeps its own density and scatter.
        share = first.length / (first.length + second.length)
        middles = (np.arange(8) + 0.5) / 8
        in_first = np.maximum(middles < share, closed)
        on_first, on_second = middles / (1 if closed else share), (middles - share) / (1 - share)
        scatters, densities = (
            np.where(
                in_first, of(first, on_first * first.length), of(second, on_second * second.length)
            )
            for of in (Curve.scatter_at, Curve.density_at)
        )
        whole = Curve(
            line, scatters, densities * lines.length_of(line) / 8, patchy=a.patchy or b.patchy
        )
        yield whole.along(line, corners, closed=closed)


def _meeting(one: Floats, other: Floats, farthest: float) -> Floats | None:
    """Where two segments, drawn on from their second vertices, come closest; if that is near."""
    headings = lines.unit_vectors(np.array([one[1] - one[0], other[1] - other[0]]))
    gap = other[1] - one[1]
    ahead = np.linalg.lstsq((headings * [[1], [-1]]).T, gap)[0]
    if ahead.min() <= 0 or ahead.max() > farthest + np.linalg.norm(gap):
        return None
    return np.asarray(one[1] + other[1] + ahead @ headings) / 2


def _opened(loop: Curve, at: float) -> Curve:
    """A closed curve, cut at a distance from its start."""
    twice = np.vstack([loop.line, loop.line[1:]])
    corners = (loop.way[list(loop.corners)] - at) % loop.length
    even = Curve(loop.line, np.array([loop.scatter]), np.array([loop.points]), patchy=loop.patchy)
    return even.along(lines.stretch_of(twice, at, at + loop.length), corners)
