"""§7.3.3: a curve in white noise."""

import numpy as np

from multiscale_runs.basics import Floats, InputError, Seed, generator, number, whole_number
from multiscale_runs.simulate.curves import Function, trace


def image(
    shape: tuple[int, int] = (256, 256),
    curve: str | Function = "bow",
    *,
    amplitude: float = 1.5,
    span: tuple[float, float] | None = None,
    rng: Seed = None,
) -> Floats:
    """§7.3.3: an image of white noise with a curve one pixel wide.

    The curve lights one pixel in each column where it is flat, and one in each row where it is
    steep.

    Parameters
    ----------
    shape : (int, int), default (256, 256)
        The numbers of rows and of columns, each from 1 to 8192.
    curve : str or callable, default "bow"
        A curve in the plane, as in `filament`. The image is the unit square: x grows with the
        column's index, and y with the row's.
    amplitude : float, default 1.5
        What the curve adds to each of its pixels, in standard deviations of the noise. 0 gives H₀.
    span : (float, float), optional
        As in `filament`.
    rng : int, numpy.random.Generator or None, default None
        A seed or a generator. None draws afresh.

    Returns
    -------
    ndarray of shape (rows, columns)
        Independent standard normal pixels, plus `amplitude` on the curve.

    Raises
    ------
    InputError
        If an option is outside its range, or the curve does not lie in the unit square.

    Examples
    --------
    >>> lit = image((64, 100), "line", amplitude=100, rng=0) > 50
    >>> lit.sum(axis=0).tolist() == [1] * 100
    True
    """
    if np.shape(shape) != (2,):
        raise InputError(f"shape must be (rows, columns), not {shape!r}.")
    rows, columns = (whole_number("An image's side", side, 1, 8192) for side in shape)
    path, t = trace(curve, span)
    spots = path(t)
    if spots.shape[1] != 2:
        raise InputError("An image needs a curve in the plane.")
    spots = spots * [columns, rows]

    # The curve lights a pixel where it crosses the middle of a column or, if steep, of a row.
    step = np.abs(np.diff(spots, axis=0))
    crosses = np.diff(np.floor(spots - 0.5), axis=0) != 0
    lit = np.where(step[:, 1] > step[:, 0], crosses[:, 1], crosses[:, 0])
    x, y = np.minimum(spots[1:][lit].astype(int), [columns - 1, rows - 1]).T
    signal = np.zeros((rows, columns))
    signal[y, x] = number("amplitude", amplitude, 0)
    return signal + generator(rng).standard_normal((rows, columns))
