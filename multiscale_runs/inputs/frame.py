"""A frame as it comes from the camera, made into noise of one level and size."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from multiscale_runs.basics import InputError, Mask, listed, plural, whole_number
from multiscale_runs.inputs.sources import (
    Pixels,
    bright_features,
    compact_sources,
    constant_fill,
    is_drawing,
    robust_deviation,
    saturated,
)

SMALLEST = 16
MOST_PIXELS = 1_100_000  # a larger frame is binned
INK = 10  # deviations of the noise that a drawing is given, between its paper and its strongest ink
BROAD = 4  # boxes on each side of one so large that a wide trail does not go into its sky
SKEWED = 0.04  # by Kelly's measure, which is 0.2 for a Poisson mean of about 1.5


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

    image: Pixels
    sky: Pixels
    noise: Pixels
    no_data: Mask
    sources: Mask
    residual: Pixels
    binning: int
    _steps: list[str] = field(default_factory=list)
    _whole: Pixels | None = None  # see `whole_residual`

    def __repr__(self) -> str:
        return f"{listed(self._steps)}."


def likeness(frame: Frame) -> float:
    """The correlation of neighbouring pixels, in the direction in which it is less."""
    values = frame.residual.clip(-3, 3)
    steps = max(np.nanmean(np.diff(values, axis=axis) ** 2) for axis in (0, 1))
    return float(1 - steps / 2 / np.nanvar(values))


def whole_residual(frame: Frame) -> Pixels:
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
    if binning is None:
        binning = min(math.ceil(math.sqrt(given.size / MOST_PIXELS)), min(given.shape) // SMALLEST)
    binning = whole_number("binning", binning, 1, min(given.shape) // SMALLEST)
    # Far from 0, or very small, the values would lose their noise in the library's 32-bit floats.
    sample = given.ravel()[:: given.size // 100_000 * 2 + 1]
    sample = sample[np.isfinite(sample)] if np.isfinite(sample).any() else given[np.isfinite(given)]
    zero, unit = float(np.median(sample)), float(np.mean(np.abs(sample - np.median(sample)))) or 1.0
    values = ((given - zero) / unit).clip(-1e15, 1e15).astype(np.float32)
    values[~np.isfinite(given)] = np.nan
    known = [
        None if value is None else (_like(given, name, value) - shift) / unit
        for name, value, shift in (("sky", sky, zero), ("noise", noise, 0))
    ]
    if known[1] is not None and not np.all(known[1] > 0):
        raise InputError("noise must be above 0 everywhere.")

    if drawing := is_drawing(values):
        noise_level = np.nanmax(np.abs(values)) / INK
        values += noise_level * np.random.default_rng(0).standard_normal(values.shape, np.float32)
    no_data = np.isnan(values) | constant_fill(values)
    no_data |= False if mask is None else _like(given, "mask", mask) != 0
    if np.count_nonzero(~no_data) < SMALLEST**2 / 2 or np.ptp(values[~no_data]) == 0:
        raise InputError(
            "The image has no noise to measure a curve against: nearly all of it is blank, masked "
            "or of one value. For a thresholded picture, give the places of its pixels as points."
        )
    step = _coarse_step(values, no_data)
    spread = values + step * (np.random.default_rng(0).random(values.shape, np.float32) - 0.5)

    stars, number = np.zeros_like(no_data), 0
    residual, level, size, skewed = _standardised(spread, no_data, box, known, bool(step))
    no_data |= saturated(values, (spread - level) / size)
    if sources:
        stars, number = compact_sources(np.where(no_data, np.float32("nan"), residual))
    broad_sky = _sky_and_noise(spread, no_data, BROAD * box)[0]
    features = stars | bright_features(np.where(no_data, np.float32("nan"), spread - broad_sky))
    even = _standardised(spread, no_data | features, box, known, bool(step))[0]
    residual, level, size, skewed = _standardised(spread, no_data | stars, box, known, bool(step))
    even[no_data], residual[no_data | stars] = np.nan, np.nan

    of_sky, of_noise = (
        "from boxes of {} pixels" if v is None else "as given" for v in (sky, noise)
    )
    estimates = (
        f"Sky and noise {of_sky}" if of_sky == of_noise else f"Sky {of_sky}, noise {of_noise}"
    )
    steps = [estimates.format(box)]
    steps += ["faint noise added, since the picture has none"] * drawing
    steps += ["counts spread over their steps"] * bool(step)
    steps += ["noise made normal by its ranks"] * skewed
    steps += [f"{plural(number, 'compact source')} masked"] * bool(number)
    steps += [f"{plural(no_data.sum(), 'pixel')} without data"] * bool(no_data.any())
    steps += [f"binned {binning} by {binning}"] * (binning > 1)
    sky_and_noise = level * np.float32(unit) + np.float32(zero), size * np.float32(unit)
    pixels, residual = given.astype(np.float32), _binned(residual, binning)
    masks = no_data, stars & ~no_data
    return Frame(pixels, *sky_and_noise, *masks, residual, binning, steps, _binned(even, binning))


def as_image(image: ArrayLike) -> np.ndarray:
    try:
        given = np.asanyarray(image)
        if given.dtype.kind not in "biuf":
            raise TypeError
    except (TypeError, ValueError):
        raise InputError("An image must be a 2-D array of real numbers.") from None
    if given.ndim != 2 or min(given.shape) < SMALLEST:
        raise InputError(
            f"An image must be a 2-D array, at least {SMALLEST} pixels each way, but this has "
            f"shape {given.shape}. Of a colour image, take one channel or their mean."
        )
    values = np.ma.filled(given.astype(float, order="C", copy=False), np.nan)
    if not np.isfinite(values).any():
        raise InputError("The image has no pixel with a finite value.")
    return values


def _like(image: np.ndarray, name: str, value: ArrayLike) -> np.ndarray:
    if np.shape(value) not in ((), image.shape):
        raise InputError(f"{name} has the shape {np.shape(value)}, and the image {image.shape}.")
    return np.broadcast_to(np.asarray(value, dtype=float), image.shape)


def _coarse_step(values: Pixels, no_data: Mask) -> float:
    """The step between values, if neighbours often have the same one; else 0."""
    gaps = np.abs(np.diff(values[:: len(values) // 512 + 1], axis=1))
    gaps = gaps[~(no_data[:, 1:] | no_data[:, :-1])[:: len(values) // 512 + 1]]
    if np.count_nonzero(gaps == 0) < 0.1 * gaps.size or not gaps.any():
        return 0.0
    return float(np.quantile(gaps[gaps > 0], 0.05, method="lower"))


def _standardised(
    values: Pixels, left_out: Mask, box: int, known: list[np.ndarray | None], discrete: bool
) -> tuple[Pixels, Pixels, Pixels, bool]:
    """The residual, the sky, the noise, and whether the residual had to be made normal.

    The pixels that are `left_out` have no say in those, but are measured against them too.
    """
    level, size = (
        estimate if given is None else given.astype(np.float32)
        for given, estimate in zip(known, _sky_and_noise(values, left_out, box), strict=True)
    )
    if discrete and known[1] is None:  # clipping makes their boxes disagree; the ranks come first
        size = np.full_like(size, np.std(values - level, where=~left_out))
    residual = (values - level) / size
    sample = residual[~left_out][:: residual.size // 500_000 + 1]
    low, middle, high = np.quantile(sample, [0.1, 0.5, 0.9])
    skew = abs(high + low - 2 * middle) / (high - low)
    skewed = discrete or skew > SKEWED + 4 / math.sqrt(sample.size)
    if skewed:
        normal = np.linspace(-1, 1, 201) * -ndtri(1 / sample.size)
        ranks = np.quantile(sample, np.vectorize(math.erfc)(-normal / math.sqrt(2)) / 2)
        beyond = np.maximum(0, residual - ranks[-1])  # so that a star stays higher than the noise
        residual = (np.interp(residual, ranks, normal) + beyond).astype(np.float32)
        # Where the sky varies, one table of ranks does not quite fit everywhere.
        shift, scale = _sky_and_noise(residual, left_out, box)
        residual = (residual - shift) / scale
    if known[0] is None:
        # The library's sky is a mode, whose errors a long strip would add up. Means err less.
        for _ in range(2):
            shift = _running_mean(np.where(left_out, np.float32("nan"), residual.clip(-3, 3)), box)
            residual, level = residual - shift, level + (0 if skewed else shift * size)
    return residual, level, size, bool(skewed)


def _running_mean(values: Pixels, box: int) -> Pixels:
    from scipy.ndimage import uniform_filter

    total, weight = (
        uniform_filter(uniform_filter(each, box | 1, mode="constant"), box | 1, mode="constant")
        for each in (np.nan_to_num(values), np.isfinite(values).astype(np.float32))
    )
    return total / np.maximum(weight, np.float32(0.02))


def _sky_and_noise(values: Pixels, left_out: Mask, box: int) -> tuple[Pixels, Pixels]:
    """A paraboloid goes first: the library's boxes follow a vignette badly at the frame's edges."""
    import sep

    known = np.where(left_out, np.float32(0), values)
    rows, columns = (-(-side // max(1, round(side / box))) for side in values.shape)  # equal boxes
    background = partial(sep.Background, mask=left_out, bh=rows, bw=columns)
    rough = background(known)
    usual = ~left_out & (np.abs(known - rough.back()) < 4 * rough.rms())
    level = _paraboloid(known, usual if usual.sum() > 50 else ~left_out)
    level += background(known - level).back()
    least = 0.05 * (robust_deviation(np.where(left_out, np.float32("nan"), known - level)) or 1.0)
    return level, np.maximum(background(known - level).rms(), np.float32(least))


def _paraboloid(values: Pixels, used: Mask) -> Pixels:
    from numpy.polynomial.polynomial import polygrid2d, polyvander2d

    y, x = (np.linspace(-1, 1, side) for side in values.shape)
    chosen = np.flatnonzero(used)[:: values.size // 100_000 * 2 + 1]
    row, column = np.unravel_index(chosen, values.shape)
    terms = np.linalg.lstsq(polyvander2d(y[row], x[column], [2, 2]), values[row, column])[0]
    return polygrid2d(y, x, terms.reshape(3, 3)).astype(np.float32, order="C")


def _binned(residual: Pixels, binning: int) -> Pixels:
    if binning == 1:
        return residual
    spare = [(0, -side % binning) for side in residual.shape]
    padded = np.pad(residual, spare, constant_values=np.nan)
    blocks = padded.reshape(len(padded) // binning, binning, -1, binning)
    count = np.isfinite(blocks).sum(axis=(1, 3))
    total = np.nansum(blocks.clip(-5, 5), axis=(1, 3))
    return np.where(count > 0, total / np.sqrt(np.maximum(count, 1)), np.nan).astype(np.float32)
