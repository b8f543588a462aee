"""A cell's reach: the other Party's land on which its data channel is over its level.

The level is the cell's level at the border. Where the check tests several readings of a cell,
each is held against its own level, and a place is inside the reach if any of them is over.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import radians

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from arrangements.cells import CellData
from arrangements.context import CheckError, Context
from arrangements.doubts.weighing import readings_of
from arrangements.emissions import Emission
from arrangements.geography import Town
from arrangements.land import land_of, polygons_of
from arrangements.limits import limits_for
from arrangements.regime import RegimeStanding, standing_of
from arrangements.surveys import coast_of, link_of, naming
from radio.arrays import Floats
from radio.contours import Field, FieldGrid
from radio.coverage import REFERENCE_EIRP_DBM, Coverage, Link, Reception
from radio.earth import GEOD, Site
from radio.routes import Fan, fan_to

CONTOURS_DB = (0, 10, 20)  # over the level

# These keep the area within 3 % and the depth within 0.3 km; tests/arrangements/test_reach.py.
_SQUARES, _SQUARES_OVER_TERRAIN = 2_000, 14_000
_SEARCHED_SHARE = 0.04  # of that many squares are searched, at each step, for the furthest spot
_WIDEST_RAD, _NARROWEST_RAD = 0.15, 0.02
_DRAWN_TO = 1 / 500  # an outline may stray by this share of the area's mean width


@dataclass(frozen=True)
class Contour:
    """The land on which the field is more than `over_db` over the level, in WGS84 degrees."""

    over_db: int
    area_km2: float
    shape: BaseGeometry


@dataclass(frozen=True, kw_only=True)
class Reach:
    cell: str
    country: str  # the name of the country that it reaches into
    levels_dbuvm: tuple[float, ...]  # more than one if the readings' levels differ
    receiver_height_m: float
    area_km2: float
    depth_km: float
    towns: tuple[Town, ...]  # those whose centre is inside, largest first
    contours: tuple[Contour, ...]  # the outermost first; none for an empty reach
    rough: bool  # over terrain, with no more predictions than a reach without terrain has
    terrain_used: bool
    terrain_missing: bool  # a path over the level was predicted without the model


@dataclass(frozen=True)
class _Way:
    """The data channel under one reading of the cell."""

    link: Link
    emission: Emission
    level_dbuvm: float


class Radiation:
    """A cell's data channel under every reading that counts, to be asked at many places."""

    def __init__(self, cell: CellData, standing: RegimeStanding, context: Context) -> None:
        self._cell = cell
        self._coast = coast_of(standing.arrangement.geography)
        self.ways = [
            _Way(
                link_of(reading.cell, standing.arrangement, context),
                emission,
                _level_dbuvm(reading.cell, standing, emission),
            )
            for reading in readings_of(cell, context)
            for emission in reading.emissions(context)
            if emission.signal == "data" and limits_for(reading.cell, standing, emission)
        ]
        self.terrain_used = self.terrain_missing = False

    def paths_to(self, latitudes: Floats, longitudes: Floats) -> Fan:
        """Each ends on land, so that the field runs on smoothly over a coast."""
        site = Site(self._cell.latitude, self._cell.longitude)
        fan = fan_to(site, latitudes, longitudes, self._coast)
        return replace(fan, on_sea=np.zeros(len(latitudes), bool))

    def excess_db(self, fan: Fan) -> Floats:
        """In dB over the level: the three rows that a `Field` gives."""
        highest_db = np.full((3, len(fan.distance_km)), -np.inf)
        for way, at, gain_db in self._received(fan):
            emission = way.emission
            peak_dbuvm = at.envelope_dbuvm + emission.antenna.highest_db
            excess_db = np.array(
                [at.field_dbuvm + gain_db, at.envelope_dbuvm + gain_db, peak_dbuvm]
            )
            excess_db += emission.eirp_dbm - REFERENCE_EIRP_DBM - way.level_dbuvm
            highest_db = np.maximum(highest_db, excess_db)
            if way.link.terrain is not None:
                self.terrain_used |= bool(at.terrain_used.any())
                self.terrain_missing |= bool((excess_db[0, at.terrain_used == 0] > 0).any())
        return highest_db

    def field_dbuvm(self, fan: Fan) -> tuple[Floats, Floats]:
        """The highest field of the readings, and the elevation at which each path leaves."""
        received = self._received(fan)
        fields_dbuvm = [
            at.field_dbuvm + gain_db + (way.emission.eirp_dbm - REFERENCE_EIRP_DBM)
            for way, at, gain_db in received
        ]
        return np.max(fields_dbuvm, axis=0), received[0][1].elevation_deg

    def _received(self, fan: Fan) -> list[tuple[_Way, Reception, Floats]]:
        """For each reading: what the paths give, and the antenna's gain along them."""
        every = np.arange(len(fan.distance_km))
        with naming(self._cell):
            links = {way.link for way in self.ways}
            by_link = {link: Coverage(fan, link).reception(every) for link in links}
        return [
            (way, at, way.emission.antenna.gain_db(fan.azimuth_deg, at.elevation_deg))
            for way in self.ways
            for at in [by_link[way.link]]
        ]


def excess_db(cell: CellData, points: Sequence[tuple[float, float]], context: Context) -> Floats:
    """By how much the cell is over its level at (latitude, longitude) points on land.

    A point on the other Party's land is inside the reach if this is over 0.
    """
    standing = standing_of(cell, context)
    if standing is None:
        raise CheckError(cell.cell, "the Arrangement does not cover it, so it has no level.")
    return _excess_at(Radiation(cell, standing, context), points)


def reach_of(cell: CellData, context: Context, *, rough: bool = False) -> Reach | None:
    """None for a cell that is out of scope. A `rough` reach is for an overview of many cells."""
    standing = standing_of(cell, context)
    if standing is None:
        return None
    other = standing.arrangement.other_party(standing.country)
    land = land_of(standing.arrangement.geography, other.code)
    radiation = Radiation(cell, standing, context)
    field = Field(
        excess_db=lambda places: radiation.excess_db(radiation.paths_to(*land.degrees(places))),
        mast=land.place(cell.latitude, cell.longitude),
        widest_rad=_widest_rad(cell),
        over_terrain=context.terrain is not None,
    )
    squares = _SQUARES_OVER_TERRAIN if field.over_terrain and not rough else _SQUARES
    grid = FieldGrid(field, land.shape, squares)
    if not rough and len(missed := grid.missed_shore()):
        grid = FieldGrid(field, land.shape, squares, seeds=missed)
    area = polygons_of(grid.area_over(0) & land.shape)
    spot = grid.furthest_spot(land.depths_km, land.depth_km(area), round(_SEARCHED_SHARE * squares))
    if not spot.is_empty:
        area = polygons_of(area | (spot & land.shape))
    areas = [area, *(polygons_of(grid.area_over(db) & area) for db in CONTOURS_DB[1:])]
    at_towns_db = _excess_at(radiation, [(town.latitude, town.longitude) for town in land.towns])
    return Reach(
        cell=cell.cell,
        country=other.country,
        levels_dbuvm=tuple(sorted({way.level_dbuvm for way in radiation.ways})),
        receiver_height_m=radiation.ways[0].link.receiver_height_m,
        area_km2=area.area,
        depth_km=land.depth_km(area),
        towns=tuple(town for town, db in zip(land.towns, at_towns_db, strict=True) if db > 0),
        contours=tuple(
            Contour(over_db, each.area, land.in_degrees(_outline(each)))
            for over_db, each in zip(CONTOURS_DB, areas, strict=True)
            if not each.is_empty
        ),
        rough=rough and field.over_terrain,
        terrain_used=radiation.terrain_used,
        terrain_missing=radiation.terrain_missing,
    )


def joined_contours(reaches: Sequence[Reach]) -> tuple[Contour, ...]:
    """Where any one of the cells is so far over its level. Their fields are not summed."""
    joined = []
    for over_db in CONTOURS_DB:
        shapes = [c.shape for each in reaches for c in each.contours if c.over_db == over_db]
        if shapes:
            shape = shapely.orient_polygons(polygons_of(shapely.union_all(shapes)))
            joined.append(Contour(over_db, GEOD.geometry_area_perimeter(shape)[0] / 1e6, shape))
    return tuple(joined)


def _excess_at(radiation: Radiation, points: Sequence[tuple[float, float]]) -> Floats:
    if not len(points):
        return np.empty(0)
    latitudes, longitudes = np.array(points, dtype=float).T.copy()
    actual_db: Floats = radiation.excess_db(radiation.paths_to(latitudes, longitudes))[0]
    return actual_db


def _level_dbuvm(cell: CellData, standing: RegimeStanding, emission: Emission) -> float:
    """The lowest level at the border. A cell with none there is held to its lowest inside."""
    limits = limits_for(cell, standing, emission)
    at_border = [limit for limit in limits if limit.line == "border"]
    return min(limit.dbuvm for limit in at_border or limits)


def _widest_rad(cell: CellData) -> float:
    """Half the beam's width. Its height counts less, since a beam meets the ground at a slant."""
    beam_deg = min(cell.h_beamwidth_deg or 360, 4 * (cell.v_beamwidth_deg or 180))
    return min(max(radians(beam_deg) / 2, _NARROWEST_RAD), _WIDEST_RAD)


def _outline(area: BaseGeometry) -> BaseGeometry:
    """With no more points than its size calls for, and no edge that bends when put in degrees."""
    return area.simplify(_DRAWN_TO * area.area / area.length * 2).segmentize(2)
