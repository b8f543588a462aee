"""What arrives from one mast at the ends of a fan of paths, with or without terrain."""

from dataclasses import dataclass, fields, replace

import numpy as np

from radio.antennas import Antenna
from radio.arrays import Floats, Indices
from radio.curves import Values
from radio.p1546 import (
    AREAS,
    EFFECTIVE_EARTH_RADIUS_KM,
    SEA,
    Paths,
    Predicted,
    predict,
)
from radio.profiles import (
    Relief,
    end_profiles,
    lowest_clearance_deg,
    relief_along,
)
from radio.routes import Fan
from radio.terrain import Terrain

_PATHS_FOR_TILES = 64  # enough to name every tile along a gap in the terrain


@dataclass(frozen=True, kw_only=True)
class Link:
    """All that the paths from one mast have in common."""

    frequency_mhz: float
    height_m: float
    effective_height_m: float  # counts where there is no terrain
    receiver_height_m: float
    time_percent: float
    location_percent: float
    warm_sea: bool
    land_receiver: str
    receiver_clutter_m: float
    terrain: Terrain | None


@dataclass(frozen=True)
class Reception:
    """At the ends of some paths, for 1 kW e.r.p. in every direction."""

    field_dbuvm: Floats
    envelope_dbuvm: Floats  # the same with the receiver clear of the ground nearby
    curves_dbuvm: Floats
    clearance_db: Floats
    scatter_db: Floats
    receiver_db: Floats
    elevation_deg: Floats
    effective_height_m: Floats
    terrain_used: Floats  # 1 or 0


ROWS = tuple(field.name for field in fields(Reception))


class Coverage:
    """Computes each path once, so that the cells of a mast share the work."""

    def __init__(self, fan: Fan, link: Link) -> None:
        self.fan = fan
        self._link = link
        paths = self._paths(slice(None))
        predicted = predict(paths)
        self._flat = _table(paths, predicted, predicted.field_dbuvm)
        self._table = self._flat
        if link.terrain is not None:  # paths are then computed when first asked for
            self._table = np.empty_like(self._flat)
            self._pending = np.ones(len(fan.distance_km), bool)
            self._reliefs = np.empty((len(fields(Relief)), len(fan.distance_km)))

    def reception(self, paths: Indices) -> Reception:
        if self._link.terrain is not None:
            fresh = paths[self._pending[paths]]
            if len(fresh):
                self._compute(self._link.terrain, fresh)
        return Reception(*self._table.take(paths, axis=1))

    def field_dbuvm(self, antenna: Antenna, paths: Indices) -> Floats:
        """For 1 kW e.r.p. at the antenna's peak."""
        received = self.reception(paths)
        gain_db = antenna.gain_db(self.fan.azimuth_deg[paths], received.elevation_deg)
        return received.field_dbuvm + gain_db

    def missing_tiles(self, paths: Indices) -> list[str]:
        """The tiles that lack heights for these paths, of which an even sample is looked at."""
        terrain, fan = self._link.terrain, self.fan
        if terrain is None or not len(paths):
            return []
        some = paths[np.linspace(0, len(paths) - 1, _PATHS_FOR_TILES).astype(np.intp)]
        along_km, ground_m = end_profiles(
            terrain, fan.site, fan.azimuth_deg[some], fan.distance_km[some]
        )
        path, point = np.nonzero(np.isnan(ground_m))
        places = fan.site.towards(fan.azimuth_deg[some][path], along_km[path, point])
        return terrain.missing_tiles(*places)

    def _paths(self, some: Indices | slice) -> Paths:
        link, fan = self._link, self.fan
        return Paths(
            frequency_mhz=link.frequency_mhz,
            time_percent=link.time_percent,
            location_percent=link.location_percent,
            distance_km=fan.distance_km[some],
            sea_share=fan.sea_share[some],
            warm_sea=link.warm_sea,
            tx_height_m=link.height_m,
            effective_height_m=link.effective_height_m,
            rx_height_m=self._receiver_height_m(some),
            rx_area=np.where(fan.on_sea[some], SEA, AREAS.index(link.land_receiver)),
            rx_clutter_m=link.receiver_clutter_m,
        )

    def _receiver_height_m(self, some: Indices | slice) -> Values:
        own_m = self.fan.receiver_height_m
        return self._link.receiver_height_m if own_m is None else own_m[some]

    def _compute(self, terrain: Terrain, some: Indices) -> None:
        fan, heights_m = self.fan, (self._link.height_m, self._receiver_height_m(some))
        relief = relief_along(
            terrain, fan.site, fan.azimuth_deg[some], fan.distance_km[some], *heights_m
        )
        self._reliefs[:, some] = list(vars(relief).values())
        self._table[:, some] = self._over(relief, some)
        self._pending[some] = False

    def _over(self, relief: Relief, some: Indices) -> Floats:
        """The rows of a `Reception` for these paths, if they have this relief."""
        flat = self._paths(some)
        found = ~np.isnan(relief.effective_height_m)
        lowest_deg = lowest_clearance_deg(relief, flat.distance_km, flat.rx_height_m)
        paths = replace(
            flat,
            terrain=found,
            effective_height_m=np.where(
                found, relief.effective_height_m, self._link.effective_height_m
            ),
            tx_ground_m=np.where(found, relief.tx_ground_m, 0),
            rx_ground_m=np.where(found, relief.rx_ground_m, 0),
            tx_clearance_deg=relief.tx_clearance_deg,
            # Two rows in one prediction: the field, and its envelope.
            rx_clearance_deg=np.array([relief.rx_clearance_deg, lowest_deg]),
        )
        predicted = predict(paths)
        obstructed = Predicted(*(np.atleast_2d(row)[0] for row in vars(predicted).values()))
        return _table(paths, obstructed, np.atleast_2d(predicted.field_dbuvm)[-1])


def _table(paths: Paths, predicted: Predicted, envelope_dbuvm: Floats) -> Floats:
    """The rows of a `Reception`."""
    rise_m = paths.tx_height_m + paths.tx_ground_m - paths.rx_height_m - paths.rx_ground_m
    rows = vars(predicted) | {
        "envelope_dbuvm": envelope_dbuvm,
        "elevation_deg": elevation_towards_deg(rise_m, paths.distance_km),
        "effective_height_m": paths.effective_height_m,
        "terrain_used": paths.terrain,
    }
    table = np.empty((len(ROWS), len(paths.distance_km)))
    for number, name in enumerate(ROWS):
        table[number] = rows[name]
    return table


def elevation_towards_deg(rise_m: Values, distance_km: Floats) -> Floats:
    """Towards a receiver `rise_m` below the antenna, on the effective Earth."""
    dip = np.arctan(rise_m / 1000 / distance_km) + distance_km / (2 * EFFECTIVE_EARTH_RADIUS_KM)
    elevation: Floats = -np.degrees(dip)
    return elevation
