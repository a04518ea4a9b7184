"""Everything that the explorer can show, computed by the engine and packed as plain data.

A *level* is one class at one count threshold. Raising the threshold only removes strips, so a
class stores its strips once, and each level adds its run, components and totals. Those always
describe the whole graph, even where only a part of it is stored. Places are in the unit square.
"""

import contextlib
from dataclasses import replace

import numpy as np
import pandas as pd

from multiscale_runs.analysis import explanation, geometry, inspection, wording
from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Ints, listed
from multiscale_runs.basics.times import as_time
from multiscale_runs.decision import report
from multiscale_runs.decision.answer import Answer
from multiscale_runs.decision.finding import Finding
from multiscale_runs.decision.fitting.scene import scenes_of
from multiscale_runs.engine import ClassSearch, Key, LimitError, Node
from multiscale_runs.engine.components import edges_among
from multiscale_runs.engine.shares import LEAST_SHARE
from multiscale_runs.nulls import surroundings
from multiscale_runs.nulls.flanks import FLANK, LEAST_CONTRAST, Flanked
from multiscale_runs.nulls.null import simulate_null
from multiscale_runs.view import canvas
from multiscale_runs.view.pages.overlay import in_unit_square, overlay

STEPS = range(-2, 5)  # the thresholds on offer, in steps from the tested one

# Beyond these a level is not built, unless it holds the winning run.
MAX_WORK = 500_000_000  # steps of counting
MAX_STRIPS = 120_000
MAX_EDGES = 250_000

# Beyond these only a part of a class is stored. Its runs always are.
SHOWN_STRIPS = 3_000
SHOWN_EDGES = 25_000
SHOWN_MEMBERS = 120_000  # pairs of a strip and a point in it
MEMBER_TESTS = 50_000_000  # pairs of a strip and any point
SHOWN_POINTS = 30_000  # of those in no stored strip
SHOWN_COMPONENTS = 200
SHOWN_COLUMNS, SHOWN_ONWARD = 12, 100
NULL_CLOUDS, QUICK = range(39, 200), 20_000  # with more points, none is simulated for the page


def prepare(study: Study, answer: Answer | None) -> dict[str, object]:
    """The first search with all its classes, and each search that found a further curve."""
    further, image = answer.further if answer else [], canvas.picture(study)
    return {
        **_search(study, answer, every_class=True),
        "further": [
            _search(each.first.study, each, every_class=False) for each in further if each.found
        ],
        "image": None if image is None else np.round((image + 3) * 42).astype(np.uint8),
        "aspect": float(np.divide(*scenes_of(study.cloud)[0].box[1::-1])),
        **(overlay(answer) if answer else {"curves": [], "network": []}),
    }


def _search(study: Study, answer: Answer | None, *, every_class: bool) -> dict[str, object]:
    cloud, tested, deciding = study.cloud, study.settings.count_threshold, _deciding(study)
    step, steps = max(1, tested // 8), STEPS if deciding["name"] == "count" else [0]
    thresholds = [t for i in steps if (t := tested + i * step) >= 0]
    drawn = np.zeros(study.n, dtype=bool)  # each class marks the points of its strips
    classes, opening = _classes(study, thresholds, drawn, every_class)
    image, ticks = canvas.picture(study), canvas.direction_ticks(study)
    if image is None:
        drawn[np.random.default_rng(0).permutation(study.n)[:SHOWN_POINTS]] = True

    facts = report.facts(answer) + report.cautions(answer) if answer else wording.overview(study)
    if len(cloud.names) > 2:
        facts.append(("Drawn", f"The shadow of the space on {listed(cloud.names[:2])}."))
    if not drawn.all() and image is None:
        facts.append(("Drawn", f"{drawn.sum():,} points: a sample, and all in the strips shown."))
    rows = cloud.rows[drawn].iloc[:, :SHOWN_COLUMNS]
    for name in set(cloud.rows.attrs.get("times", ())) & set(rows):
        rows = rows.assign(**{name: [as_time(seconds, span=1) for seconds in rows[name]]})
    return {
        "verdict": answer and answer.first.verdict,
        "headline": report.ruling(answer) if answer else "Use detect or find for a verdict.",
        "facts": facts,
        "names": canvas.axis_labels(study),
        "times": cloud.window.times,
        "ticks": [_axis(study, axis) for axis in (0, 1)],
        "points": {
            "number": np.flatnonzero(drawn),
            "places": cloud.unit[drawn, :2].round(6),
            "columns": ["row", *map(str, rows.columns)],
            "rows": [[_cell(value) for value in row] for row in rows.itertuples(name=None)],
        },
        "directions": None if ticks is None else in_unit_square(study, ticks[drawn]),
        "deciding": deciding,
        "null": _null(answer.first) if answer else None,
        "classes": classes,
        "opening": opening,
        "shifts": [threshold - tested for threshold in thresholds],
        "fields": study.settings.classes[0].index,
        "method": {name: getattr(study.method, name) for name in ("best", "whole", "measure")},
        "noun": study.family.layout.noun,
    }


def _cell(value: object) -> str:
    text = f"{value:.8g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 60 else f"{text[:59]}…"


def _axis(study: Study, axis: int) -> Floats:
    """The window's coordinate at even steps along a side of the unit square."""
    window, unit = study.cloud.window, np.zeros((257, len(study.cloud.names)))
    unit[:, axis] = np.linspace(0, 1, len(unit))
    return window.from_unit(unit)[:, axis]


def _deciding(study: Study) -> dict[str, object]:
    """The quantity that makes a strip significant, and what it needs, unless that is its own N*."""
    if not study.method.by_count:
        return {"name": "share", "needs": f"at least {LEAST_SHARE}"}
    if isinstance(study.class_at(None).significance, Flanked):
        return {"name": "contrast", "needs": f"over {LEAST_CONTRAST}"}
    return {"name": "count"}


def _null(finding: Finding) -> dict[str, object]:
    used = finding.decision.n_simulated
    quick = finding.study.n <= QUICK and finding.study.method.by_count
    clouds = int(np.clip(used, NULL_CLOUDS[0] * quick, NULL_CLOUDS[-1]))
    effort = replace(finding.effort, n_resamples=max(1, min(clouds, finding.effort.n_resamples)))
    statistics = simulate_null(finding.null, effort) if clouds else []
    return {"statistics": statistics, "observed": finding.decision.statistic}


def _classes(
    study: Study, thresholds: list[int], drawn: np.ndarray, every_class: bool
) -> tuple[list[dict[str, object]], int]:
    """Pack every class, and say which the page opens on."""
    winning_run = study.search.run
    packed: list[dict[str, object]] = []
    keys, affordable = list(study.search.classes), thresholds
    keys = keys if every_class else [study.class_at(None).strip_class.key]
    opening = keys[-1]
    # Classes of one area grow from fine to coarse, so a threshold that is too low for one is not
    # tried on the next: merely finding its strips could fill the memory.
    for key in reversed(keys):
        tested = study.class_at(key)
        wins = bool(winning_run) and winning_run[0] in tested.strip_class
        too_large = not wins and tested.strip_class.work(study.n) > MAX_WORK
        levels = _levels(study, key, [] if too_large else affordable)
        if _share(study, None) == 1:
            affordable = sorted(levels)
        if wins:
            opening, levels[study.settings.count_threshold] = key, tested
        label = tested.strip_class.label
        packed.insert(0, {"label": label, **_pack(study, levels, thresholds, drawn)})
    return packed, keys.index(opening)


def _levels(study: Study, key: Key, thresholds: list[int]) -> dict[int, ClassSearch]:
    """Search a class from the highest threshold down, until its graph grows too large."""
    if not thresholds:
        return {}
    if not study.method.by_count:
        return {thresholds[0]: study.class_at(key)}
    lowest = study.with_threshold(thresholds[0])
    levels, share = {}, _share(study, key)
    with contextlib.suppress(LimitError):  # the page says which levels it lacks
        lowest.class_at(key).strips  # noqa: B018 (counted once here, and reused by each level)
        for threshold in reversed(thresholds):
            search = lowest.with_threshold(threshold).class_at(key)
            if len(search.strips) > MAX_STRIPS * share or len(search.edges) > MAX_EDGES * share:
                break
            levels[threshold] = search
    return levels


def _share(study: Study, key: Key | None) -> float:
    """How much of the limits a class gets. Where strips come in many areas, they share them."""
    areas = {strips.area for strips in study.settings.classes}
    return 1.0 if key == study.class_at(None).strip_class.key else 1 / len(areas)


def _pack(
    study: Study, levels: dict[int, ClassSearch], thresholds: list[int], drawn: np.ndarray
) -> dict[str, object]:
    """The stored strips of a class, their edges, its run's ends, and a level for each threshold."""
    if not levels:
        return {"levels": [None] * len(thresholds)}
    base = levels[min(levels)]
    tested = study.class_at(base.strip_class.key)
    chosen = _choose(base, [search.run for search in levels.values()], study)
    strips, index = base.strips.iloc[chosen], _index(base.strips.iloc[chosen])
    why = None
    if (level := levels.get(study.settings.count_threshold)) and level.run:
        wins = tested is study.class_at(None)
        if wins or study.n * tested.strip_class.choices * len(study.search.classes) < MEMBER_TESTS:
            why = [_end(study, level, backwards, drawn, wins) for backwards in (True, False)]
    edges = edges_among(chosen, len(base.strips), base.edges)
    return {
        "strips": _strips(study, tested, strips, drawn),
        "edges": edges,
        "priors": None if study.method.by_count else _priors(tested, strips, edges),
        "why": why,
        "levels": [_level(study, levels[t], index) if t in levels else None for t in thresholds],
    }


def _priors(search: ClassSearch, strips: pd.DataFrame, edges: Ints) -> dict[str, Floats]:
    """The logs of the priors in a graph of the method "evidence"."""
    graph, nodes = search.graph(), search.strip_class.nodes(strips)
    steps = [
        graph.edges[nodes[a], nodes[b]]["weight"] - graph.nodes[nodes[b]]["score"] for a, b in edges
    ]
    ends = {end: [graph.nodes[node][end] for node in nodes] for end in ("start", "stop")}
    return {name: np.round(logs, 3) for name, logs in (ends | {"step": steps}).items()}


def _strips(
    study: Study, search: ClassSearch, strips: pd.DataFrame, drawn: np.ndarray
) -> dict[str, object]:
    strip_class = search.strip_class
    members = [np.flatnonzero(strip_class.holds(s, study.grid)) for s in strip_class.nodes(strips)]
    drawn[np.concatenate([np.empty(0, int), *members])] = True
    measures = study.method.columns(search, strips)
    flanks, law = {}, search.significance
    if isinstance(law, Flanked):
        reach = 0.5 + (FLANK if study.method.by_count else surroundings.FLANK)
        corners = strip_class.locate(strips, [-0.5, 0.5, 0.5, -0.5], [-reach, -reach, reach, reach])
        flanks = {name: law.columns(strips)[name].round(2) for name in ("contrast", "expected")}
        flanks["flanks"] = corners.round(5)
    return {
        "index": strips[list(strip_class.index)].to_numpy(),
        "count": strips["count"].to_numpy(),
        "threshold": search.significance.thresholds(strips),
        "score": measures["score"].round(2) if "score" in measures else None,
        "share": measures["share"].round(4) if "share" in measures else None,
        **flanks,
        "layer": strip_class.layers(strips),
        "midline": strip_class.locate(strips, [-0.5, 0.5])[..., :2].round(5),
        "outline": in_unit_square(
            study, geometry.outlines(strip_class, strips, study.cloud.window)
        ),
        "members": members,
    }


def _end(
    study: Study, search: ClassSearch, backwards: bool, drawn: np.ndarray, wins: bool
) -> dict[str, object]:
    """Why a run does not go on at one end, and the strips that could have carried it on."""
    end = search.run[0 if backwards else -1]
    near = explanation.continuations(study, end, backwards=backwards)
    shown = near[: SHOWN_ONWARD if wins else SHOWN_ONWARD // 5]
    return {
        "text": explanation.why_not_on(study, search, near, backwards=backwards),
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
    share = _share(study, base.strip_class.key)
    size = int(min(fits.sum(), share * min(SHOWN_STRIPS, MEMBER_TESTS // study.n)))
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
        "runs": [[place[s] for s in best if s in place] for _, best in ranked[:SHOWN_COMPONENTS]],
        "predecessors": for_stored(np.bincount(edges[:, 1], minlength=size)),
        "successors": for_stored(np.bincount(edges[:, 0], minlength=size)),
    }


def _index(strips: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(strips.drop(columns="count"))


def _positions(index: pd.MultiIndex, strips: list[Node]) -> Ints:
    return index.get_indexer(pd.MultiIndex.from_tuples(strips, names=index.names))
