"""Split a colour picture into the grey images that `find` searches."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from multiscale_runs.basics import Mask

# Red against green, and yellow against blue: the opponent colours of vision. A curve of any colour
# differs from its ground in one of them, or in brightness.
OPPONENTS = np.array([[1, -1, 0], [1 / 2, 1 / 2, -1]], np.float32)


class Grey(np.ndarray):
    """The mean of a picture's red, green and blue, with those colours kept in `colours`.

    An array that is computed or sliced from it does not keep the colours.
    """

    colours: NDArray[Any] | None = None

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
    varying = filter(_varies, chain([grey], contrasts))
    yield next(varying, grey)
    yield from varying


def _varies(values: NDArray[Any]) -> bool:
    return bool(np.fmin.reduce(values, axis=None) < np.fmax.reduce(values, axis=None))
