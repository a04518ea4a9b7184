"""Which rows are points for the model. An image's points are its bright pixels."""

import math

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Ints, Mask
from multiscale_runs.inputs.cloud import Cloud
from multiscale_runs.inputs.frame import whole_residual
from multiscale_runs.inputs.pixels import PixelCloud
from multiscale_runs.inputs.sources import CREST, LONG, Picture, robust_deviation

# Deviations above the sky. One keeps the most of a faint trail, and two leave few pixels of noise.
FAINT, BRIGHT = 1, 2


def in_random_order(cloud: Cloud, chosen: Mask) -> Ints:
    """The numbers of some rows, in an order that depends on their places alone."""
    rows = np.flatnonzero(chosen)
    return np.random.default_rng(0).permutation(rows[np.lexsort(cloud.unit[rows].T)])


def possible_members(study: Study, held: Mask) -> Ints:
    """The rows that may belong to a curve; if they have directions, only those `held` by a run."""
    cloud = study.cloud
    if isinstance(cloud, PixelCloud) and cloud.frame:
        return in_random_order(cloud, _signed(cloud, whole_residual(cloud.frame)) > FAINT)
    return in_random_order(cloud, study.family.traces(study.grid, held))


def independent_points(study: Study, *, masked: bool = False) -> Ints:
    """Rows that each tell something new, in an order such that the first are a good sample.

    `masked` leaves out the stars that `prepare_image` has found.
    """
    cloud = study.cloud
    if not isinstance(cloud, PixelCloud) or (frame := cloud.frame) is None:
        return in_random_order(cloud, np.ones(study.n, dtype=bool))
    values = _signed(cloud, frame.residual if masked else whole_residual(frame))
    rows = in_random_order(cloud, _thinned(cloud, values > BRIGHT))
    rows = rows[: int(len(rows) / _pixels_per_sample(frame.residual))]
    # A pixel's chance of coming early grows with its light, which gives a wide trail a crest.
    return rows[np.argsort(np.arange(1, len(rows) + 1) / values[rows], kind="stable")]


def _thinned(cloud: PixelCloud, chosen: Mask) -> Mask:
    """A small solid patch, such as a star, is one event, and should not outweigh a faint trail.

    So in a box of 5 by 5 of its pixels it keeps as many as a line through that box would have.
    """
    from scipy.ndimage import find_objects, label, maximum_filter, uniform_filter

    x, y = (cloud.unit * cloud.sides).astype(int).T
    picture = np.zeros(cloud.sides.round().astype(int))
    picture[x, y] = chosen
    filled = uniform_filter(picture, CREST)
    patches = label(filled > 1 / 2)[0]
    extents = [
        math.hypot(*(side.stop - side.start for side in box)) for box in find_objects(patches)
    ]
    small = maximum_filter(np.append(False, np.less(extents, LONG))[patches], CREST)
    kept = np.random.default_rng(0).random(len(x)) * filled[x, y] < 1 / CREST
    return np.asarray(chosen & (kept | ~small[x, y]))


def _signed(cloud: PixelCloud, residual: Picture) -> Picture:
    """Each row's deviations from the sky, with those of the curve that is sought above 0."""
    values = residual.ravel()[cloud.rows.index]
    return -values if cloud.dark else values


def _pixels_per_sample(noise: Picture) -> float:
    """If neighbours have the correlation ρ, then (1 + ρ) / (1 − ρ) pixels tell as much as one.

    That holds along each axis. A difference of neighbours has the variance 2σ²(1 − ρ).
    """
    steps = np.array([robust_deviation(np.diff(noise, axis=axis)) for axis in (0, 1)])
    correlations = (1 - (steps / (robust_deviation(noise) or 1)) ** 2 / 2).clip(0, 0.99)
    return float(np.prod((1 + correlations) / (1 - correlations)))
