"""A curve that reaches the seam or a pole of the sphere's usual map is followed on another."""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.analysis.study import Study
from multiscale_runs.decision.curve import Curve, fit_curve
from multiscale_runs.families import FAMILIES
from multiscale_runs.inputs.backgrounds import make_background
from multiscale_runs.inputs.sphere import centred, goes_round
from multiscale_runs.methods import METHODS
from multiscale_runs.nulls.background import Clearing

SEAM, POLE = 0.06, 0.03  # how near a curve has to come, in the unit square


def across_the_seam(study: Study, curve: Curve) -> Curve:
    """The same curve with more of its points, if a map about that place shows more."""
    cloud, settings = study.cloud, study.settings
    if not (goes_round(cloud) and curve.members.any()) or study.family.layout.marks:
        return curve
    sine = np.abs(np.sin(np.radians(cloud.window.from_unit(curve.line)[:, 1])))
    to_pole = (1 - sine) / np.ptp(np.sin(np.radians(cloud.window.bounds[2:])))
    gaps = np.minimum((0.5 - np.abs(curve.line[:, 0] - 0.5)) / SEAM, to_pole / POLE)
    if gaps.min() > 1:
        return curve

    longitude, latitude = curve.places()[gaps.argmin()].tolist()
    mapped = centred(cloud, (longitude, latitude))
    kind = "local" if settings.background.keeps_clumps else "uniform"
    background = make_background(kind, mapped.window, mapped.names, mapped.unit)
    choices = {"family": FAMILIES["planar"], "method": METHODS["heaviest"], "shift": 0}
    other = fit_curve(Study(mapped, replace(settings, background=background, **choices)))  # type: ignore[arg-type]
    if other.members.sum() <= curve.members.sum() or other.members[curve.members].mean() < 0.5:
        return curve
    line = replace(other, line=other.clearing.line).places()
    line = cloud.window.to_unit(cloud.window.unwrap(line))
    off = cKDTree(line).query(cloud.unit[other.members])[0]
    return replace(other, clearing=Clearing(line, 1.5 * float(np.quantile(off, 0.95))))
