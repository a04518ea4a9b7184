"""What the names and values of columns say about them. Files and DataFrames share these rules."""

import re
from collections.abc import Sequence

import numpy as np

from multiscale_runs.basics import Floats, Mask

_LONGITUDE, _LATITUDE = "(?:longitude|long|lon|lng)[ew]?", "(?:latitude|lat)[ns]?"
# Each kind of pair is a prefix that both names share, then the stems of x and of y.
_PREFERRED = [
    ("", "x", "y"),
    ("", _LONGITUDE, _LATITUDE),
    ("", "ra|rightascension", "declination|decl|dec|de"),
]
# These count only if the table has none of the above. Catalogues often give them beside ra and dec.
_FALLBACK = [("", "easting", "northing"), ("", "alpha", "delta"), (".+?", _LONGITUDE, _LATITUDE)]
_SUFFIX = "[jb]?(?:2000|1950)|icrs|fk5|wgs84|image|world|centroid|coord|coordinate|pos|position"
_UNIT = (
    "deg|degs|degrees?|dd|rad|radians?|hr|hours?|arcsec|arcmin|[kcmuμn]?m|ft|px|pix|pixels?|[km]?pc"
)
_COMPASS = r"strike|azim|bearing|heading|compass|trend|aspect|dip.?dir|(?<![a-z])(az|pa)(?![a-z])"
_THIRD = "z|depth|elev|elevation|alt|altitude|height"
_WEIGHT = "w|wt|weights?|n|nobs|counts?|freq|multiplicity|abundance"
_NINES = [
    float(whole + end)
    for whole in ("9" * i for i in range(2, 11))
    for end in ("", ".9", ".99", ".999")
]
_CODES = [*_NINES, 888, 8888, 999.25, 2**15 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1]


def is_unit(cell: str) -> bool:
    """Whether a cell reads like the unit of a column."""
    return bool(re.fullmatch(rf"{_UNIT}|units?|°.?|\[.*\]|\(.*\)", cell.strip().casefold()))


def named_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The positions (x, y) of each pair of columns that are named like coordinates."""
    bare = list(map(_bare, names))

    def matches(prefix: str, stem: str) -> list[tuple[int, tuple[str, ...]]]:
        pattern = re.compile(f"({prefix})(?:{stem})({_SUFFIX})?(?:{_UNIT})?")
        found = enumerate(map(pattern.fullmatch, bare))
        return [(position, match.groups()) for position, match in found if match]

    for kinds in (_PREFERRED, _FALLBACK):
        pairs = [
            (x, y)
            for prefix, x_stem, y_stem in kinds
            for x, x_affixes in matches(prefix, x_stem)
            for y, y_affixes in matches(prefix, y_stem)
            if x_affixes == y_affixes
        ]
        if pairs:
            return pairs
    return []


def on_a_sphere(names: Sequence[str]) -> bool:
    """Whether two columns are named as a longitude and a latitude, on the Earth or in the sky."""
    return any(re.search("lat|^de", _bare(names[y])) for _, y in named_pairs(names))


def unused_measures(names: Sequence[str]) -> list[str]:
    """Warn of each unused column that is named like a third coordinate, a weight or a count.

    >>> len(unused_measures(["id", "Depth (km)", "n_obs"]))
    2
    """
    remedies = {
        _THIRD: "a third coordinate, but is not used. To search in space, use the family 'space' "
        "with that column as z (--z).",
        _WEIGHT: "a weight or a count, but is not used: each row counts once. For counts on a "
        "grid, give them as an image.",
    }
    return [
        f"Column {name!r} looks like {remedy}"
        for name in names
        for stem, remedy in remedies.items()
        if re.fullmatch(f"(?:{stem})(?:{_SUFFIX})?(?:{_UNIT})?", _bare(name))
    ]


def _bare(name: str) -> str:
    return re.sub(r"\[.*\]|\(.*\)|[\W_]", "", name[:200].casefold())


def suggests_compass(name: str) -> bool:
    return bool(re.search(_COMPASS, name.casefold()))


def missing_codes(values: Floats) -> Mask:
    """Mark values such as −9999 or 1e30 that stand for "missing".

    A value is marked if it is one of the customary codes and lies far from the m other values. Its
    gap is its distance from them, divided by their range. The gap must be above 1, or above 3 for a
    code such as 99 that is also a common measurement.

    A few values can have a small range by chance. For uniform values the gap exceeds g with a
    probability of about (1 + g)^−(m − 1), so the gap must also exceed the g at which that is
    1/1000. Nothing is marked if 80% of the values or more look like codes.

    >>> missing_codes(np.array([3, 5, -999, 4])).tolist()
    [False, False, True, False]
    >>> missing_codes(np.array([-1200, -400, -999, -700])).any()
    np.False_
    """
    ends = np.array([np.fmin.reduce(values), np.fmax.reduce(values)])
    if np.isfinite(ends).all() and not _like_codes(ends).any():
        return np.zeros(len(values), bool)
    size, codes = np.abs(values), _like_codes(values)
    others = values[np.isfinite(values) & ~codes]
    if not codes.any() or len(others) < 2 or (spread := np.ptp(others)) == 0:
        return np.zeros_like(codes)
    gap = np.maximum(others.min() - values, values - others.max()) / spread
    by_chance = 1000 ** (1 / (len(others) - 1)) - 1
    return codes & (gap > np.maximum(by_chance, np.where(size < 100, 3, 1))) & (codes.mean() < 0.8)


def _like_codes(values: Floats) -> Mask:
    """Mark the customary codes of either sign, and sizes from 1e20 up if there are at most two."""
    size = np.abs(values)
    huge = (size >= 1e20) & np.isfinite(size)
    single = size.clip(max=1e20).astype(np.float32)  # a code may have been stored in 32 bits
    return np.isin(single, np.array(_CODES, np.float32)) | (huge & (len(np.unique(size[huge])) < 3))
