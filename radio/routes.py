"""A line on the ground, and the paths from a site to points all along it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from radio.arrays import Flags, Floats, Indices
from radio.coast import Coast
from radio.earth import GEOD, Site, cartesian_km
from radio.p1546 import LONGEST_PATH_KM

_SHORTEST_PATH_KM = 1e-4
_EITHER_SIDE_DEG = 3e-6  # some 25 cm
_STRAIGHTENINGS_KM = 0.001 * 2.0 ** np.arange(7)
_CORNER_STEPS = 0.15  # a vertex that stands out by this share of a step is a corner


@dataclass(frozen=True, eq=False)
class Fan:
    """Paths from one site."""

    site: Site
    distance_km: Floats
    azimuth_deg: Floats
    sea_share: Floats
    on_sea: Flags
    receiver_height_m: Floats | None = None  # one a path, in place of the link's


@dataclass(frozen=True, eq=False)
class Track:
    """A route sampled for one site, so finely that nothing happens between two samples."""

    route: "Route"
    fan: Fan
    position: Floats  # the number of the vertex before, plus the share of the way to the next
    starts: Indices  # each stretch's first sample

    def locate(self, samples: Indices) -> tuple[Floats, Floats, Floats]:
        """Latitude, longitude and chainage in km."""
        vertex = np.minimum(self.position[samples].astype(np.intp), self.route.table.shape[1] - 2)
        before, after = self.route.table[:, vertex], self.route.table[:, vertex + 1]
        latitudes, longitudes, chainage_km = before + (after - before) * (
            self.position[samples] - vertex
        )
        return latitudes, longitudes, chainage_km


class Route:
    """Unbroken stretches of short edges, each given as latitudes, longitudes and chainage."""

    def __init__(self, stretches: Sequence[tuple[Floats, Floats, Floats]], coast: Coast) -> None:
        broken = [_broken_at_the_coast(np.array(stretch), coast) for stretch in stretches]
        self._prominence_km = np.concatenate([_prominence_km(*stretch) for stretch in broken])
        tables = [table for table, _ in broken]
        self.table = np.hstack(tables)
        self._starts = np.cumsum([0] + [table.shape[1] for table in tables[:-1]])
        self._coast = coast
        latitudes, longitudes, _ = self.table
        self._cartesian_km = cartesian_km(latitudes, longitudes)
        self._bounds = longitudes.min(), latitudes.min(), longitudes.max(), latitudes.max()

    def nearest_km(self, site: Site) -> float:
        """The straight distance to the nearest vertex."""
        return float(np.hypot(*site.on_plane_km(self._cartesian_km)).min())

    def seen_from(self, site: Site, step_rad: float, step_km: float) -> Track:
        """Every corner, and a point every `step_km` or `step_rad` of the distance."""
        east, north = site.on_plane_km(self._cartesian_km)
        position = self._positions(east, north, step_rad, step_km)
        vertex = position.astype(np.intp)
        share, after = position - vertex, np.minimum(vertex + 1, len(east) - 1)
        east, north = (km[vertex] + (km[after] - km[vertex]) * share for km in (east, north))
        reach_km = np.maximum(np.sqrt(east**2 + north**2), _SHORTEST_PATH_KM)
        azimuths = np.arctan2(east, north)
        fan = Fan(
            site,
            np.minimum(site.along_ground_km(reach_km), LONGEST_PATH_KM),
            np.degrees(azimuths),
            *self._coast.crossed(site, azimuths, reach_km, self._bounds),
        )
        return Track(self, fan, position, np.searchsorted(position, self._starts))

    def _positions(self, east: Floats, north: Floats, step_rad: float, step_km: float) -> Floats:
        """Even in ∫ds/d = asinh(s/p), with s along an edge and p the site's distance from it."""
        away_km = np.sqrt(east**2 + north**2)
        east_step, north_step = east[1:] - east[:-1], north[1:] - north[:-1]
        length_km = np.maximum(np.sqrt(east_step**2 + north_step**2), 1e-9)
        along_km = (east[:-1] * east_step + north[:-1] * north_step) / length_km
        aside_km = np.abs(east[:-1] * north_step - north[:-1] * east_step) / length_km
        aside_km = np.maximum(aside_km, _SHORTEST_PATH_KM)
        first = np.arcsinh(along_km / aside_km)
        span = np.arcsinh((along_km + length_km) / aside_km) - first
        steps = span / np.minimum(step_rad, step_km / (away_km[:-1] + length_km))
        steps[self._starts[1:] - 1] = 0  # a stretch's last vertex starts no edge

        # The count of steps runs on over the vertices, of which most are no corner from afar.
        passed = np.concatenate([[0], np.cumsum(steps)])
        whole = np.ceil(passed).astype(np.intp)
        edge = np.repeat(np.arange(len(steps)), whole[1:] - whole[:-1])
        angle = first[edge] + span[edge] * (np.arange(len(edge)) - passed[edge]) / steps[edge]
        share = (aside_km[edge] * np.sinh(angle) - along_km[edge]) / length_km[edge]
        corners = np.flatnonzero(self._prominence_km > _CORNER_STEPS * step_rad * away_km)
        return np.sort(np.concatenate([corners, edge + share.clip(0, 1 - 1e-9)]), kind="stable")


def fan_to(site: Site, latitudes: Floats, longitudes: Floats, coast: Coast) -> Fan:
    """Paths to scattered points. One over 1000 km is taken as 1000 km long."""
    from_site = np.full_like(longitudes, site.longitude), np.full_like(latitudes, site.latitude)
    azimuth_deg, _, distance_m = GEOD.inv(*from_site, longitudes, latitudes)
    reach_km = np.hypot(*site.on_plane_km(cartesian_km(latitudes, longitudes)))
    bounds = longitudes.min(), latitudes.min(), longitudes.max(), latitudes.max()
    sea = coast.crossed(
        site, np.radians(azimuth_deg), np.maximum(reach_km, _SHORTEST_PATH_KM), bounds
    )
    return Fan(
        site, (distance_m / 1000).clip(_SHORTEST_PATH_KM, LONGEST_PATH_KM), azimuth_deg, *sea
    )


def _broken_at_the_coast(table: Floats, coast: Coast) -> tuple[Floats, Flags]:
    """With a vertex on either side of the coast, where the field jumps; and which those are."""
    latitudes, longitudes, _ = table
    line = shapely.LineString(np.column_stack([longitudes, latitudes]))
    crossings = shapely.points(shapely.get_coordinates(line.intersection(coast.line)))
    at = shapely.line_locate_point(line, crossings)
    along = np.cumsum([0, *np.hypot(np.diff(longitudes), np.diff(latitudes))])
    added = np.concatenate([at - _EITHER_SIDE_DEG, at + _EITHER_SIDE_DEG]).clip(0, along[-1])
    every = np.union1d(along, added)
    return np.array([np.interp(every, along, row) for row in table]), np.isin(every, added)


def _prominence_km(table: Floats, at_the_coast: Flags) -> Floats:
    """By how much the line could be straightened before each vertex is lost, or a little more."""
    latitudes, longitudes, _ = table
    middle = Site(float(latitudes.mean()), float(longitudes.mean()))
    numbers = np.arange(len(latitudes))  # carried through as the third coordinate
    line = shapely.LineString(
        np.column_stack([*middle.on_plane_km(cartesian_km(latitudes, longitudes)), numbers])
    )
    prominence_km = np.full(len(numbers), np.inf)
    for tolerance_km in _STRAIGHTENINGS_KM:
        straighter = line.simplify(tolerance_km, preserve_topology=False)
        kept = shapely.get_coordinates(straighter, include_z=True)[:, 2].astype(np.intp)
        lost = ~np.isin(numbers, kept)
        prominence_km[lost] = np.minimum(prominence_km[lost], tolerance_km)
    prominence_km[at_the_coast] = prominence_km[[0, -1]] = np.inf
    return prominence_km
