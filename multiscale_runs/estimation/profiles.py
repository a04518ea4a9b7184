"""§7.3.3: a line in an image, fitted to the pixels' own values and judged by them.

The line is cut into short sections. In each, a pixel at the signed distance r from the line, and
the arc length t from the section's middle, is

    a + b·r + c·t + s·Φ(r / σ) + A·exp(−r² / 2σ²) + noise.

That is a level, a slope, a step, and a profile of the height A and the width σ. Its relative is
Steger's asymmetrical bar (1998, IEEE Trans. PAMI 20). The noise is Student's t, so a star counts
for little. Given the line and σ, the model is linear. Steps of Gauss–Newton move the line and σ,
and a likelihood ratio places the ends.

A line is bright here, so the caller negates an image to fit a dark one. Lengths are in pixels.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import ndtr

from multiscale_runs.basics import TINY, Floats, Ints, Mask
from multiscale_runs.curves import lines
from multiscale_runs.curves.constants import STUDENT_DF
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.fit import SECTIONS
from multiscale_runs.curves.smoothing import Positions, smoothed
from multiscale_runs.families.image import MAD

SECTION = 8  # a section is this many pixels long, or 2σ if that is more,
FEWEST_SECTIONS = 6  # but a line has at least this many, to judge it by
FOOT = 2.5  # the flanks begin at 2.5σ, where the profile has fallen to 4% of its height
FLANK = 12  # each is this many pixels wide, or 2σ if that is more
LEAST_WIDTH = 0.4  # one pixel, taken as a uniform profile, is fitted by about this σ
AHEAD = 16  # in one round an end can grow by this many pixels, or by a quarter of the length
ROUNDS = 25  # the most rounds; they stop once the line and σ move by less than
SETTLED = 0.05  # this fraction of σ or of a pixel,
HOPELESS = 8  # or after this many, if the line has no contrast at all
SCALE = 3.3  # the penalty of one scale that is known to 10%, which is S(100) in `curves.fit`
PASSES = 3  # the passes of reweighted least squares in one round
PRIOR = (1e-9, 1e-9, 1e-3, 0.1, 1e-9)  # for a, b, c, s and A; see `_regressed`


class Sample(NamedTuple):
    """Some pixels: their values, the noise that they have at least, and which are saturated."""

    values: Floats  # NaN where there are no data
    noise: Floats
    saturated: Mask  # such a pixel is at least as bright as its value
    in_a_star: (
        Mask  # it is left out of the flanks, but not of the middle, since a line may be dotted
    )


Image = Callable[[Ints], Sample]  # from pixels (x, y), of shape (k, 2)


class Line(NamedTuple):
    """A fitted line. The `scatters` of its `curve` are the widths σ."""

    curve: Curve
    height: float  # the median of A over the sections
    contrast: float  # see `Band.contrast`


def fitted_line(image: Image, guess: Curve, side: float) -> Line | None:
    """Fit a line from a first guess, in an image whose longest side is `side`. None if it fails."""
    curve = guess
    for number in range(ROUNDS):
        if (band := Band.around(curve, image)) is None or (new := band.improved(side)) is None:
            return None
        if number >= HOPELESS and band.contrast() == 0:
            break
        moved = np.median(lines.project(new.spots, curve.line, math.inf, curve.closed).squares)
        changes = math.sqrt(moved), new.scatter - curve.scatter, (new.length - curve.length) / 10
        curve = new
        if np.abs(changes).max() < SETTLED * max(curve.scatter, 1):
            break
    band = Band.around(curve, image)
    if band is None or not band.between.any():
        return None
    return Line(curve, float(np.median(band.heights[band.between])), band.contrast())


@dataclass(frozen=True, eq=False)
class Band:
    """The model, fitted to the pixels round a line and its prolongation, with the line held fixed.

    The arrays in the first group have an entry for each pixel, and the others for each section.
    """

    curve: Curve
    along: Floats  # the arc length t, which is below 0 or above L beyond an end
    across: Floats  # r / σ
    section: Ints
    basis: Floats  # 1, r / σ, t, Φ(r / σ) and the profile, of shape (pixels, 5)
    values: Floats  # for a saturated pixel, the model's value if that is higher
    weights: Floats  # 1 / variance, and less for an outlier
    variances: Floats

    middles: Floats  # their arc lengths
    terms: Floats  # a, b, c, s and A, of shape (sections, 5)

    @classmethod
    def around(cls, curve: Curve, image: Image) -> "Band | None":
        """Take the pixels, and fit a, b, c, s and A in each section. None if there are too few."""
        count = max(FEWEST_SECTIONS, round(curve.length / max(SECTION, 2 * curve.scatter)))
        size, ahead = curve.length / count, 0 if curve.closed else max(AHEAD, curve.length / 4)
        more = math.ceil(ahead / size)
        along, across, (values, noise, saturated, _) = _pixels(curve, more * size, image)
        section = (along / size + more).astype(int).clip(0, count + 2 * more - 1)
        core = (np.abs(across) < 2) & (along >= 0) & (along <= curve.length) & ~saturated
        if core.sum() < FEWEST_SECTIONS:
            return None

        middles = (np.arange(count + 2 * more) + 0.5 - more) * size
        ground = [1 + 0 * across, across, (along - middles[section]) / size, ndtr(across)]
        basis = np.column_stack([*ground, np.exp(-(across**2) / 2)])
        weights, level = np.where(saturated, 0, noise**-2), np.median(values)
        for _ in range(PASSES):
            terms = _regressed(basis, values - level, weights, section, len(middles))
            residuals = values - level - np.sum(basis * terms[section], axis=1)
            # A rough ground, or a profile of another shape, counts as more noise.
            variances = np.maximum(noise, np.median(np.abs(residuals[core])) / MAD) ** 2
            weights = (STUDENT_DF + 1) / (STUDENT_DF * variances + residuals**2)
            weights[saturated & (residuals < 0)] = 0
        values = values - level - saturated * np.minimum(residuals, 0)
        return cls(curve, along, across, section, basis, values, weights, variances, middles, terms)

    def _sums(self, addends: Floats | Mask) -> Floats:
        return np.asarray(np.bincount(self.section, addends, len(self.middles)), float)

    @property
    def between(self) -> Mask:
        """The sections that lie between the ends, and in which the line's middle is seen."""
        seen = self._sums(np.abs(self.across) < 1) > 0
        return (self.middles > 0) & (self.middles < self.curve.length) & seen

    @property
    def above_ground(self) -> Floats:
        """Each pixel, less the level, the slope and the step."""
        return self.values - np.sum((self.basis * self.terms[self.section])[:, :-1], axis=1)

    @property
    def heights(self) -> Floats:
        """A, with no pixel taken as an outlier, since the dots of a dotted line would be."""
        profile = self.basis[:, -1]
        return self._sums(profile * self.above_ground) / (self._sums(profile**2) + TINY)

    def improved(self, side: float) -> Curve | None:
        """Move the ends, the line and σ. Return None if no bright line is left."""
        curve, heights, between = self.curve, self.heights, self.between
        if not between.any() or (usual := np.median(heights[between])) <= 0:
            return None
        nearby = median_filter(heights[between], 5, mode="mirror").clip(usual / 2, 2 * usual)
        expected = np.interp(self.middles, self.middles[between], nearby)
        start, stop = (0.0, curve.length) if curve.closed else self._ends(expected, heights)
        if stop - start < 2 * curve.scatter:
            return None

        # The derivatives of the model in the line's shift, in units of σ, and in log σ.
        z, slope = self.across, expected[self.section] * self.basis[:, -1] * self.across
        shifts, of_shifts = self._steps(slope, start, stop)
        widenings, of_widenings = self._steps(slope * z, start, stop)
        if np.count_nonzero(of_shifts) < 2:
            return None
        widths = curve.scatter_at(self.middles)
        position = (self.middles - start) / (stop - start)
        scatters = _widths(position, np.log(widths) + widenings, of_widenings)

        # Each section's shift is one point for the spline. That works in a window of side 1.
        knots, corners = curve.knots(start, stop, curve.arc_lengths[list(curve.corners)])
        targets = lines.places_at(curve.line, self.middles)
        targets += (shifts * widths)[:, np.newaxis] * _normals(curve.line, self.middles)
        places = Positions(*lines.segments_at(knots, self.middles))
        old, precisions = lines.places_at(curve.line, knots), of_shifts * (side / widths) ** 2
        fit = smoothed(old / side, corners, curve.closed, places, targets / side, precisions, 1)
        counts = np.array([stop - start])  # one "point" per pixel of length sets the resolution
        # The penalty is that of `curves.fit`, for the line, two free ends, and A, σ and θ.
        penalty = fit.penalty + 2 * math.log1p(side / curve.resolution) + 3 * SCALE
        new = Curve(fit.line * side, scatters, counts, corners, curve.closed)
        return replace(new, penalty=penalty, errors=fit.errors * side)

    def _steps(self, derivative: Floats, start: float, stop: float) -> tuple[Floats, Floats]:
        """In each section, the step of Gauss–Newton for one more parameter, and its precision.

        Only the part of the derivative counts that a, b, c, s and A cannot imitate. If the steps of
        neighbouring sections differ by more than their precisions allow, those are lowered.
        """
        basis, section, weights = self.basis, self.section, self.weights
        imitation = _regressed(basis, derivative, weights, section, len(self.middles))
        own = derivative - np.sum(basis * imitation[section], axis=1)
        residuals = self.values - np.sum(basis * self.terms[section], axis=1)
        precisions = self._sums(weights * own * derivative).clip(0)
        steps = self._sums(weights * derivative * residuals) / (precisions + TINY)
        used = (self.middles > start) & (self.middles < stop) & (precisions > TINY)
        if used.sum() > 1:
            variances = 1 / precisions[used]
            ratios = np.diff(steps[used]) ** 2 / (variances[1:] + variances[:-1])
            precisions /= max(1, np.median(ratios) / MAD**2)
        # The linear approximation holds for steps of up to about 1.
        return steps.clip(-1, 1), precisions * used

    def _ends(self, expected: Floats, heights: Floats) -> tuple[float, float]:
        """The interval of arc length that maximises the log likelihood ratio of line to ground.

        A pixel y above the ground, where the line would add μ, has the ratio (μy − μ²/2) / τ² for
        the noise τ. So a line ends where it has fallen to half its height. A section is scaled to
        between −½ and 2 times the `expected` height, so that a star neither draws nor stops an end.
        """
        limits = np.where(heights > 0, 2, 1 / 2) * expected
        scale = np.minimum(1, limits / (np.abs(heights) + TINY))[self.section]
        line, first = expected[self.section] * self.basis[:, -1], math.floor(self.along.min())
        ratios = line * (scale * self.above_ground - line / 2) / self.variances
        totals = np.append(0, np.bincount((self.along - first).astype(int), ratios).cumsum())
        stop = int(np.argmax(totals - np.minimum.accumulate(totals)))
        start, seen = stop - int(np.argmin(totals[stop::-1])), self.along[np.abs(self.across) < 1.5]
        return max(first + start, seen.min() - 0.5), min(first + stop, seen.max() + 0.5)

    def contrast(self) -> float:
        """The log likelihood ratio t² / 2 that the line's middle is above each of its flanks.

        In each section, a plane is fitted to one flank, and continued to the middle.
        The middle's excess over it is 0 beside a step, and on any slope. The sections are the
        replicates, so correlated noise and a rough ground need no rule of their own: t is their
        median excess over its standard error. The lesser t of the two flanks counts.

        A step that is a little off the line gives A too. So the contrast is 0 unless each excess is
        at least a quarter of A. For a true line it is 0.85·A.
        """
        middle, basis, least = np.abs(self.across) < 1, self.basis[:, :3], math.inf
        pixels = self._sums(middle) + TINY
        height = np.median(self.heights[self.between])
        for side in (-1, 1):
            flank = side * self.across > FOOT
            ground = _regressed(basis, self.values, self.weights * flank, self.section, len(pixels))
            above = self.values - np.sum(basis * ground[self.section], axis=1)
            excess = (self._sums(above * middle) / pixels)[self.between & (self._sums(flank) > 3)]
            if len(excess) < FEWEST_SECTIONS / 2 or np.median(excess) < height / 4:
                return 0.0
            # In white noise, the continued flank has about 6 / (its pixels) of a pixel's variance.
            shares = 1 / pixels + 6 / (self._sums(flank) + 1)
            white = np.median(self.variances) * np.median(shares[self.between])
            deviation = np.median(np.abs(excess - np.median(excess))) / MAD
            error = math.sqrt(math.pi / 2 * max(white, deviation**2) / len(excess))
            least = min(least, max(0.0, float(np.median(excess))) / error)
        return least**2 / 2


def _pixels(curve: Curve, ahead: float, image: Image) -> tuple[Floats, Floats, Sample]:
    """The known pixels out to the end of the flanks, up to `ahead` beyond the ends: t and r / σ."""

    def reach(width: Floats) -> Floats:
        return FOOT * width + np.maximum(FLANK, 2 * width)

    along = np.linspace(-ahead, curve.length + ahead, round(2 * (curve.length + 2 * ahead)))
    farthest = float(reach(curve.scatters).max())
    offsets = np.arange(-farthest, farthest, 0.5)[:, np.newaxis, np.newaxis]
    places = lines.places_at(curve.line, along) + offsets * _normals(curve.line, along)
    x, y = places.reshape(-1, 2).round().astype(np.int64).clip(-1).T + 1
    pixels = np.column_stack(np.divmod(np.unique(x << 32 | y), 1 << 32)) - 1.0

    seen, sample = (
        lines.project(pixels, curve.line, math.inf, curve.closed),
        image(pixels.astype(int)),
    )
    away = pixels - lines.places_at(curve.line, seen.along)
    distance = np.copysign(
        np.sqrt(seen.squares), np.sum(away * _normals(curve.line, seen.along), 1)
    )
    widths = curve.scatter_at(seen.along)
    kept = np.isfinite(sample.values) & (np.abs(distance) < reach(widths))
    kept &= ~sample.in_a_star | (np.abs(distance) < FOOT * widths)
    return seen.along[kept], (distance / widths)[kept], Sample(*(each[kept] for each in sample))


def _normals(line: Floats, along: Floats) -> Floats:
    """The unit vectors to the left of a line, at some arc lengths."""
    tangents = lines.places_at(line, along + 0.5) - lines.places_at(line, along - 0.5)
    return lines.to_the_left(tangents)


def _regressed(basis: Floats, values: Floats, weights: Floats, section: Ints, count: int) -> Floats:
    """Weighted least squares in each of `count` sections. The result has shape (count, terms).

    Each term has a prior about 0 with the weight of `PRIOR` pixels. It keeps the equations regular,
    and stops the step from standing in for a shift of the line.
    """
    size = basis.shape[1]
    products = (weights * basis.T)[:, np.newaxis] * np.vstack([basis.T, values])
    sums = [np.bincount(section, each, count) for each in products.reshape(-1, len(values))]
    equations = np.transpose(sums).reshape(count, size, size + 1)
    prior = np.diag(PRIOR[:size]) * (weights.max() + TINY)
    return np.linalg.solve(equations[..., :-1] + prior, equations[..., -1:])[..., 0]


def _widths(position: Floats, logs: Floats, precisions: Floats) -> Floats:
    """σ for some equal parts of the line, from the sections' estimates of log σ.

    `position` runs from 0 to 1 along the line. Schwarz's criterion chooses the number of parts.
    """
    fits, sections = [], np.count_nonzero(precisions)
    for k in (k for k in SECTIONS if k == 1 or 3 * k <= sections):
        part = (position * k).astype(int).clip(0, k - 1)
        # Each part has a little of the overall mean too, in case none of its sections is seen.
        spare, mean = precisions.sum() / sections / 10, np.average(logs, weights=precisions + TINY)
        sums = np.bincount(part, precisions * logs, k) + spare * mean
        means = sums / (np.bincount(part, precisions, k) + spare + TINY)
        fits.append(
            (precisions @ (logs - means[part]) ** 2 + 2 * k * math.log(sections + 1), means)
        )
    return np.maximum(np.exp(min(fits, key=lambda fit: fit[0])[1]), LEAST_WIDTH)
