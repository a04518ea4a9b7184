"""The sum over all runs, held to a literal sum over a graph that is built from the definitions."""

import math
from dataclasses import dataclass
from itertools import combinations_with_replacement, pairwise, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from multiscale_runs.engine import ONE, Limits, to_grid
from multiscale_runs.engine.graphs import good_continuations
from multiscale_runs.families import Bands
from multiscale_runs.families.image import Axoids
from multiscale_runs.families.planar import Legs
from multiscale_runs.methods.evidence.forward_backward import ForwardBackward
from multiscale_runs.methods.evidence.lattice import Lattice, strip_totals
from multiscale_runs.methods.evidence.prior import Prior
from multiscale_runs.methods.evidence.ratios import PointRatios, mean_penalty, points_added
from multiscale_runs.methods.evidence.shares import (
    continuations,
    likeliest_run,
    significant_strips,
    weighted_graph,
)

PRIORS = {
    "one column": Prior(Lattice(Bands(0, 2, 1))),
    "bands": Prior(Lattice(Bands(2, 4, 2))),
    "two legs": Prior(Lattice(Legs(1, 3, 2), 2), 0.75),
    "corners": Prior(Lattice(Legs(1, 3, 2), 4), 0.25, turns_corners=True),
    "pixels": Prior(Lattice(Axoids(4, 1, 0, 11, 5))),
}
every_prior = pytest.mark.parametrize("prior", PRIORS.values(), ids=PRIORS)


def some_ratios(prior, kept, seed=0):
    """Random log ratios for about so many strips. The others are left out."""
    rng, shape = np.random.default_rng(seed), prior.lattice.shape
    return np.where(rng.random(shape) < kept / math.prod(shape), rng.normal(0, 2, shape), -np.inf)


def literal_terms(prior, log_ratios):
    """Every run, as positions in the lattice, with its prior times its ratios."""
    strips, positions = prior.lattice.strip_class, np.flatnonzero(np.isfinite(log_ratios))
    table = pd.DataFrame(prior.lattice.strips_at(positions))
    columns, (_, slopes, heights) = strips.columns, log_ratios.shape
    leg, passed = np.divmod(strips.layers(table), columns)
    entries = strips.entries(table)
    exits = strips.exits(table).reshape(-1, *entries.shape)

    def at_end(is_side):
        return 1 if columns == 1 else 0.5 if is_side else 0.5 / (columns - 1)

    def chance(odds, step, most):
        return odds(step, most) / sum(odds(each, most) for each in range(-most, most + 1))

    def step(a, b):
        corner = int(leg[b] > leg[a])
        u, v = entries[b, -2:] - exits[corner, a, -2:]
        jump = chance(lambda u, most: most + 1 - abs(u), u, strips.reach["u"])
        bend = chance(lambda v, most: (1 + (4 * v / most) ** 2 / 4) ** -2.5, v, strips.reach["v"])
        return jump * bend * (0.5 / columns if corner else 1)

    pairs = good_continuations(table, strips, Limits()).tolist()
    graph = nx.DiGraph((a, b) for a, b in pairs if prior.turns_corners or leg[a] == leg[b])
    graph.add_edges_from(edge for i in table.index for edge in (("start", i), (i, "stop")))
    terms = {}
    for _, *run, _ in nx.all_simple_paths(graph, "start", "stop"):
        start = at_end(passed[run[0]] == 0) / (prior.lattice.legs * slopes * heights)
        stop = at_end(passed[run[-1]] == columns - 1) * (0.5 if prior.turns_corners else 1)
        steps = math.prod(step(a, b) for a, b in pairwise(run))
        ratios = np.exp(log_ratios.ravel()[positions[run]].sum())
        terms[tuple(positions[run])] = prior.weight * start * steps * stop * ratios
    return terms


@every_prior
def test_the_sweep_and_its_shares_equal_the_literal_sum(prior):
    log_ratios = some_ratios(prior, 100)
    recursion, terms = ForwardBackward(prior, log_ratios), literal_terms(prior, log_ratios)
    total, shares = sum(terms.values()), np.zeros(log_ratios.size)
    for run, term in terms.items():
        shares[list(run)] += term / total
    assert max(map(len, terms)) >= prior.lattice.strip_class.columns + prior.turns_corners
    assert recursion.log_sum == pytest.approx(math.log(total), abs=1e-10)
    assert recursion.shares().ravel() == pytest.approx(shares, abs=1e-10)


@every_prior
@pytest.mark.parametrize("seed", range(3))
def test_the_graphs_longest_path_is_the_largest_term(prior, seed):
    log_ratios = some_ratios(prior, 80, seed) + 3
    strips, terms = (
        significant_strips(ForwardBackward(prior, log_ratios)),
        literal_terms(prior, log_ratios),
    )
    run = likeliest_run(weighted_graph(strips, continuations(strips, prior, Limits()), prior))
    positions = prior.lattice.positions_of(prior.lattice.strip_class.table(run))
    assert tuple(positions) == max(terms, key=terms.get)


@pytest.mark.parametrize(
    "prior",
    [
        *PRIORS.values(),
        Prior(Lattice(Bands(3, 10, 2))),
        Prior(Lattice(Legs(4, 10, 2), 4), turns_corners=True),
    ],
)
def test_the_priors_add_up_to_at_most_their_weight(prior):
    total = math.exp(ForwardBackward(prior, np.zeros(prior.lattice.shape)).log_sum)
    assert 0.1 * prior.weight < total <= prior.weight + 1e-12


def test_very_strong_runs_do_not_overflow():
    prior = Prior(Lattice(Bands(2, 6, 2)))
    log_ratios = np.zeros(prior.lattice.shape)
    log_ratios[:2, prior.lattice.steepest, 3] = 1e6
    log_ratios[2:, prior.lattice.steepest, 25] = 3e6  # out of the first run's reach, and stronger
    recursion = ForwardBackward(prior, log_ratios)
    assert recursion.log_sum == pytest.approx(6e6, abs=30)
    assert recursion.shares()[2:, prior.lattice.steepest, 25] == pytest.approx(1, abs=1e-6)


def test_every_strips_count_is_that_of_its_points():
    strips, grid = Bands(2, 6, 2), to_grid(np.random.default_rng(0).random((200, 2)))
    counts, lattice = strip_totals(strips, grid), Lattice(strips)
    nodes = strips.nodes(lattice.strips_at(np.arange(counts.size)))
    assert counts.ravel().tolist() == [strips.count_in(node, grid) for node in nodes]


@dataclass
class TwoLevels:
    """The left half is three times as dense as the right."""

    usual = 1.0

    def at_least(self, unit):
        return np.where(unit[:, 0] < 0.5, 1.5, 0.5)


@pytest.mark.parametrize("density", [None, TwoLevels()])
def test_the_mean_evidence_over_every_outcome_is_at_most_one(density):
    """Level strips are made of whole cells, so it only matters in which cell each point falls."""
    strips, n = Bands(1, 2, 0), 3
    prior, law = Prior(Lattice(strips)), PointRatios(strips, n, 0, 0, density)
    cells = (np.array(list(product(range(2), range(4)))) + 0.5) / [2, 4]
    chances = (density.at_least(cells) if density else np.ones(8)) / 8
    mean = everything = 0
    for outcome in combinations_with_replacement(range(8), n):
        orders = math.factorial(n) / math.prod(map(math.factorial, np.bincount(outcome)))
        chance = orders * chances[list(outcome)].prod()
        grid = (cells[list(outcome)] * ONE).astype(np.int64)
        mean += chance * math.exp(ForwardBackward(prior, law.log_ratios(strips, grid)).log_sum)
        everything += chance
    assert everything == pytest.approx(1)
    assert mean <= 1

    # The same by the multinomial's generating function, less the outcomes with an empty strip.
    added = points_added(n * strips.area, mean_penalty(strips))
    grid, exact = (cells * ONE).astype(np.int64), 0
    for run, term in literal_terms(prior, np.zeros(prior.lattice.shape)).items():
        held = [strips.holds(s, grid) for s in strips.nodes(prior.lattice.strips_at(np.array(run)))]
        for empty in product([0, 1], repeat=len(run)):
            changes = [
                -chances[h].sum() if is_empty else added / n * h.mean() / strips.area
                for h, is_empty in zip(held, empty, strict=True)
            ]
            exact += (
                (-1) ** sum(empty) * term * (1 + sum(changes)) ** n * math.exp(-added * len(run))
            )
    assert mean == pytest.approx(exact)


@pytest.mark.parametrize("density", [None, TwoLevels()])
def test_one_strips_mean_ratio_is_nearly_one_among_many_points(density):
    """A strip's count is binomial. Too small a mean would waste power, and too large is wrong."""
    from scipy.stats import binom

    strips, n = Bands(1, 10, 0), 1024
    law = PointRatios(strips, n, 0, 0, density)
    inside = to_grid(np.array([[0.25, 0.5]]))
    chance = strips.area * (1.5 if density else 1)
    mean = sum(
        binom.pmf(count, n, chance)
        * np.exp(law.log_ratios(strips, inside.repeat(count, 0))[0, 0, strips.heights // 2])
        for count in range(1, 60)
    )
    assert 0.9 < mean <= 1
