"""Random functions from the paper's Hölder classes."""

from dataclasses import dataclass

import numpy as np

from multiscale_runs.basics import Floats, Seed, generator, number


@dataclass(frozen=True, eq=False)
class HolderCurve:
    """A function from a Hölder class, as `holder_curve` draws it.

    It is a line plus a sum of sine waves:

        f(x) = a + b·x + Σᵢ Aᵢ·sin(ωᵢ·x + φᵢ)

    Call it with an array of x to get f(x). `filament` and `theory.associated_tube` take it as their
    curve. Make one with `holder_curve`, since its fields are private.

    Examples
    --------
    >>> f = holder_curve(alpha=2, beta=1, max_slope=2, rng=0)
    >>> x = np.linspace(0, 1, 101)
    >>> f(x).shape, bool(np.abs(f.derivative(x)).max() <= 2)
    ((101,), True)
    """

    _intercept: float
    _slope: float
    _amplitudes: Floats
    _frequencies: Floats
    _phases: Floats

    def __call__(self, x: Floats) -> Floats:
        """Return f(x), with the shape of x."""
        waves = np.sin(np.multiply.outer(x, self._frequencies) + self._phases)
        return self._intercept + self._slope * np.asarray(x) + waves @ self._amplitudes

    def derivative(self, x: Floats) -> Floats:
        """The exact slope f′(x).

        Parameters
        ----------
        x : array of float
            Positions in [0, 1].

        Returns
        -------
        array of float
            The slope at each position.
        """
        waves = np.cos(np.multiply.outer(x, self._frequencies) + self._phases)
        return self._slope + waves @ (self._amplitudes * self._frequencies)


def holder_curve(
    alpha: float = 2.0, beta: float = 1.0, *, max_slope: float = 2.0, rng: Seed = None
) -> HolderCurve:
    """Draw a random function from the class Hölder(α, β, S) of §3.

    The function maps [0, 1] into [0, 1]. For 1 < α ≤ 2 it obeys

        |f′(x)| ≤ S   and   |f′(x) − f′(y)| ≤ αβ·|x − y|^(α−1).

    For α ≤ 1 it is a rough curve of §7.1, and obeys

        |f(x) − f(y)| ≤ β·|x − y|^α.

    Parameters
    ----------
    alpha : float, default 2
        The smoothness α, with 0 < α ≤ 2.
    beta : float, default 1
        The Hölder constant β, above 0.
    max_slope : float, default 2
        S, the limit on the slope. It plays no part if α ≤ 1.
    rng : int, numpy.random.Generator or None, default None
        A seed or a generator. None draws afresh.

    Returns
    -------
    HolderCurve
        A function of an array of x, with a `derivative`.

    Raises
    ------
    InputError
        If an option is outside its range.

    Notes
    -----
    The function is a sum of ten sine waves, each with twice the frequency of the one before. The
    waves are scaled until an upper bound on their Hölder constant equals the class's constant. They
    are scaled down further if the function would be too tall or too steep. For α > 1 a random line
    is added.

    Examples
    --------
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

    # Over a distance h, the slope of the wave A·sin(ωx + φ) changes by at most Aω·min(2, ωh). So
    # the Hölder constant is at most the maximum over h of Σ Aω·min(2, ωh) / h^(α−1). That maximum
    # is at h = 1 or at one of the h = 2/ω.
    h = np.append(2 / frequencies, 1.0)
    if alpha <= 1:  # the constant of f itself is at most the maximum of Σ A·min(2, ωh) / h^α
        amplitudes *= beta / (np.minimum(2, np.outer(h, frequencies)) @ amplitudes / h**alpha).max()
        amplitudes *= min(1, 0.5 / amplitudes.sum())
        return HolderCurve(0.5, 0.0, amplitudes, frequencies, phases)
    change = np.minimum(2, np.outer(h, frequencies)) @ (amplitudes * frequencies)
    amplitudes *= alpha * beta / (change / h ** (alpha - 1)).max()
    amplitudes *= min(1, 0.4 / amplitudes.sum(), 0.9 * max_slope / (amplitudes @ frequencies))

    # The line gets the height and the slope that the waves leave over.
    room = 1 - 2 * amplitudes.sum()
    slope = rng.uniform(-1, 1) * min(0.6 * room, max_slope - float(amplitudes @ frequencies))
    centre = 0.5 + rng.uniform(-0.4, 0.4) * (room - abs(slope))
    return HolderCurve(centre - slope / 2, slope, amplitudes, frequencies, phases)
