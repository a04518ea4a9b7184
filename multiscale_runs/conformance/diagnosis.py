"""Shrink a failing case, and say as much about its cause as the candidate's answers show."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from multiscale_runs.analysis.analysis import study_of
from multiscale_runs.basics import InputError, plural
from multiscale_runs.conformance.candidates import Asker
from multiscale_runs.conformance.compare import Difference, Judge, first_difference
from multiscale_runs.conformance.explanation import explain
from multiscale_runs.conformance.mistakes import MISTAKES, mistaken_answer
from multiscale_runs.conformance.protocol import (
    KINDS,
    Answer,
    Case,
    NoAnswer,
    analysis_of,
    as_line,
    fields_of,
    is_paper,
    reference_answer,
)
from multiscale_runs.conformance.rules import rule_cases
from multiscale_runs.conformance.shrinking import shrink
from multiscale_runs.conformance.verdict import Failure
from multiscale_runs.engine import StripClass

SMALL = 30  # the most points in a case on which a suspected mistake is tried as well
ENOUGH = 20  # right answers on smaller cases, before size is suspected


def diagnose_difference(
    ask: Asker,
    judge: Judge,
    case: Case,
    differences: Mapping[Case, Difference],
    answers: Mapping[Case, Answer],
    *,
    shrinking: bool,
) -> Failure:
    """Explain the difference on `case`. `answers` has the candidate's to each case that was run."""
    got, difference = answers[case], differences[case]
    kinds = [kind for kind in judge.kinds if kind in fields_of(case)]
    as_early = replace(judge, kinds=set(kinds) & set(KINDS[: KINDS.index(difference.kind) + 1]))

    def fails(trial: Case) -> bool:
        nonlocal got, difference
        try:
            found = as_early.difference(analysis_of(trial), answer := ask(trial))
        except (NoAnswer, InputError):  # the reference has limits too
            return False
        if found:
            got, difference = answer, found
        return found is not None

    small = shrink(case, fails) if shrinking else case
    lines = explain(small, difference, judge)
    mistakes = _singled_out(ask, small, {**answers, small: got}, kinds) if is_paper(case) else []
    if mistakes and difference.kind in ("length", "statistic") and "strip" not in kinds:
        # The model has the strips and edges that the program did not print.
        modelled = mistaken_answer(small, MISTAKES[mistakes[0]])
        if cause := modelled and first_difference(reference_answer(small), modelled, KINDS[:2]):
            lines = [f"The known mistake below would first get this {cause.kind} wrong:"]
            lines += explain(small, cause, judge)
    elif not mistakes and is_paper(case):
        right = [other for other in answers if other not in differences]
        signs = [
            *_size_signs([small, *differences], right),
            *(_probes(ask, as_early, small, difference) if len(answers) + shrinking > 1 else ()),
        ]
        if (
            difference.kind in ("length", "statistic") and difference.got > difference.wanted
        ):  # a near miss would point at a rule
            lines = lines[:1]
        elif signs:
            lines = [line for line in lines if not line.startswith("  Point")]
        lines += signs or ["Its answers single out no known mistake, so no rule is blamed."]
        if "strip" not in kinds:
            lines.append("Print length, strip and edge lines too, to learn where it goes wrong.")
    if (others := len(difference.subjects) - 1) > 0:
        lines.append(f"Other {difference.kind} lines that differ on this input: {others:,}.")
    return Failure(
        case=small,
        stage=difference.kind,
        wanted=[as_line(difference.kind, row) for row in difference.wanted],
        got=[as_line(difference.kind, row) for row in difference.got],
        explanation=lines,
        mistakes=mistakes,
    )


def _singled_out(
    ask: Asker, case: Case, answers: dict[Case, Answer], kinds: Collection[str]
) -> list[str]:
    """The known mistake that gives exactly the candidate's answers, if only one does.

    Many fit one case by accident. So a suspect must also predict the answers to the other small
    cases, and to the small cases of the rules, which the candidate is asked if it has not been.
    """
    known = {other.name for other in answers}
    others = [*answers, *(other for other in rule_cases() if other.name not in known)]
    others = [other for other in others if len(other.points) <= SMALL and is_paper(other)]

    def predicts(name: str, trial: Case) -> bool:
        if (modelled := mistaken_answer(trial, MISTAKES[name])) is None:
            return trial is not case
        if trial not in answers:
            if not first_difference(modelled, reference_answer(trial), kinds):
                return True  # the mistake would not show here
            try:
                answers[trial] = ask(trial)
            except NoAnswer:
                return False
        return not first_difference(modelled, answers[trial], kinds)

    suspects = [] if set(kinds) <= {"run"} else MISTAKES
    fitting = [name for name in suspects if all(predicts(name, each) for each in [case, *others])]
    return fitting if len(fitting) == 1 else []


def _size_signs(failing: list[Case], right: list[Case]) -> Iterator[str]:
    """Name the measure of size, if any, that separates the failing cases from most others."""
    measures: dict[str, Callable[[Case], int]] = {
        "n": lambda case: len(case.points),
        "J": lambda case: case.depth,
        "S * 2^J": lambda case: round(case.max_slope * 2**case.depth),
    }
    least = {name: min(map(measure, failing)) for name, measure in measures.items()}
    below = {name: sum(measures[name](case) < least[name] for case in right) for name in measures}
    name = max(below, key=below.__getitem__)
    if below[name] >= max(ENOUGH, 0.75 * len(right)):
        yield (
            f"The fault seems to depend on size: each failing input has {name} >= {least[name]:,}, "
            f"and it is right on all {plural(below[name], 'case')} with less."
        )


def _probes(ask: Asker, judge: Judge, case: Case, difference: Difference) -> Iterator[str]:
    """Change what should not matter, and see whether the fault goes away."""
    analysis = analysis_of(case)
    row = (difference.wanted or difference.got or [()])[0]
    own = row[0] if len(row) > 1 else study_of(analysis).class_at(None).strip_class.name["j"]
    strips = StripClass(int(np.clip(own, 0, case.depth)), case.depth, case.max_slope)
    unit = np.array([strips.width, strips.height_step])
    first = case.points.min(axis=0) // unit
    trials = {
        "order: with the same points in reverse": case.points[::-1],
        f"position: with the same points moved left by whole columns of class {strips.j}": (
            case.points - unit * [first[0], 0]
        ),
        f"position: with the same points moved down by whole steps of class {strips.j}": (
            case.points - unit * [0, max(0, first[1] - 8)]
        ),
    }
    study = study_of(analysis)
    if difference.kind == "statistic" and (held := study.held_by(study.search.run)).any():
        others = "other points, such as those of a shorter run: with only those of the longest run"
        trials[others] = case.points[held]
    for change, points in trials.items():
        trial = replace(case, points=points)
        try:
            other = trial.analyze()
            alike = other.statistic == analysis.statistic
            if alike and not judge.difference(other, ask(trial)):
                yield f"The fault depends on {change}, it is right."
        except (NoAnswer, InputError):
            continue


def diagnose_no_answer(
    ask: Asker, case: Case, error: NoAnswer, answered: list[Case], *, shrinking: bool
) -> Failure:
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
        case = shrink(case, fails)
    lines = [str(error)]
    if answered:
        lines.append(
            f"That is no wrong answer, and it answered {plural(len(answered), 'case')} before. If "
            f"n = {len(case.points):,}, J = {case.depth} or S = {case.max_slope:g} is beyond it, "
            "say so with --limit-points, --limit-depth or --limit-slope."
        )
    return Failure(case=case, explanation=lines)
