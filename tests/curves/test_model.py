"""The densities and penalties of the model, against integrals and normal theory."""

import itertools
import re

import numpy as np
import pytest
from clumpy import cloud
from scipy.stats import multivariate_normal
from support import ROOT

from multiscale_runs.curves import constants, smoothing
from multiscale_runs.curves.background import Background
from multiscale_runs.curves.clumps import log_bf_of_clumps
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.network import network_of
from multiscale_runs.curves.pattern import Pattern
from multiscale_runs.curves.score import Model
from multiscale_runs.curves.search import Search

T = np.linspace(0, 1, 101)


def field_of(points, box=None, **options):
    box = np.ones(points.shape[1]) if box is None else np.array(box)
    return Pattern(points, points, box, np.full(len(points), 1 / box.prod()), **options)


def grid(side, dimensions=2):
    return np.array(list(itertools.product((np.arange(side) + 0.5) / side, repeat=dimensions)))


def curve_along(z, scatter=0.002, points=300, **options):
    return Curve(np.c_[z.real, z.imag], np.array([scatter]), np.array([points]), **options)


@pytest.mark.parametrize(
    ("line", "closed"),
    [
        (np.c_[0.2 + 0.6 * T, 0.3 + 0.4 * T**2], False),
        (0.5 + 0.3 * np.c_[np.cos(2 * np.pi * T), np.sin(2 * np.pi * T)], True),
        (np.c_[0.25 + 0.5 * T, 0.3 + 0.4 * T**2, 0.5 + 0 * T], False),
    ],
)
def test_a_curves_intensity_integrates_to_its_points(line, closed):
    curve = Curve(line, np.array([0.015, 0.02]), np.array([30.0, 50, 20]), closed=closed)
    places = grid(150 if line.shape[1] == 2 else 60, line.shape[1])
    assert curve.intensity(field_of(places)).mean() == pytest.approx(100, rel=0.02)


def test_the_prediction_of_a_point_integrates_to_one():
    """It is read off by moving the point that comes last in the order over the whole window."""
    box, points = [1, 0.6], np.random.default_rng(0).normal(0.15, 0.05, (14, 2)).clip(0.01)
    densities = []
    for place in grid(24) * box:
        points[np.random.default_rng(0).permutation(14)[-1]] = place
        background = Background(field_of(points, box, min_scatter=0.03))
        densities.append(Model(background, {}).intensity[0, background.orders[0, -1]] / 14)
    assert np.mean(densities) * 0.6 == pytest.approx(1, abs=0.03)
    assert max(densities) > 5 * min(densities)


def test_uniform_points_seldom_make_the_learned_background_win():
    """The score is the log of an e-value, so it passes log 20 in one cloud of 20 at most."""
    clouds = np.random.default_rng(0).random((60, 200, 2))
    scores = [Model(Background(field_of(points)), {}).score for points in clouds]
    assert np.sum(np.array(scores) > np.log(20)) <= 3


@pytest.mark.parametrize("bend", [0, 0.05])
def test_the_penalty_of_a_line_gives_the_marginal_likelihood(bend):
    size, spacing, scatter, rng = 11, 0.05, 0.004, np.random.default_rng(0)
    x = rng.uniform(0, 0.5, 60)
    y = rng.normal(bend * np.sin(9 * x), scatter)
    line = np.c_[np.arange(size) * spacing, np.zeros(size)]
    places = smoothing.Positions((x // spacing).astype(int), x % spacing / spacing)
    fit = smoothing.smoothed(line, (), False, places, np.c_[x, y], np.full(60, scatter**-2), 1)
    residuals = y - places.on(fit.line)[:, 1]
    ours = multivariate_normal(cov=scatter**2).logpdf(residuals).sum() - fit.penalty

    def exact(theta, phi):
        """The heights are the second sums of a start, a first step, and AR(1) bends."""
        terms = np.zeros((size, size))
        terms[0, 0], terms[1, 1] = 1 / (2 * np.pi), (np.pi * spacing) ** 2 / (2 * np.pi)
        lags = np.abs(np.subtract.outer(range(size - 2), range(size - 2)))
        terms[2:, 2:] = (theta * spacing) ** 2 * phi**lags
        sums = np.subtract.outer(range(size), range(size)).clip(-1) + 1.0
        sums[:, 0] = 1
        at_points = places.on(sums)
        covariance = at_points @ terms @ at_points.T + scatter**2 * np.eye(60)
        return multivariate_normal(cov=covariance).logpdf(y)

    best = max(exact(theta, phi) for theta in smoothing.TURNS for phi in (0.0, 1 - 1 / size))
    assert ours == pytest.approx(best, abs=0.1)


@pytest.mark.parametrize(
    ("curves", "kinds"),
    [
        ([curve_along(0.5 + 0.5j + 0.3 * np.exp(2j * np.pi * T), closed=True)], ["loop"]),
        (
            [curve_along((3 * T - 1.5) ** 2 * (1 + 1j * (3 * T - 1.5)) - 3j * T)],
            ["crossing", "end", "end"],
        ),
        ([curve_along(T + 0j), curve_along(0.5 + 0.01j + 0.5j * T)], ["end"] * 3 + ["junction"]),
        ([curve_along(T + 0j), curve_along(1 + 0.01j + 1j * T)], ["corner", "end", "end"]),
    ],
)
def test_a_network_holds_all_of_every_curve(curves, kinds):
    network = network_of(curves)
    assert sorted(node["kind"] for node in network.nodes.values()) == kinds
    for number, curve in enumerate(curves):
        edges = [edge for edge in network.edges.values() if edge["curve"] == number]
        assert sum(edge["stop"] - edge["start"] for edge in edges) == pytest.approx(curve.length)


def test_tracing_seldom_gives_a_curve_among_uniform_points_or_round_clumps():
    """At the level 0.05, over 5 of 40 would have a probability of 1.4%."""
    kinds = ["uniform", "faint clumps", "small clumps, half loose", "large clumps"]
    clouds = [cloud(kind, seed, n=48) for kind in kinds for seed in range(10)]
    traced = [Search(field_of(points)).from_segments().significant_curves() for points in clouds]
    assert sum(map(bool, traced)) <= 5


def test_four_clumps_in_a_row_are_more_likely_than_a_curve_and_an_even_band_is_less():
    rng, line = np.random.default_rng(0), curve_along(0.1 + 0.8 * T[::10] + 0.5j, 0.02, 120)
    log_bfs = []
    for x in (np.resize([0.1, 0.37, 0.63, 0.9], 120), rng.uniform(0.1, 0.9, 120)):
        points = np.vstack([rng.normal(np.c_[x, 0 * x + 0.5], 0.02), rng.random((200, 2))])
        model = Model(Background(field_of(points)), {line: line.intensity(field_of(points))})
        log_bfs.append(log_bf_of_clumps(model, line))
    assert log_bfs[0] > 10 > -10 > log_bfs[1]


def test_the_manual_lists_every_constant():
    page = (ROOT / "docs/model.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `([A-Z_]+)` ", page, re.M) == [
        n for n in vars(constants) if n.isupper()
    ]
