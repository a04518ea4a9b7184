"""Random functions from the paper's Hölder classes."""

from dataclasses import dataclass

import numpy as np

from multiscale_runs.basics import Floats, Seed, generator, number


@dataclass(frozen=True, eq=False)
class HolderCurve:
    """A line plus a sum of waves. Made by `holder_curve`; call it with an array of x."""

    _intercept: float
    _slope: float
    _amplitudes: Floats
    _frequencies: Floats
    _phases: Floats

    def __call__(self, x: Floats) -> Floats:
        waves = np.sin(np.multiply.outer(x, self._frequencies) + self._phases)
        return self._intercept + self._slope * np.asarray(x) + waves @ self._amplitudes

    def derivative(self, x: Floats) -> Floats:
        """The exact slope at each x."""
        waves = np.cos(np.multiply.outer(x, self._frequencies) + self._phases)
        return self._slope + waves @ (self._amplitudes * self._frequencies)


def holder_curve(
    alpha: float = 2.0, beta: float = 1.0, *, max_slope: float = 2.0, rng: Seed = None
) -> HolderCurve:
    """Draw a function from Hölder(α, β, S), for 0 < α ≤ 2.

    It maps [0, 1] into [0, 1], has |f′| ≤ S, and obeys |f′(x) − f′(y)| ≤ αβ|x − y|^(α−1). It is a
    random line plus ten octaves of waves, scaled until a bound on its Hölder constant equals αβ,
    and flattened if it would then be too tall or too steep. For α ≤ 1 it obeys
    |f(x) − f(y)| ≤ β|x − y|^α instead; it is then waves alone, and S plays no part.

    >>> from multiscale_runs.simulate import filament
    >>> f = holder_curve(alpha=1.5, beta=1, rng=0)
    >>> int(filament(1024, f, on_curve=60, rng=0).on_curve.sum())
    60
    """
    alpha, beta = number("alpha", alpha, 0, 2, ends="(]"), number("beta", beta, 0, ends="(]")
    max_slope, rng = number("max_slope", max_slope, 0, ends="(]"), generator(rng)
    frequencies = np.pi * rng.uniform(1, 2) * 2.0 ** np.arange(10)
    # At α = 2 every octave would add as much curvature as the first, leaving the curve straight.
    amplitudes = rng.uniform(0.5, 1, 10) * frequencies ** -(alpha + (alpha == 2))
    phases = rng.uniform(0, 2 * np.pi, 10)

    # Over a distance h a wave's slope changes by at most its largest slope times min(2, ωh). The
    # sum over h^(α−1) peaks at h = 1, or where one of those minima switches.
    h = np.append(2 / frequencies, 1.0)
    if alpha <= 1:  # the same holds for the heights
        amplitudes *= beta / (np.minimum(2, np.outer(h, frequencies)) @ amplitudes / h**alpha).max()
        amplitudes *= min(1, 0.5 / amplitudes.sum())
        return HolderCurve(0.5, 0.0, amplitudes, frequencies, phases)
    change = np.minimum(2, np.outer(h, frequencies)) @ (amplitudes * frequencies)
    amplitudes *= alpha * beta / (change / h ** (alpha - 1)).max()
    amplitudes *= min(1, 0.4 / amplitudes.sum(), 0.9 * max_slope / (amplitudes @ frequencies))

    room = 1 - 2 * amplitudes.sum()
    slope = rng.uniform(-1, 1) * min(0.6 * room, max_slope - float(amplitudes @ frequencies))
    centre = 0.5 + rng.uniform(-0.4, 0.4) * (room - abs(slope))
    return HolderCurve(centre - slope / 2, slope, amplitudes, frequencies, phases)
