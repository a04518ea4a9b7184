"""Turn a failing case into a small one, with its explanation and the mistakes that fit."""

import time
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from multiscale_runs.conformance.candidates import Ask
from multiscale_runs.conformance.compare import Difference, explain, first_difference
from multiscale_runs.conformance.mistakes import MISTAKES, mistaken_answer
from multiscale_runs.conformance.protocol import (
    KINDS,
    Answer,
    Case,
    NoAnswer,
    as_line,
    reference_answer,
)
from multiscale_runs.conformance.verdict import Failure

SMALL = 30  # the most points in a case on which a suspected mistake is tried as well
SECONDS = 30.0  # for shrinking one case


def diagnose_difference(
    ask: Ask,
    case: Case,
    difference: Difference,
    answers: Mapping[Case, Answer],
    kinds: Collection[str],
    *,
    shrinking: bool,
) -> Failure:
    """Explain `difference`. `answers` has the candidate's answer to each case that was run."""
    got = answers[case]
    as_early = [kind for kind in KINDS[: KINDS.index(difference.kind) + 1] if kind in kinds]

    def fails(trial: Case) -> bool:
        nonlocal got, difference
        try:
            answer = ask(trial)
        except NoAnswer:
            return False
        found = first_difference(reference_answer(trial), answer, as_early)
        if found:
            got, difference = answer, found
        return found is not None

    small = _shrink(case, fails) if shrinking else case
    wanted = reference_answer(small)
    lines = explain(small, wanted, difference)
    if difference.others:
        lines.append(
            f"Other {difference.kind} lines that differ on this input: {difference.others:,}."
        )

    mistakes = _best_fits(small, got, answers, kinds)
    if len(mistakes) == 1 and difference.kind in ("length", "statistic") and "strip" not in kinds:
        # The model has the strips and edges that the program did not print.
        modelled = mistaken_answer(small, MISTAKES[mistakes[0]])
        if cause := modelled and first_difference(wanted, modelled, ["strip", "edge"]):
            lines = [f"The known mistake below would first get this {cause.kind} wrong:"]
            lines += explain(small, wanted, cause)
    return Failure(
        case=small,
        stage=difference.kind,
        wanted=[as_line(difference.kind, row) for row in difference.wanted],
        got=[as_line(difference.kind, row) for row in difference.got],
        explanation=lines,
        mistakes=mistakes,
    )


def _best_fits(
    case: Case, got: Answer, answers: Mapping[Case, Answer], kinds: Collection[str]
) -> list[str]:
    """The known mistakes that give exactly `got` on `case`, and best match the other answers.

    On a tiny input many mistakes look alike, so the other small cases decide between them.
    """
    others = [other for other in answers if len(other.points) <= SMALL]
    best: list[str] = []
    allowed = len(others) // 4
    for name, rules in MISTAKES.items():
        modelled = mistaken_answer(case, rules)
        if modelled is None or first_difference(modelled, got, kinds):
            continue
        misfits = 0
        for other in others:
            modelled = mistaken_answer(other, rules)
            misfits += bool(modelled and first_difference(modelled, answers[other], kinds))
            if misfits > allowed:
                break
        else:
            best, allowed = [*best, name] if misfits == allowed else [name], misfits
    return best


def diagnose_no_answer(ask: Ask, case: Case, error: NoAnswer, *, shrinking: bool) -> Failure:
    """Explain `error`. A hang or a flood is not shrunk, since each try would be slow."""

    def fails(trial: Case) -> bool:
        nonlocal error
        try:
            ask(trial)
        except NoAnswer as again:
            if again.verdict == error.verdict:
                error = again
                return True
        return False

    if shrinking and error.verdict in ("crashed", "nonsense"):
        case = _shrink(case, fails)
    return Failure(case=case, explanation=[str(error)])


def _shrink(original: Case, fails: Callable[[Case], bool]) -> Case:
    """Drop points and lower J and N* for as long as the case `fails`, or until time is up."""
    deadline = time.monotonic() + SECONDS
    case, pieces = original, 2
    while time.monotonic() < deadline:
        trials = (trial for trial in _smaller(case, pieces) if time.monotonic() < deadline)
        if smaller := next(filter(fails, trials), None):
            case, pieces = smaller, max(2, pieces - 1)
        elif pieces < len(case.points):
            pieces *= 2
        else:
            break
    if case is original:
        return original
    rule = f"shrunk from {original.name}, which checks that {original.rule}"
    return replace(case, name=f"{original.name}.shrunk", rule=rule)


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
