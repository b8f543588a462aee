"""A cell's reach by counting the points of an even grid. It shares no geometry with the product.

A first pass over the whole country finds the tiles of about 1 km that come near the level. Those,
and their neighbours, are then filled with points.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from pyproj import Geod

from arrangements.check import trials_by_way
from arrangements.explain import field_at
from arrangements.regime import standing_of

GEOD = Geod(ellps="WGS84")
TILE_DEG = np.array([0.02, 0.01])
NEAR_DB = 6


@dataclass
class Counted:
    area_km2: float
    depth_km: float
    towns: list[str]


def counted_reach(cell, context, points=150_000, within_tiles=np.inf):
    """For a cell whose readings all have the same level. `within_tiles` of it saves time."""
    standing = standing_of(cell, context)
    geography = standing.arrangement.geography
    territory = geography.territories[standing.arrangement.other_party(standing.country).code]
    land, shore, scouts = _land(territory, geography.sea)
    (level,) = {
        trial.result.limit_dbuvm
        for way in trials_by_way(cell, standing, context)
        for trial in way
        if (trial.result.line, trial.result.signal) == ("border", "data")
    }

    def excess_db(places):
        batches = np.array_split(places[:, ::-1], len(places) // 50_000 + 1)
        return np.concatenate([field_at(cell, batch, context) for batch in batches]) - level

    def on_land(places):
        return places[shapely.contains_xy(land, places)]

    away = np.hypot(*((scouts - (cell.longitude, cell.latitude)) / TILE_DEG).T)
    scouts = scouts[away < within_tiles]
    near = np.vstack([scouts[excess_db(scouts) > -NEAR_DB], [(cell.longitude, cell.latitude)]])
    tiles = np.unique(np.floor(near / TILE_DEG), axis=0)
    tiles = np.unique((tiles[:, None] + _square(np.arange(-1, 2))).reshape(-1, 2), axis=0)
    tiles = tiles[
        shapely.intersects(land, shapely.box(*(tiles * TILE_DEG).T, *((tiles + 1) * TILE_DEG).T))
    ]
    if not len(tiles):
        return Counted(0, 0, [])
    across = max(int((points / len(tiles)) ** 0.5), 3)
    grid = (tiles[:, None] + _square((np.arange(across) + 0.5) / across)).reshape(-1, 2) * TILE_DEG
    grid = on_land(grid)
    over = grid[excess_db(grid) > 0]
    # The narrowest capes and islets lie between the grid's points.
    shore = shore[np.isin(np.floor(shore / TILE_DEG) @ [1, 1j], tiles @ [1, 1j])]
    deep = np.vstack([over, shore[excess_db(shore) > 0]])
    towns = [t for t in geography.towns if shapely.contains_xy(territory, t.longitude, t.latitude)]
    at_towns_db = excess_db(np.array([(town.longitude, town.latitude) for town in towns]))
    return Counted(
        area_km2=_area_km2(over, TILE_DEG / across),
        depth_km=_depth_km(deep, geography),
        towns=[town.name for town, db in zip(towns, at_towns_db, strict=True) if db > 0],
    )


@lru_cache
def _land(territory, sea):
    land = territory - sea
    shapely.prepare(land)
    shore = shapely.get_coordinates(land.buffer(-2e-6, join_style="mitre").segmentize(0.002))
    west, south, east, north = land.bounds
    across, up = np.meshgrid(np.arange(west, east, 0.02), np.arange(south, north, 0.01))
    inland = np.column_stack([across.ravel(), up.ravel()])
    return land, shore, np.vstack([inland[shapely.contains_xy(land, inland)], shore[::3]])


def _square(steps):
    return np.array([(east, north) for east in steps for north in steps])


def _area_km2(places, step_deg):
    longitudes, latitudes = places.T
    wide_m = GEOD.inv(longitudes, latitudes, longitudes + step_deg[0], latitudes)[2]
    high_m = GEOD.inv(longitudes, latitudes, longitudes, latitudes + step_deg[1])[2]
    return float(np.sum(wide_m * high_m)) / 1e6


def _depth_km(places, geography):
    """A point is no deeper than it is far from any point of the border, which rules most out."""
    border = np.vstack([np.column_stack([p.longitudes, p.latitudes]) for p in geography.border])
    border = shapely.get_coordinates(shapely.LineString(border).segmentize(0.0005))
    deepest_km, at_most_km = 0.0, np.full(len(places), np.inf)
    while len(places):
        place = places[at_most_km.argmax()]
        away_km = _distances_km(place, border)
        deepest_km = max(deepest_km, away_km.min())
        at_most_km = np.minimum(at_most_km, _distances_km(border[away_km.argmin()], places))
        hopeful = at_most_km > deepest_km + 0.005
        places, at_most_km = places[hopeful], at_most_km[hopeful]
    return float(deepest_km)


def _distances_km(place, others):
    return GEOD.inv(*np.broadcast_to(place, others.shape).T.copy(), *others.T.copy())[2] / 1000
