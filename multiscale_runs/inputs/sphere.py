"""A map of the sphere that has no seam and no pole near its centre, and keeps areas."""

from dataclasses import dataclass, replace

import numpy as np

from multiscale_runs.basics import Floats, Mask
from multiscale_runs.inputs.cloud import Cloud
from multiscale_runs.inputs.window import Window


@dataclass(frozen=True, kw_only=True)
class Azimuthal(Window):
    """Lambert's azimuthal map of a `field` of longitudes and latitudes. Its unit is a degree."""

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
        stretch = np.degrees(np.sqrt(2 / np.maximum(1 + up, 1e-15)))
        return (np.stack([east, north], axis=-1) * stretch[..., np.newaxis]).clip(
            self.low, self.high
        )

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
    def observed_share(self) -> float:
        """The map keeps areas, so this is the field's own on the sphere, over the whole map's."""
        x0, x1, y0, y1 = np.radians(self.field.bounds)
        area = (x1 - x0) * (np.sin(y1) - np.sin(y0)) * self.field.observed_share
        return float(area / np.radians(self.extent).prod())

    @property
    def fingerprint(self) -> bytes:
        return self.field.fingerprint + repr((self.field.bounds, self.centre)).encode()

    @property
    def _frame(self) -> Floats:
        """East, north and up at the centre."""
        longitude, latitude = self.centre
        return directions(np.array([[longitude + 90, 0], [longitude, latitude + 90], self.centre]))


def directions(angles: Floats) -> Floats:
    """Unit vectors, from longitudes and latitudes in degrees."""
    longitude, latitude = np.radians(np.moveaxis(angles, -1, 0))
    level = np.cos(latitude)
    return np.stack([level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)], -1)


def angles_of(vectors: Floats) -> Floats:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))


def goes_round(cloud: Cloud) -> bool:
    """Whether the window takes in every longitude, but for a gap that chance leaves."""
    window = cloud.window
    slack = 360 * min(0.25, 10 / max(1, len(cloud.rows))) if window.origin != "given" else 0
    return window.equal_area and window.extent[0] >= 360 - slack


def centred(cloud: Cloud, centre: tuple[float, float]) -> Cloud:
    """The cloud of a window that `goes_round`, on the map about a place."""
    x0, _, y0, y1 = cloud.window.bounds
    field = cloud.window
    if field.origin != "given":
        first = -180.0 if x0 < 0 else 0.0
        field = replace(field, bounds=(first, first + 360, y0, y1), first_longitude=None)
    # The farthest place of the field is across the sphere, as near to the antipode as it reaches.
    farthest = 180 - abs(np.clip(-centre[1], y0, y1) + centre[1])
    radius = float(np.degrees(2 * np.sin(np.radians(farthest) / 2)))
    window = Azimuthal((-radius, radius) * 2, "given", field=field, centre=centre)
    return replace(cloud, window=window, coordinates=window.unwrap(cloud.coordinates))


def about_its_pole(cloud: Cloud) -> Cloud:
    """The cloud on the map about a pole, if its window is at least half of a cap round one."""
    if not goes_round(cloud):
        return cloud
    for side in (1, -1):
        outer, inner = sorted(np.sin(np.radians(side * np.array(cloud.window.bounds[2:]))))
        if outer >= 0 and inner - outer >= (1 - outer) / 2:
            return centred(cloud, (0.0, 90.0 * side))
    return cloud
