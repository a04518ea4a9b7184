"""On the sphere, a curve does not end at the seam or at a pole of the usual map."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.analysis.study import Study
from multiscale_runs.decision.fitting.curve import Curve, fit_along
from multiscale_runs.families import FAMILIES
from multiscale_runs.inputs.backgrounds import make_background
from multiscale_runs.inputs.sphere import centred, goes_round
from multiscale_runs.nulls.background import Clearing

NEAR = 0.06  # a curve that comes so near to the map's border, in the unit square, may cross it
# On the first map, its band is half as wide again as the distance that holds 95% of its members.
WIDER, MOST_MEMBERS = 1.5, 0.95


def across_the_seam(study: Study, curve: Curve) -> Curve:
    """Fit it again on a map about its place nearest to the border, if that holds more of it."""
    cloud = study.cloud
    if not goes_round(cloud) or curve.mixture is None or study.family.layout.marks:
        return curve
    margins = np.minimum(curve.line, 1 - curve.line).min(axis=1)
    if margins.min() > NEAR:
        return curve

    longitude, latitude = curve.places()[margins.argmin()].tolist()
    mapped = centred(cloud, (longitude, latitude))
    window = mapped.window
    background = make_background("uniform", window, mapped.names, mapped.unit)
    settings = replace(study.settings, family=FAMILIES["planar"], background=background)
    guide = window.to_unit(window.unwrap(curve.places()))
    other = fit_along(Study(mapped, settings), guide, curve.mixture.thickness, curve.members)
    if other.members.sum() <= curve.members.sum():
        return curve
    line = cloud.window.to_unit(
        cloud.window.unwrap(replace(other, line=other.clearing.line).places())
    )
    off = cKDTree(line).query(cloud.unit[other.members])[0]
    return replace(other, clearing=Clearing(line, WIDER * float(np.quantile(off, MOST_MEMBERS))))
