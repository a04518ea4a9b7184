"""The paper's formulas: the lemmas of §2, the thresholds of §4, and connect-the-dots (§1.1).

The thresholds here serve the proofs, and are far too cautious for real data. `detect` calibrates
its own.
"""

import math
from collections.abc import Callable
from itertools import count

import numpy as np
from scipy.special import gammainccinv, pdtrc

from multiscale_runs.basics import Floats, InputError, number, whole_number
from multiscale_runs.engine import Strip, StripClass, default_depth
from multiscale_runs.inputs.options import MAX_DEPTH
from multiscale_runs.theory.dots import connect_the_dots

__all__ = [
    "adapted_class",
    "associated_tube",
    "connect_the_dots",
    "count_threshold",
    "detectable_fraction",
    "detection_constant",
    "intensity_threshold",
    "length_threshold",
    "poisson_threshold",
]


def adapted_class(alpha: float, beta: float, n: int) -> int:
    """j* of Lemma 2.1: the class whose strips fit the curves of Hölder(α, β).

    Its width w and thickness t obey (2.1), 2β·w^α ≤ t < 16β·w^α. With J = ⌈log₂ n⌉, it is

        j* = ⌈(J + log₂ β) / (1 + α)⌉.

    Parameters
    ----------
    alpha : float
        The smoothness α, from 1 to 2.
    beta : float
        The Hölder constant β, above 0.
    n : int
        The number of points.

    Returns
    -------
    int
        The class j*.

    Raises
    ------
    InputError
        If j* is not among the classes 0 to J. The lemma holds only for sufficiently large n.

    Examples
    --------
    >>> adapted_class(alpha=2, beta=1, n=1024)
    4
    """
    alpha, beta = number("alpha", alpha, 1, 2), number("beta", beta, 0, ends="(]")
    depth = default_depth(whole_number("n", n, 1))
    j = math.ceil((depth + math.log2(beta)) / (1 + alpha))
    if not 0 <= j <= depth:
        raise InputError(
            f"n = {n} is too small for Lemma 2.1 at alpha = {alpha:g}, beta = {beta:g}: "
            f"j* would be {j}, and the classes are 0 to {depth}."
        )
    return j


def associated_tube(
    f: Callable[[Floats], Floats],
    j: int,
    n: int,
    *,
    depth: int | None = None,
    derivative: Callable[[Floats], Floats] | None = None,
) -> list[Strip]:
    """The tube of Lemmas 2.2 and 2.3: in each column, the strip nearest to f's tangent.

    Let x be the middle of column k. That column's strip has

        l1 = round(f(x) / δ₁)   and   l2 = round(f′(x) / δ₂).

    At j = j* the tube covers the graph of f (Lemma 2.2), and each strip is a good continuation of
    the one before (Lemma 2.3). In a coarser class the tube may cover the graph and yet not link.

    Parameters
    ----------
    f : callable
        A function of an array of x in [0, 1].
    j : int
        The class, from 0 to J.
    n : int
        The number of points, which gives J = ⌈log₂ n⌉.
    depth : int, optional
        Another J. Give an analysis's `depth`, so that the tube has its strips.
    derivative : callable, optional
        f′. By default the slopes come from a central difference.

    Returns
    -------
    list of Strip
        The 2ʲ strips, from left to right. Where f is near 1, or its slope is near S, a strip may
        lie outside the ranges of l1 and l2 that the test searches.

    Examples
    --------
    >>> associated_tube(lambda x: x / 2, j=1, n=64)
    [Strip(j=1, k=0, l1=8, l2=16), Strip(j=1, k=1, l1=24, l2=16)]
    """
    usual = default_depth(whole_number("n", n, 1))
    depth = whole_number("The depth", usual if depth is None else depth, 0, MAX_DEPTH)
    strips = StripClass(whole_number("j", j, 0, depth), depth, max_slope=math.inf)
    x = (np.arange(strips.columns) + 0.5) * strips.width
    step = strips.width / 2**12
    slope = derivative(x) if derivative else (f(x + step) - f(x - step)) / (2 * step)
    # Halves always round up. Rounding them to even could stretch a step of 4 in slope to 5.
    l1 = np.broadcast_to(np.floor(f(x) / strips.height_step + 0.5), x.shape)
    l2 = np.broadcast_to(np.floor(slope / strips.slope_step + 0.5), x.shape)
    return [Strip(strips.j, k, int(l1[k]), int(l2[k])) for k in range(strips.columns)]


def poisson_threshold(epsilon: float, mean: float) -> int:
    """N⁺(ε, λ) of §4.1: the smallest count that Poisson(λ) exceeds with probability at most ε.

    Parameters
    ----------
    epsilon : float
        The tail probability ε, strictly between 0 and 1.
    mean : float
        The mean λ, from 0 to 10⁶.

    Returns
    -------
    int
        The smallest N with P(Poisson(λ) > N) ≤ ε.

    Examples
    --------
    >>> poisson_threshold(0.00024, 2)
    8
    """
    epsilon, mean = number("epsilon", epsilon, 0, 1, ends="()"), number("mean", mean, 0, 1e6)
    return next(threshold for threshold in count() if pdtrc(threshold, mean) <= epsilon)


def count_threshold(p0: float) -> int:
    """N* of §4.1: the count threshold that the proofs use.

    A strip has 81 good continuations, and the paper allows a factor 2 for the Poisson approximation
    to the binomial. That gives the divisor 162.

    Parameters
    ----------
    p0 : float
        p₀, strictly between 0 and 1. Under H₀, the probability that some continuation of a strip
        is significant is then at most p₀.

    Returns
    -------
    int
        N* = N⁺(p₀/162, 2); see `poisson_threshold`.

    Examples
    --------
    >>> count_threshold(p0=0.04)
    8
    """
    return poisson_threshold(number("p0", p0, 0, 1, ends="()") / 162, 2)


def length_threshold(n: int, p0: float) -> float:
    """L*ₙ of equation (4.2): the length threshold that the proofs use.

    Parameters
    ----------
    n : int
        The number of points.
    p0 : float
        p₀, as in `count_threshold`.

    Returns
    -------
    float
        L*ₙ = 3·ln n / ln(1/p₀). The test rejects H₀ if the longest run is longer.

    Examples
    --------
    >>> round(length_threshold(1024, p0=0.04), 2)
    6.46
    """
    return 3 * math.log(whole_number("n", n, 1)) / -math.log(number("p0", p0, 0, 1, ends="()"))


def intensity_threshold(epsilon: float, count_threshold: int) -> float:
    """Λ⁺(ε) of §4.3: the mean count at which a strip is significant with probability 1 − ε.

    Parameters
    ----------
    epsilon : float
        ε, the probability that the strip is not significant. It is strictly between 0 and 1.
    count_threshold : int
        N*.

    Returns
    -------
    float
        The smallest Λ with P(Poisson(Λ) ≤ N*) ≤ ε.

    Notes
    -----
    The paper has < N* in this definition. But a count equal to N* is not significant either, so
    (5.1) needs ≤ N*.

    Examples
    --------
    >>> round(intensity_threshold(0.05, count_threshold=8), 2)
    14.43
    """
    shape = whole_number("count_threshold", count_threshold, 0) + 1
    return float(gammainccinv(shape, number("epsilon", epsilon, 0, 1, ends="()")))


def detection_constant(alpha: float, beta: float, max_slope: float, p0: float) -> float:
    """T*(α, β, S) of §4.3: the constant in the detection threshold of Theorem 3.1.

    With the paper's choice p₁ = p₀^(1/18), it is

        T* = 2λ*·β^(1/(1+α))·√(1 + S²),   where λ* = Λ⁺((1 − p₁)/2).

    Parameters
    ----------
    alpha : float
        The smoothness α, from 1 to 2.
    beta : float
        The Hölder constant β, above 0.
    max_slope : float
        S, the limit on the curve's slope.
    p0 : float
        p₀, as in `count_threshold`.

    Returns
    -------
    float
        T*. It uses Λ⁺ as `intensity_threshold` corrects it.

    Examples
    --------
    >>> round(detection_constant(alpha=2, beta=1, max_slope=2, p0=0.04), 1)
    60.0
    """
    alpha, beta = number("alpha", alpha, 1, 2), number("beta", beta, 0, ends="(]")
    threshold = count_threshold(p0)
    intensity = intensity_threshold((1 - p0 ** (1 / 18)) / 2, threshold)
    longest_arc = math.hypot(1, number("max_slope", max_slope, 0))
    return 2 * intensity * beta ** (1 / (1 + alpha)) * longest_arc


def detectable_fraction(n: int, alpha: float, beta: float, max_slope: float, p0: float) -> float:
    """The right side of (4.4): the fraction of points on a curve that Theorem 3.1 asks for.

    If ε is above this fraction, the power of the test tends to 1 as n grows.

    Parameters
    ----------
    n : int
        The number of points.
    alpha, beta, max_slope, p0 : float
        α, β, S and p₀, as in `detection_constant`.

    Returns
    -------
    float
        T*·n^(−α/(1+α)). A value above 1 means that no curve meets the condition at this n.

    Examples
    --------
    >>> round(detectable_fraction(1024, alpha=2, beta=1, max_slope=2, p0=0.04), 2)
    0.59
    """
    constant = detection_constant(alpha, beta, max_slope, p0)
    return constant * whole_number("n", n, 1) ** (-alpha / (1 + alpha))
