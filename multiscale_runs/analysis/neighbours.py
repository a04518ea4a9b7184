"""The strips that could continue a given one, whether they are significant or not."""

from itertools import product

import numpy as np
import pandas as pd

from multiscale_runs.basics import Floats
from multiscale_runs.engine import BaseClass, Node


def step_limits(strip_class: BaseClass) -> dict[str, int]:
    """The part of `reach` that is about height and shape. It follows the part about columns."""
    return {name: most for name, most in strip_class.reach.items() if name not in ("leg", "k", "m")}


def steps_between(strip_class: BaseClass, sources: pd.DataFrame, targets: pd.DataFrame) -> Floats:
    """From each source's exit to its target's entry. A row is NaN if their columns do not meet."""
    entries, size = strip_class.entries(targets), len(step_limits(strip_class))
    ways = entries - strip_class.exits(sources).reshape(-1, len(sources), entries.shape[-1])
    steps = np.full((ways.shape[1], size), np.nan)
    for way in ways:
        meets = np.all(way[:, :-size] == 0, axis=1)
        steps[meets] = way[meets, -size:]
    return steps


def steps_from(strip: Node, others: pd.DataFrame, strips: BaseClass, backwards: bool) -> Floats:
    if others.empty:
        return np.empty((0, len(step_limits(strips))))
    pair = strips.table([strip]), others
    return steps_between(strips, *(pair[::-1] if backwards else pair))


def within_reach(strip: Node, strip_class: BaseClass, backwards: bool) -> list[Node]:
    """Candidates in the adjacent columns, one for each combination of allowed steps.

    A step depends on its own field of the other strip, and on the later fields. So the fields can
    be solved for from the last to the first.
    """
    wanted = np.array(list(product(*(range(-m, m + 1) for m in step_limits(strip_class).values()))))
    found = []
    for moved, index in strip_class.adjacent(strip):
        others, fields = strip_class.table([moved] * len(wanted)), index[-wanted.shape[1] :]
        if np.isnan(steps_from(strip, others[:1], strip_class, backwards)).any():
            continue
        for position, field in reversed(list(enumerate(fields))):
            miss = wanted - steps_from(strip, others, strip_class, backwards)
            others[field] += (-1 if backwards else 1) * np.floor(miss[:, position]).astype(int)
        found += [other for other in strip_class.nodes(others) if other in strip_class]
    return found
