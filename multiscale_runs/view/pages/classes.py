"""The classes of one search, as the explorer stores them: their strips, graphs and runs.

A *level* is one class at one count threshold. Raising the threshold only removes strips, so a
class stores its strips once, and each level adds its run, components and totals. Those always
describe the whole graph, even where only a part of it is stored. Places are in the unit square.
"""

import contextlib
from dataclasses import replace

import numpy as np
import pandas as pd

from multiscale_runs.analysis import explanation, geometry, inspection
from multiscale_runs.analysis.neighbours import step_limits
from multiscale_runs.analysis.study import Study
from multiscale_runs.analysis.subgraphs import Subgraph
from multiscale_runs.basics import Floats, InputError, Ints
from multiscale_runs.engine import ClassSearch, Key, LimitError, Node, StripClass
from multiscale_runs.families.bands import Bands
from multiscale_runs.families.oriented import MATCH, Headings
from multiscale_runs.families.parabolic import Parabolas
from multiscale_runs.families.planar import Legs
from multiscale_runs.families.rough import Rectangles
from multiscale_runs.methods.components import edges_among
from multiscale_runs.methods.flanks import Flanked
from multiscale_runs.view.pages.overlay import in_unit_square

# Beyond these a level is not built, unless it holds one of the best runs.
MAX_WORK = 500_000_000  # steps of counting
MAX_STRIPS = 120_000
MAX_EDGES = 250_000

# Beyond these only a part of a class is stored. Its runs always are.
SHOWN_STRIPS = 3_000
SHOWN_EDGES = 25_000
SHOWN_MEMBERS = 120_000  # pairs of a strip and a point in it
MEMBER_TESTS = 50_000_000  # pairs of a strip and any point
SHOWN_COMPONENTS = 200
SHOWN_ONWARD = 100  # of the strips that could continue the winning run

COUNTABLE = (StripClass, Bands, Legs, Rectangles, Parabolas, Headings)  # by `counting.js`
MOST_STEPS = 2**18  # of height or slope. Times 2³⁴, that is still exact in JavaScript's numbers.


def pack_classes(
    study: Study,
    keys: list[Key],
    thresholds: list[int],
    runs: list[list[Node]],
    drawn: np.ndarray,
    users: Subgraph | None,
) -> list[dict[str, object]]:
    """Pack some classes with their `runs` and the user's strips, and mark the points in `drawn`."""
    packed: list[dict[str, object]] = []
    affordable = thresholds
    # Classes of one area grow from fine to coarse, so a threshold that is too low for one is not
    # tried on the next: merely finding its strips could fill the memory.
    for key in reversed(keys):
        tested = study.class_at(key)
        own = [run for run in runs if run[0] in tested.strip_class]
        theirs = _users(users, tested, drawn) if users and tested in users.whole else None
        too_large = not (own or theirs) and tested.strip_class.work(study.n) > MAX_WORK
        levels = _levels(study, key, [] if too_large else affordable)
        if _allowance(study, None) == 1:
            affordable = sorted(levels)
        if own or theirs:
            levels[study.settings.count_threshold] = tested
        about = {"label": tested.strip_class.label, "own": theirs}
        packed.insert(0, about | _pack(study, levels, thresholds, own, drawn))
    return packed


def _users(users: Subgraph, search: ClassSearch, drawn: np.ndarray) -> dict[str, object]:
    """The user's strips of one class, their edges and their best run; of a chain, its story."""
    study, strips = users.study, users.study.by_class(users.strips)[search]
    place, table, story = {strip: i for i, strip in enumerate(strips)}, study.counted(strips), []
    with contextlib.suppress(InputError):
        story = explanation.explain_run(study, search, explanation.as_chain(study, strips))
    run = replace(users, whole={search: users.whole[search]}).best_run()
    return {
        "strips": _strips(study, search, table, drawn),
        "significant": search.significant(table),
        "edges": [(place[a], place[b]) for a, b in users.edges if a in place and b in place],
        "run": [place[strip] for strip in run],
        "story": story,
    }


def _levels(study: Study, key: Key, thresholds: list[int]) -> dict[int, ClassSearch]:
    """Search a class from the highest threshold down, until its graph grows too large."""
    if not thresholds:
        return {}
    if not study.method.by_count:
        return {thresholds[0]: study.class_at(key)}
    lowest = study.with_threshold(thresholds[0])
    levels, part = {}, _allowance(study, key)
    with contextlib.suppress(LimitError):  # the page says which levels it lacks
        lowest.class_at(key).strips  # noqa: B018 (counted once here, and reused by each level)
        for threshold in reversed(thresholds):
            search = lowest.with_threshold(threshold).class_at(key)
            if len(search.strips) > MAX_STRIPS * part or len(search.edges) > MAX_EDGES * part:
                break
            levels[threshold] = search
    return levels


def _allowance(study: Study, key: Key | None) -> float:
    """The fraction of the size limits that a class may use.

    The winning class may use them in full. Any other gets 1/a, if the strips come in a areas.
    """
    areas = {strips.area for strips in study.settings.classes}
    return 1.0 if key == study.class_at(None).strip_class.key else 1 / len(areas)


def _pack(
    study: Study,
    levels: dict[int, ClassSearch],
    thresholds: list[int],
    runs: list[list[Node]],
    drawn: np.ndarray,
) -> dict[str, object]:
    """The stored strips of a class, their edges, its runs' ends, and a level for each threshold."""
    if not levels:
        return {"levels": [None] * len(thresholds)}
    base = levels[min(levels)]
    tested = study.class_at(base.strip_class.key)
    chosen = _choose(base, [*runs, *(search.run for search in levels.values())], study)
    strips, index = base.strips.iloc[chosen], _index(base.strips.iloc[chosen])
    quick = study.n * tested.strip_class.choices * len(study.search.classes) < MEMBER_TESTS
    if quick and study.settings.count_threshold in levels and tested.run:
        runs = [*runs, tested.run]
    ends = [
        _end(study, tested, list(run), backwards, drawn)
        for run in dict.fromkeys(map(tuple, runs))
        for backwards in (True, False)
    ]
    edges = edges_among(chosen, len(base.strips), base.edges)
    return {
        "name": list(tested.strip_class.name.values()),
        "strips": _strips(study, tested, strips, drawn),
        "edges": edges,
        "priors": _priors(study, tested, strips, edges),
        "ends": ends,
        "rule": _rule(study, tested),
        "levels": [_level(study, levels[t], index) if t in levels else None for t in thresholds],
    }


def _rule(study: Study, search: ClassSearch) -> dict[str, object] | None:
    """What the page needs in order to count any strip of a class; None if it cannot."""
    strips, significance = search.strip_class, search.significance
    if not isinstance(strips, StripClass) or type(strips) not in COUNTABLE:
        return None
    if max(strips.heights, strips.steepest) > MOST_STEPS:
        return None
    directed = isinstance(strips, Headings) and {"steps": strips.steps_per_slope, "match": MATCH}
    return {
        **{name: getattr(strips, name) for name in ("columns", "heights", "steepest", "slopes")},
        "axis": strips.name.get("axis", 0),
        "stride": round(strips.slope_step * strips.width / strips.height_step),
        "limits": list(step_limits(strips).values()),
        "directed": directed,
        "least": significance.least,
        "varies": study.method.by_count and getattr(significance, "varies", False),
    }


def _priors(
    study: Study, search: ClassSearch, strips: pd.DataFrame, edges: Ints
) -> dict[str, Floats] | None:
    """The log priors of starting, of stopping and of each step, if the method has any."""
    if not (priors := study.method.priors(search, strips, edges)):
        return None
    scores = study.method.columns(search, strips)["score"]
    priors["step"] = priors.pop("weight") - scores[edges[:, 1]]
    return {name: logs.round(5) for name, logs in priors.items()}


def _strips(
    study: Study, search: ClassSearch, strips: pd.DataFrame, drawn: np.ndarray
) -> dict[str, object]:
    strip_class = search.strip_class
    members = [np.flatnonzero(strip_class.holds(s, study.grid)) for s in strip_class.nodes(strips)]
    drawn[np.concatenate([np.empty(0, int), *members])] = True
    measures = strips if "score" in strips else study.method.columns(search, strips)
    flanks, rule = {}, search.significance
    if isinstance(rule, Flanked):
        reach = 0.5 + rule.flank
        corners = strip_class.locate(strips, [-0.5, 0.5, 0.5, -0.5], [-reach, -reach, reach, reach])
        flanks = {name: rule.columns(strips)[name].round(4) for name in ("contrast", "expected")}
        flanks["flanks"] = corners.round(5)
    return {
        "index": strips[list(strip_class.index)].to_numpy(),
        "count": strips["count"].to_numpy(),
        "threshold": search.significance.thresholds(strips),
        "score": measures["score"].round(5) if "score" in measures else None,
        "share": [float(f"{share:.4g}") for share in measures.get("share", [])] or None,
        **flanks,
        "layer": strip_class.layers(strips),
        "midline": strip_class.locate(strips, [-0.5, 0.5])[..., :2].round(5),
        "outline": in_unit_square(
            study, geometry.outlines(strip_class, strips, study.cloud.window)
        ),
        "members": members,
    }


def _end(
    study: Study, search: ClassSearch, run: list[Node], backwards: bool, drawn: np.ndarray
) -> dict[str, object]:
    """The strips that could carry a run on at one end, and why none does."""
    end, strip_class = run[0 if backwards else -1], search.strip_class
    near = explanation.continuations(study, end, backwards=backwards)
    text, named = explanation.why_not_on(study, search, run, near, backwards=backwards)
    most = SHOWN_ONWARD if run == study.search.run else SHOWN_ONWARD // 5
    shown = near.loc[[i < most or s in named for i, s in enumerate(strip_class.nodes(near))]]
    first = len(strip_class.named_by)
    return {
        "strip": end[first:],
        "side": int(not backwards),
        "text": text,
        "named": [strip[first:] for strip in named],
        "total": len(near),
        "status": shown["status"].tolist(),
        "strips": _strips(study, search, shown, drawn),
    }


def _choose(base: ClassSearch, runs: list[list[Node]], study: Study) -> Ints:
    """The rows of `base.strips` to store, in their own order.

    The runs come first, and then the strips that are significant at N*. Among equals, the runs'
    neighbours come first, then any strips with an edge, and the fuller before the emptier.
    """
    counts, edges = base.strips["count"].to_numpy(), base.edges
    in_run = np.zeros(len(counts), bool)
    in_run[_positions(_index(base.strips), [strip for run in runs for strip in run])] = True
    beside_run = np.zeros_like(in_run)
    beside_run[edges[in_run[edges].any(axis=1)]] = True
    isolated = np.bincount(edges.ravel(), minlength=len(counts)) == 0
    tested = study.class_at(base.strip_class.key).significance.thresholds(base.strips)
    worth = study.method.columns(base, base.strips).get("share", counts)
    order = np.lexsort([-worth, isolated, ~beside_run, counts <= tested, ~in_run])

    rank = np.argsort(order)
    edges_added = np.bincount(rank[edges].max(axis=1), minlength=len(order))
    fits = (edges_added.cumsum() <= SHOWN_EDGES) & (counts[order].cumsum() <= SHOWN_MEMBERS)
    part = _allowance(study, base.strip_class.key)
    size = int(min(fits.sum(), part * min(SHOWN_STRIPS, MEMBER_TESTS // study.n)))
    return np.sort(order[: max(size, int(in_run.sum()))])


def _level(study: Study, search: ClassSearch, stored: pd.MultiIndex) -> dict[str, object]:
    """Describe a whole graph, and the place of each stored strip in it."""
    size, edges = len(search.strips), search.edges
    rows = _index(search.strips).get_indexer(stored)  # −1 for a strip that is not significant

    def for_stored(values: Ints) -> Ints:
        return np.append(values, 0)[rows]

    ranked, run = inspection.ranked_components(study, search), search.strip_class.table(search.run)
    # 1 more than in `Analysis.components`, so that 0 is left for a strip that is not significant.
    number = {strip: each for each, (strips, _) in enumerate(ranked, 1) for strip in strips}
    component = np.array([number[strip] for strip in search.strip_class.nodes(search.strips)], int)
    place = {strip: position for position, strip in enumerate(stored)}
    return {
        "significant": size,
        "edges": len(edges),
        "components": int(component.max(initial=0)),
        "run": _positions(stored, search.run),
        "totals": study.method.totals(search, search.strips.merge(run)),
        "component": for_stored(component),  # 0 where the strip is not significant
        "sizes": np.bincount(component)[: SHOWN_COMPONENTS + 1],
        "runs": [_stored(best, place) for _, best in ranked[:SHOWN_COMPONENTS]],
        "predecessors": for_stored(np.bincount(edges[:, 1], minlength=size)),
        "successors": for_stored(np.bincount(edges[:, 0], minlength=size)),
    }


def _stored(run: list[Node], place: dict[Node, int]) -> list[int] | None:
    """A run's places among the stored strips; None if some are missing."""
    return [place[strip] for strip in run] if all(strip in place for strip in run) else None


def _index(strips: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(strips.drop(columns="count"))


def _positions(index: pd.MultiIndex, strips: list[Node]) -> Ints:
    return index.get_indexer(pd.MultiIndex.from_tuples(strips, names=index.names))
