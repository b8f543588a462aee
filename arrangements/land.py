"""A Party's land, which is its territory without the sea, on a map that is true to area."""

from functools import lru_cache

import numpy as np
import shapely
from pyproj import Proj
from shapely.geometry.base import BaseGeometry

from arrangements.geography import Geography
from radio.arrays import Floats
from radio.contours import Places

_LONGEST_EDGE_DEG = 0.01  # so short that an edge is straight on the map too
_ROUGH_KM, _FINE_KM = 0.5, 0.02  # by how much the border is straightened, to be measured from


class Land:
    """On the map, distances within 300 km of the border's middle are true to 0.03 %."""

    def __init__(self, geography: Geography, party: str) -> None:
        territory = geography.territories[party]
        lines = [np.column_stack([part.longitudes, part.latitudes]) for part in geography.border]
        border = shapely.LineString(np.vstack(lines))
        middle = border.centroid
        self._map = Proj(proj="laea", lon_0=middle.x, lat_0=middle.y, ellps="WGS84", units="km")
        dry = (territory - geography.sea).segmentize(_LONGEST_EDGE_DEG)
        self.shape = polygons_of(shapely.make_valid(self._on_map(dry)))
        shapely.prepare(self.shape)
        self._border = self._on_map(border).simplify(_FINE_KM)
        self._rough_border = self._border.simplify(_ROUGH_KM)
        self.towns = tuple(
            town
            for town in geography.towns
            if shapely.intersects_xy(territory, town.longitude, town.latitude)
        )

    def place(self, latitude: float, longitude: float) -> complex:
        return complex(*self._map(longitude, latitude))

    def degrees(self, places: Places) -> tuple[Floats, Floats]:
        """Latitudes and longitudes."""
        longitudes, latitudes = self._map(places.real, places.imag, inverse=True)
        return latitudes, longitudes

    def in_degrees(self, area: BaseGeometry) -> shapely.MultiPolygon:
        """Valid, and with six decimals."""
        moved = shapely.transform(
            area, lambda xy: np.column_stack(self._map(xy[:, 0], xy[:, 1], inverse=True)).round(6)
        )
        return polygons_of(shapely.make_valid(moved))

    def depths_km(self, places: Places, exact_over_km: float) -> Floats:
        """How far each place is from the border. Smaller depths are rough, to save time."""
        points = np.asarray(shapely.points(places.real, places.imag))
        depths_km = np.asarray(shapely.distance(points, self._rough_border))
        deep = depths_km > min(exact_over_km, depths_km.max(initial=0) - _ROUGH_KM) - _ROUGH_KM
        depths_km[deep] = shapely.distance(points[deep], self._border)
        return depths_km

    def depth_km(self, area: BaseGeometry) -> float:
        """How far from the border the area's outline reaches."""
        east_km, north_km = shapely.get_coordinates(area.segmentize(_ROUGH_KM)).T
        return float(self.depths_km(east_km + 1j * north_km, np.inf).max(initial=0))

    def _on_map(self, shape: BaseGeometry) -> BaseGeometry:
        return shapely.transform(shape, lambda xy: np.column_stack(self._map(*xy.T)))


@lru_cache(maxsize=8)
def land_of(geography: Geography, party: str) -> Land:
    return Land(geography, party)


def polygons_of(shape: BaseGeometry) -> shapely.MultiPolygon:
    """Without the lines and points that are left where two areas only touch."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))
