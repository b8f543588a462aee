"""A printed map: the base map around some positions, with names, a scale bar and credits."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from arrangements.arrangement import Arrangement
from radio.arrays import Floats
from stations.figures._canvas import (
    INK,
    MUTED,
    SEA,
    WIDTH_PT,
    Canvas,
    Legend,
    number,
    round_step,
    text_width_pt,
)
from stations.figures.scenery import ABROAD, FIRST_COUNTRY, KM_PER_DEGREE, SECOND_COUNTRY, base_map

Position = tuple[float, float]  # longitude and latitude

_FOOT_PT = 49  # for three rows of legend, and the credit
_MOST_TOWNS = 10
_LONGEST_LABEL = 30
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))


class Chart:
    """True to scale at its centre, north up. Draw on `canvas`, at the points that `place` gives."""

    def __init__(
        self,
        positions: Sequence[Position],
        arrangement: Arrangement,
        height_pt: float,
        least_km: float,
        *,
        frame: ArrayLike = (),
    ) -> None:
        """`positions` will get marks. `frame` has more longitudes and latitudes that must show."""
        self._arrangement, self._base = arrangement, base_map(arrangement)
        points = np.vstack([np.reshape(positions, (-1, 2)), np.reshape(frame, (-1, 2))])
        if not len(points):
            points = shapely.get_coordinates(self._base.border)
        self._centre = (points.min(axis=0) + points.max(axis=0)) / 2
        km = KM_PER_DEGREE * np.array([math.cos(math.radians(self._centre[1])), 1])
        size_pt = np.array([WIDTH_PT, height_pt])
        room = 1.2 if np.size(frame) else 1.5
        self._pt_per_km = float(min(size_pt / np.maximum(room * np.ptp(points, 0) * km, least_km)))
        self._scale = km * self._pt_per_km
        self._middle = size_pt / 2 + (0, _FOOT_PT)
        self._frame = shapely.box(0, _FOOT_PT, WIDTH_PT, _FOOT_PT + height_pt)
        self._taken = [shapely.box(0, _FOOT_PT, 125, _FOOT_PT + 20)]  # the scale bar
        self._marks = [_box(x, y, 4.5) for x, y in self.place(positions).tolist()]
        self._lines: list[BaseGeometry] = []
        self.canvas = Canvas(height_pt + _FOOT_PT)
        self.canvas.areas([self._frame.exterior.coords], ABROAD)
        self.canvas.areas(self.outlines(self._base.territory), FIRST_COUNTRY)
        self.canvas.areas(self.outlines(self._base.second), SECOND_COUNTRY)
        self.canvas.areas(self.outlines(self._base.sea), SEA)
        self.draw_lines()

    def place(self, positions: ArrayLike) -> Floats:
        degrees = np.reshape(positions, (-1, 2)) - self._centre
        return np.asarray(degrees * self._scale + self._middle)

    def shown(self, positions: Sequence[Position]) -> list[Position]:
        """Those that lie on the map."""
        inside = shapely.contains_xy(self._frame, self.place(positions))
        return list(compress(positions, inside))

    def outlines(self, geometry: BaseGeometry) -> list[Floats]:
        """The lines or rings that show, with no more detail than print can hold."""
        parts = shapely.get_parts(self._in_view(geometry).simplify(0.3, preserve_topology=False))
        areas = shapely.orient_polygons(parts[shapely.area(parts) > 0])
        rings = [ring for ring in shapely.get_rings(areas) if ring.length > 6]
        lines = parts[shapely.get_dimensions(parts) == 1]
        return [shapely.get_coordinates(line) for line in (*rings, *lines) if not line.is_empty]

    def draw_lines(self) -> None:
        """The border and the inside line, on top of what is there."""
        self.line(self.outlines(self._base.inside), INK, 0.5, "--")
        self.line(self.outlines(self._base.border), INK, 0.8)

    def line(self, pieces: Sequence[ArrayLike], colour: str, width: float, dash: str = "-") -> None:
        """One that labels keep clear of, where they can."""
        self.canvas.lines(pieces, colour, width, dash)
        self._lines += [shapely.LineString(np.asarray(piece)) for piece in pieces]

    @property
    def line_legend(self) -> Legend:
        return [("Border", INK, "-"), (self._arrangement.inside_lines_title, INK, "--")]

    def label(self, position: Position, text: str, colour: str, *, needed: bool = True) -> bool:
        """Beside the point, on a side that has room. One that is `needed` may cross a line."""
        text = text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"
        (x, y), half = self.place([position])[0], text_width_pt(text) / 2
        middles = [(x + east * (half + 7), y + north * 11) for east, north in _SIDES]
        rooms = [room for middle in middles if self._is_free(room := _box(*middle, half))]
        if not needed:
            rooms = [room for room in rooms if not self._crossing_pt(room)]
        if not rooms:
            return False
        room = min(rooms, key=self._crossing_pt)
        left, bottom, right, _ = room.bounds
        align, at = ("left", left) if left > x else ("right", right) if right < x else ("center", x)
        self.canvas.text(at, bottom + 2.3, text, align, colour)
        self._taken += [room, _box(x, y, 3 if needed else 9)]
        return True

    def finish(self, legend: Legend) -> bytes:
        self._name_countries()
        self._name_towns()
        self._draw_scale_bar()
        self.canvas.lines([self._frame.buffer(-0.25).exterior.coords], MUTED, 0.5)
        self.canvas.legend(0, _FOOT_PT - 12, legend)
        self.canvas.text(0, 3, ". ".join(self._arrangement.credits), colour=MUTED, size_pt=6)
        return self.canvas.svg()

    def _in_view(self, geometry: BaseGeometry) -> BaseGeometry:
        return shapely.clip_by_rect(shapely.transform(geometry, self.place), *self._frame.bounds)

    def _crossing_pt(self, room: BaseGeometry) -> float:
        lines = np.array(self._lines, dtype=object)
        return float(shapely.length(shapely.clip_by_rect(lines, *room.bounds)).sum())

    def _is_free(self, room: BaseGeometry) -> bool:
        others = self._taken + self._marks
        return self._frame.contains(room) and not shapely.intersects(room, others).any()

    def _name_countries(self) -> None:
        """So that even a close view says which side is which."""
        for country, area in self._base.areas.items():
            name = "\u2009".join(country.upper())
            half = text_width_pt(name) / 2
            shown = self._in_view(area)
            left, bottom, right, top = self._frame.bounds
            across, up = np.meshgrid(np.arange(left, right, 20), np.arange(bottom + 8, top, 12))
            inside = shapely.contains_xy(shown, across, up)
            middles = shapely.points(across[inside], up[inside])
            for middle in middles[np.argsort(-shapely.distance(middles, shown.boundary))][:60]:
                room = _box(middle.x, middle.y, half)
                if not self._crossing_pt(room) and self._is_free(room) and shown.covers(room):
                    self.canvas.text(middle.x, middle.y - 2.7, name, "center", MUTED)
                    self._taken.append(room.buffer(4, quad_segs=1))
                    break

    def _name_towns(self) -> None:
        towns = {(town.longitude, town.latitude): town.name for town in self._base.towns}
        named: list[Position] = []
        for position in self.shown(list(towns))[:40]:
            x, y = self.place(position)[0]
            has_room = len(named) < _MOST_TOWNS and self._is_free(_box(x, y, 9))
            if has_room and self.label(position, towns[position], MUTED, needed=False):
                named.append(position)
        self.canvas.marks(self.place(named), MUTED, radius=2)

    def _draw_scale_bar(self) -> None:
        length_km = round_step(80 / self._pt_per_km)
        left, right, y = 10, 10 + length_km * self._pt_per_km, _FOOT_PT + 8
        length = f"{number(length_km)} km" if length_km >= 1 else f"{number(1000 * length_km)} m"
        ground = shapely.box(left - 4, y - 3, right + 7 + text_width_pt(length), y + 9)
        self.canvas.areas([ground.exterior.coords], "white")
        self.canvas.lines([[(left, y + 4), (left, y), (right, y), (right, y + 4)]], INK, 0.8)
        self.canvas.text(right + 4, y, length)

    @property
    def sheet(self) -> Canvas:
        """Deprecated: use `canvas`."""
        return self.canvas


def _box(x: float, y: float, half_width: float) -> shapely.Polygon:
    return shapely.box(x - half_width, y - 5, x + half_width, y + 5)
