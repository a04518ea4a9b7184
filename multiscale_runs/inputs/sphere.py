"""Lambert's azimuthal map about a pole. It preserves areas, and has no seam in longitude."""

from dataclasses import dataclass, replace

import numpy as np

from multiscale_runs.basics import Floats, Mask
from multiscale_runs.inputs.cloud import Cloud
from multiscale_runs.inputs.window import Window


@dataclass(frozen=True, kw_only=True)
class Azimuthal(Window):
    """The window of a `field` of longitudes and latitudes, on the azimuthal map about `centre`.

    A place at the angle θ from the centre is drawn at the distance 2 sin(θ/2), converted to
    degrees. `unwrap` takes longitude and latitude to the map, and `wrap` takes them back.
    """

    field: Window
    centre: tuple[float, float]

    @property
    def stated(self) -> Window:
        return self.field

    @property
    def fills_square(self) -> bool:
        return False

    def unwrap(self, coordinates: Floats) -> Floats:
        east, north, up = np.moveaxis(directions(coordinates) @ self._frame.T, -1, 0)
        scale = np.degrees(np.sqrt(2 / np.maximum(1 + up, 1e-15)))[..., np.newaxis]
        return (np.stack([east, north], axis=-1) * scale).clip(self.low, self.high)

    def wrap(self, coordinates: Floats) -> Floats:
        east, north = np.radians(np.moveaxis(coordinates, -1, 0))
        up = np.maximum(-1, 1 - (east**2 + north**2) / 2)
        shrink = np.sqrt((1 + up) / 2)
        angles = angles_of(np.stack([east * shrink, north * shrink, up], -1) @ self._frame)
        return self.field.wrap(self.field.unwrap(angles))

    def observed(self, unit: Floats) -> Mask:
        places = self.from_unit(unit)
        on_sphere = np.linalg.norm(places, axis=-1) <= np.degrees(2)
        return on_sphere & self.field.contains(self.field.unwrap(self.wrap(places)))

    @property
    def observed_fraction(self) -> float:
        """The map preserves areas, so this is (the field's area on the sphere) / (the map's)."""
        x0, x1, y0, y1 = np.radians(self.field.bounds)
        area = (x1 - x0) * (np.sin(y1) - np.sin(y0)) * self.field.observed_fraction
        return float(area / np.radians(self.extent).prod())

    @property
    def fingerprint(self) -> bytes:
        return self.field.fingerprint + repr((self.field.bounds, self.centre)).encode()

    @property
    def _frame(self) -> Floats:
        """A (3, 3) array whose rows are the unit vectors east, north and up at the centre."""
        longitude, latitude = self.centre
        return directions(np.array([[longitude + 90, 0], [longitude, latitude + 90], self.centre]))


def directions(angles: Floats) -> Floats:
    """Convert longitudes and latitudes in degrees, shape (..., 2), to unit vectors, (..., 3)."""
    longitude, latitude = np.radians(np.moveaxis(angles, -1, 0))
    level = np.cos(latitude)
    return np.stack([level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)], -1)


def angles_of(vectors: Floats) -> Floats:
    """The inverse of `directions`. The vectors may have any length."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))


def about_its_pole(cloud: Cloud) -> Cloud:
    """Put the cloud on the map about a pole, if its window is a cap or a broad ring round one.

    The window must take in every longitude. It must also lie in one hemisphere, and cover at least
    half of the cap that reaches from its outer edge to the pole. Any other cloud is not changed.
    """
    field = cloud.window
    # The bounding box of n longitudes falls short of 360° by about 2/n of a turn. We allow 10/n.
    slack = 360 * min(0.25, 10 / max(1, len(cloud.rows))) if field.origin != "given" else 0
    if not field.equal_area or field.extent[0] < 360 - slack:
        return cloud
    x0, _, y0, y1 = field.bounds
    side = 1 if y1 > 0 else -1  # north or south
    outer, inner = sorted(np.sin(np.radians(side * np.array([y0, y1]))))
    if outer < 0 or inner - outer < (1 - outer) / 2:  # Area is proportional to sin(latitude).
        return cloud

    if field.origin != "given":
        first = -180.0 if x0 < 0 else 0.0
        field = replace(field, bounds=(first, first + 360, y0, y1), first_longitude=None)
    farthest = 180 - (min(side * y0, side * y1) + 90)  # the angle from the pole to the outer edge
    radius = float(np.degrees(2 * np.sin(np.radians(farthest) / 2)))
    window = Azimuthal((-radius, radius) * 2, "given", field=field, centre=(0.0, 90.0 * side))
    return replace(cloud, window=window, coordinates=window.unwrap(cloud.coordinates))
