"""Further filaments: what is left to test once one is found."""

import math
from dataclasses import replace

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.nulls.background import Clearing

TRIAL_POINTS = 50_000  # of the background, to measure the share that is left
LEAST_LEFT = 0.1  # of it. With less, null clouds would be drawn ten times as large as the data.


def without_filament(study: Study, *more: Clearing, turn_holes: bool = False) -> Study | None:
    """The analysis of the points outside a band round the curve; None if few or none are left.

    Its null clouds are drawn over the whole window, as dense as the points that are left, and
    lose the same band. So neither the filament nor the hole that it leaves sways the next p-value.

    A local null leaves the points in place that would be turned into a band. With many bands that
    is most of them, and the other curves stay whole. With `turn_holes` it turns the bands too.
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
