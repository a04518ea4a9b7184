"""Read TIFF and GeoTIFF. tifffile gives the samples as stored, and the tags say what they mean."""

import logging
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from typing import Any

import numpy as np
from numpy.typing import NDArray

from multiscale_runs.basics import DataWarning, InputError, Mask
from multiscale_runs.inputs.colours import Grey
from multiscale_runs.io import sizes
from multiscale_runs.io.images.placement import placement_of
from multiscale_runs.io.source import File, Part, choose_part

Samples = NDArray[Any]  # by band, row and column
DIGITS = 1e-6  # GDAL_NODATA is text, which programs round to about seven digits
LUMA = (299, 1000, 587, 1000, 114, 1000)  # the default of the tag YCbCrCoefficients


def read_tiff(file: File, part: Part) -> NDArray[np.generic]:
    """Read one image. `part` is the number, from 0, of a page, of a stack's frame or of a band."""
    from tifffile import TiffFile

    with _complaints(file), TiffFile(file.open()) as tiff:
        every = [page.aspage() for page in tiff.pages]
        pages = [page for page in every if not page.is_reduced and not page.is_mask] or every
        if len(pages) > 1 and part is None and not tiff.is_imagej:
            raise InputError(_several(file, len(pages), "pages"))
        # A "truncated" stack has all of its frames behind the page of the first.
        stacks = {each.keyframe.offset: each for each in tiff.series if each.is_truncated}
        counts = [stacks[p.offset].size // p.size if p.offset in stacks else 1 for p in pages]
        number = _chosen(file, "frame" if stacks or tiff.is_imagej else "page", sum(counts), part)
        position = int(np.searchsorted(np.cumsum(counts), number, side="right"))
        page, behind = pages[position], counts[position]
        sizes.check_pixels(file.name, (page.imagedepth, page.imagelength, page.imagewidth))
        sizes.check(file.name, page.nbytes * behind, "bytes when unpacked")
        sizes.check_pixels(file.name, (page.tilelength, page.tilewidth))
        frames = (stacks[page.offset] if behind > 1 else page).asarray().reshape(-1, *page.shape)
        stored = frames[number - sum(counts[:position])]
        bands = np.moveaxis(stored, page.axes.index("S"), 0) if "S" in page.axes else stored[None]
        hidden = _hidden(page, bands, every[every.index(page) + 1 :])
        pixels = _shown(file, page, bands, hidden, part if sum(counts) == 1 else None)
        if placement := placement_of(tiff):
            grey = pixels if isinstance(pixels, Grey) else np.ascontiguousarray(pixels).view(Grey)
            grey.placement = placement
            return grey
        return pixels


def _several(file: File, count: int, what: str) -> str:
    return f"{file.name} holds {count} {what}, not one image. Choose one with --hdu (hdu=), from 0."


def _chosen(file: File, noun: str, count: int, part: Part) -> int:
    if count == 1:
        return 0
    if part is None:
        text = f"{file.name} holds {count} {noun}s, and the first was read. To choose, give --hdu."
        warnings.warn(text, DataWarning, stacklevel=4)
        return 0
    return choose_part(file, noun, [""] * count, range(count), part)[0]


@contextmanager
def _complaints(file: File) -> Iterator[None]:
    """Turn tifffile's log into a warning. It only logs what it cannot read, and then goes on."""
    logger, kept = logging.getLogger("tifffile"), BufferingHandler(math.inf)  # type: ignore[arg-type]
    logger.addHandler(kept)
    try:
        yield
    finally:
        logger.removeHandler(kept)
    said = (record.getMessage() for record in kept.buffer)
    if faults := [text for text in said if "GDAL_NODATA" not in text]:  # which is parsed here
        warnings.warn(f"{file.name} may be damaged: {faults[0]}", DataWarning, stacklevel=4)


def _hidden(page: Any, bands: Samples, later_pages: list[Any]) -> Mask:
    """The pixels that are transparent, by an alpha band or by a mask page."""
    from tifffile import EXTRASAMPLE

    hidden = np.zeros(bands.shape[1:], dtype=bool)
    for band, kind in zip(bands[::-1], page.extrasamples[::-1], strict=False):
        if kind != EXTRASAMPLE.UNSPECIFIED:
            hidden |= band == 0
    for other in (each for each in later_pages if not each.is_reduced):
        if other.is_mask and other.shape == hidden.shape:
            hidden |= other.asarray() == 0
        break  # a mask follows its own page
    return hidden


def _no_data(page: Any, samples: Samples) -> Mask:
    """Where all of these bands have the GDAL_NODATA value."""
    text = page.tags.valueof("GDAL_NODATA")
    if text is None:
        return np.zeros(samples.shape[1:], dtype=bool)
    value = np.float64(str(text).strip("\0 ").replace(",", "."))
    if samples.dtype.kind != "f":
        return np.asarray((samples == value).all(axis=0))
    # The type's own extreme may be written with even fewer digits, or just beyond its range.
    extreme = np.isclose(abs(value), float(np.finfo(samples.dtype).max), rtol=100 * DIGITS)
    with np.errstate(over="ignore", invalid="ignore"):
        near = np.isclose(samples, value, rtol=DIGITS * (100 if extreme else 1), atol=0)
    return np.asarray(near.all(axis=0))


def _shown(file: File, page: Any, bands: Samples, hidden: Mask, part: Part) -> NDArray[np.generic]:
    """Convert the `bands`, of shape (bands, rows, columns), to brightness, with NaN for no data."""
    from tifffile import EXTRASAMPLE, PHOTOMETRIC

    alphas = sum(kind != EXTRASAMPLE.UNSPECIFIED for kind in page.extrasamples)
    measured, top = bands[: len(bands) - alphas], 2**page.bitspersample - 1
    # A palette's indices are not a band of measurements, even if they are asked for by number.
    whole = part is None or (page.photometric == PHOTOMETRIC.PALETTE and str(part) == "0")
    if whole and (colours := _colours(page, measured, top)) is not None:
        return Grey.of(np.moveaxis(colours, 0, -1), hidden | _no_data(page, measured))
    if part is None and (len(measured) > 2 or len(bands) - len(page.extrasamples) > 1):
        raise InputError(_several(file, len(measured), "bands"))
    if len(measured) == 1 and part is not None and str(part) != "0":
        raise InputError(f"{file.name} holds one image, so there is no part {part!r} to choose.")
    band = measured[_chosen(file, "band", len(measured), part)]
    values = band.astype(float)
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        values = top - values if band.dtype.kind in "bu" else -values
    values[hidden | _no_data(page, band[None])] = np.nan
    return values


def _colours(page: Any, bands: Samples, top: int) -> Samples | None:
    """Red, green and blue, with shape (3, rows, columns), or None if the page is not in colour."""
    from tifffile import COMPRESSION, PHOTOMETRIC

    match page.photometric:
        case PHOTOMETRIC.PALETTE if page.colormap is not None:
            # A palette has 16 bits. Programs widen colours of 8 bits by a factor of 257 or 256.
            factor = next(each for each in (257, 256, 1) if not np.any(page.colormap % each))
            return (page.colormap // factor)[:, bands[0].astype(np.intp)]
        case PHOTOMETRIC.SEPARATED if len(bands) >= 4:  # inks
            return (top - bands[:3].astype(np.float32)) * (top - bands[3]) / top
        case PHOTOMETRIC.YCBCR if page.compression not in (COMPRESSION.JPEG, COMPRESSION.OJPEG):
            return _from_luma(page, bands, top)  # a JPEG decoder has done this already
        case PHOTOMETRIC.RGB | PHOTOMETRIC.YCBCR if len(bands) >= 3:
            return bands[:3]
    return None


def _from_luma(page: Any, bands: Samples, top: int) -> Samples:
    """Convert YCbCr to red, green and blue, by section 21 of the TIFF 6.0 specification."""
    middle = (top + 1) // 2
    full_range = (0, 1, top, 1, *(middle, 1, top, 1) * 2)

    def fractions(tag: str, default: tuple[int, ...]) -> NDArray[np.float32]:
        return np.divide(*np.reshape(page.tags.valueof(tag, default), (-1, 2)).T, dtype=np.float32)

    black, white = fractions("ReferenceBlackWhite", full_range).reshape(3, 2).T
    ranges = np.array([top, middle - 1, middle - 1], np.float32) / (white - black)
    luma, blue_less, red_less = (bands[:3] - black[:, None, None]) * ranges[:, None, None]
    of_red, of_green, of_blue = fractions("YCbCrCoefficients", LUMA)
    red, blue = luma + red_less * (2 - 2 * of_red), luma + blue_less * (2 - 2 * of_blue)
    return np.array([red, (luma - of_red * red - of_blue * blue) / of_green, blue]).clip(0, top)
