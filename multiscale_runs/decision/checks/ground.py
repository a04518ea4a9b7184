"""Is the rest of the data, off the curve, as the null says?"""

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.decision.checks import evenness, whiteness
from multiscale_runs.decision.checks.shape import STUBBY
from multiscale_runs.decision.checks.sign import Sign, sign
from multiscale_runs.decision.fitting.curve import Curve, fit_curve
from multiscale_runs.decision.further import without_filament
from multiscale_runs.nulls.background import Clearing
from multiscale_runs.nulls.density import cell_centres

MORE_CURVES = 3  # that may be set aside before the rest is called uneven
MOST_HIDDEN = 0.15  # of the window: the area of about three clumps of a twentieth of its side
# No chain of clumps is this long, this evenly filled and this strong.
PLAINLY_SLENDER, PLAINLY_FILLED, PLAIN_GAIN = 4 * STUBBY, 0.8, 20.0


def unevenness(study: Study, *curves: Clearing, clumps: bool = True) -> list[Sign]:
    """Off these curves, and any earlier ones. Only a rejection calls for a look at `clumps`."""
    every = [*study.settings.background.clearings, *curves]
    if study.family.layout.raster:
        return whiteness.not_white(study, every)
    return evenness.not_even(study, every, clumps=clumps)


def uneven_rest(study: Study, curve: Curve) -> list[Sign]:
    """A strong curve makes a cloud uneven, and so do more of them. Those are no cause for doubt."""
    for _ in range(MORE_CURVES):
        found = unevenness(study, *curve.bands)
        rest = without_filament(study, curve.clearing) if found and _plain(curve) else None
        if rest is None or not _plain(curve := fit_curve(rest)):
            return found
        study = rest
    return unevenness(study, *curve.bands)


def hidden_ground(study: Study, curve: Curve) -> list[Sign]:
    """An even rest says little if the curve's band is wide enough to hold all the clumps there are.

    That does not matter for a curve that is too slender to consist of a few.
    """
    if len(study.cloud.names) > 2 or curve.slenderness > PLAINLY_SLENDER:
        return []
    covered = np.any([band.covers(cell_centres(32)) for band in curve.bands], axis=0).mean()
    return [sign("wide band")] if covered > MOST_HIDDEN and not study.family.layout.raster else []


def _plain(curve: Curve) -> bool:
    strong = curve.gains.sum() > PLAIN_GAIN and curve.slenderness > PLAINLY_SLENDER
    return bool(strong and (curve.gains > 0).mean() > PLAINLY_FILLED)
