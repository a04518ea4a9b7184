"""The test of homogeneity: do the points off the curves follow the null density K₀?

The background q that the floor `curves` learns is a true density. So the likelihood ratio

    exp(H) = ∏ᵢ q(xᵢ) / K₀(xᵢ)

is an e-value: under the null, P(H > h) ≤ exp(−h). The test rejects if H > log 20. The departure is
then described as a void, a gradient or clumps.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats
from multiscale_runs.curves.background import Background
from multiscale_runs.curves.constants import FEWEST_POINTS, SIGNIFICANT
from multiscale_runs.curves.pattern import Pattern
from multiscale_runs.curves.score import Model
from multiscale_runs.estimation.points import in_random_order
from multiscale_runs.estimation.scene import Scene, fraction_outside
from multiscale_runs.estimation.sign import Sign, sign
from multiscale_runs.nulls.background import Clearing

MOST_POINTS = 20_000  # a departure that this many points do not show is too slight to make a run

# These constants only choose the words for a departure that the test has found.
BROAD = 1 / 4  # a bandwidth of at least this fraction of the window describes a gradient
OUTLINE = 1 / 16  # a bandwidth above this may describe just the outline of a void
EMPTY = 12  # a void is an empty square that expects 12 points, which has the probability e⁻¹²
NOTABLE_FRACTION = 0.02  # voids are reported if they cover more than this fraction of the window
TRIALS = 2000  # the number of random squares that measure that fraction


def inhomogeneity(study: Study, more: tuple[Clearing, ...]) -> list[Sign]:
    """Test the points outside some `more` bands. If H is significant, describe the departure.

    The description is by its voids and its typical bandwidth. That is the geometric mean of the
    kernels' bandwidths, with their learned weights.
    """
    cloud, earlier = study.cloud, study.settings.background.clearings
    outside = replace(study.settings.background, clearings=more).visible(cloud.unit)
    if len(rows := in_random_order(cloud, outside)[:MOST_POINTS]) < FEWEST_POINTS:
        return []
    # The strips are laid out in the unit square, so that is where homogeneity matters.
    square = Scene(cloud.window, np.ones(len(cloud.names)))
    fraction = fraction_outside(study, (*earlier, *more))
    model = Model(Background(square.pattern(study, rows, observed=fraction)), {})
    if model.score <= SIGNIFICANT:
        return []
    learned = model.background
    weights = learned.predict(np.zeros(len(model.pattern)), fraction=0).weights
    size = float(np.exp(np.average(np.log(learned.sizes), weights=weights)))
    if (empty := _empty_fraction(study, model.pattern)) > NOTABLE_FRACTION:
        void = [sign("void", empty=empty)]
        return void if size > OUTLINE else [*void, sign("clumps", side=round(1 / size))]
    return [sign("gradient")] if size >= BROAD else [sign("clumps", side=round(1 / size))]


def _empty_fraction(study: Study, pattern: Pattern) -> float:
    """The fraction of the window that is void. It is 0 if the user described what was observed."""
    background, dimensions = study.settings.background, len(pattern.box)
    if study.cloud.window.origin == "given" or background.density:
        return 0.0
    places: Floats = np.random.default_rng(0).random((TRIALS, dimensions))
    half_side = (EMPTY / len(pattern)) ** (1 / dimensions) / 2
    places = places[background.visible(places)].clip(half_side, 1 - half_side)
    apart = cKDTree(study.cloud.unit).query(places, p=np.inf, distance_upper_bound=half_side)[0]
    return float(np.isinf(apart).sum() / TRIALS)
