"""§7.2: the curve of a run. The run is the first guess, for the model of points or of pixels."""

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Mask
from multiscale_runs.curves import lines
from multiscale_runs.curves.constants import FEWEST_POINTS, MIN_SCATTER
from multiscale_runs.curves.initial import InitialCurve
from multiscale_runs.curves.pattern import Pattern
from multiscale_runs.curves.search import Search
from multiscale_runs.engine import ClassSearch
from multiscale_runs.estimation.estimate import SPOTS, VERTICES, Estimate, estimates, weighed
from multiscale_runs.estimation.pixels import brightest_part, fit_pixels
from multiscale_runs.estimation.points import possible_members
from multiscale_runs.estimation.scene import Scene, fraction_outside
from multiscale_runs.nulls.background import Clearing

SPOTS_IN_STRIP = 9  # the least number of places per strip at which a run's midline is sampled
MOST_HELD = 2000  # the points are subsampled until the run holds at most about this many
MOST_POINTS = 15_000  # of that sample, the fit uses at most this many, the nearest to the run


def fit_run(study: Study, scenes: list[Scene]) -> Estimate:
    """Fit the curve of the winning run. If that fails, the run is all that is known."""
    unit, nobody = study.cloud.unit, np.zeros(study.n, dtype=bool)
    if not study.search.run:
        return Estimate(study.cloud.window, unit[:0], unit[:0, 0], nobody, Clearing(unit[:0], 0))
    search = study.class_at(None)
    guide, thickness = _guide(search), search.strip_class.thickness
    run_band = Clearing(lines.evenly(guide, SPOTS), thickness / 2)
    if study.family.layout.raster:
        guess = brightest_part(study, scenes[0], _initial_curve(search, scenes[0]).curve)
        fit = fit_pixels(study, scenes[0], guess, study.settings.background.clearings)
    else:
        fit = _fit_points(study, scenes, run_band)
    if fit is None or fit.scene is None:
        error = np.full(VERTICES, thickness / 2)
        return Estimate(study.cloud.window, lines.evenly(guide, VERTICES), error, nobody, run_band)
    radius = max(fit.clearing.radius, _thickness(search, fit.scene) / 2)
    return replace(fit, clearing=replace(fit.clearing, radius=radius))


def _fit_points(study: Study, scenes: list[Scene], run_band: Clearing) -> Estimate | None:
    """Fit the model of `curves`, in the scene that gives it the highest score."""
    search, held, trials = study.class_at(None), study.held_by(study.search.run), {}
    for scene in scenes:
        if len(pattern := _pattern(study, scene, run_band, held)) >= FEWEST_POINTS:
            initial = _initial_curve(search, scene)
            if len(rows := initial.curve.band(pattern.points)):
                initial = initial._replace(rows=rows)
            trials[scene] = Search(pattern).best_from(initial)
    scene = max(trials, key=lambda each: trials[each].model.score, default=scenes[0])
    if scene not in trials or not (trial := trials[scene]).curves:
        return None
    fit = estimates(study, scene, trial.curves, held)[0]
    judged = weighed(fit, trial.model, trial.curves[0])
    # Points that were chosen by their directions are not independent, and get no Bayes factor.
    return replace(fit, ridge=judged.ridge) if study.family.layout.marks else judged


def _initial_curve(search: ClassSearch, scene: Scene) -> InitialCurve:
    """The midline of a class's run, with σ = thickness / √12 as for points that fill a strip."""
    scatter = max(_thickness(search, scene) / math.sqrt(12), MIN_SCATTER)
    return InitialCurve(scene.places(_guide(search)), scatter, np.zeros(1, dtype=int))


def _guide(search: ClassSearch) -> Floats:
    """The run's midline in the unit square, without the ragged joints between its strips."""
    strips, spots = search.strip_class, max(SPOTS_IN_STRIP, VERTICES // len(search.course))
    inner = strips.locate(strips.table(search.course), np.linspace(-0.5, 0.5, spots))
    return np.vstack([inner[0, :1], *inner[:, 1:-1], inner[-1, -1:]])


def _thickness(search: ClassSearch, scene: Scene) -> float:
    """The mean thickness of the run's strips in the scene, but at most half of the window."""
    strips = search.strip_class
    borders = strips.locate(strips.table(search.course), [0, 0], [-0.5, 0.5]) * scene.box
    return min(0.5, float(lines.norms(np.diff(borders, axis=1)).mean()))


def _pattern(study: Study, scene: Scene, run_band: Clearing, held: Mask) -> Pattern:
    """The points to which the run's curve is fitted: a sample, in a corridor round the run."""
    rows = possible_members(study, held)
    rows = rows[:: int(held[rows].sum()) // MOST_HELD + 1]
    if len(rows) <= MOST_POINTS:
        observed = fraction_outside(study, study.settings.background.clearings)
        return scene.pattern(study, rows, observed=observed)
    apart = cKDTree(run_band.line[::10] * scene.box).query(study.cloud.unit[rows] * scene.box)[0]
    radius = np.partition(apart, MOST_POINTS)[MOST_POINTS]
    corridor = Clearing(run_band.line[::10], radius, tuple(scene.box))
    observed = max(1 - fraction_outside(study, (corridor,)), MOST_POINTS / study.n / 10)
    return scene.pattern(study, rows[apart <= radius], observed=observed)
