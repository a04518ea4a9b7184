"""§6 at finite n: a proven upper bound on the chance of a long run in a uniform cloud."""

import math
import sys

from multiscale_runs.engine import StripClass
from multiscale_runs.engine.significance import binomial_tail
from multiscale_runs.nulls.settings import Settings


def pvalue_bound(length: int, settings: Settings, *, bounding_box: bool = False) -> float | None:
    """Bound P(L ≥ `length`) by the number of such paths times the chance that one is significant.

    The strips of a path are disjoint, and multinomial counts are negatively associated. So all of
    them are significant with probability at most q^length, where q is that of a single strip.
    """
    classes = [strips for strips in settings.classes if type(strips) is StripClass]
    if not classes:  # the paths of other strips are not counted here
        return None
    if length == 0:
        return 1.0
    area = classes[0].area
    q = binomial_tail(settings.n, area, settings.count_threshold)
    if settings.count_threshold >= settings.n or length > 2**settings.depth:
        return 0.0
    q = max(q, sys.float_info.min)  # where q underflows, a larger q keeps the bound true

    log_chance = length * math.log(q)
    if bounding_box:
        # The box is pinned by up to four points, each of which may help one strip of the path.
        helped = binomial_tail(settings.n, area, settings.count_threshold - 1)
        log_chance += 4 * math.log(max(helped, q) / q)

    total = 0.0
    for strips in classes:
        starts = (strips.columns - length + 1) * strips.heights * strips.slopes
        if starts > 0:
            log_paths = math.log(starts) + (length - 1) * math.log(9 * min(9, strips.slopes))
            total += math.exp(min(0.0, log_paths + log_chance))
    return min(1.0, max(total, sys.float_info.min))
