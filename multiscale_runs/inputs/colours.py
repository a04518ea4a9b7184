"""A colour picture, as the images that `find` searches."""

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
    """The mean of a picture's colours, which remembers them. Nothing that is made of it does."""

    colours: NDArray[Any] | None = None

    @classmethod
    def of(cls, colours: NDArray[Any], missing: Mask) -> "Grey":
        """From red, green and blue on the last axis."""
        grey = np.ascontiguousarray(colours.mean(axis=-1, dtype=float)).view(cls)
        grey[missing], grey.colours = np.nan, colours
        return grey

    def __array_wrap__(self, array, context=None, return_scalar=False):  # type: ignore[no-untyped-def]
        return array[()] if return_scalar else array.view(np.ndarray)


def channels(image: ArrayLike) -> Iterator[ArrayLike]:
    """The image alone; or, of a picture in colour, its brightness and each contrast that varies."""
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
