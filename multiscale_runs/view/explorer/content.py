"""Everything that the page can show, computed by the engine and packed as plain arrays.

A *level* is one class at one count threshold. Raising the threshold only removes strips, so a
class stores its strips once, and each level adds its run, components and totals. Those always
describe the whole graph, even where only a part of it is stored.
"""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import TypedDict

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from multiscale_runs.analysis import geometry
from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Ints, listed
from multiscale_runs.decision import report
from multiscale_runs.decision.finding import Finding
from multiscale_runs.engine import ClassSearch, Key, LimitError, Node
from multiscale_runs.engine.components import component_labels, edges_among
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


class Data(TypedDict):
    classes: list[dict[str, object]]
    opening: int
    thresholds: list[int]
    tested: int
    fields: list[str]
    method: str
    noun: str


@dataclass(frozen=True)
class Content:
    """The words around the plots, and under `data` what the scripts look up."""

    verdict: str
    facts: list[tuple[str, str]]
    names: tuple[str, ...]
    window: tuple[float, ...]
    points: dict[str, Floats | list[str]]
    image: Floats | None
    ticks: Floats | None
    layer_name: str
    data: Data


def prepare(finding: Finding) -> Content:
    """Compute the page's content."""
    study = finding.study
    step = max(1, study.settings.count_threshold // 8)
    thresholds = [t for i in STEPS if (t := study.settings.count_threshold + i * step) >= 0]
    classes, opening = _classes(study, thresholds)
    points = _points(study, classes)

    facts = report.facts(finding) + report.cautions(finding)
    cloud, settings = study.cloud, study.settings
    image, ticks = canvas.picture(study), canvas.direction_ticks(study)
    if len(cloud.names) > 2:
        facts.append(("Drawn", f"The shadow of the space on {listed(cloud.names[:2])}."))
    if len(points["x"]) < study.n and image is None:
        drawn = f"{len(points['x']):,} of the points: a sample, and all in the strips shown."
        facts.append(("Drawn", drawn))
    data: Data = {
        "classes": classes,
        "opening": opening,
        "thresholds": thresholds,
        "tested": study.settings.count_threshold,
        "fields": list(settings.classes[0].fields),
        "method": settings.method.name,
        "noun": settings.family.layout.noun,
    }
    return Content(
        verdict=report.verdict(finding),
        facts=facts,
        names=tuple(canvas.axis_labels(study)),
        window=study.cloud.window.bounds,
        points=points,
        image=image,
        ticks=None if ticks is None else ticks[:SHOWN_POINTS],
        layer_name=settings.classes[0].layer_name,
        data=data,
    )


def _classes(study: Study, thresholds: list[int]) -> tuple[list[dict[str, object]], int]:
    """Pack every class, and say which the page opens on."""
    winning_run = study.search.run
    packed: list[dict[str, object]] = []
    keys, affordable = list(study.search.classes), thresholds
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
        packed.insert(0, {"label": label, **_pack(study, levels, thresholds)})
    return packed, keys.index(opening)


def _levels(study: Study, key: Key, thresholds: list[int]) -> dict[int, ClassSearch]:
    """Search a class from the highest threshold down, until its graph grows too large."""
    if not thresholds:
        return {}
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


def _pack(study: Study, levels: dict[int, ClassSearch], thresholds: list[int]) -> dict[str, object]:
    """The stored strips of a class, their edges and points, and a level for each threshold."""
    if not levels:
        return {"levels": [None] * len(thresholds)}
    base = levels[min(levels)]
    chosen = _choose(base, [search.run for search in levels.values()], study)
    strips = base.strips.iloc[chosen]
    index, strip_class = _index(strips), base.strip_class
    edges = edges_among(chosen, len(base.strips), base.edges)
    members = [np.flatnonzero(strip_class.holds(s, base.grid)) for s in strip_class.nodes(strips)]
    corners = geometry.outlines(strip_class, strips, study.cloud.window)
    return {
        "strips": {name: _packed(strips[name]) for name in strips},
        "layers": _packed(strip_class.layers(strips)),
        "scores": study.method.columns(base.significance, strips).get("score"),
        "corners": corners.shape[1],
        "xs": corners[..., 0].ravel(),
        "ys": corners[..., 1].ravel(),
        "sources": _packed(edges[:, 0]),
        "targets": _packed(edges[:, 1]),
        "members": np.concatenate([np.empty(0, int), *members]),
        "member_starts": _packed(np.cumsum([0, *map(len, members)])),
        "levels": [_level(levels[t], index) if t in levels else None for t in thresholds],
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
    order = np.lexsort([-counts, isolated, ~beside_run, counts <= tested, ~in_run])

    rank = np.argsort(order)
    edges_added = np.bincount(rank[edges].max(axis=1), minlength=len(order))
    fits = (edges_added.cumsum() <= SHOWN_EDGES) & (counts[order].cumsum() <= SHOWN_MEMBERS)
    share = _share(study, base.strip_class.key)
    size = int(min(fits.sum(), share * min(SHOWN_STRIPS, MEMBER_TESTS // study.n)))
    return np.sort(order[: max(size, int(in_run.sum()))])


def _level(search: ClassSearch, stored: pd.MultiIndex) -> dict[str, object]:
    """Describe a whole graph, and the place of each stored strip in it."""
    size, edges = len(search.strips), search.edges
    rows = _index(search.strips).get_indexer(stored)  # −1 for a strip that is not significant

    def for_stored(values: Ints) -> NDArray[np.integer]:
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


def _points(study: Study, classes: list[dict[str, object]]) -> dict[str, Floats | list[str]]:
    """The points to draw. Each class's `members` are renumbered as positions among them."""
    built = [packed for packed in classes if "members" in packed]
    sample = np.random.default_rng(0).permutation(study.n)[:SHOWN_POINTS]
    if study.family.layout.raster:  # the image itself is drawn
        sample = sample[:1]
    members = [np.asarray(packed["members"]) for packed in built]
    drawn = np.unique(np.concatenate([sample, *members]))
    for packed, rows in zip(built, members, strict=True):
        packed["members"] = _packed(np.searchsorted(drawn, rows))
    cloud = study.cloud
    x, y = cloud.coordinates[drawn, :2].T.copy()
    return {"x": x, "y": y, "row": [str(label) for label in cloud.rows.index[drawn]]}


def _index(strips: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(strips.drop(columns="count"))


def _positions(index: pd.MultiIndex, strips: list[Node]) -> Ints:
    return index.get_indexer(strips) if strips else np.empty(0, np.int64)


def _packed(values: ArrayLike) -> NDArray[np.integer]:
    """Whole numbers in the narrowest type that holds them and that browsers have."""
    values = np.asarray(values)
    return values.astype(np.int16 if np.abs(values).max(initial=0) < 2**15 else np.int32)
