"""Why one strip continues another or does not, and why a run ends where it does."""

import numpy as np
import pandas as pd

from multiscale_runs.analysis.neighbours import step_limits, steps_between, steps_from, within_reach
from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import InputError, listed, plural
from multiscale_runs.engine import ClassSearch, Node

STEP_NAMES = {"u": "height step", "v": "slope step", "c": "curvature step"}
NO_CORNERS = "the runs of this class's sum turn no corners"


def continuations(study: Study, strip: Node, *, backwards: bool = False) -> pd.DataFrame:
    """See `Analysis.continuations`; or, with `backwards`, `Analysis.predecessors`."""
    search = study.class_of([strip])
    strip_class, limits = search.strip_class, step_limits(search.strip_class)
    most = np.array(list(limits.values()))
    close = np.all(np.abs(steps_from(strip, search.strips, strip_class, backwards)) <= 2 * most, 1)
    near = {*within_reach(strip, strip_class, backwards), *strip_class.nodes(search.strips[close])}
    table = study.described(search, study.counted(sorted(near)))

    steps = steps_from(strip, table, strip_class, backwards)
    allowed = np.all(np.abs(steps) <= most, axis=1)
    significant = search.significant(table)
    enough = table["count"].to_numpy() > search.significance.thresholds(table)
    criterion = study.method.criterion(search)
    reasons = ["too far", "significant", criterion.status if criterion else ""]
    status = np.select([~allowed, significant, enough], reasons, "too few points")
    shown = steps.astype(int) if np.all(steps % 1 == 0) else steps
    added = {**dict(zip(limits, shown.T, strict=True)), "status": status}
    for position, (name, values) in enumerate(added.items(), len(strip) + 1):
        table.insert(position, name, values)
    order = np.lexsort([np.abs(steps).max(axis=1), -table["count"], ~allowed])
    return table.iloc[order[(allowed | significant)[order]]].reset_index(drop=True)


def explain_edge(study: Study, source: Node, target: Node) -> str:
    """See `Analysis.explain_edge`. Every reason is given, and not only the first."""
    search, other = study.class_of([source]), study.class_of([target])
    strip_class, contents = search.strip_class, study.family.contents
    if other is not search:
        keys = f"{strip_class.key} and {other.strip_class.key}"
        return f"No edge: the strips are in different classes, {keys}."
    table = study.counted([source, target])
    steps, reasons = _link(search, source, target)
    for row, which in enumerate(("first", "second")):
        if not search.significant(table)[row]:
            reasons.append(f"the {which} strip {_shortfall(study, search, table[row:])}")
    if not reasons and not study.method.linked(search, source, [target], backwards=False):
        reasons.append(NO_CORNERS)
    if reasons:
        return f"No edge: {'; '.join(reasons)}."
    return (
        f"There is an edge: the strips {contents(list(table['count']))}, and the steps "
        f"{_named(steps)} are within {_allowed(step_limits(strip_class))}."
    )


def _link(search: ClassSearch, source: Node, target: Node) -> tuple[dict[str, float], list[str]]:
    """The steps from one strip to another, and any reasons why that is no good continuation."""
    strip_class, limits = search.strip_class, step_limits(search.strip_class)
    between = steps_between(strip_class, *(strip_class.table([end]) for end in (source, target)))
    steps = dict(zip(limits, between[0].tolist(), strict=True))
    reasons = [
        f"the {STEP_NAMES[name[0]]} {name} = {step:g} is beyond ±{limits[name]}"
        for name, step in steps.items()
        if abs(step) > limits[name]
    ]
    if np.isnan(list(steps.values())).any():
        a, b = (f"{strip_class.cell_name} {strip_class.cell(each)}" for each in (source, target))
        reasons.append(f"{b} is not the one that follows {a}")
    return steps, reasons


def _shortfall(study: Study, search: ClassSearch, strips: pd.DataFrame) -> str:
    """Say why the strip in the first row of `strips` is not significant."""
    count, needed = strips["count"].iloc[0], search.significance.thresholds(strips)[0] + 1
    lack = f"and needs {needed}"
    if count >= needed and (criterion := study.method.criterion(search)):
        lack = criterion.shortfall(
            study.described(search, strips[[*search.strip_class.fields, "count"]][:1])[
                criterion.name
            ].iloc[0]
        )
    return f"{study.family.contents([count])} {lack}"


def _named(steps: dict[str, float]) -> str:
    return listed(f"{name} = {step:g}" for name, step in steps.items())


def _allowed(limits: dict[str, int]) -> str:
    values = list(limits.values())
    return listed(f"±{most}" for most in (values[:1] if len(set(values)) == 1 else values))


def as_chain(study: Study, strips: list[Node]) -> list[Node]:
    """Some strips in the order of a run. They must be of one class, and one to a column."""
    if len(groups := study.by_class(strips)) != 1:
        raise InputError(f"A chain has strips of one class, and these are of {len(groups)}.")
    ((search, distinct),) = groups.items()
    layers = search.strip_class.layers(search.strip_class.table(distinct))
    if len(set(layers)) < len(distinct):
        raise InputError(
            f"A chain has one strip in a {search.strip_class.cell_name}, and these have more. "
            "Take a run from them with longest_run(within=...), or list them with strips(of=...)."
        )
    return [distinct[row] for row in np.argsort(layers)]


def explain_run(study: Study, search: ClassSearch, run: list[Node]) -> list[str]:
    """See `Analysis.explain_run`: a chain, its breaks, and the nearest miss at each of its ends."""
    strips, j = search.strip_class, search.strip_class.key
    if not run:
        return [f"There is no run: no strip of class {j} is significant."]
    breaks, longest = _breaks(study, search, run)
    size = f"{plural(len(run), 'strip')}, in {strips.cell_name}s "
    size += f"{strips.cell(run[0])} to {strips.cell(run[-1])} of class {j}."
    first = f"The run has {size}"
    if breaks:
        first = f"The chain has {size} It is no run: its longest unbroken part has {longest}."
    start, stop = (
        why_not_on(study, search, run, continuations(study, end, backwards=back), backwards=back)[0]
        for end, back in ((run[0], True), (run[-1], False))
    )
    return [first, f"It starts at {run[0]}: {start}", *breaks, f"It stops at {run[-1]}: {stop}"]


def _breaks(study: Study, search: ClassSearch, chain: list[Node]) -> tuple[list[str], int]:
    """A sentence for each place at which a chain is broken, and the length of its longest run."""
    if chain == vars(search).get("run"):
        return [], len(chain)
    table, breaks, lengths = study.counted(chain), [], [0]
    significant = search.significant(table)
    for row, strip in enumerate(chain):
        before = chain[row - 1]
        reasons = _link(search, before, strip)[1] if row else []
        if row and not reasons and significant[row - 1 : row + 1].all():
            reasons = [NO_CORNERS] * (not study.method.linked(search, before, [strip], False))
        if reasons:
            breaks.append(f"It breaks between {before} and {strip}: {'; '.join(reasons)}.")
        if not significant[row]:
            breaks.append(f"It breaks at {strip}, which {_shortfall(study, search, table[row:])}.")
        lengths.append(int(significant[row]) * (1 if reasons else lengths[-1] + 1))
    return breaks, max(lengths)


def why_not_on(
    study: Study, search: ClassSearch, run: list[Node], near: pd.DataFrame, *, backwards: bool
) -> tuple[str, list[Node]]:
    """Say why a chain goes no further at one end, and list the strips that this names.

    `near` is the table of `continuations` for that end.
    """
    end = run[0 if backwards else -1]
    strip_class, limits = search.strip_class, step_limits(search.strip_class)
    if study.family.graphs and end.k == (0 if backwards else strip_class.columns - 1):
        return f"that is the {'left' if backwards else 'right'} side of the window.", []
    significant = strip_class.nodes(near[near["status"] == "significant"])
    noun = "possible predecessors" if backwards else "good continuations"
    if linked := study.method.linked(search, end, significant, backwards):
        if run == search.run:
            return _why_not_taken(study, search, linked, backwards)
        return (
            f"it was chosen to end there, although its {noun} include "
            f"{plural(len(linked), 'significant strip')}, such as {linked[0]}."
        ), linked[:1]
    missed = near[~near["status"].isin(["too far", "significant"])]
    if missed.empty:
        return f"its {noun} would lie outside the window.", []
    which, nearest = _nearest_miss(study, search, missed)
    named = strip_class.nodes(nearest)
    text = f"the {which} of its {len(missed)} {noun}, {named[0]}, "
    text += f"{_shortfall(study, search, nearest)}."
    if (near["status"] == "significant").any():
        text += f" Significant strips lie round a corner, but {NO_CORNERS}."
    if not (too_far := near[near["status"] == "too far"]).empty:
        excess = too_far[list(limits)].abs() - list(limits.values())
        nearest = too_far.loc[[excess.max(axis=1).idxmin()]]
        named += strip_class.nodes(nearest)
        steps = _named(nearest[list(limits)].iloc[0].to_dict())
        text += f" The significant {named[1]} is too far: {steps}, "
        text += f"where {_allowed(limits)} is allowed."
    return text, named


def _nearest_miss(
    study: Study, search: ClassSearch, missed: pd.DataFrame
) -> tuple[str, pd.DataFrame]:
    """The strip that comes nearest to being significant, in the quantity that it fails on.

    A strip needs enough points first. Only then does its share or its contrast decide.
    """
    surplus = missed["count"] - search.significance.thresholds(missed)
    criterion = study.method.criterion(search)
    merit = missed.loc[surplus > 0, criterion.name] if criterion and surplus.max() > 0 else surplus
    by_count_alone = merit is surplus and merit.idxmax() == missed["count"].idxmax()
    return "fullest" if by_count_alone else "nearest miss", missed.loc[[merit.idxmax()]]


def _why_not_taken(
    study: Study, search: ClassSearch, linked: list[Node], backwards: bool
) -> tuple[str, list[Node]]:
    """Why a run ends although the graph has edges from its end to the strips `linked`."""
    strip_class = search.strip_class
    if reason := study.method.why_not_taken(search, linked):
        return reason
    longer = ([strip, *search.run] if backwards else [*search.run, strip] for strip in linked)
    if study.method.whole or any(strip_class.without_repeats(run) != run for run in longer):
        return "to go on, it would retrace a section that it has counted already.", []
    return (
        "significant strips adjoin it. But their column is crowded, and a run chooses only from "
        "the strips that score most there."
    ), []
