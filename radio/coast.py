"""How much of each path is sea, from its exact crossings with the coast."""

from functools import lru_cache
from math import ceil, floor, pi

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from radio.arrays import Flags, Floats, Indices, runs
from radio.earth import Site, cartesian_km

Bounds = tuple[float, float, float, float]  # west, south, east, north

_LONGEST_EDGE_DEG = 0.005  # so short that an edge is straight on a site's plane
_HALF_AN_EDGE_KM = 0.3  # no point of an edge is further from both of its ends
_ON_THE_COAST_DEG = 3e-7  # some 3 cm
_BOX_DEG = 0.25  # the coast is cut to boxes in these steps, so that many sites share one
_WEDGES = 256  # of the full circle, in which the nearest corner of the coast is looked for
_WEDGE_RAD = 2 * pi / _WEDGES


class Coast:
    def __init__(self, sea: BaseGeometry) -> None:
        self._sea = shapely.orient_polygons(sea.segmentize(_LONGEST_EDGE_DEG))  # sea on the left
        self.line = shapely.multilinestrings(shapely.get_rings(shapely.get_parts(self._sea)))
        shapely.prepare(self._sea)
        shapely.prepare(self.line)
        vertices, ring = shapely.get_coordinates(shapely.get_parts(self.line), return_index=True)
        self._longitudes, self._latitudes = vertices.T.copy()
        self._cartesian_km = cartesian_km(self._latitudes, self._longitudes)
        self._goes_on = ring[1:] == ring[:-1]

    def crossed(
        self, site: Site, azimuths: Floats, reach_km: Floats, bounds: Bounds
    ) -> tuple[Floats, Flags]:
        """Each path's share of sea, and whether it ends on the sea.

        Azimuths are in radians from -π to π, `reach_km` is on the site's plane, and `bounds`
        holds the ends of all paths.
        """
        headings = np.array([np.sin(azimuths), np.cos(azimuths)])
        return self.seen_from(site, bounds).crossed(azimuths, headings, reach_km)

    def seen_from(self, site: Site, bounds: Bounds) -> "Shore":
        """Every edge that a path from the site to a point within the bounds could cross."""
        west, east = min(bounds[0], site.longitude), max(bounds[2], site.longitude)
        south, north = min(bounds[1], site.latitude), max(bounds[3], site.latitude)
        # A path bows towards the pole, by up to 0.0011° times the square of its span.
        room = 2 * _LONGEST_EDGE_DEG + 0.0012 * (east - west) ** 2
        vertices_km, is_edge = _within(
            self,
            *(floor((low - room) / _BOX_DEG) * _BOX_DEG for low in (west, south)),
            *(ceil((high + room) / _BOX_DEG) * _BOX_DEG for high in (east, north)),
        )
        afloat = bool(shapely.contains_xy(self._sea, site.longitude, site.latitude))
        shore = Shore(*site.on_plane_km(vertices_km), is_edge, afloat)
        if shore.nearest_km < 0 and self._touches(site):
            # On the coast itself, rounding would decide which side each path starts on.
            return self.seen_from(Site(site.latitude + 7e-7, site.longitude + 11e-7), bounds)
        return shore

    def _touches(self, site: Site) -> bool:
        place = shapely.Point(site.longitude, site.latitude)
        return bool(shapely.dwithin(self.line, place, _ON_THE_COAST_DEG))


@lru_cache(maxsize=32)
def _within(
    coast: Coast, west: float, south: float, east: float, north: float
) -> tuple[Floats, Flags]:
    """The coast's vertices in this box, and whether an edge joins each to the next."""
    across = (coast._longitudes >= west) & (coast._longitudes <= east)
    near = np.flatnonzero(across & (coast._latitudes >= south) & (coast._latitudes <= north))
    is_edge = (near[1:] - near[:-1] == 1) & coast._goes_on[near[:-1]]
    return coast._cartesian_km.take(near, axis=1), is_edge


class Shore:
    """A coast on the plane of one site. Azimuths are in radians from -π to π."""

    def __init__(self, east: Floats, north: Floats, is_edge: Flags, afloat: bool) -> None:
        self._east, self._north, self._is_edge, self._afloat = east, north, is_edge, afloat
        self._azimuths = np.arctan2(east, north)
        self._away_km = np.sqrt(east * east + north * north)
        self.nearest_km = float(self._away_km.min(initial=np.inf)) - _HALF_AN_EDGE_KM  # or further

    def passes_a_corner(self, azimuths: Floats, turns: Floats, reach_km: Floats) -> Flags:
        """Whether a path that turns so far from each azimuth may sweep over a vertex of the coast.

        Until it does, it crosses the same straight edges, and its share of sea changes smoothly.
        """
        nearest_km = np.full(_WEDGES + 1, np.inf)
        np.minimum.at(nearest_km, _wedge(self._azimuths), self._away_km)
        # The circle closes in the south. A turn of up to a wedge ends in one of those beside it.
        nearest_km[0] = min(nearest_km[0], nearest_km[-1])
        ring_km = nearest_km.take(np.arange(-1, _WEDGES + 2) % _WEDGES)
        around_km = np.minimum(np.minimum(ring_km[:-2], ring_km[2:]), ring_km[1:-1])
        ahead_km = around_km.take(_wedge(azimuths))
        ahead_km[turns > _WEDGE_RAD] = self.nearest_km
        passes: Flags = reach_km > ahead_km - _HALF_AN_EDGE_KM
        return passes

    def crossed(self, azimuths: Floats, headings: Floats, reach_km: Floats) -> tuple[Floats, Flags]:
        """Each path's share of sea, and whether it ends on the sea.

        `headings` holds the azimuths' sines and cosines, as two rows.
        """
        long_enough = (reach_km > self.nearest_km).nonzero()[0]
        order = long_enough.take(azimuths.take(long_enough).argsort(kind="stable"))
        edge, place = self._meetings(azimuths.take(order))
        path = order.take(place, mode="wrap")

        east, north = self._east, self._north
        turn = (east[:-1] * north[1:] - north[:-1] * east[1:]).take(edge)
        facing = headings[0].take(path) * (north[1:] - north[:-1]).take(edge)
        facing -= headings[1].take(path) * (east[1:] - east[:-1]).take(edge)
        with np.errstate(divide="ignore", invalid="ignore"):  # an edge exactly along the path
            beyond_km = np.fmax(reach_km.take(path) - np.abs(turn / facing), 0)
        leaving = np.sign(turn * beyond_km)  # the sea, or -1 for entering it

        count = len(azimuths)
        share = self._afloat - np.bincount(path, leaving * beyond_km, count) / reach_km
        return share.clip(0, 1), np.bincount(path, leaving, count) < self._afloat - 0.5

    def _meetings(self, ordered: Floats) -> tuple[Indices, Indices]:
        """Every pair of an edge and a rising azimuth that lies between those of the edge's ends.

        An azimuth's place runs on past the last one, for an edge that crosses the south.
        """
        rank = ordered.searchsorted(self._azimuths)
        first, last = np.minimum(rank[:-1], rank[1:]), np.maximum(rank[:-1], rank[1:])
        south = (np.abs(self._azimuths[1:] - self._azimuths[:-1]) > pi).nonzero()[0]
        first[south], last[south] = last[south], first[south] + len(ordered)
        counts = (last - first) * self._is_edge
        met = (counts > 0).nonzero()[0]
        run, place = runs(counts.take(met))
        edge = met.take(run)
        return edge, place + first.take(edge)


def _wedge(azimuths: Floats) -> Indices:
    return ((azimuths + pi) / _WEDGE_RAD).astype(np.intp)
