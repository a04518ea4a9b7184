"""A frame as it comes from the camera, made into noise of one level and size."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from multiscale_runs.basics import InputError, Mask, listed, plural, whole_number
from multiscale_runs.inputs.sky import STAR, Estimator, sky_and_noise
from multiscale_runs.inputs.sources import (
    Picture,
    bright_features,
    compact_sources,
    constant_fill,
    is_drawing,
    saturated,
    without,
)

SMALLEST = 16  # pixels each way: two of the shortest strips
MOST_PIXELS = 1_100_000  # a larger frame is binned, so that its search takes seconds
INK = 10  # deviations of the noise that a drawing is given, between its paper and its strongest ink
BROAD = 4  # boxes on each side of one so large that a wide trail does not go into its sky
HOT = 5  # deviations: no pixel adds more to its bin, so that one hot pixel does not fill it

# Values come in coarse steps if a tenth of the neighbours are equal. The step is then among the
# smallest differences of the others; not the very smallest, which may be a flaw.
OFTEN_EQUAL, SMALL_DIFFERENCE = 0.1, 0.05
SAMPLE_ROWS, SAMPLE_PIXELS = 512, 100_000  # enough to learn the step, and the scale
FAR = 1e15  # in units of that scale: the square of this still fits in a 32-bit float


@dataclass(frozen=True, eq=False, repr=False)
class Frame:
    """An image and what `prepare_image` made of it. All but `residual` have the image's shape.

    Attributes
    ----------
    image, sky, noise
        The pixels as given, and the level and standard deviation that were estimated or given.
    no_data, sources
        The pixels that were left out: as blank, filled, saturated or masked; or as stars.
    residual
        What is searched: deviations from the sky, with NaN for the pixels left out. Each of its
        pixels stands for `binning` by `binning` of the image's.
    """

    image: Picture
    sky: Picture
    noise: Picture
    no_data: Mask
    sources: Mask
    residual: Picture
    binning: int
    _steps: list[str] = field(default_factory=list)
    _whole: Picture | None = None  # see `whole_residual`

    def __repr__(self) -> str:
        return f"{listed(self._steps)}."


def likeness(frame: Frame) -> float:
    """The correlation of neighbouring pixels, in the direction in which it is less."""
    values = frame.residual.clip(-STAR, STAR)
    steps = max(np.nanmean(np.diff(values, axis=axis) ** 2) for axis in (0, 1))
    return float(1 - steps / 2 / np.nanvar(values))


def whole_residual(frame: Frame) -> Picture:
    """With the sources, and from a sky that no bright curve has raised."""
    whole = frame._whole  # noqa: SLF001
    return frame.residual if whole is None else whole


def levelled(frame: Frame) -> Frame:
    """The frame with that sky. The usual one leaves a bright curve with dark borders."""
    left_out = np.isnan(frame.residual)
    return replace(frame, residual=np.where(left_out, frame.residual, whole_residual(frame)))


def prepare_image(
    image: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    sky: ArrayLike | None = None,
    noise: ArrayLike | None = None,
    sources: bool = True,
    box: int = 32,
    binning: int | None = None,
) -> Frame:
    """Take the sky, the stars and the blank regions out of an image, and make its noise normal.

    The steps are: mark the pixels without data; estimate the sky and the noise; find the stars in
    what that leaves; estimate again without them; and bin a large frame.

    `find` does this by itself. Call it to look at the result (`view.plot_frame`) or to overrule a
    step, and pass the `Frame` to `find`, `detect` or `analyze` in place of the image.

    Parameters
    ----------
    image
        Pixels by row and column. NaN marks those without data.
    mask
        True, or not 0, for more pixels to leave out.
    sky, noise
        The level and the standard deviation, as numbers or images, if you know them.
    sources
        Whether to leave out stars and other compact spots.
    box
        The side, in pixels, of the boxes in which sky and noise are estimated. It should be well
        above the width of a curve.
    binning
        Add up this many pixels each way. By default the fewest that leave about a million.

    Examples
    --------
    >>> from multiscale_runs import simulate
    >>> frame = prepare_image(100 + np.arange(128) / 8 + 3 * simulate.image((128, 128), rng=0))
    >>> round(float(frame.noise.mean())), round(float(np.nanstd(frame.residual)), 1)
    (3, 1.0)
    """
    given, box = as_image(image), whole_number("box", box, 4)
    binning = _checked_binning(given, binning)
    values, zero, unit = _rescaled(given)
    given_sky = None if sky is None else (_like(given, "sky", sky) - zero) / unit
    given_noise = None if noise is None else _like(given, "noise", noise) / unit
    if given_noise is not None and not np.all(given_noise > 0):
        raise InputError("noise must be above 0 everywhere.")

    # 1. A test needs noise, and noise without steps. Where there is none, some is added.
    if drawing := is_drawing(values):
        faint = np.nanmax(np.abs(values)) / INK
        values += faint * np.random.default_rng(0).standard_normal(values.shape, np.float32)
    no_data = _blank(values, mask)
    step = _coarse_step(values, no_data)
    spread = values + step * (np.random.default_rng(0).random(values.shape, np.float32) - 0.5)

    # 2. A first estimate shows what is saturated, and where the stars are.
    estimator = Estimator(spread, box, given_sky, given_noise, discrete=bool(step))
    first = estimator.estimate(no_data)
    no_data |= saturated(values, (spread - first.sky) / first.noise)
    stars, star_count = np.zeros_like(no_data), 0
    if sources:
        stars, star_count = compact_sources(without(first.residual, no_data))
    del first, values  # four arrays of the frame's size

    # 3. The second leaves the stars out.
    whole = _binned(_with_sources(estimator, no_data, stars), binning)
    final = estimator.estimate(no_data | stars)

    done = {
        _estimates_in_words(sky, noise, box): True,
        "faint noise added, since the picture has none": drawing,
        "counts spread over their steps": step > 0,
        "noise made normal by its ranks": final.by_ranks,
        f"{plural(star_count, 'compact source')} masked": star_count > 0,
        f"{plural(no_data.sum(), 'pixel')} without data": no_data.any(),
        f"binned {binning} by {binning}": binning > 1,
    }
    return Frame(
        image=given.astype(np.float32),
        sky=final.sky * np.float32(unit) + np.float32(zero),
        noise=final.noise * np.float32(unit),
        no_data=no_data,
        sources=stars & ~no_data,
        residual=_binned(without(final.residual, no_data | stars), binning),
        binning=binning,
        _steps=[words for words, taken in done.items() if taken],
        _whole=whole,
    )


def is_picture(shape: tuple[int, ...]) -> bool:
    """Whether an array of this shape is meant as pixels, even if they are too few to search.

    >>> [is_picture(shape) for shape in [(64, 64), (8, 8), (500, 3), (3, 500), (500, 6)]]
    [True, True, False, False, False]
    """
    if len(shape) != 2:
        return len(shape) > 2
    rows, columns = shape
    # Points have up to 8 coordinates, and with more than 4 of them it takes many points.
    most_coordinates = 8 if rows >= SMALLEST else 4
    transposed_points = rows <= 3
    return columns > most_coordinates and not transposed_points


def as_image(image: ArrayLike) -> np.ndarray:
    """Check the user's pixels, and return them as float64, with NaN for any that are masked."""
    try:
        given = np.asanyarray(image)
        if given.dtype.kind not in "biuf":
            raise TypeError
    except (TypeError, ValueError):
        raise InputError("An image must be a 2-D array of real numbers.") from None
    if given.ndim != 2 or min(given.shape) < SMALLEST:
        advice = "Give a larger image; or, if these are points, a row of coordinates for each"
        if given.ndim > 2:
            advice = "Of a colour image, take one channel or their mean"
        raise InputError(
            f"An image must be a 2-D array, at least {SMALLEST} pixels each way, but this has "
            f"shape {given.shape}. {advice}."
        )
    values = np.ma.filled(given.astype(float, order="C", copy=False), np.nan)
    if not np.isfinite(values).any():
        raise InputError("The image has no pixel with a finite value.")
    return values


def _like(image: np.ndarray, name: str, value: ArrayLike) -> np.ndarray:
    """An option that is a number or an image, as an image."""
    if np.shape(value) not in ((), image.shape):
        raise InputError(f"{name} has the shape {np.shape(value)}, and the image {image.shape}.")
    return np.broadcast_to(np.asarray(value, dtype=float), image.shape)


def _checked_binning(image: np.ndarray, binning: int | None) -> int:
    most = min(image.shape) // SMALLEST
    needed = math.ceil(math.sqrt(image.size / MOST_PIXELS))
    return whole_number("binning", min(needed, most) if binning is None else binning, 1, most)


def _rescaled(image: np.ndarray) -> tuple[Picture, float, float]:
    """The values as (image − zero) / unit, with that zero and that unit.

    Far from 0, or very small, they would lose their noise in the library's 32-bit floats.
    """
    sample = image.ravel()[:: image.size // SAMPLE_PIXELS * 2 + 1]
    sample = sample[np.isfinite(sample)] if np.isfinite(sample).any() else image[np.isfinite(image)]
    zero = float(np.median(sample))
    unit = float(np.mean(np.abs(sample - zero))) or 1.0
    values = ((image - zero) / unit).clip(-FAR, FAR).astype(np.float32)
    return without(values, ~np.isfinite(image)), zero, unit


def _blank(values: Picture, mask: ArrayLike | None) -> Mask:
    """The pixels that are missing, filled or masked. Enough others must be left, and differ."""
    blank = np.isnan(values) | constant_fill(values)
    if mask is not None:
        blank |= _like(values, "mask", mask) != 0
    if np.count_nonzero(~blank) < SMALLEST**2 / 2 or np.ptp(values[~blank]) == 0:
        raise InputError(
            "The image has no noise to measure a curve against: nearly all of it is blank, masked "
            "or of one value. For a thresholded picture, give the places of its pixels as points."
        )
    return blank


def _with_sources(estimator: Estimator, no_data: Mask, stars: Mask) -> Picture:
    """For `whole_residual`. Wide trails have no say in its sky, as the stars have none."""
    values = estimator.values
    over_broad_sky = values - sky_and_noise(values, no_data, BROAD * estimator.box)[0]
    features = stars | bright_features(without(over_broad_sky, no_data))
    return without(estimator.estimate(no_data | features).residual, no_data)


def _coarse_step(values: Picture, no_data: Mask) -> float:
    """The step between values, if neighbours often have the same one; else 0."""
    rows = slice(None, None, len(values) // SAMPLE_ROWS + 1)
    both_known = ~(no_data[rows, 1:] | no_data[rows, :-1])
    gaps = np.abs(np.diff(values[rows], axis=1))[both_known]
    if np.count_nonzero(gaps == 0) < OFTEN_EQUAL * gaps.size or not gaps.any():
        return 0.0
    return float(np.quantile(gaps[gaps > 0], SMALL_DIFFERENCE, method="lower"))


def _estimates_in_words(sky: ArrayLike | None, noise: ArrayLike | None, box: int) -> str:
    estimated = f"from boxes of {box} pixels"
    of_sky = estimated if sky is None else "as given"
    of_noise = estimated if noise is None else "as given"
    return f"Sky and noise {of_sky}" if of_sky == of_noise else f"Sky {of_sky}, noise {of_noise}"


def _binned(residual: Picture, binning: int) -> Picture:
    """Sums over blocks, divided by the root of their number of pixels to keep the noise at 1."""
    if binning == 1:
        return residual
    spare = [(0, -side % binning) for side in residual.shape]
    padded = np.pad(residual, spare, constant_values=np.nan)
    blocks = padded.reshape(len(padded) // binning, binning, -1, binning)
    count = np.isfinite(blocks).sum(axis=(1, 3))
    total = np.nansum(blocks.clip(-HOT, HOT), axis=(1, 3))
    return np.where(count > 0, total / np.sqrt(np.maximum(count, 1)), np.nan).astype(np.float32)
