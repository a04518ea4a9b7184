"""`find`: the options of `detect`, chosen for someone who has data and no wish to choose."""

import math
import re
from dataclasses import replace

import numpy as np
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
from multiscale_runs.inputs.options import Options
from multiscale_runs.inputs.window import Region
from multiscale_runs.nulls.null import Effort

# A test gives up once so many null clouds have reached the data, since it can then never reject.
# Uniform clouds are cached for all data of one size, so more of them are worth their cost.
REACHED = {"uniform": 10, "local": 2}


def find(
    data: Points,
    *,
    window: Region | None = None,
    equal_area: bool = False,
    family: str | type[Bands] | None = None,
    level: float = 0.05,
    filaments: int = 1,
    limits: Limits | None = None,
    rng: Seed = 0,
    n_jobs: int = 1,
    progress: bool = True,
) -> Result:
    """Look for a curve of any direction and thickness, open or closed, and choose the null.

    It finds the heaviest run, and looks at the points off it. If they are uniform, the uniform
    null decides. If they are not, or a blob or an edge could explain its rejection, the local
    background decides, at half the level. So one `level` covers all that it tries.

    The options are those of `detect`. `family` is by default "planar", or "space" for data with
    three or more coordinates. The result is that of the test that decided; printed, it says why,
    and gives the call of `detect` that repeats it.

    Examples
    --------
    >>> from multiscale_runs import simulate
    >>> find(simulate.filament(300, "vertical", on_curve=80, rng=0)).verdict
    'curve'
    """
    level = number("level", level, 0, 1, ends="()")
    filaments = whole_number("filaments", filaments, 1)
    if family is None:
        family = _family_for(data)
    options = Options(
        window, family=family, method="heaviest", equal_area=equal_area, limits=limits
    )
    plain = Candidate(Study(*options.for_data(data)))
    if (steps := coarse_steps(plain.study)) is not None:
        options = replace(options, rounding=tuple(steps.tolist()))

    def test(candidate: Candidate, options: Options, level: float, reason: str) -> Finding:
        study = candidate.study
        reached = REACHED[study.settings.background.kind]
        effort = Effort(math.ceil(reached / level) - 1, n_jobs, progress, stop_after=reached)
        null = null_for(study.cloud, study.settings, options, rng)
        finding = examine(candidate, null, effort, level)
        call = options.changed() | {"level": level, "n_resamples": effort.n_resamples}
        call |= {"filaments": filaments} if filaments > 1 else {}
        finding.choice = Choice(reason, call | ({} if rng == 0 else {"rng": rng}))
        return finding

    has_local = plain.study.family.takes_local
    if not (has_local and (doubts := plain.uneven_rest)):
        why = "the points off the best run look uniform" if has_local else "the family has no other"
        finding = test(plain, options, level, f"The uniform null, since {why}.")
        if not (has_local and finding.verdict == "uneven"):
            return conclude(finding, filaments)
        doubts = finding.doubts

    options, cause = replace(options, background="local"), re.split("[:.] ", doubts[0])[0]
    why = f"The local null, since {cause[0].lower()}{cause[1:]}."
    finding = test(Candidate(Study(*options.for_data(data))), options, level / 2, why)
    finding.uneven = True
    return conclude(finding, filaments)


def _family_for(data: Points) -> str:
    if isinstance(data, pd.DataFrame):
        return "space" if len(data.attrs.get("chosen", ())) == data.shape[1] > 2 else "planar"
    return "space" if isinstance(data, np.ndarray) and data[:1].size > 2 else "planar"
