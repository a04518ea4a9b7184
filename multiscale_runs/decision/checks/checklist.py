"""Which checks apply. It depends on whether the data are points or pixels, and on the null."""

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
    """What is wrong with the data, whatever the decision."""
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
    """How the data depart from the null, off the bands of earlier curves and of some more.

    A null of turned tiles keeps clumps, stars and blur, but not a sky that changes between tiles.
    """
    background = study.settings.background
    if isinstance(study.cloud, PixelCloud):
        check = whiteness.uneven_sky if background.keeps_clumps else whiteness.not_white
        return check(study, [*background.clearings, *more])
    if background.keeps_clumps or data.split_field(study):  # which is reported as such
        return []
    return homogeneity.inhomogeneity(study, more)


def is_uniform(study: Study) -> bool:
    """Whether nothing speaks against a uniform background.

    A thick curve or a short streak makes the data uneven all by itself. So the curve of the best
    run does not count, if it is plainly better than clumps. An image's has no gain to show that.
    """
    if _no_sign_of_clumps(study):
        return True
    if not study.family.takes_local or study.search.statistic <= SIGNIFICANT:
        return False
    fit = fit_run(study, scenes_of(study.cloud)[:1])
    is_curve = fit.is_ridge and not shape.blob(fit) and not fit.log_bf < SIGNIFICANT
    return is_curve and _no_sign_of_clumps(study, fit.clearing)


def _no_sign_of_clumps(study: Study, *more: Clearing) -> bool:
    if isinstance(study.cloud, PixelCloud):
        return not departures(study, *more)
    return homogeneity.learned_background(study, more)[0] <= 0
