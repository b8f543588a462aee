"""What the maps on pages and in PDFs share: the base map, and lines coloured by margin."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.explain import LineField, Stretch
from arrangements.geography import Geography, LinePart, Town
from arrangements.land import polygons_of
from arrangements.reach import Contour
from radio.arrays import Floats

KM_PER_DEGREE = 111.2
_NAME_OFFSETS_KM = (60, 30, 15, 8, 4, 2, 1, 0.4)
_CITY_POPULATION = 200_000
_CITY_RADIUS_KM = 13
_LEAST_AROUND_KM = 1.5
_BORDER_ZONE_DEG = 0.01


@dataclass(frozen=True)
class Band:
    """Margins from `from_db` up to the next band. Width tells a failure without colour."""

    from_db: float
    label: str
    colour: str
    width_pt: float


BANDS = (
    Band(-math.inf, "More than 10 dB over", "#ee5a43", 7.5),
    Band(-10, "Up to 10 dB over", "#fdb863", 6),
    Band(0, "Under 10 dB to spare", "#d9e76f", 4.5),
    Band(10, "10 dB or more to spare", "#8fd3b6", 3.5),
)


@dataclass(frozen=True)
class Shade:
    """How the land inside one contour of a reach is painted."""

    label: str
    colour: str


SHADES = {
    0: Shade("Reach: over the level", "#dccbee"),
    10: Shade("Level + 10 dB", "#bf9fe0"),
    20: Shade("Level + 20 dB", "#a076cf"),
}
REACH_EDGE = "#6b3fa0"
FIRST_COUNTRY, SECOND_COUNTRY, ABROAD = "#fdf7e3", "#e6f1df", "#e9ebee"


def frame_of(cell: CellData, arrangement: Arrangement, shown: Sequence[BaseGeometry]) -> Floats:
    """Longitudes and latitudes that a cell's map must hold.

    They are the site, the shapes, and enough of the border and of the land behind it to show
    how the site lies to the other country.
    """
    nearest = arrangement.geography.nearest_border_point(cell.latitude, cell.longitude)
    around_km = max(_LEAST_AROUND_KM, 0.4 * nearest.distance_m / 1000)
    around = around_km / KM_PER_DEGREE / np.array([math.cos(math.radians(cell.latitude)), 1])
    at_border = np.array([nearest.longitude, nearest.latitude])
    corners = np.reshape([shape.bounds for shape in shown if not shape.is_empty], (-1, 2))
    site = cell.longitude, cell.latitude
    return np.vstack([site, at_border - around, at_border + around, corners])


def over_the_level(
    contours: Sequence[Contour], runs: Sequence[tuple[Band, Floats]]
) -> list[BaseGeometry]:
    """The reach, and the stretches of the tested lines that fail."""
    failing = [shapely.LineString(path) for band, path in runs if band.from_db < 0]
    return [*(contour.shape for contour in contours[:1]), *failing]


def runs_by_margin(
    line_fields: Sequence[LineField], arrangement: Arrangement, country: str
) -> list[tuple[Band, Floats]]:
    """The true lines in pieces of (longitude, latitude), the worst last so that it shows."""
    geography = arrangement.geography
    other = arrangement.other_party(country).code
    runs = []
    for line in line_fields:
        on_border = line.line == "border"
        parts = geography.border if on_border else geography.inside_line(other, line.inside_km)
        for stretch in line.stretches:
            part = _part_under(stretch, parts)
            runs += [(band, _piece(part, *ends)) for band, *ends in _banded(stretch, part)]
    return sorted(runs, key=lambda run: -run[0].from_db)


def _part_under(stretch: Stretch, parts: Sequence[LinePart]) -> LinePart:
    middle_km = (stretch.chainage_km[0] + stretch.chainage_km[-1]) / 2
    return next((part for part in parts if part.chainage_km[-1] >= middle_km), parts[-1])


def _banded(stretch: Stretch, part: LinePart) -> Iterator[tuple[Band, float, float]]:
    """Each sample stands for the line as far as halfway to its neighbours."""
    bands = np.searchsorted([band.from_db for band in BANDS], stretch.margin_db, "right") - 1
    halfway_km = (stretch.chainage_km[1:] + stretch.chainage_km[:-1]) / 2
    edges_km = np.concatenate([part.chainage_km[:1], halfway_km, part.chainage_km[-1:]])
    for start, end in pairwise([0, *(np.flatnonzero(np.diff(bands)) + 1), len(bands)]):
        yield BANDS[bands[start]], edges_km[start], edges_km[end]


def _piece(part: LinePart, from_km: float, to_km: float) -> Floats:
    along = part.chainage_km
    at_km = np.concatenate([[from_km], along[(along > from_km) & (along < to_km)], [to_km]])
    return np.column_stack([np.interp(at_km, along, v) for v in (part.longitudes, part.latitudes)])


@dataclass(frozen=True, eq=False)
class BaseMap:
    """In degrees. The lines are good to a metre; the areas only set the scene."""

    areas: dict[str, BaseGeometry]  # by country
    territory: BaseGeometry
    sea: BaseGeometry
    border: BaseGeometry
    inside: BaseGeometry
    towns: tuple[Town, ...]
    # The second Party's territory, which has a colour of its own. It is exact along the border.
    second: BaseGeometry = field(default_factory=shapely.MultiPolygon)


def base_map(arrangement: Arrangement) -> BaseMap:
    names = tuple((party.code, party.country) for party in arrangement.parties.values())
    return _base_map(arrangement.geography, names, tuple(arrangement.inside_lines_km))


@lru_cache(maxsize=4)
def _base_map(
    geography: Geography, names: tuple[tuple[str, str], ...], inside_lines_km: tuple[float, ...]
) -> BaseMap:
    areas = {
        country: geography.territories[code].simplify(0.002, preserve_topology=False)
        for code, country in names
    }
    border, (_, (code, country)) = _lines(geography.border), names
    zone = border.simplify(_BORDER_ZONE_DEG / 4).buffer(_BORDER_ZONE_DEG, quad_segs=1)
    exact = (geography.territories[code] & zone).simplify(0.00002)
    return BaseMap(
        second=polygons_of(exact | (areas[country].buffer(0) - zone.buffer(-0.001, quad_segs=1))),
        areas=areas,
        # Grown, so that no sliver shows between the two where each was simplified.
        territory=shapely.union_all([area.buffer(0.004, quad_segs=1) for area in areas.values()]),
        sea=geography.sea,
        border=border,
        inside=_lines(
            [
                part
                for code, _ in names
                for km in inside_lines_km
                for part in geography.inside_line(code, km)
            ]
        ),
        towns=_without_districts(geography.towns),
    )


def spots_for_names(base: BaseMap) -> dict[str, Floats]:
    """Where to write each country's name: latitude, longitude and km from the border."""
    km = KM_PER_DEGREE * np.array([math.cos(math.radians(base.border.centroid.y)), 1])
    border = shapely.transform(base.border, lambda points: points * km)
    rows = []
    for offset_km in _NAME_OFFSETS_KM:
        ring = border.simplify(offset_km / 10).buffer(offset_km, quad_segs=3).boundary
        points = shapely.line_interpolate_point(ring, np.arange(0, ring.length, 1.5 * offset_km))
        rows += [(y, x, offset_km) for x, y in shapely.get_coordinates(points) / km]
    spots = np.array(rows)
    return {
        country: spots[shapely.contains_xy(area, spots[:, 1], spots[:, 0])]
        for country, area in base.areas.items()
    }


def _lines(parts: Sequence[LinePart]) -> BaseGeometry:
    lines = [np.column_stack([part.longitudes, part.latitudes]).tolist() for part in parts]
    return shapely.MultiLineString(lines).simplify(0.000009)


def _without_districts(towns: Sequence[Town]) -> tuple[Town, ...]:
    def distance_km(a: Town, b: Town) -> float:
        east = (a.longitude - b.longitude) * math.cos(math.radians(a.latitude))
        return KM_PER_DEGREE * math.hypot(a.latitude - b.latitude, east)

    cities = [town for town in towns if town.population >= _CITY_POPULATION]
    return tuple(
        town
        for town in towns
        if town in cities or all(distance_km(town, city) > _CITY_RADIUS_KM for city in cities)
    )
