"""A line on the ground, and the paths from a site to points all along it."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import pi, radians, remainder

import numpy as np
import shapely

from radio.arrays import Flags, Floats, Indices, at_places
from radio.coast import Coast, Shore
from radio.earth import GEOD, Site, cartesian_km
from radio.p1546 import LONGEST_PATH_KM

# Where the field is smooth, a step is this many times as long. A smooth peak is missed by the
# square of the step, and the sharpest bend in P.1546 (section 9, at sea) by under 0.04 dB.
SMOOTH_STEPS = 6
# Where paths sweep over corners of the coast, the share of sea can jump as they turn. They turn by
# one step at most, and a step straight away from the site is this many times as long.
_RADIAL_STEPS = 2
_GAPS_AROUND = 5  # on either side of a sample: a few degrees, which hold the top of a lobe
_SHORTEST_PATH_KM = 1e-4  # for a site on the line, as free space has no field at a distance of 0
_EITHER_SIDE_DEG = 3e-6  # some 25 cm
_STRAIGHTENINGS_KM = 0.001 * 2.0 ** np.arange(7)  # 1 to 64 m
# A vertex that stands out by this share of a step is a corner. One that stands out less changes the
# distance by under 0.03 %, and the field by under 0.02 dB.
_CORNER_STEPS = 0.15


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
    short_step_rad: float | None = None  # only where its smooth parts have longer steps

    def locate(self, samples: Indices) -> tuple[Floats, Floats, Floats]:
        """Latitude, longitude and chainage in km."""
        return self.route.locate(self.position[samples])

    def around(self, sample: int) -> list[float]:
        """The sample, and places half a short step apart in the long steps near it.

        A place is the number of the sample before it, plus the share of the way to the next.
        """
        places = [float(sample)]
        if self.short_step_rad is None:
            return places
        bounds = [*self.starts.tolist(), len(self.position)]
        stretch = bisect(bounds, sample)
        first = max(sample - _GAPS_AROUND, bounds[stretch - 1])
        stop = min(sample + _GAPS_AROUND + 1, bounds[stretch])
        azimuths_deg = self.fan.azimuth_deg[first:stop].tolist()
        for before, (start_deg, end_deg) in enumerate(pairwise(azimuths_deg), first):
            halves = round(
                2 * radians(abs(remainder(end_deg - start_deg, 360))) / self.short_step_rad
            )
            if 2 < halves <= 2 * SMOOTH_STEPS:
                places += [before + half / halves for half in range(1, halves)]
        return places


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

    def locate(self, position: Floats) -> tuple[Floats, Floats, Floats]:
        """Latitude, longitude and chainage in km, at these positions of a `Track`."""
        latitudes, longitudes, chainage_km = at_places(self.table, position)
        return latitudes, longitudes, chainage_km

    def point_at(self, position: float) -> list[float]:
        """The same for one position."""
        vertex, share = int(position), position % 1
        ends = self.table[:, vertex : vertex + 2].tolist()
        return [row[0] + (row[-1] - row[0]) * share for row in ends]

    def nearest_km(self, site: Site) -> float:
        """The straight distance to the nearest vertex."""
        return float(np.hypot(*site.on_plane_km(self._cartesian_km)).min())

    def seen_from(
        self, site: Site, step_rad: float, step_km: float, smooth_from_km: float = np.inf
    ) -> Track:
        """Every corner, and a point every `step_km` or `step_rad` of the distance.

        Beyond `smooth_from_km` the steps are longer, unless the paths sweep over a coast's corners.
        """
        vertices_km = site.offsets_km(self._cartesian_km)
        shore = self._coast.seen_from(site, self._bounds)
        position = self._positions(vertices_km, shore, step_rad, step_km, smooth_from_km)
        east, north = ends_km = at_places(vertices_km, position)
        away_km = np.sqrt(east * east + north * north)
        reach_km = np.maximum(away_km, _SHORTEST_PATH_KM)
        azimuths = np.arctan2(east, north)
        fan = Fan(
            site,
            np.minimum(site.along_ground_km(reach_km), LONGEST_PATH_KM),
            azimuths * (180 / pi),
            *shore.crossed(azimuths, ends_km / np.maximum(away_km, 1e-30), reach_km),
        )
        starts = position.searchsorted(self._starts)
        return Track(self, fan, position, starts, step_rad if smooth_from_km < np.inf else None)

    def _positions(
        self,
        vertices_km: Floats,
        shore: Shore,
        step_rad: float,
        step_km: float,
        smooth_from_km: float,
    ) -> Floats:
        """Even in ∫ds/d = asinh(s/p), with s along an edge and p the site's distance from it.

        Single precision is enough to choose the points, whose paths are then laid out exactly.
        """
        east_step, north_step = (vertices_km[:, 1:] - vertices_km[:, :-1]).astype(np.float32)
        east, north = vertices_km.astype(np.float32)
        away_km = np.sqrt(east * east + north * north)
        length_km = np.sqrt(east_step * east_step + north_step * north_step + 1e-18)
        along_km = (east[:-1] * east_step + north[:-1] * north_step) / length_km
        aside_km = np.abs(east[:-1] * north_step - north[:-1] * east_step) / length_km
        aside_km = np.maximum(aside_km, _SHORTEST_PATH_KM)
        first = np.arcsinh(along_km / aside_km)
        span = np.maximum(np.arcsinh((along_km + length_km) / aside_km) - first, 0)

        furthest_km = np.maximum(away_km[:-1], away_km[1:])
        nearest_km = np.maximum(furthest_km - length_km, aside_km)
        # How far the path turns along each edge, or a little more.
        turn = span * aside_km / nearest_km
        rugged = shore.passes_a_corner(np.arctan2(east[:-1], north[:-1]), turn, furthest_km)
        steps = np.maximum(span / SMOOTH_STEPS, rugged * np.maximum(turn, span / _RADIAL_STEPS))
        steps = np.maximum(steps, span * (nearest_km < smooth_from_km)) / step_rad
        if step_km < np.inf:
            steps = np.maximum(steps, span * furthest_km / step_km)
        steps[self._starts[1:] - 1] = 0  # a stretch's last vertex starts no edge

        # The count of steps runs on over the vertices, of which most are no corner from afar.
        passed = steps.cumsum(dtype=float)
        counts = np.arange(passed[-1])
        edge = passed.searchsorted(counts, side="right")
        angle = first[edge] + span[edge] * (1 - (passed[edge] - counts) / steps[edge])
        share = (aside_km[edge] * np.sinh(angle) - along_km[edge]) / length_km[edge]
        corners = (self._prominence_km > _CORNER_STEPS * step_rad * away_km).nonzero()[0]
        position: Floats = np.concatenate([corners, edge + share.clip(0, 1 - 1e-9)])
        position.sort(kind="stable")
        return position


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
