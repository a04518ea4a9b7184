"""Every family's counts, edges and runs, against brute force."""

import math
from fractions import Fraction
from functools import cache

import exact_families as oracle
import networkx as nx
import numpy as np
import pytest
from scipy import stats

import multiscale_runs as msr


def on_borders(curve, n, on_curve, **options):
    """A cloud on a lattice so coarse that many points lie on the borders of strips."""
    cloud = msr.simulate.filament(n, curve, on_curve=on_curve, rng=0, **options)
    points = cloud.drop(columns="on_curve").to_numpy().copy()
    positions = points[:, :2] if options.get("directed") else points
    positions[:] = np.floor(positions * 64) / 64
    return points, [tuple(map(Fraction, point)) for point in points]


def check(analysis, key, definition, data, threshold):
    """Compare one class with its definition. `threshold` is a function of the strip."""
    counts = {strip: definition.count(strip, data) for strip in definition.strips()}
    wanted = {(*key, *s): count for s, count in counts.items() if count > threshold(s)}
    graph = analysis.graph(key)
    assert nx.get_node_attributes(graph, "count") == wanted
    assert analysis._study.class_at(key).strip_class.size == len(counts)
    size = len(key)
    edges = {(a, b) for a in wanted for b in wanted if definition.leads(a[size:], b[size:])}
    assert set(graph.edges) == edges != set()
    assert nx.is_directed_acyclic_graph(graph)

    # What `members` and `continuations` find, they find by other code than the counting.
    for strip in list(graph)[:: max(1, len(graph) // 5)]:
        assert analysis._study.table([strip])["count"].item() == wanted[strip]
        table = analysis.continuations(strip)
        found = set(
            table[table.status != "too far"]
            .iloc[:, size : len(strip)]
            .itertuples(index=False, name=None)
        )
        good = {other for other in counts if definition.leads(strip[size:], other)}
        if hasattr(strip, "leg"):  # round a corner, only the significant ones are listed
            good = {s for s in good if s[0] == strip.leg or (*key, *s) in wanted}
        assert found == good
    return graph


@pytest.mark.parametrize(
    ("family", "curve", "key", "definition", "threshold"),
    [
        ("rough", "sine", (6, 3), oracle.Rough(6, 3), 2),
        ("parabolic", "arc", (7, 2), oracle.Parabolic(7, 2, S=1), 5),
        ("planar", "circle", (8, 3), oracle.Planar(8, 3), 1),
        ("space", "helix", (6, 2, 2), oracle.Space(6, 2, 2), 7),
    ],
)
def test_families_of_points(family, curve, key, definition, threshold):
    points, fractions = on_borders(curve, 36, 30)
    options = {"max_slope": 1} if family == "parabolic" else {}
    analysis = msr.analyze(
        points, family=family, depth=key[0], count_threshold=threshold, **options
    )
    least = analysis.strips(key).threshold[0]  # tubes of different classes differ a little
    graph = check(analysis, key, definition, fractions, lambda _: least)
    if family == "planar":
        assert {(a.leg, b.leg) for a, b in graph.edges} >= {(0, 1), (1, 2), (2, 3)}
    else:
        assert len(analysis.longest_run(key)) == len(nx.dag_longest_path(graph))


def test_four_dimensions():
    points, fractions = on_borders(
        lambda t: np.column_stack([t, t / 4, 0.7 - t / 5, t * t / 3]), 10, 10
    )
    analysis = msr.analyze(points, family="space", depth=8, max_slope=0.5, count_threshold=2)
    check(analysis, (8, 2, 0), oracle.Space(8, 2, 0, d=4, S=0.5), fractions, lambda _: 2)


@pytest.mark.parametrize("axis", [0, 1])
def test_oriented(axis):
    points, fractions = on_borders("line", 100, 40, directed=True, angle_noise=0.2)
    definition = oracle.Oriented(7, 2, axis)

    def threshold(strip):
        slope, tolerance = strip[2] * definition.step, 2 * definition.t / definition.w
        share = (math.atan(slope + tolerance) - math.atan(slope - tolerance)) / math.pi
        return max(1, stats.binom.isf(0.00024, 100, 2 / 2**7 * share))

    check(msr.analyze(points, family="oriented"), (7, 2, axis), definition, fractions, threshold)


@pytest.mark.parametrize("key", [(8, 1, 0), (8, 2, 1), (16, 4, 0)])
def test_image(key):
    image = msr.simulate.image((21, 37), "line", amplitude=3, rng=0)
    image[3, 4] = np.nan
    values = image[np.isfinite(image)]
    deviation = stats.median_abs_deviation(values) / 0.6745
    usual = values[np.abs(values - np.median(values)) <= 4 * deviation]
    standard = np.round(np.clip((image - usual.mean()) / usual.std(), -3, 3) * 1024)
    pixels = {(x, y): int(z) for (y, x), z in np.ndenumerate(standard) if np.isfinite(z)}
    analysis = msr.analyze(image, family="image", count_threshold=17)
    check(analysis, key, oracle.Image(*key, image.shape), pixels, lambda _: 17)
    assert msr.analyze(image, family="image").count_threshold == int(10 * stats.norm.isf(0.00024))


def test_the_heaviest_run():
    points, fractions = on_borders("arc", 64, 24)
    analysis = msr.analyze(points, method="heaviest")
    assert analysis.classes == [(5, 0), (5, 1), (5, 2), (6, 0), (6, 1), (6, 2)]
    scores = {}
    for key in analysis.classes:
        definition, share = oracle.Bands(*key), 2 / 2 ** key[0]
        size = len(list(definition.strips()))
        threshold, mean = stats.binom.isf(min(0.02, 4000 / size), 64, share), 64 * share
        if key == (6, 2):
            check(analysis, key, definition, fractions, lambda _, least=threshold: least)
        graph = analysis.graph(key)

        @cache
        def weight_from(strip, graph=graph, mean=mean):
            count = graph.nodes[strip]["count"]
            score = count * math.log(count / mean) - count + mean - (strip.j > 0) * math.log(85) / 2
            assert graph.nodes[strip]["score"] == pytest.approx(max(0.01, score))
            return max(0.01, score) + max(map(weight_from, graph.succ[strip]), default=0)

        scores[key] = max(map(weight_from, graph), default=0) - 0.6 * math.log(size)
    assert analysis.statistic == pytest.approx(max(scores.values()))
    assert list(analysis.summary().score) == pytest.approx(list(scores.values()))
    assert analysis.longest_run() == analysis.longest_run(max(scores, key=scores.get))
