"""Which rows are points for the model. An image's points are its bright pixels."""

import math

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Ints, Mask
from multiscale_runs.inputs.cloud import Cloud
from multiscale_runs.inputs.frame import narrow_residual
from multiscale_runs.inputs.pixels import PixelCloud
from multiscale_runs.inputs.sources import CREST, LONG, Picture, robust_deviation

BRIGHT = 2  # a bright pixel is this many standard deviations above the sky, which few in noise are


def in_random_order(cloud: Cloud, chosen: Mask) -> Ints:
    """The numbers of the `chosen` rows, shuffled in a way that does not depend on their order."""
    rows = np.flatnonzero(chosen)
    return np.random.default_rng(0).permutation(rows[np.lexsort(cloud.unit[rows].T)])


def possible_members(study: Study, held: Mask) -> Ints:
    """The rows that may belong to a curve; if they have directions, only those `held` by a run."""
    return in_random_order(study.cloud, study.family.traces(held))


def independent_points(study: Study) -> Ints:
    """Rows that can be taken as independent points, ordered so that any first few are a sample.

    For points these are all the rows. For an image they are a thinned set of its bright pixels.
    """
    cloud = study.cloud
    if not isinstance(cloud, PixelCloud) or (frame := cloud.frame) is None:
        return in_random_order(cloud, np.ones(study.n, dtype=bool))
    residual = narrow_residual(frame)
    values = residual.ravel()[cloud.numbers] * (-1 if cloud.dark else 1)
    rows = in_random_order(cloud, _thinned(cloud, values > BRIGHT))
    rows = rows[: int(len(rows) / _pixels_per_sample(residual))]
    # Brighter pixels tend to come earlier. So a sample is densest along the crest of a wide trail.
    return rows[np.argsort(np.arange(1, len(rows) + 1) / values[rows], kind="stable")]


def _thinned(cloud: PixelCloud, chosen: Mask) -> Mask:
    """Thin the `chosen` pixels where they form a small solid patch, such as a star.

    Such a patch is one event, and should not outweigh a faint trail. So a box of 5 by 5 of its
    pixels keeps about 5, which is as many as a line through that box would have.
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


def _pixels_per_sample(noise: Picture) -> float:
    """The number of correlated pixels that hold as much information as one independent pixel.

    If neighbours along an axis have the correlation ρ, that axis gives the factor (1 + ρ) / (1 −
    ρ). We estimate ρ from the differences of neighbours, whose variance is 2σ²(1 − ρ).
    """
    steps = np.array([robust_deviation(np.diff(noise, axis=axis)) for axis in (0, 1)])
    correlations = (1 - (steps / (robust_deviation(noise) or 1)) ** 2 / 2).clip(0, 0.99)
    return float(np.prod((1 + correlations) / (1 - correlations)))
