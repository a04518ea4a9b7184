"""A time is a coordinate like any other: the seconds since 1970, in UTC."""

import re
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from multiscale_runs.basics.arrays import Floats


def to_seconds(times: pd.Series) -> Floats:
    """Convert times to seconds since 1970. A time without a zone is taken as UTC."""
    since = pd.to_datetime(times, utc=True) - pd.Timestamp(0, unit="s", tz="UTC")
    return (since / pd.Timedelta(seconds=1)).to_numpy(float, na_value=np.nan)


def as_datetimes(times: Any) -> Any:
    """Convert an astropy `Time` to NumPy's times, in UTC. A masked one becomes NaT."""
    return np.where(times.mask, np.datetime64("NaT", "ns"), np.asarray(times.utc.datetime64))


def as_time(seconds: float, span: float) -> str:
    """Write a time in ISO 8601, to a precision of about a thousandth of `span` seconds.

    >>> as_time(1614584599, span=86400), as_time(1614584599, span=1e9)
    ('2021-03-01T07:43Z', '2021-03-01')
    """
    unit = "D" if span > 8e7 else "m" if span > 6e4 else "s" if span > 300 else "ms"
    moment = np.datetime64(round(seconds * 1000), "ms")
    return str(np.datetime_as_string(moment, unit, "UTC"))  # type: ignore[call-overload]


def as_bound(value: Any) -> Any:
    """Convert a window's bound to seconds, if it is a time or text such as 2021-03-01T07:43.

    Any other value is returned as it is.
    """
    value = as_datetimes(value)[()] if hasattr(value, "utc") else value
    written = isinstance(value, str) and re.match(r"\d{4}-\d\d-\d\d", value)
    if written or isinstance(value, date | np.datetime64):
        return float(to_seconds(pd.Series([pd.Timestamp(value)]))[0])
    return value
