import math
from itertools import combinations, pairwise

import exact
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import poisson

from multiscale_runs import InputError, simulate, theory

alphas, betas, depths = st.floats(1.01, 2), st.floats(0.1, 8), st.integers(8, 13)


@st.composite
def tubes(draw):
    """A Hölder function with its tube: random waves, or a cusp that uses all of its constant."""
    alpha, beta, J = draw(alphas), draw(betas), draw(depths)
    if draw(st.booleans()):
        f = simulate.holder_curve(alpha, beta, rng=draw(st.integers(0, 999)))
        slope = f.derivative
    else:
        centre, size = draw(st.floats(0, 1)), beta * 2 ** (alpha - 2)

        def f(x):
            return size * np.abs(x - centre) ** alpha

        def slope(x):
            return size * alpha * np.sign(x - centre) * np.abs(x - centre) ** (alpha - 1)

    j = theory.adapted_class(alpha, beta, 2**J)
    return f, J, theory.associated_tube(f, j, 2**J, derivative=slope)


@given(alphas, betas, depths)
def test_lemma_2_1(alpha, beta, J):
    w, t, _, _ = exact.sizes(theory.adapted_class(alpha, beta, 2**J), J)
    assert 2 * beta * w**alpha <= t * (1 + 1e-12)
    assert t < 16 * beta * w**alpha


@given(tubes())
def test_lemma_2_2_the_tube_covers_the_graph(drawn):
    f, J, tube = drawn
    for strip in tube:
        x = (strip.k + np.array([0, 0.2, 0.5, 0.8, 0.9999])) / len(tube)
        assert all(exact.holds(strip, point, J) for point in zip(x, f(x), strict=True))


@given(tubes())
def test_lemma_2_3_the_tube_is_a_path(drawn):
    *_, tube = drawn
    assert len(tube) == 2 ** tube[0].j
    assert all(b in exact.continuations(a) for a, b in pairwise(tube))


def test_tube_without_a_derivative():
    f = simulate.holder_curve(rng=0)
    wanted = theory.associated_tube(f, 4, 1024, derivative=f.derivative)
    assert theory.associated_tube(f, 4, 1024) == wanted


def test_lemma_2_1_needs_enough_points():
    with pytest.raises(InputError, match="too small"):
        theory.adapted_class(2, 1e6, 16)


@pytest.mark.parametrize("p0", [0.001, 0.04, 0.5])
def test_thresholds_have_their_defining_properties(p0):
    count = theory.count_threshold(p0)
    assert poisson.sf(count, 2) <= p0 / 162 < poisson.sf(count - 1, 2)
    assert p0 ** theory.length_threshold(500, p0) == pytest.approx(500.0**-3, 1e-9, 0)
    assert poisson.cdf(count, theory.intensity_threshold(0.1, count)) == pytest.approx(0.1)


@given(alphas, betas, depths)
def test_the_detectable_fraction_gives_property_4_5(alpha, beta, J):
    n, p0 = 2**J, 0.04
    width = 2.0 ** -theory.adapted_class(alpha, beta, n)
    mean = n * theory.detectable_fraction(n, alpha, beta, 2, p0) * width / math.sqrt(5)
    assert poisson.cdf(theory.count_threshold(p0), mean) <= (1 - p0 ** (1 / 18)) / 2 + 1e-9


@given(
    st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=8),
    st.sampled_from([0.5, 1, 2]),
)
def test_connect_the_dots_equals_brute_force(points, slope):
    def on_one_curve(some):
        return all(abs(a[1] - b[1]) <= slope * abs(a[0] - b[0]) for a, b in combinations(some, 2))

    sizes = [m for m in range(9) if any(map(on_one_curve, combinations(points, m)))]
    assert theory.connect_the_dots(points, slope) == max(sizes)
