"""Follow a thin curve among clumps, point by point.

There a run breaks where a clump lies beside the curve, and may swerve into one. Short arcs that are
as thin as the curve itself tell the two apart better than strips do.
"""

import numpy as np

from multiscale_runs.basics import Floats
from multiscale_runs.decision.splines import FINE, distances
from multiscale_runs.nulls.flanks import CAP, FLANK, deviations

THIN = 0.01  # the most scatter, in the unit square, at which this is tried
THINNEST = 0.003  # a smaller scatter counts as this
PIECES, POINTS = 4, 10  # of an arc, and of the curve on it
PRICE = 2.5  # deviations that an arc must beat, for having been chosen among many
DIFFERENT = 0.15  # the share of either line that is off the other, for a change to be worth it
PATIENCE = 4  # steps of half an arc that may add nothing
KINKS, BENDS = (
    each.reshape(-1, 1)
    for each in np.meshgrid(np.linspace(-0.2, 0.2, 7), np.linspace(-0.8, 0.8, 13))
)


def followed(points: Floats, line: Floats, scatter: float, members: int) -> Floats | None:
    """A better line than the fitted one, if there is such, from its middle to both ends."""
    half = 2 * max(scatter, THINNEST)
    length = float(np.clip(POINTS * distances(line)[-1] / max(1, members), 12 * half, 0.25))
    places, tangents = points @ [1, 1j], np.gradient(line, axis=0) @ [1, 1j]
    best, most = None, _worth(places, line @ [1, 1j], length, half) + PRICE
    for middle in (len(line) * np.array([0.3, 0.5, 0.7])).astype(int):
        trail = [complex(*line[middle])]
        for heading in (tangents[middle], -tangents[middle]):
            trail = _walked(places, trail[::-1], float(np.angle(heading)), length, half)
        if len(trail) > 4 and (worth := _worth(places, np.array(trail), length, half)) > most:
            best, most = np.array(trail), worth
    if best is None:
        return None
    best = _evenly(best, FINE)
    apart = abs(best[::20, np.newaxis] - line @ [1, 1j]) > 4 * half
    if max(apart.all(axis=0).mean(), apart.all(axis=1).mean()) < DIFFERENT:
        return None
    return np.column_stack([best.real, best.imag])


def _walked(
    places: Floats, trail: list[complex], heading: float, length: float, half: float
) -> list[complex]:
    """Go on from the trail's end by half of the best arc, until that stops paying."""
    steps, gains, start = (np.arange(PIECES) + 0.5) / PIECES, [0.0], len(trail)
    bend = 0.0  # of late, which the next arc should be near
    while len(gains) - np.argmax(gains) <= PATIENCE:
        here, older = trail[-1], np.array(trail[: -PIECES - 2] or [np.inf])
        if (
            max(abs(here.real - 0.5), abs(here.imag - 0.5)) > 0.5
            or min(abs(older - here)) < length / 4
        ):
            break
        angles = heading + KINKS + BENDS * steps
        arcs = here + np.pad(np.exp(1j * angles).cumsum(axis=1), [(0, 0), (1, 0)]) * length / PIECES
        contrast = _contrasts(places[abs(places - here) < length + 6 * half], arcs, half)
        best = np.argmax(contrast.sum(axis=1) - 2 * abs(KINKS[:, 0]) - abs(BENDS[:, 0] - bend))
        trail = [*trail, *arcs[best, 1:3]]
        bend = (bend + BENDS[best, 0]) / 2
        heading += float(KINKS[best, 0] + BENDS[best, 0] / 2)
        gains.append(gains[-1] + contrast[best].sum() / PIECES**0.5 - PRICE)
    return trail[: start + 2 * (int(np.argmax(gains)) + 1)]


def _contrasts(places: Floats, lines: Floats, half: float) -> Floats:
    """For each side of each line, how much fuller it is than its flanks, in capped deviations."""
    sides = np.diff(lines)[..., np.newaxis]
    seen = (places - lines[..., :-1, np.newaxis]) * abs(sides) / sides
    off = np.where((seen.real >= 0) & (seen.real < abs(sides)), seen.imag / half, np.inf)
    beside = (abs(off) >= 1.5) & (abs(off) < 1.5 + 2 * FLANK)
    flanks = np.maximum(np.sum(beside & (off > 0), axis=-1), np.sum(beside & (off < 0), axis=-1))
    return np.clip(deviations(np.sum(abs(off) < 1, axis=-1), flanks), -CAP / 2, 1.25 * CAP)


def _evenly(line: Floats, at: Floats) -> Floats:
    way = np.append(0, abs(np.diff(line)).cumsum())
    return np.interp(at * way[-1], way, line)


def _worth(places: Floats, line: Floats, length: float, half: float) -> float:
    pieces = max(1, round(PIECES * abs(np.diff(line)).sum() / length))
    contrast = _contrasts(places, _evenly(line, np.linspace(0, 1, pieces + 1)), half)
    return float(np.sum(contrast - PRICE / PIECES**0.5 * 0.8))
