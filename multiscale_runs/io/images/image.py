"""Read an image as an array of its own pixel values."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from multiscale_runs.basics import DataWarning, Floats, InputError, require
from multiscale_runs.inputs.colours import Grey
from multiscale_runs.inputs.frame import SMALLEST
from multiscale_runs.io import sizes
from multiscale_runs.io.images.tiff import read_tiff
from multiscale_runs.io.source import File, Part, Source, choose_part, load, reading

PICTURES = ("PNG", "JPEG", "TIFF")
SKY_LONGITUDES = ("RA", "GLON")  # astropy would mistake other longitudes, such as ELON, for RA.


def read_image(source: Source, *, hdu: Part = None) -> Floats:
    """Read one image from a PNG, JPEG, TIFF, FITS or .npy file.

    Values are neither clipped nor rescaled. A colour picture becomes the mean of red, green and
    blue. If you pass the array on unchanged, it keeps those colours, a raw frame's mosaic, and a
    TIFF's pixel size and place on Earth. FITS needs the extra `astro`.
    docs/files.md has the details of each format.

    Parameters
    ----------
    source : str, path or file opened as binary
        The file to read, or "-" for stdin. It may be gzipped.
    hdu : int or str, optional
        The image of a FITS file, by its name or by its number from 0. For a TIFF, the number of a
        page, a frame or a band, from 0. The default is the first image.

    Returns
    -------
    ndarray of float64, shape (rows, columns)
        The pixels, with the rows in the order in which the file stores them. Blank and fully
        transparent pixels are NaN.

    Raises
    ------
    InputError
        If the file is unreadable or too large, or holds a cube. Also if a TIFF has several pages
        or bands, none of which is an obvious default, and `hdu` is not given.

    Warns
    -----
    DataWarning
        If the first of several images was read, or if a TIFF may be damaged.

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
    if hdu is not None and kind not in ("FITS", "TIFF"):
        raise InputError(f"--hdu is for FITS and TIFF files; {file.name} is {kind}.")
    with reading(file, kind):
        if kind == "NumPy":
            sizes.check_pixels(file.name, sizes.npy_shape(file.name, file.content))
            pixels = np.load(file.open(), allow_pickle=False)
        elif kind == "FITS":
            pixels = _read_fits(file, hdu)
        else:
            pixels = read_tiff(file, hdu) if kind == "TIFF" else _read_picture(file)
    if pixels.ndim != 2 or pixels.size == 0:
        raise InputError(
            f"{file.name} holds an array of shape {pixels.shape}, not one 2-D image. "
            f"Save one plane of rows and columns."
        )
    if pixels.dtype.kind not in "biuf":
        raise InputError(f"{file.name} holds {pixels.dtype} values. Save real numbers.")
    return pixels if isinstance(pixels, Grey) else np.array(pixels, dtype=float, order="C")


def holds_image(file: File, hdu: Part = None) -> bool:
    """Whether a file holds pixels rather than points.

    A .npy file does if its array is at least 16 by 16. A FITS file does if the chosen HDU is an
    image, or, without a choice, if the first HDU with data is one.
    """
    with reading(file, file.format or "text"):
        if file.format == "NumPy":
            shape = sizes.npy_shape(file.name, file.content)
            return len(shape) >= 2 and min(shape[:2]) >= SMALLEST
        if file.format == "FITS":
            with require("astropy.io.fits", extra="astro").open(file.open()) as units:
                filled = [unit for unit in units if unit.size]
                named = [u for i, u in enumerate(units) if str(hdu).upper() in (str(i), u.name)]
                return any(u.is_image and len(u.shape) >= 2 for u in (named or filled)[:1])
    return file.format in PICTURES


def on_the_sky(file: File, pixels: Floats, hdu: Part = None) -> Floats | None:
    """Convert `pixels` (x, y), of shape (m, 2), to right ascension and declination in ICRS degrees.

    Returns None unless the file is a FITS image whose header has a usable celestial WCS.
    """
    if file.format != "FITS":
        return None
    fits, wcs = (require(f"astropy.{name}", extra="astro") for name in ("io.fits", "wcs"))
    with reading(file, "FITS"), fits.open(file.open()) as units:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", wcs.FITSFixedWarning)
                system = wcs.WCS(_plane(file, units, hdu)[0].header, units, naxis=2)
            # A planet's map has longitudes too, and a cube's slice may have one axis of the sky.
            on_both_axes = {system.wcs.lng, system.wcs.lat} == {0, 1}
            if not (on_both_axes and system.wcs.lngtyp in SKY_LONGITUDES):
                return None
            places = system.celestial.pixel_to_world(*pixels.T).icrs
        except (ValueError, KeyError, AttributeError) as error:
            text = f"its WCS cannot be used, so positions are in pixels only ({error})"
            warnings.warn(f"{file.name}: {text}.", DataWarning, stacklevel=2)
            return None
    return np.column_stack([places.ra.deg, places.dec.deg])


def _plane(file: File, units: Any, hdu: Part) -> tuple[Any, str | None]:
    """The HDU to read, and any warning. Further axes of length 1, as in radio maps, are allowed."""

    def is_flat(i: int) -> bool:
        return len(units[i].shape) >= 2 and set(units[i].shape[:-2]) <= {1}

    if not (arrays := [i for i, unit in enumerate(units) if unit.is_image and unit.shape]):
        raise InputError(f"{file.name} has no image in any HDU. Give a FITS image.")
    offered = sorted(arrays, key=is_flat, reverse=True)
    chosen, caution = choose_part(file, "image", [unit.name for unit in units], offered, hdu)
    return units[chosen], caution


def _read_fits(file: File, hdu: Part) -> NDArray[np.generic]:
    """The wanted image of a FITS file, or else the first."""
    fits = require("astropy.io.fits", extra="astro")
    with fits.open(file.open(), uint=False) as units:  # with uint, BLANK pixels are not NaN
        unit, caution = _plane(file, units, hdu)
        if caution:
            warnings.warn(f"{file.name}: {caution}.", DataWarning, stacklevel=3)
        sizes.check_pixels(file.name, unit.shape)
        flat = set(unit.shape[:-2]) <= {1}
        pixels = unit.data.reshape(unit.shape[-2:]) if flat else unit.data
        if str(unit.header.get("BAYERPAT", "")).strip().upper() not in ("", "NONE"):
            pixels = pixels.astype(float).view(Grey)
            pixels.mosaic = True
        return pixels


def _read_picture(file: File) -> NDArray[np.generic]:
    """The pixels of a PNG or JPEG, with NaN where they are transparent."""
    from PIL import Image

    try:
        with warnings.catch_warnings():  # Pillow has a limit of its own, which is above ours
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            picture = Image.open(file.open(), formats=PICTURES)
    except Image.DecompressionBombError:
        sizes.check(file.name, 2 * (Image.MAX_IMAGE_PIXELS or 0), "pixels")
        raise
    sizes.check_pixels(file.name, picture.size)
    if picture.format == "PNG":  # a camera's JPEG may have a preview as its second page
        if (pages := getattr(picture, "n_frames", 1)) > 1:
            raise InputError(f"{file.name} holds {pages} pages, not one image. Save one of them.")
        if file.content[24] > 8 and len(picture.getbands()) > 1:
            raise InputError(
                f"{file.name} has several channels of 16 bits, which Pillow would cut to 8. "
                f"Save it as grey with no alpha, or as TIFF."
            )
    if picture.mode not in ("1", "L", "F") and not picture.mode.startswith("I"):
        channels = np.asarray(picture.convert("RGBA"))
        return Grey.of(channels[..., :3], channels[..., 3] == 0)
    pixels = np.asarray(picture)
    if "transparency" in picture.info:  # one grey value stands for no pixel
        return np.where(pixels == picture.info["transparency"], np.nan, pixels)
    return pixels
