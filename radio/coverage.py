"""The field of one mast along a line, and its highest points."""

from dataclasses import replace
from functools import lru_cache
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from radio.antennas import Antenna
from radio.arrays import Indices, at_places
from radio.curves import Values
from radio.earth import Site
from radio.line_search import LineSearch
from radio.p1546 import LONGEST_PATH_KM
from radio.rays import ROUGH_DB, Peak
from radio.reception import Coverage, Link, Reception
from radio.routes import Fan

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

_CEILING_ROOM_DB = 3  # for the heights, distances and sea shares that a ceiling does not try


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


class LineCoverage(LineSearch):
    def worst(self, antenna: Antenna, *, of_each: bool = True) -> tuple[Indices, Indices]:
        """The strongest sample of each stretch or of all, and those tried over terrain."""
        peaks, examined = self.peaks(antenna, of_each=of_each)
        return np.array([peak.ray for peak in peaks]), examined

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

    def steepest_over_deg(self, floor_dbuvm: float) -> float:
        """How far below the horizon a point can lie and still have a field over the floor."""
        if self._swings is not None:
            return 90
        over = self._rays[0] > floor_dbuvm - ROUGH_DB
        return -float(self._without_terrain.elevation_deg[over].min(initial=0))

    def highest_over(self, antenna: Antenna, floor_dbuvm: float) -> float | None:
        """The line's highest field if it is over the floor, which is quicker to rule out."""
        if self.ceiling_dbuvm + antenna.highest_db + antenna.ripple_db <= floor_dbuvm:
            return None
        peaks, _ = self.peaks(antenna, floor_dbuvm - antenna.ripple_db - ROUGH_DB, of_each=False)
        fields_dbuvm = [spot.field_dbuvm + spot.gain_db for spot in self.spots(antenna, peaks)]
        return next((field for field in fields_dbuvm if field > floor_dbuvm), None)

    def without_terrain_over(
        self, antenna: Antenna, examined: Indices, floor_dbuvm: float
    ) -> Indices:
        """The samples whose path has no terrain, and whose field may be over the floor.

        The search has examined both sides of each gap's edge, so that a sample between two
        examined ones is like them.
        """
        samples = self._could_exceed(antenna, floor_dbuvm)
        samples = samples[np.interp(samples, examined, self.reception(examined).terrain_used) < 1]
        if not len(samples):
            return samples
        flat = self._without_terrain
        needed_db = floor_dbuvm - flat.field_dbuvm[samples]
        directions = self.fan.azimuth_deg[samples], flat.elevation_deg[samples]
        over: Indices = samples[antenna.ceiling_db(*directions, needed_db) > needed_db]
        return over


def _shortest(turn_deg: Values) -> Values:
    """The same turn the short way round, as azimuths jump in the south."""
    return (turn_deg + 180) % 360 - 180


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
