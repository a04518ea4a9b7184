"""`find`: the options of `detect`, chosen for someone who has data and no wish to choose."""

import math
import re
from dataclasses import replace
from functools import partial

import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Seed, number, whole_number
from multiscale_runs.decision.calibration import null_for
from multiscale_runs.decision.candidate import Candidate
from multiscale_runs.decision.detection import conclude, examine
from multiscale_runs.decision.diagnostics import coarse_steps
from multiscale_runs.decision.finding import Choice, Finding
from multiscale_runs.decision.result import Result
from multiscale_runs.engine import Limits
from multiscale_runs.families import Bands
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.frame import SMALLEST, Frame, prepare_image
from multiscale_runs.inputs.options import Options, find_family
from multiscale_runs.inputs.window import Region
from multiscale_runs.nulls.null import Effort

# A test gives up once so many null clouds have reached the data, since it can then never reject.
# Small uniform clouds are cached for all data of their size, so more of them are worth their cost.
REACHED, REACHED_IF_CHEAP, CHEAP = 2, 10, 20_000
THICK, FEW_CLUMPS = 0.028, 45  # a scatter in the unit square, and a length in such deviations


def find(
    data: Points | Frame,
    *,
    window: Region | None = None,
    equal_area: bool = False,
    family: str | type[Bands] | None = None,
    compass: bool = False,
    height: str | int | None = None,
    level: float = 0.05,
    filaments: int = 1,
    limits: Limits | None = None,
    rng: Seed = 0,
    n_jobs: int = 1,
    progress: bool = True,
) -> Result:
    """Look for a curve of any direction and thickness, open or closed, and choose the null.

    It finds the heaviest run, and looks at the points off it. If they are uniform, the uniform
    null decides, at four fifths of the level. If they are not, or a blob or an edge could explain
    its rejection, the local one decides, at half. So one `level` covers all that it tries.

    An image goes through `prepare_image` first, and is searched for bright and for dark curves,
    each at a third of the level.

    The options are those of `detect`. `family` is by default "planar"; "space" for three or more
    coordinates; and "image" for an array of 16 by 16 or more. The result is that of the test that
    decided; printed, it says why, and gives the call of `detect` that repeats it.

    Examples
    --------
    >>> from multiscale_runs import simulate
    >>> find(simulate.filament(300, "vertical", on_curve=80, rng=0)).verdict
    'curve'
    """
    level = number("level", level, 0, 1, ends="()")
    filaments = whole_number("filaments", filaments, 1)
    family = family or (_family_for(data) if height is None else "surface")
    options = Options(
        window,
        family=family,
        method="heaviest",
        equal_area=equal_area,
        compass=compass,
        height=height,
        limits=limits,
    )
    decide = partial(_decide, effort=Effort(1, n_jobs, progress), rng=rng)
    if find_family(family).layout.raster:
        data = data if isinstance(data, Frame) else prepare_image(data)
        third = float(f"{level / 3:.3g}")
        signs = [replace(options, dark=dark) for dark in (False, True)]
        tries = [(Candidate(Study(*each.for_data(data))), each) for each in signs]
        tries.sort(key=lambda each: -each[0].study.search.statistic)
        finding = decide(data, *tries[0], (third, third))
        if finding.verdict != "curve":
            other = decide(data, *tries[1], (third, third))
            finding = other if other.verdict == "curve" else finding
    else:
        plain = Candidate(Study(*options.for_data(data)))
        if (steps := coarse_steps(plain.study)) is not None:
            options = replace(options, rounding=tuple(steps.tolist()))
        finding = decide(data, plain, options, (float(f"{0.8 * level:.3g}"), level / 2))

    assert finding.choice is not None
    finding.choice.options.update({"filaments": filaments} if filaments > 1 else {})
    return conclude(finding, filaments)


def _decide(
    data: Points | Frame,
    plain: Candidate,
    options: Options,
    levels: tuple[float, float],
    effort: Effort,
    rng: Seed,
) -> Finding:
    """By the uniform null at the first of the `levels`, or by the local one at the second."""

    def test(candidate: Candidate, options: Options, level: float, reason: str) -> Finding:
        study = candidate.study
        cheap = study.n <= CHEAP and not study.settings.background.keeps_clumps
        reached = REACHED_IF_CHEAP if cheap else REACHED
        enough = replace(effort, n_resamples=math.ceil(reached / level) - 1, stop_after=reached)
        null = null_for(study.cloud, study.settings, options, rng)
        finding = examine(candidate, null, enough, level)
        call = options.changed() | {"level": level, "n_resamples": enough.n_resamples}
        finding.choice = Choice(reason, call | ({} if rng == 0 else {"rng": rng}))
        return finding

    family, fit = plain.study.family, plain.fit
    doubts = plain.uneven_rest if family.takes_local else []
    if not doubts:
        why = f"the {family.layout.noun}s off the best run fit {family.null_name}"
        why = "the run towers over all that the rest of the image gives" if plain.towers else why
        why = why if family.takes_local else "the family has no other"
        finding = test(plain, options, levels[0], f"The uniform null, since {why}.")
        doubts = finding.doubts
        if not family.layout.raster and fit.scatter > THICK and fit.slenderness < FEW_CLUMPS:
            doubts = [*doubts, "A few large clumps in a row would look like so thick a curve"]
        if not (family.takes_local and finding.decision.reject and doubts):
            return finding

    options, cause = replace(options, background="local"), re.split("[:.] ", doubts[0])[0]
    why = f"The local null, since {cause[0].lower()}{cause[1:]}."
    finding = test(Candidate(Study(*options.for_data(data))), options, levels[1], why)
    finding.uneven = True
    return finding


def _family_for(data: Points | Frame) -> str:
    if isinstance(data, pd.DataFrame):
        return "space" if len(data.attrs.get("chosen", ())) == data.shape[1] > 2 else "planar"
    shape = data.residual.shape if isinstance(data, Frame) else getattr(data, "shape", ())
    if len(shape) >= 2 and min(shape[:2]) >= SMALLEST:
        return "image"
    return "space" if len(shape) == 2 and shape[1] > 2 else "planar"
