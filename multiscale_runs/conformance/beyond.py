"""A difference in words, beyond the paper's test: which class differs, and what is right there."""

from itertools import pairwise

from multiscale_runs.analysis.analysis import Analysis, study_of
from multiscale_runs.basics import InputError, listed, plural
from multiscale_runs.conformance.compare import Difference, Judge
from multiscale_runs.conformance.protocol import Case, Numbers, answer_of, edge_ends, in_protocol
from multiscale_runs.engine import ClassSearch
from multiscale_runs.methods.scores import start_penalty

MOST_SHOWN = 8


def explain_beyond(case: Case, difference: Difference, judge: Judge) -> list[str]:
    """Return sentences that justify what was wanted, for any other family or method."""
    analysis, kind = case.analyze(), difference.kind
    if kind == "run" and (found := judge.run_fault(analysis, difference.got)) and found[1]:
        return [_about(analysis, *found[1])]
    if not in_protocol(case):
        best = f"The best run is worth {analysis.statistic}; the tolerance is {judge.tolerance:g}."
        return [best, *analysis.explain_run().splitlines()[:1]]
    if kind in ("statistic", "run"):
        return _winner(analysis, difference, judge)

    first, classes = difference.subjects[0], study_of(analysis).search.classes
    names = [str(name) for name in dict.fromkeys(row[:2] for row in difference.subjects)]
    lines = [f"The classes (d, j) whose {kind} lines differ: {listed(names)}."]
    if first[:2] not in classes:
        every = listed(map(str, classes))
        return [*lines, f"The class {first[:2]} is not searched. Those that are: {every}."]
    search = classes[first[:2]]
    if kind == "score":
        return lines + _best_run(analysis, search)
    strips = edge_ends(first) if kind == "edge" else [first]
    return [*lines, _constants(search), _about(analysis, *strips)]


def _about(analysis: Analysis, *strips: Numbers) -> str:
    """Why one strip is significant or not, or why two are joined or not."""
    try:
        if len(strips) == 2:
            return f"From {strips[0]} to {strips[1]}: {analysis.explain_edge(*strips)}"
        study = study_of(analysis)
        table = study.counted([strip := study.checked(strips[0])])
    except InputError as error:
        return str(error)
    verdict = "is" if study.class_of([strip]).significant(table)[0] else "is not"
    return f"The strip {strips[0]} has the count {table['count'][0]}, and {verdict} significant."


def _winner(analysis: Analysis, difference: Difference, judge: Judge) -> list[str]:
    """The statistic does not name its class. But a wrong one may be another class's score."""
    lines = ["No class has a score above 0, so the statistic is 0."]
    if analysis.statistic > 0:
        search = study_of(analysis).class_at(None)
        lines = [f"The class (d, j) = {search.strip_class.key} has the greatest score."]
        lines += _best_run(analysis, search)
    if difference.kind == "run":
        return ["The run is a path of significant strips, but not a heaviest one.", *lines]
    for (got,) in difference.got:
        scores = answer_of(analysis, ["score"])["score"]
        if same := [str(row[:2]) for row in scores if judge.close(row[2], got)]:
            lines.append(f"The statistic that came is the score of the class {same[0]}.")
        elif got > analysis.statistic:
            lines.append("The statistic that came is higher, and any class may have given it.")
        if got < analysis.statistic:
            lines.append("The class with the greatest score is missing, or it scores too low.")
    if "score" not in judge.kinds:
        lines.append("Print score, strip and edge lines too, to learn where it goes wrong.")
    return lines


def _constants(search: ClassSearch) -> str:
    strips, law = search.strip_class, search.significance
    return (
        f"The class {strips.key} has M = {strips.size:,} strips. A strip expects "
        f"{law.n * strips.area:.6g} points, and is significant with more than {law.least}."
    )


def _best_run(analysis: Analysis, search: ClassSearch) -> list[str]:
    """The terms of a class's score, so that each can be checked by hand."""
    run, table = search.run, study_of(analysis).table(search.run)
    lines = [
        f"{_constants(search)} Its heaviest run has {plural(len(run), 'strip')}, whose scores add "
        f"up to {table['score'].sum():.6f}. From that, 0.6 ln M = "
        f"{start_penalty(search.strip_class):.6f} is taken."
    ]
    steps = [
        f"; u = {(b.l1 - 2 * b.l2) - (a.l1 + 2 * a.l2)}, v = {b.l2 - a.l2}"
        for a, b in pairwise(run)
    ]
    rows = zip(run[:MOST_SHOWN], table["count"], table["score"], ["", *steps], strict=False)
    return lines + [
        f"  The strip {tuple(strip)} holds {plural(count, 'point')} and scores {score:.6f}{step}."
        for strip, count, score, step in rows
    ]
