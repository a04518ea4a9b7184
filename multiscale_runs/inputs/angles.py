"""Columns of angles that state their unit: in a table's metadata, or at the end of their name."""

import math
import re
from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from multiscale_runs.basics import Floats, require
from multiscale_runs.families.oriented import FULL_TURN

# The size of each unit in degrees. The keys match the spellings that catalogues use.
_DEGREES = {
    r"deg.*|°": 1.0,
    r"rad|radians?": 180 / math.pi,
    r"h|hrs?|hours?|hourangle": 15.0,
    r"arcmin(ute)?s?": 1 / 60,
    r"arcsec(ond)?s?": 1 / 3600,
    r"mas": 1 / 3_600_000,
    r"grad|gon": 0.9,
}


def stated_units(columns: Iterable[tuple[Hashable, Any]]) -> dict[str, str]:
    """Map the name of each column that states a unit to that unit.

    astropy keeps the unit in the attribute `unit`, and xarray in `units`.
    """
    units = ((name, getattr(c, "unit", None) or getattr(c, "units", None)) for name, c in columns)
    return {str(name): str(unit) for name, unit in units if unit is not None and str(unit)}


def degrees_in_unit(table: pd.DataFrame, name: str) -> float | None:
    """The size in degrees of a column's unit, or None if the column states no unit of angle.

    >>> [degrees_in_unit(pd.DataFrame(), name) for name in ("RA [h]", "dec_deg", "dec")]
    [15.0, 1.0, None]
    """
    stated = table.attrs.get("units", {}).get(name, "").strip("[()] ")
    _, *suffixes = re.split(r"[\W_]+", name.rstrip("]) "))
    for spellings, degrees in _DEGREES.items():
        if re.fullmatch(spellings, stated or "".join(suffixes[-1:]), re.I):
            return degrees
    if stated:
        with suppress(ValueError):  # no astropy, or no angle. It also knows prefixes and factors.
            return float(require("astropy.units", extra="astro").Unit(stated).to("deg"))
    return None


def could_be_degrees(places: ArrayLike) -> bool:
    """Whether rows of longitude and latitude fit on the sphere. Longitudes may run on past 360."""
    longitude, latitude = np.asarray(places, float).T[:2]
    return not np.any((np.abs(longitude) > 720) | (np.abs(latitude) > 90))


def in_radians(directions: Floats, degrees: float | None) -> Floats:
    """Convert directions to radians, from a unit whose size is `degrees`.

    Values within ±2π are taken to be radians already. A user who converts a column by hand usually
    leaves its old unit on it.
    """
    if degrees is None or np.abs(directions).max() <= FULL_TURN:
        return directions
    return np.radians(directions * degrees)
