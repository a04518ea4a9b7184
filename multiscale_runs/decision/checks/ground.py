"""Is the rest of the data, off the curve, as the null says?"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import TINY
from multiscale_runs.decision.checks.evenness import FEWEST_CELLS, overdispersion
from multiscale_runs.decision.checks.shape import STUBBY
from multiscale_runs.decision.checks.sign import Sign, sign
from multiscale_runs.decision.fitting.curve import Curve, fit_curve
from multiscale_runs.decision.fitting.lines import project
from multiscale_runs.decision.fitting.scene import scene_of
from multiscale_runs.decision.fitting.support import CORE
from multiscale_runs.decision.further import without_filament
from multiscale_runs.nulls.background import Clearing
from multiscale_runs.nulls.density import cell_centres

Unevenness: TypeAlias = Callable[[Study, list[Clearing], bool], list[Sign]]  # see `Checklist`

MORE_CURVES = 3  # that may be set aside before the rest is called uneven
MOST_HIDDEN = 0.15  # of the window: the area of about three clumps of a twentieth of its side
CELLS = 32  # on each side, to measure that by
# No chain of clumps in tests/clumpy.py is this long, this evenly filled and this strong.
PLAINLY_SLENDER, PLAINLY_FILLED, PLAIN_GAIN = 4 * STUBBY, 0.8, 20.0


def bands_in(study: Study, *more: Clearing) -> list[Clearing]:
    """Those of the curves that were found earlier, and some more."""
    return [*study.settings.background.clearings, *more]


def uneven_rest(study: Study, curve: Curve, unevenness: Unevenness) -> list[Sign]:
    """A strong curve makes a cloud uneven, and so do more of them. Those are no cause for doubt."""
    for _ in range(MORE_CURVES):
        found = unevenness(study, bands_in(study, *curve.bands), True)
        rest = without_filament(study, curve.clearing) if found and _plain(curve) else None
        if rest is None or not _plain(curve := fit_curve(rest)):
            return found
        study = rest
    return unevenness(study, bands_in(study, *curve.bands), True)


def hidden_ground(study: Study, curve: Curve) -> list[Sign]:
    """An even rest says little if the curve's band is wide enough to hold all the clumps there are.

    So look into such a band as well, however slender the curve: a fit can wind through every clump.
    """
    if len(study.cloud.names) > 2:
        return []
    covered = np.any([band.covers(cell_centres(CELLS)) for band in curve.bands], axis=0).mean()
    return [sign("wide band")] if covered > MOST_HIDDEN and _lumpy(study, curve) else []


def _lumpy(study: Study, curve: Curve) -> bool:
    """Whether the points come in clumps along the line. A curve spreads them evenly.

    A round clump that fills the band is as long as it is wide, which sets the size of a stretch.
    """
    if (fit := curve.mixture) is None or curve.window is not study.cloud.window:
        return True  # there is no line on this map to clear the band
    scene, core = scene_of(study, curve.members), CORE * fit.scatter
    stretches = max(FEWEST_CELLS, round(fit.length / core))
    seen = project(scene.points[scene.near(fit.line, core)], fit.line)
    counts = np.histogram(seen.along[seen.off < core], stretches, (0, fit.length))[0]
    observed = scene.observed_share(fit.line, core, stretches)
    expected = observed * counts.sum() / max(observed.sum(), TINY)
    return overdispersion(counts.astype(float), expected) is not None


def _plain(curve: Curve) -> bool:
    """Whether it is beyond doubt a curve, by its shape alone."""
    strong = curve.gains.sum() > PLAIN_GAIN and curve.slenderness > PLAINLY_SLENDER
    return bool(strong and (curve.gains > 0).mean() > PLAINLY_FILLED)
