"""The window: the region that was observed, and its map to the unit square."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, TypeAlias, Union

import numpy as np

from multiscale_runs.basics import Floats, InputError, Mask, listed, require
from multiscale_runs.basics.times import as_bound

if TYPE_CHECKING:
    from shapely import MultiPolygon, Polygon

Region: TypeAlias = Union[Sequence[float], "Polygon", "MultiPolygon"]


@dataclass(frozen=True)
class Window:
    """The observed region: a box, or a polygon within a box.

    Attributes
    ----------
    bounds : tuple of float
        (x0, x1, y0, y1), with two more numbers for each further coordinate.
    origin : str
        Whether the user gave the bounds, or how they were chosen.
    polygon : Polygon, MultiPolygon or None
        The observed region, if it is not the whole box.
    equal_area : bool
        Whether the coordinates are longitude and latitude in degrees. The unit square is then
        linear in sin(latitude). Longitudes rise through the window without a jump, so they may
        exceed 360.
    first_longitude : float or None
        0 or −180, if the user's own longitudes jump back to that value within the window.
    times : tuple of int
        The axes that are times, in seconds since 1970.
    """

    bounds: tuple[float, ...]
    origin: Literal["given", "unit square", "bounding box"]
    polygon: "Polygon | MultiPolygon | None" = None
    equal_area: bool = False
    first_longitude: float | None = None
    times: tuple[int, ...] = field(default=(), repr=False)  # the repr is part of a cache key

    @property
    def low(self) -> Floats:
        return np.array(self.bounds[::2])

    @property
    def high(self) -> Floats:
        return np.array(self.bounds[1::2])

    @property
    def extent(self) -> Floats:
        return self.high - self.low

    @property
    def stated(self) -> "Window":
        """The window in the user's coordinates. It differs from this one only on a polar map."""
        return self

    @property
    def fills_square(self) -> bool:
        return self.polygon is None

    def to_unit(self, coordinates: Floats) -> Floats:
        low, high = self._flat(self.low), self._flat(self.high)
        return (self._flat(coordinates) - low) / (high - low)

    def from_unit(self, unit: Floats) -> Floats:
        low, high = self._flat(self.low), self._flat(self.high)
        coordinates = low + unit * (high - low)
        if self.equal_area:
            coordinates[..., 1] = np.degrees(np.arcsin(coordinates[..., 1].clip(-1, 1)))
        return coordinates

    def as_given(self, unit: Floats) -> Floats:
        """Convert positions in the unit square to the user's coordinates, clipped to the window."""
        return self.wrap(self.from_unit(unit).clip(self.low, self.high))

    def _flat(self, coordinates: Floats) -> Floats:
        if not self.equal_area:
            return coordinates
        return np.stack([coordinates[..., 0], np.sin(np.radians(coordinates[..., 1]))], axis=-1)

    def unwrap(self, coordinates: Floats) -> Floats:
        """Turn the user's coordinates into the window's."""
        return _within_turn(coordinates, *self.bounds[:2]) if self.equal_area else coordinates

    def wrap(self, coordinates: Floats) -> Floats:
        """Turn the window's coordinates into the user's."""
        first = self.first_longitude
        return coordinates if first is None else _within_turn(coordinates, first)

    def contains(self, coordinates: Floats) -> Mask:
        inside = np.all((coordinates >= self.low) & (coordinates <= self.high), axis=-1)
        return inside & self.in_polygon(coordinates)

    def in_polygon(self, coordinates: Floats) -> Mask:
        if self.polygon is None:
            return np.ones(coordinates.shape[:-1], dtype=bool)
        shapely = require("shapely", extra="polygons")
        shapely.prepare(self.polygon)
        return shapely.intersects_xy(self.polygon, coordinates[..., 0], coordinates[..., 1])

    def observed(self, unit: Floats) -> Mask:
        return self.in_polygon(self.from_unit(unit))

    @property
    def observed_fraction(self) -> float:
        """The fraction of the unit square that is observed."""
        if self.polygon is None:
            return 1.0
        shapely = require("shapely", extra="polygons")
        # With equal_area, a straight side is bent in the unit square.
        fine = shapely.segmentize(self.polygon, self.extent.max() / 1000)
        return shapely.transform(fine, self.to_unit).area

    @property
    def fingerprint(self) -> bytes:
        """What identifies the window's shape in the key of a cached simulation."""
        return (self.polygon.wkb if self.polygon else b"") + bytes([self.equal_area])


def _within_turn(coordinates: Floats, first: float, last: float | None = None) -> Floats:
    """Move each longitude that is outside [first, last] into [first, first + 360)."""
    longitude = coordinates[..., 0]
    within = (longitude >= first) & (longitude <= (first + 360 if last is None else last))
    turned = np.where(within, longitude, longitude - 360 * np.floor((longitude - first) / 360))
    return np.stack([turned, coordinates[..., 1]], axis=-1)


def bounding_box(coordinates: Floats) -> Window:
    """The smallest window that holds every point."""
    bounds = np.column_stack([coordinates.min(axis=0), coordinates.max(axis=0)])
    return Window(tuple(bounds.ravel().tolist()), "bounding box")


def choose_window(
    coordinates: Floats,
    region: Region | None,
    names: Sequence[str],
    equal_area: bool = False,
    *,
    boxed: bool = False,
) -> Window:
    """Check the user's window, or choose one for `coordinates`, which have shape (n, d).

    The choice is the unit square if that holds every point, and otherwise the bounding box. With
    `boxed` or `equal_area` it is always the bounding box.
    """
    if region is not None:
        window = _given(region, equal_area, len(names))
    elif equal_area:
        start = field_start(coordinates[:, 0])
        window = bounding_box(coordinates if start is None else _within_turn(coordinates, start))
    elif not boxed and np.all((coordinates >= 0) & (coordinates <= 1)):
        window = Window((0.0, 1.0) * len(names), "unit square")
    else:
        window = bounding_box(coordinates)

    for name, low, high in zip(names, window.bounds[::2], window.bounds[1::2], strict=True):
        if not np.isfinite(high - low):
            raise InputError(f"The window must be finite, but {name} runs from {low} to {high}.")
        if low == high and region is None:
            raise InputError(
                f"Every point has {name} = {low:g}, so their bounding box has no area. "
                "Check the columns, or give a window."
            )
        if low >= high:
            raise InputError(
                f"The window has no area: {name} runs from {low:g} to {high:g}. Give it as x0, x1, "
                "y0, y1, with x0 < x1 and y0 < y1. Only with equal_area may longitudes jump back."
                + other_order(window, coordinates)
            )
    return _on_the_sphere(window, coordinates, names) if equal_area else window


def other_order(window: Window, coordinates: Floats) -> str:
    """A sentence, if the points suit the bounds as GeoPandas and shapely would mean them.

    They do if that box holds them, and they span at least half of it in some direction.
    """
    low, high = np.reshape(window.bounds, (2, -1))
    holds = len(coordinates) and np.all((low < high) & (low <= coordinates) & (coordinates <= high))
    if window.polygon or not holds or np.all(np.ptp(coordinates, axis=0) < (high - low) / 2):
        return ""
    meant = ", ".join(f"{bound:.10g}" for bound in np.column_stack([low, high]).flat)
    return (
        " The bounds seem to be in the order of GeoPandas and shapely, (x0, y0, x1, y1). Here the "
        f"order is (x0, x1, y0, y1), so give ({meant})."
    )


def loose_window(window: Window, coordinates: Floats, names: Sequence[str]) -> list[str]:
    """A warning, if the points fill so little of the user's window that it is probably wrong.

    That is if the other order of its bounds gives a smaller box that holds them, or if they span
    under a tenth of it in every direction. Ten uniform points do that once in 10¹⁶ clouds.
    """
    spans = np.ptp(window.unwrap(coordinates), axis=0) / window.extent
    low, high = np.reshape(window.bounds, (2, -1))
    order = other_order(window, coordinates) * bool(np.prod(high - low) < window.extent.prod())
    small = len(coordinates) >= 10 and spans.max() < 0.1 and set(window.bounds) != {0, 1}
    if len(coordinates) < 2 or not (order or small):
        return []
    parts = listed(f"{100 * span:.2g}% in {name}" for span, name in zip(spans, names, strict=True))
    advice = order or " Give the region that was observed, or no window."
    return [
        f"The points span little of the window: {parts}. A curve is then easily missed.{advice}"
    ]


def field_start(longitudes: Floats) -> float | None:
    """The longitude at which a field starts, if the field is split where longitudes jump by 360.

    The sign of such a field is a wide gap within the range of its longitudes. Among n uniform
    longitudes, the probability of a gap of g degrees or more is at most n (1 − g/360)^(n − 1). If
    that is below 0.001 for the widest gap, the field starts after it. Otherwise this returns None.

    >>> field_start(np.array([355.0, 358, 359, 1, 2, 4]))
    355.0
    """
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, append=ordered[0] + 360)  # the last one closes the circle
    widest, n = int(gaps.argmax()), len(gaps)
    if widest == n - 1 or gaps[-1] < 0 or n * (1 - gaps[widest] / 360) ** (n - 1) > 0.001:
        return None
    return float(ordered[widest + 1])


def _on_the_sphere(window: Window, coordinates: Floats, names: Sequence[str]) -> Window:
    """Check that the window fits on the sphere, and record where the user's longitudes jump."""
    x0, x1, y0, y1 = window.bounds
    if y0 < -90 or y1 > 90 or x1 - x0 > 360:
        raise InputError(
            f"equal_area needs a longitude over at most 360 degrees and then a latitude within "
            f"±90, but {names[0]} runs from {x0:g} to {x1:g} and {names[1]} from {y0:g} to {y1:g}."
        )
    first = None
    if np.any(_within_turn(coordinates, x0, x1) != coordinates):
        first = -180.0 if coordinates[:, 0].min() < 0 else 0.0
    return replace(window, equal_area=True, first_longitude=first)


def _given(region: Region, equal_area: bool, dimensions: int) -> Window:
    """The user's rectangle or polygon, checked."""
    if hasattr(region, "__geo_interface__") and dimensions == 2:
        shapely = require("shapely", extra="polygons")
        given = getattr(region, "geometry", [region])  # GeoPandas holds several
        parts = [shapely.geometry.shape(part) for part in given if part is not None]
        for part in parts or [shapely.Polygon()]:
            if part.geom_type not in ("Polygon", "MultiPolygon") or part.is_empty:
                raise InputError(f"The window must be a polygon with an area, not {part.wkt:.60}.")
            if not part.is_valid:
                raise InputError(
                    f"The window is no valid polygon: {shapely.is_valid_reason(part)}."
                )
        polygon = parts[0] if len(parts) == 1 else shapely.union_all(parts)
        x0, y0, x1, y1 = polygon.bounds
        return Window((x0, x1, y0, y1), "given", polygon)
    try:
        x0, x1, *others = (
            np.array([as_bound(each) for each in region], float).reshape(2 * dimensions).tolist()
        )
    except (TypeError, ValueError):
        rest = ") or a polygon" if dimensions == 2 else ", and so on)"
        wanted = f"{2 * dimensions} numbers (x0, x1, y0, y1{rest}"
        raise InputError(f"The window must be {wanted}, not {region!r:.80}.") from None
    return Window((x0, x1 + 360 if equal_area and x1 < x0 else x1, *others), "given")
