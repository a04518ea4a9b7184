"""Everything that the page can show, computed by the engine and packed as plain arrays.

A *level* is one class at one count threshold. Raising the threshold only removes strips, so a
class stores its strips once, and each level adds its run, components and totals. Those always
describe the whole graph, even where only a part of it is stored.
"""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from multiscale_runs.analysis import Analysis
from multiscale_runs.arrays import Floats, Ints
from multiscale_runs.classes import Key, Node
from multiscale_runs.graphs import component_labels, edges_among
from multiscale_runs.heaviest import WeighedClass
from multiscale_runs.inputs.limits import LimitError
from multiscale_runs.outcome import geometry, report
from multiscale_runs.result import Result
from multiscale_runs.search import ClassSearch
from multiscale_runs.view import canvas

STEPS = range(-2, 5)  # the thresholds on offer, in steps from N*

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


@dataclass(frozen=True)
class Content:
    """The words around the plots, and under `data` what the scripts look up."""

    verdict: str
    facts: list[tuple[str, str]]
    names: tuple[str, ...]
    window: tuple[float, ...]
    points: dict[str, Any]
    image: Floats | None
    ticks: Floats | None
    layer_name: str
    data: dict[str, Any]


def prepare(result: Result) -> Content:
    """Compute the page's content."""
    analysis = result.analysis
    step = max(1, analysis.count_threshold // 8)
    thresholds = [t for i in STEPS if (t := analysis.count_threshold + i * step) >= 0]
    classes, opening = _classes(analysis, thresholds)
    points = _points(analysis, classes)

    facts = report.facts(result) + report.cautions(result)
    cloud, settings = analysis._cloud, analysis._settings
    image, ticks = canvas.picture(analysis), canvas.direction_ticks(analysis)
    if len(cloud.names) > 2:
        facts.append(("Drawn", f"The shadow of the space on {report.listed(cloud.names[:2])}."))
    if len(points["x"]) < analysis.n and image is None:
        drawn = f"{len(points['x']):,} of the points: a sample, and all in the strips shown."
        facts.append(("Drawn", drawn))
    data = {
        "classes": classes,
        "opening": opening,
        "thresholds": thresholds,
        "tested": analysis.count_threshold,
        "fields": list(settings.classes[0].node._fields),
        "method": settings.method,
        "noun": settings.family.noun,
    }
    return Content(
        verdict=report.verdict(result),
        facts=facts,
        names=cloud.names,
        window=analysis.window,
        points=points,
        image=image,
        ticks=None if ticks is None else ticks[:SHOWN_POINTS],
        layer_name=settings.classes[0].layer_name,
        data=data,
    )


def _classes(analysis: Analysis, thresholds: list[int]) -> tuple[list[dict[str, Any]], int]:
    """Pack every class, and say which the page opens on."""
    winning_run = analysis.longest_run()
    packed: list[dict[str, Any]] = []
    opening = analysis.classes[-1]
    affordable = thresholds
    # The paper's classes grow from fine to coarse, so a threshold that is too low for one is not
    # tried on the next: merely finding its strips could fill the memory.
    for key in reversed(analysis.classes):
        tested = analysis._class(key)
        wins = bool(winning_run) and winning_run[0] in tested.strip_class
        too_large = not wins and tested.strip_class.work(analysis.n) > MAX_WORK
        levels = _levels(analysis, key, [] if too_large else affordable)
        if analysis._settings.is_paper:
            affordable = sorted(levels)
        if wins:
            opening, levels[analysis.count_threshold] = key, tested
        label = tested.strip_class.label
        packed.insert(0, {"label": label, **_pack(analysis, levels, thresholds)})
    return packed, analysis.classes.index(opening)


def _levels(analysis: Analysis, key: Key, thresholds: list[int]) -> dict[int, ClassSearch]:
    """Search a class from the highest threshold down, until its graph grows too large."""
    if not thresholds:
        return {}
    lowest = analysis.with_threshold(thresholds[0])
    levels, share = {}, _share(analysis, key)
    with contextlib.suppress(LimitError):  # the page says which levels it lacks
        lowest._class(key).strips  # noqa: B018 (counted once here, and reused by each level)
        for threshold in reversed(thresholds):
            search = lowest.with_threshold(threshold)._class(key)
            if len(search.strips) > MAX_STRIPS * share or len(search.edges) > MAX_EDGES * share:
                break
            levels[threshold] = search
    return levels


def _share(analysis: Analysis, key: Key) -> float:
    """How much of the limits one class gets. Beyond the paper, many classes are large."""
    whole = analysis._settings.is_paper or key == analysis._or_winner(None)
    return 1.0 if whole else min(1.0, 4 / len(analysis.classes))


def _pack(
    analysis: Analysis, levels: dict[int, ClassSearch], thresholds: list[int]
) -> dict[str, Any]:
    """The stored strips of a class, their edges and points, and a level for each threshold."""
    if not levels:
        return {"levels": [None] * len(thresholds)}
    base = levels[min(levels)]
    chosen = _choose(base, [search.run for search in levels.values()], analysis)
    strips = base.strips.iloc[chosen]
    index, strip_class = _index(strips), base.strip_class
    edges = edges_among(chosen, len(base.strips), base.edges)
    members = [np.flatnonzero(strip_class.holds(s, base.grid)) for s in strip_class.nodes(strips)]
    corners = geometry.outlines(strip_class, strips, analysis._cloud.window)
    return {
        "strips": {name: _packed(strips[name]) for name in strips},
        "layers": _packed(strip_class.layers(strips)),
        "scores": base.scores(strips) if isinstance(base, WeighedClass) else None,
        "corners": corners.shape[1],
        "xs": corners[..., 0].ravel(),
        "ys": corners[..., 1].ravel(),
        "sources": _packed(edges[:, 0]),
        "targets": _packed(edges[:, 1]),
        "members": np.concatenate([np.empty(0, int), *members]),
        "member_starts": _packed(np.cumsum([0, *map(len, members)])),
        "levels": [_level(levels[t], index) if t in levels else None for t in thresholds],
    }


def _choose(base: ClassSearch, runs: list[list[Node]], analysis: Analysis) -> Ints:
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
    tested = analysis._class(base.strip_class.key).significance.thresholds(base.strips)
    order = np.lexsort([-counts, isolated, ~beside_run, counts <= tested, ~in_run])

    rank = np.argsort(order)
    edges_added = np.bincount(rank[edges].max(axis=1), minlength=len(order))
    fits = (edges_added.cumsum() <= SHOWN_EDGES) & (counts[order].cumsum() <= SHOWN_MEMBERS)
    share = _share(analysis, base.strip_class.key)
    size = int(min(fits.sum(), share * min(SHOWN_STRIPS, MEMBER_TESTS // analysis.n)))
    return np.sort(order[: max(size, int(in_run.sum()))])


def _level(search: ClassSearch, stored: pd.MultiIndex) -> dict[str, Any]:
    """Describe a whole graph, and the place of each stored strip in it."""
    size, edges = len(search.strips), search.edges
    rows = _index(search.strips).get_indexer(stored)  # −1 for a strip that is not significant

    def for_stored(values: Ints) -> Any:
        return _packed(np.append(values, 0)[rows])

    component = _components(size, edges)
    sizes = np.bincount(component)
    return {
        "significant": size,
        "edges": len(edges),
        "components": int(component.max(initial=0)),
        "run": _packed(_positions(stored, search.run)),
        "component": for_stored(component),  # 0 where the strip is not significant
        "component_size": for_stored(sizes[component]),
        "predecessors": for_stored(np.bincount(edges[:, 1], minlength=size)),
        "successors": for_stored(np.bincount(edges[:, 0], minlength=size)),
    }


def _components(size: int, edges: Ints) -> Ints:
    """Each strip's weakly connected component, numbered from 1 for the largest."""
    labels = component_labels(size, edges)
    largest_first = np.argsort(-np.bincount(labels), kind="stable")
    return np.argsort(largest_first)[labels] + 1


def _points(analysis: Analysis, classes: list[dict[str, Any]]) -> dict[str, Any]:
    """The points to draw. Each class's `members` are renumbered as positions among them."""
    built = [packed for packed in classes if "members" in packed]
    sample = np.random.default_rng(0).permutation(analysis.n)[:SHOWN_POINTS]
    if analysis._settings.family.noun == "pixel":  # the image itself is drawn
        sample = sample[:1]
    drawn = np.unique(np.concatenate([sample, *(packed["members"] for packed in built)]))
    for packed in built:
        packed["members"] = _packed(np.searchsorted(drawn, packed["members"]))
    cloud = analysis._cloud
    x, y = cloud.coordinates[drawn, :2].T.copy()
    return {"x": x, "y": y, "row": [str(label) for label in cloud.rows.index[drawn]]}


def _index(strips: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(strips.drop(columns="count"))


def _positions(index: pd.MultiIndex, strips: list[Node]) -> Ints:
    return index.get_indexer(strips) if strips else np.empty(0, np.int64)


def _packed(values: Any) -> Any:
    """Whole numbers in the narrowest type that holds them and that browsers have."""
    values = np.asarray(values)
    return values.astype(np.int16 if np.abs(values).max(initial=0) < 2**15 else np.int32)
