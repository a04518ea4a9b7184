"""A broad density fitted to a cloud: the exponential of a polynomial of low degree.

It can follow a gradient, a ridge as wide as a third of the window, or a central bulge. It cannot
follow a filament, so fitting it does not explain one away.
"""

from functools import cache

import numpy as np
from numpy.polynomial.legendre import legvander

from multiscale_runs.basics import Floats
from multiscale_runs.nulls.density import Density, cell_centres, coarsen, histogram

DEGREE = 4  # the least that can have a ridge or two bulges
BINS = 32  # on each side, for the fit
SIDE = 128  # cells on each side of the result
RIDGE = 1.0  # a standard normal prior on each coefficient keeps sparse fits finite
MOST_STEPS, SETTLED = 200, 1e-10  # of Newton's method, which usually takes about ten


def fit_smooth(unit: Floats, coverage: Floats) -> Density:
    """Fit by maximum likelihood. `coverage` is the share of each of SIDE² cells in the window."""
    exposure = coarsen(coverage, BINS)
    coefficients = fit_polynomial(
        histogram(unit, BINS), exposure * len(unit) / exposure.sum(), DEGREE
    )
    logarithm = (polynomials(SIDE, DEGREE) @ coefficients).reshape(SIDE, SIDE)
    values = np.exp(np.minimum(logarithm - logarithm[coverage > 0].max(), 0))
    # Rounding hides the last bits, in which linear algebra libraries differ between machines.
    return Density.proportional_to(values.astype(np.float32).astype(float), coverage)


@cache
def polynomials(side: int, degree: int) -> Floats:
    """Legendre products up to a total degree at a raster's cells, a column each; the first is 1."""
    x, y = (legvander(2 * axis - 1, degree) for axis in cell_centres(side).reshape(-1, 2).T)
    return np.column_stack(
        [x[:, a] * y[:, b] for a in range(degree + 1) for b in range(degree + 1 - a)]
    )


def fit_polynomial(counts: Floats | np.ndarray, expected: Floats, degree: int) -> Floats:
    """Poisson regression: the coefficients for which `counts` ≈ `expected` · exp(polynomial)."""
    used = expected.ravel() > 0
    basis = polynomials(len(counts), degree)[used]
    counts, expected = counts.ravel()[used], expected.ravel()[used]
    coefficients = np.zeros(basis.shape[1])
    for _ in range(MOST_STEPS):
        mean = expected * np.exp(basis @ coefficients)
        slope = basis.T @ (counts - mean) - RIDGE * coefficients
        step = np.linalg.solve((basis.T * mean) @ basis + RIDGE * np.eye(len(slope)), slope)
        rise = (basis @ step).max()
        coefficients += step / max(1.0, rise)  # Newton's step overshoots where the mean must grow
        if np.abs(step).max() < SETTLED:
            break
    return coefficients
