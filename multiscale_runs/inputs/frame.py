"""Prepare an image, so that without a curve its pixels are close to standard normal noise.

Throughout, the *residual* is (image − sky) / noise, where noise is the local standard deviation.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from multiscale_runs.basics import InputError, Ints, Mask, listed, plural, whole_number
from multiscale_runs.inputs.colours import Placement
from multiscale_runs.inputs.sky import STAR, Estimator, sky_and_noise, without_mosaic
from multiscale_runs.inputs.sources import (
    Picture,
    bright_features,
    compact_sources,
    constant_fill,
    is_drawing,
    overflowing,
    saturated,
    without,
)

SMALLEST = 16  # An image's least side, in pixels, is the length of two of the shortest strips.
MOST_PIXELS = 1_100_000  # A larger frame is binned, so that its search takes seconds.
INK = 10  # A drawing is given noise, in which its strongest ink has a residual of 10.
BROAD = 4  # In boxes with 4 times the usual side, a wide trail does not raise the sky.
GROUND = 41  # The side of the running median, in pixels. It keeps lines up to half as wide.
HOT = 5  # Residuals are clipped at ±5 before binning, so that no hot pixel dominates its bin.
OFTEN_EQUAL = 0.1  # The values are discrete if this fraction of neighbouring pixels are equal.
SMALL_DIFFERENCE = 0.05  # Their step is this quantile of the differences that are not 0.
SAMPLE_ROWS = 512  # The step is estimated from at most this many rows.
SAMPLE_PIXELS = 100_000  # The zero and the unit of `_rescaled` come from at most this many pixels.
FAR = 1e15  # Rescaled values are clipped here, so that their squares fit in a 32-bit float.


@dataclass(frozen=True, eq=False, repr=False)
class Frame:
    """An image, together with what `prepare_image` estimated and masked in it.

    `find`, `detect` and `analyze` take a `Frame` in place of the image, and `view.plot_frame` draws
    it. Printing it lists the steps that were taken.

    Attributes
    ----------
    image : ndarray of float32, shape (rows, columns)
        The pixels as they were given.
    sky : ndarray of float32, shape (rows, columns)
        The background level at each pixel, as estimated or given.
    noise : ndarray of float32, shape (rows, columns)
        The standard deviation of the noise at each pixel, as estimated or given.
    no_data : ndarray of bool, shape (rows, columns)
        True for pixels that are missing, filled with one value, saturated or masked by the user.
    sources : ndarray of bool, shape (rows, columns)
        True for the other pixels that were left out, because they lie in a star or a similar spot.
    residual : ndarray of float32, shape (⌈rows / binning⌉, ⌈columns / binning⌉)
        (image − sky) / noise, binned, with NaN for the pixels that were left out. Discrete or
        skewed noise has also been transformed to normal scores.
    binning : int
        Each pixel of `residual` stands for `binning` by `binning` pixels of the image.

    Examples
    --------
    >>> from multiscale_runs import simulate
    >>> frame = prepare_image(simulate.image((64, 64), amplitude=0, rng=0), binning=2)
    >>> frame.image.shape, frame.residual.shape
    ((64, 64), (32, 32))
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
    _overflow: NDArray[np.int8] | None = None  # see `own_values`
    _without_mosaic: Picture | None = None
    _placement: Placement | None = None
    _with_sky: Picture | None = None  # see `narrow_residual`

    def __repr__(self) -> str:
        return f"{listed(self._steps)}."

    @cached_property
    def _narrow(self) -> Picture:
        """See `narrow_residual`. The median is of every fifth row and column, for speed."""
        from scipy.ndimage import median_filter

        if (values := self._with_sky) is None:
            return self.residual
        sparse = np.zeros((GROUND, GROUND), dtype=bool)
        sparse[::5, ::5] = True
        smooth = median_filter(np.where(np.isnan(values), np.nanmedian(values), values), 3)
        above = values - median_filter(smooth, footprint=sparse, mode="nearest")
        left_out = np.isnan(above) | bright_features(above)
        return Estimator(above, 32, None, None, discrete=False).estimate(left_out).residual


def likeness(frame: Frame) -> float:
    """The correlation ρ of neighbouring pixels, along the axis on which it is lower.

    The difference of two neighbours has the variance 2σ²(1 − ρ), which is solved for ρ.
    """
    values = frame.residual.clip(-STAR, STAR)
    steps = max(np.nanmean(np.diff(values, axis=axis) ** 2) for axis in (0, 1))
    return float(1 - steps / 2 / np.nanvar(values))


def whole_residual(frame: Frame) -> Picture:
    """The residual with the stars left in, from a sky that was estimated without bright curves."""
    whole = frame._whole  # noqa: SLF001
    return frame.residual if whole is None else whole


def placement_in(image: object) -> Placement | None:
    """What the file of an image or a frame has said about the size and the place of its pixels."""
    return getattr(image, "_placement" if isinstance(image, Frame) else "placement", None)


def own_values(frame: Frame) -> tuple[Picture, Picture, NDArray[np.int8]]:
    """What a line is fitted to: the image with NaN for no data, its noise, and its saturation.

    The last is 1 where a pixel is at least as bright as its value, and −1 where it is at most that.
    """
    image, signs = frame._without_mosaic, frame._overflow  # noqa: SLF001
    signs = np.zeros(frame.image.shape, np.int8) if signs is None else signs
    return (
        without(frame.image if image is None else image, frame.no_data & (signs == 0)),
        frame.noise,
        signs,
    )


def narrow_residual(frame: Frame) -> Picture:
    """The residual from a running median, which keeps only what is narrow. It is binned.

    The usual sky is smooth. Beside a step it leaves a bright and a dark band, and too much noise. A
    median follows the step.
    """
    return frame._narrow  # noqa: SLF001


def with_saturation(frame: Frame) -> Frame:
    """The frame with its saturated pixels in `whole_residual`, as the highest or the lowest."""
    signs, whole = own_values(frame)[2], whole_residual(frame)
    if not signs.any():
        return frame
    signs = np.sign(_binned(signs.astype(np.float32), frame.binning))
    return replace(
        frame,
        _whole=np.where(np.isnan(whole) & (signs != 0), signs * np.nanmax(np.abs(whole)), whole),
    )


def levelled(frame: Frame) -> Frame:
    """The frame with the sky of `whole_residual`, and with its stars still masked.

    A bright curve raises the usual estimate of the sky, which leaves dark borders beside it.
    """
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
    """Remove the sky, the stars and the blank regions from an image, and standardise its noise.

    The steps are:

    1. Mark the pixels that have no data.
    2. Estimate the sky and the noise, and find the stars in (image − sky) / noise.
    3. Estimate the sky and the noise again, without the stars.
    4. Bin the result, if the image is large.

    `find` does this by itself. Call this function to look at the result (`view.plot_frame`) or to
    overrule a step. Then pass the `Frame` to `find` in place of the image, or to `detect` or
    `analyze` with ``family="image"``. docs/images.md describes each step.

    Parameters
    ----------
    image : array_like of shape (rows, columns)
        The pixels, at least 16 each way. NaN marks a pixel without data.
    mask : array_like of shape (rows, columns), optional
        True, or not 0, for further pixels to leave out.
    sky : float or array_like of shape (rows, columns), optional
        The background level, if you know it. By default it is estimated.
    noise : float or array_like of shape (rows, columns), optional
        The standard deviation of the noise, if you know it. By default it is estimated.
    sources : bool, default True
        Whether to leave out stars and other compact spots.
    box : int, default 32
        The side, in pixels, of the boxes in which the sky and the noise are estimated. It should be
        well above the width of a curve, and must be at least 4.
    binning : int, optional
        Combine blocks of `binning` by `binning` pixels. The default is the smallest number that
        leaves at most about 1.1 million pixels.

    Returns
    -------
    Frame
        The image, the estimates, the masks and the residual that is searched.

    Raises
    ------
    InputError
        If the image is not a 2-D array of real numbers, is too small, or is nearly all blank,
        masked or of one value. Also if `mask`, `sky` or `noise` has another shape than the image,
        or if `noise` is not positive.

    References
    ----------
    Bertin and Arnouts (1996). SExtractor: software for source extraction. A&AS 117, 393–404.

    Examples
    --------
    >>> from multiscale_runs import simulate
    >>> frame = prepare_image(100 + np.arange(128) / 8 + 3 * simulate.image((128, 128), rng=0))
    >>> round(float(frame.noise.mean())), round(float(np.nanstd(frame.residual)), 1)
    (3, 1.0)
    """
    given, box = as_image(image), whole_number("box", box, 4)
    binning = _checked_binning(given, binning)
    even = without_mosaic(given, box) if getattr(image, "mosaic", False) else None
    values, zero, unit = _rescaled(given if even is None else even)
    given_sky = None if sky is None else (_like(given, "sky", sky) - zero) / unit
    given_noise = None if noise is None else _like(given, "noise", noise) / unit
    if given_noise is not None and not np.all(given_noise > 0):
        raise InputError("noise must be above 0 everywhere.")

    # 1. The test needs continuous noise. So a drawing gets some, and discrete values are jittered.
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
    overflow = overflowing(values, no_data)
    if mask is not None:
        overflow[_like(given, "mask", mask) != 0] = 0
    stars, star_count = np.zeros_like(no_data), 0
    if sources:
        stars, star_count = compact_sources(without(first.residual, no_data))
    del first, values  # This frees four arrays of the frame's size.

    # 3 and 4. The second estimate leaves the stars out, and its residual is binned.
    whole = _binned(_with_sources(estimator, no_data, stars), binning)
    final = estimator.estimate(no_data | stars)

    done = {
        _estimates_in_words(sky, noise, box): True,
        "the colour mosaic taken out": even is not None,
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
        _overflow=overflow,
        _placement=placement_in(image),
        _with_sky=_block_means(without(spread, no_data & (overflow == 0)), binning),
        _without_mosaic=even,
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
    """Broadcast an option, which may be a number or an image, to the image's shape."""
    if np.shape(value) not in ((), image.shape):
        raise InputError(f"{name} has the shape {np.shape(value)}, and the image {image.shape}.")
    return np.broadcast_to(np.asarray(value, dtype=float), image.shape)


def _checked_binning(image: np.ndarray, binning: int | None) -> int:
    most = min(image.shape) // SMALLEST
    needed = math.ceil(math.sqrt(image.size / MOST_PIXELS))
    return whole_number("binning", min(needed, most) if binning is None else binning, 1, most)


def _rescaled(image: np.ndarray) -> tuple[Picture, float, float]:
    """Return (image − zero) / unit as 32-bit floats, and also that zero and that unit.

    The zero is the median, and the unit is the mean absolute deviation from it. The library sep
    works in 32 bits, where values that are far from 0 or very small would lose their noise.
    """
    sample = image.ravel()[:: image.size // SAMPLE_PIXELS * 2 + 1]
    sample = sample[np.isfinite(sample)] if np.isfinite(sample).any() else image[np.isfinite(image)]
    zero = float(np.median(sample))
    unit = float(np.mean(np.abs(sample - zero))) or 1.0
    values = ((image - zero) / unit).clip(-FAR, FAR).astype(np.float32)
    return without(values, ~np.isfinite(image)), zero, unit


def _blank(values: Picture, mask: ArrayLike | None) -> Mask:
    """Mark the pixels that are missing, filled or masked. Raise an error if no noise is left."""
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
    """Compute `whole_residual`. Neither stars nor wide trails enter the estimate of its sky."""
    values = estimator.values
    over_broad_sky = values - sky_and_noise(values, no_data, BROAD * estimator.box)[0]
    features = stars | bright_features(without(over_broad_sky, no_data))
    return without(estimator.estimate(no_data | features).residual, no_data)


def _coarse_step(values: Picture, no_data: Mask) -> float:
    """The step between the values of a discrete image, or 0 if neighbours are seldom equal.

    It is a low quantile of the differences between neighbours. Their minimum could be due to one
    faulty pixel.
    """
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
    """Sum the m known pixels of each block and divide by √m, so that the variance stays 1."""
    if binning == 1:
        return residual
    total, count = _block_sums(residual.clip(-HOT, HOT), binning)
    return without((total / np.sqrt(np.maximum(count, 1))).astype(np.float32), count == 0)


def _block_means(values: Picture, binning: int) -> Picture:
    total, count = _block_sums(values, binning)
    return without((total / np.maximum(count, 1)).astype(np.float32), count == 0)


def _block_sums(values: Picture, binning: int) -> tuple[Picture, Ints]:
    """The sum and the number of the known pixels in each block."""
    spare = [(0, -side % binning) for side in values.shape]
    padded = np.pad(values, spare, constant_values=np.nan)
    blocks = padded.reshape(len(padded) // binning, binning, -1, binning)
    return np.nansum(blocks, axis=(1, 3)), np.isfinite(blocks).sum(axis=(1, 3))
