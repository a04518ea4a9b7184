"""Where an answer first differs from the wanted one, in the algorithm's order."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

from multiscale_runs.conformance.protocol import KINDS, Answer, Row

# How many of a line's leading numbers say what it is about. The rest are its value.
_KEY_LENGTH = {"strip": 4, "edge": 6, "length": 1, "statistic": 0}


@dataclass(frozen=True)
class Difference:
    """The lines of one kind that differ. `wanted` and `got` are all those about the first thing."""

    kind: str
    wanted: list[Row]
    got: list[Row]
    others: int = 0


def first_difference(wanted: Answer, got: Answer, kinds: Collection[str]) -> Difference | None:
    """Compare the given kinds of line whole, in any order. Any valid longest run is right."""
    for kind in KINDS:
        if kind not in kinds:
            continue
        if kind == "run":
            if run_fault(wanted, got["run"]):
                return Difference(kind, wanted["run"], sorted(got["run"]))
            continue
        ours, theirs, size = Counter(wanted[kind]), Counter(got[kind]), _KEY_LENGTH[kind]
        keys = {row[:size] for row, _ in ours.items() ^ theirs.items()}
        if keys:
            key = min(keys)
            about = ([row for row in answer[kind] if row[:size] == key] for answer in (wanted, got))
            return Difference(kind, next(about), next(about), others=len(keys) - 1)
    return None


def run_fault(wanted: Answer, run: list[Row]) -> tuple[str, Row] | None:
    """Say why `run` is no longest run: a `strip`, a `step` (both ends), or its `length`."""
    significant = {row[:4] for row in wanted["strip"]}
    edges = set(wanted["edge"])
    for strip in sorted(run):
        if strip not in significant:
            return "strip", strip
    for a, b in pairwise(sorted(run)):
        if b[:2] != (a[0], a[1] + 1) or a + b[2:] not in edges:
            return "step", a + b
    return None if [(len(run),)] == wanted["statistic"] else ("length", (len(run),))
