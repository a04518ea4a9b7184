"""`is_curve`: is a fit a curve or a sheet? Or is it a blob, an edge, clumps or a star's spike?"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import TINY
from multiscale_runs.curves import lines
from multiscale_runs.curves.constants import FEWEST_POINTS, MIN_ASPECT, MIN_SEPARATION, SIGNIFICANT
from multiscale_runs.estimation.estimate import Estimate, across_in_unit_square
from multiscale_runs.estimation.sheet import Sheet
from multiscale_runs.estimation.sign import Sign, sign
from multiscale_runs.inputs.frame import whole_residual
from multiscale_runs.inputs.pixels import PixelCloud
from multiscale_runs.inputs.sources import robust_deviation
from multiscale_runs.nulls.background import Background

EDGE = 0.03  # a curve within this fraction of the window from one side lies along the edge
EDGE_PIXELS = 16  # in an image, that margin is at most this many pixels
# A spike's brightness falls as 1/r². So it falls by a factor of about 9 from the middle of its near
# half to the middle of its far half. A trail that merely passes a star stays level.
FADING = 2  # a spike must fade by more than this factor
STAR = 10  # and its star must be this many times brighter than its near half

# A sheet is judged by the neighbourhoods of its members.
MOST_MEMBERS = 2000  # the most members that are examined
NEIGHBOURHOODS = 6  # a neighbourhood holds a sixth of those members,
FEWEST_NEIGHBOURS = 8  # and at least this many
DENSEST = 0.4  # only this densest fraction of them counts, since false members lie far apart
ROUND_ENOUGH = 0.45  # the least ratio of a neighbourhood's second principal axis to its first
BROAD_ENOUGH = 1.5  # the least standard deviation along the second axis, over the sheet's scatter


def is_curve(study: Study, fit: Estimate) -> bool:
    """Whether a fit is slender, stands above both its flanks, and is not plainly clumps.

    This is the only place where that is decided, for a traced curve and for the fit of a run alike.
    """
    return not any(objections(study, fit))


def objections(study: Study, fit: Estimate) -> Iterator[Sign]:
    """Yield each way in which a fit fails to be a curve, the most specific first."""
    if edge := along_edge(study, fit):  # it then has only one flank
        yield edge
    if isinstance(fit, Sheet):
        yield from filter(None, [narrow(study, fit)])
        return
    if fit.curve and (star := spike(study, fit)):
        yield star
    # It is slender: length / σ is large, whether or not the two axes have the same unit.
    if fit.aspect_ratio <= MIN_ASPECT or fit.members.sum() < FEWEST_POINTS:
        yield sign("stubby")
        return
    yield from filter(None, [blob_in_the_square(study, fit), offset_row(study, fit)])
    # It stands above both its flanks, and is not itself the flank of an earlier curve.
    if beside_an_earlier_curve(study, fit):
        yield sign("beside")
    if fit.ridge <= SIGNIFICANT:
        yield sign("no ridge")
    # The model does not plainly prefer clumps.
    if fit.like_clumps:
        yield sign("like clumps")


def beside_an_earlier_curve(study: Study, fit: Estimate) -> bool:
    """Whether most of a fit is within 2(σ₁ + σ₂) of curves that were taken out of the data.

    The model forbids that for the curves that it holds at one time. The radius of the band that is
    taken out is about 4σ.
    """
    assert fit.curve is not None
    earlier, reach = study.settings.background.clearings, MIN_SEPARATION * fit.curve.scatter
    near = tuple(replace(each, radius=each.radius / 2 + reach) for each in earlier)
    return bool(Background(clearings=near).visible(fit.line).mean() < 1 / 2)


def along_edge(study: Study, fit: Estimate) -> Sign | None:
    """Say if the curve lies along an edge of the window, where a survey may pile up points.

    That explanation needs a background that reaches the edge. A route with no points round it also
    lies on the edge of its own bounding box, and is a true curve.
    """
    cloud, leeway = study.cloud, 0.0
    margins = np.full(len(cloud.names), EDGE)
    if isinstance(cloud, PixelCloud):
        margins = np.minimum(EDGE, EDGE_PIXELS / cloud.sides)
        leeway = fit.curve.scatter if fit.curve else 0.0
    for axis, margin in enumerate(margins if len(fit.line) else ()):
        for side in (0, 1):
            if np.abs(fit.line[:, axis] - side).max() < margin + leeway:
                depth = np.abs(cloud.unit[~fit.members, axis] - side)
                just_inside = np.count_nonzero(np.abs(depth - 2 * margin) < margin)
                if just_inside >= margin * study.n:  # half of what uniform points would give
                    return sign("edge")
    return None


def blob_in_the_square(study: Study, fit: Estimate) -> Sign | None:
    """Say if the fit is a blob once the window is stretched to a square.

    In a long bounding box, nearly any band is elongated. That means something only if the axes have
    the same unit, which is in doubt for such a box.
    """
    if study.cloud.has_one_unit or len(study.cloud.names) > 2 or not (fit.curve and fit.scene):
        return None
    scatter = fit.curve.scatter * across_in_unit_square(fit.line, fit.scene.box).mean()
    return flat_box(study) if lines.length_of(fit.line) < MIN_ASPECT * scatter else None


def flat_box(study: Study) -> Sign | None:
    """If the window is the bounding box of the points, describe how oblong it is."""
    window = study.cloud.window
    if window.origin != "bounding box" or window.times or len(window.extent) > 2:
        return None
    width, height = window.extent
    times = float(f"{max(width / height, height / width):.2g}")
    return sign("flat box", times=times, wide=width > height)


def spike(study: Study, fit: Estimate) -> Sign | None:
    """A diffraction spike points at a bright star, and fades with the distance from it."""
    from scipy.ndimage import gaussian_filter, map_coordinates

    cloud = study.cloud
    if not isinstance(cloud, PixelCloud) or cloud.frame is None or cloud.dark or fit.closed:
        return None
    frame, line = cloud.frame, fit.places()
    image = gaussian_filter(np.nan_to_num((frame.image - frame.sky) / frame.noise), 1.0)
    # The star may lie a little beyond an end, where its own light hides the spike.
    low, high = line.min(axis=0) - fit.length / 4, line.max(axis=0) + fit.length / 4
    (left, bottom), (right, top) = low.clip(0).astype(int), high.astype(int) + 1
    around = image[bottom:top, left:right]
    star = np.add(np.unravel_index(around.argmax(), around.shape)[::-1], (left, bottom))
    outwards = line[np.argsort(np.linalg.norm(line - star, axis=1))]
    # A wide trail raises the usual sky, and would seem to fade where it does that most.
    level = gaussian_filter(np.nan_to_num(whole_residual(frame)), 1.0)
    values = map_coordinates(level, (outwards.T[::-1] + 0.5) / frame.binning - 0.5, order=1)
    near, far = (np.median(half) for half in np.array_split(values, 2))
    if around.max() > STAR * near and near > FADING * max(far, 1):
        return sign("spike", x=star[0], y=star[1])
    return None


def offset_row(study: Study, fit: Estimate) -> Sign | None:
    """Say if a line runs along the rows, in an image whose rows have levels of their own.

    The test is that the median differences of neighbouring rows are over twice as scattered as the
    noise would make them. One true line does not change that scatter. Columns are treated alike.
    """
    if not isinstance(cloud := study.cloud, PixelCloud) or fit.width is None:
        return None
    image = cloud.frame.image if cloud.frame else cloud.array
    for noun, drift, rows in zip(
        ("column", "row"), np.ptp(fit.places(), axis=0), (image.T, image), strict=True
    ):
        if drift < 2 * max(1, fit.width):
            steps = np.ma.masked_invalid(np.diff(rows, axis=0))
            levels = np.ma.median(steps, axis=1)
            by_chance = (steps - levels[:, np.newaxis]).std() * math.sqrt(
                math.pi / 2 / rows.shape[1]
            )
            if robust_deviation(levels.filled(np.nan)) > 2 * by_chance:
                return sign("offsets", noun=noun, axis=int(noun == "row"))
    return None


def narrow(study: Study, sheet: Sheet) -> Sign | None:
    """Say if a sheet is too narrow. On a true sheet, neighbours spread in two directions."""
    members = study.cloud.unit[sheet.members]
    members = members[np.lexsort(members.T)][:: len(members) // MOST_MEMBERS + 1]
    breadth = roundness = 0.0
    if len(members) >= FEWEST_NEIGHBOURS:
        neighbours = max(FEWEST_NEIGHBOURS, len(members) // NEIGHBOURHOODS)
        distance, nearest = cKDTree(members).query(members, neighbours)
        radius = distance[:, -1]
        groups = members[nearest[radius <= np.quantile(radius, DENSEST)]]
        centred = groups - groups.mean(axis=1, keepdims=True)
        long, broad, _ = np.linalg.svd(centred, compute_uv=False).T / math.sqrt(groups.shape[1])
        breadth, roundness = np.median(broad), np.median(broad / np.maximum(long, TINY))
    if roundness >= ROUND_ENOUGH and breadth >= BROAD_ENOUGH * sheet.scatter:
        return None
    return sign("narrow", along_a_curve=0 < roundness < ROUND_ENOUGH)
