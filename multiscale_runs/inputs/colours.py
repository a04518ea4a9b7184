"""A colour picture, as the images that `find` searches."""

import numpy as np
from numpy.typing import ArrayLike

from multiscale_runs.basics import Floats

# Brightness, red against green, and yellow against blue: the opponent colours of vision. A curve of
# any colour differs from its ground in one of them.
OPPONENTS = np.array([[1 / 3, 1 / 3, 1 / 3], [1, -1, 0], [1 / 2, 1 / 2, -1]])


class Grey(np.ndarray):
    """The mean of a picture's colours, which remembers them. Nothing that is made of it does."""

    colours: Floats | None = None

    @classmethod
    def of(cls, colours: Floats) -> "Grey":
        """From red, green and blue on the last axis."""
        grey = np.ascontiguousarray(colours.mean(axis=-1, dtype=float)).view(cls)
        grey.colours = colours
        return grey

    def __array_wrap__(self, array, context=None, return_scalar=False):  # type: ignore[no-untyped-def]
        return array[()] if return_scalar else array.view(np.ndarray)


def channels(image: ArrayLike) -> list[ArrayLike]:
    """The image alone; or, of a picture in colour, each of the `OPPONENTS` that varies."""
    if isinstance(image, Grey) and image.colours is not None:
        # A pixel that the user has changed since has no known colour.
        unchanged = np.asarray(image) == image.colours.mean(axis=-1, dtype=float)
        grey, colours = np.asarray(image), np.where(unchanged[..., None], image.colours, np.nan)
    elif isinstance(image, np.ndarray) and image.ndim == 3 and image.shape[2] == len(OPPONENTS):
        grey, colours = image.mean(axis=-1), image.astype(float)
    else:
        return [image]
    every = [grey, *(colours @ weights for weights in OPPONENTS[1:])]
    varying = [each for each in every if len(np.unique(each[np.isfinite(each)])) > 1]
    return [*varying] or [grey]
