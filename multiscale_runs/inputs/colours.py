"""An image with what its file says about it, and the grey images that `find` searches in it."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from multiscale_runs.basics import Floats, Mask

# Red against green, and yellow against blue: the opponent colours of vision. A curve of any colour
# differs from its ground in one of them, or in brightness.
OPPONENTS = np.array([[1, -1, 0], [1 / 2, 1 / 2, -1]], np.float32)


class Placement(NamedTuple):
    """A pixel (x, y) is at `origin` + `matrix` · (x, y). With no origin, its size is known."""

    matrix: Floats
    origin: Floats | None
    unit: str
    crs: str | None = None

    def places(self, pixels: Floats) -> Floats:
        return pixels @ self.matrix.T + (0 if self.origin is None else self.origin)


class Grey(np.ndarray):
    """Pixels that keep what their file says. An array computed or sliced from them does not.

    A picture is the mean of its red, green and blue, which are kept in `colours`. `mosaic` marks
    the raw frame of a colour sensor.
    """

    colours: NDArray[Any] | None = None
    mosaic: bool = False
    placement: Placement | None = None

    @classmethod
    def of(cls, colours: NDArray[Any], missing: Mask) -> "Grey":
        """Average `colours`, of shape (rows, columns, 3), and put NaN at the `missing` pixels."""
        grey = np.ascontiguousarray(colours.mean(axis=-1, dtype=float)).view(cls)
        grey[missing], grey.colours = np.nan, colours
        return grey

    def __array_wrap__(self, array, context=None, return_scalar=False):  # type: ignore[no-untyped-def]
        return array[()] if return_scalar else array.view(np.ndarray)


def channels(image: ArrayLike) -> Iterator[ArrayLike]:
    """Yield the images to search.

    A grey image is yielded as it is. A colour picture gives its brightness (R + G + B) / 3 and the
    contrasts R − G and (R + G) / 2 − B. Any of those that is constant is left out.
    """
    if isinstance(image, np.ndarray) and image.ndim == 3 and image.shape[2] == 3:
        image = Grey.of(image, np.zeros(image.shape[:2], dtype=bool))
    if not isinstance(image, Grey) or image.colours is None:
        yield image
        return
    # A pixel that is missing, or that the user has changed since, has no known colour.
    grey = np.asarray(image)
    known = grey == image.colours.mean(axis=-1, dtype=float)
    contrasts = (np.where(known, image.colours @ each, np.float32("nan")) for each in OPPONENTS)
    for each in list(filter(_varies, chain([grey], contrasts))) or [grey]:
        placed = each.view(Grey)
        placed.placement = image.placement
        yield placed


def _varies(values: NDArray[Any]) -> bool:
    return bool(np.fmin.reduce(values, axis=None) < np.fmax.reduce(values, axis=None))
