"""Where on some land a field is over a level, from predictions that crowd along that edge.

The land is covered with squares. Each square that the edge may cross is cut into four, and so on
until those squares are too many. So a small area is found as exactly, for its size, as a
large one. Places are complex numbers, east + i north, in km on a map.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from math import sqrt
from typing import Any

import contourpy
import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from radio.arrays import Flags, Floats, Indices

Places = NDArray[np.complexfloating[Any, Any]]

_FIRST_SQUARE_KM = 32.0  # a power of two, so that halving it leaves no rounding error
_SMALLEST_SQUARE_KM = 0.001
_MOST_NODES = 600_000  # of the grid, of which most are interpolated
_CORNERS = np.array([0, 1, 1j, 1 + 1j])
_AROUND = (np.arange(-1, 2) + 1j * np.arange(-1, 2)[:, None]).ravel()
_NO_PLACES = np.empty(0, complex)
_MIDDLES = np.array([1, 1j, 1 + 1j, 2 + 1j, 1 + 2j]) / 2  # of a square and of its sides
# The corners of each quarter, as numbers in the list of `_CORNERS` and then `_MIDDLES`.
_QUARTERS_CORNERS = np.array([[0, 4, 5, 6], [4, 1, 6, 7], [5, 6, 2, 8], [6, 7, 8, 3]])
# Between its corners the field may leave their range by this many dB for each radian that the
# square spans as seen from the mast, and by this share of that range.
_ROOM_DB_A_RADIAN, _ROOM_SHARE = 30, 0.3
_AT_THE_MAST_RAD = 0.4  # the corners of a square that spans more say too little of it
_DEEPEST_SHADOW_DB = 25  # that a rise in the ground is taken to cast between two corners
_FINEST_SEARCH_KM = 0.03  # a terrain model holds no finer detail
_STRAIT_DB = 15  # that a path through a strait is taken to gain, at most
_SHORE_STEP_KM = 0.1
_SPOT_KM = 0.01  # the radius with which a single point is drawn


@dataclass(frozen=True, kw_only=True)
class Field:
    """`excess_db` gives three rows of dB over the level.

    The first is the field itself. The second is for a receiver that is clear of the ground
    nearby, and the third is that with the antenna's peak gain.
    """

    excess_db: Callable[[Places], Floats]
    mast: complex
    widest_rad: float  # no lobe of the antenna hides in a square that spans less than this
    over_terrain: bool


class FieldGrid:
    """A field over some land, on a grid whose lines are closest near the edge of the level."""

    def __init__(
        self, field: Field, land: BaseGeometry, most_squares: int, seeds: Places = _NO_PLACES
    ) -> None:
        """The squares around `seeds` stay open, whatever their corners say."""
        self._field, self._land, self._seeds = field, land, seeds
        self._range_km = 0.0  # from the mast, of the furthest point that came close to the level
        self._side_km = _FIRST_SQUARE_KM
        west, south, east, north = np.floor(np.array(land.bounds) / self._side_km)
        self._east_km = np.arange(west, east + 2) * self._side_km
        self._north_km = np.arange(south, north + 2) * self._side_km
        self._excess_db = np.zeros((len(self._north_km), len(self._east_km)))
        # The squares that the edge may cross, each by its south-west corner.
        self._open = (self._east_km[:-1] + 1j * self._north_km[:-1, None]).ravel()
        self._corners_db = self._predict(_CORNERS)
        while self._close_squares() <= most_squares and self._can_be_finer():
            nine_db = np.concatenate([self._corners_db, self._predict(_MIDDLES)], axis=2)
            self._corners_db = nine_db[:, :, _QUARTERS_CORNERS].reshape(3, -1, 4)
            self._open, self._side_km = _quarters(self._open, self._side_km), self._side_km / 2

    def area_over(self, excess_db: float) -> BaseGeometry:
        """Where the field is this far over the level. It is right only where there is land."""
        if self._field.over_terrain:
            return self._tiles_over(excess_db)
        lines = contourpy.contour_generator(
            self._east_km, self._north_km, self._excess_db, fill_type="OuterOffset"
        )
        polygons = []
        for points, starts in zip(*lines.filled(excess_db, np.inf), strict=True):
            shell, *holes = np.split(points, starts[1:-1])
            polygons.append(shapely.Polygon(shell, holes))
        return shapely.make_valid(shapely.MultiPolygon(polygons), method="structure")

    def missed_shore(self) -> Places:
        """Points of the shore that are over the level, in squares that were closed as under it.

        A path that threads a strait is much stronger than those beside it, and may pass between
        a square's corners.
        """
        shore = _shore_of(self._land)
        shore = shore[np.abs(shore - self._field.mast) < self._range_km]
        shore = shore[~np.isin(_squares_of(shore, self._side_km), self._open)]
        nodes = self._north_km.searchsorted(shore.imag), self._east_km.searchsorted(shore.real)
        shore = shore[self._excess_db[nodes] <= 0]
        missed: Places = shore[self._field.excess_db(shore)[0] > 0] if len(shore) else shore
        return missed

    def furthest_spot(
        self, depths_km: Callable[[Places, float], Floats], known_km: float, squares_a_step: int
    ) -> BaseGeometry:
        """The deepest spot over the level beyond `known_km`; empty if none is found.

        The furthest land is often a hilltop or an islet that is smaller than the grid's squares.
        The squares that could hold one are cut further, those with the strongest field first.
        `depths_km` need be exact only for the depths that are over its second argument.
        """
        spot, squares, side_km = shapely.Polygon(), self._open, self._side_km
        known_km += _FINEST_SEARCH_KM

        def look_at(places: Places) -> Floats:
            nonlocal spot, known_km
            excess_db = self._field.excess_db(places)
            on_land = shapely.intersects_xy(self._land, places.real, places.imag)
            over = places[(excess_db[0] > 0) & on_land]
            if (found_km := depths_km(over, known_km)).max(initial=0) > known_km:
                known_km, found = found_km.max(), over[found_km.argmax()]
                spot = shapely.Point(found.real, found.imag).buffer(_SPOT_KM, quad_segs=1)
            return excess_db

        # A path over the sea is strongest where it first meets land.
        shore = _shore_of(self._land)
        shore = shore[np.isin(_squares_of(shore, side_km), squares)]
        if len(shore := shore[depths_km(shore, known_km) > known_km]):
            look_at(shore)

        strongest_db = self._corners_db[0].max(axis=1)
        while side_km > _FINEST_SEARCH_KM:
            least_km = known_km - side_km * sqrt(0.5)  # for a square's middle
            deeper = depths_km(squares + side_km * (0.5 + 0.5j), least_km) > least_km
            best_first = np.argsort(-strongest_db[deeper], kind="stable")
            squares = _quarters(squares[deeper][best_first[:squares_a_step]], side_km)
            side_km /= 2
            squares = squares[self._touch_land(squares, side_km)]
            if not len(squares):
                break
            actual_db, clear_db, _ = look_at(squares + side_km * (0.5 + 0.5j))
            # A shadow says little of the next hilltop, so the field clear of it counts most.
            strongest_db = 0.75 * clear_db + 0.25 * actual_db
        return spot

    def _tiles_over(self, excess_db: float) -> BaseGeometry:
        """Each node stands for the ground nearest to it.

        Shadows are smaller than the squares, so interpolating would misjudge their share.
        """
        east_km, north_km = _halfway(self._east_km), _halfway(self._north_km)
        over = np.pad(self._excess_db > excess_db, ((0, 0), (1, 1)))
        rows, columns = np.nonzero(np.diff(over, axis=1))  # each run's start, and then its end
        rows, starts, ends = rows[::2], columns[::2], columns[1::2]
        runs = shapely.box(east_km[starts], north_km[rows], east_km[ends], north_km[rows + 1])
        return shapely.union_all(runs).simplify(0)

    def _can_be_finer(self) -> bool:
        has_room = self._side_km > _SMALLEST_SQUARE_KM and self._excess_db.size < _MOST_NODES
        return has_room and len(self._open) > 0

    def _close_squares(self) -> int:
        """Leaves open those on land whose field nears the level, and says how many they are.

        A square that could hide a lobe of the antenna stays open too.
        """
        field, side_km = self._field, self._side_km
        away_km = np.abs(self._open + side_km * (0.5 + 0.5j) - field.mast)
        span_rad = side_km / np.maximum(away_km, side_km)
        actual_db, clear_db, peak_db = self._corners_db
        highest_db, lowest_db = np.maximum(actual_db, clear_db).max(axis=1), actual_db.min(axis=1)
        if field.over_terrain:
            lowest_db = np.minimum(lowest_db, clear_db.min(axis=1) - _DEEPEST_SHADOW_DB)
        room_db = _ROOM_DB_A_RADIAN * span_rad + _ROOM_SHARE * np.ptp(clear_db, axis=1)
        near = (highest_db + room_db > 0) & (lowest_db - room_db <= 0)
        too_wide = (span_rad > field.widest_rad) & (peak_db.max(axis=1) + room_db > 0)
        corners_km = np.abs(self._open[:, None] + side_km * _CORNERS - field.mast)
        close_km = corners_km[clear_db > -_STRAIT_DB]
        self._range_km = max(self._range_km, close_km.max(initial=0))
        near |= np.isin(self._open, _squares_of(self._seeds, side_km)[:, None] + side_km * _AROUND)
        kept = np.flatnonzero(near | too_wide | (span_rad > _AT_THE_MAST_RAD))
        kept = kept[self._touch_land(self._open[kept], side_km)]
        self._open, self._corners_db = self._open[kept], self._corners_db[:, kept]
        return int(near[kept].sum())

    def _touch_land(self, squares: Places, side_km: float) -> Flags:
        touch: Flags = shapely.contains_xy(self._land, squares.real, squares.imag)
        west, south = squares.real[~touch], squares.imag[~touch]
        boxes = shapely.box(west, south, west + side_km, south + side_km)
        touch[~touch] = shapely.intersects(self._land, boxes)
        return touch

    def _predict(self, offsets: Places) -> Floats:
        """The field at these points of each open square. The grid gains lines through them."""
        places, same = np.unique(self._open[:, None] + self._side_km * offsets, return_inverse=True)
        self._east_km, before, after = _with_lines(self._east_km, places.real)
        self._excess_db = (self._excess_db.take(before, 1) + self._excess_db.take(after, 1)) / 2
        self._north_km, before, after = _with_lines(self._north_km, places.imag)
        self._excess_db = (self._excess_db[before] + self._excess_db[after]) / 2
        excess_db = self._field.excess_db(places)
        nodes = self._north_km.searchsorted(places.imag), self._east_km.searchsorted(places.real)
        self._excess_db[nodes] = excess_db[0]
        return excess_db[:, same.reshape(-1, len(offsets))]


@lru_cache(maxsize=8)
def _shore_of(land: BaseGeometry) -> Places:
    """Points all round the land, each just on it."""
    outline = land.buffer(-_SMALLEST_SQUARE_KM / 10, join_style="bevel").segmentize(_SHORE_STEP_KM)
    places: Places = shapely.get_coordinates(outline) @ np.array([1, 1j])
    return places


def _with_lines(lines_km: Floats, more_km: Floats) -> tuple[Floats, Indices, Indices]:
    """All the lines, and for each the old line at or before it, and that at or after it."""
    every_km = np.union1d(lines_km, more_km)
    return every_km, lines_km.searchsorted(every_km, "right") - 1, lines_km.searchsorted(every_km)


def _squares_of(places: Places, side_km: float) -> Places:
    corners: Places = np.floor(places.real / side_km) + 1j * np.floor(places.imag / side_km)
    return corners * side_km


def _quarters(squares: Places, side_km: float) -> Places:
    quarters: Places = (squares[:, None] + side_km / 2 * _CORNERS).ravel()
    return quarters


def _halfway(lines_km: Floats) -> Floats:
    return np.concatenate([lines_km[:1], (lines_km[1:] + lines_km[:-1]) / 2, lines_km[-1:]])
