"""Make a failing case small."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from multiscale_runs.analysis.analysis import study_of
from multiscale_runs.conformance.protocol import (
    Case,
    analysis_of,
    is_paper,
    settings_of,
    with_default_threshold,
    with_defaults,
)
from multiscale_runs.inputs.options import find_family

SECONDS = 30.0  # for one case


def shrink(original: Case, fails: Callable[[Case], bool]) -> Case:
    """Drop points and lower J and N* for as long as the case `fails`, or until time is up."""
    deadline = time.monotonic() + SECONDS
    case, parts = next(filter(fails, _runs_alone(original)), original), 2
    while time.monotonic() < deadline:
        trials = (trial for trial in _smaller(case, parts) if time.monotonic() < deadline)
        if smaller := next(filter(fails, trials), None):
            case, parts = smaller, max(2, parts - 1)
        elif parts < len(case.points):
            parts *= 2
        else:
            break
    if case is original:
        return original
    rule = f"shrunk from {original.name}"
    return replace(case, name=f"{original.name}.shrunk", rule=rule)


def _runs_alone(case: Case) -> Iterator[Case]:
    """The points of the wanted run; and then with them those of each finer class's best run."""
    if not is_paper(case):
        return
    study = study_of(analysis_of(case))
    if run := study.search.run:
        finer = [study.class_at(j).run for j in range(run[0].j + 1, case.depth + 1)]
        for strips in (run, sum(finer, run)):
            if not (held := study.held_by(strips)).all():
                yield replace(case, points=case.points[held])


def _smaller(case: Case, parts: int) -> Iterator[Case]:
    """Smaller cases. N* stops at 1, since at 0 a wrong threshold looks like many other faults."""
    points, threshold = case.points, case.count_threshold
    if not is_paper(case):
        if len(points) > 4 and find_family(case.family).law.counts_points:
            yield from (_settled_like(case, fewer) for fewer in _without_a_part(case, parts))
        return
    if case.depth > 0:
        yield replace(case, depth=case.depth - 1)

    # Copies of a point matter only through N*, so thin them out and lower N* to match.
    distinct, copies = np.unique(points, axis=0, return_counts=True)
    if copies.max() > 1 and threshold > 1:
        for step in sorted({threshold // 2, 1}, reverse=True):
            thinned = np.repeat(distinct, np.maximum(1, copies - step), axis=0)
            yield replace(case, points=thinned, count_threshold=threshold - step)

    if len(points) > 1:
        yield from _without_a_part(case, parts)

    # A lower N* makes the graphs larger, so it waits until no single point can go.
    if parts >= len(points) and threshold > 1:
        yield replace(case, count_threshold=threshold - 1)
        for row in range(len(points)) if len(points) > 1 else ():
            yield replace(
                case, points=np.delete(points, row, axis=0), count_threshold=threshold - 1
            )


def _settled_like(case: Case, fewer: Case) -> Case:
    """Give a case with `fewer` points the settings that correspond to those of `case`.

    Default settings become the new defaults. Otherwise N* stays as far from its default as it was.
    """
    if settings_of(case) == settings_of(with_defaults(case)):
        return with_defaults(fewer)
    before, after = (with_default_threshold(each).count_threshold for each in (case, fewer))
    return replace(fewer, count_threshold=max(0, case.count_threshold + after - before))


def _without_a_part(case: Case, parts: int) -> Iterator[Case]:
    """Leave out each of `parts` vertical slices in turn. A run lies in few such slices."""
    order = np.lexsort(case.points.T[::-1])
    for part in np.array_split(order, min(parts, len(order))):
        yield replace(case, points=np.delete(case.points, part, axis=0))
