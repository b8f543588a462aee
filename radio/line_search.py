"""Finds the strongest samples of a line. Over terrain it reads only the paths that could be."""

from functools import cached_property, lru_cache, partial
from math import inf

import numpy as np

from radio.antennas import Antenna
from radio.arrays import Floats, Indices, variation
from radio.profiles import LONG_PATH_KM, Relief, receiver_at_best
from radio.rays import ROUGH_DB, Peak, rays_of
from radio.reception import Coverage, Link, Reception, elevation_towards_deg
from radio.routes import Route, Track
from radio.search import FIRST_STEP_DB, highest
from radio.terrain import Terrain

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
_GROUND_STEP_KM = 0.005  # far finer than the pixels of a terrain model
_BEATEN_DB = -1000.0  # stands for a gain that is known not to matter
_NONE: Indices = np.empty(0, np.intp)


class LineSearch(Coverage):
    def __init__(self, track: Track, link: Link) -> None:
        super().__init__(track.fan, link)
        self.track = track
        self._without_terrain = flat = Reception(*self._flat)
        self._rays = rays_of(flat.field_dbuvm, self.fan.azimuth_deg, flat.elevation_deg)
        self._swings = None
        if link.terrain is not None:
            self._swings = self._swings_over(link.terrain)
            self._is_long = self.fan.distance_km >= LONG_PATH_KM
            self._bounded = np.zeros(len(track.position), bool)
            self._at_best = np.empty((3, len(track.position)))

    def peaks(
        self, antenna: Antenna, floor_dbuvm: float = -inf, *, of_each: bool = True
    ) -> tuple[list[Peak], Indices]:
        """The strongest sample of each stretch or of all, and those tried over terrain.

        A stretch that is nowhere over the floor is left out.
        """
        starts = self.track.starts if of_each else self.track.starts[:1]
        if self._swings is not None:
            examined = self._search(antenna, self._swings, floor_dbuvm, of_each=of_each)
            return self._peaks_among(antenna, examined, starts, floor_dbuvm), examined
        if floor_dbuvm == -inf:
            return antenna.peaks(self._rays, starts.tolist()), _NONE
        hopeful = self._could_exceed(antenna, floor_dbuvm)
        return self._peaks_among(antenna, hopeful, starts, floor_dbuvm), _NONE

    def _peaks_among(
        self, antenna: Antenna, samples: Indices, starts: Indices, floor_dbuvm: float
    ) -> list[Peak]:
        """The samples must be in order."""
        if not len(samples):
            return []
        if self._swings is None:
            rays = self._rays.take(samples, axis=1)
        else:
            got = self.reception(samples)
            rays = rays_of(got.field_dbuvm, self.fan.azimuth_deg[samples], got.elevation_deg)
        firsts = sorted(set(samples.searchsorted(starts).tolist()) - {len(samples)})
        peaks = antenna.peaks(rays, firsts, floor_dbuvm)
        return [Peak(samples.item(ray), gain_db) for ray, gain_db in peaks]

    @cached_property
    def ceiling_dbuvm(self) -> float:
        """No antenna gives more on this line. Over terrain, it is known only after a search."""
        if self._swings is None:
            return float(self._rays[0].max()) + ROUGH_DB
        known = np.flatnonzero(~self._pending)
        if len(known) < 2 or known[0] > 0 or known[-1] < len(self._pending) - 1:
            return inf
        envelope_dbuvm = self.reception(known).envelope_dbuvm
        # Between two paths, the envelope can climb from one and come down to the other.
        swing_db = np.add.reduceat(self._swings[0], known[:-1])
        return float((envelope_dbuvm[:-1] + envelope_dbuvm[1:] + swing_db).max() / 2) + ROUGH_DB

    def _could_exceed(self, antenna: Antenna, floor_dbuvm: float) -> Indices:
        return np.flatnonzero(self._rays[0] > floor_dbuvm - antenna.highest_db - ROUGH_DB)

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
        starts = self.track.starts
        evaluate = partial(self._evaluate, antenna, starts if of_each else starts[:1], floor_dbuvm)
        bound = partial(self._ceilings, antenna)
        return highest(evaluate, swing_db, starts, floor_dbuvm, bound, of_each=of_each)[1]

    def _evaluate(
        self, antenna: Antenna, starts: Indices, floor_dbuvm: float, samples: Indices
    ) -> tuple[Floats, Floats, Floats]:
        """The fields, ceilings of their envelope, and whether the paths have terrain."""
        got = self.reception(samples)
        directions = self.fan.azimuth_deg[samples], got.elevation_deg
        if not antenna.ripple_db:
            gain_db = ceiling_db = antenna.gain_db(*directions)
        else:
            # Such a gain takes long. It must be exact only for the strongest sample of a stretch,
            # and close only for those that are less than a first step weaker.
            gain_db, to_beat_dbuvm = np.full((2, len(samples)), [[_BEATEN_DB], [floor_dbuvm]])
            stretch = starts.searchsorted(samples, side="right")
            for peak in self._peaks_among(antenna, np.sort(samples), starts, floor_dbuvm):
                at = (samples == peak.ray).argmax()
                gain_db[at] = peak.gain_db
                to_beat_dbuvm[stretch == stretch[at]] = got.field_dbuvm[at] + peak.gain_db
            harmless_db = to_beat_dbuvm - got.envelope_dbuvm - FIRST_STEP_DB
            ceiling_db = antenna.ceiling_db(*directions, harmless_db)
        return got.field_dbuvm + gain_db, got.envelope_dbuvm + ceiling_db, got.terrain_used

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
            gain_db = antenna.ceiling_db(self.fan.azimuth_deg[some], at_best[2])
            ceilings[:, open_] = at_best[:2] + gain_db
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
        room_db = _TERRAIN_DB_A_DEGREE * turn_deg + ROUGH_DB
        room_db[np.isnan(best.effective_height_m + clearance_deg)] = np.inf
        fields_dbuvm = received.field_dbuvm + room_db, received.envelope_dbuvm + room_db
        self._at_best[:, some] = *fields_dbuvm, received.elevation_deg
        self._bounded[some] = True

    def _swings_over(self, terrain: Terrain) -> tuple[Floats, Floats, Floats]:
        """From each sample to the next: the change of the field, the azimuth and the elevation."""
        flat = self._without_terrain
        turn_deg = variation(self.fan.azimuth_deg)
        turn_deg = np.minimum(turn_deg, 360 - turn_deg)
        path_db, climb_deg = variation(flat.field_dbuvm), variation(flat.elevation_deg)
        site, link = self.fan.site, self._link
        mast_m = terrain.heights_m(np.array([site.latitude]), np.array([site.longitude]))
        ground_m = np.interp(self.track.position, *_ground_along(self.track.route, terrain))
        rise_m = mast_m + link.height_m - link.receiver_height_m - ground_m
        elevation_deg = elevation_towards_deg(rise_m, self.fan.distance_km)
        covered = ~np.isnan(rise_m)
        path_db += _TERRAIN_DB_A_DEGREE * turn_deg + _TERRAIN_EDGE_DB * np.diff(covered)
        path_db += _TERRAIN_DB_A_NEPER * variation(np.log(self.fan.distance_km))
        return path_db, turn_deg, np.fmax(climb_deg, variation(elevation_deg))


@lru_cache(maxsize=8)
def _ground_along(route: Route, terrain: Terrain) -> tuple[Floats, Floats]:
    """Positions on the route, and the ground's height at each. They serve every mast."""
    positions = route.evenly(_GROUND_STEP_KM)
    latitudes, longitudes, _ = route.locate(positions)
    return positions, terrain.heights_m(latitudes, longitudes)
