"""Where a fitted curve really goes on, and where it ends.

A run has to pay for each of its strips, and so often stops early, or strays into a clump. Once the
curve's own scatter and density are known, much less evidence tells whether it goes on. A line is
judged piece by piece: by the likelihood ratio of such a curve there, against the fuller flank.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import null_space
from scipy.spatial import cKDTree

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.decision.fitting import lines
from multiscale_runs.decision.fitting.mixture import Mixture, cross_section
from multiscale_runs.decision.fitting.scene import Scene

CORE, FLANK = (
    2.0,
    7,
)  # a piece is so many deviations wide each way, and its flanks end 7 times as far
# A piece is long enough to have a direction, to hold a few points, and to stand out.
PIECE_DEVIATIONS, PIECE_POINTS, PIECE_SIGNAL = 6, 4, 2.5
LONGEST_PIECE = 0.25
FADED = 0.7  # of its usual density, a curve is taken to have where it goes on
OTHER = 4.0  # times fainter or wider, a real curve may also become
DENSER = 1.5  # times: the legs of one route differ less
UNSEEN = 0.5  # points are added to each flank, as by Jeffreys's prior: an empty one proves little
MOST_GAIN, MOST_LOSS = (
    4.0,
    3.0,
)  # in one piece's log ratio: a clump is not a curve, nor a gap an end

AHEAD = 5  # pieces of each arc that is tried at an end
KINKS = np.linspace(-0.24, 0.24, 7)  # in radians: where the arc sets out, and over all its length
TURNS = np.linspace(-1.5, 1.5, 25)
USUAL_KINK, USUAL_TURN = 0.12, 0.8  # the deviations of their normal priors
CORNERS = np.radians(np.arange(-120, 121, 4))
# What a continuation must gain, in log ratio, for having been chosen among so many.
PRICE_OF_ARC, PRICE_OF_CORNER = 2.0, 6.5
BREAK = 10.0  # a stretch that loses so much lies between two curves
TOLL = 0.5  # for each piece, so that a curve does not go on where nothing speaks for it
MOST_POINTS = 2000  # of those round an end, that the arcs are tried on
MOST_STEPS = 200


def best_stretch(gains: Floats) -> slice:
    """The consecutive gains with the greatest sum; of one at least.

    >>> best_stretch(np.array([1, -2, 3, -1, 2, -1]))
    slice(2, 5, None)
    """
    totals = np.append(0, gains.cumsum())
    stop = 1 + int(np.argmax(totals[1:] - np.minimum.accumulate(totals[:-1])))
    return slice(int(np.argmin(totals[:stop])), stop)


@dataclass(frozen=True, eq=False)
class Tracer:
    fit: Mixture
    scene: Scene
    most_gain: float = MOST_GAIN

    @cached_property
    def piece(self) -> float:
        """The length of a piece."""
        fit = self.fit
        in_core = self.fit.usual_background * cross_section(CORE * fit.scatter, self._sides)
        to_stand_out = PIECE_SIGNAL**2 * in_core / fit.density**2
        needed = max(PIECE_DEVIATIONS * fit.scatter, PIECE_POINTS / fit.density, to_stand_out)
        return min(needed, LONGEST_PIECE)

    @cached_property
    def core(self) -> float:
        """Half the width of a piece. The arcs that are tried must not slip between the points."""
        between_arcs = AHEAD * self.piece * (TURNS[1] - TURNS[0]) / 2
        return max(CORE * self.fit.scatter, between_arcs / 4)

    @property
    def _sides(self) -> int:
        return self.fit.line.shape[1] - 1

    def gains_along(self, line: Floats) -> Floats:
        """The log ratio of each piece of a line."""
        pieces = max(1, round(lines.length_of(line) / self.piece))
        piece = lines.length_of(line) / pieces
        seen = lines.project(self.scene.points[self.scene.near(line, FLANK * self.core)], line)
        within = np.floor(seen.along / piece) == np.arange(pieces)[:, np.newaxis]
        spots = lines.evenly(line, 4 * pieces).clip(0, self.scene.scale)
        observed = self.scene.observed(spots).reshape(pieces, -1).mean(axis=1)
        return self._gains(within, seen.off, seen.sides, piece * observed)

    def _gains(
        self, within: Mask, off: Floats, sides: Floats, exposure: Floats, every: int = 1
    ) -> Floats:
        """The last axis is that of `every` so many points, `within` each piece's length or not."""
        inside = np.sum(within & (off < self.core), axis=-1)
        beside = within & (off >= self.core) & (off < FLANK * self.core)
        left, right = (np.sum(beside & side, axis=-1) for side in (sides >= 0, sides <= 0))
        flank_size = (FLANK - 1) / 2 if self._sides == 1 else FLANK**self._sides - 1
        usual = self.fit.usual_background * cross_section(self.core, self._sides) * self.piece
        added = FADED * self.fit.density * exposure / every

        def against(flank: Ints) -> Floats:
            expected = np.maximum((flank + UNSEEN) / flank_size, usual / every)
            return inside * np.log1p(added / expected) - added

        # A clump on one side leaves a piece in doubt. It is no sign that the curve has ended.
        fuller, emptier = against(np.maximum(left, right)), against(np.minimum(left, right))
        return np.maximum(fuller, emptier.clip(max=0)).clip(-MOST_LOSS, self.most_gain)

    def trimmed(self, line: Floats) -> Floats:
        """The stretch of a line that gains most. It may be a short one that is much brighter."""
        gain, stretch = self.best_part(line)
        brighter_gain, shorter = self.for_other(fainter=1 / OTHER).best_part(line)
        return shorter if brighter_gain > gain + PRICE_OF_ARC else stretch

    def best_part(self, line: Floats) -> tuple[float, Floats]:
        """The stretch without a break in it that gains most, after that gain."""
        gains = self.gains_along(line) - TOLL
        best, piece = best_stretch(gains), lines.length_of(line) / len(gains)
        while -gains[best][gap := best_stretch(-gains[best])].sum() > BREAK and gap.start:
            gains[best][gap] = -np.abs(gains).sum()
            best = best_stretch(gains)
        return gains[best].sum(), lines.stretch_of(line, best.start * piece, best.stop * piece)

    def carried_on(self, line: Floats, *, corners: bool) -> Floats:
        """Add to a line's end for as long as that pays: an arc, a fainter one, or a corner."""
        for _ in range(MOST_STEPS):
            onward = self._arc(line)[1][: AHEAD // 2]  # and look again from there
            onward = onward if len(onward) else self._fainter_arc(line)
            onward = self._corner(line) if corners and len(onward) == 0 else onward
            if len(onward) == 0:
                break
            line = np.vstack([line, onward])
        return line

    def goes_straight_on(self, line: Floats, own: Floats, *, at_corner: bool) -> bool:
        """Whether there is plainly more curve ahead of a line's end, off the fit's `own` way on.

        At a mere bend, that must be about as good as its own way, which no clump is. At a corner a
        stub is enough, of a curve of any kind.
        """
        needed, kinds = PRICE_OF_CORNER - PRICE_OF_ARC, [self]
        if at_corner:
            uncapped = replace(self, most_gain=math.inf)
            kinds = [uncapped, uncapped.for_other(fainter=OTHER), uncapped.for_other(wider=OTHER)]
        else:
            needed = max(needed, self.gains_along(own)[:AHEAD].sum() / 2)
        return any(kind.best_gain(line, self.fit.line) > needed for kind in kinds)

    def differ(self, *stretches: tuple[float, float]) -> bool:
        """Whether one of two stretches of the fit is plainly `DENSER` than the other."""
        fit = self.fit
        seen = lines.project(self.scene.points[self.scene.near(fit.line, fit.reach)], fit.line)
        weights = fit.weights(seen)
        totals = [weights[(seen.along > a) & (seen.along < b)].sum() + 1 for a, b in stretches]
        logs = np.log(np.divide(totals, [b - a for a, b in stretches]))
        error = math.sqrt(sum(1 / total for total in totals))
        return bool(np.ptp(logs) > max(math.log(DENSER), 3 * error))

    def at_an_earlier_curve(self, along: float) -> bool:
        spots = lines.places_at(self.fit.line, along + np.linspace(-0.5, 0.5, 5) * self.piece)
        return not self.scene.study.settings.background.visible(spots / self.scene.scale).all()

    def for_other(self, *, fainter: float = 1.0, wider: float = 1.0) -> "Tracer":
        other = replace(self.fit.evened(1 / fainter), scatter=wider * self.fit.scatter)
        return replace(self, fit=other)

    def best_gain(self, line: Floats, taken: Floats) -> float:
        return self._arc(line, taken)[0]

    def _fainter_arc(self, line: Floats) -> Floats:
        gain, onward = self.for_other(fainter=OTHER)._arc(line)  # noqa: SLF001
        return onward if gain > PRICE_OF_CORNER - PRICE_OF_ARC else line[:0]

    def _arc(self, line: Floats, taken: Floats | None = None) -> tuple[float, Floats]:
        """What the best arc gains beyond its price, and its vertices as far as it gains."""
        kinks, turns = (each.ravel() for each in np.meshgrid(KINKS, TURNS))
        prices = PRICE_OF_ARC + ((kinks / USUAL_KINK) ** 2 + (turns / USUAL_TURN) ** 2) / 2
        arcs = self._arcs(line, kinks, turns)
        gains = self._gains_ahead(arcs, line if taken is None else taken).cumsum(axis=1)
        gains -= np.resize(prices, len(arcs))[:, np.newaxis]
        best, last = divmod(int(gains.argmax()), AHEAD)
        pieces = last + 1 if gains.max() > 0 else 0
        return float(gains.max()), arcs[best, 1 : 1 + pieces]

    def _corner(self, line: Floats) -> Floats:
        """A straight piece at an angle; but not if it goes on both ways, as another curve does."""
        angles = np.append(CORNERS, CORNERS + math.pi)
        arms = self._arcs(line, angles, np.zeros_like(angles))
        gains = self._gains_ahead(arms, line).cumsum(axis=1).reshape(-1, 2, len(CORNERS), AHEAD)
        onward, opposite = gains[:, 0].reshape(-1, AHEAD), gains[:, 1].reshape(-1, AHEAD)
        best, last = divmod(int(onward.argmax()), AHEAD)
        if onward.max() < PRICE_OF_CORNER or opposite[best].max() > PRICE_OF_CORNER / 2:
            return line[:0]
        plane, angle = divmod(best, len(CORNERS))
        return arms[plane * len(angles) + angle, 1 : 2 + last]

    def _arcs(self, line: Floats, kinks: Floats, turns: Floats) -> Floats:
        """The vertices of arcs from a line's end. In space, they bend in each of some planes."""
        heading = lines.heading_at_end(line, self.piece)
        angles = kinks[:, np.newaxis] + np.outer(turns, (np.arange(AHEAD) + 0.5) / AHEAD)
        ahead, aside = np.cos(angles)[..., np.newaxis], np.sin(angles)[..., np.newaxis]
        normals = null_space(heading[np.newaxis]).T
        steps = np.vstack([ahead * heading + aside * normal for normal in normals]) * self.piece
        return line[-1] + np.pad(steps.cumsum(axis=1), [(0, 0), (1, 0), (0, 0)])

    def _gains_ahead(self, arcs: Floats, taken: Floats) -> Floats:
        """The log ratio of each piece of each arc. Points on the `taken` line say nothing."""
        tip, radius = arcs[0, 0], AHEAD * self.piece + FLANK * self.core
        points = self.scene.points[np.linalg.norm(self.scene.points - tip, axis=1) < radius]
        every = len(points) // MOST_POINTS + 1
        points = points[::every][~self._on(taken, points[::every])]
        starts, steps = arcs[:, :-1], np.diff(arcs, axis=1)
        tangents = steps / self.piece
        along = tangents @ points.T - np.sum(starts * tangents, axis=-1, keepdims=True)
        squares = np.sum(points**2, axis=1) - 2 * starts @ points.T
        squares += np.sum(starts**2, axis=-1, keepdims=True) - along**2
        sides = np.zeros(1)
        if self._sides == 1:
            left = tangents[..., ::-1] * [-1, 1]
            sides = left @ points.T - np.sum(starts * left, axis=-1, keepdims=True)

        spots = starts + np.multiply.outer([1 / 6, 1 / 2, 5 / 6], steps)
        retraced = self._on(taken, spots.reshape(-1, len(tip))).reshape(spots.shape[:-1])
        exposure = self.piece * np.mean(self.scene.observed(spots) & ~retraced, axis=0)
        within = (along >= 0) & (along < self.piece)
        gains = self._gains(within, np.sqrt(np.abs(squares)), sides, exposure, every)
        backwards = self.scene.study.family.graphs & (steps[..., 0] * (tip - taken[0])[0] <= 0)
        return np.where(backwards, -MOST_LOSS, gains) - TOLL

    def _on(self, line: Floats, places: Floats) -> Mask:
        spots = lines.evenly(line, lines.FINE)
        apart, nearest = cKDTree(spots).query(places, distance_upper_bound=1.5 * self.core)
        return np.isfinite(apart) & (nearest > 0) & (nearest < lines.FINE - 1)

    def to_its_last_points(self, line: Floats) -> Floats:
        """Move each end, by a piece at most, to the point up to which the curve is likeliest."""
        for _ in ("this end", "the other"):
            length = lines.length_of(line)
            tip = line[-1] + lines.heading_at_end(line, self.piece) * self.piece
            longer, first = np.vstack([line, tip]), max(length - self.piece, 0.6 * length)
            seen = lines.project(self.scene.points[self.scene.near(longer, self.fit.reach)], longer)
            order = np.argsort(seen.along)
            along, gains = seen.along[order], np.log1p(self.fit.evened(FADED).odds(seen))[order]
            near_end = (along >= first) & (along <= length + self.piece)
            along = np.append(first, along[near_end])
            totals = np.append(0, gains[near_end].cumsum()) - FADED * self.fit.density * along
            line = lines.stretch_of(longer, 0, along[totals.argmax()])[::-1]
        return line
