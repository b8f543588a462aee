"""The WGS84 Earth as one site sees it."""

from dataclasses import dataclass
from functools import cached_property
from math import cos, radians, sin, sqrt

import numpy as np
from pyproj import Geod

from radio.arrays import Floats

GEOD = Geod(ellps="WGS84")
_AXIS_KM = GEOD.a / 1000


def cartesian_km(latitudes: Floats | float, longitudes: Floats | float) -> Floats:
    """Points of the ellipsoid from the Earth's centre, as three rows."""
    latitude, longitude = np.radians(latitudes), np.radians(longitudes)
    normal_km = _AXIS_KM / np.sqrt(1 - GEOD.es * np.sin(latitude) ** 2)
    from_axis_km = normal_km * np.cos(latitude)
    north_km = normal_km * (1 - GEOD.es) * np.sin(latitude)
    return np.array([from_axis_km * np.cos(longitude), from_axis_km * np.sin(longitude), north_km])


@dataclass(frozen=True)
class Site:
    """On the plane that touches the Earth here, every path from the site is a straight ray.

    Up to 500 km this agrees with the geodesic to 3 m and 0.001°, at a tenth of the cost.
    """

    latitude: float
    longitude: float

    def on_plane_km(self, cartesian: Floats) -> tuple[Floats, Floats]:
        """East and north."""
        east, north = self._axes @ (cartesian - self._origin_km)
        return east, north

    def along_ground_km(self, on_plane_km: Floats) -> Floats:
        return self._radius_km * np.arcsin(on_plane_km / self._radius_km)

    def towards(self, azimuth_deg: Floats, distance_km: Floats) -> tuple[Floats, Floats]:
        """The latitudes and longitudes at which these geodesics from the site end."""
        starts = (np.full(distance_km.shape, angle) for angle in (self.longitude, self.latitude))
        azimuth_deg = azimuth_deg + np.zeros(distance_km.shape)
        longitudes, latitudes, _ = GEOD.fwd(*starts, azimuth_deg, 1000 * distance_km)
        return latitudes, longitudes

    @cached_property
    def _origin_km(self) -> Floats:
        return cartesian_km(self.latitude, self.longitude)[:, None]

    @cached_property
    def _axes(self) -> Floats:
        """The directions east and north, as two rows."""
        latitude, longitude = radians(self.latitude), radians(self.longitude)
        east = -sin(longitude), cos(longitude), 0
        north = -sin(latitude) * cos(longitude), -sin(latitude) * sin(longitude), cos(latitude)
        return np.array([east, north])

    @cached_property
    def _radius_km(self) -> float:
        return _AXIS_KM * sqrt(1 - GEOD.es) / (1 - GEOD.es * sin(radians(self.latitude)) ** 2)
