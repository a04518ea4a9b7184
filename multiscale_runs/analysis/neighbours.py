"""The strips that could continue a given one, whether they are significant or not."""

import math
from itertools import product

import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats
from multiscale_runs.engine import BaseClass, Node

PATIENCE = 3  # strips in a row that add nothing, after which an extension gives up
MOST_CHOICES = 1000  # with more continuations than this, as in four dimensions, none is tried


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


def extended(run: list[Node], study: Study) -> list[Node]:
    """Drop a run's weak ends, and carry it on over gaps that the strips beyond make up for.

    A strip is weak if one chance continuation in 20 may be as good, and it is well below the
    run's mean. Each step on takes the best continuation, and pays at least as much for that choice.
    """
    search = study.class_of(run)
    strip_class, evidence = search.strip_class, search.significance.evidence
    if strip_class.choices > MOST_CHOICES:
        return run
    own = evidence(strip_class.table(run).merge(search.strips))
    by_chance = math.log(strip_class.choices)  # the evidence in the best of so many strips
    # Against its flanks no strip has much evidence, so there the weak ones differ less.
    share = 1 / 3 if study.settings.background.keeps_clumps else 2 / 3
    weak = min(by_chance + math.log(20), share * own.mean())
    run = run[best_stretch(own - weak)]
    # The run's strips were chosen for their luck, so those beyond may be far weaker.
    price = max(by_chance, min(weak, own.mean() * 0.4), float(np.median(own)) / 3)
    for backwards in (True, False):
        strips, gains = [run[0 if backwards else -1]], [0.0]
        while len(gains) - np.argmax(gains) <= PATIENCE:
            if not (onward := within_reach(strips[-1], strip_class, backwards)):
                break
            table = _counted_nearby(onward, study)
            # Of equally good strips, the one that is nearest to straight on.
            turn = np.abs(steps_from(strips[-1], table, strip_class, backwards)).sum(axis=1)
            best = np.lexsort([turn, -table["count"], -evidence(table)])[0]
            strips.append(onward[best])
            gains.append(gains[-1] + evidence(table)[best] - price)
        added = strips[1 : np.argmax(gains) + 1]
        run = added[::-1] + run if backwards else run + added
    return strip_class.without_repeats(run)


def best_stretch(gains: Floats) -> slice:
    """The consecutive gains with the greatest sum; of one at least.

    >>> best_stretch(np.array([1, -2, 3, -1, 2, -1]))
    slice(2, 5, None)
    """
    totals = np.append(0, gains.cumsum())
    stop = 1 + int(np.argmax(totals[1:] - np.minimum.accumulate(totals[:-1])))
    return slice(int(np.argmin(totals[:stop])), stop)


def _counted_nearby(strips: list[Node], study: Study) -> pd.DataFrame:
    """As `Study.counted`, but it looks only at the points in a box round the strips."""
    strip_class, unit = study.class_of(strips).strip_class, study.cloud.unit
    table = strip_class.table(strips)
    spots, margin = strip_class.locate(table, np.linspace(-0.5, 0.5, 9)), strip_class.thickness
    low, high = spots.min(axis=(0, 1)) - margin, spots.max(axis=(0, 1)) + margin
    grid = study.grid[np.all((unit >= low) & (unit <= high), axis=1)]
    return table.assign(count=[strip_class.count_in(strip, grid) for strip in strips])
