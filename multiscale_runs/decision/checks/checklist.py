"""Which checks apply. It depends on whether the data are points or pixels, and on the null."""

from multiscale_runs.analysis.study import Study
from multiscale_runs.decision.checks import data, homogeneity, whiteness
from multiscale_runs.estimation.sign import Sign, sign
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
