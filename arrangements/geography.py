"""An arrangement's border, inside lines, territories, sea and towns, in WGS84."""

import cmath
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import hypot

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import Geod, Proj
from shapely.geometry.base import BaseGeometry

from arrangements import _geojson
from arrangements.geofiles import GeoFiles, Lines

_Floats = NDArray[np.float64]
_GEOD = Geod(ellps="WGS84")
_LONGEST_EDGE_DEG = 0.005  # so short that an edge is straight in every projection that we use
_TOUCH_DEG = 1e-6  # some 10 cm
_STRAIGHT_DEG = 2e-4  # a bend of some 20 m is nothing beside a distance of kilometres
_WIDEST_JOINT_M = 100
_FURTHEST_FROM_TERRITORY_M = 2000


@dataclass(frozen=True, eq=False)
class LinePart:
    """An unbroken stretch of a line. Chainage runs on from one part to the next."""

    name: str  # "land" or "sea" for the border, else "inside" or "gap"
    longitudes: _Floats
    latitudes: _Floats
    chainage_km: _Floats


@dataclass(frozen=True)
class BorderPoint:
    latitude: float
    longitude: float
    distance_m: float
    chainage_m: float
    part: str


@dataclass(frozen=True)
class Town:
    name: str
    latitude: float
    longitude: float
    population: int


class Geography:
    def __init__(self, files: GeoFiles, lines: Lines, territories: dict[str, str]) -> None:
        self._files = files
        self._lines = lines
        self._territory_names = territories
        self._rings: dict[float, BaseGeometry] = {}
        # By Party and by distance from the border.
        self._inside_lines: dict[tuple[str, float], tuple[LinePart, ...]] = {}
        self._gap_lines: dict[tuple[str, float], tuple[LinePart, ...]] = {}

    @cached_property
    def border(self) -> tuple[LinePart, ...]:
        """The border's parts, end to end."""
        land = _geojson.line(self._files.border_land)
        file = self._files.border_sea
        if file is None or not self._lines.include_sea:
            return _chained([("land", land)])
        sea = _geojson.line(file)
        joints = [
            [("sea", way), ("land", land)] if first else [("land", land), ("sea", way)]
            for first in (True, False)
            for way in (sea, sea.reverse())
        ]
        ends = np.array([[a.coords[-1], b.coords[0]] for (_, a), (_, b) in joints])
        gaps_m = [_GEOD.line_length(pair[:, 0], pair[:, 1]) for pair in ends]
        if min(gaps_m) > _WIDEST_JOINT_M:
            _geojson.fail(file, f"it ends {min(gaps_m):.0f} m from the end of the land border")
        return _chained(joints[int(np.argmin(gaps_m))])

    @cached_property
    def territories(self) -> dict[str, BaseGeometry]:
        """By Party, with its territorial sea."""
        file = self._files.territories
        found = _geojson.polygons(file)
        areas = {}
        for code, name in self._territory_names.items():
            own = [geometry for properties, geometry in found if properties.get("iso") == name]
            if not own:
                _geojson.fail(file, f'no feature has the property iso = "{name}" of {code}')
            areas[code] = _geojson.merged_area(file, own)
        return areas

    @cached_property
    def sea(self) -> BaseGeometry:
        file = self._files.sea
        if file is None:
            return shapely.MultiPolygon()
        return _geojson.merged_area(file, [geometry for _, geometry in _geojson.polygons(file)])

    @cached_property
    def towns(self) -> tuple[Town, ...]:
        """Largest first."""
        file = self._files.towns
        if file is None:
            return ()
        towns = []
        for number, (facts, point) in enumerate(_geojson.features(file, "Point"), 1):
            name, population = facts.get("name"), facts.get("population") or 0
            if not isinstance(name, str) or not isinstance(population, int):
                _geojson.fail(file, f"feature {number} needs a name and a whole population")
            longitude, latitude = point.coords[0]
            towns.append(Town(name, latitude, longitude, population))
        return tuple(sorted(towns, key=lambda town: -town.population))

    def country_of(self, latitude: float, longitude: float) -> str | None:
        """The code of the Party whose territory holds the point."""
        return _country_of(self, latitude, longitude)

    def distance_to_border_km(self, latitude: float, longitude: float) -> float:
        return self.nearest_border_point(latitude, longitude).distance_m / 1000

    def nearest_border_point(self, latitude: float, longitude: float) -> BorderPoint:
        vertices, chainage_km, half_edge_m = self._border_index
        place = complex(*self._plane(longitude, latitude))
        if not cmath.isfinite(place):
            place = vertices[0]  # the plane has no room for the far side of the Earth
        # The nearest point is within half an edge of a vertex, and at right angles to that edge.
        away_m = np.abs(vertices - place)
        near = away_m <= hypot(away_m.min(), half_edge_m)
        edges = (near[:-1] | near[1:]).nonzero()[0]
        starts = vertices[edges]
        along = vertices[edges + 1] - starts
        shares = ((place - starts) * along.conj()).real / np.maximum(np.abs(along) ** 2, 1e-12)
        shares = np.minimum(np.maximum(shares, 0), 1)
        feet = starts + shares * along
        best = np.abs(feet - place).argmin()
        edge, share, on_plane = edges[best], shares[best], complex(feet[best])
        foot = self._plane(on_plane.real, on_plane.imag, inverse=True)
        at_km = float(chainage_km[edge] + share * (chainage_km[edge + 1] - chainage_km[edge]))
        first, last = self.border[0], self.border[-1]
        return BorderPoint(
            latitude=foot[1],
            longitude=foot[0],
            distance_m=_GEOD.inv(longitude, latitude, *foot)[2],
            chainage_m=at_km * 1000,
            part=first.name if at_km < first.chainage_km[-1] else last.name,
        )

    def inside_line(self, code: str, inside_km: float | None = None) -> tuple[LinePart, ...]:
        """The points of this Party's territory at that distance from the border.

        With no distance, it is the one under `[lines]`.
        """
        km = inside_km or self._lines.inside_km
        if (code, km) not in self._inside_lines:
            cut = shapely.line_merge(shapely.intersection(self._ring(km), self.territories[code]))
            pieces = self._in_border_order([p for p in shapely.get_parts(cut) if p.length > 0])
            self._inside_lines[code, km] = _chained([("inside", piece) for piece in pieces])
        return self._inside_lines[code, km]

    def gap_line(self, code: str, inside_km: float | None = None) -> tuple[LinePart, ...]:
        """Where this Party's inside line would go on, across a gap between the two territories."""
        km = inside_km or self._lines.inside_km
        if (code, km) not in self._gap_lines:
            rings = shapely.get_rings(self._both_territories)
            outer = shapely.get_exterior_ring(self._both_territories).tolist()
            gaps = shapely.MultiPolygon([shapely.Polygon(r) for r in rings if r not in outer])
            cut = shapely.line_merge(shapely.intersection(self._ring(km), gaps))
            pieces = [
                piece
                for piece in shapely.get_parts(cut)
                if piece.length > 0 and shapely.dwithin(self.territories[code], piece, _TOUCH_DEG)
            ]
            self._gap_lines[code, km] = _chained([("gap", piece) for piece in pieces])
        return self._gap_lines[code, km]

    def third_country_km(self, latitude: float, longitude: float, within_km: float) -> float | None:
        """The distance to a land border with a third country, if one is that near."""
        place = shapely.Point(self._plane(longitude, latitude))
        if not shapely.dwithin(self._third_country_border, place, within_km * 1000):
            return None
        return float(self._third_country_border.distance(place)) / 1000

    def validate(self) -> None:
        """Parses every file, and raises `ArrangementError` unless they fit together."""
        for file in (self._files.territories, self._files.sea):
            if file is not None:
                _geojson.require_valid_polygons(file)
        _ = self.sea, self.towns
        land = next(part for part in self.border if part.name == "land")
        points = shapely.points(np.column_stack(self._plane(land.longitudes, land.latitudes)))
        for code, territory in self.territories.items():
            edge = self._projected(territory.boundary)
            shapely.prepare(edge)
            near = shapely.dwithin(edge, points, _FURTHEST_FROM_TERRITORY_M)
            if not near.all():
                stray = int(np.argmin(near))
                place = f"{land.latitudes[stray]:.5f}, {land.longitudes[stray]:.5f}"
                cause = f"its point {place} is not on the edge of the territory of {code}"
                _geojson.fail(self._files.border_land, cause)
        self.require_inside_lines([self._lines.inside_km])

    def require_inside_lines(self, distances_km: Iterable[float]) -> None:
        """A test on a line that has no point could never fail."""
        for km in distances_km:
            for code in self.territories:
                if not self.inside_line(code, km):
                    cause = f"no point of {code} lies {km:g} km from the border"
                    _geojson.fail(self._files.territories, cause)

    def _in_border_order(self, pieces: list[shapely.LineString]) -> list[shapely.LineString]:
        def chainage_m(piece: shapely.LineString, end: int) -> float:
            longitude, latitude = piece.coords[end]
            return self.nearest_border_point(latitude, longitude).chainage_m

        forward = [p if chainage_m(p, 0) <= chainage_m(p, -1) else p.reverse() for p in pieces]
        return sorted(forward, key=lambda piece: chainage_m(piece, 0))

    @cached_property
    def _both_territories(self) -> NDArray[np.object_]:
        """The polygons that the two territories form together."""
        return shapely.get_parts(shapely.union_all(list(self.territories.values())))

    @cached_property
    def _third_country_border(self) -> BaseGeometry:
        """On the plane: the outer edge of both territories, where it is not on the sea."""
        outer = shapely.multilinestrings(shapely.get_exterior_ring(self._both_territories))
        on_land = shapely.simplify(outer, _STRAIGHT_DEG, preserve_topology=False) - self.sea
        edge = self._projected(on_land.segmentize(_LONGEST_EDGE_DEG))
        if not shapely.intersects(*self.territories.values()):
            # Territories that do not quite meet have the Parties' own border as an outer edge.
            edge -= self._border_on_plane.buffer(_FURTHEST_FROM_TERRITORY_M)
        shapely.prepare(edge)
        return edge

    @cached_property
    def _plane(self) -> Proj:
        """Transverse Mercator about the border: true to 0.04 % up to 180 km east and west."""
        longitudes = np.concatenate([part.longitudes for part in self.border])
        middle = (longitudes.min() + longitudes.max()) / 2
        return Proj(proj="tmerc", lon_0=middle, lat_0=self.border[0].latitudes[0], ellps="WGS84")

    @cached_property
    def _border_on_plane(self) -> shapely.LineString:
        parts = [np.column_stack(self._plane(p.longitudes, p.latitudes)) for p in self.border]
        return shapely.LineString(np.vstack(parts))

    @cached_property
    def _border_index(self) -> tuple[NDArray[np.complex128], _Floats, float]:
        """Its vertices as east + j north, their chainage, and half the longest edge."""
        east_m, north_m = shapely.get_coordinates(self._border_on_plane).T
        vertices = east_m + 1j * north_m
        chainage_km = np.concatenate([part.chainage_km for part in self.border])
        return vertices, chainage_km, float(np.abs(np.diff(vertices)).max()) / 2

    def _ring(self, km: float) -> BaseGeometry:
        """The line at this distance from the border, on both sides of it."""
        if km not in self._rings:
            ring = self._border_on_plane.buffer(km * 1000, quad_segs=48).boundary
            self._rings[km] = self._projected(ring, inverse=True)
        return self._rings[km]

    def _projected(self, geometry: BaseGeometry, *, inverse: bool = False) -> BaseGeometry:
        return shapely.transform(
            geometry, lambda xy: np.column_stack(self._plane(xy[:, 0], xy[:, 1], inverse=inverse))
        )


@lru_cache(maxsize=256)
def _country_of(geography: Geography, latitude: float, longitude: float) -> str | None:
    """The last few are kept, as a site's cells all ask, and some of them several times."""
    for code, territory in geography.territories.items():
        if shapely.intersects_xy(territory, longitude, latitude):
            return code
    return None


def _chained(lines: list[tuple[str, shapely.LineString]]) -> tuple[LinePart, ...]:
    parts = []
    start_km = 0.0
    for name, line in lines:
        fine = shapely.remove_repeated_points(line).segmentize(_LONGEST_EDGE_DEG)
        longitudes, latitudes = shapely.get_coordinates(fine).T.copy()
        steps_km = np.asarray(_GEOD.line_lengths(longitudes, latitudes)) / 1000
        chainage_km = start_km + np.concatenate([[0], np.cumsum(steps_km)])
        parts.append(LinePart(name, longitudes, latitudes, chainage_km))
        start_km = float(chainage_km[-1])
    return tuple(parts)


@lru_cache(maxsize=8)
def geography_of(
    files: GeoFiles, lines: Lines, territories: tuple[tuple[str, str], ...]
) -> Geography:
    return Geography(files, lines, dict(territories))
