"""Which checks apply. It depends on whether the data are points or pixels, and on the null."""

import math

from multiscale_runs.analysis.study import Study
from multiscale_runs.curves.constants import SIGNIFICANT
from multiscale_runs.decision.checks import data, homogeneity, shape, whiteness
from multiscale_runs.decision.checks.sign import Sign, sign
from multiscale_runs.decision.fitting.runs import fit_run
from multiscale_runs.decision.fitting.scene import scenes_of
from multiscale_runs.inputs.pixels import PixelCloud
from multiscale_runs.nulls.background import Clearing
from multiscale_runs.nulls.null import Null


def faults(study: Study, null: Null) -> list[Sign]:
    """The faults of the data, which are reported whatever the decision."""
    text = study.family.caution(study.grid, study.cloud.marks)
    found = [sign("family", text=text) if text else None]
    if not isinstance(study.cloud, PixelCloud):
        steps = None if null.rounding else data.coarse_steps(study)
        found += [
            data.split_field(study),
            data.outside_background(study),
            None if study.settings.background.keeps_clumps else data.repeats(study),
            None if steps is None else sign("rounded", steps=steps),
        ]
    return [each for each in found if each]


def departures(study: Study, *more: Clearing) -> list[Sign]:
    """The significant departures from the null, outside the earlier curves' bands and `more`.

    The local null, which turns tiles of the data, allows for clumps, stars and blur. It does not
    allow for a sky that changes between tiles.
    """
    background = study.settings.background
    if isinstance(study.cloud, PixelCloud):
        check = whiteness.uneven_sky if background.keeps_clumps else whiteness.not_white
        return check(study, [*background.clearings, *more])
    if background.keeps_clumps or data.split_field(study):  # which is reported as such
        return []
    return homogeneity.inhomogeneity(study, more)


def is_uniform(study: Study) -> bool:
    """Say whether `find` may test these data against a uniform background.

    It may if the learned background has no higher likelihood than the uniform one. For an image, it
    may if the noise is white.

    A thick curve or a short streak can make the data non-uniform all by itself. So if the search's
    statistic is above log 20, the best run is fitted. If that gives a ridge that is no blob and has
    a log Bayes factor of at least log 20, the question is asked again without its band. A run in an
    image has no Bayes factor, and needs only the shape.
    """
    if _no_sign_of_clumps(study):
        return True
    if not study.family.takes_local or study.search.statistic <= SIGNIFICANT:
        return False
    fit = fit_run(study, scenes_of(study.cloud)[:1])
    beats_clumps = math.isnan(fit.log_bf) or fit.log_bf >= SIGNIFICANT
    is_curve = fit.is_ridge and not shape.blob(fit) and beats_clumps
    return is_curve and _no_sign_of_clumps(study, fit.clearing)


def _no_sign_of_clumps(study: Study, *more: Clearing) -> bool:
    if isinstance(study.cloud, PixelCloud):
        return not departures(study, *more)
    return homogeneity.learned_background(study, more)[0] <= 0
