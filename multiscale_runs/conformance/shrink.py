"""Make a failing case small."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from multiscale_runs.conformance.protocol import Case

SECONDS = 30.0


def shrink(case: Case, fails: Callable[[Case], bool]) -> Case:
    """Drop points and lower J and N* for as long as the case `fails`, or until time is up."""
    deadline = time.monotonic() + SECONDS
    pieces = 2
    while time.monotonic() < deadline:
        trials = (trial for trial in _smaller(case, pieces) if time.monotonic() < deadline)
        if smaller := next(filter(fails, trials), None):
            case, pieces = smaller, max(2, pieces - 1)
        elif pieces < len(case.points):
            pieces *= 2
        else:
            break
    return case


def _smaller(case: Case, pieces: int) -> Iterator[Case]:
    """Smaller cases. N* stops at 1, since at 0 a wrong threshold looks like many other faults."""
    points, threshold = case.points, case.count_threshold
    if case.depth > 0:
        yield replace(case, depth=case.depth - 1)

    # Copies of a point matter only through N*, so thin them out and lower N* to match.
    distinct, copies = np.unique(points, axis=0, return_counts=True)
    if copies.max() > 1 and threshold > 1:
        for step in sorted({threshold // 2, 1}, reverse=True):
            thinned = np.repeat(distinct, np.maximum(1, copies - step), axis=0)
            yield replace(case, points=thinned, count_threshold=threshold - step)

    if len(points) > 1:
        for piece in np.array_split(np.arange(len(points)), min(pieces, len(points))):
            yield replace(case, points=np.delete(points, piece, axis=0))

    # A lower N* makes the graphs larger, so it waits until no single point can go.
    if pieces >= len(points) and threshold > 1:
        yield replace(case, count_threshold=threshold - 1)
        for row in range(len(points)) if len(points) > 1 else ():
            yield replace(
                case, points=np.delete(points, row, axis=0), count_threshold=threshold - 1
            )
