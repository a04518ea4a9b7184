"""Put a difference into words: say why the wanted lines are right.

For the paper's test, the sentences go down to single points and borders. For any other family or
method they name the class that differs, and give its constants and its best run.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

import numpy as np

from multiscale_runs.analysis.analysis import Analysis, study_of
from multiscale_runs.basics import InputError, listed, plural
from multiscale_runs.conformance.compare import Difference, Judge
from multiscale_runs.conformance.protocol import (
    Case,
    Numbers,
    analysis_of,
    answer_of,
    edge_ends,
    in_protocol,
    is_paper,
)
from multiscale_runs.engine import ONE, ClassSearch, Limits, Strip, StripClass, to_grid
from multiscale_runs.engine.graphs import good_continuations
from multiscale_runs.methods.scores import start_penalty

MOST_SHOWN = 6  # points near a strip, or strips of a longest run
MOST_SCORED = 8  # strips of a heaviest run


class _TwiceTheReach(StripClass):
    """A class that allows steps twice as large, so that its edges include the near misses."""

    @property
    def reach(self) -> dict[str, int]:
        return {name: 2 * steps for name, steps in super().reach.items()}


def explain(case: Case, difference: Difference, judge: Judge) -> list[str]:
    """Return sentences that justify what was wanted. The first is the gist; others give detail."""
    if len(difference.got) > 1 and difference.kind != "run":
        return [f"This {difference.kind} was printed {len(difference.got)} times; print it once."]
    if not is_paper(case):
        return _other_method(case, difference, judge)
    row = (difference.wanted or difference.got or [()])[0]
    if difference.kind == "strip":
        return _strip(case, Strip(*row[:4]))
    if difference.kind == "edge":
        return _step(case, *(Strip(*end) for end in edge_ends(row)))
    if difference.kind == "run":
        return _run(case, difference, judge)
    if not difference.got:
        return [f"A program that prints {difference.kind} lines must print this one too."]
    if not difference.wanted:
        return [f"The classes are j = 0 to {case.depth}."]
    j = row[0] if difference.kind == "length" else None
    return (_too_long if difference.got[0][-1] > row[-1] else _missed_run)(case, j)


def _name(strip: Strip) -> str:
    return f"strip (j={strip.j}, k={strip.k}, l1={strip.l1}, l2={strip.l2})"


def _strip(case: Case, strip: Strip) -> list[str]:
    """Say how many points a strip holds, and which points are nearest to its borders."""
    if not 0 <= strip.j <= case.depth:
        return [f"There is no {_name(strip)}: the classes are j = 0 to {case.depth}."]
    strips = StripClass(strip.j, case.depth, case.max_slope)
    node = strips.node(*strip)
    if node not in strips:
        return [
            f"There is no {_name(strip)}: class {strip.j} has 0 <= k < {strips.columns}, "
            f"0 <= l1 < {strips.heights} and |l2| <= {strips.steepest}."
        ]
    grid = to_grid(case.points)
    held = strips.holds(node, grid)
    count, threshold = int(held.sum()), case.count_threshold
    verdict = f"above N* = {threshold}" if count > threshold else f"not above N* = {threshold}"
    lines = [f"The {_name(strip)} holds {plural(count, 'point')}, which is {verdict}."]

    _, firsts, copies = np.unique(grid, axis=0, return_index=True, return_counts=True)
    margins = [
        (*_margin(strips, strip, *grid[i].tolist()), i, times)
        for i, times in zip(firsts.tolist(), copies.tolist(), strict=True)
    ]
    for margin, border, i, times in sorted(margins, key=lambda m: abs(m[0]))[:MOST_SHOWN]:
        side = "inside" if held[i] else "outside"
        where = f"{_distance(abs(margin))} {side} its" if margin else f"{side}, exactly on its"
        repeated = f" ({times} copies)" if times > 1 else ""
        lines.append(f"  Point {i + 1}{repeated} is {where} {border} border.")
    return lines


def _margin(strips: StripClass, strip: Strip, x: int, y: int) -> tuple[Fraction, str]:
    """How far a point is inside the border that matters, in units of 2⁻³²; negative outside."""
    offset = x * strips.columns - strip.k * ONE - ONE // 2
    above = y * strips.heights - strip.l1 * ONE - strip.l2 * offset
    margins = {
        "upper": Fraction(2 * ONE - above, strips.heights),
        "right": Fraction(ONE // 2 - offset, strips.columns),
        "lower": Fraction(2 * ONE + above, strips.heights),
        "left": Fraction(ONE // 2 + offset, strips.columns),
    }
    border = min(margins, key=margins.__getitem__)  # in a tie, the borders that exclude come first
    return margins[border], border


def _distance(units: Fraction) -> str:
    return f"{float(units):.4g} * 2^-32" if units < 1000 else f"{float(units / ONE):.3g}"


def _steps(a: Strip, b: Strip) -> tuple[int, int]:
    """The paper's height step u and slope step v, from strip a to strip b."""
    return b.l1 - a.l1 - a.l2, b.l2 - a.l2


def _step(case: Case, a: Strip, b: Strip) -> list[str]:
    """Say why there is an edge from strip a to strip b, or why there is none."""
    if (b.j, b.k) != (a.j, a.k + 1):
        return [f"The {_name(b)} is not in the next column of the class of {_name(a)}."]
    strips, grid = StripClass(a.j, case.depth, case.max_slope), to_grid(case.points)
    for strip in (a, b):
        exists = 0 <= strip.j <= case.depth and strips.node(*strip) in strips
        if not exists or strips.count_in(strips.node(*strip), grid) <= case.count_threshold:
            return ["An edge joins two significant strips.", *_strip(case, strip)]
    u, v = _steps(a, b)
    verdict = "Both are within" if max(abs(u), abs(v)) <= 4 else "An edge needs both within"
    return [
        f"From {_name(a)} to {_name(b)}, the height step is u = {b.l1} - ({a.l1} + {a.l2}) = {u} "
        f"and the slope step is v = {v}. {verdict} -4 to 4."
    ]


def _run(case: Case, difference: Difference, judge: Judge) -> list[str]:
    fault, rows = judge.run_fault(analysis_of(case), difference.got) or ("statistic", [])
    if fault == "strip":
        return ["Every strip of a run must be significant.", *_strip(case, Strip(*rows[0]))]
    if fault == "step":
        return _step(case, *(Strip(*row) for row in rows))
    return [
        f"The run has {plural(len(difference.got), 'strip')}, and a longest run has "
        f"{len(difference.wanted)}. Any run of that length would do."
    ]


def _missed_run(case: Case, j: int | None) -> list[str]:
    """Show the run that a program has missed, and whatever in it is at the limit of a rule."""
    analysis = analysis_of(case)
    if not (run := [Strip(*strip) for strip in analysis.longest_run(j)]):
        return ["No strip is significant, so a longest run has 0 strips."]
    strips = StripClass(run[0].j, case.depth, case.max_slope)
    counts = analysis.strips(strips.j).set_index(list(Strip._fields))["count"][run].tolist()
    lines = [
        f"A longest run has {plural(len(run), 'strip')}, and the program missed it. It lies in "
        f"class {strips.j}, from column {run[0].k} to {run[-1].k} of 0 to {strips.columns - 1}."
    ]
    steps = ["", *("; u = {}, v = {}".format(*_steps(a, b)) for a, b in pairwise(run))]
    lines += [
        f"  The {_name(strip)} holds {plural(count, 'point')}{step}."
        for strip, count, step in zip(run[:MOST_SHOWN], counts, steps, strict=False)
    ]
    unusual = list(_at_limits(strips, run, counts, case.count_threshold))
    heading = "What is unusual in it:" if unusual else "None of it is at the limit of a rule."
    return [*lines, heading, *unusual]


def _at_limits(
    strips: StripClass, run: list[Strip], counts: list[int], threshold: int
) -> Iterator[str]:
    """A line for each limit of a rule that a run reaches, with the columns in which it does."""
    k, l1, l2 = np.array(run).T[1:]
    u, v = np.array([(0, 0), *(_steps(a, b) for a, b in pairwise(run))]).T
    reach = 2 + abs(l2) / 2  # from a strip's centre to its highest corner, in height steps
    limits = {
        "The strip has no point to spare": np.array(counts) == threshold + 1,
        "The strip has the steepest slope of its class": (abs(l2) == strips.steepest) & (l2 != 0),
        "The strip sticks out of the square": (l1 < reach) | (l1 + reach > strips.heights),
        **{f"The edge into the strip has u = {end}": u == end for end in (-4, 4)},
        **{f"The edge into the strip has v = {end}": v == end for end in (-4, 4)},
        "The edge into the strip changes l1 by over 4": abs(np.diff(l1, prepend=l1[0])) > 4,
    }
    for words, where in limits.items():
        if where.any():
            some = listed(map(str, k[where][:MOST_SHOWN])) + " …" * int(where.sum() > MOST_SHOWN)
            yield f"  {words}, at k = {some}."


def _too_long(case: Case, j: int | None) -> list[str]:
    """Give the length of a longest run, and say what nearly makes a longer one."""
    analysis = analysis_of(case)
    run = analysis.longest_run(j)
    lines = [f"A longest run has {plural(len(run), 'strip')}."]
    for near in range(case.depth + 1) if j is None else [j]:
        if 2**near <= len(run) or len(analysis.longest_run(near)) < len(run):
            continue
        strips = analysis.strips(near)[["k", "l1", "l2"]]
        indices, lax = strips.to_numpy(), _TwiceTheReach(near, case.depth, case.max_slope)
        pairs = good_continuations(strips, lax, Limits(graph=1e300))
        misses = [
            (Strip(near, *indices[a].tolist()), Strip(near, *indices[b].tolist())) for a, b in pairs
        ]
        gaps = [(max(map(abs, _steps(a, b))), a, b) for a, b in misses]
        if closest := min((gap for gap in gaps if gap[0] > 4), default=None):
            return [*lines, "The nearest miss of an edge:", *_step(case, *closest[1:])]
    return lines


def _other_method(case: Case, difference: Difference, judge: Judge) -> list[str]:
    """Explain a difference for any family or method other than the paper's."""
    analysis, kind = analysis_of(case), difference.kind
    if kind == "run" and (found := judge.run_fault(analysis, difference.got)) and found[1]:
        return [_about(analysis, *found[1])]
    if not in_protocol(case):
        best = f"The statistic is {analysis.statistic}; the tolerance is {judge.tolerance:g}."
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
    """Say why one strip is significant or not, or why two are joined or not."""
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
    """Describe the winning class, when only the statistic or the run differs.

    A statistic does not name its class. But a wrong one may equal the score of another class.
    """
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
    strips, rule = search.strip_class, search.significance
    return (
        f"The class {strips.key} has M = {strips.size:,} strips. A strip expects "
        f"{rule.n * strips.area:.6g} points, and is significant with more than {rule.least}."
    )


def _best_run(analysis: Analysis, search: ClassSearch) -> list[str]:
    """List the terms of a class's score, so that each can be checked by hand."""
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
    rows = zip(run[:MOST_SCORED], table["count"], table["score"], ["", *steps], strict=False)
    return lines + [
        f"  The strip {tuple(strip)} holds {plural(count, 'point')} and scores {score:.6f}{step}."
        for strip, count, score, step in rows
    ]
