"""Read an image as an array of its own pixel values."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from multiscale_runs.basics import DataWarning, Floats, InputError, require
from multiscale_runs.inputs.frame import SMALLEST
from multiscale_runs.io.source import File, Source, load, only_one_read, reading

PICTURES = ("PNG", "JPEG", "TIFF")
_BITS_PER_SAMPLE, _ORIENTATION, _SAMPLE_FORMAT = 258, 274, 339  # TIFF tags
_SIGNED = 2
# Pillow turns a TIFF upright as it loads. These turn it back, for each value of the tag.
_TO_STORAGE_ORDER = {
    2: "FLIP_LEFT_RIGHT",
    3: "ROTATE_180",
    4: "FLIP_TOP_BOTTOM",
    5: "TRANSPOSE",
    6: "ROTATE_90",
    7: "TRANSVERSE",
    8: "ROTATE_270",
}


def read_image(source: Source) -> Floats:
    """Read one image from a PNG, JPEG, TIFF, FITS or .npy file.

    Parameters
    ----------
    source : path, "-" for stdin, or file opened as binary

    Returns
    -------
    ndarray of float64
        ``image[row, column]``, with the rows in the order in which the file stores them. Values
        are neither clipped nor rescaled. Colour becomes the mean of red, green and blue. NaN
        and fully transparent pixels are NaN. Of several images in a FITS file, the first is
        read, with a `DataWarning`.

    Raises
    ------
    InputError
        If the file is unreadable, or is a stack or a cube rather than one image.

    Examples
    --------
    >>> np.save("frame.npy", np.array([[0, 1, 2], [3, 4, 65535]], dtype=np.uint16))
    >>> read_image("frame.npy").tolist()
    [[0.0, 1.0, 2.0], [3.0, 4.0, 65535.0]]
    """
    file = load(source)
    kind = file.format
    if kind not in (*PICTURES, "FITS", "NumPy"):
        raise InputError(
            f"{file.name} is not a PNG, JPEG, TIFF, FITS or .npy image. Save it as one."
        )
    with reading(file, kind):
        if kind == "NumPy":
            pixels = np.load(file.open(), allow_pickle=False)
        else:
            pixels = _read_fits(file) if kind == "FITS" else _read_picture(file)
    if pixels.ndim != 2 or pixels.size == 0:
        raise InputError(
            f"{file.name} holds an array of shape {pixels.shape}, not one 2-D image. "
            f"Save one plane of rows and columns."
        )
    if pixels.dtype.kind not in "biuf":
        raise InputError(f"{file.name} holds {pixels.dtype} values. Save real numbers.")
    return np.array(pixels, dtype=float, order="C")


def holds_image(file: File) -> bool:
    """Whether a file is pixels rather than points: by its format, or by what comes first."""
    with reading(file, file.format or "text"):
        if file.format == "NumPy":
            shape = np.load(file.open(), allow_pickle=False).shape
            return len(shape) >= 2 and min(shape[:2]) >= SMALLEST
        if file.format == "FITS":
            with require("astropy.io.fits", extra="astro").open(file.open()) as units:
                filled = [unit for unit in units if unit.size]
                return bool(filled and filled[0].is_image and len(filled[0].shape) >= 2)
    return file.format in PICTURES


def on_the_sky(file: File, pixels: Floats) -> Floats | None:
    """Right ascension and declination (ICRS, degrees) of (x, y) in a FITS image with a WCS."""
    if file.format != "FITS":
        return None
    fits, wcs = (require(f"astropy.{name}", extra="astro") for name in ("io.fits", "wcs"))
    with fits.open(file.open()) as units:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", wcs.FITSFixedWarning)
                system = wcs.WCS(_planes(units)[0].header, units).celestial
            if not system.has_celestial:
                return None
            places = system.pixel_to_world(*pixels.T).icrs
        except (ValueError, KeyError, AttributeError) as error:
            text = (
                f"{file.name}: its WCS cannot be used, so positions are in pixels only ({error})."
            )
            warnings.warn(text, DataWarning, stacklevel=2)
            return None
    return np.column_stack([places.ra.deg, places.dec.deg])


def _planes(units: Iterable[Any]) -> list[Any]:
    """Radio maps have further axes of length 1, for frequency and polarisation."""
    images = (unit for unit in units if unit.is_image)
    return [unit for unit in images if len(unit.shape) >= 2 and set(unit.shape[:-2]) <= {1}]


def _read_fits(file: File) -> NDArray[np.generic]:
    """The first 2-D image; failing that the first array, which the caller refuses by its shape."""
    fits = require("astropy.io.fits", extra="astro")
    with fits.open(file.open(), uint=False) as units:  # with uint, BLANK pixels are not NaN
        arrays = [unit for unit in units if unit.is_image and unit.shape]
        if not arrays:
            raise InputError(f"{file.name} has no image in any HDU. Give a FITS image.")
        planes = _planes(arrays)
        if not planes:
            return arrays[0].data
        if len(arrays) > 1:
            others = [unit.name or "unnamed" for unit in arrays if unit is not planes[0]]
            caution = only_one_read(file.name, "image", planes[0].name or "unnamed", others)
            warnings.warn(caution, DataWarning, stacklevel=3)
        return planes[0].data.reshape(planes[0].shape[-2:])


def _read_picture(file: File) -> NDArray[np.generic]:
    from PIL import Image, UnidentifiedImageError

    try:
        picture: Image.Image = Image.open(file.open(), formats=PICTURES)
    except UnidentifiedImageError:
        raise InputError(
            f"{file.name} is damaged, or has pixels of a kind that Pillow cannot read, such as "
            f"64-bit floats. Save it as .npy or FITS."
        ) from None
    if (pages := getattr(picture, "n_frames", 1)) > 1:
        raise InputError(f"{file.name} holds {pages} pages, not one image. Save one of them.")

    tags = dict(getattr(picture, "tag_v2", {}))
    png_depth = file.content[24]
    bits = png_depth if picture.format == "PNG" else max(tags.get(_BITS_PER_SAMPLE, [1]))
    if bits > 8 and len(picture.getbands()) > 1:
        raise InputError(
            f"{file.name} has several channels of {bits} bits, which Pillow would cut to 8. "
            f"Save it as grey with no alpha, or as .npy or FITS."
        )
    if turn := _TO_STORAGE_ORDER.get(tags.get(_ORIENTATION, 1)):
        picture = picture.transpose(Image.Transpose[turn])

    if picture.mode not in ("1", "L", "F") and not picture.mode.startswith("I"):
        channels = np.asarray(picture.convert("RGBA"))
        return np.where(channels[..., 3] == 0, np.nan, channels[..., :3].mean(axis=2))
    pixels = np.asarray(picture)
    if tags and picture.mode in ("L", "I") and bits in (8, 32):
        # Pillow takes every 8-bit integer as unsigned, and every 32-bit one as signed.
        signed = _SIGNED in tags.get(_SAMPLE_FORMAT, ())
        pixels = pixels.view(f"{'i' if signed else 'u'}{bits // 8}")
    if "transparency" in picture.info:  # one grey value stands for no pixel
        return np.where(pixels == picture.info["transparency"], np.nan, pixels)
    return pixels
