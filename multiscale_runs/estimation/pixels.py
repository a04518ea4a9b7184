"""From a first guess in an image to an `Estimate`, by the model of `profiles`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Ints
from multiscale_runs.curves import lines
from multiscale_runs.curves.curve import Curve
from multiscale_runs.estimation.estimate import SPOTS, Estimate, estimate_of, left_to_right
from multiscale_runs.estimation.profiles import Image, Sample, fitted_line
from multiscale_runs.estimation.scene import Scene
from multiscale_runs.inputs.frame import own_values
from multiscale_runs.inputs.pixels import PixelCloud
from multiscale_runs.inputs.sources import robust_deviation
from multiscale_runs.nulls.background import Background, Clearing

HALF_HEIGHT = 1.18  # a normal profile has half its height at √(2 log 2) · σ
BEYOND = 1.8  # a round spot's effective length, 4.1σ, exceeds its width at half height by 1.8σ
CLEARED = 4  # the band that is taken out reaches 4σ, where 1/3000 of the height is left


def fit_pixels(
    study: Study, scene: Scene, guess: Curve, earlier: Sequence[Clearing]
) -> Estimate | None:
    """Fit a line to the image as it was given, outside the bands of `earlier` lines.

    The members are the pixels within 2σ of it. Returns None if there is no line to fit.
    """
    cloud = study.cloud
    assert isinstance(cloud, PixelCloud)
    side = float(cloud.window.extent.max())  # the scene's unit, in pixels
    line, counts = guess.line * side - 0.5, np.array([guess.length * side])
    start = Curve(line, np.array([guess.scatter * side]), counts, guess.corners, guess.closed)
    found = fitted_line(_image(cloud, earlier), start.on_line(line, closed=guess.closed), side)
    if found is None:
        return None
    curve = _without_caps(found.curve, cloud.window.extent)
    curve = replace(
        curve,
        line=(curve.line + 0.5) / side,
        scatters=curve.scatters / side,
        errors=curve.errors / side,
    )
    curve = left_to_right(curve, scene)

    half_pixel = 0.5 / cloud.sides.max()  # of those that are searched, which may be binned
    members, wide = np.zeros(study.n, dtype=bool), curve.blurred(half_pixel)
    members[wide.band(scene.places(cloud.unit))] = True
    along = lines.project(scene.places(cloud.unit[members]), curve.line, np.inf, curve.closed).along
    radius = CLEARED * float(wide.scatters.max())
    clearing = Clearing(scene.unit(lines.evenly(curve.line, SPOTS)), radius, tuple(scene.box))
    fit = estimate_of(curve, scene, members, clearing, along)
    height = -found.height if cloud.dark else found.height
    return replace(
        fit,
        width=curve.scatter * side,
        height=height,
        ridge=found.contrast,
        aspect_ratio=found.curve.aspect_ratio + BEYOND,
        log_bf=found.contrast - found.curve.penalty,
    )


def brightest_part(study: Study, scene: Scene, guess: Curve) -> Curve:
    """The interval of a run's midline whose m pixels have the largest (their sum) / √m.

    The strips of a run may reach far beyond a short streak. The pixels are those it has summed.
    """
    rows = guess.band(places := scene.places(study.cloud.unit))
    along = lines.project(places[rows], guess.line, np.inf).along
    edges = np.linspace(0, guess.length, SPOTS // 5)
    sums, counts = (
        np.append(0, np.histogram(along, edges, weights=weights)[0].cumsum())
        for weights in (np.asarray(study.grid)[rows, 2].astype(float), None)
    )
    pixels = counts - counts[:, np.newaxis]
    scores = (sums - sums[:, np.newaxis]) * (pixels > 0) / np.sqrt(pixels.clip(1))
    start, stop = np.unravel_index(scores.argmax(), scores.shape)
    return guess.part(*edges[[start, stop]].tolist()) if scores.max() > 0 else guess


def _without_caps(curve: Curve, extent: Floats) -> Curve:
    """Move each end from where the line has half its height, to the centre of its round cap.

    An end at the image's border has no cap, and stays on that border.
    """
    if curve.closed:
        return curve
    along = np.linspace(0, curve.length, SPOTS)
    places, widths = lines.places_at(curve.line, along), curve.scatter_at(along)
    inside = np.minimum(places + 0.5, extent - 0.5 - places).min(axis=1)
    caps = np.minimum(HALF_HEIGHT * widths * (inside > 1), curve.length / 4)[[0, -1]]
    kept = along[(inside >= 0) & (along >= caps[0]) & (along <= curve.length - caps[1])]
    part = curve.part(kept[0], kept[-1]) if len(kept) > 1 else curve
    return replace(part, errors=np.interp(part.arc_lengths, curve.arc_lengths, curve.errors))


def _image(cloud: PixelCloud, earlier: Sequence[Clearing]) -> Image:
    """The pixels at full resolution, negated if the line is dark."""
    sign = -1 if cloud.dark else 1
    if cloud.frame:
        values, noise, saturated = own_values(cloud.frame)
    else:
        values = (sign * (cloud.array - np.nanmedian(cloud.array))).astype(np.float32)
        deviation = robust_deviation(np.diff(values)) / np.sqrt(2) or np.nanstd(values)
        noise = np.broadcast_to(deviation, values.shape)
        saturated = np.zeros(values.shape, np.int8)
    stars = cloud.frame.sources if cloud.frame else np.zeros(values.shape, dtype=bool)
    # A branch is seen from 3σ of the line that it leaves.
    taken = Background(clearings=tuple(replace(c, radius=0.75 * c.radius) for c in earlier))

    def sample(pixels: Ints) -> Sample:
        x, y = pixels.clip(0, np.subtract(values.shape[::-1], 1)).T
        known = (x == pixels[:, 0]) & (y == pixels[:, 1]) & (saturated[y, x] != -sign)
        known &= taken.visible((pixels + 0.5) / cloud.window.extent)
        own = np.where(known, sign * values[y, x].astype(float), np.nan)
        return Sample(own, noise[y, x].astype(float), saturated[y, x] == sign, stars[y, x])

    return sample
