"""A line on the ground, and the paths from a site to points all along it."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import pi, radians, remainder

import numpy as np
import shapely

from radio.arrays import Flags, Floats, Indices, at_places, runs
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
        """Places half a short step apart in the long steps near the sample.

        A place is the number of the sample before it, plus the share of the way to the next.
        """
        places: list[float] = []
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
        self._edges_km = np.linalg.norm(np.diff(self._cartesian_km), axis=0).clip(1e-9)
        self._numbers = np.arange(len(latitudes), dtype=float)

    def locate(self, position: Floats) -> tuple[Floats, Floats, Floats]:
        """Latitude, longitude and chainage in km, at these positions of a `Track`."""
        latitudes, longitudes, chainage_km = at_places(self.table, position)
        return latitudes, longitudes, chainage_km

    def point_at(self, position: float) -> list[float]:
        """The same for one position."""
        vertex, share = int(position), position % 1
        ends = self.table[:, vertex : vertex + 2].tolist()
        return [row[0] + (row[-1] - row[0]) * share for row in ends]

    def evenly(self, step_km: float) -> Floats:
        """The positions of all vertices, and between them of points no further apart than this."""
        pieces = (self._edges_km / step_km).astype(np.intp) + 1
        pieces[self._starts[1:] - 1] = 1  # no point lies between two stretches
        edge, piece = runs(pieces)
        return np.append(edge + piece / pieces[edge], self._numbers[-1])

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
        """The corners, and between them points that are even in ∫ds/d.

        Here s runs along the line, and d is the distance from the site.
        """
        east, north = vertices_km
        # As if the site stood a hair above the plane, so that no edge passes through it.
        away_km = np.sqrt(east * east + north * north + _SHORTEST_PATH_KM**2)
        start_km, end_km = away_km[:-1], away_km[1:]
        span = 2 * np.arctanh(np.minimum(self._edges_km / (start_km + end_km), 1 - 1e-15))
        steps = _short_steps(vertices_km, away_km, span, shore, smooth_from_km) / step_rad
        if step_km < np.inf:
            steps = np.maximum(steps, span * np.maximum(start_km, end_km) / step_km)
        steps[self._starts[1:] - 1] = 0.5  # no point lies between two stretches
        passed = np.concatenate([[0], steps.cumsum(dtype=float)])

        corners = (self._prominence_km > _CORNER_STEPS * step_rad * away_km).nonzero()[0]
        at_corners = passed.take(corners)
        pieces = (at_corners[1:] - at_corners[:-1]).astype(np.intp) + 1
        numbers = np.concatenate([[0], pieces.cumsum()])  # of the corners, among the points
        counted = np.interp(np.arange(numbers[-1]), numbers, at_corners)
        position = np.interp(counted, passed, self._numbers)

        # The fraction of each position is still a share of ∫ds/d. This turns it into a share of the
        # edge's length, which is exact because an edge is straight.
        edge = position.astype(np.intp)
        grown = np.expm1((position - edge) * span.take(edge))
        start_km, end_km = start_km.take(edge), end_km.take(edge)
        length_km = self._edges_km.take(edge)
        ahead_km = (end_km * end_km - start_km * start_km) / (2 * length_km) - length_km / 2
        gone_km = grown * (2 * start_km + (start_km + ahead_km) * grown) / (2 + 2 * grown)
        return np.concatenate([edge + (gone_km / length_km).clip(0, 1 - 1e-9), corners[-1:]])


def _short_steps(
    vertices_km: Floats, away_km: Floats, span: Floats, shore: Shore, smooth_from_km: float
) -> Floats:
    """How many short steps each edge needs, times their size. `span` is its ∫ds/d."""
    if smooth_from_km == np.inf:
        return span
    span, away_km = span.astype(np.float32), away_km.astype(np.float32)
    azimuths = np.arctan2(*vertices_km.astype(np.float32))
    turn = np.minimum(np.abs(azimuths[1:] - azimuths[:-1]), span)  # azimuths jump in the south
    furthest_km = np.maximum(away_km[:-1], away_km[1:])
    rugged = shore.passes_a_corner(azimuths[:-1], turn, furthest_km)
    steps = np.maximum(span / SMOOTH_STEPS, rugged * np.maximum(turn, span / _RADIAL_STEPS))
    # No point of an edge is nearer than this share of its furthest one.
    near = furthest_km * (1 - span) < smooth_from_km
    return np.where(near, span, steps)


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
