"""The strips that could continue a given one, whether they are significant or not.

Every family states continuation in the same way. A strip hands a run on at its *exit*, and the
next takes it up at its *entry*. Both are rows of whole numbers: first the place, such as the border
between two columns, and then the height, the slope and so on. The places must be the same. The
differences in the rest are the *steps*, the paper's u and v, and each has a limit.
"""

from itertools import product

import numpy as np
import pandas as pd

from multiscale_runs.basics import Floats
from multiscale_runs.engine import BaseClass, Node

PLACE = ("leg", "k", "m")  # the names in a class's `reach` that are no steps


def step_limits(strip_class: BaseClass) -> dict[str, int]:
    """The largest size of each step. In the paper's test that is 4 for u, and 4 for v."""
    return {name: most for name, most in strip_class.reach.items() if name not in PLACE}


def steps_between(strip_class: BaseClass, sources: pd.DataFrame, targets: pd.DataFrame) -> Floats:
    """A row of steps for each pair; NaN if their places differ. Either table may have one row."""
    entries, kinds = strip_class.entries(targets), len(step_limits(strip_class))
    # A strip may have several ways out: straight on, and round a corner.
    ways_out = strip_class.exits(sources).reshape(-1, len(sources), entries.shape[-1])
    differences = entries - ways_out
    steps = np.full((differences.shape[1], kinds), np.nan)
    for difference in differences:
        in_place, in_the_rest = difference[:, :-kinds], difference[:, -kinds:]
        meet = np.all(in_place == 0, axis=1)
        steps[meet] = in_the_rest[meet]
    return steps


def steps_from(strip: Node, others: pd.DataFrame, strips: BaseClass, backwards: bool) -> Floats:
    """The steps from one strip to each of `others`; or `backwards`, from each of those to it."""
    if others.empty:
        return np.empty((0, len(step_limits(strips))))
    own = strips.table([strip])
    return steps_between(strips, others, own) if backwards else steps_between(strips, own, others)


def within_reach(strip: Node, strip_class: BaseClass, backwards: bool) -> list[Node]:
    """The strips of the adjacent columns that lie at each allowed combination of steps.

    Start with copies of the strip, moved by a column, and change each until its steps are right.
    In the paper's test, v depends on a copy's slope alone, and u on its slope and its height. So
    the slope is set first, and then the height. All families have their fields in such an order.
    """
    limits = step_limits(strip_class)
    wanted = np.array(list(product(*(range(-most, most + 1) for most in limits.values()))))
    sign = -1 if backwards else 1  # of the change in a step, when its field rises
    found = []
    for moved, index in strip_class.adjacent(strip):
        copies, fields = strip_class.table([moved] * len(wanted)), index[-len(limits) :]
        if np.isnan(steps_from(strip, copies[:1], strip_class, backwards)).any():
            continue  # this column is on the other side
        for step, field in reversed(list(enumerate(fields))):
            missing = wanted - steps_from(strip, copies, strip_class, backwards)
            copies[field] += sign * np.floor(missing[:, step]).astype(int)
        found += [other for other in strip_class.nodes(copies) if other in strip_class]
    return found
