"""Remove a filament that was found, so that the remaining points can be tested for another."""

import math
from dataclasses import replace

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.nulls.background import Clearing

TRIAL_POINTS = 50_000  # the number of null points that measure the fraction outside the bands
LEAST_LEFT = 0.1  # below this fraction, null clouds would need over ten times the points that stay


def without_filament(study: Study, *more: Clearing, turn_holes: bool = False) -> Study | None:
    """The study of the points outside some `more` bands, or None if too few are left.

    Its null clouds are drawn over the whole window, as dense as the points that are left, and then
    lose the same bands. So neither the filament nor the hole that it leaves affects the next
    p-value.

    The local null makes its clouds by turning tiles of the data. It leaves a point in place if the
    turn would move it into a band. With many bands that holds for most points, so the other curves
    would survive in the null clouds. With `turn_holes`, the bands are turned with the tiles
    instead.
    """
    cloud, settings = study.cloud, study.settings
    clearings = (*settings.background.clearings, *more)
    background = replace(settings.background, clearings=clearings)
    kept = background.visible(cloud.unit)
    if kept.sum() < 2:
        return None
    background = background.refitted(cloud.unit[kept])

    if turn_holes and (background := background.turning_holes()).turns_holes:
        return Study(cloud.part(kept), replace(settings, background=background))

    rng, draws = np.random.default_rng(0), range(math.ceil(TRIAL_POINTS / settings.n))
    trials = np.vstack([settings.family.draw(settings.n, background.draw, rng)[0] for _ in draws])
    fraction = background.visible(trials).mean()
    if fraction < LEAST_LEFT:
        return None
    n = round(kept.sum() / fraction)
    if background.catalogue is not None:
        n = min(n, len(background.catalogue))
    return Study(cloud.part(kept), replace(settings, n=n, background=background))
