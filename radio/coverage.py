"""The field of one mast along a line, and its highest points."""

from dataclasses import replace
from functools import cached_property, lru_cache, partial
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from radio.antennas import Antenna
from radio.arrays import Flags, Floats, Indices, at_places, variation
from radio.curves import Values
from radio.earth import Site
from radio.p1546 import (
    LONGEST_PATH_KM,
)
from radio.profiles import (
    LONG_PATH_KM,
    Relief,
    receiver_at_best,
)
from radio.rays import Peak, rays_of
from radio.reception import ROWS, Coverage, Link, Reception, elevation_towards_deg
from radio.routes import Fan, Track
from radio.search import highest
from radio.terrain import Terrain

__all__ = [
    "REFERENCE_EIRP_DBM",
    "Coverage",
    "LineCoverage",
    "Link",
    "Reception",
    "Spot",
    "ceiling_beyond_dbuvm",
]

# 1 kW e.r.p., for which P.1546 gives its fields, is 62.15 dBm e.i.r.p.
REFERENCE_EIRP_DBM = 62.15

# The most that the ground under the mast's end of a path is taken to change the field, through the
# effective height and the clearance angle (Annex 5, sections 3 and 13). A degree of azimuth moves
# the 15 km that count by up to 260 m, and 3 dB is what some 40 % more effective height gives.
_TERRAIN_DB_A_DEGREE = 3
# The same along the path: 120 dB for each factor of e in distance is 1.2 dB for 1 % of the way,
# which is three times the steepest slope of the curves over land.
_TERRAIN_DB_A_NEPER = 120
# Where the model ends the field jumps, so the search must look at both sides of such an edge.
_TERRAIN_EDGE_DB = 60
_WORTH_BOUNDING = 48  # fewer paths than this are computed in less time than their ceilings take
_ROUGH_DB = 0.001  # more than single precision loses
_CEILING_ROOM_DB = 3  # for the heights, distances and sea shares that a ceiling does not try
_NONE: Indices = np.empty(0, np.intp)
_FIELD, _UP = ROWS.index("field_dbuvm"), ROWS.index("elevation_deg")


class Spot(NamedTuple):
    """One point of a line, for 1 kW e.r.p. From `field_dbuvm` on, it is a `Reception` there."""

    gain_db: float  # of the antenna that it was chosen for
    latitude: float
    longitude: float
    chainage_km: float
    azimuth_deg: float
    distance_km: float
    sea_share: float
    on_sea: float  # 1 or 0
    field_dbuvm: float
    envelope_dbuvm: float
    curves_dbuvm: float
    clearance_db: float
    scatter_db: float
    receiver_db: float
    elevation_deg: float
    effective_height_m: float
    terrain_used: float


class LineCoverage(Coverage):
    def __init__(self, track: Track, link: Link) -> None:
        super().__init__(track.fan, link)
        self.track = track
        self._rays = rays_of(self._flat[_FIELD], self.fan.azimuth_deg, self._flat[_UP])
        self._swings = None
        if link.terrain is not None:
            self._swings = self._swings_over(link.terrain)
            self._is_long = self.fan.distance_km >= LONG_PATH_KM
            self._bounded = np.zeros(len(track.position), bool)
            self._at_best = np.empty((3, len(track.position)))

    def worst(self, antenna: Antenna, *, of_each: bool = True) -> tuple[Indices, Indices]:
        """The strongest sample of each stretch or of all, and those tried over terrain."""
        peaks, examined = self.peaks(antenna, of_each=of_each)
        return np.array([peak.ray for peak in peaks]), examined

    def peaks(
        self, antenna: Antenna, floor_dbuvm: float = -inf, *, of_each: bool = True
    ) -> tuple[list[Peak], Indices]:
        """The same with the antenna's gains. A stretch that is under the floor is left out."""
        starts = self.track.starts if of_each else self.track.starts[:1]
        if self._swings is None and floor_dbuvm == -inf:
            return antenna.peaks(self._rays, starts.tolist()), _NONE
        if self._swings is None:
            examined, samples = _NONE, self._could_exceed(antenna, floor_dbuvm)
            rays = self._rays.take(samples, axis=1)
        else:
            examined = samples = self._search(antenna, self._swings, floor_dbuvm, of_each=of_each)
            table = self._table.take(samples, axis=1)
            rays = rays_of(table[_FIELD], self.fan.azimuth_deg[samples], table[_UP])
        firsts = sorted(set(samples.searchsorted(starts).tolist()) - {len(samples)})
        peaks = antenna.peaks(rays, firsts, floor_dbuvm) if firsts else []
        return [Peak(samples.item(ray), gain_db) for ray, gain_db in peaks], examined

    def spots(self, antenna: Antenna, peaks: list[Peak]) -> list[Spot]:
        """What arrives at each of these peaks.

        Between samples the paths change smoothly, but an antenna's gain may ripple. The spot then
        moves to the highest ripple nearby, and its path is interpolated.
        """
        return [self._spot(*self._top_of_the_ripple(antenna, peak)) for peak in peaks]

    def _top_of_the_ripple(self, antenna: Antenna, peak: Peak) -> tuple[float, float]:
        """Its place, and the gain there."""
        places = self.track.around(peak.ray) if antenna.ripple_db else []
        if not places:
            return peak
        field_dbuvm = self._rays.item(0, peak.ray) + peak.gain_db
        higher = antenna.peaks(at_places(self._rays, np.array(places)), [0], field_dbuvm)
        return (places[higher[0].ray], higher[0].gain_db) if higher else peak

    def _spot(self, place: float, gain_db: float) -> Spot:
        """In plain numbers, which are quicker than arrays for one point."""
        before = int(place)
        values = self._values(before)
        if share := place - before:
            steps = [
                end - start for start, end in zip(values, self._values(before + 1), strict=True)
            ]
            steps[1] = _shortest(steps[1])
            values = [start + step * share for start, step in zip(values, steps, strict=True)]
        position, *path = values
        return Spot(gain_db, *self.track.route.point_at(position), *path)

    def _values(self, sample: int) -> list[float]:
        """A sample's position, and then what a `Spot` holds from the azimuth on."""
        fan = self.fan
        rows = self.track.position, fan.azimuth_deg, fan.distance_km, fan.sea_share, fan.on_sea
        received: list[float] = self._table[:, sample].tolist()
        return [float(row.item(sample)) for row in rows] + received

    @cached_property
    def ceiling_dbuvm(self) -> float:
        """No antenna gives more on this line. Over terrain no such figure is known."""
        return float(self._rays[0].max()) + _ROUGH_DB if self._swings is None else np.inf

    def steepest_over_deg(self, floor_dbuvm: float) -> float:
        """How far below the horizon a point can lie and still have a field over the floor."""
        if self._swings is not None:
            return 90
        over = self._rays[0] > floor_dbuvm - _ROUGH_DB
        return -float(self._flat[_UP][over].min(initial=0))

    def highest_over(self, antenna: Antenna, floor_dbuvm: float) -> float | None:
        """The line's highest field if it is over the floor, which is quicker to rule out."""
        peaks, _ = self.peaks(antenna, floor_dbuvm - antenna.ripple_db - _ROUGH_DB, of_each=False)
        fields_dbuvm = [spot.field_dbuvm + spot.gain_db for spot in self.spots(antenna, peaks)]
        return next((field for field in fields_dbuvm if field > floor_dbuvm), None)

    def without_terrain_over(
        self, antenna: Antenna, examined: Indices, floor_dbuvm: float
    ) -> Indices:
        """The samples whose path has no terrain, and whose field is over the floor.

        The search has examined both sides of each gap's edge, so that a sample between two
        examined ones is like them.
        """
        samples = self._could_exceed(antenna, floor_dbuvm)
        samples = samples[np.interp(samples, examined, self.reception(examined).terrain_used) < 1]
        if not len(samples):
            return samples
        directions = self.fan.azimuth_deg[samples], self._flat[_UP][samples]
        gain_db = antenna.rough_gain_db(*directions) + antenna.roughness_db
        over: Indices = samples[self._flat[_FIELD][samples] + gain_db > floor_dbuvm]
        return over

    def _could_exceed(self, antenna: Antenna, floor_dbuvm: float) -> Indices:
        return (self._rays[0] > floor_dbuvm - antenna.highest_db - _ROUGH_DB).nonzero()[0]

    def _search(
        self,
        antenna: Antenna,
        swings: tuple[Floats, Floats, Floats],
        floor_dbuvm: float,
        *,
        of_each: bool,
    ) -> Indices:
        """The samples whose paths it computed. The strongest are among them."""
        path_db, turn_deg, climb_deg = swings
        swing_db = path_db + antenna.swing_db(turn_deg, climb_deg)
        evaluate, bound = partial(self._roughly, antenna), partial(self._ceilings, antenna)
        starts = self.track.starts
        return highest(evaluate, swing_db, starts, floor_dbuvm, bound, of_each=of_each)[1]

    def _roughly(self, antenna: Antenna, samples: Indices) -> tuple[Floats, Floats, Floats]:
        """A value that the field is not under, one that its envelope is not over, and its kind."""
        received = self.reception(samples)
        gain_db = antenna.rough_gain_db(self.fan.azimuth_deg[samples], received.elevation_deg)
        least_db, most_db = gain_db - antenna.roughness_db, gain_db + antenna.roughness_db
        return (
            received.field_dbuvm + least_db,
            received.envelope_dbuvm + most_db,
            received.terrain_used,
        )

    def _ceilings(self, antenna: Antenna, samples: Indices) -> Floats:
        """Two rows, which the field and its envelope do not exceed. They are ∞ where not known."""
        pending = self._pending[samples]
        fresh = samples[pending & self._is_long[samples] & ~self._bounded[samples]]
        if self._link.terrain is not None and len(fresh) >= _WORTH_BOUNDING:
            self._bound(self._link.terrain, fresh)
        ceilings = np.full((2, len(samples)), np.inf)
        if len(open_ := (pending & self._bounded[samples]).nonzero()[0]):
            some = samples[open_]
            at_best = self._at_best.take(some, axis=1)
            gain_db = antenna.rough_gain_db(self.fan.azimuth_deg[some], at_best[2])
            ceilings[:, open_] = at_best[:2] + gain_db + antenna.roughness_db
        return ceilings

    def _bound(self, terrain: Terrain, some: Indices) -> None:
        """Keeps these long paths' ceilings and elevations, which serve every antenna of the mast.

        A long path's first end depends on its azimuth alone. It is taken from the computed paths
        on either side, the better of the two, with room for what may lie between them. The last
        end is taken at its best. A higher antenna and lower angles can only raise the field.
        """
        fan, link = self.fan, self._link
        known = np.flatnonzero(self._is_long & ~self._pending)
        if not len(known):
            return
        known = known[np.argsort(fan.azimuth_deg[known])]
        azimuth_deg, distance_km = fan.azimuth_deg[some], fan.distance_km[some]
        after = np.searchsorted(fan.azimuth_deg[known], azimuth_deg)
        beside = known.take([after - 1, after], mode="clip")
        turn_deg = np.abs(fan.azimuth_deg[beside] - azimuth_deg).min(axis=0)
        sides = Relief(*self._reliefs[:, beside])
        ground_m, clearance_deg, far_deg = receiver_at_best(
            terrain, fan.site, azimuth_deg, distance_km, link.receiver_height_m
        )
        best = Relief(
            tx_ground_m=sides.tx_ground_m[0],
            rx_ground_m=ground_m,
            effective_height_m=sides.effective_height_m.max(axis=0),
            tx_clearance_deg=sides.tx_clearance_deg.min(axis=0),
            rx_clearance_deg=clearance_deg,
            rx_far_angle_deg=far_deg,
        )
        received = Reception(*self._over(best, some))
        room_db = _TERRAIN_DB_A_DEGREE * turn_deg + _ROUGH_DB
        room_db[np.isnan(best.effective_height_m + clearance_deg)] = np.inf
        fields_dbuvm = received.field_dbuvm + room_db, received.envelope_dbuvm + room_db
        self._at_best[:, some] = *fields_dbuvm, received.elevation_deg
        self._bounded[some] = True

    def _swings_over(self, terrain: Terrain) -> tuple[Floats, Floats, Floats]:
        """From each sample to the next: the change of the field, the azimuth and the elevation."""
        flat = Reception(*self._flat)
        turn_deg = variation(self.fan.azimuth_deg)
        turn_deg = np.minimum(turn_deg, 360 - turn_deg)
        path_db, climb_deg = variation(flat.field_dbuvm), variation(flat.elevation_deg)
        elevation_deg, covered = self._ground_seen(terrain)
        path_db += _TERRAIN_DB_A_DEGREE * turn_deg + _TERRAIN_EDGE_DB * np.diff(covered)
        path_db += _TERRAIN_DB_A_NEPER * variation(np.log(self.fan.distance_km))
        return path_db, turn_deg, np.fmax(climb_deg, variation(elevation_deg))

    def _ground_seen(self, terrain: Terrain) -> tuple[Floats, Flags]:
        link = self._link
        rise_m = _mast_over_line_m(self.track, terrain) + link.height_m - link.receiver_height_m
        return elevation_towards_deg(rise_m, self.fan.distance_km), ~np.isnan(rise_m)


def _shortest(turn_deg: Values) -> Values:
    """The same turn the short way round, as azimuths jump in the south."""
    return (turn_deg + 180) % 360 - 180


@lru_cache(maxsize=4)
def _mast_over_line_m(track: Track, terrain: Terrain) -> Floats:
    """How much higher the ground is at the mast than at each sample."""
    site = track.fan.site
    latitudes, longitudes, _ = track.route.locate(track.position)
    ground_m = terrain.heights_m(
        np.append(latitudes, site.latitude), np.append(longitudes, site.longitude)
    )
    higher_m: Floats = ground_m[-1] - ground_m[:-1]
    return higher_m


def ceiling_beyond_dbuvm(link: Link, distance_km: float) -> float:
    """No path of at least this length gives more. Over terrain no such figure is known."""
    if link.terrain is not None or distance_km < 1:
        return np.inf
    # In round figures, so that many masts share one prediction.
    height_m = 20 * ceil(max(link.height_m, link.effective_height_m) / 20)
    rounded = replace(link, height_m=height_m, effective_height_m=height_m)
    return _ceiling_dbuvm(rounded, min(floor(distance_km), LONGEST_PATH_KM))


@lru_cache(maxsize=4096)
def _ceiling_dbuvm(link: Link, distance_km: int) -> float:
    """The highest of the paths over land and over sea, to a receiver on land and at sea."""
    sea_share, on_sea = np.array([0.0, 0, 1, 1]), np.array([False, True, False, True])
    fan = Fan(Site(0, 0), np.full(4, float(distance_km)), np.zeros(4), sea_share, on_sea)
    return float(Coverage(fan, link).reception(np.arange(4)).field_dbuvm.max()) + _CEILING_ROOM_DB
